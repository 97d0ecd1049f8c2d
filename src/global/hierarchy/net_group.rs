//! A run of nets that one thread looks after, with their routes at the present level.

use std::ops::Range;

use super::cut::Cutter;
use super::pass::Pass;
use super::piece::{Batch, Piece, RUNG};
use super::usage_map::UsageMap;
use crate::error::Result;
use crate::global::plane::{Edge, Pin};
use crate::global::projection::{PinnedNet, Projection};
use crate::global::topology::{self, Topology};
use crate::job::Job;
use crate::memory::{self, TryPush};

const POLL_INTERVAL: usize = 1024;

/// Some of a net's pins, which are routed as a net of their own.
pub(super) struct Subnet {
    /// Its net in the group.
    net: u32,
    pins: Range<u32>,
    /// Its part of `NetGroup::edges`: one edge for each boundary that it crosses.
    edges: Range<usize>,
    /// The half-perimeter of its pins.
    span: u32,
}

pub(super) struct NetGroup<'a> {
    nets: &'a [PinnedNet],
    subnets: Vec<Subnet>,
    pins: Vec<Pin>,
    edges: Vec<Edge>,
    /// The subnets that a pass has cut up: each one's index, and how much of `kept` and `strips_of_pieces` is its own.
    opened: Vec<(usize, usize, usize)>,
    cutter: Cutter,
}

impl<'a> NetGroup<'a> {
    /// Splits each net at the pins through which its Steiner tree passes. Left whole, a net would have to join all its
    /// pins in a supercell within that supercell, however close they were to pins outside.
    pub fn new(projection: &Projection, nets: &'a [PinnedNet], job: &Job) -> Result<Self> {
        let (subnets, pins) = (memory::with_capacity(nets.len())?, Vec::new());
        let (edges, opened) = Default::default();
        let mut group = Self { nets, subnets, pins, edges, opened, cutter: Cutter::default() };
        // A grid that is one strip has no supercell that could force a detour.
        let is_one_strip = projection.extent.width.min(projection.extent.height) <= 2;
        let (mut topology, mut members) = (Topology::default(), Vec::new());
        for (net, pins) in (0..).zip(nets.iter().map(|net| projection.pins_of(net))) {
            if is_one_strip || !(4..=topology::MAX_PINS).contains(&pins.len()) {
                group.add(net, pins.iter().copied())?;
                continue;
            }
            job.poll()?;
            let nodes = topology.grow(pins.iter().map(|pin| pin.tile));
            members.clear();
            for (index, node) in (0..).zip(nodes).skip(1) {
                let ends = [index, node.parent].into_iter().filter(|&end| usize::from(end) < pins.len());
                members.extend(ends.map(|pin| (node.component, pin)));
            }
            members.sort_unstable();
            for component in members.chunk_by(|a, b| a.0 == b.0) {
                group.add(net, component.iter().map(|&(_, pin)| pins[usize::from(pin)]))?;
            }
        }
        Ok(group)
    }

    fn add(&mut self, net: u32, pins: impl ExactSizeIterator<Item = Pin>) -> Result<()> {
        let start = self.pins.len();
        self.pins.try_reserve(pins.len())?;
        self.pins.extend(pins);
        let own = &self.pins[start..];
        let (low, high) = own
            .iter()
            .fold((u16::MAX, 0), |(low, high), Pin { tile, .. }| (tile.y.min(low), tile.y.max(high)));
        let span = u32::from(own[own.len() - 1].tile.x - own[0].tile.x) + u32::from(high - low);
        self.subnets.try_push(Subnet { net, pins: start as u32..self.pins.len() as u32, edges: 0..0, span })
    }

