//! A wire as the router holds it: one step down between each row and the next.

use super::rules::Rules;
use crate::meander::{CHAMFER_SAVING, SLANT_COST};

/// Leaves a row at x = `from`, goes at 45° as far as x = `to`, and then straight down to the next row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub from: i64,
    pub to: i64,
}

impl Step {
    pub fn vertical(x: i64) -> Self {
        Self { from: x, to: x }
    }

    pub fn slant(self) -> i64 {
        self.to - self.from
    }

    /// Twice the x of its middle.
    pub fn middle(self) -> i64 {
        self.from + self.to
    }

    /// The sideways run along the row between this step and the next.
    pub fn run_to(self, next: Self) -> i64 {
        next.from - self.to
    }

    /// Whether `next` can follow with no sharp turn: the two slants and the run must not oppose one another.
    pub fn joins(self, next: Self) -> bool {
        let moves = [self.slant(), self.run_to(next), next.slant()];
        moves.iter().all(|&by| by >= 0) || moves.iter().all(|&by| by <= 0)
    }
}

/// Row `k` lies between steps `k` and `k + 1`. The first and last steps stand for the pins, and have no height.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Path(pub Vec<Step>);

impl Path {
    /// The steps above and below each row.
    pub fn pairs(&self) -> impl Iterator<Item = [Step; 2]> {
        self.0.windows(2).map(|pair| [pair[0], pair[1]])
    }

    pub fn mirror(&mut self) {
        for step in &mut self.0 {
            *step = Step { from: -step.from, to: -step.to };
        }
    }

    /// Its length before chamfering.
    pub fn square_length(&self, rules: &Rules) -> f64 {
        let (runs, slants) = self.pairs().fold((0, 0), |(runs, slants), [above, below]| {
            (runs + above.run_to(below).abs(), slants + below.slant().abs())
        });
        (rules.height() + runs) as f64 + SLANT_COST * slants as f64
    }

    pub fn length(&self, rules: &Rules) -> f64 {
        let rows = if rules.chamfer > 0 { rules.rows.len() } else { 0 };
        let cut: i64 = (0..rows).flat_map(|row| self.cuts(row, rules)).sum();
        self.square_length(rules) - CHAMFER_SAVING * cut as f64
    }

    /// Its corners before chamfering.
    pub fn bends(&self, rules: &Rules) -> usize {
        let last = rules.rows.len() - 1;
        let on_row = |(row, [above, below]): (usize, [Step; 2])| {
            let straightens = above.slant() != 0 && above.slant().abs() < rules.drop(row);
            let arriving = if straightens { 0 } else { above.slant().signum() };
            let at_pin = usize::from(row == 0 || row == last);
            let turns =
                if above.run_to(below) != 0 { 2 } else { usize::from(arriving != below.slant().signum()) };
            turns.saturating_sub(at_pin) + usize::from(straightens)
        };
        self.pairs().enumerate().map(on_row).sum()
    }

    /// Its pins and corners.
    pub fn points(&self, rules: &Rules) -> Vec<[i64; 2]> {
        let mut points = Vec::new();
        for (row, &y) in rules.rows.iter().enumerate() {
            let (above, below) = (self.0[row], self.0[row + 1]);
            if above == below && above.slant() == 0 && row != 0 && y != rules.height() {
                continue;
            }
            let ([upper, lower], way) = (self.cuts(row, rules), above.run_to(below).signum());
            if above.slant() != 0 {
                extend(&mut points, [above.to, y - rules.drop(row) + above.slant().abs()]);
            }
            extend(&mut points, [above.to, y - upper]);
            extend(&mut points, [above.to + way * upper, y]);
            extend(&mut points, [below.from - way * lower, y]);
            extend(&mut points, [below.from, y + lower]);
        }
        points
    }

    /// The sizes of the chamfers where it enters and leaves a row.
    fn cuts(&self, row: usize, rules: &Rules) -> [i64; 2] {
        let (above, below) = (self.0[row], self.0[row + 1]);
        let run = above.run_to(below).abs();
        let upper_leg = rules.drop(row) - above.slant().abs();
        let lower_leg = if below.slant() == 0 { rules.drop(row + 1) } else { 0 };
        let upper = rules.chamfer.min(upper_leg).min(if lower_leg > 0 { (run + 1) / 2 } else { run });
        [upper, rules.chamfer.min(lower_leg).min(run - upper)]
    }
}

/// Adds a point, in place of the last one if that is no longer a corner.
fn extend(points: &mut Vec<[i64; 2]>, point: [i64; 2]) {
    let heading = |from: [i64; 2], to: [i64; 2]| [(to[0] - from[0]).signum(), (to[1] - from[1]).signum()];
    match &mut points[..] {
        [.., last] if *last == point => {}
        [.., before, last] if heading(*before, *last) == heading(*last, point) => *last = point,
        _ => points.push(point),
    }
}
