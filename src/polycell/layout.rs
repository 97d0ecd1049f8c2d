//! The result: a polycell gate array with its wires on tracks.

use std::ops::Range;

use crate::channel::{Segment, Via};
use crate::grid::GateArray;
use crate::statistics::Statistics;

/// A polycell gate array with every channel routed. It never changes, and outlives its inputs.
///
/// Coordinates are wiring columns and rows of the whole array, from the lower left. As in a routed channel, horizontal
/// wires lie on layer 1 and vertical ones on layer 2.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(crate) array: GateArray,
    pub(crate) widths: Widths,
    /// The columns of the pads on the left and on the right, which lie just beyond all others.
    pub(crate) pad_columns: [i32; 2],
    pub(crate) channels: Vec<ChannelTracks>,
    pub(crate) nets: Vec<Wiring>,
    pub(crate) unrouted: Vec<usize>,
    pub(crate) feed_throughs: u64,
    pub(crate) feed_through_overflow: u64,
}

/// Where a horizontal channel lies, and how full it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChannelTracks {
    /// The row of its bottom shore. Its tracks are the next `used` rows, and its top shore is the row after them.
    pub bottom: i32,
    /// The tracks that its wires take.
    pub used: u32,
    /// The tracks that the master gives it.
    pub offered: u32,
    /// No routing of its terminals takes fewer tracks than this.
    pub density: u32,
}

/// One net's part of a [`Layout`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wiring {
    /// Where its cells' pins and its pads are.
    pub terminals: Vec<Terminal>,
    /// Its wires in the channels, and those that cross the rows of cells.
    pub segments: Vec<Segment>,
    /// Its changes of layer.
    pub vias: Vec<Via>,
}

/// A cell's pin or a pad, in the column that it has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terminal {
    /// The column and the row by which the net named it.
    pub cell: [i32; 2],
    /// A cell's pin runs across its row. Both ends of a pad are the same point.
    pub shape: Segment,
}

/// How the wiring columns are shared out: first the left side channel, then the sites, then the right side channel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widths {
    pub sites: i32,
    /// The columns of each site.
    pub site: i32,
    pub sides: [i32; 2],
}

impl Widths {
    pub fn total(self) -> i32 {
        self.columns_of(self.sites).end
    }

    /// The wiring columns of a column of sites. The side channels count as -1 and as the one after the last.
    pub fn columns_of(self, site: i32) -> Range<i32> {
        let start = self.sides[0] + site * self.site;
        match site {
            ..0 => 0..self.sides[0],
            _ if site < self.sites => start..start + self.site,
            _ => start..start + self.sides[1],
        }
    }
}

impl ChannelTracks {
    /// The row of its top shore.
    pub fn top(&self) -> i32 {
        self.bottom + self.used as i32 + 1
    }
}

impl Layout {
    /// The gate array that was routed.
    pub(crate) fn gate_array(&self) -> &GateArray {
        &self.array
    }

    /// The horizontal channels, lowest first.
    pub fn channels(&self) -> &[ChannelTracks] {
        &self.channels
    }

    /// The wiring of each net, in the order of the gate array's nets.
    pub fn nets(&self) -> &[Wiring] {
        &self.nets
    }

    /// The nets that had no global route, as indices into [`nets`](Self::nets). They have terminals, but no wires.
    pub fn unrouted(&self) -> &[usize] {
        &self.unrouted
    }

    /// Whether every net is routed within the master's tracks, feed-throughs and columns.
    pub fn meets_constraints(&self) -> bool {
        self.unrouted.is_empty()
            && self.track_overflow() + self.feed_through_overflow == 0
            && self.added_columns() == 0
    }

    /// The figures that `docs/gate-arrays.md` lists.
    pub fn statistics(&self) -> Statistics {
        let sum =
            |figure: fn(&ChannelTracks) -> u32| self.channels.iter().map(|it| u64::from(figure(it))).sum();
        let figures = [
            ("nets", self.nets.len() as u64),
            ("unrouted_nets", self.unrouted.len() as u64),
            ("channels", self.channels.len() as u64),
            ("tracks", sum(|channel| channel.used)),
            ("density", sum(|channel| channel.density)),
            ("track_overflow", self.track_overflow()),
            ("feed_throughs", self.feed_throughs),
            ("feed_through_overflow", self.feed_through_overflow),
            ("length", self.nets.iter().flat_map(|net| &net.segments).map(Segment::length).sum()),
            ("vias", self.nets.iter().map(|net| net.vias.len() as u64).sum()),
            ("columns", self.widths.total() as u64),
            ("site_columns", self.widths.site as u64),
            ("first_site_column", self.widths.sides[0] as u64),
            ("added_columns", self.added_columns() as u64),
        ];
        Statistics::new(figures.map(|(name, figure)| (name, figure as f64)))
    }

    fn track_overflow(&self) -> u64 {
        self.channels.iter().map(|channel| u64::from(channel.used.saturating_sub(channel.offered))).sum()
    }

    fn added_columns(&self) -> i32 {
        self.pad_columns[1] - self.pad_columns[0] - 1 - self.widths.total()
    }
}

impl Terminal {
    /// As files and the C ABI list it: column, row, x1, y1, x2, y2, layer.
    pub(crate) fn numbers(&self) -> [i32; 7] {
        let ([column, row], Segment { x1, y1, x2, y2, layer }) = (self.cell, self.shape);
        [column, row, x1, y1, x2, y2, layer.into()]
    }
}
