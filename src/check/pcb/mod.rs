//! Checks a routed board against the board that was given, by comparing every new item with every other item.
//!
//! It uses neither the spatial index nor the connectivity graph of the router, and measures distances its own way.

mod items;

use items::{Item, Kind, gap};

use super::require;
use crate::error::Result;
use crate::geometry::{Capsule, MM, Point};
use crate::memory;
use crate::pcb::board::{Board, LayerSet, Track};
use crate::pcb::task::MatchTo;
use crate::pcb::{Metric, Routing, Status};

/// The nanometres by which a clearance may fall short. KiCad's check allows the same.
const TOLERANCE: f64 = 500.0;
/// How far a track may be off a multiple of 45°, or a corner under a right angle, in radians.
const ANGLE_TOLERANCE: f64 = 0.025;

impl Routing {
    /// Checks that only unlocked tracks and vias of the named nets have changed; that the new ones keep every
    /// clearance and limit, and turn no acute corner; that no net has been cut; and that the verdicts are true.
    /// A net that admits to missing its rule breaks none of this, nor does a corner of which the router has warned.
    pub fn verify(&self) -> Result<()> {
        memory::check_headroom(2 * self.board.footprint(), "verifying the board")?;
        self.check_what_stays()?;
        let items = self.items();
        items.iter().filter(|item| item.is_new).try_for_each(|item| self.check_clearances(item, &items))?;
        self.board
            .tracks
            .iter()
            .filter(|track| track.is_new())
            .try_for_each(|track| self.check_track(track))?;
        self.check_connections(&items)?;
        self.check_verdicts()
    }

    fn place(&self, kind: Kind, net: usize, at: Point) -> String {
        format!(
            "the {} of net {:?} at ({:.3}, {:.3})",
            kind.name(),
            self.board.nets[net].name,
            at.x / MM,
            at.y / MM
        )
    }

