//! Plane geometry in nanometres, with y pointing down as in KiCad, for the board router and the bus router.
//!
//! Coordinates are `f64`, which holds every whole nanometre of a board exactly. Whatever is stored in a board
//! is rounded to whole nanometres. Every clearance test comes down to the distance between two [`Capsule`]s.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

use rstar::{AABB, RTreeObject};

/// Nanometres in a millimetre.
pub(crate) const MM: f64 = 1e6;
/// How far, in nanometres, the chords that stand for a curve may stray from it.
pub(crate) const CHORD_ERROR: f64 = 250.0;
/// The nanometres by which the polygon that KiCad makes of a curve may stray from it.
pub(crate) const POLYGON_ERROR: f64 = 5000.0;
/// The most chords for one curve. Only a radius of over 13 mm needs them all.
const MAX_CHORDS: f64 = 512.0;

/// A point or a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn distance(self, other: Self) -> f64 {
        (self - other).length()
    }

    /// The vector of length 1 in this direction, or zero if there is no direction.
    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(f64::MIN_POSITIVE))
    }

    /// The vector turned by a right angle, from the x axis towards the y axis.
    pub fn normal(self) -> Self {
        Self::new(-self.y, self.x)
    }

    /// The vector turned from the x axis towards the y axis.
    pub fn turned(self, radians: f64) -> Self {
        let (sin, cos) = radians.sin_cos();
        self * cos + self.normal() * sin
    }

    /// The vector turned counter-clockwise on the screen, which is how KiCad gives rotations.
    pub fn rotated(self, degrees: f64) -> Self {
        self.turned(-degrees.to_radians())
    }

    pub fn midpoint(self, other: Self) -> Self {
        (self + other) * 0.5
    }

    pub fn rounded(self) -> Self {
        Self::new(self.x.round(), self.y.round())
    }

    /// The point in whole nanometres, for hashing.
    pub fn key(self) -> [i64; 2] {
        [self.x.round() as i64, self.y.round() as i64]
    }

    pub fn millimetres(self) -> [f64; 2] {
        [self.x / MM, self.y / MM]
    }

    /// The nearest point of the segment from `a` to `b`.
    #[inline]
    pub fn projected(self, a: Self, b: Self) -> Self {
        let along = b - a;
        a + along * ((self - a).dot(along) / along.dot(along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }

    /// The square of the distance to the segment from `a` to `b`.
    #[inline]
    pub fn squared_distance_to(self, a: Self, b: Self) -> f64 {
        let away = self - self.projected(a, b);
        away.dot(away)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl Neg for Point {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// An upright bounding box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Point::new(f64::MAX, f64::MAX), max: Point::new(f64::MIN, f64::MIN) };
    pub const ALL: Self = Self { min: Self::EMPTY.max, max: Self::EMPTY.min };

    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    pub fn grown(self, by: f64) -> Self {
        Self { min: self.min - Point::new(by, by), max: self.max + Point::new(by, by) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    pub fn contains(&self, point: Point) -> bool {
        self.meets(&Self { min: point, max: point })
    }

    pub fn size(&self) -> Point {
        self.max - self.min
    }

    pub fn area(&self) -> f64 {
        self.size().x * self.size().y
    }

    /// The box as an R*-tree takes it.
    pub fn envelope(&self) -> AABB<[f64; 2]> {
        AABB::from_corners([self.min.x, self.min.y], [self.max.x, self.max.y])
    }
}

/// All that lies within `radius` of a segment: a straight track, a via, a hole or an edge of a polygon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capsule {
    pub a: Point,
    pub b: Point,
    pub radius: f64,
}

impl Capsule {
    pub fn disc(centre: Point, radius: f64) -> Self {
        Self { a: centre, b: centre, radius }
    }

    pub fn grown(self, by: f64) -> Self {
        Self { radius: self.radius + by, ..self }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of([self.a, self.b]).grown(self.radius)
    }

    /// The free space between two capsules, which is negative if they overlap.
    #[inline]
    pub fn gap(&self, other: &Self) -> f64 {
        let (own, theirs) = (self.b - self.a, other.b - other.a);
        let crosses = own.cross(other.a - self.a) * own.cross(other.b - self.a) < 0.0
            && theirs.cross(self.a - other.a) * theirs.cross(self.b - other.a) < 0.0;
        let ends = |of: &Self, to: &Self| {
            of.a.squared_distance_to(to.a, to.b).min(of.b.squared_distance_to(to.a, to.b))
        };
        let distance = if crosses { 0.0 } else { ends(self, other).min(ends(other, self)).sqrt() };
        distance - self.radius - other.radius
    }

    /// The point of each of the two axes that is nearest to the other, provided that they do not cross.
    pub fn nearest_points(&self, other: &Self) -> [Point; 2] {
        let from_own = [self.a, self.b].map(|end| [end, end.projected(other.a, other.b)]);
        let from_theirs = [other.a, other.b].map(|end| [end.projected(self.a, self.b), end]);
        let nearer = |best: [Point; 2], pair: [Point; 2]| {
            if pair[0].distance(pair[1]) < best[0].distance(best[1]) { pair } else { best }
        };
        from_theirs.into_iter().fold(nearer(from_own[0], from_own[1]), nearer)
    }
}

impl RTreeObject for Capsule {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.bounds().envelope()
    }
}

/// All that lies within `radius` of a point, a segment or a filled polygon.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub points: Vec<Point>,
    pub radius: f64,
}

impl Shape {
    /// A rectangle about the origin with rounded corners. A large enough radius makes an oval or a circle.
    pub fn rounded_rectangle(size: Point, radius: f64) -> Self {
        let radius = radius.min(size.x / 2.0).min(size.y / 2.0);
        let (x, y) = (size.x / 2.0 - radius, size.y / 2.0 - radius);
        let mut points = vec![Point::new(-x, -y), Point::new(x, -y), Point::new(x, y), Point::new(-x, y)];
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        Self { points, radius }
    }

    pub fn mapped(mut self, map: impl Fn(Point) -> Point) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point).rounded());
        self
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied()).grown(self.radius)
    }

    /// The capsules that make up its rim.
    pub fn edges(&self) -> impl Iterator<Item = Capsule> + '_ {
        let count = self.points.len();
        (0..if count == 2 { 1 } else { count }).map(move |index| Capsule {
            a: self.points[index],
            b: self.points[(index + 1) % count],
            radius: self.radius,
        })
    }

    /// Whether the polygon itself, without the radius, holds a point.
    pub fn encloses(&self, point: Point) -> bool {
        let crosses_ray = |Capsule { a, b, .. }: &Capsule| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.points.len() > 2 && self.edges().filter(crosses_ray).count() % 2 == 1
    }

    pub fn touches(&self, capsule: &Capsule) -> bool {
        self.encloses(capsule.a) || self.edges().any(|edge| edge.gap(capsule) < 0.0)
    }
}

