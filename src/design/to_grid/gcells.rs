//! Where a design's gcells lie.

use crate::design::geometry::check_range;
use crate::design::tracks::Series;
use crate::design::{Design, LayerRanges, Position, Rect};
use crate::error::{Result, ensure};
use crate::grid::Point;
use crate::memory::TryPush;

/// The rising boundaries of the columns and of the rows: two or more of each.
pub(in crate::design) struct Gcells {
    pub lines: [Vec<i64>; 2],
}

impl Gcells {
    /// The gcells that a host gave, or else those of the side `asked` for, or else the DEF's, or else the customary ones.
    pub fn new(design: &Design, asked: Option<u64>, ranges: &LayerRanges) -> Result<Self> {
        ensure!(asked != Some(0), "option gcell must be above 0");
        let asked = asked.map(|side| i64::try_from(side).unwrap_or(i64::MAX));
        check_range(asked.as_slice()).map_err(|error| error.about("option gcell"))?;
        let side = asked.unwrap_or_else(|| design.technology.customary_gcell(|layer| ranges.in_use(layer)));
        let lines = |axis: usize| {
            let is_overridden = asked.is_some() && !design.has_host_gcells[axis];
            let given = if is_overridden { &[][..] } else { &design.gcells[axis] };
            boundaries(design, axis, given, side).map_err(|error| error.about("the gcells"))
        };
        Ok(Self { lines: [lines(0)?, lines(1)?] })
    }

    pub fn count(&self) -> usize {
        self.counts().iter().product()
    }

    /// The place of a gcell in an array that goes row by row.
    pub fn tile(&self, [x, y]: [u16; 2]) -> usize {
        usize::from(y) * self.counts()[0] + usize::from(x)
    }

    pub fn rect(&self, gcell: [u16; 2]) -> Rect {
        let corner = |beyond: usize| [0, 1].map(|axis| self.lines[axis][usize::from(gcell[axis]) + beyond]);
        Rect::new(corner(0), corner(1))
    }

    /// All the gcells, row by row.
    pub fn all(&self) -> impl Iterator<Item = [u16; 2]> + use<> {
        let [columns, rows] = self.counts().map(|count| count as u16);
        (0..rows).flat_map(move |y| (0..columns).map(move |x| [x, y]))
    }

    /// The gcell that lies `step` gcells away along an axis, if there is one.
    pub fn beside(&self, mut gcell: [u16; 2], axis: usize, step: i32) -> Option<[u16; 2]> {
        gcell[axis] = u16::try_from(i32::from(gcell[axis]) + step).ok()?;
        (usize::from(gcell[axis]) < self.counts()[axis]).then_some(gcell)
    }

    pub fn point(&self, position: Position, layer: u8) -> Point {
        on_layer(self.at(position), layer)
    }

    pub fn counts(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.lines[axis].len() - 1)
    }

    /// The column or row that holds a coordinate, or else the nearest.
    pub fn index(&self, axis: usize, coordinate: i64) -> usize {
        let lines = &self.lines[axis];
        lines[1..lines.len() - 1].partition_point(|&line| line <= coordinate)
    }

    pub fn at(&self, position: Position) -> [u16; 2] {
        [0, 1].map(|axis| self.index(axis, position[axis]) as u16)
    }

    /// The gcells that a rectangle overlaps. One without an area counts as lying just above and right of its place.
    pub fn under(&self, rect: Rect) -> impl Iterator<Item = [u16; 2]> + use<> {
        let (first, last) = (self.at(rect.low), self.at([0, 1].map(|i| rect.low[i].max(rect.high[i] - 1))));
        (first[0]..=last[0]).flat_map(move |x| (first[1]..=last[1]).map(move |y| [x, y]))
    }
}

pub(super) fn gcell_of(point: Point) -> [u16; 2] {
    [point.x, point.y]
}

pub(super) fn on_layer([x, y]: [u16; 2], layer: u8) -> Point {
    Point::new(x, y, layer)
}

fn boundaries(design: &Design, axis: usize, given: &[Series], side: i64) -> Result<Vec<i64>> {
    let (low, high) = (design.die.bounds.low[axis], design.die.bounds.high[axis]);
    let mut lines = if given.is_empty() {
        Series::merged(&[Series::endless(low, side)], low..=(high - side).max(low))?
    } else {
        let first = given.iter().filter_map(|series| series.last_until(low)).max();
        Series::merged(given, first.unwrap_or(low)..=high - 1)?
    };
    // Gcells that begin inside the die are stretched to its edge only if a pin would be left uncovered.
    let mut pins = design.nets().iter().flat_map(|net| &net.pins).map(|pin| design.pin_shapes(pin));
    match lines.first_mut() {
        Some(first)
            if *first > low && pins.any(|pin| pin.iter().all(|shape| shape.rect.high[axis] <= *first)) =>
        {
            *first = low;
        }
        Some(_) => {}
        None => lines.try_push(low)?,
    }
    lines.try_push(high)?;
    Ok(lines)
}
