//! Reading a `gln_grid` as it stands. Nothing is copied but what is asked for, so these calls may follow each edit.

use std::ffi::c_char;

use super::geometry;
use super::grid::gln_grid;
use super::handle::Handle;
use super::pointers::{Buffer, Out, Text};
use super::status::{Outcome, call};
use crate::error::{Result, ensure};
use crate::grid::graph::joined_capacity;
use crate::grid::link_map::LinkMap;
use crate::grid::window::Window;
use crate::grid::{Axis, Grid, Point, Segment};

impl Buffer<i32> {
    pub(super) fn fill_points(self, capacity: usize, needed: Out<usize>, points: &[Point]) -> Outcome {
        self.fill_counted(
            capacity,
            needed,
            3 * points.len(),
            points.iter().flat_map(|point| point.coordinates()),
        )
    }

    pub(super) fn fill_segments(self, capacity: usize, needed: Out<usize>, segments: &[Segment]) -> Outcome {
        let numbers = segments.iter().flat_map(|segment| segment.coordinates());
        self.fill_counted(capacity, needed, 6 * segments.len(), numbers)
    }

    /// The segments of all routes, each with its net's number.
    pub(super) fn fill_wires(self, capacity: usize, needed: Out<usize>, grid: &Grid) -> Outcome {
        let numbers = grid.routes().zip(0..).flat_map(|(route, net)| {
            route.unwrap_or_default().iter().flat_map(move |segment| {
                let [x0, y0, layer0, x1, y1, layer1] = segment.coordinates();
                [x0, y0, layer0, x1, y1, layer1, net]
            })
        });
        self.fill_counted(capacity, needed, 7 * grid.totals().segments as usize, numbers)
    }
}

/// Links as C chooses them: the corners of a rectangle of tiles, a layer and an axis.
pub(super) struct Links(pub [i32; 4], pub i32, pub i32);

impl Links {
    fn window(self, grid: &Grid) -> Result<Window> {
        let Self(corners, layer, axis) = self;
        Window::new(grid.graph(), &geometry::region(grid, corners, layer)?, geometry::axis(axis)?)
    }

    /// Gives the host the array of these links' values in `map`.
    pub(super) fn read<T: Copy + Default + PartialEq, U: From<T>>(
        self,
        grid: &Grid,
        map: &LinkMap<T>,
        (buffer, capacity, needed): (Buffer<U>, usize, Out<usize>),
    ) -> Outcome {
        let window = self.window(grid)?;
        buffer.fill_counted(capacity, needed, window.len(), window.values(map).map(U::from))
    }
}

/// Reads a figure of the grid, in no time: "width", "height", "layers" and "nets", or of its present routes
/// "unrouted_nets", "out_of_bounds_nets", "length", "vias", "wirelength", "cost", "overflow" or "via_overflow".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_statistic(grid: gln_grid, name: Text, value: Out<f64>) -> i32 {
    call(|| grid.read(|grid| value.required("value")?.set(grid.statistics().get(name.get("name")?)?)))
}

/// Reads the layers, lowest first, three numbers for each: its direction (GLN_HORIZONTAL, GLN_VERTICAL or
/// GLN_BOTH_WAYS), the least width of its wires, and their spacing.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_layers(
    grid: gln_grid,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let numbers = grid.layers().iter().flat_map(|layer| {
                [geometry::direction_code(layer.direction) as u32, layer.width, layer.spacing]
            });
            buffer.fill_counted(capacity, needed, 3 * grid.layers().len(), numbers)
        })
    })
}

/// Reads the name that a layer has from its design or its file, or "".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_layer_name(
    grid: gln_grid,
    layer: i32,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            buffer.fill_text(
                capacity,
                needed,
                &grid.layers()[usize::from(geometry::layer(grid, layer)?)].name,
            )
        })
    })
}

/// Reads the boundaries of the columns (GLN_HORIZONTAL) or of the rows (GLN_VERTICAL), as
/// `gln_set_tile_boundaries` takes them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_tile_boundaries(
    grid: gln_grid,
    axis: i32,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        let axis = geometry::axis(axis)?;
        ensure!(axis != Axis::Via, "tiles have boundaries along GLN_HORIZONTAL and GLN_VERTICAL only");
        grid.read(|grid| {
            buffer.fill(capacity, needed, grid.graph().boundaries.lines[axis as usize].iter().copied())
        })
    })
}

/// Reads what `gln_set_score_weights` sets: the weight of a unit of length, that of a via, and then the congestion
/// weight of each layer. A grid without weights has none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_score_weights(
    grid: gln_grid,
    buffer: Buffer<f64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let values = grid.score_weights().into_iter().flat_map(|weights| {
                let by_layer = (0..grid.graph().layer_count()).map(|layer| weights.congestion_on(layer));
                [weights.length, weights.via].into_iter().chain(by_layer)
            });
            buffer.fill_counted(capacity, needed, values.clone().count(), values)
        })
    })
}

