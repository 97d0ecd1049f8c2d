//! Builds and improves the shape of one net's tree, a few terminals at a time.
//!
//! A net of no more terminals than the kernel joins at once gets the cheapest tree on the kernel's lattice. A larger
//! one is built in groups along its minimum spanning tree, and is improved by erasing a cluster of neighbouring paths
//! and joining their ends anew, Steiner points and access points included. Either way the time is linear in the
//! size of the tree. Nothing here changes the congestion map, so any number of threads may share it.

mod bitmap;
mod cluster;
mod meander;
mod overlay;
mod spanning;
mod subgrid;

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use wide::i16x8;

use super::cost::{BLOCKED, STEP};
use super::kernel::{LinkCosts, MAX_TERMINALS, Search, Searcher, for_each_vector, sum_of};
use super::plane::{AccessPoint, Edge, Extent, Run, Tile, bounding_box, terminals};
use super::tree::{Node, Tree};
use crate::error::Result;
use crate::grid::Axis;
use crate::grid::tile_box::TileBox;
use crate::job::Job;
use crate::memory::TryPush;
use bitmap::WireBitmap;
use cluster::{Cluster, Eraser};
use meander::Meanderer;
use overlay::Overlay;
use spanning::{Group, Grouper};
use subgrid::Subgrid;

/// A net's subgrid reaches this many tiles past its search windows, so that a small lattice can fill its vectors.
const SUBGRID_PADDING: u16 = 4;
/// A large net polls the job after this many searches.
const SEARCHES_PER_POLL: usize = 32;

/// The costs that a net sees, with the means to discount its own wires.
pub(super) trait NetCosts: LinkCosts {
    /// As `eight_from`, for links on which the net has a wire on `layer`, as if that were ripped up.
    fn eight_ripped_up(&self, axis: Axis, line: u16, position: u16, layer: u8) -> i16x8;

    /// What the cheapest edge of typical length costs now.
    fn least_edge_cost(&self) -> i16;
}

/// What is to be joined.
pub(super) struct Problem<'a, 'j, C> {
    pub costs: &'a C,
    pub extent: Extent,
    pub points: &'a [AccessPoint],
    pub terminal_count: usize,
    pub lengths: RangeInclusive<u32>,
    pub search: Search,
    pub job: &'a Job<'j>,
}

/// The access points of the terminals of one search.
type Terminals = SmallVec<[AccessPoint; 2 * MAX_TERMINALS]>;

/// The scratch space of one thread.
#[derive(Default)]
pub(super) struct Rewirer {
    bitmap: WireBitmap,
    overlay: Overlay,
    searcher: Searcher,
    grouper: Grouper,
    groups: Vec<Group>,
    cluster: Cluster,
    /// For each terminal, the access point in use.
    chosen: Vec<AccessPoint>,
    /// Whether each terminal is in the bitmap, while a first tree is built.
    is_placed: Vec<bool>,
    /// The tiles of the terminals that several groups share.
    junctions: Vec<Tile>,
    /// Where each terminal's access points begin, and where the last one's end.
    starts: Vec<u32>,
    /// The terminals that have other access points, by the tile of the one in use.
    movable: FxHashMap<Tile, u32>,
    runs: Vec<Run>,
}

impl Rewirer {
    pub fn seed(&mut self, seed: u64) {
        self.searcher.random.seed(seed);
    }

