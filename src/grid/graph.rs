//! What nets are routed on: tiles and layers, and each link's capacity, cost and blockage.

use std::ops::RangeInclusive;

use super::link_map::{LinkMap, Patch};
use super::{Axis, Link, Point, Region, ScoreWeights};
use crate::error::{Error, Result, ensure};

pub(crate) const MAX_TILES_PER_SIDE: usize = 32_767;
pub(crate) const MAX_LAYERS: usize = 32;
pub(crate) const MAX_POINTS: usize = 1_500_000_000;
/// `GridGraph::fraction` counts in these parts of a unit of capacity.
pub(crate) const FRACTION_PARTS: f64 = (1 << u16::BITS) as f64;
/// The capacity of a via on which no limit has been set.
pub const UNLIMITED: u32 = u32::MAX;

/// The ways in which a layer's wires may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Along x.
    Horizontal,
    /// Along y.
    Vertical,
    /// Along either.
    Both,
}

/// A routing layer. A wire takes `max(net width, layer width) + layer spacing` of an edge's capacity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layer {
    /// The name in route guides. It may be empty.
    pub name: String,
    /// The ways in which wires may run.
    pub direction: Direction,
    /// The least width of a wire.
    pub width: u32,
    /// The room beside each wire.
    pub spacing: u32,
}

impl Layer {
    /// A layer on which a wire takes 1, so that capacities count tracks.
    pub fn new(direction: Direction) -> Self {
        Self { name: String::new(), direction, width: 1, spacing: 0 }
    }

    /// Whether links of that axis may be used from this layer.
    #[inline]
    pub(crate) fn runs(&self, axis: Axis) -> bool {
        !matches!((self.direction, axis), (Direction::Horizontal, Axis::Y) | (Direction::Vertical, Axis::X))
    }

    /// What a wire of that width takes of an edge: never 0.
    #[inline]
    pub(crate) fn demand(&self, width: u32) -> u64 {
        (u64::from(width.max(self.width)) + u64::from(self.spacing)).max(1)
    }
}

/// Where the tiles lie in physical units.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TileBoundaries {
    /// The boundaries of the columns and of the rows, rising: one more than there are tiles.
    pub lines: [Vec<i64>; 2],
}

impl TileBoundaries {
    /// The column (`Axis::X`) or row that holds a coordinate.
    pub fn tile_at(&self, axis: Axis, coordinate: i64) -> Option<u16> {
        let lines = &self.lines[axis as usize];
        let after = lines.partition_point(|&line| line <= coordinate);
        (1..lines.len()).contains(&after).then(|| (after - 1) as u16)
    }

    pub fn middle(&self, axis: Axis, tile: u16) -> i64 {
        let lines = &self.lines[axis as usize][usize::from(tile)..];
        (i128::from(lines[0]) + i128::from(lines[1])).div_euclid(2) as i64
    }
}

#[derive(Clone, Debug)]
pub(crate) struct GridGraph {
    pub width: u16,
    pub height: u16,
    pub layers: Vec<Layer>,
    pub boundaries: TileBoundaries,
    pub capacity: LinkMap<u32>,
    /// What an edge has beyond its whole capacity, in `FRACTION_PARTS`. No wire fits in it, so only the
    /// congestion cost sees it.
    pub fraction: LinkMap<u16>,
    pub cost: LinkMap<u16>,
    pub blocked: LinkMap<bool>,
    pub weights: Option<ScoreWeights>,
}

impl GridGraph {
    pub fn new(width: usize, height: usize, layers: &[Layer]) -> Result<Self> {
        let count = layers.len();
        Self::check_size(width, height, count)?;
        Ok(Self {
            width: width as u16,
            height: height as u16,
            layers: layers.into(),
            boundaries: TileBoundaries { lines: [width, height].map(|tiles| (0..=tiles as i64).collect()) },
            capacity: LinkMap::new(width, height, count, [0, 0, UNLIMITED]),
            fraction: LinkMap::new(width, height, count, [0; 3]),
            weights: None,
            cost: LinkMap::new(width, height, count, [1; 3]),
            blocked: LinkMap::new(width, height, count, [false; 3]),
        })
    }

    pub fn check_size(width: usize, height: usize, layers: usize) -> Result<()> {
        let size = format!("{width} × {height} tiles on {layers} layers");
        ensure!(width > 0 && height > 0 && layers > 0, "a grid of {size} is empty");
        if width.max(height) > MAX_TILES_PER_SIDE
            || layers > MAX_LAYERS
            || width * height > MAX_POINTS / layers
        {
            return Err(Error::too_large(format_args!(
                "a grid of {size} is past the limits of {MAX_TILES_PER_SIDE} tiles a side, {MAX_LAYERS} layers \
                 and {MAX_POINTS} points"
            )));
        }
        Ok(())
    }

    pub fn tiles(&self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    pub fn layer_count(&self) -> u8 {
        self.layers.len() as u8
    }

    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        point.x < self.width && point.y < self.height && point.layer < self.layer_count()
    }

