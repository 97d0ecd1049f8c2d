//! A DEF file's statements and sections, and those of them that describe the floorplan and the technology.

use super::lef::Lef;

use super::names::Names;
use super::reader::Reader;
use super::tokens::{Keyword, Tokens};
use super::via::ViaArray;
use crate::design::tracks::Series;
use crate::design::warnings::WarningKind;
use crate::design::{
    Design, Die, FixedShape, LayerId, NondefaultRule, Orientation, Placement, ShapeKind, Spacing, ViaOrigin,
    owned_name,
};
use crate::error::Result;
use crate::grid::Axis;
use crate::job::Job;
use crate::memory::TryPush;

pub(super) fn read<'a, 'j: 'a>(tokens: Tokens<'a>, lef: Lef<'a>, job: &Job<'j>) -> Result<Design> {
    let Lef { technology, library, warnings } = lef;
    let mut design = Design::with_technology(find_die(tokens)?, technology);
    design.warnings = warnings;
    let (components, ports) = (Names::new(library.ignores_case), Names::new(library.ignores_case));
    let mut reader = Reader {
        tokens,
        library,
        design,
        options: job.options,
        components,
        ports,
        special_connections: Vec::new(),
        special_supplies: Names::new(false),
        must_joins: Vec::new(),
    };
    reader.read_statements(job)?;
    reader.finish_nets(job)?;
    Ok(reader.design)
}

/// Looks ahead for the die, which other statements may come before.
fn find_die(mut tokens: Tokens) -> Result<Die> {
    let start = tokens;
    while let Ok(keyword) = tokens.keyword() {
        match &*keyword {
            b"DIEAREA" if tokens.sees(b'(') => {
                let corners = tokens.points()?;
                tokens.expect_mark(b';')?;
                return Die::new(&corners).map_err(|error| tokens.blame(error));
            }
            b"HISTORY" => tokens.skip_text(),
            _ => {}
        }
    }
    Err(start.error("there is no DIEAREA; is this the DEF file of a placed design?"))
}

