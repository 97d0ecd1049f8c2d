//! Routes one net on the map, piece by piece, and turns the paths into tracks and vias.

use super::grid::{FULL, NECK, STEPS, direction_of};
use super::map::{Blockage, Map};
use super::search::{ALL_DIRECTIONS, Costs, Endpoint, Hop, Search};
use super::stencil::MAX_STEPS;
use super::terminals::Anchor;
use super::wire::Wire;
use crate::error::Result;
use crate::geometry::{Capsule, Point, diagonal_first};
use crate::job::Job;
use crate::pcb::board::{Segment, Track};
use crate::pcb::corners::ACUTE;
use crate::pcb::lattice::ROUNDING;

/// How far a stub reaches for nodes, in steps. It takes in the corners of the anchor's own square, or most of them.
pub(super) const STUB_REACH: f64 = 1.3;

/// A node from which a piece of a net can be joined.
#[derive(Clone)]
pub(super) struct Access {
    pub node: usize,
    /// From the anchor to the node.
    pub stub: Vec<Segment>,
    pub is_last_resort: bool,
    /// As in [`Endpoint`].
    pub exits: u8,
}

/// A net that is to be connected.
pub(super) struct OpenNet {
    pub net: usize,
    pub signal: usize,
    pub width: f64,
    pub pieces: Vec<Vec<Access>>,
    /// Whether fixed copper and keep-outs are known to leave it no way, so that it is never rerouted.
    pub is_walled_in: bool,
    /// What its own copper blocks for the other nets.
    pub own_copper: Blockage,
}

/// Why a net has no wire.
#[derive(Clone, Copy)]
pub(super) enum Failure {
    /// A piece has no pad or via on the layers in use, or no room for a track to leave it.
    NoAccess,
    /// The search came no nearer to a piece than the node `nearest`.
    WalledIn { piece: usize, nearest: usize },
}

impl OpenNet {
    pub fn new(map: &Map, net: usize, signal: usize, width: f64, pieces: &[Vec<Anchor>]) -> Self {
        let accesses = |anchor: &Anchor| {
            let Anchor { is_last_resort, heading, .. } = *anchor;
            stubs(map, net, anchor, width).into_iter().map(move |(node, stub)| Access {
                node,
                exits: exits_after(heading, &stub),
                stub,
                is_last_resort,
            })
        };
        Self {
            net,
            signal,
            width,
            is_walled_in: false,
            own_copper: map
                .obstacles
                .iter()
                .filter(|obstacle| obstacle.net == net)
                .flat_map(|obstacle| map.blockage(obstacle))
                .collect(),
            pieces: pieces.iter().map(|anchors| anchors.iter().flat_map(accesses).collect()).collect(),
        }
    }

    /// Finds a wire. The net's old one must be ripped up. With `backwards`, each search starts from the new piece.
    pub fn route(
        &self,
        map: &mut Map,
        search: &mut Search,
        costs: Costs,
        [backwards, side]: [bool; 2],
        job: &Job,
    ) -> Result<Result<Wire, Failure>> {
        if self.pieces.len() < 2 || self.pieces.iter().any(Vec::is_empty) {
            return Ok(Err(Failure::NoAccess));
        }
        // The tree grows from the first piece, one piece at a time. Meanwhile the net's own copper is no obstacle.
        map.add_blockage(&self.own_copper, -1);
        let (mut wire, mut joined) =
            (Wire { is_backwards: backwards, ..Wire::default() }, self.pieces[0].clone());
        let mut failure = None;
        for (number, piece) in self.pieces.iter().enumerate().skip(1) {
            let [from, to] =
                if backwards && wire.nodes.is_empty() { [piece, &joined] } else { [&joined, piece] };
            let mut path = None;
            // Search from the designer's fan-out first, and from the pads behind it only if that fails.
            let has_fan_out = from.iter().chain(to).any(|access| access.is_last_resort);
            for skips_fan_out in [false, true]
                .into_iter()
                .filter(|&skips_fan_out| !skips_fan_out || (has_fan_out && costs.conflict.is_finite()))
            {
                let nodes = |accesses: &[Access]| -> Vec<_> {
                    accesses
                        .iter()
                        .filter(|access| skips_fan_out || !access.is_last_resort)
                        .map(|access| Endpoint { node: access.node, exits: access.exits })
                        .collect()
                };
                if path.is_none() {
                    path = search.run(&mut map.grid, &nodes(from), &nodes(to), costs, job)?;
                }
            }
            let Some(path) = path else {
                failure = Some(Failure::WalledIn { piece: number, nearest: search.nearest });
                break;
            };
            self.add_path(map, &mut wire, &path, [from, to], side);
            // Later pieces may branch from anywhere on the way.
            joined.extend(piece.iter().cloned());
            joined.extend(path.iter().map(|hop| Access {
                node: hop.node,
                stub: Vec::new(),
                is_last_resort: false,
                exits: ALL_DIRECTIONS,
            }));
        }
        map.add_blockage(&self.own_copper, 1);
        Ok(failure.map_or(Ok(wire), Err))
    }

