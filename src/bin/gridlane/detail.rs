//! `gridlane detail`.

use std::path::{Path, PathBuf};

use clap::Args;
use gridlane::Options;
use gridlane::design::Design;
use gridlane::routed::RoutedDesign;

use crate::common::{self, CommonFlags, EffortFlags, Outcome, Verdict, set_if_given};
use crate::layout_report::{self, read_design};

#[derive(Args)]
pub struct Arguments {
    /// The placed design; wiring that it has stays
    #[arg(long, value_name = "FILE")]
    def: PathBuf,
    /// The technology and the cells, in any order
    #[arg(long, value_name = "FILE", required = true, num_args = 1..)]
    lef: Vec<PathBuf>,
    /// Write the design here, with its wires
    #[arg(short, long, value_name = "ROUTED.def")]
    output: Option<PathBuf>,
    /// The layers for wires, as in met1-met5, or none for all [default: auto, which spares the cells' pin layer]
    #[arg(long, value_name = "LOW-HIGH")]
    layers: Option<String>,
    /// The layers for clock nets [default: as --layers]
    #[arg(long, value_name = "LOW-HIGH")]
    clock_layers: Option<String>,
    /// Follow these guides, in the ISPD 2018 format [default: route globally first]
    #[arg(long, value_name = "FILE")]
    guides: Option<PathBuf>,
    /// Route only these nets, and those of --reroute; @FILE reads names from a file
    #[arg(long, value_name = "NET,…", value_delimiter = ',')]
    nets: Vec<String>,
    /// Rip these nets up, and route only them and those of --nets
    #[arg(long, value_name = "NET,…", value_delimiter = ',')]
    reroute: Vec<String>,
    /// Skip the nets that have more than N pins besides their driver
    #[arg(long, value_name = "N", conflicts_with_all = ["nets", "reroute"])]
    max_fanout: Option<u32>,
    /// Leave nets over an antenna limit as they are; they are still listed
    #[arg(long)]
    no_antenna_repair: bool,
    /// Draw the layout by layer, with the violations marked
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Write the violations as a KLayout marker file (.lyrdb)
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Print a line for each pass on standard error
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    common: CommonFlags,
}

impl Arguments {
    fn options(&self) -> Outcome<Options> {
        let mut options = self.common.options()?;
        self.effort.apply(&mut options)?;
        set_if_given(&mut options, "layers", self.layers.as_ref())?;
        set_if_given(&mut options, "clock-layers", self.clock_layers.as_ref())?;
        set_if_given(&mut options, "max-fanout", self.max_fanout)?;
        set_if_given(&mut options, "antenna-repair", self.no_antenna_repair.then_some(false))?;
        Ok(options)
    }

    fn route(&self, mut design: Design, options: &Options) -> Outcome<RoutedDesign> {
        let job = || common::logging_job(options, self.verbose);
        if let Some(guides) = &self.guides {
            design.read_guides(&common::open(guides)?, job())?;
        }
        if self.nets.is_empty() && self.reroute.is_empty() {
            return Ok(design.route(job())?);
        }
        let mut nets = expand_names(&self.reroute)?;
        nets.iter().try_for_each(|net| design.remove_wiring(net))?;
        nets.extend(expand_names(&self.nets)?);
        Ok(design.route_nets(&nets, job())?)
    }
}

/// Replaces each `@FILE` by the words of that file.
fn expand_names(words: &[String]) -> Outcome<Vec<String>> {
    let mut names = Vec::new();
    for word in words {
        match word.strip_prefix('@') {
            Some(path) => names.extend(common::open(path)?.text().split_whitespace().map(String::from)),
            None => names.push(word.trim().into()),
        }
    }
    Ok(names)
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let options = arguments.options()?;
    let [output, svg, report] = [&arguments.output, &arguments.svg, &arguments.report].map(Option::as_deref);
    let files = arguments.lef.iter().chain([&arguments.def]).chain(&arguments.guides).map(PathBuf::as_path);
    let lists = arguments.nets.iter().chain(&arguments.reroute).filter_map(|word| word.strip_prefix('@'));
    let inputs: Vec<_> = files.chain(lists.map(Path::new)).collect();
    common::check_outputs(&inputs, &[output, svg, report])?;

    let routed = arguments.route(read_design(&arguments.def, &arguments.lef, &options)?, &options)?;
    common::save_if_asked(output, |out| routed.write_def(out))?;
    layout_report::deliver(&routed, svg, report, arguments.common.json)
}
