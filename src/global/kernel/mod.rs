//! The vector Steiner kernel: the cheapest tree that joins a few terminals within a window.
//!
//! It runs the dynamic program of Dreyfus and Wagner, *The Steiner Problem in Graphs*, on a lattice of some rows and
//! columns of the window. A terminal may have several access points, of which the tree reaches one. Shortest paths
//! come from sweeps along eight lines at a time, in 16-bit saturating arithmetic. Joining k terminals on a lattice
//! of n crossings takes O((3^k + r · 2^k) · n / 8) vector operations, where r bounds the straight runs in a path.

mod lattice;
mod lines;
mod search;
mod steiner;
mod sweep;

use std::ops::Range;

use wide::i16x8;

use super::plane::Run;
use crate::grid::Axis;
pub(super) use search::{Search, Searcher};
pub(super) use steiner::MAX_TERMINALS;
pub(super) use sweep::LANES;

/// What one net pays for the links of the plane, in the kernel's units.
pub(super) trait LinkCosts {
    /// The costs of eight links of a line, from `position` on. Those past the line's end mean nothing.
    fn eight_from(&self, axis: Axis, line: u16, position: u16) -> i16x8;

    /// The cost of a turn, if it is the same in every tile. `eight_from` is then never asked about vias.
    fn uniform_via(&self) -> Option<i16>;

    /// Starts to load the costs of some links of a line, if that pays.
    #[inline(always)]
    fn prefetch(&self, _: Run) {}

    /// The cost of a turn in one tile.
    #[inline(always)]
    fn via_at(&self, x: u16, y: u16) -> i16 {
        self.uniform_via().unwrap_or_else(|| self.eight_from(Axis::Via, y, x).as_array()[0])
    }

    #[inline(always)]
    fn cost_of(&self, run: Run) -> i64 {
        if run.axis == Axis::Via {
            return self.via_at(run.start, run.line).into();
        }
        let mut total = 0;
        for_each_vector(run.start.into()..usize::from(run.start + run.length), |position, mask| {
            total += sum_of(self.eight_from(run.axis, run.line, position as u16) & mask);
        });
        total
    }
}

/// Covers a range eight items at a time, with a mask of the lanes that lie in it. Runs are short and of any length,
/// so this is faster than a scalar loop. It visits at least one vector.
#[inline(always)]
pub(super) fn for_each_vector(Range { mut start, end }: Range<usize>, mut visit: impl FnMut(usize, i16x8)) {
    const LANE_NUMBERS: i16x8 = i16x8::new([0, 1, 2, 3, 4, 5, 6, 7]);
    loop {
        visit(start, LANE_NUMBERS.simd_lt(i16x8::splat((end - start).min(LANES) as i16)));
        start += LANES;
        if start >= end {
            return;
        }
    }
}

#[inline(always)]
pub(super) fn sum_of(costs: i16x8) -> i64 {
    costs.dot(i16x8::splat(1)).reduce_add().into()
}

/// Eight values of an array, which has spare entries at its end for this purpose.
#[inline(always)]
pub(super) fn lanes<T>(values: &[T], first: usize) -> &[T; LANES] {
    &values[first..first + LANES].as_chunks().0[0]
}

#[inline(always)]
pub(super) fn lanes_mut<T>(values: &mut [T], first: usize) -> &mut [T; LANES] {
    &mut values[first..first + LANES].as_chunks_mut().0[0]
}
