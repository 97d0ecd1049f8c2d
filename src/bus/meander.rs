//! Lengthens a base path by swinging from side to side of its corridor.
//!
//! A step's *extent* runs from the leftmost to the rightmost x that a meander may reach there. Dynamic programming
//! finds the longest serpentine that moves between the base path and the ends of the extents. The stretch of it that
//! gains enough length with the fewest bends is spliced into the base path, and its turns are drawn in to remove the
//! excess. Each of these passes is linear in the rows.
//!
//! Every sideways run of the serpentine pays a penalty, so a high penalty gives a few long arms. Lengths here are
//! *square* lengths, which are measured before chamfering.

use std::collections::VecDeque;

use super::corridor::Corridor;
use super::path::{Path, Step};
use super::span::{FAR, Span};
use crate::meander::{CHAMFER_SAVING, SLANT_COST};

/// What shape of meander to prefer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Few long arms, where the corridor is widest.
    Wide,
    /// Many short arms along the left side, which leave an even strip free on the right.
    Flat,
}

impl Corridor<'_> {
    /// A path that follows `base` but for one meander, with a square length of `goal` or as little more as
    /// the units allow. Up to `slack` more is as good.
    pub fn meander(&self, base: &Path, goal: f64, slack: f64, shape: Shape) -> Option<Path> {
        let missing = goal - base.square_length(self.rules);
        if missing <= 0.0 {
            return Some(base.clone());
        }
        let mut extents = self.extents(base);
        let path = self.meander_between(&extents, base, missing, shape)?;
        if !self.rules.diagonals || path.square_length(self.rules) <= goal + slack {
            return Some(path);
        }
        // What a meander gains by replacing diagonals cannot be trimmed away, so try sparing them.
        for (extent, _) in extents.iter_mut().zip(&base.0).filter(|(_, step)| step.slant() != 0) {
            *extent = Span::EMPTY;
        }
        let spared = self.meander_between(&extents, base, missing, shape);
        spared.or_else(|| self.square_off(base, (missing / CHAMFER_SAVING).ceil() as i64)).or(Some(path))
    }

    /// `base`, with `total` units of its diagonals made into right angles.
    pub fn square_off(&self, base: &Path, mut total: i64) -> Option<Path> {
        let mut path = base.clone();
        for (step, portal) in path.0.iter_mut().zip(&self.portals).rev() {
            let less = step.slant().clamp(-total, total);
            let squared = Step { to: step.to - less, ..*step };
            if less != 0 && portal.allows(squared) {
                (*step, total) = (squared, total - less.abs());
            }
        }
        (total == 0).then_some(path)
    }

    /// `base` with one meander between `extents` that gains `missing`. A wide one halves the penalty for a run until
    /// the gain is enough, and a flat one widens its arms until then.
    fn meander_between(&self, extents: &[Span], base: &Path, missing: f64, shape: Shape) -> Option<Path> {
        let widths = || extents.iter().map(|extent| extent.width());
        let widest = widths().max()?;
        let attempt = |extents: &[Span], penalty| match (self.cancelled)() {
            true => None,
            false => self.splice(base, &self.serpentine(base, extents, penalty), missing),
        };
        let mut path = match shape {
            Shape::Wide => {
                let penalties = std::iter::successors(Some(widest / 2), |&penalty| {
                    (penalty >= self.rules.spacing).then_some(penalty / 2)
                });
                let is_feasible = |&penalty: &i64| {
                    penalty < self.rules.spacing
                        || widths().filter(|&width| width > penalty).sum::<i64>() as f64 >= missing
                };
                penalties.filter(is_feasible).find_map(|penalty| attempt(extents, penalty))
            }
            Shape::Flat => {
                let mut arm =
                    least(widest, |arm| widths().map(|width| width.min(arm)).sum::<i64>() as f64 >= missing);
                loop {
                    let narrowed: Vec<_> = extents
                        .iter()
                        .map(|extent| Span { lo: extent.lo, hi: extent.hi.min(extent.lo + arm) })
                        .collect();
                    match attempt(&narrowed, 0) {
                        None if arm < widest => arm += 1 + arm / 6,
                        outcome => break outcome,
                    }
                }
            }
        }?;
        let excess = path.square_length(self.rules) - base.square_length(self.rules) - missing;
        self.trim(&mut path, (excess / 2.0) as i64);
        Some(path)
    }

    /// The longest path that meanders about `base` can give.
    pub fn longest(&self, base: &Path) -> Path {
        self.serpentine(base, &self.extents(base), 0)
    }

    /// The outermost vertical steps that a meander may take.
    fn extents(&self, base: &Path) -> Vec<Span> {
        let limit = self.rules.arm_limit;
        let extent = |(vertical, x): (Span, i64)| {
            let lo = (x - limit / 2).min(vertical.hi - limit).max(vertical.lo);
            Span { lo, hi: vertical.hi.min(lo + limit) }
        };
        self.portals.iter().zip(&base.0).map(|(portal, step)| extent((portal.vertical, step.to))).collect()
    }

    /// Chooses for each step between the base path and the two ends of its extent, so that the path is longest after
    /// paying `penalty` for each run.
    fn serpentine(&self, base: &Path, extents: &[Span], penalty: i64) -> Path {
        /// Scores are in such parts of a unit, so that they can tell diagonals and break ties.
        const PARTS: i64 = 32;
        const IMPOSSIBLE: i64 = -FAR * FAR.isqrt();
        let penalty = PARTS * (penalty + (2.0 * CHAMFER_SAVING * self.rules.chamfer as f64) as i64) + 1;
        let choices = |index: usize| {
            [base.0[index], Step::vertical(extents[index].lo), Step::vertical(extents[index].hi)]
        };
        // In millimetres, a run of under an eighth of the pitch would be a jog that gains next to nothing.
        let least_run = self.rules.spacing / 8;
        let mut parents = vec![[0u8; 3]; extents.len()];
        let mut scores = [0, IMPOSSIBLE, IMPOSSIBLE];
        for index in 1..extents.len() {
            let (above, below) = (choices(index - 1), choices(index));
            let slants = above[0].slant() != 0 || below[0].slant() != 0;
            let mut next = [IMPOSSIBLE; 3];
            for to in 0..3 {
                for from in 0..3 {
                    let run = above[from].run_to(below[to]).abs();
                    let barred = from + to > 0
                        && (run > self.rules.arm_limit
                            || (1..least_run).contains(&run)
                            || (slants && !above[from].joins(below[to])));
                    let score = if barred {
                        IMPOSSIBLE
                    } else {
                        scores[from] + PARTS * run - penalty * i64::from(run > 0)
                    };
                    if score > next[to] {
                        (next[to], parents[index][to]) = (score, from as u8);
                    }
                }
            }
            next[0] += (SLANT_COST * PARTS as f64) as i64 * below[0].slant().abs();
            scores = if extents[index].is_empty() { [next[0], IMPOSSIBLE, IMPOSSIBLE] } else { next };
        }
        let (mut path, mut choice) = (base.clone(), 0);
        for index in (0..extents.len()).rev() {
            path.0[index] = choices(index)[choice];
            choice = usize::from(parents[index][choice]);
        }
        path
    }

    /// Puts into `base` the stretch of `serpentine` that gains `missing` with the fewest bends.
    fn splice(&self, base: &Path, serpentine: &Path, missing: f64) -> Option<Path> {
        /// A step at which the meander could begin.
        struct Start {
            index: usize,
            /// What a meander from here gains, less what the serpentine has gained up to here.
            gain: f64,
            runs: i64,
        }
        // A run along a pins' row saves a bend, but on a board the pads would rather have it further off.
        let at_pins = |touches: bool| i64::from(touches) * if self.rules.in_cells { -1 } else { 1 };
        let run = |above: Step, below: Step| above.run_to(below).abs() as f64;
        let crosses = |above: Step, below: Step| {
            above.joins(below) && above.run_to(below).abs() <= self.rules.arm_limit
        };
        // A sliding window over the steps. `starts` is a monotonic queue, in which the gain falls from front to back.
        let (mut starts, mut best) = (VecDeque::<Start>::new(), None);
        let (mut gained, mut runs) = (0.0, 0);
        for index in 1..base.0.len() - 1 {
            let ([before, own, after], [last, step]) = (
                [base.0[index - 1], base.0[index], base.0[index + 1]],
                [serpentine.0[index - 1], serpentine.0[index]],
            );
            gained += run(last, step) - run(before, own);
            runs += i64::from(last.run_to(step) != 0);
            if crosses(before, step) {
                let gain = run(before, step) - run(before, own) - gained;
                while starts.back().is_some_and(|start| start.gain <= gain) {
                    starts.pop_back();
                }
                starts.push_back(Start { index, gain, runs });
            }
            gained += SLANT_COST * (step.slant().abs() - own.slant().abs()) as f64;
            let closing = gained + run(step, after) - run(own, after);
            while let Some(start) =
                starts.front().filter(|start| crosses(step, after) && start.gain + closing >= missing)
            {
                let bends =
                    2 * (runs - start.runs) + at_pins(start.index == 1) + at_pins(index + 2 == base.0.len());
                if best.as_ref().is_none_or(|&(fewest, _)| bends < fewest) {
                    best = Some((bends, start.index..index + 1));
                }
                starts.pop_front();
            }
        }
        let (_, stretch) = best?;
        let mut path = base.clone();
        path.0[stretch.clone()].copy_from_slice(&serpentine.0[stretch]);
        Some(path)
    }

    /// Draws the path's turns in by `total` units in all: evenly as far as that goes, and the right ones first.
    fn trim(&self, path: &mut Path, mut total: i64) {
        for way in [1, -1] {
            if total == 0 {
                return;
            }
            let turns = turns(path, way);
            let even = total / turns.len().max(1) as i64;
            for share in [even, FAR] {
                for turn in turns.iter().rev() {
                    if share.min(total) == 0 {
                        break;
                    }
                    let x = path.0[turn.start].to;
                    let allowed = self.portals[turn.clone()]
                        .iter()
                        .fold(Span::ALL, |all, portal| all.meet(portal.vertical));
                    let arms = [path.0[turn.start - 1].to, path.0[turn.end].from].map(|end| way * (x - end));
                    let moved = allowed.nearest(x - way * share.min(total).min(arms[0]).min(arms[1]).max(0));
                    path.0[turn.clone()].fill(Step::vertical(moved));
                    total -= (x - moved).abs();
                }
            }
        }
    }
}

/// The vertical stretches at which a path turns back from the right (`way` 1) or from the left (-1).
fn turns(path: &Path, way: i64) -> Vec<std::ops::Range<usize>> {
    let (mut turns, mut start) = (Vec::new(), None);
    for (index, pair) in path.0.windows(2).enumerate() {
        let run = way * pair[0].run_to(pair[1]);
        if run < 0 {
            turns.extend(start.map(|start| start..index + 1));
        }
        if run != 0 || pair[1].slant() != 0 {
            start = (run > 0 && pair[1].slant() == 0).then_some(index + 1);
        }
    }
    turns
}

/// The least number up to `most` that is `enough`, or `most`.
fn least(most: i64, enough: impl Fn(i64) -> bool) -> i64 {
    let (mut lacking, mut found) = (0, most);
    while found - lacking > 1 {
        let middle = lacking.midpoint(found);
        *(if enough(middle) { &mut found } else { &mut lacking }) = middle;
    }
    found
}
