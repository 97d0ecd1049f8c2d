//! Lines, arcs, curves, polygons and text, which make up outlines, custom pads and drawings in copper.

use std::f64::consts::TAU;

use super::syntax::Node;
use crate::error::Result;
use crate::geometry::{Arc, CHORD_ERROR, MM, Point, Shape};
use crate::memory::TryPush;

/// The chords that stand for a Bézier curve.
const BEZIER_CHORDS: u8 = 32;

/// A stroke through some points. A closed one ends where it began.
pub(super) struct Drawing {
    pub points: Vec<Point>,
    pub width: f64,
    pub is_filled: bool,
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
        let mut drawing = Self { points, width, is_filled: is_closed && (is_filled || kind == "text_box") };
        if let Some(&first) = drawing.points.first().filter(|_| is_closed) {
            drawing.points.try_push(first)?;
        }
        Ok(Some(drawing))
    }

    /// Shapes that cover its copper.
    pub fn shapes(self) -> Vec<Shape> {
        let radius = self.width / 2.0 + CHORD_ERROR;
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

/// A box that covers visible `text`, about the item's position and before it is rotated.
pub(super) fn text_box(item: Node, text: &str) -> Result<Option<Shape>> {
    /// The advance of the widest letters of KiCad's font, and the distance between lines, in text sizes.
    const ADVANCE: f64 = 1.2;
    const LEADING: f64 = 1.7;
    let effects = item.find("effects");
    if item.has_flag("hide") || effects.is_some_and(|effects| effects.has_flag("hide")) || text.is_empty() {
        return Ok(None);
    }
    let font = effects.and_then(|effects| effects.find("font"));
    let size =
        font.and_then(|font| font.find("size")).map_or(Ok(Point::new(1.5 * MM, 1.5 * MM)), Node::point)?;
    let columns = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    // The file gives the height first.
    let extent = Point::new(
        ADVANCE * size.y.abs() * columns as f64,
        LEADING * size.x.abs() * text.lines().count() as f64,
    );
    let is = |word| {
        effects.and_then(|effects| effects.find("justify")).is_some_and(|justify| justify.has_flag(word))
    };
    let towards = |plus, minus| (f64::from(is(plus)) - f64::from(is(minus))) / 2.0;
    let shift = Point::new(
        extent.x * towards("left", "right") * if is("mirror") { -1.0 } else { 1.0 },
        extent.y * towards("top", "bottom") * 0.7,
    );
    Ok(Some(Shape::rounded_rectangle(extent, 0.0).mapped(|corner| corner + shift)))
}
