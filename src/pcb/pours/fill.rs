//! The copper that one pour has once it is filled.
//!
//! A pour keeps its clearance from other nets, and has no copper narrower than its least width. So it is enough to
//! know where the *centre line* of such copper may run: inside the outline, and outside every *knockout*, which is an
//! obstacle grown by its clearance and by half of that width.
//!
//! Designers rely on necks that are only micrometres wider than they must be, which no raster resolves. Each knockout
//! is therefore drawn smaller by half a cell's diagonal, so that every real neck is open, and a thin wall is drawn
//! between any two knockouts that overlap, so that no false neck is. The raster then has the true connectivity.

use std::f64::consts::FRAC_1_SQRT_2;

use rstar::{AABB, RTree, RTreeObject};

use crate::error::Result;
use crate::geometry::{Bounds, Capsule, MM, Point};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::pcb::board::{Board, NO_NET, Pad, PadConnection, Pour};
use crate::pcb::lattice::Lattice;
use crate::pcb::obstacles::{Item, Kind, Obstacle};

/// How far a point can be from the nearest site, in steps.
pub(super) const RASTER_ERROR: f64 = FRAC_1_SQRT_2;
/// The least radius of a wall that no path between neighbouring cells can cross, in steps.
const WALL_RADIUS: f64 = 0.55;
/// The nanometres by which a neck must be wider than the pour's least width. KiCad draws curves as polygons around
/// them, which closes narrower necks.
const NECK_MARGIN: f64 = 2000.0;
/// How far KiCad's spokes reach past the gap of a thermal relief, in nanometres.
const SPOKE_OVERHANG: f64 = 0.04 * MM;

/// Whether the centre line of a pour's copper may pass a cell. The order runs from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum State {
    Bare,
    /// It may pass within [`RASTER_ERROR`] of the cell's centre.
    Marginal,
    Poured,
}

struct Knockout {
    capsule: Capsule,
    /// The pad, if this is the gap of its thermal relief, which spokes may cross.
    relief_of: Option<usize>,
}

impl RTreeObject for Knockout {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.capsule.bounds().envelope()
    }
}

/// A spoke of a thermal relief that the copper of other nets leaves whole.
#[derive(Clone, Copy)]
pub(super) struct Spoke {
    /// Its centre line, from the pad's edge outwards.
    pub line: [Point; 2],
    /// The pad whose own spoke it meets. Without one, it ends in the pour.
    pub other_pad: Option<usize>,
}

pub(super) struct Fill<'a> {
    board: &'a Board,
    pour: &'a Pour,
    knockouts: RTree<Knockout>,
}

