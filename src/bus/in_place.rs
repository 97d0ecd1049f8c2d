//! Reroutes each net in the room that its neighbours leave as they lie.

use super::base_path::Style;
use super::channel::SideChoice;
use super::goals::{BOUNDS, Goal};
use super::layout::{Layout, Route};
use super::meander::Shape;
use super::path::Path;
use crate::error::Result;
use crate::job::Job;
use crate::meander::Window;
use crate::options::common::Effort;

impl Layout<'_> {
    /// Lets each net meander towards its target, if it has the room.
    pub fn meander_in_place(&mut self, job: &Job) -> Result<()> {
        for index in self.order(true) {
            job.advance(index as f64 / self.routes.len() as f64)?;
            let Route { goal, length, .. } = self.routes[index];
            if !goal.target.contains(length) {
                let path = self.fewest_bends(index, goal.target, &[Style::Early]);
                path.into_iter().for_each(|path| self.replace(index, path));
            }
        }
        Ok(())
    }

    /// Takes out the bends that packing has left, and moves lengths towards their targets.
    pub fn tidy(&mut self, job: &Job) -> Result<()> {
        let sweeps = match job.options.common.effort {
            Effort::Fast => 1,
            Effort::Balanced => 2,
            Effort::Best => 8,
        };
        let styles: &[Style] = match (self.rules.diagonals, self.rules.in_cells) {
            (false, _) => &[Style::FewBends],
            (true, true) => &[Style::Early, Style::FewBends],
            // On a board, a diagonal is worth more than the bend that a right angle would save.
            (true, false) => &[Style::Early],
        };
        for sweep in (0..sweeps).take_while(|_| !job.out_of_time()) {
            for index in self.order(sweep % 2 == 1) {
                job.advance(sweep as f64 / sweeps as f64)?;
                if !self.meets_constraints(index, BOUNDS) {
                    self.shorten(index, false);
                }
                let route = &self.routes[index];
                let Goal { bounds, target } = route.goal;
                let path = self.fewest_bends(index, target, styles).or_else(|| {
                    match target.contains(route.length) {
                        true => None,
                        false => self.fewest_bends(index, bounds, styles),
                    }
                });
                let cost =
                    |path: &Path, length| (bounds.miss(length), target.miss(length), path.bends(self.rules));
                let better =
                    |path: &Path| cost(path, path.length(self.rules)) < cost(&route.path, route.length);
                if let Some(path) = path.filter(better) {
                    self.replace(index, path);
                }
            }
        }
        Ok(())
    }

    /// Brings a net as near to its target as the room that the others have left allows. Returns whether it has
    /// room to be too long.
    pub fn bring_nearest(&mut self, index: usize) -> bool {
        let route = &self.routes[index];
        let Goal { bounds, target } = route.goal;
        let (mut paths, mut has_room) = (Vec::new(), false);
        let under = Window { min: target.min - 2.0, max: target.min };
        let over = Window { min: target.min, max: bounds.max };
        for corridor in self.channel(index).corridors(&choices(&route.path)) {
            let Some(base) = corridor.shortest(Style::Early) else { continue };
            let longest = corridor.longest(&base);
            has_room |= longest.length(self.rules) > bounds.max;
            paths.extend(corridor.tune(base.clone(), under, Shape::Wide));
            paths.extend(corridor.tune(base.clone(), over, Shape::Wide));
            paths.extend([base, longest]);
        }
        // A net that could be short enough must not be called too long.
        let distance = |length: f64| (length > bounds.max, bounds.miss(length), target.miss(length));
        for path in paths {
            if distance(path.length(self.rules)) < distance(self.routes[index].length) {
                self.replace(index, path);
            }
        }
        has_room
    }

    /// The path in `window` with the fewest bends.
    fn fewest_bends(&self, index: usize, window: Window, styles: &[Style]) -> Option<Path> {
        let choices = choices(&self.routes[index].path);
        let channel = self.channel(index);
        let paths = channel.corridors(&choices).flat_map(|corridor| {
            styles
                .iter()
                .filter_map(move |&style| corridor.tune(corridor.shortest(style)?, window, Shape::Wide))
        });
        paths.min_by_key(|path| path.bends(self.rules))
    }
}

/// The ways past obstacles that are worth trying in place of `path`.
fn choices(path: &Path) -> [SideChoice<'_>; 3] {
    [SideChoice::Like(path), SideChoice::Shortest, SideChoice::Widest]
}
