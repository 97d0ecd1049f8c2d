//! Routing that advances from left to right, a slice at a time. Section numbers are those of
//! Shragowitz, Lee and Sahni, "A New Approach to the Function and Technique of Global Routing".
//!
//! Each slice is a band of columns. Its pins are joined to the partial routes of their nets by a modified Lee search,
//! which takes the cheapest path and, of equal ones, that with the most free tracks. Tracks are reserved for the
//! connections that later slices are expected to bring. A search that fails is repeated with more of the reserved
//! tracks released and a longer detour allowed. A search takes time about linear in the tiles within its detour.

mod forecast;

mod lee;
pub(super) mod sweep;
pub(super) mod tracks;
pub(super) mod tree;

use super::plane::{Edge, Pin};
use super::projection::Projection;
use crate::error::Result;
use crate::job::Job;
use crate::memory;
use sweep::Sweep;

/// The first routes of the projection's nets, in their order.
pub(crate) fn route(projection: &Projection, job: &Job) -> Result<Vec<Vec<Edge>>> {
    job.stage("routing slices", 0.0..1.0)?;
    let mut sweep =
        Sweep::new(projection, projection.nets.iter().map(|net| (net.tracks, net.pins.len() as u32)), job)?;
    sweep.obeys_time_limit = true;
    let width = width(projection.extent.width, job);
    let mut pins = memory::with_capacity(projection.pins.len())?;
    for (number, net) in projection.nets.iter().enumerate() {
        job.poll()?;
        sweep.expect_net(number, projection.pins_of(net).iter().map(|pin| pin.tile))?;
        pins.extend(projection.pins_of(net).iter().map(|&pin| (number as u32, pin)));
    }
    let key = |&(net, pin): &(u32, Pin)| (pin.tile.x / width, net, pin);
    job.sort_by(&mut pins, |one, other| key(one).cmp(&key(other)))?;
    for pins in pins.chunk_by(|(_, one), (_, other)| one.tile.x / width == other.tile.x / width) {
        let end = ((pins[0].1.tile.x / width + 1) * width).min(projection.extent.width);
        sweep.add_slice(end, pins, job)?;
        job.advance(f64::from(end) / f64::from(projection.extent.width))?;
    }
    memory::collected(sweep.nets.into_iter().map(|net| net.edges))
}

/// The columns in each slice of a grid of `columns`.
pub(crate) fn width(columns: u16, job: &Job) -> u16 {
    job.options.slice.width.unwrap_or(u32::from(columns).div_ceil(5).max(4)).clamp(1, columns.into()) as u16
}
