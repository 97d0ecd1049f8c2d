//! Writes the routes of many nets as text, on all threads.

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::error::{Error, ErrorKind, Result};
use crate::grid::{Grid, Segment};
use crate::job::Job;
use crate::prefetch::prefetch;

/// Room for any `i64` and the punctuation around it.
const NUMERAL_BYTES: usize = 24;
/// A thread writes this many nets into a buffer at a time.
const NETS_PER_BUFFER: usize = 512;
/// The routes lie all over memory, so each is asked for this many nets ahead.
const PREFETCH_DISTANCE: usize = 8;

/// A number's text, padded so that copying it takes no call.
pub(super) struct Numeral {
    bytes: [u8; NUMERAL_BYTES],
    length: u8,
}

impl Numeral {
    #[inline]
    pub fn new(before: &str, number: i64, after: &str) -> Self {
        let mut numeral = Self { bytes: [0; NUMERAL_BYTES], length: 0 };
        for part in [before, itoa::Buffer::new().format(number), after] {
            numeral.bytes[numeral.length.into()..][..part.len()].copy_from_slice(part.as_bytes());
            numeral.length += part.len() as u8;
        }
        numeral
    }
}

/// A buffer into which a numeral may spill its padding.
#[derive(Default)]
pub(super) struct Text {
    bytes: Vec<u8>,
    end: usize,
}

impl Text {
    /// At least that many bytes past the end.
    #[inline]
    fn room(&mut self, length: usize) -> Result<&mut [u8]> {
        if self.end + length > self.bytes.len() {
            let size = (self.end + length).next_multiple_of(1 << 14);
            self.bytes.try_reserve(size - self.bytes.len())?;
            self.bytes.resize(size, 0);
        }
        Ok(&mut self.bytes[self.end..])
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.room(bytes.len())?[..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
        Ok(())
    }

    /// Writes a name as it is, or as a JSON string if it `needs_quotes`.
    #[inline]
    pub fn push_name(&mut self, name: &str, needs_quotes: impl Fn(&str) -> bool) -> Result<()> {
        match needs_quotes(name) {
            true => self.push(&serde_json::to_vec(name).map_err(Error::invalid)?),
            false => self.push(name.as_bytes()),
        }
    }

    #[inline]
    pub fn push_numerals<const N: usize>(&mut self, numerals: [&Numeral; N]) -> Result<()> {
        let (room, mut length) = (self.room(N * NUMERAL_BYTES)?, 0);
        for numeral in numerals {
            room[length..][..NUMERAL_BYTES].copy_from_slice(&numeral.bytes);
            length += usize::from(numeral.length);
        }
        self.end += length;
        Ok(())
    }
}

/// Writes what `write_net` makes of each routed net's index and route, in the order of the nets.
pub(super) fn write_nets(
    grid: &Grid,
    out: &mut dyn Write,
    job: &Job,
    write_net: impl Fn(&mut Text, usize, &[Segment]) -> Result<()> + Sync,
) -> io::Result<()> {
    let as_io = |error: Error| match error.kind() {
        ErrorKind::OutOfMemory => io::ErrorKind::OutOfMemory.into(),
        _ => io::Error::other(error),
    };
    let nets = grid.nets().len();
    let fill = |text: &mut Text, buffer: usize| {
        for net in (buffer * NETS_PER_BUFFER..nets).take(NETS_PER_BUFFER) {
            let ahead = grid.route_at((net + PREFETCH_DISTANCE).min(nets - 1)).unwrap_or_default();
            [ahead.first(), ahead.last()].into_iter().for_each(prefetch);
            grid.route_at(net).map_or(Ok(()), |route| write_net(text, net, route))?;
        }
        Ok(())
    };
    let mut written = Ok(());
    job.stage("writing the routes", 0.0..1.0).map_err(as_io)?;
    let streamed = job.stream(nets.div_ceil(NETS_PER_BUFFER), fill, |text| {
        written = out.write_all(&text.bytes[..std::mem::take(&mut text.end)]);
        Ok(if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    streamed.map_err(as_io).and(written)
}
