//! A LEF file's macros: their outlines, pins and obstructions.

use super::library::{Library, Macro, slant_tolerance};
use super::names::Names;
use super::tokens::{Keyword, Tokens};
use crate::design::polygon::slanted_wire;
use crate::design::{
    FixedShape, LayerId, Master, MasterPin, Rect, Shape, ShapeKind, Spacing, Technology, owned_name,
};
use crate::disjoint_sets::DisjointSets;
use crate::error::Result;
use crate::job::Job;
use crate::memory::{self, TryPush};

/// How a warning names the statements by which a macro says what its own metal adds to an antenna ratio.
pub(super) const OWN_ANTENNA: &str = "the antenna effect of a macro's own metal";

struct Reader<'r, 'a, 'j> {
    library: &'r Library<'a>,
    technology: &'r Technology,
    job: &'r Job<'j>,
    cell: Macro<'a>,
    /// Each `MUSTJOIN`: the pin that has it, and the pin that it names.
    joins: Vec<(&'a str, &'a str)>,
    /// The shapes of the pin being read.
    pin_shapes: Vec<FixedShape>,
    /// Shapes on a capacitor's plate have been read since that pin began.
    has_read_plate: bool,
}

/// Reads a macro after its name. Obstructions that give no spacing of their own get [`Spacing::ByWidth`].
pub(super) fn read<'a>(
    name: &str,
    tokens: &mut Tokens<'a>,
    library: &Library<'a>,
    technology: &Technology,
    job: &Job,
) -> Result<Macro<'a>> {
    let master = Master { name: owned_name(name)?, ..Master::default() };
    let cell = Macro {
        master,
        id: None,
        pins: Names::new(library.ignores_case),
        must_joins: Vec::new(),
        undefined: None,
        skipped: Vec::new(),
    };
    let mut reader = Reader {
        library,
        technology,
        job,
        cell,
        joins: Vec::new(),
        pin_shapes: Vec::new(),
        has_read_plate: false,
    };
    let (mut origin, mut obstructions) = ([0; 2], Vec::new());
    while !tokens.ends_block()? {
        match &*tokens.keyword()? {
            b";" => {}
            b"ORIGIN" => origin = tokens.point()?,
            b"SIZE" => {
                reader.cell.master.size =
                    [tokens.length()?, tokens.expect("BY").and_then(|()| tokens.length())?]
            }
            b"PIN" => reader.read_pin(tokens)?,
            b"OBS" => reader.read_shapes(tokens, &mut obstructions)?,
            b"DENSITY" => tokens.skip_through("END")?,
            b"TIMING" => tokens.skip_block("TIMING")?,
            b"MACRO" => return Err(tokens.error(format_args!("macro {name} has no END"))),
            _ => tokens.skip_statement()?,
        }
    }
    let Reader { mut cell, joins, .. } = reader;
    let of_pins = cell.master.pins.iter_mut().flat_map(|pin| pin.shapes.iter_mut().chain(&mut pin.cuts));
    for rect in
        of_pins.map(|shape| &mut shape.rect).chain(obstructions.iter_mut().map(|shape| &mut shape.rect))
    {
        *rect = rect.moved(origin);
    }
    cell.master.obstructions = obstructions;
    cell.must_joins = joined_pins(&cell.pins, &joins)?;
    Ok(cell)
}

/// The sets of pins that `MUSTJOIN` ties together, directly or through a chain.
fn joined_pins(pins: &Names<bool>, joins: &[(&str, &str)]) -> Result<Vec<(usize, usize)>> {
    let pairs = memory::collected(
        joins.iter().filter_map(|(one, other)| Some([pins.find(one)?, pins.find(other)?])),
    )?;
    let mut sets = DisjointSets::new(pins.entries().len())?;
    for &[one, other] in &pairs {
        sets.join(one, other);
    }
    let mut members = memory::collected(pairs.as_flattened().iter().map(|&pin| (sets.root(pin), pin)))?;
    members.sort_unstable();
    members.dedup();
    Ok(members)
}

impl<'a> Reader<'_, 'a, '_> {
    fn note_skipped(&mut self, keyword: &'static str, tokens: &Tokens<'a>) {
        if self.cell.skipped.iter().all(|skipped| skipped.0 != keyword) {
            self.cell.skipped.push((keyword, *tokens));
        }
    }

