//! Length-matched bus routing on one layer, after Yun Wei Chang's *Single-Layer Bus Routing for High-Speed
//! Boards*.
//!
//! ```
//! use gridlane::bus::{self, Bus};
//!
//! let mut bus = Bus::in_millimetres(4.0, 10.0, 0.12, 0.1)?;
//! bus.set_diagonals(true);
//! bus.add_net("DQ0", 1.0, 1.0)?;
//! bus.add_net("DQ1", 1.5, 3.5)?;
//! bus.match_lengths(&["DQ0", "DQ1"], 0.05)?;
//! let routing = bus::route(&bus, &gridlane::Options::new())?;
//! let [straight, slanted] = routing.wires() else { unreachable!() };
//! assert!((straight.length() - slanted.length()).abs() <= 0.05);
//! # Ok::<(), gridlane::Error>(())
//! ```
//!
//! **Problem.** The nets run from pins on a region's top edge to pins, in the same order, on its bottom edge. Find
//! wires that keep clear of one another and of the obstacles, and whose lengths lie within their bounds.
//!
//! **Method.** The region is cut into rows, and a wire takes one step down from each row to the next (`path`). A net
//! is only ever rerouted in the *channel* between its two neighbours, so the layout is always legal. Choosing a side
//! at each obstacle narrows the channel to a *corridor*. A *base path* leads through the corridor without meanders,
//! and `meander` and `tune` lengthen it. While nets lack room, `packing` moves the wires to one side and then to the
//! other. For the nets that still fail, `maze` lifts the restriction that wires only run down.
//!
//! **Cost.** There is no single cost function. Packing minimises the number of nets outside their bounds. One net's
//! paths are compared by their miss of its bounds, then of its target, and then by their bends. The method is a
//! heuristic, and may fail where a routing exists.
//!
//! **Complexity.** One attempt at a net is linear in the rows and in the free spans between obstacles, and does not
//! depend on the region's width. A sweep reroutes every net, and `effort` limits the number of sweeps.

mod base_path;
mod channel;
mod corridor;
mod free_space;
mod goals;
mod in_place;
mod layout;
mod maze;
mod meander;
mod packing;
mod path;
mod problem;
mod routing;
mod rules;
mod span;
mod tune;
mod validate;

pub(crate) use problem::Net;
pub use problem::{Boundary, Bus};
pub use routing::{Routing, Status, Wire};

use crate::error::Result;
use crate::job::Job;
use crate::meander::Window;
use crate::memory;
use free_space::FreeSpace;
use goals::{BOUNDS, Goal, TARGET};
use layout::{Layout, Route};
use rules::Rules;

