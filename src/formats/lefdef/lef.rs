//! LEF files: the layer stack, vias, via rules and non-default rules.

use super::layer::{self, Layer};
use super::library::{Library, Undefined, add_geometry, slant_tolerance};
use super::macros;
use super::tokens::Tokens;
use super::via::ViaArray;
use crate::design::warnings::{WarningKind, Warnings};
use crate::design::{
    CutLayer, LayerId, NondefaultRule, Rect, Spacing, Technology, UnsupportedRule, ViaId, ViaOrigin, ViaRule,
};
use crate::error::{Result, ensure};
use crate::formats::source::Source;
use crate::grid::Axis;
use crate::job::Job;
use crate::memory::TryPush;

/// What the LEF files of a design hold.
pub(super) struct Lef<'a> {
    pub technology: Technology,
    pub library: Library<'a>,
    pub warnings: Warnings,
}

struct Reader<'a> {
    lef: Lef<'a>,
    /// The cut layer that will lie below the next routing layer: its indices among the names, and its unsupported
    /// rules. Around a capacitor's plate the files have two, which become one with the rules of the upper.
    next_cut: Option<(Vec<usize>, CutLayer, Vec<String>)>,
    /// Rules for all layers that are not honoured.
    unsupported: Vec<&'static str>,
    /// The first name outside a macro that nothing defines.
    undefined: Option<Undefined<'a>>,
    /// Something that refers to layers has been read.
    has_used_layers: bool,
    /// A layer or a via was defined after something that could refer to it.
    is_out_of_order: bool,
}

/// Reads the files, which may come in any order, with `units` database units to a micron.
pub(super) fn read<'a>(files: &'a [Source], units: i64, ignores_case: bool, job: &Job) -> Result<Lef<'a>> {
    let technology = Technology { units_per_micron: units, ..Technology::default() };
    let mut reader = Reader {
        lef: Lef { technology, library: Library::new(ignores_case), warnings: Warnings::default() },
        next_cut: None,
        unsupported: Vec::new(),
        undefined: None,
        has_used_layers: false,
        is_out_of_order: false,
    };
    reader.read_files(files, job)?;
    if reader.is_out_of_order {
        // Now that all layers are known, a second pass gets the vias right, and a third what is built of vias.
        reader.lef.library.vias.clear();
        reader.lef.technology.vias.clear();
        reader.read_files(files, job)?;
        reader.read_files(files, job)?;
    }
    let Reader { mut lef, unsupported, undefined, .. } = reader;
    ensure!(
        !lef.technology.layers.is_empty(),
        "no LEF file defines a routing layer; is the technology LEF missing?"
    );
    for layer in 0..lef.technology.layers.len() as u8 {
        note_unsupported(
            &mut lef.technology,
            LayerId::Routing(layer),
            unsupported.iter().map(|&rule| rule.into()),
        )?;
    }
    if let Some(undefined) = undefined {
        undefined.warn(&mut lef.warnings);
    }
    Ok(lef)
}

fn note_unsupported(
    technology: &mut Technology,
    id: LayerId,
    rules: impl IntoIterator<Item = String>,
) -> Result<()> {
    let (LayerId::Routing(layer) | LayerId::Cut(layer)) = id;
    rules.into_iter().try_for_each(|rule| {
        let layer_name = technology.layer_name(id).into();
        technology.unsupported_rules.try_push(UnsupportedRule { layer_name, rule, layer })
    })
}

impl<'a> Reader<'a> {
    /// Makes one pass. Layers and vias stay from earlier passes, and all else is read anew.
    fn read_files(&mut self, files: &'a [Source], job: &Job) -> Result<()> {
        let Lef { technology, library, warnings } = &mut self.lef;
        library.macros.clear();
        library.rules.clear();
        technology.nondefault_rules.clear();
        technology.via_rules.clear();
        (*warnings, self.undefined) = (Warnings::default(), None);
        let units = technology.units_per_micron;
        for file in files {
            let mut tokens = Tokens::new(file, units as f64);
            self.read_statements(&mut tokens, job)?;
            let is_finer =
                self.lef.technology.lef_units_per_micron.is_none_or(|lef_units| units % lef_units != 0);
            if let Some(offset) = tokens.first_rounded().filter(|_| is_finer) {
                self.lef.warnings.note(WarningKind::Rounded, || {
                    format!(
                        "{}: lengths are rounded to the DEF's {units} units to a micron",
                        tokens.place_of(offset)
                    )
                });
            }
        }
        Ok(())
    }

