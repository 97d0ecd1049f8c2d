//! A pour as the designer has drawn it, and the ways in which it joins pads.

use super::Pad;
use crate::geometry::Shape;

/// A zone of copper on one layer, before it is filled. One of no net only keeps other pours out.
#[derive(Clone, Debug)]
pub(crate) struct Pour {
    pub outline: Shape,
    pub layer: usize,
    pub net: usize,
    pub clearance: f64,
    /// The narrowest copper that it leaves.
    pub min_width: f64,
    /// Of two pours that overlap, that of the higher priority is filled.
    pub priority: f64,
    pub connection: PadConnection,
    /// The sizes of its thermal reliefs.
    pub thermal_gap: f64,
    pub spoke_width: f64,
}

impl Pour {
    /// How it joins a pad of its net. The answer is never `ThermalIfDrilled`.
    pub fn connection_of(&self, pad: &Pad) -> PadConnection {
        match pad.relief.connection.unwrap_or(self.connection) {
            PadConnection::ThermalIfDrilled if pad.hole.is_some() => PadConnection::Thermal,
            PadConnection::ThermalIfDrilled => PadConnection::Solid,
            connection => connection,
        }
    }

    pub fn thermal_gap_of(&self, pad: &Pad) -> f64 {
        pad.relief.gap.unwrap_or(self.thermal_gap)
    }

    /// Whether it takes its outline out of another pour.
    pub fn outranks(&self, other: &Self) -> bool {
        self.layer == other.layer && self.net != other.net && self.priority > other.priority
    }
}

/// How a pour joins the pads of its net. It always joins the tracks and vias.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PadConnection {
    None,
    Solid,
    /// By a thermal relief: four spokes across a gap around the pad.
    Thermal,
    /// By a thermal relief if the pad has a hole, and solidly otherwise.
    ThermalIfDrilled,
}

/// A pad's own settings for thermal reliefs, which override those of a pour.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Relief {
    pub connection: Option<PadConnection>,
    pub gap: Option<f64>,
    pub spoke_width: Option<f64>,
    /// The direction of one spoke on the board.
    pub degrees: f64,
}
