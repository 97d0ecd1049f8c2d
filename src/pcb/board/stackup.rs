//! The copper layers: which of them are planes, and how fast a signal travels on them and between them.

use super::{Board, NO_NET};
use crate::geometry::Bounds;

/// Nanometres that light travels in a picosecond.
const LIGHT_SPEED: f64 = 299_792.458;

/// A copper layer, and the dielectric between it and the next.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub name: String,
    /// The name that the designer has given it, if any.
    pub alias: Option<String>,
    /// Whether the designer has set it aside for a power plane.
    pub is_plane: bool,
    pub thickness: f64,
    pub dielectric: f64,
    pub permittivity: f64,
}

impl Board {
    /// Whether a layer is a power plane: one that is marked as such, or an inner one that is mostly poured, unless
    /// the designer routes on it too.
    pub(crate) fn is_plane(&self, layer: usize) -> bool {
        /// The share of the board's tracks that a plane may carry.
        const MAX_TRACK_SHARE: f64 = 0.05;
        let pours = self.pours.iter().filter(|pour| pour.layer == layer && pour.net != NO_NET);
        let is_poured = (1..self.layers.len() - 1).contains(&layer)
            && 2.0 * pours.map(|pour| pour.outline.bounds().area()).sum::<f64>()
                > Bounds::of(self.pads.iter().map(|pad| pad.centre)).area();
        let length = |only: Option<usize>| -> f64 {
            let tracks = self.tracks.iter().filter(|track| only.is_none_or(|layer| track.layer == layer));
            tracks.map(|track| track.segment.length()).sum()
        };
        (self.layers[layer].is_plane || is_poured) && length(Some(layer)) <= MAX_TRACK_SHARE * length(None)
    }

    /// The height of a via from the middle of a layer to the middle of the next.
    pub(crate) fn height_below(&self, layer: usize) -> f64 {
        let (upper, lower) = (&self.layers[layer], &self.layers[layer + 1]);
        upper.dielectric + (upper.thickness + lower.thickness) / 2.0
    }

    /// Picoseconds for each nanometre of via below a layer.
    pub(crate) fn via_slowness(&self, layer: usize) -> f64 {
        self.layers[layer].permittivity.sqrt() / LIGHT_SPEED
    }

    /// Picoseconds for each nanometre of track. An outer layer is a microstrip over the next layer, by
    /// Schneider's formula, and an inner layer is a stripline between its two dielectrics.
    pub(crate) fn slowness(&self, layer: usize, width: f64) -> f64 {
        let (above, below) = (&self.layers[layer.saturating_sub(1)], &self.layers[layer]);
        let effective = if layer == 0 || layer + 1 == self.layers.len() {
            let fill = 1.0 / (1.0 + 10.0 * above.dielectric / width).sqrt();
            (above.permittivity + 1.0) / 2.0 + (above.permittivity - 1.0) / 2.0 * fill
        } else {
            // The two sides are capacitors in parallel, so the thinner one counts for more.
            (above.permittivity * below.dielectric + below.permittivity * above.dielectric)
                / (above.dielectric + below.dielectric)
        };
        effective.sqrt() / LIGHT_SPEED
    }
}
