//! Route guides: the boxes within which a detailed router is to route each net.
//!
//! A box is a straight run of a net's global route, or a single gcell for a via stack, a pin or a patch. A net takes
//! O(n log n) time in the gcells of its route.

use std::cmp::Reverse;

use super::to_grid::joined;
use super::{Design, Rect, Shape};

use crate::error::Result;
use crate::global::Routing;
use crate::grid::point_sets::PointSets;
use crate::grid::{Axis, Grid, Link, Net, Point, Segment};
use crate::memory::{self, TryPush};
use crate::options::{GuideUnits, Options};

/// An edge with no more than this many tracks to spare is crowded enough for a patch. Patching more pins removes a few
/// more of a detailed router's first violations, but adds vias.
const CROWDED_TRACKS: f64 = 1.0;

impl Routing {
    /// The guide of the net of that name, in physical units and without patches. Each box is a run of tiles along
    /// one layer, or a single tile. An unrouted net has none.
    pub fn guides(&self, net: &str) -> Result<Vec<Shape>> {
        of_net(self.grid(), self.grid().index_of(net)?, GuideStyle::PLAIN)
    }
}

/// How routes become boxes.
#[derive(Clone, Copy)]
pub(crate) struct GuideStyle {
    has_patches: bool,
    /// The guides' units to a micron, and the design's.
    units: [i64; 2],
    /// A bit for each layer that is a capacitor's plate.
    plates: u32,
}

impl GuideStyle {
    pub const PLAIN: Self = Self { has_patches: false, units: [1, 1], plates: 0 };

    fn scale(self, coordinate: i64) -> i64 {
        let [guide, design] = self.units;
        if guide == design {
            return coordinate;
        }
        let scaled = (i128::from(coordinate) * i128::from(guide)).div_euclid(design.into());
        scaled.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}

impl Design {
    /// The guide of a net in a routing of this design's grid, by the options `patches` and `guide-units`.
    pub fn guides(&self, routing: &Routing, net: &str, options: &Options) -> Result<Vec<Shape>> {
        of_net(routing.grid(), routing.grid().index_of(net)?, self.guide_style(routing, options)?)
    }

    /// What OpenROAD's `read_guides` would get wrong about the guides: a line for each matter. It takes numbers in
    /// the LEF's units, and infers even gcells from the commonest size of a box.
    pub fn guide_warnings(&self, routing: &Routing, options: &Options) -> Result<Vec<String>> {
        let ([units, _], grid) = (self.guide_style(routing, options)?.units, routing.grid());
        let mut warnings = Vec::new();
        if let Some(lef_units) = self.technology.lef_units_per_micron.filter(|&lef_units| lef_units != units)
        {
            warnings.push(format!(
                "the guides are in the DEF's {units} units to a micron, and OpenROAD will read them in the LEF's \
                 {lef_units}; for OpenROAD, set guide-units to lef"
            ));
        }
        for (axis, name) in [(Axis::X, "wide"), (Axis::Y, "high")] {
            let lines = &grid.graph().boundaries.lines[axis as usize];
            let sides = || lines.windows(2).map(|sides| sides[1] - sides[0]);
            let (first, last) = (lines[1] - lines[0], sides().len() - 1);
            let remedy = "set gcell to a side that divides the die evenly";
            if let Some(other) = sides().take(last).find(|&side| side != first) {
                warnings.push(format!("gcells are {first} and {other} units {name}, and OpenROAD takes them to be even; {remedy}"));
            } else if sides().any(|side| side != first) && most_boxes_lie_in(grid, axis, last as u16) {
                warnings.push(format!(
                    "most boxes lie in the last gcells, which are not {first} units {name} like the rest, so OpenROAD will \
                     misjudge the size of a gcell; {remedy}"
                ));
            }
        }
        Ok(warnings)
    }

