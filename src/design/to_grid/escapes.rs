//! Ways out for pins whose gcell is closed to other nets.
//!
//! The gcell on a macro's rim has no free track, and a pin is itself an obstruction on its layer. Yet the pin's own
//! net can leave by a via on the pin, or by a straight wire from it. Where the shapes leave room for such an escape,
//! the net gets it as a pre-wire, which no other net can use.

use super::access::{Access, landing_area, landing_shapes};
use super::barriers::sides_to_check;
use super::gcells::{gcell_of, on_layer};
use super::prewires::PrewireBuilder;
use super::resources::Resources;
use super::walls::{self, Regions};
use crate::design::{LayerId, NetId, Rect, Shape};
use crate::error::Result;
use crate::grid::graph::GridGraph;
use crate::grid::{Axis, Link, Point};

/// The longest escape, in gcells. It is enough for the deepest slots in pad cells, and bounds the search.
const MAX_ESCAPE_GCELLS: i32 = 16;
/// An obstruction that covers a pin may reach this many pitches beyond it, and still let a wire out. Abstracts
/// often cover a macro right up to its outline, pins included.
const COVER_PITCHES: i64 = 3;
/// The most shapes of one pin from which an escape is sought. It bounds the time for a pad of many steps.
const MAX_SHAPES_TRIED: usize = 16;

pub(super) struct Escapes<'s, 'a, 'j> {
    pub resources: &'s Resources<'a, 'j>,
    pub access: &'s Access,
    pub graph: &'s GridGraph,
    /// The gcells that have been closed because a wall splits them, sorted.
    pub walled: &'s [Regions],
}

