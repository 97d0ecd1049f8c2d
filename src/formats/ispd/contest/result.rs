//! The contest's result: for each net its name, `(`, lines `x1 y1 z1 x2 y2 z2`, and `)`.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::Source;
use crate::error::Result;
use crate::formats::ispd::quoting;
use crate::formats::ispd::scanner::Scanner;
use crate::formats::ispd::text::{Numeral, Text, write_nets};
use crate::grid::{Grid, Segment};
use crate::job::Job;
use crate::memory::TryPush;

pub(in crate::formats) fn write(grid: &Grid, out: &mut dyn Write, job: &Job) -> io::Result<()> {
    let numerals =
        |count: usize, after| Vec::from_iter((0..count as i64).map(|number| Numeral::new("", number, after)));
    let (spaced, last) = (
        numerals(grid.width().max(grid.height()).max(grid.layers().len()), " "),
        numerals(grid.layers().len(), "\n"),
    );
    write_nets(grid, out, job, |text: &mut Text, index, segments| {
        text.push_name(grid.nets()[index].name(), needs_quotes)?;
        text.push(b"\n(\n")?;
        for segment in segments {
            let (from, to) = (segment.from(), segment.to());
            let [x1, y1, z1, x2, y2] =
                [from.x, from.y, from.layer.into(), to.x, to.y].map(|number| &spaced[usize::from(number)]);
            text.push_numerals([x1, y1, z1, x2, y2, &last[usize::from(to.layer)]])?;
        }
        text.push(b")\n")
    })
}

/// A name that would not be read back from a line of its own is written as a JSON string.
fn needs_quotes(name: &str) -> bool {
    quoting::needs_quotes(name, |name| {
        name.ends_with(' ') || name.bytes().any(|byte| byte < b' ') || name == ")"
    })
}

/// Whether a result is in this format: its second line is `(`.
pub(in crate::formats) fn is_one(source: &Source) -> bool {
    source.text().lines().map(str::trim).filter(|line| !line.is_empty()).nth(1) == Some("(")
}

/// Reads the line with a net's name, and the `(` that follows it.
pub(super) fn read_name<'a>(scanner: &mut Scanner<'a>) -> Result<Cow<'a, str>> {
    let line = scanner.rest_of_line().trim_end_matches(|character| character <= ' ');
    let name = quoting::leading_string(line)
        .filter(|name| needs_quotes(name))
        .map_or(Cow::Borrowed(line), Cow::Owned);
    scanner.next_line();
    if !scanner.take(b'(') {
        return Err(scanner.expected(format_args!("\"(\" after the name of net {name:?}")));
    }
    scanner.end_line().map(|()| name)
}

/// Hands each net's name and route to `take`.
pub(in crate::formats) fn read(
    source: &Source,
    grid: &Grid,
    mut take: impl FnMut(&str, &[Segment]) -> Result<()>,
) -> Result<()> {
    let (mut scanner, mut segments) = (Scanner::new(source), Vec::new());
    while scanner.next_line() {
        let (start, name) = (scanner, read_name(&mut scanner)?);
        segments.clear();
        while scanner.next_line() && !{ scanner }.take(b')') {
            let mut end = || {
                let [x, y, layer] = [scanner.number("x")?, scanner.number("y")?, scanner.number("a layer")?];
                grid.graph().point(x, y, layer).map_err(|error| scanner.blame(error))
            };
            let segment = Segment::between(end()?, end()?).map_err(|error| scanner.blame(error))?;
            scanner.end_line()?;
            segments.try_push(segment)?;
        }
        if !scanner.take(b')') {
            return Err(scanner.error(format_args!("the file ends inside net {name:?}, before its \")\"")));
        }
        scanner.end_line()?;
        take(&name, &segments).map_err(|error| start.blame(error))?;
    }
    Ok(())
}
