//! The board: its stack-up, nets, design rules and copper, in nanometres.

mod pour;
mod stackup;
mod wiring;

pub(crate) use pour::{PadConnection, Pour, Relief};
pub(crate) use stackup::Layer;
pub(crate) use wiring::Segment;
pub use wiring::{Track, Via};

use std::ops::Range;
use std::sync;

use crate::error::{Error, Result};
use crate::geometry::{Bounds, Capsule, MM, Point, Shape};
use crate::memory;

/// The most copper layers, which is KiCad's limit too.
pub(crate) const MAX_LAYERS: usize = 32;
/// The largest coordinate or size in nanometres: KiCad holds them in 32 bits.
pub(crate) const MAX_COORDINATE: f64 = i32::MAX as f64;
/// The number of the net that stands for no net.
pub(crate) const NO_NET: usize = 0;

/// A printed circuit board. Read one from KiCad with [`Board::read`], or build one from [`Board::new`].
///
/// Its calls take and give millimetres, and it holds them to the nanometre. Copper pours yield to
/// tracks, and must be filled again afterwards.
#[derive(Clone, Debug)]
pub struct Board {
    /// From the front to the back.
    pub(crate) layers: Vec<Layer>,
    /// The first is the default class.
    pub(crate) classes: Vec<NetClass>,
    pub(crate) nets: Vec<Net>,
    pub(crate) limits: Limits,
    pub(crate) pads: Vec<Pad>,
    pub(crate) tracks: Vec<Track>,
    pub(crate) vias: Vec<Via>,
    pub(crate) areas: Vec<Area>,
    pub(crate) pours: Vec<Pour>,
    /// The edges of the board and of its cut-outs, in any order.
    pub(crate) outline: Vec<Capsule>,
    pub(crate) warnings: Vec<String>,
    pub(crate) file: Option<sync::Arc<File>>,
}

/// One bit for each copper layer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LayerSet(pub u32);

impl LayerSet {
    pub const ALL: Self = Self(u32::MAX);

    pub fn only(layer: usize) -> Self {
        Self(1 << layer)
    }

    pub fn of(layers: impl IntoIterator<Item = usize>) -> Self {
        Self(layers.into_iter().fold(0, |bits, layer| bits | 1 << layer))
    }

