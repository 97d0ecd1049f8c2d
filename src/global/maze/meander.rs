//! Lengthens a route that is below its least length, by replacing branches with detours.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::connect::Connector;
use super::costs::{Costs, Move};
use super::lower_bounds::ways_needed;
use super::tree::{Branch, Tree};
use crate::error::Result;
use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Link, Point};
use crate::job::Job;
use crate::memory::{self, TryPush};

/// Searches for detours that may fail before a net is left as short as it is.
const MAX_FAILURES: u32 = 12;
/// The most length that one detour adds. It bounds the time that a search spends avoiding itself.
const LONGEST_GAIN: u32 = 512;
/// A search for a detour gives up after this many points, and eight more for each tile of its length.
const EXPANSIONS_PER_DETOUR: u64 = 10_000;
/// How much more an estimate counts than what has been paid: first the cheapest detour, then any.
const HEURISTIC_WEIGHTS: [f32; 2] = [1.0, 3.0];

pub(super) fn length_of(links: &[Link]) -> u32 {
    links.iter().filter(|link| link.axis != Axis::Via).count() as u32
}

impl Connector {
    /// Brings a tree's length as near to its bounds as it can, from below.
    pub fn lengthen(&mut self, mut links: Vec<Link>, costs: &Costs, job: &Job) -> Result<Vec<Link>> {
        let (least, greatest) = costs.net.attainable_lengths(costs.grid.graph()).into_inner();
        let (mut failures, mut most_gain) = (0, LONGEST_GAIN);

        while length_of(&links) < least && failures < MAX_FAILURES && !self.search.is_out_of_time(job) {
            let length = length_of(&links);
            // Both ends stay where they are, so a branch's length keeps its parity.
            let gain = (least - length).min(most_gain).next_multiple_of(2).min((greatest - length) & !1);
            self.tree.load(costs.net, links.iter().copied())?;
            let mut branches = self.tree.branches()?;
            if gain == 0 || branches.is_empty() {
                break;
            }
            branches.sort_unstable_by_key(|branch| (Reverse(branch.links.len()), branch.ends));
            let branch = &branches[failures as usize % branches.len()];
            let own = length_of(&branch.links);
            let lengths = own + gain..=own + (greatest - length);
            match Detour::new(branch, lengths, &self.tree, costs)?.find(&mut self.search.work, job)? {
                Some(detour) => {
                    let others = branches.iter().filter(|other| other.links[0] != branch.links[0]);
                    links = memory::collected(others.flat_map(|other| &other.links).copied().chain(detour))?;
                }
                None => {
                    failures += 1;
                    if (failures as usize).is_multiple_of(branches.len().min(3)) {
                        if gain == 2 && failures as usize >= branches.len() {
                            break;
                        }
                        most_gain = gain / 2;
                    }
                }
            }
        }
        Ok(links)
    }
}

/// The end of a partial path.
#[derive(Clone, Copy)]
struct Tip {
    point: Point,
    length: u32,
    paid: f32,
    /// The tip before it, and the move from there.
    previous: Option<(u32, Move)>,
}

/// A best-first search over points and lengths, for a path that touches neither itself nor the rest of the tree.
pub(super) struct Detour<'a, 'p> {
    ends: [Point; 2],
    lengths: RangeInclusive<u32>,
    tree: &'a Tree,
    costs: &'a Costs<'p>,
    /// The points that the branch gives up.
    vacated: FxHashSet<Point>,
}

impl<'a, 'p> Detour<'a, 'p> {
    fn new(
        branch: &Branch,
        lengths: RangeInclusive<u32>,
        tree: &'a Tree,
        costs: &'a Costs<'p>,
    ) -> Result<Self> {
        let mut vacated = FxHashSet::default();
        vacated.try_reserve(branch.links.len() + 1)?;
        vacated.extend(branch.links.iter().flat_map(|link| [link.from, link.to()]));
        vacated.insert(branch.ends[1]);
        vacated.remove(&branch.ends[0]);
        Ok(Self { ends: branch.ends, lengths, tree, costs, vacated })
    }

