//! Vias that are given by the parameters of a rule, which LEF and DEF spell alike.

use super::library::{Geometry, Library, Undefined, add_geometry};
use super::tokens::Tokens;
use crate::design::{LayerId, Rect, Via};
use crate::error::{Error, Result};
use crate::memory::TryPush;

#[derive(Default)]
pub(super) struct ViaArray<'a> {
    /// The metal below, the cut layer and the metal above.
    layers: [Option<LayerId>; 3],
    cut_size: [i64; 2],
    cut_spacing: [i64; 2],
    /// Columns and rows of cuts.
    cuts: [i64; 2],
    enclosures: [[i64; 2]; 2],
    offsets: [[i64; 2]; 2],
    origin: [i64; 2],
    pattern: Option<&'a str>,
}

impl<'a> ViaArray<'a> {
    /// Reads the values that follow `keyword`, if it is a parameter.
    pub fn read(
        &mut self,
        keyword: &[u8],
        tokens: &mut Tokens<'a>,
        library: &Library<'a>,
        undefined: &mut Option<Undefined<'a>>,
    ) -> Result<()> {
        match keyword {
            b"LAYERS" => {
                for layer in &mut self.layers {
                    *layer = library.read_layer(tokens, undefined)?;
                }
            }
            b"CUTSIZE" => self.cut_size = [tokens.size()?, tokens.size()?],
            b"CUTSPACING" => self.cut_spacing = [tokens.size()?, tokens.size()?],
            b"ROWCOL" => [self.cuts[1], self.cuts[0]] = [tokens.count()?, tokens.count()?],
            b"ENCLOSURE" => self.enclosures = [tokens.pair()?, tokens.pair()?],
            b"OFFSET" => self.offsets = [tokens.pair()?, tokens.pair()?],
            b"ORIGIN" => self.origin = tokens.pair()?,
            b"PATTERN" => self.pattern = Some(tokens.name()?),
            _ => {}
        }
        Ok(())
    }

    /// Adds the cuts and the metal that the parameters describe, if there were any.
    pub fn add_geometry(&self, geometry: &mut Geometry) -> Result<()> {
        let [columns, rows] = self.cuts.map(|count| count.max(1));
        let pitch = [0, 1].map(|i| self.cut_size[i] + self.cut_spacing[i]);
        let array = Via::cut_array(self.cut_size, pitch, [columns, rows])?.moved(self.origin);
        for (side, layer) in [self.layers[0], self.layers[2]].into_iter().enumerate() {
            let metal = array.grown(self.enclosures[side]);
            add_geometry(geometry, layer, [metal.moved(self.offsets[side])])?;
        }
        let invalid = |text| Error::invalid(format_args!("{text:?} is not a cut pattern"));
        let pattern =
            self.pattern.map(|text| CutPattern::parse(text)?.ok_or_else(|| invalid(text))).transpose()?;
        for row in 0..rows {
            let present = (0..columns)
                .filter(|&column| pattern.as_ref().is_none_or(|pattern| pattern.has(row, column)));
            let first = Rect::new([0, 0], self.cut_size).moved(array.low);
            add_geometry(
                geometry,
                self.layers[1],
                present.map(|column| first.moved([column * pitch[0], row * pitch[1]])),
            )?;
        }
        Ok(())
    }
}

/// Which cuts of an array are present: groups of equal rows, from the bottom up.
struct CutPattern {
    /// The row at which each group ends, and its cuts from the left, four to a hexadecimal digit.
    groups: Vec<(i64, Vec<u8>)>,
}

impl CutPattern {
    /// Reads `rows_digits_rows_digits…`, all in hexadecimal, where `Rnd` stands for `n` times the digit `d`.
    fn parse(text: &str) -> Result<Option<Self>> {
        let (mut groups, mut end, mut fields) = (Vec::new(), 0, text.split('_'));
        while let Some(rows) = fields.next() {
            let (Ok(rows), Some(row)) = (u32::from_str_radix(rows, 16), fields.next()) else {
                return Ok(None);
            };
            let (mut digits, mut letters) = (Vec::new(), row.chars());
            while let Some(letter) = letters.next() {
                let mut next_digit = || letters.next().and_then(|letter| letter.to_digit(16));
                let run = if matches!(letter, 'R' | 'r') {
                    next_digit().zip(next_digit())
                } else {
                    Some(1).zip(letter.to_digit(16))
                };
                let Some((count, digit)) = run else { return Ok(None) };
                (0..count).try_for_each(|_| digits.try_push(digit as u8))?;
            }
            end += i64::from(rows);
            groups.try_push((end, digits))?;
        }
        Ok(Some(Self { groups }))
    }

    fn has(&self, row: i64, column: i64) -> bool {
        let group = self.groups.get(self.groups.partition_point(|&(end, _)| end <= row));
        let digit = group.and_then(|(_, digits)| digits.get(column as usize / 4));
        digit.is_some_and(|digit| digit >> (3 - column % 4) & 1 == 1)
    }
}
