//! A* from one set of points to another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::cells::Cells;
use super::costs::{Costs, Move};
use super::lower_bounds::ways_needed;
use super::tree::Tree;
use crate::error::Result;
use crate::grid::graph::{GridGraph, MAX_LAYERS};
use crate::grid::tile_box::TileBox;
use crate::grid::{Link, Point};
use crate::job::Job;
use crate::memory::TryPush;

/// Arrivals other than moves.
const AT_SOURCE: u8 = 6;
const THROUGH_PIECE: u8 = 7;

/// A cell's flags.
const IS_GOAL: u8 = 1;
const IS_EXPANDED: u8 = 2;
const IS_IN_PIECE: u8 = 4;

/// After the time limit, so many more points may be searched for nets that have no route.
const GRACE: u64 = 1 << 21;
/// Looking at so many points of the tree counts as the work of expanding one.
const SOURCES_PER_EXPANSION: u64 = 8;
const EXPANSIONS_PER_POLL: u64 = 1 << 12;
/// More goals than this are estimated by the box around them all.
const MAX_GOALS_APART: usize = 4;

pub(super) enum Outcome {
    /// The path is in `Search::path`, and begins at this source.
    Found(Point),
    /// There is no path within the window.
    Confined,
    WalledIn,
}

pub(super) struct Query<'a> {
    pub sources: &'a [Point],
    pub goals: &'a [Point],
    /// Points of the tree's other pieces. A path that enters a piece may leave it anywhere, for nothing.
    pub pieces: &'a [Point],
    /// Those of `pieces` that are worth going out of the way for.
    pub shortcuts: &'a [Point],
    pub window: TileBox,
}

pub(super) struct Search {
    cells: Cells,
    heap: BinaryHeap<Reverse<Entry>>,
    /// Points whose estimate is no worse than the least in the heap. Taking the newest first crosses the
    /// plateaus of a grid in a straight line.
    plateau: Vec<Point>,
    /// Each piece that was entered, and where. The last entry for a piece holds.
    entrances: Vec<(u32, Point)>,
    pub path: Vec<Link>,
    /// Points expanded so far: a measure of work that is the same on every run.
    pub work: u64,
    /// The work at which searching ends, once the time limit has passed.
    deadline: Option<u64>,
}

impl Search {
    pub fn new(graph: &GridGraph) -> Result<Self> {
        let (heap, plateau, entrances, path) = Default::default();
        Ok(Self { cells: Cells::new(graph)?, heap, plateau, entrances, path, work: 0, deadline: None })
    }

    /// Whether the time limit has passed, and the grace after it is used up. No path is found from then on.
    pub fn is_out_of_time(&mut self, job: &Job) -> bool {
        job.out_of_time() && self.work > *self.deadline.get_or_insert(self.work + GRACE)
    }

    /// Finds a path from any source to any goal, within the window. Once the time limit and its grace have passed, it
    /// answers `WalledIn` without having proved that.
    pub fn run(&mut self, query: &Query, tree: &Tree, costs: &Costs, job: &Job) -> Result<Outcome> {
        if self.is_out_of_time(job) {
            return Ok(Outcome::WalledIn);
        }
        self.work += (query.sources.len() + query.pieces.len()) as u64 / SOURCES_PER_EXPANSION;
        let estimate = Estimate::new(query, costs);
        let mut is_confined = self.start(query, &estimate, job)?;
        // Invariant: `level` is the estimated total cost of the point last taken from the heap, and no point on the
        // plateau has a higher one.
        let mut level = 0.0;
        loop {
            let point = match self.plateau.pop() {
                Some(point) => point,
                None => match self.heap.pop() {
                    Some(Reverse(entry)) => {
                        level = entry.total();
                        entry.point()
                    }
                    None => return Ok(if is_confined { Outcome::Confined } else { Outcome::WalledIn }),
                },
            };
            let cell = self.cells.at(point, job)?;
            let (paid, flags, arrival) = (cell.cost, cell.flags, cell.arrival);
            cell.flags |= IS_EXPANDED;
            if flags & IS_GOAL != 0 {
                return self.trace(point, tree, job).map(Outcome::Found);
            } else if flags & IS_EXPANDED != 0 {
                continue;
            }
            self.work += 1;
            if self.work.is_multiple_of(EXPANSIONS_PER_POLL) {
                job.poll()?;
                if self.is_out_of_time(job) {
                    return Ok(Outcome::WalledIn);
                }
            }
            // Entering another piece of the tree reaches all of its points at no further cost.
            if flags & IS_IN_PIECE != 0 && arrival != THROUGH_PIECE {
                let piece = tree.piece_at(point);
                self.entrances.try_push((piece, point))?;
                for member in tree.points_of(piece) {
                    self.reach(member, paid, THROUGH_PIECE, level, &estimate, job)?;
                }
            }
            for way in Move::ALL {
                let Some((next, cost)) = costs.step(point, way) else { continue };
                if query.window.meets(TileBox::of(next)) {
                    self.reach(next, paid + cost, way.0, level, &estimate, job)?;
                } else {
                    is_confined = true;
                }
            }
        }
    }

