//! Reads a Labyrinth or an ISPD 2008 problem.

use super::header::Header;
use super::pieces::{self, Piece};
use super::scanner::Scanner;
use crate::Source;
use crate::error::Result;
use crate::grid::net::MAX_PINS_PER_NET;
use crate::grid::netlist::MAX_NETS;
use crate::grid::{Axis, Grid, Net, Point, Segment};
use crate::job::Job;
use crate::memory::{self, TryPush};

/// A count that promises more adjustments than the file has room for is not believed.
const MIN_BYTES_PER_ADJUSTMENT: usize = 14;

pub(in crate::formats) fn read(source: &Source, job: &Job) -> Result<Grid> {
    let mut scanner = Scanner::new(source);
    let mut header = Header::read(&mut scanner, job)?;
    let mut body = Body::read(scanner, &header, job)?;
    let mut has_turned = false;
    for adjustment in body.adjustments.iter().filter(|adjustment| adjustment.capacity > 0) {
        let (layer, axis) = (usize::from(adjustment.edge.from.layer), adjustment.edge.axis);
        header.has_capacity[layer][axis as usize] = true;
        has_turned |= !body.grid.layers()[layer].runs(axis);
    }
    // A grid's directions are fixed when it is made, and only the file's last lines have shown this one.
    if has_turned {
        drop(body);
        body = Body::read(scanner, &header, job)?;
    }
    for Adjustment { edge, capacity } in body.adjustments {
        body.grid.set_capacity(&edge.from.into(), edge.axis, capacity)?;
    }
    body.grid.warnings = body.warnings.into();
    Ok(body.grid)
}

struct Adjustment {
    edge: Segment,
    capacity: u32,
}

/// All that follows the header.
struct Body<'a> {
    scanner: Scanner<'a>,
    grid: Grid,
    adjustments: Vec<Adjustment>,
    warnings: Vec<String>,
}

impl<'a> Body<'a> {
    fn read(scanner: Scanner<'a>, header: &Header, job: &Job) -> Result<Self> {
        let grid = header.empty_grid()?;
        let mut body = Self { scanner, grid, adjustments: Vec::new(), warnings: Vec::new() };
        body.read_nets(header, job)?;
        if body.scanner.next_line() {
            body.read_adjustments(header)?;
        }
        Ok(body)
    }

    fn read_nets(&mut self, header: &Header, job: &Job) -> Result<()> {
        self.scanner.keywords("num net")?;
        let promised = self.scanner.count(MAX_NETS, "the number of nets")?;
        self.scanner.end_line()?;
        let promise = self.scanner;
        // Only a net's line can begin with a letter.
        let begins_a_net = |_: &str, line: &str| line.starts_with(|first: char| first.is_ascii_alphabetic());
        self.scanner =
            pieces::read(self.scanner, begins_a_net, &mut self.grid, job, |scanner, piece: &mut Piece| {
                let (start, name) = (*scanner, scanner.word());
                if scanner.at_line_end() && name.bytes().all(|byte| byte.is_ascii_digit()) {
                    *scanner = start;
                    return Ok(false);
                }
                let net = read_net(scanner, header, name, &mut piece.pins)?;
                piece.push(net, start).map(|()| true)
            })?;
        let found = self.grid.nets().len();
        if found != promised {
            let place = promise.place();
            self.warnings.push(format!("{place}: the header says {promised} nets, but the file has {found}"));
        }
        Ok(())
    }

    fn read_adjustments(&mut self, header: &Header) -> Result<()> {
        let promised = self.scanner.count(usize::MAX, "the number of adjustments")?;
        let promise = self.scanner;
        self.adjustments =
            memory::with_capacity(promised.min(self.scanner.bytes_left() / MIN_BYTES_PER_ADJUSTMENT))?;
        while self.scanner.next_line() {
            self.adjustments.try_push(read_adjustment(&mut self.scanner, header)?)?;
        }
        let found = self.adjustments.len();
        if found < promised {
            return Err(self
                .scanner
                .error(format_args!("the file ends after {found} of {promised} adjustments")));
        }
        if found > promised {
            let place = promise.place();
            self.warnings
                .push(format!("{place}: the count says {promised} adjustments, but the file has {found}"));
        }
        Ok(())
    }
}

/// Reads what follows a net's name. `pins` is only room to work in.
fn read_net(scanner: &mut Scanner, header: &Header, name: &str, pins: &mut Vec<Point>) -> Result<Net> {
    let number = scanner.number("the net's id")?;
    let count = scanner.count(MAX_PINS_PER_NET, "the net's number of pins")?;
    let width = if header.is_layered { scanner.unsigned("the net's width")? } else { 0 };
    scanner.end_line()?;
    pins.clear();
    while pins.len() < count {
        if !scanner.next_line() {
            let found = pins.len();
            return Err(scanner
                .error(format_args!("the file ends inside net {name:?}, after {found} of {count} pins")));
        }
        if scanner.is_at_letter() {
            let found = pins.len();
            return Err(scanner.error(format_args!("net {name:?} has {found} of its {count} pins")));
        }
        pins.try_push(read_pin(scanner, header, name)?)?;
    }
    let mut net = Net::new(name, pins).map_err(|error| scanner.blame(error))?;
    net.number = number.try_into().ok();
    net.set_width(width);
    Ok(net)
}

#[inline]
fn read_pin(scanner: &mut Scanner, header: &Header, net: &str) -> Result<Point> {
    let at = [scanner.number("a pin's x")?, scanner.number("a pin's y")?];
    let layer = if header.is_layered { read_layer(scanner, header)? } else { 0 };
    scanner.end_line()?;
    let tile = [0, 1].map(|axis| (at[axis] - header.origin[axis]).div_euclid(header.tile_size[axis]));
    if (0..2).all(|axis| (0..header.tiles[axis] as i64).contains(&tile[axis])) {
        return Ok(Point::new(tile[0] as u16, tile[1] as u16, layer));
    }
    let [x, y] = [0, 1].map(|axis| {
        let first = header.origin[axis];
        format!("{first} to {}", first + header.tiles[axis] as i64 * header.tile_size[axis] - 1)
    });
    Err(scanner.error(format_args!(
        "the pin of net {net:?} at ({}, {}) is outside the grid, whose x is {x} and y is {y}",
        at[0], at[1]
    )))
}

#[inline]
fn read_layer(scanner: &mut Scanner, header: &Header) -> Result<u8> {
    Ok(scanner.number_in(1..=header.layer_count() as i64, "the layer")? as u8 - 1)
}

fn read_adjustment(scanner: &mut Scanner, header: &Header) -> Result<Adjustment> {
    let mut end = || -> Result<Point> {
        let x = scanner.number_in(0..=header.tiles[0] as i64 - 1, "an adjustment's column")?;
        let y = scanner.number_in(0..=header.tiles[1] as i64 - 1, "an adjustment's row")?;
        Ok(Point::new(x as u16, y as u16, read_layer(scanner, header)?))
    };
    let edge =
        Segment::between(end()?, end()?).ok().filter(|edge| edge.length == 1 && edge.axis != Axis::Via);
    let edge =
        edge.ok_or_else(|| scanner.error("an adjustment must name neighbouring tiles on one layer"))?;
    let capacity = scanner.unsigned("an adjustment's capacity")?;
    scanner.end_line().map(|()| Adjustment { edge, capacity })
}
