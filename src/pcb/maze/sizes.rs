//! The sizes of new copper, and the grid that suits them.

use std::f64::consts::SQRT_2;

use crate::geometry::{Bounds, MM, Point};
use crate::pcb::board::{Board, Limits};
use crate::pcb::lattice::{Lattice, ROUNDING};
use crate::pcb::task::Task;

/// The steps that are considered, as shares of the usual one.
const STEP_SHARES: [f64; 2] = [0.67, 1.25];
/// What the usual number of nodes weighs in the choice of a step, where a pitch lost between two tracks weighs 1.
const NODE_WEIGHT: f64 = 0.15;
/// The most nodes, at 32 bytes each. A larger region gets a coarser grid.
const MAX_NODES: f64 = 8e6;
/// How far routes may stray from the box around their pads: so many nanometres, a share of its diagonal, and so
/// many track pitches. More finds longer detours, and makes every search that fails slower.
const MARGIN: f64 = 2.5 * MM;
const MARGIN_SHARE: f64 = 0.1;
const MARGIN_PITCHES: f64 = 4.0;

/// One grid serves all open nets, so it is made for the largest of their sizes.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// The full and the necked width.
    pub widths: [f64; 2],
    pub clearance: f64,
    /// A via's diameter and drill.
    pub via: [f64; 2],
    limits: Limits,
}

impl Sizes {
    /// `nets` holds each open net with the width of its tracks.
    pub fn new(board: &Board, task: &Task, nets: &[(usize, f64)]) -> Self {
        let largest = |size: &dyn Fn(usize, f64) -> f64| {
            nets.iter().map(|&(net, width)| size(net, width)).fold(0.0, f64::max)
        };
        let width = largest(&|_, width| width);
        // A board that sets no least width can at least be made with the narrowest track that it has.
        let in_use = nets.iter().map(|net| net.1).chain(board.tracks.iter().map(|track| track.segment.width));
        let least = Some(board.limits.track_width).filter(|&least| least > 0.0);
        Self {
            widths: [width, least.unwrap_or_else(|| in_use.fold(width, f64::min)).min(width)],
            clearance: largest(&|net, _| board.clearance(net)),
            via: [0, 1].map(|size| largest(&|net, _| task.via(board, net)[size])),
            limits: board.limits,
        }
    }

    /// The least distance between the middles of two tracks.
    pub fn pitch(&self) -> f64 {
        self.widths[0] + self.clearance
    }

    /// How far a via's centre must stay from copper that needs `spacing`, or from a hole.
    pub fn via_reach(&self, spacing: f64, is_hole: bool) -> f64 {
        let (limits, [diameter, drill]) = (&self.limits, self.via);
        (diameter / 2.0 + spacing)
            .max(drill / 2.0 + if is_hole { limits.hole_to_hole } else { limits.hole_clearance })
    }

    /// How far a via's centre must stay from a new track's edge.
    pub fn via_to_track(&self) -> f64 {
        self.via_reach(self.clearance, false)
    }

    /// The least distance between the centres of two new vias.
    pub fn via_to_via(&self) -> f64 {
        (self.via[0] / 2.0 + self.via_to_track()).max(self.via[1] + self.limits.hole_to_hole)
    }

    /// The lattice for `nets`, whose ends lie in `ends`.
    ///
    /// Under a fine BGA, tracks and vias fit only exactly between the pads. So the lattice has a site on a pad of the
    /// finest part that the nets lead to, and its step divides half of that part's pitch.
    pub fn lattice(
        &self,
        board: &Board,
        nets: &[(usize, f64)],
        ends: Bounds,
        layers: usize,
        steps_per_pitch: f64,
    ) -> Lattice {
        let bounds = ends.grown(MARGIN + MARGIN_SHARE * ends.size().length() + MARGIN_PITCHES * self.pitch());
        let least_step = (bounds.area() * layers as f64 / MAX_NODES).sqrt();
        let usual = (self.pitch() / steps_per_pitch).max(least_step);
        let own = board.pads.iter().filter(|pad| nets.iter().any(|net| net.0 == pad.net));
        let pitches = own.map(|pad| {
            let others = board.pads.iter().filter(|other| other.part == pad.part);
            let distances = others.map(|other| other.centre.distance(pad.centre));
            (
                distances.filter(|&distance| distance > 2.0 * usual).fold(f64::MAX, f64::min).round(),
                pad.centre,
            )
        });
        let (pitch, anchor) =
            pitches.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::MAX, Point::default()));
        if pitch > bounds.size().length() {
            return Lattice::new(bounds, anchor, usual);
        }
        // Tracks side by side lie a whole number of grid lines apart, and what that adds to their pitch is lost.
        let loss = |step: &f64| {
            let spread = |lines: f64| ((self.pitch() - ROUNDING) / lines).ceil() * lines / self.pitch();
            spread(*step) + spread(step / SQRT_2) / 2.0 + NODE_WEIGHT * (usual / step).powi(2)
        };
        let [most, fewest] = STEP_SHARES.map(|share| (pitch / 2.0 / (share * usual)).ceil() as usize);
        let steps =
            (fewest..=most).map(|count| pitch / 2.0 / count as f64).filter(|&step| step >= least_step);
        Lattice::new(bounds, anchor, steps.min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(usual))
    }
}
