//! The nets to be routed, as flat lists of terminals, in an order that does not depend on how they were added.

use std::cmp::Reverse;
use std::ops::{Index, Range};

use super::pins::{TerminalBuilder, layer_range_of, pitches, tracks_of};
use super::subnets;
use crate::error::{Error, Result};
use crate::global::plane::{AccessPoint, LayerSet, Tile, bounding_box, each_layer};
use crate::global::tree::NetId;
use crate::grid::{Axis, Grid, Net};
use crate::job::Job;
use crate::memory::{self, TryPush};

/// How many nets a thread prepares at a time.
const NETS_PER_TASK: usize = 2048;

/// A net of the grid, or a subnet of one that has pre-wire or feed-throughs.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlanarNet {
    /// The index of its net in the grid.
    pub index: u32,
    /// Its part of `Nets::points`.
    points: Range<u32>,
    pub terminal_count: u32,
    /// The tracks that it takes on a horizontal and on a vertical edge of the projection.
    pub tracks: [u16; 2],
    pub priority: i32,
    /// The layers on which its wires may run.
    pub layers: LayerSet,
    /// Whether it takes more than one track of some layer.
    pub is_wide: bool,
    pub has_length_bounds: bool,
    pub is_subnet: bool,
}

/// Higher priority comes first, then smaller boxes.
pub(crate) struct Nets {
    list: Vec<PlanarNet>,
    points: Vec<AccessPoint>,
    /// The grid's indices of the nets that need no wire, since they have no pins or are joined already.
    pub joined: Vec<u32>,
    /// The layers on which some net's horizontal wires may run, and those for vertical wires.
    pub layers: [LayerSet; 2],
    /// What one track takes of each layer's capacity.
    pub pitches: Vec<u64>,
}

/// What one task has prepared.
#[derive(Default)]
struct Draft {
    nets: Vec<PlanarNet>,
    keys: Vec<Key>,
    points: Vec<AccessPoint>,
    joined: Vec<u32>,
    layers: LayerSet,
}

#[derive(Clone, Copy)]
struct Key {
    priority: Reverse<i32>,
    geometry: u64,
    /// Many nets have the same pins. This orders them without a look at the grid, which would miss the cache.
    name_hash: u32,
    /// The net's draft, and its place there.
    source: [u32; 2],
    point_count: u32,
}

