//! Writes a board back into its own text: the tracks and vias that are gone are cut out, and the new ones are added
//! in the style of the file's version. Every other byte stays.

use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::io::{self, Write};

use rustc_hash::FxHasher;

use super::{Quoted, VERSION_5, VERSION_8};
use crate::formats::json::out_of_memory;
use crate::formats::output::refusal;
use crate::geometry::{MM, Point};
use crate::memory;
use crate::pcb::board::{Board, File};

impl Board {
    /// Writes the KiCad file that the board was read from, with its present tracks and vias. A board that was
    /// built by calls has no such file, which is an error.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let file = self.file.as_ref().ok_or_else(|| refusal("the board was not read from a KiCad file"))?;
        let mut gone = memory::collected(file.tracks.iter().chain(&file.vias).cloned().map(Some))
            .map_err(out_of_memory)?;
        let vias = self.vias.iter().filter_map(|via| Some(file.tracks.len() + via.in_file?));
        self.tracks.iter().filter_map(|track| track.in_file).chain(vias).for_each(|kept| gone[kept] = None);
        gone.retain(Option::is_some);
        gone.sort_unstable_by_key(|span| span.as_ref().map(|span| span.start));

        let mut written = 0;
        for span in gone.into_iter().flatten() {
            out.write_all(file.text[written..span.start].trim_ascii_end().as_bytes())?;
            written = span.end;
        }
        out.write_all(&file.text.as_bytes()[written..file.insertion])?;
        self.write_new_items(file, out)?;
        out.write_all(&file.text.as_bytes()[file.insertion..])
    }

    fn write_new_items(&self, file: &File, out: &mut dyn Write) -> io::Result<()> {
        let newline = if file.text.contains("\r\n") { "\r\n" } else { "\n" };
        let layer = |layer: usize| {
            let name = &self.layers[layer].name;
            let is_plain = file.version <= VERSION_5
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '.');
            if is_plain { name.clone() } else { Quoted(name).to_string() }
        };
        let mut write_item = |keyword: &str, mut fields: Vec<String>, net: usize| {
            fields.push(format!("net {}", file.net_codes[net]));
            match file.version {
                ..=VERSION_5 => {}
                VERSION_8.. => fields.push(format!("uuid \"{}\"", uuid(&fields, file))),
                _ => fields.push(format!("tstamp {}", uuid(&fields, file))),
            }
            match file.version {
                VERSION_8.. => write!(
                    out,
                    "{newline}\t({keyword}{newline}\t\t({}){newline}\t)",
                    fields.join(&format!("){newline}\t\t("))
                ),
                _ => write!(out, "{newline}  ({keyword} ({}))", fields.join(") (")),
            }
        };
        for track in self.tracks.iter().filter(|track| track.in_file.is_none()) {
            let segment = track.segment;
            let points = [("start", Some(segment.a)), ("mid", segment.middle), ("end", Some(segment.b))];
            let mut fields: Vec<_> =
                points.into_iter().filter_map(|(keyword, point)| Some(position(keyword, point?))).collect();
            fields.extend([
                format!("width {}", Millimetres(segment.width)),
                format!("layer {}", layer(track.layer)),
            ]);
            write_item(if segment.middle.is_some() { "arc" } else { "segment" }, fields, track.net)?;
        }
        for via in self.vias.iter().filter(|via| via.in_file.is_none()) {
            let (size, drill) =
                (format!("size {}", Millimetres(via.diameter)), format!("drill {}", Millimetres(via.drill)));
            let layers = format!("layers {} {}", layer(via.span[0]), layer(via.span[1]));
            write_item("via", vec![position("at", via.centre), size, drill, layers], via.net)?;
        }
        Ok(())
    }
}

fn position(keyword: &str, point: Point) -> String {
    format!("{keyword} {} {}", Millimetres(point.x), Millimetres(point.y))
}

/// Nanometres, shown as millimetres with no needless digit.
struct Millimetres(f64);

impl Display for Millimetres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0.round() / MM + 0.0).fmt(f)
    }
}

/// A UUID in the form of a random one. It follows from the item, so that the same job writes the same file.
fn uuid(fields: &[String], file: &File) -> String {
    let mut hasher = FxHasher::default();
    (fields, file.text.len()).hash(&mut hasher);
    let mut random = fastrand::Rng::with_seed(hasher.finish());
    let (first, second, third) = (random.u32(..), random.u16(..), random.u16(..0x1000));
    format!(
        "{first:08x}-{second:04x}-4{third:03x}-{:04x}-{:012x}",
        random.u16(0x8000..0xc000),
        random.u64(..1 << 48)
    )
}
