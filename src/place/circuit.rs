//! The problem: cells and the nets between them, on an array of sites.

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::sites::{FREE, Pair, Sites, covered};
use crate::error::{Error, Result, ensure};
use crate::grid::graph::MAX_TILES_PER_SIDE;
use crate::grid::net::{MAX_NAME_BYTES, MAX_PINS_PER_NET};
use crate::grid::{Grid, Net, Point};
use crate::memory::{self, TryPush};

pub(crate) const MAX_CELLS: usize = 1 << 26;
pub(crate) const MAX_PINS: usize = 1 << 28;

/// A rectangle of sites that is placed as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    name: CompactString,
    pub(crate) size: Pair,
    pub(crate) fixed: Option<Pair>,
}

impl Cell {
    /// Its name, which is unique in a circuit.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its width and height in sites.
    pub fn size(&self) -> [u16; 2] {
        self.size
    }

    /// The column and row of its lower left site, if it may not move.
    pub fn fixed_at(&self) -> Option<[u16; 2]> {
        self.fixed
    }
}

/// A pin on a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellPin {
    /// The cell, as an index into [`Circuit::cells`].
    pub cell: usize,
    /// The pin's site, counted from the cell's lower left one, and its layer.
    pub offset: Point,
}

impl CellPin {
    /// The pin at `offset` on that cell.
    pub fn new(cell: usize, offset: Point) -> Self {
        Self { cell, offset }
    }

    pub(crate) fn at(self, [x, y]: Pair) -> Point {
        Point { x: x + self.offset.x, y: y + self.offset.y, ..self.offset }
    }
}

/// Cells and nets to be placed and routed on a grid, which has a site in each tile.
///
/// A call that fails changes nothing.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// Holds every net, with those of its pins that are on no cell.
    grid: Grid,
    cells: Vec<Cell>,
    by_name: FxHashMap<CompactString, u32>,
    /// For each of the grid's nets, its pins on cells, or `None` if none have been given.
    pins: Vec<Option<Vec<CellPin>>>,
    pin_count: usize,
    /// The fixed cells.
    pub(super) fixed: Sites,
    /// The corner and the size of each blocked rectangle.
    pub(crate) blocked: Vec<[Pair; 2]>,
    pub(crate) warnings: Vec<String>,
}

