//! The copper, the hole and the thermal relief of a pad, about its position and before it is rotated.

use super::drawing::Drawing;
use super::syntax::Node;
use crate::error::Result;
use crate::geometry::{Capsule, Point, Shape};
use crate::memory::TryPush;
use crate::pcb::board::{PadConnection, Relief};

/// A pad whose shape differs from layer to layer is taken to have all of its shapes on each.
pub(super) fn shapes(pad: Node) -> Result<Vec<Shape>> {
    let offset_in = |list: Option<Node>| {
        list.and_then(|list| list.find("offset")).map_or(Ok(Point::default()), Node::point)
    };
    let mut shapes = Vec::new();
    add_shapes(&mut shapes, pad, &pad.word(2)?, offset_in(pad.find("drill"))?)?;
    for layer in pad.find("padstack").into_iter().flat_map(|stack| stack.all("layer")) {
        add_shapes(&mut shapes, layer, &layer.require("shape")?.word(0)?, offset_in(Some(layer))?)?;
    }
    Ok(shapes)
}

fn add_shapes(shapes: &mut Vec<Shape>, pad: Node, kind: &str, offset: Point) -> Result<()> {
    let size = pad.require("size")?.point()?;
    let size = Point::new(size.x.abs(), size.y.abs());
    let ratio = |keyword| {
        pad.find(keyword)
            .map_or(Ok(0.0), |ratio| ratio.number(0))
            .map(|ratio| ratio.clamp(0.0, 0.5) * size.x.min(size.y))
    };
    let circle = Shape::rounded_rectangle(Point::new(size.x, size.x), size.x);
    let mut add = |shape: Shape| shapes.try_push(shape.mapped(|point| point + offset));
    match kind {
        "circle" => add(circle),
        "oval" => add(Shape::rounded_rectangle(size, f64::MAX)),
        "rect" | "roundrect" => {
            let radius = if kind == "rect" { 0.0 } else { ratio("roundrect_rratio")? };
            match pad.find("chamfer").filter(|corners| corners.words().next().is_some()) {
                Some(corners) => add(chamfered(size, ratio("chamfer_ratio")?, corners)),
                None => add(Shape::rounded_rectangle(size, radius)),
            }
        }
        "trapezoid" => {
            let delta = pad.find("rect_delta").map_or(Ok(Point::default()), Node::point)?;
            let corner =
                |x: f64, y: f64| Point::new(x * (size.x + y * delta.y), y * (size.y - x * delta.x)) * 0.5;
            add(Shape {
                points: vec![corner(-1.0, -1.0), corner(1.0, -1.0), corner(1.0, 1.0), corner(-1.0, 1.0)],
                radius: 0.0,
            })
        }
        "custom" => {
            let anchor = pad.find("options").and_then(|options| options.find("anchor"));
            add(if anchor.is_some_and(|anchor| anchor.has_flag("rect")) {
                Shape::rounded_rectangle(size, 0.0)
            } else {
                circle
            })?;
            for primitive in pad.find("primitives").into_iter().flat_map(Node::lists) {
                Drawing::read(primitive)?.into_iter().flat_map(Drawing::shapes).try_for_each(&mut add)?;
            }
            Ok(())
        }
        _ => Err(pad.error(format_args!("a pad cannot have the shape {kind:?}"))),
    }
}

/// A rectangle with `cut` taken from the corners that are named. Its other corners are left square.
fn chamfered(size: Point, cut: f64, corners: Node) -> Shape {
    let mut points = Vec::new();
    for (name, x, y) in [
        ("top_left", -1.0, -1.0),
        ("top_right", 1.0, -1.0),
        ("bottom_right", 1.0, 1.0),
        ("bottom_left", -1.0, 1.0),
    ] {
        let (corner, cut) =
            (Point::new(x * size.x, y * size.y) * 0.5, if corners.has_flag(name) { cut } else { 0.0 });
        let ends = [corner - Point::new(0.0, y * cut), corner - Point::new(x * cut, 0.0)];
        points.extend(if x == y { ends } else { [ends[1], ends[0]] });
    }
    points.dedup();
    Shape { points, radius: 0.0 }
}

pub(super) fn hole(pad: Node) -> Result<Option<Capsule>> {
    let Some(drill) = pad.find("drill") else { return Ok(None) };
    let first = usize::from(drill.has_flag("oval"));
    let sizes = (first..drill.words().count().min(first + 2))
        .map(|position| drill.length(position))
        .collect::<Result<Vec<_>>>()?;
    let (Some(&width), Some(&height)) = (sizes.first(), sizes.last()) else { return Ok(None) };
    let radius = width.min(height) / 2.0;
    let end = Point::new(width / 2.0 - radius, height / 2.0 - radius);
    Ok((radius > 0.0).then_some(Capsule { a: -end, b: end, radius }))
}

/// The settings for thermal reliefs of a pad or a footprint, with those of `inherited` where it has none.
pub(super) fn relief(item: Node, inherited: Relief) -> Result<Relief> {
    let size = |keyword| item.size(keyword).map(|size| size.filter(|&size| size > 0.0));
    let connection = match item.find("zone_connect").map(|list| list.number(0)).transpose()? {
        Some(0.0) => Some(PadConnection::None),
        Some(1.0) => Some(PadConnection::Thermal),
        Some(2.0) => Some(PadConnection::Solid),
        Some(3.0) => Some(PadConnection::ThermalIfDrilled),
        _ => inherited.connection,
    };
    let spoke_width = size("thermal_bridge_width")?.or(size("thermal_width")?).or(inherited.spoke_width);
    Ok(Relief { connection, gap: size("thermal_gap")?.or(inherited.gap), spoke_width, ..inherited })
}

/// The degrees between a pad's own axis and a spoke. Unless the file says, a round pad's spokes are diagonal.
pub(super) fn spoke_angle(pad: Node) -> Result<f64> {
    let usual = if pad.word(2)? == "circle" { 45.0 } else { 0.0 };
    pad.find("thermal_bridge_angle").map_or(Ok(usual), |angle| angle.number(0))
}
