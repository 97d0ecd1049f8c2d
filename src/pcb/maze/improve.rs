//! Changes a legal routing, one unit at a time: to shorten it, to make room for meanders, or to leave a keep-out.
//!
//! A unit is rerouted with right of way, and the units that it displaces negotiate. If a conflict is left, the wires go
//! back to where they were.

use super::negotiate::Schedule;
use super::wire::Wire;
use super::{Router, estimate};
use crate::error::Result;
use crate::pcb::board::Area;
use crate::pcb::obstacles;

/// The nodes that may be expanded for each net to improve the routing, at the usual effort.
const WORK_TO_IMPROVE: usize = 400_000;
/// The same to negotiate a way round the keep-outs of one attempt.
const WORK_TO_AVOID: usize = 1_000_000;
/// The same for all attempts to make room. A bus that has no room would otherwise take minutes to give up.
const WORK_TO_MAKE_ROOM: usize = 1_000_000;
/// Improving stops after this many tries in a row that each save less than this share of the cost.
const STALL_LIMIT: usize = 8;
const MIN_SAVING: f64 = 0.002;
/// The range of the present congestion cost at which a unit with right of way is routed.
const RIGHT_OF_WAY: std::ops::Range<f32> = 0.2..2.2;
/// The limit of a net's `room_weight`. Beyond it, the net makes long detours for a little more room.
const MAX_ROOM_WEIGHT: f64 = 32.0;

impl Router<'_, '_> {
    /// Shortens the longest nets and saves vias. The wires are free of conflicts before and after.
    pub fn improve(&mut self) -> Result<()> {
        self.refine()?;
        let (start, work) = (self.search.work, self.budget(WORK_TO_IMPROVE));
        let mut stalled = 0;
        while self.search.work < work && stalled < STALL_LIMIT && !self.job.out_of_time() {
            self.job.advance((self.search.work - start) as f64 / (work - start) as f64)?;
            let unit = self.most_costly_unit();
            let (before, cost) = (self.wires.clone(), self.cost());
            stalled += 1;
            if !self.repair(unit)? || self.cost() >= cost {
                self.restore(before);
            } else if self.cost() < (1.0 - MIN_SAVING) * cost {
                stalled = 0;
            }
        }
        self.refine()
    }

    /// Reroutes so that the signals that tuning left too short, by `shortfalls`, have more room. Tells
    /// whether any of them is the router's to move, and it has work left for that.
    pub fn make_room(&mut self, shortfalls: &[f64]) -> Result<bool> {
        let is_short = |index: usize| shortfalls[self.nets[index].signal] > 0.0;
        let short: Vec<_> = (0..self.units.len())
            .filter(|&unit| self.units[unit].iter().any(|&index| is_short(index)))
            .collect();
        let (start, deadline) =
            (self.search.work, self.budget(WORK_TO_MAKE_ROOM).saturating_sub(self.room_work));
        if short.is_empty() || start > deadline {
            return Ok(false);
        }
        for &index in short.iter().flat_map(|&unit| &self.units[unit]) {
            self.room_weight[index] = (2.0 * self.room_weight[index]).min(MAX_ROOM_WEIGHT);
        }
        for &unit in &short {
            if self.search.work <= deadline && !self.job.out_of_time() {
                self.force(unit)?;
            }
        }
        self.refine()?;
        self.room_work += self.search.work - start;
        Ok(true)
    }

    /// Keeps all wires out of `areas` from now on. Wires that cannot leave them stay.
    pub fn avoid(&mut self, areas: &[Area]) -> Result<()> {
        let obstacles: Vec<_> = obstacles::of_areas(self.board, areas).collect();
        obstacles.iter().for_each(|obstacle| self.map.block(obstacle));
        self.map.obstacles.try_reserve(obstacles.len())?;
        self.map.obstacles.extend(&obstacles);
        let violates = |router: &Self, unit: usize| {
            let sizes = &router.map.sizes;
            router.wires_of(unit).any(|wire| obstacles.iter().any(|obstacle| wire.violates(obstacle, sizes)))
        };
        for unit in 0..self.units.len() {
            if violates(self, unit) {
                // A net that the keep-outs wall in keeps its wire for good.
                self.units[unit].clone().into_iter().try_for_each(|index| self.open_gaps(index))?;
                self.force(unit)?;
            }
        }
        // A wire that is still there may need the whole bus to change its order, so a full negotiation is tried.
        let can_move = |unit: usize| self.units[unit].iter().all(|&index| !self.nets[index].is_walled_in);
        let stuck: Vec<_> =
            (0..self.units.len()).filter(|&unit| can_move(unit) && violates(self, unit)).collect();
        if !stuck.is_empty() {
            let before = self.wires.clone();
            let is_legal = self.negotiate(stuck, Schedule::LAYERED, self.budget(WORK_TO_AVOID))?;
            if is_legal && self.has_all_of(&before) {
                return self.improve();
            }
            self.restore(before);
        }
        Ok(())
    }

    /// Whether as many nets are connected as in an earlier copy of the wires.
    fn has_all_of(&self, before: &[Option<Wire>]) -> bool {
        self.wires.iter().flatten().count() >= before.iter().flatten().count()
    }

    /// Reroutes a unit with right of way, unless that leaves a conflict or an open net.
    fn force(&mut self, unit: usize) -> Result<()> {
        const ATTEMPTS: usize = 3;
        let before = self.wires.clone();
        for _ in 0..ATTEMPTS {
            if self.repair(unit)? && self.has_all_of(&before) {
                break;
            }
            self.restore(before.clone());
        }
        Ok(())
    }

    /// Gives a unit right of way, and reroutes the units that it displaces. Tells whether no conflict is left; if one
    /// is, the caller must restore the wires.
    fn repair(&mut self, unit: usize) -> Result<bool> {
        let conflict = RIGHT_OF_WAY.start + (RIGHT_OF_WAY.end - RIGHT_OF_WAY.start) * self.random.f32();
        // It must be free to cross what is in its way.
        self.reroute(unit, Schedule { crossing: 0.0, ..Schedule::REPAIR.at(conflict) })?;
        let mut displaced = self.note_conflicts(1.0)?;
        displaced.retain(|&other| other != unit);
        self.negotiate(displaced, Schedule::REPAIR, self.budget(WORK_TO_IMPROVE / 4))
    }

    /// Reroutes each unit in the room that the others leave, unless that makes its group longer.
    pub(super) fn refine(&mut self) -> Result<()> {
        for unit in 0..self.units.len() {
            let (before, cost) = (self.wires.clone(), self.cost());
            self.reroute(unit, Schedule::LEGAL)?;
            if self.is_in_conflict(unit)
                || self.cost() > cost + self.map.sizes.pitch() * estimate::VIA_COST / 2.0
            {
                self.restore(before);
            }
        }
        Ok(())
    }
}
