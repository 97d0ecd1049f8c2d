//! `gridlane edit`.

mod changes;
mod script;

use std::path::PathBuf;

use clap::Args;
use gridlane::Options;
use gridlane::global::{self, Routing};
use gridlane::grid::Grid;
use serde_json::{Map, Value};

use crate::common::{self, CommonFlags, Outcome, Verdict};
use crate::router_flags::RouterFlags;
use crate::{model_flags, routing_report};
use changes::Changes;
use script::{Edit, Ending};

/// The figures by which one routing is better than another, the weightiest first.
const MERITS: [&str; 5] = ["unrouted_nets", "out_of_bounds_nets", "overflow", "via_overflow", "cost"];

#[derive(Args)]
#[command(after_help = model_flags::SYNTAX)]
pub struct Arguments {
    /// A routed problem, as `route --save` writes it. One with no routes is routed first
    file: PathBuf,
    /// Edits to make after that of the flags. Each line is a change, spelt as its flag is, or one of keep,
    /// undo and keep-if-better, which end an edit
    script: Option<PathBuf>,
    /// Take the routes from here
    #[arg(long, value_name = "RESULT")]
    routes: Option<PathBuf>,
    /// Write the routes here, in the ISPD 2008 result format
    #[arg(short, long, value_name = "RESULT")]
    output: Option<PathBuf>,
    /// Draw a congestion map
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Save the edited problem with its routes, as Gridlane JSON
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    router: RouterFlags,
    #[command(flatten)]
    common: CommonFlags,
}

/// What one edit did, whether or not it was kept.
struct Report {
    is_kept: bool,
    nets: Vec<String>,
    /// The `MERITS` before it and with it.
    figures: [[u64; MERITS.len()]; 2],
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let mut options = arguments.common.options()?;
    arguments.router.apply(&mut options)?;
    let [output, svg, save] = [&arguments.output, &arguments.svg, &arguments.save].map(Option::as_deref);
    let inputs = [Some(&*arguments.file), arguments.script.as_deref(), arguments.routes.as_deref()];
    common::check_outputs(&Vec::from_iter(inputs.into_iter().flatten()), &[output, svg, save])?;
    let script = arguments.script.as_deref().map(script::read).transpose()?.unwrap_or_default();

    let mut grid = common::read_problem(&common::open(&arguments.file)?, None, &options)?;
    if let Some(routes) = &arguments.routes {
        grid = Routing::read(&common::open(routes)?, &grid)?.grid().clone();
    }
    if is_unrouted(&grid) {
        grid = global::route(&grid, common::job(&options))?.grid().clone();
    }
    let of_flags = Edit { changes: vec![("the flags".into(), arguments.changes)], ending: Ending::Keep };
    let mut reports = vec![make(&mut grid, &of_flags, &options)?];
    reports.retain(|report| !report.nets.is_empty() || report.figures[0] != report.figures[1]);
    for edit in &script {
        reports.push(make(&mut grid, edit, &options)?);
    }

    let routing = Routing::from(grid);
    common::save_if_asked(output, |out| routing.write(out))?;
    common::save_if_asked(svg, |out| routing.draw(out))?;
    common::save_if_asked(save, |out| routing.grid().write(out))?;
    if !arguments.common.json {
        common::print(|out| {
            (1..)
                .zip(&reports)
                .try_for_each(|(number, it)| writeln!(out, "edit {number:<5} {}", it.summary()))
        })?;
    }
    routing_report::print(
        &routing,
        arguments.common.json,
        &[("edits", reports.iter().map(Report::json).collect())],
    )
}

fn is_unrouted(grid: &Grid) -> bool {
    grid.nets().iter().all(|net| net.rules().fixed || matches!(grid.route(net.name()), Ok(None)))
}

fn make(grid: &mut Grid, edit: &Edit, options: &Options) -> Outcome<Report> {
    let figures = |grid: &Grid| MERITS.map(|name| grid.statistics().get(name).unwrap_or_default() as u64);
    let before = figures(grid);
    grid.begin_edit()?;
    for (place, changes) in &edit.changes {
        changes.apply(grid).map_err(|error| format!("{place}: {error}"))?;
    }
    global::reroute(grid, common::job(options))?;
    let nets = grid.edited_nets()?.into_iter().map(|index| grid.nets()[index].name().into()).collect();
    let after = figures(grid);
    let is_kept = edit.ending == Ending::Keep || edit.ending == Ending::KeepIfBetter && after < before;
    if is_kept { grid.keep_edit() } else { grid.undo_edit() }?;
    Ok(Report { is_kept, nets, figures: [before, after] })
}

impl Report {
    fn summary(&self) -> String {
        let [before, after] = self.figures;
        let changed = (0..MERITS.len()).rev().filter(|&at| before[at] != after[at] || MERITS[at] == "cost");
        let changes = changed
            .map(|at| format!("{} {:+}", MERITS[at].replace('_', " "), after[at] as i64 - before[at] as i64));
        let fate = if self.is_kept { "kept" } else { "undone" };
        let nets = routing_report::plural(self.nets.len(), "net");
        format!("{fate}: {}, {nets} changed", Vec::from_iter(changes).join(", "))
    }

    fn json(&self) -> Value {
        let figures = MERITS.into_iter().zip(self.figures[1]).map(|(name, figure)| (name, figure.into()));
        let members = figures.chain([("kept", self.is_kept.into()), ("nets", self.nets.clone().into())]);
        Map::from_iter(members.map(|(name, value)| (name.to_owned(), value))).into()
    }
}
