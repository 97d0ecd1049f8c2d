//! The closed area and the partial routes in it, which grow a slice at a time (§8.1).

use super::forecast;
use super::lee::{Attempt, Lee, Query};
use super::tracks::{Lane, Release, TrackMap};
use super::tree::Tree;
use crate::error::Result;
use crate::global::plane::{Edge, Pin, Tile};
use crate::global::projection::Projection;
use crate::job::Job;
use crate::memory::{self, TryPush};

/// New pins of one net are weighed against one another this many at a time.
const BATCH: usize = 64;

/// The searches for one connection, until one finds a path that is not long.
const ATTEMPTS: [Attempt; 5] = [
    Attempt { release: Release::Active, detour: 0, counts_extra_costs: false },
    Attempt { release: Release::Everywhere, detour: 3, counts_extra_costs: true },
    Attempt { release: Release::AroundPins, detour: 5, counts_extra_costs: true },
    Attempt { release: Release::OpenArea, detour: 64, counts_extra_costs: false },
    Attempt { release: Release::OpenArea, detour: u32::MAX, counts_extra_costs: false },
];

/// A net as far as it has been routed.
pub(in crate::global) struct Partial {
    pub tracks: [u16; 2],
    /// The pins that are joined, and those of the slice at hand.
    pub pins: Vec<Pin>,
    pub edges: Vec<Edge>,
    /// The pins that later slices will bring.
    pub awaited: u32,
    expected: Vec<[Tile; 2]>,
    /// How many of the expected connections the slices have overtaken.
    overtaken: usize,
}

/// How a net stood before a slice.
struct Mark {
    net: u32,
    pins: usize,
    edges: usize,
    awaited: u32,
    overtaken: usize,
}

/// What a slice did, and so what taking it back must undo.
pub(in crate::global) struct Slice {
    border_before: Vec<u16>,
    marks: Vec<Mark>,
    /// The nets and the pins that could be joined only with overflow, or not at all.
    pub failures: Vec<(u32, Pin)>,
    pub connections: u64,
    pub length: u64,
    pub overflow: u64,
}

pub(in crate::global) struct Sweep {
    pub map: TrackMap,
    pub nets: Vec<Partial>,
    pub slices: Vec<Slice>,
    /// Whether connections are left out after the time limit, for a quicker router to make.
    pub obeys_time_limit: bool,

    lee: Lee,
    tree: Tree,
}

impl Sweep {
    /// Nothing is closed yet. Each net is given by the tracks that it takes and the number of its pins.
    pub fn new(
        projection: &Projection,
        nets: impl ExactSizeIterator<Item = ([u16; 2], u32)>,
        job: &Job,
    ) -> Result<Self> {
        let bytes_per_tile = Lee::BYTES_PER_TILE + 2 * size_of::<Lane>() + 1;
        job.require_memory(
            projection.extent.tiles() * bytes_per_tile + nets.len() * 3 * size_of::<Partial>(),
            "routing by slices",
        )?;
        let partial = |(tracks, awaited)| Partial {
            tracks,
            pins: Vec::new(),
            edges: Vec::new(),
            awaited,
            expected: Vec::new(),
            overtaken: 0,
        };
        Ok(Self {
            map: TrackMap::new(projection, job.options.slice.reservation)?,
            nets: job.collect(nets.map(partial))?,
            slices: Vec::new(),
            obeys_time_limit: false,

            lee: Lee::new(projection.extent, projection.via_cost)?,
            tree: Tree::new(projection.extent)?,
        })
    }

    /// Before the first slice: reserves tracks for a net whose pins are known to be coming at `tiles`.
    pub fn expect_net(&mut self, net: usize, tiles: impl Iterator<Item = Tile>) -> Result<()> {
        let net = &mut self.nets[net];
        net.expected = forecast::connections(tiles)?;
        net.expected.iter().for_each(|&ends| self.map.expect(ends, net.tracks, 1));
        Ok(())
    }

    /// Closes the columns before `end`, and each row as far as its new pins, then joins those pins. The pins
    /// of a net follow one another, and are no more than it awaits. On an error nothing has changed.
    pub fn add_slice(&mut self, end: u16, pins: &[(u32, Pin)], job: &Job) -> Result<()> {
        let border_before = memory::copied(&self.map.border)?;
        let mut slice = Slice {
            border_before,
            marks: Vec::new(),
            failures: Vec::new(),
            connections: 0,
            length: 0,
            overflow: 0,
        };
        self.slices.try_reserve(1)?;
        // Step 1: move the border of the closed area past the new pins.
        self.map.border.iter_mut().for_each(|border| *border = end.max(*border));
        for (_, Pin { tile, .. }) in pins {
            let border = &mut self.map.border[usize::from(tile.y)];
            *border = (tile.x + 1).max(*border);
        }
        // Step 2: reserve tracks around all the new pins, and only then join them, net by net.
        let nets = || pins.chunk_by(|one, other| one.0 == other.0);
        let admit = |(step, pins)| job.poll_at(step).and_then(|()| self.admit(pins, &mut slice));
        let outcome = nets().enumerate().try_for_each(admit).and_then(|()| {
            nets().enumerate().try_for_each(|(number, pins)| {
                if number % 64 == 0 {
                    job.poll()?;
                }
                self.grow(pins[0].0, pins.len(), end, &mut slice, job)
            })
        });
        self.slices.push(slice);
        outcome.inspect_err(|_| self.take_back())
    }

