//! The tracks that tuning may change, among all the copper that it may not.
//!
//! A layout is legal at every moment, as a track is only ever replaced by one that keeps its clearances. A
//! copy shares its runs, so an attempt that fails is undone by going back to a copy.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use crate::Options;
use crate::error::Result;
use crate::geometry::{Bounds, Capsule, MM, Point};
use crate::pcb::board::{Board, Segment};
use crate::pcb::corners::{ACUTE, SAME_DIRECTION};
use crate::pcb::measure::Extent;
use crate::pcb::obstacles::{Item, Obstacle, Obstacles};
use crate::pcb::task::Task;

/// Nanometres by which a clearance may fall short, for the rounding of coordinates.
pub(super) const ROUNDING: f64 = 5.0;
/// The sine of the largest angle between two directions that count as parallel.
const PARALLEL: f64 = 2e-3;
/// Two parts of one run must lie at least this share of the track between them apart, up to the clearance.
/// A right angle has 0.71, and a hairpin that touches itself has less.
const MIN_OPENING: f64 = 0.6;

pub(super) fn are_parallel(one: Point, other: Point) -> bool {
    one.cross(other).abs() < PARALLEL
}

/// The cosine of the turn from one segment into the next.
pub(super) fn turn(from: &Segment, into: &Segment) -> f64 {
    from.tangents()[1].dot(into.tangents()[0])
}

/// The cosines above which a turn is none at all, and is one of 45° and not a right angle.
pub(super) const STRAIGHT_ON: f64 = 0.999;
pub(super) const OBTUSE: f64 = 0.5;

/// What stays the same while a board is tuned.
pub(super) struct Context<'a> {
    pub board: &'a Board,
    pub task: &'a Task,
    pub options: &'a Options,
    /// Polls the job at every thousandth or so of the counts that it is given.
    pub poll: &'a dyn Fn(usize) -> Result<()>,
    pub obstacles: Obstacles,
    pub signals: Vec<SignalParts>,
    /// For each run, what it turns a corner with at its start and at its end.
    pub neighbours: Vec<[Option<Neighbour>; 2]>,
    /// The searches for obstacles so far, by which effort is measured the same on every machine.
    pub work: Cell<usize>,
    pub cancelled: Cell<bool>,
}

impl Context<'_> {
    /// The option `meander-gap`, in nanometres.
    pub fn meander_gap(&self) -> f64 {
        self.options.bus.meander_gap.unwrap_or(0.0) * MM
    }

    /// The option `meander-height`, in nanometres.
    pub fn meander_height(&self) -> f64 {
        self.options.bus.meander_height.map_or(f64::INFINITY, |height| height * MM)
    }
}

pub(super) struct SignalParts {
    pub runs: Range<usize>,
    /// What lies outside its runs. An open signal has nothing to measure.
    pub fixed: Option<Extent>,
    /// Whether the router has just connected it.
    pub is_newly_routed: bool,
    /// See [`Task::pair_clearance`] and [`Task::pair_gap`].
    pub pair_clearance: f64,
    pub pair_gap: f64,
}

/// The one other track at an end of a run, where no pad or via covers their corner.
#[derive(Clone, Copy)]
pub(super) enum Neighbour {
    /// A fixed track, which runs the same way as the run.
    Fixed(Segment),
    Run(usize),
}

/// A chain of unlocked tracks on one layer, between pads, vias or branches. Its two ends never move.
#[derive(Clone)]
pub(super) struct Run {
    pub signal: usize,
    /// Which of the signal's legs it is on.
    pub leg: usize,
    pub net: usize,
    pub layer: usize,
    pub segments: Vec<Segment>,
    /// The items of its own net that it joins, and so need not keep clear of.
    pub joins: Rc<[Item]>,
    pub extent: Extent,
    pub bounds: Bounds,
    /// Its copper, with the number of the segment that each part belongs to.
    capsules: Vec<(Capsule, usize)>,
}

impl Run {
    pub fn new(
        board: &Board,
        [signal, leg, net, layer]: [usize; 4],
        segments: Vec<Segment>,
        joins: Rc<[Item]>,
    ) -> Self {
        let capsules: Vec<_> = (segments.iter().enumerate())
            .flat_map(|(index, segment)| segment.capsules().into_iter().map(move |capsule| (capsule, index)))
            .collect();
        let bounds = capsules.iter().fold(Bounds::EMPTY, |all, (capsule, _)| all.union(capsule.bounds()));
        let extent = segments.iter().map(|segment| Extent::of_track(board, layer, segment)).sum();
        Self { signal, leg, net, layer, segments, joins, extent, bounds, capsules }
    }

    pub fn ends(&self) -> [Point; 2] {
        [self.segments[0].a, self.segments[self.segments.len() - 1].b]
    }

