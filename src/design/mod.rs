//! The layout database: a placed design with its technology, as exact shapes, from LEF and DEF or from calls. It also
//! has the way from a design to a grid, and from routes to guides.
//!
//! ```
//! use gridlane::design::{Design, Rect, Shape};
//! use gridlane::{Options, global, grid::Axis};
//!
//! let mut design = Design::new(&[[0, 0], [30_000, 30_000]])?;
//! let layer = design.add_layer("M1", Axis::X, 200, 100, 100)?;
//! design.add_layer("M2", Axis::Y, 200, 100, 100)?;
//! let pin = |x, y| [Shape::new(layer, Rect::new([x, y], [x + 100, y + 100]))];
//! design.add_net("a", &[pin(500, 500), pin(20_000, 500)])?;
//!
//! let options = Options::new();
//! let routing = global::route(&design.to_grid(&options)?, &options)?;
//! assert_eq!(routing.guides("a")?, [Shape::new(layer, Rect::new([0, 0], [21_000, 3000]))]);
//! # Ok::<(), gridlane::Error>(())
//! ```

mod antenna;
mod building;
mod cells;
mod changes;
pub(crate) mod connectivity;
mod die;
pub(crate) mod geometry;
mod global_routes;
pub(crate) mod guides;
mod index;
mod layer_ranges;
mod nets;
mod numbering;
pub(crate) mod polygon;
mod rules;
mod shapes;
mod technology;
mod to_grid;
pub(crate) mod tracks;
pub(crate) mod warnings;
mod wiring;

use std::sync::Arc;

use crate::error::{Result, ensure};
use crate::grid::{Axis, Grid};
use crate::memory::TryPush;
pub(crate) use antenna::{AntennaMeasure, AntennaRuleName, AntennaRules};
pub use building::MetalKind;
use cells::Cells;
pub(crate) use cells::{InstanceId, Master, MasterId, MasterPin};
pub use numbering::FIRST_CUT_LAYER;

pub(crate) use die::Die;
pub(crate) use geometry::{Orientation, Placement};
pub use geometry::{Position, Rect, Shape};
pub(crate) use index::ShapeIndex;
pub(crate) use layer_ranges::LayerRanges;
use nets::Nets;
pub(crate) use nets::{InText, Pin, PinKind, PlacedNet};
pub(crate) use rules::{
    AdjacentCuts, CornerSpacing, Enclosure, EndOfLine, MinStep, ParallelEdge, SpacingRule, StepKind,
};
pub use shapes::Spacing;
pub(crate) use shapes::{FixedShape, NetId, ShapeKind, SpecialNet};
pub(crate) use technology::{
    CutLayer, LayerId, NondefaultRule, RoutingLayer, Technology, UnsupportedRule, Via, ViaId, ViaOrigin,
    ViaRule, is_one_word, owned_name,
};
pub use to_grid::{Congestion, CongestionCause};
use tracks::Series;
use warnings::{WarningKind, Warnings};
pub use wiring::Wire;
pub(crate) use wiring::{PlacedVia, WireSegment, Wiring};

/// A die with its technology, its cells, its obstructions and its nets. Lengths are whole database units.
///
/// A call that fails changes nothing.
#[derive(Clone, Debug)]
pub struct Design {
    /// The DEF's `DESIGN`, or nothing.
    pub(crate) name: compact_str::CompactString,
    pub(crate) technology: Technology,
    pub(crate) die: Die,
    /// By layer, then by the axis along which they run.
    tracks: Vec<[Vec<Series>; 2]>,
    /// Where columns and rows of gcells begin.
    gcells: [Vec<Series>; 2],
    /// Whether a host has given columns or rows by a call. The option `gcell` replaces only those of a DEF file.
    has_host_gcells: [bool; 2],
    cells: Cells,
    /// The shapes that belong neither to a cell nor to a net's pins or regular wiring.
    pub(crate) shapes: Vec<FixedShape>,
    /// The vias of special wiring, with their owners. They are too many to keep as shapes.
    pub(crate) special_vias: Vec<(PlacedVia, Option<NetId>)>,
    /// The entries of the DEF's `SPECIALNETS`, which name the owners of special wiring.
    pub(crate) special_nets: Vec<SpecialNet>,
    deratings: Vec<Derating>,
    nets: Nets,
    /// By net, the guides that the host has given for detailed routing. The list may be short or empty.
    pub(crate) guides: Vec<Vec<Shape>>,
    pub(crate) warnings: Warnings,
    /// The text of the DEF file, with its byte-order mark if it has one.
    pub(crate) def_file: Option<Arc<String>>,
}

