//! The rules as they apply to one board, with every name looked up.

use super::board::{Board, NO_NET};
use super::rules::{Metric, Reference, Rules, Span, fits_wildcard};
use crate::error::{Error, Result, ensure};
use crate::geometry::MM;
use crate::job::Job;

/// What is measured and tuned as one: a net, or two that a series resistor joins.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    /// The first is on the net that the rules name.
    pub legs: Vec<Leg>,
    /// The other signal of its differential pair.
    pub partner: Option<usize>,
}

impl Signal {
    pub fn net(&self) -> usize {
        self.legs[0].net
    }
}

/// The part of a signal that lies on one net.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub net: usize,
    /// The pads at its ends, if the rules name them.
    pub pads: Option<[usize; 2]>,
}

/// A group or a pair. Its amounts are in nanometres or picoseconds.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub name: String,
    pub signals: Vec<usize>,
    pub metric: Metric,
    pub tolerance: f64,
    pub reference: MatchTo,
    pub is_pair: bool,
}

impl Constraint {
    /// The signals that miss the rule, each with its miss, which is negative if it is too short. `value` gives a
    /// signal's length or delay, unless it is open.
    pub fn misses(&self, value: impl Fn(usize) -> Option<f64>) -> impl Iterator<Item = (usize, f64)> {
        let reference = match self.reference {
            MatchTo::Longest => self.signals.iter().filter_map(|&signal| value(signal)).reduce(f64::max),
            MatchTo::Target(target) => Some(target),
            MatchTo::Signal(strobe) => value(strobe),
        };
        self.signals.iter().filter_map(move |&signal| {
            let difference = value(signal)? - reference?;
            let excess = difference.abs() - self.tolerance;
            (excess > self.metric.rounding()).then(|| (signal, excess.copysign(difference)))
        })
    }
}

/// The length or delay that a rule's signals are matched to. It is a [`Reference`] with the name looked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MatchTo {
    Longest,
    Signal(usize),
    Target(f64),
}

impl Metric {
    /// The engine's units in one of the user's.
    pub(crate) fn scale(self) -> f64 {
        if self == Self::Length { MM } else { 1.0 }
    }

    /// A miss that is put down to the rounding of coordinates: 20 nm, or the time that a signal takes for it.
    pub(crate) fn rounding(self) -> f64 {
        if self == Self::Length { 20.0 } else { 1.5e-4 }
    }
}

/// The signals to work on, and the constraints between them.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub rules: Rules,
    pub signals: Vec<Signal>,
    pub constraints: Vec<Constraint>,
    /// Where new connections may run, from the front to the back.
    pub layers: Vec<usize>,
}

impl Task {
    pub fn new(board: &Board, rules: &Rules, job: &Job) -> Result<Self> {
        let mut layers =
            rules.layers.iter().map(|name| board.layer_named(name)).collect::<Result<Vec<_>>>()?;
        if layers.is_empty() {
            layers.extend((0..board.layers.len()).filter(|&layer| !board.is_plane(layer)));
        }
        if layers.is_empty() {
            layers.extend([0, board.layers.len() - 1]);
        }
        layers.sort_unstable();
        layers.dedup();
        let mut task = Self { rules: rules.clone(), signals: Vec::new(), constraints: Vec::new(), layers };
        for group in &rules.groups {
            job.poll()?;
            let about = |error: Error| error.about(format_args!("group {:?}", group.name));
            let mut signals = Vec::new();
            for entry in &group.nets {
                let nets = task.select(board, entry).map_err(about)?;
                signals.extend(nets.into_iter().map(|net| task.signal_of(net)));
            }
            let reference = match &group.reference {
                Reference::Longest => MatchTo::Longest,
                Reference::Target(target) => MatchTo::Target(target * group.metric.scale()),
                Reference::Net(name) => {
                    let strobe = task.only_signal(board, name).map_err(about)?;
                    signals.push(strobe);
                    MatchTo::Signal(strobe)
                }
            };
            signals.sort_unstable();
            signals.dedup();
            let (name, metric, tolerance) =
                (group.name.clone(), group.metric, group.tolerance * group.metric.scale());
            task.constraints.push(Constraint { name, signals, metric, tolerance, reference, is_pair: false });
        }
        for pair in &rules.pairs {
            let (one, other) =
                (task.only_signal(board, &pair.nets[0])?, task.only_signal(board, &pair.nets[1])?);
            let name = pair.nets.join(",");
            ensure!(one != other, "pair {name} needs two different nets");
            for (signal, partner) in [(one, other), (other, one)] {
                let earlier = task.signals[signal].partner.replace(partner);
                ensure!(earlier.is_none(), "pair {name} has a net that is in another pair");
            }
            let (signals, metric, tolerance) =
                (vec![one, other], pair.metric, pair.skew * pair.metric.scale());
            task.constraints.push(Constraint {
                name,
                signals,
                metric,
                tolerance,
                reference: MatchTo::Longest,
                is_pair: true,
            });
        }
        for span in &rules.spans {
            for net in task.select(board, &span.nets)? {
                job.poll()?;
                let signal = task.signal_of(net);
                task.signals[signal].legs = legs(board, net, span)?;
            }
        }
        let mut nets: Vec<_> = task.nets().collect();
        nets.sort_unstable();
        if let Some(twice) = nets.windows(2).find(|nets| nets[0] == nets[1]) {
            let name = &board.nets[twice[0]].name;
            return Err(Error::invalid(format_args!(
                "net {name:?} is measured twice; name only one side of its series part"
            )));
        }
        Ok(task)
    }

