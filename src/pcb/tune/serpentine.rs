//! Fits serpentines into the free space beside the straight parts of a net or a pair.
//!
//! Each straight part is turned into a frame of its own, in which the copper around it becomes a ceiling on either
//! side. [`crate::meander`] then chooses the bumps. A pair is treated as one wide track along its middle.
//!
//! A *site* is such a straight part. It is divided into *cells* along its length, and a cell's *ceiling* is how far
//! the track may move aside there.

use super::drag::MIN_SEGMENT;
use super::layout::{Edit, Layout, Owner};
use crate::geometry::{Bounds, Capsule, Point, offset};
use crate::meander::{Bump, Serpentine, Window};
use crate::pcb::board::Segment;

/// Stations to a pitch. A ceiling is known for each cell between two stations.
pub(super) const STATIONS: usize = 4;
/// The cells to each side of a bump that the chamfers at its foot reach into.
const FLANK: usize = 2;
/// The most cells of one site, so that a track of absurd proportions cannot take all the memory.
const MAX_CELLS: f64 = 16384.0;

/// How much room a serpentine takes.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// The free space between arms, in track widths, if that is more than the clearance.
    pub gap: f64,
    /// The greatest height of a bump, in pitches.
    pub height: f64,
    /// The least room that is worth a bump, in pitches.
    pub least_height: f64,
}

/// A straight part of a net, or of both nets of a pair.
pub(super) struct Site {
    /// The run and the segment of each track, and its offset from the middle.
    pub tracks: Vec<(usize, usize, f64)>,
    /// Where the first cell begins, on the middle line.
    origin: Point,
    along: Point,
    pub cells: usize,
    /// From the middle line to the outer edge of the copper.
    pub half_width: f64,
    /// The free space between arms.
    gap: f64,
    pub height: f64,
    pub serpentine: Serpentine,
}

impl Site {
    pub fn cell_width(&self) -> f64 {
        self.serpentine.pitch / STATIONS as f64
    }

    /// The point at a number of cells along the site, and at a height above it.
    pub fn point(&self, cell: f64, height: f64) -> Point {
        self.origin + self.along * (cell * self.cell_width()) + self.along.normal() * height
    }

    /// The fullest series of bumps under `ceilings`.
    fn fullest(&self, ceilings: &[[f64; 2]]) -> Vec<Bump> {
        let foot = self.serpentine.chamfer + self.serpentine.least_piece / 2.0;
        let room = |cells: &[[f64; 2]]| {
            [0, 1].map(|side| {
                let lowest =
                    |cells: &[[f64; 2]]| cells.iter().fold(f64::MAX, |lowest, cell| cell[side].min(lowest));
                let (with_flanks, between_arms) = (lowest(cells), lowest(&cells[FLANK..FLANK + STATIONS]));
                if with_flanks < foot { with_flanks } else { between_arms }
            })
        };
        self.serpentine.fullest(&ceilings.windows(STATIONS + 2 * FLANK).map(room).collect::<Vec<_>>())
    }

