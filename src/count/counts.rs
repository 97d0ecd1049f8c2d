//! The result of counting.

use std::sync::Arc;

use super::connection::Connection;
use super::geometry::Point;
use super::query::Query;
use crate::error::Result;
use crate::memory;
use crate::statistics::Statistics;

/// The routes of a board's connections. It never changes, and outlives the board.
#[derive(Clone, Debug)]
pub struct Counts {
    pub(super) query: Query,
    pub(super) connections: Vec<Connection>,
    pub(super) recounted: usize,
    pub(super) congestion: Option<Vec<f64>>,
    /// Those of all the board's nets, with a connection or without.
    pub(crate) net_names: Vec<Arc<str>>,
    pub(crate) scene: Scene,
}

/// What a picture needs of the board.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub size: [i32; 2],
    pub obstacles: Vec<[i32; 4]>,
    pub pins: Vec<Point>,
}

impl Counts {
    /// Net by net, in the order in which the nets were added.
    pub fn connections(&self) -> &[Connection] {
        &self.connections
    }

    /// The indices of the connections that have no route.
    pub fn unroutable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.connections.len()).filter(|&index| !self.connections[index].is_routable())
    }

    /// The indices of the connections, those with the fewest routes first. If routes were not counted, the
    /// unroutable come first, then those that need the most vias.
    pub fn hardest_first(&self) -> Result<Vec<usize>> {
        let mut order = memory::collected(0..self.connections.len())?;
        order.sort_unstable_by_key(|&index| {
            let connection = &self.connections[index];
            (connection.is_routable(), connection.total(), std::cmp::Reverse(connection.least_vias()), index)
        });
        Ok(order)
    }

    /// The share of the connections that is routable with at most 0, 1, … vias, up to the limit past which it
    /// grows no more. It is empty if the least numbers of vias were not asked for.
    pub fn routable_shares(&self) -> Result<Vec<f64>> {
        let least_vias = self.connections.iter().filter_map(Connection::least_vias);
        let limits = if self.query.least_vias { least_vias.clone().max().unwrap_or(0) + 1 } else { 0 };
        let mut needing = memory::filled(0, limits)?;
        least_vias.for_each(|vias| needing[vias] += 1);
        memory::collected(needing.into_iter().scan(0, |routable, more| {
            *routable += more;
            Some(self.share(*routable))
        }))
    }

    /// For each cell, row by row, the sum over the connections of the share of their routes that passes it.
    /// A route does not pass its own ends. Needs the option `congestion-map`.
    pub fn congestion_map(&self) -> Option<&[f64]> {
        self.congestion.as_deref()
    }

    /// `connections`, `routable`, `unroutable`, `routable_share` and `recounted`; `peak_congestion` with a
    /// congestion map; and `expected_routable_connections` with the expected routes.
    pub fn statistics(&self) -> Statistics {
        let (all, unroutable) = (self.connections.len(), self.unroutable().count());
        let mut figures = vec![
            ("connections", all as f64),
            ("routable_connections", (all - unroutable) as f64),
            ("unroutable_connections", unroutable as f64),
            ("routable_share", self.share(all - unroutable)),
            ("recounted_connections", self.recounted as f64),
        ];
        figures.extend(
            self.congestion_map().map(|map| ("peak_congestion", map.iter().copied().fold(0.0, f64::max))),
        );
        // The chance of having a route is at most the expected number of routes.
        let chances =
            self.connections.iter().filter_map(|each| Some(10_f64.powf(each.expected_log10?.min(0.0))));
        figures.extend(
            chances.reduce(|sum, chance| sum + chance).map(|sum| ("expected_routable_connections", sum)),
        );
        Statistics::new(figures)
    }

    pub(crate) fn max_vias(&self) -> Option<usize> {
        self.query.rules.max_vias
    }

    fn share(&self, connections: usize) -> f64 {
        if self.connections.is_empty() { 1.0 } else { connections as f64 / self.connections.len() as f64 }
    }
}
