//! Draws, on the grid, metal that a net already has or that is set aside for it.
//!
//! A guide runs only along the net's layers, each in its own direction. Metal that does otherwise is drawn on the
//! nearest layer that could carry it, between two via stacks. That takes nothing from other nets, since the capacity
//! of an edge is raised by the pre-wires on it: their real shapes are already counted as obstructions.

use std::ops::RangeInclusive;

use super::gcells::{gcell_of, on_layer};
use super::resources::Resources;
use crate::error::Result;
use crate::grid::point_sets::PointSets;
use crate::grid::{Axis, Link, Point, Segment};
use crate::memory::{self, TryPush};

/// Collects the links and the points of the pre-wire for one connected piece of a net.
pub(super) struct PrewireBuilder<'a, 'j> {
    resources: &'a Resources<'a, 'j>,
    layers: RangeInclusive<u8>,
    pub links: Vec<Link>,
    points: Vec<Point>,
}

impl<'a, 'j> PrewireBuilder<'a, 'j> {
    pub fn new(resources: &'a Resources<'a, 'j>, layers: RangeInclusive<u8>) -> Self {
        Self { resources, layers, links: Vec::new(), points: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// All of its points, rising.
    pub fn points(&mut self) -> &[Point] {
        self.points.sort_unstable();
        self.points.dedup();
        &self.points
    }

    /// Draws a path that goes along x, then along y, and ends on the layer of `to`.
    pub fn draw(&mut self, from: Point, to: Point) -> Result<()> {
        self.points.try_push(from)?;
        let mut at = from;
        for (axis, corner) in [(Axis::X, [to.x, from.y]), (Axis::Y, gcell_of(to))] {
            if corner == gcell_of(at) {
                continue;
            }
            // Another layer should have free tracks there. That above is preferred to the one below, which is usually fuller.
            let is_solid = |layer: u8| {
                layer != at.layer
                    && [gcell_of(at), corner]
                        .iter()
                        .any(|&gcell| self.resources.tracks_through(on_layer(gcell, layer)) == 0)
            };
            let carriers = (0..)
                .zip(&self.resources.design.technology.layers)
                .filter(|(_, rules)| rules.axis == axis)
                .map(|(layer, _)| layer);
            let Some(layer) = carriers.min_by_key(|layer| {
                (!self.layers.contains(layer), is_solid(*layer), at.layer.abs_diff(*layer), *layer < at.layer)
            }) else {
                return self.points.try_push(to);
            };
            self.draw_straight(&mut at, layer, corner)?;
        }
        self.draw_straight(&mut at, to.layer, gcell_of(to))
    }

    /// Draws a straight wire on the layer of `from`, even if the net may not otherwise use it, and a via stack to `to`.
    pub fn draw_on_own_layer(&mut self, from: Point, to: Point) -> Result<()> {
        let mut at = from;
        self.draw_straight(&mut at, from.layer, gcell_of(to))?;
        self.draw_straight(&mut at, to.layer, gcell_of(to))
    }

    /// Drops the points in a gcell, and the wires that end there.
    pub fn cut_off(&mut self, gcell: [u16; 2]) {
        self.points.retain(|&point| gcell_of(point) != gcell);
        self.links.retain(|link| {
            link.axis == Axis::Via || [link.from, link.to()].iter().all(|&end| gcell_of(end) != gcell)
        });
    }

    /// Goes from `at` to a layer, and along it to a gcell.
    fn draw_straight(&mut self, at: &mut Point, layer: u8, gcell: [u16; 2]) -> Result<()> {
        for to in [Point { layer, ..*at }, on_layer(gcell, layer)] {
            if *at != to {
                let segment = Segment::between(*at, to)?;
                segment.links().try_for_each(|link| self.links.try_push(link))?;
                segment.points().try_for_each(|point| self.points.try_push(point))?;
            }
            *at = to;
        }
        Ok(())
    }

    /// Joins whatever is still apart. Metal that touches may have its centre lines in neighbouring gcells, and a pin
    /// is joined within its cell.
    pub fn connect(&mut self) -> Result<()> {
        let points = memory::copied(self.points())?;
        let mut sets = PointSets::new(&points, self.links.iter().copied())?;
        // Neighbours are joined first, by vias before wires.
        for axis in [Axis::Via, Axis::X, Axis::Y] {
            for &point in &points {
                let next = point.moved(axis, 1);
                if sets.join(point, next) {
                    self.draw(point, next)?;
                }
            }
        }
        // The points are sorted, so the one before is near, and by now it is joined to the first.
        for pair in points.windows(2) {
            if sets.join(pair[0], pair[1]) {
                self.draw(pair[0], pair[1])?;
            }
        }
        Ok(())
    }
}

/// The number of steps between two points.
pub(super) fn distance(one: Point, other: Point) -> u32 {
    Axis::ALL.iter().map(|&axis| u32::from(one.along(axis).abs_diff(other.along(axis)))).sum()
}

/// The longest segments that hold each of the links once.
pub(crate) fn joined(mut links: Vec<Link>) -> Result<Vec<Segment>> {
    links.sort_unstable_by_key(|&Link { from, axis }| {
        (axis, Axis::ALL.map(|other| if other == axis { 0 } else { from.along(other) }), from.along(axis))
    });
    links.dedup();
    let runs = links.chunk_by(|link, next| link.axis == next.axis && link.to() == next.from);
    memory::collected(runs.map(|run| Segment {
        from: run[0].from,
        axis: run[0].axis,
        length: run.len() as u16,
    }))
}
