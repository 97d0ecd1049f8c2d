//! Flags that change a global routing problem after it is read.

pub mod syntax;

use clap::Args;
use gridlane::grid::{Axis, Direction, EquivalentPins, Grid, Net, Region};

use crate::common::Outcome;
use syntax::{Links, List, Points, Setting, Span, Wire};

pub const SYNTAX: &str = "\
LINKS is KIND[:LAYERS[:X0,Y0,X1,Y1]], where KIND is horizontal, vertical, edges or vias, and LAYERS is one \
layer, LOW-HIGH or all. NET is a name, or the start of names and then *. A POINT is X,Y,LAYER. Tiles and \
layers count from 0. Each of these flags may be repeated, as in:

  --capacity vias=6 --block edges:0-1:10,10,20,15 --net-layers 'clk*=2-3' --length strobe=40-44";

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Changes to the problem")]
pub struct ModelFlags {
    /// Set the capacity of edges or vias
    #[arg(long, value_name = "LINKS=N")]
    capacity: Vec<Setting<Links, u32>>,
    /// Set the cost of edges or vias
    #[arg(long, value_name = "LINKS=N")]
    cost: Vec<Setting<Links, u16>>,
    /// Never use these edges or vias
    #[arg(long, value_name = "LINKS")]
    block: Vec<Links>,
    /// Keep a net's route as it is
    #[arg(long, value_name = "NET")]
    fix: Vec<String>,
    /// Of two nets that want the same room, that of higher priority gets it
    #[arg(long, value_name = "NET=N")]
    priority: Vec<Setting<String, i32>>,
    /// A net's width: one for all layers, or one for each
    #[arg(long, value_name = "NET=W[,W…]")]
    width: Vec<Setting<String, List<u32>>>,
    /// Keep a net's wires on these layers
    #[arg(long, value_name = "NET=LOW-HIGH")]
    net_layers: Vec<Setting<String, Span<u8>>>,
    /// Bound a net's length in tiles; either end may be left out
    #[arg(long, value_name = "NET=MIN-MAX")]
    length: Vec<Setting<String, Span<u32>>>,
    /// Add a pin that may be reached at any of these points
    #[arg(long, value_name = "NET=POINT/POINT…")]
    equivalent_pins: Vec<Setting<String, Points>>,
    /// The same, where the cell joins the points
    #[arg(long, value_name = "NET=POINT/POINT…")]
    feed_through: Vec<Setting<String, Points>>,
    /// Add wire, through these corners, that the net may build on
    #[arg(long, value_name = "NET=POINT/POINT…")]
    prewire: Vec<Setting<String, Wire>>,
}

impl ModelFlags {
    pub fn apply(&self, grid: &mut Grid) -> Outcome {
        self.change_links(grid)?;
        // First, since a net that is not fixed loses its route when its pins or layers change.
        for pattern in &self.fix {
            change_nets(grid, "--fix", pattern, |net| net.rules_mut().fixed = true)?;
        }
        self.change_rules(grid)?;
        self.add_pins_and_wires(grid)
    }

    fn change_links(&self, grid: &mut Grid) -> Outcome {
        for Setting(links, capacity) in &self.capacity {
            let set = |region: &Region, axis| {
                // `edges` means only those that the layers have.
                let is_absent = links.axes.len() > 1 && runs_only_across(grid, region, axis);
                if is_absent { Ok(()) } else { grid.set_capacity(region, axis, *capacity) }
            };
            each_axis(links, set).map_err(about("--capacity"))?;
        }
        for Setting(links, cost) in &self.cost {
            each_axis(links, |region, axis| grid.set_cost(region, axis, *cost)).map_err(about("--cost"))?;
        }
        for links in &self.block {
            each_axis(links, |region, axis| grid.set_blocked(region, axis, true))
                .map_err(about("--block"))?;
        }
        Ok(())
    }

    fn change_rules(&self, grid: &mut Grid) -> Outcome {
        change_priorities(grid, &self.priority)?;
        change_widths(grid, &self.width)?;
        for Setting(pattern, layers) in &self.net_layers {
            change_nets(grid, "--net-layers", pattern, |net| {
                net.rules_mut().layers = layers.within(0, u8::MAX)
            })?;
        }
        change_lengths(grid, &self.length)
    }

