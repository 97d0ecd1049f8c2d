//! Base paths, which have no meanders: the shortest through a corridor, and those that hug its left side.

use super::corridor::{Corridor, Portal};
use super::path::{Path, Step};
use super::span::FAR;

/// Which of the many short paths to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Moves aside as early as it can, at 45° if that is allowed. Such paths do not get in one another's way.
    Early,
    /// Keeps straight for as long as it can, then moves aside as far as it can, at right angles.
    FewBends,
}

impl Corridor<'_> {
    /// A short path through the corridor. A pass from the bottom up finds the x that each step should aim for, and a
    /// pass from the top down takes the steps.
    pub fn shortest(&self, style: Style) -> Option<Path> {
        // Where each step should end, so as to leave the least to do below it.
        let mut goals = vec![0; self.portals.len()];
        let mut goal = 0;
        for (portal, slot) in self.portals.iter().zip(&mut goals).rev() {
            let (entries, exits) = if self.rules.diagonals {
                (portal.entries(), portal.exits())
            } else {
                (portal.vertical, portal.vertical)
            };
            *slot = exits.nearest(goal);
            goal = entries.nearest(*slot);
        }
        self.walk(|index, portal, last| {
            let (x, goal) = (last.to, goals[index]);
            let waits =
                if style == Style::Early { self.rules.diagonals } else { portal.vertical.contains(x) };
            let vertical = Step::vertical(portal.vertical.nearest(if waits { x } else { goal }));
            if !self.rules.diagonals
                || (style == Style::FewBends && portal.allows(vertical) && last.joins(vertical))
            {
                return Some(vertical);
            }
            // Ground gained at 45° costs less than it saves later, and ground gained along a row costs more.
            let cost = |step: &Step| {
                10 * last.run_to(*step).abs() + 4 * step.slant().abs() + 9 * (goal - step.to).abs()
            };
            let steps =
                [vertical, Step { from: x, to: goal }, diagonal(portal, -1, x), diagonal(portal, 1, x)];
            steps.into_iter().filter(|&step| portal.allows(step) && last.joins(step)).min_by_key(cost)
        })
    }

    pub fn leftmost(&self, slanting: bool) -> Option<Path> {
        self.follow(|_| -FAR, slanting)
    }

    /// The path whose steps come nearest to `guide`, which gives twice the x of each step's middle.
    pub fn follow(&self, guide: impl Fn(usize) -> i64, slanting: bool) -> Option<Path> {
        self.walk(|index, portal, last| {
            let middle = guide(index);
            let start = |way: i64| (middle - way * portal.drop).div_euclid(2);
            let vertical = Step::vertical(portal.vertical.nearest(match last.slant() {
                0 => start(0),
                ..0 => start(0).min(last.to),
                1.. => start(0).max(last.to),
            }));
            if !self.rules.diagonals || (!slanting && portal.allows(vertical) && last.joins(vertical)) {
                return Some(vertical);
            }
            let steps = [
                vertical,
                diagonal(portal, -1, start(-1).min(last.to)),
                diagonal(portal, 1, start(1).max(last.to)),
            ];
            let possible = steps.into_iter().filter(|&step| portal.allows(step) && last.joins(step));
            possible.min_by_key(|step| (step.middle() - middle).abs())
        })
    }

    /// Hugs the left side as closely as a length of `most` allows. To save bends it runs straight for up to
    /// `cap` rows where the side falls away.
    pub fn packed_left(&self, most: f64, cap: usize) -> Option<Path> {
        let leftmost = self.leftmost(true)?;
        let side = straightened(&leftmost, cap);
        let fits = |path: &Path| path.length(self.rules) <= most;
        if let Some(path) = self.follow(|index| side[index], true).filter(fits) {
            return Some(path);
        }
        let shortest = self.shortest(Style::Early).filter(fits)?;
        let middles = || shortest.0.iter().map(|step| step.middle());
        let deepest = middles().zip(&side).map(|(middle, side)| (middle - side) / 2).max()?;
        let (mut best, mut fitting, mut too_deep) = (None, 0, deepest + 1);
        while too_deep - fitting > 1.max(self.rules.spacing / 8) {
            let depth = fitting.midpoint(too_deep);
            match self
                .follow(|index| side[index].max(shortest.0[index].middle() - 2 * depth), true)
                .filter(fits)
            {
                Some(path) => (best, fitting) = (Some(path), depth),
                None => too_deep = depth,
            }
        }
        best.or(Some(shortest))
    }

    fn walk(&self, choose: impl Fn(usize, &Portal, Step) -> Option<Step>) -> Option<Path> {
        let mut last = Step::vertical(self.portals[0].vertical.lo);
        let mut steps = Vec::with_capacity(self.portals.len());
        steps.push(last);
        for (index, portal) in self.portals.iter().enumerate().skip(1) {
            last = choose(index, portal, last)?;
            steps.push(last);
        }
        Some(Path(steps))
    }
}

/// The diagonal step through `portal` that starts nearest to `x`.
fn diagonal(portal: &Portal, way: i64, x: i64) -> Step {
    let from = portal.diagonal(way).nearest(x);
    Step { from, to: from + way * portal.drop }
}

/// The middles of a path's steps, with its stairs merged into straight stretches of `cap` rows that lie to their right.
fn straightened(path: &Path, cap: usize) -> Vec<i64> {
    let mut middles: Vec<_> = path.0.iter().map(|step| step.middle()).collect();
    let (mut start, end) = (1, middles.len() - 1);
    while start < end {
        let vertical = |&index: &usize| path.0[index].slant() == 0;
        let level =
            (start..end).take(cap).take_while(vertical).map(|index| middles[index]).max().unwrap_or(-FAR);
        let mut wasted = 0;
        let stretch = (start..end).take_while(vertical).take_while(|&index| {
            wasted += usize::from(middles[index] < level);
            middles[index] <= level && wasted < cap
        });
        let rows = stretch.count();
        middles[start..start + rows].fill(level);
        start += rows.max(1);
    }
    middles
}
