//! Tiles, edges and pins as seen from above, and their places in the routers' arrays.

use std::ops::Range;

use crate::grid::tile_box::TileBox;
use crate::grid::{Axis, Point};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tile {
    pub x: u16,
    pub y: u16,
}

impl Tile {
    #[inline]
    pub fn under(Point { x, y, .. }: Point) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn on(self, layer: u8) -> Point {
        Point::new(self.x, self.y, layer)
    }

    #[inline]
    pub fn distance(self, other: Self) -> u32 {
        u32::from(self.x.abs_diff(other.x)) + u32::from(self.y.abs_diff(other.y))
    }

    /// The number, of 18 bits, of the square of 64 × 64 tiles that holds it. Such a square's links fit the cache,
    /// so nets are routed square by square.
    #[inline]
    pub fn cache_block(self) -> u32 {
        u32::from(self.y / 64) << 9 | u32::from(self.x / 64)
    }
}

#[inline]
pub(crate) fn bounding_box(tiles: impl IntoIterator<Item = Tile>) -> TileBox {
    TileBox::around(tiles.into_iter().map(|tile| tile.on(0)))
}

/// What joins a tile to the next along `Axis::X` or `Axis::Y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    /// The edge at position `along` of the row or column `across`.
    #[inline]
    pub fn on_line(vertical: bool, across: u16, along: u16) -> Self {
        Self(u32::from(vertical) << 31 | u32::from(across) << 16 | u32::from(along))
    }

    #[inline]
    pub fn new(from: Tile, axis: Axis) -> Self {
        if axis == Axis::X {
            Self::on_line(false, from.y, from.x)
        } else {
            Self::on_line(true, from.x, from.y)
        }
    }

    #[inline]
    pub fn is_vertical(self) -> bool {
        self.0 >> 31 == 1
    }

    #[inline]
    pub fn along(self) -> u16 {
        self.0 as u16
    }

    #[inline]
    pub fn across(self) -> u16 {
        (self.0 >> 16) as u16 & 0x7fff
    }

    #[inline]
    pub fn from(self) -> Tile {
        let (along, across) = (self.along(), self.across());
        if self.is_vertical() { Tile { x: across, y: along } } else { Tile { x: along, y: across } }
    }

    #[inline]
    pub fn to(self) -> Tile {
        Self(self.0 + 1).from()
    }
}

/// Links that follow one another along a row or a column. A run of vias lies along a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub axis: Axis,
    /// The column of a vertical run, and the row of any other.
    pub line: u16,
    /// The position along that line at which its first link starts.
    pub start: u16,
    pub length: u16,
}

impl Run {
    /// The edges between two tiles of one row or column.
    #[inline]
    pub fn between(one: Tile, other: Tile) -> Self {
        let (axis, line, a, b) = if one.x == other.x {
            (Axis::Y, one.x, one.y, other.y)
        } else {
            (Axis::X, one.y, one.x, other.x)
        };
        Self { axis, line, start: a.min(b), length: a.abs_diff(b) }
    }

    #[inline]
    pub fn of_edge(edge: Edge) -> Self {
        Self::between(edge.from(), edge.to())
    }

    #[inline]
    pub fn of_via(Tile { x, y }: Tile) -> Self {
        Self { axis: Axis::Via, line: y, start: x, length: 1 }
    }

    #[inline]
    pub fn is_vertical(self) -> bool {
        self.axis == Axis::Y
    }

    #[inline]
    pub fn first(self) -> Edge {
        Edge::on_line(self.is_vertical(), self.line, self.start)
    }

    #[inline]
    pub fn tile_at(self, position: u16) -> Tile {
        Edge::on_line(self.is_vertical(), self.line, position).from()
    }

    #[inline]
    pub fn ends(self) -> [Tile; 2] {
        [self.tile_at(self.start), self.tile_at(self.start + self.length)]
    }

    #[inline]
    pub fn positions(self) -> Range<u16> {
        self.start..self.start + self.length
    }
}

/// A tile that a net must reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pin {
    pub tile: Tile,
    /// The wires that reach it without a further via: bit 0 for horizontal ones, bit 1 for vertical ones, or
    /// neither if it makes no difference.
    pub sides: u8,
}

/// A place at which a terminal of a net may be reached. A terminal is a list of them, of which one is enough.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AccessPoint {
    pub tile: Tile,
    /// As `Pin::sides`.
    pub sides: u8,
    /// The lowest and the highest layer that the via stack there must reach.
    pub layers: [u8; 2],
    /// Whether it belongs to the same terminal as the one before it in a list.
    pub is_alternative: bool,
}

/// Splits a list of access points into its terminals.
#[inline]
pub(crate) fn terminals(points: &[AccessPoint]) -> impl Iterator<Item = &[AccessPoint]> + Clone {
    points.chunk_by(|_, next| next.is_alternative)
}

/// A bit for each layer.
pub(crate) type LayerSet = u32;

/// The layers from `lowest` to `highest`, of which the latter may lie above any grid's.
#[inline]
pub(crate) fn layers_between(lowest: u8, highest: u8) -> LayerSet {
    LayerSet::MAX << lowest & LayerSet::MAX >> 31u8.saturating_sub(highest)
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn each_bit(mut bits: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        bit
    })
}

/// Lowest first.
#[inline]
pub(crate) fn each_layer(layers: LayerSet) -> impl Iterator<Item = u8> + Clone {
    each_bit(layers.into()).map(|layer| layer as u8)
}

/// The size of the plane, and where each tile and link is kept in an array: horizontal edges row by row, then
/// vertical edges column by column, then vias row by row. So the links of a run are neighbours in memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub width: u16,
    pub height: u16,
}

impl Extent {
    #[inline]
    pub fn tiles(self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    #[inline]
    pub fn bounds(self) -> TileBox {
        TileBox { low: [0; 2], high: [self.width - 1, self.height - 1] }
    }

    #[inline]
    pub fn tile_index(self, tile: Tile) -> usize {
        usize::from(tile.y) * usize::from(self.width) + usize::from(tile.x)
    }

    /// The tiles on each line of an axis.
    #[inline]
    pub fn line_length(self, axis: Axis) -> usize {
        usize::from(if axis == Axis::Y { self.height } else { self.width })
    }

    /// A link's place among those of its axis.
    #[inline]
    pub fn place(self, axis: Axis, line: u16, position: u16) -> usize {
        usize::from(line) * self.line_length(axis) + usize::from(position)
    }

    /// The tile in which the link at that place starts.
    #[inline]
    pub fn tile_at(self, axis: Axis, place: usize) -> Tile {
        let (line, position) = (place / self.line_length(axis), place % self.line_length(axis));
        Edge::on_line(axis == Axis::Y, line as u16, position as u16).from()
    }

    #[inline]
    pub fn link_index(self, axis: Axis, line: u16, position: u16) -> usize {
        axis as usize * self.tiles() + self.place(axis, line, position)
    }

    #[inline]
    pub fn edge_index(self, edge: Edge) -> usize {
        self.link_index(Axis::PLANAR[usize::from(edge.is_vertical())], edge.across(), edge.along())
    }

    #[inline]
    pub fn links(self, run: Run) -> Range<usize> {
        let first = self.link_index(run.axis, run.line, run.start);
        first..first + usize::from(run.length)
    }
}
