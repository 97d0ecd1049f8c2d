//! Negotiation: rips up and reroutes the wires that are in conflict, at rising costs, until none is.
//!
//! This is the loop of *PathFinder*. Each iteration reroutes the units in conflict, adds to the history cost around
//! every conflict that remains, and raises the present congestion cost. Unlike in the paper, the history cost decays,
//! and it is cleared when the negotiation ends.

use super::Router;
use super::estimate::VIA_COST;
use super::grid::{History, Overlap};
use super::map::Map;
use super::search::{Costs, Role};
use super::stencil::CROWDING_PEAK;
use super::wire::Wire;
use super::wiring::{Failure, OpenNet};
use crate::error::Result;
use crate::geometry::Capsule;
use crate::pcb::board::Track;

/// What a conflict adds to the history cost at its own node, in steps, and what is left of that an iteration later.
const HISTORY_STEP: f32 = 0.4;
const HISTORY_DECAY: f32 = 0.97;
/// With this many units in conflict the history step is doubled, and with fewer it is larger still. The last few
/// conflicts would otherwise take as many iterations as all the others.
const FEW_CONFLICTS: f32 = 5.0;
/// How far from a conflict the history cost rises, in track pitches. It falls off evenly.
const HISTORY_REACH: f64 = 0.6;
/// The share of the present congestion cost that a pair pays. It is harder to place, so single nets give way.
const PAIR_CONFLICT_SHARE: f32 = 0.6;
/// How often a pair's first net keeps room on a side that is drawn at random, and not where its second now runs.
const SIDE_CHANGE_CHANCE: f64 = 0.3;
/// The iterations in which the wires are still finding their order, so that none is protected.
const UNPROTECTED_ITERATIONS: usize = 3;

/// The costs of a negotiation, and how they rise.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// The present congestion cost of a step, its growth in each iteration, and its limit. A higher limit makes each
    /// search flood the grid before it accepts a conflict.
    pub conflict: f32,
    pub growth: f32,
    pub max_conflict: f32,
    /// The share of that cost for merely touching a wire's clearance. The rest is charged by depth.
    pub touch: f32,
    /// The extra cost of a step that is necked down.
    pub neck: f32,
    /// What crossing a wire costs, in steps.
    pub crossing: f32,
    /// How much the history cost multiplies the present congestion cost.
    pub history_gain: f32,
    /// What a via costs, in track pitches of length.
    pub via: f64,
    /// What a step right beside other copper costs a net that must double its length.
    pub crowding: f64,
    /// The extra depth of overlapping a wire that has been rerouted in this iteration.
    pub protection: f32,
    pub iterations: usize,
}

impl Schedule {
    /// For nets that compete for escapes and layers, as between two BGAs. Wires readily cross and change layers.
    pub const LAYERED: Self = Self {
        conflict: 0.5,
        growth: 1.2,
        max_conflict: 8.0,
        touch: 0.4,
        neck: 2.0,
        crossing: 100.0,
        history_gain: 1.0,
        via: 20.0,
        crowding: 0.5,
        protection: 0.4,
        iterations: 120,
    };

    /// For a bundle that fills its channel, where a via only takes more room. Wires keep their order and their layer,
    /// and push one another aside.
    pub const PLANAR: Self = Self {
        conflict: 0.2,
        growth: 1.12,
        max_conflict: 2.0,
        touch: 0.1,
        neck: 2.0,
        crossing: 1000.0,
        history_gain: 0.2,
        via: 150.0,
        crowding: 0.3,
        protection: 1.0,
        iterations: 80,
    };

    /// For the few wires that a change to a legal routing has displaced.
    pub const REPAIR: Self =
        Self { conflict: 6.0, via: VIA_COST, crowding: 1.0, iterations: 14, ..Self::LAYERED };

    /// For a wire that may conflict with no other.
    pub const LEGAL: Self = Self { conflict: f32::INFINITY, ..Self::REPAIR };

