//! Detailed routing and design-rule checking: from a placed [`Design`] to wires, with what is wrong with them.
//!
//! ```
//! use gridlane::{Options, Source, design::Design};
//!
//! let lefs = [Source::open("examples/detail/tech.lef")?, Source::open("examples/detail/cells.lef")?];
//! let options = Options::new();
//! let design = Design::read(&Source::open("examples/detail/mac.def")?, &lefs, &options)?;
//! let routed = design.route_nets(&["clk"], &options)?;
//! assert!(routed.is_clean());
//! assert!(routed.wires("clk")?.len() > 0);
//! # Ok::<(), gridlane::Error>(())
//! ```

mod records;
mod route;

pub use crate::check::layout::Rule;
use crate::check::layout::{self, Fault};
use crate::design::{Design, NetId, Shape, Wiring};
use crate::error::{Error, Result};
use crate::{Job, Statistics, memory};
pub use records::{Segment, Via, Violation};

/// A design with its wires, and the checker's verdict on them. It never changes, and outlives the design that it
/// was made from.
#[derive(Clone, Debug)]
pub struct RoutedDesign {
    design: Design,
    pub(crate) violations: Vec<Fault>,
    pub(crate) antennas: Vec<Fault>,
    pub(crate) unrouted_nets: Vec<NetId>,
    pub(crate) antenna_nets: Vec<NetId>,
    /// How many nets are open because nobody asked for them to be routed.
    skipped_nets: usize,
    inaccessible_pins: Vec<String>,
    passes: u32,
}

impl Design {
    /// Checks the wiring that the design has, whoever routed it.
    pub fn check<'a>(&self, job: impl Into<Job<'a>>) -> Result<RoutedDesign> {
        let job = job.into();
        self.warn_of_unsupported_rules(&job);
        let checked = RoutedDesign::new(self.try_clone(&job)?, |_| true, &job)?;
        job.finish().map(|()| checked)
    }

    fn warn_of_unsupported_rules(&self, job: &Job) {
        if let Some(warning) = self.technology.unsupported_rules_warning() {
            job.warn(warning);
        }
    }
}

impl RoutedDesign {
    /// Checks a design. An open is a violation only in a net that `must_connect`.
    fn new(design: Design, must_connect: impl Fn(NetId) -> bool, job: &Job) -> Result<Self> {
        let layout::Report { mut violations, antennas } = layout::check(&design, job)?;
        let found = violations.len();
        violations.retain(|fault| fault.rule != Rule::Open || fault.nets[0].is_some_and(&must_connect));
        Ok(Self {
            unrouted_nets: nets_of(violations.iter().filter(|fault| fault.rule == Rule::Open))?,
            antenna_nets: nets_of(&antennas)?,
            skipped_nets: found - violations.len(),
            design,
            violations,
            antennas,
            inaccessible_pins: Vec::new(),
            passes: 0,
        })
    }

    /// The design with all its wiring. A clone of it can be changed and routed again.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Whether there is no violation and no net over an antenna limit. This says nothing of the
    /// [rules that are not checked](Self::unchecked_rules).
    pub fn is_clean(&self) -> bool {
        self.violations.is_empty() && self.antennas.is_empty()
    }

    /// As [`is_clean`](Self::is_clean), but gives the first violation as an error.
    pub fn verify(&self) -> Result<()> {
        let first = self.violations().chain(self.antenna_violations()).next();
        first.map_or(Ok(()), |violation| Err(Error::violation(violation)))
    }

