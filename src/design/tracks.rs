//! Routing tracks, and the evenly spaced series in which they are given.

use std::ops::RangeInclusive;

use super::Design;
use super::geometry::check_range;
use crate::error::{Error, Result, ensure};
use crate::grid::Axis;
use crate::memory::TryPush;

/// The most tracks of a layer, or gcell boundaries of an axis, that a die may hold.
const MAX_LINES: usize = 1 << 24;

/// Evenly spaced coordinates: those of tracks, or of the boundaries of gcells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    start: i64,
    count: i64,
    step: i64,
}

impl Series {
    pub fn new(start: i64, count: i64, step: i64) -> Result<Self> {
        check_range(&[start, count, step])?;
        ensure!(count >= 0, "the count, {count}, is negative");
        ensure!(step > 0 || count <= 1, "the step, {step}, is not positive");
        Ok(Self { start, count, step: step.max(1) })
    }

    /// Every `step` from `start`, without end.
    pub fn endless(start: i64, step: i64) -> Self {
        Self { start, count: i64::MAX, step: step.max(1) }
    }

    /// The last member that is not above `limit`.
    pub fn last_until(self, limit: i64) -> Option<i64> {
        let index = (limit - self.start).div_euclid(self.step).min(self.count - 1);
        (index >= 0).then(|| self.start + index * self.step)
    }

    /// The members of all the series that lie in `range`, rising and without repeats.
    pub fn merged(all: &[Self], range: RangeInclusive<i64>) -> Result<Vec<i64>> {
        let mut lines = Vec::new();
        for series in all {
            let Some(last) = series.last_until(*range.end()) else { continue };
            let first =
                series.last_until(range.start() - 1).map_or(series.start, |before| before + series.step);
            let count = ((last - first) / series.step + 1).max(0);
            if count as usize > MAX_LINES - lines.len() {
                return Err(Error::too_large(format_args!("over {MAX_LINES} lie on the die")));
            }
            lines.try_reserve(count as usize)?;
            lines.extend((0..count).map(|index| first + index * series.step));
        }
        lines.sort_unstable();
        lines.dedup();
        Ok(lines)
    }
}

impl Design {
    /// Adds `count` tracks that run the layer's way, at `start` and every `step` after it. A layer that is
    /// given none has one every pitch, from half a pitch inside the die.
    pub fn add_tracks(&mut self, layer: u8, start: i64, count: i64, step: i64) -> Result<()> {
        let (index, series) = (self.layer_index(layer)?, Series::new(start, count, step)?);
        index.map_or(Ok(()), |index| self.add_tracks_along(index, self.technology.layer(index).axis, series))
    }

    pub(crate) fn add_tracks_along(&mut self, layer: u8, axis: Axis, series: Series) -> Result<()> {
        self.tracks[usize::from(layer)][axis as usize].try_push(series)
    }

    /// The rising coordinates of the layer's tracks that run along `axis` and lie on the die. In the layer's own
    /// direction they follow its pitch and offset if none were given. In the other there may be none.
    pub(crate) fn tracks(&self, layer: u8, axis: Axis) -> Result<Vec<i64>> {
        let (rules, given) = (self.technology.layer(layer), &self.tracks[usize::from(layer)][axis as usize]);
        let across = 1 - axis as usize;
        let (low, high) = (self.die.bounds.low[across], self.die.bounds.high[across]);
        let first =
            low + rules.offset.map_or(rules.pitch / 2, |offset| (offset - low).rem_euclid(rules.pitch));
        let by_pitch = [Series::endless(first, rules.pitch)];
        let series = if given.is_empty() && axis == rules.axis { &by_pitch } else { &given[..] };
        Series::merged(series, low..=high)
            .map_err(|error| error.about(format_args!("the tracks of {}", rules.name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_agrees_with_listing_every_member() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..1000 {
            let all = [(); 2]
                .map(|()| Series::new(random.i64(-30..30), random.i64(0..8), random.i64(1..9)).unwrap());
            let low = random.i64(-30..30);
            let range = low..=low + random.i64(0..40);
            let holds = |at: i64, one: &Series| (0..one.count).any(|k| one.start + k * one.step == at);
            let listed: Vec<_> = range.clone().filter(|&at| all.iter().any(|one| holds(at, one))).collect();
            assert_eq!(Series::merged(&all, range).unwrap(), listed);
        }
    }
}
