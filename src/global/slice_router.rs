//! The slice router as a placer drives it.

use std::cmp::Reverse;

use super::slice::sweep::Sweep;
use super::slice::tree::{NO_BOX, stretched};
use crate::error::{Error, Result, ensure};
use crate::global::cost::BLOCKED;
use crate::global::cost::CostModel;
use crate::global::plane::{Pin, Tile};
use crate::global::projection::Projection;
use crate::global::projection::nets::Nets;
use crate::global::projection::pins::{chosen_points, pin_at, tracks_of};
use crate::global::strategy::Strategy;
use crate::global::{Routing, pipeline};
use crate::grid::net::MAX_PINS_PER_NET;
use crate::grid::{Grid, Point};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::statistics::Statistics;

/// What a pin of a slice takes, with the wire that joins it.
const BYTES_PER_PIN: usize = 96;

/// Routes a grid's nets while a placer finds their pins, from left to right.
///
/// ```
/// use gridlane::grid::{Axis, Direction, Grid, Layer, Net, Point, Region};
/// use gridlane::{Options, global::SliceRouter};
///
/// let (options, mut grid) = (Options::new(), Grid::new(8, 1, &[Layer::new(Direction::Both)])?);
/// grid.set_capacity(&Region::layer(0), Axis::X, 1)?;
/// grid.add_net(Net::new("a", &[])?)?;
///
/// let mut router = SliceRouter::new(&grid, &[2], &options)?;
/// router.add_slice(4, &[(0, Point::new(1, 0, 0))], &options)?;
/// assert_eq!(router.border()?[0].needed, 1);
/// router.add_slice(8, &[(0, Point::new(6, 0, 0))], &options)?;
/// assert_eq!(router.finish(&options)?.statistics().get("length")?, 5.0);
/// # Ok::<(), gridlane::Error>(())
/// ```
pub struct SliceRouter {
    grid: Grid,
    sweep: Sweep,
    /// The pins that the grid's nets had from the start, from left to right.
    known: Vec<(u32, Pin)>,
    /// For each net, the pins that the placer has yet to bring.
    to_come: Vec<u32>,
    slices: Vec<Brought>,
}

/// What the placer gave for a slice.
struct Brought {
    end: u16,
    pins: Vec<(usize, Point)>,
}

/// Where a row leaves the closed area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BorderRow {
    /// The first column of the open area.
    pub column: u16,
    /// The tracks of the unfinished nets that come nearest to the open area in this row.
    pub needed: u32,
    /// The free tracks that cross the border here.
    pub free: u32,
}

/// A pin that could be joined to its net only with overflow, or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailedConnection {
    /// The net, as an index into [`Grid::nets`].
    pub net: usize,
    /// The pin's column.
    pub x: u16,
    /// The pin's row.
    pub y: u16,
}