    /// Undoes the last slice, if there is one.
    pub fn take_back(&mut self) {
        let Some(slice) = self.slices.pop() else { return };
        for mark in &slice.marks {
            let net = &mut self.nets[mark.net as usize];
            guard(&mut self.map, net, -1);
            self.map.commit(&net.edges[mark.edges..], net.tracks, -1);
            net.expected[mark.overtaken..net.overtaken]
                .iter()
                .for_each(|&ends| self.map.expect(ends, net.tracks, 1));
            net.edges.truncate(mark.edges);
            net.pins.truncate(mark.pins);
            (net.awaited, net.overtaken) = (mark.awaited, mark.overtaken);
            guard(&mut self.map, net, 1);
        }
        self.map.border = slice.border_before;
    }

    /// Gives a net its new pins, which are guarded while they wait for their turn.
    fn admit(&mut self, pins: &[(u32, Pin)], slice: &mut Slice) -> Result<()> {
        let (number, net) = (pins[0].0, &mut self.nets[pins[0].0 as usize]);
        let Partial { awaited, overtaken, .. } = *net;
        slice.marks.try_push(Mark {
            net: number,
            pins: net.pins.len(),
            edges: net.edges.len(),
            awaited,
            overtaken,
        })?;
        net.pins.try_reserve(pins.len())?;
        net.pins.extend(pins.iter().map(|&(_, pin)| pin));
        pins.iter().for_each(|(_, pin)| self.map.guard(pin.tile, 1));
        Ok(())
    }

    /// Joins the last `count` pins of a net.
    fn grow(&mut self, number: u32, count: usize, end: u16, slice: &mut Slice, job: &Job) -> Result<()> {
        let net = &mut self.nets[number as usize];
        guard(&mut self.map, net, -1);
        net.awaited -= count as u32;
        while let Some(&ends) =
            net.expected.get(net.overtaken).filter(|[_, last]| last.x < end || net.awaited == 0)
        {
            self.map.expect(ends, net.tracks, -1);
            net.overtaken += 1;
        }
        let outcome = self.join(number, count, slice, job);
        guard(&mut self.map, &self.nets[number as usize], 1);
        outcome
    }

    /// Joins the pin nearest to the partial route, again and again.
    fn join(&mut self, number: u32, count: usize, slice: &mut Slice, job: &Job) -> Result<()> {
        let Self { map, nets, lee, tree, obeys_time_limit, .. } = self;
        let net = &mut nets[number as usize];
        let (old, new) = net.pins.split_at((net.pins.len() - count).max(1));
        tree.clear();
        tree.insert(old[0].tile, old[0].sides)?;
        insert_edges(tree, &net.edges)?;
        let mut path = Vec::new();
        for batch in new.chunks(BATCH) {
            let mut waiting = memory::collected(batch.iter().map(|&pin| (tree.distance(pin.tile), pin)))?;
            while let Some(nearest) = (0..waiting.len()).min_by_key(|&index| waiting[index]) {
                let (distance, pin) = waiting.swap_remove(nearest);
                let query = Query { map, tree, pin, distance, tracks: net.tracks };
                let mut is_joined = distance == 0;
                path.clear();
                for attempt in ATTEMPTS.into_iter().take_while(|_| !(*obeys_time_limit && job.out_of_time()))
                {
                    is_joined = is_joined || lee.search(&query, attempt, &mut path, job)?;
                }
                net.edges.try_reserve(path.len())?;
                net.edges.extend_from_slice(&path);
                let overflow = map.commit(&path, net.tracks, 1) as u64;
                slice.connections += 1;
                slice.length += path.len() as u64;
                slice.overflow += overflow;
                if overflow > 0 || !is_joined {
                    slice.failures.try_push((number, pin))?;
                }
                let known = tree.tiles().len();
                insert_edges(tree, &path)?;
                for (distance, pin) in &mut waiting {
                    *distance = tree.tiles()[known..]
                        .iter()
                        .fold(*distance, |least, tile| least.min(tile.distance(pin.tile)));
                }
            }
        }
        Ok(())
    }
}

/// Reserves or releases the tracks around the pins of a net, if it is unfinished.
fn guard(map: &mut TrackMap, net: &Partial, sign: i32) {
    if net.awaited > 0 {
        net.pins.iter().for_each(|pin| map.guard(pin.tile, sign));
    }
}

fn insert_edges(tree: &mut Tree, edges: &[Edge]) -> Result<()> {
    edges.iter().try_for_each(|edge| {
        let sides = 1 << u8::from(edge.is_vertical());
        tree.insert(edge.from(), sides).and_then(|()| tree.insert(edge.to(), sides))
    })
}