    /// Lowers the ceilings to clear `zone`, on the sides that `sides` allows.
    fn lower(&self, ceilings: &mut [[f64; 2]], zone: Capsule, sides: [bool; 2]) {
        let local = |point: Point| {
            Point::new(self.along.dot(point - self.origin), self.along.cross(point - self.origin))
        };
        let (a, b, radius) = (local(zone.a), local(zone.b), zone.radius + self.half_width);
        let (rim, width) = ((b - a).unit().normal() * radius, self.cell_width());
        let first = ((a.x.min(b.x) - radius) / width).floor().max(0.0) as usize;
        let end = ((a.x.max(b.x) + radius) / width).ceil().max(0.0) as usize;
        for (cell, ceiling) in ceilings.iter_mut().enumerate().take(end).skip(first) {
            // The zone's least and greatest y in the cell lie on a round end, or where a side leaves the cell.
            let (left, right) = (cell as f64 * width, (cell + 1) as f64 * width);
            let (mut low, mut high) = (f64::MAX, f64::MIN);
            let mut include = |y: f64, spread: f64| (low, high) = (low.min(y - spread), high.max(y + spread));
            for centre in [a, b] {
                let aside = centre.x - centre.x.clamp(left, right);
                if aside.abs() < radius {
                    include(centre.y, (radius * radius - aside * aside).sqrt());
                }
            }
            for (start, x) in [(a + rim, left), (a + rim, right), (a - rim, left), (a - rim, right)] {
                let share = (x - start.x) / (b.x - a.x);
                if (0.0..=1.0).contains(&share) {
                    include(start.y + share * (b.y - a.y), 0.0);
                }
            }
            // Copper that only grazes the track from one side takes nothing from the other.
            let graze = self.half_width / 8.0;
            for (side, (near, far)) in [(low, high), (-high, -low)].into_iter().enumerate() {
                if sides[side] && far > graze {
                    ceiling[side] = ceiling[side].min(near.max(0.0));
                }
            }
        }
    }
}

