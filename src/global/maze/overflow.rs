//! Overflowing links, and the nets that cross them.

use super::router::Router;
use super::tree::line_order;
use crate::error::Result;
use crate::grid::tile_box::TileBox;
use crate::grid::{Grid, Link, Segment};
use crate::memory::{self, TryPush};

/// Once overflow has spread, the nets are gathered this many tiles past it, so that it can spread a little further
/// without a new scan.
const SLACK: u16 = 4;

/// A set of links that may overflow.
pub(crate) struct OverflowingLinks {
    /// In `line_order`, so that those on a segment lie together.
    links: Vec<(u64, Link)>,
    /// The nets whose routes may enter `covered`.
    nearby: Vec<u32>,
    covered: TileBox,
}

impl OverflowingLinks {
    pub fn new(links: impl IntoIterator<Item = Link>) -> Result<Self> {
        let mut overflowing = Self { links: Vec::new(), nearby: Vec::new(), covered: TileBox::EMPTY };
        overflowing.add(links).map(|()| overflowing)
    }

    pub(super) fn add(&mut self, links: impl IntoIterator<Item = Link>) -> Result<()> {
        links.into_iter().try_for_each(|link| self.links.try_push((line_order(link), link)))?;
        self.links.sort_unstable_by_key(|&(place, _)| place);
        self.links.dedup();
        Ok(())
    }

    pub(super) fn drop_resolved(&mut self, grid: &Grid) {
        self.links.retain(|&(_, link)| grid.excess(link) > 0);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Link> + '_ {
        self.links.iter().map(|&(_, link)| link)
    }

    /// Those on a net's route that overflow now.
    pub(super) fn crossed_by<'a>(&'a self, grid: &'a Grid, index: u32) -> impl Iterator<Item = Link> + 'a {
        self.along(grid, grid.route_at(index as usize).unwrap_or_default())
    }

    fn along<'a>(&'a self, grid: &'a Grid, route: &'a [Segment]) -> impl Iterator<Item = Link> + 'a {
        route.iter().flat_map(|&segment| self.on(segment)).filter(|&link| grid.excess(link) > 0)
    }

    #[inline]
    fn on(&self, Segment { from, axis, length }: Segment) -> impl Iterator<Item = Link> + '_ {
        let first = line_order(Link { from, axis });
        let onward = &self.links[self.links.partition_point(|&(place, _)| place < first)..];
        onward.iter().take_while(move |&&(place, _)| place < first + u64::from(length)).map(|&(_, link)| link)
    }

    /// The nets that may move and cross one that overflows, in the router's order.
    pub fn users(&mut self, router: &Router) -> Result<Vec<u32>> {
        let (grid, tiles) = (&*router.grid, TileBox::around(self.iter().map(|link| link.from)));
        if !self.covered.holds(tiles) {
            let slack = if self.covered == TileBox::EMPTY { 0 } else { SLACK };
            self.covered = self.covered.union(tiles.grown(slack));
            self.nearby = memory::collected(grid.nets_near(self.covered).map(|index| index as u32))?;
        }
        let mut users = Vec::new();
        let near = self.nearby.iter().filter(|&&index| grid.route_box(index).meets(tiles));
        for (step, (index, route)) in grid.routes_of(near.map(|&index| index as usize)).enumerate() {
            router.job.poll_at(step)?;
            if self.along(grid, route).next().is_some() && router.may_move(index as u32) {
                users.try_push(index as u32)?;
            }
        }
        router.sort(&mut users).map(|()| users)
    }
}