    /// Every net that may change.
    pub fn nets(&self) -> impl Iterator<Item = usize> {
        self.signals.iter().flat_map(|signal| &signal.legs).map(|leg| leg.net)
    }

    /// The width of a signal's new connections.
    pub fn width(&self, board: &Board, signal: usize) -> f64 {
        let signal = &self.signals[signal];
        let class = board.class_of(signal.net());
        let usual = if signal.partner.is_some() { class.pair_width } else { class.width };
        self.rules.width.unwrap_or(usual.max(board.limits.track_width))
    }

    /// The free space between the tracks of a signal's pair.
    pub fn pair_gap(&self, board: &Board, signal: usize) -> f64 {
        let net = self.signals[signal].net();
        self.rules.pair_gap.unwrap_or(board.class_of(net).pair_gap).max(self.pair_clearance(board, signal))
    }

    /// The least free space between the tracks of a signal's pair, on all its legs.
    pub fn pair_clearance(&self, board: &Board, signal: usize) -> f64 {
        let own = &self.signals[signal];
        let Some(partner) = own.partner.map(|partner| &self.signals[partner]) else {
            return board.clearance(own.net());
        };
        own.legs
            .iter()
            .zip(&partner.legs)
            .map(|(one, other)| board.pair_clearance(one.net, other.net))
            .fold(0.0, f64::max)
    }

    /// A warning for each pair whose gap the board's clearance does not allow.
    pub fn gap_warnings(&self, board: &Board) -> impl Iterator<Item = String> {
        self.constraints.iter().filter(|rule| rule.is_pair).filter_map(move |pair| {
            let (signal, name) = (pair.signals[0], &pair.name);
            let asked = self.rules.pair_gap.unwrap_or(board.class_of(self.signals[signal].net()).pair_gap);
            let [asked, allowed] = [asked, self.pair_gap(board, signal)].map(|gap| gap / MM);
            (asked < allowed).then(|| {
                format!("the gap of pair {name} is {allowed} mm, as the clearance does not allow {asked} mm")
            })
        })
    }

    /// The diameter and drill of a net's new vias.
    pub fn via(&self, board: &Board, net: usize) -> [f64; 2] {
        let (class, limits) = (board.class_of(net), &board.limits);
        let drill = class.via_drill.max(limits.via_drill);
        let diameter = class.via_diameter.max(limits.via_diameter).max(drill + 2.0 * limits.annular_ring);
        self.rules.via.unwrap_or([diameter, drill])
    }

