//! One pass over a list of nets: what a thread proposes for each, and which proposals are committed.

use std::ops::Range;

use wide::i16x8;

use super::{Context, Router, Schedule, State};
use crate::error::Result;
use crate::global::congestion::CongestionMap;
use crate::global::cost::STEP;
use crate::global::kernel::{LANES, Search, for_each_vector, sum_of};
use crate::global::plane::{Edge, bounding_box};
use crate::global::projection::nets::{Nets, PlanarNet};
use crate::global::rewire::{NetCosts, Problem, Rewirer};
use crate::global::tree::{NetId, Node, Tree, TreeList};
use crate::grid::tile_box::TileBox;
use crate::memory::TryPush;
use crate::prefetch::prefetch;

/// An edge that costs no more than two steps is no reason for a long detour.
const ORDINARY_COST: i16x8 = i16x8::new([2 * STEP as i16; LANES]);

/// What to do with each net.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    /// Find a first tree.
    Build { search: Search, refines_junctions: bool },
    /// Make a tree of the edges that another method has found.
    Adopt(&'a [Vec<Edge>]),
    /// Assign layers to a tree from the 2D projection, and commit it.
    TakeOver,
    /// Search again around the links that overflow, or whose history cost is above `tolerated`.
    Negotiate { search: Search, tolerated: i16 },
    /// Search again around the expensive wires of a tree whose [`surcharge`] is at least so much, and never add overflow.
    Detour { search: Search, least_surcharge: i64 },
    /// Search the whole tree again, and never add overflow.
    Refine { search: Search, accepts_ties: bool },
}

/// The scratch space of one thread, on cache lines of its own.
#[repr(align(128))]
pub(super) struct Worker<M: CongestionMap> {
    rewirer: Rewirer,
    pub scratch: M::Scratch,
}

impl<M: CongestionMap> Default for Worker<M> {
    fn default() -> Self {
        Self { rewirer: Rewirer::default(), scratch: M::Scratch::default() }
    }
}

#[derive(Default)]
struct Proposals {
    trees: TreeList,
    searched: usize,
    unmoved: Vec<NetId>,
}

struct Pass<'a, 'j> {
    context: Context<'a, 'j>,
    task: Task<'a>,
    seed: u64,
}

impl<M: CongestionMap> Router<'_, '_, M> {
    pub(super) fn run(&mut self, nets: &[NetId], task: Task) -> Result<()> {
        let (job, pass) = (self.context.job, Pass { context: self.context, task, seed: self.random.u64(..) });
        (self.state.searched, self.state.gain) = (0, 0.0);
        self.state.unmoved.clear();
        let propose =
            |state: &State<M>, worker: &mut Worker<M>, places: Range<usize>, proposals: &mut Proposals| {
                if !matches!(task, Task::Negotiate { .. } | Task::Detour { .. }) && !places.is_empty() {
                    job.advance(places.start as f64 / nets.len() as f64)?;
                }
                pass.prefetch(state, &nets[places.clone()]);
                nets[places].iter().try_for_each(|&net| pass.propose(state, worker, net, proposals))
            };
        let commit = |state: &mut State<M>, worker: &mut Worker<M>, proposals: &mut Proposals| {
            state.searched += std::mem::take(&mut proposals.searched);
            proposals.unmoved.drain(..).try_for_each(|net| state.unmoved.try_push(net))?;
            for (net, tree) in proposals.trees.iter() {
                state.map.prefetch(tree);
                state.routes.prefetch(net);
            }
            proposals.trees.iter().try_for_each(|(net, tree)| pass.commit(state, worker, net, tree))?;
            proposals.trees.clear();
            Ok(())
        };
        job.in_batches(&mut self.state, &mut self.workers, nets.len(), propose, commit)
    }
}

/// Whether a node's wire or via lies on a link that overflows, or has a history cost above `tolerated`.
#[inline(always)]
fn is_congested_at(map: &impl CongestionMap, tree: Tree, node: Node, tolerated: i16) -> bool {
    let mut is_congested = false;
    map.for_links_at(tree, node, |links| is_congested |= map.usage().is_congested(links, tolerated));
    is_congested
}

/// What the wire from a node to its parent pays for its expensive edges, beyond `ORDINARY_COST` for each.
#[inline]
fn surcharge(costs: &impl NetCosts, tree: Tree, node: Node) -> i64 {
    let (run, mut total) = (tree.run_to(node), 0);
    if run.length > 0 {
        for_each_vector(run.start.into()..usize::from(run.start + run.length), |position, mask| {
            let costs = costs.eight_ripped_up(run.axis, run.line, position as u16, node.layer);
            total += sum_of((costs.max(ORDINARY_COST) - ORDINARY_COST) & mask);
        });
    }
    total
}

