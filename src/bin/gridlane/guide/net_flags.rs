//! The flags that give a design's nets their priorities and rules.

use clap::Args;
use gridlane::design::Design;
use gridlane::grid::{Axis, Grid};

use crate::common::Outcome;
use crate::model_flags::change_nets;
use crate::model_flags::syntax::{List, Setting, Span};

#[derive(Args)]
#[command(next_help_heading = "Rules for nets, where NET is a name, or the start of names and then *")]
pub struct NetFlags {
    /// Of two nets that want the same tracks, that of higher priority gets them
    #[arg(long, value_name = "NET=N")]
    priority: Vec<Setting<String, i32>>,
    /// The tracks that a net's wires take: one number for all layers, or one for each
    #[arg(long, value_name = "NET=W[,W…]")]
    width: Vec<Setting<String, List<u32>>>,
    /// Keep a net's wires on these layers, by name or counted from 0
    #[arg(long, value_name = "NET=LOW-HIGH")]
    net_layers: Vec<Setting<String, String>>,
    /// Bound a net's length in gcells; either end may be left out
    #[arg(long, value_name = "NET=MIN-MAX")]
    length: Vec<Setting<String, Span<u32>>>,
}

impl NetFlags {
    pub fn apply(&self, design: &Design, grid: &mut Grid) -> Outcome {
        crate::model_flags::change_priorities(grid, &self.priority)?;
        if !self.width.is_empty() {
            let before = grid.clone();
            crate::model_flags::change_widths(grid, &self.width)?;
            widen_prewired_edges(&before, grid)?;
        }
        let ranges = grid.nets().iter().map(|net| net.rules().layers.clone().into_inner());
        let (lowest, highest) =
            ranges.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1))).unwrap_or((0, 0));
        for Setting(pattern, text) in &self.net_layers {
            let by_number =
                |error| text.parse::<Span<u8>>().map(|span| span.within(lowest, highest)).map_err(|_| error);
            let layers = design
                .layer_range(text)
                .or_else(by_number)
                .map_err(|error| format!("--net-layers: {error}"))?;
            if *layers.start() < lowest || *layers.end() > highest {
                let [low, high] = [lowest, highest].map(|layer| &grid.layers()[usize::from(layer)].name);
                return Err(
                    format!("--net-layers: {text} is not within the layers in use, {low}-{high}").into()
                );
            }
            change_nets(grid, "--net-layers", pattern, |net| net.rules_mut().layers = layers.clone())?;
        }
        crate::model_flags::change_lengths(grid, &self.length)
    }
}

/// A net's finished wiring and its escapes bring their own capacity, which must grow when the net gets wider.
fn widen_prewired_edges(before: &Grid, grid: &mut Grid) -> gridlane::Result<()> {
    for net in before.nets() {
        let wires = net.rules().prewires.iter().filter(|wire| wire.axis() != Axis::Via);
        for link in wires.flat_map(|wire| wire.links()) {
            let [old, new] = [net, grid.net(net.name())?].map(|net| net.width(link.from.layer).max(1));
            if let Some(capacity) = grid.capacity(link).filter(|_| new > old) {
                grid.set_capacity(&link.from.into(), link.axis, capacity.saturating_add(new - old))?;
            }
        }
    }
    Ok(())
}
