//! The calls that give a `gln_design` its whole technology and layout, which detailed routing needs.

use super::design::{gln_design, layer_number, shapes_of};
use super::design_metal::{orientation_of, spacing_of};
use super::handle::Handle;
use super::pointers::{Array, Text};
use super::status::call;
use crate::design::FIRST_CUT_LAYER;

/// Where a call takes or gives cut layers too, the one above routing layer n is GLN_FIRST_CUT_LAYER + n.
pub const GLN_FIRST_CUT_LAYER: i32 = 100;
const _: () = assert!(GLN_FIRST_CUT_LAYER == FIRST_CUT_LAYER as i32);

/// Sets the database units to a micron, which are 1000 at first, and the manufacturing grid in those units.
/// Call it before giving any area or thickness.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_units(
    design: gln_design,
    units_per_micron: i64,
    manufacturing_grid: i64,
) -> i32 {
    call(|| design.change(|design| design.set_units(units_per_micron, manufacturing_grid)))
}

/// Gives a cut layer, which is numbered from GLN_FIRST_CUT_LAYER, its name, the side of a cut, and the spacing between
/// cuts.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_cut_layer(
    design: gln_design,
    layer: i32,
    name: Text,
    width: i64,
    spacing: i64,
) -> i32 {
    call(|| {
        let name = name.get("name")?;
        design.change(|design| design.set_cut_layer(layer_number(layer)?, name, width, spacing))
    })
}

/// Adds a design rule to a routing or a cut layer: "spacing", "end-of-line", "min-area", "adjacent-cuts",
/// "antenna-diff-side-area-ratio" and so on. docs/layout-database.md lists the rules and their values.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_rule(
    design: gln_design,
    layer: i32,
    rule: Text,
    values: Array<f64>,
    value_count: usize,
) -> i32 {
    /// More than any table of a real technology holds.
    const MAX_VALUES: usize = 1 << 12;
    call(|| {
        let (rule, values) = (rule.get("rule")?, values.get(value_count, MAX_VALUES, "values")?);
        design.change(|design| design.add_rule(layer_number(layer)?, rule, values))
    })
}

/// Adds tracks that run against the layer's direction, on which a detailed router may jog.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_wrong_way_tracks(
    design: gln_design,
    layer: i32,
    start: i64,
    count: i64,
    step: i64,
) -> i32 {
    call(|| design.change(|design| design.add_wrong_way_tracks(layer_number(layer)?, start, count, step)))
}

/// Defines a via by its shapes about its origin: metal on two neighbouring layers, and the cuts between them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_via(
    design: gln_design,
    name: Text,
    shapes: Array<i64>,
    shape_count: usize,
    is_default: i32,
) -> i32 {
    call(|| {
        let (name, shapes) = (name.get("name")?, shapes_of(&shapes, shape_count)?);
        design.change(|design| design.add_via(name, &shapes, is_default != 0))
    })
}

/// Defines a rule that generates vias on a cut layer: the size of a cut, the distance between the centres of two, and
/// how far the metal below, and that above, reaches beyond the cuts in x and in y.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_via_rule(
    design: gln_design,
    name: Text,
    layer: i32,
    cut_width: i64,
    cut_height: i64,
    x_pitch: i64,
    y_pitch: i64,
    x_below: i64,
    y_below: i64,
    x_above: i64,
    y_above: i64,
) -> i32 {
    let (size, pitch) = ([cut_width, cut_height], [x_pitch, y_pitch]);
    let enclosures = [[x_below, y_below], [x_above, y_above]];
    call(|| {
        let name = name.get("name")?;
        design.change(|design| design.add_via_rule(name, layer_number(layer)?, size, pitch, enclosures))
    })
}

/// Defines a via by a via rule, with `columns` by `rows` cuts that are centred on its origin.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_generated_via(
    design: gln_design,
    name: Text,
    via_rule: Text,
    columns: u32,
    rows: u32,
    is_default: i32,
) -> i32 {
    call(|| {
        let (name, rule) = (name.get("name")?, via_rule.get("via_rule")?);
        design.change(|design| design.add_generated_via(name, rule, [columns, rows], is_default != 0))
    })
}