/// Reads what `gln_set_via_demands` sets, for each layer. A grid without score weights has none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_via_demands(
    grid: gln_grid,
    buffer: Buffer<f64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let weights = grid.score_weights().into_iter();
            let values = weights.flat_map(|weights| {
                (0..grid.graph().layer_count()).map(|layer| weights.via_demand_on(layer))
            });
            buffer.fill_counted(capacity, needed, values.clone().count(), values)
        })
    })
}

/// Reads how much is taken of each link in a window, which is chosen as for `gln_set_capacity`. There is a value for
/// each of the window's tiles that lie in the grid, row by row, and with GLN_ALL_LAYERS layer by layer. Where no link
/// starts, the value is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_usage(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<u64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let links = Links([x0, y0, x1, y1], layer, axis);
    call(|| grid.read(|grid| links.read(grid, grid.usage_map(), (buffer, capacity, needed))))
}

/// Reads the whole part of the capacity of each link in a window, in the order of `gln_get_grid_usage`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_capacities(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let links = Links([x0, y0, x1, y1], layer, axis);
    call(|| grid.read(|grid| links.read(grid, &grid.graph().capacity, (buffer, capacity, needed))))
}

/// Reads the capacity of each link in a window with its fraction, in the order of `gln_get_grid_usage`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_fractional_capacities(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<f64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let (graph, window) = (grid.graph(), Links([x0, y0, x1, y1], layer, axis).window(grid)?);
            let parts = window.values(&graph.capacity).zip(window.values(&graph.fraction));
            let values = parts.map(|(whole, fraction)| joined_capacity(whole, fraction));
            buffer.fill_counted(capacity, needed, window.len(), values)
        })
    })
}

/// Reads the cost of each link in a window, in the order of `gln_get_grid_usage`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_costs(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let links = Links([x0, y0, x1, y1], layer, axis);
    call(|| grid.read(|grid| links.read(grid, &grid.graph().cost, (buffer, capacity, needed))))
}

/// Reads 1 for each link in a window that is blocked and 0 for the others, in the order of `gln_get_grid_usage`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_blocked(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let links = Links([x0, y0, x1, y1], layer, axis);
    call(|| grid.read(|grid| links.read(grid, &grid.graph().blocked, (buffer, capacity, needed))))
}

/// Reads the rising numbers of the nets whose routes or pre-wires use any of some links, which are chosen as for
/// `gln_set_capacity`: one edge, or all in a window.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_nets_on_links(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let region = geometry::region(grid, [x0, y0, x1, y1], layer)?;
            buffer.fill(capacity, needed, grid.nets_on(&region, geometry::axis(axis)?)?)
        })
    })
}

/// Reads the routes of all nets, net by net. Each segment is seven numbers: its two ends, lower end first, and its
/// net's number.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_wires(
    grid: gln_grid,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| grid.read(|grid| buffer.fill_wires(capacity, needed, grid)))
}

/// Reads a net's route, six numbers for each segment, lower end first. An unrouted net has none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_segments(
    grid: gln_grid,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            buffer.fill_segments(capacity, needed, grid.route(net.get("net")?)?.unwrap_or_default())
        })
    })
}

/// Reads a net's pins, three numbers for each. Equivalent pins are not among them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_pins(
    grid: gln_grid,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| grid.read(|grid| buffer.fill_points(capacity, needed, grid.net(net.get("net")?)?.pins())))
}

/// Reads the points of a net's equivalent pins, five numbers for each: x, y, layer, the number of its pin from 0, and
/// 1 if that pin is a feed-through, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_equivalent_pins(
    grid: gln_grid,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let pins = &grid.net(net.get("net")?)?.rules().equivalent_pins;
            let numbers = pins.iter().zip(0..).flat_map(|(pin, number)| {
                let points = pin.points.iter().map(|point| point.coordinates());
                points.flat_map(move |[x, y, layer]| [x, y, layer, number, pin.feed_through.into()])
            });
            buffer.fill_counted(capacity, needed, pins.iter().map(|pin| 5 * pin.points.len()).sum(), numbers)
        })
    })
}

/// Reads a net's pre-wired segments, six numbers for each.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_net_prewires(
    grid: gln_grid,
    net: Text,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| buffer.fill_segments(capacity, needed, &grid.net(net.get("net")?)?.rules().prewires))
    })
}

/// Reads the width that a net has been given on each layer, lowest first. The layer's own applies where that is
/// greater.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_net_widths(
    grid: gln_grid,
    net: Text,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        grid.read(|grid| {
            let net = grid.net(net.get("net")?)?;
            buffer.fill(capacity, needed, (0..grid.graph().layer_count()).map(|layer| net.width(layer)))
        })
    })
}

/// Reads a figure of a net. Its route has "routed" (1 or 0), "length", "vias", "cost", "overflowing_links" and
/// "out_of_bounds" (1 or 0). Its rules are "fixed" (1 or 0), "priority", "lowest_layer", "highest_layer", "min_length"
/// and "max_length".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_net_statistic(grid: gln_grid, net: Text, name: Text, value: Out<f64>) -> i32 {
    call(|| {
        let (slot, net, name) = (value.required("value")?, net.get("net")?, name.get("name")?);
        grid.read(|grid| slot.set(grid.net_statistics(net)?.get(name)?))
    })
}
