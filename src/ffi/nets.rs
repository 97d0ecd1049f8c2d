//! The nets of a `gln_grid`, and their rules.

use super::geometry::{self, MAX_ITEMS};
use super::grid::gln_grid;
use super::handle::Handle;
use super::pointers::{Array, Text};
use super::status::{Outcome, call};
use crate::error::{Result, ensure};
use crate::grid::graph::MAX_LAYERS;
use crate::grid::net::MAX_PINS_PER_NET;
use crate::grid::netlist::MAX_NETS;
use crate::grid::{EquivalentPins, Grid, Net};
use crate::memory;

impl gln_grid {
    /// As `change_net`, for a change of what the route has to join. It would break a fixed route.
    fn change_terminals(self, name: Text, action: impl FnOnce(&Grid, &mut Net) -> Result<()>) -> Outcome {
        let name = name.get("net")?;
        self.change(|grid| {
            let mut net = grid.loose_net(name)?;
            action(grid, &mut net).map_err(|error| net.blame(error))?;
            grid.replace_net(net)
        })
    }

    fn change_net(self, name: Text, action: impl FnOnce(&Grid, &mut Net) -> Result<()>) -> Outcome {
        let name = name.get("net")?;
        self.change(|grid| {
            let mut net = grid.net(name)?.clone();
            action(grid, &mut net).map_err(|error| net.blame(error))?;
            grid.replace_net(net)
        })
    }
}

fn new_net(grid: &Grid, name: &str, pins: &[[i32; 3]]) -> Result<Net> {
    Net::new(name, &grid.graph().pins_at(pins).map_err(|error| error.about(format_args!("net {name:?}")))?)
}

/// Adds a net with a name of its own. `pins` holds `pin_count` points, which may repeat.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_net(grid: gln_grid, name: Text, pins: Array<i32>, pin_count: usize) -> i32 {
    call(|| {
        let (name, pins) = (name.get("name")?, pins.groups(pin_count, MAX_PINS_PER_NET, "pins")?);
        grid.change(|grid| grid.add_net(new_net(grid, name, pins)?))
    })
}

/// Adds `net_count` nets or, on an error, none. `pins` holds `pin_count` points; those of net i are from
/// `offsets[i]` up to `offsets[i + 1]`. So there are `net_count` + 1 offsets, from 0 to `pin_count`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_nets(
    grid: gln_grid,
    names: Array<Text>,
    offsets: Array<usize>,
    net_count: usize,
    pins: Array<i32>,
    pin_count: usize,
) -> i32 {
    call(|| {
        let (names, pins) =
            (names.get(net_count, MAX_NETS, "names")?, pins.groups(pin_count, MAX_ITEMS, "pins")?);
        let offsets = offsets.offsets(net_count, pin_count)?;
        grid.write(|grid| {
            let mut nets = memory::with_capacity(net_count)?;
            for (name, span) in names.iter().zip(offsets.windows(2)) {
                nets.push(new_net(grid, name.get("a name")?, &pins[span[0]..span[1]])?);
            }
            grid.reserve_nets(net_count)?;
            Ok(grid.add_nets(nets.into_iter().map(Ok))?)
        })
    })
}

/// Gives a net one more pin, which may be reached at any of `point_count` points. If `feed_through` is
/// not 0 the cell joins them, so the net may enter at one and leave at another. A fixed net that has a
/// route must be released first.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_equivalent_pins(
    grid: gln_grid,
    net: Text,
    points: Array<i32>,
    point_count: usize,
    feed_through: i32,
) -> i32 {
    call(|| {
        let points = points.groups(point_count, MAX_PINS_PER_NET, "points")?;
        grid.change_terminals(net, |grid, net| {
            let pins = EquivalentPins::new(grid.graph().pins_at(points)?, feed_through != 0);
            net.rules_mut().equivalent_pins.push(pins);
            Ok(())
        })
    })
}

/// Sets the wire that a net has already: `segment_count` segments. They take capacity and add no length,
/// and the route may build on them. A fixed net that has a route must be released first.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_prewires(
    grid: gln_grid,
    net: Text,
    segments: Array<i32>,
    segment_count: usize,
) -> i32 {
    call(|| {
        let segments = segments.groups(segment_count, MAX_ITEMS, "segments")?;
        grid.change_terminals(net, |grid, net| {
            grid.graph().segments_at(segments).map(|prewires| net.rules_mut().prewires = prewires)
        })
    })
}

/// Gives a net a route of your own, to be kept by `gln_set_net_fixed` or checked by `gln_verify_routing`.
/// With no segments the net is unrouted.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_route(
    grid: gln_grid,
    net: Text,
    segments: Array<i32>,
    segment_count: usize,
) -> i32 {
    call(|| {
        let (name, segments) = (net.get("net")?, segments.groups(segment_count, MAX_ITEMS, "segments")?);
        grid.change(|grid| {
            let net = grid.net(name)?;
            let route = grid.graph().segments_at(segments).map_err(|error| net.blame(error))?;
            grid.set_route(name, (!route.is_empty()).then_some(&route))
        })
    })
}

/// Fixes a net, so that its route takes capacity and never moves, or releases it if `fixed` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_fixed(grid: gln_grid, net: Text, fixed: i32) -> i32 {
    call(|| {
        grid.change_net(net, |_, net| {
            net.rules_mut().fixed = fixed != 0;
            Ok(())
        })
    })
}

/// Sets the width of a net's wires: one width for all layers, or one for each, lowest first.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_widths(
    grid: gln_grid,
    net: Text,
    widths: Array<u32>,
    width_count: usize,
) -> i32 {
    call(|| {
        let widths = widths.get(width_count, MAX_LAYERS, "widths")?;
        grid.change_net(net, |grid, net| {
            let layers = grid.layers().len();
            ensure!([1, layers].contains(&width_count), "give 1 width or {layers}, not {width_count}");
            net.set_width(widths[0]);
            net.rules_mut().layer_widths = if width_count == 1 { Vec::new() } else { widths.into() };
            Ok(())
        })
    })
}

/// Keeps a net's wires on the layers from `lowest` to `highest`. Pins outside them are reached by via stacks.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_layers(grid: gln_grid, net: Text, lowest: i32, highest: i32) -> i32 {
    call(|| {
        grid.change_net(net, |grid, net| {
            net.rules_mut().layers = geometry::layer(grid, lowest)?..=geometry::layer(grid, highest)?;
            Ok(())
        })
    })
}

/// Of two nets that want the same room, that of higher priority gets it. The default is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_priority(grid: gln_grid, net: Text, priority: i32) -> i32 {
    call(|| {
        grid.change_net(net, |_, net| {
            net.rules_mut().priority = priority;
            Ok(())
        })
    })
}

/// Bounds the length of a net's route, in tiles and without vias. The defaults are 0 and GLN_UNLIMITED.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_net_length(grid: gln_grid, net: Text, least: u32, greatest: u32) -> i32 {
    call(|| {
        grid.change_net(net, |_, net| {
            net.rules_mut().length = least..=greatest;
            Ok(())
        })
    })
}
