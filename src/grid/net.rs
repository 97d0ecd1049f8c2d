//! A net: its pins, and the rules that its wires obey.

use std::ops::RangeInclusive;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::graph::GridGraph;
use super::{Axis, Point, Segment};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::memory;

pub(crate) const MAX_PINS_PER_NET: usize = 1 << 24;
pub(crate) const MAX_NAME_BYTES: usize = 1 << 16;

/// Pins to be joined.
#[derive(Clone, Debug, PartialEq)]
pub struct Net {
    pub(crate) name: CompactString,
    /// The id that an ISPD file gave it, which the result repeats.
    pub(crate) number: Option<u32>,
    pub(crate) width: u32,
    pub(crate) pins: SmallVec<[Point; 4]>,
    /// Boxed, since most nets have none.
    rules: Option<Box<Rules>>,
}

/// One pin that may be reached at any of several points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EquivalentPins {
    /// Reaching one of these is enough.
    pub points: Vec<Point>,
    /// Whether the cell joins the points, so that the net may enter at one and leave at another.
    pub feed_through: bool,
}

impl EquivalentPins {
    /// A pin with those points.
    pub fn new(points: Vec<Point>, feed_through: bool) -> Self {
        Self { points, feed_through }
    }
}

/// What a net may ask for beyond its plain pins.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// Further pins, each with several points.
    pub equivalent_pins: Vec<EquivalentPins>,
    /// Wire that is already there. It takes capacity, adds no length, and the route may build on it.
    pub prewires: Vec<Segment>,
    /// The width on each layer, lowest first. Layers past the end use the net's width.
    pub layer_widths: Vec<u32>,
    /// The layers on which its wires may run. Pins outside them are reached by via stacks.
    pub layers: RangeInclusive<u8>,
    /// Of two nets that want the same room, that of higher priority gets it.
    pub priority: i32,
    /// Bounds on the route's length in tiles, without vias.
    pub length: RangeInclusive<u32>,
    /// Whether routers must leave its route as it is.
    pub fixed: bool,
}

static NO_RULES: Rules = Rules {
    equivalent_pins: Vec::new(),
    prewires: Vec::new(),
    layer_widths: Vec::new(),
    layers: 0..=u8::MAX,
    priority: 0,
    length: 0..=u32::MAX,
    fixed: false,
};

impl Default for Rules {
    fn default() -> Self {
        NO_RULES.clone()
    }
}

impl Net {
    /// A net of the least width, with no rules. Pins may repeat.
    pub fn new(name: &str, pins: &[Point]) -> Result<Self> {
        ensure!(!name.is_empty(), "a net's name is empty");
        if name.len() > MAX_NAME_BYTES {
            return Err(Error::too_large(format_args!("a net's name is longer than {MAX_NAME_BYTES} bytes")));
        }
        memory::spend(name.len() + size_of_val(pins))?;
        let name = CompactString::try_new(name).map_err(|_| out_of_memory())?;
        let mut net = Self { name, number: None, width: 0, pins: SmallVec::new(), rules: None };
        net.set_pins(pins)?;
        Ok(net)
    }

    /// Its name, which is unique in a grid.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The pins that have one point each.
    pub fn pins(&self) -> &[Point] {
        &self.pins
    }

    /// Replaces the pins that have one point each.
    pub fn set_pins(&mut self, pins: &[Point]) -> Result<()> {
        if pins.len() > MAX_PINS_PER_NET {
            return Err(self.blame(Error::too_large(format_args!("more than {MAX_PINS_PER_NET} pins"))));
        }
        self.pins
            .try_reserve_exact(pins.len().saturating_sub(self.pins.len()))
            .map_err(|_| out_of_memory())?;
        self.pins.clear();
        self.pins.extend_from_slice(pins);
        Ok(())
    }

    /// The width of its wires on a layer. The layer's own width applies where that is greater.
    #[inline]
    pub fn width(&self, layer: u8) -> u32 {
        self.rules().layer_widths.get(usize::from(layer)).copied().unwrap_or(self.width)
    }

    /// Sets the width on the layers for which the rules give none.
    pub fn set_width(&mut self, width: u32) {
        self.width = width;
    }

