//! The maze router: negotiated A* on the layers themselves, by every rule of the model.
//!
//! It joins a net's pins one at a time, nearest first, and then tries each branch again. Its objective is that of
//! [`cost`](super::cost), without the demand of vias on edges. Its present and history costs are simpler, and only a
//! link that overflows pays them (see `Costs::penalty`).
//!
//! A search that visits n points takes O(n log n) time, so a net takes longer than in the main router. But the maze
//! router reads the grid as it stands and needs no setting up, so its time follows the work to be done and not the size
//! of the grid. It serves edits, the objectives that add and remove single nets, and the few nets that the main router
//! could not finish.

mod cells;
mod connect;
mod costs;
mod finish;
mod lower_bounds;
mod meander;
mod negotiate;
mod overflow;
mod pathfinder;
mod priority;
mod reshape;
mod router;
mod search;
mod tree;

pub(crate) use finish::finish;
pub(crate) use negotiate::StallLimit;
pub(crate) use overflow::OverflowingLinks;
pub(crate) use pathfinder::{RipUp, contest_via};
pub(crate) use router::Router;
pub(crate) use tree::Pruner;
