//! A design's nets, with their pins, their rules and the wiring that they already have.

use std::fmt::{self, Display};
use std::ops::Range;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::Design;
use super::cells::InstanceId;

use super::geometry::{Shape, check_range};
use super::shapes::NetId;
use super::technology::{NondefaultRule, is_one_word, owned_name};
use super::warnings::WarningKind;
use super::wiring::Wiring;
use crate::error::{Error, Result, ensure};
use crate::memory::{self, TryPush};
use crate::options::Options;

/// A longer name is looked up only as it is, since its other spellings are made by allocations that cannot fail.
const MAX_RESPELT_BYTES: usize = 4096;

/// Metal that a net's wires must reach. Reaching any one of its shapes is enough.
#[derive(Clone, Debug)]
pub(crate) struct Pin {
    /// Its place in the design's list of pin shapes.
    shapes: Range<usize>,
    pub instance: Option<InstanceId>,
    pub kind: PinKind,
    /// In square microns.
    pub gate_area: f64,
    /// In square microns.
    pub diffusion_area: f64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PinKind {
    /// The pin at this index in its instance's master.
    OfMaster(u32),
    /// One `PORT` of the design's own pin of that name.
    Port(CompactString),
    /// The pin at this index among those that a host gave to the net.
    Given { net: NetId, index: u32 },
    /// A connected piece of the net's own special wiring.
    SpecialWiring(NetId),
}

impl PinKind {
    /// Whether the pin is the only place where the design has its shapes. Otherwise they are copies.
    pub fn holds_its_shapes(&self) -> bool {
        matches!(self, Self::Port(_) | Self::Given { .. })
    }
}

impl Pin {
    /// A pin that has no shapes until it is added to a design.
    pub fn new(kind: PinKind) -> Self {
        Self { shapes: 0..0, instance: None, kind, gate_area: 0.0, diffusion_area: 0.0 }
    }
}

/// A regular net: an entry of a DEF file's `NETS`, or one that a host added.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlacedNet {
    pub name: CompactString,
    /// A supply net has none, though it owns the shapes of the pins that it lists.
    pub pins: Vec<Pin>,
    /// An index into the technology's non-default rules.
    pub rule: Option<usize>,
    pub wiring: Wiring,
    pub is_clock: bool,
    pub is_supply: bool,
    /// The name of a pin or port of the net that has no shape on a routing layer, if there is one. The net stays
    /// open, but its other pins are routed, and even a lone one gets a guide.
    pub unplaced_pin: Option<Box<str>>,
    /// The offset in the DEF's text of the `;` that ends the net's last entry, or 0 if it was added by a call.
    pub text_end: usize,
    /// Where the DEF's text has the clauses of wiring that is neither `FIXED` nor `COVER`, each with its `+` and
    /// the blanks before it.
    pub wiring_text: Vec<Range<usize>>,
    /// `None` while the wiring is just as the DEF's text has it.
    pub in_text: Option<InText>,
}

/// How much of a net's wiring the DEF's text holds, once the two differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InText {
    /// How many of the wires, of the vias and of the patches, from the first on.
    pub wires: usize,
    pub vias: usize,
    pub patches: usize,
    /// The wiring that the text has as `ROUTED` has been removed.
    pub is_ripped_up: bool,
}

impl PlacedNet {
    pub fn needs_route(&self) -> bool {
        !self.is_supply && self.pins.len() + usize::from(self.unplaced_pin.is_some()) >= 2
    }

    /// Whether the design's grid has it.
    pub fn is_on_grid(&self, options: &Options) -> bool {
        self.needs_route() && !self.is_skipped(options)
    }