impl Reader<'_> {
    fn read_statements(&mut self, job: &Job) -> Result<()> {
        loop {
            job.poll()?;
            if self.tokens.is_at_end() {
                return Err(self.tokens.error("the file ends before END DESIGN"));
            }
            let word = self.tokens.word()?;
            match &*Keyword::of(word) {
                b"DESIGN" => {
                    self.design.name = owned_name(self.tokens.peek().trim_end_matches(';'))?;
                    self.tokens.skip_statement()?;
                }
                b"TRACKS" => self.read_tracks()?,
                b"GCELLGRID" => self.read_gcells()?,
                b"VIAS" => self.read_section(word, Self::read_via, job)?,
                b"NONDEFAULTRULES" => self.read_section(word, Self::read_rule, job)?,
                b"COMPONENTS" => self.read_section(word, Self::read_component, job)?,
                b"PINS" => self.read_section(word, Self::read_port, job)?,
                b"BLOCKAGES" => self.read_section(word, Self::read_blockage, job)?,
                b"FILLS" => self.read_section(word, Self::read_fill, job)?,
                b"SPECIALNETS" => self.read_section(word, Self::read_special_net, job)?,
                b"NETS" => self.read_section(word, Self::read_net, job)?,
                b"PROPERTYDEFINITIONS" => self.tokens.skip_block(word)?,
                b"BEGINEXT" => self.tokens.skip_through("ENDEXT")?,
                b"HISTORY" => self.tokens.skip_text(),
                b"&ALIAS" | b"&DEFINE" | b"&DEFINES" | b"&DEFINEB" => {
                    return Err(self
                        .tokens
                        .error(format_args!("{word} is not supported; write the values out")));
                }
                b"END" if self.tokens.accept("DESIGN") => return Ok(()),
                // The sections that routing does not need are passed entry by entry, and this is their end.
                b"END" => drop(self.tokens.word()?),
                b";" => {}
                _ => self.tokens.skip_statement()?,
            }
        }
    }

    /// Reads `count ;`, the entries, and `END name`. `read_entry` takes all between a `-` and a `;`, with the `;`.
    fn read_section(&mut self, name: &str, read_entry: fn(&mut Self) -> Result<()>, job: &Job) -> Result<()> {
        let header = self.tokens;
        let declared = if self.tokens.sees_number() { Some(self.tokens.count()?) } else { None };
        let mut held = 0;
        loop {
            if self.tokens.accept_mark(b'-') {
                job.advance(self.tokens.fraction_read())?;
                read_entry(self)?;
                held += 1;
            } else if self.tokens.accept("END") {
                break;
            } else if !self.tokens.accept_mark(b';') {
                return Err(self.tokens.unexpected(&format!("\"-\" or END {name}")));
            }
        }
        if let Some(declared) = declared.filter(|&declared| declared != held) {
            self.design.warnings.note(WarningKind::WrongCount, || {
                format!("{}: {name} declares {declared} entries and holds {held}", header.place())
            });
        }
        self.tokens.expect(name)
    }

    /// `X|Y start DO count STEP step`.
    fn read_series(&mut self) -> Result<(Axis, [i64; 3])> {
        let tokens = &mut self.tokens;
        let axis = if tokens.accept("X") {
            Axis::X
        } else if tokens.accept("Y") {
            Axis::Y
        } else {
            return Err(tokens.unexpected("X or Y"));
        };
        let start = tokens.length()?;
        let count = tokens.expect("DO").and_then(|()| tokens.count())?;
        Ok((axis, [start, count, tokens.expect("STEP").and_then(|()| tokens.length())?]))
    }

    fn read_tracks(&mut self) -> Result<()> {
        let (axis, [start, count, step]) = self.read_series()?;
        let series = Series::new(start, count, step);
        // Tracks at given x run along y.
        let along = if axis == Axis::X { Axis::Y } else { Axis::X };
        while !self.tokens.sees(b';') && !self.tokens.accept("LAYER") {
            self.tokens.word()?;
        }
        if self.tokens.sees(b';') {
            self.note_skipped("TRACKS without a LAYER");
        }
        while !self.tokens.accept_mark(b';') {
            let Some(LayerId::Routing(layer)) = self.layer()? else { continue };
            match &series {
                Ok(series) => self.design.add_tracks_along(layer, along, *series)?,
                Err(error) if self.design.technology.layer(layer).axis == along => {
                    return Err(self.tokens.error(error));
                }
                Err(_) => self.note_skipped("a faulty series of wrong-way TRACKS"),
            }
        }
        Ok(())
    }

    fn read_gcells(&mut self) -> Result<()> {
        let (axis, [start, count, step]) = self.read_series()?;
        self.design.add_gcell_grid(axis, start, count, step).map_err(|error| self.tokens.blame(error))
    }

    fn read_via(&mut self) -> Result<()> {
        let (name, mut geometry, mut array) = (self.tokens.name()?, Vec::new(), ViaArray::default());
        let mut undefined = None;
        while let Some(keyword) = self.next_attribute()? {
            match &*keyword {
                b"RECT" => self.read_shape(false, &mut geometry)?,
                b"POLYGON" => self.read_shape(true, &mut geometry)?,
                other => array.read(other, &mut self.tokens, &self.library, &mut undefined)?,
            }
        }
        undefined.into_iter().for_each(|name| name.warn(&mut self.design.warnings));
        array.add_geometry(&mut geometry).map_err(|error| self.tokens.blame(error))?;
        self.library.define_via(name, geometry, ViaOrigin::Def, false, &mut self.design.technology).map(drop)
    }

    fn read_rule(&mut self) -> Result<()> {
        let name = self.tokens.name()?;
        let mut rule = NondefaultRule::new(name, self.design.technology.layers.len());
        while let Some(keyword) = self.next_attribute()? {
            match &*keyword {
                b"LAYER" => self.read_rule_layer(&mut rule)?,
                b"VIA" => {
                    let via = self.via()?.and_then(|via| self.library.vias.at(via).id);
                    via.map_or(Ok(()), |via| rule.vias.try_push(via))?;
                }
                b"MINCUTS" => self.note_skipped("MINCUTS"),
                b"VIARULE" => self.note_skipped("the VIARULE of a non-default rule"),
                _ => {}
            }
        }
        let rules = &mut self.design.technology.nondefault_rules;
        if self.library.rules.define(name, rules.len())? { rules.try_push(rule) } else { Ok(()) }
    }

    fn read_rule_layer(&mut self, rule: &mut NondefaultRule) -> Result<()> {
        let Some(LayerId::Routing(layer)) = self.layer()? else { return Ok(()) };
        while !self.tokens.sees(b'+') && !self.tokens.sees(b';') {
            match &*self.tokens.keyword()? {
                b"WIDTH" => rule.widths[usize::from(layer)] = self.tokens.size()?,
                b"SPACING" => rule.spacings[usize::from(layer)] = self.tokens.size()?,
                b"WIREEXT" => self.note_skipped("WIREEXT"),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_blockage(&mut self) -> Result<()> {
        let layer = if self.tokens.accept("LAYER") { self.layer()? } else { None };
        let (mut geometry, mut spacing, mut blocks_wires) = (Vec::new(), Spacing::Minimum, true);
        loop {
            self.tokens.accept_mark(b'+');
            match &*self.tokens.keyword()? {
                b";" => break,
                // These keep out slots and fill, not wires.
                b"SLOTS" | b"FILLS" => blocks_wires = false,
                b"COMPONENT" => drop(self.tokens.name()?),
                b"SPACING" => spacing = Spacing::Exactly(self.tokens.size()?),
                b"DESIGNRULEWIDTH" => spacing = Spacing::AsWidth(self.tokens.size()?),
                b"RECT" => self.read_points(layer, false, &mut geometry)?,
                b"POLYGON" => self.read_points(layer, true, &mut geometry)?,
                _ => {}
            }
        }
        geometry.into_iter().filter(|_| blocks_wires).try_for_each(|(layer, rect)| {
            self.design
                .add_shape(FixedShape { spacing, ..FixedShape::new(layer, rect, ShapeKind::Obstruction) })
        })
    }

    fn read_fill(&mut self) -> Result<()> {
        let mut geometry = Vec::new();
        if self.tokens.accept("VIA") {
            let via = self.via()?;
            for shift in self.skip_to_point().and_then(|()| self.tokens.points())? {
                self.place_via(via, Placement { orientation: Orientation::NORTH, shift }, &mut geometry)?;
            }
        }
        let layer = if self.tokens.accept("LAYER") { self.layer()? } else { None };
        loop {
            match &*self.tokens.keyword()? {
                b";" => return self.add_shapes(&mut geometry, ShapeKind::Fill),
                b"RECT" => self.read_points(layer, false, &mut geometry)?,
                b"POLYGON" => self.read_points(layer, true, &mut geometry)?,
                _ => {}
            }
        }
    }
}