    pub(crate) fn guide_style(&self, routing: &Routing, options: &Options) -> Result<GuideStyle> {
        self.check_grid(routing.grid())?;
        let own = self.technology.units_per_micron;
        let units = match options.guides.guide_units {
            GuideUnits::Def => own,
            GuideUnits::Lef => self.technology.lef_units_per_micron.unwrap_or(own),
        };
        let plates = self.technology.plates.iter().fold(0, |bits, plate| bits | 1 << plate.number);
        Ok(GuideStyle { has_patches: options.guides.patches, units: [units, own], plates })
    }
}

/// Whether half or more of the pins and wires that keep to one column (`Axis::X`) or row keep to this one.
fn most_boxes_lie_in(grid: &Grid, axis: Axis, panel: u16) -> bool {
    let wires = grid.routes().flatten().flatten().filter(|wire| wire.axis != axis).map(|wire| wire.from);
    let panels = wires.chain(grid.nets().iter().flat_map(Net::points)).map(|point| point.along(axis));
    let (inside, all) =
        panels.fold((0usize, 0usize), |(inside, all), at| (inside + usize::from(at == panel), all + 1));
    all > 0 && 2 * inside >= all
}

/// The guide of the net at an index of the grid, sorted. An unrouted net has none.
pub(crate) fn of_net(grid: &Grid, index: usize, style: GuideStyle) -> Result<Vec<Shape>> {
    let (net, Some(route)) = (&grid.nets()[index], grid.route_at(index)) else { return Ok(Vec::new()) };
    let wires = with_prewires(net, route)?;

    // Step 1: all the gcells that the guide must cover.
    let mut points = points_of(wires.iter())?;
    add_pins(net, &mut points)?;
    if wires.iter().all(|wire| wire.axis == Axis::Via) {
        add_second_layer(grid, net, &mut points)?;
    }
    if style.has_patches {
        add_patches(grid, net, &mut points)?;
    }
    if style.plates != 0 {
        pass_plates(grid, style.plates, &mut points);
    }

    // Step 2: a box for each run, and one for each gcell that lies on no run.
    let runs = || wires.iter().filter(|wire| wire.axis != Axis::Via);
    let on_runs = points_of(runs())?;
    let singles = points.iter().filter(|point| on_runs.binary_search(point).is_err());
    let [columns, rows] = &grid.graph().boundaries.lines;
    let corner = |point: Point, beyond: usize| {
        [columns[usize::from(point.x) + beyond], rows[usize::from(point.y) + beyond]]
            .map(|at| style.scale(at))
    };
    let spans = runs().map(|run| (run.from, run.to())).chain(singles.map(|&point| (point, point)));
    let mut boxes = memory::collected(
        spans.map(|(from, to)| Shape { layer: from.layer, rect: Rect::new(corner(from, 0), corner(to, 1)) }),
    )?;
    boxes.sort_unstable();
    Ok(boxes)
}

/// Moves the points on capacitors' plates to the next layer above, since vias pass a plate by.
fn pass_plates(grid: &Grid, plates: u32, points: &mut Vec<Point>) {
    points.iter_mut().for_each(|point| point.layer += (plates >> point.layer).trailing_ones() as u8);
    points.retain(|point| point.layer < grid.graph().layer_count());
    points.sort_unstable();
    points.dedup();
}

/// Sorted, and without repeats.
fn points_of<'a>(wires: impl Iterator<Item = &'a Segment>) -> Result<Vec<Point>> {
    let mut points = memory::collected(wires.flat_map(|wire| wire.points()))?;
    points.sort_unstable();
    points.dedup();
    Ok(points)
}

/// Each pin's points.
fn pins_of(net: &Net) -> impl Iterator<Item = &[Point]> {
    net.pins().chunks(1).chain(net.rules().equivalent_pins.iter().map(|pin| &pin.points[..]))
}

