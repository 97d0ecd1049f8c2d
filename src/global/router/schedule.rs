//! The tuned constants of the main router: how hard each stage tries at each effort, and how negotiation's penalties
//! grow. Costs are in the kernels' units, of which a step of wire has 32. They were tuned on the ISPD 1998 circuits
//! and, for the congestion cost, on a placed AES core.

use crate::global::congestion::HistoryUpdate;
use crate::global::cost::Penalty;
use crate::global::kernel::{LANES, Search};
use crate::options::common::Effort;

pub(in crate::global) struct Schedule {
    /// For first routes.
    pub first_search: Search,
    pub first_penalty: Penalty,
    /// Whether a large net is searched again around the junctions of its groups as soon as it is built. Refinement then
    /// passes over the first routes that negotiation has left alone, which are most of them.
    pub refines_junctions: bool,
    /// Negotiation starts at this progress, and adds `progress_step` in each iteration. The more slowly it goes, the
    /// shorter the wires are.
    pub first_progress: Progress,
    pub progress_step: f32,
    /// The most terminals that negotiation joins at once.
    pub terminals: usize,
    /// Until this progress, history costs fall with free capacity, and every net on a link with a history cost is
    /// searched often. The history costs then settle near what each link is worth.
    pub settled_at: Progress,
    /// While overflow falls and is above this many tracks, a net that has found nothing cheaper is left out of the next
    /// iteration. Four searches in five find nothing, and one rise of the penalty seldom changes that. With less
    /// overflow the searches are few, and each chance of a cheap move counts.
    pub skips_nets_above: u64,
    /// Negotiation gives up after this many iterations without progress.
    pub stall_limit: u32,
    /// Whether nets look for ways round obstacles that are larger than the other searches' windows.
    pub finds_long_detours: bool,
    /// A search for each pass of refinement. The passes stop when they no longer pay.
    pub refinements: &'static [Search],
    /// Whether refinement takes a tree that is only as good as the old one, so that later passes start elsewhere.
    pub accepts_ties: bool,
    /// A search for each pass that lowers the congestion cost on the layers.
    pub spreadings: &'static [Search],
}

/// The arguments are the fields of [`Search`]. More terminals or lines give shorter trees, and a wider margin or more runs
/// give longer detours. Each further terminal more than doubles the time, and the time is in proportion to lines².
const fn search(terminals: usize, margin: u16, lines: usize, runs: u32) -> Search {
    Search { terminals, margin, lines, runs }
}

/// A first route's penalty. It is mild, since the nets that come first have no better claim than the others.
const fn first_penalty(crowding: i16, overflow: i16) -> Penalty {
    Penalty { crowding, overflow, slope: overflow / 8, ..Penalty::NONE }
}

impl Schedule {
    /// The search for the nets on links that have a history cost. Such nets are many, so its window is small.
    pub const BROAD_SEARCH: Search = search(2, 2, 16, 5);

    /// The search for long detours. Its margin is that for pulling them tight, and it has runs enough for two obstacles.
    pub const DETOUR: Search = search(3, 4, 48, 8);

    pub const FAST: Self = Self {
        first_search: search(4, 0, 8, 3),
        first_penalty: first_penalty(16, 48),
        refines_junctions: false,
        first_progress: Progress(12.0),
        progress_step: 3.0,
        terminals: 2,
        settled_at: Progress(0.0),
        skips_nets_above: u64::MAX,
        stall_limit: 8,
        finds_long_detours: false,
        refinements: &[],
        accepts_ties: false,
        spreadings: &[],
    };
    const BALANCED: Self = Self {
        first_search: search(5, 0, 8, 3),
        first_penalty: first_penalty(12, 32),
        refines_junctions: true,
        first_progress: Progress(0.0),
        progress_step: 1.2,
        terminals: 3,
        skips_nets_above: 50,
        stall_limit: 100,
        finds_long_detours: true,
        refinements: &[search(4, 0, 8, 3); 4],
        spreadings: &[search(4, 2, 16, 4)],
        ..Self::FAST
    };
    const BEST: Self = Self {
        first_search: search(6, 0, 16, 5),
        first_penalty: first_penalty(0, 4),
        refines_junctions: false,
        first_progress: Progress(-22.0),
        progress_step: 0.4,
        terminals: 4,
        settled_at: Progress(15.0),
        skips_nets_above: u64::MAX,
        stall_limit: 400,
        finds_long_detours: true,
        refinements: &[
            search(5, 1, 32, 6),
            search(6, 1, 32, 6),
            search(7, 1, 32, 6),
            search(7, 1, 32, 6),
            search(8, 1, 32, 6),
        ],
        accepts_ties: true,
        spreadings: &[
            search(5, 4, 24, 6),
            search(6, 4, 24, 6),
            search(4, 8, 32, 6),
            search(7, 2, 24, 6),
            search(5, 4, 32, 6),
        ],
    };

    pub fn of(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self::FAST,
            Effort::Balanced => Self::BALANCED,
            Effort::Best => Self::BEST,
        }
    }

    /// The schedule for the layers, where negotiation has only to remove what the projection could not see. It
    /// starts firmly and gives up sooner.
    pub fn for_layers(self) -> Self {
        Self {
            first_progress: Progress(12.0),
            settled_at: Progress(0.0),
            stall_limit: self.stall_limit / 4 + 4,
            ..self
        }
    }
}

