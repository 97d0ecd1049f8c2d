//! From a net's name to its number and back, on any object.

use std::borrow::Cow;
use std::ffi::c_char;

use super::board::gln_board;
use super::bus::gln_bus;
use super::bus_routing::gln_bus_routing;
use super::channel::gln_channel;
use super::channel_routing::gln_channel_routing;
use super::circuit::gln_circuit;
use super::counts::gln_counts;
use super::design::gln_design;
use super::gate_array::gln_gate_array;
use super::grid::gln_grid;
use super::handle::Handle;
use super::pcb::gln_pcb;
use super::pcb_routing::gln_pcb_routing;
use super::placement::gln_placement;
use super::pointers::{Buffer, Out, Text};
use super::polycell_layout::gln_polycell_layout;
use super::routed_design::gln_routed_design;
use super::routing::gln_routing;
use super::slice_router::gln_slice_router;
use super::status::{Failure, GLN_BAD_HANDLE, Outcome, call};
use crate::error::{Error, Result};
use crate::{bus, channel, count, design, grid, memory, pcb};

/// Reads the name of the net with that number. `id` is the one field of the handle of any object that has nets.
///
/// Nets are numbered from 0 in the order in which they were added, and a result has the numbers of its problem.
/// But a channel's nets have the numbers in its rows, and net 0 of a printed circuit board is "", which stands for no
/// net. A design's grid leaves some nets out and numbers the rest anew, so go from one to the other by name.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_net_name(
    id: u64,
    net: usize,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| {
        read(id, |nets| {
            let name = nets.name(net).ok_or_else(|| Error::invalid(format_args!("there is no net {net}")))?;
            buffer.fill_text(capacity, needed, &name)
        })
    })
}

/// Finds the number of the net of that name, as `gln_get_net_name` numbers them.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_net_number(id: u64, name: Text, net: Out<usize>) -> i32 {
    call(|| {
        let (slot, name) = (net.required("net")?, name.get("name")?);
        let missing = || Error::invalid(format_args!("there is no net named {name:?}"));
        read(id, |nets| slot.set(nets.number(name).ok_or_else(missing)?))
    })
}

/// Reads the names of all nets, in the order of their numbers. Each ends in a NUL.
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_net_names(
    id: u64,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| read(id, |nets| buffer.fill_names(capacity, needed, &nets.names()?)))
}

/// Hands the nets of whichever object has that id to `action`.
fn read(id: u64, action: impl FnOnce(&dyn Nets) -> Outcome) -> Outcome {
    macro_rules! by_type {
        ($($handle:ident: |$object:ident| $nets:expr,)+) => {$(
            if $handle::from_id(id).is_live() {
                return $handle::from_id(id).read(|$object| action($nets));
            }
        )+};
    }
    by_type! {
        gln_grid: |grid| grid,
        gln_routing: |routing| routing.grid(),
        gln_gate_array: |array| array.grid(),
        gln_polycell_layout: |layout| layout.gate_array().grid(),
        gln_design: |design| design,
        gln_routed_design: |routed| routed.design(),
        gln_slice_router: |router| router.grid(),
        gln_circuit: |circuit| circuit.grid(),
        gln_placement: |placement| placement.routing().grid(),
        gln_channel: |channel| channel,
        gln_channel_routing: |routing| routing.channel(),
        gln_board: |board| board,
        gln_counts: |counts| counts,
        gln_bus: |bus| bus,
        gln_bus_routing: |routing| &routing.bus,
        gln_pcb: |board| board,
        gln_pcb_routing: |routing| routing.board(),
    }
    Err(Failure { status: GLN_BAD_HANDLE, message: "the id is not that of a live object with nets".into() })
}

/// An object's nets. One that has an index of them uses that in place of a search.
trait Nets {
    /// In the order of their numbers.
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_>;

    fn names(&self) -> Result<Vec<Cow<'_, str>>> {
        memory::collected(self.all().map(Cow::from))
    }

    fn name(&self, number: usize) -> Option<Cow<'_, str>> {
        self.all().nth(number).map(Cow::from)
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.all().position(|other| other == name)
    }
}

impl Nets for grid::Grid {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.nets().iter().map(grid::Net::name))
    }

    fn name(&self, number: usize) -> Option<Cow<'_, str>> {
        self.nets().get(number).map(|net| net.name().into())
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.index_of(name).ok()
    }
}

impl Nets for design::Design {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.nets().iter().map(|net| net.name.as_str()))
    }

    fn name(&self, number: usize) -> Option<Cow<'_, str>> {
        self.nets().get(number).map(|net| net.name.as_str().into())
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.find_net(name).map(|net| net as usize)
    }
}

impl Nets for bus::Bus {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.nets.iter().map(|net| &*net.name))
    }

    fn name(&self, number: usize) -> Option<Cow<'_, str>> {
        self.nets.get(number).map(|net| (*net.name).into())
    }

    fn number(&self, name: &str) -> Option<usize> {
        bus::Bus::number(self, name).ok()
    }
}

impl Nets for count::Board {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.nets().map(|(name, _)| name))
    }
}

impl Nets for count::Counts {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.net_names.iter().map(|name| &**name))
    }
}

impl Nets for pcb::Board {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.nets.iter().map(|net| net.name.as_str()))
    }
}

/// Where nets have names, they are numbered from 1.
impl Nets for channel::Channel {
    fn all(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new((1..).map_while(|number| self.net_name(number)))
    }

    fn names(&self) -> Result<Vec<Cow<'_, str>>> {
        let mut numbers = memory::collected(self.nets().map(|net| self.number(net)))?;
        numbers.sort_unstable();
        memory::check_headroom(numbers.len() * 2 * size_of::<String>(), "listing the nets")?;
        memory::collected(numbers.into_iter().map(|number| super::channel::label(self, number)))
    }

    fn name(&self, number: usize) -> Option<Cow<'_, str>> {
        super::channel::net_name(self, number)
    }

    fn number(&self, name: &str) -> Option<usize> {
        let named = self.all().position(|other| other == name).map(|index| index + 1);
        named.or_else(|| name.parse().ok().filter(|&number| self.name(number).is_some_and(|own| own == name)))
    }
}
