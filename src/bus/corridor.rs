//! The steps that one net may take, once it is known on which side it passes each obstacle.
//!
//! A [`Portal`] holds the legal steps from one row to the next, as ranges of x. A [`Corridor`] is the list of portals
//! from the top pin to the bottom pin.

use super::path::Step;
use super::rules::Rules;
use super::span::{FAR, Span};

/// A net's top and bottom pin.
pub(super) type Pins = [i64; 2];

/// Polls the job. A search that is told true gives up, and the next poll between nets reports why.
pub(super) type Cancelled<'a> = &'a dyn Fn() -> bool;

/// The room on one row.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// The x that the boundaries and obstacles allow.
    pub free: Span,
    /// The x that the neighbouring nets allow.
    pub plain: Span,
    /// The x that they allow to a diagonal that heads for them from this row.
    pub slant: Span,
}

impl Row {
    pub const OPEN: Self = Self { free: Span::ALL, plain: Span::ALL, slant: Span::ALL };

    pub fn keep_right_of(&mut self, x: i64, spacing: i64, rules: &Rules) {
        self.plain.lo = self.plain.lo.max(x + spacing);
        self.slant.lo = self.slant.lo.max(x + rules.slant_spacing);
    }

    pub fn keep_left_of(&mut self, x: i64, spacing: i64, rules: &Rules) {
        self.plain.hi = self.plain.hi.min(x - spacing);
        self.slant.hi = self.slant.hi.min(x - rules.slant_spacing);
    }

    fn for_left_end(self) -> Span {
        Span { lo: self.plain.lo, hi: self.slant.hi }
    }

    fn for_right_end(self) -> Span {
        Span { lo: self.slant.lo, hi: self.plain.hi }
    }
}

/// Where diagonal steps in one direction may start and end.
#[derive(Clone, Copy)]
struct Ends {
    from: Span,
    to: Span,
}

impl Ends {
    const NONE: Self = Self { from: Span::EMPTY, to: Span::EMPTY };

    fn mirrored(self) -> Self {
        Self { from: self.from.mirrored(), to: self.to.mirrored() }
    }
}

/// The steps that lead from one row to the next.
#[derive(Clone, Copy)]
pub(super) struct Portal {
    pub vertical: Span,
    left: Ends,
    right: Ends,
    pub drop: i64,
}

impl Portal {
    #[inline]
    pub fn new(rules: &Rules, step: usize, above: Row, below: Row) -> Self {
        let free = above.free.meet(below.free);
        let ends = |from: Span, to: Span| match rules.diagonals {
            true => Ends { from: from.meet(free), to: to.meet(free) },
            false => Ends::NONE,
        };
        Self {
            vertical: free.meet(above.plain).meet(below.plain),
            left: ends(above.for_right_end(), below.for_left_end()),
            right: ends(above.for_left_end(), below.for_right_end()),
            drop: rules.drop(step),
        }
    }

    fn pin(x: i64) -> Self {
        Self { vertical: Span::at(x), left: Ends::NONE, right: Ends::NONE, drop: 0 }
    }

    pub fn allows(&self, step: Step) -> bool {
        let ends = match step.slant() {
            0 => return self.vertical.contains(step.from),
            ..0 => self.left,
            1.. => self.right,
        };
        step.slant().abs() <= self.drop && ends.from.contains(step.from) && ends.to.contains(step.to)
    }

    /// Where a step may start that is diagonal all the way down: leftwards for a `way` of -1, rightwards for 1.
    pub fn diagonal(&self, way: i64) -> Span {
        let ends = if way < 0 { self.left } else { self.right };
        ends.from.meet(ends.to.shifted(-way * self.drop))
    }

    /// The x at which a step may leave the upper row.
    pub fn entries(&self) -> Span {
        self.vertical.hull(self.diagonal(-1)).hull(self.diagonal(1))
    }

    /// The x at which a step may reach the lower row.
    pub fn exits(&self) -> Span {
        self.vertical.hull(self.diagonal(-1).shifted(-self.drop)).hull(self.diagonal(1).shifted(self.drop))
    }

    /// Takes away the steps that `next` could only follow by a sharp turn.
    fn lead_into(&mut self, next: &Self) {
        let rightmost = next.vertical.hull(next.diagonal(1)).hi;
        let leftmost = next.vertical.hull(next.diagonal(-1)).lo;
        self.right.to.hi = self.right.to.hi.min(rightmost);
        self.left.to.lo = self.left.to.lo.max(leftmost);
        if next.vertical.is_empty() {
            let open = if rightmost > -FAR {
                Span { lo: -FAR, hi: rightmost }
            } else {
                Span { lo: leftmost, hi: FAR }
            };
            self.vertical = self.vertical.meet(open);
        }
    }
}

/// A portal for each step of a path. Whichever step a path takes, it can go on to the bottom pin.
pub(super) struct Corridor<'a> {
    pub rules: &'a Rules,
    pub cancelled: Cancelled<'a>,
    pub portals: Vec<Portal>,
}

impl<'a> Corridor<'a> {
    pub fn new(
        rules: &'a Rules,
        cancelled: Cancelled<'a>,
        [top, bottom]: Pins,
        rows: &[Row],
    ) -> Option<Self> {
        let holds = |row: &Row, pin| row.free.meet(row.plain).contains(pin);
        if !holds(rows.first()?, top) || !holds(rows.last()?, bottom) {
            return None;
        }
        let mut portals = Vec::with_capacity(rows.len() + 1);
        portals.push(Portal::pin(top));
        portals.extend(
            rows.windows(2).enumerate().map(|(row, pair)| Portal::new(rules, row + 1, pair[0], pair[1])),
        );
        portals.push(Portal::pin(bottom));
        if rules.diagonals {
            for step in (1..portals.len()).rev() {
                let next = portals[step];
                portals[step - 1].lead_into(&next);
            }
        }
        portals
            .iter()
            .all(|portal| !portal.vertical.is_empty() || !portal.entries().is_empty())
            .then_some(Self { rules, cancelled, portals })
    }

    pub fn mirror(&mut self) {
        for portal in &mut self.portals {
            (portal.vertical, portal.left, portal.right) =
                (portal.vertical.mirrored(), portal.right.mirrored(), portal.left.mirrored());
        }
    }
}