    /// The schedule for a bus that does not fit at its full width. Every wire is necked down all the way.
    pub fn necked(self) -> Self {
        /// Just enough to break the tie between the two widths.
        const NECK_BONUS: f32 = 0.01;
        Self { neck: -NECK_BONUS, ..self }
    }

    /// The schedule at another present congestion cost. Crossings get cheaper with it.
    pub fn at(self, conflict: f32) -> Self {
        Self { conflict, crossing: self.crossing * conflict.min(1.0), ..self }
    }

    /// The costs of a search for a single net that needs no room for meanders.
    pub fn costs(self, map: &Map) -> Costs {
        Costs {
            length: 1.0,
            via: (self.via * map.sizes.pitch() / map.grid.step) as f32,
            conflict: self.conflict,
            touch: self.touch,
            neck: self.neck,
            crossing: self.crossing,
            history_gain: self.history_gain,
            crowding: 0.0,
            demand: 0.0,
            role: Role::Single,
        }
    }
}

impl Router<'_, '_> {
    /// Reroutes `units`, and then whatever is in conflict, until no conflict is left, the schedule's iterations are
    /// used up, or the router's count of expansions passes `work`. Tells whether the conflicts are gone.
    pub(super) fn negotiate(
        &mut self,
        mut units: Vec<usize>,
        schedule: Schedule,
        work: usize,
    ) -> Result<bool> {
        let mut conflict = schedule.conflict;
        for iteration in 0..schedule.iterations {
            self.random.shuffle(&mut units);
            let protection = if iteration < UNPROTECTED_ITERATIONS { 0.0 } else { schedule.protection };
            let count = units.len().max(1) as f32;
            self.reroute_with_pushing(
                units,
                Schedule { protection, ..schedule.at(conflict) },
                iteration == 0,
            )?;
            units = self.note_conflicts(1.0 + FEW_CONFLICTS / count)?;
            if units.is_empty() || self.search.work > work || self.job.out_of_time() {
                break;
            }
            conflict = (conflict * schedule.growth).min(schedule.max_conflict);
        }
        self.map.raise_history(Vec::new(), Vec::new(), 0.0);
        Ok(units.is_empty())
    }

    /// Reroutes each unit of `stack` once, if it `is_forced` or still in conflict. The units that it then overlaps
    /// come next, and find it protected, so that a push travels across a whole bundle in one iteration.
    fn reroute_with_pushing(
        &mut self,
        mut stack: Vec<usize>,
        schedule: Schedule,
        is_forced: bool,
    ) -> Result<()> {
        let (mut done, extra) = (Vec::new(), Overlap::of_depth(schedule.protection));
        while let Some(unit) = stack.pop() {
            if done.contains(&unit) || !(is_forced || self.is_in_conflict(unit)) {
                continue;
            }
            self.reroute(unit, schedule)?;
            done.push(unit);
            if schedule.protection > 0.0 {
                self.protect(unit, extra, 1);
                let is_pushed = |other: &usize| {
                    self.wires_of(*other)
                        .any(|wire| !wire.conflicts(&self.map, self.wires_of(unit)).is_empty())
                };
                stack.extend((0..self.units.len()).filter(|other| !done.contains(other)).filter(is_pushed));
            }
        }
        done.into_iter().filter(|_| schedule.protection > 0.0).for_each(|unit| self.protect(unit, extra, -1));
        Ok(())
    }

    /// Makes overlapping a unit's wires more expensive by `extra` (`count` is 1), or takes that back (-1).
    fn protect(&mut self, unit: usize, extra: Overlap, count: i8) {
        let wires = self.units[unit].iter().flat_map(|&index| &self.wires[index]);
        for (node, stencil) in wires.flat_map(|wire| &wire.stencils) {
            stencil.protect(&mut self.map.grid, *node, extra, count);
        }
    }

