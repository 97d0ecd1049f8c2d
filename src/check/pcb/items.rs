//! The board as a flat list of shapes, and the distances between them.

use super::TOLERANCE;
use crate::geometry::{Bounds, Capsule, Point, Shape};
use crate::pcb::Routing;
use crate::pcb::board::{AreaKind, LayerSet, NO_NET, Track};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Track,
    Via,
    Pad,
    Hole,
    Drawing,
    Edge,
    KeepOut { tracks: bool, vias: bool },
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Track => "track",
            Self::Via => "via",
            Self::Pad => "pad",
            Self::Hole => "hole",
            Self::Drawing => "drawing in copper",
            Self::Edge => "board's edge",
            Self::KeepOut { .. } => "keep-out",
        }
    }
}

pub(super) struct Item {
    pub kind: Kind,
    pub shape: Shape,
    pub bounds: Bounds,
    pub layers: LayerSet,
    pub net: usize,
    pub clearance: f64,
    pub is_new: bool,
}

impl Routing {
    /// A track that is only a part of an old one is not new copper.
    pub(super) fn is_new_copper(&self, track: &Track) -> bool {
        let covers = |old: &Track| {
            let is_on = |point: Point| {
                let chords = old.segment.capsules();
                let reach = if old.segment.middle.is_some() { TOLERANCE } else { 10.0 };
                chords.iter().any(|chord| distance_to_segment(point, chord.a, chord.b) < reach)
            };
            (old.net, old.layer) == (track.net, track.layer)
                && (old.segment.middle.is_none() || track.segment.middle.is_some())
                && old.segment.width >= track.segment.width
                && [track.segment.a, track.segment.b].into_iter().chain(track.segment.middle).all(is_on)
        };
        track.is_new() && !self.given.tracks.iter().any(covers)
    }

    pub(super) fn items(&self) -> Vec<Item> {
        let (board, mut items) = (&self.board, Vec::new());
        let mut add = |kind, shape: Shape, layers, net, clearance, is_new| {
            items.push(Item { kind, bounds: shape.bounds(), shape, layers, net, clearance, is_new });
        };
        let stroke = |capsule: Capsule| Shape { points: vec![capsule.a, capsule.b], radius: capsule.radius };
        for track in &board.tracks {
            let is_new = self.is_new_copper(track);
            for capsule in track.segment.capsules() {
                add(
                    Kind::Track,
                    stroke(capsule),
                    LayerSet::only(track.layer),
                    track.net,
                    board.clearance(track.net),
                    is_new,
                );
            }
        }
        for via in &board.vias {
            add(
                Kind::Via,
                stroke(via.copper()),
                via.layers(),
                via.net,
                board.clearance(via.net),
                via.is_new(),
            );
            add(Kind::Hole, stroke(via.hole()), via.layers(), via.net, 0.0, via.is_new());
        }
        for pad in &board.pads {
            let clearance = pad.clearance.max(board.clearance(pad.net));
            pad.shapes
                .iter()
                .for_each(|shape| add(Kind::Pad, shape.clone(), pad.layers, pad.net, clearance, false));
            pad.hole
                .into_iter()
                .for_each(|hole| add(Kind::Hole, stroke(hole), LayerSet::ALL, pad.net, 0.0, false));
        }
        for area in &board.areas {
            let kind = match area.kind {
                AreaKind::Copper => Kind::Drawing,
                AreaKind::KeepOut { tracks, vias } => Kind::KeepOut { tracks, vias },
            };
            add(kind, area.shape.clone(), area.layers, NO_NET, 0.0, false);
        }
        board
            .outline
            .iter()
            .for_each(|&edge| add(Kind::Edge, stroke(edge), LayerSet::ALL, NO_NET, 0.0, false));
        items
    }
}

fn distance_to_segment(point: Point, a: Point, b: Point) -> f64 {
    match ((point - a).dot(b - a) > 0.0, (point - b).dot(a - b) > 0.0) {
        (true, true) => (b - a).cross(point - a).abs() / a.distance(b),
        _ => point.distance(a).min(point.distance(b)),
    }
}

/// The free space between two shapes. Unless they cross or one holds the other, a corner of one is nearest.
pub(super) fn gap(one: &Shape, other: &Shape) -> f64 {
    let from_corners = |of: &Shape, to: &Shape| {
        let distances = of
            .points
            .iter()
            .flat_map(|&corner| to.edges().map(move |edge| distance_to_segment(corner, edge.a, edge.b)));
        if of.points.iter().any(|&corner| to.encloses(corner)) {
            0.0
        } else {
            distances.fold(f64::MAX, f64::min)
        }
    };
    let straddles = |edge: &Capsule, line: &Capsule| {
        let side = |point: Point| (line.b - line.a).cross(point - line.a);
        side(edge.a) * side(edge.b) < 0.0
    };
    let cross = one
        .edges()
        .any(|own| other.edges().any(|theirs| straddles(&own, &theirs) && straddles(&theirs, &own)));
    (if cross { 0.0 } else { from_corners(one, other).min(from_corners(other, one)) })
        - one.radius
        - other.radius
}