impl SliceRouter {
    /// A router with nothing closed yet. `pins_to_come` says for each of the grid's nets how many pins the
    /// slices will bring. Those that it has already, such as pads, are joined as the closed area reaches
    /// them. Fixed nets keep their routes.
    pub fn new<'a>(grid: &Grid, pins_to_come: &[u32], job: impl Into<Job<'a>>) -> Result<Self> {
        let job = job.into();
        let router = Self::begin(grid, pins_to_come, &job)?;
        job.finish().map(|()| router)
    }

    pub(crate) fn begin(grid: &Grid, to_come: &[u32], job: &Job) -> Result<Self> {
        let (nets, given) = (grid.nets(), to_come.len());
        ensure!(given == nets.len(), "there are {given} counts of pins for the grid's {} nets", nets.len());
        let (mut bare, mut loose, mut known) = (grid.clone(), Vec::new(), Vec::new());
        let mut counts = memory::copied(to_come)?;
        for ((index, net), count) in (0u32..).zip(nets).zip(&mut counts) {
            if (*count as usize).saturating_add(net.pins().len()) > MAX_PINS_PER_NET {
                return Err(net.blame(Error::too_large(format_args!("more than {MAX_PINS_PER_NET} pins"))));
            }
            if net.rules().fixed {
                ensure!(*count == 0, "net {:?} is fixed, so it can get no more pins", net.name());
                continue;
            }
            loose.try_push(index)?;
            bare.replace_route(index as usize, None)?;
            for point in chosen_points(net) {
                known.try_push((index, pin_at(point, net, grid.graph())))?;
                *count += 1;
            }
        }
        known.sort_unstable_by_key(|&(net, pin)| (pin, net));
        let (model, loose) =
            (CostModel::new(bare.graph(), job.options.routing.objective), Nets::new(&bare, &loose, job)?);
        let projection = Projection::new(&bare, &model, &loose, job)?;
        let tracks = nets.iter().map(|net| tracks_of(net, grid.graph(), &loose.pitches));
        let sweep = Sweep::new(&projection, tracks.zip(counts), job)?;
        Ok(Self { grid: bare, sweep, known, to_come: memory::copied(to_come)?, slices: Vec::new() })
    }

    /// Closes the columns before `end`, and each row as far as its new pins, and joins those pins to their
    /// nets. Each pin comes with its net's index. On an error nothing has changed.
    pub fn add_slice<'a>(
        &mut self,
        end: usize,
        pins: &[(usize, Point)],
        job: impl Into<Job<'a>>,
    ) -> Result<()> {
        let job = job.into();
        job.stage("routing a slice", 0.0..1.0)?;
        self.advance(end, pins, &job)?;
        job.finish().or_else(|cancelled| self.take_back_slice().and(Err(cancelled)))
    }

    pub(crate) fn advance(&mut self, end: usize, pins: &[(usize, Point)], job: &Job) -> Result<()> {
        let (start, end) = (self.end(), end.min(self.grid.width()) as u16);
        ensure!(end >= start, "a slice cannot end at column {end}, since {start} columns are closed");
        let before = |column: u16| self.known.partition_point(|(_, pin)| pin.tile.x < column);
        let known = &self.known[before(start)..before(end)];
        job.require_memory(BYTES_PER_PIN * (pins.len() + known.len()), "routing the slice")?;
        let mut all = self.checked(pins)?;
        all.try_reserve(known.len())?;
        all.extend_from_slice(known);
        let (all, brought) = (self.in_routing_order(all, job)?, Brought { end, pins: memory::copied(pins)? });
        self.slices.try_reserve(1)?;
        self.sweep.add_slice(end, &all, job)?;
        pins.iter().for_each(|&(net, _)| self.to_come[net] -= 1);
        self.slices.push(brought);
        Ok(())
    }

    fn checked(&self, pins: &[(usize, Point)]) -> Result<Vec<(u32, Pin)>> {
        let (nets, mut checked) = (self.grid.nets(), memory::with_capacity(pins.len())?);
        for (number, &(index, point)) in pins.iter().enumerate() {
            ensure!(index < nets.len(), "pin {number}: there is no net {index} among {}", nets.len());
            self.grid
                .graph()
                .check_point(point)
                .map_err(|error| error.about(format_args!("pin {number}")))?;
            checked.push((index as u32, pin_at(point, &nets[index], self.grid.graph())));
        }
        checked.sort_unstable();
        for pins in checked.chunk_by(|one, other| one.0 == other.0) {
            let (index, given) = (pins[0].0 as usize, pins.len());
            let (name, left) = (nets[index].name(), self.to_come[index]);
            ensure!(
                given <= left as usize,
                "net {name:?} has {left} pins to come, but the slice brings {given}"
            );
        }
        Ok(checked)
    }

    /// Nets of higher priority first, then those with smaller boxes, which have fewer ways to go.
    fn in_routing_order(&self, mut pins: Vec<(u32, Pin)>, job: &Job) -> Result<Vec<(u32, Pin)>> {
        job.sort(&mut pins)?;
        let nets = memory::collected(pins.chunk_by(|one, other| one.0 == other.0))?;
        let mut keyed = job.collect(nets.into_iter().map(|new| {
            let (net, old) = (&self.grid.nets()[new[0].0 as usize], &self.sweep.nets[new[0].0 as usize].pins);
            let tiles = old.iter().chain(new.iter().map(|(_, pin)| pin)).map(|pin| pin.tile);
            let [low, high] = tiles.fold(NO_BOX, stretched);
            ((Reverse(net.rules().priority), low.distance(high), low, high, net.name()), new)
        }))?;
        job.sort_by(&mut keyed, |(one, _), (other, _)| one.cmp(other))?;
        memory::collected(keyed.into_iter().flat_map(|(_, new)| new.iter().copied()))
    }

    /// Undoes the last slice that stands. It is an error if there is none.
    pub fn take_back_slice(&mut self) -> Result<()> {
        let brought = self.slices.pop().ok_or_else(|| Error::invalid("there is no slice to take back"))?;
        brought.pins.iter().for_each(|&(net, _)| self.to_come[net] += 1);
        self.sweep.take_back();
        Ok(())
    }

    /// The connections of the last slice that failed.
    pub fn failures(&self) -> impl ExactSizeIterator<Item = FailedConnection> + '_ {
        let failures = self.sweep.slices.last().map_or(&[][..], |slice| &slice.failures);
        failures.iter().map(|&(net, Pin { tile: Tile { x, y }, .. })| FailedConnection {
            net: net as usize,
            x,
            y,
        })
    }

    /// Each row's part of the border, from row 0 up.
    pub fn border(&self) -> Result<Vec<BorderRow>> {
        let map = &self.sweep.map;
        let row = |(y, &column)| BorderRow { column, needed: 0, free: map.free_at_border(y) };
        let mut rows = memory::collected((0..).zip(&map.border).map(row))?;
        for net in self.sweep.nets.iter().filter(|net| net.awaited > 0) {
            let tiles = net.pins.iter().map(|pin| pin.tile).chain(net.edges.iter().map(|edge| edge.to()));
            let gap = |tile: &Tile| i32::from(map.border[usize::from(tile.y)]) - i32::from(tile.x);
            if let Some(nearest) = tiles.min_by_key(gap) {
                let needed = &mut rows[usize::from(nearest.y)].needed;
                *needed = needed.saturating_add(net.tracks[0].into());
            }
        }
        Ok(rows)
    }

    /// The figures of the slices that stand, and of the last alone. `docs/placement.md` lists them.
    pub fn statistics(&self) -> Statistics {
        let figures = self
            .sweep
            .slices
            .iter()
            .map(|slice| [slice.connections, slice.failures.len() as u64, slice.length, slice.overflow]);
        let last = figures.clone().next_back().unwrap_or_default();
        let all = figures.fold([0; 4], |sums, more| std::array::from_fn(|index| sums[index] + more[index]));
        let crossing = self.sweep.nets.iter().filter(|net| net.awaited > 0 && !net.pins.is_empty());
        let free = (0..self.sweep.map.extent.height).map(|y| u64::from(self.sweep.map.free_at_border(y)));
        let figures = [
            ("slices", self.slices.len() as u64),
            ("closed_columns", self.end().into()),
            ("connections", all[0]),
            ("failed_connections", all[1]),
            ("length", all[2]),
            ("overflow", all[3]),
            ("slice_connections", last[0]),
            ("slice_failed_connections", last[1]),
            ("slice_length", last[2]),
            ("slice_overflow", last[3]),
            ("border_tracks_needed", crossing.map(|net| u64::from(net.tracks[0])).sum()),
            ("border_tracks_free", free.sum()),
        ];
        Statistics::new(figures.map(|(name, figure)| (name, figure as f64)))
    }

    /// The routing of the slices that stand: cleaned up, unless the option `cleanup` is off, and on layers.
    /// Nets that still await pins are unrouted. The router stays as it is.
    pub fn finish<'a>(&self, job: impl Into<Job<'a>>) -> Result<Routing> {
        let job = job.into();
        let routing = self.routing(&job)?;
        job.finish().map(|()| routing)
    }

    pub(crate) fn routing(&self, job: &Job) -> Result<Routing> {
        let mut brought = memory::collected(self.slices.iter().flat_map(|slice| slice.pins.iter().copied()))?;
        brought.sort_unstable();
        let mut grid = self.grid.clone();
        for pins in brought.chunk_by(|one, other| one.0 == other.0) {
            job.poll()?;
            let mut net = grid.nets()[pins[0].0].clone();
            net.set_pins(&memory::collected(
                net.pins().iter().copied().chain(pins.iter().map(|&(_, point)| point)),
            )?)?;
            grid.replace_net(net)?;
        }
        let is_finished = |&net: &u32| {
            self.sweep.nets[net as usize].awaited == 0 && !grid.nets()[net as usize].rules().fixed
        };
        let finished = memory::collected((0..grid.nets().len() as u32).filter(is_finished))?;
        pipeline::route_from(
            &grid,
            &finished,
            &Strategy::of(job.options),
            job,
            Some(&|projection| {
                let mut routes = memory::with_capacity(projection.nets.len())?;
                for net in &projection.nets {
                    routes.push(memory::copied(&self.sweep.nets[net.index as usize].edges)?);
                }
                Ok(routes)
            }),
        )
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Row by row, the free tracks to the right of each tile and above it.
    pub(crate) fn free_tracks(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        let lanes = self.sweep.map.lanes.iter();
        lanes.map(|lanes| lanes.map(|lane| if lane.cost == BLOCKED { 0 } else { lane.free.max(0) as u32 }))
    }

    fn end(&self) -> u16 {
        self.slices.last().map_or(0, |slice| slice.end)
    }
}
