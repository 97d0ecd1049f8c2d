//! A grid's nets, by index and by name.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use once_cell::sync::OnceCell;
use rustc_hash::FxBuildHasher;

use super::Net;
use super::tile_box::TileBox;
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

pub(crate) const MAX_NETS: usize = 1 << 28;

#[derive(Clone, Debug, Default)]
pub(crate) struct Netlist {
    nets: Vec<Net>,
    by_name: HashTable<u32>,
    /// The nets that have pre-wire, each with the box around that. It is listed when it is first asked for, and
    /// forgotten when such a net changes.
    prewired: OnceCell<Vec<(u32, TileBox)>>,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Netlist {
    pub fn as_slice(&self) -> &[Net] {
        &self.nets
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name
            .find(hash(name), |&index| self.nets[index as usize].name == name)
            .map(|&index| index as usize)
    }

    /// The nets whose pre-wire may enter `area`.
    pub fn prewired_near(&self, area: TileBox) -> Result<impl Iterator<Item = usize> + '_> {
        let prewired = self.prewired.get_or_try_init(|| {
            let nets = (0..).zip(&self.nets).filter(|(_, net)| !net.rules().prewires.is_empty());
            memory::collected(nets.map(|(index, net)| (index, TileBox::around_route(&net.rules().prewires))))
        })?;
        Ok(prewired.iter().filter(move |(_, tiles)| tiles.meets(area)).map(|&(index, _)| index as usize))
    }

    /// Must be called for each net that comes, goes or moves.
    #[inline]
    fn note_change(&mut self, index: usize) {
        if !self.nets[index].rules().prewires.is_empty() {
            self.prewired.take();
        }
    }

    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if more > MAX_NETS - self.nets.len() {
            return Err(Error::too_large(format_args!("a grid holds at most {MAX_NETS} nets")));
        }
        self.nets.try_reserve(more)?;
        let reserved = self.by_name.try_reserve(more, |&index| hash(&self.nets[index as usize].name));
        reserved.map_err(|_| Error::new(ErrorKind::OutOfMemory, "out of memory"))
    }

    pub fn push(&mut self, net: Net) -> Result<()> {
        if self.nets.len() == self.nets.capacity().min(self.by_name.capacity()).min(MAX_NETS) {
            self.reserve(1)?;
        }
        let name_at = |&index: &u32| &self.nets[index as usize].name;
        match self.by_name.entry(
            hash(&net.name),
            |index| *name_at(index) == net.name,
            |index| hash(name_at(index)),
        ) {
            Entry::Vacant(entry) => entry.insert(self.nets.len() as u32),
            Entry::Occupied(_) => {
                return Err(Error::invalid(format_args!("there is already a net named {:?}", net.name())));
            }
        };
        self.nets.push(net);
        self.note_change(self.nets.len() - 1);
        Ok(())
    }

    /// Puts in a net that has the name of the one at `index`, and returns that one.
    pub fn replace(&mut self, index: usize, net: Net) -> Net {
        self.note_change(index);
        let old = std::mem::replace(&mut self.nets[index], net);
        self.note_change(index);
        old
    }

    pub fn swap(&mut self, one: usize, other: usize) {
        for (from, to) in [(one as u32, u32::MAX), (other as u32, one as u32), (u32::MAX, other as u32)] {
            let name = &self.nets[if from == u32::MAX { one } else { from as usize }].name;
            if let Some(index) = self.by_name.find_mut(hash(name), |&index| index == from) {
                *index = to;
            }
        }
        self.nets.swap(one, other);
        self.note_change(one);
        self.note_change(other);
    }

    pub fn pop(&mut self) -> Option<Net> {
        self.note_change(self.nets.len().checked_sub(1)?);
        let net = self.nets.pop()?;
        if let Ok(entry) =
            self.by_name.find_entry(hash(&net.name), |&index| index as usize == self.nets.len())
        {
            entry.remove();
        }
        Some(net)
    }

    /// Roughly what a copy takes.
    pub fn bytes(&self) -> usize {
        self.nets.iter().map(|net| 2 * size_of::<Net>() + net.name.len() + 8 * net.pins.len()).sum()
    }
}
