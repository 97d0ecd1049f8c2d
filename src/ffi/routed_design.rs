//! `gln_routed_design`: detailed routing and design-rule checking of a `gln_design`.

use std::ffi::c_char;

use super::design::{gln_design, layer_number, shapes_of};
use super::design_metal::{GLN_METAL_FILL, GLN_METAL_OBSTRUCTION, GLN_METAL_PIN, GLN_METAL_SPECIAL};
use super::geometry::MAX_ITEMS;
use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::rules::rule_number;
use super::status::{Outcome, call};
use crate::Job;
use crate::check::layout::Obstacle;
use crate::design::{Design, NetId, Wiring};
use crate::error::{Error, Result};
use crate::memory::{self, TryPush};
use crate::routed::RoutedDesign;

/// A design with its wires, and the checker's verdict on them. Lengths are database units. Nets and layers have
/// the design's numbers.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_routed_design {
    id: u64,
}
handle!(gln_routed_design => RoutedDesign);

impl gln_design {
    fn solve(
        self,
        options: gln_options,
        routed: Out<gln_routed_design>,
        work: impl FnOnce(&Design, Job) -> Result<RoutedDesign>,
    ) -> Outcome {
        let (slot, settings) = (routed.required("routed")?, options.settings()?);
        slot.set(gln_routed_design::new(self.read(|design| Ok(work(design, settings.job())?))?))
    }
}

/// The named net with its number, or all the nets if the name is empty.
fn chosen<'a>(
    routed: &'a RoutedDesign,
    name: &str,
) -> Result<impl Iterator<Item = (i64, &'a Wiring)> + Clone> {
    let (design, nets) = (routed.design(), routed.design().nets());
    let range = if name.is_empty() {
        0..nets.len()
    } else {
        design.net_named(name).map(|net| net as usize..net as usize + 1)?
    };
    Ok(range.map(|net| (net as i64, &nets[net].wiring)))
}

fn fill_records<const N: usize>(
    (buffer, capacity, needed): (Buffer<i64>, usize, Out<usize>),
    records: impl Iterator<Item = [i64; N]> + Clone,
) -> Outcome {
    buffer.fill_counted(capacity, needed, N * records.clone().count(), records.flatten())
}

/// Each line is given as its parts.
fn fill_lines<'a, const N: usize>(
    (buffer, capacity, needed): (Buffer<c_char>, usize, Out<usize>),
    lines: impl Iterator<Item = [&'a str; N]>,
) -> Outcome {
    let mut text =
        memory::collected(lines.flat_map(|parts| parts.into_iter().flat_map(str::bytes).chain([b'\n'])))?;
    text.pop();
    text.try_push(0)?;
    buffer.fill(capacity, needed, text.into_iter().map(|byte| byte as c_char))
}

fn nth<'a, T>(items: &'a [T], number: usize, what: &str) -> Result<&'a T> {
    items.get(number).ok_or_else(|| {
        Error::invalid(format_args!(
            "there is no {what} {number}; they count from 0, and there are {}",
            items.len()
        ))
    })
}

/// The number by which the host knows the routing layer at an index.
fn layer_of(routed: &RoutedDesign, index: u8) -> i64 {
    routed.design().technology.number_of(index).into()
}

/// The GLN_METAL_ constant of an obstacle, and the number of its special net.
fn obstacle_numbers(obstacle: Option<Obstacle>) -> [i64; 2] {
    match obstacle {
        None => [-1, -1],
        Some(Obstacle::SpecialNet(net)) => [GLN_METAL_SPECIAL.into(), net.into()],
        Some(Obstacle::SpecialWiring) => [GLN_METAL_SPECIAL.into(), -1],
        Some(Obstacle::Pin) => [GLN_METAL_PIN.into(), -1],
        Some(Obstacle::Obstruction) => [GLN_METAL_OBSTRUCTION.into(), -1],
        Some(Obstacle::Fill) => [GLN_METAL_FILL.into(), -1],
    }
}

fn numbers(nets: &[NetId]) -> impl ExactSizeIterator<Item = usize> {
    nets.iter().map(|&net| net as usize)
}

/// Gives a design another router's guides, from a file in the ISPD 2018 format, for detailed routing to follow. They
/// replace all earlier ones. Guides of unknown nets are left out, with a warning to the log.
#[unsafe(no_mangle)]
pub extern "C" fn gln_import_design_guides(design: gln_design, path: Text, options: gln_options) -> i32 {
    call(|| {
        let settings = options.settings()?;
        design.write(|design| {
            let (sources, job) = settings.open(&[path.path("path")?])?;
            Ok(design.read_guides(&sources[0], job)?)
        })
    })
}

