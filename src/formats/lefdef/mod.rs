//! LEF and DEF 5.8: what routing needs of them, read in linear time and with no syntax tree.
//!
//! The LEF files are read first ([`lef`]), into a technology and a [`library`] of vias and macros whose lengths are
//! already in the DEF's units. The DEF is read next ([`def`]), straight into the design. Its sections are in the files
//! named after them, and share one [`reader`]. Both languages are split into words by [`tokens`], a cursor that can be
//! copied, so that a reader can note a place and come back to it.

mod components;
mod connections;
mod def;
mod layer;
mod lef;
mod library;
mod macros;
pub(super) mod names;
mod nets;
mod reader;
mod repeats;
#[cfg(test)]
mod tests;
mod tokens;
mod via;
mod wiring;

use super::source::Source;
use crate::design::Design;
use crate::design::warnings::WarningKind;
use crate::error::Result;
use crate::job::Job;
use tokens::Tokens;

/// The language's default, for a DEF file that does not say.
const DEFAULT_UNITS_PER_MICRON: i64 = 100;
/// What the database takes, at most, for each byte of an ordinary file.
const BYTES_PER_BYTE: usize = 6;

impl Design {
    /// Reads a placed design from a DEF file, with the LEF files of its technology and its cells in any order.
    /// Lengths are in the DEF's database units.
    pub fn read<'a>(def: &Source, lefs: &[Source], job: impl Into<Job<'a>>) -> Result<Self> {
        let job = job.into();
        let files = || [def].into_iter().chain(lefs);
        job.stage("reading LEF", 0.0..0.2)?;
        job.require_memory(
            BYTES_PER_BYTE * files().map(|file| file.text().len()).sum::<usize>(),
            "reading the design",
        )?;
        let units = units_of(def)?;
        let mut lef =
            lef::read(lefs, units.unwrap_or(DEFAULT_UNITS_PER_MICRON), files().any(ignores_case), &job)?;
        if units.is_none() {
            lef.warnings.note(WarningKind::NoUnits, || {
                format!("{} has no UNITS, so a micron is {DEFAULT_UNITS_PER_MICRON} of its units", def.name())
            });
        }
        job.stage("reading DEF", 0.2..1.0)?;
        let mut design = def::read(Tokens::new(def, 1.0), lef, &job)?;
        design.def_file = Some(def.shared_text());
        job.warn_of_each(&design.warnings());
        job.finish().map(|()| design)
    }
}

/// The database units to a micron, if a DEF file gives them.
fn units_of(def: &Source) -> Result<Option<i64>> {
    let mut tokens = Tokens::new(def, 1.0);
    while let Ok(keyword) = tokens.keyword() {
        match &*keyword {
            b"DISTANCE" if tokens.accept("MICRONS") => {
                let units = tokens.count()?;
                return if units > 0 {
                    Ok(Some(units))
                } else {
                    Err(tokens.error("the units must be above 0"))
                };
            }
            b"HISTORY" => tokens.skip_text(),
            _ => {}
        }
    }
    Ok(None)
}

/// Whether the head of a file says that the case of names does not matter, as was the default before version 5.6.
fn ignores_case(file: &Source) -> bool {
    let (mut tokens, mut ignores) = (Tokens::new(file, 1.0), false);
    while let Ok(keyword) = tokens.keyword() {
        match &*keyword {
            b"VERSION" => ignores = tokens.number().is_ok_and(|version| version < 5.6),
            b"NAMESCASESENSITIVE" => return tokens.accept("OFF"),
            b"LAYER" | b"MACRO" | b"DESIGN" => break,
            _ => {}
        }
    }
    ignores
}
