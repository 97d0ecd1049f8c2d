//! Brings a path's length into a window, however narrow.

use super::corridor::Corridor;
use super::meander::Shape;
use super::path::{Path, Step};
use crate::meander::{CHAMFER_SAVING, SLANT_COST, Window};

/// With this many diagonal steps to choose from, the lengths on a grid are under a tenth of a cell apart.
const MAX_DIAGONALS: usize = 40;

impl Corridor<'_> {
    /// `base`, lengthened into `window` if it is too short.
    pub fn tune(&self, base: Path, window: Window, shape: Shape) -> Option<Path> {
        let length = base.length(self.rules);
        if length >= window.min {
            return (length <= window.max).then_some(base);
        }
        let path = self.lengthen(&base, window, shape)?;
        let length = path.length(self.rules);
        if window.contains(length) {
            return Some(path);
        }
        match (self.rules.in_cells && self.rules.diagonals, self.rules.chamfer) {
            (false, _) => None,
            (true, 0) => self
                .tune_by_cuts(&base, length, window, shape)
                .or_else(|| self.tune_by_squaring(&base, window, shape)),
            (true, _) => self.tune_by_bumps(&base, window, shape),
        }
    }

    /// Meanders to the window's lower end, making up for what chamfers will take away.
    fn lengthen(&self, base: &Path, window: Window, shape: Shape) -> Option<Path> {
        const TRIES: usize = 40;
        /// Nanometres to keep from the bound, so that a tool which rounds differently agrees.
        const MARGIN: f64 = 1000.0;
        let margin = if self.rules.in_cells {
            0.0
        } else {
            ((window.max - window.min) / 2.0 - 1.0).clamp(0.0, MARGIN)
        };
        let (goal, slack) = (window.min + margin, window.max - window.min - margin);
        let still_needs = |path: &Path| path.square_length(self.rules) + goal - path.length(self.rules);
        if self.rules.chamfer == 0 {
            return self.meander(base, goal, slack, shape);
        }
        let mut path = self.meander(base, still_needs(base), slack, shape)?;
        for _ in 0..TRIES {
            let length = path.length(self.rules);
            if length >= goal - margin / 2.0 && (length <= window.max || self.rules.in_cells) {
                break;
            }
            path = self.meander(base, still_needs(&path), slack, shape)?;
        }
        Some(path)
    }

    /// With every corner cut already, only bumps are left to tune by.
    fn tune_by_bumps(&self, base: &Path, window: Window, shape: Shape) -> Option<Path> {
        for bumps in 1..=MAX_DIAGONALS / 2 {
            let added = 2.0 * SLANT_COST * bumps as f64;
            let rest = Window { min: window.min - added, max: window.max - added };
            let mut path = self.lengthen(base, rest, shape)?;
            self.add_bumps(&mut path, bumps);
            if window.contains(path.length(self.rules)) {
                return Some(path);
            }
        }
        None
    }

    /// Loops change a length by twos. Each corner cut takes 2 − √2 away, and a bump is a loop with two
    /// corners cut; so this looks for the fewest cuts that bring some number of loops into the window.
    fn tune_by_cuts(&self, base: &Path, looped: f64, window: Window, shape: Shape) -> Option<Path> {
        (1..=MAX_DIAGONALS).find_map(|cuts| {
            let saved = CHAMFER_SAVING * cuts as f64;
            let uncut = looped + 2.0 * ((window.min + saved - looped) / 2.0).ceil();
            if !window.contains(uncut - saved) {
                return None;
            }
            (0..=cuts / 2).find_map(|bumps| {
                let goal = uncut - 2.0 * bumps as f64;
                let mut path = self.lengthen(base, Window { min: goal - 1e-3, max: goal + 1e-3 }, shape)?;
                self.cut_corners(&mut path, cuts - 2 * bumps);
                self.add_bumps(&mut path, bumps);
                window.contains(path.length(self.rules)).then_some(path)
            })
        })
    }

    /// The reverse, for a base path that is mostly diagonal: each step made square adds 2 − √2.
    fn tune_by_squaring(&self, base: &Path, window: Window, shape: Shape) -> Option<Path> {
        let bases = (1..=MAX_DIAGONALS as i64).map_while(|steps| self.square_off(base, steps));
        let in_step =
            |base: &Path| (window.max - base.length(self.rules)).rem_euclid(2.0) <= window.max - window.min;
        let mut paths = bases.filter(in_step).filter_map(|base| self.lengthen(&base, window, shape));
        paths.find(|path| window.contains(path.length(self.rules)))
    }

    fn cut_corners(&self, path: &mut Path, mut count: usize) {
        for index in 1..path.0.len() - 1 {
            let (above, step, below) = (path.0[index - 1], path.0[index], path.0[index + 1]);
            let cuts = [
                Step { from: step.from - above.run_to(step).signum(), ..step },
                Step { to: step.to + step.run_to(below).signum(), ..step },
            ];
            if count > 0
                && step.slant() == 0
                && cuts.iter().any(|&cut| cut != step && self.replace(path, index, &[cut]))
            {
                count -= 1;
            }
        }
    }

    fn add_bumps(&self, path: &mut Path, mut count: usize) {
        for index in 1..path.0.len().saturating_sub(3) {
            let x = path.0[index].from;
            let bump = |out| [Step { from: x, to: out }, Step::vertical(out), Step { from: out, to: x }];
            let straight = path.0[index..index + 3] == [Step::vertical(x); 3];
            if count > 0
                && straight
                && [x - 1, x + 1].iter().any(|&out| self.replace(path, index, &bump(out)))
            {
                count -= 1;
            }
        }
    }

    /// Puts `steps` in from `start` on, if they fit.
    fn replace(&self, path: &mut Path, start: usize, steps: &[Step]) -> bool {
        let end = start + steps.len();
        let fits = self.portals[start..end].iter().zip(steps).all(|(portal, &step)| portal.allows(step))
            && path.0[start - 1].joins(steps[0])
            && steps[steps.len() - 1].joins(path.0[end]);
        if fits {
            path.0[start..end].copy_from_slice(steps);
        }
        fits
    }
}
