//! Finds the gcells that a wall on every layer splits, and closes them, or some of their edges, where that would
//! mislead a net.
//!
//! A gcell is one node of the grid, so a net could leave it by tracks that lie across the wall from its pin. Once the
//! gcell is closed, its pins get [escapes](super::escapes) instead, which are checked against the real shapes.
//!
//! A gcell is searched only if every layer has lost a track in it. It is drawn on a raster of 64 × 64 cells, in which
//! a cell is solid if no layer has room for a wire there. Flood fills then find the regions. No opening is ever missed,
//! but a wall may be if it is thinner, with its spacing, than two cells.

use std::ops::Range;

use super::access::{Access, landing_area, landing_shapes};
use super::gcells::{gcell_of, on_layer};
use super::resources::Resources;
use crate::design::{LayerId, NetId, Rect};
use crate::error::Result;
use crate::grid::Net;
use crate::grid::graph::GridGraph;
use crate::memory::{self, TryPush};

const SIDE: usize = u64::BITS as usize;

/// A set of a gcell's cells: a word for each row, with a bit for each column.
type Cells = [u64; SIDE];

/// A bit for each of a gcell's regions.
pub(super) type RegionSet = u32;

/// The parts of a gcell between which no wire can pass without leaving it.
pub(super) struct Regions {
    gcell: [u16; 2],
    /// Two or more. Each reaches the gcell's border.
    parts: Vec<Cells>,
}

impl Regions {
    /// `None` for a gcell that is in one piece.
    pub fn of(resources: &Resources, gcell: [u16; 2]) -> Result<Option<Self>> {
        let (technology, bounds) = (&resources.design.technology, resources.gcells.rect(gcell));
        let layers =
            || (0..technology.layers.len() as u8).rev().filter(|&layer| resources.ranges.in_use(layer));
        let is_untouched = |layer| {
            let (across, free) =
                (technology.layer(layer).across(), resources.tracks_through(on_layer(gcell, layer)));
            free > 0
                && resources.tracks(layer).is_some_and(|all| {
                    all.count_within(bounds.low[across], bounds.high[across]) == free as usize
                })
        };
        if layers().any(is_untouched) {
            return Ok(None);
        }
        let mut free = [0; SIDE];
        for layer in layers() {
            let (rules, mut taken) = (technology.layer(layer), [0; SIDE]);
            let clearance = [rules.width / 2 + rules.spacing; 2];
            resources.for_each_near(LayerId::Routing(layer), bounds.grown(clearance), |shape| {
                let spacing = rules.spacing_to(shape, rules.width, 0).min(rules.spacing);
                draw(&mut taken, shape.rect.grown([rules.width / 2 + spacing; 2]), bounds);
            })?;
            (0..SIDE).for_each(|row| free[row] |= !taken[row]);
            if free == [u64::MAX; SIDE] {
                return Ok(None);
            }
        }
        let mut parts = Vec::new();
        while let Some(part) = take_region(&mut free).filter(|_| parts.len() < RegionSet::BITS as usize) {
            if sides_reached(&part) != [[false; 2]; 2] {
                parts.try_push(part)?;
            }
        }
        Ok((parts.len() > 1).then_some(Self { gcell, parts }))
    }

    /// The regions in which a pin can be reached. There are none for a pin within the wall.
    pub fn of_pin(&self, resources: &Resources, net: NetId, pin: usize) -> RegionSet {
        let bounds = resources.gcells.rect(self.gcell);
        let areas = landing_shapes(resources, &resources.design.pins_of(net)[pin])
            .map(|shape| landing_area(resources, shape));
        areas.filter(|area| area.touches(bounds)).fold(0, |set, area| {
            let area = area.clamped_to(bounds);
            let [columns, rows] =
                [0, 1].map(|i| cell_at(area.low[i], bounds, i)..cell_at(area.high[i] - 1, bounds, i) + 1);
            set | self.those(|part| part[rows.clone()].iter().any(|row| row & bits(columns.clone()) != 0))
        })
    }

    /// The regions that reach from one side of the gcell to the opposite one. Its free tracks lie in them.
    fn crossing(&self) -> RegionSet {
        self.those(is_crossing)
    }

    /// The largest of the regions that reach from one side to the opposite one, or else the largest of all.
    fn main(&self) -> &Cells {
        let rank = |part: &&Cells| (is_crossing(part), part.iter().map(|row| row.count_ones()).sum::<u32>());
        self.parts.iter().max_by_key(rank).unwrap_or(&[0; SIDE])
    }

    fn those(&self, is_wanted: impl Fn(&Cells) -> bool) -> RegionSet {
        self.parts
            .iter()
            .enumerate()
            .fold(0, |set, (index, part)| set | RegionSet::from(is_wanted(part)) << index)
    }
}

/// Lets each split gcell stand for its [main region](Regions::main) alone, and closes the edges by which that does not
/// meet the neighbour's. Otherwise a route could enter on one side of a wall that jogs or slants, and leave on the other.
pub(super) fn close_edges_through_walls(resources: &mut Resources) -> Result<()> {
    let (layers, mut split) = (resources.design.technology.layers.len() as u8, Vec::new());
    for (step, gcell) in resources.gcells.all().enumerate() {
        resources.job.poll_at(step)?;
        if (0..layers).any(|layer| resources.tracks_through(on_layer(gcell, layer)) > 0)
            && let Some(regions) = Regions::of(resources, gcell)?
        {
            split.try_push((gcell, borders(regions.main())))?;
        }
    }
    split.sort_unstable_by_key(|&(gcell, _)| gcell);
    for &(gcell, own) in &split {
        for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let Some(next) = resources.gcells.beside(gcell, axis, [-1, 1][side]) else { continue };
            let found = split.binary_search_by_key(&next, |&(gcell, _)| gcell);
            if own[axis][side] & found.map_or(u64::MAX, |at| split[at].1[axis][1 - side]) == 0 {
                resources.close_edge(gcell.min(next), axis);
            }
        }
    }
    Ok(())
}

