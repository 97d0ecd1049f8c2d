//! The score of a routed grid: the objective of [`cost`](super::cost), in the units of the grid's weights.

use super::cost::congestion;
use crate::error::Result;
use crate::grid::graph::{GridGraph, joined_capacity};
use crate::grid::{Axis, Grid, Point, ScoreWeights, Segment};
use crate::job::Job;
use crate::memory::{self, TryPush};

const NETS_PER_TASK: usize = 4096;
/// Up to this many segments, comparing each via with each wire is faster than sorting their points.
const FEW_SEGMENTS: usize = 48;

/// The three terms of a score.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score {
    pub wire: f64,
    pub via: f64,
    pub congestion: f64,
}

/// What a run of nets adds to the score.
#[derive(Default)]
struct Tally {
    wire: f64,
    via: f64,
    /// By layer, the tiles in which a via goes up from a point that no wire of its net touches.
    passing: Vec<Vec<[u16; 2]>>,
}

impl Score {
    /// The sums are taken in a fixed order, so the score does not depend on the number of threads.
    pub fn of(grid: &Grid, weights: &ScoreWeights, job: &Job) -> Result<Self> {
        let (graph, nets) = (grid.graph(), grid.nets().len());
        let lengths = Axis::PLANAR.map(|axis| {
            let edges = [graph.width, graph.height][axis as usize] - 1;
            Vec::from_iter((0..edges).map(|position| weights.edge_length(graph, axis, position)))
        });
        let tallies = job.map(
            nets.div_ceil(NETS_PER_TASK),
            || Ok(Default::default()),
            |scratch, task| {
                let mut tally = Tally { passing: vec![Vec::new(); graph.layers.len()], ..Tally::default() };
                for route in
                    (task * NETS_PER_TASK..nets).take(NETS_PER_TASK).filter_map(|net| grid.route_at(net))
                {
                    tally.add_costs(route, graph, &lengths);
                    tally.add_passing_vias(route, scratch)?;
                }
                Ok(tally)
            },
        )?;
        let by_layer = job.map(
            graph.layers.len(),
            || Ok(()),
            |(), layer| {
                let passing = tallies.iter().flat_map(|tally| &tally.passing[layer]);
                congestion_of_layer(grid, weights, layer as u8, passing, job)
            },
        )?;
        Ok(Self {
            wire: weights.length * tallies.iter().fold(0.0, |sum, tally| sum + tally.wire),
            via: weights.via * tallies.iter().fold(0.0, |sum, tally| sum + tally.via),
            congestion: weights.offset + by_layer.iter().sum::<f64>(),
        })
    }

    pub fn total(self) -> f64 {
        self.wire + self.via + self.congestion
    }
}

impl Tally {
    fn add_costs(&mut self, route: &[Segment], graph: &GridGraph, lengths: &[Vec<f64>; 2]) {
        for link in route.iter().flat_map(|segment| segment.links()) {
            let own = f64::from(graph.cost.get(link));
            match lengths.get(link.axis as usize) {
                Some(lengths) => self.wire += own * lengths[usize::from(link.from.along(link.axis))],
                None => self.via += own,
            }
        }
    }

    /// A point counts once, even if a route has its via twice.
    fn add_passing_vias(&mut self, route: &[Segment], [starts, wired]: &mut [Vec<Point>; 2]) -> Result<()> {
        let wires = || route.iter().filter(|segment| segment.axis != Axis::Via);
        starts.clear();
        let vias = route.iter().filter(|segment| segment.axis == Axis::Via);
        vias.flat_map(|stack| stack.links()).try_for_each(|via| starts.try_push(via.from))?;
        let key = |point: &Point| u64::from(point.x) << 24 | u64::from(point.y) << 8 | u64::from(point.layer);
        starts.sort_unstable_by_key(key);
        starts.dedup();
        if route.len() <= FEW_SEGMENTS {
            let touches = |wire: &Segment, point: &Point| {
                let (from, to) = (wire.from(), wire.to());
                from.layer == point.layer
                    && (from.x..=to.x).contains(&point.x)
                    && (from.y..=to.y).contains(&point.y)
            };
            starts.retain(|point| !wires().any(|wire| touches(wire, point)));
        } else {
            wired.clear();
            wires().flat_map(|wire| wire.points()).try_for_each(|point| wired.try_push(point))?;
            wired.sort_unstable();
            starts.retain(|point| wired.binary_search(point).is_err());
        }
        starts
            .iter()
            .try_for_each(|point| self.passing[usize::from(point.layer)].try_push([point.x, point.y]))
    }
}

fn congestion_of_layer<'a>(
    grid: &Grid,
    weights: &ScoreWeights,
    layer: u8,
    passing: impl Iterator<Item = &'a [u16; 2]>,
    job: &Job,
) -> Result<f64> {
    let (graph, weight) = (grid.graph(), weights.congestion_on(layer));
    if weight == 0.0 {
        return Ok(0.0);
    }
    let (mut halves, mut via_axis) = (memory::zeroed::<u32>(graph.tiles())?, None);
    for (link, share) in passing.flat_map(|&[x, y]| graph.edges_at(Point { x, y, layer })) {
        halves[graph.capacity.tile_of(link)] += share;
        via_axis = Some(link.axis);
    }

    let (pitch, mut sum) = (graph.layers[usize::from(layer)].demand(0) as f64, 0.0);
    for axis in Axis::PLANAR {
        let (capacity, fraction) =
            (graph.capacity.on_layer(layer, axis), graph.fraction.on_layer(layer, axis));
        let (usage, has_vias) = (grid.usage_map().on_layer(layer, axis), u32::from(via_axis == Some(axis)));
        if !graph.layers[usize::from(layer)].runs(axis) && grid.usage_map().is_all(layer, axis, 0) {
            continue;
        }
        // Neighbouring edges are mostly alike, so the last one's cost is remembered.
        let mut last = ((0, 0, 0, 0), 0.0);
        for row in graph.whole(axis).rows(grid.width()) {
            job.poll()?;
            for tile in row {
                let edge @ (whole, parts, wires, halves) =
                    (capacity.at(tile), fraction.at(tile), usage.at(tile), halves[tile] * has_vias);
                if edge != last.0 {
                    let demand =
                        wires as f64 / pitch + weights.via_demand_on(layer) * f64::from(halves) / 2.0;
                    last = (edge, congestion(demand, joined_capacity(whole, parts) / pitch));
                }
                sum += last.1;
            }
        }
    }
    Ok(weight * sum)
}
