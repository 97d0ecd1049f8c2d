//! Warnings of what a host may do, but seldom means to. They are looked for only if the host listens to the log.

use super::link_map::LayerValues;
use super::{Axis, Grid};
use crate::error::Result;
use crate::job::{Job, LogLevel};
use crate::options::routing::Objective;

impl Grid {
    /// Warns of a grid that is not ready to be routed.
    pub(crate) fn warn_before_routing(&self, job: &Job) {
        if !job.has_log() {
            return;
        }
        if self.nets().is_empty() {
            job.warn("the grid has no nets");
        }
        // This objective is for finding out what capacity is needed.
        if job.options.routing.objective != Objective::LeastTracks {
            self.warn_of_capacities(job);
        }
    }

    /// Warns of an edit of a grid that was never routed. Routing leaves a grid as it is, which is easily missed.
    pub(crate) fn warn_before_rerouting(&self, job: &Job) -> Result<()> {
        if !job.has_log() {
            return Ok(());
        }
        self.warn_of_capacities(job);
        if self.totals().unrouted == 0 || self.open_edits() == 0 {
            return Ok(());
        }
        let touched = self.touched()?;
        let awaited = touched.nets.iter().filter(|&&net| self.route_at(net as usize).is_none()).count();
        let (others, unrouted) =
            (self.nets().len() - touched.nets.len(), self.totals().unrouted as usize - awaited);
        // A few may be walled in, or have been left out on purpose.
        if 2 * unrouted > others && !touched.has_unblocked {
            job.warn(format_args!(
                "{unrouted} of the {others} nets that the edit has not touched have no route, and get none from it; \
                 edit the routed grid of a routing, or reroute before the edit begins"
            ));
        }
        Ok(())
    }

    /// Logs how a routing of the nets at `indices` has ended.
    pub(crate) fn log_routing_of(&self, indices: &[u32], job: &Job) {
        let totals = self.totals();
        if job.has_log() && totals.unrouted > 0 && job.options.routing.objective != Objective::MostNets {
            let unrouted = indices.iter().filter(|&&net| self.route_at(net as usize).is_none());
            let unrouted = unrouted.map(|&net| &self.nets()[net as usize]);
            let no_way = match job.far_out_of_time() {
                true => "no way between its pins was found within the time limit",
                false => "no open links join its pins",
            };
            for (is_fixed, cause) in [(false, no_way), (true, "it was fixed before it had a route")] {
                let mut nets = unrouted.clone().filter(|net| net.rules().fixed == is_fixed);
                match (nets.next().map(|net| net.name()), nets.count()) {
                    (None, _) => {}
                    (Some(first), 0) => job.warn(format_args!("net {first:?} is unrouted: {cause}")),
                    (Some(first), more) => {
                        job.warn(format_args!("net {first:?} is unrouted, like {more} more: {cause}"))
                    }
                }
            }
        }
        let overflow = totals.overflow + totals.via_overflow;
        job.log(
            LogLevel::Info,
            format_args!("routed: length {}, vias {}, overflow {overflow}", totals.length, totals.vias),
        );
    }

    fn warn_of_capacities(&self, job: &Job) {
        let edges = match Axis::PLANAR.map(|axis| self.lacks_room(axis)) {
            [false, false] => return,
            [true, false] => "horizontal edge",
            [false, true] => "vertical edge",
            [true, true] => "edge",
        };
        job.warn(format_args!(
            "no {edges} has room for a wire, so every wire on one overflows; set capacities, in the units of the \
             layers' widths and spacings"
        ));
    }

    /// Whether the grid has edges along `axis`, and all are narrower than a wire.
    fn lacks_room(&self, axis: Axis) -> bool {
        let (graph, edges) = (self.graph(), self.graph.whole(axis));
        // The top layers come first, since the lowest is often closed, and it takes a whole search to see that.
        let layers = edges.layers.clone().zip(&graph.layers).rev();
        let mut layers = layers.filter(|(_, layer)| layer.runs(axis)).peekable();
        let has_edges = layers.peek().is_some() && !edges.x.is_empty() && !edges.y.is_empty();
        has_edges
            && layers.all(|(number, layer)| {
                let is_narrow = |&capacity: &u32| u64::from(capacity) < layer.demand(0);
                match graph.capacity.on_layer(number, axis) {
                    LayerValues::Uniform(capacity) => is_narrow(capacity),
                    LayerValues::Dense(all) => {
                        edges.rows(self.width()).all(|row| all[row].iter().all(is_narrow))
                    }
                }
            })
    }
}
