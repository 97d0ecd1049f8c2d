//! The layers as the Steiner kernel sees them, from above. An edge costs a net what its cheapest layer does, with an
//! allowance for the vias up to that layer.

use smallvec::SmallVec;
use wide::{f32x8, i16x8, i32x8};

use super::map::LayeredMap;
use super::table::{LayerTable, eight_increases};
use crate::global::cost::{BLOCKED, MAX_LINK_COST, Penalty, STEP};
use crate::global::kernel::{LinkCosts, lanes};
use crate::global::plane::{AccessPoint, LayerSet, Run, bounding_box, each_layer};
use crate::global::projection::nets::PlanarNet;
use crate::global::rewire::NetCosts;
use crate::grid::Axis;

/// Where capacity is no constraint, a search ignores layers whose allowance for vias is above this for each edge.
const MAX_ALLOWANCE: f32 = 2.0 * STEP as f32;

/// A search asks ahead for the first two cache lines of each row and column. The processor foresees the rest.
const LINKS_PER_CACHE_LINE: u16 = 16;

/// A layer that a net's wire may take.
struct Choice<'a> {
    table: &'a LayerTable,
    units: i32,
    /// The cost of the vias up to it and down again, spread over the edges of a typical connection of the net.
    allowance: f32,
    growth: [f32; 2],
}

