//! Shares the free room of a bus among its nets, after Chang's *Single-Layer Bus Routing for High-Speed Boards*.
//!
//! Net by net, an early meander takes room that a later net has no substitute for. So while a net is short, it and
//! the nets that run beside it lose their meanders, and are tuned again in a sweep across the bus. Each takes the
//! room behind it first, and then packs the nets ahead of it to the far side, so that the free room travels across
//! the bus with the sweep. A sweep is kept only if it lowers the cost, and spoils no net that met its rules on the
//! board as it was given. Of the layouts that it passes through, the one with the fewest failing nets is the result.

use super::adjust::Adjuster;
use super::goals::Goal;
use super::layout::{Layout, Owner};
use crate::error::Result;
use crate::geometry::{MM, Point};
use crate::job::Job;
use crate::options::common::Effort;

/// What a net costs for being outside its window at all, in square millimetres of miss.
const FAILURE_COST: f64 = 0.5;
/// How far a neighbour may be, in pitches.
const NEIGHBOURHOOD: f64 = 3.0;
/// The most units in one sweep. A longer one is more likely to cost some net its result.
const MAX_BUNDLE: usize = 8;
/// The share of the cost that a sweep must save to count as progress.
const MIN_PROGRESS: f64 = 0.02;
/// The searches for obstacles that packing may use for each signal, at the usual effort.
const WORK_PER_SIGNAL: usize = 25_000;
/// The most searches for a last try at a bus that nearly matches, which take a few seconds.
const MAX_LAST_TRY_WORK: usize = 1_500_000;

/// A net, or the two nets of a pair.
pub(super) type Unit = Vec<usize>;

/// How far a layout is from meeting its goals. The fewest failures come first, so that a net that cannot be matched
/// costs no other net its result.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::pcb) struct Score {
    pub failures: usize,
    pub cost: f64,
}

/// What the local search works from, and when it stops.
struct LocalSearch<'s, 'a, 'j> {
    /// The layout before any unit was lengthened.
    start: &'s Layout<'a>,
    is_kept: &'s [bool],
    stall_limit: usize,
    /// The count of searches for obstacles at which it ends.
    work: usize,
    random: fastrand::Rng,
    job: &'s Job<'j>,
}

impl LocalSearch<'_, '_, '_> {
    fn has_work_left(&self) -> bool {
        self.start.context.work.get() < self.work && !self.job.out_of_time()
    }
}

pub(super) struct Packer<'g> {
    pub units: &'g [Unit],
    pub goals: &'g [Goal],
}

