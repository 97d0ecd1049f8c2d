//! How the copper of one net hangs together, and the way that a signal takes through it.
//!
//! The nodes of the graph are the ends of tracks, a via on each of its layers, and the pads. Real boards are
//! untidy: tracks end beside a pad's centre, or on the side of another track. Copper that overlaps is therefore
//! joined by a *contact*, an edge that adds no length. Building the graph is quadratic in the net's items.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::board::{Board, LayerSet, Pad, Segment};
use crate::error::Result;
use crate::geometry::{Bounds, Capsule, Point};
use crate::job::Job;

/// What a contact weighs in the search for each nanometre that it bridges. It is more than a track weighs, so
/// that a path follows its track to the end, as KiCad's lengths do.
const CONTACT_WEIGHT: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub at: Point,
    /// A pad has none.
    pub layer: Option<usize>,
    /// Half the width of the widest track or via here.
    pub radius: f64,
}

impl Node {
    fn disc(&self) -> Capsule {
        Capsule::disc(self.at, self.radius)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Link {
    /// A track of the board, or a part of it if something joins it on the way.
    Track {
        index: usize,
        segment: Segment,
    },
    /// A via of the board, from `layer` to the next.
    Via {
        index: usize,
        layer: usize,
    },
    Contact,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub link: Link,
    weight: f64,
}

pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The edges at each node.
    pub incident: Vec<Vec<usize>>,
    /// The board's number for each of the net's pads. They are the first nodes, in this order.
    pub pads: Vec<usize>,
    numbers: FxHashMap<([i64; 2], usize), usize>,
}

/// The shortest paths from one node: for each node that it reaches, the weight and the last edge.
pub(super) struct Tree(Vec<Option<(f64, Option<usize>)>>);

impl Tree {
    pub fn reaches(&self, node: usize) -> bool {
        self.0[node].is_some()
    }
}

impl Graph {
    pub fn new(board: &Board, net: usize, job: &Job) -> Result<Self> {
        let is_copper = |&pad: &usize| board.pads[pad].net == net && !board.pads[pad].shapes.is_empty();
        let pads: Vec<_> = (0..board.pads.len()).filter(is_copper).collect();
        let mut graph = Self {
            nodes: pads
                .iter()
                .map(|&pad| Node { at: board.pads[pad].centre, layer: None, radius: 0.0 })
                .collect(),
            edges: Vec::new(),
            incident: vec![Vec::new(); pads.len()],
            pads,
            numbers: FxHashMap::default(),
        };
        for (index, via) in board.vias.iter().enumerate().filter(|(_, via)| via.net == net) {
            for layer in via.span[0]..via.span[1] {
                let ends = [layer, layer + 1].map(|layer| graph.node(via.centre, layer, via.diameter / 2.0));
                graph.join(ends, Link::Via { index, layer }, board.height_below(layer));
            }
        }
        for (index, segment) in graph.split_tracks(board, net, job)? {
            let layer = board.tracks[index].layer;
            let ends = [segment.a, segment.b].map(|end| graph.node(end, layer, segment.width / 2.0));
            graph.join(ends, Link::Track { index, segment }, segment.length());
        }
        graph.add_contacts(board, job)?;
        Ok(graph)
    }

