//! A net's regular wiring: what a DEF file had, or what the detailed router returns.

use super::Design;
use super::geometry::{Orientation, Placement, Position, Rect, Shape, check_range};
use super::polygon::slanted_wire;
use super::technology::{LayerId, Technology, ViaId};
use crate::error::{Result, ensure};
use crate::memory::TryPush;

/// The centre line of a wire that is already routed, or a via.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wire {
    /// Where it begins and ends: the same place twice for a via.
    pub ends: [Position; 2],
    /// The layer at each end: the same one twice, unless it is a via.
    pub layers: [u8; 2],
}

impl Wire {
    /// The wire or the via between those ends, which lie on those layers.
    pub fn new(ends: [Position; 2], layers: [u8; 2]) -> Self {
        Self { ends, layers }
    }
}

/// A horizontal or vertical wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WireSegment {
    pub layer: u8,
    pub ends: [Position; 2],
    pub width: i64,
    /// How far the metal reaches beyond each end.
    pub extensions: [i64; 2],
    pub is_fixed: bool,
    /// It is free of its net's non-default rule: DEF's `TAPER` or `TAPERRULE`.
    pub is_tapered: bool,
}

impl WireSegment {
    pub fn length(&self) -> i64 {
        Rect::new(self.ends[0], self.ends[1]).sides().iter().sum()
    }

    pub fn rect(&self) -> Rect {
        let [from, to] = self.ends;
        let along = usize::from(from[1] != to[1]);
        let [before, after] =
            if from[along] <= to[along] { [0, 1] } else { [1, 0] }.map(|end| self.extensions[end]);
        let Rect { mut low, mut high } = Rect::new(from, to);
        low[along] -= before;
        high[along] += after;
        low[1 - along] -= self.width / 2;
        high[1 - along] += self.width - self.width / 2;
        Rect::new(low, high)
    }