    /// The tree that the last successful call has made.
    pub fn tree(&self) -> Tree<'_> {
        Tree(&self.bitmap.nodes)
    }

    /// Makes a first tree, and returns whether it found one. Only if blocked links are in the way does it ask
    /// `can_be_joined` whether a wider search is worth while.
    pub fn build<C: NetCosts>(
        &mut self,
        problem: &Problem<C>,
        refines_junctions: bool,
        can_be_joined: impl FnOnce() -> Result<bool>,
    ) -> Result<bool> {
        self.begin(problem, TileBox::EMPTY)?;
        if !self.join_groups(problem, false)? {
            if !can_be_joined()? {
                return Ok(false);
            }
            self.begin(problem, problem.extent.bounds())?;
            if !self.join_groups(problem, true)? {
                return Ok(false);
            }
        }
        if refines_junctions && !self.junctions.is_empty() {
            self.refine_junctions(problem)?;
        }
        self.finish(problem)
    }

    /// Makes a tree of another method's wires, less their loops and dead ends. Returns whether they reach every pin.
    pub fn adopt<C: LinkCosts>(&mut self, problem: &Problem<C>, edges: &[Edge]) -> Result<bool> {
        self.begin(problem, bounding_box(edges.iter().flat_map(|edge| [edge.from(), edge.to()])))?;
        let runs = edges.iter().copied().map(Run::of_edge);
        let open = runs.clone().filter(|&run| problem.costs.cost_of(run) < BLOCKED.into());
        open.for_each(|run| self.bitmap.draw(run, false));
        self.choose_points_on_wires(problem)?;
        let is_joined = self.bitmap.take_tree(&self.chosen)?;
        runs.for_each(|run| self.bitmap.wipe_run(run));
        Ok(is_joined && self.lengthen(problem)?)
    }

    /// Looks for a cheaper tree than `old`, which the congestion map counts, and returns whether it found one.
    ///
    /// Of a large tree it searches again around the nodes that pass `is_suspect`. With `accepts_ties`, a tree as
    /// cheap as the old one will do, so that later searches start elsewhere.
    pub fn improve<C: NetCosts>(
        &mut self,
        problem: &Problem<C>,
        old: Tree,
        is_suspect: impl Fn(Node) -> bool,
        accepts_ties: bool,
    ) -> Result<bool> {
        // The lattice charges a little for what is free, so a tree that seems slightly more expensive may be a tie.
        let leeway = if accepts_ties { i64::from(STEP) * 3 / 4 } else { 0 };
        let is_small = problem.terminal_count <= problem.search.terminals;
        if is_cheaper_than_any_detour(problem, old) {
            return Ok(false);
        }
        // Step 1: enter the old tree in the overlay, so that the net does not pay for its own demand. A large tree is
        // also claimed, since all but the erased paths will stay.
        self.begin(problem, old.bounding_box())?;
        self.searcher.least_edge_cost = problem.costs.least_edge_cost();
        for (run, Node { layer, .. }) in old.wires() {
            self.overlay
                .own(run, !is_small, |at| problem.costs.eight_ripped_up(run.axis, run.line, at, layer))?;
        }
        let uniform_via = problem.costs.uniform_via();
        for &Node { tile, layer, .. } in
            old.0.iter().filter(|node| node.is_turn && !(is_small && uniform_via.is_some()))
        {
            let ripped_up = || problem.costs.eight_ripped_up(Axis::Via, tile.y, tile.x, layer).as_array()[0];
            self.overlay.own_via(tile, !is_small, uniform_via.unwrap_or_else(ripped_up))?;
        }
        // Step 2: search a small tree as a whole, and a large one cluster by cluster.
        let has_changed = match is_small {
            true => self.rewire_whole(problem, old, leeway)?,
            false => self.rewire_in_parts(problem, old, is_suspect, leeway)?,
        };
        Ok(has_changed && self.finish(problem)?)
    }

    /// Moves the scratch space to a subgrid around the net's terminals and `tiles`.
    #[inline]
    fn begin<C>(&mut self, problem: &Problem<C>, tiles: TileBox) -> Result<()> {
        let tiles = bounding_box(problem.points.iter().map(|point| point.tile)).union(tiles);
        let room_to_meander = problem.lengths.start().div_ceil(2).min(meander::MAX_DEPTH) as u16;
        let margin = problem.search.margin.max(room_to_meander) + SUBGRID_PADDING;
        self.searcher.bounds = tiles.grown(margin).intersection(problem.extent.bounds());
        let subgrid = Subgrid::new(self.searcher.bounds);
        self.bitmap.move_to(subgrid)?;
        self.overlay.move_to(subgrid)?;

        self.chosen.clear();
        self.starts.clear();
        self.chosen.try_reserve(problem.terminal_count)?;
        self.starts.try_reserve(problem.terminal_count + 1)?;
        for (start, &point) in (0..).zip(problem.points).filter(|(_, point)| !point.is_alternative) {
            self.chosen.push(point);
            self.starts.push(start);
        }
        self.starts.push(problem.points.len() as u32);
        Ok(())
    }

    #[inline]
    fn points_of<'a>(&self, terminal: u32, points: &'a [AccessPoint]) -> &'a [AccessPoint] {
        &points[self.starts[terminal as usize] as usize..self.starts[terminal as usize + 1] as usize]
    }

    /// Adds all of a terminal's access points to those of a search.
    #[inline]
    fn add_terminal(&self, terminal: u32, points: &[AccessPoint], to_join: &mut Terminals) {
        let with_wires = |&point: &AccessPoint| AccessPoint {
            sides: point.sides | self.bitmap.cell(point.tile).sides(),
            ..point
        };
        to_join.extend(self.points_of(terminal, points).iter().map(with_wires));
    }

    /// Adds a tile that is in the bitmap to those of a search.
    #[inline]
    fn add_tile(&self, tile: Tile, to_join: &mut Terminals) {
        to_join.push(AccessPoint { tile, sides: self.bitmap.cell(tile).sides(), ..AccessPoint::default() });
    }

    /// Puts a terminal in the bitmap at its access point in `tile`.
    #[inline]
    fn place(&mut self, terminal: u32, tile: Tile, points: &[AccessPoint]) {
        let points = self.points_of(terminal, points);
        self.chosen[terminal as usize] =
            *points.iter().find(|point| point.tile == tile).unwrap_or(&points[0]);
        self.bitmap.put_pin(self.chosen[terminal as usize]);
    }

    /// Draws a tree in the bitmap, group by group. If it fails, it leaves the bitmap blank.
    fn join_groups<C: LinkCosts>(&mut self, problem: &Problem<C>, may_go_far: bool) -> Result<bool> {
        let &Problem { costs, points, search, job, .. } = problem;
        self.junctions.clear();
        if problem.terminal_count == 1 {
            self.bitmap.put_pin(points[0]);
            return Ok(true);
        }
        self.grouper.split(&self.chosen, search.terminals, &mut self.groups, job)?;
        self.runs.clear();
        self.is_placed.clear();
        self.is_placed.try_reserve(problem.terminal_count)?;
        self.is_placed.resize(problem.terminal_count, false);
        let mut to_join = Terminals::new();
        for index in 0..self.groups.len() {
            if index % SEARCHES_PER_POLL == SEARCHES_PER_POLL - 1 {
                job.poll()?;
            }
            let group = std::mem::take(&mut self.groups[index]);
            to_join.clear();
            for &terminal in &group {
                match self.is_placed[terminal as usize] {
                    true => self.add_tile(self.chosen[terminal as usize].tile, &mut to_join),
                    false => self.add_terminal(terminal, points, &mut to_join),
                }
            }
            let overlaid = self.overlay.over(costs);
            let is_joined = match index {
                0 => self.searcher.join(costs, &to_join, search)?,
                _ => self.searcher.join(&overlaid, &to_join, search)?,
            };
            if !(is_joined || may_go_far && self.searcher.join_from_afar(&overlaid, &to_join, job)?) {
                self.runs.iter().for_each(|&run| self.bitmap.wipe_run(run));
                self.chosen.iter().for_each(|pin| self.bitmap.wipe(pin.tile));
                return Ok(false);
            }
            for (place, &terminal) in group.iter().enumerate() {
                match std::mem::replace(&mut self.is_placed[terminal as usize], true) {
                    true => self.junctions.try_push(self.chosen[terminal as usize].tile)?,
                    false => self.place(terminal, self.searcher.reached()[place], points),
                }
            }
            self.draw_found(false);
            if index + 1 < self.groups.len() {
                self.claim_found()?;
                self.runs.try_reserve(self.searcher.found.len())?;
                self.runs.extend_from_slice(&self.searcher.found);
            }
        }
        Ok(true)
    }

    /// Searches again around the junctions of the groups that have just been joined. Each group's own tree is the
    /// cheapest, so these are the places where the whole can gain.
    fn refine_junctions<C: NetCosts>(&mut self, problem: &Problem<C>) -> Result<()> {
        self.claim_found()?;
        self.searcher.least_edge_cost = problem.costs.least_edge_cost();
        self.movable.clear();
        for index in 0..self.junctions.len() {
            if is_time_to_stop(index, problem.job)? {
                break;
            }
            if let Some(seed) = self.bitmap.unmarked_edge_at(self.junctions[index]) {
                self.rewire_around(problem, seed, 0)?;
            }
        }
        Ok(())
    }

    /// Joins all terminals at once. If that gives a cheaper tree, it is left in the bitmap.
    fn rewire_whole<C: LinkCosts>(&mut self, problem: &Problem<C>, old: Tree, leeway: i64) -> Result<bool> {
        if problem.terminal_count == 1 {
            return Ok(false);
        }
        let (costs, mut limit) = (self.overlay.over(problem.costs), leeway);
        old.for_each_run(|run| limit += costs.cost_of(run));
        let bends = &mut self.cluster.bends;
        bends.clear();
        bends.try_reserve(old.0.len())?;
        bends.extend(old.0.iter().map(|node| node.tile));
        let is_better =
            self.searcher.join_for_less(&costs, (problem.points, bends), limit, problem.search)?;
        if is_better {
            for terminal in 0..problem.terminal_count {
                self.place(terminal as u32, self.searcher.reached()[terminal], problem.points);
            }
            self.draw_found(false);
        }
        Ok(is_better)
    }

    /// As `rewire_whole`, for a tree that is too large for one search. Wires are marked as they are searched.
    fn rewire_in_parts<C: NetCosts>(
        &mut self,
        problem: &Problem<C>,
        old: Tree,
        is_suspect: impl Fn(Node) -> bool,
        leeway: i64,
    ) -> Result<bool> {
        let (Tree(nodes), mut has_changed) = (old, false);
        if nodes.len() == 1 {
            return Ok(false);
        }
        old.wires().for_each(|(run, _)| self.bitmap.draw(run, false));
        self.choose_points_on_wires(problem)?;
        let start = self.searcher.random.usize(1..nodes.len());
        for (count, &node) in nodes[start..].iter().chain(&nodes[1..start]).enumerate() {
            if is_time_to_stop(count, problem.job)? {
                break;
            }
            let seed = old.run_to(node).first();
            if self.bitmap.has_unmarked(seed) && is_suspect(node) {
                has_changed |= self.rewire_around(problem, seed, leeway)?;
            }
        }
        if !has_changed {
            old.wires().for_each(|(run, _)| self.bitmap.wipe_run(run));
        }
        Ok(has_changed)
    }

    /// Puts each terminal in the bitmap where the wires reach it, by preference where one would otherwise end.
    fn choose_points_on_wires<C>(&mut self, problem: &Problem<C>) -> Result<()> {
        self.movable.clear();
        if problem.points.len() == problem.terminal_count {
            self.bitmap.put_pins(problem.points);
            return Ok(());
        }
        terminals(problem.points)
            .filter(|points| points.len() == 1)
            .for_each(|points| self.bitmap.put_pin(points[0]));
        self.movable.try_reserve(problem.terminal_count)?;
        for (terminal, points) in (0..).zip(terminals(problem.points)).filter(|(_, points)| points.len() > 1)
        {
            let tile_where = |test: fn(bitmap::Cell) -> bool| {
                points.iter().map(|point| point.tile).find(|&tile| test(self.bitmap.cell(tile)))
            };
            let tile = tile_where(|cell| cell.is_dead_end()).or_else(|| tile_where(|cell| !cell.is_empty()));
            self.place(terminal, tile.unwrap_or(points[0].tile), problem.points);
            self.movable.insert(self.chosen[terminal as usize].tile, terminal);
        }
        Ok(())
    }

    /// Erases the paths around `seed` and joins their ends anew. Returns whether that changed anything.
    fn rewire_around<C: NetCosts>(&mut self, problem: &Problem<C>, seed: Edge, leeway: i64) -> Result<bool> {
        let (&Problem { costs, points, search, .. }, choice) = (problem, self.searcher.random.u32(..));
        // Step 1: erase a cluster of paths. The rest of the tree stays claimed, and so costs nothing.
        let Self { cluster, bitmap, overlay, .. } = self;
        Eraser { cluster, bitmap, overlay, costs, choice }.erase_around(seed, search.terminals)?;
        if self.cluster.ends.len() < 2 {
            return Ok(true);
        }

        // Step 2: list the loose ends. A terminal whose wires have all been erased may move to another access point.
        let (mut to_join, mut freed) = (Terminals::new(), SmallVec::<[(usize, u32); MAX_TERMINALS]>::new());
        for (place, &end) in self.cluster.ends.iter().enumerate() {
            let may_move = !self.movable.is_empty() && self.bitmap.cell(end).is_lone_pin();
            match may_move.then(|| self.movable.get(&end)).flatten() {
                Some(&terminal) => {
                    self.add_terminal(terminal, points, &mut to_join);
                    freed.push((place, terminal));
                }
                None => self.add_tile(end, &mut to_join),
            }
        }
        let (limit, old_way) = (self.cluster.cost + leeway, (&to_join[..], &self.cluster.bends[..]));
        // Step 3: search for a cheaper way to join them. Paths that are no longer than their box and turn at most once
        // are seldom worth a search.
        let span = bounding_box(self.cluster.ends.iter().copied()).half_perimeter();
        let plain = i64::from(costs.least_edge_cost()) * i64::from(span)
            + i64::from(costs.uniform_via().unwrap_or(0));
        let is_better = (limit > plain || leeway > 0 || !freed.is_empty())
            && self.searcher.join_for_less(&self.overlay.over(costs), old_way, limit, search)?;
        if is_better {
            for &(place, _) in &freed {
                self.bitmap.wipe(self.cluster.ends[place]);
                self.movable.remove(&self.cluster.ends[place]);
            }
            for (place, terminal) in freed {
                self.place(terminal, self.searcher.reached()[place], points);
                self.movable.insert(self.searcher.reached()[place], terminal);
            }
        } else {
            std::mem::swap(&mut self.searcher.found, &mut self.cluster.runs);
        }
        // Step 4: draw the new paths, or the old ones again, and mark them as searched.
        self.draw_found(true);
        self.claim_found()?;
        Ok(is_better)
    }

    #[inline]
    fn draw_found(&mut self, is_marked: bool) {
        self.searcher.found.iter().for_each(|&run| self.bitmap.draw(run, is_marked));
    }

    /// Claims the runs that were found and have been drawn, with the vias at their ends.
    #[inline]
    fn claim_found(&mut self) -> Result<()> {
        for &run in &self.searcher.found {
            self.overlay.claim(run)?;
            let mut turns = run.ends().into_iter().filter(|&end| self.bitmap.cell(end).is_turn());
            turns.try_for_each(|end| self.overlay.claim_via(end))?;
        }
        Ok(())
    }

    /// Reads the tree off the bitmap.
    #[inline]
    fn finish<C: LinkCosts>(&mut self, problem: &Problem<C>) -> Result<bool> {
        Ok(self.bitmap.take_tree(&self.chosen)? && self.lengthen(problem)?)
    }

    /// Brings the tree that has been read up to the net's least length, as far as it can.
    #[inline]
    fn lengthen<C: LinkCosts>(&mut self, problem: &Problem<C>) -> Result<bool> {
        if *problem.lengths.start() == 0 || self.tree().length() >= *problem.lengths.start() {
            return Ok(true);
        }
        let Self { bitmap, overlay, searcher: Searcher { bounds, random, .. }, runs, chosen, .. } = self;
        runs.clear();
        Tree(&bitmap.nodes).wires().try_for_each(|(run, _)| runs.try_push(run))?;
        runs.iter().for_each(|&run| bitmap.draw(run, false));
        bitmap.put_pins(chosen);
        overlay.release_all();
        let costs = &overlay.over(problem.costs);
        Meanderer { bitmap, costs, bounds: *bounds, runs, random }.lengthen(&problem.lengths, problem.job)?;
        bitmap.take_tree(chosen)
    }
}