    fn add_pins_and_wires(&self, grid: &mut Grid) -> Outcome {
        for (flag, settings, feed_through) in [
            ("--equivalent-pins", &self.equivalent_pins, false),
            ("--feed-through", &self.feed_through, true),
        ] {
            for Setting(pattern, Points(points)) in settings {
                let pins = EquivalentPins::new(points.clone(), feed_through);
                change_nets(grid, flag, pattern, |net| net.rules_mut().equivalent_pins.push(pins.clone()))?;
            }
        }
        for Setting(pattern, Wire(segments)) in &self.prewire {
            change_nets(grid, "--prewire", pattern, |net| net.rules_mut().prewires.extend(segments))?;
        }
        Ok(())
    }
}

pub fn change_priorities(grid: &mut Grid, settings: &[Setting<String, i32>]) -> Outcome {
    for Setting(pattern, priority) in settings {
        change_nets(grid, "--priority", pattern, |net| net.rules_mut().priority = *priority)?;
    }
    Ok(())
}

pub fn change_widths(grid: &mut Grid, settings: &[Setting<String, List<u32>>]) -> Outcome {
    for Setting(pattern, List(widths)) in settings {
        let (given, layers) = (widths.len(), grid.layers().len());
        if given != 1 && given != layers {
            return Err(format!("--width: give 1 width or {layers}, not {given}").into());
        }
        change_nets(grid, "--width", pattern, |net| {
            net.set_width(widths[0]);
            net.rules_mut().layer_widths = if given == 1 { Vec::new() } else { widths.clone() };
        })?;
    }
    Ok(())
}

pub fn change_lengths(grid: &mut Grid, settings: &[Setting<String, Span<u32>>]) -> Outcome {
    for Setting(pattern, length) in settings {
        change_nets(grid, "--length", pattern, |net| net.rules_mut().length = length.within(0, u32::MAX))?;
    }
    Ok(())
}

fn each_axis(
    links: &Links,
    mut set: impl FnMut(&Region, Axis) -> gridlane::Result<()>,
) -> gridlane::Result<()> {
    links.axes.iter().try_for_each(|&axis| set(&links.region, axis))
}

fn runs_only_across(grid: &Grid, region: &Region, axis: Axis) -> bool {
    let across = if axis == Axis::X { Direction::Vertical } else { Direction::Horizontal };
    let mut layers = (0..).zip(grid.layers()).filter(|(index, _)| region.layers.contains(index)).peekable();
    layers.peek().is_some() && layers.all(|(_, layer)| layer.direction == across)
}

fn about(flag: &str) -> impl Fn(gridlane::Error) -> String {
    move |error| format!("{flag}: {error}")
}

/// The net of that name or, failing that, those whose names begin with what comes before a last `*`. If there are none,
/// it tries again without backslashes, which escape the brackets of a DEF file's names.
pub fn matching<'a>(grid: &'a Grid, flag: &str, pattern: &str) -> Outcome<Vec<&'a Net>> {
    let unknown = match grid.net(pattern) {
        Ok(net) => return Ok(vec![net]),
        Err(error) => error,
    };
    let fits = |name: &str, pattern: &str| {
        pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
    };
    let mut nets = Vec::from_iter(grid.nets().iter().filter(|net| fits(net.name(), pattern)));
    if nets.is_empty() {
        let plain = pattern.replace('\\', "");
        nets.extend(grid.nets().iter().filter(|net| fits(&net.name().replace('\\', ""), &plain)));
    }
    match (nets.is_empty(), pattern.ends_with('*')) {
        (false, _) => Ok(nets),
        (true, true) => Err(format!("{flag}: no net matches {pattern:?}").into()),
        (true, false) => Err(about(flag)(unknown).into()),
    }
}

/// The names of the nets that a flag's patterns match.
pub fn names<'a>(grid: &'a Grid, flag: &str, patterns: &[String]) -> Outcome<Vec<&'a str>> {
    let mut names = Vec::new();
    for pattern in patterns {
        names.extend(matching(grid, flag, pattern)?.into_iter().map(Net::name));
    }
    Ok(names)
}

pub fn change_nets(grid: &mut Grid, flag: &str, pattern: &str, change: impl Fn(&mut Net)) -> Outcome {
    let nets: Vec<Net> = matching(grid, flag, pattern)?.into_iter().cloned().collect();
    for mut net in nets {
        change(&mut net);
        grid.replace_net(net).map_err(about(flag))?;
    }
    Ok(())
}