    fn read_statements(&mut self, tokens: &mut Tokens<'a>, job: &Job) -> Result<()> {
        while !tokens.is_at_end() {
            job.poll()?;
            let (word, keyword) = (tokens.peek(), tokens.keyword()?);
            self.has_used_layers |= matches!(&*keyword, b"VIA" | b"VIARULE" | b"NONDEFAULTRULE" | b"MACRO");
            match &*keyword {
                b"LAYER" => self.read_layer(tokens)?,
                b"VIA" => drop(self.read_via(tokens)?),
                b"VIARULE" => self.read_via_rule(tokens)?,
                b"NONDEFAULTRULE" => self.read_rule(tokens)?,
                b"MACRO" => {
                    let name = tokens.name()?;
                    let cell = macros::read(name, tokens, &self.lef.library, &self.lef.technology, job)?;
                    self.lef.library.macros.define(name, cell)?;
                }
                b"UNITS" => self.read_units(tokens)?,
                b"SITE" | b"ARRAY" => tokens.name().and_then(|name| tokens.skip_block(name))?,
                b"SPACING" => self.read_same_net_spacings(tokens)?,
                b"PROPERTYDEFINITIONS" => self.read_property_definitions(tokens)?,
                b"IRDROP" | b"NOISETABLE" | b"CORRECTIONTABLE" => tokens.skip_block(word)?,
                b"BEGINEXT" => tokens.skip_through("ENDEXT")?,
                // Libraries are often joined into one file, so more may follow END LIBRARY.
                b"END" => drop(tokens.accept("LIBRARY")),
                b";" => {}
                b"DESIGN" | b"DIEAREA" => return Err(tokens.error("this is a DEF file, not a LEF file")),
                b"&ALIAS" | b"&DEFINE" | b"&DEFINES" | b"&DEFINEB" => {
                    return Err(tokens.error(format_args!("{word} is not supported; write the values out")));
                }
                other => self.read_setting(other, tokens).and_then(|()| tokens.skip_statement())?,
            }
        }
        Ok(())
    }

    fn note_skipped(&mut self, keyword: &'static str, tokens: &Tokens) {
        self.lef.warnings.note_skipped(keyword, || tokens.place());
    }

    /// A property of the library has its value in its definition. Those that do not concern placement may be rules.
    fn read_property_definitions(&mut self, tokens: &mut Tokens) -> Result<()> {
        const HARMLESS: [&str; 5] =
            ["CELLEDGESPACING", "CELLVARIANTS", "FINFET", "IMPLANTGROUP", "OALAYERMAP"];
        let mut definitions = *tokens;
        tokens.skip_block("PROPERTYDEFINITIONS")?;
        while definitions.offset() < tokens.offset() {
            if definitions.word()?.eq_ignore_ascii_case("LIBRARY")
                && let Some(name) = definitions.word()?.strip_prefix("LEF58_")
                && definitions.accept("STRING")
                && definitions.quoted().is_some()
                && !HARMLESS.iter().any(|harmless| name.starts_with(harmless))
            {
                self.note_skipped("a LEF58 property of the library", &definitions);
            }
        }
        Ok(())
    }

    fn read_setting(&mut self, keyword: &[u8], tokens: &mut Tokens) -> Result<()> {
        let mut unsupported = None;
        match keyword {
            b"MANUFACTURINGGRID" => {
                let grid = &mut self.lef.technology.manufacturing_grid;
                // A grid that is finer than the units rounds nothing, so it is read from a copy.
                *grid = { *tokens }.size()?.max(*grid);
            }
            b"USEMINSPACING" if tokens.accept("OBS") => {
                self.lef.library.obstruction_spacing =
                    if tokens.accept("OFF") { Spacing::ByWidth } else { Spacing::Minimum };
            }
            b"CLEARANCEMEASURE" if tokens.accept("MAXXY") => unsupported = Some("CLEARANCEMEASURE MAXXY"),
            b"MAXVIASTACK" => unsupported = Some("MAXVIASTACK"),
            _ => {}
        }
        self.unsupported.extend(unsupported.filter(|rule| !self.unsupported.contains(rule)));
        Ok(())
    }

