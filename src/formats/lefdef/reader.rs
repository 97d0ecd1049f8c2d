//! The state of reading a DEF file, and the pieces of syntax that its sections share.

use super::library::{Geometry, Library, add_geometry, slant_tolerance};
use super::names::Names;
use super::tokens::{Keyword, Tokens};
use crate::design::{Design, FixedShape, InstanceId, LayerId, NetId, Placement, ShapeKind};
use crate::error::Result;
use crate::options::Options;

pub(super) struct Reader<'a> {
    pub tokens: Tokens<'a>,
    pub library: Library<'a>,
    pub design: Design,
    pub options: &'a Options,
    pub components: Names<'a, Component>,
    pub ports: Names<'a, Port<'a>>,
    /// Where the list of pins of each of the design's special nets begins.
    pub special_connections: Vec<Tokens<'a>>,
    /// The special nets whose `USE` is a supply.
    pub special_supplies: Names<'a, ()>,
    /// Where each entry of `NETS` named `MUSTJOIN` goes on. They are read last, when every pin's net is known.
    pub must_joins: Vec<Tokens<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Component {
    /// An index into the library's macros.
    pub model: usize,
    /// `None` if it is not placed.
    pub instance: Option<InstanceId>,
    /// Where the file lists it.
    pub offset: usize,
}

/// A pin of the design itself.
#[derive(Default)]
pub(super) struct Port<'a> {
    /// The net that its own entry names.
    pub net_name: Option<&'a str>,
    /// The net that has it as a pin, or at least owns its shapes.
    pub owner: Option<NetId>,
    /// A port that is either of these is not for a signal router to reach.
    pub is_special: bool,
    pub is_supply: bool,
    /// Its metal has become pins of its owner.
    pub is_connected: bool,
    /// The shapes of each `PORT` that has a place.
    pub parts: Vec<Geometry>,
    pub gate_area: f64,
    pub diffusion_area: f64,
    pub offset: usize,
}

impl Reader<'_> {
    /// Passes on to the keyword after the entry's next `+`, or takes the entry's `;`.
    pub fn next_attribute(&mut self) -> Result<Option<Keyword>> {
        loop {
            if self.tokens.accept_mark(b'+') {
                return self.tokens.keyword().map(Some);
            }
            match self.tokens.word()? {
                ";" => return Ok(None),
                "-" => return Err(self.tokens.error("the entry before this one has no \";\" at its end")),
                _ => {}
            }
        }
    }

    /// Reads a layer's name, and gives its number if it is a routing or a cut layer.
    pub fn layer(&mut self) -> Result<Option<LayerId>> {
        let mut undefined = None;
        let layer = self.library.read_layer(&mut self.tokens, &mut undefined);
        undefined.into_iter().for_each(|name| name.warn(&mut self.design.warnings));
        layer
    }

    /// Reads a via's name, and gives its index among the library's vias.
    pub fn via(&mut self) -> Result<Option<usize>> {
        let mut undefined = None;
        let via = self.library.read_via(&mut self.tokens, &mut undefined);
        undefined.into_iter().for_each(|name| name.warn(&mut self.design.warnings));
        via
    }

    /// Reads the name of a non-default rule, which `DEFAULT` is not.
    pub fn rule(&mut self, net: &str) -> Result<Option<usize>> {
        let name = self.tokens.name()?;
        match self.library.rules.get(name) {
            Some(&rule) => Ok(Some(rule)),
            None if name.eq_ignore_ascii_case("DEFAULT") => Ok(None),
            None => {
                Err(self.tokens.error(format_args!("non-default rule {name}, of net {net}, is not defined")))
            }
        }
    }

    /// Reads what follows `USE`, and tells whether it is a supply.
    pub fn is_supply(&mut self) -> bool {
        self.tokens.accept("POWER") || self.tokens.accept("GROUND")
    }

    pub fn placement(&mut self) -> Result<Placement> {
        let shift = self.tokens.point()?;
        let orientation =
            self.tokens.orientation().ok_or_else(|| self.tokens.unexpected("an orientation"))?;
        Ok(Placement { orientation, shift })
    }

    /// Warns that a statement which could change a wire is not followed.
    pub fn note_skipped(&mut self, keyword: &'static str) {
        self.design.warnings.note_skipped(keyword, || self.tokens.place());
    }

    /// Passes what may stand between a layer's name and its first point, such as `+ MASK 2`.
    pub fn skip_to_point(&mut self) -> Result<()> {
        while !self.tokens.sees(b'(') {
            if self.tokens.sees(b';') {
                return Err(self.tokens.unexpected("a point"));
            }
            match &*self.tokens.keyword()? {
                b"STYLE" => self.note_skipped("STYLE"),
                b"SPACING" | b"DESIGNRULEWIDTH" => self.note_skipped("the spacing of a port"),
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads the points of a polygon, or else of a rectangle.
    pub fn read_points(
        &mut self,
        layer: Option<LayerId>,
        is_polygon: bool,
        geometry: &mut Geometry,
    ) -> Result<()> {
        if is_polygon {
            add_geometry(
                geometry,
                layer,
                self.tokens.polygon(slant_tolerance(&self.design.technology, layer))?,
            )
        } else {
            add_geometry(geometry, layer, [self.tokens.rect()?])
        }
    }

    /// Reads a layer, then a polygon or else a rectangle.
    pub fn read_shape(&mut self, is_polygon: bool, geometry: &mut Geometry) -> Result<()> {
        let layer = self.layer()?;
        self.skip_to_point()?;
        self.read_points(layer, is_polygon, geometry)
    }

    /// Adds the shapes of a via, given by its index among the library's, at a place.
    pub fn place_via(&self, via: Option<usize>, placement: Placement, geometry: &mut Geometry) -> Result<()> {
        let mut of_via = via.iter().flat_map(|&via| &self.library.vias.at(via).geometry);
        of_via.try_for_each(|&(layer, rect)| add_geometry(geometry, Some(layer), [placement.place(rect)]))
    }

    /// Moves geometry to the design, as shapes of no net.
    pub fn add_shapes(&mut self, geometry: &mut Geometry, kind: ShapeKind) -> Result<()> {
        geometry
            .drain(..)
            .try_for_each(|(layer, rect)| self.design.add_shape(FixedShape::new(layer, rect, kind)))
    }
}
