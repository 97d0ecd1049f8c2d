//! Shortest paths on a lattice by vector sweeps.
//!
//! There is a plane of horizontal wires and one of vertical wires, joined by vias. Each is cut into strips
//! of eight parallel lines, one to a lane, so that a sweep is an add and a minimum for each step along a strip.

use wide::i16x8;

use crate::error::Result;
use crate::global::cost::BLOCKED;
use crate::global::plane::each_bit;

pub(in crate::global) const LANES: usize = 8;

/// Eight steps along a strip.
pub(super) type Block = [i16x8; LANES];
pub(super) const UNREACHED: Block = [i16x8::new([BLOCKED; LANES]); LANES];

/// Lowers each value of a field to the cheapest way of getting there from another in at most `runs` straight
/// runs, the first of them horizontal.
///
/// A field, like `steps`, is the horizontal plane strip by strip and then the vertical one; `vias` is laid
/// out as the vertical plane is. Each plane is `wide` blocks by `high`.
#[inline(always)]
pub(super) fn relax(
    field: &mut [Block],
    steps: &[Block],
    vias: &[Block],
    [wide, high]: [usize; 2],
    runs: u32,
) {
    let half = wide * high;
    let (horizontal, vertical) = field[..2 * half].split_at_mut(half);
    let (horizontal_steps, vertical_steps) = steps[..2 * half].split_at(half);
    let vias = &vias[..half];
    // On one block a further sweep costs less than a wrong guess at whether there will be one.
    let least_runs = if half == 1 { 4 } else { 2 };
    for run in 0..runs {
        let mut lowered = i16x8::splat(0);
        if run % 2 == 0 {
            sweep(horizontal, horizontal_steps, wide);
            for (x, y) in (0..wide).flat_map(|x| (0..high).map(move |y| (x, y))) {
                let offers = added(i16x8::transpose(horizontal[y * wide + x]), &vias[x * high + y]);
                lowered |= lower(&mut vertical[x * high + y], offers);
            }
        } else {
            sweep(vertical, vertical_steps, high);
            for (x, y) in (0..wide).flat_map(|x| (0..high).map(move |y| (x, y))) {
                let offers = i16x8::transpose(added(vertical[x * high + y], &vias[x * high + y]));
                lowered |= lower(&mut horizontal[y * wide + x], offers);
            }
        }
        if run + 1 >= least_runs && !lowered.any() {
            break;
        }
    }
}

/// As `relax`, with the same result. It passes over the strips that have not changed since their last sweep, which pays
/// on a large lattice.
pub(super) fn relax_changed(
    field: &mut [Block],
    steps: &[Block],
    vias: &[Block],
    [wide, high]: [usize; 2],
    runs: u32,
) {
    let half = wide * high;
    let (horizontal, vertical) = field[..2 * half].split_at_mut(half);
    let (horizontal_steps, vertical_steps) = steps[..2 * half].split_at(half);
    // A bit for each strip of each plane.
    let [mut changed_rows, mut changed_columns] = [high, wide].map(|strips| (1u64 << strips) - 1);
    for run in 0..runs {
        if run % 2 == 0 {
            for y in each_bit(std::mem::take(&mut changed_rows)) {
                let strip = &mut horizontal[y * wide..][..wide];
                sweep(strip, &horizontal_steps[y * wide..], wide);
                for (x, &block) in strip.iter().enumerate() {
                    let offers = added(i16x8::transpose(block), &vias[x * high + y]);
                    changed_columns |= u64::from(lower(&mut vertical[x * high + y], offers).any()) << x;
                }
            }
        } else {
            for x in each_bit(std::mem::take(&mut changed_columns)) {
                let strip = &mut vertical[x * high..][..high];
                sweep(strip, &vertical_steps[x * high..], high);
                for (y, (&block, vias)) in strip.iter().zip(&vias[x * high..]).enumerate() {
                    let offers = i16x8::transpose(added(block, vias));
                    changed_rows |= u64::from(lower(&mut horizontal[y * wide + x], offers).any()) << y;
                }
            }
        }
        if changed_rows | changed_columns == 0 {
            break;
        }
    }
}

/// Carries values up and down each strip of a plane. Each step waits for the one before, so the two directions take
/// turns, and the processor works on both at once.
#[inline(always)]
fn sweep(plane: &mut [Block], steps: &[Block], blocks_per_strip: usize) {
    for (strip, steps) in plane.chunks_exact_mut(blocks_per_strip).zip(steps.chunks_exact(blocks_per_strip)) {
        let (mut up, mut down) = (UNREACHED[0], UNREACHED[0]);
        for (near, far) in (0..blocks_per_strip).zip((0..blocks_per_strip).rev()) {
            for (rising, falling) in (0..LANES).zip((0..LANES).rev()) {
                strip[near][rising] = strip[near][rising].min(up);
                up = strip[near][rising].saturating_add(steps[near][rising]);
                down = strip[far][falling].min(down.saturating_add(steps[far][falling]));
                strip[far][falling] = down;
            }
        }
    }
}

#[inline(always)]
pub(super) fn added(one: Block, other: &Block) -> Block {
    std::array::from_fn(|row| one[row].saturating_add(other[row]))
}

/// Returns a mask of the lanes in which a value fell.
#[inline(always)]
pub(super) fn lower(values: &mut Block, offers: Block) -> i16x8 {
    let mut lowered = i16x8::splat(0);
    for (value, offer) in values.iter_mut().zip(offers) {
        lowered |= offer.simd_lt(*value);
        *value = offer.min(*value);
    }
    lowered
}

#[inline]
pub(super) fn grow(blocks: &mut Vec<Block>, size: usize) -> Result<()> {
    if blocks.len() < size {
        blocks.try_reserve(size - blocks.len())?;
        blocks.resize(size, UNREACHED);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passing_over_unchanged_strips_changes_no_value() {
        let mut random = fastrand::Rng::with_seed(1);
        for ([wide, high], runs) in [([3, 1], 2), ([1, 4], 3), ([3, 5], 4), ([4, 3], 9), ([5, 5], 99)] {
            let mut blocks = |value: fn(&mut fastrand::Rng) -> i16| -> Vec<Block> {
                let mut vector = |_| i16x8::new(std::array::from_fn(|_| value(&mut random)));
                (0..2 * wide * high).map(|_| std::array::from_fn(&mut vector)).collect()
            };
            let (steps, vias) = (blocks(|random| random.i16(1..300)), blocks(|random| random.i16(1..50)));
            let start = blocks(|random| if random.u8(..150) == 0 { 0 } else { 900 });
            let (mut whole, mut changed) = (start.clone(), start.clone());
            relax(&mut whole, &steps, &vias, [wide, high], runs);
            relax_changed(&mut changed, &steps, &vias, [wide, high], runs);
            assert!(whole == changed && whole != start);
        }
    }
}