/// Gives a net the guide that detailed routing is to follow, as shapes. A net without one follows Gridlane's
/// own global route, and so does a net whose guide leaves it with violations.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_net_guide(
    design: gln_design,
    net: Text,
    shapes: Array<i64>,
    shape_count: usize,
) -> i32 {
    call(|| {
        let shapes = shapes_of(&shapes, shape_count)?;
        design.write(|design| Ok(design.set_guide(net.get("net")?, &shapes)?))
    })
}

/// Removes a net's wiring, so that it can be routed again. What is FIXED or COVER stays.
#[unsafe(no_mangle)]
pub extern "C" fn gln_remove_design_net_wiring(design: gln_design, net: Text) -> i32 {
    call(|| design.write(|design| Ok(design.remove_wiring(net.get("net")?)?)))
}

/// Routes every net that is not connected yet, around the wiring that the design has, and checks the result. It
/// reads the options "layers", "clock-layers", "effort", "time-limit", "antenna-repair" and "max-fanout". Violations
/// that remain are part of the result, not an error.
#[unsafe(no_mangle)]
pub extern "C" fn gln_route_design(
    design: gln_design,
    options: gln_options,
    routed: Out<gln_routed_design>,
) -> i32 {
    call(|| design.solve(options, routed, |design, job| design.route(job)))
}

/// As `gln_route_design`, for the named nets alone. The others stay as they are, and may stay open. Naming a
/// supply net is an error.
#[unsafe(no_mangle)]
pub extern "C" fn gln_route_design_nets(
    design: gln_design,
    names: Array<Text>,
    name_count: usize,
    options: gln_options,
    routed: Out<gln_routed_design>,
) -> i32 {
    call(|| {
        let nets = names.names(name_count, MAX_ITEMS)?;
        design.solve(options, routed, |design, job| design.route_nets(&nets, job))
    })
}

/// Checks the wiring that a design has, whoever routed it, for opens, shorts, design rules and antenna ratios.
#[unsafe(no_mangle)]
pub extern "C" fn gln_check_design(
    design: gln_design,
    options: gln_options,
    routed: Out<gln_routed_design>,
) -> i32 {
    call(|| design.solve(options, routed, |design, job| design.check(job)))
}

/// Frees a routed design.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_routed_design(routed: gln_routed_design) -> i32 {
    routed.free()
}

/// Makes a new design that has all the wiring, to be changed and routed again.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_wired_design(routed: gln_routed_design, design: Out<gln_design>) -> i32 {
    call(|| {
        let (slot, options) = (design.required("design")?, crate::Options::new());
        slot.set(gln_design::new(routed.read(|routed| Ok(routed.design().try_clone(&Job::new(&options))?))?))
    })
}

/// Gives GLN_VIOLATION, with the first one as the error's text, unless there is no violation and no net over an
/// antenna limit. GLN_OK says nothing of the rules that `gln_get_routed_design_unchecked_rules` lists.
#[unsafe(no_mangle)]
pub extern "C" fn gln_verify_routed_design(routed: gln_routed_design) -> i32 {
    call(|| routed.read(|routed| Ok(routed.verify()?)))
}

/// Reads "nets", "length", "microns", "vias", "violations", "shorts", "unrouted_nets", "skipped_nets",
/// "antenna_nets", "inaccessible_pins", "unchecked_rules" or "passes".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_statistic(
    routed: gln_routed_design,
    name: Text,
    value: Out<f64>,
) -> i32 {
    call(|| routed.read(|routed| value.required("value")?.set(routed.statistics().get(name.get("name")?)?)))
}

/// Reads the wires of a net, or of all nets if `net` is "". Each is nine numbers: x0, y0, x1, y1 of its centre line,
/// its layer, its width, how far the metal reaches beyond each of the two ends, and its net.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_wires(
    routed: gln_routed_design,
    net: Text,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            let records = chosen(routed, net.get("net")?)?.flat_map(|(net, wiring)| {
                wiring.wires.iter().map(move |wire| {
                    let ([[x0, y0], [x1, y1]], [before, after]) = (wire.ends, wire.extensions);
                    [x0, y0, x1, y1, layer_of(routed, wire.layer), wire.width, before, after, net]
                })
            });
            fill_records((buffer, capacity, needed), records)
        })
    })
}

/// Reads the vias of a net, or of all nets if `net` is "". Each is six numbers: x, y, the layer below it, the number
/// of its definition, its GLN_ORIENTATION_ constant and its net.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_vias(
    routed: gln_routed_design,
    net: Text,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            let definitions = &routed.design().technology.vias;
            let records = chosen(routed, net.get("net")?)?.flat_map(|(net, wiring)| {
                wiring.vias.iter().map(move |via| {
                    let (layer, orientation) =
                        (definitions[via.via as usize].layer, via.orientation.number());
                    [via.at[0], via.at[1], layer_of(routed, layer), via.via.into(), orientation as i64, net]
                })
            });
            fill_records((buffer, capacity, needed), records)
        })
    })
}

