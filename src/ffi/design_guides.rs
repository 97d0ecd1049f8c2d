//! What a `gln_design` makes of a routing of its grid: guides with patches, and an account of the congestion.

use std::ffi::c_char;

use super::design::{fill_shapes, gln_design};
use super::handle::Handle;
use super::options::gln_options;
use super::pointers::{Buffer, Out, Text};
use super::routing::gln_routing;
use super::status::{Outcome, call};
use crate::design::{Congestion, CongestionCause, Design};
use crate::global::Routing;
use crate::job::Job;
use crate::memory::TryPush;

/// More nets want to pass than the layer has tracks. More causes may be added.
pub const GLN_CAUSE_DEMAND: i32 = 0;
/// The wires would fit without derating.
pub const GLN_CAUSE_DERATING: i32 = 1;
/// Pins, or the room that is kept for reaching them, take the missing tracks.
pub const GLN_CAUSE_PINS: i32 = 2;
/// Wires under non-default rules take several tracks each.
pub const GLN_CAUSE_WIDE_WIRES: i32 = 3;
/// Blockages, fill or the insides of cells and macros take the missing tracks.
pub const GLN_CAUSE_OBSTRUCTIONS: i32 = 4;
/// Special wiring, such as the power grid, takes the missing tracks.
pub const GLN_CAUSE_SPECIAL_WIRING: i32 = 5;
/// Wiring that was already routed takes the missing tracks.
pub const GLN_CAUSE_EXISTING_WIRING: i32 = 6;
/// The layer has no track there.
pub const GLN_CAUSE_NO_TRACKS: i32 = 7;
/// A net was left unrouted, since no way leads to one of its pins.
pub const GLN_CAUSE_UNREACHABLE: i32 = 8;

fn cause_number(cause: CongestionCause) -> i32 {
    match cause {
        CongestionCause::Demand => GLN_CAUSE_DEMAND,
        CongestionCause::Derating => GLN_CAUSE_DERATING,
        CongestionCause::Pins => GLN_CAUSE_PINS,
        CongestionCause::WideWires => GLN_CAUSE_WIDE_WIRES,
        CongestionCause::Obstructions => GLN_CAUSE_OBSTRUCTIONS,
        CongestionCause::SpecialWiring => GLN_CAUSE_SPECIAL_WIRING,
        CongestionCause::ExistingWiring => GLN_CAUSE_EXISTING_WIRING,
        CongestionCause::NoTracks => GLN_CAUSE_NO_TRACKS,
        CongestionCause::Unreachable => GLN_CAUSE_UNREACHABLE,
    }
}

fn with_both(
    design: gln_design,
    routing: gln_routing,
    options: gln_options,
    action: impl FnOnce(&Design, &Routing, Job) -> Outcome,
) -> i32 {
    call(|| {
        let settings = options.settings()?;
        design.read(|design| routing.read(|routing| action(design, routing, settings.job())))
    })
}

/// Reads a net's guide, as `gln_get_routing_guides` does, by the options "patches" and "guide-units". The routing
/// is of the design's grid.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_guides(
    design: gln_design,
    routing: gln_routing,
    net: Text,
    options: gln_options,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        fill_shapes(buffer, capacity, needed, &design.guides(routing, net.get("net")?, job.options)?)
    })
}

/// Saves the guides of all the routed nets in the ISPD 2018 format, by the options "patches" and "guide-units".
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_design_guides(
    design: gln_design,
    routing: gln_routing,
    path: Text,
    options: gln_options,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        Ok(crate::save(path.path("path")?, |out| design.write_guides(routing, job.options, out))?)
    })
}

/// Reads what OpenROAD would get wrong about the units or the gcells of those guides: a line for each matter, or "".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_guide_warnings(
    design: gln_design,
    routing: gln_routing,
    options: gln_options,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        buffer.fill_text(capacity, needed, &design.guide_warnings(routing, job.options)?.join("\n"))
    })
}

/// Reads the places at which a routing of the design's grid overflows, worst first, then those of its unrouted nets.
/// Each is eight numbers: x0, y0, x1, y1, layer, the tracks used, the tracks that there are, and a GLN_CAUSE.
/// The options must be those that the grid was made with.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_congestion(
    design: gln_design,
    routing: gln_routing,
    options: gln_options,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        let places = design.congestion(routing, job)?;
        let numbers =
            places.iter().flat_map(|&Congestion { layer, area, usage, capacity, cause, .. }| {
                let ([x0, y0], [x1, y1]) = (area.low(), area.high());
                [x0, y0, x1, y1, layer.into(), usage as i64, capacity.into(), cause_number(cause).into()]
            });
        buffer.fill_counted(capacity, needed, 8 * places.len(), numbers)
    })
}

/// Reads the same places as text: a line for each, in microns and with its layer, its nets and its likely cause.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_congestion_report(
    design: gln_design,
    routing: gln_routing,
    options: gln_options,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        let mut text = Vec::new();
        for place in design.congestion(routing, job)? {
            let line = format!("{}: {}\n", design.describe_congestion(routing, &place), place.cause);
            line.bytes().try_for_each(|byte| text.try_push(byte))?;
        }
        text.pop();
        buffer.fill_text(capacity, needed, &String::from_utf8_lossy(&text))
    })
}

/// Saves the same places as a KLayout marker database.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_design_congestion(
    design: gln_design,
    routing: gln_routing,
    path: Text,
    options: gln_options,
) -> i32 {
    with_both(design, routing, options, |design, routing, job| {
        let (path, places) = (path.path("path")?, design.congestion(routing, job)?);
        Ok(crate::save(path, |out| design.write_congestion(routing, &places, out))?)
    })
}