    /// Its rules.
    #[inline]
    pub fn rules(&self) -> &Rules {
        self.rules.as_deref().unwrap_or(&NO_RULES)
    }

    /// Its rules, to be changed. They are checked when the net is given to a grid.
    pub fn rules_mut(&mut self) -> &mut Rules {
        self.rules.get_or_insert_default()
    }

    /// Its pins, and the points of its equivalent pins.
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.pins.iter().chain(self.rules().equivalent_pins.iter().flat_map(|pin| &pin.points)).copied()
    }

    /// Each pin, as the points at which it may be reached.
    #[inline]
    pub(crate) fn terminals(&self) -> impl Iterator<Item = &[Point]> + Clone {
        self.pins.chunks(1).chain(self.rules().equivalent_pins.iter().map(|pin| &pin.points[..]))
    }

    /// Whether some of its points are joined without its route, by pre-wire or by a feed-through.
    #[inline]
    pub(crate) fn has_supernodes(&self) -> bool {
        let rules = self.rules();
        !rules.prewires.is_empty()
            || rules.equivalent_pins.iter().any(|pin| pin.feed_through && pin.points.len() > 1)
    }

    pub(super) fn points_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        let equivalent = self.rules.iter_mut().flat_map(|rules| &mut rules.equivalent_pins);
        self.pins.iter_mut().chain(equivalent.flat_map(|pin| &mut pin.points))
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.rules.as_deref().is_some_and(|rules| *rules != NO_RULES)
    }

    /// What one of its wires or vias takes of a link's capacity.
    #[inline]
    pub(crate) fn demand(&self, graph: &GridGraph, layer: u8, axis: Axis) -> u64 {
        if axis == Axis::Via { 1 } else { graph.layers[usize::from(layer)].demand(self.width(layer)) }
    }

    /// By how many tiles a route of that length misses the net's bounds.
    #[inline]
    pub(crate) fn length_error(&self, length: u64) -> u64 {
        let (least, greatest) = self.rules().length.clone().into_inner();
        u64::from(least).saturating_sub(length) + length.saturating_sub(greatest.into())
    }

    /// Its bounds on length, without a least length that the grid has too few points for. Meandering toward that
    /// would only waste wire.
    pub(crate) fn attainable_lengths(&self, graph: &GridGraph) -> RangeInclusive<u32> {
        let (least, greatest) = self.rules().length.clone().into_inner();
        if least as usize >= graph.tiles() * graph.layers.len() { 0..=greatest } else { least..=greatest }
    }

    pub(crate) fn blame(&self, error: Error) -> Error {
        error.about(format_args!("net {:?}", self.name()))
    }

    pub(super) fn check(&self, graph: &GridGraph) -> Result<()> {
        for (index, &pin) in self.pins.iter().enumerate() {
            graph.check_point(pin).map_err(|error| self.blame(error.about(format_args!("pin {index}"))))?;
        }
        self.rules.as_ref().map_or(Ok(()), |rules| rules.check(graph).map_err(|error| self.blame(error)))
    }
}

impl Rules {
    fn check(&self, graph: &GridGraph) -> Result<()> {
        for pins in &self.equivalent_pins {
            ensure!(!pins.points.is_empty(), "a set of equivalent pins is empty");
            let inside = pins.points.iter().try_for_each(|&point| graph.check_point(point));
            inside.map_err(|error| error.about("an equivalent pin"))?;
        }
        let inside = self.prewires.iter().try_for_each(|wire| graph.check_point(wire.to()));
        inside.map_err(|error| error.about("a pre-wired segment"))?;
        let (layers, low, high) = (graph.layer_count(), self.layers.start(), self.layers.end());
        let widths = self.layer_widths.len();
        ensure!(widths <= layers.into(), "it has {widths} widths for {layers} layers");
        ensure!(low <= high && *low < layers, "layers {low} to {high} hold none of the grid's {layers}");
        let (least, greatest) = (self.length.start(), self.length.end());
        ensure!(least <= greatest, "its least length, {least}, is above its greatest, {greatest}");
        Ok(())
    }
}

fn out_of_memory() -> Error {
    Error::new(ErrorKind::OutOfMemory, "out of memory")
}
