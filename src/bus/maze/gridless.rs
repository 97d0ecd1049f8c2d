//! The maze router for a bus in millimetres. A wire is any polyline whose corners are whole nanometres.
//!
//! A blocked net gets the shortest way at right angles. A short net gets serpentines on its horizontal and vertical
//! segments. If those are not enough, the wires are packed as in the main router, but up and down: their sideways runs
//! slide to one side of a corridor and then, one by one, to the other, and each short net takes room as it passes.

use rstar::RTree;

use super::Rerouted;
use super::surroundings::{Surroundings, corners};
use crate::bus::rules::Rules;
use crate::bus::{Bus, Wire};
use crate::error::Result;
use crate::geometry::{Bounds, Capsule, Point, Shape};
use crate::job::Job;
use crate::meander::{Serpentine, Window};
use crate::memory;

/// The nodes, segments and stations that may be visited in all, which takes a few seconds.
const MAX_WORK: usize = 4_000_000;
/// The most serpentines that one net gets in one go.
const MAX_SERPENTINES: usize = 16;
/// The shortest run that slides, in meander pitches. Shorter ones are jogs or the arms of meanders.
const MIN_SLIDING_RUN: f64 = 3.0;
/// They bring a sliding run to within a nanometre of what stops it.
const BISECTIONS: usize = 30;
/// The nanometres to keep from a bound, so that a tool which rounds differently agrees.
const MARGIN: f64 = 1000.0;

fn length(points: &[Point]) -> f64 {
    segments(points, 0.0).map(|segment| segment.a.distance(segment.b)).sum()
}

fn segments(points: &[Point], radius: f64) -> impl Iterator<Item = Capsule> {
    points.windows(2).map(move |ends| Capsule { a: ends[0], b: ends[1], radius })
}

struct Net {
    number: usize,
    pins: [Point; 2],
    window: Window,
}

struct Gridless<'a, 'j> {
    rules: &'a Rules,
    job: &'a Job<'j>,
    region: Bounds,
    obstacles: &'a RTree<Capsule>,
    /// From left to right.
    nets: Vec<Net>,
    /// Each net's corners from its top pin, or none if it is blocked.
    wires: Vec<Vec<Point>>,
    work: usize,
}

/// The nets that have changed. Every net that was within its window still is. `order` lists the nets from left
/// to right.
pub(super) fn route(
    bus: &Bus,
    wires: &[Wire],
    windows: &[Window],
    order: &[usize],
    rules: &Rules,
    job: &Job,
) -> Result<Vec<Rerouted>> {
    /// An upper estimate for a corner's copies and its place in an index.
    const BYTES_PER_CORNER: usize = 256;
    let count = wires.iter().map(|wire| wire.points.len()).sum::<usize>() + 4 * bus.blocked().count();
    if count > MAX_WORK / 4 {
        return Ok(Vec::new());
    }
    job.require_memory(BYTES_PER_CORNER * count, "routing the bus")?;
    let point = |[x, y]: [f64; 2]| (Point::new(x, y) * rules.scale).rounded();
    let mut edges = Vec::new();
    for [x0, y0, x1, y1] in bus.blocked() {
        let points = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]].map(point).to_vec();
        edges.extend(Shape { points, radius: rules.margin as f64 }.edges());
    }
    let net = |&number: &usize| {
        let (own, Window { min, max }) = (&bus.nets[number], windows[number]);
        let window = Window { min: min * rules.scale, max: max * rules.scale };
        Net { number, pins: [[own.top, 0.0], [own.bottom, bus.height]].map(point), window }
    };
    let before: Vec<Vec<_>> = memory::collected(
        order.iter().map(|&number| wires[number].points.iter().copied().map(point).collect()),
    )?;
    let mut router = Gridless {
        rules,
        job,
        region: Bounds::of([Point::default(), point(bus.far_corner())]),
        obstacles: &RTree::bulk_load(edges),
        nets: memory::collected(order.iter().map(net))?,
        wires: before.clone(),
        work: 0,
    };
    router.run()?;
    let changed = router.nets.iter().zip(&router.wires).zip(&before).filter(|((_, new), old)| new != old);
    memory::collected(changed.map(|((net, points), _)| {
        (net.number, points.iter().map(|point| point.millimetres()).collect(), length(points) / rules.scale)
    }))
}

