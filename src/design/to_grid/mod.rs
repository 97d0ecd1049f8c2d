//! Makes an ordinary grid of a design, on which the global router can work.
//!
//! The tiles are the gcells, and a capacity counts tracks. The steps are:
//!
//! 1. Count the tracks that the shapes leave free ([`free_tracks`]).
//! 2. Find the gcells in which each pin can be reached ([`access`]), and close those in which a wall parts a pin from
//!    the free tracks ([`walls`]).
//! 3. Turn free tracks into capacities and congestion costs ([`capacity`]), and block what cannot be passed
//!    ([`barriers`]).
//! 4. Make a pin of each connected piece of a net ([`terminals`]). Its metal becomes [`prewires`], and so does the way
//!    out of a gcell that has no free track ([`escapes`]).
//!
//! They take time in proportion to the shapes and the gcells, times a logarithm for searching the tracks.

mod access;
mod barriers;
mod capacity;
mod congestion;
mod escapes;
mod free_tracks;
mod gcells;
mod plates;
mod prewires;
mod resources;
mod terminals;
mod walls;

use super::{Design, LayerRanges};
use crate::error::{Error, Result};
use crate::grid::graph::{GridGraph, TileBoundaries};
use crate::grid::{Axis, Direction, Grid, Layer, Net, Region};
use crate::job::Job;
use crate::memory;
use crate::options::Options;
use access::Access;
pub use congestion::{Congestion, CongestionCause};
use escapes::Escapes;
use gcells::Gcells;
pub(super) use prewires::joined;
use resources::Resources;
use walls::Regions;

/// Roughly what a grid takes for each gcell on each layer.
const BYTES_PER_POINT: usize = 8;
/// Roughly what a net of a few pins takes in a grid.
const BYTES_PER_NET: usize = 512;

impl Design {
    /// The grid whose tiles are the design's gcells and whose capacities count tracks, by the options `layers`,
    /// `clock-layers`, `derate`, `gcell`, `via-cost` and `max-fanout`.
    /// Supply nets and nets of fewer than two pins are left out.
    pub fn to_grid<'a>(&self, job: impl Into<Job<'a>>) -> Result<Grid> {
        let job = job.into();
        let ranges = self.layer_ranges(job.options)?;
        let mut grid =
            self.make_grid(self.gcells(&ranges, job.options)?, ranges, job.options.guides.derate.0, &job)?;
        if !self.technology.plates.is_empty() {
            grid = plates::inserted(&grid, &self.technology, &job)?;
        }
        job.finish().map(|()| grid)
    }

    /// Makes the grid with `derate` of all the tracks taken away. Its layers are those of the stack, without
    /// [`plates`].
    pub(super) fn make_grid(
        &self,
        gcells: Gcells,
        ranges: LayerRanges,
        derate: f64,
        job: &Job,
    ) -> Result<Grid> {
        job.stage("counting the tracks", 0.0..0.4)?;
        let via_cost = u16::try_from(job.options.guides.via_cost)
            .map_err(|_| Error::invalid("option via-cost must be at most 65535"))?;
        let layers = self.technology.layers.iter().map(|layer| (layer.name.as_str(), layer.axis));
        let mut graph = bare_graph(layers, &gcells.lines)?;
        let graph_bytes = BYTES_PER_POINT * graph.tiles() * self.technology.layers.len();
        job.require_memory(graph_bytes + BYTES_PER_NET * self.nets().len(), "the design's grid")?;
        let mut resources = Resources::new(self, gcells, ranges, job)?;

        job.stage("finding the pins", 0.4..0.7)?;
        let (access, walled) = find_pins_and_walls(&mut resources)?;
        capacity::set_capacities(&resources, &access, derate, &mut graph)?;
        barriers::block_edges(&resources, &mut graph)?;
        // Whether a gcell has a pin on the side of a cut layer that faces away from the signal layers.
        let has_pin_beyond = |gcell, cut: u8| {
            let layers = access.layers_at(resources.gcells.tile(gcell));
            let (has_pin_below, has_pin_above) = (layers.trailing_zeros() <= cut.into(), layers >> cut > 1);
            if cut < *resources.ranges.signal.start() { has_pin_below } else { has_pin_above }
        };
        barriers::block_vias(&resources, has_pin_beyond, &mut graph)?;

        job.stage("adding the nets", 0.7..1.0)?;
        let nets =
            grid_nets(&Escapes { resources: &resources, access: &access, graph: &graph, walled: &walled })?;
        walls::close_along_escapes(&resources, &walled, &nets, &mut graph)?;
        make_room_for_prewires(&nets, &mut graph, job)?;
        let weights = capacity::score_weights(&resources, &graph);
        let mut grid = Grid::from_graph(graph);
        grid.set_cost(&Region { layers: 0..=u8::MAX, ..Region::layer(0) }, Axis::Via, via_cost)?;
        grid.set_score_weights(Some(weights))?;
        grid.reserve_nets(nets.len())?;
        nets.into_iter().try_for_each(|net| job.poll().and_then(|()| grid.add_net(net)))?;
        Ok(grid)
    }

    /// The boundaries of the columns and of the rows of gcells.
    pub(crate) fn gcell_lines(&self, options: &Options) -> Result<[Vec<i64>; 2]> {
        Ok(self.gcells(&self.layer_ranges(options)?, options)?.lines)
    }

    pub(super) fn gcells(&self, ranges: &LayerRanges, options: &Options) -> Result<Gcells> {
        Gcells::new(self, options.guides.gcell, ranges)
    }
}