impl Nets {
    /// The grid's nets at `indices`.
    pub fn new(grid: &Grid, indices: &[u32], job: &Job) -> Result<Self> {
        let graph = grid.graph();
        let tasks = memory::collected(indices.chunks(NETS_PER_TASK))?;
        let narrowest = job.map(tasks.len(), || Ok(()), |(), task| Ok(pitches(grid, tasks[task])))?;
        let lesser =
            |one: Vec<u64>, other: Vec<u64>| one.into_iter().zip(other).map(|(a, b)| a.min(b)).collect();
        let pitches = narrowest.into_iter().fold(pitches(grid, &[]), lesser);

        let layers_where = |test: &dyn Fn(u8) -> bool| {
            (0..graph.layer_count()).map(|layer| LayerSet::from(test(layer)) << layer).sum()
        };
        let open: [LayerSet; 2] = Axis::PLANAR.map(|axis| {
            layers_where(&|layer| {
                graph.layers[usize::from(layer)].runs(axis) && !graph.blocked.is_all(layer, axis, true)
            })
        });
        let obstructed_vias = layers_where(&|layer| !graph.blocked.is_all(layer, Axis::Via, false));
        let drafts = job.map(
            tasks.len(),
            || Ok(TerminalBuilder::new(graph, obstructed_vias)),
            |builder, task| {
                let mut draft = Draft::default();
                draft.nets.try_reserve(tasks[task].len())?;
                draft.keys.try_reserve(tasks[task].len())?;
                for &index in tasks[task] {
                    draft.add(grid, index, (open[0] | open[1], &pitches), builder, job)?;
                }
                draft.keys.iter_mut().for_each(|key| key.source[0] = task as u32);
                Ok(draft)
            },
        )?;

        let used = drafts.iter().fold(0, |used, draft| used | draft.layers);
        let joined = memory::collected(drafts.iter().flat_map(|draft| draft.joined.iter().copied()))?;
        let (list, points) = in_routing_order(grid, drafts, job)?;
        Ok(Self { list, points, joined, layers: open.map(|open| open & used), pitches })
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, PlanarNet> {
        self.list.iter()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NetId> + ExactSizeIterator + use<> {
        (0..self.list.len() as u32).map(NetId)
    }

    pub fn point_count(&self) -> usize {
        self.points.len()
    }

    /// Frees the access points. `points_of` may not be called after this.
    pub fn forget_points(&mut self) {
        self.points = Vec::new();
    }

    /// The access points of its terminals, of which there is at least one.
    #[inline]
    pub fn points_of(&self, net: &PlanarNet) -> &[AccessPoint] {
        &self.points[net.points.start as usize..net.points.end as usize]
    }
}

impl Index<NetId> for Nets {
    type Output = PlanarNet;

    #[inline]
    fn index(&self, net: NetId) -> &PlanarNet {
        &self.list[net.index()]
    }
}

impl Draft {
    fn add(
        &mut self,
        grid: &Grid,
        index: u32,
        (open_layers, pitches): (LayerSet, &[u64]),
        builder: &mut TerminalBuilder,
        job: &Job,
    ) -> Result<()> {
        let (graph, net) = (grid.graph(), &grid.nets()[index as usize]);
        let layers = layer_range_of(net, graph) & open_layers;
        let is_wide = (net.width > 0 || !net.rules().layer_widths.is_empty())
            && each_layer(layers)
                .any(|layer| net.demand(graph, layer, Axis::X) != pitches[usize::from(layer)]);
        let template = PlanarNet {
            index,
            tracks: if is_wide { tracks_of(net, graph, pitches) } else { [1; 2] },
            priority: net.rules().priority,
            layers,
            is_wide,
            has_length_bounds: net.rules().length != (0..=u32::MAX) && !net.has_supernodes(),
            is_subnet: net.has_supernodes(),
            ..PlanarNet::default()
        };
        self.layers |= layers;
        let (before, name_hash) =
            (self.nets.len(), (hash_of(net.name().bytes().map(u64::from)) >> 32) as u32);
        if net.has_supernodes() {
            for pins in subnets::split(net, job)? {
                let start = self.points.len();
                let count = builder.append(pins.iter().map(Vec::as_slice), layers, &mut self.points)?;
                self.push(&template, name_hash, start, count)?;
            }
        } else if net.terminals().next().is_some() {
            let start = self.points.len();
            let count = builder.append(net.terminals(), layers, &mut self.points)?;
            self.push(&template, name_hash, start, count)?;
        }
        if self.nets.len() == before { self.joined.try_push(index) } else { Ok(()) }
    }

    /// Adds a net whose access points begin at `start`.
    fn push(
        &mut self,
        template: &PlanarNet,
        name_hash: u32,
        start: usize,
        terminal_count: u32,
    ) -> Result<()> {
        let points = start as u32..checked_point_count(self.points.len())?;
        self.keys.try_push(Key {
            priority: Reverse(template.priority),
            geometry: geometry_key(&self.points[start..]),
            name_hash,
            source: [0, self.nets.len() as u32],
            point_count: points.len() as u32,
        })?;
        self.nets.try_push(PlanarNet { points, terminal_count, ..*template })
    }
}

fn checked_point_count(count: usize) -> Result<u32> {
    count.try_into().map_err(|_| Error::too_large("the nets have over 2^32 pins"))
}

/// Small nets come first, since they have the fewest ways to go. Those of about one size go by cache block, for the
/// sake of the cache, and then by a hash of their pins, so that neighbours in the order seldom meet.
fn geometry_key(points: &[AccessPoint]) -> u64 {
    let tiles = bounding_box(points.iter().map(|point| point.tile));
    let size_class =
        u64::from(u64::from(tiles.half_perimeter()).pow(2).checked_ilog2().map_or(0, |class| class + 1));
    let cache_block = Tile { x: tiles.low[0], y: tiles.low[1] }.cache_block();
    let hash = hash_of(points.iter().map(|point| u64::from(point.tile.x) << 16 | u64::from(point.tile.y)));
    size_class << 58 | u64::from(cache_block) << 40 | hash >> 24
}

/// The routes depend on this hash, so it must be the same on every machine. Its high bits are the best mixed.
fn hash_of(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0, |hash, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// Sorts the drafts' nets, and copies them and their access points into that order.
fn in_routing_order(
    grid: &Grid,
    mut drafts: Vec<Draft>,
    job: &Job,
) -> Result<(Vec<PlanarNet>, Vec<AccessPoint>)> {
    let mut keys = memory::with_capacity(drafts.iter().map(|draft| draft.keys.len()).sum())?;
    drafts.iter_mut().for_each(|draft| keys.extend(std::mem::take(&mut draft.keys)));
    let source_of = |key: &Key| {
        let draft = &drafts[key.source[0] as usize];
        let net = &draft.nets[key.source[1] as usize];
        (net, &draft.points[net.points.start as usize..net.points.end as usize])
    };
    let tie_break = |key: &Key| {
        let (net, points) = source_of(key);
        (points, Net::name(&grid.nets()[net.index as usize]))
    };
    job.sort_in_parallel(&mut keys, |one, other| {
        let rank = |key: &Key| (key.priority, key.geometry, key.name_hash);
        rank(one).cmp(&rank(other)).then_with(|| tie_break(one).cmp(&tie_break(other)))
    })?;

    let point_count = checked_point_count(drafts.iter().map(|draft| draft.points.len()).sum())?;
    let mut list = memory::filled(PlanarNet::default(), keys.len())?;
    let mut points = memory::filled(AccessPoint::default(), point_count as usize)?;
    let (mut tasks, mut rest, mut start) = (Vec::new(), &mut points[..], 0);
    for (keys, list) in keys.chunks(NETS_PER_TASK).zip(list.chunks_mut(NETS_PER_TASK)) {
        let (count, own) = (keys.iter().map(|key| key.point_count).sum::<u32>(), std::mem::take(&mut rest));
        let (own, after) = own.split_at_mut(count as usize);
        tasks.try_push((keys, list, own, start))?;
        (rest, start) = (after, start + count);
    }
    job.each(tasks.into_iter(), |(keys, list, points, first)| {
        let mut filled = 0;
        for (key, slot) in keys.iter().zip(list) {
            let (net, own) = source_of(key);
            points[filled as usize..][..own.len()].copy_from_slice(own);
            *slot = PlanarNet { points: first + filled..first + filled + key.point_count, ..*net };
            filled += key.point_count;
        }
        Ok(())
    })?;
    Ok((list, points))
}
