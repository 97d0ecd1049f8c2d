//! Connects the open nets of a board.
//!
//! **Problem.** Join the pieces of each open net with tracks at multiples of 45° and through vias, clear of the
//! board's copper and of one another, so that the nets can afterwards be matched.
//!
//! **Method.** Negotiated congestion, after McMurchie and Ebeling's *PathFinder*, on a grid whose step is about a
//! quarter of a track pitch. Escapes from a BGA, layers, vias and necks all come out of the same A* search. A
//! conflict costs more the deeper it is, and a crossing far more, so that the wires of a bundle push one another
//! aside and keep their order. A net that the board's copper walls in looks for gaps between
//! the grid lines. If nets stay open, routing starts again on a grid twice as fine.
//!
//! A *unit* is what is ripped up and rerouted together: one net, or the two nets of a pair. One net of a pair leads
//! and keeps room beside it, and the other is drawn into that room. Once no wires conflict, the units that cost most,
//! such as a group's longest net, are given right of way in turn, and each outcome is kept if it is better.
//!
//! **Cost.** A step costs its length, weighted by how near the net is to being its group's longest; the history
//! and present congestion costs; and crowding, so that nets that will need meanders keep away from other copper.
//! Bends, necks, vias and uncoupled steps cost extra.
//!
//! **Complexity.** A search uses a bucket queue, and expands each node at most once. Each stage stops after a number
//! of expansions that is proportional to the number of nets. Finding the conflicts is quadratic in the new tracks.

mod estimate;
mod gaps;
mod grid;
mod improve;
mod map;
mod negotiate;
mod queue;
mod search;
mod sizes;
mod stencil;
mod terminals;
mod wire;
mod wiring;

use super::board::{Board, Track, Via};
use super::task::Task;
use crate::error::Result;
use crate::geometry::{Bounds, Capsule};
use crate::job::Job;
use crate::options::common::Effort;
use map::Map;
use negotiate::Schedule;
use search::Search;
use sizes::Sizes;
use wire::Wire;
use wiring::OpenNet;

/// Grid steps to the pitch of two tracks, at first and if nets then stay open. The finer grid fits through more gaps,
/// and has four times the nodes.
const STEPS_PER_PITCH: [f64; 2] = [4.0, 8.0];
/// The most negotiations from a new start, on each grid.
const MAX_STARTS: usize = 6;
/// The nodes that may be expanded for each net, at the usual effort: to connect on one grid.
const WORK_TO_CONNECT: usize = 3_500_000;
/// A job of fewer nets gets the work of this many.
const MIN_BUDGETED_NETS: usize = 8;

pub(super) struct Router<'a, 'j> {
    board: &'a Board,
    task: &'a Task,
    job: &'a Job<'j>,
    map: Map<'a>,
    search: Search,
    nets: Vec<OpenNet>,
    /// The nets that are routed together: one, or a pair.
    units: Vec<Vec<usize>>,
    wires: Vec<Option<Wire>>,
    /// For each net without a wire, what is in its way.
    obstructions: Vec<Vec<String>>,
    /// The length of the tracks that each signal already has.
    given_lengths: Vec<f64>,
    /// How much more than usual each net wants room, as tuning has shown.
    room_weight: Vec<f64>,
    /// The expansions that have been spent on making room.
    room_work: usize,
    random: fastrand::Rng,
}

impl<'a, 'j> Router<'a, 'j> {
    /// A router that has connected as many nets as it can. There is none if no net is open.
    pub fn connected(board: &'a Board, task: &'a Task, seed: u64, job: &'a Job<'j>) -> Result<Option<Self>> {
        let mut best = None::<Self>;
        for (steps, progress) in STEPS_PER_PITCH.into_iter().zip([0.05..0.3, 0.3..0.4]) {
            let Some(mut router) = Self::new(board, task, steps, seed, job)? else { break };
            // The limit on nodes may have made the two grids the same.
            if best.as_ref().is_some_and(|best| best.map.grid.step <= router.map.grid.step) {
                break;
            }
            job.stage("connecting", progress)?;
            router.connect()?;
            let open = router.failures().count();
            best = best.filter(|best| best.failures().count() <= open).or(Some(router));
            if open == 0 || job.out_of_time() || job.options.common.effort == Effort::Fast {
                break;
            }
        }
        Ok(best)
    }