    /// Whether the ends differ in both coordinates, so that it has no [`rect`](Self::rect).
    pub fn is_slanted(&self) -> bool {
        (0..2).all(|i| self.ends[0][i] != self.ends[1][i])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PlacedVia {
    pub via: ViaId,
    pub at: Position,
    pub orientation: Orientation,
    pub is_fixed: bool,
}

impl PlacedVia {
    pub fn shapes(self, technology: &Technology) -> impl Iterator<Item = (LayerId, Rect)> {
        let placement = Placement { orientation: self.orientation, shift: self.at };
        technology.vias[self.via as usize].shapes().map(move |(layer, rect)| (layer, placement.place(rect)))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wiring {
    pub wires: Vec<WireSegment>,
    pub vias: Vec<PlacedVia>,
    /// Loose rectangles: DEF's `RECT`, and the steps that stand for slanted wires.
    pub patches: Vec<Shape>,
    /// For each patch, whether it is fixed. The list may be short, and the patches past its end are not.
    pub is_patch_fixed: Vec<bool>,
    /// Changes of layer for which the technology has no via, each with whether it is fixed. They count only in
    /// global routing.
    pub undefined_vias: Vec<(Wire, bool)>,
}

impl Wiring {
    pub fn is_empty(&self) -> bool {
        self.wires.is_empty()
            && self.vias.is_empty()
            && self.patches.is_empty()
            && self.undefined_vias.is_empty()
    }

    /// Adds a wire at any angle.
    pub fn add_wire(&mut self, wire: WireSegment) -> Result<()> {
        if !wire.is_slanted() {
            return self.wires.try_push(wire);
        }
        let steps = slanted_wire(wire.ends, wire.width)?;
        steps.into_iter().try_for_each(|rect| self.add_patch(Shape::new(wire.layer, rect), wire.is_fixed))
    }

    pub fn add_patch(&mut self, patch: Shape, is_fixed: bool) -> Result<()> {
        if is_fixed {
            self.is_patch_fixed.try_reserve(self.patches.len() + 1 - self.is_patch_fixed.len())?;
        }
        self.patches.try_push(patch)?;
        if is_fixed {
            self.is_patch_fixed.resize(self.patches.len() - 1, false);
            self.is_patch_fixed.push(true);
        }
        Ok(())
    }

    /// Each patch, with whether it is fixed.
    pub fn patches_with_status(&self) -> impl Iterator<Item = (Shape, bool)> {
        self.patches.iter().copied().zip(self.is_patch_fixed.iter().copied().chain(std::iter::repeat(false)))
    }

    /// Removes all that is not fixed.
    pub fn retain_fixed(&mut self) {
        self.wires.retain(|wire| wire.is_fixed);
        self.vias.retain(|via| via.is_fixed);
        self.undefined_vias.retain(|&(_, is_fixed)| is_fixed);
        let mut is_fixed = self.is_patch_fixed.iter();
        self.patches.retain(|_| is_fixed.next() == Some(&true));
        self.is_patch_fixed.retain(|&is_fixed| is_fixed);
    }

    /// Adds all of `other`, or on failure nothing.
    pub fn append(&mut self, other: Self) -> Result<()> {
        if self.is_empty() {
            *self = other;
            return Ok(());
        }
        self.wires.try_reserve(other.wires.len())?;
        self.vias.try_reserve(other.vias.len())?;
        self.patches.try_reserve(other.patches.len())?;
        self.undefined_vias.try_reserve(other.undefined_vias.len())?;
        if !other.is_patch_fixed.is_empty() {
            self.is_patch_fixed.try_reserve(self.patches.len() + other.patches.len())?;
        }
        self.wires.extend(&other.wires);
        self.vias.extend(&other.vias);
        self.undefined_vias.extend(&other.undefined_vias);
        other.patches_with_status().try_for_each(|(patch, is_fixed)| self.add_patch(patch, is_fixed))
    }

    /// All of its metal and cuts.
    pub fn shapes<'a>(&'a self, technology: &'a Technology) -> impl Iterator<Item = (LayerId, Rect)> {
        let wires = self.wires.iter().map(|wire| (LayerId::Routing(wire.layer), wire.rect()));
        let patches = self.patches.iter().map(|patch| (LayerId::Routing(patch.layer), patch.rect));
        wires.chain(self.vias.iter().flat_map(|via| via.shapes(technology))).chain(patches)
    }

    /// The centre lines of its wires and vias.
    pub fn centre_lines<'a>(&'a self, technology: &'a Technology) -> impl Iterator<Item = Wire> {
        let wires = self.wires.iter().map(|wire| Wire::new(wire.ends, [wire.layer; 2]));
        let vias = self.vias.iter().map(|via| {
            let below = technology.vias[via.via as usize].layer;
            Wire::new([via.at; 2], [below, below + 1])
        });
        wires.chain(vias).chain(self.undefined_vias.iter().map(|&(via, _)| via))
    }
}

impl Design {
    /// Adds fixed wire that a net already has. It takes capacity, and the net's guide builds on it. Wires have
    /// the width that the net's rule gives them by now, and vias are the default ones of their layers.
    pub fn add_wires(&mut self, net: &str, wires: &[Wire]) -> Result<()> {
        let (id, mut wiring) = (self.net_named(net)?, Wiring::default());
        for (index, &Wire { ends, layers }) in wires.iter().enumerate() {
            let (on_layer, reached) = (
                self.layer_index(layers[0])?,
                [self.reaching_layer(layers[0])?, self.reaching_layer(layers[1])?],
            );
            check_range(ends.as_flattened())?;
            ensure!(
                ends[0] == ends[1] || layers[0] == layers[1],
                "wire {index} of net {net:?} changes both its place and its layer"
            );
            if let Some(layer) = on_layer.filter(|_| ends[0] != ends[1]) {
                let width = self.technology.wire_width(layer, self.nets()[id as usize].rule);
                wiring.add_wire(WireSegment {
                    layer,
                    ends,
                    width,
                    extensions: [width / 2; 2],
                    is_fixed: true,
                    is_tapered: false,
                })?;
            }
            for below in reached[0].min(reached[1])..reached[0].max(reached[1]) {
                let placed =
                    |via| PlacedVia { via, at: ends[0], orientation: Orientation::NORTH, is_fixed: true };
                match self.technology.default_via(below) {
                    Some(via) => wiring.vias.try_push(placed(via))?,
                    None => wiring.undefined_vias.try_push((Wire::new(ends, [below, below + 1]), true))?,
                }
            }
        }
        self.add_wiring(id, wiring)
    }
}
