//! Tracks and vias.

use super::LayerSet;
use crate::geometry::{Arc, CHORD_ERROR, Capsule, MM, Point};

/// The geometry of a track: a straight line, or an arc through `middle`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub a: Point,
    pub b: Point,
    pub middle: Option<Point>,
    pub width: f64,
}

impl Segment {
    pub fn straight(a: Point, b: Point, width: f64) -> Self {
        Self { a: a.rounded(), b: b.rounded(), middle: None, width }
    }

    /// The straight segments along `points`, without those of no length.
    pub fn chain(points: &[Point], width: f64) -> Vec<Self> {
        let segments = points.windows(2).map(|ends| Self::straight(ends[0], ends[1], width));
        segments.filter(|segment| segment.a != segment.b).collect()
    }

    pub fn arc(&self) -> Option<Arc> {
        Arc::through(self.a, self.middle?, self.b)
    }

    pub fn length(&self) -> f64 {
        self.arc().map_or_else(|| self.a.distance(self.b), |arc| arc.length())
    }

    /// The share of its length at which it is nearest to a point.
    pub fn share_nearest_to(&self, point: Point) -> f64 {
        let along_chord = || self.a.distance(point.projected(self.a, self.b)) / self.length().max(1.0);
        self.arc().map_or_else(along_chord, |arc| arc.share_nearest_to(point))
    }

    /// The point at a share of its length.
    pub fn point_at(&self, share: f64) -> Point {
        match self.arc() {
            _ if share == 1.0 => self.b,
            Some(arc) => arc.point_at(share).rounded(),
            None => (self.a + (self.b - self.a) * share).rounded(),
        }
    }

    /// The part of it between two shares of its length.
    pub fn part(&self, from: f64, to: f64) -> Self {
        if (from, to) == (0.0, 1.0) {
            return *self;
        }
        let middle = self.arc().map(|_| self.point_at(from.midpoint(to)));
        Self { a: self.point_at(from), b: self.point_at(to), middle, ..*self }
    }

    pub fn reversed(self) -> Self {
        Self { a: self.b, b: self.a, ..self }
    }

    /// The direction of its chord.
    pub fn direction(&self) -> Point {
        (self.b - self.a).unit()
    }

    /// The directions in which it starts and ends.
    pub fn tangents(&self) -> [Point; 2] {
        let chord = self.direction();
        self.arc().map_or([chord; 2], |arc| [chord.turned(-arc.sweep / 2.0), chord.turned(arc.sweep / 2.0)])
    }

    /// Its copper if it is straight.
    pub fn chord(&self) -> Capsule {
        Capsule { a: self.a, b: self.b, radius: self.width / 2.0 }
    }

    /// Capsules that cover its copper.
    pub fn capsules(&self) -> smallvec::SmallVec<[Capsule; 1]> {
        let Some(arc) = self.arc() else { return [self.chord()].into() };
        let radius = self.width / 2.0 + CHORD_ERROR;
        arc.points().zip(arc.points().skip(1)).map(|(a, b)| Capsule { a, b, radius }).collect()
    }

    /// What identifies it, whichever way it runs.
    pub fn key(&self) -> ([[i64; 2]; 2], Option<[i64; 2]>, i64) {
        let (a, b) = (self.a.key(), self.b.key());
        ([a.min(b), a.max(b)], self.middle.map(Point::key), self.width as i64)
    }
}

/// A straight or curved piece of track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Track {
    pub(crate) segment: Segment,
    pub(crate) layer: usize,
    pub(crate) net: usize,
    pub(crate) locked: bool,
    /// Its number on the board that was given to the router, unless the router has made it.
    pub(crate) origin: Option<usize>,
    /// Its number in the board's file, unless a router has made it since that was read.
    pub(crate) in_file: Option<usize>,
}

impl Track {
    pub(crate) fn new(segment: Segment, layer: usize, net: usize) -> Self {
        Self { segment, layer, net, locked: false, origin: None, in_file: None }
    }

    /// Its two ends.
    pub fn ends(&self) -> [[f64; 2]; 2] {
        [self.segment.a.millimetres(), self.segment.b.millimetres()]
    }

    /// A point on the way, if it is an arc.
    pub fn middle(&self) -> Option<[f64; 2]> {
        self.segment.middle.map(Point::millimetres)
    }

    /// Its width.
    pub fn width(&self) -> f64 {
        self.segment.width / MM
    }

    /// Its copper layer, counted from 0 at the front.
    pub fn layer(&self) -> usize {
        self.layer
    }

    /// Whether the router made it.
    pub fn is_new(&self) -> bool {
        self.origin.is_none()
    }
}

/// A plated hole that joins layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Via {
    pub(crate) centre: Point,
    pub(crate) diameter: f64,
    pub(crate) drill: f64,
    /// Its first and last layer.
    pub(crate) span: [usize; 2],
    pub(crate) net: usize,
    pub(crate) locked: bool,
    /// Its number on the board that was given to the router, unless the router has made it.
    pub(crate) origin: Option<usize>,
    /// Its number in the board's file, unless a router has made it since that was read.
    pub(crate) in_file: Option<usize>,
}

impl Via {
    /// Its centre.
    pub fn centre(&self) -> [f64; 2] {
        self.centre.millimetres()
    }

    /// The diameters of its copper and of its hole.
    pub fn size(&self) -> [f64; 2] {
        [self.diameter / MM, self.drill / MM]
    }

    /// The first and the last layer that it joins.
    pub fn span(&self) -> [usize; 2] {
        self.span
    }

    /// Whether the router made it.
    pub fn is_new(&self) -> bool {
        self.origin.is_none()
    }

    pub(crate) fn layers(&self) -> LayerSet {
        LayerSet::of(self.span[0]..=self.span[1])
    }

    pub(crate) fn copper(&self) -> Capsule {
        Capsule::disc(self.centre, self.diameter / 2.0)
    }

    pub(crate) fn hole(&self) -> Capsule {
        Capsule::disc(self.centre, self.drill / 2.0)
    }
}