    /// The segments with `new` in place of `range`, and where the new ones are among them.
    pub fn spliced(&self, range: Range<usize>, new: &[Segment]) -> (Vec<Segment>, Range<usize>) {
        let mut segments = self.segments[..range.start].to_vec();
        let after = &self.segments[range.end..];
        new.iter().chain(after.first()).for_each(|&segment| append(&mut segments, segment));
        let changed = range.start.saturating_sub(1)..segments.len();
        segments.extend(after.iter().skip(1));
        (segments, changed)
    }
}

/// Adds a segment to a chain, or lengthens the last one if it goes straight on.
pub(super) fn append(chain: &mut Vec<Segment>, segment: Segment) {
    let continues = |last: &Segment| {
        (last.middle, segment.middle, last.width) == (None, None, segment.width)
            && last.b.squared_distance_to(last.a, segment.b) < ROUNDING * ROUNDING
    };
    match chain.last_mut() {
        _ if segment.a == segment.b => {}
        Some(last) if continues(last) || segment.a.distance(segment.b) < ROUNDING => last.b = segment.b,
        _ => chain.push(segment),
    }
}

/// New segments for a part of a run.
pub(super) struct Edit {
    pub run: usize,
    pub range: Range<usize>,
    pub segments: Vec<Segment>,
}

/// Whose copper something is.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Fixed(&'a Obstacle),
    Run { run: usize, segment: usize },
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub context: &'a Context<'a>,
    pub runs: Vec<Rc<Run>>,
}

impl<'a> Layout<'a> {
    pub fn runs_of(&self, signal: usize) -> Range<usize> {
        self.context.signals[signal].runs.clone()
    }

    pub fn partner(&self, signal: usize) -> Option<usize> {
        self.context.task.signals[signal]
            .partner
            .filter(|&partner| self.context.signals[partner].fixed.is_some())
    }

    /// A signal's length and delay.
    pub fn extent(&self, signal: usize) -> Extent {
        let runs = self.runs[self.runs_of(signal)].iter().map(|run| run.extent);
        runs.chain(self.context.signals[signal].fixed).sum()
    }

    /// For each end of the run that an edit reaches, whether `segments` would turn an acute corner with what lies beyond.
    pub fn acute_ends(&self, edit: &Edit, segments: &[Segment]) -> [bool; 2] {
        let [before, after] = [0, 1].map(|end| match self.context.neighbours[edit.run][end]? {
            Neighbour::Fixed(segment) => Some(segment),
            Neighbour::Run(other) if end == 0 => self.runs[other].segments.last().copied(),
            Neighbour::Run(other) => self.runs[other].segments.first().copied(),
        });
        let first = before.as_ref().zip(segments.first()).filter(|_| edit.range.start == 0);
        let last = segments
            .last()
            .zip(after.as_ref())
            .filter(|_| edit.range.end == self.runs[edit.run].segments.len());
        [first, last].map(|corner| corner.is_some_and(|(from, into)| turn(from, into) < ACUTE))
    }

    pub fn clearance(&self, run: usize) -> f64 {
        self.context.board.clearance(self.runs[run].net)
    }

    /// The free space that two runs need between them.
    pub fn spacing(&self, one: usize, other: usize) -> f64 {
        let (context, own, theirs) = (self.context, &self.runs[one], &self.runs[other]);
        let is_pair =
            context.task.signals[own.signal].partner == Some(theirs.signal) && own.leg == theirs.leg;
        if is_pair {
            context.signals[own.signal].pair_clearance
        } else {
            self.clearance(one).max(self.clearance(other))
        }
    }

    /// The least distance between the middles of two tracks like a run's widest: the unit of its shapes.
    pub fn pitch(&self, run: usize) -> f64 {
        self.clearance(run)
            + self.runs[run].segments.iter().fold(0.0, |widest, segment| segment.width.max(widest))
    }

