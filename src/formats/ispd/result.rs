//! The contest's result format: for each net `name id`, lines `(x,y,layer)-(x,y,layer)`, and `!`.

use std::borrow::Cow;
use std::io::{self, Write};

use super::quoting;
use super::scanner::Scanner;
use super::text::{Numeral, Text, write_nets};
use crate::Source;
use crate::error::Result;
use crate::grid::{Axis, Grid, Point, Segment};
use crate::job::Job;
use crate::memory::TryPush;

const SEGMENT_FORM: &str = "of a segment (x,y,layer)-(x,y,layer)";

pub(in crate::formats) fn write(grid: &Grid, out: &mut dyn Write, job: &Job) -> io::Result<()> {
    let middles = |axis, tiles: usize, before| -> Vec<_> {
        (0..tiles as u16)
            .map(|tile| Numeral::new(before, grid.graph().boundaries.middle(axis, tile), ""))
            .collect()
    };
    let (columns, rows) = (middles(Axis::X, grid.width(), "("), middles(Axis::Y, grid.height(), ","));
    let [first_layers, second_layers] = [")-", ")\n"].map(|after| {
        Vec::from_iter((1..=grid.layers().len() as i64).map(|layer| Numeral::new(",", layer, after)))
    });
    write_nets(grid, out, job, |text: &mut Text, index, segments| {
        let net = &grid.nets()[index];
        text.push_name(net.name(), needs_quotes)?;
        text.push_numerals([&Numeral::new(" ", net.number.unwrap_or(index as u32).into(), "\n")])?;
        for segment in segments {
            let (from, to) = (segment.from(), segment.to());
            text.push_numerals([
                &columns[usize::from(from.x)],
                &rows[usize::from(from.y)],
                &first_layers[usize::from(from.layer)],
                &columns[usize::from(to.x)],
                &rows[usize::from(to.y)],
                &second_layers[usize::from(to.layer)],
            ])?;
        }
        text.push(b"!\n")
    })
}

/// A name that would not be read back as one word is written as a JSON string.
fn needs_quotes(name: &str) -> bool {
    quoting::needs_quotes(name, |name| name.bytes().any(|byte| byte <= b' '))
}

/// Hands each net's name and route to `take`.
pub(in crate::formats) fn read(
    source: &Source,
    grid: &Grid,
    mut take: impl FnMut(&str, &[Segment]) -> Result<()>,
) -> Result<()> {
    let (mut scanner, mut segments) = (Scanner::new(source), Vec::new());
    while scanner.next_line() {
        let start = scanner;
        let name = read_name(&mut scanner)?;
        segments.clear();
        while scanner.next_line() && !{ scanner }.take(b'!') {
            segments.try_push(read_segment(&mut scanner, grid)?)?;
        }
        if !scanner.take(b'!') {
            return Err(scanner.error(format_args!("the file ends inside net {name:?}, before its \"!\"")));
        }
        scanner.end_line()?;
        take(&name, &segments).map_err(|error| start.blame(error))?;
    }
    Ok(())
}

/// Reads `name id`. Some routers add a count of segments; neither number is needed.
fn read_name<'a>(scanner: &mut Scanner<'a>) -> Result<Cow<'a, str>> {
    let mut start = *scanner;
    if { start }.take(b'"') {
        match quoting::leading_string(scanner.rest_of_line().trim_start()) {
            Some(name) if needs_quotes(&name) => return Ok(name.into()),
            _ => *scanner = start,
        }
    }
    let name = scanner.word();
    while !scanner.at_line_end() {
        scanner.number("").map_err(|_| start.expected("a net's name and id"))?;
    }
    Ok(name.into())
}

fn read_segment(scanner: &mut Scanner, grid: &Grid) -> Result<Segment> {
    let from = read_point(scanner, grid)?;
    scanner.expect(b'-', SEGMENT_FORM)?;
    let to = read_point(scanner, grid)?;
    scanner.end_line()?;
    Segment::between(from, to).map_err(|error| scanner.blame(error))
}

fn read_point(scanner: &mut Scanner, grid: &Grid) -> Result<Point> {
    let mut number_after =
        |mark, what| scanner.expect(mark, SEGMENT_FORM).and_then(|()| scanner.number_before_mark(what));
    let (x, y, layer) = (number_after(b'(', "x")?, number_after(b',', "y")?, number_after(b',', "a layer")?);
    scanner.expect(b')', SEGMENT_FORM)?;
    let boundaries = &grid.graph().boundaries;
    match (boundaries.tile_at(Axis::X, x), boundaries.tile_at(Axis::Y, y)) {
        (Some(column), Some(row)) if (1..=grid.layers().len() as i64).contains(&layer) => {
            Ok(Point::new(column, row, layer as u8 - 1))
        }
        _ => Err(scanner.error(format_args!("({x},{y},{layer}) is outside the grid"))),
    }
}
