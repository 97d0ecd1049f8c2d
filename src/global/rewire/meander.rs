//! Lengthens a tree that is below its net's least length.
//!
//! A *bump* moves a piece of a straight wire sideways into free tiles, and adds twice its depth to the length. The
//! cheapest bump for each tile gained is made again and again, until the tree is long enough or none fits.

use std::ops::RangeInclusive;

use super::bitmap::WireBitmap;
use crate::error::Result;
use crate::global::cost::BLOCKED;
use crate::global::kernel::LinkCosts;
use crate::global::plane::{Edge, Run, Tile};
use crate::grid::tile_box::TileBox;
use crate::job::Job;
use crate::memory::TryPush;

/// The deepest bump, in tiles. A net's subgrid must leave this much room, or as much as the net lacks.
pub(super) const MAX_DEPTH: u32 = 32;
/// So many pieces of wire are compared for each bump, unless none of them can be moved.
const PIECES_COMPARED: usize = 24;
/// Long after the time limit, a net still gets this many bumps, which are enough for most.
const BUMPS_AFTER_TIME_LIMIT: u64 = 8;

#[derive(Clone, Copy)]
struct Bump {
    /// The run, and the piece of it that moves.
    run: usize,
    piece: Run,
    /// The line to which the piece moves.
    line: u16,
    cost_per_tile: f32,
}

pub(super) struct Meanderer<'a, C> {
    pub bitmap: &'a mut WireBitmap,
    pub costs: &'a C,
    pub bounds: TileBox,
    /// The wires in the bitmap. Pins and branches lie only at their ends.
    pub runs: &'a mut Vec<Run>,
    pub random: &'a mut fastrand::Rng,
}

impl<C: LinkCosts> Meanderer<'_, C> {
    pub fn lengthen(mut self, lengths: &RangeInclusive<u32>, job: &Job) -> Result<()> {
        let mut length: u32 = self.runs.iter().map(|run| u32::from(run.length)).sum();
        for bumps in 0.. {
            job.poll()?;
            if length >= *lengths.start() || bumps >= BUMPS_AFTER_TIME_LIMIT && job.far_out_of_time() {
                break;
            }
            let depth =
                (lengths.start() - length).div_ceil(2).min((lengths.end() - length) / 2).min(MAX_DEPTH);
            let Some(bump) = self.cheapest_bump(depth as u16) else { break };
            length += 2 * u32::from(bump.line.abs_diff(bump.piece.line));
            self.make(bump)?;
        }
        Ok(())
    }

    fn cheapest_bump(&mut self, max_depth: u16) -> Option<Bump> {
        let (mut best, mut compared) = (None, 0);
        let first = self.random.usize(..self.runs.len().max(1));
        for index in (first..self.runs.len()).chain(0..first) {
            let run = self.runs[index];
            let edges = run.positions().map(|start| Run { start, length: 1, ..run });
            for piece in edges.chain((run.length > 1).then_some(run)) {
                for step in [-1, 1] {
                    self.consider_bumps(index, piece, step, max_depth, &mut best);
                }
                compared += 1;
                if compared >= PIECES_COMPARED && best.is_some() {
                    return best;
                }
            }
        }
        best
    }

    /// Moves a piece ever further to one side, and keeps the best result in `best`.
    fn consider_bumps(&self, run: usize, piece: Run, step: i16, max_depth: u16, best: &mut Option<Bump>) {
        let via_at = |tile: Tile| self.costs.cost_of(Run::of_via(tile));
        let new_turns = piece.ends().into_iter().filter(|&end| !self.bitmap.cell(end).is_turn());
        let mut fixed_cost = new_turns.map(via_at).sum::<i64>() - self.costs.cost_of(piece);
        let (mut moved, side) = (piece, usize::from(!piece.is_vertical()));
        for depth in 1..=max_depth {
            let lines = self.bounds.low[side]..=self.bounds.high[side];
            let Some(line) = moved.line.checked_add_signed(step).filter(|line| lines.contains(line)) else {
                return;
            };
            let (before, after) = (moved, Run { line, ..moved });
            let legs =
                [0, 1].map(|end| self.costs.cost_of(Run::between(before.ends()[end], after.ends()[end])));
            if after.ends().iter().any(|&end| !self.bitmap.cell(end).is_empty())
                || legs.contains(&BLOCKED.into())
            {
                return;
            }
            (moved, fixed_cost) = (after, fixed_cost + legs[0] + legs[1]);
            let top = self.costs.cost_of(moved) + moved.ends().map(via_at).iter().sum::<i64>();
            let cost_per_tile = (fixed_cost + top) as f32 / f32::from(depth);
            if top < BLOCKED.into()
                && best.is_none_or(|best| cost_per_tile < best.cost_per_tile)
                && moved.positions().all(|position| self.bitmap.cell(moved.tile_at(position)).is_empty())
            {
                *best = Some(Bump { run, piece, line, cost_per_tile });
            }
        }
    }

    fn make(&mut self, Bump { run, piece, line, .. }: Bump) -> Result<()> {
        piece
            .positions()
            .for_each(|position| self.bitmap.erase(Edge::on_line(piece.is_vertical(), piece.line, position)));
        let (run, moved) = (self.runs.swap_remove(run), Run { line, ..piece });
        let path = [
            run.ends()[0],
            piece.ends()[0],
            moved.ends()[0],
            moved.ends()[1],
            piece.ends()[1],
            run.ends()[1],
        ];
        for ends in path.windows(2).filter(|ends| ends[0] != ends[1]) {
            let wire = Run::between(ends[0], ends[1]);
            self.bitmap.draw(wire, false);
            self.runs.try_push(wire)?;
        }
        Ok(())
    }
}
