//! `gln_pcb`: a printed circuit board.

use std::ffi::c_char;

use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::status::{Outcome, call};
use crate::error::Error;
use crate::memory;
use crate::pcb::{Board, PadShape, Track, Via};

/// A printed circuit board: layers, nets, design rules and copper. All its sizes are in millimetres, and are held
/// to the nanometre; y points down. The net "" stands for no net, and the layer "" for all layers where a pad or a
/// keep-out may be on all.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_pcb {
    id: u64,
}
handle!(gln_pcb => Board);

const MAX_ITEMS: usize = 1 << 20;

/// Makes an empty board with the named copper layers, from the front to the back.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_pcb(layers: Array<Text>, layer_count: usize, pcb: Out<gln_pcb>) -> i32 {
    call(|| pcb.required("pcb")?.set(gln_pcb::new(Board::new(&names(&layers, layer_count, "layers")?)?)))
}

/// Reads a KiCad board of version 5 to 9, with the rules in the .kicad_pro beside it. Nets, tracks and vias cannot
/// be added to such a board.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_pcb(path: Text, options: gln_options, pcb: Out<gln_pcb>) -> i32 {
    call(|| {
        let (slot, settings, place) = (pcb.required("pcb")?, options.settings()?, path.path("path")?);
        slot.set(gln_pcb::new(
            settings.load(path, |source, job| Board::parse_with_files_beside(source, place, job))?,
        ))
    })
}

/// Saves a board that was loaded, or routed from one that was, in its own version of KiCad's format. Every item
/// that the router has not touched is saved byte for byte.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_pcb(pcb: gln_pcb, path: Text) -> i32 {
    call(|| pcb.read(|board| Ok(crate::save(path.path("path")?, |out| board.write(out))?)))
}

/// Frees a board.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_pcb(pcb: gln_pcb) -> i32 {
    pcb.free()
}

/// Reads a board's warnings, one to a line: rules that are not honoured, pads that routing may have cut off
/// from their pours, and acute corners that it has left.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_warnings(
    pcb: gln_pcb,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| pcb.read(|board| buffer.fill_text(capacity, needed, &board.warnings().join("\n"))))
}

/// Sets the thickness of a copper layer, and the thickness and relative permittivity of the dielectric behind it.
/// Until then the board is 1.6 mm of FR-4.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_stackup(
    pcb: gln_pcb,
    layer: Text,
    copper: f64,
    dielectric: f64,
    permittivity: f64,
) -> i32 {
    call(|| {
        pcb.write(|board| Ok(board.set_stackup(layer.get("layer")?, copper, dielectric, permittivity)?))
    })
}

/// Sets a least size for the whole board: "clearance", "track-width", "via-diameter", "via-drill", "annular-ring",
/// "hole-clearance", "hole-to-hole" or "edge-clearance". Tracks neck down to "track-width", or if that is 0, to
/// the narrowest track on the board.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_limit(pcb: gln_pcb, name: Text, value: f64) -> i32 {
    call(|| pcb.write(|board| Ok(board.set_limit(name.get("name")?, value)?)))
}

/// Sets a size of a net class: "clearance", "track-width", "via-diameter", "via-drill", "pair-width" or "pair-gap".
/// A new class begins as a copy of the class "Default".
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_class(pcb: gln_pcb, net_class: Text, name: Text, value: f64) -> i32 {
    call(|| pcb.write(|board| Ok(board.set_class(net_class.get("net_class")?, name.get("name")?, value)?)))
}

/// Adds a net to a net class.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_net(pcb: gln_pcb, name: Text, net_class: Text) -> i32 {
    call(|| pcb.write(|board| Ok(board.add_net(name.get("name")?, net_class.get("net_class")?)?)))
}

/// Adds a pad, named as in "U1.A3": a rectangle about (x, y) with rounded corners, turned counter-clockwise by
/// `degrees`. A radius of half its shorter side makes an oval or a circle.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_pad(
    pcb: gln_pcb,
    name: Text,
    net: Text,
    layer: Text,
    x: f64,
    y: f64,
    width: f64,
    height: f64,
    radius: f64,
    degrees: f64,
) -> i32 {
    let shape = PadShape::Rectangle { size: [width, height], radius };
    call(|| {
        pcb.write(|board| {
            Ok(board.add_pad(
                name.get("name")?,
                net.get("net")?,
                layer_or_all(&layer)?,
                [x, y],
                degrees,
                shape,
            )?)
        })
    })
}

/// Adds a pad of any shape: a polygon of `corner_count` corners, each an x and a y from (x, y).
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_polygon_pad(
    pcb: gln_pcb,
    name: Text,
    net: Text,
    layer: Text,
    x: f64,
    y: f64,
    corners: Array<f64>,
    corner_count: usize,
) -> i32 {
    call(|| {
        let shape = PadShape::Polygon(pairs(&corners, corner_count, "corners")?);
        pcb.write(|board| {
            Ok(board.add_pad(
                name.get("name")?,
                net.get("net")?,
                layer_or_all(&layer)?,
                [x, y],
                0.0,
                shape,
            )?)
        })
    })
}

/// Sets a size of a pad: "drill", "clearance", or "die-length", the length inside the package.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_pcb_pad(pcb: gln_pcb, pad: Text, name: Text, value: f64) -> i32 {
    call(|| pcb.write(|board| Ok(board.set_pad(pad.get("pad")?, name.get("name")?, value)?)))
}

