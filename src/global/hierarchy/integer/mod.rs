//! Solves a strip by halving it, with an integer program at each cut (§3.6, §3.7).

mod four_cell;
mod simplex;

use std::ops::Range;

use super::capacity::{correction, factorised};
use super::piece::{Piece, RAILS, RUNG, RUNG_BIT};
use super::resources::Resources;
use super::strip::{ColumnLoad, Strip};
use crate::error::Result;
use crate::job::Job;
use crate::memory::{self, TryPush};
use four_cell::{FourCells, Pattern, patterns};

/// The share of the doubtful tracks that a program may not use.
const RESERVE: f32 = 0.5;
/// In penalties: the cost of each track of overflow, which must outweigh the least detour with its vias, and the gain
/// for each track that is left on both sides.
const OVERFLOW: f32 = 1.5;
const BALANCE: f32 = 0.1;

/// Routes pieces that have no wires. Only the strip that is the whole grid as 2×2 is not `restrictive`.
pub(super) fn route(strip: &mut Strip, pieces: &mut [Piece], restrictive: bool, job: &Job) -> Result<()> {
    let patterns = patterns(restrictive);
    // A program counts nets, so each width has its turn, the widest first. Within a type, the pieces that come
    // first get the cheapest patterns.
    pieces.sort_by_key(|Piece { header, .. }| {
        std::cmp::Reverse((header.tracks, header.priority, header.reach))
    });
    for pieces in pieces.chunk_by_mut(|a, b| a.header.tracks == b.header.tracks) {
        let mut open = vec![(0..strip.loads.len(), memory::collected(0..pieces.len())?)];
        while let Some((span, members)) = open.pop() {
            job.poll()?;
            if span.len() == 1 {
                for &member in &members {
                    if terminals_in(&pieces[member], &span) == 3 && restrictive {
                        add_wire(&mut pieces[member], span.start, RUNG_BIT);
                    }
                }
                continue;
            }
            let cut = span.start.midpoint(span.end);
            let halves = [span.start..cut, cut..span.end];
            wire_cut(strip, pieces, &members, &halves, &patterns, restrictive)?;
            for half in halves {
                let inside = |&member: &usize| {
                    let header = pieces[member].header;
                    usize::from(header.start + header.first) < half.end
                        && usize::from(header.start + header.last) >= half.start
                };
                let members = memory::collected(members.iter().copied().filter(inside))?;
                if !members.is_empty() {
                    open.try_push((half, members))?;
                }
            }
        }
        pieces.iter().for_each(|piece| strip.count(piece, 1.0));
    }
    Ok(())
}

/// Decides on which side each member crosses between the halves.
fn wire_cut(
    strip: &Strip,
    pieces: &mut [Piece],
    members: &[usize],
    halves: &[Range<usize>; 2],
    patterns: &[Pattern],
    restrictive: bool,
) -> Result<()> {
    let type_of = |piece: &Piece| terminals_in(piece, &halves[0]) | terminals_in(piece, &halves[1]) << 2;
    let types = memory::collected(members.iter().map(|&member| type_of(&pieces[member])))?;
    if restrictive && types.iter().all(|terminals| terminals & 3 == 0 || terminals >> 2 == 0) {
        return Ok(());
    }
    let reach = members.iter().map(|&member| i64::from(pieces[member].header.reach)).sum::<i64>()
        / members.len() as i64;
    let mut problem = four_cells(strip, halves, pieces[members[0]].header.tracks, reach);
    types
        .iter()
        .filter(|terminals| terminals.count_ones() > 1)
        .for_each(|&terminals| problem.nets[usize::from(terminals)] += 1);
    for (gain, pair) in problem.balance_gain.iter_mut().zip(problem.residual.chunks(2)) {
        // With ample room on both sides, balance only breaks ties.
        if pair[0].min(pair[1]) > 2 * members.len() as i64 {
            *gain = 1.min(*gain);
        }
    }
    let mut quotas: Vec<_> =
        patterns.iter().zip(problem.solve(patterns)).filter(|&(_, count)| count > 0).collect();
    quotas.sort_by_key(|&(&pattern, _)| problem.cost_of(pattern));
    for (&member, terminals) in members.iter().zip(types) {
        let open = quotas.iter_mut().find(|(pattern, left)| pattern.terminals == terminals && *left > 0);
        let Some((pattern, left)) = open else { continue };
        *left -= 1;
        add_wire(&mut pieces[member], halves[0].end - 1, pattern.takes & RAILS);
        if !restrictive {
            add_wire(&mut pieces[member], halves[0].start, pattern.takes & RUNG_BIT);
            add_wire(&mut pieces[member], halves[1].start, pattern.takes >> 1 & RUNG_BIT);
        }
    }
    Ok(())
}

