//! Gives a grid a layer for each capacitor's plate, so that its layers have the design's numbers.
//!
//! A plate's edges are blocked. A via that passes it is two links: the lower has the via's cost, and the upper none.

use crate::design::Technology;
use crate::error::Result;
use crate::grid::graph::GridGraph;
use crate::grid::link_map::{LayerValues, LinkMap};
use crate::grid::{Axis, EquivalentPins, Grid, Net, Point, ScoreWeights, Segment};
use crate::job::Job;
use crate::memory;

/// A copy of a grid whose layers are those of the stack, with the plates between them.
pub(super) fn inserted(grid: &Grid, technology: &Technology, job: &Job) -> Result<Grid> {
    let old = grid.graph();
    let mut graph = super::bare_graph(technology.numbered_layers(), &old.boundaries.lines)?;
    renumber(&old.capacity, &mut graph.capacity, technology)?;
    renumber(&old.fraction, &mut graph.fraction, technology)?;
    renumber(&old.cost, &mut graph.cost, technology)?;
    renumber(&old.blocked, &mut graph.blocked, technology)?;
    for plate in &technology.plates {
        *graph.blocked.on_layer_mut(plate.number, plate.axis) = LayerValues::Uniform(true);
        *graph.cost.on_layer_mut(plate.number, Axis::Via) = LayerValues::Uniform(0);
    }
    let mut numbered = Grid::from_graph(graph);
    numbered.set_score_weights(weights(old, technology))?;
    numbered.reserve_nets(grid.nets().len())?;
    for net in grid.nets() {
        job.poll()?;
        numbered.add_net(renumbered_net(net, technology)?)?;
    }
    Ok(numbered)
}

fn renumber<T: Copy + PartialEq>(
    old: &LinkMap<T>,
    new: &mut LinkMap<T>,
    technology: &Technology,
) -> Result<()> {
    for index in 0..technology.layers.len() as u8 {
        for axis in Axis::ALL {
            *new.on_layer_mut(technology.number_of(index), axis) = match old.on_layer(index, axis) {
                LayerValues::Uniform(value) => LayerValues::Uniform(*value),
                LayerValues::Dense(values) => LayerValues::Dense(memory::copied(values)?),
            };
        }
    }
    Ok(())
}

/// A value for each number, from one for each layer of the stack. An empty list stays empty.
fn by_number<T: Copy>(values: &[T], on_plate: T, technology: &Technology) -> Vec<T> {
    let mut values = values.to_vec();
    if !values.is_empty() {
        technology.plates.iter().for_each(|plate| values.insert(plate.number.into(), on_plate));
    }
    values
}

fn weights(graph: &GridGraph, technology: &Technology) -> Option<ScoreWeights> {
    graph.weights.as_ref().map(|weights| ScoreWeights {
        congestion: by_number(&weights.congestion, 0.0, technology),
        via_demand: by_number(&weights.via_demand, 0.0, technology),
        ..weights.clone()
    })
}

fn renumbered_net(old: &Net, technology: &Technology) -> Result<Net> {
    let moved = |point: Point| Point { layer: technology.number_of(point.layer), ..point };
    let mut net = Net::new(old.name(), &memory::collected(old.pins().iter().copied().map(moved))?)?;
    let (rules, old) = (net.rules_mut(), old.rules());
    rules.layers = technology.number_of(*old.layers.start())..=technology.number_of(*old.layers.end());
    rules.layer_widths = by_number(&old.layer_widths, 1, technology);
    rules.equivalent_pins = memory::with_capacity(old.equivalent_pins.len())?;
    for pin in &old.equivalent_pins {
        let points = memory::collected(pin.points.iter().copied().map(moved))?;
        rules.equivalent_pins.push(EquivalentPins::new(points, pin.feed_through));
    }
    rules.prewires = memory::with_capacity(old.prewires.len())?;
    for wire in &old.prewires {
        rules.prewires.push(Segment::between(moved(wire.from), moved(wire.to()))?);
    }
    Ok(net)
}
