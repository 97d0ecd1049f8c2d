//! Prints a generated problem of the cargo benchmarks as a file, so that the figures can time the program on it.

#[path = "../../tests/channel/channels.rs"]
mod channels;
#[path = "../../tests/place/circuits.rs"]
mod circuits;
#[path = "../count/module.rs"]
mod module;
#[path = "../../tests/bus/planted.rs"]
mod planted;
#[path = "../detail/tiling.rs"]
mod tiling;

use std::error::Error;
use std::io::{BufWriter, Write};

use circuits::{LARGEST, Recipe};
use gridlane::Source;

const USAGE: &str = "give bus NETS ROWS FILL, channel COLUMNS, circuit [CELLS], module CHIPS_A_SIDE NETS or tiled DEF ACROSS UP";

/// The largest design's recipe for another number of cells, with the same share of the sites filled.
fn scaled_recipe(cells: usize) -> Recipe {
    let scale = cells as f64 / LARGEST.cells as f64;
    let along_a_side = |count: usize| (count as f64 * scale.sqrt()).ceil() as usize;
    Recipe {
        sites: LARGEST.sites.map(along_a_side),
        pads: along_a_side(LARGEST.pads),
        cells,
        connections: LARGEST.connections * cells / LARGEST.cells,
        ..LARGEST
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let out = &mut BufWriter::new(std::io::stdout().lock());
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["bus", nets, rows, fill] => {
            planted::planted(0, nets.parse()?, rows.parse()?, fill.parse()?).write(out)?
        }
        ["channel", columns] => {
            let channel = channels::random(1, columns.parse()?, 40, 4);
            for row in [channel.top(), channel.bottom()] {
                writeln!(out, "{}", Vec::from_iter(row.iter().map(ToString::to_string)).join(" "))?;
            }
        }
        ["circuit"] => LARGEST.circuit(1).write(out)?,
        ["circuit", cells] => scaled_recipe(cells.parse()?).circuit(1).write(out)?,
        ["module", chips_a_side, nets] => module::module(chips_a_side.parse()?, nets.parse()?).write(out)?,
        ["tiled", def, across, up] => {
            out.write_all(tiling::tile(Source::open(def)?.text(), across.parse()?, up.parse()?).as_bytes())?;
        }
        _ => return Err(USAGE.into()),
    }
    Ok(out.flush()?)
}