/// The program for two adjacent runs of columns, with capacities factorised as those of supercells are.
fn four_cells(strip: &Strip, halves: &[Range<usize>; 2], tracks: [u16; 2], reach: i64) -> FourCells {
    let mut problem = FourCells { limited: if strip.limits_vias { 8 } else { 4 }, ..FourCells::default() };
    let mut add_constraint = |index: usize, residual: f32, each: u16, cost: i64, penalty: f32| {
        problem.residual[index] = (residual / f32::from(each)).floor() as i64;
        problem.cost[index] = cost;
        problem.overflow_cost[index] = (penalty * OVERFLOW) as i64 * i64::from(each);
        problem.balance_gain[index / 2] = (penalty * BALANCE) as i64;
    };
    let penalty = |resources: &Resources, lane: usize| resources.penalty.to_array()[lane];
    let cost = |wires: &Resources, wire: usize, tiles: i64| {
        i64::from(wires.base[wire]) * tiles + wires.history.to_array()[wire] as i64
    };
    let (at, span) = (halves[0].end - 1, halves[0].start..halves[1].end - 1);
    for side in 0..2 {
        let residual =
            factorised(at, span.clone(), |column| strip.loads[column].wires.residual(RESERVE)[side] as i32);
        add_constraint(
            side,
            residual,
            tracks[0],
            cost(&strip.loads[at].wires, side, 1),
            penalty(&strip.loads[at].wires, side),
        );
    }
    for (index, half) in halves.iter().enumerate() {
        let loads = &strip.loads[half.clone()];
        let residual = |part: fn(&ColumnLoad) -> &Resources, lane: usize| {
            loads.iter().map(|load| part(load).residual(RESERVE)[lane].max(0.0)).sum::<f32>()
                * correction(loads.len())
        };
        let cheapest = loads.iter().map(|load| cost(&load.wires, RUNG, reach)).min().unwrap_or(0);
        add_constraint(
            2 + index,
            residual(|load| &load.wires, RUNG),
            tracks[1],
            cheapest,
            penalty(&loads[0].wires, RUNG),
        );
        for side in 0..2 {
            let vias = &loads[0].vias;
            add_constraint(
                4 + 2 * index + side,
                residual(|load| &load.vias, side),
                1,
                vias.base[side].into(),
                penalty(vias, side),
            );
        }
    }
    problem
}

/// The sides on which a piece has terminals in `span`, counting the rails by which it leaves.
fn terminals_in(piece: &Piece, span: &Range<usize>) -> u8 {
    let start = usize::from(piece.header.start);
    let rails_before = |column: usize| {
        let before = column.checked_sub(start + 1).and_then(|at| piece.columns.get(at));
        before.map_or(0, |column| column.wires & RAILS)
    };
    let own = |column: usize| column.saturating_sub(start).min(piece.columns.len());
    let inside = piece.columns[own(span.start)..own(span.end)].iter();
    inside.fold(rails_before(span.start) | rails_before(span.end), |sides, column| sides | column.terminals())
}

fn add_wire(piece: &mut Piece, column: usize, wire: u8) {
    if wire != 0 {
        piece.columns[column - usize::from(piece.header.start)].wires |= wire;
    }
}
