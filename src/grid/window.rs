//! The links of one axis in a box of tiles, read and written as an array.

use std::iter::repeat_n;
use std::ops::{Range, RangeInclusive};

use super::graph::GridGraph;
use super::journal::Step;
use super::link_map::{LinkMap, Patch};
use super::wiring::{Change, Wiring};
use super::{Axis, Grid, Link, Point, Region, Segment, checked_split, unshare};
use crate::error::{Result, ensure};
use crate::memory;

/// A region, clipped to the grid's tiles. Its array has an entry for each of its points, layer by layer and row by
/// row, so that it has the same shape for every axis. No link starts at the grid's far edge.
pub(crate) struct Window {
    x: Range<u16>,
    y: Range<u16>,
    layers: Range<u8>,
    /// The links that do start in it.
    patch: Patch,
}

impl Window {
    pub fn new(graph: &GridGraph, region: &Region, axis: Axis) -> Result<Self> {
        let patch = graph.patch(region, axis)?;
        let clip = |range: &RangeInclusive<i32>, tiles: u16| {
            let at = |value: i32| value.clamp(0, tiles.into()) as u16;
            at(*range.start())..at(range.end().saturating_add(1))
        };
        let layers = *region.layers.start()..region.layers.end().saturating_add(1).min(graph.layer_count());
        Ok(Self { x: clip(&region.x, graph.width), y: clip(&region.y, graph.height), layers, patch })
    }

    pub fn len(&self) -> usize {
        self.x.len() * self.y.len() * self.layers.len()
    }

    /// The array of a map's values, with the default where no link starts.
    pub fn values<'a, T: Copy + Default + PartialEq>(
        &'a self,
        map: &'a LinkMap<T>,
    ) -> impl Iterator<Item = T> {
        self.rows().flat_map(move |(y, layer)| {
            let Patch { axis, x: columns, .. } = &self.patch;
            let has_links = self.patch.y.contains(&y) && self.patch.layers.contains(&layer);
            let links = if has_links { columns.len() } else { 0 };
            let first = map.tile_of(Link { from: Point { x: columns.start, y, layer }, axis: *axis });
            let values = map.on_layer(layer, *axis);
            (first..first + links)
                .map(|tile| values.at(tile))
                .chain(repeat_n(T::default(), self.x.len() - links))
        })
    }

    fn rows(&self) -> impl Iterator<Item = (u16, u8)> {
        self.layers.clone().flat_map(|layer| self.y.clone().map(move |y| (y, layer)))
    }

    /// The link of each entry, if one starts there.
    fn entries(&self) -> impl Iterator<Item = Option<Link>> {
        let points = self.rows().flat_map(|(y, layer)| self.x.clone().map(move |x| Point { x, y, layer }));
        points
            .map(|from| Some(Link { from, axis: self.patch.axis }).filter(|&link| self.patch.contains(link)))
    }
}

/// Windows.
impl Grid {
    /// Sets the capacities of the links of `axis` that start in `region`, from an array with an entry for each of its
    /// points within the grid: layer by layer, and row by row. Entries at which no link starts are not read. Layers
    /// that do not run that way are treated as by [`set_capacity`](Self::set_capacity). The capacities are whole
    /// afterwards.
    pub fn set_capacities(&mut self, region: &Region, axis: Axis, capacities: &[u32]) -> Result<()> {
        self.set_split_capacities(region, axis, capacities, |capacity| Ok((capacity, 0)))
    }

    /// As [`set_capacities`](Self::set_capacities), for [capacities that need not be
    /// whole](Self::set_fractional_capacity).
    pub fn set_fractional_capacities(
        &mut self,
        region: &Region,
        axis: Axis,
        capacities: &[f64],
    ) -> Result<()> {
        self.set_split_capacities(region, axis, capacities, |capacity| checked_split(capacity, axis))
    }

    /// `split` checks a capacity, and gives its whole part and its fraction.
    fn set_split_capacities<T: Copy>(
        &mut self,
        region: &Region,
        axis: Axis,
        capacities: &[T],
        split: impl Fn(T) -> Result<(u32, u16)>,
    ) -> Result<()> {
        let window = Window::new(&self.graph, region, axis)?;
        let Window { x, y, patch, .. } = &window;
        ensure!(
            capacities.len() == window.len(),
            "{} × {} tiles on {} layers need {} capacities, not {}",
            x.len(),
            y.len(),
            window.layers.len(),
            window.len(),
            capacities.len()
        );
        let given =
            || window.entries().zip(capacities).filter_map(|(link, &capacity)| Some((link?, capacity)));
        let (mut is_zero, mut has_fractions) = (true, !self.graph.fraction.is_uniformly(axis, 0));
        for (_, capacity) in given() {
            let (whole, fraction) = split(capacity)?;
            is_zero &= (whole, fraction) == (0, 0);
            has_fractions |= fraction != 0;
        }
        let layers = self.layers_to_set(patch, || is_zero)?;

        let graph = unshare(&mut self.graph, GridGraph::bytes)?;
        let wiring = unshare(&mut self.wiring, Wiring::bytes)?;
        self.journal.record(|| graph.capacity.save(patch).map(Step::Capacity))?;
        layers.iter().try_for_each(|&layer| graph.capacity.dense_mut(layer, axis).map(drop))?;
        if has_fractions {
            self.journal.record(|| graph.fraction.save(patch).map(Step::Fraction))?;
            layers.iter().try_for_each(|&layer| graph.fraction.dense_mut(layer, axis).map(drop))?;
        }
        // Nothing is allocated from here on, so the change cannot stop halfway.
        wiring.count_overflow(graph, patch, Change::RipUp);
        for (link, capacity) in given().filter(|(link, _)| layers.contains(&link.from.layer)) {
            let (tile, (whole, fraction)) = (graph.capacity.tile_of(link), split(capacity)?);
            graph.capacity.dense_mut(link.from.layer, axis)?[tile] = whole;
            if has_fractions {
                graph.fraction.dense_mut(link.from.layer, axis)?[tile] = fraction;
            }
        }
        wiring.count_overflow(graph, patch, Change::Commit);
        Ok(())
    }

    /// The nets whose routes or pre-wires use a link of `axis` that starts in `region`, as rising indices into
    /// [`nets`](Self::nets). The first call builds a spatial index, and later ones look only at nets nearby.
    pub fn nets_on(&self, region: &Region, axis: Axis) -> Result<Vec<usize>> {
        let patch = self.graph.patch(region, axis)?;
        let uses = |segments: &[Segment]| segments.iter().any(|&segment| enters(segment, &patch));
        let routed = self
            .routes_of(self.nets_near(patch.tiles()))
            .filter(|(_, route)| uses(route))
            .map(|(net, _)| net);
        let prewired = self.netlist.prewired_near(patch.tiles())?;
        let prewired = prewired.filter(|&net| uses(&self.nets()[net].rules().prewires));
        let mut nets = memory::collected(routed.chain(prewired))?;
        nets.sort_unstable();
        nets.dedup();
        Ok(nets)
    }
}

/// Whether any of a segment's links is in a patch.
fn enters(segment: Segment, patch: &Patch) -> bool {
    let layers = u16::from(patch.layers.start)..u16::from(patch.layers.end);
    let overlaps = |(axis, range): (Axis, &Range<u16>)| {
        let start = segment.from.along(axis);
        let end = start + if axis == segment.axis { segment.length } else { 1 };
        start.max(range.start) < end.min(range.end)
    };
    segment.axis == patch.axis && Axis::ALL.into_iter().zip([&patch.x, &patch.y, &layers]).all(overlaps)
}
