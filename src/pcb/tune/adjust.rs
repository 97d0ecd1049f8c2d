//! Brings one net, or one pair, into its window.

use super::goals::{Goal, MARGIN};
use super::layout::Layout;
use super::serpentine::Style;
use crate::geometry::Bounds;
use crate::meander::Window;

/// Arms two track widths apart hardly couple. This is tried first.
const WIDE: Style = Style { gap: 2.0, height: 3.0, least_height: 0.6 };
/// Arms at the clearance, where there is room for a proper bump.
const TALL: Style = Style { gap: 0.0, height: 10.0, least_height: 1.0 };
/// Ripples too, which gain little for their corners. This is the last resort.
const DENSE: Style = Style { least_height: 0.25, ..TALL };
/// Low bumps, which keep the corrected track of a pair near its partner.
const SKEW: Style = Style { gap: 0.0, height: 1.5, least_height: 0.25 };
/// The most moves or serpentines in one attempt.
const MAX_STEPS: usize = 40;
/// The same in the preferred style. More serpentines than this look worse than one dense one.
const MAX_PREFERRED_STEPS: usize = 3;
/// The most strips that are tried for one serpentine.
const MAX_STRIPS: usize = 120;

/// The changes of length that would do, for a layout as it then is.
type Need<'n> = &'n dyn Fn(&Layout) -> Window;

/// The part of a window of changes that is aimed for: a narrow range at the end that needs the least change.
fn aimed(window: Window) -> Window {
    if window.min > 0.0 {
        Window { max: window.max.min(window.min + 2.0 * MARGIN).max(window.min), ..window }
    } else {
        Window { min: window.min.max(window.max - 2.0 * MARGIN).min(window.max), ..window }
    }
}

fn middle(window: Window) -> f64 {
    f64::midpoint(window.min, window.max)
}

/// Adjusts signals towards their goals.
pub(super) struct Adjuster<'g> {
    pub goals: &'g [Goal],
    /// Signals that are still to be tuned, so that a shove may leave them too short.
    pub pending: Vec<bool>,
    /// Whether to spend room on wide gaps between arms.
    pub prefers_wide_gaps: bool,
}