    /// Refuses a width or a via that the board's own limits forbid.
    pub fn check_sizes(&self, board: &Board) -> Result<()> {
        let limits = &board.limits;
        let via = self.rules.via;
        for (what, size, least) in [
            ("track width", self.rules.width, limits.track_width),
            ("via diameter", via.map(|via| via[0]), limits.via_diameter),
            ("via drill", via.map(|via| via[1]), limits.via_drill),
            ("annular ring", via.map(|via| (via[0] - via[1]) / 2.0), limits.annular_ring),
        ] {
            let size = size.unwrap_or(least);
            ensure!(
                size >= least,
                "the {what} of {} mm is under the board's least, {} mm",
                size / MM,
                least / MM
            );
        }
        Ok(())
    }

    fn signal_of(&mut self, net: usize) -> usize {
        self.signals.iter().position(|signal| signal.net() == net).unwrap_or_else(|| {
            self.signals.push(Signal { legs: vec![Leg { net, pads: None }], partner: None });
            self.signals.len() - 1
        })
    }

    fn only_signal(&mut self, board: &Board, entry: &str) -> Result<usize> {
        let nets = self.select(board, entry)?;
        ensure!(nets.len() == 1, "{entry:?} must name one net, but names {}", nets.len());
        Ok(self.signal_of(nets[0]))
    }

    /// The nets that an entry of a list stands for, in the order of their names.
    fn select(&self, board: &Board, entry: &str) -> Result<Vec<usize>> {
        let matching = |test: &dyn Fn(usize, &str) -> bool| -> Vec<usize> {
            (0..board.nets.len()).filter(|&net| net != NO_NET && test(net, &board.nets[net].name)).collect()
        };
        let mut nets = matching(&|_, name| name == entry);
        if !nets.is_empty() {
            return Ok(nets);
        }
        if let Some(class) = entry.strip_prefix("class:") {
            // A net of several classes has a class with all their names.
            nets = matching(&|net, _| {
                let name = &board.class_of(net).name;
                name == class || name.split(',').any(|part| part == class)
            });
        } else if let Some(group) = entry.strip_prefix("group:") {
            let found = self.constraints.iter().find(|constraint| constraint.name == group);
            let found =
                found.ok_or_else(|| Error::invalid(format_args!("no earlier group is named {group:?}")))?;
            nets.extend(found.signals.iter().map(|&signal| self.signals[signal].net()));
        } else {
            nets = matching(&|_, name| fits_wildcard(entry, name));
            if nets.is_empty() {
                // KiCad puts the path of its sheet before a local label.
                nets = matching(&|_, name| {
                    name.rsplit_once('/').is_some_and(|(_, label)| fits_wildcard(entry, label))
                });
            }
        }
        ensure!(!nets.is_empty(), "no net of the board matches {entry:?}");
        nets.sort_by_key(|&net| &board.nets[net].name);
        Ok(nets)
    }
}

/// The way from one end of a span to the other, of which at least one lies on `net`.
fn legs(board: &Board, net: usize, span: &Span) -> Result<Vec<Leg>> {
    let pad_at = |end: &str, net: usize| {
        board.pads.iter().position(|pad| pad.net == net && (pad.part == end || pad.name() == end))
    };
    let [from, to] = &span.ends;
    let (near, far) = if pad_at(from, net).is_some() { (from, to) } else { (to, from) };
    let no_way = || {
        let name = &board.nets[net].name;
        Error::invalid(format_args!(
            "net {name:?} does not lead from {from} to {to}, directly or through a part of two pads"
        ))
    };
    let start = pad_at(near, net).ok_or_else(no_way)?;
    if let Some(end) = pad_at(far, net).filter(|&end| end != start) {
        return Ok(vec![Leg { net, pads: Some([start, end]) }]);
    }
    let through = |entry: usize| {
        let is_sibling = |&pad: &usize| {
            pad != entry && board.pads[pad].part == board.pads[entry].part && board.pads[pad].net != NO_NET
        };
        let [exit] = (0..board.pads.len()).filter(is_sibling).collect::<Vec<_>>()[..] else { return None };
        let beyond = board.pads[exit].net;
        let end = pad_at(far, beyond).filter(|_| beyond != net)?;
        Some(vec![Leg { net, pads: Some([start, entry]) }, Leg { net: beyond, pads: Some([exit, end]) }])
    };
    (0..board.pads.len())
        .filter(|&pad| board.pads[pad].net == net && pad != start)
        .find_map(through)
        .ok_or_else(no_way)
}
