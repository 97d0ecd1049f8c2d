//! The result: the changed board, and a verdict on each net and each rule.

use super::board::Board;
use super::corners::Corner;
use super::measure::{Extent, SignalPath};
use super::rules::Metric;
use super::task::Task;
use crate::error::Result;
use crate::geometry::MM;
use crate::job::Job;
use crate::statistics::Statistics;

/// A board that has been routed or measured.
#[derive(Clone, Debug)]
pub struct Routing {
    /// The board as it was given.
    pub(crate) given: Board,
    pub(crate) board: Board,
    pub(crate) task: Task,
    nets: Vec<NetReport>,
    groups: Vec<GroupReport>,
    pub(crate) flaws: Flaws,
}

/// Whether a net meets its rules, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It meets every rule that it is in.
    Ok,
    /// It is too short for a group, or for the other net of its pair.
    TooShort,
    /// It is too long for a strobe or a target.
    TooLong,
    /// Its pads are not all connected, or it has fewer than two.
    Open,
}

impl Status {
    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::TooShort => "too_short",
            Self::TooLong => "too_long",
            Self::Open => "open",
        }
    }
}

/// One net's measurements and verdict.
#[derive(Clone, Debug)]
pub struct NetReport {
    name: String,
    pads: Option<[String; 2]>,
    status: Status,
    extent: Extent,
    given_length: Option<f64>,
    vias: usize,
    is_changed: bool,
    /// In nanometres.
    miss: f64,
    reason: String,
}

impl NetReport {
    /// The net's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The pads between which it is measured, as in `U1.A3`, unless it is open.
    pub fn pads(&self) -> Option<[&str; 2]> {
        self.pads.as_ref().map(|pads| pads.each_ref().map(String::as_str))
    }

    /// Whether it meets its rules, or why not.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Its length from pad to pad in millimetres, with via heights and pad-to-die lengths; 0 if it is open.
    pub fn length(&self) -> f64 {
        self.extent.length / MM
    }

    /// Its delay in picoseconds; 0 if it is open.
    pub fn delay(&self) -> f64 {
        self.extent.delay
    }

    /// Its length on the board as that was given, unless it was open there.
    pub fn given_length(&self) -> Option<f64> {
        self.given_length.map(|length| length / MM)
    }

    /// How many vias it has.
    pub fn vias(&self) -> usize {
        self.vias
    }

    /// Whether any of its tracks or vias has changed.
    pub fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// The millimetres by which it is too short or too long; for a rule on delay, of its own kind of track.
    pub fn miss(&self) -> f64 {
        self.miss / MM
    }

    /// Which rule it breaks, by how much, and what is in its way. It is empty if the net meets its rules.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

/// The verdict on a group or a pair.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupReport {
    /// A pair is named by its two nets.
    pub name: String,
    /// Whether it is a pair.
    pub is_pair: bool,
    /// What it compares, which gives the unit of the next two.
    pub metric: Metric,
    /// From its shortest connected net to its longest.
    pub spread: f64,
    /// As in its rule.
    pub tolerance: f64,
    /// Whether all its nets are connected and within the tolerance.
    pub is_met: bool,
}

/// What a routing admits to, besides the verdicts on its nets.
#[derive(Clone, Debug)]
pub(crate) struct Flaws {
    /// How many pads the new copper may cut off from their pours.
    pub cut_pads: usize,
    pub acute_corners: Vec<Corner>,
}

impl Routing {
    /// Measures both boards. `obstructions` holds what is in the way of each signal, as far as that is known.
    pub(super) fn new(
        given: &Board,
        board: Board,
        task: Task,
        obstructions: Vec<Vec<String>>,
        flaws: Flaws,
        job: &Job,
    ) -> Result<Self> {
        job.stage("reporting", 0.95..1.0)?;
        let nets = (0..task.signals.len()).map(|signal| measure_net(given, &board, &task, signal, job));
        let mut nets = nets.collect::<Result<Vec<_>>>()?;
        let groups = judge(&task, &mut nets);
        for (net, obstructions) in nets.iter_mut().zip(obstructions) {
            if net.status != Status::Ok && !obstructions.is_empty() {
                net.reason += &format!("; in its way: {}", obstructions.join(", "));
            }
        }
        let routing = Self { given: given.try_clone()?, board, task, nets, groups, flaws };
        job.finish()?;
        Ok(routing)
    }

    /// The board with its new tracks and vias.
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The nets, in the order in which the rules first name them.
    pub fn nets(&self) -> &[NetReport] {
        &self.nets
    }

    /// The groups, and then the pairs.
    pub fn groups(&self) -> &[GroupReport] {
        &self.groups
    }

    /// Whether every net is connected and meets its rules, no pad is cut off from its pour, and no new corner is acute.
    pub fn meets_constraints(&self) -> bool {
        self.flaws.cut_pads == 0
            && self.flaws.acute_corners.is_empty()
            && self.nets.iter().all(|net| net.status == Status::Ok)
    }