/// The route with the pieces of pre-wire that it builds on. Stray pieces would leave the guide in parts.
fn with_prewires(net: &Net, route: &[Segment]) -> Result<Vec<Segment>> {
    let prewires = &net.rules().prewires;
    if prewires.is_empty() {
        return memory::copied(route);
    }
    let wires = || route.iter().chain(prewires);
    let points = points_of(wires())?;
    let mut pieces = PointSets::new(&points, wires().flat_map(|wire| wire.links()))?;
    let mut kept = memory::collected(route.iter().filter_map(|wire| pieces.set_of(wire.from)))?;
    // A net that needed no route keeps the piece that touches all its pins.
    if route.is_empty() {
        let mut touches = Vec::new();
        for (pin, points) in pins_of(net).enumerate() {
            points
                .iter()
                .filter_map(|&point| pieces.set_of(point))
                .try_for_each(|piece| touches.try_push((piece, pin)))?;
        }
        touches.sort_unstable();
        touches.dedup();
        let pins = pins_of(net).count();
        let whole = touches.chunk_by(|one, next| one.0 == next.0).find(|touched| touched.len() == pins);
        kept.extend(whole.map(|touched| touched[0].0));
    }
    kept.sort_unstable();
    let is_kept =
        |wire: &&Segment| pieces.set_of(wire.from).is_some_and(|piece| kept.binary_search(&piece).is_ok());
    joined(memory::collected(wires().filter(is_kept).flat_map(|wire| wire.links()))?)
}

/// Covers the pins that no wire touches, each at the point that it shares with the most others.
fn add_pins(net: &Net, points: &mut Vec<Point>) -> Result<()> {
    let is_bare = |pin: &&[Point]| pin.iter().all(|point| points.binary_search(point).is_err());
    let bare = memory::collected(pins_of(net).filter(is_bare))?;
    let mut wanted = memory::collected(bare.iter().copied().flatten())?;
    wanted.sort_unstable();
    let sharers = |point| {
        wanted.partition_point(|&other| other <= point) - wanted.partition_point(|&other| other < point)
    };
    for pin in bare {
        pin.iter()
            .min_by_key(|&point| (Reverse(sharers(point)), point))
            .map_or(Ok(()), |&best| points.try_push(best))?;
    }
    points.sort_unstable();
    points.dedup();
    Ok(())
}

/// Gives each pin in a crowded gcell the layer above the net's lowest too. A detailed router can then go straight
/// up from the pin, where it would otherwise fight for the last tracks of the lowest layer.
fn add_patches(grid: &Grid, net: &Net, points: &mut Vec<Point>) -> Result<()> {
    let (graph, lowest) = (grid.graph(), *net.rules().layers.start());
    if lowest >= (graph.layer_count() - 1).min(*net.rules().layers.end()) {
        return Ok(());
    }
    let is_crowded = |(edge, _): (Link, u32)| {
        graph.fractional_capacity(edge) - grid.usage(edge).unwrap_or(0) as f64 <= CROWDED_TRACKS
    };
    let covered = points.len();
    for pin in net.points().filter(|pin| pin.layer < lowest) {
        let from = Point { layer: lowest, ..pin };
        let is_covered = [pin, from].iter().all(|point| points[..covered].binary_search(point).is_ok());
        if is_covered && graph.edges_at(from).any(is_crowded) && graph.is_open(Link { from, axis: Axis::Via })
        {
            points.try_push(Point { layer: lowest + 1, ..pin })?;
        }
    }
    points.sort_unstable();
    points.dedup();
    Ok(())
}

/// A net within one tile still needs wire: its guide reaches its own layers, and holds two where it can.
fn add_second_layer(grid: &Grid, net: &Net, points: &mut Vec<Point>) -> Result<()> {
    let (Some(&first), Some(&last)) = (points.first(), points.last()) else { return Ok(()) };
    if (first.x, first.y) != (last.x, last.y) {
        return Ok(());
    }
    let (graph, layers) = (grid.graph(), &net.rules().layers);
    let (lowest, highest) = (*layers.start(), (graph.layer_count() - 1).min(*layers.end()));
    let is_open =
        |layer: &u8| !graph.blocked.get(Link { from: Point { layer: *layer, ..first }, axis: Axis::Via });
    let (mut bottom, mut top) = (first.layer.min(highest), last.layer.max(lowest));
    if bottom == top && top < highest {
        top += 1;
    } else if bottom == top && bottom > lowest {
        bottom -= 1;
    }
    // No layer is added beyond a blocked via.
    let bottom = (bottom..first.layer).rev().take_while(is_open).last().unwrap_or(first.layer);
    let top = (last.layer..top).take_while(is_open).last().map_or(last.layer, |below| below + 1);
    *points = memory::collected((bottom..=top).map(|layer| Point { layer, ..first }))?;
    Ok(())
}