impl Adjuster<'_> {
    /// How far a signal is outside its window and its pair's skew.
    pub fn miss(&self, layout: &Layout, signal: usize) -> f64 {
        layout.slack(signal, &self.goals[signal]).miss(0.0) + layout.skew_slack(signal).miss(0.0)
    }

    fn slack(&self, layout: &Layout, signals: &[usize]) -> Window {
        signals.iter().fold(Window::ANY, |all, &signal| all.meet(layout.slack(signal, &self.goals[signal])))
    }

    /// Shortens a net or a pair until it is not too long: by lowering its meanders if that does it, and otherwise
    /// by pulling it tight, which may leave it too short.
    pub fn shorten(&self, layout: &mut Layout, signals: &[usize]) {
        let is_short = |layout: &Layout, signals: &[usize]| self.slack(layout, signals).max >= 0.0;
        for _ in 0..MAX_STEPS {
            if is_short(layout, signals) {
                return;
            }
            let wanted = middle(aimed(
                Window { min: f64::MIN, ..self.slack(layout, signals) }.meet(self.own_slack(layout, signals)),
            ));
            if !layout.slide_u_turn(signals, wanted, 0.0)
                && (signals.len() > 1 || !layout.drag_segment(signals[0], wanted))
            {
                break;
            }
        }
        for &signal in signals {
            for run in layout.runs_of(signal) {
                layout.tighten_run(run, Bounds::ALL, &|layout| is_short(layout, &[signal]));
            }
        }
    }

    /// The slack of the longest of `signals`.
    fn own_slack(&self, layout: &Layout, signals: &[usize]) -> Window {
        let slacks = signals.iter().map(|&signal| layout.slack(signal, &self.goals[signal]));
        slacks.min_by(|a, b| a.max.total_cmp(&b.max)).unwrap_or(Window::ANY)
    }

    /// Lengthens a net or a pair into its window, or as far towards it as it can.
    pub fn lengthen(&mut self, layout: &mut Layout, signals: &[usize]) {
        signals.iter().for_each(|&signal| self.pending[signal] = false);
        let need = |layout: &Layout| self.slack(layout, signals);
        if signals.len() == 1 {
            return self.grow(layout, signals, &need, WIDE);
        }
        self.correct_skew(layout, signals);
        self.grow(layout, signals, &need, WIDE);
        self.correct_skew(layout, signals);
        // As a last resort the two tracks meander apart, if that meets every rule.
        if need(layout).min > 0.0 {
            let mut apart = layout.clone();
            for &signal in signals {
                self.grow(&mut apart, &[signal], &|layout| self.slack(layout, &[signal]), SKEW);
            }
            self.correct_skew(&mut apart, signals);
            if signals.iter().all(|&signal| self.miss(&apart, signal) == 0.0) {
                *layout = apart;
            }
        }
    }

    fn correct_skew(&self, layout: &mut Layout, pair: &[usize]) {
        let Some(&shorter) = pair.iter().find(|&&signal| layout.skew_slack(signal).min > 0.0) else { return };
        let need = |layout: &Layout| {
            let (skew, own) = (layout.skew_slack(shorter), self.slack(layout, &[shorter]));
            Some(Window { max: skew.max.min(own.max), ..skew })
                .filter(|both| both.min <= both.max)
                .unwrap_or(skew)
        };
        self.grow(layout, &[shorter], &need, SKEW);
    }

    /// Tries the free space in the `preferred` style, then densely, and then moves other nets aside.
    fn grow(&self, layout: &mut Layout, signals: &[usize], need: Need, preferred: Style) {
        if need(layout).min <= 0.0 {
            return;
        }
        if self.prefers_wide_gaps || preferred.gap == 0.0 {
            let mut trial = layout.clone();
            if fill(&mut trial, signals, need, preferred, MAX_PREFERRED_STEPS) {
                *layout = trial;
                return;
            }
        }
        let mut best = layout.clone();
        // Room that is made first gives a few tall serpentines, where filling first gives many low ones.
        for (style, shoves_first) in [(TALL, false), (TALL, true), (DENSE, false), (DENSE, true)] {
            let mut trial = layout.clone();
            if !shoves_first {
                fill(&mut trial, signals, need, style, MAX_STEPS);
            }
            // A few ripples are better than moving a neighbour for the sake of a remainder.
            let is_near = need(&trial).min
                < 2.0 * trial.runs_of(signals[0]).map(|run| trial.pitch(run)).fold(0.0, f64::max);
            if is_near && !shoves_first {
                fill(&mut trial, signals, need, DENSE, MAX_STEPS);
            }
            for _ in 0..MAX_STEPS {
                if need(&trial).min <= 0.0 || !self.make_room(&mut trial, signals, need, style) {
                    break;
                }
            }
            if fill(&mut trial, signals, need, style, MAX_STEPS) {
                *layout = trial;
                return;
            }
            if need(&trial).miss(0.0) < need(&best).miss(0.0) {
                best = trial;
            }
        }
        *layout = best;
    }

    /// Moves other nets aside and adds one serpentine, if none of them is the worse for it.
    fn make_room(&self, layout: &mut Layout, signals: &[usize], need: Need, style: Style) -> bool {
        let wanted = aimed(need(layout));
        for strip in layout.strips(signals, middle(wanted), style).iter().take(MAX_STRIPS) {
            let mut trial = layout.clone();
            let Some(moved) = trial.clear(strip) else { continue };
            if !trial.add_serpentine(signals, wanted, style, None) {
                continue;
            }
            // A pair is left as the shove has laid it, since its tracks would be tightened one at a time.
            for &(run, region) in
                moved.iter().filter(|(run, _)| layout.partner(layout.runs[*run].signal).is_none())
            {
                trial.tighten_run(run, region.grown(trial.pitch(run)), &|_| false);
            }
            if moved.iter().all(|&(run, _)| self.restore(&mut trial, layout, layout.runs[run].signal)) {
                *layout = trial;
                return true;
            }
        }
        false
    }

    /// Brings a net or a pair back into its window after a small change, in the space that is free.
    pub fn retune(&self, layout: &mut Layout, signals: &[usize]) {
        self.shorten(layout, signals);
        fill(layout, signals, &|layout| self.slack(layout, signals), DENSE, MAX_STEPS);
        for &signal in signals {
            fill(layout, &[signal], &|layout| layout.skew_slack(signal), SKEW, MAX_STEPS);
        }
    }

    /// Retunes a signal that was shoved, with its partner, and tells whether they are as well off as `before`.
    fn restore(&self, layout: &mut Layout, before: &Layout, signal: usize) -> bool {
        let signals: Vec<_> = [signal].into_iter().chain(layout.partner(signal)).collect();
        self.shorten(layout, &signals);
        if signals.iter().all(|&signal| self.pending[signal]) {
            return self.slack(layout, &signals).max >= self.slack(before, &signals).max.min(0.0);
        }
        fill(layout, &signals, &|layout| self.slack(layout, &signals), DENSE, MAX_STEPS);
        signals.iter().all(|&signal| self.miss(layout, signal) <= self.miss(before, signal))
    }
}

/// Adds length in the space that is free, in at most `steps` steps, and tells whether that was enough.
fn fill(layout: &mut Layout, signals: &[usize], need: Need, style: Style, steps: usize) -> bool {
    let Some(pitch) = layout.runs_of(signals[0]).map(|run| layout.pitch(run)).reduce(f64::max) else {
        return false;
    };
    let height = (2.0 * style.height * pitch).min(layout.context.meander_height());
    let cause = if signals.len() == 1 { layout.cause_of_skew(signals[0]) } else { None };
    for _ in 0..steps {
        if need(layout).min <= 0.0 {
            break;
        }
        let wanted = aimed(need(layout));
        let nudge = |layout: &mut Layout| {
            (cause.is_none() && layout.slide_u_turn(signals, middle(wanted), height))
                || (signals.len() == 1 && layout.drag_segment(signals[0], middle(wanted)))
        };
        // A little length is best had without new corners.
        let is_little = middle(wanted) < pitch;
        if !((is_little && nudge(layout))
            || layout.add_serpentine(signals, wanted, style, cause)
            || (!is_little && nudge(layout)))
        {
            break;
        }
    }
    need(layout).min <= 0.0
}
