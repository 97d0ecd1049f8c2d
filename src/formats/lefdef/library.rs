//! What LEF files define, in the database units of the DEF.

use super::names::Names;
use super::tokens::Tokens;
use crate::design::warnings::{WarningKind, Warnings};
use crate::design::{LayerId, Master, MasterId, Rect, Spacing, Technology, Via, ViaId, ViaOrigin};
use crate::error::Result;
use crate::memory::TryPush;

/// Rectangles on routing and cut layers.
pub(super) type Geometry = Vec<(LayerId, Rect)>;

/// The names that the files define. The technology that they refer to is kept apart, since it goes to the design.
pub(super) struct Library<'a> {
    /// Layers that play no part in routing, such as wells, implants and capacitor plates, have no index.
    pub layers: Names<'a, Option<LayerId>>,
    pub vias: Names<'a, ViaDefinition>,
    /// Indices of non-default rules.
    pub rules: Names<'a, usize>,
    pub macros: Names<'a, Macro<'a>>,
    /// For the obstructions of macros that give none, as `USEMINSPACING` says.
    pub obstruction_spacing: Spacing,
    pub ignores_case: bool,
}

pub(super) struct ViaDefinition {
    pub geometry: Geometry,
    /// `None` unless it joins just two neighbouring routing layers.
    pub id: Option<ViaId>,
    /// Its lowest and its highest routing layer.
    pub layers: Option<[u8; 2]>,
}

pub(super) struct Macro<'a> {
    /// It moves to the design with its first instance.
    pub master: Master,
    pub id: Option<MasterId>,
    /// In the order of the master's pins: whether each has a shape on a capacitor's plate, which no wire reaches.
    pub pins: Names<'a, bool>,
    /// Each pin that `MUSTJOIN` ties to others, after a number that all of those share. Sorted.
    pub must_joins: Vec<(usize, usize)>,
    /// The first name in it that nothing defines.
    pub undefined: Option<Undefined<'a>>,
    /// The first statement of each kind in it that could change a wire and is not followed.
    pub skipped: Vec<(&'static str, Tokens<'a>)>,
}

/// A use of a layer or a via that is not defined.
#[derive(Clone, Copy)]
pub(super) struct Undefined<'a> {
    is_via: bool,
    name: &'a str,
    place: Tokens<'a>,
}

impl Undefined<'_> {
    pub fn warn(self, warnings: &mut Warnings) {
        let Self { is_via, name, place } = self;
        if is_via {
            warnings.note(WarningKind::UnknownVia, || {
                format!("{}: via {name} is not defined, and is ignored", place.place())
            });
        } else {
            warnings.note(WarningKind::UnknownLayer, || {
                format!("{}: no LEF file defines layer {name}, so what lies on it is ignored", place.place())
            });
        }
    }
}

impl<'a> Library<'a> {
    pub fn new(ignores_case: bool) -> Self {
        Self {
            layers: Names::new(ignores_case),
            vias: Names::new(ignores_case),
            rules: Names::new(ignores_case),
            macros: Names::new(ignores_case),
            obstruction_spacing: Spacing::Minimum,
            ignores_case,
        }
    }

    /// Reads a layer's name, and gives its number if it is a routing or a cut layer.
    pub fn read_layer(
        &self,
        tokens: &mut Tokens<'a>,
        undefined: &mut Option<Undefined<'a>>,
    ) -> Result<Option<LayerId>> {
        let name = tokens.name()?;
        let found = self.layers.get(name);
        if found.is_none() {
            undefined.get_or_insert(Undefined { is_via: false, name, place: *tokens });
        }
        Ok(found.copied().flatten())
    }

    /// Reads a via's name, and gives its index in `vias`.
    pub fn read_via(
        &self,
        tokens: &mut Tokens<'a>,
        undefined: &mut Option<Undefined<'a>>,
    ) -> Result<Option<usize>> {
        let name = tokens.name()?;
        let found = self.vias.find(name);
        if found.is_none() {
            undefined.get_or_insert(Undefined { is_via: true, name, place: *tokens });
        }
        Ok(found)
    }

    /// Defines a via unless its name is taken, and gives the number that the name then stands for.
    pub fn define_via(
        &mut self,
        name: &'a str,
        geometry: Geometry,
        origin: ViaOrigin,
        is_default: bool,
        technology: &mut Technology,
    ) -> Result<Option<ViaId>> {
        if !self.vias.has(name) {
            let metal = || geometry.iter().filter_map(|(layer, _)| layer.routing());
            let (layers, mut id) = (metal().min().zip(metal().max()).map(<[u8; 2]>::from), None);
            if let Some([layer, _]) = layers.filter(|[below, above]| below + 1 == *above) {
                id = Some(technology.add_via(Via::new(name, layer, &geometry, origin, is_default)?)?);
            }
            self.vias.define(name, ViaDefinition { geometry, id, layers })?;
        }
        Ok(self.vias.get(name).and_then(|via| via.id))
    }
}

/// Adds rectangles to `geometry` if they lie on a routing or a cut layer.
pub(super) fn add_geometry(
    geometry: &mut Geometry,
    layer: Option<LayerId>,
    rects: impl IntoIterator<Item = Rect>,
) -> Result<()> {
    layer.map_or(Ok(()), |layer| rects.into_iter().try_for_each(|rect| geometry.try_push((layer, rect))))
}

/// How closely a polygon's slanted sides are followed on a layer: to half of a wire's width.
pub(super) fn slant_tolerance(technology: &Technology, layer: Option<LayerId>) -> i64 {
    match layer {
        Some(LayerId::Routing(layer) | LayerId::Cut(layer)) => technology.layer(layer).width / 2,
        None => i64::MAX,
    }
}