/// Routes a bus, and tries to bring every net within its bounds. A net that stays outside them is no error.
///
/// Reads the options `meander-gap`, `meander-height`, `chamfer`, `bundle`, `bend-cap`, `effort`, `seed` and
/// `time-limit`.
pub fn route<'a>(bus: &Bus, job: impl Into<Job<'a>>) -> Result<Routing> {
    let job = job.into();
    job.stage("connecting", 0.0..0.2)?;
    let order = bus.validate(|_, error| error)?;
    let rules = Rules::new(bus, &job.options.bus)?;
    let net = |route: &Route| &bus.nets[order[route.place]];

    // Wires move aside early, so starting from the narrower end leaves the wider part for meanders.
    let breadth = |pin: fn(&Net) -> f64| Some(pin(&bus.nets[*order.last()?]) - pin(&bus.nets[order[0]]));
    let upside_down = breadth(|net| net.top) > breadth(|net| net.bottom);
    let pins = memory::collected(order.iter().map(|&number| {
        let [top, bottom] = [bus.nets[number].top, bus.nets[number].bottom].map(|x| rules.units(x));
        if upside_down { [bottom, top] } else { [top, bottom] }
    }))?;
    let free_space = FreeSpace::new(bus, &rules, upside_down, &job)?;
    job.require_memory(working_memory(pins.len(), &rules, &free_space), "routing the bus")?;

    // Step 1: give each net a short wire.
    let cancelled = || job.poll().is_err();
    let mut layout = Layout::connect(&rules, &free_space, &pins, &cancelled, &job)?;
    // Step 2: the short wires settle each group's length, and so each net's goal.
    let matched = goals::matched_lengths(
        bus,
        layout.routes.iter().map(|route| (net(route), route.length / rules.scale)),
    );
    for route in &mut layout.routes {
        route.goal = Goal::new(bus, net(route), route.length, &matched, &rules);
    }
    // Step 3: add meanders, make room for them, and remove bends.
    meet_goals(&mut layout, bus.nets.iter().any(|net| net.target.is_some()), &job)?;

    // Step 4: the nets that still miss their goals take the room that is left, and each net gets its status.
    job.stage("finishing", 0.9..1.0)?;
    let mut wires = memory::collected(bus.nets.iter().map(Wire::blocked))?;
    for index in layout.order(true) {
        job.poll()?;
        let has_room = !layout.meets_constraints(index, TARGET) && layout.bring_nearest(index);
        let route = &layout.routes[index];
        let wire = &mut wires[order[route.place]];
        (wire.length, wire.points) = (route.length / rules.scale, outline(route, &rules, upside_down)?);
        (wire.status, wire.miss) =
            verdict(bus, goals::bounds(bus, net(route), &matched), wire.total_length(), has_room);
    }
    // Step 5: the nets that are blocked or short get wires that may run in any direction.
    maze::reroute_failures(bus, &mut wires, &matched, &order, &rules, &job)?;
    let routing = Routing { bus: bus.try_clone()?, wires, matched };
    job.finish()?;
    Ok(routing)
}

fn meet_goals(layout: &mut Layout, has_targets: bool, job: &Job) -> Result<()> {
    job.stage("snaking", 0.2..0.4)?;
    layout.meander_in_place(job)?;
    if has_targets {
        job.stage("making room for targets", 0.4..0.55)?;
        layout.make_room(TARGET, job)?;
    }
    job.stage("making room", 0.55..0.7)?;
    layout.make_room(BOUNDS, job)?;
    if has_targets {
        layout.approach_targets(job)?;
    }
    job.stage("tidying", 0.7..0.9)?;
    layout.tidy(job)?;
    if job.options.bus.bundle { layout.bundle(job) } else { Ok(()) }
}

/// A wire's status and miss. `has_room` tells whether it could have been made too long.
fn verdict(bus: &Bus, bounds: Window, length: f64, has_room: bool) -> (Status, f64) {
    match bounds.miss(length) {
        miss if miss <= bus.rounding() => (Status::Ok, 0.0),
        miss if length > bounds.max => (Status::TooLong, miss),
        miss if has_room && bus.track.is_none() => (Status::BetweenSteps, miss),
        miss => (Status::NoRoom, miss),
    }
}

/// Two copies of every path, the points of the result, and the tables of the net in hand.
fn working_memory(nets: usize, rules: &Rules, free_space: &FreeSpace) -> usize {
    let points_per_row = if rules.chamfer > 0 { 4 } else { 2 };
    let per_row = nets.saturating_mul(16 * (2 + points_per_row)).saturating_add(1024);
    per_row.saturating_mul(rules.rows.len() + 8).saturating_add(400 * free_space.span_count())
}

/// A wire's points in the user's units, from its top pin down.
fn outline(route: &Route, rules: &Rules, upside_down: bool) -> Result<Vec<[f64; 2]>> {
    let mut points = route.path.points(rules);
    if upside_down {
        points.reverse();
        points.iter_mut().for_each(|point| point[1] = rules.height() - point[1]);
    }
    memory::collected(points.iter().map(|point| point.map(|value| value as f64 / rules.scale)))
}
