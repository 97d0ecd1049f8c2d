//! `gln_circuit`: cells and the nets between them.

use std::ffi::c_char;

use super::grid::gln_grid;
use super::handle::{Handle, handle};
use super::options::gln_options;
use super::pointers::{Array, Buffer, Out, Text};
use super::status::call;
use crate::error::{Error, Result};
use crate::grid::netlist::MAX_NETS;
use crate::memory;
use crate::place::Circuit;
use crate::place::circuit::{MAX_CELLS, MAX_PINS};

/// A placement problem: cells and nets on a grid, which has a site in each tile.
///
/// Cells are numbered from 0 in the order in which they were added. A cell's place is that of its lower
/// left site.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gln_circuit {
    id: u64,
}
handle!(gln_circuit => Circuit);

fn cell_number(number: i32) -> Result<usize> {
    number.try_into().map_err(|_| Error::invalid(format_args!("there is no cell {number}")))
}

/// Makes a circuit with no cells on a copy of `grid`, with its layers, its tracks and any nets that it has.
#[unsafe(no_mangle)]
pub extern "C" fn gln_create_circuit(grid: gln_grid, circuit: Out<gln_circuit>) -> i32 {
    call(|| {
        let slot = circuit.required("circuit")?;
        slot.set(gln_circuit::new(grid.read(|grid| Ok(Circuit::new(grid)?))?))
    })
}

/// Reads a Gridlane JSON circuit, which holds its own grid and may be gzip-compressed.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_circuit(path: Text, circuit: Out<gln_circuit>) -> i32 {
    gln_load_circuit_with_options(path, gln_options::DEFAULTS, circuit)
}

/// As `gln_load_circuit`, with the progress and log callbacks of `options`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_circuit_with_options(
    path: Text,
    options: gln_options,
    circuit: Out<gln_circuit>,
) -> i32 {
    call(|| {
        let (slot, settings) = (circuit.required("circuit")?, options.settings()?);
        let (sources, job) = settings.open(&[path.path("path")?])?;
        slot.set(gln_circuit::new(Circuit::read_with(&sources[0], job)?))
    })
}

/// Reads an hMETIS netlist as a circuit on a copy of `grid`. Each cell takes one site and has its pins on
/// layer 0; weights are not used. The cells are named "1", "2", ... and the nets "n0", "n1", ...
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_hmetis_circuit(grid: gln_grid, path: Text, circuit: Out<gln_circuit>) -> i32 {
    gln_load_hmetis_circuit_with_options(grid, path, gln_options::DEFAULTS, circuit)
}

/// As `gln_load_hmetis_circuit`, with the progress and log callbacks of `options`.
#[unsafe(no_mangle)]
pub extern "C" fn gln_load_hmetis_circuit_with_options(
    grid: gln_grid,
    path: Text,
    options: gln_options,
    circuit: Out<gln_circuit>,
) -> i32 {
    call(|| {
        let (slot, settings) = (circuit.required("circuit")?, options.settings()?);
        grid.read(|grid| {
            let (sources, job) = settings.open(&[path.path("path")?])?;
            slot.set(gln_circuit::new(Circuit::read_hmetis_with(&sources[0], grid, job)?))
        })
    })
}

/// Reads what was odd but harmless in the file that the circuit came from: a line for each warning, or "".
#[unsafe(no_mangle)]
pub extern "C" fn gln_get_circuit_warnings(
    circuit: gln_circuit,
    buffer: Buffer<c_char>,
    capacity: usize,
    needed: Out<usize>,
) -> i32 {
    call(|| circuit.read(|circuit| buffer.fill_text(capacity, needed, &circuit.warnings().join("\n"))))
}

/// Saves the circuit, with its grid, as Gridlane JSON; gzip-compressed if `path` ends in ".gz".
/// `gln_load_circuit` and `gridlane place` read it.
#[unsafe(no_mangle)]
pub extern "C" fn gln_save_circuit(circuit: gln_circuit, path: Text) -> i32 {
    call(|| circuit.read(|circuit| Ok(crate::save(path.path("path")?, |out| circuit.write(out))?)))
}

/// Frees a circuit. Its placements live on.
#[unsafe(no_mangle)]
pub extern "C" fn gln_free_circuit(circuit: gln_circuit) -> i32 {
    circuit.free()
}

/// Adds `cell_count` cells or, on an error, none. Each has a name of its own, and two numbers in `sizes`:
/// its width and its height in sites.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_circuit_cells(
    circuit: gln_circuit,
    names: Array<Text>,
    sizes: Array<i32>,
    cell_count: usize,
) -> i32 {
    call(|| {
        let (names, sizes) =
            (names.names(cell_count, MAX_CELLS)?, sizes.groups(cell_count, MAX_CELLS, "sizes")?);
        circuit.write(|circuit| {
            Ok(circuit.all_or_none(&[], |circuit| {
                names.iter().zip(sizes).try_for_each(|(name, size): (_, &[i32; 2])| {
                    let [width, height] = size.map(|side| side.max(0) as usize);
                    circuit.add_cell(name, width, height).map(drop)
                })
            })?)
        })
    })
}

/// Fixes a cell, such as a pad, at `x`, `y`. It may stand on blocked sites, but on no other fixed cell.
#[unsafe(no_mangle)]
pub extern "C" fn gln_fix_circuit_cell(circuit: gln_circuit, cell: i32, x: i32, y: i32) -> i32 {
    call(|| circuit.write(|circuit| Ok(circuit.fix_cell(cell_number(cell)?, x, y)?)))
}

/// Keeps cells off a rectangle of sites, corners included. It is clipped to the grid. Its tracks stay.
#[unsafe(no_mangle)]
pub extern "C" fn gln_block_circuit_sites(circuit: gln_circuit, x0: i32, y0: i32, x1: i32, y1: i32) -> i32 {
    call(|| circuit.write(|circuit| Ok(circuit.block_sites(x0, y0, x1, y1)?)))
}

/// Adds `net_count` nets or, on an error, none; `offsets` is as for `gln_add_nets`. Each of the
/// `pin_count` pins is four numbers: its cell, its x and y within the cell, and its layer. A net that the
/// grid came with gains the pins that are given under its name, and keeps its own pins and its rules.
#[unsafe(no_mangle)]
pub extern "C" fn gln_add_circuit_nets(
    circuit: gln_circuit,
    names: Array<Text>,
    offsets: Array<usize>,
    net_count: usize,
    pins: Array<i32>,
    pin_count: usize,
) -> i32 {
    call(|| {
        let names = names.names(net_count, MAX_NETS)?;
        let (pins, offsets) =
            (pins.groups(pin_count, MAX_PINS, "pins")?, offsets.offsets(net_count, pin_count)?);
        let add_net = |circuit: &mut Circuit, name: &str, numbers: &[[i32; 4]]| {
            let mut pins = memory::with_capacity(numbers.len())?;
            for &[cell, x, y, layer] in numbers {
                let pin = cell_number(cell).and_then(|cell| circuit.pin(cell, [x, y, layer]));
                pins.push(pin.map_err(|error| error.about(format_args!("net {name:?}")))?);
            }
            circuit.add_net(name, &pins)
        };
        circuit.write(|circuit| {
            Ok(circuit.all_or_none(&names, |circuit| {
                let mut nets = names.iter().zip(offsets.windows(2));
                nets.try_for_each(|(name, span)| add_net(circuit, name, &pins[span[0]..span[1]]))
            })?)
        })
    })
}
