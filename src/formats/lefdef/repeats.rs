//! Layers and macros that the LEF files define more than once.

use super::names::Names;
use super::tokens::Tokens;
use crate::design::warnings::{WarningKind, Warnings};
use crate::error::Result;
use crate::formats::source::Source;
use crate::memory::{self, TryPush};

/// The files in the order in which to read them. Libraries of cells often repeat a few layers, and the stack follows
/// the first definitions. So a file goes before any that only repeats some of its layers.
pub(super) fn in_reading_order(files: &[Source]) -> Result<Vec<&Source>> {
    let mut ordered: Vec<(&Source, Vec<&str>)> = memory::with_capacity(files.len())?;
    for file in files {
        let layers = layers_of(file)?;
        let is_part = |some: &[&str]| {
            (1..layers.len()).contains(&some.len())
                && some.iter().all(|name| layers.binary_search(name).is_ok())
        };
        let place = ordered.iter().position(|(_, earlier)| is_part(earlier)).unwrap_or(ordered.len());
        ordered.insert(place, (file, layers));
    }
    memory::collected(ordered.into_iter().map(|(file, _)| file))
}

/// The names of the layers that a file defines before its first macro, sorted.
fn layers_of(file: &Source) -> Result<Vec<&str>> {
    let (mut tokens, mut names) = (Tokens::new(file, 1.0), Vec::new());
    while let Ok(keyword) = tokens.keyword() {
        let name = tokens.peek();
        match &*keyword {
            b"LAYER" if tokens.word().is_ok() && !tokens.sees(b';') => names.try_push(name)?,
            b"PROPERTYDEFINITIONS" => drop(tokens.skip_block("PROPERTYDEFINITIONS")),
            b"MACRO" => break,
            _ => {}
        }
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

/// The first definition of each name of one kind.
pub(super) struct Definitions<'a> {
    kind: &'static str,
    texts: Names<'a, &'a str>,
}

impl<'a> Definitions<'a> {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, texts: Names::new(false) }
    }

    /// Notes the definition that `tokens` has just read from the offset `start` on. It warns if that differs from the
    /// first.
    pub fn note(
        &mut self,
        name: &'a str,
        start: usize,
        tokens: &Tokens<'a>,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let (kind, text) = (self.kind, tokens.text_from(start));
        let differs = |first: &&str| !first.split_whitespace().eq(text.split_whitespace());
        if !self.texts.define(name, text)? && self.texts.get(name).is_some_and(differs) {
            warnings.note(WarningKind::Redefined(kind), || {
                format!(
                    "{}: {kind} {name} has another definition, which is used in place of this one",
                    tokens.place_of(start)
                )
            });
        }
        Ok(())
    }
}
