//! Directions, rectangles and arrays of coordinates as C spells them.

use super::pointers::{Array, Text};
use super::status::Outcome;
use crate::error::{Error, Result, ensure};
use crate::grid::{Axis, Direction, Grid, Region};

/// A layer's direction, or an axis: the edges from a tile to the next column.
pub const GLN_HORIZONTAL: i32 = 0;
/// A layer's direction, or an axis: the edges from a tile to the next row.
pub const GLN_VERTICAL: i32 = 1;
/// An axis: the vias from a tile to the layer above.
pub const GLN_VIA: i32 = 2;
/// A layer's direction: wires may run either way.
pub const GLN_BOTH_WAYS: i32 = 3;
/// In place of a layer: all of them.
pub const GLN_ALL_LAYERS: i32 = -1;
/// A coordinate past the end of any grid. The rectangle 0, 0, GLN_END, GLN_END is a whole layer.
pub const GLN_END: i32 = 2147483647;
/// A via capacity or a greatest length that sets no limit.
pub const GLN_UNLIMITED: u32 = 0xFFFFFFFF;

// cbindgen copies only literals.
const _: () = assert!(GLN_END == i32::MAX && GLN_UNLIMITED == crate::grid::UNLIMITED);

/// The most points or segments in one array.
pub(super) const MAX_ITEMS: usize = 1 << 30;

pub(super) fn direction(code: i32) -> Result<Direction> {
    match code {
        GLN_HORIZONTAL => Ok(Direction::Horizontal),
        GLN_VERTICAL => Ok(Direction::Vertical),
        GLN_BOTH_WAYS => Ok(Direction::Both),
        _ => Err(Error::invalid(format_args!(
            "a direction is GLN_HORIZONTAL, GLN_VERTICAL or GLN_BOTH_WAYS, not {code}"
        ))),
    }
}

pub(super) fn direction_code(direction: Direction) -> i32 {
    match direction {
        Direction::Horizontal => GLN_HORIZONTAL,
        Direction::Vertical => GLN_VERTICAL,
        Direction::Both => GLN_BOTH_WAYS,
    }
}

pub(super) fn axis(code: i32) -> Result<Axis> {
    match code {
        GLN_HORIZONTAL => Ok(Axis::X),
        GLN_VERTICAL => Ok(Axis::Y),
        GLN_VIA => Ok(Axis::Via),
        _ => Err(Error::invalid(format_args!(
            "an axis is GLN_HORIZONTAL, GLN_VERTICAL or GLN_VIA, not {code}"
        ))),
    }
}

pub(super) fn layer(grid: &Grid, layer: i32) -> Result<u8> {
    let top = grid.layers().len() as i32 - 1;
    ensure!((0..=top).contains(&layer), "there is no layer {layer}; the grid has 0 to {top}");
    Ok(layer as u8)
}

pub(super) fn region(grid: &Grid, [x0, y0, x1, y1]: [i32; 4], layers: i32) -> Result<Region> {
    let layers = match layers {
        GLN_ALL_LAYERS => 0..=u8::MAX,
        one => layer(grid, one).map(|one| one..=one)?,
    };
    Ok(Region { x: x0..=x1, y: y0..=y1, layers })
}

impl<T> Array<T> {
    /// `count` groups of `N` numbers. `most` is the documented limit on the groups.
    pub(super) fn groups<const N: usize>(&self, count: usize, most: usize, name: &str) -> Outcome<&[[T; N]]> {
        if count > most {
            return Err(
                Error::too_large(format_args!("there are {count} {name}; the limit is {most}")).into()
            );
        }
        Ok(self.get(count.saturating_mul(N), usize::MAX, name)?.as_chunks().0)
    }
}

impl Array<usize> {
    /// Where each of `net_count` nets begins among `pin_count` pins, and where the last ends.
    pub(super) fn offsets(&self, net_count: usize, pin_count: usize) -> Outcome<&[usize]> {
        let offsets = if net_count == 0 { &[0] } else { self.get(net_count + 1, usize::MAX, "offsets")? };
        ensure!(
            offsets[0] == 0 && offsets[net_count] == pin_count && offsets.is_sorted(),
            "the offsets must run from 0 to the {pin_count} pins, and never fall"
        );
        Ok(offsets)
    }
}

impl Array<Text> {
    pub(super) fn names(&self, count: usize, most: usize) -> Outcome<Vec<&str>> {
        let texts = self.get(count, most, "names")?;
        let mut names = crate::memory::with_capacity(count)?;
        for text in texts {
            names.push(text.get("a name")?);
        }
        Ok(names)
    }
}
