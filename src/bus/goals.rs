//! The lengths that each net must and should have, once groups and extra lengths are worked in.

use super::Bus;
use super::problem::Net;
use super::rules::Rules;
use crate::meander::Window;

/// The lengths that a wire must have, and those that it should have. They are in the router's units, and leave out
/// the net's extra length.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub bounds: Window,
    /// The part of the bounds that is nearest to the length that the net aims for.
    pub target: Window,
}

/// Which of a net's two windows to work towards.
pub(super) type Aim = fn(&Goal) -> Window;
pub(super) const TARGET: Aim = |goal| goal.target;
pub(super) const BOUNDS: Aim = |goal| goal.bounds;

/// The length that each group is matched to: the most that any of its nets needs, given the shortest wires,
/// but no more than all of them can come within the tolerance of.
pub(super) fn matched_lengths<'a>(bus: &Bus, shortest: impl Iterator<Item = (&'a Net, f64)>) -> Vec<f64> {
    let mut limits = vec![(0.0_f64, f64::INFINITY); bus.tolerances.len()];
    for (net, length) in shortest {
        let Some(group) = net.group else { continue };
        let ((needed, allowed), tolerance) = (&mut limits[group], bus.tolerances[group]);
        let length = length + net.extra;
        // A wire on a grid may not be able to have exactly its least length.
        let play = if bus.track.is_none() && net.min > length { tolerance } else { 0.0 };
        *needed = needed.max(length).max(net.min + play).max(net.target.unwrap_or(0.0));
        *allowed = allowed.min(net.max + tolerance);
    }
    limits.into_iter().map(|(needed, allowed)| needed.min(allowed)).collect()
}

/// A net's bounds, narrowed by its group, in the user's units and with its extra length.
pub(super) fn bounds(bus: &Bus, net: &Net, matched: &[f64]) -> Window {
    match net.group {
        Some(group) => Window {
            min: net.min.max(matched[group] - bus.tolerances[group]),
            max: net.max.min(matched[group]),
        },
        None => Window { min: net.min, max: net.max },
    }
}

impl Goal {
    pub fn new(bus: &Bus, net: &Net, shortest: f64, matched: &[f64], rules: &Rules) -> Self {
        let units = |length: f64| (length - net.extra) * rules.scale;
        let Window { min, max } = bounds(bus, net, matched);
        let rounding = 0.6 * bus.rounding() * rules.scale;
        let bounds = Window { min: units(min) - rounding, max: units(max) + rounding };
        // Nanometres can hit any length, so there a matched net that must meander aims for no skew at all.
        let target =
            net.target.or(net.group.filter(|_| !rules.in_cells && shortest < bounds.min).map(|_| max));
        let target = match target {
            Some(target) => {
                let near = match (rules.in_cells, rules.diagonals) {
                    (true, false) => 1.0,
                    (true, true) => 0.25,
                    (false, _) => 10.0,
                };
                let target = units(target.max(min).min(max));
                Window { min: bounds.min.max(target - near), max: bounds.max.min(target + near) }
            }
            None => bounds,
        };
        Self { bounds, target }
    }
}
