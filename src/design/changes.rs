//! What detailed routing is given besides the design's metal, and how it changes the design's wiring.

use std::borrow::Cow;

use super::shapes::{FixedShape, NetId};
use super::wiring::Wiring;
use super::{Design, InText, Pin, PlacedNet, PlacedVia, Shape, WireSegment};
use crate::Job;
use crate::error::Result;
use crate::memory;

impl PlacedNet {
    /// Call this before a change to the wiring.
    fn in_text_mut(&mut self) -> &mut InText {
        let Wiring { wires, vias, patches, .. } = &self.wiring;
        let (wires, vias, patches) = (wires.len(), vias.len(), patches.len());
        self.in_text.get_or_insert(InText { wires, vias, patches, is_ripped_up: false })
    }
}

impl Design {
    /// Removes a net's wiring, so that it can be routed again. What is `FIXED` or `COVER` stays.
    pub fn remove_wiring(&mut self, net: &str) -> Result<()> {
        self.net_named(net).map(|net| self.clear_wiring(net))
    }

    /// Gives a net the route guide that detailed routing is to follow. A net without one follows Gridlane's own
    /// global route, and so does a net whose guide leaves it with violations.
    pub fn set_guide(&mut self, net: &str, guide: &[Shape]) -> Result<()> {
        let net = self.net_named(net)?;
        let guide = self.checked_shapes(guide)?;
        let count = self.nets().len();
        self.guides.try_reserve(count - self.guides.len())?;
        self.guides.resize(count, Vec::new());
        self.guides[net as usize] = guide;
        Ok(())
    }

    /// The guides of all the nets, if any net has been given one.
    pub(crate) fn given_guides(&self) -> Result<Option<Cow<'_, [Vec<Shape>]>>> {
        if self.guides.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        if self.guides.len() == self.nets().len() {
            return Ok(Some(Cow::Borrowed(&self.guides)));
        }
        let mut guides = memory::filled(Vec::new(), self.nets().len())?;
        for (copy, guide) in guides.iter_mut().zip(&self.guides) {
            *copy = memory::copied(guide)?;
        }
        Ok(Some(Cow::Owned(guides)))
    }

    /// Adds to a net's wiring.
    pub(crate) fn add_wiring(&mut self, net: NetId, wiring: Wiring) -> Result<()> {
        let net = self.net_mut(net);
        net.in_text_mut();
        net.wiring.append(wiring)
    }

    /// Drops a net's wiring, except what is `FIXED` or `COVER`.
    pub(crate) fn clear_wiring(&mut self, net: NetId) {
        let net = self.net_mut(net);
        let (InText { wires, vias, patches, .. }, wiring) = (*net.in_text_mut(), &mut net.wiring);
        net.in_text = Some(InText {
            wires: wiring.wires[..wires].iter().filter(|wire| wire.is_fixed).count(),
            vias: wiring.vias[..vias].iter().filter(|via| via.is_fixed).count(),
            patches: wiring.patches_with_status().take(patches).filter(|&(_, is_fixed)| is_fixed).count(),
            is_ripped_up: true,
        });
        wiring.retain_fixed();
    }

    /// A clone, once the memory for it is known to be there.
    pub(crate) fn try_clone(&self, job: &Job) -> Result<Self> {
        /// Covers names, the allocator's overhead and the small tables, as a multiple of the rest.
        const ALLOWANCE: usize = 2;
        let of_net = |net: &PlacedNet| {
            let shapes: usize = net.pins.iter().map(|pin| self.pin_shapes(pin).len()).sum();
            size_of::<PlacedNet>()
                + net.pins.len() * size_of::<Pin>()
                + (shapes + net.wiring.patches.len()) * size_of::<Shape>()
                + net.wiring.wires.len() * size_of::<WireSegment>()
                + net.wiring.vias.len() * size_of::<PlacedVia>()
        };
        let masters = self.masters().iter().map(|master| {
            master.obstructions.len() + master.pins.iter().map(|pin| 2 + pin.shapes.len()).sum::<usize>()
        });
        let shapes = self.shapes.len() + self.special_vias.len() + masters.sum::<usize>();
        let bytes = self.nets().iter().map(of_net).sum::<usize>()
            + (shapes + self.guides.iter().map(Vec::len).sum::<usize>()) * size_of::<FixedShape>()
            + size_of_val(self.instances());
        job.require_memory(ALLOWANCE * bytes, "copying the design")?;
        Ok(self.clone())
    }
}