/// A part of a circle.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub centre: Point,
    pub start: Point,
    /// In radians, from the x axis towards the y axis.
    pub sweep: f64,
}

impl Arc {
    /// The arc through three points, unless they lie on a line.
    pub fn through(start: Point, middle: Point, end: Point) -> Option<Self> {
        let (first, chord) = (middle - start, end - start);
        let area = first.cross(chord);
        if area.abs() <= chord.length() {
            return None;
        }
        let centre = start + (first * chord.dot(chord) - chord * first.dot(first)).normal() * (0.5 / area);
        let (from, to) = (start - centre, end - centre);
        let turn = (from.cross(to).atan2(from.dot(to)) * area.signum()).rem_euclid(TAU);
        Some(Self { centre, start, sweep: turn * area.signum() })
    }

    pub fn length(&self) -> f64 {
        self.start.distance(self.centre) * self.sweep.abs()
    }

    /// The point at a share of its length.
    pub fn point_at(&self, share: f64) -> Point {
        self.centre + (self.start - self.centre).turned(self.sweep * share)
    }

    /// The share of its length at which it is nearest to a point.
    pub fn share_nearest_to(&self, point: Point) -> f64 {
        let (middle, towards) = (self.point_at(0.5) - self.centre, point - self.centre);
        (0.5 + middle.cross(towards).atan2(middle.dot(towards)) / self.sweep).clamp(0.0, 1.0)
    }

    /// The ends of chords that stay within [`CHORD_ERROR`] of it, if [`MAX_CHORDS`] are enough for that.
    pub fn points(self) -> impl Iterator<Item = Point> {
        let spoke = self.start - self.centre;
        let angle = (8.0 * CHORD_ERROR / spoke.length()).sqrt().min(PI / 4.0);
        let chords = (self.sweep.abs() / angle).ceil().clamp(1.0, MAX_CHORDS);
        (0..=chords as usize).map(move |step| self.centre + spoke.turned(self.sweep * step as f64 / chords))
    }
}

/// The corner of the shortest way from `a` to `b` at multiples of 45° that starts with its diagonal.
pub(crate) fn diagonal_first(a: Point, b: Point) -> Point {
    let span = b - a;
    a + Point::new(span.x.signum(), span.y.signum()) * span.x.abs().min(span.y.abs())
}

/// The corners of a polyline that runs parallel to `points`, at `distance` along its normals.
pub(crate) fn offset(points: &[Point], distance: f64) -> Vec<Point> {
    let normal = |index: usize| (points[index + 1] - points[index]).unit().normal();
    let corner = |index: usize| {
        let (before, after) = (normal(index.max(1) - 1), normal(index.min(points.len() - 2)));
        points[index] + (before + after) * (distance / (1.0 + before.dot(after)))
    };
    (0..points.len()).map(corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_goes_round_by_its_middle_point() {
        let [east, south, west, north] =
            [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(x, y)| Point::new(x + 5.0, y) * MM);
        for (middle, end, sweep) in [(south, west, PI), (north, west, -PI), (west, north, 1.5 * PI)] {
            let arc = Arc::through(east, middle, end).unwrap();
            assert!((arc.sweep - sweep).abs() < 1e-9 && arc.centre.distance(Point::new(5.0 * MM, 0.0)) < 1.0);
            assert!(arc.points().last().unwrap().distance(end) < 1.0);
        }
    }

    #[test]
    fn the_gap_between_capsules_is_that_of_their_nearest_sampled_points() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut point = || Point::new(random.f64(), random.f64());
            let [one, other] = [(); 2].map(|()| Capsule { a: point(), b: point(), radius: 0.1 });
            let samples = |of: Capsule| (0..=100).map(move |k| of.a + (of.b - of.a) * (f64::from(k) / 100.0));
            let distances = samples(one).flat_map(|p| samples(other).map(move |q| p.distance(q)));
            assert!((distances.fold(f64::MAX, f64::min) - 0.2 - one.gap(&other)).abs() < 0.015);
        }
    }
}