    /// The net's tracks, cut wherever a pad, a via or the end of another track meets one between its ends.
    fn split_tracks(&self, board: &Board, net: usize, job: &Job) -> Result<Vec<(usize, Segment)>> {
        let tracks = || board.tracks.iter().enumerate().filter(|(_, track)| track.net == net);
        let mut ends = FxHashMap::<_, usize>::default();
        for (_, track) in tracks() {
            for end in [track.segment.a, track.segment.b] {
                *ends.entry((end.key(), track.layer)).or_default() += 1;
            }
        }
        let mut probes: Vec<(Capsule, LayerSet)> =
            board.vias.iter().filter(|via| via.net == net).map(|via| (via.copper(), via.layers())).collect();
        for (_, track) in tracks() {
            let loose = [track.segment.a, track.segment.b]
                .into_iter()
                .filter(|end| ends[&(end.key(), track.layer)] == 1);
            probes.extend(
                loose.map(|end| (Capsule::disc(end, track.segment.width / 2.0), LayerSet::only(track.layer))),
            );
        }
        let mut parts = Vec::new();
        for (index, track) in tracks() {
            job.poll()?;
            let segment = track.segment;
            let disc = |at: Point| Capsule::disc(at, segment.width / 2.0);
            let mut cuts = vec![0.0, 1.0];
            let mut cut_near = |centre: Point, touches: &dyn Fn(&Capsule) -> bool| {
                let share = segment.share_nearest_to(centre);
                if touches(&disc(segment.point_at(share)))
                    && !touches(&disc(segment.a))
                    && !touches(&disc(segment.b))
                {
                    cuts.push(share);
                }
            };
            let reach = Bounds::of([segment.a]).grown(segment.length() + segment.width);
            for (probe, layers) in &probes {
                if layers.contains(track.layer) && probe.bounds().meets(&reach) {
                    cut_near(probe.a, &|disc| probe.gap(disc) < 0.0);
                }
            }
            for pad in self.pads.iter().map(|&pad| &board.pads[pad]) {
                if pad.layers.contains(track.layer) {
                    cut_near(pad.centre, &|disc| pad.touches(disc));
                }
            }
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
            parts.extend(cuts.windows(2).map(|ends| (index, segment.part(ends[0], ends[1]))));
        }
        Ok(parts)
    }

    /// Joins each pad, via and loose end of a track to the nodes whose copper overlaps it.
    fn add_contacts(&mut self, board: &Board, job: &Job) -> Result<()> {
        let is_via = |&edge: &usize| matches!(self.edges[edge].link, Link::Via { .. });
        let is_end: Vec<_> =
            self.incident.iter().map(|edges| edges.len() < 2 || edges.iter().any(is_via)).collect();
        for (one, &is_end) in is_end.iter().enumerate() {
            let pad = self.pads.get(one).map(|&pad| &board.pads[pad]);
            if pad.is_none() && !is_end {
                continue;
            }
            job.poll()?;
            let own = self.nodes[one];
            let reach = pad.map_or_else(|| own.disc().bounds(), Pad::bounds);
            for other in (0..self.nodes.len()).filter(|&other| other != one) {
                let node = self.nodes[other];
                if reach.meets(&node.disc().bounds()) && self.touch(board, [one, other], [own, node]) {
                    self.join([one, other], Link::Contact, 1.0 + CONTACT_WEIGHT * own.at.distance(node.at));
                }
            }
        }
        Ok(())
    }

    /// Whether the copper of two nodes overlaps, with the radii given in `nodes`. A pad must come first.
    fn touch(&self, board: &Board, numbers: [usize; 2], nodes: [Node; 2]) -> bool {
        let ([pad, other_pad], [one, other]) =
            (numbers.map(|number| self.pads.get(number).map(|&pad| &board.pads[pad])), nodes);
        let Some(pad) = pad else {
            return one.layer == other.layer && one.at.distance(other.at) < one.radius + other.radius;
        };
        let shares_a_layer = match other_pad {
            Some(other) => pad.layers.0 & other.layers.0 != 0,
            None => other.layer.is_some_and(|layer| pad.layers.contains(layer)),
        };
        shares_a_layer && pad.touches(&other.disc())
    }

    fn node(&mut self, at: Point, layer: usize, radius: f64) -> usize {
        let number = *self.numbers.entry((at.key(), layer)).or_insert(self.nodes.len());
        if number == self.nodes.len() {
            self.nodes.push(Node { at, layer: Some(layer), radius });
            self.incident.push(Vec::new());
        }
        self.nodes[number].radius = self.nodes[number].radius.max(radius);
        number
    }

    fn join(&mut self, ends: [usize; 2], link: Link, weight: f64) {
        ends.iter().for_each(|&end| self.incident[end].push(self.edges.len()));
        self.edges.push(Edge { ends, link, weight });
    }

    /// The node at the other end of an edge.
    pub fn across(&self, edge: usize, node: usize) -> usize {
        self.edges[edge].ends[0] + self.edges[edge].ends[1] - node
    }

    /// The tree of shortest paths from `root`, by Dijkstra's algorithm.
    pub fn tree(&self, root: usize) -> Tree {
        let mut best = vec![None; self.nodes.len()];
        // The bits of floats that are not negative sort as the floats do.
        let mut queue = BinaryHeap::from([Reverse((0, root, None))]);
        while let Some(Reverse((bits, node, last))) = queue.pop() {
            if best[node].is_none() {
                let weight = f64::from_bits(bits);
                best[node] = Some((weight, last));
                queue.extend(self.incident[node].iter().map(|&edge| {
                    Reverse((
                        (weight + self.edges[edge].weight).to_bits(),
                        self.across(edge, node),
                        Some(edge),
                    ))
                }));
            }
        }
        Tree(best)
    }

