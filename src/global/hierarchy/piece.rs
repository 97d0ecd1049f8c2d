//! The part of a net that lies in one strip (§2.4).
//!
//! A strip is a ladder: a *rail* joins a cell to the next on its side, and a *rung* joins the two sides.

use wide::f32x4;

/// The index of the rung among a column's wires. The rails are 0 and 1, as their sides are.
pub(super) const RUNG: usize = 2;
pub(super) const RAILS: u8 = 0b11;
pub(super) const RUNG_BIT: u8 = 1 << RUNG;

/// What a piece has in one column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Column {
    /// Three sets of sides, read by the methods below.
    pub marks: u8,
    /// A bit for each rail that leads to the next column, and one for the rung.
    pub wires: u8,
}

impl Column {
    pub const TERMINAL: u8 = 1;
    pub const ALONG: u8 = 1 << 2;
    pub const ACROSS: u8 = 1 << 4;

    /// The sides that hold a pin, or a wire that leaves the strip.
    #[inline]
    pub fn terminals(self) -> u8 {
        self.marks & 3
    }

    /// The sides with a terminal on the layers that run along the strip.
    #[inline]
    pub fn along(self) -> u8 {
        self.marks >> 2 & 3
    }

    /// The sides with a terminal on the layers that run across it.
    #[inline]
    pub fn across(self) -> u8 {
        self.marks >> 4 & 3
    }

    /// The sides that the rung touches.
    #[inline]
    pub fn rung_ends(self) -> u8 {
        3 * (self.wires >> RUNG)
    }
}

/// All of a piece but its columns.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PieceHeader {
    /// The first of the strip's columns that it may use, and their number.
    pub start: u16,
    pub length: u16,
    /// Its first and last columns with terminals, counted from `start`.
    pub first: u16,
    pub last: u16,
    /// The tracks that it takes on a rail and on a rung.
    pub tracks: [u16; 2],
    /// About how many tiles of wire a rung costs it: few if its pins are near the cut.
    pub reach: u16,
    /// Whether it must stay as it is: it has nothing to join, or is several pieces side by side.
    pub frozen: bool,
    pub priority: i32,
}

impl PieceHeader {
    /// The tracks that it takes on each of a column's wires.
    #[inline]
    pub fn demand(&self) -> f32x4 {
        let [rail, rung] = self.tracks.map(f32::from);
        f32x4::from([rail, rail, rung, 0.0])
    }
}

pub(super) struct Piece<'a> {
    pub header: PieceHeader,
    pub columns: &'a mut [Column],
}

impl Piece<'_> {
    /// For each column, the sides that need a via.
    pub fn turns(&self) -> impl Iterator<Item = u8> {
        self.columns.iter().scan(0, |before, column| {
            let along = column.along() | std::mem::replace(before, column.wires) | column.wires;
            Some(along & (column.across() | column.rung_ends()))
        })
    }

    #[inline]
    pub fn clear(&mut self) {
        self.columns.iter_mut().for_each(|column| column.wires = 0);
    }
}

/// Some of a strip's pieces, stored end to end.
#[derive(Clone, Default)]
pub(super) struct Batch {
    pub headers: Vec<PieceHeader>,
    pub columns: Vec<Column>,
    /// The column and the tracks of each wire that has no choice but to take one rung, and so needs no piece.
    pub rungs: Vec<[u16; 2]>,
}

impl Batch {
    pub fn pieces(&mut self) -> impl Iterator<Item = Piece<'_>> {
        let mut rest = &mut self.columns[..];
        self.headers.iter().map(move |&header| {
            let columns;
            (columns, rest) = std::mem::take(&mut rest).split_at_mut(header.length.into());
            Piece { header, columns }
        })
    }
}
