//! The congestion map: the grid, with the board's copper, the wires so far and the history costs on it.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, SQRT_2};

use super::grid::{Cell, FULL, Grid, History, StepCounts, blocked_steps};
use super::sizes::Sizes;
use super::stencil::{CROWDING_REACH, Stencils, crowding};
use super::wire::Wire;
use crate::error::Result;
use crate::geometry::{Bounds, Capsule};
use crate::job::Job;
use crate::pcb::board::{AreaKind, Board, Track};
use crate::pcb::lattice::{Lattice, ROUNDING};
use crate::pcb::obstacles::{self, Kind, Obstacle};

/// An upper estimate of the bytes for each node: its cell, and its share of the via sites and of the queue.
const BYTES_PER_NODE: usize = size_of::<Cell>() + 16;

/// The steps that some copper blocks, by node.
pub(super) type Blockage = Vec<(usize, StepCounts)>;

pub(super) struct Map<'a> {
    /// The board's layer for each of the grid's.
    pub layers: &'a [usize],
    pub grid: Grid,
    pub sizes: Sizes,
    pub stencils: Stencils,
    pub obstacles: Vec<Obstacle>,
    /// The nodes and the via sites that have a history cost.
    with_history: [Vec<usize>; 2],
}

impl<'a> Map<'a> {
    pub fn new(
        board: &Board,
        layers: &'a [usize],
        sizes: Sizes,
        lattice: Lattice,
        job: &Job,
    ) -> Result<Self> {
        job.require_memory(
            BYTES_PER_NODE * lattice.area() * layers.len() + 2 * board.footprint(),
            "routing the board",
        )?;
        let bounds = Bounds::of([0, lattice.area() - 1].map(|site| lattice.point(site)));
        let mut obstacles = obstacles::list(board, &board.tracks);
        obstacles.retain(|obstacle| {
            let reach = sizes.via_reach(obstacle.spacing(sizes.clearance), true) + sizes.widths[FULL];
            obstacle.capsule.bounds().grown(reach).meets(&bounds)
        });
        let (grid, stencils) = (Grid::new(lattice, layers.len())?, Stencils::default());
        let mut map = Self { layers, grid, sizes, stencils, obstacles, with_history: Default::default() };
        map.add_board(board, job)?;
        Ok(map)
    }

    fn add_board(&mut self, board: &Board, job: &Job) -> Result<()> {
        let lattice = self.grid.lattice;
        for index in 0..self.obstacles.len() {
            job.poll()?;
            let obstacle = self.obstacles[index];
            self.block(&obstacle);
            let around = obstacle.capsule.grown(CROWDING_REACH * self.sizes.pitch());
            for (cells, &layer) in self.grid.cells.chunks_exact_mut(lattice.area()).zip(self.layers) {
                if obstacle.kind != Kind::Hole && obstacle.bars_tracks_on(layer) {
                    lattice.sites_in(around).for_each(|(site, _, distance)| {
                        let own = crowding(distance - obstacle.capsule.radius, &self.sizes);
                        cells[site].crowding = cells[site].crowding.max(own);
                    });
                }
            }
        }
        // A via, unlike a track, can land inside a polygon without crossing its edge.
        let areas =
            board.areas.iter().filter(|area| !matches!(area.kind, AreaKind::KeepOut { vias: false, .. }));
        for shape in board.pads.iter().flat_map(|pad| &pad.shapes).chain(areas.map(|area| &area.shape)) {
            job.poll()?;
            lattice.sites_inside(shape).for_each(|site| self.grid.via_sites[site].is_blocked = true);
        }
        // A track can begin inside a keep-out too, at a pad or at a via that the keep-out allows.
        for area in
            board.areas.iter().filter(|area| matches!(area.kind, AreaKind::KeepOut { tracks: true, .. }))
        {
            job.poll()?;
            let layers = self.grid.cells.chunks_exact_mut(lattice.area()).zip(self.layers);
            for (cells, _) in layers.filter(|&(_, &layer)| area.layers.contains(layer)) {
                lattice
                    .sites_inside(&area.shape)
                    .for_each(|site| cells[site].fixed.add(StepCounts::BLOCKED, 1));
            }
        }
        Ok(())
    }

    /// Bars tracks and vias from an obstacle for good.
    pub fn block(&mut self, obstacle: &Obstacle) {
        self.add_blockage(&self.blockage(obstacle), 1);
        if !matches!(obstacle.kind, Kind::KeepOut { vias: false, .. }) {
            let reach =
                self.sizes.via_reach(obstacle.spacing(self.sizes.clearance), obstacle.kind == Kind::Hole);
            let sites = self.grid.sites_in(obstacle.capsule.grown(reach));
            sites.for_each(|(site, ..)| self.grid.via_sites[site].is_blocked = true);
        }
    }

