//! What every command that ends in a global routing prints.

use std::io::{self, Write};

use gridlane::global::{Overflow, Routing};
use serde_json::Value;

use crate::common::{self, Outcome, Verdict};

/// How many nets or edges a summary names.
const MAX_NAMED: usize = 5;

/// Prints a summary or, with `json`, one object, to which `extra` adds the command's own members.
pub fn print(routing: &Routing, json: bool, extra: &[(&str, Value)]) -> Outcome<Verdict> {
    print_excusing(routing, &[], json, extra)
}

/// As [`print`], but the `excused` nets, as rising indices, do not count as unrouted.
pub fn print_excusing(
    routing: &Routing,
    excused: &[usize],
    json: bool,
    extra: &[(&str, Value)],
) -> Outcome<Verdict> {
    let overflows = routing.overflows()?;
    let unrouted = names(routing, routing.unrouted().filter(|net| excused.binary_search(net).is_err()));
    common::print(|out| {
        if json {
            write_json(out, routing, &overflows, &unrouted, extra)
        } else {
            write_summary(out, routing, &overflows, &unrouted)
        }
    })?;
    Ok(Verdict::met_if(
        overflows.is_empty() && unrouted.is_empty() && routing.out_of_bounds().next().is_none(),
    ))
}

pub fn names(routing: &Routing, nets: impl Iterator<Item = usize>) -> Vec<&str> {
    nets.map(|net| routing.grid().nets()[net].name()).collect()
}

fn write_json(
    out: &mut dyn Write,
    routing: &Routing,
    overflows: &[Overflow],
    unrouted: &[&str],
    extra: &[(&str, Value)],
) -> io::Result<()> {
    write!(out, "{{")?;
    for (name, figure) in routing.statistics().iter() {
        let figure = if name == "unrouted_nets" { unrouted.len() as f64 } else { figure };
        write!(out, "\"{name}\":{figure},")?;
    }
    for (name, value) in extra {
        write!(out, "\"{name}\":{value},")?;
    }
    write!(out, "\"unrouted\":{},", Value::from(unrouted))?;
    write!(out, "\"out_of_bounds\":{},", Value::from(names(routing, routing.out_of_bounds())))?;
    write!(out, "\"overflows\":[")?;
    for (index, Overflow { link, usage, capacity, nets, .. }) in overflows.iter().enumerate() {
        let [from, to] = [link.from, link.to()].map(|point| [point.x, point.y, point.layer.into()]);
        let (comma, nets) =
            (if index > 0 { "," } else { "" }, Value::from(names(routing, nets.iter().copied())));
        write!(
            out,
            r#"{comma}{{"from":{from:?},"to":{to:?},"usage":{usage},"capacity":{capacity},"nets":{nets}}}"#
        )?;
    }
    writeln!(out, "]}}")
}

fn write_summary(
    out: &mut dyn Write,
    routing: &Routing,
    overflows: &[Overflow],
    unrouted: &[&str],
) -> io::Result<()> {
    let (grid, statistics) = (routing.grid(), routing.statistics());
    let figure = |name| statistics.get(name).unwrap_or_default();
    let counted = |name, noun| plural(figure(name) as usize, noun);
    let layers = plural(grid.layers().len(), "layer");
    writeln!(
        out,
        "grid       {} × {} tiles, {layers}, {}",
        grid.width(),
        grid.height(),
        counted("nets", "net")
    )?;
    writeln!(out, "length     {} and {}", counted("length", "tile"), counted("vias", "via"))?;
    if figure("cost") != figure("wirelength") {
        writeln!(out, "cost       {}", figure("cost"))?;
    }
    if let Ok(score) = statistics.get("score") {
        let [wire, vias, congestion] = ["wire_score", "via_score", "congestion_score"].map(figure);
        writeln!(
            out,
            "score      {score:.1}: {wire:.1} for wire, {vias:.1} for vias, {congestion:.1} for congestion"
        )?;
    }
    match figure("peak_lower_bound") {
        0.0 => writeln!(out, "peak       {} on the busiest edge", figure("peak"))?,
        bound => {
            writeln!(out, "peak       {} on the busiest edge; no routing has under {bound}", figure("peak"))?
        }
    }
    match figure("overflow") {
        0.0 if overflows.is_empty() => writeln!(out, "overflow   none")?,
        total => {
            write!(out, "overflow   {total} on {}", counted("overflowing_edges", "edge"))?;
            match figure("via_overflow") {
                0.0 => writeln!(out)?,
                vias => writeln!(out, ", and {vias} on vias")?,
            }
        }
    }
    for Overflow { link, usage, capacity, nets, .. } in overflows.iter().take(MAX_NAMED) {
        writeln!(
            out,
            "  {usage} of {capacity} on {link}: {}",
            some_of(&names(routing, nets.iter().copied()))
        )?;
    }
    for (label, nets, remark) in [
        ("unrouted", unrouted, ""),
        ("bounds", &names(routing, routing.out_of_bounds()), " too long or too short"),
    ] {
        if !nets.is_empty() {
            writeln!(out, "{label:10} {}{remark}: {}", plural(nets.len(), "net"), some_of(nets))?;
        }
    }
    Ok(())
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn some_of(names: &[&str]) -> String {
    let named: Vec<_> =
        names.iter().take(MAX_NAMED).map(|name| name.replace(char::is_control, "\u{fffd}")).collect();
    match names.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
