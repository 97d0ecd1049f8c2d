//! A square lattice of sites over a part of the board.
//!
//! Several layers may share one lattice. Their nodes are then numbered layer by layer, and row by row.

use crate::geometry::{Bounds, Capsule, Point, Shape};

/// Nanometres by which a clearance may fall short, for the rounding of coordinates.
pub(super) const ROUNDING: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Lattice {
    origin: Point,
    pub step: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Lattice {
    /// A lattice over `bounds` with a site at `anchor`.
    pub fn new(bounds: Bounds, anchor: Point, step: f64) -> Self {
        let before = (anchor - bounds.min) * (1.0 / step);
        let [columns, rows] = [bounds.size().x, bounds.size().y].map(|size| (size / step) as usize + 3);
        Self { origin: anchor - Point::new(before.x.ceil(), before.y.ceil()) * step, step, columns, rows }
    }

    /// The nodes of one layer.
    pub fn area(&self) -> usize {
        self.columns * self.rows
    }

    /// A node's column and row.
    pub fn place(&self, node: usize) -> [i32; 2] {
        let (site, columns) = (node as u32 % self.area() as u32, self.columns as u32);
        [(site % columns) as i32, (site / columns) as i32]
    }

    pub fn point(&self, node: usize) -> Point {
        let [x, y] = self.place(node);
        self.origin + Point::new(f64::from(x), f64::from(y)) * self.step
    }

    /// A point in columns and rows.
    pub fn scaled(&self, point: Point) -> Point {
        (point - self.origin) * (1.0 / self.step)
    }

    pub fn nearest_site(&self, point: Point) -> usize {
        let place = self.scaled(point).rounded();
        (place.y as usize).min(self.rows - 1) * self.columns + (place.x as usize).min(self.columns - 1)
    }

    /// How many steps a node is from the outermost sites.
    pub fn depth(&self, node: usize) -> i32 {
        let [x, y] = self.place(node);
        x.min(y).min(self.columns as i32 - 1 - x).min(self.rows as i32 - 1 - y)
    }

    /// The sites within a capsule, each with its point and its distance from the capsule's axis.
    pub fn sites_in(&self, capsule: Capsule) -> impl Iterator<Item = (usize, Point, f64)> + use<> {
        let (origin, step, columns, rows) = (self.origin, self.step, self.columns, self.rows);
        let (a, b, radius) = (self.scaled(capsule.a), self.scaled(capsule.b), capsule.radius / step);
        between(a.y.min(b.y) - radius, a.y.max(b.y) + radius, rows).flat_map(move |row| {
            let x_at = |y: f64| a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
            let (one, other) =
                if a.y == b.y { (a.x, b.x) } else { (x_at(row as f64 - radius), x_at(row as f64 + radius)) };
            between(one.min(other) - radius, one.max(other) + radius, columns).filter_map(move |column| {
                let point = origin + Point::new(column as f64, row as f64) * step;
                let distance = point.squared_distance_to(capsule.a, capsule.b).sqrt();
                (distance < capsule.radius - ROUNDING).then_some((row * columns + column, point, distance))
            })
        })
    }

    /// The sites that a polygon encloses.
    pub fn sites_inside(self, polygon: &Shape) -> impl Iterator<Item = usize> {
        let bounds = polygon.bounds();
        between(self.scaled(bounds.min).y, self.scaled(bounds.max).y, self.rows).flat_map(move |row| {
            let y = self.origin.y + row as f64 * self.step;
            let crossing = polygon.edges().filter(|edge| (edge.a.y > y) != (edge.b.y > y));
            let mut xs: Vec<_> = crossing
                .map(|Capsule { a, b, .. }| self.scaled(a + (b - a) * ((y - a.y) / (b.y - a.y))).x)
                .collect();
            xs.sort_by(f64::total_cmp);
            let columns =
                (0..xs.len() / 2).flat_map(move |span| between(xs[2 * span], xs[2 * span + 1], self.columns));
            columns.map(move |column| row * self.columns + column)
        })
    }
}

/// The whole numbers from `low` to `high` that are under `count`.
fn between(low: f64, high: f64, count: usize) -> std::ops::Range<usize> {
    (low.ceil().max(0.0) as usize)..((high.floor() + 1.0).max(0.0) as usize).min(count)
}