/// Reads the patches of a net, or of all nets if `net` is "": rectangles of metal that fill a notch or make up a
/// minimum area. Each is six numbers: x0, y0, x1, y1, its layer and its net.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_patches(
    routed: gln_routed_design,
    net: Text,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            let records = chosen(routed, net.get("net")?)?.flat_map(|(net, wiring)| {
                wiring.patches.iter().map(move |patch| {
                    let ([x0, y0], [x1, y1]) = (patch.rect.low, patch.rect.high);
                    [x0, y0, x1, y1, layer_of(routed, patch.layer), net]
                })
            });
            fill_records((buffer, capacity, needed), records)
        })
    })
}

/// Reads the violations, and after them those of antenna ratios. Each is ten numbers: x0, y0, x1, y1 of its place, its
/// routing or cut layer, its GLN_RULE_ constant, the net whose wiring is at fault, and the second net concerned. If the
/// other metal is of no regular net, the last two are its GLN_METAL_ constant and its special net. Each of the last
/// three is -1 where there is none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_violations(
    routed: gln_routed_design,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            let records = routed.violations.iter().chain(&routed.antennas).map(|fault| {
                let ([x0, y0], [x1, y1]) = (fault.place.low, fault.place.high);
                let layer = routed.design().technology.number_of_id(fault.layer).into();
                let [net, other_net] = fault.nets.map(|net| net.map_or(-1, i64::from));
                let [obstacle, special_net] = obstacle_numbers(fault.obstacle);
                [x0, y0, x1, y1, layer, rule_number(fault.rule).into(), net, other_net, obstacle, special_net]
            });
            fill_records((buffer, capacity, needed), records)
        })
    })
}

/// Reads the name of the special net with that number, as a violation gives it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_special_net_name(
    routed: gln_routed_design,
    special_net: usize,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            buffer.fill_text(
                capacity,
                needed,
                &nth(&routed.design().special_nets, special_net, "special net")?.name,
            )
        })
    })
}

/// Reads the name of the via definition with that number.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_via_name(
    routed: gln_routed_design,
    via: usize,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            buffer.fill_text(capacity, needed, &nth(&routed.design().technology.vias, via, "via")?.name)
        })
    })
}

/// Reads the name of a routing or a cut layer.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_layer_name(
    routed: gln_routed_design,
    layer: i32,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            buffer.fill_text(capacity, needed, routed.design().layer_name(layer_number(layer)?)?)
        })
    })
}

/// Reads the numbers of the nets that were to be connected and are not.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_unrouted_nets(
    routed: gln_routed_design,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| routed.read(|routed| buffer.fill(capacity, needed, numbers(&routed.unrouted_nets))))
}

/// Reads the numbers of the nets over an antenna limit, which need a diode.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_antenna_nets(
    routed: gln_routed_design,
    buffer: Buffer<usize>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| routed.read(|routed| buffer.fill(capacity, needed, numbers(&routed.antenna_nets))))
}

/// Reads the pins that the router found no legal way to reach, one to a line, as in "u1/A" or "port clk".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_inaccessible_pins(
    routed: gln_routed_design,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            fill_lines((buffer, capacity, needed), routed.inaccessible_pins().map(|pin| [pin]))
        })
    })
}

/// Reads the rules that neither the router nor the checker honours, one to a line, as in "LEF58_EOLKEEPOUT on M2".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routed_design_unchecked_rules(
    routed: gln_routed_design,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        routed.read(|routed| {
            fill_lines(
                (buffer, capacity, needed),
                routed
                    .unchecked_rules()
                    .map(|(rule, layer)| layer.map_or([rule, "", ""], |layer| [rule, " on ", layer])),
            )
        })
    })
}

/// Saves the DEF file that the design was read from, with the new wiring added to its nets. A design that was built
/// through calls has no such file, and gives GLN_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_routed_design(routed: gln_routed_design, path: Text) -> i32 {
    call(|| {
        routed.read(|routed| {
            routed.check_writable()?;
            Ok(crate::save(path.path("path")?, |out| routed.write_def(out))?)
        })
    })
}

/// Saves the violations as a KLayout marker database (.lyrdb).
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_routed_design_markers(routed: gln_routed_design, path: Text) -> i32 {
    call(|| routed.read(|routed| Ok(crate::save(path.path("path")?, |out| routed.write_markers(out))?)))
}

/// Draws the layout as SVG, by layer and with the violations marked.
#[unsafe(no_mangle)]
pub extern "C" fn gln_draw_routed_design(routed: gln_routed_design, path: Text) -> i32 {
    call(|| routed.read(|routed| Ok(crate::save(path.path("path")?, |out| routed.draw(out))?)))
}