/// Finds where each pin can be reached, and closes the tracks that walls make useless. Also returns the gcells that
/// were closed as a whole.
fn find_pins_and_walls(resources: &mut Resources) -> Result<(Access, Vec<Regions>)> {
    walls::close_edges_through_walls(resources)?;
    access::choose_port_layers(resources)?;
    let access = Access::new(resources)?;
    let walled = walls::close_split_gcells(resources, &access)?;
    Ok((access, walled))
}

/// A graph with no capacity, from each layer's name and direction and the boundaries of the gcells.
fn bare_graph<'a>(layers: impl Iterator<Item = (&'a str, Axis)>, lines: &[Vec<i64>; 2]) -> Result<GridGraph> {
    let layers = layers.map(|(name, axis)| {
        let direction = if axis == Axis::X { Direction::Horizontal } else { Direction::Vertical };
        Layer { name: name.into(), ..Layer::new(direction) }
    });
    let graph = GridGraph::new(lines[0].len() - 1, lines[1].len() - 1, &layers.collect::<Vec<_>>())?;
    Ok(GridGraph { boundaries: TileBoundaries { lines: lines.clone() }, ..graph })
}

fn grid_nets(escapes: &Escapes) -> Result<Vec<Net>> {
    let Resources { design, job, .. } = escapes.resources;
    let mut track_steps = Vec::new();
    for (layer, rules) in (0..).zip(&design.technology.layers) {
        let step = escapes.resources.tracks(layer).map_or(Ok(None), |tracks| tracks.median_step())?;
        track_steps.push(step.unwrap_or(rules.pitch));
    }
    let mut nets = memory::with_capacity(design.nets().len())?;
    for (id, _) in (0..).zip(design.nets()).filter(|(_, net)| net.is_on_grid(job.options)) {
        job.poll()?;
        nets.push(terminals::grid_net(escapes, id, &track_steps)?);
    }
    Ok(nets)
}

/// A pre-wire stands for metal that is already counted as an obstruction, or for a track that only its net can use.
/// So it brings its own capacity.
fn make_room_for_prewires(nets: &[Net], graph: &mut GridGraph, job: &Job) -> Result<()> {
    for net in nets.iter().filter(|net| !net.rules().prewires.is_empty()) {
        job.poll()?;
        for link in
            net.rules().prewires.iter().filter(|wire| wire.axis != Axis::Via).flat_map(|wire| wire.links())
        {
            let demand = net.demand(graph, link.from.layer, link.axis) as f64;
            graph.set_fractional_capacity(link, graph.fractional_capacity(link) + demand)?;
        }
    }
    Ok(())
}
