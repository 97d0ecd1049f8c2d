//! The numbers by which hosts, and a design's grid, know its layers.
//!
//! Every routing layer of the LEF has a number, and so has a capacitor's plate. But a plate is no part of the stack,
//! since vias pass it by. So above a plate, a layer's number is greater than its index in [`Technology::layers`].
//! The public calls convert, and everything behind them uses indices.

use super::{Design, LayerId, Rect, Shape, Technology};
use crate::error::{Error, Result, ensure};
use crate::grid::Axis;
use crate::memory;

/// Where a call takes or gives cut layers too, the one above routing layer `n` has the number `FIRST_CUT_LAYER + n`.
pub const FIRST_CUT_LAYER: u8 = 100;

/// A capacitor's plate, which the LEF calls a routing layer.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub name: String,
    pub number: u8,
    pub axis: Axis,
}

impl Technology {
    /// How many routing layers and plates there are.
    pub fn number_count(&self) -> u8 {
        (self.layers.len() + self.plates.len()) as u8
    }

    pub fn add_plate(&mut self, name: &str, axis: Axis) -> Result<()> {
        self.check_room_for_layer()?;
        self.plates.push(Plate { name: name.into(), number: self.number_count(), axis });
        Ok(())
    }

    pub fn plate_named(&self, name: &str) -> Option<&Plate> {
        self.plates.iter().find(|plate| plate.name == name)
    }

    pub fn plate_numbered(&self, number: u8) -> Option<&Plate> {
        self.plates.iter().find(|plate| plate.number == number)
    }

    /// The number of the routing layer at an index.
    pub fn number_of(&self, index: u8) -> u8 {
        self.plates.iter().fold(index, |number, plate| number + u8::from(plate.number <= number))
    }

    /// The number of a routing or a cut layer.
    pub fn number_of_id(&self, layer: LayerId) -> u8 {
        match layer {
            LayerId::Routing(index) => self.number_of(index),
            LayerId::Cut(below) => FIRST_CUT_LAYER + self.number_of(below),
        }
    }

    /// The index of the routing layer with a number or, for a plate, of the one below it.
    pub fn index_at_or_below(&self, number: u8) -> u8 {
        number - self.plates.iter().filter(|plate| plate.number <= number).count() as u8
    }

    /// The index of the routing layer with a number or, for a plate, of the one above it if there is any.
    pub fn index_at_or_above(&self, number: u8) -> u8 {
        let is_plate = self.plate_numbered(number).is_some();
        (self.index_at_or_below(number) + u8::from(is_plate)).min(self.layers.len() as u8 - 1)
    }

    /// The name and the direction of each routing layer and plate, in the order of their numbers.
    pub fn numbered_layers(&self) -> impl Iterator<Item = (&str, Axis)> {
        (0..self.number_count()).map(|number| match self.plate_numbered(number) {
            Some(plate) => (plate.name.as_str(), plate.axis),
            None => {
                let layer = self.layer(self.index_at_or_below(number));
                (layer.name.as_str(), layer.axis)
            }
        })
    }
}

impl Design {
    /// The number of the routing layer of that name.
    pub fn layer(&self, name: &str) -> Result<u8> {
        let names = || self.technology.numbered_layers().map(|(name, _)| name);
        names().position(|known| known == name).map(|number| number as u8).ok_or_else(|| {
            let known = Vec::from_iter(names()).join(", ");
            Error::invalid(format_args!("there is no routing layer {name:?}; the design has {known}"))
        })
    }

    /// The name of the routing or cut layer with that number.
    pub fn layer_name(&self, layer: u8) -> Result<&str> {
        let plate = || self.technology.plate_numbered(layer).map_or("", |plate| &plate.name);
        Ok(self.layer_id(layer)?.map_or_else(plate, |id| self.technology.layer_name(id)))
    }

    /// The index of the routing layer with a number, or `None` for a plate.
    pub(super) fn layer_index(&self, number: u8) -> Result<Option<u8>> {
        let count = self.technology.number_count();
        ensure!(number < count, "there is no layer {number}; the design has {count}, counted from 0");
        let is_plate = self.technology.plate_numbered(number).is_some();
        Ok((!is_plate).then(|| self.technology.index_at_or_below(number)))
    }

    /// As [`layer_index`](Self::layer_index), but a plate stands for the layer from which it is reached.
    pub(super) fn reaching_layer(&self, number: u8) -> Result<u8> {
        self.layer_index(number).map(|_| self.technology.index_at_or_above(number))
    }

    /// The index of the cut layer with a number. Those on the two sides of a plate are one.
    pub(super) fn cut_index(&self, number: u8) -> Result<u8> {
        let Some(below) = number.checked_sub(FIRST_CUT_LAYER) else {
            return Err(Error::invalid(format_args!(
                "layer {number} is no cut layer; those count from {FIRST_CUT_LAYER}"
            )));
        };
        let index = self.technology.index_at_or_below(below);
        ensure!(
            usize::from(index) < self.technology.cut_layers.len(),
            "there is no cut layer above layer {below}"
        );
        Ok(index)
    }

    /// The routing or cut layer with a number, or `None` for a plate.
    pub(super) fn layer_id(&self, number: u8) -> Result<Option<LayerId>> {
        if number < FIRST_CUT_LAYER {
            return Ok(self.layer_index(number)?.map(LayerId::Routing));
        }
        self.cut_index(number).map(|index| Some(LayerId::Cut(index)))
    }

    /// Checks a host's shapes on routing layers, and leaves out those on plates.
    pub(super) fn checked_shapes(&self, shapes: &[Shape]) -> Result<Vec<Shape>> {
        let mut checked = memory::with_capacity(shapes.len())?;
        for &Shape { layer, rect } in shapes {
            let index = self.layer_index(layer)?;
            rect.check()?;
            checked.extend(index.map(|index| Shape::new(index, rect)));
        }
        Ok(checked)
    }

    /// As [`checked_shapes`](Self::checked_shapes), for shapes that may lie on cut layers too.
    pub(super) fn checked_geometry(&self, shapes: &[Shape]) -> Result<Vec<(LayerId, Rect)>> {
        let mut geometry = memory::with_capacity(shapes.len())?;
        for &Shape { layer, rect } in shapes {
            rect.check()?;
            geometry.extend(self.layer_id(layer)?.map(|id| (id, rect)));
        }
        Ok(geometry)
    }
}