    fn new(
        board: &'a Board,
        task: &'a Task,
        steps_per_pitch: f64,
        seed: u64,
        job: &'a Job<'j>,
    ) -> Result<Option<Self>> {
        // Step 1: find the nets that are in several pieces.
        let mut open = Vec::new();
        for (signal, leg) in task
            .signals
            .iter()
            .enumerate()
            .flat_map(|(signal, own)| own.legs.iter().map(move |leg| (signal, leg)))
        {
            let pieces = terminals::pieces(board, leg.net, job)?;
            if pieces.len() > 1 {
                open.push((leg.net, signal, pieces));
            }
        }
        if open.is_empty() {
            return Ok(None);
        }
        // Step 2: build one grid for them all, and find the nodes at which each piece can be joined.
        task.check_sizes(board)?;
        let widths: Vec<_> = open.iter().map(|&(net, signal, _)| (net, task.width(board, signal))).collect();
        let anchors = Bounds::of(open.iter().flat_map(|net| net.2.iter().flatten()).map(|anchor| anchor.at));
        let sizes = Sizes::new(board, task, &widths);
        let map = Map::new(
            board,
            &task.layers,
            sizes,
            sizes.lattice(board, &widths, anchors, task.layers.len(), steps_per_pitch),
            job,
        )?;
        let nets: Vec<_> = (open.iter().map(|(net, signal, pieces)| {
            OpenNet::new(&map, *net, *signal, task.width(board, *signal), pieces)
        }))
        .collect();
        // Step 3: put the two nets of each pair into one unit.
        let mut units: Vec<Vec<usize>> = Vec::new();
        for index in 0..nets.len() {
            let is_partner =
                |unit: &&mut Vec<usize>| unit.len() == 1 && are_partners(task, &nets[unit[0]], &nets[index]);
            match units.iter_mut().find(is_partner) {
                Some(unit) => unit.push(index),
                None => units.push(vec![index]),
            }
        }
        let given_length = |signal: usize| {
            let is_own = |track: &&Track| task.signals[signal].legs.iter().any(|leg| leg.net == track.net);
            board.tracks.iter().filter(is_own).map(|track| track.segment.length()).sum()
        };
        Ok(Some(Self {
            board,
            task,
            job,
            map,
            search: Search::new()?,
            units,
            wires: vec![None; nets.len()],
            obstructions: vec![Vec::new(); nets.len()],
            given_lengths: (0..task.signals.len()).map(given_length).collect(),
            room_weight: vec![1.0; nets.len()],
            room_work: 0,
            random: fastrand::Rng::with_seed(seed),
            nets,
        }))
    }

    /// Gives a wire to as many nets as it can, with no two in conflict.
    fn connect(&mut self) -> Result<()> {
        // The first pass only finds out how long each net must be.
        (0..self.units.len()).try_for_each(|unit| self.reroute(unit, Schedule::LAYERED.at(0.0)))?;
        for index in 0..self.nets.len() {
            if self.wires[index].is_none() {
                self.open_gaps(index)?;
            }
        }
        // With an inner layer to escape to, a bus is seldom meant to lie in one plane.
        let schedules: &[Schedule] = match self.task.layers.len() {
            ..=2 => &[Schedule::PLANAR, Schedule::LAYERED],
            _ => &[Schedule::LAYERED, Schedule::LAYERED, Schedule::PLANAR],
        };
        let (job, mut best) = (self.job, None);
        job.within(0.0..0.7, || self.try_starts(schedules.iter().copied(), WORK_TO_CONNECT, &mut best))?;
        // If nets are left in one another's way, all are necked down. Improving then widens them wherever it can.
        let [full, neck] = self.map.sizes.widths;
        let is_crowded_out = |(open, wire): (&OpenNet, &Option<Wire>)| wire.is_none() && !open.is_walled_in;
        if neck < full && self.nets.iter().zip(&self.wires).any(is_crowded_out) && !self.job.out_of_time() {
            let necked = [Schedule::PLANAR, Schedule::LAYERED].map(Schedule::necked).into_iter();
            job.within(0.7..1.0, || self.try_starts(necked, WORK_TO_CONNECT / 2, &mut best))?;
        }
        Ok(())
    }

