//! A DEF file's components and ports.

use super::macros::OWN_ANTENNA;
use super::reader::{Component, Port, Reader};
use crate::design::warnings::WarningKind;
use crate::design::{MasterId, Orientation, Placement, Spacing};
use crate::error::Result;
use crate::memory::{self, TryPush};

impl Reader<'_> {
    pub fn read_component(&mut self) -> Result<()> {
        let (name, entry, model_name) = (self.tokens.name()?, self.tokens, self.tokens.name()?);
        let mut placement = None;
        while let Some(keyword) = self.next_attribute()? {
            match &*keyword {
                b"PLACED" | b"FIXED" | b"COVER" => placement = Some(self.placement()?),
                b"ROUTEHALO" => self.note_skipped("ROUTEHALO"),
                _ => {}
            }
        }
        let Some(model) = self.library.macros.find(model_name) else {
            return Err(
                entry.error(format_args!("no LEF file defines macro {model_name}, of component {name}"))
            );
        };
        let instance = match placement {
            Some(placement) => {
                let master = self.master(model)?;
                Some(self.design.push_instance(name, master, placement)?)
            }
            None => {
                self.design.warnings.note(WarningKind::UnplacedComponent, || {
                    format!("{}: component {name} is not placed, and is left out", entry.place())
                });
                None
            }
        };
        if !self.components.define(name, Component { model, instance, offset: entry.offset() })? {
            return Err(entry.error(format_args!("there is already a component named {name}")));
        }
        Ok(())
    }

    /// The design's master for a macro. Only the macros in use become masters.
    fn master(&mut self, model: usize) -> Result<MasterId> {
        let cell = self.library.macros.at_mut(model);
        if let Some(id) = cell.id {
            return Ok(id);
        }
        cell.undefined.into_iter().for_each(|name| name.warn(&mut self.design.warnings));
        let has_antenna_rules = self.design.technology.layers.iter().any(|layer| !layer.antenna.is_empty());
        for &(keyword, at) in
            cell.skipped.iter().filter(|skipped| has_antenna_rules || skipped.0 != OWN_ANTENNA)
        {
            self.design.warnings.note_skipped(keyword, || at.place());
        }
        let mut master = std::mem::take(&mut cell.master);
        for shape in master.obstructions.iter_mut().filter(|shape| shape.spacing == Spacing::ByWidth) {
            shape.spacing = self.library.obstruction_spacing;
        }
        Ok(*cell.id.insert(self.design.push_master(master)?))
    }

    pub fn read_port(&mut self) -> Result<()> {
        let name = self.tokens.name()?;
        let mut port = Port { offset: self.tokens.offset(), ..Port::default() };
        let (mut geometry, mut placement) = (Vec::new(), None::<Placement>);
        let square_micron = (self.design.technology.units_per_micron as f64).powi(2);
        loop {
            let keyword = self.next_attribute()?;
            match keyword.as_deref() {
                Some(b"NET") => port.net_name = Some(self.tokens.name()?),
                Some(b"SPECIAL") => port.is_special = true,
                Some(b"USE") => port.is_supply = self.is_supply(),
                Some(b"LAYER") => self.read_shape(false, &mut geometry)?,
                Some(b"POLYGON") => self.read_shape(true, &mut geometry)?,
                Some(b"VIA") => {
                    let via = self.via()?;
                    let shift = self.skip_to_point().and_then(|()| self.tokens.point())?;
                    self.place_via(via, Placement { orientation: Orientation::NORTH, shift }, &mut geometry)?;
                }
                Some(b"PLACED" | b"FIXED" | b"COVER") => placement = Some(self.placement()?),
                Some(b"ANTENNAPINGATEAREA") => {
                    port.gate_area = port.gate_area.max(self.tokens.number()? / square_micron)
                }
                Some(b"ANTENNAPINDIFFAREA") => {
                    port.diffusion_area = port.diffusion_area.max(self.tokens.number()? / square_micron);
                }
                Some(b"PORT") | None => {
                    if let Some(placement) = placement.take().filter(|_| !geometry.is_empty()) {
                        let placed = geometry.iter().map(|&(layer, rect)| (layer, placement.place(rect)));
                        port.parts.try_push(memory::collected(placed)?)?;
                    }
                    geometry.clear();
                }
                Some(_) => {}
            }
            if keyword.is_none() {
                break;
            }
        }
        // A port that is listed twice has the parts of both entries.
        match self.ports.find(name).filter(|_| self.ports.has(name)) {
            Some(first) => {
                port.parts.into_iter().try_for_each(|part| self.ports.at_mut(first).parts.try_push(part))
            }
            None => self.ports.define(name, port).map(drop),
        }
    }
}
