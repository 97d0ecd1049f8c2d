//! The model of global routing: a grid of tiles and layers, its nets, and their routes.
//!
//! A [`Grid`] has three parts, each of which clones share until one of them changes it. The grid graph holds the
//! capacity, the cost and the blockage of every link. The netlist holds the nets with their rules. The wiring holds the
//! routes, with the usage and the totals that follow from them. While an edit is open, a journal records how to undo
//! each change.

mod box_index;
pub(crate) mod bulk;
mod coordinates;
mod gate_array;
mod geometry;
pub(crate) mod graph;
pub(crate) mod journal;
pub(crate) mod link_map;
mod mistakes;
pub(crate) mod net;
pub(crate) mod netlist;
mod pins;
pub(crate) mod point_sets;
mod route_arena;
pub(crate) mod tile_box;
mod traffic;
mod weights;
pub(crate) mod window;
pub(crate) mod wiring;

use std::sync::Arc;

use crate::error::{Error, Result, ensure};
use crate::memory;
use crate::statistics::Statistics;
pub use gate_array::{GateArray, MasterStyle};
pub use geometry::{Axis, Link, Point, Region, Segment};
pub use graph::{Direction, Layer, UNLIMITED};
use graph::{GridGraph, TileBoundaries};
use journal::{Journal, Step};
pub use net::{EquivalentPins, Net, Rules};
use netlist::Netlist;
use route_arena::RouteId;
pub use weights::ScoreWeights;
use wiring::{Change, Totals, Wiring};

/// A global routing problem, with whatever routes its nets have.
///
/// A call that fails changes nothing. Cloning is cheap: the parts are shared until one side changes them.
#[derive(Clone, Debug)]
pub struct Grid {
    graph: Arc<GridGraph>,
    netlist: Arc<Netlist>,
    wiring: Arc<Wiring>,
    journal: Journal,
    pub(crate) warnings: Arc<Vec<String>>,
}

/// Reading.
impl Grid {
    /// Tiles across.
    pub fn width(&self) -> usize {
        self.graph.width.into()
    }

    /// Tiles up.
    pub fn height(&self) -> usize {
        self.graph.height.into()
    }

    /// The layers, lowest first.
    pub fn layers(&self) -> &[Layer] {
        &self.graph.layers
    }

    /// The nets, in the order in which they were added. The last takes the place of one that is removed.
    pub fn nets(&self) -> &[Net] {
        self.netlist.as_slice()
    }

    /// The net of that name.
    pub fn net(&self, name: &str) -> Result<&Net> {
        Ok(&self.nets()[self.index_of(name)?])
    }

    /// The wires and vias of the net of that name, or `None` if it is not routed.
    pub fn route(&self, name: &str) -> Result<Option<&[Segment]>> {
        Ok(self.route_at(self.index_of(name)?))
    }

    /// A link's capacity, or `None` if the grid has no such link.
    #[inline]
    pub fn capacity(&self, link: Link) -> Option<u32> {
        self.has(link).then(|| self.graph.capacity.get(link))
    }

    /// How much of a link's capacity is taken, or `None` if the grid has no such link.
    #[inline]
    pub fn usage(&self, link: Link) -> Option<u64> {
        self.has(link).then(|| self.wiring.usage.get(link))
    }

    /// The figures that the grid keeps up to date, so that reading them after an edit takes no time.
    pub fn statistics(&self) -> Statistics {
        let Totals { length, vias, cost, overflow, via_overflow, unrouted, out_of_bounds, .. } =
            self.totals();
        let figures = [
            ("width", self.width() as u64),
            ("height", self.height() as u64),
            ("layers", self.layers().len() as u64),
            ("nets", self.nets().len() as u64),
            ("unrouted_nets", unrouted),
            ("out_of_bounds_nets", out_of_bounds),
            ("length", length),
            ("vias", vias),
            ("wirelength", length + vias),
            ("cost", cost),
            ("overflow", overflow),
            ("via_overflow", via_overflow),
        ];
        Statistics::new(figures.map(|(name, figure)| (name, figure as f64)))
    }

    /// The figures of one net's route, and those of its rules that are single numbers. `docs/edits.md` lists them.
    pub fn net_statistics(&self, name: &str) -> Result<Statistics> {
        let index = self.index_of(name)?;
        let (rules, links) = (self.nets()[index].rules(), || self.links_of(index as u32));
        let vias = links().filter(|link| link.axis == Axis::Via).count();
        Ok(Statistics::new([
            ("routed", self.route_at(index).is_some().into()),
            ("length", (links().count() - vias) as f64),
            ("vias", vias as f64),
            ("cost", links().fold(0.0, |cost, link| cost + f64::from(self.graph.cost.get(link)))),
            ("overflowing_links", links().filter(|&link| self.excess(link) > 0).count() as f64),
            ("out_of_bounds", (self.length_error_of(index as u32) > 0).into()),
            ("fixed", rules.fixed.into()),
            ("priority", rules.priority.into()),
            ("lowest_layer", (*rules.layers.start()).into()),
            ("highest_layer", (*rules.layers.end()).min(self.graph.layer_count() - 1).into()),
            ("min_length", (*rules.length.start()).into()),
            ("max_length", (*rules.length.end()).into()),
        ]))
    }

