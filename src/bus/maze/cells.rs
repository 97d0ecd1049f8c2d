//! The maze router for a bus in cells. A wire is any chain of cells.
//!
//! A blocked net gets the shortest way, by Lee's algorithm. A short net gets serpentines on its straight parts, and
//! when those run out it takes cells from a neighbour, provided that the neighbour can get round them and back within
//! its bounds. The work is bounded by the number of cells.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Rerouted;
use crate::bus::{Bus, Wire};
use crate::error::Result;
use crate::job::Job;
use crate::meander::{Serpentine, Window};
use crate::memory;

type Cell = [i32; 2];

/// The most cells of a bus that is worked on, at four bytes each.
const MAX_CELLS: f64 = 4e6;
/// The cells that all attempts to take room from neighbours may visit, for each net that is short.
const WORK_PER_NET: usize = 400_000;
const MAX_WORK: usize = 8_000_000;
/// How many cells of a neighbour, at most, are ripped up to each side of those that it loses.
const MAX_RIP_UP: usize = 8;
/// How many cells away from a short net another may be, and still be moved for it.
const REACH: i32 = 3;
const FREE: u32 = u32::MAX;
const BLOCKED: u32 = u32::MAX - 1;
const SQUARE: Serpentine =
    Serpentine { pitch: 1.0, stations: 1, chamfer: 0.0, least_piece: 0.0, least_height: 1.0 };

fn moved(cell: Cell, step: Cell, times: i32) -> Cell {
    [cell[0] + times * step[0], cell[1] + times * step[1]]
}

fn step(from: Cell, to: Cell) -> Cell {
    moved(to, from, -1)
}

fn length(chain: &[Cell]) -> f64 {
    chain
        .windows(2)
        .map(|pair| f64::from(step(pair[0], pair[1]).iter().map(|by| by * by).sum::<i32>()).sqrt())
        .sum()
}

fn has_acute_corner(chain: &[Cell]) -> bool {
    chain.windows(3).any(|cells| {
        let (before, after) = (step(cells[0], cells[1]), step(cells[1], cells[2]));
        before[0] * after[0] + before[1] * after[1] < 0
    })
}

pub(super) struct CellMaze<'a> {
    size: Cell,
    /// For each cell, the net that has it, `FREE` or `BLOCKED`.
    owners: Vec<u32>,
    /// Each net's cells from its top pin, or nothing.
    chains: Vec<Vec<Cell>>,
    pins: Vec<[Cell; 2]>,
    /// The lengths that each wire may have.
    windows: &'a [Window],
    arm_limit: i32,
    work: usize,
}

impl<'a> CellMaze<'a> {
    /// There is none for a bus that is too large.
    pub fn new(
        bus: &Bus,
        wires: &[Wire],
        windows: &'a [Window],
        arm_limit: i64,
        job: &Job,
    ) -> Result<Option<Self>> {
        if bus.width * bus.height > MAX_CELLS {
            return Ok(None);
        }
        let size = [bus.width as i32, bus.height as i32];
        job.require_memory(64 * (size[0] * size[1]) as usize, "routing the bus")?;
        let mut maze = Self {
            size,
            owners: memory::filled(FREE, (size[0] * size[1]) as usize)?,
            chains: vec![Vec::new(); wires.len()],
            pins: bus
                .nets
                .iter()
                .map(|net| [[net.top as i32, 0], [net.bottom as i32, size[1] - 1]])
                .collect(),
            windows,
            arm_limit: arm_limit.min(i64::from(i32::MAX)) as i32,
            work: 0,
        };
        for [x0, y0, x1, y1] in bus.blocked().map(|corners| corners.map(|value| value as i32)) {
            job.poll()?;
            for y in y0.max(0)..=y1.min(size[1] - 1) {
                (x0.max(0)..=x1.min(size[0] - 1)).for_each(|x| maze.claim([x, y], BLOCKED));
            }
        }
        for (net, wire) in wires.iter().enumerate() {
            let mut chain: Vec<Cell> = Vec::new();
            for corner in wire.points.iter().map(|point| point.map(|value| value as i32)) {
                let last = chain.pop().unwrap_or(corner);
                let span = step(last, corner);
                chain.extend(
                    (0..=span[0].abs().max(span[1].abs()))
                        .map(|times| moved(last, span.map(i32::signum), times)),
                );
            }
            maze.replace(net, chain);
        }
        Ok(Some(maze))
    }

