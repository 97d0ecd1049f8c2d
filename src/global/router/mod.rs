//! The main router, which gives every net a tree with little overflow and at low cost. It has four stages: first
//! routes, negotiation, long detours and refinement. It runs on either congestion map, and its cost is that of
//! [`cost`](super::cost).
//!
//! Each stage is a sequence of passes over a list of nets. In a pass, threads search a batch of nets against the one
//! shared map, and the trees that they propose are then committed in a fixed order. A tree that is to replace another
//! is first costed again, unless capacity is no constraint. So the nets of a batch may overlap, which keeps all threads
//! busy on a small grid too, and the result is the same for any number of threads. A pass takes time linear in the size
//! of the trees that it searches.

mod detour;
mod negotiate;
mod pass;
mod refine;
mod schedule;

use super::congestion::CongestionMap;
use super::connectivity::Connectivity;
use super::cost::{CostModel, Penalty};
use super::plane::{Edge, Extent};
use super::projection::nets::Nets;
use super::strategy::Strategy;
use super::tree::{Forest, NetId, Tree, TreeList};
use crate::error::Result;
use crate::grid::Grid;
use crate::grid::tile_box::TileBox;
use crate::job::Job;
use crate::memory;
use crate::prefetch::prefetch;
use pass::{Task, Worker};
pub(super) use schedule::Schedule;

/// So many consecutive nets share a bounding box, so that the search for nets on overflow can skip them all at once.
const NETS_PER_GROUP: usize = 64;

/// What stays the same throughout a routing.
#[derive(Clone, Copy)]
pub(super) struct Context<'a, 'j> {
    pub grid: &'a Grid,
    pub model: &'a CostModel,
    pub nets: &'a Nets,
    pub connectivity: &'a Connectivity,
    pub strategy: &'a Strategy,
    pub job: &'a Job<'j>,
}

impl Context<'_, '_> {
    fn extent(&self) -> Extent {
        Extent { width: self.grid.graph().width, height: self.grid.graph().height }
    }
}

/// The nets' trees, with what tells where they lie.
pub(super) struct Routes {
    forest: Forest,
    boxes: Vec<TileBox>,
    /// For each group of nets, a box around all the trees that they have ever had.
    group_boxes: Vec<TileBox>,
    /// Whether each net still has a first route that was refined as it was built.
    is_refined: Vec<bool>,
    checkpoint: Option<Checkpoint>,
}

/// The trees that have been replaced since the best routing so far.
struct Checkpoint {
    is_saved: Vec<bool>,
    trees: TreeList,
}

impl Routes {
    pub fn new(nets: usize) -> Result<Self> {
        Ok(Self {
            forest: Forest::new(nets)?,
            boxes: memory::filled(TileBox::EMPTY, nets)?,
            group_boxes: memory::filled(TileBox::EMPTY, nets.div_ceil(NETS_PER_GROUP))?,
            is_refined: memory::zeroed(nets)?,
            checkpoint: None,
        })
    }

    pub fn into_forest(self) -> Forest {
        self.forest
    }

    /// Starts to load what `set` will change.
    #[inline]
    fn prefetch(&self, net: NetId) {
        prefetch(self.boxes.get(net.index()));
        prefetch(self.forest.tree(net).0.first());
    }

    /// Replaces a net's tree. The congestion map is the caller's business.
    #[inline]
    fn set(&mut self, net: NetId, tree: Tree) -> Result<()> {
        if let Some(Checkpoint { is_saved, trees }) = &mut self.checkpoint
            && !std::mem::replace(&mut is_saved[net.index()], true)
        {
            trees.push(net, self.forest.tree(net))?;
        }
        let (tiles, group) = (tree.bounding_box(), &mut self.group_boxes[net.index() / NETS_PER_GROUP]);
        (self.boxes[net.index()], *group) = (tiles, group.union(tiles));
        self.is_refined[net.index()] = false;
        self.forest.set(net, tree)
    }
}

/// What the threads of a pass share.
struct State<M> {
    map: M,
    routes: Routes,
    /// How many nets the last pass has searched, and by how much it has lowered their cost.
    searched: usize,
    gain: f64,
    /// The nets for which the last pass of negotiation has found nothing cheaper.
    unmoved: Vec<NetId>,
}

