//! A host's loose shapes, wires and vias, each with its owner.

use super::{check_spacing, orientation_named};
use crate::design::geometry::check_range;
use crate::design::{
    Design, FixedShape, LayerId, NetId, PlacedVia, Position, Shape, ShapeKind, Spacing, Wire, WireSegment,
    Wiring,
};
use crate::error::{Error, Result, ensure};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::options::Options;

/// What a shape, a wire or a via is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MetalKind {
    /// A blockage, or the inside of a cell.
    Obstruction,
    /// Metal fill.
    Fill,
    /// A pin that no wire needs to reach.
    Pin,
    /// Special wiring. If a signal net owns it, each connected piece of it is to be reached.
    Special,
    /// Regular wiring that always stays.
    Fixed,
    /// Regular wiring that can be removed.
    Routed,
}

impl MetalKind {
    fn of_shape(self) -> ShapeKind {
        match self {
            Self::Obstruction => ShapeKind::Obstruction,
            Self::Fill => ShapeKind::Fill,
            Self::Pin => ShapeKind::Pin,
            Self::Special => ShapeKind::SpecialWiring,
            Self::Fixed | Self::Routed => ShapeKind::Wiring,
        }
    }
}

impl Design {
    /// Adds rectangles on routing or cut layers, which belong to a net or to none. Other metal keeps `spacing` from
    /// them. Regular wiring needs a net, keeps [`Spacing::ByWidth`], and has cuts only in its vias.
    pub fn add_shapes(
        &mut self,
        net: Option<&str>,
        kind: MetalKind,
        shapes: &[Shape],
        spacing: Spacing,
    ) -> Result<()> {
        let (net, geometry) = (self.owner(kind, net)?, self.checked_geometry(shapes)?);
        check_spacing(spacing)?;
        if let (ShapeKind::Wiring, Some(net)) = (kind.of_shape(), net) {
            ensure!(
                spacing == Spacing::ByWidth,
                "regular wiring has no spacing of its own; give its net a rule"
            );
            let is_cut = |(layer, _): &(LayerId, _)| matches!(layer, LayerId::Cut(_));
            ensure!(!geometry.iter().any(is_cut), "regular wiring has cuts only in its vias");
            let patches = self.checked_shapes(shapes)?;
            let is_patch_fixed = memory::filled(kind == MetalKind::Fixed, patches.len())?;
            return self.add_wiring(net, Wiring { patches, is_patch_fixed, ..Wiring::default() });
        }

        self.add_whole(net, |design| {
            geometry.into_iter().try_for_each(|(layer, rect)| {
                design.add_shape(FixedShape { layer, rect, net, kind: kind.of_shape(), spacing })
            })
        })
    }

    /// Adds `Fixed` or `Routed` wires of one width, which reach `extension` beyond both of their ends.
    pub fn add_segments(
        &mut self,
        net: &str,
        kind: MetalKind,
        wires: &[Wire],
        width: i64,
        extension: i64,
    ) -> Result<()> {
        ensure!(
            kind.of_shape() == ShapeKind::Wiring,
            "segments are fixed or routed; give other metal as shapes"
        );
        check_range(&[width, extension])?;
        ensure!(width > 0 && extension >= 0, "a wire needs a width above 0, and no negative extension");
        let (id, mut wiring, is_fixed) = (self.net_named(net)?, Wiring::default(), kind == MetalKind::Fixed);
        for (index, &Wire { ends, layers: [layer, other] }) in wires.iter().enumerate() {
            check_range(ends.as_flattened())?;
            ensure!(layer == other, "wire {index} of net {net:?} changes its layer");
            let Some(layer) = self.layer_index(layer)? else { continue };
            let is_tapered = width < self.technology.wire_width(layer, self.nets()[id as usize].rule);
            wiring.add_wire(WireSegment {
                layer,
                ends,
                width,
                extensions: [extension; 2],
                is_fixed,
                is_tapered,
            })?;
        }
        self.add_wiring(id, wiring)
    }

    /// Places copies of a via, as `Special`, `Fixed` or `Routed` wiring, in an orientation such as `N`.
    pub fn place_vias(
        &mut self,
        net: Option<&str>,
        kind: MetalKind,
        via: &str,
        places: &[Position],
        orientation: &str,
    ) -> Result<()> {
        let (net, via, orientation) =
            (self.owner(kind, net)?, self.via_named(via)?, orientation_named(orientation)?);
        check_range(places.as_flattened())?;
        let mut vias =
            places.iter().map(|&at| PlacedVia { via, at, orientation, is_fixed: kind != MetalKind::Routed });
        match (kind.of_shape(), net) {
            (ShapeKind::Wiring, Some(net)) => {
                self.add_wiring(net, Wiring { vias: memory::collected(vias)?, ..Wiring::default() })
            }
            (ShapeKind::SpecialWiring, _) => self
                .add_whole(net, |design| vias.try_for_each(|via| design.special_vias.try_push((via, net)))),
            _ => Err(Error::invalid("vias are special, fixed or routed; give other metal as shapes")),
        }
    }

    fn owner(&self, kind: MetalKind, net: Option<&str>) -> Result<Option<NetId>> {
        ensure!(net.is_some() || kind.of_shape() != ShapeKind::Wiring, "regular wiring needs a net");
        net.map(|net| self.net_named(net)).transpose()
    }

    /// Adds shapes or special vias of one owner, with the pins that they make, or on failure nothing.
    fn add_whole(&mut self, net: Option<NetId>, add: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (shapes, vias, warnings) = (self.shapes.len(), self.special_vias.len(), self.warnings.clone());
        let pins = net.map_or(0, |net| self.pins_of(net).len());
        let added =
            add(self).and_then(|()| self.add_special_wiring_pins(shapes, vias, &Job::new(&Options::new())));
        if added.is_err() {
            self.shapes.truncate(shapes);
            self.special_vias.truncate(vias);
            self.warnings = warnings;
            net.into_iter().for_each(|net| self.net_mut(net).pins.truncate(pins));
        }
        added
    }
}