    /// Whether `test` holds for anything near `bounds` on a run's layer. It is given the copper grown by the
    /// clearance that the run must keep from it.
    pub fn any_near(
        &self,
        run: usize,
        bounds: Bounds,
        mut test: impl FnMut(Capsule, Owner<'a>) -> bool,
    ) -> bool {
        let (context, layer, clearance) = (self.context, self.runs[run].layer, self.clearance(run));
        context.work.set(context.work.get() + 1);
        // Once the job is cancelled everything is in the way, so that every search soon gives up.
        context.cancelled.set(context.cancelled.get() || (context.poll)(context.work.get()).is_err());
        if context.cancelled.get() {
            return true;
        }
        for (number, other) in self.runs.iter().enumerate().filter(|(_, other)| other.layer == layer) {
            let spacing = self.spacing(run, number);
            let reach = bounds.grown(spacing);
            let mut near = other.capsules.iter().filter(|(capsule, _)| capsule.bounds().meets(&reach));
            if other.bounds.meets(&reach)
                && near.any(|&(capsule, segment)| {
                    test(capsule.grown(spacing), Owner::Run { run: number, segment })
                })
            {
                return true;
            }
        }
        let mut near = context.obstacles.near(layer, bounds.grown(clearance));
        near.any(|obstacle| test(obstacle.capsule.grown(obstacle.spacing(clearance)), Owner::Fixed(obstacle)))
    }

    /// Whether new copper of a run comes too close to anything for which `matters` holds.
    pub fn collides(&self, run: usize, copper: &Capsule, mut matters: impl FnMut(Owner<'a>) -> bool) -> bool {
        let own = &self.runs[run];
        self.any_near(run, copper.bounds(), |zone, owner| {
            let is_joined = || match owner {
                Owner::Fixed(obstacle) => obstacle.net == own.net && own.joins.contains(&obstacle.item),
                Owner::Run { run: other, .. } => {
                    let at_end = |&end: &Point| zone.gap(&Capsule::disc(end, copper.radius)) < 0.0;
                    other == run || (self.runs[other].net == own.net && own.ends().iter().any(at_end))
                }
            };
            zone.gap(copper) < -ROUNDING && !is_joined() && matters(owner)
        })
    }

    pub fn is_clear(&self, run: usize, segments: &[Segment], matters: impl Fn(Owner) -> bool) -> bool {
        !segments.iter().flat_map(Segment::capsules).any(|copper| self.collides(run, &copper, &matters))
    }

    /// Makes the edits together, if the result is legal.
    pub fn try_edits(&mut self, edits: &[Edit]) -> bool {
        let is_edited = |owner: Owner| matches!(owner, Owner::Run { run, .. } if edits.iter().any(|edit| edit.run == run));
        if !edits.iter().all(|edit| self.is_clear(edit.run, &edit.segments, |owner| !is_edited(owner))) {
            return false;
        }
        let before: Vec<_> = edits.iter().map(|edit| self.runs[edit.run].clone()).collect();
        let is_legal = edits.iter().all(|edit| self.commit_if_well_formed(edit))
            && edits.iter().skip(1).all(|edit| self.is_clear(edit.run, &edit.segments, is_edited));
        if !is_legal {
            edits.iter().zip(before).for_each(|(edit, run)| self.runs[edit.run] = run);
        }
        is_legal
    }

    /// Makes an edit unless the run would then have a new acute corner or come too close to itself. Other
    /// copper is the caller's concern.
    pub fn commit_if_well_formed(&mut self, edit: &Edit) -> bool {
        let run = &self.runs[edit.run];
        let (segments, changed) = run.spliced(edit.range.clone(), &edit.segments);
        let mut distances = vec![0.0];
        segments.iter().for_each(|segment| distances.push(distances[distances.len() - 1] + segment.length()));
        let clearance = self.clearance(edit.run);
        let crowds = |first: usize, second: usize| {
            let (one, other) = (segments[first].chord(), segments[second].chord());
            let widths = one.radius + other.radius;
            let opening = MIN_OPENING * (distances[second] - distances[first + 1]);
            one.bounds().grown(clearance).meets(&other.bounds())
                && one.gap(&other) + ROUNDING < clearance.min(opening - widths)
        };
        // The segments next to the edit are old, and answer for nothing but their corners with it.
        let is_new = |index: &usize| {
            !run.segments[edit.range.start.saturating_sub(1)..]
                .iter()
                .take(edit.range.len() + 2)
                .any(|old| *old == segments[*index])
        };
        // An end that was acute may stay so, if it keeps its direction.
        let ends_are_sound = || {
            let [old, new] = [&run.segments, &segments]
                .map(|all| [all[0].tangents()[0], all[all.len() - 1].tangents()[1]]);
            let is_acute = self.acute_ends(edit, &segments);
            (0..2).all(|end| !is_acute[end] || old[end].dot(new[end]) > SAME_DIRECTION)
        };
        let is_sound = !segments.is_empty()
            && ends_are_sound()
            && segments[changed.clone()].windows(2).all(|pair| turn(&pair[0], &pair[1]) >= ACUTE)
            && changed.filter(is_new).all(|new| {
                (0..segments.len())
                    .all(|other| other.abs_diff(new) < 2 || !crowds(new.min(other), new.max(other)))
            });
        if is_sound {
            self.set(edit.run, segments);
        }
        is_sound
    }

    pub fn set(&mut self, run: usize, segments: Vec<Segment>) {
        let old = &self.runs[run];
        self.runs[run] = Rc::new(Run::new(
            self.context.board,
            [old.signal, old.leg, old.net, old.layer],
            segments,
            old.joins.clone(),
        ));
    }

    /// Whether `runs`, which lie as they do in `earlier`, are clear of the runs that have moved since.
    pub fn fits_as_in(&self, earlier: &Self, mut runs: impl Iterator<Item = usize>) -> bool {
        let has_moved = |owner: Owner| matches!(owner, Owner::Run { run, .. } if !Rc::ptr_eq(&self.runs[run], &earlier.runs[run]));
        runs.all(|run| self.is_clear(run, &self.runs[run].segments, has_moved))
    }

    /// Whether a signal lies as it does in `other`.
    pub fn is_same(&self, other: &Self, signal: usize) -> bool {
        self.runs_of(signal).all(|run| self.runs[run].segments == other.runs[run].segments)
    }
}
