//! Commits the routes of many nets to a grid at once, on all threads.
//!
//! The grid is cut into bands of rows. Each thread owns the usage of one band at a time, and counts the parts of
//! the routes that lie in it. Sums do not depend on their order, so neither does the result.

use std::ops::Range;

use super::graph::{GridGraph, MAX_LAYERS};
use super::link_map::LayerValues;
use super::route_arena::RouteId;
use super::tile_box::TileBox;
use super::wiring::Wiring;
use super::{Axis, Grid, Net, Segment, unshare};
use crate::error::{Error, Result};
use crate::job::Job;
use crate::memory::{self, TryPush};

/// Bands for each thread. More would even out the load better, but each band looks at the routes that cross it.
const BANDS_PER_THREAD: usize = 2;
/// A layer with a segment for so many tiles will use nearly all pages of its counters, so they are cleared before they
/// are counted in. A new page that is first read and then written faults twice, and the second fault stops all threads.
const TILES_PER_SEGMENT_IF_DENSE: usize = 128;

/// The routes of a run of nets, end to end.
#[derive(Default)]
pub(crate) struct RouteChunk {
    segments: Vec<Segment>,
    routes: Vec<ChunkEntry>,
    /// Around all of the routes.
    tiles: Option<TileBox>,
    /// By axis and layer, the segments that have a link from there.
    counts: [[u32; MAX_LAYERS]; 3],
    length: u64,
    vias: u64,
    out_of_bounds: u64,
}

struct ChunkEntry {
    net: u32,
    is_special: bool,
    segments: Range<u32>,
    tiles: TileBox,
}

impl RouteChunk {
    /// Adds the route of the net at `index`, which has none. Only a net that `is_special`, by its width or its bounds
    /// on length, is looked up in the grid. The nets lie all over memory, so that is the slowest step.
    pub fn push(&mut self, grid: &Grid, index: u32, is_special: bool, route: &[Segment]) -> Result<()> {
        let (tiles, mut length) = (TileBox::around_route(route), 0);
        for segment in route {
            segment.layers().for_each(|layer| self.counts[segment.axis as usize][usize::from(layer)] += 1);
            *(if segment.axis == Axis::Via { &mut self.vias } else { &mut length }) +=
                u64::from(segment.length);
        }
        self.length += length;
        self.out_of_bounds += u64::from(is_special && grid.nets()[index as usize].length_error(length) > 0);
        self.tiles = Some(self.tiles.map_or(tiles, |others| others.union(tiles)));
        let end = u32::try_from(self.segments.len() + route.len());
        let segments = self.segments.len() as u32
            ..end.map_err(|_| Error::too_large("routes have over 2^32 segments"))?;
        self.segments.try_reserve(route.len())?;
        self.segments.extend_from_slice(route);
        self.routes.try_push(ChunkEntry { net: index, is_special, segments, tiles })
    }

    /// Gives back the room that growing has left unused.
    pub fn finished(mut self) -> Self {
        self.segments.shrink_to_fit();
        self
    }
}

/// Some rows of the usage map, and what has been counted in them.
struct Band<'a> {
    rows: Range<u16>,
    /// By layer and axis.
    usage: Vec<[&'a mut [u64]; 3]>,
    cost: u64,
    /// By axis.
    overflow: [u64; 3],
}