    fn check_what_stays(&self) -> Result<()> {
        let (given, board) = (&self.given, &self.board);
        let may_change = |net: usize| self.task.nets().any(|named| named == net);
        let tracks = |board: &Board| -> Vec<_> {
            board
                .tracks
                .iter()
                .map(|track| (Kind::Track, track.origin, track.net, track.locked, track.segment.a))
                .collect()
        };
        let vias = |board: &Board| -> Vec<_> {
            board.vias.iter().map(|via| (Kind::Via, via.origin, via.net, via.locked, via.centre)).collect()
        };
        for (old, new) in [(tracks(given), tracks(board)), (vias(given), vias(board))] {
            let mut is_kept = vec![false; old.len()];
            for &(kind, origin, net, _, at) in &new {
                require!(
                    origin.is_some() || may_change(net),
                    "{} is new, but no rule names that net",
                    self.place(kind, net, at)
                );
                origin.into_iter().for_each(|origin| is_kept[origin] = true);
            }
            // Of two items that are alike in every way, either may stand for both.
            for &(kind, _, net, locked, at) in
                old.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept).map(|(item, _)| item)
            {
                let count = |items: &[(Kind, Option<usize>, usize, bool, Point)]| {
                    items.iter().filter(|item| item.1.is_some() && item.2 == net && item.4 == at).count()
                };
                require!(
                    (may_change(net) && !locked) || count(&new) >= count(&old),
                    "{} is gone, but had to stay",
                    self.place(kind, net, at)
                );
            }
        }
        Ok(())
    }

    fn check_clearances(&self, item: &Item, items: &[Item]) -> Result<()> {
        let limits = &self.board.limits;
        for other in
            items.iter().filter(|other| other.layers.0 & item.layers.0 != 0 && !std::ptr::eq(item, *other))
        {
            let needed = match (item.kind, other.kind) {
                (Kind::Hole, Kind::Hole) => limits.hole_to_hole,
                (Kind::Track, Kind::KeepOut { tracks: true, .. })
                | (Kind::Via, Kind::KeepOut { vias: true, .. }) => 0.0,
                (_, Kind::KeepOut { .. }) | (Kind::Hole, Kind::Edge) => continue,
                (_, Kind::Edge) => limits.edge_clearance,
                _ if item.net == other.net => continue,
                (Kind::Hole, _) | (_, Kind::Hole) => limits.hole_clearance,
                _ => item.clearance.max(other.clearance),
            };
            if item.bounds.grown(needed).meets(&other.bounds) {
                let gap = gap(&item.shape, &other.shape);
                let is_wiring = |item: &Item| matches!(item.kind, Kind::Track | Kind::Via);
                let may_be_pair = is_wiring(item) && is_wiring(other);
                let needed =
                    if may_be_pair { self.board.pair_clearance(item.net, other.net) } else { needed };
                require!(
                    gap >= needed - TOLERANCE,
                    "{} is {:.4} mm from {}, and needs {:.4} mm",
                    self.place(item.kind, item.net, item.shape.points[0]),
                    gap / MM,
                    self.place(other.kind, other.net, other.shape.points[0]),
                    needed / MM
                );
            }
        }
        Ok(())
    }

    fn check_track(&self, track: &Track) -> Result<()> {
        let (segment, place) = (track.segment, || self.place(Kind::Track, track.net, track.segment.a));
        let old = || self.given.tracks.iter().filter(|old| old.net == track.net && old.layer == track.layer);
        let least_width = old().map(|old| old.segment.width).fold(self.board.limits.track_width, f64::min);
        require!(segment.width >= least_width, "{} is narrower than the board allows", place());
        require!(
            self.task.layers.contains(&track.layer) || old().next().is_some(),
            "{} is on a layer that is not in use",
            place()
        );
        // A designer's track at an odd angle keeps it, and its meanders are square to it.
        let angle = |along: Point| along.y.atan2(along.x);
        let is_turned_from =
            |base: f64| (4.0 * (angle(segment.b - segment.a) - base)).sin().abs() < 4.0 * ANGLE_TOLERANCE;
        let is_regular = segment.middle.is_some()
            || is_turned_from(0.0)
            || old().any(|old| is_turned_from(angle(old.segment.b - old.segment.a)));
        require!(is_regular || segment.length() < TOLERANCE, "{} does not run at a multiple of 45°", place());

        for (corner, leaving) in [(segment.a, segment.tangents()[0]), (segment.b, -segment.tangents()[1])] {
            let others = self.board.tracks.iter().filter(|other| {
                (other.net, other.layer) == (track.net, track.layer) && !std::ptr::eq(*other, track)
            });
            let meeting: Vec<_> = others
                .flat_map(|other| [other.segment, other.segment.reversed()])
                .filter(|other| other.a == corner)
                .collect();
            let is_covered = || {
                let is_here = |net: usize, layers: LayerSet| net == track.net && layers.contains(track.layer);
                let mut vias = self.board.vias.iter().filter(|via| is_here(via.net, via.layers()));
                let mut pads = self.board.pads.iter().filter(|pad| is_here(pad.net, pad.layers));
                vias.any(|via| via.centre.distance(corner) < via.diameter / 2.0)
                    || pads.any(|pad| pad.touches(&Capsule::disc(corner, 1.0)))
            };
            let is_admitted =
                || self.flaws.acute_corners.iter().any(|it| (it.net, it.at) == (track.net, corner));
            let is_acute =
                matches!(meeting[..], [other] if other.tangents()[0].dot(leaving) > ANGLE_TOLERANCE);
            let is_new = || {
                let is_at_corner = |end: Point| end.distance(corner) < TOLERANCE;
                self.new_parts(track).iter().any(|part| is_at_corner(part.a) || is_at_corner(part.b))
            };
            require!(
                !is_acute || is_covered() || is_admitted() || !is_new(),
                "{} turns an acute corner",
                place()
            );
        }
        Ok(())
    }

    /// Floods each net's copper from one pad.
    fn check_connections(&self, items: &[Item]) -> Result<()> {
        for (signal, report) in self.task.signals.iter().zip(self.nets()) {
            require!(
                report.status() != Status::Open || report.given_length().is_none(),
                "net {:?} has been cut",
                report.name()
            );
            for leg in signal.legs.iter().filter(|_| report.status() != Status::Open) {
                let mut unreached: Vec<_> =
                    items.iter().filter(|item| item.net == leg.net && item.kind != Kind::Hole).collect();
                let mut frontier: Vec<_> = unreached
                    .iter()
                    .position(|item| item.is_pad())
                    .map(|pad| unreached.swap_remove(pad))
                    .into_iter()
                    .collect();
                while let Some(item) = frontier.pop() {
                    frontier.extend(unreached.extract_if(.., |other| {
                        let touches = item.layers.0 & other.layers.0 != 0
                            && item.bounds.meets(&other.bounds)
                            && gap(&item.shape, &other.shape) <= 0.0;
                        touches || (item.is_pad() && item.kind == other.kind)
                    }));
                }
                require!(
                    unreached.iter().all(|item| !item.is_pad()),
                    "net {:?} is reported as connected, but is open",
                    report.name()
                );
            }
        }
        Ok(())
    }

    fn check_verdicts(&self) -> Result<()> {
        let (board, nets) = (&self.board, self.nets());
        for (signal, report) in
            self.task.signals.iter().zip(nets).filter(|(_, report)| report.status() != Status::Open)
        {
            let is_own = |net: usize| signal.legs.iter().any(|leg| leg.net == net);
            let tracks: f64 = board
                .tracks
                .iter()
                .filter(|track| is_own(track.net))
                .map(|track| track.segment.length())
                .sum();
            let thickness: f64 = board.layers.iter().map(|layer| layer.thickness + layer.dielectric).sum();
            let packages: f64 =
                board.pads.iter().filter(|pad| is_own(pad.net)).map(|pad| pad.die_length).sum();
            let most = tracks + report.vias() as f64 * thickness + packages;
            require!(
                report.length() * MM <= most + TOLERANCE,
                "net {:?} is reported longer than all its copper",
                report.name()
            );
        }
        for rule in &self.task.constraints {
            let value = |signal: usize| {
                if rule.metric == Metric::Length { nets[signal].length() * MM } else { nets[signal].delay() }
            };
            let reference = match rule.reference {
                MatchTo::Longest => rule.signals.iter().map(|&signal| value(signal)).fold(0.0, f64::max),
                MatchTo::Signal(strobe) if nets[strobe].status() == Status::Open => continue,
                MatchTo::Signal(strobe) => value(strobe),
                MatchTo::Target(target) => target,
            };
            for &signal in rule.signals.iter().filter(|&&signal| nets[signal].status() == Status::Ok) {
                let is_within =
                    (value(signal) - reference).abs() <= rule.tolerance + 2.0 * rule.metric.rounding();
                require!(
                    is_within,
                    "net {:?} is reported as ok, but misses rule {}",
                    nets[signal].name(),
                    rule.name
                );
            }
        }
        Ok(())
    }
}
