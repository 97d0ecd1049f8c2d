//! The shapes that are in a design before it is routed, each with its layer, its owner and its kind.

use std::ops::Range;

use compact_str::CompactString;

use super::Design;
use super::geometry::{Rect, Shape};
use super::technology::{LayerId, RoutingLayer};
use super::warnings::WarningKind;
use crate::error::Result;
use crate::memory::TryPush;

/// An index into [`Design::nets`].
pub(crate) type NetId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FixedShape {
    pub layer: LayerId,
    pub rect: Rect,
    /// The regular net that owns it: as its pin, its wiring or its special wiring.
    pub net: Option<NetId>,
    pub kind: ShapeKind,
    pub spacing: Spacing,
}

impl FixedShape {
    /// A shape that belongs to no net, and keeps the spacing that its width calls for.
    pub fn new(layer: LayerId, rect: Rect, kind: ShapeKind) -> Self {
        Self { layer, rect, net: None, kind, spacing: Spacing::ByWidth }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ShapeKind {
    Pin,
    /// Regular wiring.
    Wiring,
    SpecialWiring,
    /// A macro's `OBS`, or a blockage.
    Obstruction,
    Fill,
}

/// A special net, with its parts of the design's loose shapes and special vias.
#[derive(Clone, Debug)]
pub(crate) struct SpecialNet {
    pub name: CompactString,
    pub shapes: Range<usize>,
    pub vias: Range<usize>,
}

/// How far other metal must keep from a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spacing {
    /// As the layer's rules say for its real width.
    ByWidth,
    /// As if it were an ordinary wire.
    Minimum,
    /// As if it had this width, which LEF and DEF call its `DESIGNRULEWIDTH`.
    AsWidth(i64),
    /// This far, whatever the rules say.
    Exactly(i64),
}

impl RoutingLayer {
    /// The spacing that metal of a `width` must keep from a shape on this layer, which it faces for `run_length`.
    #[inline]
    pub fn spacing_to(&self, shape: &FixedShape, width: i64, run_length: i64) -> i64 {
        let shape_width = match shape.spacing {
            Spacing::ByWidth => shape.rect.width(),
            Spacing::Minimum => self.width,
            Spacing::AsWidth(width) => width,
            Spacing::Exactly(spacing) => return spacing,
        };
        self.spacing_between([shape_width, width], run_length)
    }
}

impl Design {
    /// Adds metal that wires must keep their layer's spacing from: blockages, power straps, cells' insides.
    pub fn add_obstructions(&mut self, shapes: &[Shape]) -> Result<()> {
        let shapes = self.checked_shapes(shapes)?;
        self.shapes.try_reserve(shapes.len())?;
        shapes.iter().try_for_each(|&Shape { layer, rect }| {
            let shape = FixedShape::new(LayerId::Routing(layer), rect, ShapeKind::Obstruction);
            self.add_shape(FixedShape { spacing: Spacing::Minimum, ..shape })
        })
    }

    pub(crate) fn add_shape(&mut self, shape: FixedShape) -> Result<()> {
        if shape.kind != ShapeKind::Pin && !self.die.bounds.contains(shape.rect) {
            self.warnings.note(WarningKind::ObstructionPastDie, || {
                let layer = self.technology.layer_name(shape.layer);
                format!("the obstruction on {layer} from {} reaches past the die", shape.rect)
            });
        }
        self.shapes.try_push(shape)
    }

    /// Visits every shape, as placed: all pins, whether on a net or not, obstructions, blockages, fill, and
    /// special and regular wiring with their vias.
    pub(crate) fn for_each_shape(&self, mut visit: impl FnMut(FixedShape) -> Result<()>) -> Result<()> {
        self.for_each_cell_shape(&mut visit)?;
        self.for_each_shape_outside_cells(visit)
    }

    pub(super) fn for_each_shape_outside_cells(
        &self,
        mut visit: impl FnMut(FixedShape) -> Result<()>,
    ) -> Result<()> {
        self.shapes.iter().try_for_each(|&shape| visit(shape))?;
        for &(via, net) in &self.special_vias {
            for (layer, rect) in via.shapes(&self.technology) {
                visit(FixedShape { net, ..FixedShape::new(layer, rect, ShapeKind::SpecialWiring) })?;
            }
        }
        for (id, net) in (0..).zip(self.nets()) {
            let mut visit =
                |layer, rect, kind| visit(FixedShape { net: Some(id), ..FixedShape::new(layer, rect, kind) });
            for pin in net.pins.iter().filter(|pin| pin.kind.holds_its_shapes()) {
                for shape in self.pin_shapes(pin) {
                    visit(LayerId::Routing(shape.layer), shape.rect, ShapeKind::Pin)?;
                }
            }
            net.wiring
                .shapes(&self.technology)
                .try_for_each(|(layer, rect)| visit(layer, rect, ShapeKind::Wiring))?;
        }
        Ok(())
    }
}
