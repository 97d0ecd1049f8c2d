//! Solves a strip one piece at a time, then reroutes each against all the others (§4.8).

use wide::f32x4;

use super::piece::{Piece, RAILS, RUNG};
use super::resources::lanes_of;
use super::steiner::TreeFinder;
use super::strip::Strip;
use crate::error::Result;
use crate::global::cost::STEP;
use crate::job::Job;
use crate::memory::TryPush;
use crate::options::routing::RerouteOrder;

const POLL_INTERVAL: usize = 256;
/// A piece whose costs add up to less has nothing to gain by moving.
const NEGLIGIBLE: f32 = STEP as f32 / 5.0;

#[derive(Default)]
pub(super) struct SteinerSolver {
    finder: TreeFinder,
    /// Lowest priority first, since the piece that moves first is the one that gives way.
    /// Each entry packs the priority, the weight's complement and the piece's index.
    queue: Vec<u128>,
    seed: u64,
}

impl SteinerSolver {
    pub fn reseed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Routes pieces that have no wires yet.
    pub fn route(&mut self, strip: &mut Strip, pieces: &mut [Piece], job: &Job) -> Result<()> {
        for chunk in pieces.chunks_mut(POLL_INTERVAL) {
            job.poll()?;
            for piece in chunk {
                self.finder.solve(strip, piece)?;
                strip.count(piece, 1.0);
            }
        }
        Ok(())
    }

    /// Reroutes once, in the order of the job's options, the pieces that may gain by it.
    pub fn reroute(&mut self, strip: &mut Strip, pieces: &mut [Piece], job: &Job) -> Result<()> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        self.queue.clear();
        for (index, piece) in pieces.iter().enumerate() {
            let Burden { congestion, length, detours } = Burden::of(strip, piece);
            if congestion > NEGLIGIBLE || detours {
                let weight = match job.options.routing.reroute_order {
                    RerouteOrder::Congestion => congestion as u32,
                    RerouteOrder::Length => length as u32,
                    RerouteOrder::Random => random.u32(..),
                };
                let rank = u64::from(piece.header.priority.abs_diff(i32::MIN)) << 32 | u64::from(!weight);
                self.queue.try_push(u128::from(rank) << 64 | index as u128)?;
            }
        }
        self.seed = random.get_seed();
        self.queue.sort_unstable();
        for chunk in self.queue.chunks(POLL_INTERVAL) {
            job.poll()?;
            for index in chunk.iter().map(|&entry| entry as u64 as usize) {
                strip.count(&pieces[index], -1.0);
                self.finder.solve(strip, &mut pieces[index])?;
                strip.count(&pieces[index], 1.0);
            }
        }
        Ok(())
    }
}

struct Burden {
    /// The costs on its way.
    congestion: f32,
    length: f32,
    detours: bool,
}

impl Burden {
    #[inline]
    fn of(strip: &Strip, piece: &Piece) -> Self {
        let loads = &strip.loads[piece.header.start.into()..];
        let (mut costs, mut wires, mut side_by_side) = (f32x4::ZERO, f32x4::ZERO, false);
        for (load, column) in loads.iter().zip(&*piece.columns) {
            costs += load.wires.costs(f32x4::ZERO) * lanes_of(column.wires);
            wires += lanes_of(column.wires);
            side_by_side |= column.wires & RAILS == RAILS;
        }
        if strip.limits_vias {
            loads
                .iter()
                .zip(piece.turns())
                .for_each(|(load, turns)| costs += load.vias.costs(f32x4::ZERO) * lanes_of(turns));
        }
        let [congestion, length] = [costs, wires].map(|lanes| lanes.to_array().into_iter().sum());
        Self { congestion, length, detours: side_by_side || wires.to_array()[RUNG] > 1.0 }
    }
}
