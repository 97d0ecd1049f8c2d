//! `gridlane pcb`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use gridlane::pcb::{self, Board, Metric, Reference, Routing, Rules, Status};

use crate::common::{self, CommonFlags, EffortFlags, Outcome, Verdict, set_if_given};

#[derive(Args)]
#[command(
    after_help = "NETS is a list of names, patterns such as 'DQ*', class:NAME, or group:NAME for an earlier \
                        group, with commas between them. Amounts are in mm, or in ps if they end in \"ps\"."
)]
pub struct Arguments {
    /// The board (.kicad_pcb), of KiCad 5 to 9. Its rules come from the .kicad_pro beside it
    board: PathBuf,
    /// Connect and tune the nets, and write the board here. Without it, the nets are only measured
    #[arg(short, long, value_name = "RESULT")]
    output: Option<PathBuf>,
    /// Match a group to its longest net, or with @ to a strobe or a target: 'DQ*=0.1', 'DQ*=2ps@DQS', 'A*=0.5@25'.
    /// The groups are named 1, 2, …
    #[arg(long = "match", value_name = "NETS=TOLERANCE[@TO]")]
    groups: Vec<String>,
    /// Keep two nets side by side, and match them
    #[arg(long = "pair", value_name = "NET,NET=SKEW")]
    pairs: Vec<String>,
    /// Measure nets between two parts or pads, through a series resistor if need be: 'A*=U1,U2.K3'
    #[arg(long, value_name = "NETS=FROM,TO")]
    between: Vec<String>,
    /// Read rules from a JSON file. Flags add to them
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The layers for new connections [default: all but the power planes]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    layers: Vec<String>,
    /// The width of new connections [default: the net class's]
    #[arg(long, value_name = "MM")]
    width: Option<f64>,
    /// The size of new vias, in mm [default: the net class's]
    #[arg(long, value_name = "DIAMETER/DRILL")]
    via: Option<String>,
    /// The gap between the tracks of a pair [default: the net class's]
    #[arg(long, value_name = "MM")]
    pair_gap: Option<f64>,
    /// Leave the heights of vias out of lengths and delays
    #[arg(long)]
    no_via_length: bool,
    /// The least free space between two arms of a meander [default: two widths if there is room]
    #[arg(long, value_name = "MM")]
    meander_gap: Option<f64>,
    /// The longest arm of a meander
    #[arg(long, value_name = "MM")]
    meander_height: Option<f64>,
    /// Verify this board as a result for BOARD, and report on it
    #[arg(long, value_name = "RESULT", conflicts_with = "output")]
    check: Option<PathBuf>,
    /// Draw the board by layer, with the changed tracks and each net's length
    #[arg(long, value_name = "PICTURE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    effort: EffortFlags,
    #[command(flatten)]
    common: CommonFlags,
}

pub fn run(arguments: Arguments) -> Outcome<Verdict> {
    let mut options = arguments.common.options()?;
    arguments.effort.apply(&mut options)?;
    set_if_given(&mut options, "meander-gap", arguments.meander_gap)?;
    set_if_given(&mut options, "meander-height", arguments.meander_height)?;
    let [output, svg] = [&arguments.output, &arguments.svg].map(Option::as_deref);
    let inputs = [Some(&*arguments.board), arguments.rules.as_deref(), arguments.check.as_deref()];
    common::check_outputs(&inputs.into_iter().flatten().collect::<Vec<_>>(), &[output, svg])?;
    let rules = rules(&arguments)?;
    let board = open_board(&arguments.board)?;
    common::warn(board.warnings());

    let job = common::job(&options);
    let routing = match (&arguments.check, output) {
        (Some(result), _) => pcb::compare(&board, &open_board(result)?, &rules, job)?,
        (None, Some(_)) => pcb::route(&board, &rules, job)?,
        (None, None) => pcb::measure(&board, &rules, job)?,
    };
    common::warn(&routing.board().warnings()[board.warnings().len()..]);
    // No board is written that the verifier has not passed.
    routing.verify()?;
    common::save_if_asked(output, |out| routing.board().write(out))?;
    common::save_if_asked(svg, |out| routing.draw(out))?;
    common::print(|out| if arguments.common.json { routing.write(out) } else { summarise(&routing, out) })?;
    Ok(Verdict::met_if(routing.meets_constraints()))
}

/// A board on standard input has no project beside it.
fn open_board(path: &std::path::Path) -> gridlane::Result<Board> {
    if crate::files::is_dash(path) {
        Board::read(&common::open(path)?, None)
    } else {
        Board::open_with(path, crate::files::reading_options())
    }
}

