//! How far some lengths are from meeting the rules themselves. Tuning aims at windows instead, and a window that cannot
//! be reached may lead it away from a rule that was met.

use super::layout::Layout;
use crate::pcb::measure::Extent;
use crate::pcb::task::{Constraint, Task};

/// Each signal's length and delay, unless it is open.
pub(super) struct Extents(Vec<Option<Extent>>);

/// Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Verdict {
    failing_signals: usize,
    failing_rules: usize,
    /// The sum of the squares of the misses, each in its rule's unit.
    cost: f64,
}

impl Extents {
    pub fn of(layout: &Layout) -> Self {
        let signals = layout.context.signals.iter().enumerate();
        Self(signals.map(|(signal, parts)| parts.fixed.map(|_| layout.extent(signal))).collect())
    }

    /// The signals that miss a rule, each with its miss.
    pub fn misses(&self, rule: &Constraint) -> impl Iterator<Item = (usize, f64)> {
        let misses = rule.misses(|signal| self.0[signal].map(|extent| extent[rule.metric]));
        misses.map(|(signal, miss)| (signal, miss.abs() / rule.metric.scale()))
    }

    pub fn verdict(&self, task: &Task) -> Verdict {
        let (mut fails, mut cost) = (vec![false; self.0.len()], 0.0);
        for (signal, miss) in task.constraints.iter().flat_map(|rule| self.misses(rule)) {
            fails[signal] = true;
            cost += miss * miss;
        }
        Verdict {
            failing_signals: fails.into_iter().filter(|&fails| fails).count(),
            failing_rules: task.constraints.iter().filter(|rule| self.misses(rule).next().is_some()).count(),
            cost,
        }
    }
}
