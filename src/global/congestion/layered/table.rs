//! The links of one layer and one axis, and the table of the congestion cost.

use wide::{bytemuck::cast, f32x8, i32x8};

use crate::error::Result;
use crate::global::congestion::usage::{AMPLE, Usage};
use crate::global::cost::{
    self, BLOCKED, CostModel, NO_CAPACITY, STEEPNESS, STEEPNESS_WITHOUT_CAPACITY, STEP,
};
use crate::global::kernel::LANES;
use crate::global::plane::{Extent, Run};
use crate::global::projection::{LINES_PER_TASK, for_each_link_of_task};
use crate::grid::graph::joined_capacity;
use crate::grid::{Axis, Grid};
use crate::job::Job;
use crate::memory;
use crate::prefetch::prefetch;

/// The most that one wire is taken to demand of a link, so that sums of demands fit in 32 bits.
pub(super) const MAX_DEMAND: u64 = 1 << 20;
/// Slack counts in these parts of a track.
pub(super) const TRACK: i32 = 256;
/// The slack of an empty edge that has no capacity. It lies far below any other, which marks such an edge.
const WITHOUT_CAPACITY: i32 = -(1 << 29);
/// The most slack that is told apart. The congestion cost of an edge with more is nothing.
const MAX_SLACK: f64 = (1 << 24) as f64;
/// How many times steeper the cost of an edge without capacity is.
const STEEPER: i32 = (STEEPNESS_WITHOUT_CAPACITY / STEEPNESS) as i32;

pub(super) struct LayerTable {
    pub layer: u8,
    pub axis: Axis,
    /// Where its links begin in the map's `Usage`, if their capacity is a constraint.
    pub first_link: Option<usize>,
    /// What one track takes of a link's capacity.
    pub pitch: i32,
    /// Whether some link has no capacity at all.
    pub has_obstructions: bool,
    /// The base costs, line by line. If all lines are alike there is only one, and `base_stride` is 0.
    pub base: Vec<i16>,
    pub base_stride: usize,
    /// The fractional capacity less the demand of wires and vias, by `Extent::place`. It is empty if the layer has
    /// no congestion cost.
    pub slack: Vec<i32>,
    /// `w_layer`, in the kernels' units.
    pub weight: f32,
    /// The slack that a wire takes for each unit of capacity.
    pub slack_per_unit: f32,
    /// The slack that a via takes of each of two edges.
    pub via_slack: i32,
}

impl LayerTable {
    /// A table of which `fill` has yet to read the links.
    pub fn new(
        grid: &Grid,
        model: &CostModel,
        extent: Extent,
        (layer, axis): (u8, Axis),
        pitch: u64,
    ) -> Result<Self> {
        let graph = grid.graph();
        let (length, own_cost) = (extent.line_length(axis), graph.cost.range(layer, axis));
        let (base, base_stride) = match own_cost {
            Some([least, greatest]) if least != greatest || !graph.blocked.is_all(layer, axis, false) => {
                (memory::filled(BLOCKED, extent.tiles() + LANES)?, length)
            }
            _ => {
                let base_at =
                    |position| model.kernel_base(axis, position as u16, own_cost.map_or(1, |[cost, _]| cost));
                (memory::collected((0..length + LANES).map(base_at))?, 0)
            }
        };
        let weight = if axis == Axis::Via { 0.0 } else { model.congestion_weight(layer) * STEP as f32 };
        let via_demand = graph.weights.as_ref().map_or(0.0, |weights| weights.via_demand_on(layer));
        Ok(Self {
            layer,
            axis,
            first_link: None,
            pitch: pitch.min(MAX_DEMAND) as i32,
            has_obstructions: graph.capacity.range(layer, axis).is_some_and(|[least, _]| least == 0),
            base,
            base_stride,
            slack: memory::zeroed(if weight > 0.0 { extent.tiles() + LANES } else { 0 })?,
            weight,
            slack_per_unit: TRACK as f32 / graph.layers[usize::from(layer)].demand(0) as f32,
            via_slack: (via_demand * f64::from(TRACK) / 2.0) as i32,
        })
    }

