//! Turns the rules, which relate nets to one another, into a window for each net.
//!
//! First the length that each group is matched to is chosen, which is its reference length. It is the one that most of
//! its nets already meet, if a third of them do and all can be made that short. Then the planned lengths are raised
//! until every rule holds at once. That is the least solution of a system of difference constraints, found as in the
//! Bellman-Ford algorithm. A net that is already within its window is planned to keep its length.

use super::layout::Layout;
use crate::geometry::MM;
use crate::meander::Window;
use crate::pcb::measure::Extent;
use crate::pcb::rules::Metric;
use crate::pcb::task::{Constraint, MatchTo};

/// How far into its window a net that has to change is brought, in nanometres, if the window is wide enough.
pub(super) const MARGIN: f64 = 0.05 * MM;
/// The share of its group's tolerance that a strobe may use, if it has to change too.
const STROBE_PLAY: f64 = 0.2;
const METRICS: [Metric; 2] = [Metric::Length, Metric::Delay];

/// The windows of a signal's length and of its delay. Its pair's skew is no part of them.
#[derive(Clone, Copy)]
pub(super) struct Goal([Window; 2]);

impl Layout<'_> {
    /// What a nanometre more of a signal's tracks adds.
    pub fn rate(&self, signal: usize, metric: Metric) -> f64 {
        let tracks: Extent = self.runs[self.runs_of(signal)].iter().map(|run| run.extent).sum();
        match metric {
            Metric::Length => 1.0,
            Metric::Delay if tracks.length > 0.0 => tracks.delay / tracks.length,
            Metric::Delay => self.context.board.via_slowness(0),
        }
    }

    /// The changes of length that would meet a goal. A window that holds 0 is met already.
    pub fn slack(&self, signal: usize, goal: &Goal) -> Window {
        let extent = self.extent(signal);
        METRICS.into_iter().zip(goal.0).fold(Window::ANY, |slack, (metric, window)| {
            let change = |to: f64| (to - extent[metric]) / self.rate(signal, metric);
            let rounding = metric.rounding() / 4.0;
            slack.meet(Window { min: change(window.min - rounding), max: change(window.max + rounding) })
        })
    }

    /// The changes of length that would bring a signal within its pair's skew.
    pub fn skew_slack(&self, signal: usize) -> Window {
        let rule =
            self.context.task.constraints.iter().find(|rule| rule.is_pair && rule.signals.contains(&signal));
        let (Some(rule), Some(partner)) = (rule, self.partner(signal)) else { return Window::ANY };
        let lag = (self.extent(partner) - self.extent(signal))[rule.metric];
        let (rate, skew) = (self.rate(signal, rule.metric), rule.tolerance + rule.metric.rounding() / 2.0);
        Window { min: (lag - skew) / rate, max: (lag + skew) / rate }
    }

    /// A goal for each signal, given the most that each is known to be able to lose.
    pub fn goals(&self, spare: &[f64]) -> Vec<Goal> {
        let mut plan = Plan { layout: self, spare, changes: vec![0.0; spare.len()] };
        let rules = &self.context.task.constraints;
        let groups = || rules.iter().filter(|rule| !rule.is_pair);
        groups().for_each(|rule| plan.lower(rule));
        for _ in 0..=2 * rules.len() {
            rules.iter().for_each(|rule| plan.raise(rule));
        }
        let mut goals = vec![Goal([Window::ANY; 2]); spare.len()];
        // Where rules contradict one another, a target has the last word.
        let is_target = |rule: &&Constraint| matches!(rule.reference, MatchTo::Target(_));
        for rule in groups().filter(|rule| !is_target(rule)).chain(groups().filter(is_target)) {
            for signal in plan.members(rule) {
                let (window, own) = (
                    &mut goals[signal].0[usize::from(rule.metric == Metric::Delay)],
                    plan.window(rule, signal),
                );
                *window = Some(window.meet(own)).filter(|both| both.min <= both.max).unwrap_or(own);
            }
        }
        goals
    }
}

/// The changes of length that are intended, before any track moves.
struct Plan<'a> {
    layout: &'a Layout<'a>,
    /// The most length that each signal can lose.
    spare: &'a [f64],
    /// The length that each signal is to gain.
    changes: Vec<f64>,
}

