//! `gridlane check`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use gridlane::bus::Bus;
use gridlane::grid::Grid;
use gridlane::{Options, ProblemKind, Source};

use crate::common::{self, CommonFlags, Outcome, Verdict, set_if_given};
use crate::model_flags::{self, ModelFlags};
use crate::{bus, channel, layout_report, routing_report};

#[derive(Args)]
#[command(after_help = model_flags::SYNTAX)]
pub struct Arguments {
    /// What was to be routed: a grid, a channel or a bus
    #[arg(required_unless_present = "def")]
    problem: Option<PathBuf>,
    /// What a router made of it; a Gridlane JSON problem may hold its own routes
    result: Option<PathBuf>,
    /// Check this routed design for opens, shorts, design rules and antennas, in place of PROBLEM
    #[arg(long, value_name = "ROUTED", requires = "lef", conflicts_with_all = ["problem", "format", "nets"])]
    def: Option<PathBuf>,
    /// Its technology and cells, in any order
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "def")]
    lef: Vec<PathBuf>,
    /// Write its violations as a KLayout marker file (.lyrdb)
    #[arg(long, value_name = "FILE", requires = "def")]
    report: Option<PathBuf>,
    /// The ISPD 2024 or 2025 .net file that goes with a .cap file
    #[arg(long, value_name = "FILE")]
    nets: Option<PathBuf>,
    /// Judge a grid's routes as the ISPD 2008 contest does: allow dead ends, loops and doubled wires, and let
    /// nets of over 1,000 pins be left out
    #[arg(long, conflicts_with = "def")]
    lenient: bool,
    /// Draw the result
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// The form of a channel's file, as for `gridlane channel` [default: by content]
    #[arg(long, value_parser = ["rows", "columns", "yacr"])]
    format: Option<String>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    common: CommonFlags,
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    if let Some(def) = &arguments.def {
        return arguments.check_design(def);
    }
    let inputs = [&arguments.problem, &arguments.nets, &arguments.result].map(Option::as_deref);
    common::check_outputs(&Vec::from_iter(inputs.into_iter().flatten()), &[arguments.svg.as_deref()])?;
    let options = arguments.common.options()?;
    let problem = common::open(arguments.problem_path())?;
    match if arguments.nets.is_some() { ProblemKind::Grid } else { ProblemKind::of(&problem)? } {
        ProblemKind::Grid => arguments.check_grid(&problem, &options),
        _ if arguments.lenient => {
            Err(format!("{} is not a grid, so --lenient does not apply", arguments.problem_path().display())
                .into())
        }
        _ if arguments.model != ModelFlags::default() => {
            Err(format!("{} is not a grid, so flags cannot change it", arguments.problem_path().display())
                .into())
        }
        _ if arguments.result.is_none() => arguments.ask_for_result(),
        ProblemKind::Channel => arguments.check_channel(&problem, options),
        _ => arguments.check_bus(&problem),
    }
}

impl Arguments {
    fn check_grid(&self, problem: &Source, options: &Options) -> Outcome<Verdict> {
        let mut grid = common::read_problem(problem, self.nets.as_deref(), options)?;
        if self.result.is_none() && !has_routes(&grid) {
            return self.ask_for_result();
        }
        self.model.apply(&mut grid)?;
        let result = self.result.as_ref().map(common::open).transpose()?;
        let routing = gridlane::global::Routing::read(result.as_ref().unwrap_or(problem), &grid)?;
        if !self.lenient {
            self.draw_if_legal(routing.verify(), |out| routing.draw(out))?;
            return routing_report::print(&routing, self.common.json, &[]);
        }
        self.draw_if_legal(routing.verify_leniently(), |out| routing.draw(out))?;
        let numbers = Vec::from_iter(routing.excused());
        let excused = routing_report::names(&routing, numbers.iter().copied());
        let extra = [("excused", excused.clone().into())];
        let verdict = routing_report::print_excusing(&routing, &numbers, self.common.json, &extra)?;
        if !self.common.json && !excused.is_empty() {
            let (count, names) =
                (routing_report::plural(excused.len(), "net"), routing_report::some_of(&excused));
            common::print(|out| {
                writeln!(out, "excused    {count} of over 1,000 pins, with no route: {names}")
            })?;
        }
        Ok(verdict)
    }

    fn check_channel(&self, problem: &Source, mut options: Options) -> Outcome<Verdict> {
        set_if_given(&mut options, "format", self.format.as_ref())?;
        let terminals = channel::read_channel(problem, &options)?;
        let routing = gridlane::channel::Routing::read(&common::open(self.result_path())?, &terminals)?;
        self.draw_if_legal(routing.verify(), |out| routing.draw(out))?;
        channel::report(&routing, self.common.json)
    }

    fn check_bus(&self, problem: &Source) -> Outcome<Verdict> {
        let problem = Bus::read(problem)?;
        let routing = gridlane::bus::Routing::read(&common::open(self.result_path())?, &problem)?;
        self.draw_if_legal(routing.verify(), |out| routing.draw(out))?;
        bus::report(&routing, self.common.json)
    }

    fn check_design(&self, def: &Path) -> Outcome<Verdict> {
        if self.model != ModelFlags::default() {
            return Err(format!("{} is not a grid, so flags cannot change it", def.display()).into());
        }
        let (options, [svg, report]) =
            (self.common.options()?, [&self.svg, &self.report].map(Option::as_deref));
        let inputs: Vec<_> = self.lef.iter().map(PathBuf::as_path).chain([def]).collect();
        common::check_outputs(&inputs, &[svg, report])?;
        let checked = layout_report::read_design(def, &self.lef, &options)?.check(common::job(&options))?;
        layout_report::deliver(&checked, svg, report, self.common.json)
    }

    /// The parser requires a problem unless there is a design.
    fn problem_path(&self) -> &Path {
        self.problem.as_deref().unwrap_or(Path::new(""))
    }

    fn result_path(&self) -> &Path {
        self.result.as_deref().unwrap_or(self.problem_path())
    }

    fn ask_for_result(&self) -> Outcome<Verdict> {
        Err(format!("{} holds no routes; name a RESULT to check", self.problem_path().display()).into())
    }

    fn draw_if_legal(
        &self,
        verified: gridlane::Result<()>,
        draw: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome {
        verified.map_err(|fault| format!("{}: {fault}", self.result_path().display()))?;
        common::save_if_asked(self.svg.as_deref(), draw)
    }
}

fn has_routes(grid: &Grid) -> bool {
    grid.nets().iter().any(|net| matches!(grid.route(net.name()), Ok(Some(_))))
}
