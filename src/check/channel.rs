//! Verifies a routed channel, by drawing it point by point.
//!
//! Only the columns and rows in which a segment ends or a terminal lies are drawn, since nothing changes between them.
//! So time and memory follow the number of those lines that the wires cross, whatever their coordinates are.

use rustc_hash::FxHashMap;

use super::require;
use crate::channel::problem::{NetIndex, Side};
use crate::channel::{Model, Routing, Segment};
use crate::error::{Error, Result};
use crate::memory::{self, TryPush};

const MAX_POINTS: u64 = 1 << 32;
/// A channel with more points than this for each one that is used is drawn sparsely.
const SPARSENESS: u64 = 64;

/// The steps to a point's neighbours. Opposite ones differ in the lowest bit of their index.
const STEPS: [(i32, i32); 4] = [(1, 0), (-1, 0), (0, 1), (0, -1)];

/// The ranks of a column and of a row among those that are drawn.
type Position = (i32, i32);

/// A bit for each layer, and for each of the [`STEPS`], that some wire takes at a point.
#[derive(Clone, Copy, Default)]
struct Usage {
    layers: u8,
    steps: u8,
}

#[derive(Clone, Copy, Default)]
struct Point {
    earlier_nets: Usage,
    this_net: Usage,
}

/// A result may claim any number of tracks, so the memory taken follows its wires.
enum Points {
    Dense(Vec<Point>),
    Sparse(FxHashMap<Position, Point>),
}

impl Routing {
    /// Checks that each net is one tree over exactly its terminals and exits, that it keeps to the channel and
    /// to the model's layers, and that no two nets share an edge or touch.
    ///
    /// A broken rule is an error of the kind [`Violation`](crate::ErrorKind::Violation) that names the net and
    /// the place.
    pub fn verify(&self) -> Result<()> {
        let mut drawing = Drawing::new(self)?;
        for (net, wire) in self.channel.nets().zip(&self.layout.wires) {
            drawing
                .add_net(net, wire)
                .map_err(|error| error.about(format_args!("net {}", self.channel.label(net))))?;
        }
        Ok(())
    }
}

/// The limits that a routing's segments must keep to.
#[derive(Clone, Copy)]
struct Frame<'a> {
    routing: &'a Routing,
    /// Where the exits end, and the row of the top shore.
    left: i32,
    right: i32,
    top: i32,
}

impl<'a> Frame<'a> {
    fn of(routing: &'a Routing) -> Self {
        let size = routing.layout.size;
        Self {
            routing,
            left: -size.left - 1,
            right: routing.channel.columns() + size.right,
            top: size.tracks + 1,
        }
    }

    fn sound_segments(&self) -> impl Iterator<Item = &Segment> {
        self.routing.layout.wires.iter().flatten().filter(|segment| self.check_segment(segment).is_ok())
    }

    fn check_segment(&self, &Segment { x1, y1, x2, y2, layer }: &Segment) -> Result<()> {
        let fault = if (x1 == x2) == (y1 == y2) {
            "is neither horizontal nor vertical"
        } else if x1 < self.left || x2 > self.right || y1 < 0 || y2 > self.top {
            "leaves the channel"
        } else if y1 == y2 && (y1 == 0 || y1 == self.top) {
            "runs along a shore"
        } else if x1 == x2 && (x1 == self.left || x1 == self.right) {
            "lies beyond the last column"
        } else if !(1..=3).contains(&layer) {
            "is on none of the layers 1 to 3"
        } else if self.routing.model == Model::Manhattan && layer != if y1 == y2 { 1 } else { 2 } {
            "is on the wrong layer for its direction"
        } else {
            return Ok(());
        };
        Err(Error::violation(format_args!("segment [{x1}, {y1}, {x2}, {y2}, {layer}] {fault}")))
    }
}

/// The columns and the rows that are drawn, in rising order.
struct Lines([Vec<i32>; 2]);

impl Lines {
    fn in_use(frame: Frame) -> Result<Self> {
        let with_terminals = 0..frame.routing.channel.columns();
        let ends = frame.sound_segments().flat_map(|segment| [segment.x1, segment.x2]);
        let columns = with_terminals.clone().chain(ends.filter(|x| !with_terminals.contains(x)));
        let rows = frame.sound_segments().flat_map(|segment| [segment.y1, segment.y2]);
        let mut lines = [memory::collected(columns)?, memory::collected(rows.chain([0, frame.top]))?];
        for line in &mut lines {
            line.sort_unstable();
            line.dedup();
        }
        Ok(Self(lines))
    }

    fn position(&self, x: i32, y: i32) -> Position {
        let rank = |axis: usize, at: i32| self.0[axis].partition_point(|&line| line < at) as i32;
        (rank(0, x), rank(1, y))
    }

    fn coordinates(&self, (column, row): Position) -> (i32, i32) {
        (self.0[0][column as usize], self.0[1][row as usize])
    }

    fn ends(&self, segment: &Segment) -> [Position; 2] {
        [self.position(segment.x1, segment.y1), self.position(segment.x2, segment.y2)]
    }
}

impl Points {
    fn blank(frame: Frame, lines: &Lines) -> Result<Self> {
        let count = lines.0[0].len() as u64 * lines.0[1].len() as u64;
        let ends = frame.sound_segments().map(|segment| lines.ends(segment));
        let on_wires: u64 = ends.map(|[from, to]| (to.0 - from.0 + to.1 - from.1 + 1) as u64).sum();
        // And one more, for a terminal that turns out to be missed.
        let used = on_wires + 1;
        if used < count / SPARSENESS && used <= MAX_POINTS / SPARSENESS {
            let mut points = FxHashMap::default();
            points.try_reserve(used as usize)?;
            return Ok(Self::Sparse(points));
        }
        if count > MAX_POINTS {
            return Err(Error::too_large(format_args!("{count} points are too many to verify")));
        }
        memory::filled(Point::default(), count as usize).map(Self::Dense)
    }
}

