//! Finds the acute corners that routing has not avoided.

use std::collections::BTreeMap;

use super::board::Board;
use super::task::Task;
use crate::geometry::{Capsule, Point};

/// The cosine of a turn below which its corner is acute.
pub(super) const ACUTE: f64 = -0.02;
/// The cosine above which two directions are the same.
pub(super) const SAME_DIRECTION: f64 = 0.999_999;

/// A net, a layer and a point.
type Place = (usize, usize, [i64; 2]);

/// Where two tracks of a net meet at an acute angle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub net: usize,
    pub at: Point,
}

impl Corner {
    pub(super) fn warning(&self, board: &Board) -> String {
        let [x, y] = self.at.millimetres();
        format!("a track of {} turns an acute corner at ({x:.3}, {y:.3})", board.nets[self.net].name)
    }
}

/// The acute corners of the task's nets that `routed` has and `given` has not.
pub(super) fn new_in(routed: &Board, given: &Board, task: &Task) -> Vec<Corner> {
    let old = acute_corners(given, task);
    let is_old = |place: &Place, directions: &[Point; 2]| {
        let is_among = |old: &[Point; 2], new: Point| old.iter().any(|old| old.dot(new) > SAME_DIRECTION);
        old.get(place).is_some_and(|(_, old)| directions.iter().all(|&new| is_among(old, new)))
    };
    let new =
        acute_corners(routed, task).into_iter().filter(|(place, (_, directions))| !is_old(place, directions));
    new.map(|((net, ..), (at, _))| Corner { net, at }).collect()
}

/// Whether a pad or a via of a net hides a corner, so that its angle does not matter.
pub(super) fn is_covered(board: &Board, net: usize, layer: usize, at: Point) -> bool {
    let mut vias = board.vias.iter().filter(|via| via.net == net && via.layers().contains(layer));
    let mut pads = board.pads.iter().filter(|pad| pad.net == net && pad.layers.contains(layer));
    vias.any(|via| via.centre.distance(at) < via.diameter / 2.0)
        || pads.any(|pad| pad.touches(&Capsule::disc(at, 1.0)))
}

/// Each point at which just two tracks meet at an acute angle, with the directions in which they leave it.
fn acute_corners(board: &Board, task: &Task) -> BTreeMap<Place, (Point, [Point; 2])> {
    let mut ends = BTreeMap::<Place, (Point, Vec<Point>)>::new();
    for track in board.tracks.iter().filter(|track| task.nets().any(|net| net == track.net)) {
        for segment in [track.segment, track.segment.reversed()] {
            let place = (track.net, track.layer, segment.a.key());
            ends.entry(place).or_insert((segment.a, Vec::new())).1.push(segment.tangents()[0]);
        }
    }
    let corners = ends.into_iter().filter_map(|(place, (at, directions))| {
        let &[one, other] = &directions[..] else { return None };
        (-one.dot(other) < ACUTE && !is_covered(board, place.0, place.1, at))
            .then_some((place, (at, [one, other])))
    });
    corners.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::pcb::{self, Metric, PadShape, Reference, Rules};

    #[test]
    fn a_routing_that_admits_to_an_acute_corner_is_sound_but_misses_its_constraints() -> crate::Result<()> {
        let mut given = Board::new(&["F.Cu", "B.Cu"])?;
        given.add_net("A", "Default")?;
        let shape = PadShape::Rectangle { size: [0.3, 0.3], radius: 0.0 };
        given.add_pad("U1.1", "A", Some("F.Cu"), [0.0, 0.0], 0.0, shape)?;
        given.add_pad("U2.1", "A", Some("F.Cu"), [2.0, 3.0], 0.0, shape)?;
        let mut routed = given.clone();
        routed.add_track("A", "F.Cu", &[[0.0, 0.0], [5.0, 0.0]], 0.25, false)?;
        routed.add_track("A", "F.Cu", &[[5.0, 0.0], [2.0, 3.0]], 0.25, false)?;
        let mut rules = Rules::new();
        rules.add_group("bus", &["A"], Metric::Length, 1.0, Reference::Longest)?;
        let mut routing = pcb::compare(&given, &routed, &rules, &Options::new())?;
        assert!(routing.verify().is_err_and(|error| error.to_string().contains("acute")));

        // A corner that the given board had already is the designer's.
        assert!(new_in(&routed, &routed, &routing.task).is_empty());
        let corners = new_in(&routed, &given, &routing.task);
        let warnings = Vec::from_iter(corners.iter().map(|corner| corner.warning(&given)));
        assert_eq!(warnings, ["a track of A turns an acute corner at (5.000, 0.000)"]);
        routing.flaws.acute_corners = corners;
        assert!(!routing.meets_constraints());
        assert_eq!(routing.statistics().get("acute_corners")?, 1.0);
        routing.verify()
    }
}