    /// Raises the history cost by `steps` usual steps wherever wires conflict, and returns the units that do.
    pub(super) fn note_conflicts(&mut self, steps: f32) -> Result<Vec<usize>> {
        let (mut units, mut nodes, mut sites) = (Vec::new(), Vec::new(), Vec::new());
        let (lattice, reach) = (self.map.grid.lattice, HISTORY_REACH * self.map.sizes.pitch());
        let amount = |distance: f64| History::new(steps * HISTORY_STEP * (1.0 - distance / reach) as f32);
        for (number, unit) in self.units.iter().enumerate() {
            self.job.poll()?;
            let conflicts: Vec<_> = unit.iter().flat_map(|&index| self.conflicts(index)).collect();
            units.extend((!conflicts.is_empty()).then_some(number));
            for (node, is_via) in conflicts {
                let (list, first) =
                    if is_via { (&mut sites, 0) } else { (&mut nodes, node - node % lattice.area()) };
                let around = lattice.sites_in(Capsule::disc(lattice.point(node), reach));
                list.extend(around.map(|(site, _, distance)| (first + site, amount(distance))));
            }
        }
        self.map.raise_history(nodes, sites, HISTORY_DECAY);
        Ok(units)
    }

    /// See [`Wire::conflicts`].
    pub(super) fn conflicts(&self, index: usize) -> Vec<(usize, bool)> {
        let others = self.wires[..index].iter().chain(&self.wires[index + 1..]).flatten();
        self.wires[index].as_ref().map_or(Vec::new(), |wire| wire.conflicts(&self.map, others))
    }

    pub(super) fn is_in_conflict(&self, unit: usize) -> bool {
        self.units[unit].iter().any(|&index| !self.conflicts(index).is_empty())
    }

    pub(super) fn wires_of(&self, unit: usize) -> impl Iterator<Item = &Wire> {
        self.units[unit].iter().flat_map(|&index| &self.wires[index])
    }

    /// Rips up a net or a pair, and routes it again. Which net of a pair leads is drawn at random.
    pub(super) fn reroute(&mut self, unit: usize, schedule: Schedule) -> Result<()> {
        let mut nets = self.units[unit].clone();
        nets.retain(|&index| !self.nets[index].is_walled_in);
        self.random.shuffle(&mut nets);
        let (backwards, is_pair, step) = (self.random.bool(), nets.len() == 2, self.map.grid.step);
        let side = if is_pair { self.side(nets[0], nets[1], backwards) } else { 1 };
        // Step 1: take the weights from the old wires, and then rip those up.
        let weights: Vec<_> = nets.iter().map(|&index| self.weights(index)).collect();
        nets.iter().for_each(|&index| self.replace(index, None));
        for (place, (&index, (length, need))) in nets.iter().zip(weights).enumerate() {
            // Step 2: choose the net's role and costs. It follows its partner if that has tracks already.
            let (open, pitch) = (&self.nets[index], self.pair_pitch(index));
            let partner = match place {
                0 if is_pair => Vec::new(),
                0 => self.given_partner(open),
                _ => self.wires[nets[0]].as_ref().map_or(Vec::new(), |wire| wire.tracks.clone()),
            };
            let steps_aside = |step: f64| side * (pitch / step).round() as isize;
            let role = match (partner.is_empty(), place + 1 < nets.len()) {
                (false, _) => Role::Follower,
                (true, true) => Role::Leader([step, step * std::f64::consts::SQRT_2].map(steps_aside)),
                (true, false) => Role::Single,
            };
            // The partner's own crowding must not keep a follower away.
            let crowding = if partner.is_empty() { schedule.crowding / CROWDING_PEAK } else { 0.0 };
            let usual = schedule.costs(&self.map);
            let costs = Costs {
                length: length as f32,
                via: usual.via * nets.len() as f32,
                conflict: schedule.conflict * if is_pair { PAIR_CONFLICT_SHARE } else { 1.0 },
                crowding: (crowding * need) as f32,
                demand: crowding as f32,
                role,
                ..usual
            };
            // Step 3: search, and then commit the wire or note what is in its way.
            let coupled = self.map.mark_coupled(&partner, pitch);
            let outcome = open.route(
                &mut self.map,
                &mut self.search,
                costs,
                [backwards, self.random.bool()],
                self.job,
            )?;
            coupled.into_iter().for_each(|node| self.map.grid.cells[node].coupled = 0);
            match outcome {
                Ok(wire) => self.replace(index, Some(Wire { demand: need, ..wire })),
                Err(Failure::WalledIn { nearest, .. })
                    if schedule.conflict.is_finite() || self.obstructions[index].is_empty() =>
                {
                    self.obstructions[index] = self.copper_near(nearest, index)
                }
                Err(Failure::WalledIn { .. }) => {}
                Err(Failure::NoAccess) => {
                    self.obstructions[index] =
                        vec!["a pad that no track on the layers in use can leave".into()]
                }
            }
        }
        Ok(())
    }

