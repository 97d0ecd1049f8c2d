//! Places that wires and vias cannot pass at all: layers out of use, the notches of the die, and solid metal or
//! blockages between layers.

use super::gcells::{gcell_of, on_layer};
use super::resources::Resources;
use crate::design::NetId;
use crate::error::Result;
use crate::grid::graph::GridGraph;
use crate::grid::link_map::LayerValues;
use crate::grid::{Axis, Link, Point};

/// Blocks the edges of the layers that take no wire, and those of the gcells that lie wholly off the die.
pub(super) fn block_edges(resources: &Resources, graph: &mut GridGraph) -> Result<()> {
    let Resources { design, gcells, .. } = resources;
    for (layer, rules) in (0..).zip(&design.technology.layers) {
        if !resources.ranges.in_use(layer) {
            *graph.blocked.on_layer_mut(layer, rules.axis) = LayerValues::Uniform(true);
            continue;
        }
        for &notch in &design.die.notches {
            resources.job.poll()?;
            for gcell in gcells.under(notch).filter(|&gcell| !design.die.overlaps(gcells.rect(gcell))) {
                let mut before = gcell;
                before[rules.along()] = before[rules.along()].saturating_sub(1);
                let blocked = graph.blocked.dense_mut(layer, rules.axis)?;
                blocked[gcells.tile(gcell)] = true;
                blocked[gcells.tile(before)] = true;
            }
        }
    }
    Ok(())
}

/// Whether no via is blocked between a point and a layer.
pub(super) fn is_stack_open(graph: &GridGraph, point: Point, to: u8) -> bool {
    let mut cuts = point.layer.min(to)..point.layer.max(to);
    cuts.all(|layer| !graph.blocked.get(Link { from: Point { layer, ..point }, axis: Axis::Via }))
}

/// Whether a net has a site for each via between a point and the layers that take wires.
pub(super) fn has_stack_site(resources: &Resources, net: NetId, point: Point) -> Result<bool> {
    let (to, window) = (resources.ranges.wire_layer(point.layer), resources.gcells.rect(gcell_of(point)));
    for cut in point.layer.min(to)..point.layer.max(to) {
        if !resources.has_via_site(cut, window, sides_to_check(resources, cut), Some(net))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the metal below a cut layer, and that above, must have room for a via.
///
/// Only a pin's via stack goes beyond the layers in use. The end of each via that faces the pin lands on the pin, or
/// on the via before it.
pub(super) fn sides_to_check(resources: &Resources, cut: u8) -> [bool; 2] {
    let (signal, clock) = (&resources.ranges.signal, &resources.ranges.clock);
    [cut >= *signal.start().min(clock.start()), cut < *signal.end().max(clock.end())]
}

/// Blocks the vias of the gcells that have no site for one. `has_pin` tells, by gcell, where a via stack may leave
/// the layers in use.
pub(super) fn block_vias(
    resources: &Resources,
    has_pin: impl Fn([u16; 2], u8) -> bool,
    graph: &mut GridGraph,
) -> Result<()> {
    for cut in 0..resources.design.technology.cut_layers.len() as u8 {
        let sides = sides_to_check(resources, cut);
        for (step, gcell) in resources.gcells.all().enumerate() {
            resources.job.poll_at(step)?;
            // Where each layer has a track right across the gcell, the two tracks meet at a free site.
            let has_no_track = |side: u8| {
                sides[usize::from(side)] && resources.tracks_through(on_layer(gcell, cut + side)) == 0
            };
            let may_take_via = sides == [true; 2] || has_pin(gcell, cut);
            let may_lack_site =
                || has_no_track(0) || has_no_track(1) || resources.is_cut_crowded(on_layer(gcell, cut));
            if may_take_via
                && may_lack_site()
                && !resources.has_via_site(cut, resources.gcells.rect(gcell), sides, None)?
            {
                graph.blocked.dense_mut(cut, Axis::Via)?[resources.gcells.tile(gcell)] = true;
            }
        }
    }
    Ok(())
}
