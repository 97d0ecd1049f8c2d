//! Moves free room across the bus, by packing the wires to one side.

use super::base_path::Style;
use super::channel::SideChoice;
use super::corridor::Corridor;
use super::goals::{Aim, BOUNDS, TARGET};
use super::layout::{Layout, Route};
use super::meander::Shape;
use super::path::Path;
use crate::error::Result;
use crate::job::Job;
use crate::meander::Window;
use crate::options::common::Effort;

/// How one sweep packs the wires.
#[derive(Clone, Copy)]
struct Packing {
    leftwards: bool,
    shape: Shape,
    /// The bend cap: the most rows for which a wire runs straight to save a bend.
    cap: usize,
}

impl Layout<'_> {
    /// Packs the wires to one side and then the other. The room that this frees travels across the bus ahead
    /// of the sweep, and each net that lacks room takes its share as it passes. A net that still fails takes
    /// none, and one that is in its window never leaves it.
    pub fn make_room(&mut self, aim: Aim, job: &Job) -> Result<()> {
        let (max_sweeps, stall_limit) = match job.options.common.effort {
            Effort::Fast => (4, 4),
            Effort::Balanced => (24, 6),
            Effort::Best => (200, 24),
        };
        let mut unmet = self.unmet(aim);
        if unmet == 0 {
            return Ok(());
        }
        let (mut best, mut fewest, mut last_gain) = (self.routes.clone(), unmet, 0);
        for sweep in 0..max_sweeps {
            if sweep >= last_gain + stall_limit || job.out_of_time() {
                break;
            }
            let packing = self.packing(sweep, job);
            for index in self.order(packing.leftwards) {
                job.advance(sweep as f64 / max_sweeps as f64)?;
                let was_met = self.meets_constraints(index, aim);
                self.pack(index, aim, packing);
                unmet -= usize::from(!was_met && self.meets_constraints(index, aim));
                if unmet == 0 {
                    return Ok(());
                }
            }
            if unmet < fewest {
                best.clone_from(&self.routes);
                (fewest, last_gain) = (unmet, sweep + 1);
            }
        }
        self.routes = best;
        Ok(())
    }

    /// Hands what room is left, from either side, to the nets that are within bounds but short of a target.
    pub fn approach_targets(&mut self, job: &Job) -> Result<()> {
        let shortfall = |routes: &[Route]| -> f64 {
            let within_bounds = routes.iter().filter(|route| route.goal.bounds.contains(route.length));
            within_bounds.map(|route| route.goal.target.miss(route.length)).sum()
        };
        for leftwards in [true, false] {
            if shortfall(&self.routes) == 0.0 || job.out_of_time() {
                break;
            }
            let before = self.routes.clone();
            for index in self.order(leftwards) {
                job.poll()?;
                if self.meets_constraints(index, TARGET) {
                    self.pack(index, TARGET, Packing { leftwards, shape: Shape::Flat, cap: 1 });
                } else if self.meets_constraints(index, BOUNDS) {
                    self.bring_nearest(index);
                }
            }
            if shortfall(&self.routes) >= shortfall(&before) {
                self.routes = before;
            }
        }
        Ok(())
    }

    /// Has each net spend its spare length to hug its left neighbour.
    pub fn bundle(&mut self, job: &Job) -> Result<()> {
        let packing = Packing { shape: Shape::Flat, ..self.packing(0, job) };
        for index in self.order(true) {
            job.poll()?;
            let aim = if self.meets_constraints(index, TARGET) { TARGET } else { BOUNDS };
            if self.meets_constraints(index, aim) {
                self.pack(index, aim, packing);
            }
        }
        Ok(())
    }

    fn unmet(&self, aim: Aim) -> usize {
        self.order(true).filter(|&index| !self.meets_constraints(index, aim)).count()
    }

    /// Early sweeps save bends, and later ones room.
    fn packing(&self, sweep: usize, job: &Job) -> Packing {
        let usual_cap = (3 + self.rules.rows.len() / 10).min(5);
        let cap =
            job.options.bus.bend_cap.map_or(if sweep < 2 { usual_cap } else { 1 }, |cap| cap.max(1) as usize);
        let shape = if sweep < 2 || sweep % 5 == 4 { Shape::Wide } else { Shape::Flat };
        Packing { leftwards: sweep.is_multiple_of(2), shape, cap }
    }

    /// Reroutes a net as far to one side as it can go with a length in its window. A net that was outside its window
    /// and still cannot reach it is packed without a meander, so that it leaves its room to the others.
    fn pack(&mut self, index: usize, aim: Aim, packing: Packing) {
        let route = &self.routes[index];
        let outermost = if packing.leftwards { SideChoice::Leftmost } else { SideChoice::Rightmost };
        let choices = [outermost, SideChoice::Like(&route.path), SideChoice::Widest, SideChoice::Shortest];
        let channel = self.channel(index);
        let packed = |choices: &[SideChoice], window: Window| {
            channel.corridors(choices).find_map(|corridor| {
                towards_side(corridor, packing.leftwards, |corridor| {
                    let tuned =
                        |most| corridor.tune(corridor.packed_left(most, packing.cap)?, window, packing.shape);
                    tuned(window.max)
                        .or_else(|| corridor.tune(corridor.shortest(Style::Early)?, window, packing.shape))
                })
            })
        };
        let mut path = packed(&choices, aim(&route.goal));
        if path.is_none() && !self.meets_constraints(index, aim) {
            path = packed(&choices[..2], Window { min: 0.0, max: f64::INFINITY });
        }
        if let Some(path) = path {
            self.replace(index, path);
        }
    }
}

/// Runs `route`, which packs to the left, on the corridor or on its mirror image.
fn towards_side(
    mut corridor: Corridor,
    leftwards: bool,
    route: impl Fn(&Corridor) -> Option<Path>,
) -> Option<Path> {
    if leftwards {
        return route(&corridor);
    }
    corridor.mirror();
    let mut path = route(&corridor)?;
    path.mirror();
    Some(path)
}
