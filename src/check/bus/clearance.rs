//! Measures the distances between wires, pins and whatever is blocked.
//!
//! Cells need no rules of their own: two wires share a cell or cross exactly when they touch, and a wire enters
//! or clips a blocked cell exactly when it touches the cell's square.

use super::SAME;
use crate::bus::Routing;
use crate::error::{Error, Result};
use crate::memory::{self, TryPush};

type Point = [f64; 2];

/// The most strips into which the region is cut, to find the shapes that are near one another.
const MAX_STRIPS: f64 = 4096.0;

#[derive(Clone, Copy)]
enum Owner {
    Wire {
        net: usize,
        segment: usize,
    },
    /// The ends are a rectangle's least and greatest corners.
    Blocked,
}

#[derive(Clone, Copy)]
struct Shape {
    ends: [Point; 2],
    owner: Owner,
}

pub(super) fn check(routing: &Routing) -> Result<()> {
    let bus = &routing.bus;
    // Lengths in millimetres are rounded to the nanometre.
    let slack = 20.0 * SAME;
    let (to_wire, to_blocked) = bus.track.map_or((0.25, 0.25), |track| {
        (track.width + track.clearance - slack, track.width / 2.0 + track.clearance - slack)
    });
    let conflict = |a: &Shape, b: &Shape| {
        let name = |net: usize| &bus.nets[net].name;
        match (a.owner, b.owner) {
            (Owner::Wire { net, segment }, Owner::Wire { net: other, segment: next }) if net == other => {
                let touches = segment.abs_diff(next) > 1 && distance(a.ends, b.ends) < SAME;
                touches.then(|| format!("net {:?} touches itself", name(net)))
            }
            (Owner::Wire { net, .. }, Owner::Wire { net: other, .. }) => (distance(a.ends, b.ends) < to_wire)
                .then(|| {
                    format!(
                        "nets {:?} and {:?} touch or lack clearance",
                        name(net.min(other)),
                        name(net.max(other))
                    )
                }),
            (Owner::Wire { net, .. }, Owner::Blocked) => (distance_to_rectangle(a.ends, b.ends) < to_blocked)
                .then(|| {
                    format!("net {:?} runs into a boundary or an obstacle, or its clearance", name(net))
                }),
            (Owner::Blocked, _) => None,
        }
    };

    let mut waiting = shapes(routing)?;
    waiting.sort_unstable_by(|a, b| b.ys()[0].total_cmp(&a.ys()[0]));
    let strip = (4.0 * to_wire).max(bus.height / MAX_STRIPS);
    let (mut active, mut spans) = (Vec::<Shape>::new(), Vec::new());
    for top in (0..=(bus.height / strip) as usize).map(|index| index as f64 * strip) {
        let ys = [top - to_wire, top + strip + to_wire];
        while let Some(shape) = waiting.pop_if(|shape| shape.ys()[0] <= ys[1]) {
            active.try_push(shape)?;
        }
        active.retain(|shape| shape.ys()[1] >= ys[0]);
        spans.clear();
        spans.try_reserve(active.len())?;
        spans.extend(active.iter().map(|&shape| (shape.xs_within(ys), shape)));
        spans.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]));
        for (index, (xs, a)) in spans.iter().enumerate() {
            for (_, b) in spans[index + 1..].iter().take_while(|(next, _)| next[0] <= xs[1] + to_wire) {
                let (wire, other) = if matches!(a.owner, Owner::Blocked) { (b, a) } else { (a, b) };
                if let Some(fault) = conflict(wire, other) {
                    let [[x0, y0], [x1, y1]] = wire.ends;
                    return Err(Error::violation(format_args!(
                        "{fault}, between ({x0}, {y0}) and ({x1}, {y1})"
                    )));
                }
            }
        }
    }
    Ok(())
}

fn shapes(routing: &Routing) -> Result<Vec<Shape>> {
    let bus = &routing.bus;
    let half = if bus.track.is_some() { 0.0 } else { 0.5 };
    let squares = bus.blocked().map(|[x0, y0, x1, y1]| [[x0 - half, y0 - half], [x1 + half, y1 + half]]);
    let mut shapes = memory::collected(squares.map(|ends| Shape { ends, owner: Owner::Blocked }))?;
    for (net, wire) in routing.wires.iter().enumerate() {
        let pins = [[bus.nets[net].top, 0.0], [bus.nets[net].bottom, bus.far_corner()[1]]];
        let bare_pins = pins.into_iter().filter(|_| wire.points.is_empty()).map(|pin| [pin, pin]);
        for (segment, ends) in
            wire.points.windows(2).map(|ends| [ends[0], ends[1]]).chain(bare_pins).enumerate()
        {
            shapes.try_push(Shape { ends, owner: Owner::Wire { net, segment } })?;
        }
    }
    Ok(shapes)
}

impl Shape {
    fn ys(&self) -> [f64; 2] {
        ordered(self.ends[0][1], self.ends[1][1])
    }

    fn xs_within(&self, ys: [f64; 2]) -> [f64; 2] {
        let [[x0, y0], [x1, y1]] = self.ends;
        if matches!(self.owner, Owner::Blocked) || y0 == y1 {
            return ordered(x0, x1);
        }
        let [from, to] = ys.map(|y| x0 + (x1 - x0) * ((y - y0) / (y1 - y0)).clamp(0.0, 1.0));
        ordered(from, to)
    }
}

fn ordered(a: f64, b: f64) -> [f64; 2] {
    [a.min(b), a.max(b)]
}

fn distance(a: [Point; 2], b: [Point; 2]) -> f64 {
    let side = |[from, to]: [Point; 2], at: Point| {
        (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
    };
    // Collinear segments can be a rounding error to either side of one another.
    let parts = |line, [p, q]: [Point; 2]| {
        side(line, p).min(side(line, q)) < -1e-10 && side(line, p).max(side(line, q)) > 1e-10
    };
    if parts(a, b) && parts(b, a) {
        return 0.0;
    }
    [(a, b[0]), (a, b[1]), (b, a[0]), (b, a[1])]
        .into_iter()
        .map(distance_to_point)
        .fold(f64::INFINITY, f64::min)
}

fn distance_to_point(([from, to], point): ([Point; 2], Point)) -> f64 {
    let (along, offset) = ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let squared = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    let share = ((offset[0] * along[0] + offset[1] * along[1]) / squared).clamp(0.0, 1.0);
    ((offset[0] - share * along[0]).powi(2) + (offset[1] - share * along[1]).powi(2)).sqrt()
}

fn distance_to_rectangle(segment: [Point; 2], [[x0, y0], [x1, y1]]: [Point; 2]) -> f64 {
    if (x0..=x1).contains(&segment[0][0]) && (y0..=y1).contains(&segment[0][1]) {
        return 0.0;
    }
    let outline = [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]];
    outline.windows(2).map(|side| distance(segment, [side[0], side[1]])).fold(f64::INFINITY, f64::min)
}
