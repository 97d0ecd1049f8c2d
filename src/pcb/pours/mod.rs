//! Keeps new copper from cutting a pad off from its pour.
//!
//! **Problem.** Pours yield to tracks, but a row of new vias can wall a ground via off from its plane, and a track can
//! take the last spoke of a thermal relief. Find the pads and vias to which that happens, and the space that must stay
//! free to prevent it.
//!
//! **Method.** [`fill`] fills each pour as KiCad does, and [`graph`] joins the fills of a net to its pads, tracks and
//! vias. That is done for the given board and for the routed one. A *cut* is a piece of the net that is connected to
//! the rest on the first and not on the second, so what was open before is never blamed on the routing. Dijkstra's
//! algorithm then finds a path through the given board's copper from the piece to a pad or via of the rest, and that
//! path becomes a keep-out for the next attempt. A thermal relief that loses spokes which the board's rules demand is a
//! cut too.
//!
//! **Cost.** A cell of the path costs 1, and [`LOST_COST`] if the routing has taken its copper. A path along an
//! earlier keep-out that the routing did not clear costs more, so that another is tried.
//!
//! **Complexity.** For each net, filling and finding the pieces are nearly linear in the n cells and in the board's
//! items. Each cut takes O(n log n).

mod fill;
mod graph;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::{Area, AreaKind, Board, LayerSet, NO_NET, Pour};
use super::obstacles::{self, Item, Obstacle};
use crate::disjoint_sets::DisjointSets;
use crate::error::Result;
use crate::geometry::{Capsule, POLYGON_ERROR, Point, Shape};
use crate::job::Job;
use crate::memory::{self, TryPush};
use fill::{RASTER_ERROR, State};
use graph::{Graph, PouredNet};

/// What a cell costs a path if the routing has taken its copper, where a cell that is still poured costs 1. It is
/// high enough that a detour of a few millimetres is preferred to moving one more track.
const LOST_COST: u32 = 30;
/// What a lost spoke costs, as so many lost cells.
const SPOKE_CELLS: u32 = 4;
/// By how much the cost of a lost cell or spoke is multiplied if an earlier keep-out has failed to save it.
const RETRY_FACTOR: u32 = 20;

/// The nanometres that a keep-out adds to the room that a pour needs, so that the neck is not a marginal one.
const KEEPOUT_MARGIN: f64 = 2.0 * POLYGON_ERROR;

/// A pad or a via that new copper has cut off, and the keep-outs that would save it.
pub(super) struct Cut {
    pub item: Item,
    pub warning: String,
    pub keepouts: Vec<Area>,
}

/// The cuts that `routed` has and `given` has not. `tried` holds the keep-outs of earlier attempts.
pub(super) fn cuts(given: &Board, routed: &Board, tried: &[Area], job: &Job) -> Result<Vec<Cut>> {
    if given.pours.is_empty() {
        return Ok(Vec::new());
    }
    let [before, mut after] = [given, routed].map(|board| obstacles::list(board, &board.tracks));
    let is_new = |obstacle: &Obstacle| match obstacle.item {
        Item::Track(track) => routed.tracks[track].is_new(),
        Item::Via(via) => routed.vias[via].is_new(),
        _ => false,
    };
    // New copper is taken to be larger, so that a neck whose fate depends on KiCad's polygons counts as cut.
    after.iter_mut().filter(|obstacle| is_new(obstacle)).for_each(|new| new.capsule.radius += POLYGON_ERROR);
    let new = memory::collected(after.iter().filter(|obstacle| is_new(obstacle)))?;
    // A net that has been routed is connected by its tracks alone.
    let is_at_risk = |pour: &&Pour| {
        let reach = pour.outline.bounds().grown(given.pour_clearance(pour));
        pour.net != NO_NET
            && new.iter().all(|new| new.net != pour.net)
            && new.iter().any(|new| new.layers.contains(pour.layer) && new.capsule.bounds().meets(&reach))
    };
    let mut nets = memory::collected(given.pours.iter().filter(is_at_risk).map(|pour| pour.net))?;
    nets.sort_unstable();
    nets.dedup();
    let check = |_: &mut (), index: usize| {
        let (net, mut cuts) = (PouredNet::new(given, nets[index], &before, job)?, Vec::new());
        for hole_clearance in
            [given.limits.hole_clearance].into_iter().chain(given.limits.later_hole_clearance)
        {
            let graph = |obstacles: &[Obstacle]| Graph::new(&net, obstacles, hole_clearance, job);
            let after = graph(&after)?;
            let mut pieces = after.components(&net, job)?;
            let is_whole = {
                let mut roots = terminals(&net).map(|node| pieces.root(node));
                roots.next().is_none_or(|first| roots.all(|root| root == first))
            };
            if is_whole && given.limits.min_spokes < 2 {
                continue;
            }
            let rings =
                routed.vias.iter().filter(|via| via.is_new()).map(|via| (via.diameter - via.drill) / 2.0);
            let via_clearance = hole_clearance - rings.fold(hole_clearance, f64::min);
            let mut comparison = Comparison::new(&net, graph(&before)?, after, via_clearance, tried)?;
            comparison.find_opens(pieces, &mut cuts, job)?;
            comparison.find_starved_reliefs(&mut cuts, job)?;
        }
        Ok(cuts)
    };
    let found = job.within(0.0..0.0, || job.map(nets.len(), || Ok(()), check))?;
    let mut cuts: Vec<Cut> = Vec::new();
    for cut in found.into_iter().flatten() {
        match cuts.iter_mut().find(|known| known.item == cut.item) {
            Some(known) => cut.keepouts.into_iter().try_for_each(|area| known.keepouts.try_push(area))?,
            None => cuts.try_push(cut)?,
        }
    }
    Ok(cuts)
}