/// Adds a straight track between two points, or an arc through three, each an x and a y. Unless `locked` is 0, the
/// router leaves it as it is.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_track(
    pcb: gln_pcb,
    net: Text,
    layer: Text,
    points: Array<f64>,
    point_count: usize,
    width: f64,
    locked: i32,
) -> i32 {
    call(|| {
        let points = pairs(&points, point_count, "points")?;
        pcb.write(|board| {
            Ok(board.add_track(net.get("net")?, layer.get("layer")?, points, width, locked != 0)?)
        })
    })
}

/// Adds a via that joins two layers and those between them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_via(
    pcb: gln_pcb,
    net: Text,
    first_layer: Text,
    last_layer: Text,
    x: f64,
    y: f64,
    diameter: f64,
    drill: f64,
    locked: i32,
) -> i32 {
    call(|| {
        let layers = [first_layer.get("first_layer")?, last_layer.get("last_layer")?];
        pcb.write(|board| {
            Ok(board.add_via(net.get("net")?, layers, [x, y], [diameter, drill], locked != 0)?)
        })
    })
}

/// Adds a hole without copper, or a slot if its two ends differ.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_hole(pcb: gln_pcb, x0: f64, y0: f64, x1: f64, y1: f64, diameter: f64) -> i32 {
    call(|| pcb.write(|board| Ok(board.add_hole([[x0, y0], [x1, y1]], diameter)?)))
}

/// Bars tracks from a polygon unless `tracks` is 0, and vias unless `vias` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_keepout(
    pcb: gln_pcb,
    layer: Text,
    corners: Array<f64>,
    corner_count: usize,
    tracks: i32,
    vias: i32,
) -> i32 {
    call(|| {
        let corners = pairs(&corners, corner_count, "corners")?;
        pcb.write(|board| Ok(board.add_keepout(layer_or_all(&layer)?, corners, tracks != 0, vias != 0)?))
    })
}

/// Adds a copper pour within a polygon. Pours yield to tracks, but the router tries not to cut a pad off from one. It
/// keeps `clearance` from other nets, and leaves no copper narrower than `min_width`. Of two that overlap, that of
/// higher `priority` is filled. It joins its net's tracks and vias, and its pads too unless `joins_pads` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_pour(
    pcb: gln_pcb,
    net: Text,
    layer: Text,
    corners: Array<f64>,
    corner_count: usize,
    clearance: f64,
    min_width: f64,
    priority: i32,
    joins_pads: i32,
) -> i32 {
    call(|| {
        let (net, layer, corners) =
            (net.get("net")?, layer.get("layer")?, pairs(&corners, corner_count, "corners")?);
        pcb.write(|board| {
            Ok(board.add_pour(net, layer, corners, [clearance, min_width], priority, joins_pads != 0)?)
        })
    })
}

/// Adds the polygon of the board's edge, or of a cut-out.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_pcb_outline(pcb: gln_pcb, corners: Array<f64>, corner_count: usize) -> i32 {
    call(|| pcb.write(|board| Ok(board.add_outline(pairs(&corners, corner_count, "corners")?)?)))
}

/// Reads the name of the copper layer with that number. They count from 0 at the front.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_layer_name(
    pcb: gln_pcb,
    layer: i32,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        pcb.read(|board| {
            let (found, count) =
                (usize::try_from(layer).ok().and_then(|layer| board.layers.get(layer)), board.layers.len());
            let missing = || {
                Error::invalid(format_args!(
                    "there is no layer {layer}; the board has {count}, counted from 0"
                ))
            };
            buffer.fill_text(capacity, needed, &found.ok_or_else(missing)?.name)
        })
    })
}

/// Reads the tracks of a net, nine numbers each: the layer from 0; the width; x and y of its start, of a point
/// halfway, which is off the line for an arc, and of its end; and 1 if the router made it, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_tracks(
    pcb: gln_pcb,
    net: Text,
    buffer: Buffer<f64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let numbers = |track: &Track| {
        let [[x0, y0], [x1, y1]] = track.ends();
        let [x, y] = track.middle().unwrap_or([x0.midpoint(x1), y0.midpoint(y1)]);
        [track.layer() as f64, track.width(), x0, y0, x, y, x1, y1, track.is_new().into()]
    };
    call(|| {
        pcb.read(|board| {
            buffer.fill(
                capacity,
                needed,
                memory::collected(board.tracks(net.get("net")?)?.flat_map(numbers))?,
            )
        })
    })
}

/// Reads the vias of a net, seven numbers each: the first and the last layer, x, y, the diameter, the drill, and 1
/// if the router made it, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_pcb_vias(
    pcb: gln_pcb,
    net: Text,
    buffer: Buffer<f64>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    let numbers = |via: &Via| {
        let ([first, last], [x, y], [diameter, drill]) = (via.span(), via.centre(), via.size());
        [first as f64, last as f64, x, y, diameter, drill, via.is_new().into()]
    };
    call(|| {
        pcb.read(|board| {
            buffer.fill(capacity, needed, memory::collected(board.vias(net.get("net")?)?.flat_map(numbers))?)
        })
    })
}

pub(super) fn names<'a>(texts: &'a Array<Text>, count: usize, name: &str) -> Outcome<Vec<&'a str>> {
    let texts = texts.get(count, MAX_ITEMS, name)?;
    let mut names = memory::with_capacity(texts.len())?;
    for text in texts {
        names.push(text.get("a name")?);
    }
    Ok(names)
}

fn layer_or_all(layer: &Text) -> Outcome<Option<&str>> {
    Ok(Some(layer.get("layer")?).filter(|layer| !layer.is_empty()))
}

fn pairs<'a>(numbers: &'a Array<f64>, count: usize, name: &str) -> Outcome<&'a [[f64; 2]]> {
    Ok(numbers.get(count.saturating_mul(2), 2 * MAX_ITEMS, name)?.as_chunks().0)
}
