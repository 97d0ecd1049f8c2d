//! `gln_bus`: a bus to route.

use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Out, Text};
use super::status::{Outcome, call};
use crate::bus::{Boundary, Bus};
use crate::error::Error;
use crate::memory;

/// A bus on one layer: nets that run from pins on a region's top edge (y = 0) to pins on its bottom edge,
/// each with its own bounds of length.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_bus {
    id: u64,
}
handle!(gln_bus => Bus);

/// The left boundary. In cells, it gives the first free cell.
pub const GLN_BOUNDARY_LEFT: i32 = 0;
/// The right boundary. In cells, it gives the last free cell.
pub const GLN_BOUNDARY_RIGHT: i32 = 1;
/// A line about which both boundaries are mirrored.
pub const GLN_BOUNDARY_MIRRORED: i32 = 2;

const MAX_ITEMS: usize = 1 << 24;

/// Makes an empty bus. If `track_width` and `clearance` are both 0 it is measured in cells, and every
/// coordinate must be a whole number; otherwise everything is in millimetres. `diagonals`, unless 0, allows
/// wires at 45 degrees.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_bus(
    width: f64,
    height: f64,
    track_width: f64,
    clearance: f64,
    diagonals: i32,
    bus: Out<gln_bus>,
) -> i32 {
    call(|| {
        let slot = bus.required("bus")?;
        let mut bus = match (track_width, clearance) {
            (0.0, 0.0) => Bus::in_cells(width, height)?,
            _ => Bus::in_millimetres(width, height, track_width, clearance)?,
        };
        bus.set_diagonals(diagonals != 0);
        slot.set(gln_bus::new(bus))
    })
}

/// Reads a bus from a JSON file.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_bus(path: Text, bus: Out<gln_bus>) -> i32 {
    gln_load_bus_with_options(path, gln_options::DEFAULTS, bus)
}

/// As `gln_load_bus`, with the progress and log callbacks of `options`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_bus_with_options(path: Text, options: gln_options, bus: Out<gln_bus>) -> i32 {
    call(|| {
        let (slot, settings) = (bus.required("bus")?, options.settings()?);
        slot.set(gln_bus::new(settings.load(path, |source, _| Bus::read(source))?))
    })
}

/// Saves a bus as JSON.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_bus(bus: gln_bus, path: Text) -> i32 {
    call(|| bus.read(|bus| Ok(crate::save(path.path("path")?, |out| bus.write(out))?)))
}

/// Frees a bus.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_bus(bus: gln_bus) -> i32 {
    bus.free()
}

/// Replaces the boundary that `side`, a GLN_BOUNDARY_ constant, names by one with an x for each row. In
/// millimetres the values share the height equally. `distance` is from a mirror line to each boundary, and
/// must be 0 for the other sides.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_bus_boundary_rows(
    bus: gln_bus,
    side: i32,
    xs: Array<f64>,
    x_count: usize,
    distance: f64,
) -> i32 {
    call(|| set_boundary(bus, side, Boundary::Rows(xs.get(x_count, MAX_ITEMS, "xs")?), distance))
}

/// As `gln_set_bus_boundary_rows`, for `segment_count` upright segments of three numbers each: y0, y1, x.
/// Where there is no segment, the region's edge is the boundary.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_bus_boundary_segments(
    bus: gln_bus,
    side: i32,
    segments: Array<f64>,
    segment_count: usize,
    distance: f64,
) -> i32 {
    call(|| {
        set_boundary(bus, side, Boundary::Segments(tuples(&segments, segment_count, "segments")?), distance)
    })
}

/// Blocks `rectangle_count` rectangles of four numbers each: x0, y0, x1, y1, corners included.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_bus_obstacles(bus: gln_bus, rectangles: Array<f64>, rectangle_count: usize) -> i32 {
    call(|| bus.write(|bus| Ok(bus.add_obstacles(tuples(&rectangles, rectangle_count, "rectangles")?)?)))
}

/// Adds a net, of any length so far, with its pins at x = `top` and x = `bottom`. Nets are numbered from 0
/// in the order in which they are added, which need not be that of their pins.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_bus_net(bus: gln_bus, name: Text, top: f64, bottom: f64) -> i32 {
    call(|| bus.write(|bus| Ok(bus.add_net(name.get("name")?, top, bottom)?)))
}

/// Sets the least and the greatest length of a net. `greatest` is HUGE_VAL, of <math.h>, if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_bus_net_length(bus: gln_bus, net: Text, least: f64, greatest: f64) -> i32 {
    call(|| bus.write(|bus| Ok(bus.set_length(net.get("net")?, least, greatest)?)))
}

/// Sets the length, within its bounds, that a net should come as near to as it can.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_bus_net_target(bus: gln_bus, net: Text, target: f64) -> i32 {
    call(|| bus.write(|bus| Ok(bus.set_target(net.get("net")?, target)?)))
}

/// Sets the length that a net has outside the region, as in its package. Bounds, targets and matching count
/// it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_bus_net_extra(bus: gln_bus, net: Text, extra: f64) -> i32 {
    call(|| bus.write(|bus| Ok(bus.set_extra(net.get("net")?, extra)?)))
}

/// Asks that none of the `net_count` named nets be more than `tolerance` shorter than the longest of them. A
/// net may be in one such group.
#[unsafe(no_mangle)]
pub extern "C" fn gln_match_bus_nets(
    bus: gln_bus,
    nets: Array<Text>,
    net_count: usize,
    tolerance: f64,
) -> i32 {
    call(|| {
        let nets = nets.get(net_count, MAX_ITEMS, "nets")?;
        let mut names = memory::with_capacity(nets.len())?;
        for net in nets {
            names.push(net.get("a net's name")?);
        }
        bus.write(|bus| Ok(bus.match_lengths(&names, tolerance)?))
    })
}

fn set_boundary(bus: gln_bus, side: i32, boundary: Boundary, distance: f64) -> Outcome {
    bus.write(|bus| {
        Ok(match (side, distance) {
            (GLN_BOUNDARY_LEFT, 0.0) => bus.set_left(boundary),
            (GLN_BOUNDARY_RIGHT, 0.0) => bus.set_right(boundary),
            (GLN_BOUNDARY_MIRRORED, _) => bus.set_mirrored(boundary, distance),
            (GLN_BOUNDARY_LEFT | GLN_BOUNDARY_RIGHT, _) => {
                Err(Error::invalid("only a mirror line has a distance"))
            }
            _ => Err(Error::invalid(format_args!("side {side} is not a GLN_BOUNDARY_ constant"))),
        }?)
    })
}

fn tuples<'a, const N: usize>(numbers: &'a Array<f64>, count: usize, name: &str) -> Outcome<&'a [[f64; N]]> {
    Ok(numbers.get(count.saturating_mul(N), MAX_ITEMS * N, name)?.as_chunks().0)
}