/// The nodes of a net's pads, and then those of its vias. KiCad reports an open for either.
fn terminals(net: &PouredNet) -> impl Iterator<Item = usize> {
    net.part_nodes().filter(|&node| is_terminal(net, node))
}

fn is_terminal(net: &PouredNet, node: usize) -> bool {
    net.part_nodes().contains(&node)
        && match net.parts[node - net.part_nodes().start].item {
            Item::Pad(pad) => net.pad_nodes[&pad] == node,
            item => matches!(item, Item::Via(_)),
        }
}

/// One net on the given board and on the routed one.
struct Comparison<'a> {
    net: &'a PouredNet<'a>,
    /// Its links are sorted, and are listed in both directions.
    before: Graph,
    after: Graph,
    /// The clearance that the copper of a new via needs for the sake of its hole.
    via_clearance: f64,
    tried: &'a [Area],
}

impl<'a> Comparison<'a> {
    fn new(
        net: &'a PouredNet,
        mut before: Graph,
        after: Graph,
        via_clearance: f64,
        tried: &'a [Area],
    ) -> Result<Self> {
        before.links = memory::collected(before.links.iter().flat_map(|&[a, b]| [[a, b], [b, a]]))?;
        before.links.sort_unstable();
        Ok(Self { net, before, after, via_clearance, tried })
    }

    /// Adds a cut for each piece that has come off. `pieces` are the components on the routed board.
    fn find_opens(&mut self, mut pieces: DisjointSets, cuts: &mut Vec<Cut>, job: &Job) -> Result<()> {
        let (net, mut wholes) = (self.net, self.before.components(self.net, job)?);
        let mut sizes = FxHashMap::<usize, usize>::default();
        sizes.try_reserve(net.parts.len())?;
        terminals(net).for_each(|node| *sizes.entry(pieces.root(node)).or_default() += 1);
        let mut order = memory::collected(terminals(net))?;
        order.sort_by_key(|&node| Reverse(sizes[&pieces.root(node)]));
        // Of the pieces of what was one, that with most terminals comes first, and counts as the rest of the net.
        let (mut seen_wholes, mut seen_pieces) = (FxHashMap::default(), FxHashSet::default());
        seen_wholes.try_reserve(sizes.len())?;
        seen_pieces.try_reserve(sizes.len())?;
        order.retain(|&node| seen_pieces.insert(pieces.root(node)));
        for node in order {
            let rest = *seen_wholes.entry(wholes.root(node)).or_insert(node);
            if rest == node {
                continue;
            }
            let target = pieces.root(rest);
            // A path that ended in the open pour would only move the cut a little further on.
            let is_target = |node: usize| is_terminal(net, node) && pieces.root(node) == target;
            let path = self.cheapest_path(node, is_target, job)?;
            path.iter().for_each(|&passed| _ = pieces.join(rest, passed));
            let part = net.parts[node - net.part_nodes().start];
            let name = match (part.item, part.capsule.a.millimetres()) {
                (Item::Pad(_), _) => part.describe(net.board),
                (_, [x, y]) => format!("{} at ({x:.3}, {y:.3})", part.describe(net.board)),
            };
            let warning = format!("new copper may cut {name} off from its pour");
            cuts.try_push(Cut { item: part.item, warning, keepouts: self.keepouts_along(&path)? })?;
        }
        Ok(())
    }

