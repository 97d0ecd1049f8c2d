//! Which layers take wires.

use std::ops::RangeInclusive;

use super::{Design, PinKind};
use crate::error::{Result, ensure};
use crate::grid::Axis;
use crate::options::Options;

/// A cell that is higher than this many pitches is taken for a macro. Rows of standard cells are 6 to 18 tracks high.
const MAX_ROW_PITCHES: i64 = 24;
/// A top layer whose least spacing is over this many of its own pitches is meant for pads. On a layer for signals,
/// wires fit on neighbouring tracks, or at worst on every other one.
const MAX_SPACING_PITCHES: i64 = 4;
/// So is one on which a wire must be over this many pitches long to have the minimum area. That is several gcells,
/// where a layer for signals asks for less than one.
const MAX_MIN_LENGTH_PITCHES: i64 = 64;

/// The layers that the options give to each kind of net.
#[derive(Clone, Debug)]
pub(crate) struct LayerRanges {
    pub signal: RangeInclusive<u8>,
    pub clock: RangeInclusive<u8>,
}

impl LayerRanges {
    pub fn in_use(&self, layer: u8) -> bool {
        self.signal.contains(&layer) || self.clock.contains(&layer)
    }

    pub fn nearest_signal_layer(&self, layer: u8) -> u8 {
        layer.clamp(*self.signal.start(), *self.signal.end())
    }

    /// The layer itself if it takes any wires, and otherwise the nearest that takes signals.
    pub fn wire_layer(&self, layer: u8) -> u8 {
        if self.in_use(layer) { layer } else { self.nearest_signal_layer(layer) }
    }
}

impl Design {
    /// The layers that the options `layers` and `clock-layers` give to signal and to clock nets.
    pub(crate) fn layer_ranges(&self, options: &Options) -> Result<LayerRanges> {
        ensure!(!self.technology.layers.is_empty(), "the design has no routing layer");
        let (options, all) = (&options.guides, 0..=self.technology.layers.len() as u8 - 1);
        let signal = match options.layers.as_deref() {
            Some(word) if word.eq_ignore_ascii_case("auto") && self.layer(word).is_err() => {
                self.usual_layers()
            }
            named => self.option_range("layers", named)?,
        };
        let signal = signal.unwrap_or(all);
        let clock =
            self.option_range("clock-layers", options.clock_layers.as_deref())?.unwrap_or(signal.clone());
        Ok(LayerRanges { signal, clock })
    }

    /// The longest run of layers that are meant for signals. Its lowest is left out if most pins lie on it, and so are
    /// those at its top that are meant for pads, or have no tracks while others do, as long as wires can still run both
    /// ways.
    fn usual_layers(&self) -> Option<RangeInclusive<u8>> {
        let layers = &self.technology.layers;
        let numbers: Vec<_> = (0..layers.len() as u8).collect();
        let runs = numbers.split(|&layer| !self.technology.layer(layer).is_routable);
        let run = runs.max_by_key(|run| run.len())?;
        let (low, high) = self.without_pin_layer(*run.first()?..=*run.last()?).into_inner();
        let is_for_signals = |&layer: &u8| {
            let rules = self.technology.layer(layer);
            let min_length = rules.min_area / rules.width.max(1);
            rules.spacing <= MAX_SPACING_PITCHES * rules.pitch
                && min_length <= MAX_MIN_LENGTH_PITCHES * rules.pitch
        };
        let has_tracks =
            |&layer: &u8| self.tracks[usize::from(layer)].iter().any(|series| !series.is_empty());
        let lowered = |high: u8, is_kept: &dyn Fn(&u8) -> bool| {
            (low..=high).rfind(is_kept).filter(|&top| self.runs_both_ways(low..=top)).unwrap_or(high)
        };
        Some(low..=lowered(lowered(high, &is_for_signals), &has_tracks))
    }

    /// Leaves out the lowest of some layers if most pins lie on it, and wires can still run both ways. The pins of
    /// standard cells may also lie on the second, as they do when the lowest is polysilicon. Then both are left out.
    pub(crate) fn without_pin_layer(&self, layers: RangeInclusive<u8>) -> RangeInclusive<u8> {
        let (lowest, highest) = (*layers.start(), *layers.end());
        let max_row_height = MAX_ROW_PITCHES * self.technology.layer(lowest).pitch;
        let standard_cells =
            self.instances().iter().filter(|instance| self.master_of(instance).size[1] <= max_row_height);
        let is_mostly_standard_cells = 2 * standard_cells.count() > self.instances().len();
        let candidates = lowest..=lowest + u8::from(is_mostly_standard_cells);
        let mut usable = candidates.filter(|layer| self.runs_both_ways(layer + 1..=highest));
        usable.find(|&layer| self.has_most_pins(layer)).map_or(layers, |layer| layer + 1..=highest)
    }

    /// Whether some of the layers are horizontal and some vertical.
    pub(crate) fn runs_both_ways(&self, layers: RangeInclusive<u8>) -> bool {
        [Axis::X, Axis::Y]
            .iter()
            .all(|&axis| layers.clone().any(|layer| self.technology.layer(layer).axis == axis))
    }

    /// Whether half or more of the pins, ports aside, have a shape on a layer.
    fn has_most_pins(&self, layer: u8) -> bool {
        let pins = self.nets().iter().flat_map(|net| &net.pins);
        let pins = pins.filter(|pin| matches!(pin.kind, PinKind::OfMaster(_) | PinKind::Given { .. }));
        let on_layer =
            pins.clone().filter(|pin| self.pin_shapes(pin).iter().any(|shape| shape.layer == layer)).count();
        on_layer > 0 && 2 * on_layer >= pins.count()
    }

    fn option_range(&self, option: &str, text: Option<&str>) -> Result<Option<RangeInclusive<u8>>> {
        let indices = |text| -> Result<_> {
            // A capacitor's plate stands for the nearest layer within the range.
            let (low, high) = self.layer_range(text)?.into_inner();
            let range = self.technology.index_at_or_above(low)..=self.technology.index_at_or_below(high);
            ensure!(!range.is_empty(), "{text} is a capacitor's plate, which takes no wire");
            Ok(range)
        };
        text.map(indices).transpose().map_err(|error| error.about(format_args!("option {option}")))
    }

    /// The routing layers that `LOW-HIGH`, or the name of one layer, stands for. Names may hold hyphens themselves.
    pub fn layer_range(&self, text: &str) -> Result<RangeInclusive<u8>> {
        let ends = |(low, high): (&str, &str)| Ok((self.layer(low.trim())?, self.layer(high.trim())?));
        let splits = text.match_indices('-').map(|(at, _)| ends((&text[..at], &text[at + 1..])));
        // If no way to split the text works, the error is that of the first.
        let or_next = |first: Result<_>, next: Result<_>| first.or_else(|error| next.or(Err(error)));
        let (low, high) = splits.rfold(ends((text, text)), |later, first| or_next(first, later))?;
        ensure!(low <= high, "{text} must name the lower layer first");
        Ok(low..=high)
    }
}
