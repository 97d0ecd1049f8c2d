//! Says where a design is congested, in its own terms, and the likely reason.
//!
//! The reason is found by undoing the steps that led to an edge's capacity, from the last to the first, until the
//! wires would fit.

use std::fmt;

use super::capacity::{CapacityTerms, capacity_terms};
use super::find_pins_and_walls;
use super::gcells::{Gcells, gcell_of};
use super::resources::Resources;
use crate::design::{Design, FixedShape, LayerId, Rect, ShapeKind};
use crate::error::Result;
use crate::global::{Overflow, Routing};
use crate::grid::{Axis, Grid, Link, Point};
use crate::job::Job;
use crate::memory::{self, TryPush};

/// The likely reason for congestion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CongestionCause {
    /// More nets want to pass than the layer has tracks.
    Demand,
    /// The wires would fit without derating.
    Derating,
    /// Pins, or the room that is kept for reaching them, take the missing tracks.
    Pins,
    /// The wires would fit if none had a non-default width or spacing.
    WideWires,
    /// Blockages, fill or the insides of cells and macros take the missing tracks.
    Obstructions,
    /// Special wiring, such as the power grid, takes the missing tracks.
    SpecialWiring,
    /// Wiring that was already routed takes the missing tracks.
    ExistingWiring,
    /// The layer has no track there.
    NoTracks,
    /// A net was left unrouted, since no way leads to one of its pins.
    Unreachable,
}

impl CongestionCause {
    /// A name of a few words in lower case, joined by hyphens.
    pub fn name(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Derating => "derating",
            Self::Pins => "pins",
            Self::WideWires => "wide-wires",
            Self::Obstructions => "obstructions",
            Self::SpecialWiring => "special-wiring",
            Self::ExistingWiring => "existing-wiring",
            Self::NoTracks => "no-tracks",
            Self::Unreachable => "unreachable",
        }
    }
}

/// What happened, and what to try.
impl fmt::Display for CongestionCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Demand => "more nets pass than there are tracks; spread the cells or allow more layers",
            Self::Derating => "the wires would fit without derating; derate less",
            Self::Pins => "pins and the room to reach them take the tracks; spread the cells or the ports",
            Self::WideWires => "wires under non-default rules take several tracks each; relax the rules",
            Self::Obstructions => {
                "blockages or macros take the tracks; widen the channel or allow more layers"
            }
            Self::SpecialWiring => "special wiring takes the tracks; thin or move the power grid",
            Self::ExistingWiring => "wiring that is already routed takes the tracks; remove some of it",
            Self::NoTracks => "the layer has no tracks there; check TRACKS and the size of the gcells",
            Self::Unreachable => "no way leads to a pin; check the blockages over it and the layers allowed",
        })
    }
}

/// A place at which nets do not fit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Congestion {
    /// The routing layer, or that below a via.
    pub layer: u8,
    /// In database units: from the middle of one gcell to the middle of the next, or the gcell of a via or a pin.
    pub area: Rect,
    /// The tracks that the nets take.
    pub usage: u64,
    /// The tracks that there are for them.
    pub capacity: u32,
    /// The nets, as rising indices into the nets of the routing's grid.
    pub nets: Vec<usize>,
    /// The likely reason.
    pub cause: CongestionCause,
}

impl Design {
    /// Explains a routing of this design's grid: its overflows, in the order of [`Routing::overflows`], then its
    /// unrouted nets. The options must be those that the grid was made with.
    pub fn congestion<'a>(&self, routing: &Routing, job: impl Into<Job<'a>>) -> Result<Vec<Congestion>> {
        let (job, grid) = (job.into(), routing.grid());
        job.stage("explaining the congestion", 0.0..1.0)?;
        self.check_grid(grid)?;
        let (gcells, mut places) = (Gcells { lines: grid.graph().boundaries.lines.clone() }, Vec::new());
        let unreachable = memory::collected(routing.unrouted().filter_map(|net| {
            let (point, cause) = (most_blocked_pin(grid, net)?, CongestionCause::Unreachable);
            Some(Congestion {
                layer: point.layer,
                area: gcells.rect(gcell_of(point)),
                usage: 1,
                capacity: 0,
                nets: vec![net],
                cause,
            })
        }))?;
        let overflows = routing.overflows()?;
        if !overflows.is_empty() {
            let mut resources = Resources::new(self, gcells, self.layer_ranges(job.options)?, &job)?;
            let ((access, _), mut by_layer) = (find_pins_and_walls(&mut resources)?, Vec::new());
            let index_of = |overflow: &Overflow| self.technology.index_at_or_below(overflow.link.from.layer);
            for layer in 0..self.technology.layers.len() as u8 {
                let is_needed = overflows.iter().any(|overflow| index_of(overflow) == layer);
                by_layer.push(if is_needed {
                    capacity_terms(&resources, &access, layer, job.options.guides.derate.0)?
                } else {
                    Vec::new()
                });
            }
            for mut overflow in overflows {
                job.poll()?;
                let from = overflow.link.from;
                overflow.link.from.layer = index_of(&overflow);
                let terms =
                    by_layer[usize::from(overflow.link.from.layer)][resources.gcells.tile(gcell_of(from))];
                let (area, cause) =
                    (area_of(&resources.gcells, overflow.link), cause_of(&resources, &overflow, terms)?);
                let Overflow { usage, capacity, nets, .. } = overflow;
                places.try_push(Congestion { layer: from.layer, area, usage, capacity, nets, cause })?;
            }
        }
        unreachable.into_iter().try_for_each(|place| places.try_push(place))?;
        job.finish().map(|()| places)
    }
}

