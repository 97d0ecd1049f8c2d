//! `gridlane estimate`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use gridlane::global::{self, Estimate, Routing};
use gridlane::grid::Axis;

use crate::common::{self, CommonFlags, Outcome, Verdict, set_if_given};

#[derive(Args)]
pub struct Arguments {
    /// A Labyrinth, ISPD 2008 or Gridlane JSON file, or an ISPD 2024 .cap file
    file: PathBuf,
    /// The ISPD 2024 or 2025 .net file that goes with a .cap file
    #[arg(long, value_name = "FILE")]
    nets: Option<PathBuf>,
    /// Write the map here, as CSV with a line for each tile
    #[arg(short, long, value_name = "MAP")]
    output: Option<PathBuf>,
    /// Draw the map
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Whether all shortest paths are alike, or only those with the fewest vias count [default: auto]
    #[arg(long, value_parser = ["auto", "planar", "layered"])]
    paths: Option<String>,
    /// Report the correlation with these routes
    #[arg(long, value_name = "RESULT")]
    compare: Option<PathBuf>,
    #[command(flatten)]
    common: CommonFlags,
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let mut options = arguments.common.options()?;
    set_if_given(&mut options, "paths", arguments.paths)?;
    let [output, svg, compare] =
        [&arguments.output, &arguments.svg, &arguments.compare].map(Option::as_deref);
    let inputs = [Some(&*arguments.file), arguments.nets.as_deref(), compare];
    common::check_outputs(&Vec::from_iter(inputs.into_iter().flatten()), &[output, svg])?;

    let grid = common::read_problem(&common::open(&arguments.file)?, arguments.nets.as_deref(), &options)?;
    let estimate = global::estimate(&grid, common::job(&options))?;
    let correlation =
        compare.map(|path| estimate.correlation(&Routing::read(&common::open(path)?, &grid)?)).transpose()?;

    common::save_if_asked(output, |out| write_map(out, &estimate, grid.width()))?;
    common::save_if_asked(svg, |out| estimate.draw(out))?;
    common::print(|out| {
        if !arguments.common.json {
            return write_summary(out, &estimate, correlation);
        }
        let statistics = estimate.statistics();
        let figures = statistics.iter().chain(correlation.map(|value| ("correlation", value)));
        let members: Vec<_> = figures.map(|(name, figure)| format!("\"{name}\":{figure}")).collect();
        writeln!(out, "{{{}}}", members.join(","))
    })?;
    Ok(Verdict::Met)
}

fn write_map(out: &mut dyn Write, estimate: &Estimate, width: usize) -> io::Result<()> {
    writeln!(out, "x,y,horizontal,vertical,vias,horizontal_capacity,vertical_capacity")?;
    for tile in 0..estimate.usage(Axis::X).len() {
        let [across, up, vias] = [Axis::X, Axis::Y, Axis::Via].map(|axis| estimate.usage(axis)[tile]);
        let [room_across, room_up] = [Axis::X, Axis::Y].map(|axis| estimate.capacity(axis)[tile]);
        writeln!(
            out,
            "{},{},{across:.4},{up:.4},{vias:.4},{room_across},{room_up}",
            tile % width,
            tile / width
        )?;
    }
    Ok(())
}

fn write_summary(out: &mut dyn Write, estimate: &Estimate, correlation: Option<f64>) -> io::Result<()> {
    let statistics = estimate.statistics();
    let figure = |name| statistics.get(name).unwrap_or_default();
    writeln!(out, "grid         {} × {} tiles", figure("width"), figure("height"))?;
    writeln!(out, "length       {:.0} tiles", figure("length"))?;
    writeln!(out, "peak         {:.1} tracks on the busiest edge", figure("peak"))?;
    match figure("overflowing_edges") {
        0.0 => writeln!(out, "overflow     none expected")?,
        edges => writeln!(
            out,
            "overflow     {:.1} tracks on {edges} of the edges, before any detour",
            figure("overflow")
        )?,
    }
    correlation.map_or(Ok(()), |value| writeln!(out, "correlation  {value:.3} with the routed usage"))
}