    /// Reads the base costs and the slack from the grid, and fills `free` unless that is empty.
    pub fn fill(
        &mut self,
        grid: &Grid,
        model: &CostModel,
        extent: Extent,
        free: &mut [i32],
        job: &Job,
    ) -> Result<()> {
        let (graph, layer, axis) = (grid.graph(), self.layer, self.axis);
        let (capacity, usage) =
            (graph.capacity.on_layer(layer, axis), grid.usage_map().on_layer(layer, axis));
        let (own_cost, blocked) = (graph.cost.on_layer(layer, axis), graph.blocked.on_layer(layer, axis));
        let (fraction, slack_per_unit) =
            (graph.fraction.on_layer(layer, axis), f64::from(self.slack_per_unit));
        let size = LINES_PER_TASK * extent.line_length(axis);
        free.fill(AMPLE);
        for (task, first) in (0..extent.tiles()).step_by(size).enumerate() {
            job.poll()?;
            if self.base_stride > 0 {
                for_each_link_of_task(extent, axis, task, |place, position, tile| {
                    if !blocked.at(tile) {
                        self.base[first + place] = model.kernel_base(axis, position, own_cost.at(tile));
                    }
                });
            }
            if !free.is_empty() {
                for_each_link_of_task(extent, axis, task, |place, _, tile| {
                    if !blocked.at(tile) {
                        let left = u64::from(capacity.at(tile)).saturating_sub(usage.at(tile));
                        free[first + place] = left.min(AMPLE as u64) as i32;
                    }
                });
            }
            if !self.slack.is_empty() {
                // Neighbouring edges are mostly alike, so the last one's slack is remembered.
                let mut last = ((0, 0, 0), WITHOUT_CAPACITY);
                for_each_link_of_task(extent, axis, task, |place, _, tile| {
                    let edge @ (whole, parts, used) = (capacity.at(tile), fraction.at(tile), usage.at(tile));
                    if edge != last.0 {
                        let capacity = joined_capacity(whole, parts) * slack_per_unit;
                        let demand = (used as f64 * slack_per_unit).min(MAX_SLACK) as i32;
                        let has_capacity = capacity > NO_CAPACITY * f64::from(TRACK);
                        last = (
                            edge,
                            if has_capacity { capacity.min(MAX_SLACK) as i32 } else { WITHOUT_CAPACITY }
                                - demand,
                        );
                    }
                    self.slack[first + place] = last.1;
                });
            }
        }
        Ok(())
    }

    /// Starts to load what is known of the link at `place`.
    #[inline(always)]
    pub fn prefetch(&self, usage: &Usage, place: usize) {
        prefetch(self.slack.get(place));
        prefetch(self.first_link.and_then(|first| usage.free.get(first + place)));
    }

    #[inline(always)]
    pub fn base_index(&self, line: u16, position: u16) -> usize {
        usize::from(line) * self.base_stride + usize::from(position)
    }

    /// The slack that a wire takes which takes `demand` of the capacity.
    #[inline]
    pub fn slack_of(&self, demand: i32) -> i32 {
        ((demand as f32 * self.slack_per_unit) as i32).min(64 * TRACK)
    }

    /// The edges on which a via in a tile puts its demand, as `GridGraph::edges_at` has them, and the slack that it
    /// takes of each.
    #[inline]
    pub fn via_demand_at(&self, extent: Extent, [x, y]: [u16; 2]) -> (Run, i32) {
        let (line, position) = if self.axis == Axis::Y { (x, y) } else { (y, x) };
        let (start, end) =
            (position.saturating_sub(1), (position + 1).min(extent.line_length(self.axis) as u16 - 1));
        let slack = if end - start == 1 { 2 * self.via_slack } else { self.via_slack };
        (Run { axis: self.axis, line, start, length: end - start }, slack)
    }
}

/// The exponential of the cost model, tabulated over slack.
pub(super) struct CongestionTable(Box<[f32; Self::SIZE]>);

