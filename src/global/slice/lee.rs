//! The modified Lee search (§8.2): of the shortest paths, the one with the most room.

use super::tracks::{Release, TrackMap};
use super::tree::Tree;
use crate::error::Result;
use crate::global::cost::STEP;
use crate::global::plane::{Edge, Extent, Pin, Tile};
use crate::grid::Axis;
use crate::job::Job;
use crate::memory::{self, TryPush};

/// A path's cost in the upper bits, and below them the room that it lacks, so that less is better in both.
type Key = u64;
const COST_SHIFT: u32 = 28;
/// More active tracks than this, or fewer than minus this, make no further difference.
const WIDEST: i64 = 1 << 9;
const UNREACHED: Key = Key::MAX;
/// The vias that a short path may have: one at each end, and a bend.
const FREE_VIAS: Key = 3;
/// Tiles that are expanded between two chances to cancel.
const POLL_INTERVAL: u32 = 1 << 14;

/// What one search may do.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub release: Release,
    /// The most steps beyond the distance. A path that needs more is a long one.
    pub detour: u32,
    /// Whether penalties count toward the detour.
    pub counts_extra_costs: bool,
}

/// The length map and the width map in one. A tile has an entry for each way of arriving, across and up,
/// like the paper's cell on each layer.
#[derive(Clone, Copy)]
struct Label {
    keys: [Key; 2],
    /// The wavefront that it last joined, counted over all searches.
    wave: u64,
    /// For each way of arriving: whether from the higher neighbour, and how that neighbour was arrived at.
    back: [(bool, u8); 2],
}

pub(super) struct Lee {
    labels: Vec<Label>,
    wave: u64,
    front: Vec<Tile>,
    next: Vec<Tile>,
    via: Key,
    expanded: u32,
}

impl Lee {
    pub const BYTES_PER_TILE: usize = size_of::<Label>();

    pub fn new(extent: Extent, via_cost: i16) -> Result<Self> {
        let labels =
            memory::filled(Label { keys: [UNREACHED; 2], wave: 0, back: [(false, 0); 2] }, extent.tiles())?;
        Ok(Self {
            labels,
            wave: 0,
            front: Vec::new(),
            next: Vec::new(),
            via: (via_cost as Key) << COST_SHIFT,
            expanded: 0,
        })
    }

    /// Looks for a path from a pin to the tree, and appends its edges to `path`. Returns whether there is one.
    pub fn search(
        &mut self,
        query: &Query,
        attempt: Attempt,
        path: &mut Vec<Edge>,
        job: &Job,
    ) -> Result<bool> {
        let Query { map, tree, pin, tracks, .. } = *query;
        let most_steps = query.distance.saturating_add(attempt.detour);
        let [low, high] = tree.box_within(pin.tile, most_steps);
        let remaining = |tile: Tile| {
            tile.distance(Tile { x: tile.x.max(low.x).min(high.x), y: tile.y.max(low.y).min(high.y) })
        };
        let via = self.via;
        let via_to = |sides: u8, axis: usize| if sides != 0 && sides >> axis & 1 == 0 { via } else { 0 };

        self.wave += 1;
        let first_wave = self.wave;
        let source = &mut self.labels[map.extent.tile_index(pin.tile)];
        (source.keys, source.wave) = ([0, 1].map(|axis| via_to(pin.sides, axis)), first_wave);
        self.front.clear();
        self.front.try_push(pin.tile)?;
        let cost_limit = || ((Key::from(most_steps) * STEP as Key + 1) << COST_SHIFT) + FREE_VIAS * via;
        let (mut best, mut touched) =
            (if attempt.counts_extra_costs { cost_limit() } else { UNREACHED }, None);
        // Where all edges cost the same, the first wavefront to touch the tree is the last.
        while !self.front.is_empty() {
            self.wave += 1;
            let steps = (self.wave - first_wave) as u32;
            self.next.clear();
            self.next.try_reserve(4 * self.front.len())?;
            for &tile in &self.front {
                self.expanded = self.expanded.wrapping_add(1);
                if self.expanded.is_multiple_of(POLL_INTERVAL) {
                    job.poll()?;
                }
                let here = map.extent.tile_index(tile);
                let keys = self.labels[here].keys;
                for (axis, falling) in [(0, true), (0, false), (1, true), (1, false)] {
                    let Some(next) = neighbour(tile, axis, falling) else { continue };
                    let left = remaining(next);
                    if steps + left > most_steps {
                        continue;
                    }
                    let there = map.extent.tile_index(next);
                    let lane = &map.lanes[here.min(there)][axis];
                    let Some((cost, active)) = map.step(lane, next, tracks[axis], attempt.release) else {
                        continue;
                    };
                    let lack = WIDEST - active.clamp(-WIDEST, WIDEST);
                    let (key, came) = (keys[axis], axis).min((keys[1 - axis].saturating_add(via), 1 - axis));
                    let key = key.saturating_add(((cost << COST_SHIFT) + lack) as Key);
                    if key.saturating_add((Key::from(left) * STEP as Key) << COST_SHIFT) >= best {
                        continue;
                    }
                    let label = &mut self.labels[there];
                    if label.wave < first_wave {
                        label.keys = [UNREACHED; 2];
                    }
                    if key >= label.keys[axis].min(label.keys[1 - axis].saturating_add(via)) {
                        continue;
                    }
                    (label.keys[axis], label.back[axis]) = (key, (falling, came as u8));
                    let is_queued = std::mem::replace(&mut label.wave, self.wave) == self.wave;
                    match tree.sides(there).map(|sides| key.saturating_add(via_to(sides, axis))) {
                        Some(total) if total < best => (best, touched) = (total, Some((next, axis))),
                        None if !is_queued => self.next.push(next),
                        _ => {}
                    }
                }
            }
            std::mem::swap(&mut self.front, &mut self.next);
        }
        let Some((tile, axis)) = touched else { return Ok(false) };
        self.trace_back(map.extent, tile, axis, pin.tile, path).map(|()| true)
    }

    fn trace_back(
        &self,
        extent: Extent,
        mut tile: Tile,
        mut axis: usize,
        source: Tile,
        path: &mut Vec<Edge>,
    ) -> Result<()> {
        while tile != source {
            let (falling, came) = self.labels[extent.tile_index(tile)].back[axis];
            let before = neighbour(tile, axis, !falling).unwrap_or(source);
            path.try_push(Edge::new(tile.min(before), Axis::PLANAR[axis]))?;
            (tile, axis) = (before, came.into());
        }
        Ok(())
    }
}

/// A connection to be made.
pub(super) struct Query<'a> {
    pub map: &'a TrackMap,
    pub tree: &'a Tree,
    pub pin: Pin,
    /// From the pin to the nearest tile of the tree.
    pub distance: u32,
    pub tracks: [u16; 2],
}

/// The edges that leave the grid at the top and on the right are blocked, so only the other sides need care.
#[inline]
fn neighbour(tile: Tile, axis: usize, falling: bool) -> Option<Tile> {
    let step = |at: u16| if falling { at.checked_sub(1) } else { Some(at + 1) };
    Some(if axis == 0 { Tile { x: step(tile.x)?, ..tile } } else { Tile { y: step(tile.y)?, ..tile } })
}
