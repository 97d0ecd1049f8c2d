//! `gln_pcb_routing`: a board that has been routed or measured.

use std::ffi::c_char;

use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pcb::gln_pcb;
use super::pcb_rules::gln_pcb_rules;
use super::pointers::{Buffer, Out, Text};
use super::status::{Outcome, call};
use crate::error::Error;
use crate::memory;
use crate::pcb::{self, NetReport, Routing, Status};

/// The changed board, and a verdict on each net that the rules name. Nets have the board's numbers.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_pcb_routing {
    id: u64,
}
handle!(gln_pcb_routing => Routing);

/// The net meets its rules. More verdicts may be added, and any other is a failure.
pub const GLN_PCB_NET_OK: i32 = 0;
/// The net is too short for a group or for its pair.
pub const GLN_PCB_NET_TOO_SHORT: i32 = 1;
/// The net is too long for a strobe or a target.
pub const GLN_PCB_NET_TOO_LONG: i32 = 2;
/// The net's pads are not all connected.
pub const GLN_PCB_NET_OPEN: i32 = 3;

/// Connects the open nets that the rules name, and tunes them all. `pcb` stays as it is. A net that cannot meet its
/// rules is no error. Reads the options "meander-gap" and "meander-height", in millimetres, "effort", "seed"
/// and "time-limit".
#[unsafe(no_mangle)]
pub extern "C" fn gln_route_pcb(
    pcb: gln_pcb,
    rules: gln_pcb_rules,
    options: gln_options,
    routing: Out<gln_pcb_routing>,
) -> i32 {
    call(|| {
        let (slot, settings) = (routing.required("routing")?, options.settings()?);
        let rules = rules.read(|rules| Ok(rules.clone()))?;
        slot.set(gln_pcb_routing::new(pcb.read(|board| Ok(pcb::route(board, &rules, settings.job())?))?))
    })
}

/// Measures the nets that the rules name, and changes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn gln_measure_pcb(
    pcb: gln_pcb,
    rules: gln_pcb_rules,
    options: gln_options,
    routing: Out<gln_pcb_routing>,
) -> i32 {
    call(|| {
        let (slot, settings) = (routing.required("routing")?, options.settings()?);
        let rules = rules.read(|rules| Ok(rules.clone()))?;
        slot.set(gln_pcb_routing::new(pcb.read(|board| Ok(pcb::measure(board, &rules, settings.job())?))?))
    })
}

/// Frees a routed board.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_pcb_routing(routing: gln_pcb_routing) -> i32 {
    routing.free()
}

/// Makes a copy of the changed board, to save or to read tracks and vias from.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_routed_pcb(routing: gln_pcb_routing, pcb: Out<gln_pcb>) -> i32 {
    call(|| pcb.required("pcb")?.set(gln_pcb::new(routing.read(|routing| Ok(routing.board().try_clone()?))?)))
}

/// Reads a figure: "nets", "met_nets", "open_nets", "changed_nets", "length", "vias", "max_miss", "cut_pads", which
/// are the pads that new copper may cut off from their pours, or "acute_corners", which routing could not avoid.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_routing_statistic(
    routing: gln_pcb_routing,
    name: Text,
    value: Out<f64>,
) -> i32 {
    call(|| {
        routing.read(|routing| value.required("value")?.set(routing.statistics().get(name.get("name")?)?))
    })
}

/// Reads the numbers of the nets that have a verdict, in the order in which the rules first name them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_routing_nets(
    routing: gln_pcb_routing,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routing.read(|routing| {
            let numbers = routing.nets().iter().filter_map(|net| routing.board().net_named(net.name()).ok());
            buffer.fill(capacity, needed, memory::collected(numbers)?)
        })
    })
}

/// Reads the verdict on net number `net`: a GLN_PCB_NET_ constant, its length from pad to pad, and the millimetres by
/// which it is too short or too long. Any output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_routing_verdict(
    routing: gln_pcb_routing,
    net: usize,
    status: Out<i32>,
    length: Out<f64>,
    miss: Out<f64>,
) -> i32 {
    read_net(routing, net, |net| {
        let (status, length, miss) =
            (status.optional("status")?, length.optional("length")?, miss.optional("miss")?);
        status.set(match net.status() {
            Status::Ok => GLN_PCB_NET_OK,
            Status::TooShort => GLN_PCB_NET_TOO_SHORT,
            Status::TooLong => GLN_PCB_NET_TOO_LONG,
            Status::Open => GLN_PCB_NET_OPEN,
        })?;
        length.set(net.length())?;
        miss.set(net.miss())
    })
}

/// Reads the delay of net number `net`, in picoseconds.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_routing_delay(routing: gln_pcb_routing, net: usize, delay: Out<f64>) -> i32 {
    read_net(routing, net, |net| delay.required("delay")?.set(net.delay()))
}

/// Reads which rule net number `net` breaks, by how much, and what is in its way; "" if it breaks none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_routing_reason(
    routing: gln_pcb_routing,
    net: usize,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    read_net(routing, net, |net| buffer.fill_text(capacity, needed, net.reason()))
}

/// Checks the new copper's clearances and angles, the connections, the verdicts, and that nothing else has changed.
/// Gives GLN_VIOLATION if one is wrong.
#[unsafe(no_mangle)]
pub extern "C" fn gln_verify_pcb_routing(routing: gln_pcb_routing) -> i32 {
    call(|| routing.read(|routing| Ok(routing.verify()?)))
}

/// Saves the report as JSON.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_pcb_routing(routing: gln_pcb_routing, path: Text) -> i32 {
    call(|| routing.read(|routing| Ok(crate::save(path.path("path")?, |out| routing.write(out))?)))
}

/// Saves a picture of the board by layer as SVG, with the changed tracks and each net's length.
#[unsafe(no_mangle)]
pub extern "C" fn gln_draw_pcb_routing(routing: gln_pcb_routing, path: Text) -> i32 {
    call(|| routing.read(|routing| Ok(crate::save(path.path("path")?, |out| routing.draw(out))?)))
}

fn read_net(routing: gln_pcb_routing, net: usize, action: impl FnOnce(&NetReport) -> Outcome) -> i32 {
    call(|| {
        routing.read(|routing| {
            let own = routing.board().nets.get(net);
            let name = &own.ok_or_else(|| Error::invalid(format_args!("there is no net {net}")))?.name;
            let report = routing.nets().iter().find(|report| report.name() == name);
            action(report.ok_or_else(|| Error::invalid(format_args!("the rules do not name net {name:?}")))?)
        })
    })
}
