//! Finds the gcells in which each pin can be reached.
//!
//! A pin that spans gcells is reached only where a wire or a via can land on it: not on a sliver, and on a track if
//! the pin crosses one.

use std::ops::Range;

use super::gcells::{gcell_of, on_layer};
use super::resources::Resources;
use crate::design::{NetId, Pin, PinKind, Rect, Shape};
use crate::error::Result;
use crate::grid::Point;
use crate::memory::{self, TryPush};

/// The access points of the pins of the nets that are to be routed.
pub(super) struct Access {
    points: Vec<Point>,
    /// For each pin of each of the design's nets, its part of `points`.
    pins: Vec<Range<usize>>,
    /// By net, where its pins begin in `pins`.
    first_pins: Vec<usize>,
    /// By layer and gcell, how many pins have their first point there. Empty for a layer without pins.
    counts: Vec<Vec<u16>>,
    /// By gcell, a bit for each layer that has an access point there.
    layers: Vec<u32>,
}

impl Access {
    pub fn new(resources: &Resources) -> Result<Self> {
        let (design, gcells) = (resources.design, &resources.gcells);
        let mut access = Self {
            points: Vec::new(),
            pins: Vec::new(),
            first_pins: memory::with_capacity(design.nets().len())?,
            counts: vec![Vec::new(); design.technology.layers.len()],
            layers: memory::filled(0, gcells.count())?,
        };
        let mut ranked = Vec::new();
        for net in design.nets() {
            access.first_pins.push(access.pins.len());
            for pin in net.pins.iter().filter(|_| net.is_on_grid(resources.job.options)) {
                resources.job.poll_at(access.pins.len())?;
                rank_points(resources, pin, &mut ranked)?;
                let start = access.points.len();
                for &(_, point) in ranked.iter().take_while(|(rank, _)| *rank == ranked[0].0) {
                    access.points.try_push(point)?;
                    access.layers[gcells.tile(gcell_of(point))] |= 1 << point.layer;
                }
                access.pins.try_push(start..access.points.len())?;
                let first = access.points[start];
                let counts = &mut access.counts[usize::from(first.layer)];
                if counts.is_empty() {
                    *counts = memory::filled(0, gcells.count())?;
                }
                counts[gcells.tile(gcell_of(first))] = counts[gcells.tile(gcell_of(first))].saturating_add(1);
            }
        }
        Ok(access)
    }

    /// The points of a pin of a net that is to be routed: one or more, rising.
    pub fn points(&self, net: NetId, pin: usize) -> &[Point] {
        &self.points[self.pins[self.first_pins[net as usize] + pin].clone()]
    }

    /// The number of pins on a layer in the gcell at an index.
    pub fn count(&self, layer: u8, tile: usize) -> u32 {
        self.counts[usize::from(layer)].get(tile).map_or(0, |&count| count.into())
    }

    /// A bit for each layer that has an access point in the gcell at an index.
    pub fn layers_at(&self, tile: usize) -> u32 {
        self.layers[tile]
    }
}

/// How well a pin can be reached in a gcell, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    OnTrack,
    OffTrack,
    /// No free track of the layer that would reach it runs through the gcell.
    Blocked,
}

/// The shapes at which guides reach a pin. A port is reached on the layer that it names first, as in other tools.
pub(super) fn landing_shapes<'a>(
    resources: &Resources<'a, '_>,
    pin: &Pin,
) -> impl Iterator<Item = Shape> + use<'a> {
    let (shapes, is_port) = (resources.design.pin_shapes(pin), matches!(pin.kind, PinKind::Port(_)));
    shapes.iter().copied().filter(move |shape| !is_port || shape.layer == shapes[0].layer)
}

/// Where the middle of a wire or a via may lie on a shape.
pub(super) fn landing_area(resources: &Resources, Shape { layer, rect }: Shape) -> Rect {
    let half_width = resources.design.technology.layer(layer).width / 2;
    rect.grown(rect.sides().map(|side| -half_width.min(side / 2)))
}

/// Lists the points at which a pin may be reached, best first. If none lies on the die, it lists the nearest.
fn rank_points(resources: &Resources, pin: &Pin, ranked: &mut Vec<(Rank, Point)>) -> Result<()> {
    let (die, gcells) = (&resources.design.die, &resources.gcells);
    let mut shapes = landing_shapes(resources, pin);
    let Some(first) = shapes.next() else { return Ok(()) };
    ranked.clear();
    // Most pins lie within one gcell.
    let gcell = gcells.at(first.rect.low);
    let bounds = gcells.rect(gcell);
    if die.notches.is_empty()
        && bounds.contains(first.rect)
        && shapes.all(|shape| shape.layer == first.layer && bounds.contains(shape.rect))
    {
        return ranked.try_push((Rank::OnTrack, on_layer(gcell, first.layer)));
    }
    for shape in landing_shapes(resources, pin) {
        let wire_layer = resources.ranges.nearest_signal_layer(shape.layer);
        let across = resources.design.technology.layer(wire_layer).across();
        for &part in die.parts.iter().filter(|part| part.overlaps(shape.rect)) {
            let area = landing_area(resources, Shape { rect: shape.rect.clamped_to(part), ..shape });
            for gcell in gcells.under(area) {
                let inside = area.clamped_to(gcells.rect(gcell));
                let rank = match resources.tracks(wire_layer) {
                    _ if shape.layer != wire_layer
                        && resources.tracks_through(on_layer(gcell, wire_layer)) == 0 =>
                    {
                        Rank::Blocked
                    }
                    Some(tracks) if tracks.count_within(inside.low[across], inside.high[across] + 1) > 0 => {
                        Rank::OnTrack
                    }
                    _ => Rank::OffTrack,
                };
                ranked.try_push((rank, on_layer(gcell, shape.layer)))?;
            }
        }
    }
    if ranked.is_empty() {
        let distance = |shape: &Shape| die.nearest_part(shape.rect).distance(shape.rect);
        let Shape { layer, rect } = landing_shapes(resources, pin).min_by_key(distance).unwrap_or(first);
        for gcell in gcells.under(rect.clamped_to(die.nearest_part(rect))) {
            ranked.try_push((Rank::OffTrack, on_layer(gcell, layer)))?;
        }
    }
    ranked.sort_unstable();
    ranked.dedup();
    Ok(())
}