    /// Adds a path to a wire as tracks and vias, with the stubs at its two ends and the stencils that mark it.
    fn add_path(&self, map: &mut Map, wire: &mut Wire, path: &[Hop], ends: [&Vec<Access>; 2], side: bool) {
        let lattice = map.grid.lattice;
        let layer_of = |node: usize| map.layers[node / lattice.area()];
        let mut mark = |node: usize, copper: Capsule| {
            wire.stencils.push((node, map.stencils.get(copper, side, &map.sizes, lattice.step)))
        };
        for (accesses, Hop { node, .. }) in ends.into_iter().zip([path[0], path[path.len() - 1]]) {
            for &segment in
                accesses.iter().find(|access| access.node == node).into_iter().flat_map(|access| &access.stub)
            {
                let [a, b] = [segment.a, segment.b].map(|end| end - lattice.point(node));
                mark(node, Capsule { a, b, ..segment.chord() });
                wire.tracks.push(Track::new(segment, layer_of(node), self.net));
            }
        }
        let mut corner = path[0].node;
        for straight in path[1..].chunk_by(|a, b| a.step.is_some() && a.step == b.step) {
            let (start, Hop { node: end, step }) = (corner, straight[straight.len() - 1]);
            let Some((direction, width)) = step else {
                mark(end, Capsule::disc(Point::default(), 0.0));
                wire.vias.push(lattice.point(end).rounded());
                corner = end;
                continue;
            };
            let width = if width == FULL { self.width } else { self.width.min(map.sizes.widths[NECK]) };
            for part in straight.chunks(MAX_STEPS) {
                let span = direction_of(direction) * (part.len() as f64 * lattice.step);
                mark(corner, Capsule { a: Point::default(), b: span, radius: width / 2.0 });
                corner = part[part.len() - 1].node;
            }
            let segment = Segment::straight(lattice.point(start), lattice.point(end), width);
            wire.tracks.push(Track::new(segment, layer_of(end), self.net));
        }
        wire.nodes.extend(path.iter().map(|hop| hop.node));
    }
}

/// The directions in which a path may go on from a stub without an acute corner, if the anchor has a heading. A stub is
/// short, so the path must not turn back on the heading either.
fn exits_after(heading: Option<Point>, stub: &[Segment]) -> u8 {
    let Some(heading) = heading else { return ALL_DIRECTIONS };
    let headings = [heading, stub.last().map_or(heading, |last| last.tangents()[1])];
    let is_open = |&direction: &usize| {
        headings.iter().all(|heading| heading.dot(direction_of(direction).unit()) >= ACUTE)
    };
    (0..STEPS.len()).filter(is_open).map(|direction| 1 << direction).sum()
}

/// The nodes next to an anchor, each with the legal stub that leads from the anchor to it.
fn stubs(map: &Map, net: usize, anchor: &Anchor, width: f64) -> Vec<(usize, Vec<Segment>)> {
    let Some(layer) = map.grid_layer(anchor.layer) else { return Vec::new() };
    let near = Capsule::disc(anchor.at, STUB_REACH * map.grid.step);
    let in_the_way: Vec<_> = (map.obstacles.iter())
        .filter(|obstacle| obstacle.net != net && obstacle.bars_tracks_on(anchor.layer))
        .map(|obstacle| obstacle.capsule.grown(obstacle.spacing(map.sizes.clearance)))
        .filter(|zone| zone.gap(&near) < width)
        .collect();
    let mut sites: Vec<_> = map.grid.sites_in(near).collect();
    sites.sort_by(|a, b| a.2.total_cmp(&b.2));
    // An anchor that is on the grid needs no stub.
    sites.truncate(if sites.first().is_some_and(|site| site.2 < ROUNDING) { 1 } else { 4 });
    let stub = |(site, point, _): (usize, Point, f64)| {
        let stubs = [width, width.min(map.sizes.widths[NECK])]
            .map(|width| Segment::chain(&[anchor.at, diagonal_first(point, anchor.at), point], width));
        let is_clear = |stub: &Vec<Segment>| {
            stub.iter().all(|part| in_the_way.iter().all(|zone| zone.gap(&part.chord()) >= 0.0))
        };
        let goes_on = |stub: &Vec<Segment>| {
            anchor
                .heading
                .zip(stub.first())
                .is_none_or(|(heading, first)| heading.dot(first.tangents()[0]) >= ACUTE)
        };
        Some((layer * map.grid.area() + site, stubs.into_iter().find(is_clear).filter(goes_on)?))
    };
    sites.into_iter().filter_map(stub).collect()
}