/// Defines a kind of cell, with the lower left corner of its outline at the origin, and its obstructions on
/// routing and cut layers. Like LEF's OBS, they keep the spacing of an ordinary wire, whatever their width.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_master(
    design: gln_design,
    name: Text,
    width: i64,
    height: i64,
    obstructions: Array<i64>,
    obstruction_count: usize,
) -> i32 {
    call(|| {
        let (name, obstructions) = (name.get("name")?, shapes_of(&obstructions, obstruction_count)?);
        design.change(|design| design.add_master(name, [width, height], &obstructions))
    })
}

/// Adds obstructions to a master that has no instance yet. `spacing` and `design_rule_width` are as for
/// `gln_add_design_shapes`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_master_obstructions(
    design: gln_design,
    master: Text,
    shapes: Array<i64>,
    shape_count: usize,
    spacing: i64,
    design_rule_width: i64,
) -> i32 {
    call(|| {
        let (master, shapes) = (master.get("master")?, shapes_of(&shapes, shape_count)?);
        design.change(|design| {
            design.add_master_obstructions(master, &shapes, spacing_of(spacing, design_rule_width)?)
        })
    })
}

/// Adds a pin to a master that has no instance yet. The areas, of the gates and of the diffusion that the pin
/// reaches, are in square database units.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_master_pin(
    design: gln_design,
    master: Text,
    name: Text,
    shapes: Array<i64>,
    shape_count: usize,
    gate_area: f64,
    diffusion_area: f64,
) -> i32 {
    call(|| {
        let (master, name, shapes) =
            (master.get("master")?, name.get("name")?, shapes_of(&shapes, shape_count)?);
        design.change(|design| design.add_master_pin(master, name, &shapes, [gate_area, diffusion_area]))
    })
}

/// Places a cell as DEF does: it is turned to one of the GLN_ORIENTATION_ constants, and the lower left corner of
/// its outline is then put at x, y.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_instance(
    design: gln_design,
    name: Text,
    master: Text,
    x: i64,
    y: i64,
    orientation: i32,
) -> i32 {
    call(|| {
        let (name, master, orientation) =
            (name.get("name")?, master.get("master")?, orientation_of(orientation)?);
        design.change(|design| design.add_instance(name, master, [x, y], orientation))
    })
}

/// Adds a pin of an instance to a net, which `gln_add_design_net` has made with its ports or with no pins.
#[unsafe(no_mangle)]
pub extern "C" fn gln_connect_design_pin(design: gln_design, net: Text, instance: Text, pin: Text) -> i32 {
    call(|| {
        let (net, instance, pin) = (net.get("net")?, instance.get("instance")?, pin.get("pin")?);
        design.change(|design| design.connect_pin(net, instance, pin))
    })
}

/// Sets the areas, in square database units, of the gates and of the diffusion that one of a net's pins reaches.
/// The pins count from 0, in the order in which they were added.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_pin_areas(
    design: gln_design,
    net: Text,
    pin: usize,
    gate_area: f64,
    diffusion_area: f64,
) -> i32 {
    call(|| {
        let net = net.get("net")?;
        design.change(|design| design.set_pin_areas(net, pin, [gate_area, diffusion_area]))
    })
}

/// Sets the name by which marker files refer to the design's top cell.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_name(design: gln_design, name: Text) -> i32 {
    call(|| design.write(|design| Ok(design.set_name(name.get("name")?)?)))
}

/// Makes a net a supply, which is never routed but owns its pins and its special wiring. Call this while the
/// net has no pin. Give its ports as shapes of the kind GLN_METAL_PIN.
#[unsafe(no_mangle)]
pub extern "C" fn gln_mark_design_net_supply(design: gln_design, net: Text) -> i32 {
    call(|| design.write(|design| Ok(design.mark_supply(net.get("net")?)?)))
}

/// Adds a via to those that a net's non-default rule prefers.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_net_rule_via(design: gln_design, net: Text, via: Text) -> i32 {
    call(|| design.write(|design| Ok(design.add_wire_rule_via(net.get("net")?, via.get("via")?)?)))
}