    /// The point at coordinates that come from outside.
    #[inline]
    pub fn point(&self, x: i64, y: i64, layer: i64) -> Result<Point> {
        let within = |value: i64, end: u16| (0..i64::from(end)).contains(&value);
        ensure!(
            within(x, self.width) && within(y, self.height) && within(layer, self.layer_count().into()),
            "({x}, {y}) on layer {layer} is outside the grid of {} × {} tiles and layers 0 to {}",
            self.width,
            self.height,
            self.layers.len() - 1
        );
        Ok(Point::new(x as u16, y as u16, layer as u8))
    }

    #[inline]
    pub fn check_point(&self, point: Point) -> Result<()> {
        self.point(point.x.into(), point.y.into(), point.layer.into()).map(drop)
    }

    /// Whether a router may use a link that lies in the grid: it runs its layer's way and is not blocked.
    #[inline]
    pub fn is_open(&self, link: Link) -> bool {
        self.layers[usize::from(link.from.layer)].runs(link.axis) && !self.blocked.get(link)
    }

    #[inline]
    pub fn fractional_capacity(&self, link: Link) -> f64 {
        joined_capacity(self.capacity.get(link), self.fraction.get(link))
    }

    /// Sets the capacity of one edge, on a grid graph that is not yet in a grid.
    pub fn set_fractional_capacity(&mut self, link: Link, capacity: f64) -> Result<()> {
        let ((whole, fraction), tile) = (split_capacity(capacity), self.capacity.tile_of(link));
        self.capacity.dense_mut(link.from.layer, link.axis)?[tile] = whole;
        if fraction != self.fraction.get(link) {
            self.fraction.dense_mut(link.from.layer, link.axis)?[tile] = fraction;
        }
        Ok(())
    }

    /// The edges on which a pin or a via at `point` puts its demand, each with its share in halves: one half for
    /// the edge on either side, or both for the only edge at the grid's rim. A layer that runs both ways gives
    /// its horizontal edges.
    #[inline]
    pub fn edges_at(&self, point: Point) -> impl Iterator<Item = (Link, u32)> + use<> {
        let runs_across = self.layers[usize::from(point.layer)].runs(Axis::X);
        let (axis, tiles) = if runs_across { (Axis::X, self.width) } else { (Axis::Y, self.height) };
        let position = point.along(axis);
        let starts = position.saturating_sub(1)..(position + 1).min(tiles - 1);
        let halves = if starts.len() == 1 { 2 } else { 1 };
        starts.map(move |start| {
            (Link { from: point.moved(axis, i32::from(start) - i32::from(position)), axis }, halves)
        })
    }

    /// Whether the rules of the ISPD 2024 contest hold.
    pub fn has_contest_rules(&self) -> bool {
        self.weights.as_ref().is_some_and(|weights| weights.contest_rules)
    }

    /// Every link of an axis.
    pub fn whole(&self, axis: Axis) -> Patch {
        Patch {
            axis,
            x: 0..self.width - u16::from(axis == Axis::X),
            y: 0..self.height - u16::from(axis == Axis::Y),
            layers: 0..self.layer_count() - u8::from(axis == Axis::Via),
            is_whole_layer: true,
        }
    }

    /// The links of `axis` that start in `region`, clipped to the grid.
    pub fn patch(&self, region: &Region, axis: Axis) -> Result<Patch> {
        let Region { x, y, layers } = region;
        ensure!(
            !(x.is_empty() || y.is_empty() || layers.is_empty()),
            "the region x {x:?}, y {y:?}, layers {layers:?} has an end before its start"
        );
        let top = self.layer_count() - 1;
        ensure!(*layers.start() <= top, "there is no layer {}; the grid has 0 to {top}", layers.start());
        let whole = self.whole(axis);
        let clip = |range: &RangeInclusive<i32>, end: u16| {
            let at = |value: i32| value.clamp(0, end.into()) as u16;
            at(*range.start())..at(range.end().saturating_add(1))
        };
        let (x, y) = (clip(x, whole.x.end), clip(y, whole.y.end));
        let layers = *layers.start()..layers.end().saturating_add(1).min(whole.layers.end);
        Ok(Patch { axis, is_whole_layer: x == whole.x && y == whole.y, x, y, layers })
    }

    pub fn bytes(&self) -> usize {
        self.capacity.bytes() + self.fraction.bytes() + self.cost.bytes() + self.blocked.bytes()
    }
}

/// The whole units of a capacity, and the rest in `FRACTION_PARTS`. What is out of range is clamped.
#[inline]
pub(crate) fn split_capacity(capacity: f64) -> (u32, u16) {
    let parts = ((capacity * FRACTION_PARTS + 0.5) as u64).min(u64::from(u32::MAX) << u16::BITS);
    ((parts >> u16::BITS) as u32, parts as u16)
}

/// The inverse of [`split_capacity`].
#[inline]
pub(crate) fn joined_capacity(whole: u32, fraction: u16) -> f64 {
    f64::from(whole) + f64::from(fraction) / FRACTION_PARTS
}