/// Closes each split gcell that has tracks which one of its pins cannot reach, or pins of one net in different regions.
/// Returns those gcells, sorted.
pub(super) fn close_split_gcells(resources: &mut Resources, access: &Access) -> Result<Vec<Regions>> {
    let mut split = Vec::new();
    for (tile, gcell) in resources.gcells.all().enumerate().filter(|&(tile, _)| access.layers_at(tile) != 0) {
        resources.job.poll_at(tile)?;
        Regions::of(resources, gcell)?.map_or(Ok(()), |regions| split.try_push(regions))?;
    }
    if split.is_empty() {
        return Ok(split);
    }
    split.sort_unstable_by_key(|regions| regions.gcell);
    // For each split gcell: whether to close it, and the last net that was seen in it, with that pin's regions.
    let mut states = memory::filled((false, None::<(NetId, RegionSet)>), split.len())?;
    for (id, net) in
        (0..).zip(resources.design.nets()).filter(|(_, net)| net.is_on_grid(resources.job.options))
    {
        resources.job.poll_at(id as usize)?;
        for (pin, point) in
            (0..net.pins.len()).flat_map(|pin| access.points(id, pin).iter().map(move |&point| (pin, point)))
        {
            let Some(index) = find(&split, gcell_of(point)) else { continue };
            let (own, (must_close, last)) = (split[index].of_pin(resources, id, pin), &mut states[index]);
            if own != 0 {
                let is_parted =
                    last.replace((id, own)).is_some_and(|(net, other)| net == id && other & own == 0);
                *must_close |= is_parted || split[index].crossing() & !own != 0;
            }
        }
    }
    let mut states = states.into_iter();
    split.retain(|_| states.next().is_some_and(|(must_close, _)| must_close));
    split.iter().for_each(|regions| resources.close(regions.gcell));
    Ok(split)
}

/// Closes the split gcells through which pre-wires lead from the `walled` ones, since a route could leave a pre-wire
/// there on the wrong side of the wall.
pub(super) fn close_along_escapes(
    resources: &Resources,
    walled: &[Regions],
    nets: &[Net],
    graph: &mut GridGraph,
) -> Result<()> {
    for net in nets.iter().take_while(|_| !walled.is_empty()) {
        resources.job.poll()?;
        let gcells = || net.rules().prewires.iter().flat_map(|wire| wire.points()).map(gcell_of);
        if !gcells().any(|gcell| find(walled, gcell).is_some()) {
            continue;
        }
        for gcell in gcells() {
            if find(walled, gcell).is_none() && Regions::of(resources, gcell)?.is_some() {
                for layer in 0..graph.layer_count() {
                    for (edge, _) in graph.edges_at(on_layer(gcell, layer)) {
                        graph.set_fractional_capacity(edge, 0.0)?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// The index of a gcell among sorted ones.
pub(super) fn find(split: &[Regions], gcell: [u16; 2]) -> Option<usize> {
    split.binary_search_by_key(&gcell, |regions| regions.gcell).ok()
}

/// The column or the row of the raster that holds a coordinate within the bounds.
fn cell_at(coordinate: i64, bounds: Rect, axis: usize) -> usize {
    ((coordinate - bounds.low[axis]) * SIDE as i64 / bounds.sides()[axis]) as usize
}

fn bits(range: Range<usize>) -> u64 {
    if range.is_empty() { 0 } else { u64::MAX >> (SIDE - range.len()) << range.start }
}

/// Adds the cells that lie wholly inside a rectangle.
fn draw(cells: &mut Cells, rect: Rect, bounds: Rect) {
    if !rect.overlaps(bounds) {
        return;
    }
    let [columns, rows] = [0, 1].map(|i| {
        let first = if rect.low[i] < bounds.low[i] { 0 } else { cell_at(rect.low[i], bounds, i) + 1 };
        first..if rect.high[i] >= bounds.high[i] { SIDE } else { cell_at(rect.high[i] - 1, bounds, i) }
    });
    rows.for_each(|row| cells[row] |= bits(columns.clone()));
}

/// Removes one connected region from the cells, and returns it.
fn take_region(cells: &mut Cells) -> Option<Cells> {
    let (first, mut region) = (cells.iter().position(|&row| row != 0)?, [0; SIDE]);
    region[first] = 1 << cells[first].trailing_zeros();
    loop {
        let before = region;
        for row in (0..SIDE).chain((0..SIDE).rev()) {
            let beside = region[row.saturating_sub(1)] | region[(row + 1).min(SIDE - 1)];
            region[row] |= (beside | region[row] << 1 | region[row] >> 1) & cells[row];
        }
        if region == before {
            (0..SIDE).for_each(|row| cells[row] &= !region[row]);
            return Some(region);
        }
    }
}

/// The cells along the low and the high side of the gcell, in x and in y.
fn borders(cells: &Cells) -> [[u64; 2]; 2] {
    let column = |x: usize| cells.iter().rev().fold(0, |column, row| column << 1 | row >> x & 1);
    [[column(0), column(SIDE - 1)], [cells[0], cells[SIDE - 1]]]
}

/// Whether a region reaches from one side of the gcell to the opposite one.
fn is_crossing(cells: &Cells) -> bool {
    sides_reached(cells).contains(&[true; 2])
}

fn sides_reached(cells: &Cells) -> [[bool; 2]; 2] {
    borders(cells).map(|sides| sides.map(|cells| cells != 0))
}
