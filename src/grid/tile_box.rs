//! The bounding box of some tiles.

use super::{Link, Point, Segment};

/// Columns and rows, ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TileBox {
    pub low: [u16; 2],
    pub high: [u16; 2],
}

impl TileBox {
    /// Meets no box, and adds nothing to a union.
    pub const EMPTY: Self = Self { low: [u16::MAX; 2], high: [0; 2] };

    #[inline]
    pub fn of(Point { x, y, .. }: Point) -> Self {
        Self { low: [x, y], high: [x, y] }
    }

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().map(Self::of).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn around_route(route: &[Segment]) -> Self {
        let ends = |wire: &Segment| Self { low: Self::of(wire.from).low, high: Self::of(wire.to()).high };
        route.iter().map(ends).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|way| self.low[way].min(other.low[way])),
            high: [0, 1].map(|way| self.high[way].max(other.high[way])),
        }
    }

    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|way| self.low[way].max(other.low[way])),
            high: [0, 1].map(|way| self.high[way].min(other.high[way])),
        }
    }

    /// With `margin` more tiles on every side. It may hang over the grid's far edges.
    #[inline]
    pub fn grown(self, margin: u16) -> Self {
        Self {
            low: self.low.map(|low| low.saturating_sub(margin)),
            high: self.high.map(|high| high.saturating_add(margin).min(u16::MAX - 1)),
        }
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        (self.low[0] <= other.high[0])
            & (self.low[1] <= other.high[1])
            & (other.low[0] <= self.high[0])
            & (other.low[1] <= self.high[1])
    }

    /// The links of those segments of a route that enter the box.
    pub fn links_near(self, route: &[Segment]) -> impl Iterator<Item = Link> + '_ {
        route
            .iter()
            .filter(move |&&wire| Self::around_route(&[wire]).meets(self))
            .flat_map(|wire| wire.links())
    }

    pub fn holds(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// The steps along x and along y between the nearest tiles of two boxes.
    #[inline]
    pub fn gaps(self, other: Self) -> [u16; 2] {
        [0, 1].map(|way| {
            self.low[way].saturating_sub(other.high[way]) | other.low[way].saturating_sub(self.high[way])
        })
    }

    #[inline]
    pub fn distance(self, other: Self) -> u32 {
        self.gaps(other).into_iter().map(u32::from).sum()
    }

    #[inline]
    pub fn half_perimeter(self) -> u32 {
        (0..2).map(|way| u32::from(self.high[way].saturating_sub(self.low[way]))).sum()
    }
}