    /// The edges from a tree's root to `node`, each with the node that it leaves.
    pub fn path(&self, tree: &Tree, mut node: usize) -> Vec<(usize, usize)> {
        let mut steps = Vec::new();
        while let Some((_, Some(edge))) = tree.0[node] {
            node = self.across(edge, node);
            steps.push((edge, node));
        }
        steps.reverse();
        steps
    }

    /// Whether all of the net's pads are joined.
    pub fn is_connected(&self) -> bool {
        self.pads.is_empty() || {
            let tree = self.tree(0);
            (0..self.pads.len()).all(|pad| tree.reaches(pad))
        }
    }

    /// The nodes of the two pads that a signal runs between: those given, or else the two furthest apart.
    pub fn ends(&self, pads: Option<[usize; 2]>) -> Option<[usize; 2]> {
        if let Some(pads) = pads {
            let [from, to] = pads.map(|pad| self.pads.iter().position(|&own| own == pad));
            return Some([from?, to?]);
        }
        // In a tree, the pad that is furthest from any pad is an end of the longest path.
        let furthest = |from: usize| {
            let tree = self.tree(from);
            let weight = |pad: &usize| tree.0[*pad].map_or(0.0, |(weight, _)| weight);
            (0..self.pads.len()).filter(|&pad| pad != from).max_by(|a, b| weight(a).total_cmp(&weight(b)))
        };
        let one = (self.pads.len() > 1).then(|| furthest(0))??;
        let other = furthest(one)?;
        Some([one.min(other), one.max(other)])
    }

    /// For each edge, whether it is needed to join the pads, given that `path` stays. The rest are dead ends
    /// and loops.
    pub fn live_edges(&self, board: &Board, path: &[(usize, usize)]) -> Vec<bool> {
        let root = path.first().map_or(0, |step| step.1);
        let tree = self.tree(root);
        let mut live = vec![false; self.edges.len()];
        let is_locked = |edge: &&Edge| match edge.link {
            Link::Track { index, .. } => board.tracks[index].locked,
            Link::Via { index, .. } => board.vias[index].locked,
            Link::Contact => false,
        };
        for node in (0..self.pads.len()).chain(self.edges.iter().filter(is_locked).flat_map(|edge| edge.ends))
        {
            self.path(&tree, node).into_iter().for_each(|(edge, _)| live[edge] = true);
        }
        for (live, edge) in live.iter_mut().zip(&self.edges) {
            *live |= is_locked(&edge);
        }
        self.keep_copper_of_contacts(board, &mut live);
        live
    }

    /// A live contact may be made by a track or a via that leads nowhere, such as a stub that bridges a gap. That is live
    /// too, since the net would be cut without it.
    fn keep_copper_of_contacts(&self, board: &Board, live: &mut [bool]) {
        let radius_of = |edge: usize| match self.edges[edge].link {
            Link::Track { segment, .. } => Some(segment.width / 2.0),
            Link::Via { index, .. } => Some(board.vias[index].diameter / 2.0),
            Link::Contact => None,
        };
        for (number, Edge { ends, link, .. }) in self.edges.iter().enumerate() {
            if !live[number] || !matches!(link, Link::Contact) {
                continue;
            }
            // Each end with only its live copper, if it has any.
            let remains = ends.map(|end| {
                let radii =
                    self.incident[end].iter().filter(|&&edge| live[edge]).filter_map(|&edge| radius_of(edge));
                let radius = if end < self.pads.len() { Some(0.0) } else { radii.reduce(f64::max) };
                radius.map(|radius| Node { radius, ..self.nodes[end] })
            });
            if matches!(remains, [Some(one), Some(other)] if self.touch(board, *ends, [one, other])) {
                continue;
            }
            for (&end, remains) in ends.iter().zip(remains) {
                let radius = self.nodes[end].radius;
                let widest = self.incident[end].iter().find(|&&edge| radius_of(edge) == Some(radius));
                if let Some(&edge) = widest.filter(|_| remains.is_none_or(|node| node.radius < radius)) {
                    live[edge] = true;
                }
            }
        }
    }
}
