//! The geometry that wires obey, in whole units: cells or nanometres.
//!
//! Wires run sideways only along rows, which lie far enough apart for any two such runs. Along a row they may
//! stop at any unit, so pins in millimetres need not lie on a grid.

use std::f64::consts::SQRT_2;

use super::Bus;
use super::problem::MAX_ROWS;
use super::span::FAR;
use crate::error::{Error, Result, ensure};
use crate::memory;
use crate::options::bus::BusOptions;

const NANOMETRES_PER_MILLIMETRE: f64 = 1e6;

pub(super) struct Rules {
    /// Units in one of the user's.
    pub scale: f64,
    /// Whether the units are cells, so that only some lengths can be had.
    pub in_cells: bool,
    pub diagonals: bool,
    /// Each row's y.
    pub rows: Vec<i64>,
    /// The least distance along a row between two wires' centres.
    pub spacing: i64,
    /// The same where a diagonal leaves the row towards the other wire.
    pub slant_spacing: i64,
    /// The least distance from a wire's centre to anything blocked.
    pub margin: i64,
    /// The least distance between two arms of a meander.
    pub meander_pitch: i64,
    /// How much to cut from each leg of a right angle.
    pub chamfer: i64,
    /// The longest arm of a meander.
    pub arm_limit: i64,
}

impl Rules {
    pub fn new(bus: &Bus, options: &BusOptions) -> Result<Self> {
        ensure!(bus.diagonals || !options.chamfer, "option chamfer needs a bus that allows diagonals");
        let scale = if bus.track.is_some() { NANOMETRES_PER_MILLIMETRE } else { 1.0 };
        let units = |length: f64| (length * scale).round().min(FAR as f64) as i64;
        let gap = options.meander_gap.unwrap_or(0.0);
        let (spacing, slant_spacing, margin, least_pitch) = match bus.track {
            Some(track) => {
                let spacing = units(track.width + track.clearance);
                let slant_spacing = (spacing as f64 * SQRT_2).ceil() as i64;
                let pitch = spacing.max(units(track.width + gap));
                (spacing, slant_spacing, units(track.width / 2.0 + track.clearance), pitch)
            }
            None => (1, 1, 1, (units(gap.ceil()) + 1).max(if options.chamfer { 3 } else { 1 })),
        };
        let height = units(bus.far_corner()[1]);
        ensure!(
            least_pitch <= height,
            "the bus is too low for options meander-gap and chamfer as they are set"
        );
        let gaps = height / least_pitch;
        if gaps >= MAX_ROWS as i64 {
            return Err(Error::too_large(format_args!(
                "the bus is {gaps} tracks high; the limit is {MAX_ROWS}"
            )));
        }
        Ok(Self {
            scale,
            in_cells: bus.track.is_none(),
            diagonals: bus.diagonals,
            rows: memory::collected((0..=gaps).map(|row| row * height / gaps))?,
            spacing,
            slant_spacing,
            margin,
            meander_pitch: least_pitch,
            // A cut of a third of the pitch keeps its distance from any wire that the corner did.
            chamfer: if options.chamfer { least_pitch / 3 } else { 0 },
            arm_limit: options
                .meander_height
                .map_or(FAR, |height| (height * scale + 1e-6).min(FAR as f64) as i64),
        })
    }

    pub fn units(&self, length: f64) -> i64 {
        (length * self.scale).round() as i64
    }

    pub fn height(&self) -> i64 {
        self.rows[self.rows.len() - 1]
    }

    /// The height of a path's step: step `k` ends on row `k`, and the first and the last are the pins.
    pub fn drop(&self, step: usize) -> i64 {
        if step == 0 || step == self.rows.len() { 0 } else { self.rows[step] - self.rows[step - 1] }
    }
}