    /// Returns whether a source lies outside the window.
    fn start(&mut self, query: &Query, estimate: &Estimate, job: &Job) -> Result<bool> {
        self.cells.forget();
        self.heap.clear();
        self.plateau.clear();
        self.entrances.clear();
        let is_inside = |point: &&Point| query.window.meets(TileBox::of(**point));
        for (points, flag) in [(query.goals, IS_GOAL), (query.pieces, IS_IN_PIECE)] {
            for &point in points.iter().filter(is_inside) {
                self.cells.at(point, job)?.flags |= flag;
            }
        }
        let mut inside = 0;
        for &source in query.sources.iter().filter(is_inside) {
            self.reach(source, 0.0, AT_SOURCE, 0.0, estimate, job)?;
            inside += 1;
        }
        Ok(inside < query.sources.len())
    }

    #[inline(always)]
    fn reach(
        &mut self,
        point: Point,
        cost: f32,
        arrival: u8,
        level: f32,
        estimate: &Estimate,
        job: &Job,
    ) -> Result<()> {
        let cell = self.cells.at(point, job)?;
        if cost < cell.cost {
            (cell.cost, cell.arrival) = (cost, arrival);
            cell.flags &= !IS_EXPANDED;
            let total = cost + estimate.from(point);
            if total <= level {
                self.plateau.try_push(point)?;
            } else if total < f32::INFINITY {
                self.heap.try_reserve(1)?;
                self.heap.push(Reverse(Entry::new(total, point)));
            }
        }
        Ok(())
    }

    /// Fills `path`, and returns its source.
    fn trace(&mut self, mut point: Point, tree: &Tree, job: &Job) -> Result<Point> {
        self.path.clear();
        loop {
            match self.cells.at(point, job)?.arrival {
                AT_SOURCE => return Ok(point),
                THROUGH_PIECE => {
                    let piece = tree.piece_at(point);
                    let Some(&(_, entrance)) = self.entrances.iter().rfind(|entry| entry.0 == piece) else {
                        unreachable!("a piece is crossed only after it is entered")
                    };
                    point = entrance;
                }
                arrival => {
                    let back = Move(arrival).reversed();
                    self.path.try_push(back.link_from(point))?;
                    point = back.from(point);
                }
            }
        }
    }
}

/// The 29 leading bits of a positive estimate, then the 35 of a point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    #[inline]
    fn new(total: f32, Point { x, y, layer }: Point) -> Self {
        Self(
            u64::from(total.to_bits() >> 2) << 35
                | u64::from(layer) << 30
                | u64::from(y) << 15
                | u64::from(x),
        )
    }

    #[inline]
    fn total(self) -> f32 {
        f32::from_bits(((self.0 >> 35) as u32) << 2 | 3)
    }

    #[inline]
    fn point(self) -> Point {
        Point::new(self.0 as u16 & 0x7fff, (self.0 >> 15) as u16 & 0x7fff, (self.0 >> 30) as u8 & 31)
    }
}

/// The least that is left to pay from a point.
struct Estimate {
    goals: SmallVec<[TileBox; MAX_GOALS_APART]>,
    step: [f32; 2],
    climbs: [[f32; 4]; MAX_LAYERS],
    /// The box around the shortcuts, and the least that is left to pay on leaving one.
    shortcut: Option<(TileBox, f32)>,
}

impl Estimate {
    fn new(query: &Query, costs: &Costs) -> Self {
        let goals = match query.goals {
            few if few.len() <= MAX_GOALS_APART => few.iter().copied().map(TileBox::of).collect(),
            many => [TileBox::around(many.iter().copied())].into_iter().collect(),
        };
        let layers = query.goals.iter().fold(0u32, |layers, goal| layers | 1 << goal.layer);
        let mut climbs = [[f32::INFINITY; 4]; MAX_LAYERS];
        for layer in (0..costs.grid.graph().layer_count()).filter(|layer| layers >> layer & 1 == 1) {
            for (least, row) in climbs.iter_mut().zip(costs.bounds.climbs_to(layer)) {
                *least = std::array::from_fn(|ways| least[ways].min(row[ways]));
            }
        }
        let step = costs.bounds.step.map(|step| step + costs.settings.length_penalty);
        let mut estimate = Self { goals, step, climbs, shortcut: None };
        let onward = query.shortcuts.iter().map(|&point| estimate.from(point)).reduce(f32::min);
        estimate.shortcut = onward.map(|onward| (TileBox::around(query.shortcuts.iter().copied()), onward));
        estimate
    }

    #[inline(always)]
    fn from(&self, point: Point) -> f32 {
        let here = TileBox::of(point);
        let wire = |[across, up]: [u16; 2]| f32::from(across) * self.step[0] + f32::from(up) * self.step[1];
        let mut least =
            self.shortcut.map_or(f32::INFINITY, |(tiles, onward)| wire(here.gaps(tiles)) + onward);
        for &goal in &self.goals {
            let gaps = here.gaps(goal);
            let direct = wire(gaps) + self.climbs[usize::from(point.layer) % MAX_LAYERS][ways_needed(gaps)];
            least = if direct < least { direct } else { least };
        }
        least
    }
}
