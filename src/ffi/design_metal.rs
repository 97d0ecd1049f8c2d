//! The kinds, spacings and orientations of a `gln_design`'s metal, and the calls that add metal of any kind.

use super::design::{gln_design, shapes_of, wires_of};
use super::geometry::MAX_ITEMS;
use super::pointers::{Array, Text};
use super::status::{Outcome, call};
use crate::design::{MetalKind, Orientation, Spacing};
use crate::error::{Error, Result, ensure};

/// In place of a spacing: what the layer's rules call for.
pub const GLN_SPACING_BY_RULES: i32 = -1;

/// A blockage, or the inside of a cell.
pub const GLN_METAL_OBSTRUCTION: i32 = 0;
/// Metal fill.
pub const GLN_METAL_FILL: i32 = 1;
/// A pin that no wire needs to reach.
pub const GLN_METAL_PIN: i32 = 2;
/// Special wiring. A signal net that owns some must reach it.
pub const GLN_METAL_SPECIAL: i32 = 3;
/// A net's regular wiring that always stays.
pub const GLN_METAL_FIXED: i32 = 4;
/// A net's regular wiring that can be removed.
pub const GLN_METAL_ROUTED: i32 = 5;

/// DEF's orientation N: as drawn.
pub const GLN_ORIENTATION_N: i32 = 0;
/// DEF's orientation W: turned counter-clockwise by 90 degrees.
pub const GLN_ORIENTATION_W: i32 = 1;
/// DEF's orientation S: turned by 180 degrees.
pub const GLN_ORIENTATION_S: i32 = 2;
/// DEF's orientation E: turned clockwise by 90 degrees.
pub const GLN_ORIENTATION_E: i32 = 3;
/// DEF's orientation FN: mirrored from left to right.
pub const GLN_ORIENTATION_FN: i32 = 4;
/// DEF's orientation FW: turned as for W, and then mirrored from left to right.
pub const GLN_ORIENTATION_FW: i32 = 5;
/// DEF's orientation FS: mirrored from top to bottom.
pub const GLN_ORIENTATION_FS: i32 = 6;
/// DEF's orientation FE: turned as for E, and then mirrored from left to right.
pub const GLN_ORIENTATION_FE: i32 = 7;

fn kind_of(code: i32) -> Result<MetalKind> {
    match code {
        GLN_METAL_OBSTRUCTION => Ok(MetalKind::Obstruction),
        GLN_METAL_FILL => Ok(MetalKind::Fill),
        GLN_METAL_PIN => Ok(MetalKind::Pin),
        GLN_METAL_SPECIAL => Ok(MetalKind::Special),
        GLN_METAL_FIXED => Ok(MetalKind::Fixed),
        GLN_METAL_ROUTED => Ok(MetalKind::Routed),
        _ => Err(Error::invalid(format_args!("a kind is a GLN_METAL_ constant, not {code}"))),
    }
}

pub(super) fn orientation_of(code: i32) -> Result<&'static str> {
    const CODES: [i32; 8] = [
        GLN_ORIENTATION_N,
        GLN_ORIENTATION_W,
        GLN_ORIENTATION_S,
        GLN_ORIENTATION_E,
        GLN_ORIENTATION_FN,
        GLN_ORIENTATION_FW,
        GLN_ORIENTATION_FS,
        GLN_ORIENTATION_FE,
    ];
    let named = CODES.into_iter().zip(Orientation::NAMES).find(|&(known, _)| known == code);
    named.map(|(_, name)| name).ok_or_else(|| {
        Error::invalid(format_args!("an orientation is a GLN_ORIENTATION_ constant, not {code}"))
    })
}

pub(super) fn spacing_of(spacing: i64, design_rule_width: i64) -> Result<Spacing> {
    if spacing == i64::from(GLN_SPACING_BY_RULES) {
        return Ok(if design_rule_width == 0 {
            Spacing::ByWidth
        } else {
            Spacing::AsWidth(design_rule_width)
        });
    }
    ensure!(design_rule_width == 0, "a shape has a spacing or a design-rule width, but not both");
    Ok(Spacing::Exactly(spacing))
}

/// The net of that name, or none for NULL or "".
fn owner(net: &Text) -> Outcome<Option<&str>> {
    Ok(if net.is_null() { None } else { Some(net.get("net")?).filter(|name| !name.is_empty()) })
}

/// Adds shapes on routing or cut layers. `kind` is a GLN_METAL_ constant. `net` owns them, and may be NULL or "" unless
/// they are GLN_METAL_FIXED or GLN_METAL_ROUTED. Other metal keeps `spacing` from them or, with GLN_SPACING_BY_RULES,
/// what the layer's rules call for at `design_rule_width`. If that is 0, their own width counts. It must be 0 beside
/// any other `spacing`. Fixed and routed shapes lie on routing layers only, and take GLN_SPACING_BY_RULES and 0.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_shapes(
    design: gln_design,
    net: Text,
    kind: i32,
    shapes: Array<i64>,
    shape_count: usize,
    spacing: i64,
    design_rule_width: i64,
) -> i32 {
    call(|| {
        let (net, shapes) = (owner(&net)?, shapes_of(&shapes, shape_count)?);
        design.change(|design| {
            design.add_shapes(net, kind_of(kind)?, &shapes, spacing_of(spacing, design_rule_width)?)
        })
    })
}

/// Adds GLN_METAL_FIXED or GLN_METAL_ROUTED wires of one width, which reach `extension` beyond both ends. Each is six
/// numbers, as for `gln_add_design_net_wires`, and stays on its layer.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_design_segments(
    design: gln_design,
    net: Text,
    kind: i32,
    wires: Array<i64>,
    wire_count: usize,
    width: i64,
    extension: i64,
) -> i32 {
    call(|| {
        let (net, wires) = (net.get("net")?, wires_of(&wires, wire_count)?);
        design.change(|design| design.add_segments(net, kind_of(kind)?, &wires, width, extension))
    })
}

/// Places a via, as GLN_METAL_SPECIAL, GLN_METAL_FIXED or GLN_METAL_ROUTED wiring, at each x and y of `places`. `net`
/// is as for `gln_add_design_shapes`, and `orientation` as for an instance.
#[unsafe(no_mangle)]
pub extern "C" fn gln_place_design_vias(
    design: gln_design,
    net: Text,
    kind: i32,
    via: Text,
    places: Array<i64>,
    place_count: usize,
    orientation: i32,
) -> i32 {
    call(|| {
        let (net, via, places) =
            (owner(&net)?, via.get("via")?, places.groups(place_count, MAX_ITEMS, "places")?);
        design.change(|design| {
            design.place_vias(net, kind_of(kind)?, via, places, orientation_of(orientation)?)
        })
    })
}
