//! `gln_design`: a placed design in physical units, and the route guides of a `gln_routing`.

use std::ffi::c_char;

use super::geometry::{self, GLN_ALL_LAYERS, MAX_ITEMS};
use super::grid::gln_grid;
use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::routing::gln_routing;
use super::status::{Outcome, call};
use crate::design::polygon::MAX_CORNERS;
use crate::design::{Design, Rect, Shape, Wire};
use crate::error::{Error, Result, ensure};
use crate::grid::net::MAX_PINS_PER_NET;
use crate::memory;

const MAX_LEF_FILES: usize = 1 << 16;

/// A placed design, from LEF and DEF or from your own database, of which `gln_create_design_grid` makes a
/// grid. Its lengths are database units, within 2^40 of 0, and its layers count from 0 at the lowest.
/// A shape is five numbers: x0, y0, x1, y1, layer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_design {
    id: u64,
}
handle!(gln_design => Design);

impl gln_design {
    pub(super) fn change(self, action: impl FnOnce(&mut Design) -> Result<()>) -> Outcome {
        self.write(|design| Ok(action(design)?))
    }
}

pub(super) fn layer_number(layer: impl Into<i64>) -> Result<u8> {
    let layer = layer.into();
    u8::try_from(layer).map_err(|_| Error::invalid(format_args!("there is no layer {layer}")))
}

pub(super) fn shapes_of(shapes: &Array<i64>, count: usize) -> Outcome<Vec<Shape>> {
    let given = shapes.groups(count, MAX_ITEMS, "shapes")?;
    let mut shapes = memory::with_capacity(count)?;
    for &[x0, y0, x1, y1, layer] in given {
        shapes.push(Shape { layer: layer_number(layer)?, rect: Rect::new([x0, y0], [x1, y1]) });
    }
    Ok(shapes)
}

pub(super) fn wires_of(wires: &Array<i64>, count: usize) -> Outcome<Vec<Wire>> {
    let given = wires.groups(count, MAX_ITEMS, "wires")?;
    let mut wires = memory::with_capacity(count)?;
    for &[x0, y0, layer0, x1, y1, layer1] in given {
        wires.push(Wire {
            ends: [[x0, y0], [x1, y1]],
            layers: [layer_number(layer0)?, layer_number(layer1)?],
        });
    }
    Ok(wires)
}

pub(super) fn fill_shapes(
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
    boxes: &[Shape],
) -> Outcome {
    let numbers = boxes.iter().flat_map(|Shape { layer, rect }| {
        rect.low().into_iter().chain(rect.high()).chain([i64::from(*layer)])
    });
    buffer.fill_counted(capacity, needed, 5 * boxes.len(), numbers)
}

/// Reads a placed design from a DEF file, with the LEF files of its technology and cells in any order.
/// Any of them may be gzip-compressed.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_design(
    def_path: Text,
    lef_paths: Array<Text>,
    lef_count: usize,
    options: gln_options,
    design: Out<gln_design>,
) -> i32 {
    call(|| {
        let (slot, settings) = (design.required("design")?, options.settings()?);
        let mut paths = vec![def_path.path("def_path")?];
        for path in lef_paths.get(lef_count, MAX_LEF_FILES, "lef_paths")? {
            paths.push(path.path("a LEF path")?);
        }
        let (sources, job) = settings.open(&paths)?;
        slot.set(gln_design::new(Design::read(&sources[0], &sources[1..], job)?))
    })
}

/// Makes an empty design. `corners` holds an x and a y for each of two opposite corners of the die, or for
/// all of its corners in order.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_design(
    corners: Array<i64>,
    corner_count: usize,
    design: Out<gln_design>,
) -> i32 {
    call(|| {
        let slot = design.required("design")?;
        slot.set(gln_design::new(Design::new(corners.groups(corner_count, MAX_CORNERS, "corners")?)?))
    })
}

/// Reads what was odd but harmless in the design or its files: a line for each warning, or "".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_warnings(
    design: gln_design,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| design.read(|design| buffer.fill_text(capacity, needed, &design.warnings().join("\n"))))
}

/// Frees a design. Grids that were made of it live on.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_design(design: gln_design) -> i32 {
    design.free()
}

/// Adds a routing layer above the others. Its direction is GLN_HORIZONTAL or GLN_VERTICAL.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_layer(
    design: gln_design,
    name: Text,
    direction: i32,
    pitch: i64,
    width: i64,
    spacing: i64,
) -> i32 {
    call(|| {
        let name = name.get("name")?;
        design.change(|design| {
            design.add_layer(name, geometry::axis(direction)?, pitch, width, spacing).map(drop)
        })
    })
}

/// Finds the number of the routing layer of that name.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_layer(design: gln_design, name: Text, layer: Out<i32>) -> i32 {
    call(|| design.read(|design| layer.required("layer")?.set(design.layer(name.get("name")?)?.into())))
}

/// Adds `count` tracks that run the layer's way, at `start` and every `step` after it. A layer that is given
/// none has one every pitch, from half a pitch inside the die. While the option "layers" is "auto", layers
/// without tracks that lie above all those with tracks take no wire.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_tracks(
    design: gln_design,
    layer: i32,
    start: i64,
    count: i64,
    step: i64,
) -> i32 {
    call(|| design.change(|design| design.add_tracks(layer_number(layer)?, start, count, step)))
}

/// Has columns (GLN_HORIZONTAL) or rows (GLN_VERTICAL) of gcells begin at `count` places: `start`, and every
/// `step` after it. The last gcell reaches to the die's edge. Without this, the option "gcell" applies.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_gcells(
    design: gln_design,
    axis: i32,
    start: i64,
    count: i64,
    step: i64,
) -> i32 {
    call(|| design.change(|design| design.add_gcells(geometry::axis(axis)?, start, count, step)))
}