pub(super) struct Router<'a, 'j, M: CongestionMap> {
    context: Context<'a, 'j>,
    schedule: Schedule,
    state: State<M>,
    /// One for each thread.
    workers: Vec<Worker<M>>,
    random: fastrand::Rng,
    /// Iterations of rip-up and reroute so far.
    pub iterations: u32,
}

impl<'a, 'j, M: CongestionMap> Router<'a, 'j, M> {
    /// `map` must count none of `routes`.
    pub fn new(context: Context<'a, 'j>, schedule: Schedule, map: M, routes: Routes) -> Result<Self> {
        Ok(Self {
            context,
            schedule,
            state: State { map, routes, searched: 0, gain: 0.0, unmoved: Vec::new() },
            workers: memory::collected((0..context.job.threads()).map(|_| Worker::default()))?,
            random: fastrand::Rng::with_seed(context.strategy.seed),
            iterations: 0,
        })
    }

    pub fn map_mut(&mut self) -> &mut M {
        &mut self.state.map
    }

    pub fn into_parts(self) -> (M, Routes) {
        (self.state.map, self.state.routes)
    }

    /// The overflow of all links, in tracks.
    pub fn overflow(&self) -> u64 {
        let mut total = 0;
        let map = &self.state.map;
        map.usage().for_each_overflow(|link, excess| total += u64::from(excess.div_ceil(map.pitch_of(link))));
        total
    }

    /// Takes another method's routes, which are in the order of the nets. One that misses a pin or crosses a blocked
    /// edge is left out.
    pub fn adopt(&mut self, edges: &[Vec<Edge>]) -> Result<()> {
        self.state.map.update_costs(|_| (), self.schedule.first_penalty);
        self.run(&memory::collected(self.context.nets.ids())?, Task::Adopt(edges))
    }

    /// Gives a tree to each net that has none, unless blocked links wall it in.
    pub fn build(&mut self) -> Result<()> {
        let forest = &self.state.routes.forest;
        let nets = memory::collected(self.context.nets.ids().filter(|&net| forest.tree(net).is_empty()))?;
        self.state.map.update_costs(|_| (), self.schedule.first_penalty);
        // Any other cost makes refinement search every tree anyway.
        let model = self.context.model;
        let counts_only_length =
            model.limits_overflow && !model.has_congestion_term() && model.is_even_within_layers;
        let refines_junctions = self.schedule.refines_junctions && counts_only_length;
        self.run(&nets, Task::Build { search: self.schedule.first_search, refines_junctions })
    }

    /// Assigns layers to the trees that the 2D projection has left, and commits them. A net whose tree cannot be given
    /// layers is left without one, for `build` to route.
    pub fn take_over_trees(&mut self) -> Result<()> {
        const KEYS_PER_TASK: usize = 4096;
        /// A net's length per terminal is measured in these parts of a tile, up to a limit whose cube fits 64 bits.
        const PARTS: u64 = 16;
        const MAX_STRETCH: u64 = 1 << 20;
        let (Context { nets, job, .. }, forest) = (self.context, &self.state.routes.forest);
        // Nets choose their layers in this order: high priority, few usable layers, wide before narrow, and then the
        // least length per terminal. Such nets save the most vias for each track that they take of a low layer.
        let key_of = |id: NetId| {
            let (net, tree) = (&nets[id], forest.tree(id));
            let stretch = (PARTS * u64::from(tree.length()) / u64::from(net.terminal_count)).min(MAX_STRETCH);
            // There are three classes for each doubling. Within a class, neighbours on the chip follow one another.
            let class = stretch.pow(3).checked_ilog2().unwrap_or(0) << 18
                | tree.0.first().map_or(0, |root| root.tile.cache_block());
            let freedom = net.layers.count_ones() << 1 | u32::from(!net.is_wide);
            (!net.priority, freedom << 24 | class, id.0)
        };
        let mut keys = memory::filled((0, 0, 0), nets.len())?;
        job.each(keys.chunks_mut(KEYS_PER_TASK).enumerate(), |(task, keys)| {
            keys.iter_mut()
                .zip((task * KEYS_PER_TASK) as u32..)
                .for_each(|(key, net)| *key = key_of(NetId(net)));
            Ok(())
        })?;
        job.sort_in_parallel(&mut keys, Ord::cmp)?;
        let order = memory::collected(keys.into_iter().map(|(.., net)| NetId(net)))?;
        self.state.map.update_costs(|_| (), Penalty::PROHIBITIVE);
        self.run(&order, Task::TakeOver)
    }
}
