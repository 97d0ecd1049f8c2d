//! hMETIS hypergraphs: `nets cells [format]`, a line of cell numbers for each net, then any cell weights.

use crate::Source;
use crate::error::{Error, Result, ensure};
use crate::grid::netlist::MAX_NETS;
use crate::grid::{Grid, Point};
use crate::job::Job;
use crate::memory::TryPush;
use crate::place::circuit::MAX_CELLS;
use crate::place::{CellPin, Circuit};

/// What a cell takes, with its name and its entry in the table of names.
const BYTES_PER_CELL: usize = 128;

struct Header {
    nets: usize,
    cells: usize,
    has_net_weights: bool,
    has_cell_weights: bool,
}

pub(super) fn read(source: &Source, grid: &Grid, job: &Job) -> Result<Circuit> {
    let uncommented = source.text().lines().map(|line| line.split('%').next().unwrap_or_default());
    let mut lines = (1..).zip(uncommented).filter(|(_, line)| !line.trim().is_empty());
    let blame = |line: usize| move |error: Error| error.in_file(source.place(line));
    let cut_short = |what: String| {
        source.error(source.text().lines().count().max(1), format_args!("the file ends {what}"))
    };

    let (first, line) =
        lines.next().ok_or_else(|| cut_short("before the numbers of nets and cells".into()))?;
    let header = Header::parse(line).map_err(blame(first))?;
    let mut circuit = Circuit::new(grid)?;
    if header.has_net_weights || header.has_cell_weights {
        circuit
            .warnings
            .push(format!("{}: the weights are not used; each cell takes one site", source.place(first)));
    }
    job.require_memory(BYTES_PER_CELL * header.cells, "reading the cells").map_err(blame(first))?;
    for cell in 1..=header.cells {
        job.poll_at(cell)?;
        circuit.add_cell(itoa::Buffer::new().format(cell), 1, 1)?;
    }
    let mut pins = Vec::new();
    for net in 0..header.nets {
        let (number, line) =
            lines.next().ok_or_else(|| cut_short(format!("after {net} of its {} nets", header.nets)))?;
        job.advance(source.share_before(line))?;
        let name = format!("n{net}");
        header
            .parse_net(line, &name, &mut pins)
            .and_then(|()| circuit.add_net(&name, &pins))
            .map_err(blame(number))?;
    }
    for cell in 0..if header.has_cell_weights { header.cells } else { 0 } {
        let (number, line) = lines
            .next()
            .ok_or_else(|| cut_short(format!("after {cell} of its {} cell weights", header.cells)))?;
        whole_number(line.trim(), "a cell's weight").map_err(blame(number))?;
    }
    match lines.next() {
        Some((number, _)) => Err(source.error(
            number,
            format_args!("there is more than the {} nets that line {first} declares", header.nets),
        )),
        None => Ok(circuit),
    }
}

impl Header {
    fn parse(line: &str) -> Result<Self> {
        let mut words = line.split_whitespace();
        let nets = whole_number(words.next().unwrap_or_default(), "the number of nets")?;
        let cells = whole_number(words.next().unwrap_or_default(), "the number of cells")?;
        let format = whole_number(words.next().unwrap_or("0"), "the format")?;
        ensure!(matches!(format, 0 | 1 | 10 | 11), "the format is 1, 10, 11 or absent, not {format}");
        ensure!(words.next().is_none(), "the first line has more than the nets, the cells and the format");
        if nets > MAX_NETS || cells > MAX_CELLS {
            return Err(Error::too_large(format_args!(
                "{nets} nets and {cells} cells are past the limits of {MAX_NETS} and {MAX_CELLS}"
            )));
        }
        Ok(Self { nets, cells, has_net_weights: format % 10 == 1, has_cell_weights: format >= 10 })
    }

    fn parse_net(&self, line: &str, name: &str, pins: &mut Vec<CellPin>) -> Result<()> {
        let mut words = line.split_whitespace();
        if self.has_net_weights {
            whole_number(words.next().unwrap_or_default(), "the net's weight")?;
        }
        pins.clear();
        words.try_for_each(|word| {
            let (cell, cells) = (whole_number(word, "a cell's number")?, self.cells);
            ensure!(
                (1..=cells).contains(&cell),
                "net {name} names cell {cell}, but the cells are 1 to {cells}"
            );
            pins.try_push(CellPin::new(cell - 1, Point::default()))
        })
    }
}

fn whole_number(word: &str, what: &str) -> Result<usize> {
    word.parse().map_err(|_| match word {
        "" => Error::invalid(format_args!("{what} is missing")),
        _ => Error::invalid(format_args!(
            "expected {what}, found {:?}",
            word.chars().take(40).collect::<String>()
        )),
    })
}