impl Packer<'_> {
    fn adjuster(&self, layout: &Layout, prefers_wide_gaps: bool) -> Adjuster<'_> {
        let mut adjuster = Adjuster { goals: self.goals, pending: Vec::new(), prefers_wide_gaps };
        adjuster.pending = (0..self.goals.len()).map(|signal| adjuster.miss(layout, signal) > 0.0).collect();
        adjuster
    }

    /// Each unit's miss in millimetres.
    pub fn misses(&self, layout: &Layout) -> Vec<f64> {
        let adjuster = Adjuster { goals: self.goals, pending: Vec::new(), prefers_wide_gaps: false };
        let miss = |unit: &Unit| unit.iter().map(|&signal| adjuster.miss(layout, signal)).sum::<f64>() / MM;
        self.units.iter().map(miss).collect()
    }

    /// Squares make the worst net count most, since it sets the spread.
    fn cost(&self, layout: &Layout) -> f64 {
        self.misses(layout)
            .into_iter()
            .filter(|&miss| miss > 0.0)
            .map(|miss| FAILURE_COST + miss * miss)
            .sum()
    }

    pub fn score(&self, layout: &Layout) -> Score {
        Score {
            failures: self.misses(layout).iter().filter(|&&miss| miss > 0.0).count(),
            cost: self.cost(layout),
        }
    }

    /// Lengthens every unit that is too short. `is_kept` tells the units that must not lose their result.
    pub fn pack(&self, layout: &mut Layout, is_kept: &[bool], is_last_try: bool, job: &Job) -> Result<()> {
        let start = layout.clone();
        let misses = self.misses(layout);
        // Step 1: tune each unit once, pairs first and then by falling miss. If that leaves a miss, try it again
        // without wide gaps between arms.
        let mut order: Vec<_> = (0..self.units.len()).filter(|&unit| misses[unit] > 0.0).collect();
        order.sort_by(|&a, &b| {
            (self.units[b].len().cmp(&self.units[a].len())).then(misses[b].total_cmp(&misses[a]))
        });
        self.sweep(layout, &order, true, job)?;
        if self.cost(layout) > 0.0 {
            let mut dense = start.clone();
            self.sweep(&mut dense, &order, false, job)?;
            if self.score(&dense) < self.score(layout) {
                *layout = dense;
            }
        }

        // Step 2: improve on that by a local search. With more effort, start again in a random order when it stalls.
        let work = WORK_PER_SIGNAL * self.goals.len();
        let (stall_limit, restarts, work) = match job.options.common.effort {
            Effort::Fast => (4, 0, work / 4),
            Effort::Balanced if is_last_try => (30, 8, MAX_LAST_TRY_WORK.min(10 * work)),
            Effort::Balanced => (30, 0, work),
            Effort::Best => (60, 8, 10 * work),
        };
        let random = fastrand::Rng::with_seed(job.options.common.seed ^ u64::from(is_last_try));
        let mut search = LocalSearch { start: &start, is_kept, stall_limit, work, random, job };
        self.improve(layout, &mut search)?;
        for _ in 0..restarts {
            if self.cost(layout) == 0.0 || !search.has_work_left() {
                break;
            }
            let mut trial = start.clone();
            search.random.shuffle(&mut order);
            self.sweep(&mut trial, &order, false, job)?;
            self.improve(&mut trial, &mut search)?;
            if self.score(&trial) < self.score(layout) {
                *layout = trial;
            }
        }

        // Step 3: the units that still fail give their room back, and take it again with the most hopeful first.
        let misses = self.misses(layout);
        let mut failing: Vec<_> = (0..misses.len()).filter(|&unit| self.is_short(layout, unit)).collect();
        failing.sort_by(|&a, &b| misses[a].total_cmp(&misses[b]));
        if failing.len() > 1 && !job.out_of_time() {
            let mut trial = layout.clone();
            failing.iter().flat_map(|&unit| &self.units[unit]).for_each(|&signal| trial.tighten(signal));
            self.sweep(&mut trial, &failing, false, job)?;
            if self.score(&trial) < self.score(layout) {
                *layout = trial;
            }
        }
        job.poll()
    }

    /// Draws a short unit, favouring the worst, and retunes it with its neighbours, for as long as that lowers the
    /// cost. The layout with the best score on the way is the result.
    fn improve<'a>(&self, best: &mut Layout<'a>, search: &mut LocalSearch<'_, 'a, '_>) -> Result<()> {
        let (mut layout, mut stalled) = (best.clone(), 0);
        while stalled < search.stall_limit && search.has_work_left() {
            search.job.advance(layout.context.work.get() as f64 / search.work as f64)?;
            let (misses, random) = (self.misses(&layout), &mut search.random);
            let mut failing: Vec<_> =
                (0..misses.len()).filter(|&unit| self.is_short(&layout, unit)).collect();
            failing.sort_by(|&a, &b| misses[b].total_cmp(&misses[a]));
            let Some(&short) = failing.get((random.f64().powi(2) * failing.len() as f64) as usize) else {
                break;
            };

            let mut trial = layout.clone();
            let order = self.bundle(&layout, short, random);
            if random.bool() {
                self.rewind(&mut trial, search.start, &order);
            }
            order.iter().flat_map(|&unit| &self.units[unit]).for_each(|&signal| trial.tighten(signal));
            self.sweep(&mut trial, &order, false, search.job)?;
            let loses =
                |(unit, miss): (usize, f64)| search.is_kept[unit] && miss > 0.0 && misses[unit] == 0.0;
            let gain = self.cost(&layout) - self.cost(&trial);
            stalled += 1;
            if gain > 0.0 && !self.misses(&trial).into_iter().enumerate().any(loses) {
                stalled = if gain > MIN_PROGRESS * self.cost(&layout) { 0 } else { stalled };
                layout = trial;
                if self.score(&layout) < self.score(best) {
                    *best = layout.clone();
                }
            }
        }
        Ok(())
    }

    /// Puts as many of `units` as there is room for back to where they were at the start. Tightening alone cannot take
    /// the meanders out of a pair, since it moves one track at a time and keeps it beside its partner.
    fn rewind<'a>(&self, layout: &mut Layout<'a>, start: &Layout<'a>, units: &[usize]) {
        let runs = |unit: usize| self.units[unit].iter().flat_map(|&signal| start.runs_of(signal));
        let mut units = units.to_vec();
        loop {
            let mut trial = layout.clone();
            units
                .iter()
                .flat_map(|&unit| runs(unit))
                .for_each(|run| trial.runs[run] = start.runs[run].clone());
            let count = units.len();
            units.retain(|&unit| trial.fits_as_in(start, runs(unit)));
            if units.len() == count {
                return *layout = trial;
            }
        }
    }

    fn is_short(&self, layout: &Layout, unit: usize) -> bool {
        let is_short = |&signal: &usize| {
            layout.slack(signal, &self.goals[signal]).min.max(layout.skew_slack(signal).min) > 0.0
        };
        self.units[unit].iter().any(is_short)
            && self.units[unit].iter().any(|&signal| !layout.runs_of(signal).is_empty())
    }

    /// Lengthens the units in `order`, one after another.
    fn sweep(&self, layout: &mut Layout, order: &[usize], prefers_wide_gaps: bool, job: &Job) -> Result<()> {
        let mut adjuster = self.adjuster(layout, prefers_wide_gaps);
        // A net that waits for no turn of this sweep must keep what it has.
        for unit in (0..self.units.len()).filter(|unit| !order.contains(unit)) {
            self.units[unit].iter().for_each(|&signal| adjuster.pending[signal] = false);
        }
        for &unit in order {
            job.poll()?;
            adjuster.lengthen(layout, &self.units[unit]);
        }
        Ok(())
    }

    /// The units to tune again for the sake of `short`, in the order of a sweep: across the bus from either side,
    /// or outwards from the short one.
    fn bundle(&self, layout: &Layout, short: usize, random: &mut fastrand::Rng) -> Vec<usize> {
        let (mut bundle, size) = (vec![short], random.usize(2..=self.units.len().clamp(2, MAX_BUNDLE)));
        let mut next = 0;
        while next < bundle.len() && bundle.len() < size {
            let mut neighbours = self.neighbours(layout, bundle[next]);
            neighbours.retain(|unit| !bundle.contains(unit));
            random.shuffle(&mut neighbours);
            bundle.extend(neighbours.into_iter().take(size - bundle.len()));
            next += 1;
        }
        let longest_run = |unit: usize| {
            let runs = layout.runs_of(self.units[unit][0]).map(|run| &layout.runs[run]);
            runs.max_by(|a, b| a.extent.length.total_cmp(&b.extent.length))
        };
        let across =
            longest_run(short).map_or(Point::default(), |run| (run.ends()[1] - run.ends()[0]).normal());
        let across = across * [0.0, 1.0, -1.0][random.usize(0..3)];
        let position = |unit: usize| {
            longest_run(unit).map_or(0.0, |run| {
                let moment = run
                    .segments
                    .iter()
                    .map(|segment| across.dot(segment.a.midpoint(segment.b)) * segment.length());
                moment.sum::<f64>() / run.extent.length + 0.0
            })
        };
        bundle.sort_by(|&a, &b| position(a).total_cmp(&position(b)));
        bundle
    }

    fn neighbours(&self, layout: &Layout, unit: usize) -> Vec<usize> {
        let mut signals = Vec::new();
        for run in self.units[unit].iter().flat_map(|&signal| layout.runs_of(signal)) {
            let reach = NEIGHBOURHOOD * layout.pitch(run);
            for segment in layout.runs[run].segments.iter() {
                layout.collides(run, &segment.chord().grown(reach), |owner| {
                    if let Owner::Run { run, .. } = owner {
                        signals.push(layout.runs[run].signal);
                    }
                    false
                });
            }
        }
        (0..self.units.len()).filter(|&other| signals.contains(&self.units[other][0])).collect()
    }
}