/// The point of a net's pins that has the most blocked vias above and below it.
fn most_blocked_pin(grid: &Grid, net: usize) -> Option<Point> {
    let blocked_vias = |point: &Point| {
        let vias = (1..grid.graph().layer_count())
            .map(|above| Link { from: Point { layer: above - 1, ..*point }, axis: Axis::Via });
        vias.filter(|&via| grid.graph().blocked.get(via)).count()
    };
    grid.nets()[net].points().max_by_key(blocked_vias)
}

fn area_of(gcells: &Gcells, link: Link) -> Rect {
    let [from, to] = [link.from, link.to()].map(|point| gcells.rect(gcell_of(point)));
    let mut area = from.union(to);
    if link.axis != Axis::Via {
        let along = link.axis as usize;
        area.low[along] = from.low[along].midpoint(from.high[along]);
        area.high[along] = to.low[along].midpoint(to.high[along]);
    }
    area
}

fn cause_of(resources: &Resources, overflow: &Overflow, terms: CapacityTerms) -> Result<CongestionCause> {
    let Overflow { link, usage, capacity, nets } = overflow;
    let Some(tracks) = resources.tracks(link.from.layer).filter(|_| link.axis != Axis::Via) else {
        return Ok(CongestionCause::Demand);
    };
    let window = resources.gcells.rect(gcell_of(link.from)).union(resources.gcells.rect(gcell_of(link.to())));
    let across = 1 - link.axis as usize;
    let all = tracks.count_within(window.low[across], window.high[across]) as f64;
    // Whether the overflow would be gone under other terms.
    let fits = |other: CapacityTerms| {
        (usage - u64::from(*capacity)) as f64 <= other.capacity().floor() - terms.capacity().floor()
    };
    Ok(if all == 0.0 {
        CongestionCause::NoTracks
    } else if nets.len() <= *capacity as usize || terms.free > 0.0 && *usage >= 2 * nets.len() as u64 {
        CongestionCause::WideWires
    } else if 2.0 * terms.free < all && terms.share > 0.0 {
        main_obstacle(resources, link.from.layer, window)?
    } else if fits(CapacityTerms { share: 1.0, ..terms }) {
        CongestionCause::Derating
    } else if fits(CapacityTerms { share: 1.0, reserved: 0.0, ..terms }) {
        CongestionCause::Pins
    } else if fits(CapacityTerms { share: 1.0, reserved: 0.0, free: all }) {
        main_obstacle(resources, link.from.layer, window)?
    } else {
        CongestionCause::Demand
    })
}

/// The kind of shape that spans the most tracks in a window.
fn main_obstacle(resources: &Resources, layer: u8, window: Rect) -> Result<CongestionCause> {
    use CongestionCause::{ExistingWiring, Obstructions, Pins, SpecialWiring};
    let rules = resources.design.technology.layer(layer);
    let mut spans = [(0, Pins), (0, ExistingWiring), (0, SpecialWiring), (0, Obstructions)];
    resources.for_each_near(LayerId::Routing(layer), window, |&FixedShape { rect, kind, .. }| {
        let slot = match kind {
            ShapeKind::Pin => 0,
            ShapeKind::Wiring => 1,
            ShapeKind::SpecialWiring => 2,
            ShapeKind::Obstruction | ShapeKind::Fill => 3,
        };
        spans[slot].0 += rect.clamped_to(window).sides()[rules.across()] + rules.pitch;
    })?;
    Ok(spans.into_iter().max_by_key(|span| span.0).map_or(Obstructions, |span| span.1))
}