#[derive(Clone, Debug)]
struct Derating {
    layer: Option<u8>,
    area: Option<Rect>,
    fraction: f64,
}

impl Design {
    /// An empty design. The die is given by two opposite corners, or by all of its corners in order.
    pub fn new(die: &[Position]) -> Result<Self> {
        Ok(Self::with_technology(Die::new(die)?, Technology::default()))
    }

    pub(crate) fn with_technology(die: Die, technology: Technology) -> Self {
        Self {
            tracks: vec![Default::default(); technology.layers.len()],
            technology,
            die,
            gcells: Default::default(),
            has_host_gcells: [false; 2],
            cells: Cells::default(),
            shapes: Vec::new(),
            special_vias: Vec::new(),
            special_nets: Vec::new(),
            deratings: Vec::new(),
            nets: Nets::default(),
            name: Default::default(),
            guides: Vec::new(),
            warnings: Warnings::default(),
            def_file: None,
        }
    }

    /// The text of the DEF file that the design was read from. The offsets in [`PlacedNet`] count its bytes.
    pub(crate) fn def_text(&self) -> Option<&str> {
        self.def_file.as_ref().map(|text| text.trim_start_matches('\u{feff}'))
    }

    /// Adds a routing layer above the others, with wires along `Axis::X` or `Axis::Y`, and returns its number.
    pub fn add_layer(&mut self, name: &str, axis: Axis, pitch: i64, width: i64, spacing: i64) -> Result<u8> {
        let layer = self.technology.add_layer(RoutingLayer::new(name, axis, pitch, width, spacing), None)?;
        self.tracks.push(Default::default());
        Ok(self.technology.number_of(layer))
    }

    /// Has columns (`Axis::X`) or rows of gcells begin at `count` places: `start`, and every `step` after it.
    /// The last gcell reaches to the die's edge. Without this, the option `gcell` gives their size.
    pub fn add_gcells(&mut self, axis: Axis, start: i64, count: i64, step: i64) -> Result<()> {
        self.add_gcell_grid(axis, start, count, step)?;
        self.has_host_gcells[axis as usize] = true;
        Ok(())
    }

    /// As [`add_gcells`](Self::add_gcells), for a `GCELLGRID` statement, which the option `gcell` overrides.
    pub(crate) fn add_gcell_grid(&mut self, axis: Axis, start: i64, count: i64, step: i64) -> Result<()> {
        ensure!(axis != Axis::Via, "gcells are counted along x or y");
        self.gcells[axis as usize].try_push(Series::new(start, count, step)?)
    }

    /// Takes `fraction` of the free tracks away: on one layer or on all, in an area or everywhere. Where
    /// deratings overlap, each takes its fraction of what the others leave.
    pub fn derate(&mut self, layer: Option<u8>, area: Option<Rect>, fraction: f64) -> Result<()> {
        let index = layer.map(|layer| self.layer_index(layer)).transpose()?;
        area.map_or(Ok(()), Rect::check)?;
        ensure!((0.0..=1.0).contains(&fraction), "a derating must be from 0 to 1, not {fraction}");
        match index {
            // A plate has no tracks to take.
            Some(None) => Ok(()),
            _ => self.deratings.try_push(Derating { layer: index.flatten(), area, fraction }),
        }
    }

    /// What is doubtful about the design but does not stop it from being routed: a line for each kind.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        for net in self.nets().iter().filter(|net| !net.needs_route() && !net.is_supply) {
            warnings.note(WarningKind::FewPins, || {
                format!("net {:?} has fewer than two pins, and is not routed", net.name)
            });
        }
        let mut lines = warnings.into_lines();
        lines.extend(self.technology.unsupported_rules_warning());
        lines
    }

    /// The database units to a micron.
    pub fn units_per_micron(&self) -> i64 {
        self.technology.units_per_micron
    }

    /// Requires a grid that could have been made of this design.
    pub(crate) fn check_grid(&self, grid: &Grid) -> Result<()> {
        let (layers, lines) = (self.technology.numbered_layers(), &grid.graph().boundaries.lines);
        let ends = [0, 1].map(|axis| lines[axis][lines[axis].len() - 1]);
        ensure!(
            grid.layers().iter().map(|layer| layer.name.as_str()).eq(layers.map(|(name, _)| name))
                && ends == self.die.bounds.high,
            "the routing is not of this design's grid: its layers or its die differ"
        );
        geometry::check_range(&[lines[0][0] / 2, lines[1][0] / 2])
    }
}