impl Escapes<'_, '_, '_> {
    /// Draws the escapes of a pin, if it needs any and there are any.
    pub fn draw(&self, net: NetId, pin: usize, prewire: &mut PrewireBuilder) -> Result<()> {
        if self.draw_best_wire(net, pin, prewire)?
            || !self.access.points(net, pin).iter().all(|&point| self.has_too_few_tracks(point))
        {
            return Ok(());
        }
        // Of a pin with several ports, that nearest to the net's next pin is tried first.
        let pins = self.resources.design.pins_of(net);
        let next = self.resources.design.pin_shapes(&pins[(pin + 1) % pins.len()])[0].rect;
        let mut shapes: Vec<_> = landing_shapes(self.resources, &pins[pin]).take(MAX_SHAPES_TRIED).collect();
        shapes.sort_by_key(|shape| shape.rect.distance(next));
        shapes.retain(|shape| self.resources.design.die.overlaps(shape.rect));
        for draw in [Self::draw_from, Self::draw_along_wall] {
            for &shape in &shapes {
                if draw(self, net, shape, prewire)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Draws one wire for a pin with metal on several layers that take wires, and tells whether it has.
    ///
    /// Such a pin usually lies on a macro's rim. The layers that run along the rim may have a free track there, but
    /// that is no way out for a row of pins. So the pin leaves on the closed layer that leads to the most free tracks.
    fn draw_best_wire(&self, net: NetId, pin: usize, prewire: &mut PrewireBuilder) -> Result<bool> {
        let (resources, design) = (self.resources, self.resources.design);
        let shapes = || {
            let tried = landing_shapes(resources, &design.pins_of(net)[pin]).take(MAX_SHAPES_TRIED);
            tried.filter(|shape| resources.ranges.in_use(shape.layer) && design.die.contains(shape.rect))
        };
        if shapes().fold(0u32, |layers, shape| layers | 1 << shape.layer).count_ones() < 2 {
            return Ok(false);
        }
        let mut best: Option<[Point; 2]> = None;
        for shape in shapes() {
            let (area, axis) = (landing_area(resources, shape), design.technology.layer(shape.layer).along());
            let start = resources.gcells.point(area.centre(), shape.layer);
            if resources.tracks_through(start) > 0 {
                continue;
            }
            for end in self.wire_ends(net, area, shape.layer, axis)?.into_iter().flatten() {
                if best
                    .is_none_or(|[_, other]| resources.tracks_through(end) > resources.tracks_through(other))
                {
                    best = Some([start, end]);
                }
            }
        }
        best.map_or(Ok(false), |[start, end]| prewire.draw(start, end).map(|()| true))
    }

    fn is_via_open(&self, from: Point) -> bool {
        !self.graph.blocked.get(Link { from, axis: Axis::Via })
    }

    fn is_stack_open(&self, point: Point, to: u8) -> bool {
        (point.layer.min(to)..point.layer.max(to)).all(|layer| self.is_via_open(Point { layer, ..point }))
    }

    /// The layers on which a pin at a point begins its wires: the first that takes any, and the next for a pin below.
    fn first_layers(&self, point: Point) -> impl Iterator<Item = u8> {
        let first = self.resources.ranges.wire_layer(point.layer);
        (first..=first + u8::from(point.layer < first)).filter(|&layer| self.resources.ranges.in_use(layer))
    }

    /// Whether the tracks that all nets share are too few for the pins at a point.
    fn has_too_few_tracks(&self, point: Point) -> bool {
        if self.resources.ranges.in_use(point.layer) {
            let pins = self.access.count(point.layer, self.resources.gcells.tile(gcell_of(point)));
            return self.resources.tracks_through(point) < pins.max(1);
        }
        !self.is_stack_open(point, self.resources.ranges.wire_layer(point.layer))
            || self
                .first_layers(point)
                .any(|layer| self.resources.tracks_through(Point { layer, ..point }) == 0)
    }

    /// Draws the escapes from one shape of a pin, and tells whether it has any way out, drawn or open to all nets.
    fn draw_from(&self, net: NetId, shape: Shape, prewire: &mut PrewireBuilder) -> Result<bool> {
        let (resources, technology) = (self.resources, &self.resources.design.technology);
        let area = landing_area(
            resources,
            Shape { rect: shape.rect.clamped_to(resources.design.die.bounds), ..shape },
        );
        let start = resources.gcells.point(area.centre(), shape.layer);
        let mut has_way_out = false;

        // Step 1: on the first layers that take wires, by their free tracks or else by a wire in their direction.
        for layer in self.first_layers(start).filter(|&layer| self.is_stack_open(start, layer)) {
            if layer != shape.layer && resources.tracks_through(Point { layer, ..start }) > 0 {
                has_way_out = true;
            } else {
                has_way_out |=
                    self.draw_wires(net, area, start, layer, technology.layer(layer).along(), prewire)?;
            }
        }

        // Step 2: from a layer that takes wires, by a via on the pin to a neighbouring layer that has free tracks.
        let neighbours = [start.layer.checked_add(1), start.layer.checked_sub(1)].into_iter().flatten();
        for next in
            neighbours.filter(|_| resources.ranges.in_use(start.layer)).map(|layer| Point { layer, ..start })
        {
            let (cut, is_above) = (start.layer.min(next.layer), next.layer > start.layer);
            let window = area.clamped_to(resources.gcells.rect(gcell_of(start)));
            if resources.tracks_through(next) == 0 {
                continue;
            } else if self.is_stack_open(start, next.layer) {
                has_way_out = true;
            } else if resources.has_via_site(cut, window, [!is_above, is_above], Some(net))? {
                prewire.draw(start, next)?;
                has_way_out = true;
            }
        }

        // Step 3: as a last resort, a wire leaves against its layer's direction, or on a layer that takes no other
        // wire.
        let rules = technology.layer(shape.layer);
        for axis in [rules.across(), rules.along()] {
            has_way_out = has_way_out || self.draw_wires(net, area, start, shape.layer, axis, prewire)?;
        }
        Ok(has_way_out)
    }

    /// Leads a pin that a wall leaves no straight way out, as in a corner, along that wall. The wire ends in the first
    /// gcell that is open and in one piece, or turns off toward such a gcell. Tells whether it has drawn one.
    fn draw_along_wall(&self, net: NetId, shape: Shape, prewire: &mut PrewireBuilder) -> Result<bool> {
        let (resources, gcells) = (self.resources, &self.resources.gcells);
        let area = landing_area(resources, shape);
        let start = gcells.point(area.centre(), shape.layer);
        if walls::find(self.walled, gcell_of(start)).is_none() {
            return Ok(false);
        }
        let nearest_layer = |axis| {
            let layers = (0..).zip(&resources.design.technology.layers);
            let usable =
                layers.filter(|&(layer, rules)| rules.along() == axis && resources.ranges.in_use(layer));
            usable.map(|(layer, _)| layer).min_by_key(|layer: &u8| layer.abs_diff(start.layer))
        };
        let [Some(along_x), Some(along_y)] = [0, 1].map(nearest_layer) else { return Ok(false) };
        for distance in 1..=MAX_ESCAPE_GCELLS {
            for (axis, step) in [(0, -1), (0, 1), (1, -1), (1, 1)] {
                let [layer, other] = if axis == 0 { [along_x, along_y] } else { [along_y, along_x] };
                let Some(gcell) = gcells.beside(gcell_of(start), axis, step * distance) else { continue };
                let corner = on_layer(gcell, layer);
                if !self.is_stack_open(start, layer) || !self.is_clear(net, area, corner, axis, step)? {
                    continue;
                }
                let mut bend = area.centre();
                bend[axis] = gcells.rect(gcell).centre()[axis];
                let end = if resources.tracks_through(corner) > 0 && Regions::of(resources, gcell)?.is_none()
                {
                    Some(corner)
                } else {
                    let [low, high] = self.wire_ends(net, Rect::new(bend, bend), other, 1 - axis)?;
                    low.or(high).filter(|_| self.is_stack_open(corner, other))
                };
                if let Some(end) = end {
                    return prewire
                        .draw(start, corner)
                        .and_then(|()| prewire.draw(corner, end))
                        .map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Draws a wire from the pin along an axis, in each of the two directions in which it reaches an open gcell.
    fn draw_wires(
        &self,
        net: NetId,
        area: Rect,
        start: Point,
        layer: u8,
        axis: usize,
        prewire: &mut PrewireBuilder,
    ) -> Result<bool> {
        let mut is_drawn = false;
        for end in self.wire_ends(net, area, layer, axis)?.into_iter().flatten() {
            let end = Point { layer: self.resources.ranges.wire_layer(layer), ..end };
            // The guide keeps to the layers in use, unless the way up or down to them is closed at the pin.
            if self.is_stack_open(start, end.layer) {
                prewire.draw(start, Point { layer: end.layer, ..start })?;
                prewire.draw(Point { layer: end.layer, ..start }, end)?;
            } else if self.resources.design.technology.layer(layer).along() == axis {
                prewire.draw_on_own_layer(start, end)?;
            } else {
                continue;
            }
            is_drawn = true;
        }
        Ok(is_drawn)
    }

    /// Where a free straight wire from a pin's landing area reaches an open gcell, in each direction along an axis.
    fn wire_ends(&self, net: NetId, area: Rect, layer: u8, axis: usize) -> Result<[Option<Point>; 2]> {
        let end_of = |step, edge| -> Result<_> {
            let mut from = area.centre();
            from[axis] = edge;
            let Some(end) = self.open_gcell(self.resources.gcells.point(from, layer), axis, step)? else {
                return Ok(None);
            };
            Ok((self.is_clear(net, area, end, axis, step)? && self.has_stack_site(net, end)?).then_some(end))
        };
        Ok([end_of(-1, area.low[axis])?, end_of(1, area.high[axis])?])
    }

    /// Whether there is a site for each via between a point and the layers that take wires.
    fn has_stack_site(&self, net: NetId, point: Point) -> Result<bool> {
        let (to, window) =
            (self.resources.ranges.wire_layer(point.layer), self.resources.gcells.rect(gcell_of(point)));
        for cut in point.layer.min(to)..point.layer.max(to) {
            if !self.resources.has_via_site(cut, window, sides_to_check(self.resources, cut), Some(net))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The first gcell in a direction in which the net can go on by the tracks that all nets share. One that a wall
    /// splits will not do, since the grid would forget on which side the wire arrives.
    fn open_gcell(&self, from: Point, axis: usize, step: i32) -> Result<Option<Point>> {
        let (mut gcell, wire_layer) = (gcell_of(from), self.resources.ranges.wire_layer(from.layer));
        let max_gcells = if wire_layer == from.layer { MAX_ESCAPE_GCELLS } else { 1 };
        for _ in 0..max_gcells {
            let Some(next) = self.resources.gcells.beside(gcell, axis, step) else { break };
            gcell = next;

            // A wire against its layer's direction must get clear of the wall that it came out of.
            let mut parallel = (0..)
                .zip(&self.resources.design.technology.layers)
                .filter(|(_, rules)| rules.along() == axis);
            let goes_on =
                parallel.any(|(layer, _)| self.resources.tracks_through(on_layer(gcell, layer)) > 0);
            if self.resources.tracks_through(on_layer(gcell, wire_layer)) > 0 && goes_on {
                return Ok(Regions::of(self.resources, gcell)?
                    .is_none()
                    .then_some(on_layer(gcell, from.layer)));
            }
        }
        Ok(None)
    }

    /// Whether a wire from the middle of a pin's landing area to the middle of the gcell of `end` meets no other metal.
    fn is_clear(&self, net: NetId, area: Rect, end: Point, axis: usize, step: i32) -> Result<bool> {
        let (rules, bounds) =
            (self.resources.design.technology.layer(end.layer), self.resources.gcells.rect(gcell_of(end)));
        let (mut from, mut growth) = (area.centre(), [(rules.width / 2).max(1); 2]);
        let mut to = from;
        from[axis] = if step < 0 { area.low[axis] } else { area.high[axis] };
        to[axis] = bounds.low[axis].midpoint(bounds.high[axis]);
        growth[axis] = 0;
        let wire = Rect::new(from, to).grown(growth);
        let mut is_clear = !self.resources.design.die.notches.iter().any(|notch| notch.overlaps(wire));
        self.resources.for_each_near(LayerId::Routing(end.layer), wire, |shape| {
            let beyond =
                if step < 0 { from[axis] - shape.rect.low[axis] } else { shape.rect.high[axis] - from[axis] };
            let is_cover = shape.rect.touches(area) && beyond <= COVER_PITCHES * rules.pitch;
            is_clear &= shape.net == Some(net) || is_cover || !shape.rect.overlaps(wire);
        })?;
        Ok(is_clear)
    }
}
