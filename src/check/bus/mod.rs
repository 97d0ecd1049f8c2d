//! Verifies a routed bus from its points alone.

mod clearance;

use super::require;
use crate::bus::{Bus, Net, Routing, Status, Wire};
use crate::error::Result;

/// Coordinates that differ by less are the same: a tenth of a nanometre, or of a millionth of a cell.
const SAME: f64 = 1e-7;
/// How far a stated length may be from the true one.
const STATED: f64 = 1e-3;

impl Routing {
    /// Checks that every wire joins its pins by legal segments, keeps clear of all else, and has the length
    /// and the status that it claims. A net that admits to being outside its bounds breaks no rule.
    ///
    /// # Errors
    /// [`Violation`](crate::ErrorKind::Violation), naming the first net at fault.
    pub fn verify(&self) -> Result<()> {
        for (net, wire) in self.bus.nets.iter().zip(&self.wires) {
            check_shape(&self.bus, net, &wire.points)
                .and_then(|()| self.check_length(net, wire))
                .map_err(|error| error.about(format_args!("net {:?}", net.name)))?;
        }
        clearance::check(self)
    }

    fn check_length(&self, net: &Net, wire: &Wire) -> Result<()> {
        let status = wire.status.name();
        if wire.points.is_empty() {
            require!(wire.status == Status::Blocked, "it has no wire, and is called {status}");
            return Ok(());
        }
        let length: f64 =
            wire.points.windows(2).map(|ends| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1])).sum();
        require!((length - wire.length).abs() < STATED, "it is {length:.4} long, not {}", wire.length);
        let (mut min, mut max) = (net.min, net.max);
        if let Some(group) = net.group {
            (min, max) =
                (min.max(self.matched[group] - self.bus.tolerances[group]), max.min(self.matched[group]));
        }
        let total = length + net.extra;
        let truthful = match wire.status {
            Status::Ok => total >= min - self.bus.rounding() && total <= max + self.bus.rounding(),
            Status::TooLong => total > max,
            Status::NoRoom | Status::BetweenSteps => total < min,
            Status::Blocked => false,
        };
        require!(truthful, "it is {total:.4} long, for bounds of {min} to {max}, and is called {status}");
        let miss = (min - total).max(total - max).max(0.0);
        require!(
            wire.miss == 0.0 || (miss - wire.miss).abs() < STATED,
            "it misses by {miss:.4}, not {}",
            wire.miss
        );
        Ok(())
    }
}

fn check_shape(bus: &Bus, net: &Net, points: &[[f64; 2]]) -> Result<()> {
    let (Some(first), Some(last)) = (points.first(), points.last()) else { return Ok(()) };
    let [right, bottom] = bus.far_corner();
    // Pins in millimetres are rounded to the nanometre.
    let near = 10.0 * SAME;
    let is_at = |point: &[f64; 2], x: f64, y: f64| (point[0] - x).abs() < near && (point[1] - y).abs() < near;
    require!(is_at(first, net.top, 0.0), "it does not start at its top pin");
    require!(is_at(last, net.bottom, bottom), "it does not end at its bottom pin");
    let mut heading = [0.0, 0.0];
    for ends in points.windows(2) {
        let [x, y] = ends[1];
        require!(
            (-near..right + near).contains(&x) && (-near..bottom + near).contains(&y),
            "({x}, {y}) is outside the region"
        );
        require!(bus.track.is_some() || (x.fract() == 0.0 && y.fract() == 0.0), "({x}, {y}) is not a cell");
        let moves = [x - ends[0][0], y - ends[0][1]].map(|by| if by.abs() < SAME { 0.0 } else { by });
        require!(moves != [0.0, 0.0], "the point ({x}, {y}) is repeated");
        let diagonal = bus.diagonals && (moves[0].abs() - moves[1].abs()).abs() < SAME;
        require!(diagonal || moves.contains(&0.0), "the segment to ({x}, {y}) is at a forbidden angle");
        let next = moves.map(|by| if by == 0.0 { 0.0 } else { by.signum() });
        require!(
            next[0] * heading[0] + next[1] * heading[1] >= 0.0,
            "the corner at ({}, {}) is acute",
            ends[0][0],
            ends[0][1]
        );
        heading = next;
    }
    Ok(())
}
