//! The cheapest Steiner tree of one piece, in time linear in its columns (§4.6).

use wide::f32x4;

use super::piece::{Column, Piece, RUNG, RUNG_BIT};
use super::strip::{ColumnLoad, Strip};
use crate::error::Result;

/// What crosses from one column to the next: the paper's four trees, or nothing yet. The low two bits of a
/// state are its rails.
const NOTHING: usize = 0;
const LOWER: usize = 1;
const UPPER: usize = 2;
const JOINED: usize = 3;
/// Both rails, which have yet to be joined.
const APART: usize = 7;

/// A cost carries in its low bits the step that led to it, so that `min` makes the choice and records it: the
/// state before, and whether the rung was taken.
type Cost = i64;
const STEP_BITS: u32 = 4;
const STEP_MASK: Cost = (1 << STEP_BITS) - 1;
const TOOK_RUNG: Cost = 8;
const NEVER: Cost = 1 << 60;

/// The scratch space of the dynamic program: for each column, the step into each state.
#[derive(Default)]
pub(super) struct TreeFinder {
    steps: Vec<[u8; 4]>,
}

impl TreeFinder {
    /// Gives `piece`, which has two terminals or more, its cheapest wires.
    pub fn solve(&mut self, strip: &Strip, piece: &mut Piece) -> Result<()> {
        let header = piece.header;
        let loads = &strip.loads[header.start.into()..][..piece.columns.len()];
        let demand = header.demand();
        let wire_costs = |load: &ColumnLoad| {
            let (base, charges) = (load.wires.base, load.wires.charges(demand));
            let cost = |wire: usize, tiles: Cost| {
                (Cost::from(base[wire]) * tiles + Cost::from(charges[wire])) << STEP_BITS
            };
            [cost(0, 1), cost(1, 1), cost(RUNG, header.reach.into())]
        };
        let via_charges =
            |load: &ColumnLoad| if strip.limits_vias { load.vias.charges(f32x4::ONE) } else { [0; 4] };
        // A detour past either end is worth a look only while its rails cost less than the rung that it saves.
        let saving = |load: &ColumnLoad| {
            let [lower, upper, ..] = via_charges(load);
            wire_costs(load)[RUNG] + (Cost::from(lower + upper) << STEP_BITS)
        };
        let pays = |left: &mut Cost, load: &ColumnLoad| {
            let [lower, upper, _] = wire_costs(load);
            *left -= lower + upper;
            (*left > 0).then_some(())
        };
        let (first, last) = (usize::from(header.first), usize::from(header.last));
        let from = first
            - if first > 0 {
                loads[..first].iter().rev().scan(saving(&loads[first]), pays).count()
            } else {
                0
            };
        let to = last
            + if last + 1 < loads.len() {
                loads[last..loads.len() - 1].iter().scan(saving(&loads[last]), pays).count()
            } else {
                0
            };
        piece.clear();
        if from == to {
            piece.columns[from].wires = RUNG_BIT;
            return Ok(());
        }

        self.steps.clear();
        self.steps.try_reserve(to - from + 1)?;
        let (mut costs, mut best, mut end) = ([NEVER; 4], NEVER, to);
        for (at, load) in (from..).zip(&loads[from..=to]) {
            let nothing = if at <= first { NOTHING as Cost } else { NEVER };
            let ([lower, upper, rung], charges) = (wire_costs(load), via_charges(load));
            let cell =
                |side: usize| CellCosts::new(piece.columns[at], side, load.vias.base[side] + charges[side]);
            let (next, finished) = extend(costs, nothing, [cell(0), cell(1)], rung);
            if at >= last && finished < best {
                (best, end) = (finished, at);
            }
            self.steps.push(next.map(|cost| (cost & STEP_MASK) as u8));
            let onward = |cost: Cost, rails: Cost, state: usize| (cost & !STEP_MASK) + rails + state as Cost;
            costs = [
                onward(next[0], lower, LOWER),
                onward(next[1], upper, UPPER),
                onward(next[2], lower + upper, JOINED),
                onward(next[3], lower + upper, APART),
            ];
        }

        let (mut step, mut rails) = ((best & STEP_MASK) as u8, 0);
        for at in (from..=end).rev() {
            piece.columns[at].wires = rails | (step & TOOK_RUNG as u8) >> 1;
            let before = usize::from(step) & APART;
            if before == NOTHING {
                break;
            }
            (step, rails) = (self.steps[at - from - 1][before.min(4) - 1], before as u8 & 3);
        }
        Ok(())
    }
}