    /// The distance between the middles of a pair's tracks on the grid. Tuning closes a gap under the clearance.
    pub(super) fn pair_pitch(&self, index: usize) -> f64 {
        let open = &self.nets[index];
        open.width + self.task.pair_gap(self.board, open.signal).max(self.map.sizes.clearance)
    }

    /// The side of `leader` on which to keep room for `follower`, seen along the leader's search: 1 for that of the
    /// normal, or -1. It is mostly the side on which the follower now runs.
    fn side(&mut self, leader: usize, follower: usize, backwards: bool) -> isize {
        let mut balance = 0.0;
        if let (Some(own), Some(theirs)) = (&self.wires[leader], &self.wires[follower]) {
            let reach = 2.0 * self.pair_pitch(leader);
            for Track { segment, layer, .. } in &own.tracks {
                let (middle, along) = (segment.a.midpoint(segment.b), segment.b - segment.a);
                let beside = theirs.tracks.iter().filter(|other| other.layer == *layer);
                let mut offsets =
                    beside.map(|other| middle.projected(other.segment.a, other.segment.b) - middle);
                balance += offsets
                    .find(|offset| offset.length() < reach)
                    .map_or(0.0, |offset| along.cross(offset.unit()));
            }
            balance *= if own.is_backwards == backwards { 1.0 } else { -1.0 };
        }
        let is_kept = balance != 0.0 && self.random.f64() > SIDE_CHANGE_CHANCE;
        let is_normal_side = if is_kept { balance > 0.0 } else { self.random.bool() };
        if is_normal_side { 1 } else { -1 }
    }

    /// The tracks of a net's partner, if that was connected from the start.
    fn given_partner(&self, open: &OpenNet) -> Vec<Track> {
        let is_given = |partner: &usize| self.nets.iter().all(|net| net.signal != *partner);
        let Some(partner) = self.task.signals[open.signal].partner.filter(is_given) else {
            return Vec::new();
        };
        let is_partner =
            |track: &&Track| self.task.signals[partner].legs.iter().any(|leg| leg.net == track.net);
        self.board.tracks.iter().filter(is_partner).copied().collect()
    }

    /// Rips up a net's wire and commits `wire`, so that the map always holds exactly the wires in `self.wires`.
    pub(super) fn replace(&mut self, index: usize, wire: Option<Wire>) {
        std::mem::replace(&mut self.wires[index], wire).inspect(|old| self.map.add_wire(old, -1));
        self.wires[index].as_ref().inspect(|new| self.map.add_wire(new, 1));
    }

    /// Goes back to an earlier copy of `self.wires`.
    pub(super) fn restore(&mut self, wires: Vec<Option<Wire>>) {
        for (index, wire) in wires.into_iter().enumerate() {
            if wire.as_ref().map(|wire| &wire.tracks) != self.wires[index].as_ref().map(|wire| &wire.tracks) {
                self.replace(index, wire);
            }
        }
    }
}