    fn read_pin(&mut self, tokens: &mut Tokens<'a>) -> Result<()> {
        // The lowest layer from which the pin is said to reach diffusion, if one is named.
        let mut diffusion_layer = None::<u8>;
        self.has_read_plate = false;
        let (name, mut shapes) = (tokens.name()?, std::mem::take(&mut self.pin_shapes));
        let (mut pin, mut is_other_oxide) =
            (MasterPin { name: owned_name(name)?, ..MasterPin::default() }, false);
        while !tokens.ends_block()? {
            match &*tokens.keyword()? {
                b";" => continue,
                b"PORT" => {
                    self.read_shapes(tokens, &mut shapes)?;
                    continue;
                }
                b"MUSTJOIN" => self.joins.try_push((name, tokens.name()?))?,
                b"ANTENNAMODEL" => is_other_oxide = !tokens.accept("OXIDE1"),
                // An area may be given for each layer, and grows as the layers join more of the cell.
                b"ANTENNAGATEAREA" if !is_other_oxide => pin.gate_area = pin.gate_area.max(tokens.number()?),
                b"ANTENNADIFFAREA" => {
                    pin.diffusion_area = pin.diffusion_area.max(tokens.number()?);
                    let named =
                        tokens.accept("LAYER").then(|| *self.library.layers.get(tokens.peek())?).flatten();
                    let layer = named.and_then(LayerId::routing).unwrap_or(0);
                    diffusion_layer = Some(diffusion_layer.map_or(layer, |known| known.min(layer)));
                }
                keyword if keyword.starts_with(b"ANTENNAPARTIAL") || keyword.starts_with(b"ANTENNAMAX") => {
                    self.note_skipped(OWN_ANTENNA, tokens);
                }
                b"TAPERRULE" => self.note_skipped("the TAPERRULE of a pin", tokens),
                b"PROPERTY" if tokens.peek().starts_with("LEF58_") => {
                    self.note_skipped("a LEF58 property of a pin", tokens)
                }
                _ => {}
            }
            tokens.skip_statement()?;
        }
        if shapes.iter().filter_map(|shape| shape.layer.routing()).any(|layer| Some(layer) < diffusion_layer)
        {
            self.note_skipped(OWN_ANTENNA, tokens);
        }
        if shapes.iter().any(|shape| shape.spacing != Spacing::ByWidth) {
            self.note_skipped("the spacing of a port", tokens);
        }
        // A pin that is defined twice has the shapes of both definitions.
        if self.cell.pins.define(name, self.has_read_plate)? {
            self.cell.master.pins.try_push(pin)?;
        }
        if let Some(pin) = self.cell.pins.find(name).map(|index| &mut self.cell.master.pins[index]) {
            shapes.drain(..).try_for_each(|shape| match shape.layer {
                LayerId::Routing(layer) => pin.shapes.try_push(Shape::new(layer, shape.rect)),
                LayerId::Cut(layer) => pin.cuts.try_push(Shape::new(layer, shape.rect)),
            })?;
        }
        self.pin_shapes = shapes;
        Ok(())
    }

    /// Reads the body of a `PORT` or an `OBS`, with its `END`.
    fn read_shapes(&mut self, tokens: &mut Tokens<'a>, shapes: &mut Vec<FixedShape>) -> Result<()> {
        let (mut layer, mut width, mut spacing) = (None, 0, Spacing::ByWidth);
        loop {
            let mut add_copies = |layer, rects: &[Rect], tokens: &mut Tokens| {
                let shifts = tokens.copies()?;
                if shifts.len() > 1 {
                    let count = shifts.len().saturating_mul(rects.len()).saturating_add(shapes.len());
                    self.job.require_memory(
                        count.saturating_mul(size_of::<FixedShape>()),
                        "an array of shapes",
                    )?;
                }
                let mut copies = shifts.flat_map(|shift| rects.iter().map(move |rect| rect.moved(shift)));
                copies.try_for_each(|rect| {
                    shapes.try_push(FixedShape {
                        spacing,
                        ..FixedShape::new(layer, rect, ShapeKind::Obstruction)
                    })
                })
            };
            match (&*tokens.keyword()?, layer) {
                (b"END", _) => return Ok(()),
                (b";", _) => continue,
                (b"LAYER", _) => {
                    self.job.poll()?;
                    self.has_read_plate |= self.technology.plate_named(tokens.peek()).is_some();
                    layer = self.library.read_layer(tokens, &mut self.cell.undefined)?;
                    width = layer
                        .and_then(LayerId::routing)
                        .map_or(0, |layer| self.technology.layer(layer).width);
                    tokens.accept("EXCEPTPGNET");
                    spacing = match tokens.size_after("SPACING")? {
                        Some(spacing) => Spacing::Exactly(spacing),
                        None => {
                            tokens.size_after("DESIGNRULEWIDTH")?.map_or(Spacing::ByWidth, Spacing::AsWidth)
                        }
                    };
                }
                (b"WIDTH", _) => width = tokens.size()?,
                (b"VIA", _) => {
                    let at = skip_flags(tokens).and_then(|()| tokens.point())?;
                    let via = self.library.read_via(tokens, &mut self.cell.undefined)?;
                    for &(layer, rect) in via.iter().flat_map(|&via| &self.library.vias.at(via).geometry) {
                        add_copies(layer, &[rect.moved(at)], &mut { *tokens })?;
                    }
                }
                (b"RECT", Some(layer)) => {
                    add_copies(layer, &[skip_flags(tokens).and_then(|()| tokens.rect())?], tokens)?
                }
                (b"POLYGON", Some(on)) => {
                    skip_flags(tokens)?;
                    add_copies(on, &tokens.polygon(slant_tolerance(self.technology, layer))?, tokens)?;
                }
                (b"PATH", Some(layer)) => add_copies(layer, &read_path(tokens, width)?, tokens)?,
                _ => {}
            }
            tokens.skip_statement()?;
        }
    }
}

fn read_path(tokens: &mut Tokens, width: i64) -> Result<Vec<Rect>> {
    let (points, mut rects) = (skip_flags(tokens).and_then(|()| tokens.points())?, Vec::new());
    // A path of one point is a square.
    for step in points.windows(2.min(points.len().max(1))) {
        slanted_wire([step[0], step[step.len() - 1]], width)?
            .into_iter()
            .try_for_each(|rect| rects.try_push(rect))?;
    }
    Ok(rects)
}

/// Passes `MASK n` and `ITERATE`, which come in either order.
fn skip_flags(tokens: &mut Tokens) -> Result<()> {
    while !tokens.sees_number() {
        match &*Keyword::of(tokens.peek()) {
            b"MASK" => tokens.skip_mask()?,
            b"ITERATE" => tokens.expect("ITERATE")?,
            _ => break,
        }
    }
    Ok(())
}