/// Adds shapes that wires must keep their layer's spacing from: blockages, power straps, cells' insides.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_obstructions(
    design: gln_design,
    shapes: Array<i64>,
    shape_count: usize,
) -> i32 {
    call(|| {
        let shapes = shapes_of(&shapes, shape_count)?;
        design.change(|design| design.add_obstructions(&shapes))
    })
}

/// Adds a net of `pin_count` pins, each of which may be reached at any of its shapes. Those of pin i are from
/// `offsets[i]` up to `offsets[i + 1]`, so the offsets run from 0 to `shape_count`. If `offsets` is NULL,
/// each pin is one shape.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_net(
    design: gln_design,
    name: Text,
    offsets: Array<usize>,
    pin_count: usize,
    shapes: Array<i64>,
    shape_count: usize,
) -> i32 {
    call(|| {
        let (name, shapes) = (name.get("name")?, shapes_of(&shapes, shape_count)?);
        let pins = if offsets.is_null() {
            ensure!(pin_count == shape_count, "{pin_count} pins of {shape_count} shapes need offsets");
            memory::collected(shapes.chunks(1))?
        } else {
            let offsets = offsets.get(pin_count.saturating_add(1), MAX_PINS_PER_NET + 1, "offsets")?;
            ensure!(
                offsets[0] == 0 && offsets[pin_count] == shape_count && offsets.is_sorted(),
                "the offsets must run from 0 to the {shape_count} shapes, and never fall"
            );
            memory::collected(offsets.windows(2).map(|span| &shapes[span[0]..span[1]]))?
        };
        design.change(|design| design.add_net(name, &pins))
    })
}

/// Says whether a net is a clock, which the option "clock-layers" applies to.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_net_clock(design: gln_design, net: Text, clock: i32) -> i32 {
    call(|| design.write(|design| Ok(design.set_clock(net.get("net")?, clock != 0)?)))
}

/// Gives a net wider wires or more room on a layer, so that it takes more tracks there.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_design_net_rule(
    design: gln_design,
    net: Text,
    layer: i32,
    width: i64,
    spacing: i64,
) -> i32 {
    call(|| {
        design.write(|design| {
            Ok(design.set_wire_rule(net.get("net")?, layer_number(layer)?, width, spacing)?)
        })
    })
}

/// Adds wire that a net already has, which takes capacity and which its guide builds on. Each is six numbers:
/// x, y and layer at one end of its centre line, then at the other. A via changes the layer only.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_net_wires(
    design: gln_design,
    net: Text,
    wires: Array<i64>,
    wire_count: usize,
) -> i32 {
    call(|| {
        let (net, wires) = (net.get("net")?, wires_of(&wires, wire_count)?);
        design.change(|design| design.add_wires(net, &wires))
    })
}

/// Takes `fraction` of the free tracks from a layer, or from GLN_ALL_LAYERS. `area` holds `area_count` rectangles x0,
/// y0, x1, y1: one, or none for the whole die. Each derating takes its fraction of what others leave.
#[unsafe(no_mangle)]
pub extern "C" fn gln_derate_design(
    design: gln_design,
    layer: i32,
    area: Array<i64>,
    area_count: usize,
    fraction: f64,
) -> i32 {
    call(|| {
        let area = area.groups(area_count, 1, "areas")?.first();
        let area = area.map(|&[x0, y0, x1, y1]| Rect::new([x0, y0], [x1, y1]));
        let layer = (layer != GLN_ALL_LAYERS).then(|| layer_number(layer)).transpose()?;
        design.change(|design| design.derate(layer, area, fraction))
    })
}

/// Reads the names, one to a line, of the nets that the option "max-fanout" leaves out of the grid.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_design_skipped_nets(
    design: gln_design,
    options: gln_options,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        let mut settings = options.settings()?;
        design.read(|design| {
            let lines =
                design.skipped_nets(settings.options_mut()).flat_map(|name| name.bytes().chain([b'\n']));
            let mut text = memory::collected(lines)?;
            text.pop();
            buffer.fill_text(capacity, needed, &String::from_utf8_lossy(&text))
        })
    })
}

/// Makes an ordinary grid of a design, by the options "layers", "clock-layers", "derate", "gcell",
/// "via-cost" and "max-fanout". Its tiles are the gcells and its capacities count tracks. Supply nets, skipped nets and
/// nets of under two pins are left out, so the grid's net numbers are not the design's.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_design_grid(
    design: gln_design,
    options: gln_options,
    grid: Out<gln_grid>,
) -> i32 {
    call(|| {
        let (slot, settings) = (grid.required("grid")?, options.settings()?);
        slot.set(gln_grid::new(design.read(|design| Ok(design.to_grid(settings.job())?))?))
    })
}

/// Reads a net's route guide as shapes in physical units: x0, y0, x1, y1 and layer for each box. A box is a
/// run of tiles along its layer, or one tile, and there are no patches. An unrouted net has none.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_routing_guides(
    routing: gln_routing,
    net: Text,
    buffer: Buffer<i64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        let boxes = routing.read(|routing| Ok(routing.guides(net.get("net")?)?))?;
        fill_shapes(buffer, capacity, needed, &boxes)
    })
}

/// Saves the guides of all the routed nets in the ISPD 2018 format, which detailed routers read.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_routing_guides(routing: gln_routing, path: Text) -> i32 {
    call(|| routing.read(|routing| Ok(crate::save(path.path("path")?, |out| routing.write_guides(out))?)))
}