impl<'a> Gridless<'a, '_> {
    fn run(&mut self) -> Result<()> {
        // Step 1: connect the blocked nets.
        for place in 0..self.nets.len() {
            if self.wires[place].is_empty() {
                self.reroute(place)?;
                self.chamfer(place);
            }
        }
        // Step 2: lengthen the short nets where they lie.
        let short = memory::collected((0..self.nets.len()).filter(|&place| self.is_short(place)))?;
        let start = self.wires.clone();
        short.iter().try_for_each(|&place| self.lengthen(place, f64::INFINITY))?;
        // Step 3: instead of that, pack the sideways runs, upwards and downwards and from either side. The sweep that
        // brings most nets within their bounds is kept.
        let count_met = |router: &Self| {
            short
                .iter()
                .filter(|&&place| router.nets[place].window.contains(length(&router.wires[place])))
                .count()
        };
        for (way, from_left) in [(-1.0, false), (-1.0, true), (1.0, false), (1.0, true)] {
            let met = count_met(self);
            if met == short.len() || !self.has_work_left() {
                break;
            }
            let best = std::mem::replace(&mut self.wires, start.clone());
            self.sweep(&short, way, from_left, &start)?;
            let is_too_long = |&place: &usize| length(&self.wires[place]) > self.nets[place].window.max;
            if count_met(self) <= met || short.iter().any(is_too_long) {
                self.wires = best;
            }
        }
        Ok(())
    }

    /// Gives the nets in `short` new wires, slides every sideways run against `way`, and then slides them back one net
    /// at a time. Each short net meanders into the room behind it.
    fn sweep(&mut self, short: &[usize], way: f64, from_left: bool, start: &[Vec<Point>]) -> Result<()> {
        let count = self.nets.len();
        let order = (0..count).map(|nth| if from_left { nth } else { count - 1 - nth });
        short.iter().chain(short.iter().rev()).try_for_each(|&place| self.reroute(place))?;
        order.clone().rev().try_for_each(|place| self.slide(place, -way))?;
        for place in order.clone() {
            self.slide(place, way)?;
            if short.binary_search(&place).is_ok() {
                self.chamfer(place);
                self.lengthen(place, self.pitch())?;
            }
        }
        // The other wires go back to where they were, if there is still room.
        for place in order.clone().chain(order.rev()).filter(|place| short.binary_search(place).is_err()) {
            self.job.poll()?;
            if self.wires[place] != start[place] && self.surroundings(place).is_clear(&start[place]) {
                self.wires[place].clone_from(&start[place]);
            }
        }
        Ok(())
    }

    fn pitch(&self) -> f64 {
        self.rules.meander_pitch as f64
    }

    fn has_work_left(&self) -> bool {
        self.work < MAX_WORK && !self.job.out_of_time()
    }

    /// Whether a net is too short for a length that the region could hold.
    fn is_short(&self, place: usize) -> bool {
        let (Window { min, max }, capacity) =
            (self.nets[place].window, self.region.grown(self.pitch()).area() / self.pitch());
        !self.wires[place].is_empty() && length(&self.wires[place]) < min && min <= max.min(capacity)
    }

    /// Wires never cross, so one that is clear of its two neighbours is clear of all.
    fn surroundings(&mut self, place: usize) -> Surroundings<'a> {
        let (radius, mut capsules) = (self.rules.spacing as f64, Vec::new());
        for way in [-1, 1] {
            let others =
                std::iter::successors(place.checked_add_signed(way), |other| other.checked_add_signed(way));
            for other in others.take_while(|&other| other < self.nets.len()) {
                capsules.extend(self.nets[other].pins.map(|pin| Capsule::disc(pin, radius)));
                capsules.extend(segments(&self.wires[other], radius));
                if !self.wires[other].is_empty() {
                    break;
                }
            }
        }
        self.work += capsules.len();
        Surroundings {
            region: self.region,
            obstacles: self.obstacles,
            neighbours: RTree::bulk_load(capsules),
        }
    }

    /// Gives a net the shortest wire at right angles, if there is one.
    fn reroute(&mut self, place: usize) -> Result<()> {
        self.job.poll()?;
        if self.has_work_left() {
            let around = self.surroundings(place);
            if let Some(points) =
                around.shortest(self.nets[place].pins, self.pitch(), &mut self.work, self.job)?
            {
                self.wires[place] = points;
            }
        }
        Ok(())
    }

    /// Cuts each right angle of a wire as the option `chamfer` asks, where there is room for that.
    fn chamfer(&mut self, place: usize) {
        if self.rules.chamfer == 0 || self.wires[place].is_empty() {
            return;
        }
        let (around, points) = (self.surroundings(place), &self.wires[place]);
        let mut cut = vec![points[0]];
        for window in points.windows(3) {
            let (corner, legs) = (window[1], [window[0], window[2]].map(|end| end - window[1]));
            let size = (self.rules.chamfer as f64).min(legs[0].length().min(legs[1].length()) / 2.0).floor();
            let ends = legs.map(|leg| (corner + leg.unit() * size).rounded());
            cut.extend(if legs[0].dot(legs[1]) == 0.0 && around.is_clear(&ends) {
                ends
            } else {
                [corner; 2]
            });
        }
        cut.extend(points.last());
        self.wires[place] = corners(cut);
    }

    /// Slides each sideways run of a wire up (`way` is -1) or down (1) as far as it goes. The length stays the same.
    fn slide(&mut self, place: usize, way: f64) -> Result<()> {
        if self.wires[place].is_empty() || !self.has_work_left() {
            return Ok(());
        }
        let (around, pitch) = (self.surroundings(place), self.pitch());
        // Each pin is doubled, so that a run along the pins' row has a vertical segment of no length before it.
        let [top, bottom] = self.nets[place].pins;
        let mut points = [&[top], &self.wires[place][..], &[bottom]].concat();
        for first in 0..points.len() - 3 {
            self.job.poll()?;
            // The run lies between two legs that lead the same way, and one of them grows as the other shrinks.
            let [start, a, b, end] = [0, 1, 2, 3].map(|index| points[first + index]);
            let slope = |leg: Point| if leg.length() == 0.0 { 0.0 } else { leg.x / leg.y };
            let (legs, along) = ([a - start, end - b], Point::new(slope(a - start), 1.0) * way);
            if a.y != b.y
                || (a.x - b.x).abs() < MIN_SLIDING_RUN * pitch
                || legs.iter().any(|leg| leg.y < 0.0)
                || slope(legs[0]) != slope(legs[1])
                || !self.has_work_left()
            {
                continue;
            }
            self.work += points.len();
            let far_parts = || {
                segments(&points[..first.saturating_sub(1)], pitch)
                    .chain(segments(&points[(first + 5).min(points.len())..], pitch))
            };
            let is_legal = |offset: f64| {
                let moved = [start, a + along * offset, b + along * offset, end];
                around.is_clear(&moved)
                    && far_parts()
                        .all(|part| part.gap(&Capsule { a: moved[1], b: moved[2], radius: 0.0 }) >= 0.0)
            };
            let (shrinking, far_end) = if way < 0.0 { (legs[0].y, start) } else { (legs[1].y, end) };
            let (mut legal, mut illegal) = (0.0, (shrinking - pitch / 2.0).floor());
            if [top, bottom].contains(&far_end) && along.x == 0.0 && is_legal(shrinking) {
                legal = shrinking;
            }
            for _ in 0..BISECTIONS {
                let middle = f64::midpoint(legal, illegal).ceil();
                if legal < illegal {
                    *(if is_legal(middle) { &mut legal } else { &mut illegal }) = middle;
                }
            }
            // A smaller move could leave a jog.
            if legal >= pitch / 2.0 {
                (points[first + 1], points[first + 2]) = (a + along * legal, b + along * legal);
            }
        }
        self.wires[place] = corners(points);
        Ok(())
    }

    /// Adds serpentines while a net is short. Their bumps are no higher than `height` unless they have to be.
    fn lengthen(&mut self, place: usize, height: f64) -> Result<()> {
        if !self.is_short(place) || !self.has_work_left() {
            return Ok(());
        }
        let (around, window) = (self.surroundings(place), self.nets[place].window);
        let aim = window.min + ((window.max - window.min) / 2.0).min(MARGIN);
        for _ in 0..MAX_SERPENTINES {
            let points = std::mem::take(&mut self.wires[place]);
            let mut best = None::<(f64, usize, Vec<Point>)>;
            let wanted = aim - length(&points);
            for index in 0..points.len() - 1 {
                self.job.poll()?;
                let Some(part) = self.serpentine(&points, index, &around, wanted, height) else { continue };
                let gain = length(&part) - points[index].distance(points[index + 1]);
                let is_better = gain > best.as_ref().map_or(0.0, |best| best.0 + MARGIN);
                if is_better && gain <= wanted + window.max - aim && around.is_clear(&part) {
                    best = Some((gain, index, part));
                }
            }
            self.wires[place] = points;
            let Some((_, index, part)) = best else { break };
            self.wires[place].splice(index..index + 2, part);
            if !self.is_short(place) {
                break;
            }
        }
        Ok(())
    }

    /// A horizontal or vertical segment of a wire, with a serpentine on it that gains `wanted` or as much as fits.
    fn serpentine(
        &mut self,
        points: &[Point],
        index: usize,
        around: &Surroundings,
        wanted: f64,
        height: f64,
    ) -> Option<Vec<Point>> {
        let (a, b, pitch, chamfer) =
            (points[index], points[index + 1], self.pitch(), self.rules.chamfer as f64);
        let (along, stations) = ((b - a).unit().rounded(), (a.distance(b) / pitch - 1.0).floor());
        if along.length() != 1.0 || stations < 1.0 || !self.has_work_left() {
            return None;
        }
        self.work += points.len() + stations as usize;
        // Step 1: find the free height to either side of each station, in a frame along the segment.
        let origin = a + along * ((a.distance(b) - stations * pitch) / 2.0).round();
        let local = |point: Point| Point::new(along.dot(point - origin), along.cross(point - origin));
        let (frame, most) =
            (Bounds::of([self.region.min, self.region.max].map(local)), self.rules.arm_limit as f64 / 2.0);
        let most = [frame.max.y.min(most), (-frame.min.y).min(most)];
        let mut room = vec![most; stations as usize];
        let reach = Bounds::of(
            [a, b]
                .into_iter()
                .flat_map(|end| [end + along.normal() * most[0], end - along.normal() * most[1]]),
        );
        let own = segments(points, pitch).enumerate().filter(|part| part.0 != index).map(|part| part.1);
        for zone in around.near(reach).copied().chain(own) {
            lower(&mut room, Capsule { a: local(zone.a), b: local(zone.b), ..zone }, pitch, chamfer);
        }
        // Step 2: choose the bumps. Their heights are even, so that a chamfer of half an arm is a whole number too.
        let style = Serpentine { pitch, stations: 1, chamfer, least_piece: 0.0, least_height: pitch / 2.0 };
        let unit = if chamfer > 0.0 { 2.0 } else { 1.0 };
        room.iter_mut().flatten().for_each(|free| *free = (*free / unit).floor() * unit);
        let mut bumps = style.fullest(&room);
        let limit =
            style.levelled(&bumps, wanted).iter().fold(height, |most, bump| bump.height.abs().max(most));
        bumps.iter_mut().for_each(|bump| bump.height = bump.height.clamp(-limit, limit));
        let mut bumps = style.levelled(style.fewest(&bumps, wanted, stations / 2.0), wanted);
        bumps
            .iter_mut()
            .for_each(|bump| bump.height = ((bump.height.abs() / unit).ceil() * unit).copysign(bump.height));
        let mut excess = style.gain(&bumps) - wanted;
        for bump in &mut bumps {
            if excess >= unit {
                bump.height -= unit.copysign(bump.height);
                excess -= 2.0 * unit;
            }
        }
        let placed = style.corners(&bumps).into_iter().map(|[x, y]| origin + along * x + along.normal() * y);
        Some(corners([a].into_iter().chain(placed).chain([b]).collect()))
    }
}

/// Lowers the free heights of bumps along the x axis, so that they clear a capsule. Each bump is `pitch` wide, and its
/// chamfers reach further at its foot. The capsule's ends are taken to be square.
fn lower(room: &mut [[f64; 2]], zone: Capsule, pitch: f64, chamfer: f64) {
    let (Capsule { a, b, radius }, bounds) = (zone, zone.bounds().grown(chamfer));
    let stations =
        (bounds.min.x / pitch).floor().max(0.0) as usize..(bounds.max.x / pitch).ceil().max(0.0) as usize;
    for (station, free) in room.iter_mut().enumerate().take(stations.end).skip(stations.start) {
        let ends =
            [station as f64 * pitch - radius - chamfer, (station + 1) as f64 * pitch + radius + chamfer];
        let [one, other] = match a.x == b.x {
            true => [a.y, b.y],
            false => ends.map(|x| a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x)).clamp(0.0, 1.0)),
        };
        for (side, (near, far)) in
            [(one.min(other), one.max(other)), (-one.max(other), -one.min(other))].into_iter().enumerate()
        {
            if far > 0.0 {
                free[side] = free[side].min((near - radius).max(0.0));
            }
        }
    }
}
