//! Maze routing for the nets that the row-by-row router has left blocked or short.
//!
//! That router's wires only ever go down. Here a wire may run in any direction, so it can climb out of a pocket and
//! meander along a sideways corridor. [`cells`] does that for a bus in cells, and [`gridless`] for one in millimetres.

mod cells;
mod gridless;
mod surroundings;

use super::rules::Rules;
use super::{Bus, Net, Status, Wire, goals, verdict};
use crate::error::Result;
use crate::job::Job;
use crate::meander::Window;
use crate::memory;
use cells::CellMaze;

/// A net's number, its corners and its length.
type Rerouted = (usize, Vec<[f64; 2]>, f64);

/// Reroutes the wires that are blocked or have no room, and those in their way. `order` lists the nets from left to
/// right.
pub(super) fn reroute_failures(
    bus: &Bus,
    wires: &mut [Wire],
    matched: &[f64],
    order: &[usize],
    rules: &Rules,
    job: &Job,
) -> Result<()> {
    // Wires in cells would have square corners, and arms side by side.
    let is_supported = !rules.in_cells || rules.meander_pitch == 1;
    if !is_supported || !wires.iter().any(|wire| matches!(wire.status, Status::Blocked | Status::NoRoom)) {
        return Ok(());
    }
    let window = |(net, wire): (&Net, &Wire)| {
        let (Window { min, max }, slack) = (goals::bounds(bus, net, matched), 0.9 * bus.rounding());
        match net.target.filter(|_| wire.status == Status::Ok) {
            Some(_) => Window { min: wire.length - slack, max: wire.length + slack },
            None => Window { min: min - net.extra - slack, max: max - net.extra + slack },
        }
    };
    let windows = memory::collected(bus.nets.iter().zip(&*wires).map(window))?;
    let rerouted = match rules.in_cells {
        true => CellMaze::new(bus, wires, &windows, rules.arm_limit, job)?
            .map_or(Ok(Vec::new()), |maze| maze.run(job))?,
        false => gridless::route(bus, wires, &windows, order, rules, job)?,
    };
    for (number, points, length) in rerouted {
        let (wire, bounds) = (&mut wires[number], goals::bounds(bus, &bus.nets[number], matched));
        (wire.points, wire.length) = (points, length);
        (wire.status, wire.miss) =
            verdict(bus, bounds, wire.total_length(), wire.status == Status::BetweenSteps);
    }
    Ok(())
}
