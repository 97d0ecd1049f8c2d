//! A host's cells, and the pins of its nets.

use super::{check_spacing, orientation_named};
use crate::design::geometry::check_range;
use crate::design::{
    Design, FixedShape, LayerId, Master, MasterPin, Placement, Position, Shape, ShapeKind, Spacing,
    is_one_word, owned_name,
};
use crate::error::{Error, Result, ensure};
use crate::memory::{self, TryPush};

impl Design {
    /// Defines a kind of cell, with the lower left corner of its outline at the origin. Its obstructions may lie on
    /// routing and on cut layers, and keep the least spacing of their layer.
    pub fn add_master(&mut self, name: &str, size: [i64; 2], obstructions: &[Shape]) -> Result<()> {
        ensure!(is_one_word(name), "a master's name must be one word, not {name:?}");
        ensure!(self.find_master(name)?.is_none(), "there is already a master named {name:?}");
        check_range(&size)?;
        ensure!(size[0] >= 0 && size[1] >= 0, "master {name:?} has a negative size");
        let obstruction = |(layer, rect)| FixedShape {
            spacing: Spacing::Minimum,
            ..FixedShape::new(layer, rect, ShapeKind::Obstruction)
        };
        let obstructions =
            memory::collected(self.checked_geometry(obstructions)?.into_iter().map(obstruction))?;
        self.push_master(Master { name: owned_name(name)?, size, pins: Vec::new(), obstructions }).map(drop)
    }

    /// Adds obstructions to a master that has no instance yet. Other metal keeps `spacing` from them.
    pub fn add_master_obstructions(
        &mut self,
        master: &str,
        shapes: &[Shape],
        spacing: Spacing,
    ) -> Result<()> {
        check_spacing(spacing)?;
        let geometry = self.checked_geometry(shapes)?;
        let id = self.find_master(master)?.ok_or_else(|| missing("master", master))?;
        let obstructions = &mut self.unplaced_master(id)?.obstructions;
        obstructions.try_reserve(geometry.len())?;
        let obstruction =
            |(layer, rect)| FixedShape { spacing, ..FixedShape::new(layer, rect, ShapeKind::Obstruction) };
        obstructions.extend(geometry.into_iter().map(obstruction));
        Ok(())
    }

    /// Adds a pin to a master that has no instance yet. `areas` are those of the gates and of the diffusion that
    /// the pin reaches, in square database units.
    pub fn add_master_pin(
        &mut self,
        master: &str,
        name: &str,
        shapes: &[Shape],
        areas: [f64; 2],
    ) -> Result<()> {
        ensure!(is_one_word(name), "a pin's name must be one word, not {name:?}");
        let [gate_area, diffusion_area] = self.square_microns(areas)?;
        let mut pin =
            MasterPin { name: owned_name(name)?, gate_area, diffusion_area, ..MasterPin::default() };
        self.checked_geometry(shapes)?.into_iter().try_for_each(|(layer, rect)| match layer {
            LayerId::Routing(layer) => pin.shapes.try_push(Shape::new(layer, rect)),
            LayerId::Cut(layer) => pin.cuts.try_push(Shape::new(layer, rect)),
        })?;
        let id = self.find_master(master)?.ok_or_else(|| missing("master", master))?;
        let pins = &mut self.unplaced_master(id)?.pins;
        ensure!(
            pins.iter().all(|known| known.name != name),
            "master {master:?} already has a pin named {name:?}"
        );
        pins.try_push(pin)
    }

    /// Places a cell as DEF does: it is turned to an orientation, such as `N` or `FS`, and the lower left corner of
    /// its outline is then put at `at`.
    pub fn add_instance(&mut self, name: &str, master: &str, at: Position, orientation: &str) -> Result<()> {
        ensure!(is_one_word(name), "an instance's name must be one word, not {name:?}");
        ensure!(self.find_instance(name)?.is_none(), "there is already an instance named {name:?}");
        check_range(&at)?;
        let master = self.find_master(master)?.ok_or_else(|| missing("master", master))?;
        self.push_instance(
            name,
            master,
            Placement { orientation: orientation_named(orientation)?, shift: at },
        )
        .map(drop)
    }

    /// Adds a pin of an instance to a net. A supply net only becomes the owner of its shapes.
    pub fn connect_pin(&mut self, net: &str, instance: &str, pin: &str) -> Result<()> {
        let (net, id) = (
            self.net_named(net)?,
            self.find_instance(instance)?.ok_or_else(|| missing("instance", instance))?,
        );
        let master = self.master_of(&self.instances()[id as usize]);
        let index = master.pins.iter().position(|known| known.name == pin);
        let index = index
            .ok_or_else(|| Error::invalid(format_args!("master {:?} has no pin {pin:?}", master.name)))?
            as u32;
        let name = format_args!("pin {pin} of instance {instance}");
        if let Some(other) = *self.pin_net_mut(id, index) {
            return Err(Error::invalid(format_args!(
                "{name} is already on net {:?}",
                self.nets()[other as usize].name
            )));
        }
        if !self.nets()[net as usize].is_supply {
            self.add_instance_pin(net, id, index, name)?;
        }
        *self.pin_net_mut(id, index) = Some(net);
        Ok(())
    }

    /// Sets the areas of the gates and of the diffusion that one of a net's pins reaches, in square database units.
    /// The pins count from 0, in the order in which they were added.
    pub fn set_pin_areas(&mut self, net: &str, pin: usize, areas: [f64; 2]) -> Result<()> {
        let (id, areas) = (self.net_named(net)?, self.square_microns(areas)?);
        let found = self.net_mut(id).pins.get_mut(pin);
        let found = found.ok_or_else(|| Error::invalid(format_args!("net {net:?} has no pin {pin}")))?;
        [found.gate_area, found.diffusion_area] = areas;
        Ok(())
    }

    /// Makes a net a supply, which is never routed. It must have no pin yet.
    pub fn mark_supply(&mut self, net: &str) -> Result<()> {
        let id = self.net_named(net)?;
        ensure!(
            self.pins_of(id).is_empty(),
            "net {net:?} has pins to reach; mark a supply before adding any"
        );
        self.net_mut(id).is_supply = true;
        Ok(())
    }

    fn square_microns(&self, areas: [f64; 2]) -> Result<[f64; 2]> {
        ensure!(
            areas.iter().all(|area| area.is_finite() && *area >= 0.0),
            "an area must be finite and not negative"
        );
        Ok(areas.map(|area| area / (self.technology.units_per_micron as f64).powi(2)))
    }
}

fn missing(kind: &str, name: &str) -> Error {
    Error::invalid(format_args!("there is no {kind} named {name:?}"))
}