pub(in crate::global) struct LayeredCosts<'a> {
    map: &'a LayeredMap<'a>,
    /// By axis.
    choices: [SmallVec<[Choice<'a>; 5]>; 2],
    layers: LayerSet,
}

impl<'a> LayeredCosts<'a> {
    pub(super) fn new(map: &'a LayeredMap, net: &PlanarNet, points: &[AccessPoint]) -> Self {
        let size = bounding_box(points.iter().map(|point| point.tile)).half_perimeter();
        let span = (size as f32 / (net.terminal_count.max(2) as f32 - 1.0).sqrt()).max(1.0);
        let choices = |axis: Axis| {
            let (layers, mut choices) =
                (net.layers & map.wire_layers[axis as usize], SmallVec::<[Choice<'_>; 5]>::new());
            for table in each_layer(layers).map(|layer| map.table(layer, axis)) {
                let climb = f32::from(table.layer - layers.trailing_zeros() as u8) * f32::from(map.via_cost);
                let allowance = 2.0 * climb / span;
                let is_sure_of_a_way = table.first_link.is_none()
                    && choices.iter().any(|lower: &Choice| lower.table.base_stride == 0);
                if allowance <= MAX_ALLOWANCE || !is_sure_of_a_way || !map.has_even_costs {
                    let units = map.units_of(net, table);
                    choices.push(Choice {
                        table,
                        units,
                        allowance,
                        growth: map.exponential.growth(table.slack_of(units)),
                    });
                }
            }
            choices
        };
        Self { map, choices: Axis::PLANAR.map(choices), layers: net.layers }
    }

    /// The cost of eight links of one layer. `is_own` says whether the net is on them.
    #[inline(always)]
    fn eight_on(&self, choice: &Choice, base: i16x8, place: usize, is_own: bool) -> i16x8 {
        let (&Choice { table, units, allowance, growth }, LayeredMap { usage, penalty, .. }) =
            (choice, self.map);
        let mut cost = f32x8::splat(allowance);
        let mut fixed = base;
        if !table.slack.is_empty() {
            let own = if is_own { table.slack_of(units) } else { 0 };
            cost += eight_increases(i32x8::new(*lanes(&table.slack, place)) + i32x8::splat(own), growth)
                * table.weight;
        }
        if let Some(link) = table.first_link.map(|first| first + place) {
            let wanted = i32x8::splat(if is_own { 0 } else { units });
            let (tracks, shortage) =
                (units as f32 / table.pitch as f32, wanted - i32x8::new(*lanes(&usage.free, link)));
            let is_short = wide::bytemuck::cast::<_, f32x8>(shortage.simd_gt(i32x8::splat(0)));
            let shortage = (shortage.round_float() * (1.0 / table.pitch as f32)).fast_max(f32x8::ONE);
            cost += is_short
                & (shortage.fast_min(tracks.into()) * f32::from(penalty.overflow)
                    + (shortage - tracks).fast_max(f32x8::ZERO) * f32::from(penalty.slope));
            fixed = self.weighted(base).saturating_add(i16x8::new(*lanes(&usage.history, link)));
        }
        let cost =
            i16x8::from_i32x8_saturate(cost.fast_min(f32::from(MAX_LINK_COST).into()).fast_trunc_int());
        let blocked = base & base.simd_eq(i16x8::splat(BLOCKED));
        cost.saturating_add(fixed).min(i16x8::splat(MAX_LINK_COST)).max(blocked)
    }

    /// Base costs by the penalty's weight. Those that are blocked come out as nonsense.
    #[inline(always)]
    fn weighted(&self, base: i16x8) -> i16x8 {
        match self.map.penalty.base_weight {
            Penalty::FULL_WEIGHT => base,
            weight => ((base >> 2_i32) * i16x8::splat(weight)) >> (Penalty::FULL_WEIGHT.ilog2() as i32 - 2),
        }
    }

    #[inline(always)]
    fn cheapest_layers(&self, axis: Axis, line: u16, position: u16, own_layer: Option<u8>) -> i16x8 {
        let (place, mut least) = (self.map.extent.place(axis, line, position), i16x8::splat(BLOCKED));
        if axis == Axis::Via {
            return self.eight_turns(place, own_layer.is_some());
        }
        for choice in &self.choices[axis as usize] {
            let base = i16x8::new(*lanes(&choice.table.base, choice.table.base_index(line, position)));
            least = least.min(self.eight_on(choice, base, place, own_layer == Some(choice.table.layer)));
        }
        least
    }

    /// A turn takes the cheapest via between the net's layers.
    fn eight_turns(&self, tile: usize, is_own: bool) -> i16x8 {
        let map = self.map;
        let base = map
            .turn_costs
            .as_ref()
            .map_or(i16x8::splat(map.turn_cost), |costs| i16x8::new(*lanes(costs, tile)));
        let between = self.layers.trailing_zeros() as u8..(self.layers | 1).ilog2() as u8;
        let costs = between.filter(|_| map.limits_vias && map.turn_cost > 0).map(|layer| {
            let choice =
                Choice { table: map.table(layer, Axis::Via), units: 1, allowance: 0.0, growth: [0.0; 2] };
            self.eight_on(&choice, base, tile, is_own)
        });
        costs.reduce(i16x8::min).unwrap_or(base)
    }
}

impl LinkCosts for LayeredCosts<'_> {
    #[inline(always)]
    fn eight_from(&self, axis: Axis, line: u16, position: u16) -> i16x8 {
        self.cheapest_layers(axis, line, position, None)
    }

    #[inline(always)]
    fn prefetch(&self, Run { axis, line, start, length }: Run) {
        let first = self.map.extent.place(axis, line, start);
        for choice in &self.choices[axis as usize] {
            choice.table.prefetch(&self.map.usage, first);
            choice.table.prefetch(&self.map.usage, first + usize::from(length.min(LINKS_PER_CACHE_LINE)));
        }
    }

    #[inline(always)]
    fn uniform_via(&self) -> Option<i16> {
        let is_uniform = self.map.turn_costs.is_none() && !self.map.limits_vias;
        is_uniform.then(|| self.map.penalty.weigh(self.map.turn_cost))
    }
}

impl NetCosts for LayeredCosts<'_> {
    #[inline(always)]
    fn eight_ripped_up(&self, axis: Axis, line: u16, position: u16, layer: u8) -> i16x8 {
        self.cheapest_layers(axis, line, position, Some(layer))
    }

    #[inline]
    fn least_edge_cost(&self) -> i16 {
        self.map.least_edge_cost()
    }
}