    /// A net keeps the ordinary spacing from itself, which is enough unless one of these asks for more.
    fn read_same_net_spacings(&mut self, tokens: &mut Tokens) -> Result<()> {
        let Lef { technology, library, .. } = &self.lef;
        while !tokens.ends_block()? {
            if tokens.accept("SAMENET") {
                let [one, other] =
                    [tokens.name()?, tokens.name()?].map(|name| library.layers.get(name).copied().flatten());
                let ordinary = match one {
                    Some(LayerId::Routing(layer)) if one == other => technology.layer(layer).spacing,
                    Some(LayerId::Cut(layer)) if one == other => {
                        technology.cut_layers[usize::from(layer)].spacing
                    }
                    _ => 0,
                };
                if tokens.length()? > ordinary
                    && one.and(other).is_some()
                    && !self.unsupported.contains(&"SAMENET")
                {
                    self.unsupported.push("SAMENET");
                }
            }
            tokens.skip_statement()?;
        }
        Ok(())
    }

    fn read_units(&mut self, tokens: &mut Tokens) -> Result<()> {
        while !tokens.ends_block()? {
            if tokens.accept("DATABASE") && tokens.accept("MICRONS") {
                let units = tokens.count()?;
                if units <= 0 {
                    return Err(tokens.error("the units must be above 0"));
                }
                let known = &mut self.lef.technology.lef_units_per_micron;
                *known = Some(units).max(*known);
            }
            tokens.skip_statement()?;
        }
        Ok(())
    }

    fn read_layer(&mut self, tokens: &mut Tokens<'a>) -> Result<()> {
        let Lef { technology, library, .. } = &mut self.lef;
        let (name, start) = (tokens.name()?, *tokens);
        let crosswise = if technology.layers.last().is_some_and(|below| below.axis == Axis::X) {
            Axis::Y
        } else {
            Axis::X
        };
        let (layer, mut unsupported) = layer::read(name, crosswise, tokens)?;
        let index = library.layers.entries().len();
        if library.layers.get(name).is_some() {
            return Ok(());
        }
        library.layers.define(name, None)?;
        self.is_out_of_order |= self.has_used_layers;
        match layer {
            Layer::Other => {}
            Layer::Cut(cut) => {
                let mut indices = Vec::new();
                if let Some((earlier, lower, _)) = self.next_cut.take() {
                    indices = earlier;
                    unsupported.try_push(format!("the rules of {}", lower.name))?;
                }
                indices.try_push(index)?;
                self.next_cut = Some((indices, *cut, unsupported));
            }
            // Vias pass a plate by, so it is no part of the stack, unless it is at the bottom.
            Layer::Plate(plate) if !technology.layers.is_empty() => {
                technology.add_plate(name, plate.axis).map_err(|error| start.blame(error))?
            }
            Layer::Routing(layer) | Layer::Plate(layer) => {
                let cut = self.next_cut.take().filter(|_| !technology.layers.is_empty());
                let (cut, about_cut) =
                    cut.map(|(indices, cut, unsupported)| (cut, (indices, unsupported))).unzip();
                let number = technology.add_layer(*layer, cut).map_err(|error| start.blame(error))?;
                if let Some((indices, unsupported)) = about_cut {
                    indices
                        .into_iter()
                        .for_each(|index| *library.layers.at_mut(index) = Some(LayerId::Cut(number - 1)));
                    note_unsupported(technology, LayerId::Cut(number - 1), unsupported)?;
                }
                *library.layers.at_mut(index) = Some(LayerId::Routing(number));
                note_unsupported(technology, LayerId::Routing(number), unsupported)?;
            }
        }
        Ok(())
    }

    fn read_via(&mut self, tokens: &mut Tokens<'a>) -> Result<Option<ViaId>> {
        let Lef { technology, library, .. } = &mut self.lef;
        let name = tokens.name()?;
        let is_default = tokens.accept("DEFAULT");
        while tokens.accept("GENERATED") || tokens.accept("TOPOFSTACKONLY") {}
        let (mut geometry, mut layer, mut array) = (Vec::new(), None, ViaArray::default());
        while !tokens.ends_block()? {
            match &*tokens.keyword()? {
                b";" => continue,
                b"LAYER" => layer = library.read_layer(tokens, &mut self.undefined)?,
                b"RECT" => {
                    add_geometry(&mut geometry, layer, [tokens.skip_mask().and_then(|()| tokens.rect())?])?
                }
                b"POLYGON" => {
                    tokens.skip_mask()?;
                    add_geometry(&mut geometry, layer, tokens.polygon(slant_tolerance(technology, layer))?)?;
                }
                other => array.read(other, tokens, library, &mut self.undefined)?,
            }
            tokens.skip_statement()?;
        }
        array.add_geometry(&mut geometry).map_err(|error| tokens.blame(error))?;
        self.is_out_of_order |=
            !library.vias.has(name) && (!library.macros.entries().is_empty() || self.undefined.is_some());
        library.define_via(name, geometry, ViaOrigin::Lef, is_default, technology)
    }