    /// `nets`, `met_nets`, `open_nets`, `changed_nets`, `cut_pads`, `acute_corners`, `length`, `vias` and `max_miss`. Only
    /// [`route`](super::route) counts acute corners; in a compared board they are faults that `verify` names.
    pub fn statistics(&self) -> Statistics {
        let count = |test: fn(&&NetReport) -> bool| self.nets.iter().filter(test).count() as f64;
        Statistics::new([
            ("nets", self.nets.len() as f64),
            ("met_nets", count(|net| net.status == Status::Ok)),
            ("open_nets", count(|net| net.status == Status::Open)),
            ("changed_nets", count(|net| net.is_changed)),
            ("cut_pads", self.flaws.cut_pads as f64),
            ("acute_corners", self.flaws.acute_corners.len() as f64),
            ("length", self.nets.iter().fold(0.0, |sum, net| sum + net.extent.length).round() / MM),
            ("vias", self.nets.iter().map(NetReport::vias).sum::<usize>() as f64),
            ("max_miss", self.nets.iter().fold(0.0, |most, net| net.miss.max(most)).round() / MM),
        ])
    }
}

fn measure_net(given: &Board, board: &Board, task: &Task, signal: usize, job: &Job) -> Result<NetReport> {
    let extent = |board: &Board, paths: &[SignalPath]| {
        paths.iter().map(|path| path.extent(board, task)).sum::<Extent>()
    };
    let (paths, own) = (SignalPath::of_signal(board, task, signal, job)?, &task.signals[signal]);
    let is_own = |net: usize| own.legs.iter().any(|leg| leg.net == net);
    let origins = |board: &Board| {
        let tracks = board.tracks.iter().filter(|track| is_own(track.net)).map(|track| (false, track.origin));
        let mut all: Vec<_> = tracks
            .chain(board.vias.iter().filter(|via| is_own(via.net)).map(|via| (true, via.origin)))
            .collect();
        all.sort_unstable();
        all
    };
    let has_pads = board.pads.iter().filter(|pad| pad.net == own.net()).count() > 1;
    let (status, reason) = match (&paths, has_pads) {
        (Some(_), _) => (Status::Ok, ""),
        (None, true) => (Status::Open, "its pads are not connected"),
        (None, false) => (Status::Open, "it has fewer than two pads"),
    };
    Ok(NetReport {
        name: board.nets[own.net()].name.clone(),
        pads: paths.as_ref().map(|paths| {
            [paths[0].pads[0], paths[paths.len() - 1].pads[1]].map(|pad| board.pads[pad].name())
        }),
        status,
        extent: paths.map_or(Extent::default(), |paths| extent(board, &paths)),
        given_length: SignalPath::of_signal(given, task, signal, job)?
            .map(|paths| extent(given, &paths).length),
        vias: board.vias.iter().filter(|via| is_own(via.net)).count(),
        is_changed: origins(given) != origins(board),
        miss: 0.0,
        reason: reason.into(),
    })
}

/// Checks each connected net against each of its rules, and notes the rule that it misses by most.
fn judge(task: &Task, nets: &mut [NetReport]) -> Vec<GroupReport> {
    let mut groups = Vec::new();
    for rule in &task.constraints {
        let value =
            |signal: usize| (nets[signal].status != Status::Open).then_some(nets[signal].extent[rule.metric]);
        let values = || rule.signals.iter().filter_map(|&signal| value(signal));
        let (shortest, longest) = (values().reduce(f64::min).unwrap_or(0.0), values().fold(0.0, f64::max));
        let (scale, misses) = (rule.metric.scale(), Vec::from_iter(rule.misses(value)));
        let is_met = misses.is_empty() && values().count() == rule.signals.len();
        for (signal, difference) in misses {
            let net = &mut nets[signal];
            let (value, excess) = (net.extent[rule.metric], difference.abs());
            let miss = if value > 0.0 { excess * net.extent.length / value } else { excess };
            if miss > net.miss {
                let (status, word) =
                    if difference < 0.0 { (Status::TooShort, "short") } else { (Status::TooLong, "long") };
                let (kind, unit) = (if rule.is_pair { "pair" } else { "group" }, rule.metric.unit());
                let reason = format!("{:.3} {unit} too {word} for {kind} {}", excess / scale, rule.name);
                (net.status, net.miss, net.reason) = (status, miss, reason);
            }
        }
        let (spread, tolerance) = ((longest - shortest) / scale, rule.tolerance / scale);
        groups.push(GroupReport {
            name: rule.name.clone(),
            is_pair: rule.is_pair,
            metric: rule.metric,
            spread,
            tolerance,
            is_met,
        });
    }
    groups
}
