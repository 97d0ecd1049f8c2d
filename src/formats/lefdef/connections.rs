//! The pins that a DEF file's nets list.

use super::library::MacroPin;
use super::reader::{Component, Reader};
use crate::design::warnings::WarningKind;
use crate::design::{FixedShape, InstanceId, NetId, Pin, PinKind, Shape, ShapeKind, owned_name};
use crate::error::{Error, Result};
use crate::memory::{self, TryPush};

/// `( component pin )`, where `PIN` in place of a component stands for the design itself, and `*` for all.
pub(super) struct Connection<'a> {
    owner: &'a str,
    pin: &'a str,
    offset: usize,
}

/// What a net does about a pin that it lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Its wires must reach the pin.
    Router,
    /// It only owns the pin's shapes, as a supply or a special net does. The pin need not be placed, or even exist.
    Owner,
}

impl<'a> Reader<'a> {
    pub fn read_connections(&mut self, connections: &mut Vec<Connection<'a>>) -> Result<()> {
        while self.tokens.accept_mark(b'(') {
            let (owner, pin) = (self.tokens.name()?, self.tokens.name_in_parentheses()?);
            connections.try_push(Connection { owner, pin, offset: self.tokens.offset() })?;
            if self.tokens.accept_mark(b'+') {
                self.tokens.name_in_parentheses()?;
            }
            self.tokens.expect_mark(b')')?;
        }
        Ok(())
    }

    fn error_at(&self, offset: usize, cause: std::fmt::Arguments) -> Error {
        Error::invalid(cause).in_file(self.tokens.place_of(offset))
    }

    /// The net that a component's pin is on.
    pub fn net_of(&self, connection: &Connection) -> Option<NetId> {
        let component = self.components.get(connection.owner)?;
        let pin = self.library.macros.at(component.model).pins.find(connection.pin)?;
        self.design.nets_of(&self.design.instances()[component.instance? as usize])[pin]
    }

    pub fn connect(&mut self, net: NetId, connection: &Connection, role: Role) -> Result<()> {
        let &Connection { owner, pin, offset } = connection;
        let missing = |reader: &Self, what: &str, name: &str, section: &str| {
            let net = &reader.design.nets()[net as usize].name;
            let cause = format_args!("net {net} names {what} {name}, which is not in {section}");
            if role == Role::Owner { Ok(()) } else { Err(reader.error_at(offset, cause)) }
        };
        if owner == "PIN" || owner.eq_ignore_ascii_case("PIN") && !self.components.has(owner) {
            return match self.ports.find(pin) {
                Some(port) => self.connect_port(net, port, role),
                None => missing(self, "port", pin, "PINS"),
            };
        }
        match self.components.find(owner) {
            Some(index) => self.connect_component(net, index, connection, role),
            None if owner.eq_ignore_ascii_case("VPIN") => Ok(()),
            None if owner.contains('*') => {
                for index in 0..self.components.entries().len() {
                    let (name, component) = self.components.entries()[index];
                    if matches_pattern(owner, name)
                        && self.library.macros.at(component.model).pins.find(pin).is_some()
                    {
                        self.connect_component(net, index, connection, role)?;
                    }
                }
                Ok(())
            }
            None => missing(self, "component", owner, "COMPONENTS"),
        }
    }

    /// Connects a component's pin, and those that its macro says must be joined to it.
    fn connect_component(
        &mut self,
        net: NetId,
        index: usize,
        connection: &Connection,
        role: Role,
    ) -> Result<()> {
        let (name, Component { model, instance, offset }) = self.components.entries()[index];
        let (model_name, cell) = &self.library.macros.entries()[model];
        let (instance, pin) = match (instance, cell.pins.find(connection.pin)) {
            (Some(instance), Some(pin)) => (instance, pin),
            _ if role == Role::Owner => return Ok(()),
            (None, _) => {
                let net = &self.design.nets()[net as usize].name;
                return Err(self.error_at(
                    offset,
                    format_args!("component {name} is not placed, and net {net} needs it"),
                ));
            }
            (_, None) => {
                let cause =
                    format_args!("macro {model_name}, of component {name}, has no pin {}", connection.pin);
                return Err(self.error_at(connection.offset, cause));
            }
        };
        let set = cell.must_joins.iter().find(|member| member.1 == pin).map(|member| member.0);
        let joined = cell.must_joins.iter().filter(|member| Some(member.0) == set).map(|member| member.1);
        let joined = if set.is_some() { memory::collected(joined)? } else { Vec::new() };
        for pin in [pin].into_iter().chain(joined) {
            let connected = self.connect_pin(
                net,
                instance,
                pin as u32,
                name,
                self.library.macros.at(model).pins.entries()[pin],
                role,
            );
            connected.map_err(|error| error.in_file(self.tokens.place_of(offset)))?;
        }
        Ok(())
    }