    /// The nets that it has changed. None of them is further from its bounds than it was.
    pub fn run(mut self, job: &Job) -> Result<Vec<Rerouted>> {
        let before = self.chains.clone();
        // Step 1: connect each blocked net through the free cells. No other wire moves for it.
        for net in (0..before.len()).filter(|&net| before[net].is_empty()) {
            job.poll()?;
            let [top, bottom] = self.pins[net];
            self.shortest(top, bottom, usize::MAX).into_iter().for_each(|chain| self.replace(net, chain));
        }
        // Step 2: lengthen each short net by a random local search, and undo all of that unless it reaches its
        // bounds.
        let short: Vec<_> = (0..before.len()).filter(|&net| self.is_short(net)).collect();
        let (mut random, work) = (
            fastrand::Rng::with_seed(job.options.common.seed),
            WORK_PER_NET.min(MAX_WORK / short.len().max(1)),
        );
        for net in short {
            let (start, limit) = (self.chains.clone(), self.work + work);
            self.grow(net);
            while self.is_short(net) && self.work < limit && !job.out_of_time() {
                job.poll()?;
                // Free cells reach the net through the moves of those around it, as well as through its own.
                let beside = self.chains[net][random.usize(..self.chains[net].len())];
                let mover = self.owner(beside.map(|at| at + random.i32(-REACH..=REACH))) as usize;
                let is_neighbour = self.chains.get(mover).is_some_and(|chain| chain.len() > 2);
                self.take_room(if is_neighbour { mover } else { net }, &mut random);
                self.grow(net);
            }
            if !self.windows[net].contains(length(&self.chains[net])) {
                let changed: Vec<_> = start
                    .into_iter()
                    .enumerate()
                    .filter(|(net, chain)| *chain != self.chains[*net])
                    .collect();
                changed.iter().for_each(|(net, _)| self.replace(*net, Vec::new()));
                changed.into_iter().for_each(|(net, chain)| self.replace(net, chain));
            }
        }
        let changed = self.chains.iter().enumerate().filter(|(net, chain)| **chain != before[*net]);
        Ok(changed.map(|(net, chain)| (net, corners(chain), length(chain))).collect())
    }

    fn is_short(&self, net: usize) -> bool {
        let (window, length) = (self.windows[net], length(&self.chains[net]));
        // Bumps add length by twos, and no wire is longer than the region has cells.
        let is_in_step = length + 2.0 * ((window.min - length) / 2.0).ceil() <= window.max;
        !self.chains[net].is_empty()
            && length < window.min
            && is_in_step
            && window.min < self.owners.len() as f64
    }

    fn owner(&self, [x, y]: Cell) -> u32 {
        let is_inside = (0..self.size[0]).contains(&x) && (0..self.size[1]).contains(&y);
        if is_inside { self.owners[(y * self.size[0] + x) as usize] } else { BLOCKED }
    }

    fn claim(&mut self, [x, y]: Cell, owner: u32) {
        self.owners[(y * self.size[0] + x) as usize] = owner;
    }

    /// Gives a net a new chain, and leaves alone the cells that another net has taken from its old one.
    fn replace(&mut self, net: usize, chain: Vec<Cell>) {
        self.work += chain.len();
        for cell in std::mem::take(&mut self.chains[net]) {
            if self.owner(cell) == net as u32 {
                self.claim(cell, FREE);
            }
        }
        chain.iter().chain(&self.pins[net].clone()).for_each(|&cell| self.claim(cell, net as u32));
        self.chains[net] = chain;
    }

    /// The shortest way over free cells, at right angles, that is found within `limit` cells.
    fn shortest(&mut self, from: Cell, to: Cell, limit: usize) -> Option<Vec<Cell>> {
        let (mut parents, mut queue) = (FxHashMap::from_iter([(to, to)]), VecDeque::from([to]));
        while let Some(cell) = queue.pop_front().filter(|_| parents.len() < limit) {
            self.work += 1;
            // Going straight on comes first, which saves bends.
            for way in [step(parents[&cell], cell), [0, -1], [-1, 0], [1, 0], [0, 1]] {
                let next = moved(cell, way, 1);
                if (next == from || self.owner(next) == FREE) && !parents.contains_key(&next) {
                    parents.insert(next, cell);
                    queue.push_back(next);
                }
            }
            if parents.contains_key(&from) {
                return Some(
                    std::iter::successors(Some(from), |cell| (*cell != to).then(|| parents[cell])).collect(),
                );
            }
        }
        None
    }