impl<'a> Fill<'a> {
    /// `obstacles` are those of the board, with or without its new copper.
    pub fn new(
        board: &'a Board,
        pour: &'a Pour,
        obstacles: &[Obstacle],
        hole_clearance: f64,
    ) -> Result<Self> {
        let (clearance, half, bounds) =
            (board.pour_clearance(pour), pour.min_width / 2.0, pour.outline.bounds());
        let of_obstacle = |obstacle: &Obstacle| {
            let (spacing, relief_of) = match (obstacle.kind, obstacle.item) {
                (Kind::KeepOut { .. }, _) => return None,
                (Kind::Copper, Item::Pad(pad)) if obstacle.net == pour.net => {
                    let gap = pour.thermal_gap_of(&board.pads[pad]);
                    match pour.connection_of(&board.pads[pad]) {
                        PadConnection::Thermal => (gap, Some(pad)),
                        PadConnection::None => (gap.max(pour.clearance), None),
                        _ => return None,
                    }
                }
                _ if obstacle.net == pour.net => return None,
                (Kind::Hole, Item::Via(_)) => (hole_clearance, None),
                (Kind::Hole, _) => (obstacle.spacing(clearance).max(hole_clearance), None),
                _ => (obstacle.spacing(clearance), None),
            };
            Some(Knockout { capsule: obstacle.capsule.grown(spacing + half), relief_of })
        };
        let of_pour = |other: &'a Pour| {
            let spacing = if other.net == NO_NET { 0.0 } else { clearance.max(board.pour_clearance(other)) };
            other
                .outline
                .edges()
                .map(move |edge| Knockout { capsule: edge.grown(spacing + half), relief_of: None })
        };
        // The copper runs on across an edge of the outline that meets another pour of the net.
        let is_sibling =
            |other: &&Pour| (other.net, other.layer) == (pour.net, pour.layer) && !std::ptr::eq(*other, pour);
        let is_outer = |edge: &Capsule| {
            !board
                .pours
                .iter()
                .filter(is_sibling)
                .any(|other| other.outline.touches(&edge.grown(NECK_MARGIN)))
        };
        let edges = pour.outline.edges().filter(is_outer);
        let all = (obstacles.iter().filter(|obstacle| obstacle.layers.contains(pour.layer)))
            .filter_map(of_obstacle)
            .chain(board.pours.iter().filter(|other| other.outranks(pour)).flat_map(of_pour))
            .chain(edges.map(|edge| Knockout { capsule: edge.grown(half), relief_of: None }));
        let near = memory::collected(all.filter(|knockout| knockout.capsule.bounds().meets(&bounds)))?;
        memory::check_headroom(4 * size_of_val(&near[..]), "checking the pours")?;
        Ok(Self { board, pour, knockouts: RTree::bulk_load(near) })
    }

    fn knockouts_near(&self, bounds: Bounds) -> impl Iterator<Item = &Knockout> {
        self.knockouts.locate_in_envelope_intersecting(bounds.envelope())
    }

    /// The state of each site of `lattice`.
    pub fn raster(&self, lattice: Lattice, job: &Job) -> Result<Vec<State>> {
        let mut states = memory::filled(State::Bare, lattice.area())?;
        lattice.sites_inside(&self.pour.outline).for_each(|site| states[site] = State::Poured);
        for other in self.board.pours.iter().filter(|other| other.outranks(self.pour)) {
            job.poll()?;
            lattice.sites_inside(&other.outline).for_each(|site| states[site] = State::Bare);
        }
        let (error, wall_radius) = (RASTER_ERROR * lattice.step, WALL_RADIUS * lattice.step);
        for (count, own) in self.knockouts.iter().enumerate() {
            job.poll_at(count)?;
            let core = (own.capsule.radius - error).max(wall_radius);
            lattice.sites_in(own.capsule).for_each(|(site, _, distance)| {
                states[site] = states[site].min(if distance < core { State::Bare } else { State::Marginal });
            });
            // Knockouts that overlap by more than this still overlap by a wall's width as they are drawn.
            let shallow = -2.0 * (error + wall_radius)..NECK_MARGIN;
            for other in self.knockouts_near(own.capsule.bounds().grown(NECK_MARGIN)) {
                if std::ptr::from_ref(own) < other && shallow.contains(&own.capsule.gap(&other.capsule)) {
                    let [a, b] = own.capsule.nearest_points(&other.capsule);
                    let wall = lattice.sites_in(Capsule { a, b, radius: wall_radius });
                    wall.for_each(|(site, ..)| states[site] = State::Bare);
                }
            }
        }
        Ok(states)
    }

    /// The four spokes of a pad's thermal relief, as far as they join it to anything.
    pub fn spokes(&self, pad: usize) -> Result<[Option<Spoke>; 4]> {
        let mut spokes = [None; 4];
        for (spoke, ray) in spokes.iter_mut().zip(self.rays(&self.board.pads[pad])) {
            let mut lines = Vec::new();
            self.clear_lines(ray).try_for_each(|line| lines.try_push(line))?;
            let into_pour = lines.iter().find_map(|&[root, _]| Some([root, self.end_in_pour(ray, root)?]));
            *spoke = into_pour.map(|line| Spoke { line, other_pad: None }).or_else(|| {
                Some(Spoke { line: *lines.first()?, other_pad: Some(self.pad_met_by(ray, pad)?) })
            });
        }
        Ok(spokes)
    }

    /// Where a pad's spokes would lie. It has none if they would be narrower than the pour allows.
    fn rays(&self, pad: &Pad) -> impl Iterator<Item = Ray> + use<> {
        let bounds = pad.bounds();
        let centre = bounds.min.midpoint(bounds.max);
        let directions = [0.0, 90.0, 180.0, 270.0]
            .map(|degrees| Point::new(1.0, 0.0).rotated(pad.relief.degrees + degrees));
        let extents = directions.map(|along| {
            let corners = pad.shapes.iter().flat_map(|shape| {
                shape.points.iter().map(move |&corner| along.dot(corner - centre) + shape.radius)
            });
            corners.fold(0.0, f64::max)
        });
        let width = (pad.relief.spoke_width.unwrap_or(self.pour.spoke_width))
            .min(extents[0] + extents[2])
            .min(extents[1] + extents[3]);
        let (gap, count) = (self.pour.thermal_gap_of(pad), if width < self.pour.min_width { 0 } else { 4 });
        directions.into_iter().zip(extents).take(count).map(move |(along, extent)| Ray {
            root: centre + along * extent,
            tip: centre + along * (extent + gap + SPOKE_OVERHANG),
            along,
            width,
        })
    }

    /// The centre lines along a spoke that keep clear of other nets: those of its middle and of its two sides.
    fn clear_lines(&self, ray: Ray) -> impl Iterator<Item = [Point; 2]> {
        let play = ray.along.normal() * ((ray.width - self.pour.min_width) / 2.0);
        let lines = [0.0, 0.5, -0.5, 1.0, -1.0].map(|side| [ray.root + play * side, ray.tip + play * side]);
        lines.into_iter().filter(|&[a, b]| {
            let line = Capsule { a, b, radius: 0.0 };
            self.knockouts_near(line.bounds())
                .all(|knockout| knockout.relief_of.is_some() || knockout.capsule.gap(&line) >= 0.0)
        })
    }

    /// A point of the pour's centre line whose copper covers a spoke's tip, on the side of the line from `root`.
    fn end_in_pour(&self, ray: Ray, root: Point) -> Option<Point> {
        let (half, side) = (self.pour.min_width / 2.0, ray.along.cross(root - ray.root).signum());
        let is_poured = |point: &Point| {
            let disc = Capsule::disc(*point, 0.0);
            let covers = |other: &Pour| other.outranks(self.pour) && other.outline.encloses(*point);
            self.knockouts_near(disc.bounds()).all(|knockout| knockout.capsule.gap(&disc) >= 0.0)
                && self.pour.outline.encloses(*point)
                && !self.board.pours.iter().any(covers)
        };
        // The nearest point past the gap, and then points on the circle of that copper's radius around the tip.
        let nearest = ray.tip + ray.along * (half - SPOKE_OVERHANG + NECK_MARGIN).max(0.0);
        let around = [0.0, 22.5, 45.0]
            .map(|degrees: f64| ray.tip + ray.along.turned(side * degrees.to_radians()) * half);
        [nearest].into_iter().chain(around).find(is_poured)
    }

    /// Another pad with a whole spoke that covers the tip of `ray`.
    fn pad_met_by(&self, ray: Ray, own: usize) -> Option<usize> {
        let covers_tip = |other: &Ray| {
            let from_tip = ray.tip - other.tip;
            let length = other.root.distance(other.tip) + other.width;
            (-length..0.0).contains(&other.along.dot(from_tip))
                && other.along.cross(from_tip).abs() < other.width / 2.0
        };
        let mut pads = self.knockouts_near(Bounds::of([ray.tip])).filter_map(|knockout| knockout.relief_of);
        pads.find(|&pad| {
            let mut rays = self.rays(&self.board.pads[pad]).filter(covers_tip);
            pad != own && rays.any(|other| self.clear_lines(other).next().is_some())
        })
    }
}

/// The place of a spoke, from the pad's edge to just past the gap.
#[derive(Clone, Copy)]
struct Ray {
    root: Point,
    tip: Point,
    along: Point,
    width: f64,
}
