//! The three objectives of Shragowitz, Lee and Sahni, "A New Approach to the Function and Technique of Global
//! Routing", and the score of the ISPD 2024 contest.

mod cuts;
mod least_tracks;
mod most_nets;
mod tracks;

use super::Routing;
use super::maze::Router;
use super::{pipeline, strategy::Strategy};
use crate::error::Result;
use crate::grid::{Grid, ScoreWeights};
use crate::job::Job;
use crate::options::routing::Objective;
pub(super) use most_nets::unroute_violating_nets;

/// Routes afresh the nets at `indices`, but for fixed ones, by the option `objective`.
pub(super) fn route(grid: &Grid, indices: &[u32], job: &Job) -> Result<Routing> {
    let strategy = Strategy::of(job.options);
    match job.options.routing.objective {
        Objective::Cost => pipeline::route(grid, indices, &strategy, job),
        Objective::Score if grid.score_weights().is_none() => {
            let mut weighted = grid.clone();
            weighted.set_score_weights(Some(ScoreWeights::in_steps(grid.graph())))?;
            pipeline::route(&weighted, indices, &strategy, job)
        }
        Objective::Score => pipeline::route(grid, indices, &strategy, job),
        Objective::LeastTracks => least_tracks::route(grid, indices, &strategy, job),
        Objective::MostNets => {
            let mut routing = job.within(0.0..0.6, || pipeline::route(grid, indices, &strategy, job))?;
            job.stage("choosing the nets", 0.6..1.0)?;
            most_nets::choose(
                &mut Router::new(&mut routing.grid, Some(indices), &strategy, job)?,
                indices,
                strategy.cleanup,
            )?;
            Ok(routing)
        }
    }
}
