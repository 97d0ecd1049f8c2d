//! Turns a net's pins and wiring into the pins and pre-wires of a grid.
//!
//! Whatever of a net is already connected, by touching or by wiring, is one pin of the grid. The route may enter
//! and leave it anywhere, and it is also a pre-wire, so that the guide covers it.

use super::escapes::Escapes;
use super::gcells::gcell_of;
use super::prewires::{PrewireBuilder, distance, joined};
use super::resources::Resources;
use super::walls::{self, RegionSet};
use crate::design::connectivity::join_touching;
use crate::design::{NetId, PinKind, PlacedNet, Rect, Shape, Wire};
use crate::error::Result;
use crate::grid::{EquivalentPins, Net, Point};
use crate::memory::{self, TryPush};

/// The net on the grid. `track_steps` has the distance between the tracks of each layer.
pub(super) fn grid_net(escapes: &Escapes, id: NetId, track_steps: &[i64]) -> Result<Net> {
    let Escapes { resources, access, .. } = escapes;
    let (technology, placed) = (&resources.design.technology, &resources.design.nets()[id as usize]);
    let layers = if placed.is_clock { &resources.ranges.clock } else { &resources.ranges.signal };
    let lines = memory::collected(placed.wiring.centre_lines(technology))?;
    let (mut plain, mut equivalent, mut links) = (Vec::new(), Vec::new(), Vec::new());
    let parted = parted_pins(escapes, id)?;
    for piece in pieces(resources, placed, &lines)?.chunk_by(|one, next| one.0 == next.0) {
        let (pins, wiring) = piece.split_at(piece.partition_point(|member| member.1 < placed.pins.len()));

        // Step 1: the piece's metal, by the centre lines of its wires, its patches and its special wiring.
        let mut prewire = PrewireBuilder::new(resources, layers.clone());
        for line in wiring.iter().filter_map(|member| lines.get(member.1 - placed.pins.len())) {
            let [from, to] = [0, 1].map(|end| resources.gcells.point(line.ends[end], line.layers[end]));
            prewire.draw(from, to)?;
        }
        let first_patch = placed.pins.len() + lines.len();
        for index in wiring.iter().filter_map(|member| member.1.checked_sub(first_patch)) {
            draw_centre_line(resources, placed.wiring.patches[index], &mut prewire)?;
        }
        for pin in pins.iter().map(|member| &placed.pins[member.1]) {
            if matches!(pin.kind, PinKind::SpecialWiring(_)) {
                for &shape in resources.design.pin_shapes(pin) {
                    draw_centre_line(resources, shape, &mut prewire)?;
                }
            }
        }

        // Step 2: its pins and their escapes. A lone pin without an escape has no pre-wire.
        let mut is_cut_off = false;
        match pins {
            &[(_, pin)] if prewire.is_empty() => {
                escapes.draw(id, pin, &mut prewire)?;
                if let Ok(index) = parted.binary_search_by_key(&pin, |parted| parted.pin) {
                    let [own, other] = parted[index].points;
                    prewire.draw(own, other)?;
                    prewire.cut_off(gcell_of(own));
                    is_cut_off = true;
                }
            }
            _ => {
                draw_pins(
                    &memory::collected(pins.iter().map(|member| access.points(id, member.1)))?,
                    &mut prewire,
                )?;
                // A net that is already whole needs no way out.
                if pins.len() < placed.pins.len() {
                    pins.iter().try_for_each(|member| escapes.draw(id, member.1, &mut prewire))?;
                }
            }
        }
        if !prewire.is_empty() && !is_cut_off {
            prewire.connect()?;
        }
        prewire.links.iter().try_for_each(|&link| links.try_push(link))?;

        // Step 3: the grid's pin. It is any point of the pre-wire, or else any access point of the lone pin.
        let Some(&(_, first)) = pins.first() else { continue };
        let is_joined = !prewire.is_empty() && !is_cut_off;
        match if prewire.is_empty() { access.points(id, first) } else { prewire.points() } {
            &[only] => plain.try_push(only)?,
            points => equivalent.try_push(EquivalentPins::new(memory::copied(points)?, is_joined))?,
        }
    }
    let mut net = Net::new(&placed.name, &plain)?;
    let rules = net.rules_mut();
    (rules.equivalent_pins, rules.prewires, rules.layers) = (equivalent, joined(links)?, layers.clone());
    if let Some(rule) = placed.rule.map(|rule| &technology.nondefault_rules[rule]) {
        let taken = |layer: usize| {
            technology.layers[layer].tracks_taken(
                rule.widths[layer],
                rule.spacings[layer],
                track_steps[layer],
            )
        };
        rules.layer_widths = memory::collected((0..technology.layers.len()).map(taken))?;
    }
    Ok(net)
}

/// A pin that shares a gcell with another of its net, across a wall.
///
/// If both were pins of the grid there, they would count as connected. So this one is reached only beyond the gcell,
/// on its escape, and a via stack from the other's point lets the guide cover it.
struct PartedPin {
    pin: usize,
    /// Its own point in that gcell, and the other's.
    points: [Point; 2],
}