    fn connect_pin(
        &mut self,
        net: NetId,
        id: InstanceId,
        index: u32,
        component: &str,
        (pin, MacroPin { is_on_plate, is_supply }): (&str, MacroPin),
        role: Role,
    ) -> Result<()> {
        let owner = self.design.pin_net_mut(id, index);
        let was_on = *owner;
        owner.get_or_insert(net);
        if role == Role::Owner || was_on == Some(net) {
            return Ok(());
        }
        let name = format_args!("pin {pin} of component {component}");
        if was_on.is_some() {
            self.design.warnings.note(WarningKind::PinOnTwoNets, || format!("{name} is on two nets"));
        }
        if is_supply {
            self.note_supply_on(net, name);
        }
        let master = self.design.master_of(&self.design.instances()[id as usize]);
        if is_on_plate && master.pins[index as usize].shapes.is_empty() {
            self.design.net_mut(net).unplaced_pin = Some(format!("{component}/{pin}").into());
            self.design.warnings.note(WarningKind::UnplacedPort, || {
                format!("{name} has no shape on a routing layer, so no wire reaches it")
            });
            return Ok(());
        }
        self.design.add_instance_pin(net, id, index, name)
    }

    /// Such a net is most likely a supply that lacks its `USE`.
    fn note_supply_on(&mut self, net: NetId, pin: std::fmt::Arguments) {
        let name = self.design.nets()[net as usize].name.clone();
        self.design.warnings.note(WarningKind::SupplyPinOnSignal, || {
            format!(
                "{pin} is a supply, but its net {name} has no USE POWER or GROUND, and is routed as a signal"
            )
        });
    }

    /// Each of a port's parts must be joined, so each is a pin.
    fn connect_port(&mut self, net: NetId, index: usize, role: Role) -> Result<()> {
        let name = self.ports.entries()[index].0;
        if role == Role::Router && self.ports.at(index).is_supply {
            self.note_supply_on(net, format_args!("port {name}"));
        }
        let port = self.ports.at_mut(index);
        let was_on = port.owner.replace(net);
        if role == Role::Owner
            || port.is_special
            || port.is_supply
            || was_on == Some(net) && port.is_connected
        {
            return Ok(());
        }
        if std::mem::replace(&mut port.is_connected, true) {
            self.design.warnings.note(WarningKind::PinOnTwoNets, || format!("port {name} is on two nets"));
        }
        let mut is_placed = false;
        for (number, part) in port.parts.iter().enumerate() {
            let shapes = memory::collected(
                part.iter().filter_map(|&(layer, rect)| Some(Shape::new(layer.routing()?, rect))),
            )?;
            if shapes.is_empty() {
                continue;
            }
            let mut pin = Pin::new(PinKind::Port(owned_name(name)?));
            if number == 0 {
                (pin.gate_area, pin.diffusion_area) = (port.gate_area, port.diffusion_area);
            }
            let added = self.design.add_pin(net, pin, &shapes, format_args!("port {name}"));
            added.map_err(|error| error.in_file(self.tokens.place_of(port.offset)))?;
            is_placed = true;
        }
        if !is_placed {
            self.design.net_mut(net).unplaced_pin = Some(format!("port {name}").into());
            self.design.warnings.note(WarningKind::UnplacedPort, || {
                let place = self.tokens.place_of(port.offset);
                format!("{place}: port {name} has no place on a routing layer, so no wire reaches it")
            });
        }
        Ok(())
    }

    /// A port belongs to the net that it names even if `NETS` does not list it, as with those named `.extra1`.
    /// Whatever of the ports is then no net's pin is still in the way of wires.
    pub fn finish_ports(&mut self) -> Result<()> {
        for index in 0..self.ports.entries().len() {
            let port = self.ports.at(index);
            if let Some(net) = port
                .net_name
                .and_then(|name| self.design.find_net_alike(name))
                .filter(|_| port.owner.is_none())
            {
                let role =
                    if self.design.nets()[net as usize].is_supply { Role::Owner } else { Role::Router };
                self.connect_port(net, index, role)?;
            }
            let port = self.ports.at(index);
            for &(layer, rect) in port
                .parts
                .iter()
                .flatten()
                .filter(|(layer, _)| !port.is_connected || layer.routing().is_none())
            {
                self.design.add_shape(FixedShape {
                    net: port.owner,
                    ..FixedShape::new(layer, rect, ShapeKind::Pin)
                })?;
            }
        }
        Ok(())
    }
}

/// Whether a name matches a pattern in which `*` stands for any text.
fn matches_pattern(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or(""), parts.next_back().unwrap_or(""));
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle
        .and_then(|middle| parts.try_fold(middle, |rest, part| rest.split_once(part).map(|(_, after)| after)))
        .is_some()
}
