//! `gln_routing`: routing a grid, and reading the result.

use std::ffi::c_char;

use super::geometry::{self, GLN_ALL_LAYERS, GLN_END};
use super::grid::gln_grid;
use super::grid_view::Links;
use super::handle::{Handle, handle};
use super::options::{Settings, gln_options};
use super::pointers::{Array, Buffer, Out, Text};
use super::status::{Outcome, call};
use crate::error::{Error, Result};
use crate::global::{self, Routing};
use crate::grid::Grid;
use crate::grid::netlist::MAX_NETS;
use crate::memory;

/// A grid as it was when it had been routed. It never changes, and outlives its grid.
///
/// Its nets are numbered from 0 in the order in which they were added.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_routing {
    id: u64,
}
handle!(gln_routing => Routing);

fn make(grid: gln_grid, routing: Out<gln_routing>, route: impl FnOnce(&Grid) -> Result<Routing>) -> Outcome {
    let slot = routing.required("routing")?;
    slot.set(gln_routing::new(grid.read(|grid| Ok(route(grid)?))?))
}

/// Routes every net that is not fixed. The grid stays as it is. Nets that do not fit are routed all the
/// same and count as overflow, unless the option "objective" is "most-nets".
#[unsafe(no_mangle)]
pub extern "C" fn gln_route(grid: gln_grid, options: gln_options, routing: Out<gln_routing>) -> i32 {
    call(|| route_all(grid, &options.settings()?, routing))
}

/// As `gln_route`, with the option "method" set to "hierarchical".
#[unsafe(no_mangle)]
pub extern "C" fn gln_route_hierarchical(
    grid: gln_grid,
    options: gln_options,
    routing: Out<gln_routing>,
) -> i32 {
    call(|| {
        let mut settings = options.settings()?;
        settings.options_mut().set("method", "hierarchical")?;
        route_all(grid, &settings, routing)
    })
}

fn route_all(grid: gln_grid, settings: &Settings, routing: Out<gln_routing>) -> Outcome {
    make(grid, routing, |grid| global::route(grid, settings.job()))
}

/// As `gln_route`, for the named nets only. The others keep the routes that they have, or stay unrouted.
#[unsafe(no_mangle)]
pub extern "C" fn gln_route_nets(
    grid: gln_grid,
    names: Array<Text>,
    name_count: usize,
    options: gln_options,
    routing: Out<gln_routing>,
) -> i32 {
    call(|| {
        let (texts, settings) = (names.get(name_count, MAX_NETS, "names")?, options.settings()?);
        let mut names = memory::with_capacity(name_count)?;
        for text in texts {
            names.push(text.get("a name")?);
        }
        make(grid, routing, |grid| global::route_nets(grid, &names, settings.job()))
    })
}

/// Makes a routing of the routes that the grid has now, to read, draw or verify them. It copies nothing,
/// unless the grid changes while the routing lives.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_routing(grid: gln_grid, routing: Out<gln_routing>) -> i32 {
    call(|| make(grid, routing, |grid| Ok(grid.clone().into())))
}

/// Reads any router's routes for the nets of `grid`, from an ISPD 2008 or 2024 result or a Gridlane JSON
/// file.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_routing(grid: gln_grid, path: Text, routing: Out<gln_routing>) -> i32 {
    gln_load_routing_with_options(grid, path, gln_options::DEFAULTS, routing)
}

/// As `gln_load_routing`, with the progress and log callbacks of `options`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_routing_with_options(
    grid: gln_grid,
    path: Text,
    options: gln_options,
    routing: Out<gln_routing>,
) -> i32 {
    call(|| {
        let (slot, settings) = (routing.required("routing")?, options.settings()?);
        slot.set(gln_routing::new(
            grid.read(|grid| settings.load(path, |source, job| Routing::parse(source, grid, job)))?,
        ))
    })
}

/// Saves the routes in the ISPD 2008 result format, or in that of ISPD 2024 if the grid comes from
/// `gln_load_ispd2024_grid`; gzip-compressed if `path` ends in ".gz".
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_routing(routing: gln_routing, path: Text) -> i32 {
    call(|| routing.read(|routing| Ok(crate::save(path.path("path")?, |out| routing.write(out))?)))
}

/// Saves a congestion map as SVG.
#[unsafe(no_mangle)]
pub extern "C" fn gln_draw_routing(routing: gln_routing, path: Text) -> i32 {
    call(|| routing.read(|routing| Ok(crate::save(path.path("path")?, |out| routing.draw(out))?)))
}

/// As `gln_draw_routing`, for one layer or GLN_ALL_LAYERS, with the wires and pins of the named nets drawn over it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_draw_routing_view(
    routing: gln_routing,
    layer: i32,
    nets: Array<Text>,
    net_count: usize,
    path: Text,
) -> i32 {
    call(|| {
        let (path, nets) = (path.path("path")?, nets.names(net_count, MAX_NETS)?);
        routing.read(|routing| {
            let layer =
                (layer != GLN_ALL_LAYERS).then(|| geometry::layer(routing.grid(), layer)).transpose()?;
            let view = routing.view(layer, &nets)?;
            Ok(crate::save(path, |out| view.draw(out))?)
        })
    })
}

