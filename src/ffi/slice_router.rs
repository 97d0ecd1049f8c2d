//! `gln_slice_router`: routing that a host's own placer drives.

use super::geometry::MAX_ITEMS;
use super::grid::gln_grid;
use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::routing::gln_routing;
use super::status::call;
use crate::error::ensure;
use crate::global::SliceRouter;
use crate::grid::netlist::MAX_NETS;
use crate::memory;

/// Routes a grid's nets while your placer finds their pins, from left to right.
///
/// The part that has been placed is the closed area; the rest is the open area. Nets are numbered from 0
/// in the order in which they were added to the grid.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_slice_router {
    id: u64,
}
handle!(gln_slice_router => SliceRouter);

/// Makes a router for a copy of `grid`, with nothing closed. `pins_to_come` says for each of the grid's
/// `net_count` nets how many pins your slices will bring. Pins that a net has already, such as pads, are
/// joined when the closed area reaches them. The option "reservation" is read here.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_slice_router(
    grid: gln_grid,
    pins_to_come: Array<u32>,
    net_count: usize,
    options: gln_options,
    router: Out<gln_slice_router>,
) -> i32 {
    call(|| {
        let (slot, settings) = (router.required("router")?, options.settings()?);
        let counts = pins_to_come.get(net_count, MAX_NETS, "pins_to_come")?;
        let router = grid.read(|grid| Ok(SliceRouter::new(grid, counts, settings.job())?))?;
        slot.set(gln_slice_router::new(router))
    })
}

/// Frees a slice router. Its routings live on.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_slice_router(router: gln_slice_router) -> i32 {
    router.free()
}

/// Closes the columns before `end`, and each row as far as its new pins, and joins those pins to their
/// nets. Each of the `pin_count` pins is four numbers: its net, x, y and layer. A connection that finds no
/// free path is a failure, not an error: it is routed with overflow, unless it is walled in.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_slice(
    router: gln_slice_router,
    end: i32,
    pins: Array<i32>,
    pin_count: usize,
    options: gln_options,
) -> i32 {
    call(|| {
        let (numbers, settings) = (pins.groups(pin_count, MAX_ITEMS, "pins")?, options.settings()?);
        ensure!(end >= 0, "a slice cannot end at column {end}");
        router.write(|router| {
            let mut pins = memory::with_capacity(pin_count)?;
            for (number, &[net, x, y, layer]) in numbers.iter().enumerate() {
                ensure!(net >= 0, "pin {number}: there is no net {net}");
                let point = router.grid().graph().point(x.into(), y.into(), layer.into());
                pins.push((net as usize, point.map_err(|error| error.about(format_args!("pin {number}")))?));
            }
            Ok(router.add_slice(end as usize, &pins, settings.job())?)
        })
    })
}

/// Undoes the last slice, with its pins and wires. Call it again to undo the one before.
#[unsafe(no_mangle)]
pub extern "C" fn gln_take_back_slice(router: gln_slice_router) -> i32 {
    call(|| router.write(|router| Ok(router.take_back_slice()?)))
}

/// Reads the connections of the last slice that failed, three numbers for each: the net, and the x and y of
/// the pin.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_slice_router_failures(
    router: gln_slice_router,
    buffer: Buffer<i32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        router.read(|router| {
            let numbers = router.failures().flat_map(|pin| [pin.net as i32, pin.x.into(), pin.y.into()]);
            buffer.fill_counted(capacity, needed, 3 * router.failures().len(), numbers)
        })
    })
}

/// Reads the border, three numbers for each row: the first column of the open area, the tracks that
/// unfinished nets need in order to cross there, and the tracks that are free.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_slice_router_border(
    router: gln_slice_router,
    buffer: Buffer<u32>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        let rows = router.read(|router| Ok(router.border()?))?;
        let numbers = rows.iter().flat_map(|row| [row.column.into(), row.needed, row.free]);
        buffer.fill_counted(capacity, needed, 3 * rows.len(), numbers)
    })
}

/// Reads a figure: "slices", "closed_columns", "border_tracks_needed", "border_tracks_free",
/// "connections", "failed_connections", "length" or "overflow". The last four are of all slices, and with
/// "slice_" before them of the last one.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_slice_router_statistic(
    router: gln_slice_router,
    name: Text,
    value: Out<f64>,
) -> i32 {
    call(|| router.read(|router| value.required("value")?.set(router.statistics().get(name.get("name")?)?)))
}

/// Makes a routing of the slices so far: cleaned up, unless the option "cleanup" is off, and on layers.
/// Nets that still await pins are unrouted. The router stays as it is.
#[unsafe(no_mangle)]
pub extern "C" fn gln_finish_slices(
    router: gln_slice_router,
    options: gln_options,
    routing: Out<gln_routing>,
) -> i32 {
    call(|| {
        let (slot, settings) = (routing.required("routing")?, options.settings()?);
        slot.set(gln_routing::new(router.read(|router| Ok(router.finish(settings.job())?))?))
    })
}
