//! `gln_grid`: its tiles, layers and links, and its files.

use std::ffi::c_char;

use super::geometry;
use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::status::{Outcome, call};
use crate::error::{Error, Result, ensure};
use crate::grid::graph::{MAX_LAYERS, MAX_POINTS, MAX_TILES_PER_SIDE};
use crate::grid::{Axis, Grid, Layer, Region, ScoreWeights};

/// A global routing problem: tiles on layers, the nets, and whatever routes they have.
///
/// Columns, rows and layers count from 0. A point is three numbers: x, y, layer. A segment is six: its
/// two ends, which differ in one coordinate. A link is the edge or the via from a point to the next along
/// an axis.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_grid {
    id: u64,
}
handle!(gln_grid => Grid);

impl gln_grid {
    pub(super) fn change(self, action: impl FnOnce(&mut Grid) -> Result<()>) -> Outcome {
        self.write(|grid| Ok(action(grid)?))
    }

    fn change_links(
        self,
        corners: [i32; 4],
        layer: i32,
        axis: i32,
        action: impl FnOnce(&mut Grid, &Region, Axis) -> Result<()>,
    ) -> Outcome {
        self.change(|grid| action(grid, &geometry::region(grid, corners, layer)?, geometry::axis(axis)?))
    }
}

/// Makes a grid of `width` by `height` tiles with a layer for each of `directions`, lowest first:
/// GLN_HORIZONTAL, GLN_VERTICAL or GLN_BOTH_WAYS. Its edges have no capacity yet, its vias have no
/// limit, and every link costs 1. The limits are 32767 tiles a side, 32 layers and 1.5e9 points.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_grid(
    width: i32,
    height: i32,
    directions: Array<i32>,
    layer_count: usize,
    grid: Out<gln_grid>,
) -> i32 {
    call(|| {
        let slot = grid.required("grid")?;
        ensure!(width >= 0 && height >= 0, "a grid cannot have {width} × {height} tiles");
        let directions = directions.get(layer_count, MAX_LAYERS, "directions")?.iter();
        let layers = directions.map(|&code| geometry::direction(code).map(Layer::new));
        let grid = Grid::new(width as usize, height as usize, &layers.collect::<Result<Vec<_>>>()?)?;
        slot.set(gln_grid::new(grid))
    })
}

/// Reads a Labyrinth, an ISPD 2008 or a Gridlane JSON file, which may be gzip-compressed.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_grid(path: Text, grid: Out<gln_grid>) -> i32 {
    gln_load_grid_with_options(path, gln_options::DEFAULTS, grid)
}

/// As `gln_load_grid`, with the threads and the progress and log callbacks of `options`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_grid_with_options(path: Text, options: gln_options, grid: Out<gln_grid>) -> i32 {
    call(|| {
        let (slot, settings) = (grid.required("grid")?, options.settings()?);
        let (sources, job) = settings.open(&[path.path("path")?])?;
        slot.set(gln_grid::new(Grid::read_with(&sources[0], job)?))
    })
}

/// Reads the .cap and the .net file of an ISPD 2024 or 2025 problem, which may be gzip-compressed. The grid has the
/// contest's weights and rules: `gln_route` makes its statistic "score" least, and `gln_save_routing` writes the
/// contest's format. `options` gives the threads and the progress callback.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_ispd2024_grid(
    cap_path: Text,
    net_path: Text,
    options: gln_options,
    grid: Out<gln_grid>,
) -> i32 {
    call(|| {
        let (slot, settings) = (grid.required("grid")?, options.settings()?);
        let (sources, job) = settings.open(&[cap_path.path("cap_path")?, net_path.path("net_path")?])?;
        slot.set(gln_grid::new(Grid::read_ispd2024(&sources[0], &sources[1], job)?))
    })
}

/// Reads what was odd but harmless in the file that the grid came from: a line for each warning, or "".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_grid_warnings(
    grid: gln_grid,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| grid.read(|grid| buffer.fill_text(capacity, needed, &grid.warnings().join("\n"))))
}

/// Saves the whole grid, with its nets, rules and routes, as Gridlane JSON; gzip-compressed if `path` ends
/// in ".gz". `gln_load_grid` and `gridlane route` read it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_grid(grid: gln_grid, path: Text) -> i32 {
    call(|| grid.read(|grid| Ok(crate::save(path.path("path")?, |out| grid.write(out))?)))
}

/// Frees a grid. Its routings live on.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_grid(grid: gln_grid) -> i32 {
    grid.free()
}

/// Says where the tiles lie in your units, for result files: the rising boundaries of the columns
/// (width + 1 of them) and of the rows (height + 1). Without this, a tile is one unit square.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_tile_boundaries(
    grid: gln_grid,
    xs: Array<i64>,
    x_count: usize,
    ys: Array<i64>,
    y_count: usize,
) -> i32 {
    call(|| {
        let most = MAX_TILES_PER_SIDE + 1;
        let (xs, ys) = (xs.get(x_count, most, "xs")?, ys.get(y_count, most, "ys")?);
        grid.change(|grid| grid.set_tile_boundaries(xs, ys))
    })
}