struct Drawing<'a> {
    frame: Frame<'a>,
    lines: Lines,
    points: Points,
    /// The points of the net in hand.
    touched: Vec<Position>,
}

impl<'a> Drawing<'a> {
    fn new(routing: &'a Routing) -> Result<Self> {
        let frame = Frame::of(routing);
        let lines = Lines::in_use(frame)?;
        Ok(Self { frame, points: Points::blank(frame, &lines)?, lines, touched: Vec::new() })
    }

    fn at(&mut self, position @ (x, y): Position) -> &mut Point {
        match &mut self.points {
            Points::Dense(points) => &mut points[x as usize * self.lines.0[1].len() + y as usize],
            Points::Sparse(points) => points.entry(position).or_default(),
        }
    }

    fn add_net(&mut self, net: NetIndex, wire: &[Segment]) -> Result<()> {
        if wire.is_empty() {
            require!(self.frame.routing.channel.pins(net).len() < 2, "it is not routed");
            return Ok(());
        }
        self.touched.clear();
        for segment in wire {
            self.frame.check_segment(segment)?;
            self.draw(segment)?;
        }
        self.check_ends(net)?;
        self.check_contacts()?;
        self.check_tree()
    }

    fn draw(&mut self, segment: &Segment) -> Result<()> {
        let step = if segment.y1 == segment.y2 { 0 } else { 2 };
        let [mut from, end] = self.lines.ends(segment);
        while from != end {
            let to = (from.0 + STEPS[step].0, from.1 + STEPS[step].1);
            for (position, step) in [(from, step), (to, step ^ 1)] {
                let Point { earlier_nets, this_net } = *self.at(position);
                let free = (earlier_nets.steps | this_net.steps) & 1 << step == 0;
                require!(
                    free,
                    "the edge from {:?} to {:?} is used twice",
                    self.lines.coordinates(from),
                    self.lines.coordinates(to)
                );
                if this_net.steps == 0 {
                    self.touched.try_push(position)?;
                }
                self.at(position).this_net =
                    Usage { layers: this_net.layers | 1 << segment.layer, steps: this_net.steps | 1 << step };
            }
            from = to;
        }
        Ok(())
    }

    /// The wire ends at each of the net's pins, and nowhere else.
    fn check_ends(&mut self, net: NetIndex) -> Result<()> {
        let channel = &self.frame.routing.channel;
        let mut exits = [0, 0];
        for index in 0..self.touched.len() {
            let position = self.touched[index];
            let place @ (x, y) = self.lines.coordinates(position);
            if y == 0 || y == self.frame.top {
                let shore = if y == 0 { channel.bottom() } else { channel.top() };
                let own = usize::try_from(x).ok().and_then(|x| shore.get(x)) == Some(&channel.number(net));
                require!(own, "it meets the shore at {place:?}, where it has no terminal");
            } else if x == self.frame.left || x == self.frame.right {
                exits[usize::from(x == self.frame.right)] += 1;
            } else {
                require!(self.at(position).this_net.steps.count_ones() > 1, "it has a dead end at {place:?}");
            }
        }
        let mut expected = [0, 0];
        for pin in channel.pins(net) {
            match pin.side {
                Side::Left => expected[0] = 1,
                Side::Right => expected[1] = 1,
                Side::Top | Side::Bottom => {
                    let place @ (x, y) = (pin.column, if pin.side == Side::Top { self.frame.top } else { 0 });
                    let position = self.lines.position(x, y);
                    require!(self.at(position).this_net.steps != 0, "it misses its terminal at {place:?}");
                }
            }
        }
        for (end, (exits, expected)) in ["left", "right"].into_iter().zip(exits.into_iter().zip(expected)) {
            require!(exits == expected, "its wires through the {end} end number {exits}, not {expected}");
        }
        Ok(())
    }

    /// Adds the net to the earlier ones, which it must not touch.
    fn check_contacts(&mut self) -> Result<()> {
        for index in 0..self.touched.len() {
            let (position, place) = (self.touched[index], self.lines.coordinates(self.touched[index]));
            let Point { earlier_nets, this_net } = self.at(position);
            let (lowest, highest) = (this_net.layers.trailing_zeros(), this_net.layers.ilog2());
            let stack = (2 << highest) - (1 << lowest);
            require!(earlier_nets.layers & stack == 0, "it touches another net at {place:?}");
            earlier_nets.layers |= stack;
            earlier_nets.steps |= this_net.steps;
        }
        Ok(())
    }

    /// Rubs the net out by walking along it, which must reach every point, and each only once.
    fn check_tree(&mut self) -> Result<()> {
        let mut waiting = memory::copied(&[(self.touched[0], 0_u8)])?;
        while let Some((position @ (x, y), way_back)) = waiting.pop() {
            let steps = std::mem::take(&mut self.at(position).this_net).steps;
            require!(steps != 0, "it has a loop through {:?}", self.lines.coordinates(position));
            for (step, (dx, dy)) in STEPS.into_iter().enumerate() {
                if steps & !way_back & 1 << step != 0 {
                    waiting.try_push(((x + dx, y + dy), 1 << (step ^ 1)))?;
                }
            }
        }
        for index in 0..self.touched.len() {
            let (first, position) = (self.touched[0], self.touched[index]);
            require!(
                self.at(position).this_net.steps == 0,
                "it is open between {:?} and {:?}",
                self.lines.coordinates(first),
                self.lines.coordinates(position)
            );
        }
        Ok(())
    }
}
