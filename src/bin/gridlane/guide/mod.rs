//! `gridlane guide`.

mod net_flags;
mod report;

use std::path::PathBuf;

use clap::Args;
use gridlane::design::{Design, Rect};
use gridlane::{Options, global};

use crate::common::{self, CommonFlags, Outcome, Verdict, set_if_given};
use crate::router_flags::RouterFlags;
use crate::{model_flags, routing_report};
use net_flags::NetFlags;
use report::Report;

#[derive(Args)]
pub struct Arguments {
    /// The placed design
    #[arg(long, value_name = "FILE")]
    def: PathBuf,
    /// The technology and the cells, in any order
    #[arg(long, value_name = "FILE", required = true, num_args = 1..)]
    lef: Vec<PathBuf>,
    /// Write the guides here, in the ISPD 2018 format
    #[arg(short, long, value_name = "GUIDES")]
    output: Option<PathBuf>,
    /// The layers for wires, as in met1-met5, or none for all [default: auto, which spares the cells' pin layer]
    #[arg(long, value_name = "LOW-HIGH")]
    layers: Option<String>,
    /// The layers for clock nets [default: as --layers]
    #[arg(long, value_name = "LOW-HIGH")]
    clock_layers: Option<String>,
    /// Take this fraction of every layer's tracks away
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    derate: Option<f64>,
    /// Take a further fraction from one layer; may be repeated
    #[arg(long, value_name = "LAYER=FRACTION", value_parser = layer_derating)]
    derate_layer: Vec<Derating>,
    /// Take a further fraction from an area, in database units; may be repeated
    #[arg(long, value_name = "X0,Y0,X1,Y1[,LAYER]=FRACTION", value_parser = region_derating, allow_hyphen_values = true)]
    derate_region: Vec<Derating>,
    /// A gcell's side in database units [default: the DEF's GCELLGRID, or else 15 pitches]
    #[arg(long, value_name = "SIDE")]
    gcell: Option<u64>,
    /// What a via costs, in steps from one gcell to the next [default: 1]
    #[arg(long, value_name = "STEPS")]
    via_cost: Option<u16>,
    /// Skip and list the nets that have more than N pins besides their driver
    #[arg(long, value_name = "N")]
    max_fanout: Option<u32>,
    /// Whose database units the guides are in; OpenROAD reads the LEF's [default: def]
    #[arg(long, value_parser = ["def", "lef"])]
    guide_units: Option<String>,
    /// Leave out the boxes that only give a detailed router room
    #[arg(long)]
    no_patches: bool,
    /// Write the congested places here, as a KLayout marker database
    #[arg(long, value_name = "FILE.lyrdb")]
    report: Option<PathBuf>,
    /// Draw a congestion map
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    /// Show only this layer in the map
    #[arg(long, value_name = "LAYER", requires = "svg")]
    svg_layer: Option<String>,
    /// Draw this net's route over the map, and those of any other --svg-net
    #[arg(long, value_name = "NET", requires = "svg")]
    svg_net: Vec<String>,
    /// Save the grid with its routes, as Gridlane JSON
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    router: RouterFlags,
    #[command(flatten)]
    nets: NetFlags,
    #[command(flatten)]
    common: CommonFlags,
}

#[derive(Clone)]
struct Derating {
    layer: Option<String>,
    area: Option<Rect>,
    fraction: f64,
}

fn with_fraction(text: &str) -> Result<(&str, f64), String> {
    let parsed =
        text.rsplit_once('=').and_then(|(what, fraction)| Some((what, fraction.trim().parse().ok()?)));
    parsed.ok_or_else(|| "it must end in = and a fraction, as in met1=0.3".into())
}

fn layer_derating(text: &str) -> Result<Derating, String> {
    with_fraction(text).map(|(layer, fraction)| Derating {
        layer: Some(layer.trim().into()),
        area: None,
        fraction,
    })
}

fn region_derating(text: &str) -> Result<Derating, String> {
    let (region, fraction) = with_fraction(text)?;
    let mut fields = region.splitn(5, ',').map(str::trim);
    let mut number =
        || fields.next().and_then(|field| field.parse().ok()).ok_or("it must begin with four whole numbers");
    let area = Rect::new([number()?, number()?], [number()?, number()?]);
    Ok(Derating { layer: fields.next().map(Into::into), area: Some(area), fraction })
}

impl Arguments {
    fn options(&self) -> Outcome<Options> {
        let mut options = self.common.options()?;
        self.router.apply(&mut options)?;
        set_if_given(&mut options, "layers", self.layers.as_ref())?;
        set_if_given(&mut options, "clock-layers", self.clock_layers.as_ref())?;
        set_if_given(&mut options, "derate", self.derate)?;
        set_if_given(&mut options, "gcell", self.gcell)?;
        set_if_given(&mut options, "via-cost", self.via_cost)?;
        set_if_given(&mut options, "max-fanout", self.max_fanout)?;
        set_if_given(&mut options, "guide-units", self.guide_units.as_ref())?;
        options.set("patches", !self.no_patches)?;
        Ok(options)
    }

    fn design(&self, options: &Options) -> Outcome<Design> {
        let lefs = self.lef.iter().map(common::open).collect::<Result<Vec<_>, _>>()?;
        let mut design = Design::read(&common::open(&self.def)?, &lefs, common::job(options))?;
        for Derating { layer, area, fraction } in self.derate_layer.iter().chain(&self.derate_region) {
            design.derate(layer.as_ref().map(|name| design.layer(name)).transpose()?, *area, *fraction)?;
        }
        Ok(design)
    }
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let options = arguments.options()?;
    let outputs =
        [&arguments.output, &arguments.svg, &arguments.save, &arguments.report].map(Option::as_deref);
    let inputs: Vec<_> = arguments.lef.iter().chain([&arguments.def]).map(PathBuf::as_path).collect();
    common::check_outputs(&inputs, &outputs)?;

    let design = arguments.design(&options)?;
    common::warn(&design.warnings());
    let mut grid = design.to_grid(common::job(&options))?;
    arguments.nets.apply(&design, &mut grid)?;
    let layer = arguments.svg_layer.as_ref().map(|name| design.layer(name)).transpose();
    let layer = layer.map_err(|error| format!("--svg-layer: {error}"))?;
    let drawn = model_flags::names(&grid, "--svg-net", &arguments.svg_net)?;
    let routing = global::route(&grid, common::job(&options))?;
    common::warn(&design.guide_warnings(&routing, &options)?);
    let places = design.congestion(&routing, common::job(&options))?;

    let [output, svg, save, markers] = outputs;
    common::save_if_asked(output, |out| design.write_guides(&routing, &options, out))?;
    let view = routing.view(layer, &drawn)?;
    common::save_if_asked(svg, |out| view.draw(out))?;
    common::save_if_asked(save, |out| routing.grid().write(out))?;
    common::save_if_asked(markers, |out| design.write_congestion(&routing, &places, out))?;

    let skipped = design.skipped_nets(&options).collect();
    let report = Report { design: &design, routing: &routing, places: &places, skipped };
    if arguments.common.json {
        return routing_report::print(&routing, true, &report.members());
    }
    common::print(|out| report.write_summary(out))?;
    Ok(Verdict::met_if(routing.meets_constraints()))
}
