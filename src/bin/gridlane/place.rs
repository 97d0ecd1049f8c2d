//! `gridlane place`.

use std::path::PathBuf;

use clap::Args;
use gridlane::Options;
use gridlane::grid::{Axis, Direction, Grid, Layer, Region};
use gridlane::place::{self, Circuit, Placement};
use serde_json::{Value, json};

use crate::common::{self, CommonFlags, EffortFlags, Outcome, Verdict, set_if_given};
use crate::router_flags::SliceFlags;
use crate::routing_report::{self, plural, some_of};

#[derive(Args)]
pub struct Arguments {
    /// An hMETIS netlist, or a Gridlane JSON circuit
    netlist: PathBuf,
    /// The sites across and up, for an hMETIS netlist
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size, requires = "capacity")]
    grid: Option<[usize; 2]>,
    /// The tracks between neighbouring sites, for an hMETIS netlist
    #[arg(long, value_name = "TRACKS", requires = "grid")]
    capacity: Option<u32>,
    /// Write the routes here, in the ISPD 2008 result format
    #[arg(short, long, value_name = "RESULT")]
    output: Option<PathBuf>,
    /// Write each cell's name, column and row here, a line for each
    #[arg(long, value_name = "FILE")]
    cells: Option<PathBuf>,
    /// Draw the cells and their congestion
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Save the routed grid as Gridlane JSON, for the other commands
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    effort: EffortFlags,
    /// Keep the routes of the slices, however much they overflow
    #[arg(long)]
    no_cleanup: bool,
    #[command(flatten)]
    slices: SliceFlags,
    #[command(flatten)]
    common: CommonFlags,
}

fn parse_size(text: &str) -> Result<[usize; 2], &'static str> {
    let sides =
        text.split_once(['x', 'X', '×']).map(|(width, height)| (width.trim().parse(), height.trim().parse()));
    match sides {
        Some((Ok(width), Ok(height))) => Ok([width, height]),
        _ => Err("expected two whole numbers, as in 127x94"),
    }
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let mut options = arguments.common.options()?;
    arguments.effort.apply(&mut options)?;
    arguments.slices.apply(&mut options)?;
    set_if_given(&mut options, "cleanup", arguments.no_cleanup.then_some(false))?;
    let outputs =
        [&arguments.output, &arguments.cells, &arguments.svg, &arguments.save].map(Option::as_deref);
    common::check_outputs(&[&arguments.netlist], &outputs)?;

    let placement = place::place(&read_circuit(&arguments, &options)?, common::job(&options))?;

    let [output, cells, svg, save] = outputs;
    common::save_if_asked(output, |out| placement.routing().write(out))?;
    common::save_if_asked(cells, |out| placement.write(out))?;
    common::save_if_asked(svg, |out| placement.draw(out))?;
    common::save_if_asked(save, |out| placement.routing().grid().write(out))?;
    report(&placement, arguments.common.json)?;
    Ok(Verdict::met_if(placement.meets_constraints()))
}

fn read_circuit(arguments: &Arguments, options: &Options) -> Outcome<Circuit> {
    let source = common::open(&arguments.netlist)?;
    let Some(([width, height], capacity)) = arguments.grid.zip(arguments.capacity) else {
        return Ok(Circuit::read_with(&source, common::job(options))?);
    };
    let mut grid = Grid::new(width, height, &[Layer::new(Direction::Both)])?;
    for axis in [Axis::X, Axis::Y] {
        grid.set_capacity(&Region::layer(0), axis, capacity)?;
    }
    Ok(Circuit::read_hmetis_with(&source, &grid, common::job(options))?)
}

fn report(placement: &Placement, as_json: bool) -> Outcome {
    let (statistics, of_routing) = (placement.statistics(), placement.routing().statistics());
    let unplaced = Vec::from_iter(placement.unplaced().map(|cell| placement.circuit().cells()[cell].name()));
    let mut members = Vec::new();
    if as_json {
        let own = statistics.iter().filter(|(name, _)| of_routing.get(name).is_err());
        members.extend(own.map(|(name, figure)| (name, Value::from(figure as u64))));
        members.extend([("cells", json!(placement.cells())), ("unplaced", json!(unplaced))]);
    } else {
        let figure = |name| statistics.get(name).unwrap_or_default();
        let share = 100.0 * figure("used_sites") / (figure("width") * figure("height"));
        common::print(|out| {
            writeln!(
                out,
                "placed     {} on {share:.0} % of the sites",
                plural(figure("placed_cells") as usize, "cell")
            )?;
            if !unplaced.is_empty() {
                writeln!(out, "unplaced   {}: {}", plural(unplaced.len(), "cell"), some_of(&unplaced))?;
            }
            writeln!(
                out,
                "slices     {} committed, {} taken back",
                figure("slices"),
                figure("slices_taken_back")
            )
        })?;
    }
    routing_report::print(placement.routing(), as_json, &members).map(drop)
}