    /// The weights of its score, if it has any.
    pub fn score_weights(&self) -> Option<&ScoreWeights> {
        self.graph.weights.as_ref()
    }

    /// What was odd but harmless in the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    #[inline]
    fn has(&self, link: Link) -> bool {
        self.graph.contains(link.from) && self.graph.contains(link.to())
    }

    /// The place of the net of that name among [`nets`](Self::nets).
    pub fn index_of(&self, name: &str) -> Result<usize> {
        self.netlist.find(name).ok_or_else(|| Error::invalid(format_args!("there is no net named {name:?}")))
    }

    pub(crate) fn graph(&self) -> &GridGraph {
        &self.graph
    }

    /// In the order of the nets.
    pub(crate) fn routes(&self) -> impl ExactSizeIterator<Item = Option<&[Segment]>> + Clone {
        self.wiring.routes.iter().map(|&route| self.wiring.arena.get(route))
    }

    /// The route of the net at `index`, or `None` if it is not routed.
    #[inline]
    pub(crate) fn route_at(&self, index: usize) -> Option<&[Segment]> {
        self.wiring.route(index)
    }

    pub(crate) fn usage_map(&self) -> &link_map::LinkMap<u64> {
        &self.wiring.usage
    }

    pub(crate) fn totals(&self) -> Totals {
        self.wiring.totals
    }
}

/// Tiles, layers and links.
impl Grid {
    /// A grid with no nets. Edges have no capacity, vias have no limit, and every link costs 1.
    pub fn new(width: usize, height: usize, layers: &[Layer]) -> Result<Self> {
        GridGraph::new(width, height, layers).map(Self::from_graph)
    }

    pub(crate) fn from_graph(graph: GridGraph) -> Self {
        Self {
            warnings: Arc::default(),
            wiring: Wiring::new(&graph).into(),
            graph: graph.into(),
            netlist: Arc::default(),
            journal: Journal::default(),
        }
    }

    /// Says where the tiles lie in physical units: the rising boundaries of the columns and of the rows.
    /// Without this, a tile is one unit square and the origin is 0.
    pub fn set_tile_boundaries(&mut self, columns: &[i64], rows: &[i64]) -> Result<()> {
        for (lines, tiles, what) in [(columns, self.width(), "columns"), (rows, self.height(), "rows")] {
            ensure!(
                lines.len() == tiles + 1,
                "{tiles} {what} need {} boundaries, not {}",
                tiles + 1,
                lines.len()
            );
            ensure!(lines.is_sorted_by(|a, b| a < b), "the boundaries of the {what} do not rise");
        }
        self.journal.record(|| Ok(Step::Boundaries(self.graph.boundaries.clone())))?;
        unshare(&mut self.graph, GridGraph::bytes)?.boundaries =
            TileBoundaries { lines: [columns.into(), rows.into()] };
        Ok(())
    }

    /// Sets the least width of a layer's wires and the room beside each, before there are any nets.
    pub(crate) fn set_pitch(&mut self, layer: u8, width: u32, spacing: u32) -> Result<()> {
        ensure!(self.nets().is_empty(), "a layer's pitch must be set before any net is added");
        let layer = &mut unshare(&mut self.graph, GridGraph::bytes)?.layers[usize::from(layer)];
        (layer.width, layer.spacing) = (width, spacing);
        Ok(())
    }

    /// Sets the capacity of the links of `axis` that start in `region`. Of several layers, those that do not
    /// run that way are passed over; giving capacity to none but such layers is an error.
    pub fn set_capacity(&mut self, region: &Region, axis: Axis, capacity: u32) -> Result<()> {
        self.set_split_capacity(region, axis, (capacity, 0))
    }

    /// As [`set_capacity`](Self::set_capacity), for a capacity that need not be whole. Overflow is counted
    /// against the whole part; the congestion cost of the [score](ScoreWeights) sees the fraction too.
    pub fn set_fractional_capacity(&mut self, region: &Region, axis: Axis, capacity: f64) -> Result<()> {
        self.set_split_capacity(region, axis, checked_split(capacity, axis)?)
    }

