//! What a host reads from a routed design. Lengths are database units.

use std::fmt;

use super::Rule;
use crate::check::layout::{Fault, Obstacle};
use crate::design::{Design, PlacedVia, Position, Rect, WireSegment};

/// A horizontal or vertical wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The routing layer, counting from 0 at the lowest.
    pub layer: u8,
    /// The ends of its centre line.
    pub ends: [Position; 2],
    /// Its width.
    pub width: i64,
    /// How far the metal reaches beyond each end. It is usually half the width.
    pub extensions: [i64; 2],
}

impl Segment {
    pub(super) fn of(
        &WireSegment { layer, ends, width, extensions, .. }: &WireSegment,
        design: &Design,
    ) -> Self {
        Self { layer: design.technology.number_of(layer), ends, width, extensions }
    }
}

/// A placed via.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Via<'a> {
    /// The name of its definition, in the LEF or the DEF.
    pub name: &'a str,
    /// The routing layer below it.
    pub layer: u8,
    /// Where its origin lies.
    pub at: Position,
    /// As in DEF: `N`, `W`, `S`, `E`, `FN`, `FW`, `FS` or `FE`.
    pub orientation: &'static str,
}

impl<'a> Via<'a> {
    pub(super) fn of(placed: &PlacedVia, design: &'a Design) -> Self {
        let via = &design.technology.vias[placed.via as usize];
        let layer = design.technology.number_of(via.layer);
        Self { name: &via.name, layer, at: placed.at, orientation: placed.orientation.name() }
    }
}

/// A broken rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation<'a> {
    /// Which rule.
    pub rule: Rule,
    /// The name of the routing or cut layer.
    pub layer: &'a str,
    /// The gap that is too small, or the metal at fault. It may be a line or a point.
    pub place: Rect,
    /// The net whose wiring is at fault. If that of two nets is, it is the earlier one.
    pub net: &'a str,
    /// The second net concerned. There is none if the other metal is of the same net, or of no regular net.
    pub other_net: Option<&'a str>,
    /// What the other metal is, if it is of no regular net: the name of a special net, or words such as
    /// `an obstruction`.
    pub obstacle: Option<&'a str>,
}

impl<'a> Violation<'a> {
    pub(crate) fn of(fault: &Fault, design: &'a Design) -> Self {
        let [net, other_net] = fault.nets.map(|net| net.map(|net| design.nets()[net as usize].name.as_str()));
        let layer = design.technology.layer_name(fault.layer);
        let obstacle = fault.obstacle.map(|obstacle| match obstacle {
            Obstacle::SpecialNet(index) => design.special_nets[index as usize].name.as_str(),
            Obstacle::SpecialWiring => "special wiring",
            Obstacle::Pin => "a pin of no net",
            Obstacle::Obstruction => "an obstruction",
            Obstacle::Fill => "fill",
        });
        Self {
            rule: fault.rule,
            layer,
            place: fault.place,
            net: net.unwrap_or_default(),
            other_net,
            obstacle,
        }
    }
}

impl fmt::Display for Violation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {} from {}: {}", self.rule, self.layer, self.place, self.net)?;
        self.other_net.or(self.obstacle).map_or(Ok(()), |other| write!(f, " and {other}"))
    }
}