    /// Keeps a rule that generates vias. The other kind only lists vias that are defined anyway.
    fn read_via_rule(&mut self, tokens: &mut Tokens<'a>) -> Result<()> {
        let name = tokens.name()?;
        if !tokens.accept("GENERATE") {
            return tokens.skip_block(name);
        }
        tokens.accept("DEFAULT");
        let (mut layer, mut enclosures, mut cut, mut cut_pitch) =
            (None, Vec::new(), None::<(u8, Rect)>, [0; 2]);
        while !tokens.ends_block()? {
            match (&*tokens.keyword()?, layer) {
                (b";", _) => continue,
                (b"LAYER", _) => layer = self.lef.library.read_layer(tokens, &mut self.undefined)?,
                (b"ENCLOSURE", Some(LayerId::Routing(metal))) => {
                    enclosures.try_push((metal, tokens.pair()?))?
                }
                (b"RECT", Some(LayerId::Cut(below))) => cut = Some((below, tokens.rect()?)),
                (b"SPACING", _) => {
                    cut_pitch = [tokens.length()?, tokens.expect("BY").and_then(|()| tokens.length())?]
                }
                _ => {}
            }
            tokens.skip_statement()?;
        }
        let Some((layer, cut)) = cut else { return Ok(()) };
        let on =
            |wanted| enclosures.iter().find(|&&(metal, _)| metal == wanted).map_or([0; 2], |found| found.1);
        let rule =
            ViaRule { name: name.into(), layer, cut, cut_pitch, enclosures: [on(layer), on(layer + 1)] };
        self.lef.technology.via_rules.try_push(rule)
    }

    fn read_rule(&mut self, tokens: &mut Tokens<'a>) -> Result<()> {
        let name = tokens.name()?;
        let mut rule = NondefaultRule::new(name, self.lef.technology.layers.len());
        while !tokens.ends_block()? {
            match &*tokens.keyword()? {
                b";" => {}
                b"LAYER" => self.read_rule_layer(tokens, &mut rule)?,
                b"VIA" => self.read_via(tokens)?.map_or(Ok(()), |via| rule.vias.try_push(via))?,
                b"USEVIA" => {
                    let via = self.lef.library.read_via(tokens, &mut self.undefined)?;
                    via.and_then(|via| self.lef.library.vias.at(via).id)
                        .map_or(Ok(()), |via| rule.vias.try_push(via))?;
                }
                b"MINCUTS" => {
                    self.note_skipped("MINCUTS", tokens);
                    tokens.skip_statement()?;
                }
                b"USEVIARULE" => {
                    self.note_skipped("the VIARULE of a non-default rule", tokens);
                    tokens.skip_statement()?;
                }
                b"SPACING" => self.read_same_net_spacings(tokens)?,
                _ => tokens.skip_statement()?,
            }
        }
        let rules = &mut self.lef.technology.nondefault_rules;
        if self.lef.library.rules.define(name, rules.len())? { rules.try_push(rule) } else { Ok(()) }
    }

    fn read_rule_layer(&mut self, tokens: &mut Tokens<'a>, rule: &mut NondefaultRule) -> Result<()> {
        let layer = self.lef.library.read_layer(tokens, &mut self.undefined)?.and_then(LayerId::routing);
        while !tokens.ends_block()? {
            match (&*tokens.keyword()?, layer.map(usize::from)) {
                (b";", _) => continue,
                (b"WIDTH", Some(layer)) => rule.widths[layer] = tokens.size()?,
                (b"SPACING", Some(layer)) => rule.spacings[layer] = tokens.size()?,
                (b"WIREEXTENSION", _) => self.note_skipped("WIREEXTENSION", tokens),
                _ => {}
            }
            tokens.skip_statement()?;
        }
        Ok(())
    }
}