    pub fn is_skipped(&self, options: &Options) -> bool {
        // With `is_some_and`, the compiler compares with an empty option's payload, which Valgrind reports.
        let max = options.guides.max_fanout.unwrap_or(u32::MAX);
        let fanout = self.pins.len().saturating_sub(1);
        fanout > max as usize
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nets {
    list: Vec<PlacedNet>,
    by_name: FxHashMap<CompactString, NetId>,
    /// The placed shapes of all the pins.
    pin_shapes: Vec<Shape>,
}

impl Nets {
    fn push(&mut self, name: &str, net: PlacedNet) -> Result<NetId> {
        ensure!(is_one_word(name), "a net's name must be one word, not {name:?}");
        let id = NetId::try_from(self.list.len()).map_err(|_| Error::too_large("there are too many nets"))?;
        let key = owned_name(name)?;
        self.by_name.try_reserve(1)?;
        self.list.try_push(PlacedNet { name: owned_name(name)?, ..net })?;
        self.by_name.insert(key, id);
        Ok(id)
    }

    fn store_shapes(&mut self, shapes: &[Shape]) -> Result<Range<usize>> {
        let start = self.pin_shapes.len();
        shapes.iter().try_for_each(|&shape| self.pin_shapes.try_push(shape))?;
        Ok(start..self.pin_shapes.len())
    }
}

impl Design {
    /// Adds a net. Each pin is one shape or more, and reaching any of them reaches the pin.
    pub fn add_net(&mut self, name: &str, pins: &[impl AsRef<[Shape]>]) -> Result<()> {
        ensure!(self.find_net(name).is_none(), "there is already a net named {name:?}");
        let (mut overhanging, mut checked) = (Vec::new(), Vec::new());
        for (number, shapes) in pins.iter().map(AsRef::as_ref).enumerate() {
            let (pin, first) = (format_args!("pin {number} of net {name:?}"), checked.len());
            for &Shape { layer, rect } in shapes {
                let layer = self.reaching_layer(layer).and_then(|layer| rect.check().map(|()| layer));
                checked.try_push(Shape::new(layer.map_err(|error| error.about(pin))?, rect))?;
            }
            if self.pin_overhangs(&checked[first..], pin)? {
                overhanging.try_push(number)?;
            }
        }
        let (net, mut stored) = (self.nets.list.len() as NetId, memory::with_capacity(pins.len())?);
        let mut end = self.nets.store_shapes(&checked)?.start;
        for (index, shapes) in (0..).zip(pins) {
            let shapes = end..end + shapes.as_ref().len();
            end = shapes.end;
            stored.push(Pin { shapes, ..Pin::new(PinKind::Given { net, index }) });
        }
        self.nets.push(name, PlacedNet { pins: stored, ..PlacedNet::default() })?;
        for number in overhanging {
            self.note_overhang(format_args!("pin {number} of net {name:?}"));
        }
        Ok(())
    }

    /// Says whether a net is a clock, which the option `clock-layers` applies to.
    pub fn set_clock(&mut self, net: &str, is_clock: bool) -> Result<()> {
        self.net_named(net).map(|net| self.net_mut(net).is_clock = is_clock)
    }

    /// Gives a net wider wires or more room on a layer, so that it takes more tracks there.
    pub fn set_wire_rule(&mut self, net: &str, layer: u8, width: i64, spacing: i64) -> Result<()> {
        let index = self.layer_index(layer)?;
        check_range(&[width, spacing])?;
        ensure!(width >= 0 && spacing >= 0, "net {net:?} cannot have a negative width or spacing");
        let (net, Some(index)) = (self.net_named(net)?, index.map(usize::from)) else { return Ok(()) };
        self.change_wire_rule(net, |rule| (rule.widths[index], rule.spacings[index]) = (width, spacing))
    }

    /// Gives a net a changed copy of its rule, since other nets may share that.
    pub(super) fn change_wire_rule(
        &mut self,
        net: NetId,
        change: impl FnOnce(&mut NondefaultRule),
    ) -> Result<()> {
        let mut rule = match self.nets()[net as usize].rule {
            Some(rule) => {
                NondefaultRule { name: String::new(), ..self.technology.nondefault_rules[rule].clone() }
            }
            None => NondefaultRule::new("", self.technology.layers.len()),
        };
        change(&mut rule);
        let rules = &mut self.technology.nondefault_rules;
        let index = rules.iter().position(|known| *known == rule).unwrap_or(rules.len());
        if index == rules.len() {
            rules.try_push(rule)?;
        }
        self.net_mut(net).rule = Some(index);
        Ok(())
    }

    /// The nets that the option `max-fanout` leaves out of the grid.
    pub fn skipped_nets<'a>(&'a self, options: &'a Options) -> impl Iterator<Item = &'a str> {
        self.nets().iter().filter(|net| net.is_skipped(options)).map(|net| net.name.as_str())
    }

    /// The nets in the order in which they were given. A [`NetId`] is an index into them.
    pub(crate) fn nets(&self) -> &[PlacedNet] {
        &self.nets.list
    }

    pub(crate) fn net_mut(&mut self, net: NetId) -> &mut PlacedNet {
        &mut self.nets.list[net as usize]
    }

    pub(crate) fn find_net(&self, name: &str) -> Option<NetId> {
        self.nets.by_name.get(name).copied()
    }

    /// The net of that name, or else one whose name differs only in escapes. DEF writers escape all the brackets of a
    /// name, or all but those of a bus bit at its end, or none.
    pub(crate) fn find_net_alike(&self, name: &str) -> Option<NetId> {
        self.find_net(name).or_else(|| {
            let plain = Some(name).filter(|name| name.len() <= MAX_RESPELT_BYTES)?.replace('\\', "");
            let escaped = |text: &str| text.replace('[', "\\[").replace(']', "\\]");
            let (stem, bit) = plain.split_at(plain.rfind('[').unwrap_or(0));
            [escaped(&plain), escaped(stem) + bit, plain.clone()].iter().find_map(|name| self.find_net(name))
        })
    }

    pub(crate) fn net_named(&self, name: &str) -> Result<NetId> {
        self.find_net_alike(name)
            .ok_or_else(|| Error::invalid(format_args!("there is no net named {name:?}")))
    }

    /// The net of that name, which is made if there is none.
    pub(crate) fn open_net(&mut self, name: &str) -> Result<NetId> {
        self.find_net(name).map_or_else(|| self.nets.push(name, PlacedNet::default()), Ok)
    }

    pub(crate) fn pins_of(&self, net: NetId) -> &[Pin] {
        &self.nets.list[net as usize].pins
    }

    /// A pin's shapes on routing layers, as placed. There is at least one.
    pub(crate) fn pin_shapes(&self, pin: &Pin) -> &[Shape] {
        &self.nets.pin_shapes[pin.shapes.clone()]
    }

    /// How a message names a pin: `u1/A`, or `port clk`.
    pub(crate) fn pin_name<'a>(&'a self, pin: &'a Pin) -> impl Display + 'a {
        PinName { design: self, pin }
    }

    /// Adds a pin, whose shapes lie on the design's layers, to a net. Messages call it `name`.
    pub(crate) fn add_pin(
        &mut self,
        net: NetId,
        pin: Pin,
        shapes: &[Shape],
        name: impl Display + Copy,
    ) -> Result<()> {
        if self.pin_overhangs(shapes, name)? {
            self.note_overhang(name);
        }
        self.push_pin(net, pin, shapes)
    }

    /// Adds the pin at an index in an instance's master to a net. Messages call it `name`.
    pub(crate) fn add_instance_pin(
        &mut self,
        net: NetId,
        id: InstanceId,
        index: u32,
        name: impl Display + Copy,
    ) -> Result<()> {
        let instance = &self.instances()[id as usize];
        let of_master = &self.master_of(instance).pins[index as usize];
        let shapes =
            memory::collected(of_master.shapes.iter().map(|&shape| instance.placement.apply(shape)))?;
        let mut pin = Pin::new(PinKind::OfMaster(index));
        (pin.instance, pin.gate_area, pin.diffusion_area) =
            (Some(id), of_master.gate_area, of_master.diffusion_area);
        self.add_pin(net, pin, &shapes, name)
    }

    pub(super) fn push_pin(&mut self, net: NetId, pin: Pin, shapes: &[Shape]) -> Result<()> {
        let shapes = self.nets.store_shapes(shapes)?;
        self.net_mut(net).pins.try_push(Pin { shapes, ..pin })
    }

    /// Whether a pin reaches past the die. One that lies far outside is an error.
    fn pin_overhangs(&self, shapes: &[Shape], pin: impl Display) -> Result<bool> {
        ensure!(!shapes.is_empty(), "{pin} has no shape on a routing layer");
        if shapes.iter().all(|shape| self.die.contains(shape.rect)) {
            return Ok(false);
        }
        let margin = self.technology.customary_gcell(|_| true);
        ensure!(
            shapes.iter().any(|shape| self.die.nearest_part(shape.rect).distance(shape.rect) <= margin),
            "{pin}, from {}, lies far outside the die, which spans {}",
            shapes[0].rect,
            self.die.bounds
        );
        Ok(true)
    }

    fn note_overhang(&mut self, pin: impl Display) {
        self.warnings.note(WarningKind::PinPastDie, || format!("{pin} hangs over the die's edge"));
    }
}

struct PinName<'a> {
    design: &'a Design,
    pin: &'a Pin,
}

impl Display for PinName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let net_name = |net: NetId| &self.design.nets()[net as usize].name;
        match self.pin.kind {
            PinKind::OfMaster(index) => self.pin.instance.map_or(Ok(()), |instance| {
                let instance = &self.design.instances()[instance as usize];
                write!(f, "{}/{}", instance.name, self.design.master_of(instance).pins[index as usize].name)
            }),
            PinKind::Port(ref name) => write!(f, "port {name}"),
            PinKind::Given { net, index } => write!(f, "pin {index} of net {}", net_name(net)),
            PinKind::SpecialWiring(net) => write!(f, "the special wiring of net {}", net_name(net)),
        }
    }
}