    pub fn blockage(&self, obstacle: &Obstacle) -> Blockage {
        let (grid, widths) = (&self.grid, self.sizes.widths);
        let zone = obstacle.capsule.grown(obstacle.spacing(self.sizes.clearance));
        let layers: Vec<_> =
            (0..self.layers.len()).filter(|&layer| obstacle.bars_tracks_on(self.layers[layer])).collect();
        let sites = grid
            .sites_in(zone.grown(widths[FULL] / 2.0 + SQRT_2 * grid.step))
            .take_while(|_| !layers.is_empty());
        let mut blockage = Vec::new();
        sites.for_each(|(site, point, distance)| {
            let steps = blocked_steps(zone, point, distance, grid.step, widths);
            blockage.extend(layers.iter().map(|layer| (layer * grid.area() + site, steps)));
        });
        blockage
    }

    /// Adds a blockage (1), or takes it off while its own net is routed (-1).
    pub fn add_blockage(&mut self, blockage: &Blockage, count: i8) {
        blockage.iter().for_each(|&(node, steps)| self.grid.cells[node].fixed.add(steps, count));
    }

    /// Commits a wire (1) or rips it up (-1).
    pub fn add_wire(&mut self, wire: &Wire, count: i8) {
        wire.stencils
            .iter()
            .for_each(|(node, stencil)| stencil.apply(&mut self.grid, *node, count, wire.demand));
    }

    /// Multiplies every history cost by `decay`, and then adds to those of `nodes` and of the via sites `sites`. Of
    /// several amounts for one of them, the greatest counts.
    pub fn raise_history(&mut self, nodes: Vec<(usize, History)>, sites: Vec<(usize, History)>, decay: f32) {
        fn raise<T>(
            items: &mut [T],
            history: fn(&mut T) -> &mut History,
            raised: &mut Vec<usize>,
            mut new: Vec<(usize, History)>,
            decay: f32,
        ) {
            raised.retain(|&item| {
                let history = history(&mut items[item]);
                *history = History::new(history.cost() * decay);
                *history != History::default()
            });
            new.sort_unstable_by(|a, b| b.cmp(a));
            new.dedup_by_key(|entry| entry.0);
            for (item, amount) in new.into_iter().filter(|entry| entry.1 != History::default()) {
                let history = history(&mut items[item]);
                raised.extend((*history == History::default()).then_some(item));
                *history = History::new(history.cost() + amount.cost());
            }
        }
        let [raised_nodes, raised_sites] = &mut self.with_history;
        raise(&mut self.grid.cells, |cell| &mut cell.history, raised_nodes, nodes, decay);
        raise(&mut self.grid.via_sites, |site| &mut site.history, raised_sites, sites, decay);
    }

    /// Marks the nodes at `pitch` from `tracks` as coupled, and returns them.
    pub fn mark_coupled(&mut self, tracks: &[Track], pitch: f64) -> Vec<usize> {
        let (lattice, mut marked) = (self.grid.lattice, Vec::new());
        for track in tracks {
            let Some(layer) = self.grid_layer(track.layer) else { continue };
            let (segment, along) = (track.segment, track.segment.direction());
            let axis = (along.y.atan2(along.x) / FRAC_PI_4).round().rem_euclid(4.0) as usize;
            // Exactly one grid line lies in this band, the nearest to the pitch that keeps the clearance.
            let spacing = lattice.step * if axis % 2 == 1 { FRAC_1_SQRT_2 } else { 1.0 };
            let nearest = (pitch - spacing / 2.0).max(self.sizes.pitch() - ROUNDING);
            // On the outside of a bend the band must reach past the track's ends.
            let beyond = along * (nearest / 2.0);
            for side in [1.0, -1.0] {
                let aside = along.normal() * (side * (nearest + spacing / 2.0));
                let band = Capsule {
                    a: segment.a + aside - beyond,
                    b: segment.b + aside + beyond,
                    radius: spacing / 2.0 + ROUNDING,
                };
                for node in lattice.sites_in(band).map(|(site, ..)| layer * lattice.area() + site) {
                    self.grid.cells[node].coupled |= 1 << axis;
                    marked.push(node);
                }
            }
        }
        marked
    }

    pub fn grid_layer(&self, layer: usize) -> Option<usize> {
        self.layers.iter().position(|&own| own == layer)
    }
}