/// Crosses one column: the cost of leaving it in each state, before the rails, and that of ending there.
#[inline]
fn extend(
    [lower, upper, joined, apart]: [Cost; 4],
    nothing: Cost,
    [low, high]: [CellCosts; 2],
    rung: Cost,
) -> ([Cost; 4], Cost) {
    let rung = rung + TOOK_RUNG;
    let unjoined = lower.min(upper).min(apart).min(nothing);
    let side_by_side = low.rail + high.rail;
    let both = (unjoined + rung + low.turn + high.turn).min(joined + side_by_side);
    let only = |arriving: Cost, own: &CellCosts, other: &CellCosts| {
        both.min(arriving.min(nothing) + (own.rail + other.unused).min(rung + own.turn + other.rung))
    };
    let (lower, upper) = (only(lower, &low, &high), only(upper, &high, &low));
    (
        [lower, upper, both, unjoined + side_by_side],
        lower.min(upper).min(nothing + rung + low.rung + high.rung),
    )
}

/// A cell's vertex weight, by the wires that touch it.
struct CellCosts {
    unused: Cost,
    rail: Cost,
    rung: Cost,
    turn: Cost,
}

impl CellCosts {
    #[inline]
    fn new(column: Column, side: usize, via: i32) -> Self {
        let has = |sides: u8| Cost::from(sides >> side & 1);
        let via = Cost::from(via) << STEP_BITS;
        Self {
            unused: NEVER * has(column.terminals()),
            rail: via * has(column.across()),
            rung: via * has(column.along()),
            turn: via,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::piece::PieceHeader;
    use super::super::resources::Resources;
    use super::*;

    /// The cost of the wires, if they join the terminals.
    fn cost(strip: &Strip, columns: &mut [Column]) -> Option<i32> {
        let piece = Piece { header: PieceHeader::default(), columns };
        let sum = |resources: &Resources, set: u8| -> i32 {
            let lanes = (0..3).filter(|lane| set >> lane & 1 == 1);
            lanes.map(|lane| resources.base[lane] + resources.history.to_array()[lane] as i32).sum()
        };
        let (mut total, mut links) = (0, Vec::new());
        for (at, ((column, turns), load)) in
            piece.columns.iter().zip(piece.turns()).zip(&strip.loads).enumerate()
        {
            total += sum(&load.wires, column.wires) + sum(&load.vias, turns);
            let wires = (0..3).filter(|wire| column.wires >> wire & 1 == 1);
            links.extend(wires.map(|wire| if wire == RUNG { 0b11 } else { 0b101 << wire } << (2 * at)));
        }
        let terminals: u32 =
            (0..).zip(piece.columns).map(|(at, column)| u32::from(column.terminals()) << (2 * at)).sum();
        let mut reached = 1 << terminals.trailing_zeros();
        while let Some(link) = links.iter().find(|&&link| ![0, link].contains(&(link & reached))) {
            reached |= link;
        }
        (terminals & !reached == 0).then_some(total)
    }

    #[test]
    fn the_tree_is_the_cheapest_of_all_sets_of_wires() {
        let (mut random, mut finder, mut detours) = (fastrand::Rng::with_seed(1), TreeFinder::default(), 0);
        for _ in 0..1500 {
            let length = random.usize(1..=5);
            let mut resources = |greatest: [i32; 4]| {
                let mut resources = Resources::default();
                resources.base = greatest.map(|_| random.i32(1..4));
                resources.history = greatest.map(|most| random.i32(-most..most).max(0) as f32).into();
                resources
            };
            let loads =
                (0..length).map(|_| ColumnLoad { wires: resources([9, 9, 60, 1]), vias: resources([9; 4]) });
            let strip = Strip { loads: loads.collect(), limits_vias: true };
            let mut columns = vec![Column::default(); length];
            let terminals = random.usize(2..=5);
            for cell in random.choose_multiple(0..2 * length, terminals) {
                let layers =
                    [0, Column::ALONG, Column::ACROSS, Column::ALONG | Column::ACROSS][random.usize(..4)];
                columns[cell / 2].marks |= (Column::TERMINAL | layers) << (cell % 2);
            }
            let first = columns.iter().position(|column| column.marks != 0).unwrap();
            let last = columns.iter().rposition(|column| column.marks != 0).unwrap();
            let header = PieceHeader {
                first: first as u16,
                last: last as u16,
                tracks: [1, 1],
                reach: 1,
                ..PieceHeader::default()
            };
            finder.solve(&strip, &mut Piece { header, columns: &mut columns }).unwrap();
            let found = cost(&strip, &mut columns);
            detours += usize::from(
                columns[..first].iter().chain(&columns[last + 1..]).any(|column| column.wires != 0),
            );
            let every_choice = (0..1 << (3 * length - 2)).filter_map(|choice: u32| {
                (0..).zip(&mut columns).for_each(|(at, column)| {
                    column.wires = (choice << 2 >> (3 * (length - 1 - at)) & 7) as u8
                });
                cost(&strip, &mut columns)
            });
            assert_eq!(found, every_choice.min());
        }
        assert!(detours > 20, "{detours}");
    }
}
