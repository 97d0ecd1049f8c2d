//! Lines, arcs, curves, polygons and dimensions, which make up outlines, custom pads and drawings in copper.

use std::f64::consts::TAU;

use super::syntax::Node;
use crate::error::Result;
use crate::geometry::{Arc, CHORD_ERROR, POLYGON_ERROR, Point, Shape};
use crate::memory::TryPush;

/// The chords that stand for a Bézier curve.
const BEZIER_CHORDS: u8 = 32;

/// A stroke through some points. A closed one ends where it began.
pub(super) struct Drawing {
    pub points: Vec<Point>,
    pub width: f64,
    pub is_filled: bool,
    pub is_curved: bool,
}

impl Drawing {
    /// Reads a `gr_…` or `fp_…` item, unless it is of a kind that has no shape.
    pub fn read(item: Node) -> Result<Option<Self>> {
        let Some(kind) = item.keyword().strip_prefix("gr_").or_else(|| item.keyword().strip_prefix("fp_"))
        else {
            return Ok(None);
        };
        let point = |keyword| item.require(keyword)?.point();
        let width = item.find("stroke").unwrap_or(item).size("width")?.unwrap_or(0.0);
        // Before KiCad 6 nothing says whether a shape is filled: polygons are, and so are shapes without a stroke.
        let is_filled = match item.find("fill") {
            Some(fill) => fill.words().any(|word| word == "yes" || word == "solid"),
            None => kind == "poly" || width == 0.0,
        };
        let (points, is_closed) = match kind {
            "line" => (vec![point("start")?, point("end")?], false),
            "arc" => (arc(item)?, false),
            "curve" => (bezier(item)?, false),
            "poly" => (polygon(item)?, true),
            "circle" => {
                (Arc { centre: point("center")?, start: point("end")?, sweep: TAU }.points().collect(), true)
            }
            "text_box" if item.find("pts").is_some() => (polygon(item)?, true),
            "rect" | "text_box" => {
                let (a, b) = (point("start")?, point("end")?);
                (vec![a, Point::new(b.x, a.y), b, Point::new(a.x, b.y)], true)
            }
            _ => return Ok(None),
        };
        let is_curved = matches!(kind, "arc" | "curve" | "circle")
            || item.find("pts").is_some_and(|points| points.find("arc").is_some());
        let mut drawing =
            Self { points, width, is_filled: is_closed && (is_filled || kind == "text_box"), is_curved };
        if let Some(&first) = drawing.points.first().filter(|_| is_closed) {
            drawing.points.try_push(first)?;
        }
        Ok(Some(drawing))
    }

    /// Shapes that cover its copper.
    pub fn shapes(self) -> Vec<Shape> {
        // KiCad makes a polygon of the round ends of a stroke too.
        let error = if self.is_curved || self.width > 0.0 { POLYGON_ERROR } else { 0.0 };
        let radius = self.width / 2.0 + CHORD_ERROR + error;
        match self.is_filled && self.points.len() > 3 {
            true => vec![Shape { points: self.points, radius }],
            false => self.points.windows(2).map(|ends| Shape { points: ends.to_vec(), radius }).collect(),
        }
    }
}

/// KiCad 5 gives an arc's centre as `start`, its first point as `end`, and its angle.
fn arc(item: Node) -> Result<Vec<Point>> {
    let (start, end) = (item.require("start")?.point()?, item.require("end")?.point()?);
    let arc = match item.find("mid") {
        Some(middle) => Arc::through(start, middle.point()?, end),
        None => Some(Arc {
            centre: start,
            start: end,
            sweep: item.require("angle")?.number(0)?.clamp(-360.0, 360.0).to_radians(),
        }),
    };
    Ok(arc.map_or(vec![start, end], |arc| arc.points().collect()))
}

fn bezier(item: Node) -> Result<Vec<Point>> {
    let [a, b, c, d] = polygon(item)?[..] else { return Err(item.error("a curve needs four points")) };
    let at = |t: f64| {
        a * (1.0 - t).powi(3)
            + b * (3.0 * t * (1.0 - t).powi(2))
            + c * (3.0 * t * t * (1.0 - t))
            + d * t.powi(3)
    };
    Ok((0..=BEZIER_CHORDS).map(|step| at(f64::from(step) / f64::from(BEZIER_CHORDS))).collect())
}

/// The points in an item's `(pts …)`, which may hold arcs.
pub(super) fn polygon(item: Node) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    for entry in item.require("pts")?.lists() {
        match entry.keyword() {
            "arc" => arc(entry)?.into_iter().try_for_each(|point| points.try_push(point))?,
            _ => points.try_push(entry.point()?)?,
        }
    }
    Ok(points)
}

/// The lines of a dimension, with room for its arrows.
pub(super) fn dimension(item: Node) -> Result<Vec<Drawing>> {
    let line = |points, width| Drawing { points, width, is_filled: false, is_curved: false };
    let Some(style) = item.find("style") else {
        // KiCad 5 lists every line.
        let width = item.size("width")?.unwrap_or(0.0);
        let parts = item.lists().filter(|part| part.find("pts").is_some());
        return parts.map(|part| Ok(line(polygon(part)?, width))).collect();
    };
    let [start, end] = polygon(item)?[..] else { return Err(item.error("a dimension needs two points")) };
    let size = |keyword| style.size(keyword).map(|size| size.unwrap_or(0.0));
    let (width, with_arrows) = (size("thickness")?, size("thickness")? + size("arrow_length")?);
    let height = item.find("height").map_or(Ok(0.0), |height| height.length(0))?;
    let is = |kind| item.find("type").is_some_and(|own| own.has_flag(kind));
    let is_vertical = item.find("orientation").is_some_and(|orientation| orientation.has_flag("1"));
    let along = end - start;
    let crossbar = if is("center") {
        return Ok(vec![line(vec![start, start], width + 2.0 * along.length())]);
    } else if is("orthogonal") && is_vertical {
        [start, end].map(|point| Point::new(start.x + height, point.y))
    } else if is("orthogonal") {
        [start, end].map(|point| Point::new(point.x, start.y + height))
    } else {
        let aside = Point::new(-along.y, along.x) * (height / along.length().max(1.0));
        [start + aside, end + aside]
    };
    let across_ends = with_arrows.max(width + 2.0 * size("extension_height")?);
    Ok(vec![
        line(vec![start, crossbar[0]], width),
        line(vec![end, crossbar[1]], width),
        line(crossbar.into(), across_ends),
    ])
}
