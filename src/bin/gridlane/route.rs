//! `gridlane route`.

use std::path::PathBuf;

use clap::Args;
use gridlane::global::{self, Routing};
use gridlane::grid::{Grid, Net};

use crate::common::{self, CommonFlags, Outcome, Verdict};
use crate::model_flags::{self, ModelFlags};
use crate::router_flags::RouterFlags;
use crate::routing_report;

#[derive(Args)]
#[command(after_help = model_flags::SYNTAX)]
pub struct Arguments {
    /// A Labyrinth, ISPD 2008 or Gridlane JSON file, or an ISPD 2024 .cap file
    file: PathBuf,
    /// The ISPD 2024 or 2025 .net file that goes with a .cap file
    #[arg(long, value_name = "FILE")]
    nets: Option<PathBuf>,

    /// Write the routes here, in the ISPD 2008 result format, or in that of 2024 with --nets
    #[arg(short, long, value_name = "RESULT")]
    output: Option<PathBuf>,
    /// Draw a congestion map
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Show only this layer in the map, counting from 0
    #[arg(long, value_name = "LAYER", requires = "svg")]
    svg_layer: Option<u8>,
    /// Draw this net's wires over the map, and those of any other --svg-net
    #[arg(long, value_name = "NET", requires = "svg")]
    svg_net: Vec<String>,
    /// Save the whole problem with its routes, as Gridlane JSON
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Start from these routes, for --only and --fix
    #[arg(long, value_name = "RESULT")]
    routes: Option<PathBuf>,
    /// Route only this net, and those of any other --only; the others keep the routes that they have
    #[arg(long, value_name = "NET")]
    only: Vec<String>,
    #[command(flatten)]
    router: RouterFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    common: CommonFlags,
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let mut options = arguments.common.options()?;
    arguments.router.apply(&mut options)?;
    let [output, svg, save] = [&arguments.output, &arguments.svg, &arguments.save].map(Option::as_deref);
    let routes = arguments.routes.as_deref();
    let inputs = [Some(&*arguments.file), arguments.nets.as_deref(), routes];
    common::check_outputs(&Vec::from_iter(inputs.into_iter().flatten()), &[output, svg, save])?;

    let mut grid =
        common::read_problem(&common::open(&arguments.file)?, arguments.nets.as_deref(), &options)?;
    if let Some(routes) = routes {
        grid = Routing::read(&common::open(routes)?, &grid)?.grid().clone();
    }
    arguments.model.apply(&mut grid)?;
    let only = names(&grid, "--only", &arguments.only)?;
    let drawn = names(&grid, "--svg-net", &arguments.svg_net)?;
    // A layer that is not there is refused before the routing.
    Routing::from(grid.clone())
        .view(arguments.svg_layer, &[])
        .map_err(|error| format!("--svg-layer: {error}"))?;
    let job = common::job(&options);
    let routing =
        if only.is_empty() { global::route(&grid, job) } else { global::route_nets(&grid, &only, job) }?;

    common::save_if_asked(output, |out| routing.write_with(out, common::job(&options)))?;
    let view = routing.view(arguments.svg_layer, &drawn)?;
    common::save_if_asked(svg, |out| view.draw(out))?;
    common::save_if_asked(save, |out| routing.grid().write(out))?;
    let verdict = routing_report::print(&routing, arguments.common.json, &[]);
    // The process is about to end, which frees a million routes faster than dropping them would.
    std::mem::forget((grid, routing));
    verdict
}

/// The nets that a flag's patterns name.
fn names<'a>(grid: &'a Grid, flag: &str, patterns: &[String]) -> Outcome<Vec<&'a str>> {
    let mut names = Vec::new();
    for pattern in patterns {
        names.extend(model_flags::matching(grid, flag, pattern)?.into_iter().map(Net::name));
    }
    Ok(names)
}