impl Circuit {
    /// A circuit with no cells. The grid gives it its layers and tracks, and any nets that it has.
    pub fn new(grid: &Grid) -> Result<Self> {
        Ok(Self {
            grid: grid.clone(),
            cells: Vec::new(),
            by_name: FxHashMap::default(),
            pins: memory::filled(None, grid.nets().len())?,
            pin_count: 0,
            fixed: Sites::new([grid.width() as u16, grid.height() as u16])?,
            blocked: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// The grid, whose nets lack their pins on cells.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The cells, in the order in which they were added.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// For each of the grid's nets, its pins on cells.
    pub fn pins(&self) -> impl ExactSizeIterator<Item = &[CellPin]> + Clone {
        self.pins.iter().map(|pins| pins.as_deref().unwrap_or_default())
    }

    /// What was odd but harmless in the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The index of the cell of that name.
    pub(crate) fn find_cell(&self, name: &str) -> Result<usize> {
        let index = self.by_name.get(name).map(|&index| index as usize);
        index.ok_or_else(|| Error::invalid(format_args!("there is no cell named {name:?}")))
    }

    /// Adds a cell of `width` × `height` sites, and returns its index.
    pub fn add_cell(&mut self, name: &str, width: usize, height: usize) -> Result<usize> {
        ensure!(!name.is_empty(), "a cell's name is empty");
        if name.len() > MAX_NAME_BYTES || self.cells.len() == MAX_CELLS {
            return Err(Error::too_large(format_args!(
                "a circuit holds at most {MAX_CELLS} cells, with names of at most {MAX_NAME_BYTES} bytes"
            )));
        }
        ensure!(!self.by_name.contains_key(name), "there is already a cell named {name:?}");
        ensure!(
            [width, height].iter().all(|side| (1..=MAX_TILES_PER_SIDE).contains(side)),
            "cell {name:?} is {width} × {height} sites, but each side must be from 1 to {MAX_TILES_PER_SIDE}"
        );
        let index = self.cells.len();
        self.by_name.try_reserve(1)?;
        self.cells.try_push(Cell { name: name.into(), size: [width as u16, height as u16], fixed: None })?;
        self.by_name.insert(name.into(), index as u32);
        Ok(index)
    }

    /// Fixes a cell, such as a pad, with its lower left site at `x`, `y`. It may stand on blocked sites.
    pub fn fix_cell(&mut self, index: usize, x: i32, y: i32) -> Result<()> {
        let Cell { name, size, fixed } = self.cell(index)?.clone();
        let [width, height] = self.fixed.size;
        let corner = self.fixed.corner([x, y].map(|at| at.min(u16::MAX.into())), size).ok_or_else(|| {
            Error::invalid(format_args!(
                "cell {name:?} at ({x}, {y}) is not within the {width} × {height} sites"
            ))
        })?;
        let mut owners = covered(corner, size).map(|site| self.fixed.owner(site));
        if let Some(other) = owners.find(|&owner| owner != FREE && owner as usize != index) {
            let other = self.cells[other as usize].name();
            return Err(Error::invalid(format_args!(
                "cell {name:?} at ({x}, {y}) overlaps the fixed cell {other:?}"
            )));
        }
        fixed.into_iter().for_each(|old| self.fixed.fill(old, size, FREE));
        self.fixed.fill(corner, size, index as u32);
        self.cells[index].fixed = Some(corner);
        Ok(())
    }

    /// Keeps cells off a rectangle of sites, corners included, which may hang over the grid. Its tracks stay.
    pub fn block_sites(&mut self, x0: i32, y0: i32, x1: i32, y1: i32) -> Result<()> {
        ensure!(
            x0 <= x1 && y0 <= y1,
            "the blocked sites from ({x0}, {y0}) to ({x1}, {y1}) end before they start"
        );
        let clip = |at: [i32; 2]| [0, 1].map(|axis| at[axis].clamp(0, self.fixed.size[axis].into()) as u16);
        let (low, high) = (clip([x0, y0]), clip([x1, y1].map(|last| last.saturating_add(1))));
        let size = [high[0] - low[0], high[1] - low[1]];
        if size.contains(&0) { Ok(()) } else { self.blocked.try_push([low, size]) }
    }

    /// Adds a net that joins pins on cells. If the grid came with a net of that name, that net gains the
    /// pins and keeps its own pins and its rules.
    pub fn add_net(&mut self, name: &str, pins: &[CellPin]) -> Result<()> {
        let blame = |error: Error| error.about(format_args!("net {name:?}"));
        if pins.len() > MAX_PINS_PER_NET || self.pin_count + pins.len() > MAX_PINS {
            return Err(blame(Error::too_large(format_args!(
                "a net has at most {MAX_PINS_PER_NET} pins, and a circuit {MAX_PINS}"
            ))));
        }
        pins.iter().try_for_each(|&pin| self.check_pin(pin)).map_err(blame)?;
        let copy = Some(memory::copied(pins)?);
        self.pins.try_reserve(1)?;
        match self.grid.index_of(name) {
            Ok(index) => {
                ensure!(self.pins[index].is_none(), "there is already a net named {name:?}");
                ensure!(
                    !self.grid.nets()[index].rules().fixed,
                    "net {name:?} is fixed, so it can get no more pins"
                );
                self.pins[index] = copy;
            }
            Err(_) => self.grid.add_net(Net::new(name, &[])?).map(|()| self.pins.push(copy))?,
        }
        self.pin_count += pins.len();
        Ok(())
    }

    /// Adds cells and nets by `action`: all of them or, on an error, none.
    pub(crate) fn all_or_none(
        &mut self,
        net_names: &[&str],
        action: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (cells, nets, pin_count) = (self.cells.len(), self.pins.len(), self.pin_count);
        let existing = net_names.iter().filter_map(|name| self.grid.index_of(name).ok());
        let bare = memory::collected(existing.filter(|&net| self.pins[net].is_none()))?;
        let outcome = action(self);
        if outcome.is_err() {
            for cell in self.cells.drain(cells..) {
                self.by_name.remove(&cell.name);
            }
            while let Some(name) = self.grid.nets()[nets..].last().map(|net| net.name.clone()) {
                self.grid.remove_net(&name)?;
            }
            self.pins.truncate(nets);
            bare.into_iter().for_each(|net| self.pins[net] = None);
            self.pin_count = pin_count;
        }
        outcome
    }

    /// Roughly what a copy takes.
    pub(super) fn bytes(&self) -> usize {
        let cells = self.cells.iter().map(|cell| 128 + 2 * cell.name.len()).sum::<usize>();
        cells + 48 * self.pins.len() + size_of::<CellPin>() * self.pin_count + 4 * self.fixed.owners.len()
    }

    pub(crate) fn cell(&self, index: usize) -> Result<&Cell> {
        let missing = || Error::invalid(format_args!("there is no cell {index} among {}", self.cells.len()));
        self.cells.get(index).ok_or_else(missing)
    }

    /// The pin at coordinates that come from outside.
    pub(crate) fn pin(&self, cell: usize, [x, y, layer]: [i32; 3]) -> Result<CellPin> {
        let (Cell { name, size: [width, height], .. }, layers) = (self.cell(cell)?, self.grid.layers().len());
        ensure!(
            (0..i32::from(*width)).contains(&x) && (0..i32::from(*height)).contains(&y),
            "the pin at ({x}, {y}) is outside cell {name:?}, which is {width} × {height} sites"
        );
        ensure!(
            (0..layers as i32).contains(&layer),
            "a pin of cell {name:?} is on layer {layer}; the grid has 0 to {}",
            layers - 1
        );
        Ok(CellPin::new(cell, Point::new(x as u16, y as u16, layer as u8)))
    }

    fn check_pin(&self, pin: CellPin) -> Result<()> {
        self.pin(pin.cell, pin.offset.coordinates()).map(drop)
    }
}