impl Plan<'_> {
    /// The signals of a rule that are connected. A group whose strobe is open has nothing to be matched to.
    fn members(&self, rule: &Constraint) -> Vec<usize> {
        let is_connected = |signal: &usize| self.layout.context.signals[*signal].fixed.is_some();
        let has_reference = !matches!(rule.reference, MatchTo::Signal(strobe) if !is_connected(&strobe));
        rule.signals.iter().copied().filter(|signal| has_reference && is_connected(signal)).collect()
    }

    fn value_after(&self, rule: &Constraint, signal: usize, change: f64) -> f64 {
        self.layout.extent(signal)[rule.metric] + change * self.layout.rate(signal, rule.metric)
    }

    fn value(&self, rule: &Constraint, signal: usize) -> f64 {
        self.value_after(rule, signal, self.changes[signal])
    }

    fn highest(&self, rule: &Constraint) -> f64 {
        self.members(rule).into_iter().map(|signal| self.value(rule, signal)).fold(f64::MIN, f64::max)
    }

    /// Plans for a signal to lie inside `bound`: above it if `inwards` is 1, and below it if -1.
    fn bring_inside(&mut self, rule: &Constraint, signal: usize, bound: f64, inwards: f64) {
        let rate = self.layout.rate(signal, rule.metric);
        let outside = (bound - self.value(rule, signal)) * inwards;
        if outside > rule.metric.rounding() / 4.0 {
            let change = outside / rate + MARGIN.min(rule.tolerance / rate / 2.0);
            self.changes[signal] = (self.changes[signal] + inwards * change).max(-self.spare[signal]);
        }
    }

    /// Chooses the upper end of a group's window, and plans to shorten the signals that lie above it.
    fn lower(&mut self, rule: &Constraint) {
        let members = self.members(rule);
        let floor = members
            .iter()
            .map(|&signal| self.value_after(rule, signal, -self.spare[signal]))
            .fold(f64::MIN, f64::max);
        let top = match rule.reference {
            MatchTo::Target(target) => target + rule.tolerance,
            MatchTo::Signal(strobe) => floor.max(self.value(rule, strobe) + rule.tolerance),
            MatchTo::Longest => {
                let mut values: Vec<_> = members.iter().map(|&signal| self.value(rule, signal)).collect();
                values.sort_by(f64::total_cmp);
                let reach = rule.tolerance + rule.metric.rounding() / 4.0;
                let meeting =
                    |top: &f64| values.iter().filter(|&&value| top - reach <= value && value <= *top).count();
                let most_common =
                    values.iter().copied().filter(|&top| top >= floor).rev().max_by_key(meeting);
                // Unless a third of the group agrees on a reference length, nearly all must change, so the lowest is
                // best.
                let agreed = most_common.filter(|top| meeting(top) >= 2.max(values.len().div_ceil(3)));
                agreed.unwrap_or(values.first().map_or(floor, |shortest| floor.max(*shortest)))
            }
        };
        members.into_iter().for_each(|signal| self.bring_inside(rule, signal, top, -1.0));
    }

    /// Plans to lengthen the signals that are too short for a rule. This is one relaxation step.
    fn raise(&mut self, rule: &Constraint) {
        let (members, highest) = (self.members(rule), self.highest(rule));
        let reference = match rule.reference {
            MatchTo::Longest => highest,
            MatchTo::Target(target) => target,
            MatchTo::Signal(_) if members.is_empty() => return,
            MatchTo::Signal(strobe) => {
                self.bring_inside(rule, strobe, highest - rule.tolerance, 1.0);
                self.value(rule, strobe)
            }
        };
        members
            .into_iter()
            .for_each(|signal| self.bring_inside(rule, signal, reference - rule.tolerance, 1.0));
    }

    /// The lengths or delays that a rule allows a signal, once every signal has changed as planned.
    fn window(&self, rule: &Constraint, signal: usize) -> Window {
        let about = |reference: f64, reach: f64| Window { min: reference - reach, max: reference + reach };
        match rule.reference {
            MatchTo::Longest => about(self.highest(rule) - rule.tolerance / 2.0, rule.tolerance / 2.0),
            MatchTo::Target(target) => about(target, rule.tolerance),
            MatchTo::Signal(strobe) => {
                let play = if self.changes[strobe] == 0.0 { 0.0 } else { STROBE_PLAY * rule.tolerance };
                about(self.value(rule, strobe), if signal == strobe { play } else { rule.tolerance - play })
            }
        }
    }
}