    /// Cuts subnets into pieces for the strips: all of them if the pass bisects, and otherwise those that
    /// cross a crowded boundary or may be shortened.
    pub fn open(&mut self, pass: &Pass, usage_map: &UsageMap, job: &Job) -> Result<()> {
        self.opened.clear();
        self.cutter.begin(pass, usage_map.limits_vias(), usage_map.projection.nets.len())?;
        for (index, subnet) in self.subnets.iter().enumerate() {
            if index % POLL_INTERVAL == 0 {
                job.poll()?;
            }
            let pins = &self.pins[subnet.pins.start as usize..subnet.pins.end as usize];
            let edges = &self.edges[subnet.edges.clone()];
            let wanted = if edges.is_empty() {
                let place = |pin: &Pin| pass.place_of[usize::from(pass.position(pin.tile).1)];
                pins[1..].iter().any(|pin| place(pin) != place(&pins[0]))
            } else {
                pass.bisects
                    || usage_map.limits_vias()
                    || edges.len() > subnet.span as usize
                    || edges.iter().any(|&edge| usage_map.usage_of(edge).crowded)
            };
            if wanted {
                self.cutter.cut(pass, &self.nets[subnet.net as usize], pins, edges)?;
                self.opened.try_push((index, self.cutter.kept.len(), self.cutter.strips_of_pieces.len()))?;
            }
        }
        Ok(())
    }

    /// Its pieces, by strip.
    pub fn batches(&mut self) -> &mut [Batch] {
        &mut self.cutter.batches
    }

    /// Puts the solved pieces together again.
    pub fn close(&mut self, pass: &Pass, job: &Job) -> Result<()> {
        let Cutter { kept, strips_of_pieces, batches, .. } = &mut self.cutter;
        if pass.bisects {
            self.edges.clear();
        }
        let mut pieces = memory::collected(batches.iter_mut().map(Batch::pieces))?;
        let (mut first_kept, mut first_piece) = (0, 0);
        for (count, &(index, end_kept, end_piece)) in self.opened.iter().enumerate() {
            if count % POLL_INTERVAL == 0 {
                job.poll()?;
            }
            let (start, edges, place) = (self.edges.len(), &mut self.edges, &mut self.subnets[index].edges);
            edges.try_reserve(end_kept - first_kept)?;
            edges.extend_from_slice(&kept[first_kept..end_kept]);
            for strip in strips_of_pieces[first_piece..end_piece].iter().map(|&strip| usize::from(strip)) {
                if let Some(piece) = pieces[strip].next() {
                    add_edges(edges, &piece, pass, pass.strips[strip])?;
                }
            }
            (first_kept, first_piece) = (end_kept, end_piece);
            if pass.bisects || edges.len() - start > place.len() {
                *place = start..edges.len();
            } else {
                place.end = place.start + edges.len() - start;
                edges.copy_within(start.., place.start);
                edges.truncate(start);
            }
        }
        Ok(())
    }

    /// Each net's edges.
    pub fn routes(&self) -> Result<Vec<Vec<Edge>>> {
        let mut routes = memory::with_capacity(self.nets.len())?;
        for subnets in self.subnets.chunk_by(|a, b| a.net == b.net) {
            let mut route = memory::with_capacity(subnets.iter().map(|subnet| subnet.edges.len()).sum())?;
            subnets.iter().for_each(|subnet| route.extend_from_slice(&self.edges[subnet.edges.clone()]));
            routes.push(route);
        }
        Ok(routes)
    }
}

/// Writing every edge and keeping some is faster than branching on which.
#[inline]
fn add_edges(edges: &mut Vec<Edge>, piece: &Piece, pass: &Pass, strip: [u16; 3]) -> Result<()> {
    edges.try_reserve(3 * piece.columns.len())?;
    for (at, column) in (usize::from(piece.header.start)..).zip(&*piece.columns) {
        let (mut taken, mut count) = ([pass.edge(strip, at, 0); 3], 0);
        for wire in 0..=RUNG {
            taken[count] = pass.edge(strip, at, wire);
            count += usize::from(column.wires >> wire & 1);
        }
        edges.extend_from_slice(&taken);
        edges.truncate(edges.len() - 3 + count);
    }
    Ok(())
}
