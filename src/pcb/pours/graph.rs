//! The copper of one poured net as a graph.
//!
//! Its nodes are the cells of each poured layer, then the parts of the net's pads, tracks and vias, and then four
//! spokes for each thermal relief. They have the same numbers on the given board and on the routed one, so the two
//! graphs can be compared node by node.

use std::ops::Range;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;

use super::fill::{Fill, Spoke, State};
use crate::disjoint_sets::DisjointSets;
use crate::error::Result;
use crate::geometry::{Bounds, Capsule, MM};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::pcb::board::{Board, PadConnection, Pour};
use crate::pcb::lattice::Lattice;
use crate::pcb::obstacles::{Item, Kind, Obstacle};

/// The raster's step in nanometres. It must be well under a clearance plus a pour's least width, and a finer one only
/// takes longer.
const STEP: f64 = 0.08 * MM;
/// The most cells on one layer, which cover about 110 × 110 mm. Larger pours get a coarser raster.
const MAX_CELLS: f64 = 2e6;

/// What is the same for a net's graph on both boards.
pub(super) struct PouredNet<'a> {
    pub board: &'a Board,
    pub lattice: Lattice,
    pub pours: Vec<&'a Pour>,
    /// The layers that have cells.
    pub layers: Vec<usize>,
    pub parts: Vec<&'a Obstacle>,
    /// The node of one part of each pad.
    pub pad_nodes: FxHashMap<usize, usize>,
    /// The pour and the pad of each thermal relief.
    pub reliefs: Vec<(&'a Pour, usize)>,
    /// The pairs of parts that touch.
    contacts: Vec<[u32; 2]>,
}

impl<'a> PouredNet<'a> {
    pub fn new(board: &'a Board, net: usize, obstacles: &'a [Obstacle], job: &Job) -> Result<Self> {
        let pours = memory::collected(board.pours.iter().filter(|pour| pour.net == net))?;
        let bounds = pours.iter().fold(Bounds::EMPTY, |all, pour| all.union(pour.outline.bounds()));
        let step = STEP.max((bounds.area() / MAX_CELLS).sqrt());
        let lattice = Lattice::new(bounds.grown(2.0 * step), bounds.min, step);
        let layers: Vec<_> =
            (0..board.layers.len()).filter(|&layer| pours.iter().any(|pour| pour.layer == layer)).collect();
        // Two graphs and their components are alive at once, with one search.
        job.require_memory(32 * lattice.area() * layers.len(), "checking the pours")?;
        let parts =
            memory::collected(obstacles.iter().filter(|part| part.net == net && part.kind == Kind::Copper))?;
        let (mut pad_nodes, mut reliefs) = (FxHashMap::default(), Vec::new());
        pad_nodes.try_reserve(parts.len())?;
        for (part, node) in parts.iter().zip(lattice.area() * layers.len()..) {
            let Item::Pad(pad) = part.item else { continue };
            let has_relief = |pour: &&&Pour| {
                part.layers.contains(pour.layer)
                    && pour.connection_of(&board.pads[pad]) == PadConnection::Thermal
            };
            if pad_nodes.insert(pad, node).is_none() {
                pours.iter().filter(has_relief).try_for_each(|&pour| reliefs.try_push((pour, pad)))?;
            }
        }
        let mut net = Self { board, lattice, pours, layers, parts, pad_nodes, reliefs, contacts: Vec::new() };
        net.contacts = net.find_contacts(job)?;
        Ok(net)
    }

    pub fn part_nodes(&self) -> Range<usize> {
        let cells = self.lattice.area() * self.layers.len();
        cells..cells + self.parts.len()
    }

    /// The node of a pour's first cell.
    pub fn first_cell(&self, pour: &Pour) -> usize {
        self.lattice.area() * self.layers.partition_point(|&layer| layer < pour.layer)
    }

    fn find_contacts(&self, job: &Job) -> Result<Vec<[u32; 2]>> {
        // The edges of a pad stand for all of it.
        let extent = |part: &Obstacle| match part.item {
            Item::Pad(pad) => self.board.pads[pad].bounds().envelope(),
            _ => part.capsule.bounds().envelope(),
        };
        let holds = |pad: &Obstacle, other: &Obstacle| matches!(pad.item, Item::Pad(pad) if self.board.pads[pad].touches(&other.capsule));
        let boxes = self
            .parts
            .iter()
            .zip(0..)
            .map(|(part, index)| GeomWithData::new(Rectangle::from(extent(part)), index));
        memory::check_headroom(4 * size_of::<Obstacle>() * self.parts.len(), "checking the pours")?;
        let (tree, mut contacts) = (RTree::bulk_load(boxes.collect()), Vec::new());
        let node = |index: usize| (self.part_nodes().start + index) as u32;
        for (index, part) in self.parts.iter().enumerate() {
            job.poll_at(index)?;
            if index > 0 && self.parts[index - 1].item == part.item {
                contacts.try_push([node(index - 1), node(index)])?;
            }
            for near in tree.locate_in_envelope_intersecting(extent(part)).filter(|near| near.data < index) {
                let other = self.parts[near.data];
                if other.item != part.item
                    && other.layers.0 & part.layers.0 != 0
                    && (other.capsule.gap(&part.capsule) < 0.0 || holds(part, other) || holds(other, part))
                {
                    contacts.try_push([node(near.data), node(index)])?;
                }
            }
        }
        Ok(contacts)
    }
}

