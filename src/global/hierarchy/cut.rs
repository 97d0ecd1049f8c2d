//! Cuts a route into the pieces that a pass's strips will solve (§2.4).

use super::pass::{OUTSIDE, Pass};
use super::piece::{Batch, Column, PieceHeader, RAILS, RUNG, RUNG_BIT};
use crate::error::Result;
use crate::global::plane::{Edge, Pin};
use crate::global::projection::PinnedNet;
use crate::memory::TryPush;

/// How many columns a piece may stray past its ends, in a sweep or in the first 2×2.
const MARGIN: u16 = 3;
/// When the whole grid is one strip, the nets share this many columns for straying, so that a few nets may go anywhere.
const WHOLE_GRID_COLUMNS: usize = 1 << 20;

/// Something that a net has in a column, packed to sort by strip and then by column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    #[inline]
    fn new(place: u16, column: u16, marks: u8, wires: u8, depth: u16) -> Self {
        let (strip, side) = (u64::from(place >> 1), place & 1);
        let content = u64::from(marks << side) << 8 | u64::from(wires);
        Self(strip << 48 | u64::from(column) << 32 | u64::from(depth) << 16 | content)
    }

    #[inline]
    fn strip(self) -> u16 {
        (self.0 >> 48) as u16
    }

    #[inline]
    fn column(self) -> u16 {
        (self.0 >> 32) as u16
    }

    /// A terminal's distance from the strip's cut, from 1; 0 for a wire.
    #[inline]
    fn depth(self) -> u16 {
        (self.0 >> 16) as u16
    }

    #[inline]
    fn content(self) -> Column {
        Column { marks: (self.0 >> 8) as u8, wires: self.0 as u8 }
    }

    /// Its strip and column as one number.
    #[inline]
    fn position(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

#[derive(Default)]
pub(super) struct Cutter {
    /// The pieces, by strip.
    pub batches: Vec<Batch>,
    /// The strip of each piece, in the order of cutting.
    pub strips_of_pieces: Vec<u16>,
    /// The edges that no piece holds.
    pub kept: Vec<Edge>,
    entries: Vec<Entry>,
    /// Whether a lone terminal makes a piece, so that its via is counted.
    counts_vias: bool,
    margin: u16,
}

impl Cutter {
    pub fn begin(&mut self, pass: &Pass, counts_vias: bool, nets: usize) -> Result<()> {
        let share = if pass.is_whole_grid() { WHOLE_GRID_COLUMNS / nets.max(1) } else { 0 };
        self.margin = MARGIN.max(share.min(pass.column_count()) as u16);
        self.batches.try_reserve(pass.strips.len().saturating_sub(self.batches.len()))?;
        self.batches.resize_with(pass.strips.len().max(self.batches.len()), Batch::default);
        for batch in &mut self.batches {
            batch.headers.clear();
            batch.columns.clear();
            batch.rungs.clear();
        }
        self.strips_of_pieces.clear();
        self.kept.clear();
        self.counts_vias = counts_vias;
        Ok(())
    }

    pub fn cut(&mut self, pass: &Pass, net: &PinnedNet, pins: &[Pin], edges: &[Edge]) -> Result<()> {
        self.list_entries(pass, pins, edges)?;
        let entries = std::mem::take(&mut self.entries);
        let (mut begin, mut joined_to, may_stray) =
            (0, 0, !pass.bisects || pass.is_whole_square() || pass.is_whole_grid());
        for (index, entry) in entries.iter().enumerate() {
            joined_to = joined_to.max(entry.position() + u32::from(entry.content().wires & RAILS != 0));
            let next = entries.get(index + 1);
            if next.is_some_and(|next| next.position() <= joined_to) {
                continue;
            }
            let run = &entries[begin..=index];
            let (left, right) = (run[0].column(), entry.column());
            let sides = if left == right {
                run.iter().fold(0, |sides, entry| sides | entry.content().terminals())
            } else {
                3
            };
            if left == right && !self.counts_vias && (!may_stray || sides != 3) {
                if sides == 3 {
                    let strip = usize::from(entry.strip());
                    self.batches[strip].rungs.try_push([left, net.tracks[usize::from(!pass.vertical)]])?;
                    self.kept.try_push(pass.edge(pass.strips[strip], left.into(), RUNG))?;
                }
            } else if !may_stray {
                self.add_piece(pass, net, run, [left, right], sides != 3)?;
            } else {
                // Pieces of one net share out the columns between them, or their detours could close a loop.
                let beside = |other: &&Entry| other.strip() == entry.strip();
                let least = entries[..begin]
                    .last()
                    .filter(beside)
                    .map_or(0, |before| before.column().midpoint(left) + 1);
                let most = next
                    .filter(beside)
                    .map_or(pass.column_count() as u16 - 1, |next| right.midpoint(next.column()));
                let window = [left.saturating_sub(self.margin).max(least), (right + self.margin).min(most)];
                self.add_piece(pass, net, run, window, sides != 3)?;
            }
            begin = index + 1;
        }
        self.entries = entries;
        Ok(())
    }

    #[inline]
    fn list_entries(&mut self, pass: &Pass, pins: &[Pin], edges: &[Edge]) -> Result<()> {
        let entries = &mut self.entries;
        entries.clear();
        entries.try_reserve(pins.len() + 2 * edges.len())?;
        self.kept.try_reserve(edges.len())?;
        let place_of = |across: u16| pass.place_of[usize::from(across)];
        let column_of = |along: u16| pass.column_of[usize::from(along)];
        let add_terminal = |entries: &mut Vec<_>, along, across: u16, marks| {
            let place = place_of(across);
            if let Some(&[_, cut, _]) = pass.strips.get(usize::from(place >> 1)) {
                let depth = across.abs_diff(cut) + (place & 1);
                entries.push(Entry::new(place, column_of(along), Column::TERMINAL | marks, 0, depth));
            }
        };
        for pin in pins {
            let (along, across) = pass.position(pin.tile);
            let runs = |vertical: bool| pin.sides >> u8::from(vertical) & 1;
            let marks = (runs(pass.vertical) * Column::ALONG) | (runs(!pass.vertical) * Column::ACROSS);
            add_terminal(entries, along, across, marks);
        }
        for &edge in edges {
            let (along, across) = pass.position(edge.from());
            let (place, is_rail) = (place_of(across), edge.is_vertical() == pass.vertical);
            if place != OUTSIDE && (is_rail || place & 1 == 0) {
                let wire = if is_rail { 1 << (place & 1) } else { RUNG_BIT };
                entries.push(Entry::new(place, column_of(along), 0, wire, 0));
                continue;
            }
            self.kept.push(edge);
            if !is_rail {
                add_terminal(entries, along, across, Column::ACROSS);
                add_terminal(entries, along, across + 1, Column::ACROSS);
            }
        }
        entries.sort_unstable();
        Ok(())
    }

    /// A piece that `is_lone` has one terminal, and nothing to join.
    #[inline]
    fn add_piece(
        &mut self,
        pass: &Pass,
        net: &PinnedNet,
        entries: &[Entry],
        [start, end]: [u16; 2],
        is_lone: bool,
    ) -> Result<()> {
        let strip = entries[0].strip();
        let Batch { headers, columns, .. } = &mut self.batches[usize::from(strip)];
        let (length, offset) = (end - start + 1, columns.len());
        columns.try_reserve(length.into())?;
        columns.resize(offset + usize::from(length), Column::default());
        let columns = &mut columns[offset..];
        let (mut first, mut last, mut nearest, mut farthest) = (u16::MAX, 0, u16::MAX, 0);
        for entry in entries {
            let (at, content) = (entry.column() - start, entry.content());
            let column = &mut columns[usize::from(at)];
            column.marks |= content.marks;
            column.wires |= if pass.bisects { 0 } else { content.wires };
            if content.marks != 0 {
                (first, last) = (first.min(at), at);
                (nearest, farthest) = (nearest.min(entry.depth()), farthest.max(entry.depth()));
            }
        }
        let tracks = [pass.vertical, !pass.vertical].map(|vertical| net.tracks[usize::from(vertical)]);
        let frozen = is_lone || !(pass.bisects || is_one_tree(columns));
        let reach = nearest.midpoint(farthest);
        headers.try_push(PieceHeader {
            start,
            length,
            first,
            last,
            tracks,
            reach,
            frozen,
            priority: net.priority,
        })?;
        self.strips_of_pieces.try_push(strip)
    }
}

/// A forest is one tree if it has one more cell than it has wires.
fn is_one_tree(columns: &[Column]) -> bool {
    let (mut cells, mut wires, mut before) = (0, 0, 0);
    for column in columns {
        cells += ((before | column.wires | column.terminals() | column.rung_ends()) & RAILS).count_ones();
        wires += column.wires.count_ones();
        before = column.wires;
    }
    cells == wires + 1
}