/// Checks, apart from the router, that each route is one tree that joins its net's pins and obeys its
/// rules, and that the usage and the totals are true. Gives GLN_VIOLATION for the first fault. Overflow,
/// unrouted nets and lengths out of bounds are no faults: read them from the statistics.
#[unsafe(no_mangle)]
pub extern "C" fn gln_verify_routing(routing: gln_routing) -> i32 {
    call(|| routing.read(|routing| Ok(routing.verify()?)))
}

/// As `gln_verify_routing`, by the rules of the ISPD 2008 contest, to score another router's result. A route may
/// have dead ends, loops and doubled wires, which all count, and a net of over 1,000 pins need not be connected.
#[unsafe(no_mangle)]
pub extern "C" fn gln_verify_routing_leniently(routing: gln_routing) -> i32 {
    call(|| routing.read(|routing| Ok(routing.verify_leniently()?)))
}

/// Makes a new grid that holds the routing's nets and routes, to change, route further or save.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_routed_grid(routing: gln_routing, grid: Out<gln_grid>) -> i32 {
    call(|| {
        let slot = grid.required("grid")?;
        slot.set(gln_grid::new(routing.read(|routing| Ok(routing.grid().clone()))?))
    })
}

/// Frees a routing.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_routing(routing: gln_routing) -> i32 {
    routing.free()
}

/// Reads a figure: "width", "height", "layers", "nets", "unrouted_nets", "out_of_bounds_nets", "length"
/// (in tiles), "vias", "wirelength" (those two added), "cost", "overflow", "max_overflow",
/// "overflowing_edges", "via_overflow", "peak", "peak_lower_bound" or "iterations"; or "score" if the grid has score
/// weights.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_statistic(routing: gln_routing, name: Text, value: Out<f64>) -> i32 {
    call(|| {
        routing.read(|routing| value.required("value")?.set(routing.statistics().get(name.get("name")?)?))
    })
}

/// Reads the name of the net with that number.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_net_name(
    routing: gln_routing,
    net: usize,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| {
            let nets = routing.grid().nets();
            let missing = || Error::invalid(format_args!("there is no net {net} among {}", nets.len()));
            buffer.fill_text(capacity, needed, nets.get(net).ok_or_else(missing)?.name())
        })
    })
}

/// Reads a net's pins, three numbers for each. Equivalent pins are not among them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_pins(
    routing: gln_routing,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing
            .read(|routing| buffer.fill_points(capacity, needed, routing.grid().net(net.get("net")?)?.pins()))
    })
}

/// Reads a net's route, six numbers for each segment, lower end first. A segment whose layers differ is a
/// via stack. An unrouted net has none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_segments(
    routing: gln_routing,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| {
            let route = routing.grid().route(net.get("net")?)?.unwrap_or_default();
            buffer.fill_segments(capacity, needed, route)
        })
    })
}

/// Reads the routes of all nets, net by net. Each segment is seven numbers: its two ends, lower end first, and its
/// net's number.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_wires(
    routing: gln_routing,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| routing.read(|routing| buffer.fill_wires(capacity, needed, routing.grid())))
}

/// Reads how much is taken of each link along `axis` on `layer`. The link from tile x, y is at
/// y * width + x; where no link starts, the value is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_usage(
    routing: gln_routing,
    layer: i32,
    axis: i32,
    buffer: Buffer<u64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| {
            let grid = routing.grid();
            whole_layer(grid, layer, axis)?.read(grid, grid.usage_map(), (buffer, capacity, needed))
        })
    })
}

/// Reads the capacity of each link, in the order of `gln_get_routing_usage`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_capacities(
    routing: gln_routing,
    layer: i32,
    axis: i32,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| {
            let grid = routing.grid();
            whole_layer(grid, layer, axis)?.read(grid, &grid.graph().capacity, (buffer, capacity, needed))
        })
    })
}

fn whole_layer(grid: &Grid, layer: i32, axis: i32) -> Result<Links> {
    geometry::layer(grid, layer).map(|_| Links([0, 0, GLN_END, GLN_END], layer, axis))
}

/// Reads the nets on the links that overflow, the worst link first. Each net on each link has five
/// numbers: the link's x, y, layer and axis, and the net's number.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_overflows(
    routing: gln_routing,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        let overflows = routing.read(|routing| Ok(routing.overflows()?))?;
        let count = overflows.iter().map(|overflow| 5 * overflow.nets.len()).sum();
        let numbers = overflows.iter().flat_map(|overflow| {
            let ([x, y, layer], axis) = (overflow.link.from.coordinates(), overflow.link.axis as i32);
            overflow.nets.iter().flat_map(move |&net| [x, y, layer, axis, net as i32])
        });
        buffer.fill_counted(capacity, needed, count, numbers)
    })
}

/// Reads the numbers of the nets that have no route.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_unrouted_nets(
    routing: gln_routing,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| routing.read(|routing| buffer.fill(capacity, needed, memory::collected(routing.unrouted())?)))
}

/// Reads the numbers of the unrouted nets that `gln_verify_routing_leniently` excuses, since they have over 1,000 pins.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_excused_nets(
    routing: gln_routing,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| routing.read(|routing| buffer.fill(capacity, needed, memory::collected(routing.excused())?)))
}

/// Reads the numbers of the routed nets whose length is outside their bounds.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_out_of_bounds_nets(
    routing: gln_routing,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| buffer.fill(capacity, needed, memory::collected(routing.out_of_bounds())?))
    })
}
