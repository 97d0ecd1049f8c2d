//! A spatial index of the routes' bounding boxes, so that finding the nets near an edit takes time in proportion
//! to their number.
//!
//! It is a hierarchy of uniform grids of bins, each level for boxes twice as large as the one before. A box is filed
//! once: on the first level that takes its size, in the bin that holds its lower left corner. Each bin is a doubly
//! linked list through an array, so moving a box takes constant time and never allocates.

use super::tile_box::TileBox;
use crate::error::Result;
use crate::memory;
use crate::prefetch::prefetch;

/// The finest bins are from 2² to 2⁴ tiles on a side: the smallest that do not outnumber the nets. Smaller ones give
/// a query fewer nets to pass over, but few nets span less than 4 tiles.
const FINEST_SHIFTS: [u32; 2] = [2, 4];
/// A bin is 2² times narrower than its level's largest box, down to the finest size. A query of one tile then covers 1.6
/// times the area in which the corners of the boxes that meet it can lie. Bins as wide as the boxes would cover 4 times
/// that area, and finer ones would mostly be empty.
const SUBDIVISION_SHIFT: u32 = 2;
/// How many bins' lists a query follows at once. Each step along a list misses the cache, and these misses overlap.
const LISTS_AT_ONCE: usize = 8;
const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Level {
    /// The greatest span, high minus low, of a box on this level, in tiles.
    max_span: u16,
    /// A bin is 2 to this power tiles on a side.
    shift: u32,
    columns: usize,
    rows: usize,
    first_bin: usize,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    previous: u32,
    next: u32,
    /// Kept here, so that a step along a list misses the cache only once.
    tiles: TileBox,
}

const UNLINKED: Entry = Entry { previous: END, next: END, tiles: TileBox::EMPTY };

#[derive(Clone, Debug)]
pub(super) struct BoxIndex {
    levels: Vec<Level>,
    /// The first net of each bin.
    heads: Vec<u32>,
    /// For each net. It may be longer than the netlist.
    entries: Vec<Entry>,
}

impl BoxIndex {
    /// The index of `boxes`, with room for `capacity` nets.
    pub fn new([width, height]: [u16; 2], boxes: &[TileBox], capacity: usize) -> Result<Self> {
        let (mut levels, mut bins) = (Vec::new(), 0);
        let ([least, greatest], tiles) = (FINEST_SHIFTS, usize::from(width) * usize::from(height));
        let finest = (least..greatest).find(|shift| tiles >> (2 * shift) <= boxes.len()).unwrap_or(greatest);
        for span_shift in finest..=u16::BITS {
            let max_span = u16::MAX >> (u16::BITS - span_shift);
            let shift = finest.max(span_shift - SUBDIVISION_SHIFT);
            let [columns, rows] = [width, height].map(|tiles| usize::from(tiles).div_ceil(1 << shift));
            levels.push(Level { max_span, shift, columns, rows, first_bin: bins });
            bins += columns * rows;
            if max_span >= width.max(height) - 1 {
                break;
            }
        }
        let (heads, entries) = (memory::filled(END, bins)?, memory::filled(UNLINKED, capacity)?);
        let mut index = Self { levels, heads, entries };
        boxes.iter().enumerate().for_each(|(net, &tiles)| index.insert(net, tiles));
        Ok(index)
    }

    pub fn reserve(&mut self, capacity: usize) -> Result<()> {
        let more = capacity.saturating_sub(self.entries.len());
        self.entries.try_reserve(more)?;
        self.entries.resize(self.entries.len() + more, UNLINKED);
        Ok(())
    }

    /// An empty box is in no bin.
    fn bin_of(&self, tiles: TileBox) -> Option<usize> {
        let span = tiles.high[0].checked_sub(tiles.low[0])?.max(tiles.high[1] - tiles.low[1]);
        let level = self.levels.iter().find(|level| span <= level.max_span)?;
        let [column, row] = tiles.low.map(|low| usize::from(low >> level.shift));
        Some(level.first_bin + row * level.columns + column)
    }

    pub fn insert(&mut self, net: usize, tiles: TileBox) {
        let Some(bin) = self.bin_of(tiles) else { return };
        let next = std::mem::replace(&mut self.heads[bin], net as u32);
        self.entries[net] = Entry { previous: END, next, tiles };
        if next != END {
            self.entries[next as usize].previous = net as u32;
        }
    }

    pub fn remove(&mut self, net: usize) {
        let Entry { previous, next, tiles } = std::mem::replace(&mut self.entries[net], UNLINKED);
        let Some(bin) = self.bin_of(tiles) else { return };
        match previous {
            END => self.heads[bin] = next,
            _ => self.entries[previous as usize].next = next,
        }
        if next != END {
            self.entries[next as usize].previous = previous;
        }
    }

    /// Every net whose box meets `area`, in no particular order.
    pub fn meeting(&self, area: TileBox) -> impl Iterator<Item = usize> + '_ {
        self.candidates(area).filter(move |&net| self.entries[net].tiles.meets(area))
    }

    /// Those nets, and some others nearby.
    fn candidates(&self, area: TileBox) -> impl Iterator<Item = usize> + '_ {
        let bins = self.levels.iter().flat_map(move |level| {
            let range = |side: usize, count: usize| {
                usize::from(area.low[side].saturating_sub(level.max_span) >> level.shift)
                    ..count.min(usize::from(area.high[side] >> level.shift) + 1)
            };
            let columns = range(0, level.columns);
            range(1, level.rows).flat_map(move |row| {
                columns.clone().map(move |column| level.first_bin + row * level.columns + column)
            })
        });
        let mut heads = bins.map(|bin| self.heads[bin]).filter(|&head| head != END);
        let (mut cursors, mut live, mut turn) = ([END; LISTS_AT_ONCE], 0, 0);
        std::iter::from_fn(move || {
            if live < LISTS_AT_ONCE
                && let Some(head) = heads.next()
            {
                (cursors[live], live) = (head, live + 1);
            }
            turn = if turn + 1 < live { turn + 1 } else { 0 };
            let net = *cursors[..live].get(turn)? as usize;
            cursors[turn] = self.entries[net].next;
            prefetch(self.entries.get(cursors[turn] as usize));
            if cursors[turn] == END {
                (cursors[turn], live) = (cursors[live - 1], live - 1);
            }
            Some(net)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Point;

    #[test]
    fn a_query_finds_every_box_that_it_meets_and_few_others() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut random_box = || {
            let (x, y, reach) = (random.u16(..900), random.u16(..500), [3, 3, 3, 20, 99][random.usize(..5)]);
            TileBox::around([
                Point::new(x, y, 0),
                Point::new(x + random.u16(..reach), y + random.u16(..reach), 0),
            ])
        };
        let mut boxes: Vec<_> = (0..5000).map(|_| random_box()).collect();
        let mut index = BoxIndex::new([1000, 600], &boxes, boxes.len()).unwrap();
        let mut looked_at = 0;
        for net in 0..500 {
            index.remove(net);
            boxes[net] = if net % 7 == 0 { TileBox::EMPTY } else { random_box() };
            index.insert(net, boxes[net]);
            let area = random_box();
            looked_at += index.candidates(area).count();
            let mut found: Vec<_> = index.meeting(area).collect();
            found.sort_unstable();
            assert!(found.into_iter().eq((0..boxes.len()).filter(|&net| boxes[net].meets(area))));
        }
        assert!(looked_at < 500 * boxes.len() / 20, "{looked_at}");
    }
}