/// Sets the least width of a layer's wires and the room beside each; call it before adding nets. A wire
/// takes max(net width, `width`) + `spacing` of an edge. By default that is 1, so capacities count tracks.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_layer_pitch(grid: gln_grid, layer: i32, width: u32, spacing: u32) -> i32 {
    call(|| grid.change(|grid| grid.set_pitch(geometry::layer(grid, layer)?, width, spacing)))
}

/// Sets the capacity of the links along `axis` (GLN_HORIZONTAL, GLN_VERTICAL or GLN_VIA) that start in a
/// rectangle of tiles, corners included. The rectangle is clipped to the grid:
///
/// - one link: x, y, x, y
/// - a whole layer: 0, 0, GLN_END, GLN_END
///
/// `layer` may be GLN_ALL_LAYERS, which passes over those that do not run along `axis`. A link that is
/// full may still be used, and then overflows.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_capacity(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    capacity: u32,
) -> i32 {
    call(|| {
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_capacity(region, axis, capacity)
        })
    })
}

/// Sets the capacities of the links in a window from an array, which is in the order of `gln_get_grid_usage`. Its
/// entries are not read where no link starts. The capacities are whole afterwards; to keep fractions, use
/// `gln_set_fractional_capacities`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_capacities(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    capacities: Array<u32>,
    capacity_count: usize,
) -> i32 {
    call(|| {
        let capacities = capacities.get(capacity_count, MAX_POINTS, "capacities")?;
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_capacities(region, axis, capacities)
        })
    })
}

/// As `gln_set_capacity`, for a capacity of edges that need not be whole. Overflow is counted against the whole
/// part; the congestion cost of the score sees the fraction too.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_fractional_capacity(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    capacity: f64,
) -> i32 {
    call(|| {
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_fractional_capacity(region, axis, capacity)
        })
    })
}

/// As `gln_set_capacities`, for capacities of edges that need not be whole.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_fractional_capacities(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    capacities: Array<f64>,
    capacity_count: usize,
) -> i32 {
    call(|| {
        let capacities = capacities.get(capacity_count, MAX_POINTS, "capacities")?;
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_fractional_capacities(region, axis, capacities)
        })
    })
}

/// Gives the grid a score like that of the ISPD 2024 contest: `length` for each unit of wire, as
/// `gln_set_tile_boundaries` measures it, `via` for each via, and for each edge its layer's entry of `congestion` times
/// exp(0.5 * (demand - capacity)), in tracks. Layers past the last entry have 1. Routings then have the statistic
/// "score". The option "objective" says whether that alone is made least ("score"), or overflow comes first ("cost").
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_score_weights(
    grid: gln_grid,
    length: f64,
    via: f64,
    congestion: Array<f64>,
    layer_count: usize,
) -> i32 {
    call(|| {
        let congestion = congestion.get(layer_count, MAX_LAYERS, "congestion")?.to_vec();
        grid.change(|grid| {
            let others = grid.score_weights().cloned().unwrap_or_default();
            grid.set_score_weights(Some(ScoreWeights { length, via, congestion, ..others }))
        })
    })
}

/// Sets, for each layer from the lowest, the tracks that a via takes where it goes up from that layer and its net has
/// no wire there. Half falls on each of the two edges beside it, and counts in the score. Layers past the last entry
/// have 1. The grid must have weights from `gln_set_score_weights`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_via_demands(grid: gln_grid, tracks: Array<f64>, layer_count: usize) -> i32 {
    call(|| {
        let via_demand = tracks.get(layer_count, MAX_LAYERS, "tracks")?.to_vec();
        grid.change(|grid| {
            let others = grid
                .score_weights()
                .cloned()
                .ok_or_else(|| Error::invalid("the grid has no score weights"))?;
            grid.set_score_weights(Some(ScoreWeights { via_demand, ..others }))
        })
    })
}

/// Sets the cost of links, chosen as for `gln_set_capacity`: 1 to 65535 for an edge, 0 to 65535 for a via.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_cost(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    cost: u32,
) -> i32 {
    call(|| {
        let too_dear = |_| Error::invalid(format_args!("a cost is at most {}, not {cost}", u16::MAX));
        let cost = cost.try_into().map_err(too_dear)?;
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_cost(region, axis, cost)
        })
    })
}

/// Blocks links, chosen as for `gln_set_capacity`, or frees them if `blocked` is 0. A blocked link is never
/// used; a net that is walled in stays unrouted while the others are routed.
#[unsafe(no_mangle)]
pub extern "C" fn gln_set_blocked(
    grid: gln_grid,
    x0: i32,
    y0: i32,
    x1: i32,
    y1: i32,
    layer: i32,
    axis: i32,
    blocked: i32,
) -> i32 {
    call(|| {
        grid.change_links([x0, y0, x1, y1], layer, axis, |grid, region, axis| {
            grid.set_blocked(region, axis, blocked != 0)
        })
    })
}
