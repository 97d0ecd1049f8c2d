//! `gln_pcb_rules`: which nets of a board to match.

use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pcb::names;
use super::pointers::{Array, Out, Text};
use super::status::{Outcome, call};
use crate::error::{Error, ensure};
use crate::pcb::{Metric, Reference, Rules};

/// Length rules for a board. Wherever they name nets, a name may also be a pattern with * and ?, "class:NAME" for a
/// net class, or "group:NAME" for an earlier group. Names are looked up when the rules are applied to a board.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_pcb_rules {
    id: u64,
}
handle!(gln_pcb_rules => Rules);

/// A rule on lengths, in millimetres.
pub const GLN_BY_LENGTH: i32 = 0;
/// A rule on delays, in picoseconds.
pub const GLN_BY_DELAY: i32 = 1;

/// Makes an empty set of rules.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_pcb_rules(rules: Out<gln_pcb_rules>) -> i32 {
    call(|| rules.required("rules")?.set(gln_pcb_rules::new(Rules::new())))
}

/// Reads rules from a JSON file.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_pcb_rules(path: Text, options: gln_options, rules: Out<gln_pcb_rules>) -> i32 {
    call(|| {
        let (slot, settings) = (rules.required("rules")?, options.settings()?);
        slot.set(gln_pcb_rules::new(settings.load(path, |source, _| Rules::read(source))?))
    })
}

/// Frees rules.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_pcb_rules(rules: gln_pcb_rules) -> i32 {
    rules.free()
}

/// Adds a group of nets that must be within `tolerance` of the net `strobe`; or, if that is "", of `target`; or, if
/// that is 0 too, of their longest. `metric` is a GLN_BY_ constant. A net may be in several groups.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_rules_group(
    rules: gln_pcb_rules,
    name: Text,
    nets: Array<Text>,
    net_count: usize,
    metric: i32,
    tolerance: f64,
    strobe: Text,
    target: f64,
) -> i32 {
    call(|| {
        let (nets, strobe) = (names(&nets, net_count, "nets")?, strobe.get("strobe")?);
        ensure!(strobe.is_empty() || target == 0.0, "a group has a strobe or a target, but not both");
        let reference = match (strobe, target) {
            ("", 0.0) => Reference::Longest,
            ("", _) => Reference::Target(target),
            _ => Reference::Net(strobe.into()),
        };
        rules.write(|rules| {
            Ok(rules.add_group(name.get("name")?, &nets, metric_of(metric)?, tolerance, reference)?)
        })
    })
}

/// Adds a differential pair, whose nets run side by side and differ by at most `skew`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_rules_pair(
    rules: gln_pcb_rules,
    one: Text,
    other: Text,
    metric: i32,
    skew: f64,
) -> i32 {
    call(|| {
        rules.write(|rules| {
            Ok(rules.add_pair(one.get("one")?, other.get("other")?, metric_of(metric)?, skew)?)
        })
    })
}

/// Has `nets` measured from one part or pad, such as "U1" or "U1.A3", to another, through a series resistor if need
/// be. Otherwise a net is measured between the two pads that are furthest apart along it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_ends(rules: gln_pcb_rules, nets: Text, from: Text, to: Text) -> i32 {
    call(|| {
        rules.write(|rules| Ok(rules.measure_between(nets.get("nets")?, from.get("from")?, to.get("to")?)?))
    })
}

/// Sets the layers for new connections. With none, they are all but the power planes.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_routing_layers(
    rules: gln_pcb_rules,
    layers: Array<Text>,
    layer_count: usize,
) -> i32 {
    call(|| rules.write(|rules| Ok(rules.set_layers(&names(&layers, layer_count, "layers")?)?)))
}

/// Sets the width of new connections, in place of the net class's.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_track_width(rules: gln_pcb_rules, width: f64) -> i32 {
    call(|| rules.write(|rules| Ok(rules.set_width(width)?)))
}

/// Sets the size of new vias, in place of the net class's.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_via_size(rules: gln_pcb_rules, diameter: f64, drill: f64) -> i32 {
    call(|| rules.write(|rules| Ok(rules.set_via(diameter, drill)?)))
}

/// Sets the gap between the tracks of a pair, in place of the net class's.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_pair_gap(rules: gln_pcb_rules, gap: f64) -> i32 {
    call(|| rules.write(|rules| Ok(rules.set_pair_gap(gap)?)))
}

/// Leaves the heights of vias out of lengths and delays if `counts` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_rules_via_length(rules: gln_pcb_rules, counts: i32) -> i32 {
    call(|| {
        rules.write(|rules| {
            rules.set_via_length(counts != 0);
            Ok(())
        })
    })
}

fn metric_of(metric: i32) -> Outcome<Metric> {
    match metric {
        GLN_BY_LENGTH => Ok(Metric::Length),
        GLN_BY_DELAY => Ok(Metric::Delay),
        _ => Err(Error::invalid(format_args!("metric {metric} is not a GLN_BY_ constant")).into()),
    }
}