/// Sorted by pin. In each gcell, the region that stays is one whose pin has no escape, if there is any such.
fn parted_pins(escapes: &Escapes, net: NetId) -> Result<Vec<PartedPin>> {
    let Escapes { resources, access, walled, .. } = escapes;
    let (mut found, mut parted) = (Vec::<([u16; 2], bool, usize, Point, RegionSet)>::new(), Vec::new());
    for pin in (0..resources.design.pins_of(net).len()).take_while(|_| !walled.is_empty()) {
        let point = access.points(net, pin)[0];
        let Some(index) = walls::find(walled, gcell_of(point)) else { continue };
        let mut escape = PrewireBuilder::new(resources, resources.ranges.signal.clone());
        escapes.draw(net, pin, &mut escape)?;
        let leaves = escape.points().iter().any(|&end| gcell_of(end) != gcell_of(point));
        let regions = walled[index].of_pin(resources, net, pin);
        if regions != 0 {
            found.try_push((gcell_of(point), leaves, pin, point, regions))?;
        }
    }
    found.sort_unstable();
    for in_gcell in found.chunk_by(|one, next| one.0 == next.0) {
        let (.., other, staying) = in_gcell[0];
        for &(_, leaves, pin, own, regions) in in_gcell {
            if leaves && regions & staying == 0 {
                parted.try_push(PartedPin { pin, points: [own, other] })?;
            }
        }
    }
    parted.sort_unstable_by_key(|parted| parted.pin);
    Ok(parted)
}

/// Each of a net's conductors after the number of its connected piece, sorted. The conductors are numbered in this
/// order: the pins, the centre `lines` of the wiring, and the patches.
fn pieces(resources: &Resources, net: &PlacedNet, lines: &[Wire]) -> Result<Vec<(usize, usize)>> {
    let (design, wiring, pins) = (resources.design, &net.wiring, net.pins.len());
    if wiring.is_empty() && !any_pins_are_near(resources, net)? {
        return memory::collected((0..pins).map(|pin| (pin, pin)));
    }
    let mut shapes = Vec::new();
    for (index, pin) in net.pins.iter().enumerate() {
        design.pin_shapes(pin).iter().try_for_each(|&shape| shapes.try_push((shape, index)))?;
    }
    let mut count = pins;
    let mut add = |conductor: &mut dyn Iterator<Item = Shape>| {
        count += 1;
        conductor.map(|shape| (shape, count - 1)).try_for_each(|shape| shapes.try_push(shape))
    };
    for wire in &wiring.wires {
        add(&mut [Shape::new(wire.layer, wire.rect())].into_iter())?;
    }
    for via in &wiring.vias {
        add(&mut via
            .shapes(&design.technology)
            .filter_map(|(layer, rect)| Some(Shape::new(layer.routing()?, rect))))?;
    }
    for (Wire { ends, layers }, _) in &wiring.undefined_vias {
        let pad =
            |layer| Rect::new(ends[0], ends[0]).grown([(design.technology.layer(layer).width / 2).max(1); 2]);
        add(&mut layers.iter().map(|&layer| Shape::new(layer, pad(layer))))?;
    }
    for &patch in &wiring.patches {
        add(&mut [patch].into_iter())?;
    }
    debug_assert_eq!(count, pins + lines.len() + wiring.patches.len());
    let mut sets = join_touching(&mut shapes, count, resources.job)?;
    // A piece is numbered by its first member, so that the pins keep their order.
    let mut numbers = memory::filled(None, count)?;
    let mut members = memory::collected(
        (0..count).map(|member| (*numbers[sets.root(member)].get_or_insert(member), member)),
    )?;
    members.sort_unstable();
    Ok(members)
}

/// Whether the bounding boxes of any two pins may touch. This spares most nets the search for touching shapes.
fn any_pins_are_near(resources: &Resources, net: &PlacedNet) -> Result<bool> {
    /// With more pins than this, the search costs less than comparing every pair.
    const MAX_COMPARED: usize = 40;
    if net.pins.len() > MAX_COMPARED {
        return Ok(true);
    }
    let bounds = |pin| resources.design.pin_shapes(pin).iter().map(|shape| shape.rect).reduce(Rect::union);
    let boxes = memory::collected(net.pins.iter().filter_map(bounds))?;
    Ok((1..boxes.len()).any(|index| boxes[..index].iter().any(|other| other.touches(boxes[index]))))
}

fn draw_centre_line(
    resources: &Resources,
    Shape { layer, rect }: Shape,
    prewire: &mut PrewireBuilder,
) -> Result<()> {
    let across = usize::from(rect.sides()[0] >= rect.sides()[1]);
    let (mut from, mut to) = (rect.low, rect.high.map(|edge| edge - 1));
    from[across] = rect.low[across].midpoint(rect.high[across]);
    to[across] = from[across];
    prewire.draw(resources.gcells.point(from, layer), resources.gcells.point(to, layer))
}

/// Adds a point of each pin, given by its access points, unless one of them is drawn already.
fn draw_pins(pins: &[&[Point]], prewire: &mut PrewireBuilder) -> Result<()> {
    let drawn = memory::copied(prewire.points())?;
    for (index, points) in pins.iter().enumerate() {
        if points.iter().any(|point| drawn.binary_search(point).is_ok()) {
            continue;
        }
        let towards = drawn.first().unwrap_or(&pins[(index + 1) % pins.len()][0]);
        if let Some(&nearest) = points.iter().min_by_key(|&&point| distance(point, *towards)) {
            prewire.draw(nearest, nearest)?;
        }
    }
    Ok(())
}