    /// Negotiates from one new start after another, with `work` for each net in all. `best` holds the cheapest wires
    /// so far with their cost, and the router ends up with those.
    ///
    /// A negotiation that drags on, or that has torn a pair apart, seldom recovers. A new start is quicker.
    fn try_starts(
        &mut self,
        schedules: impl Iterator<Item = Schedule> + Clone,
        work: usize,
        best: &mut Option<(f64, Vec<Option<Wire>>)>,
    ) -> Result<()> {
        let (first, work) = (self.search.work, self.budget(work));
        for schedule in schedules.cycle().take(MAX_STARTS) {
            self.job.advance((self.search.work - first) as f64 / (work - first) as f64)?;
            let is_legal = self.negotiate((0..self.units.len()).collect(), schedule, work)?;
            if !is_legal {
                self.give_up_conflicts()?;
            }
            let was_connected = best.as_ref().is_some_and(|(_, wires)| wires.iter().all(Option::is_some));
            if best.as_ref().is_none_or(|(cost, _)| self.cost() < *cost) {
                *best = Some((self.cost(), self.wires.clone()));
            }
            let is_done = is_legal && (was_connected || self.are_pairs_coupled());
            if is_done || self.search.work > work || self.job.out_of_time() {
                break;
            }
        }
        best.iter().for_each(|(_, wires)| self.restore(wires.clone()));
        Ok(())
    }

    /// The board with the wires on it, and the nets that they connect.
    pub fn result(&self) -> Result<(Board, Vec<usize>)> {
        let (mut board, mut connected) = (self.board.try_clone()?, Vec::new());
        for (open, wire) in self.nets.iter().zip(&self.wires) {
            let Some(wire) = wire else { continue };
            let ([diameter, drill], span) = (self.task.via(&board, open.net), [0, board.layers.len() - 1]);
            board.tracks.extend(&wire.tracks);
            let via = |&centre| Via {
                centre,
                diameter,
                drill,
                span,
                net: open.net,
                locked: false,
                origin: None,
                in_file: None,
            };
            board.vias.extend(wire.vias.iter().map(via));
            connected.push(open.net);
        }
        Ok((board, connected))
    }

    /// Each signal that is still open, with what is in its way.
    pub fn failures(&self) -> impl Iterator<Item = (usize, &[String])> {
        let open = (0..self.nets.len()).filter(|&index| self.wires[index].is_none());
        open.map(|index| (self.nets[index].signal, &self.obstructions[index][..]))
    }

    /// The count of expansions at which a stage that may use `work` for each net ends.
    fn budget(&self, work: usize) -> usize {
        let work = work * self.nets.len().max(MIN_BUDGETED_NETS);
        self.search.work
            + match self.job.options.common.effort {
                Effort::Fast => work / 4,
                Effort::Balanced => work,
                Effort::Best => 6 * work,
            }
    }

    /// Rips up the nets with the most conflicts until none is left, and then tries each once more.
    fn give_up_conflicts(&mut self) -> Result<()> {
        loop {
            self.job.poll()?;
            let conflicts = (0..self.nets.len()).map(|index| (index, self.conflicts(index)));
            let Some((index, conflicts)) =
                conflicts.filter(|net| !net.1.is_empty()).max_by_key(|net| net.1.len())
            else {
                break;
            };
            self.replace(index, None);
            self.obstructions[index] = self.copper_near(conflicts[conflicts.len() / 2].0, index);
        }
        self.refine()
    }

    /// The names of the copper around a node, other than a net's own, the nearest first.
    fn copper_near(&self, node: usize, index: usize) -> Vec<String> {
        const MAX_NAMES: usize = 3;
        /// In track pitches.
        const REACH: f64 = 3.0;
        let (at, layer) =
            (Capsule::disc(self.map.grid.point(node), 0.0), self.map.layers[node / self.map.grid.area()]);
        let fixed = self
            .map
            .obstacles
            .iter()
            .filter(|obstacle| obstacle.net != self.nets[index].net && obstacle.bars_tracks_on(layer));
        let wires =
            self.wires.iter().flatten().flat_map(|wire| &wire.tracks).filter(|track| track.layer == layer);
        let mut near: Vec<_> = (fixed
            .map(|obstacle| (obstacle.capsule.gap(&at), obstacle.describe(self.board))))
        .chain(wires.map(|track| {
            (track.segment.chord().gap(&at), format!("a track of {}", self.board.nets[track.net].name))
        }))
        .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut names = Vec::new();
        for (_, name) in near.into_iter().take_while(|(gap, _)| *gap < REACH * self.map.sizes.pitch()) {
            if names.len() < MAX_NAMES && !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// Whether two open nets are the same leg of the two signals of a pair.
fn are_partners(task: &Task, one: &OpenNet, other: &OpenNet) -> bool {
    let leg = |open: &OpenNet| task.signals[open.signal].legs.iter().position(|leg| leg.net == open.net);
    task.signals[one.signal].partner == Some(other.signal) && leg(one) == leg(other)
}