    /// Adds a cut for each thermal relief that has lost spokes which the board's rules demand. KiCad allows a relief
    /// that has none left, if its pad is connected in another way.
    fn find_starved_reliefs(&self, cuts: &mut Vec<Cut>, job: &Job) -> Result<()> {
        let (net, least) = (self.net, self.net.board.limits.min_spokes);
        for (relief, &(_, pad)) in net.reliefs.iter().enumerate() {
            job.poll_at(relief)?;
            let left = self.after.spokes_of(relief).count();
            if !(1..least.min(self.before.spokes_of(relief).count())).contains(&left) {
                continue;
            }
            let missing = least.saturating_sub(self.after.connections(net, relief));
            if missing > 0 && self.before.connections(net, relief) >= least {
                let mut nodes: Vec<_> = (net.part_nodes().end + 4 * relief..).take(4).collect();
                nodes.retain(|&node| self.before.states[node] != State::Bare);
                nodes.sort_by_key(|&node| self.cost(node));
                nodes.truncate(left + missing);
                let name = net.board.pads[pad].name();
                let warning = format!("new copper may leave pad {name} fewer than {least} thermal spokes");
                cuts.try_push(Cut { item: Item::Pad(pad), warning, keepouts: self.keepouts_along(&nodes)? })?;
            }
        }
        Ok(())
    }

    /// The cheapest path through the given board's copper from `start` to a node that `is_target`.
    fn cheapest_path(
        &self,
        start: usize,
        mut is_target: impl FnMut(usize) -> bool,
        job: &Job,
    ) -> Result<Vec<usize>> {
        const UNREACHED: u32 = u32::MAX;
        let (links, columns) = (&self.before.links, self.net.lattice.columns);
        let mut parents = memory::filled(UNREACHED, self.before.states.len())?;
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        parents[start] = start as u32;
        // Costs are on the nodes, so the first edge that reaches a node is on its cheapest path.
        while let Some(Reverse((cost, node))) = queue.pop() {
            job.poll_at(node)?;
            if is_target(node) {
                let back = |&node: &usize| (node != start).then(|| parents[node] as usize);
                return memory::collected(std::iter::successors(Some(node), back));
            }
            let is_cell = node < self.net.part_nodes().start;
            let beside = is_cell.then(|| [node - 1, node + 1, node - columns, node + columns]);
            let own = links[links.partition_point(|link| (link[0] as usize) < node)..].iter();
            let linked = own.take_while(|link| link[0] as usize == node).map(|link| link[1] as usize);
            for next in beside.into_iter().flatten().chain(linked) {
                if parents[next] == UNREACHED && self.before.states[next] != State::Bare {
                    parents[next] = node as u32;
                    queue.try_reserve(1)?;
                    queue.push(Reverse((cost + u64::from(self.cost(next)), next)));
                }
            }
        }
        Ok(Vec::new())
    }

    fn cost(&self, node: usize) -> u32 {
        let Some((layer, line)) = self.place(node).filter(|_| self.after.states[node] == State::Bare) else {
            return 1 + u32::from(self.after.states[node] == State::Marginal);
        };
        let holds =
            |area: &Area| area.layers.contains(layer) && area.shape.touches(&Capsule::disc(line[1], 0.0));
        let cells = if line[0] == line[1] { 1 } else { SPOKE_CELLS };
        LOST_COST * cells * if self.tried.iter().any(holds) { RETRY_FACTOR } else { 1 }
    }

    /// The layer and the centre line of a cell or a spoke on the given board.
    fn place(&self, node: usize) -> Option<(usize, [Point; 2])> {
        let (net, lattice) = (self.net, self.net.lattice);
        if node < net.part_nodes().start {
            return Some((net.layers[node / lattice.area()], [lattice.point(node); 2]));
        }
        let spoke = node.checked_sub(net.part_nodes().end)?;
        Some((net.reliefs[spoke / 4].0.layer, self.before.spokes[spoke]?.line))
    }

    /// The keep-outs that leave room for a pour's narrowest copper at each of `nodes`.
    fn keepouts_along(&self, nodes: &[usize]) -> Result<Vec<Area>> {
        let (net, mut areas) = (self.net, Vec::new());
        for (node, (layer, line)) in nodes.iter().filter_map(|&node| Some((node, self.place(node)?))) {
            // Between two cells the copper needs a little more room, and beside a marginal one it may lie further off.
            let steps = if self.before.states[node] == State::Marginal { RASTER_ERROR } else { 0.1 };
            let pours = || net.pours.iter().filter(|pour| pour.layer == layer);
            let half = pours().map(|pour| pour.min_width / 2.0).fold(0.0, f64::max);
            let clearance = pours().map(|pour| net.board.pour_clearance(pour)).fold(0.0, f64::max);
            let keepout = |clearance: f64, tracks: bool| Area {
                shape: Shape {
                    points: line.to_vec(),
                    radius: clearance + half + steps * net.lattice.step + KEEPOUT_MARGIN,
                },
                layers: LayerSet::only(layer),
                kind: AreaKind::KeepOut { tracks, vias: true },
            };
            memory::spend(2 * size_of::<Area>())?;
            areas.try_push(keepout(clearance, true))?;
            if self.via_clearance > clearance {
                areas.try_push(keepout(self.via_clearance, false))?;
            }
        }
        Ok(areas)
    }
}
