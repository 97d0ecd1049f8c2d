//! The load on boundaries and cells, and the cost that it puts on them (§4.7).

use wide::{bytemuck::cast, f32x4};

use super::capacity::correction;

/// The cost doubles this often between the last track that is safe and the first that overflows.
const DOUBLINGS: f32 = 2.5;
/// How fast it rises from there. Overflow between supercells is many edges' worth, and grows expensive faster.
const TILE_SLOPE: f32 = 0.2;
const SUPERCELL_SLOPE: f32 = 1.6;
/// Shares of a boundary's doubtful tracks, which are those that equation 5 does not count on. With less than `FULL` of
/// them free it costs its whole penalty, and with less than `CROWDED` it counts as crowded.
const FULL: f32 = 0.16;
const CROWDED: f32 = 0.3;
/// The history cost that a boundary gains from each pass that leaves it crowded, as a share of its penalty.
const HISTORY_STEP: f32 = 0.2;
const MAX_COST: f32 = (1 << 24) as f32;

/// A boundary's tracks, or a cell's vias.
#[derive(Clone, Copy, Default)]
pub(super) struct Resource {
    /// The cost of using it when it is empty; for a rung, that of each tile of wire.
    pub base: i32,
    pub capacity: f32,
    /// How many edges or tiles it is made of.
    pub width: usize,
    /// The cost of the first track that overflows.
    pub penalty: f32,
    pub usage: f32,
    pub crowded_passes: u16,
}

/// Up to four resources, side by side so that they are costed at once.
#[derive(Clone, Copy, Default)]
pub(super) struct Resources {
    pub base: [i32; 4],
    pub usage: f32x4,
    pub penalty: f32x4,
    pub history: f32x4,
    capacity: f32x4,
    /// The tracks that equation 5 does not count on.
    doubtful: f32x4,
    /// The usage at which the cost is the penalty, and the reciprocal of the tracks over which it climbs there.
    threshold: f32x4,
    steepness: f32x4,
    slope: f32x4,
}

impl Resources {
    pub fn new(resources: [Resource; 4]) -> Self {
        let lanes = |value: fn(&Resource) -> f32| f32x4::from(resources.each_ref().map(value));
        let (capacity, penalty) = (lanes(|resource| resource.capacity), lanes(|resource| resource.penalty));
        let doubtful = capacity * lanes(|resource| 1.0 - correction(resource.width.max(1)));
        Self {
            base: resources.map(|resource| resource.base),
            usage: lanes(|resource| resource.usage),
            penalty,
            history: penalty * lanes(|resource| resource.crowded_passes.into()) * HISTORY_STEP,
            capacity,
            doubtful,
            threshold: capacity - doubtful * FULL + 1.0,
            steepness: 1.0 / (doubtful + 1.0),
            slope: lanes(|resource| if resource.width > 1 { SUPERCELL_SLOPE } else { TILE_SLOPE }),
        }
    }

    /// The cost of a track once `more` are added: exponential up to the first overflow, as in equation 60. From
    /// there it is linear, or nets would go to any length to spread an overflow that they cannot remove.
    #[inline]
    pub fn costs(&self, more: f32x4) -> f32x4 {
        let excess = (self.usage + more - self.threshold) * self.steepness;
        let factor = power_of_two(excess.fast_min(f32x4::ZERO) * DOUBLINGS)
            + self.slope * excess.fast_max(f32x4::ZERO);
        self.penalty * factor + self.history
    }

    /// What congestion adds to the cost of taking `amounts`.
    #[inline]
    pub fn charges(&self, amounts: f32x4) -> [i32; 4] {
        (self.costs(amounts) * amounts).fast_min(MAX_COST.into()).fast_trunc_int().to_array()
    }

    /// What is free, leaving out a `share` of the doubtful tracks.
    pub fn residual(&self, share: f32) -> [f32; 4] {
        (self.capacity - self.doubtful * share - self.usage).to_array()
    }

    pub fn crowded(&self) -> [bool; 4] {
        self.residual(CROWDED).map(|room| room < 0.0)
    }
}

/// 1 in the lanes of a set, and 0 in the others.
#[inline]
pub(super) fn lanes_of(set: u8) -> f32x4 {
    const fn lanes(set: u8) -> [f32; 4] {
        [(set & 1) as f32, (set >> 1 & 1) as f32, (set >> 2 & 1) as f32, 0.0]
    }
    static SETS: [[f32; 4]; 8] =
        [lanes(0), lanes(1), lanes(2), lanes(3), lanes(4), lanes(5), lanes(6), lanes(7)];
    SETS[usize::from(set & 7)].into()
}

/// 2 to a power of at most 0: exact at whole powers, straight between them, and the same on every machine.
#[inline]
fn power_of_two(exponent: f32x4) -> f32x4 {
    cast(((exponent.fast_max((-100.0).into()) + 127.0) * (1 << 23) as f32).fast_trunc_int())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_is_exponential_below_capacity_and_linear_above() {
        let edge =
            |usage| Resource { capacity: 10.0, width: 1, penalty: 320.0, usage, ..Resource::default() };
        let resources = Resources::new([6.0, 8.0, 10.0, 15.0].map(edge));
        assert_eq!(resources.charges(f32x4::ONE), [0, 320 / 32, 320, 2 * 320]);
        assert_eq!(resources.crowded(), [false, false, false, true]);
    }
}