/// The overflow penalty at progress 0: half a step, so that only nets with a free way of equal length move.
const FIRST_OVERFLOW_PENALTY: f32 = 16.0;
/// What each unit of progress multiplies it by.
const PENALTY_GROWTH: f32 = 1.1;
/// It stops at about four steps. Overflow must be able to pass through full links on its way to a free one, which a
/// higher penalty would forbid.
const MAX_OVERFLOW_PENALTY: f32 = 130.0;
/// The lowest progress for which the penalty still falls.
const MIN_PROGRESS: f32 = -30.0;
/// `p_slope`, and the rise of a history cost, as parts of the overflow penalty.
const SLOPE_SHARE: f32 = 0.4;
const HISTORY_SHARE: f32 = 0.5;
/// A history cost rises by this much more, or by the penalty if that is less, so that early iterations make headway.
const HISTORY_BONUS: f32 = 8.0;
/// In a long stall the penalty climbs during the last 12 of every 32 iterations, by a quarter each time. That settles
/// the routes into the least overflow that the history costs allow.
const CLIMB_PERIOD: u32 = 32;
const CLIMB_FROM: f32 = 20.0;
const CLIMB_GROWTH: f32 = 1.25;
/// After 20 iterations without progress in all, each further one multiplies the weight of base costs by the decay. Nets
/// then accept ever longer detours. The least weight is a part of `Penalty::FULL_WEIGHT`.
const WEIGHT_DECAY_FROM: f32 = 20.0;
const WEIGHT_DECAY: f32 = 0.93;
const MIN_BASE_WEIGHT: f32 = 6.0;
/// A search window's margin in tiles: at first, for each unit of progress, and at most.
const FIRST_MARGIN: f32 = 2.0;
const MARGIN_GROWTH: f32 = 0.5;
const MAX_MARGIN: f32 = 24.0;
/// A lattice has at least this many lines each way. It gets more once the overflow is below `FEW_OVERFLOWS` tracks,
/// since searches are then few enough to afford them.
const MIN_LINES: f32 = 16.0;
const MAX_LINES: usize = 48;
const FEW_OVERFLOWS: f32 = 200.0;
/// A path may have this many straight runs at first, or two more in a tree of four terminals. It gets one more for so
/// much progress, up to a limit.
const FIRST_RUNS: u32 = 4;
const PROGRESS_PER_RUN: u32 = 8;
const MAX_RUNS: u32 = 12;

/// The progress of negotiation, raised each iteration. It sets the overflow penalty, the rise of history costs and the
/// size of the search window.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::global) struct Progress(pub f32);

impl Progress {
    fn overflow_penalty(self) -> f32 {
        let growth = power(PENALTY_GROWTH, self.0 - MIN_PROGRESS) / power(PENALTY_GROWTH, -MIN_PROGRESS);
        (FIRST_OVERFLOW_PENALTY * growth).min(MAX_OVERFLOW_PENALTY)
    }

    pub fn history_update(self, is_settling: bool) -> HistoryUpdate {
        let rise =
            (self.overflow_penalty() * HISTORY_SHARE + self.overflow_penalty().min(HISTORY_BONUS)) as i16;
        HistoryUpdate { rise, fall_per_unit: if is_settling { (rise + 1) / 2 } else { 0 } }
    }

    /// `stalled` counts the iterations since the last progress, and `setbacks` all iterations without any.
    pub fn penalty(self, stalled: u32, setbacks: u32) -> Penalty {
        let climb = power(CLIMB_GROWTH, (stalled % CLIMB_PERIOD) as f32 - CLIMB_FROM);
        let weight =
            f32::from(Penalty::FULL_WEIGHT) * power(WEIGHT_DECAY, setbacks as f32 - WEIGHT_DECAY_FROM);
        Penalty {
            crowding: 0,
            overflow: (self.overflow_penalty() * climb) as i16,
            slope: (self.overflow_penalty() * SLOPE_SHARE) as i16,
            base_weight: weight.max(MIN_BASE_WEIGHT) as i16,
        }
    }

    pub fn search(self, terminals: usize, overflow: u64) -> Search {
        let growth = self.0.max(0.0) * MARGIN_GROWTH;
        let lines =
            (MIN_LINES * (FEW_OVERFLOWS / overflow as f32).sqrt()).clamp(MIN_LINES, MIN_LINES + growth);
        let runs_for_branches = if terminals < 4 { FIRST_RUNS } else { FIRST_RUNS + 2 };
        Search {
            terminals,
            margin: (FIRST_MARGIN + growth).min(MAX_MARGIN) as u16,
            lines: (lines as usize).min(MAX_LINES) / LANES * LANES,
            runs: (runs_for_branches + self.0 as u32 / PROGRESS_PER_RUN).min(MAX_RUNS),
        }
    }
}

/// `ratio` to a power from 0 to 100, interpolated linearly between whole powers. Unlike `powf`, it gives the same bits
/// on every machine.
fn power(ratio: f32, exponent: f32) -> f32 {
    let exponent = exponent.clamp(0.0, 100.0);
    (0..exponent as u32).fold(1.0 + exponent.fract() * (ratio - 1.0), |power, _| power * ratio)
}
