//! The problem: a region, the nets that cross it, and the lengths that they must have.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, ensure};
use crate::memory::{self, TryPush};

pub(super) const MAX_ROWS: usize = 100_000;
const MAX_COLUMNS: f64 = 10_000_000.0;
const MAX_MILLIMETRES: f64 = 1000.0;
const LONGEST: f64 = 1e15;
const THINNEST_TRACK: f64 = 0.001;

/// A bus on one layer: nets that run from pins on a region's top edge to pins on its bottom edge.
///
/// It is measured in cells or in millimetres, with y growing downwards. In cells, every coordinate is a
/// whole number.
#[derive(Clone, Debug)]
pub struct Bus {
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// `None` for a bus in cells.
    pub(crate) track: Option<Track>,
    pub(crate) diagonals: bool,
    pub(crate) left: Vec<Stretch>,
    pub(crate) right: Vec<Stretch>,
    pub(crate) obstacles: Vec<[f64; 4]>,
    pub(crate) nets: Vec<Net>,
    /// For each group of matched nets.
    pub(crate) tolerances: Vec<f64>,
    numbers: FxHashMap<Arc<str>, usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Track {
    pub width: f64,
    pub clearance: f64,
}

/// A part of a boundary: `[y0, y1, x]`.
pub(crate) type Stretch = [f64; 3];

#[derive(Clone, Debug)]
pub(crate) struct Net {
    pub name: Arc<str>,
    pub top: f64,
    pub bottom: f64,
    pub min: f64,
    pub max: f64,
    pub target: Option<f64>,
    pub extra: f64,
    pub group: Option<usize>,
}

/// The course of a boundary, or of the line about which two are mirrored.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Boundary<'a> {
    /// An x for each row. In millimetres, the values share the height equally.
    Rows(&'a [f64]),
    /// `[y0, y1, x]` for each vertical segment. Where there is none, the region's edge is the boundary.
    Segments(&'a [[f64; 3]]),
}

impl Bus {
    /// An empty bus of `width` columns and `height` rows.
    pub fn in_cells(width: f64, height: f64) -> Result<Self> {
        for (name, size, least, most) in
            [("width", width, 1.0, MAX_COLUMNS), ("height", height, 2.0, MAX_ROWS as f64)]
        {
            ensure!(
                size >= least && size.fract() == 0.0,
                "{name} must be a whole number of cells, {least} or more, not {size}; \
                 for millimetres, give a track width and a clearance"
            );
            check_limit(name, size, most, "cells")?;
        }
        Ok(Self::empty(width, height, None))
    }

    /// An empty bus whose tracks keep `clearance` from one another, the boundaries and the obstacles.
    pub fn in_millimetres(width: f64, height: f64, track_width: f64, clearance: f64) -> Result<Self> {
        for (name, size) in
            [("width", width), ("height", height), ("track width", track_width), ("clearance", clearance)]
        {
            ensure!(
                size >= THINNEST_TRACK && size.is_finite(),
                "{name} must be {THINNEST_TRACK} mm or more, not {size}"
            );
            check_limit(name, size, MAX_MILLIMETRES, "mm")?;
        }
        ensure!(
            height >= track_width + clearance,
            "a height of {height} mm leaves no room for a track and its clearance"
        );
        Ok(Self::empty(width, height, Some(Track { width: track_width, clearance })))
    }

    fn empty(width: f64, height: f64, track: Option<Track>) -> Self {
        Self {
            width,
            height,
            track,
            diagonals: false,
            left: Vec::new(),
            right: Vec::new(),
            obstacles: Vec::new(),
            nets: Vec::new(),
            tolerances: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// Allows or forbids wires at 45°. They are forbidden at first.
    pub fn set_diagonals(&mut self, allowed: bool) {
        self.diagonals = allowed;
    }

    /// Replaces the left boundary. In cells, it gives the first free cell.
    pub fn set_left(&mut self, boundary: Boundary) -> Result<()> {
        self.left = self.stretches(boundary).map_err(|error| error.about("the left boundary"))?;
        Ok(())
    }

    /// Replaces the right boundary. In cells, it gives the last free cell.
    pub fn set_right(&mut self, boundary: Boundary) -> Result<()> {
        self.right = self.stretches(boundary).map_err(|error| error.about("the right boundary"))?;
        Ok(())
    }

    /// Replaces both boundaries by ones that lie `distance` to either side of `line`.
    pub fn set_mirrored(&mut self, line: Boundary, distance: f64) -> Result<()> {
        let about = |error: Error| error.about("the mirrored boundaries");
        check_length("distance", distance).and(self.check_coordinates(&[distance])).map_err(about)?;
        let line = self.stretches(line).map_err(about)?;
        let moved = |by: f64| memory::collected(line.iter().map(|&[y0, y1, x]| [y0, y1, x + by]));
        (self.left, self.right) = (moved(-distance)?, moved(distance)?);
        Ok(())
    }

    /// Blocks rectangles `[x0, y0, x1, y1]`, corners included. They may overlap and reach outside the region.
    pub fn add_obstacles(&mut self, rectangles: &[[f64; 4]]) -> Result<()> {
        for corners in rectangles {
            self.check_coordinates(corners)
                .map_err(|error| error.about(format_args!("obstacle {corners:?}")))?;
        }
        self.obstacles.try_reserve(rectangles.len())?;
        let ordered = |&[x0, y0, x1, y1]: &[f64; 4]| [x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)];
        self.obstacles.extend(rectangles.iter().map(ordered));
        Ok(())
    }

    /// Adds a net, of any length so far, with its pins at x = `top` and x = `bottom`.
    pub fn add_net(&mut self, name: &str, top: f64, bottom: f64) -> Result<()> {
        ensure!(!name.is_empty(), "a net's name is empty");
        ensure!(!self.numbers.contains_key(name), "there are two nets named {name:?}");
        self.check_coordinates(&[top, bottom]).map_err(about_net(name))?;
        self.numbers.try_reserve(1)?;
        let name = Arc::<str>::from(name);
        let net = Net {
            name: name.clone(),
            top,
            bottom,
            min: 0.0,
            max: f64::INFINITY,
            target: None,
            extra: 0.0,
            group: None,
        };
        self.nets.try_push(net)?;
        self.numbers.insert(name, self.nets.len() - 1);
        Ok(())
    }

    /// Sets the least and, if there is one, the greatest length of a net. Infinity stands for none.
    pub fn set_length(&mut self, net: &str, min: f64, max: impl Into<Option<f64>>) -> Result<()> {
        let (number, max) = (self.number(net)?, max.into().filter(|&max| max != f64::INFINITY));
        check_length("min", min).and(check_length("max", max.unwrap_or(0.0))).map_err(about_net(net))?;
        let max = max.unwrap_or(f64::INFINITY);
        ensure!(min <= max, "net {net:?}: min {min} is above max {max}");
        (self.nets[number].min, self.nets[number].max) = (min, max);
        Ok(())
    }

    /// Sets the length, within its bounds, that a net should come as near to as it can.
    pub fn set_target(&mut self, net: &str, target: f64) -> Result<()> {
        let number = self.number(net)?;
        check_length("target", target).map_err(about_net(net))?;
        self.nets[number].target = Some(target);
        Ok(())
    }

    /// Sets the length that a net has outside the region, as in its package. Bounds, targets and matching
    /// count it.
    pub fn set_extra(&mut self, net: &str, extra: f64) -> Result<()> {
        let number = self.number(net)?;
        check_length("extra", extra).map_err(about_net(net))?;
        self.nets[number].extra = extra;
        Ok(())
    }

    /// Asks that none of `nets` be more than `tolerance` shorter than the longest of them.
    pub fn match_lengths(&mut self, nets: &[impl AsRef<str>], tolerance: f64) -> Result<()> {
        check_length("tolerance", tolerance)?;
        ensure!(!nets.is_empty(), "a group to match has no nets");
        for net in nets.iter().map(AsRef::as_ref) {
            ensure!(self.nets[self.number(net)?].group.is_none(), "net {net:?} is matched in two groups");
        }
        self.tolerances.try_push(tolerance)?;
        for net in nets {
            let number = self.number(net.as_ref())?;
            self.nets[number].group = Some(self.tolerances.len() - 1);
        }
        Ok(())
    }

    pub(crate) fn number(&self, net: &str) -> Result<usize> {
        self.numbers.get(net).copied().ok_or_else(|| Error::invalid(format_args!("there is no net {net:?}")))
    }

    /// The greatest x and y that a wire may have.
    pub(crate) fn far_corner(&self) -> [f64; 2] {
        let last = if self.track.is_some() { 0.0 } else { 1.0 };
        [self.width - last, self.height - last]
    }

    /// How far past a bound a length may be, for rounding's sake.
    pub(crate) fn rounding(&self) -> f64 {
        if self.track.is_some() { 2e-6 } else { 1e-6 }
    }

    /// The obstacles, and what lies beyond the boundaries, as rectangles.
    pub(crate) fn blocked(&self) -> impl Iterator<Item = [f64; 4]> + '_ {
        let cell = if self.track.is_some() { 0.0 } else { 1.0 };
        let left = self.left.iter().map(move |&[y0, y1, x]| [x.min(0.0) - cell, y0, x - cell, y1]);
        let right = self.right.iter().map(move |&[y0, y1, x]| [x + cell, y0, x.max(self.width) + cell, y1]);
        left.chain(right).chain(self.obstacles.iter().copied())
    }

    /// A copy for a result to keep.
    pub(crate) fn try_clone(&self) -> Result<Self> {
        let items = self.nets.len() + self.left.len() + self.right.len() + self.obstacles.len();
        memory::check_headroom(items * 2 * size_of::<Net>(), "copying the bus")?;
        Ok(self.clone())
    }

    fn stretches(&self, boundary: Boundary) -> Result<Vec<Stretch>> {
        match boundary {
            Boundary::Segments(segments) => {
                self.check_coordinates(segments.as_flattened())?;
                memory::collected(segments.iter().map(|&[y0, y1, x]| [y0.min(y1), y0.max(y1), x]))
            }
            Boundary::Rows(xs) => {
                self.check_coordinates(xs)?;
                let (count, rows) = (xs.len() as f64, self.height);
                ensure!(self.track.is_some() || count == rows, "it has {count} values for {rows} rows");
                let reach = if self.track.is_some() { 1.0 } else { 0.0 };
                let y = |row: f64| row * rows / count;
                memory::collected(
                    xs.iter().enumerate().map(|(row, &x)| [y(row as f64), y(row as f64 + reach), x]),
                )
            }
        }
    }

    fn check_coordinates(&self, values: &[f64]) -> Result<()> {
        let most = 2.0 * if self.track.is_some() { MAX_MILLIMETRES } else { MAX_COLUMNS };
        for value in values {
            ensure!(value.abs() <= most, "{value:?} is not a coordinate from -{most} to {most}");
            ensure!(self.track.is_some() || value.fract() == 0.0, "{value} is not a whole number of cells");
        }
        Ok(())
    }
}

fn check_length(name: &str, length: f64) -> Result<()> {
    ensure!(length.is_finite() && length >= 0.0, "{name} must be finite and not negative, not {length}");
    check_limit(name, length, LONGEST, "long")
}

fn check_limit(name: &str, size: f64, most: f64, unit: &str) -> Result<()> {
    if size > most {
        return Err(Error::too_large(format_args!("{name} is {size:?} {unit}; the limit is {most}")));
    }
    Ok(())
}

fn about_net(name: &str) -> impl Fn(Error) -> Error {
    move |error| error.about(format_args!("net {name:?}"))
}
