//! What routers ask about a grid's routes and their overflow.

use smallvec::SmallVec;

use super::link_map::LayerValues;
use super::tile_box::TileBox;
use super::{Axis, Grid, Link, Point, Segment};
use crate::prefetch::prefetch;

/// About as many loads as a processor keeps under way.
const ROUTES_AT_ONCE: usize = 32;

impl Grid {
    /// The edges and vias of a net's route.
    pub(crate) fn links_of(&self, index: u32) -> impl Iterator<Item = Link> + '_ {
        self.route_at(index as usize).into_iter().flatten().flat_map(|segment| segment.links())
    }

    pub(crate) fn route_box(&self, index: u32) -> TileBox {
        self.wiring.boxes[index as usize]
    }

    /// The nets whose routes may enter `area`.
    pub(crate) fn nets_near(&self, area: TileBox) -> impl Iterator<Item = usize> + '_ {
        self.wiring.near(&self.graph, area)
    }

    /// The routes of those of `nets` that have one. Routes lie all over memory, so several are asked for at once.
    pub(crate) fn routes_of(
        &self,
        mut nets: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = (usize, &[Segment])> {
        let next_group = move || {
            let group = SmallVec::<[usize; ROUTES_AT_ONCE]>::from_iter(nets.by_ref().take(ROUTES_AT_ONCE));
            group.iter().for_each(|&net| prefetch(self.wiring.routes.get(net)));
            for route in group.iter().filter_map(|&net| self.route_at(net)) {
                [route.first(), route.last()].into_iter().for_each(prefetch);
            }
            Some(group).filter(|group| !group.is_empty())
        };
        std::iter::from_fn(next_group).flatten().filter_map(|net| Some((net, self.route_at(net)?)))
    }

    /// By how many tiles a net's route, if it has one, misses its bounds.
    pub(crate) fn length_error_of(&self, index: u32) -> u64 {
        let net = &self.nets()[index as usize];
        let Some(route) = self.route_at(index as usize).filter(|_| net.has_rules()) else {
            return 0;
        };
        net.length_error(
            route.iter().filter(|wire| wire.axis != Axis::Via).map(|wire| u64::from(wire.length)).sum(),
        )
    }

    /// The capacity that a link has left.
    #[inline]
    pub(crate) fn residual_capacity(&self, link: Link) -> u32 {
        u64::from(self.graph.capacity.get(link)).saturating_sub(self.wiring.usage.get(link)) as u32
    }

    /// A link's usage beyond its capacity.
    #[inline]
    pub(crate) fn excess(&self, link: Link) -> u64 {
        self.wiring.usage.get(link).saturating_sub(self.graph.capacity.get(link).into())
    }

    pub(crate) fn overflowing_links(&self) -> impl Iterator<Item = Link> + '_ {
        let layers_and_axes =
            (0..self.graph.layer_count()).flat_map(|layer| Axis::ALL.map(|axis| (layer, axis)));
        layers_and_axes.flat_map(move |(layer, axis)| {
            let total = if axis == Axis::Via { self.totals().via_overflow } else { self.totals().overflow };
            let usage = match self.wiring.usage.on_layer(layer, axis) {
                LayerValues::Dense(usage) if total > 0 => &usage[..],
                _ => &[],
            };
            let (capacity, width) = (self.graph.capacity.on_layer(layer, axis), self.width());
            let tiles = usage.iter().enumerate().filter(|&(tile, &usage)| usage > capacity.at(tile).into());
            tiles.map(move |(tile, _)| Link {
                from: Point::new((tile % width) as u16, (tile / width) as u16, layer),
                axis,
            })
        })
    }
}