    pub fn contains(self, layer: usize) -> bool {
        self.0 >> layer & 1 != 0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NetClass {
    pub name: String,
    pub clearance: f64,
    pub width: f64,
    pub via_diameter: f64,
    pub via_drill: f64,
    pub pair_width: f64,
    pub pair_gap: f64,
}

impl Default for NetClass {
    /// KiCad's own default.
    fn default() -> Self {
        Self {
            name: "Default".into(),
            clearance: 0.2 * MM,
            width: 0.25 * MM,
            via_diameter: 0.8 * MM,
            via_drill: 0.4 * MM,
            pair_width: 0.2 * MM,
            pair_gap: 0.25 * MM,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Net {
    pub name: String,
    pub class: usize,
}

/// The least sizes that the board's maker allows, whatever the net class.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub clearance: f64,
    pub track_width: f64,
    pub via_diameter: f64,
    pub via_drill: f64,
    pub annular_ring: f64,
    pub hole_clearance: f64,
    /// For a KiCad 5 board, which has no hole clearance: the one that later versions apply when they fill its pours.
    pub later_hole_clearance: Option<f64>,
    pub hole_to_hole: f64,
    pub edge_clearance: f64,
    /// The fewest spokes that a thermal relief may have.
    pub min_spokes: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Pad {
    /// The reference of its part, such as `U1`.
    pub part: String,
    pub number: String,
    pub net: usize,
    pub layers: LayerSet,
    /// Where tracks end.
    pub centre: Point,
    /// Its copper, of which a bare hole has none.
    pub shapes: Vec<Shape>,
    pub hole: Option<Capsule>,
    /// A clearance of its own, or 0.
    pub clearance: f64,
    pub die_length: f64,
    pub relief: Relief,
}

impl Pad {
    pub fn name(&self) -> String {
        format!("{}.{}", self.part, self.number)
    }

    /// The pad with its centre moved onto its copper, if an offset or an odd shape has left it outside.
    pub fn anchored(mut self) -> Self {
        let is_on_copper = |point: &Point| self.touches(&Capsule::disc(*point, 1.0));
        if let Some(shape) = self.shapes.first().filter(|_| !is_on_copper(&self.centre)) {
            let bounds = shape.bounds();
            let middle = bounds.min.midpoint(bounds.max).rounded();
            self.centre =
                Some(middle).filter(is_on_copper).or(shape.points.first().copied()).unwrap_or(self.centre);
        }
        self
    }

    pub fn bounds(&self) -> Bounds {
        self.shapes.iter().fold(Bounds::EMPTY, |all, shape| all.union(shape.bounds()))
    }

    pub fn touches(&self, capsule: &Capsule) -> bool {
        self.shapes.iter().any(|shape| shape.touches(capsule))
    }
}

/// A keep-out, or a drawing or text in copper.
#[derive(Clone, Debug)]
pub(crate) struct Area {
    pub shape: Shape,
    pub layers: LayerSet,
    pub kind: AreaKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AreaKind {
    Copper,
    KeepOut { tracks: bool, vias: bool },
}

/// The file that a board came from, so that it can be written back with nothing else changed.
#[derive(Debug)]
pub(crate) struct File {
    pub text: String,
    pub version: u32,
    /// Where each track and via stands in the text, by its `in_file`.
    pub tracks: Vec<Range<usize>>,
    pub vias: Vec<Range<usize>>,
    /// Where new items go.
    pub insertion: usize,
    /// The file's number for each net.
    pub net_codes: Vec<i64>,
}

impl Board {
    /// What the reader has passed over, such as custom rules, and then what the router could not avoid.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The tracks of a net.
    pub fn tracks(&self, net: &str) -> Result<impl Iterator<Item = &Track>> {
        let net = self.net_named(net)?;
        Ok(self.tracks.iter().filter(move |track| track.net == net))
    }

    /// The vias of a net.
    pub fn vias(&self, net: &str) -> Result<impl Iterator<Item = &Via>> {
        let net = self.net_named(net)?;
        Ok(self.vias.iter().filter(move |via| via.net == net))
    }

    pub(crate) fn net_named(&self, name: &str) -> Result<usize> {
        let found = self.nets.iter().position(|net| net.name == name);
        found.ok_or_else(|| Error::invalid(format_args!("the board has no net {name:?}")))
    }

    pub(crate) fn layer_named(&self, name: &str) -> Result<usize> {
        let found = self.layers.iter().position(|layer| layer.name == name);
        found
            .or_else(|| self.layers.iter().position(|layer| layer.alias.as_deref() == Some(name)))
            .ok_or_else(|| {
                let known: Vec<_> = self.layers.iter().map(|layer| layer.name.as_str()).collect();
                Error::invalid(format_args!(
                    "the board has no copper layer {name:?}, only {}",
                    known.join(", ")
                ))
            })
    }

    pub(crate) fn class_of(&self, net: usize) -> &NetClass {
        &self.classes[self.nets[net].class]
    }

    /// The clearance that a net asks for. Two nets keep the larger of theirs.
    pub(crate) fn clearance(&self, net: usize) -> f64 {
        self.class_of(net).clearance.max(self.limits.clearance)
    }

    pub(crate) fn pour_clearance(&self, pour: &Pour) -> f64 {
        pour.clearance.max(self.clearance(pour.net))
    }

    /// The clearance between the two nets of a differential pair. As in KiCad, it gives way to a smaller gap in their
    /// class, if their names mark them as a pair.
    pub(crate) fn pair_clearance(&self, one: usize, other: usize) -> f64 {
        let usual = self.clearance(one).max(self.clearance(other));
        let (own, theirs) = (&self.nets[one], &self.nets[other]);
        let is_pair = own.class == theirs.class && are_named_as_pair(&own.name, &theirs.name);
        if is_pair { usual.min(self.class_of(one).pair_gap.max(self.limits.clearance)) } else { usual }
    }

    /// An upper estimate of the bytes that a copy of it and its spatial index take.
    pub(crate) fn footprint(&self) -> usize {
        const BYTES_AN_EDGE: usize = 512;
        let shapes =
            self.pads.iter().flat_map(|pad| &pad.shapes).chain(self.areas.iter().map(|area| &area.shape));
        let edges = shapes
            .chain(self.pours.iter().map(|pour| &pour.outline))
            .map(|shape| shape.points.len())
            .sum::<usize>()
            + self.tracks.iter().map(|track| track.segment.capsules().len()).sum::<usize>();
        BYTES_AN_EDGE * (edges + 2 * self.vias.len() + self.pads.len() + self.outline.len() + self.nets.len())
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        memory::check_headroom(self.footprint(), "copying the board")?;
        Ok(self.clone())
    }
}

/// Whether two names differ only in a `P` and an `N`, or a `+` and a `-`, before any digits at their ends.
fn are_named_as_pair(one: &str, other: &str) -> bool {
    let parts = |name: &'_ str| {
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        stem.char_indices().next_back()
    };
    let (Some((place, own)), Some((other_place, theirs))) = (parts(one), parts(other)) else { return false };
    matches!([own.min(theirs), own.max(theirs)], ['N', 'P'] | ['+', '-'])
        && (&one[..place], &one[place + 1..]) == (&other[..other_place], &other[other_place + 1..])
}