    /// A path between two points of the tree's pieces.
    pub fn between(
        ends: [Point; 2],
        lengths: RangeInclusive<u32>,
        tree: &'a Tree,
        costs: &'a Costs<'p>,
    ) -> Result<Self> {
        Self::new(
            &Branch { links: Vec::new(), ends, has_choice: false, is_dead_end: false },
            lengths,
            tree,
            costs,
        )
    }

    pub fn find(&self, work: &mut u64, job: &Job) -> Result<Option<Vec<Link>>> {
        HEURISTIC_WEIGHTS
            .into_iter()
            .find_map(|weight| self.search(weight, work, job).transpose())
            .transpose()
    }

    fn search(&self, weight: f32, work: &mut u64, job: &Job) -> Result<Option<Vec<Link>>> {
        let mut tips = vec![Tip { point: self.ends[0], length: 0, paid: 0.0, previous: None }];
        // Of equal estimates the newest comes first.
        let mut heap = BinaryHeap::from([(Reverse(0), 0)]);
        let (mut expanded, mut shortest_at) = (FxHashSet::default(), FxHashMap::default());
        let budget = EXPANSIONS_PER_DETOUR + 8 * u64::from(*self.lengths.start());
        while let Some((_, number)) = heap.pop().filter(|_| (expanded.len() as u64) < budget) {
            let tip = tips[number as usize];
            if tip.point == self.ends[1] {
                let moves = ancestry(&tips, tip)
                    .filter_map(|tip| Some(tip.previous?.1.reversed().link_from(tip.point)));
                return memory::collected(moves).map(Some);
            }
            expanded.try_reserve(1)?;
            shortest_at.try_reserve(1)?;
            if !expanded.insert((tip.point, tip.length, tip.previous.map(|(_, way)| way.0))) {
                continue;
            }
            *work += 4;
            job.poll()?;
            let shortest = shortest_at.entry(tip.point).or_insert(tip.length);
            *shortest = tip.length.min(*shortest);
            for way in Move::ALL {
                let Some((point, cost)) = self.costs.step(tip.point, way) else { continue };
                let length = tip.length + u32::from(way.axis() != Axis::Via);
                let Some(estimate) = self.estimate(point, length) else { continue };
                let crosses_itself = shortest_at.get(&point).is_some_and(|&shortest| {
                    ancestry(&tips, tip)
                        .take_while(|tip| tip.length >= shortest)
                        .any(|tip| tip.point == point)
                });
                if !crosses_itself {
                    let paid = tip.paid + cost;
                    heap.try_reserve(1)?;
                    heap.push((Reverse((paid + weight * estimate).to_bits()), tips.len() as u32));
                    tips.try_push(Tip { point, length, paid, previous: Some((number, way)) })?;
                }
            }
        }
        Ok(None)
    }

    /// What is left to pay, or `None` if no detour passes the point at that length.
    fn estimate(&self, point: Point, length: u32) -> Option<f32> {
        let (goal, bounds) = (self.ends[1], self.costs.bounds);
        let gaps = TileBox::of(point).gaps(TileBox::of(goal));
        let distance = u32::from(gaps[0]) + u32::from(gaps[1]);
        let left = self.lengths.start().saturating_sub(length).max(distance);
        let is_taken = self.tree.has(point) && !self.vacated.contains(&point);
        if is_taken || length + distance > *self.lengths.end() || (point == goal && left > 0) {
            return None;
        }
        let step = bounds.step.into_iter().filter(|&step| step > 0.0).reduce(f32::min).unwrap_or(1.0);
        let climbs = bounds.climbs_to(goal.layer)[usize::from(point.layer)];
        let must_turn_back = left > distance && climbs[3].is_finite();
        Some(left as f32 * step + climbs[if must_turn_back { 3 } else { ways_needed(gaps) }])
    }
}

/// A tip and those before it.
fn ancestry(tips: &[Tip], tip: Tip) -> impl Iterator<Item = Tip> + '_ {
    std::iter::successors(Some(tip), |tip| tip.previous.map(|(number, _)| tips[number as usize]))
}