/// Polls the job now and then in a large net's searches, and tells whether its time is up.
#[inline]
fn is_time_to_stop(searches: usize, job: &Job) -> Result<bool> {
    Ok(searches % SEARCHES_PER_POLL == SEARCHES_PER_POLL - 1 && job.poll().map(|()| job.out_of_time())?)
}

/// Whether a tree is one straight wire between two pins, and costs no more than the shortest detour would on an empty
/// grid. Many nets are such, and early in a negotiation few of them can gain by moving.
#[inline]
fn is_cheaper_than_any_detour<C: NetCosts>(&Problem { costs, points, .. }: &Problem<C>, tree: Tree) -> bool {
    let ([_, _], &[_, end], Some(via)) = (points, tree.0, costs.uniform_via()) else { return false };
    let (run, mut cost) = (tree.run_to(end), 0);
    for_each_vector(run.start.into()..usize::from(run.start + run.length), |position, mask| {
        cost += sum_of(costs.eight_ripped_up(run.axis, run.line, position as u16, end.layer) & mask);
    });
    // A detour turns twice, and meets its pins from the other direction.
    let (along, across) = if run.is_vertical() { (2, 1) } else { (1, 2) };
    let at_pin = |point: &AccessPoint| i64::from(point.sides == along) - i64::from(point.sides == across);
    let more_turns = 2 + points.iter().map(at_pin).sum::<i64>();
    cost <= i64::from(costs.least_edge_cost()) * (i64::from(run.length) + 2) + i64::from(via) * more_turns
}