impl<M: CongestionMap> State<M> {
    /// The [`surcharge`] of all of a net's wires.
    pub fn surcharge(&self, nets: &Nets, id: NetId) -> i64 {
        let (costs, tree) =
            (self.map.costs_for(&nets[id], nets.points_of(&nets[id])), self.routes.forest.tree(id));
        tree.0.iter().map(|&node| surcharge(&costs, tree, node)).sum()
    }
}

impl Pass<'_, '_> {
    /// The nets of a chunk may lie all over memory. Asking for all of them first overlaps the waits.
    #[inline]
    fn prefetch<M>(&self, State { routes, .. }: &State<M>, ids: &[NetId]) {
        let nets = self.context.nets;
        for &id in ids {
            prefetch(Some(&nets[id]));
            routes.forest.prefetch(id);
        }
        for &id in ids {
            let Tree(nodes) = routes.forest.tree(id);
            [nodes.first(), nodes.last()].into_iter().for_each(prefetch);
            prefetch(nets.points_of(&nets[id]).first());
        }
    }

    /// Adds a tree for one net to `proposals`, if the task finds one. It only reads the shared state.
    fn propose<M: CongestionMap>(
        &self,
        state: &State<M>,
        worker: &mut Worker<M>,
        id: NetId,
        proposals: &mut Proposals,
    ) -> Result<()> {
        let (Context { grid, nets, connectivity, job, .. }, map) = (self.context, &state.map);
        let (net, old, Worker { rewirer, scratch }) = (&nets[id], state.routes.forest.tree(id), worker);
        // Step 1: decide whether to search, and how hard. After the time limit, only first routes are still searched.
        let search = match self.task {
            Task::Build { search, .. } if !job.out_of_time() => search,
            Task::Build { .. } | Task::Adopt(_) => Schedule::FAST.first_search,
            _ if old.is_empty() => return Ok(()),
            Task::TakeOver => {
                let completed = map.complete(scratch, net, Tree::default(), Some(old))?;
                return proposals.trees.push(id, completed.unwrap_or_default());
            }
            _ if job.out_of_time() => return Ok(()),
            Task::Negotiate { search, tolerated }
                if old.0.iter().any(|&node| is_congested_at(map, old, node, tolerated)) =>
            {
                search
            }
            Task::Detour { search, least_surcharge } if state.surcharge(nets, id) >= least_surcharge => {
                search
            }
            Task::Refine { search, accepts_ties }
                if accepts_ties
                    || !(state.routes.is_refined[id.index()] || self.is_plainly_cheapest(map, net, old)) =>
            {
                search
            }
            _ => return Ok(()),
        };

        proposals.searched += 1;
        // Step 2: search for a shape. The seed depends on the pass and the net, and not on the thread.
        rewirer.seed(self.seed ^ u64::from(id.0).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let (points, grid_net) = (nets.points_of(net), || &grid.nets()[net.index as usize]);
        let problem = Problem {
            costs: &map.costs_for(net, points),
            extent: self.context.extent(),
            points,
            terminal_count: net.terminal_count as usize,
            lengths: if net.has_length_bounds {
                grid_net().attainable_lengths(grid.graph())
            } else {
                0..=u32::MAX
            },
            search,
            job,
        };
        let is_found = match self.task {
            Task::Adopt(edges) => rewirer.adopt(&problem, &edges[id.index()])?,
            Task::Negotiate { tolerated, .. } => {
                let is_congested = |node: Node| is_congested_at(map, old, node, tolerated);
                let is_suspect =
                    |node: Node| is_congested(node) || node.parent == 0 && is_congested(old.0[0]);
                rewirer.improve(&problem, old, is_suspect, false)?
            }
            Task::Detour { .. } => {
                rewirer.improve(&problem, old, |node| surcharge(problem.costs, old, node) > 0, false)?
            }
            Task::Refine { accepts_ties, .. } => rewirer.improve(&problem, old, |_| true, accepts_ties)?,
            _ => rewirer.build(&problem, self.refines_junctions(), || {
                connectivity.can_join(grid.graph(), grid_net(), job)
            })?,
        };
        // Step 3: drop a shape that is further from the bounds on length than the old tree, whatever it saves. Then let
        // the map assign layers, if it has any.
        let length_error = |tree: Tree| {
            if net.has_length_bounds { grid_net().length_error(tree.length().into()) } else { 0 }
        };
        let shape = is_found
            .then(|| rewirer.tree())
            .filter(|&shape| old.is_empty() || length_error(shape) <= length_error(old));
        match (map.complete(scratch, net, old, shape)?, self.task) {
            (Some(tree), _) => proposals.trees.push(id, tree),
            (None, Task::Negotiate { .. }) => proposals.unmoved.try_push(id),
            (None, _) => Ok(()),
        }
    }

    fn refines_junctions(&self) -> bool {
        matches!(self.task, Task::Build { refines_junctions: true, .. })
    }

    /// A first route still needs refinement if it has gone round an obstacle, or if its net has bounds on its length or a
    /// choice of access points. `tiles` is the box around the route.
    fn leaves_nothing_to_refine(&self, net: &PlanarNet, tiles: TileBox) -> bool {
        let points = self.context.nets.points_of(net);
        !net.has_length_bounds
            && points.len() == net.terminal_count as usize
            && tiles == bounding_box(points.iter().map(|point| point.tile))
    }

    /// Whether a tree is as short as its net allows, with no more turns than such a tree usually needs, and pays
    /// next to nothing for congestion.
    fn is_plainly_cheapest(&self, map: &impl CongestionMap, net: &PlanarNet, tree: Tree) -> bool {
        let points = self.context.nets.points_of(net);
        let tiles = bounding_box(points.iter().map(|point| point.tile));
        let turns = tree.0.iter().filter(|node| node.is_turn).count() as u32;
        let usual_turns = if tiles.low[1] == tiles.high[1] { 0 } else { net.terminal_count };
        let is_shortest = match net
            .has_length_bounds
            .then(|| *self.context.grid.nets()[net.index as usize].rules().length.start())
        {
            Some(least) if least > tiles.half_perimeter() => tree.length() <= least.saturating_add(1),
            _ => tree.length() <= tiles.half_perimeter() && turns <= usual_turns,
        };
        is_shortest && map.is_uncongested(net, tree)
    }

    /// Puts a proposed tree in the map and the routes, unless the nets committed since its search have taken away its
    /// gain.
    fn commit<M: CongestionMap>(
        &self,
        state: &mut State<M>,
        worker: &mut Worker<M>,
        id: NetId,
        new: Tree,
    ) -> Result<()> {
        let (State { map, routes, gain, .. }, scratch) = (state, &mut worker.scratch);
        let (net, old) = (&self.context.nets[id], routes.forest.tree(id));
        match self.task {
            Task::Build { .. } | Task::Adopt(_) => map.count(scratch, net, new, 1)?,
            Task::TakeOver => {
                map.count(scratch, net, new, 1)?;
                // An earlier net of the batch may have taken the last track of a layer.
                if new.0.iter().any(|&node| is_congested_at(map, new, node, i16::MAX)) {
                    map.count(scratch, net, new, -1)?;
                    let mut again = TreeList::default();
                    again.push(id, map.complete(scratch, net, Tree::default(), Some(new))?.unwrap_or(new))?;
                    return again.iter().try_for_each(|(_, tree)| {
                        map.count(scratch, net, tree, 1).and_then(|()| routes.set(id, tree))
                    });
                }
            }
            // Where capacity is no constraint, the little that a batch changes is not worth a second look.
            _ if !self.context.model.limits_overflow => {
                map.count(scratch, net, old, -1)?;
                map.count(scratch, net, new, 1)?;
            }
            _ => {
                map.count(scratch, net, old, -1)?;
                let (before, after) = (map.assess(scratch, net, old)?, map.assess(scratch, net, new)?);
                let is_accepted = match self.task {
                    Task::Refine { accepts_ties, .. } => {
                        after.overflow <= before.overflow
                            && (after.cost < before.cost || accepts_ties && after.cost == before.cost)
                    }
                    Task::Detour { .. } => after.overflow <= before.overflow && after.cost < before.cost,
                    _ => after.cost < before.cost,
                };
                map.count(scratch, net, if is_accepted { new } else { old }, 1)?;
                if !is_accepted {
                    return Ok(());
                }
                *gain += before.cost - after.cost;
            }
        }
        routes.set(id, new)?;
        if self.refines_junctions() && self.leaves_nothing_to_refine(net, routes.boxes[id.index()]) {
            routes.is_refined[id.index()] = true;
        }
        Ok(())
    }
}