/// A net's copper among the obstacles of one board.
pub(super) struct Graph {
    pub states: Vec<State>,
    /// Four for each of the net's thermal reliefs.
    pub spokes: Vec<Option<Spoke>>,
    /// The edges other than those between neighbouring cells.
    pub links: Vec<[u32; 2]>,
}

impl Graph {
    pub fn new(net: &PouredNet, obstacles: &[Obstacle], hole_clearance: f64, job: &Job) -> Result<Self> {
        let mut graph = Self {
            states: memory::filled(State::Bare, net.part_nodes().end + 4 * net.reliefs.len())?,
            spokes: memory::filled(None, 4 * net.reliefs.len())?,
            links: memory::copied(&net.contacts)?,
        };
        graph.states[net.part_nodes()].fill(State::Poured);
        for pour in &net.pours {
            job.poll()?;
            let fill = Fill::new(net.board, pour, obstacles, hole_clearance)?;
            let raster = fill.raster(net.lattice, job)?;
            graph.link_parts(net, pour, &raster, job)?;
            graph.link_spokes(net, pour, &fill, job)?;
            let cells = graph.states[net.first_cell(pour)..].iter_mut();
            cells.zip(raster).for_each(|(known, state)| *known = state.max(*known));
        }
        Ok(graph)
    }

    /// Joins tracks, vias and solidly connected pads to the cells whose copper reaches them.
    fn link_parts(&mut self, net: &PouredNet, pour: &Pour, raster: &[State], job: &Job) -> Result<()> {
        let is_solid = |part: &Obstacle| match part.item {
            Item::Pad(pad) => pour.connection_of(&net.board.pads[pad]) == PadConnection::Solid,
            _ => true,
        };
        for (part, node) in net.parts.iter().zip(net.part_nodes()) {
            job.poll_at(node)?;
            if !part.layers.contains(pour.layer) || !is_solid(part) {
                continue;
            }
            let reach = part.capsule.grown((pour.min_width / 2.0).max(net.lattice.step));
            // Of the cells in a row that touch one another, the first stands for all.
            let mut last = None;
            for (site, _, distance) in net.lattice.sites_in(reach) {
                let least = if distance < reach.radius - net.lattice.step / 2.0 {
                    State::Marginal
                } else {
                    State::Poured
                };
                if raster[site] >= least && last.replace(site).is_none_or(|last| last + 1 != site) {
                    self.links.try_push([node as u32, (net.first_cell(pour) + site) as u32])?;
                }
            }
        }
        Ok(())
    }

    fn link_spokes(&mut self, net: &PouredNet, pour: &Pour, fill: &Fill, job: &Job) -> Result<()> {
        for (relief, &(_, pad)) in
            net.reliefs.iter().enumerate().filter(|(_, relief)| std::ptr::eq(relief.0, pour))
        {
            job.poll_at(relief)?;
            for (spoke, number) in fill.spokes(pad)?.into_iter().zip(4 * relief..) {
                let Some(Spoke { line: [_, end], other_pad }) = spoke else { continue };
                let node = net.part_nodes().end + number;
                (self.spokes[number], self.states[node]) = (spoke, State::Poured);
                let cell = net.first_cell(pour) + net.lattice.nearest_site(end);
                for other in [net.pad_nodes[&pad], other_pad.map_or(cell, |pad| net.pad_nodes[&pad])] {
                    self.links.try_push([node as u32, other as u32])?;
                }
            }
        }
        Ok(())
    }

    /// The pieces into which the copper falls.
    pub fn components(&self, net: &PouredNet, job: &Job) -> Result<DisjointSets> {
        let (mut sets, columns) = (DisjointSets::new(self.states.len())?, net.lattice.columns);
        let is_copper = |node: usize| self.states[node] != State::Bare;
        // The outermost cells are bare, so no edge leads from one row or layer into the next.
        for cell in (columns + 1..net.part_nodes().start).filter(|&cell| is_copper(cell)) {
            job.poll_at(cell)?;
            if is_copper(cell - 1) {
                sets.join(cell - 1, cell);
            }
            if is_copper(cell - columns) && !(is_copper(cell - 1) && is_copper(cell - 1 - columns)) {
                sets.join(cell - columns, cell);
            }
        }
        for [one, other] in self.links.iter().map(|link| link.map(|node| node as usize)) {
            if is_copper(one) && is_copper(other) {
                sets.join(one, other);
            }
        }
        Ok(sets)
    }

    /// How many connections a thermal relief has, as KiCad counts them: its spokes, and the tracks that lead from its
    /// pad into the pour.
    pub fn connections(&self, net: &PouredNet, relief: usize) -> usize {
        let (pour, pad) = net.reliefs[relief];
        let leads_out = |from, to| {
            self.states[net.first_cell(pour) + net.lattice.nearest_site(to)] != State::Bare
                && net.board.pads[pad].touches(&Capsule::disc(from, 1.0))
        };
        let tracks = net.parts.iter().filter(|part| {
            let Capsule { a, b, .. } = part.capsule;
            matches!(part.item, Item::Track(_))
                && part.layers.contains(pour.layer)
                && (leads_out(a, b) || leads_out(b, a))
        });
        self.spokes_of(relief).count() + tracks.count()
    }

    pub fn spokes_of(&self, relief: usize) -> impl Iterator<Item = &Spoke> {
        self.spokes[4 * relief..][..4].iter().flatten()
    }
}
