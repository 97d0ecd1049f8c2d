//! The spans of each row in which the boundaries and obstacles allow a wire's centre to be. They are found once, by a
//! sweep down the rows.

use super::Bus;
use super::rules::Rules;
use super::span::Span;
use crate::error::Result;
use crate::job::Job;
use crate::memory::{self, TryPush};

pub(super) struct FreeSpace {
    /// The free spans, row by row and from left to right.
    spans: Vec<Span>,
    starts: Vec<usize>,
}

struct Block {
    columns: Span,
    first_row: usize,
    end_row: usize,
    /// The obstacle's least and greatest y, stretched to a row if it lies between two.
    core: Span,
}

impl FreeSpace {
    pub fn new(bus: &Bus, rules: &Rules, upside_down: bool, job: &Job) -> Result<Self> {
        let mut waiting =
            memory::collected(bus.blocked().filter_map(|corners| Block::new(corners, rules, upside_down)))?;
        waiting.sort_unstable_by_key(|block| std::cmp::Reverse(block.first_row));
        let last_column = rules.units(bus.far_corner()[0]);
        let mut active: Vec<Block> = memory::with_capacity(waiting.len())?;
        let mut free_space = Self { spans: Vec::new(), starts: memory::filled(0, rules.rows.len() + 1)? };
        for row in 0..rules.rows.len() {
            job.poll()?;
            active.retain(|block| block.end_row > row);
            active.extend(std::iter::from_fn(|| waiting.pop_if(|block| block.first_row == row)));
            active.sort_unstable_by_key(|block| block.columns_at(rules.rows[row], rules).lo);
            let mut lo = 0;
            for blocked in active
                .iter()
                .map(|block| block.columns_at(rules.rows[row], rules))
                .chain([Span::at(last_column + 1)])
            {
                let free = Span { lo, hi: (blocked.lo - 1).min(last_column) };
                if !free.is_empty() {
                    free_space.spans.try_push(free)?;
                }
                lo = lo.max(blocked.hi + 1);
            }
            free_space.starts[row + 1] = free_space.spans.len();
        }
        Ok(free_space)
    }

    /// The free spans of a row, without those outside `within` if there are several.
    #[inline]
    pub fn free(&self, row: usize, within: Span) -> &[Span] {
        let spans = &self.spans[self.starts[row]..self.starts[row + 1]];
        if spans.len() == 1 {
            return spans;
        }
        let spans = &spans[spans.partition_point(|span| span.hi < within.lo)..];
        &spans[..spans.partition_point(|span| span.lo <= within.hi)]
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }
}

impl Block {
    fn new(corners: [f64; 4], rules: &Rules, upside_down: bool) -> Option<Self> {
        let [x0, y0, x1, y1] = corners.map(|value| rules.units(value));
        let (y0, y1) = if upside_down { (rules.height() - y1, rules.height() - y0) } else { (y0, y1) };
        // A chamfer leaves its row early, so it needs room above and below.
        let reach = rules.margin + rules.chamfer;
        let first_row = rules.rows.partition_point(|&y| y <= y0 - reach);
        let end_row = rules.rows.partition_point(|&y| y < y1 + reach);
        if end_row == 0 || first_row == rules.rows.len() {
            return None;
        }
        // Steps are checked against the rows at their ends, so what lies between two rows must block one of them at
        // its full width. That is the nearer, unless it holds the pins.
        let (mut core, mut rows) = (Span { lo: y0, hi: y1 }, first_row..end_row);
        let (below, last) = (rules.rows.partition_point(|&y| y < y0), rules.rows.len() - 1);
        if (1..=last).contains(&below) && rules.rows[below] > y1 {
            let is_below_nearer = rules.rows[below] - y1 <= y0 - rules.rows[below - 1];
            let row = if below < last && (below == 1 || is_below_nearer) { below } else { below - 1 };
            (core, rows) = (core.hull(Span::at(rules.rows[row])), rows.start.min(row)..rows.end.max(row + 1));
        }
        Some(Self { columns: Span { lo: x0, hi: x1 }, first_row: rows.start, end_row: rows.end, core })
    }

    /// What it blocks of the row at `y`. Its clearance is round at its corners.
    fn columns_at(&self, y: i64, rules: &Rules) -> Span {
        let beyond = (self.core.distance(y) - rules.chamfer).clamp(0, rules.margin);
        let reach = (rules.margin.pow(2) - beyond.pow(2) - 1).max(0).isqrt();
        Span { lo: self.columns.lo - reach, hi: self.columns.hi + reach }
    }
}
