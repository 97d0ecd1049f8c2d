//! The rules that concern one polygon alone: the die, the grid, width, area, enclosed area and minimum step.

use super::faults::Rule;
use super::metal::PolygonCheck;
use super::outline::{Edge, Outline, signed_area};
use super::rects::{self, between, closer_than, gaps, point};
use super::shapes::Shapes;
use crate::design::{Design, MinStep, Position, Rect, StepKind};
use crate::error::Result;
use crate::memory;

/// The parts of a piece of wiring that lie neither on the die nor on fixed metal, such as a port.
pub(super) fn parts_outside_die(design: &Design, shapes: &Shapes, rect: Rect) -> Result<Vec<Rect>> {
    if design.die.contains(rect) {
        return Ok(Vec::new());
    }
    let mut parts = shapes.uncovered(rect, |shape| shape.is_fixed_conductor())?;
    design.die.parts.iter().try_for_each(|&part| rects::subtract(&mut parts, part))?;
    Ok(parts)
}

impl PolygonCheck<'_> {
    /// Checks a polygon to which wiring has added.
    pub fn own_shape(&mut self, outline: &Outline, area: i128) -> Result<()> {
        let (design, rules, polygons) = (self.layer.design, self.layer.rules, self.layer.polygons);
        if !design.die.contains(self.bounds) {
            for shape in polygons.members(self.polygon).filter(|shape| shape.is_wiring()) {
                for part in parts_outside_die(design, &polygons.shapes, shape.rect)? {
                    self.report(Rule::OutsideDie, part, None)?;
                }
            }
        }
        // If a polygon that holds a pin is too small, so was the pin.
        if area < rules.min_area.into() && polygons.members(self.polygon).all(|shape| shape.is_wiring()) {
            self.report(Rule::Area, self.bounds, None)?;
        }
        self.manufacturing_grid(outline)?;
        self.width(outline)?;
        self.enclosed_area(outline)?;
        rules.min_step.as_ref().map_or(Ok(()), |rule| self.min_step(outline, rule))
    }

    fn manufacturing_grid(&mut self, outline: &Outline) -> Result<()> {
        let grid = self.layer.design.technology.manufacturing_grid;
        for edge in outline.edges.iter().filter(|edge| grid > 1 && edge.is_added) {
            if edge.segment.at % grid != 0 {
                self.report(Rule::OffGrid, edge.segment.swept(0), None)?;
            }
        }
        Ok(())
    }

    /// Looks through the metal from each added segment for an edge that faces the other way. Between two concave
    /// corners the width is measured on the diagonal.
    fn width(&mut self, outline: &Outline) -> Result<()> {
        let min_width = self.layer.rules.min_width;
        for segment in &outline.added {
            let (axis, line) = (segment.side.axis(), segment.swept(0));
            let reach = rects::span(segment.swept(-(min_width - 1).max(0)), axis);
            for opposite in outline.edges_within(segment.side.turned(2), reach) {
                let other_line = opposite.segment.swept(0);
                let neck = between(line, other_line);
                let is_too_narrow = if gaps(line, other_line)[1 - axis] < 0 {
                    true
                } else {
                    closer_than(line, other_line, min_width)
                        && [line, other_line].iter().all(|&line| is_concave(outline, between(line, neck).low))
                };
                if is_too_narrow {
                    self.report(Rule::Width, neck, None)?;
                }
            }
        }
        Ok(())
    }

    fn enclosed_area(&mut self, outline: &Outline) -> Result<()> {
        /// A rectangle with a rectangular hole.
        const MIN_EDGES_WITH_A_HOLE: usize = 8;
        let least = i128::from(self.layer.rules.min_enclosed_area);
        if least == 0 || outline.edges.len() < MIN_EDGES_WITH_A_HOLE {
            return Ok(());
        }
        for_each_ring(outline, |first| {
            let ring = || outline.ring(first).map(|(_, edge)| edge);
            if (1..least).contains(&-signed_area(ring())) && ring().any(|edge| edge.is_added) {
                self.report(Rule::EnclosedArea, extent(ring()), None)?;
            }
            Ok(())
        })
    }

    /// Judges each run of consecutive short edges. A ring of short edges alone is one run.
    fn min_step(&mut self, outline: &Outline, rule: &MinStep) -> Result<()> {
        let is_short = |edge: &&Edge| edge.segment.length() < rule.length;
        for_each_ring(outline, |first| {
            let long = outline.ring(first).find(|(_, edge)| !is_short(edge));
            let start = long.map_or(first, |(index, _)| index);
            let ring = memory::collected(outline.ring(start).map(|(_, edge)| edge))?;
            let mut position = 0;
            for run in ring.chunk_by(|one, next| is_short(one) == is_short(next)) {
                let before = ring[(position + ring.len() - 1) % ring.len()];
                position += run.len();
                let after = ring[position % ring.len()];
                let is_added =
                    before.ends_added || after.starts_added || run.iter().any(|edge| edge.is_added);
                if is_short(&run[0]) && is_added && breaks_min_step(run, rule) {
                    self.report(Rule::MinStep, extent(run.iter().copied()), None)?;
                }
            }
            Ok(())
        })
    }
}

/// Whether a run of short edges is too long. It is a step if it leaves the long edges on either side of it
/// parallel, and otherwise stands in the corner that they would form.
fn breaks_min_step(run: &[&Edge], rule: &MinStep) -> bool {
    let corners = run.iter().map(|edge| edge.starts_convex).chain(run.last().map(|edge| edge.ends_convex));
    let kind = match corners.map(|is_convex| if is_convex { 1 } else { -1 }).sum::<i64>() {
        ..0 => StepKind::InsideCorner,
        0 => StepKind::Step,
        1.. => StepKind::OutsideCorner,
    };
    let length: i64 = run.iter().map(|edge| edge.segment.length()).sum();
    rule.kind.is_none_or(|only| only == kind)
        && rule.max_edges.is_none_or(|max| run.len() > max as usize)
        && rule.max_length.is_none_or(|max| length > max)
}

fn is_concave(outline: &Outline, corner: Position) -> bool {
    outline.edges.iter().any(|edge| !edge.ends_convex && edge.segment.end() == corner)
}

/// Visits the number of one edge of each ring.
fn for_each_ring(outline: &Outline, mut visit: impl FnMut(usize) -> Result<()>) -> Result<()> {
    let mut is_visited = memory::filled(false, outline.edges.len())?;
    for first in 0..outline.edges.len() {
        if !is_visited[first] {
            outline.ring(first).for_each(|(index, _)| is_visited[index] = true);
            visit(first)?;
        }
    }
    Ok(())
}

fn extent<'a>(edges: impl Iterator<Item = &'a Edge>) -> Rect {
    edges.map(|edge| edge.segment.swept(0)).reduce(Rect::union).unwrap_or(point([0, 0]))
}