    /// Adds serpentines in the free cells while the net is short.
    fn grow(&mut self, net: usize) {
        let mut first = 0;
        while self.is_short(net) && first + 1 < self.chains[net].len() {
            let chain = &self.chains[net];
            let (origin, along) = (chain[first], step(chain[first], chain[first + 1]));
            let steps = chain[first..].windows(2).take_while(|pair| step(pair[0], pair[1]) == along).count();
            let (aside, wanted) =
                ([-along[1], along[0]], ((self.windows[net].min - length(chain)) / 2.0).ceil());
            let highest = if along.contains(&0) { self.arm_limit.min(wanted as i32) } else { 0 };
            let free = |station: usize, side: i32| {
                let column = |height: i32| moved(moved(origin, along, station as i32), aside, side * height);
                (1..=highest).take_while(|&height| self.owner(column(height)) == FREE).count() as f64
            };
            let room: Vec<_> = (0..steps)
                .map(|station| [1, -1].map(|side| free(station, side).min(free(station + 1, side))))
                .collect();
            let (mut bumps, mut left) =
                (SQUARE.fewest(&SQUARE.fullest(&room), 2.0 * wanted, 0.0).to_vec(), wanted);
            bumps.retain_mut(|bump| {
                bump.height = bump.height.clamp(-left, left);
                left -= bump.height.abs();
                bump.height != 0.0
            });
            // Two bumps that share an arm could make it longer than the limit.
            bumps.truncate(if self.arm_limit < i32::MAX { 1 } else { bumps.len() });
            let mut grown = chain[..=first].to_vec();
            for [x, y] in SQUARE.corners(&bumps).into_iter().chain([[steps as f64, 0.0]]) {
                let (last, corner) =
                    (grown[grown.len() - 1], moved(moved(origin, along, x as i32), aside, y as i32));
                let span = step(last, corner);
                grown.extend(
                    (1..=span[0].abs().max(span[1].abs()))
                        .map(|times| moved(last, span.map(i32::signum), times)),
                );
            }
            grown.extend(&chain[first + steps + 1..]);
            self.work += grown.len();
            if bumps.is_empty() || has_acute_corner(&grown) {
                first += steps;
            } else {
                self.replace(net, grown);
                first = 0;
            }
        }
    }

    /// Changes a net at a random place: it flips a corner or, if the net is short, adds a bump. If that takes cells
    /// from a neighbour, the neighbour must give way, or the change is undone.
    fn take_room(&mut self, net: usize, random: &mut fastrand::Rng) {
        let (old, mut chain) = (self.chains[net].clone(), self.chains[net].clone());
        self.work += chain.len();
        let (at, is_short) = (random.usize(1..chain.len()), self.is_short(net));
        let (along, side) = (step(chain[at - 1], chain[at]), if random.bool() { 1 } else { -1 });
        let new = match chain.get(at + 1).map(|&next| step(chain[at], next)) {
            Some(next) if next != along && next.contains(&0) && (!is_short || random.bool()) => {
                chain[at] = moved(chain[at - 1], next, 1);
                vec![chain[at]]
            }
            _ if !is_short => return,
            _ => {
                let bump = [chain[at - 1], chain[at]].map(|cell| moved(cell, [-along[1], along[0]], side));
                chain.splice(at..at, bump);
                bump.to_vec()
            }
        };
        let mut victims: Vec<_> = new
            .iter()
            .map(|&cell| self.owner(cell))
            .filter(|&owner| owner != FREE)
            .map(|owner| owner as usize)
            .collect();
        victims.dedup();
        let may_yield = |&victim: &usize| {
            victim != net
                && self.pins.get(victim).is_some_and(|pins| !pins.iter().any(|pin| new.contains(pin)))
        };
        if !along.contains(&0)
            || victims.len() > 1
            || !victims.iter().all(may_yield)
            || has_acute_corner(&chain)
        {
            return;
        }
        self.replace(net, chain);
        if let Some(&victim) = victims.first() {
            let theirs = self.chains[victim].clone();
            if !self.give_way(victim, random) {
                self.replace(victim, Vec::new());
                self.replace(net, old);
                return self.replace(victim, theirs);
            }
        }
        self.grow(net);
    }

    /// Leads a net round the cells that it has lost, and tells whether it is then no further from its bounds.
    fn give_way(&mut self, net: usize, random: &mut fastrand::Rng) -> bool {
        let chain = self.chains[net].clone();
        let lost: Vec<_> = (0..chain.len()).filter(|&index| self.owner(chain[index]) != net as u32).collect();
        let (Some(first), Some(last)) = (lost.first(), lost.last()) else { return true };
        let (from, to) = (
            first.saturating_sub(random.usize(1..=MAX_RIP_UP)),
            (last + random.usize(1..=MAX_RIP_UP)).min(chain.len() - 1),
        );
        self.replace(net, [&chain[..=from], &chain[to..]].concat());
        let Some(detour) = self.shortest(chain[from], chain[to], 16 * MAX_RIP_UP * MAX_RIP_UP) else {
            return false;
        };
        self.replace(net, [&chain[..from], &detour, &chain[to + 1..]].concat());
        self.grow(net);
        let miss = |chain: &[Cell]| self.windows[net].miss(length(chain));
        !has_acute_corner(&self.chains[net]) && miss(&self.chains[net]) <= miss(&chain)
    }
}

fn corners(chain: &[Cell]) -> Vec<[f64; 2]> {
    let is_corner = |index: usize| {
        index == 0
            || index + 1 == chain.len()
            || step(chain[index - 1], chain[index]) != step(chain[index], chain[index + 1])
    };
    (0..chain.len()).filter(|&index| is_corner(index)).map(|index| chain[index].map(f64::from)).collect()
}