    fn set_split_capacity(
        &mut self,
        region: &Region,
        axis: Axis,
        (capacity, fraction): (u32, u16),
    ) -> Result<()> {
        let patch = self.graph.patch(region, axis)?;
        let layers = self.layers_to_set(&patch, || (capacity, fraction) == (0, 0))?;
        let graph = unshare(&mut self.graph, GridGraph::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        self.journal.record(|| graph.capacity.save(&patch).map(Step::Capacity))?;
        let has_fractions = fraction != 0 || !graph.fraction.is_uniformly(axis, 0);
        if has_fractions {
            self.journal.record(|| graph.fraction.save(&patch).map(Step::Fraction))?;
        }
        for &layer in layers.iter().filter(|_| !patch.is_whole_layer) {
            graph.capacity.dense_mut(layer, axis)?;
            if has_fractions {
                graph.fraction.dense_mut(layer, axis)?;
            }
        }
        for layer in layers {
            let patch = link_map::Patch { layers: layer..layer + 1, ..patch.clone() };
            wiring.count_overflow(graph, &patch, Change::RipUp);
            graph.capacity.fill(&patch, capacity)?;
            if has_fractions {
                graph.fraction.fill(&patch, fraction)?;
            }
            wiring.count_overflow(graph, &patch, Change::Commit);
        }
        Ok(())
    }

    /// The layers of a patch that run along its axis. It is an error if there are none, unless the capacity is 0.
    fn layers_to_set(&self, patch: &link_map::Patch, is_zero: impl FnOnce() -> bool) -> Result<Vec<u8>> {
        let runs = |layer: &u8| self.layers()[usize::from(*layer)].runs(patch.axis);
        let layers: Vec<u8> = patch.layers.clone().filter(runs).collect();
        let way = if patch.axis == Axis::X { "horizontally" } else { "vertically" };
        ensure!(
            patch.axis == Axis::Via || !layers.is_empty() || is_zero(),
            "layer {} does not run {way}",
            patch.layers.start
        );
        Ok(layers)
    }

    /// Replaces the capacities of all edges and vias. An open edit does not record this.
    pub(crate) fn replace_capacities(&mut self, capacities: link_map::LinkMap<u32>) -> Result<()> {
        let graph = unshare(&mut self.graph, GridGraph::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        graph.capacity = capacities;
        (wiring.totals.overflow, wiring.totals.via_overflow) = (0, 0);
        Axis::ALL
            .into_iter()
            .for_each(|axis| wiring.count_overflow(graph, &graph.whole(axis), Change::Commit));
        Ok(())
    }

    /// Sets the cost of the links of `axis` that start in `region`. An edge costs at least 1.
    pub fn set_cost(&mut self, region: &Region, axis: Axis, cost: u16) -> Result<()> {
        ensure!(cost > 0 || axis == Axis::Via, "an edge's cost must be at least 1");
        let patch = self.graph.patch(region, axis)?;
        let graph = unshare(&mut self.graph, GridGraph::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        self.journal.record(|| graph.cost.save(&patch).map(Step::Cost))?;
        wiring.count_cost(graph, &patch, Change::RipUp);
        let outcome = graph.cost.fill(&patch, cost);
        wiring.count_cost(graph, &patch, Change::Commit);
        outcome
    }

    /// Gives the grid the weights of a score, or takes them away.
    pub fn set_score_weights(&mut self, weights: Option<ScoreWeights>) -> Result<()> {
        weights.as_ref().map_or(Ok(()), |weights| weights.check(&self.graph))?;
        self.journal.record(|| Ok(Step::Weights(self.graph.weights.clone().map(Box::new))))?;
        unshare(&mut self.graph, GridGraph::bytes)?.weights = weights;
        Ok(())
    }

    /// Blocks or frees the links of `axis` that start in `region`. A full link may overflow; a blocked one
    /// is never used.
    pub fn set_blocked(&mut self, region: &Region, axis: Axis, blocked: bool) -> Result<()> {
        let patch = self.graph.patch(region, axis)?;
        self.journal.record(|| Ok(Step::Blocked { old: self.graph.blocked.save(&patch)?, blocked }))?;
        unshare(&mut self.graph, GridGraph::bytes)?.blocked.fill(&patch, blocked)
    }
}

/// Nets and routes.
impl Grid {
    /// Adds a net, unrouted.
    pub fn add_net(&mut self, net: Net) -> Result<()> {
        net.check(&self.graph)?;
        let netlist = unshare(&mut self.netlist, Netlist::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        self.journal.prepare()?;
        wiring.reserve(1)?;
        wiring.prepare(&net.rules().prewires)?;
        netlist.push(net)?;
        let index = wiring.routes.len();
        wiring.push(&self.graph, &netlist.as_slice()[index], RouteId::UNROUTED);
        self.journal.record(|| Ok(Step::Added { index }))
    }

    /// Adds all of the nets or, on an error, none.
    pub fn add_nets(&mut self, nets: impl IntoIterator<Item = Result<Net>>) -> Result<()> {
        let before = self.nets().len();
        let outcome = nets.into_iter().try_for_each(|net| self.add_net(net?));
        while outcome.is_err() && self.nets().len() > before {
            self.remove_net_at(self.nets().len() - 1)?;
        }
        outcome
    }

    /// Adds nets for which room has been reserved, whose pins lie in the grid, and which have no rules but equivalent
    /// pins. No edit may be open. On an error, the nets before the one at fault have been added.
    pub(crate) fn append_plain_nets(&mut self, mut nets: impl Iterator<Item = Net>) -> Result<()> {
        let netlist = unshare(&mut self.netlist, Netlist::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        let outcome = nets.try_for_each(|net| netlist.push(net));
        wiring.extend_unrouted(netlist.as_slice().len());
        outcome
    }

    pub(crate) fn reserve_nets(&mut self, more: usize) -> Result<()> {
        unshare(&mut self.netlist, Netlist::bytes)?.reserve(more)?;
        unshare(&mut self.wiring, Wiring::bytes)?.reserve(more)
    }

    /// Replaces the net of the same name. The route stays, unless the pins, the pre-wired segments or the
    /// layers change and the net is not fixed.
    pub fn replace_net(&mut self, net: Net) -> Result<()> {
        let index = self.index_of(net.name())?;
        net.check(&self.graph)?;
        let netlist = unshare(&mut self.netlist, Netlist::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        wiring.prepare(&net.rules().prewires)?;
        self.journal.prepare()?;
        let old = &netlist.as_slice()[index];
        let (was, is) = (old.rules(), net.rules());
        let still_fits = (&old.pins, &was.equivalent_pins, &was.prewires, &was.layers)
            == (&net.pins, &is.equivalent_pins, &is.prewires, &is.layers);
        let kept = if still_fits || is.fixed { wiring.routes[index] } else { RouteId::UNROUTED };
        let old = netlist.replace(index, net);
        let route = wiring.replace_net(&self.graph, [&old, &netlist.as_slice()[index]], index, kept);
        self.journal.record(|| Ok(Step::Replaced { index, net: old, route }))
    }

    /// Removes a net with its wires.
    pub fn remove_net(&mut self, name: &str) -> Result<()> {
        self.remove_net_at(self.index_of(name)?)
    }

    fn remove_net_at(&mut self, index: usize) -> Result<()> {
        let netlist = unshare(&mut self.netlist, Netlist::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        self.journal.prepare()?;
        let route = wiring.remove(&self.graph, &netlist.as_slice()[index], index);
        let last = wiring.routes.len();
        netlist.swap(index, last);
        netlist
            .pop()
            .map_or(Ok(()), |net| self.journal.record(|| Ok(Step::Removed { index, last, net, route })))
    }

    /// Gives a net a route, or takes its route away. The segments need only lie in the grid; whether they
    /// join the pins is for the verifier to say.
    pub fn set_route(&mut self, name: &str, segments: Option<&[Segment]>) -> Result<()> {
        let index = self.index_of(name)?;
        let inside = segments.into_iter().flatten().try_for_each(|wire| self.graph.check_point(wire.to()));
        inside.map_err(|error| self.nets()[index].blame(error))?;
        self.replace_route(index, segments)
    }

    /// Puts in a route that lies in the grid.
    pub(crate) fn replace_route(&mut self, index: usize, route: Option<&[Segment]>) -> Result<()> {
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        let route = wiring.store(route)?;
        self.journal.prepare()?;
        let route = wiring.replace_route(&self.graph, &self.netlist.as_slice()[index], index, route);
        self.journal.record(|| Ok(Step::Routed { index, route }))?;
        self.collect_garbage();
        Ok(())
    }
}

/// The whole part and the fraction of a capacity that a host gives.
fn checked_split(capacity: f64, axis: Axis) -> Result<(u32, u16)> {
    let most = f64::from(u32::MAX);
    ensure!((0.0..=most).contains(&capacity), "a capacity must be from 0 to {most}, not {capacity}");
    ensure!(axis != Axis::Via || capacity.fract() == 0.0, "a via's capacity must be whole, not {capacity}");
    Ok(graph::split_capacity(capacity))
}

/// A part for changing, copied first if a routing or a clone shares it.
#[inline]
fn unshare<T: Clone>(part: &mut Arc<T>, bytes: fn(&T) -> usize) -> Result<&mut T> {
    if Arc::strong_count(part) > 1 {
        memory::check_headroom(bytes(part), "copying the grid")?;
    }
    Ok(Arc::make_mut(part))
}