impl CongestionTable {
    /// An entry stands for 2⁴ parts of a track, so the table reaches 32 tracks to either side of a full edge. Past
    /// its ends the cost of one more track stays the same, at next to nothing or at millions of steps.
    const SHIFT: u32 = 4;
    const SIZE: usize = 1024;

    pub fn new() -> Self {
        let tracks = |entry: usize| {
            (entry as f64 - (Self::SIZE / 2) as f64) * f64::from(1 << Self::SHIFT) / f64::from(TRACK)
        };
        Self(Box::new(std::array::from_fn(|entry| cost::exp(STEEPNESS * tracks(entry)) as f32)))
    }

    /// exp(`STEEPNESS` × `excess`), where that counts in parts of a track.
    #[inline(always)]
    fn exp(&self, excess: i32) -> f32 {
        self.0[((excess >> Self::SHIFT) + Self::SIZE as i32 / 2).clamp(0, Self::SIZE as i32 - 1) as usize]
    }

    /// The factors by which `f` grows, less 1, when demand rises by `taken`: with capacity, and without.
    #[inline]
    pub fn growth(&self, taken: i32) -> [f32; 2] {
        [self.exp(taken) - 1.0, self.exp(STEEPER * taken) - 1.0]
    }

    /// f(d + t) − f(d) for an edge with that slack, given `growth(t)`.
    #[inline(always)]
    pub fn increase(&self, slack: i32, [with, without]: [f32; 2]) -> f32 {
        match slack {
            _ if slack > WITHOUT_CAPACITY / 2 => self.exp(-slack) * with,
            WITHOUT_CAPACITY => without + 1.0,
            _ => self.exp(WITHOUT_CAPACITY.wrapping_sub(slack).saturating_mul(STEEPER)) * without,
        }
    }
}

/// `CongestionTable::increase` for eight edges, roughly: it is for steering searches.
#[inline(always)]
pub(super) fn eight_increases(slack: i32x8, [with, without]: [f32; 2]) -> f32x8 {
    const DOUBLINGS_PER_PART: f32 = (STEEPNESS * std::f64::consts::LOG2_E) as f32 / TRACK as f32;
    /// A float's exponent bias, less the mean error of interpolating linearly between powers of two.
    const BIAS: f32 = 127.0 - 0.057;
    let has_none = slack.simd_lt(i32x8::splat(WITHOUT_CAPACITY / 2));
    let excess = ((has_none & i32x8::splat(WITHOUT_CAPACITY)) - slack).round_float();
    let by_capacity = |with: f32, without: f32| {
        cast::<_, f32x8>(has_none).select(f32x8::splat(without), f32x8::splat(with))
    };
    let doublings = excess * by_capacity(DOUBLINGS_PER_PART, STEEPER as f32 * DOUBLINGS_PER_PART);
    let exponent = doublings.fast_max((-40.0).into()).fast_min(20.0.into()) + BIAS;
    cast::<_, f32x8>((exponent * (1 << 23) as f32).fast_trunc_int()) * by_capacity(with, without + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_cost_model() {
        let table = CongestionTable::new();
        for (capacity, demand) in [(10.5, 0.0), (7.25, 6.5), (2.5, 9.0), (0.0, 0.0), (0.0, 0.5), (0.0, 3.0)] {
            let parts = |tracks: f64| (tracks * f64::from(TRACK)) as i32;
            let slack = if capacity > 0.0 { parts(capacity) } else { WITHOUT_CAPACITY } - parts(demand);
            let exact =
                (cost::congestion(demand + 1.0, capacity) - cost::congestion(demand, capacity)) as f32;
            assert!((table.increase(slack, table.growth(TRACK)) / exact - 1.0).abs() < 1e-5);
            let vector = eight_increases(i32x8::splat(slack), table.growth(TRACK)).to_array()[0];
            assert!((0.9..1.35).contains(&(vector / exact)), "{vector} for {exact}");
        }
    }
}