impl Grid {
    /// Gives unrouted nets the routes in `chunks`. No edit may be open. An error leaves the grid half changed, so
    /// this is for a router's own copy. `pitches` is what a wire of a net that is not special takes on each layer.
    pub(crate) fn commit_chunks(
        &mut self,
        chunks: Vec<RouteChunk>,
        pitches: &[u64],
        job: &Job,
    ) -> Result<()> {
        let (graph, nets) = (&*self.graph, self.netlist.as_slice());
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        let mut to_be_written = Vec::new();
        for (axis, layer) in
            Axis::ALL.into_iter().flat_map(|axis| (0..graph.layer_count()).map(move |layer| (axis, layer)))
        {
            let count_of = |chunk: &RouteChunk| chunk.counts[axis as usize][usize::from(layer)] as usize;
            let segments: usize = chunks.iter().map(count_of).sum();
            let is_blank = matches!(wiring.usage.on_layer(layer, axis), LayerValues::Uniform(0));
            if is_blank && segments > graph.tiles() / TILES_PER_SEGMENT_IF_DENSE {
                to_be_written.try_push((layer, axis))?;
            }
            if segments > 0 {
                wiring.usage.counters_mut(layer, axis)?;
            }
        }

        let Wiring { usage, totals, .. } = wiring;
        let count = if job.threads() == 1 { 1 } else { BANDS_PER_THREAD * job.threads() };
        let mut bands = Band::cut(usage.layers_mut(), graph, count)?;
        job.each(bands.iter_mut(), |band| {
            for &(layer, axis) in &to_be_written {
                job.poll()?;
                band.usage[usize::from(layer)][axis as usize].fill(0);
            }
            band.count(&chunks, graph, (nets, pitches), job)
        })?;
        for Band { cost, overflow: [x, y, via], .. } in bands {
            totals.cost += cost;
            totals.overflow += x + y;
            totals.via_overflow += via;
        }

        wiring.index.take();
        for chunk in chunks {
            job.poll()?;
            let totals = &mut wiring.totals;
            totals.length += chunk.length;
            totals.vias += chunk.vias;
            totals.out_of_bounds += chunk.out_of_bounds;
            totals.segments += chunk.segments.len() as u64;
            totals.unrouted -= chunk.routes.len() as u64;
            let number = wiring.arena.adopt(chunk.segments)?;
            for ChunkEntry { net, segments, tiles, .. } in chunk.routes {
                wiring.routes[net as usize] = RouteId::new(number, segments.start as usize, segments.len())?;
                wiring.boxes[net as usize] = tiles;
            }
        }
        Ok(())
    }
}

impl<'a> Band<'a> {
    fn cut(layers: &'a mut [[LayerValues<u64>; 3]], graph: &GridGraph, count: usize) -> Result<Vec<Self>> {
        let height = usize::from(graph.height).div_ceil(count);
        let mut bands = memory::collected((0..graph.height).step_by(height).map(|first| Self {
            rows: first..graph.height.min(first + height as u16),
            usage: graph.layers.iter().map(|_| Default::default()).collect(),
            cost: 0,
            overflow: [0; 3],
        }))?;
        for (layer, by_axis) in layers.iter_mut().enumerate() {
            for (axis, values) in by_axis.iter_mut().enumerate() {
                let LayerValues::Dense(usage) = values else { continue };
                for (band, rows) in bands.iter_mut().zip(usage.chunks_mut(height * usize::from(graph.width)))
                {
                    band.usage[layer][axis] = rows;
                }
            }
        }
        Ok(bands)
    }

    fn count(
        &mut self,
        chunks: &[RouteChunk],
        graph: &GridGraph,
        (nets, pitches): (&[Net], &[u64]),
        job: &Job,
    ) -> Result<()> {
        let area = TileBox { low: [0, self.rows.start], high: [graph.width - 1, self.rows.end - 1] };
        for chunk in chunks.iter().filter(|chunk| chunk.tiles.is_some_and(|tiles| tiles.meets(area))) {
            job.poll()?;
            for entry in chunk.routes.iter().filter(|entry| entry.tiles.meets(area)) {
                for &segment in &chunk.segments[entry.segments.start as usize..entry.segments.end as usize] {
                    let layer = segment.from.layer;
                    let demand = match segment.axis {
                        Axis::Via => 1,
                        axis if entry.is_special => nets[entry.net as usize].demand(graph, layer, axis),
                        _ => pitches[usize::from(layer)],
                    };
                    self.count_segment(segment, demand, graph);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn count_segment(&mut self, segment: Segment, demand: u64, graph: &GridGraph) {
        let (Segment { from, axis, length }, width) = (segment, usize::from(graph.width));
        let end = from.y + if axis == Axis::Y { length } else { 1 };
        let rows = from.y.max(self.rows.start)..end.min(self.rows.end);
        if rows.is_empty() {
            return;
        }
        let (links, stride) = if axis == Axis::X { (length.into(), 1) } else { (rows.len(), width) };
        let first = usize::from(rows.start) * width + usize::from(from.x);
        let skipped = usize::from(self.rows.start) * width;
        for layer in segment.layers() {
            let (capacities, costs) =
                (graph.capacity.on_layer(layer, axis), graph.cost.on_layer(layer, axis));
            let usage = &mut *self.usage[usize::from(layer)][axis as usize];
            for tile in (0..links).map(|step| first + step * stride) {
                usage[tile - skipped] += demand;
                let excess = usage[tile - skipped].saturating_sub(capacities.at(tile).into());
                self.overflow[axis as usize] += excess.min(demand);
                self.cost += u64::from(costs.at(tile));
            }
        }
    }
}
