//! The board as a flat list of shapes, and the distances between them.

use super::TOLERANCE;
use crate::geometry::{Bounds, Capsule, Point, Shape};
use crate::pcb::Routing;
use crate::pcb::board::{AreaKind, LayerSet, NO_NET, Segment, Track};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Track,
    Via,
    /// One shape of the pad of that number. All the shapes of a pad count as connected, as they do in KiCad.
    Pad(usize),
    Hole,
    Drawing,
    Edge,
    KeepOut {
        tracks: bool,
        vias: bool,
    },
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Track => "track",
            Self::Via => "via",
            Self::Pad(_) => "pad",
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

impl Item {
    pub fn is_pad(&self) -> bool {
        matches!(self.kind, Kind::Pad(_))
    }
}

impl Routing {
    /// The parts of a track that no old track of its net covers. They alone are the router's doing.
    pub(super) fn new_parts(&self, track: &Track) -> Vec<Segment> {
        /// The nanometres by which rounding may move a point off a straight track.
        const ROUNDING: f64 = 10.0;
        let segment = track.segment;
        if !track.is_new() {
            return Vec::new();
        }
        let mut old = (self.given.tracks.iter())
            .filter(|old| {
                (old.net, old.layer) == (track.net, track.layer) && old.segment.width >= segment.width
            })
            .map(|old| old.segment);
        if let Some(middle) = segment.middle {
            let is_covered = old.any(|old| {
                let is_on = |point| old.point_at(old.share_nearest_to(point)).distance(point) < TOLERANCE;
                [segment.a, middle, segment.b].into_iter().all(is_on)
            });
            return if is_covered { Vec::new() } else { vec![segment] };
        }
        // The stretches that lie on old tracks, by their distances from the track's start.
        let (length, along) = (segment.length(), segment.direction());
        let point_at = |distance: f64| segment.a + along * distance;
        let stretches = old.filter(|old| old.middle.is_none()).filter_map(|old| {
            let ends = [old.a, old.b].map(|end| (end - segment.a).dot(along).clamp(0.0, length));
            let is_on = |&end: &f64| distance_to_segment(point_at(end), old.a, old.b) < ROUNDING;
            ends.iter().all(is_on).then_some([ends[0].min(ends[1]), ends[0].max(ends[1])])
        });
        let mut covered: Vec<_> =
            stretches.filter(|[from, to]| to - from > ROUNDING || length <= ROUNDING).collect();
        if covered.is_empty() {
            return vec![segment];
        }
        covered.sort_by(|one, other| one[0].total_cmp(&other[0]));
        let (mut parts, mut reached) = (Vec::new(), 0.0);
        for [from, to] in covered.into_iter().chain([[length; 2]]) {
            if from > reached + ROUNDING {
                parts.push(Segment::straight(point_at(reached), point_at(from), segment.width));
            }
            reached = to.max(reached);
        }
        parts
    }

    pub(super) fn items(&self) -> Vec<Item> {
        let (board, mut items) = (&self.board, Vec::new());
        let mut add = |kind, shape: Shape, layers, net, clearance, is_new| {
            items.push(Item { kind, bounds: shape.bounds(), shape, layers, net, clearance, is_new });
        };
        let stroke = |capsule: Capsule| Shape { points: vec![capsule.a, capsule.b], radius: capsule.radius };
        for track in &board.tracks {
            // A track that is only partly new is listed as a whole, and again by its new parts.
            let parts = self.new_parts(track);
            let whole = (parts != [track.segment]).then_some((track.segment, false));
            for (segment, is_new) in parts.into_iter().map(|part| (part, true)).chain(whole) {
                let (layers, clearance) = (LayerSet::only(track.layer), board.clearance(track.net));
                for capsule in segment.capsules() {
                    add(Kind::Track, stroke(capsule), layers, track.net, clearance, is_new);
                }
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
        for (number, pad) in board.pads.iter().enumerate() {
            let clearance = pad.clearance.max(board.clearance(pad.net));
            pad.shapes.iter().for_each(|shape| {
                add(Kind::Pad(number), shape.clone(), pad.layers, pad.net, clearance, false)
            });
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