    /// The opens, shorts and broken design rules, sorted by rule, layer, nets and place.
    pub fn violations(&self) -> impl ExactSizeIterator<Item = Violation<'_>> {
        self.violations.iter().map(|fault| Violation::of(fault, &self.design))
    }

    /// Each gate whose conductor exceeds an antenna ratio, once for each such layer. The place is the gate's pin.
    pub fn antenna_violations(&self) -> impl ExactSizeIterator<Item = Violation<'_>> {
        self.antennas.iter().map(|fault| Violation::of(fault, &self.design))
    }

    /// The nets over an antenna limit, which need a diode.
    pub fn antenna_nets(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names(&self.antenna_nets)
    }

    /// The nets that were to be connected and are not. Each also has an [open](Rule::Open) among the violations.
    pub fn unrouted_nets(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names(&self.unrouted_nets)
    }

    /// The pins that the router found no legal way to reach, such as `u1/A` or `port clk`.
    pub fn inaccessible_pins(&self) -> impl ExactSizeIterator<Item = &str> {
        self.inaccessible_pins.iter().map(String::as_str)
    }

    /// What the design asks for, or holds, that neither the router nor the checker honours. Each comes as its name,
    /// with that of its layer if it is a layer's rule.
    pub fn unchecked_rules(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let of_layers = self.design.technology.unsupported_rules.iter();
        let others = self.design.warnings.unhonoured().map(|name| (name, None));
        of_layers.map(|rule| (rule.rule.as_str(), Some(rule.layer_name.as_str()))).chain(others)
    }

    /// The names of all the nets, in the design's order.
    pub fn nets(&self) -> impl ExactSizeIterator<Item = &str> {
        self.design.nets().iter().map(|net| net.name.as_str())
    }

    /// A net's wires, old and new.
    pub fn wires(&self, net: &str) -> Result<impl ExactSizeIterator<Item = Segment> + use<'_>> {
        Ok(self.wiring(net)?.wires.iter().map(|wire| Segment::of(wire, &self.design)))
    }

    /// A net's vias, old and new.
    pub fn vias(&self, net: &str) -> Result<impl ExactSizeIterator<Item = Via<'_>> + use<'_>> {
        Ok(self.wiring(net)?.vias.iter().map(|via| Via::of(via, &self.design)))
    }

    /// A net's patches: rectangles of metal that fill a notch or make up a minimum area.
    pub fn patches(&self, net: &str) -> Result<impl ExactSizeIterator<Item = Shape> + use<'_>> {
        let numbered = |patch: &Shape| Shape::new(self.design.technology.number_of(patch.layer), patch.rect);
        Ok(self.wiring(net)?.patches.iter().map(numbered))
    }

    /// `nets`, `length` in database units and `microns`, `vias`, `violations`, `shorts`, `unrouted_nets`,
    /// `skipped_nets`, `antenna_nets`, `inaccessible_pins`, `unchecked_rules` and the router's `passes`.
    pub fn statistics(&self) -> Statistics {
        let wirings = || self.design.nets().iter().map(|net| &net.wiring);
        let length =
            wirings().flat_map(|wiring| &wiring.wires).fold(0.0, |sum, wire| sum + wire.length() as f64);
        Statistics::new([
            ("nets", self.nets().len() as f64),
            ("length", length),
            ("microns", length / self.design.technology.units_per_micron as f64),
            ("vias", wirings().map(|wiring| wiring.vias.len()).sum::<usize>() as f64),
            ("violations", self.violations.len() as f64),
            ("shorts", self.violations.iter().filter(|fault| fault.rule == Rule::Short).count() as f64),
            ("unrouted_nets", self.unrouted_nets.len() as f64),
            ("skipped_nets", self.skipped_nets as f64),
            ("antenna_nets", self.antenna_nets.len() as f64),
            ("inaccessible_pins", self.inaccessible_pins.len() as f64),
            ("unchecked_rules", self.unchecked_rules().count() as f64),
            ("passes", self.passes.into()),
        ])
    }

    pub(crate) fn wiring(&self, net: &str) -> Result<&Wiring> {
        Ok(&self.design.nets()[self.design.net_named(net)? as usize].wiring)
    }

    fn names<'a>(&'a self, nets: &'a [NetId]) -> impl ExactSizeIterator<Item = &'a str> {
        nets.iter().map(|&net| self.design.nets()[net as usize].name.as_str())
    }
}

/// The first net of each fault, in the design's order and without repeats.
fn nets_of<'a>(faults: impl IntoIterator<Item = &'a Fault>) -> Result<Vec<NetId>> {
    let mut nets = memory::collected(faults.into_iter().filter_map(|fault| fault.nets[0]))?;
    nets.sort_unstable();
    nets.dedup();
    Ok(nets)
}