impl Layout<'_> {
    /// Adds one serpentine to `signals`, a net or a pair, that gains the middle of `wanted` or as much as there is
    /// room for. Of the sites that have room for all of it, the nearest to `near` is taken, or else the roomiest.
    pub fn add_serpentine(
        &mut self,
        signals: &[usize],
        wanted: Window,
        style: Style,
        near: Option<Point>,
    ) -> bool {
        let aim = f64::midpoint(wanted.min, wanted.max);
        // Step 1: find the fullest serpentine that each site has room for.
        let mut choices = Vec::new();
        for site in self.sites(signals, style) {
            let bumps = site.fullest(&self.ceilings(&site, &|_| true));
            let gain = site.serpentine.gain(&bumps);
            let distance = near.map_or(0.0, |near| {
                near.squared_distance_to(site.origin, site.point(site.cells as f64, 0.0))
            });
            if !bumps.is_empty() {
                choices.push(((gain.min(aim), -distance, gain), site, bumps));
            }
        }
        // Step 2: from the best site down, cut its serpentine to the length wanted, and commit the first that is
        // legal.
        choices.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        choices.iter().any(|((_, _, gain), site, bumps)| {
            // A remainder that is too small for a bump of its own would make a jog.
            let least_gain = site.serpentine.pitch / 2.0;
            let leaves_sliver = (0.0..least_gain).contains(&(wanted.min - gain)) && *gain > 3.0 * least_gain;
            let aim = if leaves_sliver { aim - least_gain } else { aim };
            let station = near.map_or(site.cells as f64 / 2.0, |near| {
                site.along.dot(near - site.origin) / site.cell_width()
            });
            let chosen = site.serpentine.fewest(bumps, aim, station);
            // Where an arm changes from one diagonal to three pieces its length jumps, which may miss the window.
            [site.serpentine, Serpentine { least_piece: 0.0, ..site.serpentine }].iter().any(|serpentine| {
                let bumps = serpentine.levelled(chosen, aim);
                serpentine.gain(&bumps) <= wanted.max + 1.0
                    && self.try_edits(&self.edits(site, &serpentine.corners(&bumps)))
            })
        })
    }

    pub fn sites(&self, signals: &[usize], style: Style) -> Vec<Site> {
        let mut sites = Vec::new();
        for run in self.runs_of(signals[0]) {
            let is_usable = |(_, segment): &(usize, &Segment)| {
                segment.middle.is_none() && segment.width >= self.full_width(run)
            };
            for (index, segment) in self.runs[run].segments.iter().enumerate().filter(is_usable) {
                if signals.len() == 1 {
                    sites.extend(self.site(vec![(run, index, 0.0)], [0.0, segment.length()], style));
                    continue;
                }
                for other in self.beside(run, segment) {
                    let tracks =
                        vec![(run, index, -other.offset / 2.0), (other.run, other.index, other.offset / 2.0)];
                    sites.extend(self.site(tracks, [other.from, other.to], style));
                }
            }
        }
        sites
    }

    /// The site from one distance along its first track to another, if that is long enough for a bump.
    fn site(&self, tracks: Vec<(usize, usize, f64)>, [from, to]: [f64; 2], style: Style) -> Option<Site> {
        let (run, index, offset) = tracks[0];
        let segment = self.runs[run].segments[index];
        let width = tracks
            .iter()
            .fold(0.0, |widest, &(run, index, _)| self.runs[run].segments[index].width.max(widest));
        let gap = self.clearance(run).max(style.gap * width).max(self.context.meander_gap());
        let half_width = offset.abs() + width / 2.0;
        let pitch = 2.0 * half_width + gap;
        let cell = pitch / STATIONS as f64;
        let cells = ((to - from - MIN_SEGMENT * width) / cell).floor().min(MAX_CELLS);
        let along = segment.direction();
        (cells >= (STATIONS + 2 * FLANK) as f64).then(|| Site {
            origin: segment.a + along * ((from + to - cells * cell) / 2.0) - along.normal() * offset,
            along,
            cells: cells as usize,
            half_width,
            gap,
            height: (style.height * pitch).min(self.context.meander_height() / 2.0),
            serpentine: Serpentine {
                pitch,
                stations: STATIONS,
                chamfer: cell,
                least_piece: cell,
                least_height: (style.least_height * pitch)
                    .max(MIN_SEGMENT * width)
                    .min(self.context.meander_height() / 2.0),
            },
            tracks,
        })
    }

    /// How far the site's middle line can move to each side in each cell, for the copper that `matters`.
    pub fn ceilings(&self, site: &Site, matters: &dyn Fn(Owner) -> bool) -> Vec<[f64; 2]> {
        let mut ceilings = vec![[site.height; 2]; site.cells];
        let run = site.tracks[0].0;
        let corners = [0.0, site.cells as f64]
            .map(|cell| [site.point(cell, site.height), site.point(cell, -site.height)]);
        let reach = Bounds::of(corners.into_iter().flatten()).grown(site.half_width + site.gap);
        self.any_near(run, reach, |zone, owner| {
            let own = site.tracks.iter().find_map(|&(own, index, _)| match owner {
                Owner::Run { run, segment } if run == own => Some((&self.runs[run].segments, index, segment)),
                _ => None,
            });
            match own {
                Some((_, index, other)) if other == index => {}
                Some((segments, index, other)) => {
                    // The next segment is only in the way on the side to which it bends.
                    let away = if other > index {
                        segments[other].direction()
                    } else {
                        -segments[other].direction()
                    };
                    let bend = site.along.cross(away);
                    let sides =
                        if other.abs_diff(index) == 1 { [bend > 0.01, bend < -0.01] } else { [true; 2] };
                    site.lower(&mut ceilings, zone.grown(site.gap - self.clearance(run)), sides);
                }
                None if matters(owner) => site.lower(&mut ceilings, zone, [true; 2]),
                None => {}
            }
            false
        });
        ceilings
    }

    fn edits(&self, site: &Site, corners: &[[f64; 2]]) -> Vec<Edit> {
        let end = site.cells as f64;
        let placed = corners.iter().map(|&[x, y]| site.point(FLANK as f64 + x / site.cell_width(), y));
        let middle: Vec<_> =
            [site.point(0.0, 0.0)].into_iter().chain(placed).chain([site.point(end, 0.0)]).collect();
        let edit = |&(run, index, aside): &(usize, usize, f64)| {
            let segment = self.runs[run].segments[index];
            let mut points = offset(&middle, aside);
            if segment.direction().dot(site.along) < 0.0 {
                points.reverse();
            }
            (points[0], points[middle.len() - 1]) = (segment.a, segment.b);
            Edit { run, range: index..index + 1, segments: Segment::chain(&points, segment.width) }
        };
        site.tracks.iter().map(edit).collect()
    }
}
