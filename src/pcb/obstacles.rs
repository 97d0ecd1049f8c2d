//! A spatial index of all that tracks and vias must keep clear of, as capsules in an R*-tree.

use rstar::{AABB, RTree, RTreeObject};

use super::board::{Area, AreaKind, Board, LayerSet, NO_NET, Track};
use crate::geometry::{Bounds, Capsule};

/// The item of the board that an obstacle is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Pad(usize),
    Track(usize),
    Via(usize),
    Area(usize),
    Outline,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Copper,
    Hole,
    Edge,
    KeepOut { tracks: bool, vias: bool },
}

/// A polygon is represented by its edges, since a track cannot reach the inside without crossing one.
#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub capsule: Capsule,
    pub layers: LayerSet,
    pub net: usize,
    pub item: Item,
    pub kind: Kind,
    clearance: f64,
}

impl Obstacle {
    /// The free space that it needs from the copper of a net whose own clearance is `clearance`.
    pub fn spacing(&self, clearance: f64) -> f64 {
        match self.kind {
            Kind::KeepOut { .. } => self.clearance,
            _ => self.clearance.max(clearance),
        }
    }

    pub fn bars_tracks_on(&self, layer: usize) -> bool {
        self.layers.contains(layer) && !matches!(self.kind, Kind::KeepOut { tracks: false, .. })
    }

    /// What a designer would call it.
    pub fn describe(&self, board: &Board) -> String {
        let net = &board.nets[self.net].name;
        match (self.item, self.kind) {
            (Item::Pad(pad), _) if board.pads[pad].shapes.is_empty() => "a hole".into(),
            (Item::Pad(pad), _) => format!("pad {}", board.pads[pad].name()),
            (Item::Track(_), _) => format!("a track of {net}"),
            (Item::Via(_), _) => format!("a via of {net}"),
            (Item::Area(_), Kind::Copper) => "a drawing in copper".into(),
            (Item::Area(_), _) => "a keep-out".into(),
            (Item::Outline, _) => "the board's edge".into(),
        }
    }
}

impl RTreeObject for Obstacle {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.capsule.bounds().grown(self.clearance).envelope()
    }
}

/// An index for each layer.
pub(super) struct Obstacles(Vec<RTree<Obstacle>>);

impl Obstacles {
    /// Indexes a board with `tracks` in place of its own.
    pub fn new(board: &Board, tracks: &[Track]) -> Self {
        let all = list(board, tracks);
        let on = |layer| all.iter().filter(|obstacle| obstacle.bars_tracks_on(layer)).copied().collect();
        Self((0..board.layers.len()).map(|layer| RTree::bulk_load(on(layer))).collect())
    }

    /// The obstacles to tracks that lie in `bounds`, or within their own clearance of it.
    pub fn near(&self, layer: usize, bounds: Bounds) -> impl Iterator<Item = &Obstacle> {
        self.0[layer].locate_in_envelope_intersecting(bounds.envelope())
    }
}

/// Every obstacle of a board that has `tracks` in place of its own.
pub(super) fn list(board: &Board, tracks: &[Track]) -> Vec<Obstacle> {
    let (mut all, limits) = (Vec::new(), &board.limits);
    let mut add = |capsule, layers, net, item, kind, clearance| {
        all.push(Obstacle { capsule, layers, net, item, kind, clearance });
    };
    for (index, pad) in board.pads.iter().enumerate() {
        let clearance = pad.clearance.max(board.clearance(pad.net));
        for edge in pad.shapes.iter().flat_map(|shape| shape.edges()) {
            add(edge, pad.layers, pad.net, Item::Pad(index), Kind::Copper, clearance);
        }
        if let Some(hole) = pad.hole {
            add(
                hole,
                LayerSet::ALL,
                pad.net,
                Item::Pad(index),
                Kind::Hole,
                limits.hole_clearance.max(clearance),
            );
        }
    }
    for (index, track) in tracks.iter().enumerate() {
        let (layers, clearance) = (LayerSet::only(track.layer), board.clearance(track.net));
        for capsule in track.segment.capsules() {
            add(capsule, layers, track.net, Item::Track(index), Kind::Copper, clearance);
        }
    }
    for (index, via) in board.vias.iter().enumerate() {
        add(via.copper(), via.layers(), via.net, Item::Via(index), Kind::Copper, board.clearance(via.net));
        add(via.hole(), via.layers(), via.net, Item::Via(index), Kind::Hole, limits.hole_clearance);
    }
    for &edge in &board.outline {
        add(edge, LayerSet::ALL, NO_NET, Item::Outline, Kind::Edge, limits.edge_clearance);
    }
    all.extend(of_areas(board, &board.areas));
    all
}

pub(super) fn of_areas(board: &Board, areas: &[Area]) -> impl Iterator<Item = Obstacle> {
    /// KiCad reports a track that so much as touches a keep-out. In nanometres.
    const KEEP_OUT_MARGIN: f64 = 1000.0;
    areas.iter().enumerate().flat_map(|(index, area)| {
        let (kind, clearance) = match area.kind {
            AreaKind::Copper => (Kind::Copper, board.clearance(NO_NET)),
            AreaKind::KeepOut { tracks, vias } => (Kind::KeepOut { tracks, vias }, KEEP_OUT_MARGIN),
        };
        let (layers, item) = (area.layers, Item::Area(index));
        area.shape.edges().map(move |capsule| Obstacle {
            capsule,
            layers,
            net: NO_NET,
            item,
            kind,
            clearance,
        })
    })
}