fn rules(arguments: &Arguments) -> Outcome<Rules> {
    if arguments.rules.is_none()
        && arguments.groups.is_empty()
        && arguments.pairs.is_empty()
        && arguments.between.is_empty()
    {
        return Err("name the nets to work on, with --match, --pair, --between or --rules".into());
    }
    let mut rules =
        arguments.rules.as_ref().map_or(Ok(Rules::new()), |path| Rules::read(&common::open(path)?))?;
    for (text, number) in arguments.groups.iter().zip(1..) {
        let malformed =
            || format!("--match {text}: expected NETS=TOLERANCE, as in 'DQ*=0.1' or 'DQ*=2ps@DQS'");
        let (nets, rule) = text.rsplit_once('=').ok_or_else(malformed)?;
        let (tolerance, to) =
            rule.split_once('@').map_or((rule, None), |(tolerance, to)| (tolerance, Some(to)));
        let (tolerance, metric) = amount(tolerance).ok_or_else(malformed)?;
        let reference = match to.map(|to| (to, amount(to))) {
            None => Reference::Longest,
            Some((strobe, None)) => Reference::Net(strobe.into()),
            Some((_, Some((target, unit)))) if unit == metric => Reference::Target(target),
            Some(_) => {
                return Err(
                    format!("--match {text}: the tolerance and the target must have the same unit").into()
                );
            }
        };
        let name = if arguments.rules.is_some() { format!("match-{number}") } else { format!("{number}") };
        rules.add_group(&name, &list(nets), metric, tolerance, reference)?;
    }
    for text in &arguments.pairs {
        let parts = text
            .rsplit_once('=')
            .and_then(|(nets, skew)| Some((<[_; 2]>::try_from(list(nets)).ok()?, amount(skew)?)));
        let ([one, other], (skew, metric)) =
            parts.ok_or_else(|| format!("--pair {text}: expected NET,NET=SKEW"))?;
        rules.add_pair(one, other, metric, skew)?;
    }
    for text in &arguments.between {
        let parts = text.rsplit_once('=').and_then(|(nets, ends)| Some((nets, ends.split_once(',')?)));
        let (nets, (from, to)) = parts.ok_or_else(|| format!("--between {text}: expected NETS=FROM,TO"))?;
        list(nets).into_iter().try_for_each(|nets| rules.measure_between(nets, from.trim(), to.trim()))?;
    }
    if !arguments.layers.is_empty() {
        rules.set_layers(&arguments.layers.iter().map(|layer| layer.trim()).collect::<Vec<_>>())?;
    }
    if let Some(text) = &arguments.via {
        let sizes = text
            .split_once('/')
            .and_then(|(diameter, drill)| Some((diameter.parse().ok()?, drill.parse().ok()?)));
        let (diameter, drill) =
            sizes.ok_or_else(|| format!("--via {text}: expected DIAMETER/DRILL, as in 0.45/0.2"))?;
        rules.set_via(diameter, drill)?;
    }
    arguments.width.map_or(Ok(()), |width| rules.set_width(width))?;
    arguments.pair_gap.map_or(Ok(()), |gap| rules.set_pair_gap(gap))?;
    if arguments.no_via_length {
        rules.set_via_length(false);
    }
    Ok(rules)
}

fn list(text: &str) -> Vec<&str> {
    text.split(',').map(str::trim).collect()
}

/// Reads `0.1`, `0.1mm` or `2ps`.
fn amount(text: &str) -> Option<(f64, Metric)> {
    let (number, metric) = match text.trim().strip_suffix("ps") {
        Some(number) => (number, Metric::Delay),
        None => (text.trim().trim_end_matches("mm"), Metric::Length),
    };
    Some((number.trim().parse().ok()?, metric))
}

fn summarise(routing: &Routing, out: &mut dyn Write) -> io::Result<()> {
    let nets = routing.nets();
    let names = || nets.iter().map(|net| net.name().escape_debug().to_string());
    let width = names().map(|name| name.chars().count()).fold(3, usize::max);
    writeln!(out, "{:width$}  {:>8}  {:>8}  {:>8}  vias  status", "net", "was, mm", "is, mm", "ps")?;
    for (name, net) in names().zip(nets) {
        let was = net.given_length().map_or("open".into(), |length| format!("{length:.3}"));
        let verdict = if net.status() == Status::Ok { "ok" } else { net.reason() };
        match net.status() {
            Status::Open => write!(out, "{name:width$}  {was:>8}  {:>8}  {:>8}", "open", ""),
            _ => write!(out, "{name:width$}  {was:>8}  {:8.3}  {:8.1}", net.length(), net.delay()),
        }?;
        writeln!(out, "  {:4}  {}", net.vias(), verdict.replace(char::is_control, " "))?;
    }
    for group in routing.groups() {
        let ((kind, figure), unit) =
            (if group.is_pair { ("pair", "skew") } else { ("group", "spread") }, group.metric.unit());
        let verdict = if group.is_met { "met" } else { "not met" };
        writeln!(
            out,
            "{kind} {}: {figure} {:.3} {unit}, tolerance {} {unit}, {verdict}",
            group.name.escape_debug(),
            group.spread,
            group.tolerance
        )?;
    }
    let met = nets.iter().filter(|net| net.status() == Status::Ok).count();
    writeln!(out, "{met} of {} nets meet their rules", nets.len())
}
