//! The room between a net's neighbours, and the choice of a side at each obstacle in it.
//!
//! Obstacles split a row into free spans. Dynamic programming from the top row down chooses one span in each row, and
//! the chosen spans make a [`Corridor`].

use super::corridor::{Cancelled, Corridor, Pins, Portal, Row};
use super::free_space::FreeSpace;
use super::path::Path;
use super::rules::Rules;
use super::span::Span;
use crate::meander::CHAMFER_SAVING;

/// What lies to one side of a net: the next pins, and the next wire.
#[derive(Clone, Copy)]
pub(super) struct Neighbour<'a> {
    pub pins: Option<Pins>,
    pub path: Option<&'a Path>,
}

/// How to pass obstacles.
#[derive(Clone, Copy)]
pub(super) enum SideChoice<'a> {
    Leftmost,
    Rightmost,
    Shortest,
    Widest,
    /// As this path does.
    Like(&'a Path),
}

pub(super) struct Channel<'a> {
    rules: &'a Rules,
    cancelled: Cancelled<'a>,
    free_space: &'a FreeSpace,
    pins: Pins,
    rows: Vec<Row>,
    /// Whether an obstacle splits some row, so that there is a choice.
    forks: bool,
}

/// A state of the dynamic program: a path into one free span, which has moved aside only where it had to.
#[derive(Clone, Copy)]
struct Arrival {
    free: Span,
    cost: f64,
    x: i64,
    /// The height that it has run straight for, and could have spent on a diagonal.
    straight: i64,
    parent: usize,
}

/// How many ways into one span are kept while it is too early to tell which is the shortest.
const MAX_ARRIVALS: usize = 4;

impl<'a> Channel<'a> {
    pub fn new(
        rules: &'a Rules,
        cancelled: Cancelled<'a>,
        free_space: &'a FreeSpace,
        pins: Pins,
        [left, right]: [Neighbour; 2],
    ) -> Self {
        let spacing = |slants_this_way| if slants_this_way { rules.slant_spacing } else { rules.spacing };
        let mut rows = vec![Row::OPEN; rules.rows.len()];
        for (row, [above, below]) in rows.iter_mut().zip(left.path.into_iter().flat_map(Path::pairs)) {
            row.keep_right_of(
                above.to.max(below.from),
                spacing(above.slant() < 0 || below.slant() > 0),
                rules,
            );
        }
        for (row, [above, below]) in rows.iter_mut().zip(right.path.into_iter().flat_map(Path::pairs)) {
            row.keep_left_of(
                above.to.min(below.from),
                spacing(above.slant() > 0 || below.slant() < 0),
                rules,
            );
        }
        for (end, index) in [0, rows.len() - 1].into_iter().enumerate() {
            if let Some(pins) = left.pins {
                rows[index].keep_right_of(pins[end], rules.spacing, rules);
            }
            if let Some(pins) = right.pins {
                rows[index].keep_left_of(pins[end], rules.spacing, rules);
            }
        }
        let mut forks = false;
        for (index, row) in rows.iter_mut().enumerate() {
            let free = free_space.free(index, row.plain);
            row.free = free.first().copied().unwrap_or(Span::EMPTY);
            forks |= free.len() > 1;
        }
        Self { rules, cancelled, free_space, pins, rows, forks }
    }

    /// A corridor for each of `choices` that leads from pin to pin, or just one if there is no choice.
    pub fn corridors(&self, choices: &[SideChoice]) -> impl Iterator<Item = Corridor<'a>> {
        let count = if self.forks { choices.len() } else { 1 };
        choices[..count].iter().filter_map(|&choice| match self.forks {
            true => Corridor::new(self.rules, self.cancelled, self.pins, &self.choose_spans(choice)?),
            false => Corridor::new(self.rules, self.cancelled, self.pins, &self.rows),
        })
    }

    /// The rows, each with the free span that the cheapest chain of spans from pin to pin takes.
    fn choose_spans(&self, choice: SideChoice) -> Option<Vec<Row>> {
        let [top, bottom] = self.pins;
        let start = *self.free_space.free(0, Span::at(top)).first()?;
        let mut arrivals = vec![Arrival { free: start, cost: 0.0, x: top, straight: 0, parent: 0 }];
        let (mut above, mut ways) = (0..1, Vec::new());
        let most = if matches!(choice, SideChoice::Shortest) { MAX_ARRIVALS } else { 1 };
        // Step 1: extend the arrivals of the row `above` into each span that they touch, and keep the best few.
        for index in 1..self.rows.len() {
            let end = arrivals.len();
            for &free in self.free_space.free(index, self.rows[index].plain) {
                above.start += arrivals[above.clone()].partition_point(|arrival| arrival.free.hi < free.lo);
                let touching = above.clone().take_while(|&parent| arrivals[parent].free.lo <= free.hi);
                ways.extend(
                    touching.filter_map(|parent| self.step_down(choice, index, free, &arrivals, parent)),
                );
                ways.sort_by(|a, b| a.cost.total_cmp(&b.cost));
                let first = arrivals.len();
                for way in ways.drain(..) {
                    let beaten = arrivals[first..]
                        .iter()
                        .any(|kept| kept.cost_at(way.x) <= way.cost && kept.straight >= way.straight);
                    if !beaten && arrivals.len() < first + most {
                        arrivals.push(way);
                    }
                }
            }
            above = end..arrivals.len();
        }
        // Step 2: trace the cheapest arrival at the bottom pin back to the top.
        let cost = |&last: &usize| arrivals[last].cost_at(bottom);
        let mut at = above
            .filter(|&last| arrivals[last].free.contains(bottom))
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let mut rows = self.rows.clone();
        for row in rows.iter_mut().rev() {
            (row.free, at) = (arrivals[at].free, arrivals[at].parent);
        }
        Some(rows)
    }

    /// Goes on from one of `arrivals` into a `free` span of the next row.
    fn step_down(
        &self,
        choice: SideChoice,
        row: usize,
        free: Span,
        arrivals: &[Arrival],
        parent: usize,
    ) -> Option<Arrival> {
        /// Outweighs any detour.
        const SIDE_WEIGHT: f64 = 1e4;
        let from = &arrivals[parent];
        let portal = Portal::new(
            self.rules,
            row,
            Row { free: from.free, ..self.rows[row - 1] },
            Row { free, ..self.rows[row] },
        );
        let exits = Some(portal.exits()).filter(|exits| !exits.is_empty())?;
        let penalty = match choice {
            SideChoice::Leftmost => exits.lo,
            SideChoice::Rightmost => -exits.hi,
            SideChoice::Shortest => 0,
            SideChoice::Widest => -exits.width(),
            SideChoice::Like(path) => free.distance(path.0[row].to),
        };
        let x = exits.nearest(from.x);
        let straight =
            if self.rules.diagonals { portal.drop + if x == from.x { from.straight } else { 0 } } else { 0 };
        Some(Arrival { free, cost: from.cost_at(x) + SIDE_WEIGHT * penalty as f64, x, straight, parent })
    }
}

impl Arrival {
    /// What it has cost once it has moved along its row to `x`.
    fn cost_at(&self, x: i64) -> f64 {
        let aside = (x - self.x).abs();
        self.cost + aside as f64 - CHAMFER_SAVING * aside.min(self.straight) as f64
    }
}
