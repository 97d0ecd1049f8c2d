//! Turns a file, however it was saved, into text.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::json_parser;
use crate::error::{Error, ErrorKind, Result};
use crate::job::Job;
use crate::memory;
use crate::options::Options;

/// The most text that a file may hold once unpacked.
const MAX_BYTES: u64 = 16 << 30;
/// What is read or unpacked between two chances to cancel, which takes a few milliseconds.
const BYTES_PER_POLL: u64 = 2 << 20;
/// Roughly the share of a loader's time that goes to reading and unpacking its files.
const READING_SHARE: f64 = 0.2;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// An input's text, and the name by which errors refer to it.
///
/// The bytes may be gzip-compressed; UTF-8, UTF-16 or Latin-1, with a byte-order mark or without; and have
/// any of the three kinds of line end.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: Arc<String>,
}

impl Source {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Options::new())
    }

    /// As [`open`](Self::open), under a job: its text, once unpacked, must fit the option `memory-limit`.
    pub fn open_with<'a>(path: impl AsRef<Path>, job: impl Into<Job<'a>>) -> Result<Self> {
        let job = job.into();
        Self::open_as_stage(path.as_ref(), &job).and_then(|source| job.finish().map(|()| source))
    }

    /// Reads a file and parses it, as a whole job.
    pub(crate) fn load<T>(path: &Path, job: Job, parse: impl FnOnce(&Self, &Job) -> Result<T>) -> Result<T> {
        let (sources, job) = Self::open_all(&[path], job)?;
        job.stage("parsing", 0.0..1.0)?;
        let loaded = parse(&sources[0], &job)?;
        job.finish().map(|()| loaded)
    }

    /// Reads files, and returns them with the job that is left for their parser.
    pub(crate) fn open_all<'a>(paths: &[&Path], job: Job<'a>) -> Result<(Vec<Self>, Job<'a>)> {
        let mut sources = memory::with_capacity(paths.len())?;
        let reached = |files: usize| READING_SHARE * files as f64 / paths.len() as f64;
        for (index, path) in paths.iter().enumerate() {
            sources.push(job.within(reached(index)..reached(index + 1), || Self::open_as_stage(path, &job))?);
        }
        Ok((sources, job.starting_at(READING_SHARE)))
    }

    /// Reads a file as a stage of a job, which may be cancelled.
    pub(crate) fn open_as_stage(path: &Path, job: &Job) -> Result<Self> {
        job.stage("reading the file", 0.0..1.0)?;
        let name = path.display().to_string();
        let read = |file: File| {
            let size = file.metadata()?.len();
            read_all(file, size, job)
        };
        Self::from_read(&name, File::open(path).and_then(read), job)
    }

    /// Reads a stream, such as standard input, to its end, as [`open_with`](Self::open_with) reads a file. Errors refer
    /// to it by `name`.
    pub fn from_reader<'a>(name: &str, reader: impl Read, job: impl Into<Job<'a>>) -> Result<Self> {
        let job = job.into();
        job.stage("reading the file", 0.0..1.0)?;
        Self::from_read(name, read_all(reader, 0, &job), &job)
            .and_then(|source| job.finish().map(|()| source))
    }

    fn from_read(name: &str, bytes: io::Result<Vec<u8>>, job: &Job) -> Result<Self> {
        let cannot_read = |error| io_error(&error, ErrorKind::Io).about(format_args!("cannot read {name}"));
        Self::unpacked(name, bytes.map_err(cannot_read)?, job)
    }

    /// Takes a file's content from memory.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::unpacked(name, bytes.into(), &Job::new(&Options::new()))
    }

    fn unpacked(name: &str, mut bytes: Vec<u8>, job: &Job) -> Result<Self> {
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = read_all(flate2::bufread::MultiGzDecoder::new(&bytes[..]), 0, job).map_err(|error| {
                io_error(&error, ErrorKind::BadFile)
                    .about(format_args!("{name}: cannot unpack the gzip data"))
            })?;
        }
        let text = decode(bytes).map_err(|error| error.in_file(name))?;
        memory::spend(text.capacity())?;
        Ok(Self { name: name.into(), text: Arc::new(text) })
    }

    /// The text, without a byte-order mark. Its lines end in LF or CRLF.
    pub fn text(&self) -> &str {
        self.text.trim_start_matches('\u{feff}')
    }

    /// The text with its byte-order mark, for a reader that keeps it.
    pub(crate) fn shared_text(&self) -> Arc<String> {
        Arc::clone(&self.text)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// `name:line`, counting lines from 1, to begin an error or a warning.
    pub(crate) fn place(&self, line: usize) -> String {
        format!("{}:{line}", self.name)
    }

    /// The line that holds a byte of [`text`](Self::text), so that a reader need not count as it goes.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        1 + self.text().bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// The share of the text that lies before `part`, for progress. It is 0 for what is not a slice of the text.
    pub(crate) fn share_before(&self, part: &str) -> f64 {
        let offset = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        if offset < self.text.len() { offset as f64 / self.text.len() as f64 } else { 0.0 }
    }

    pub(crate) fn error(&self, line: usize, cause: impl Display) -> Error {
        Error::invalid(cause).in_file(self.place(line))
    }

    /// Parses the text as JSON.
    pub(crate) fn json<'a, T: serde::Deserialize<'a>>(&'a self) -> Result<T> {
        self.json_with(std::marker::PhantomData)
    }

    /// Parses the text as JSON, by a reader that has a state of its own.
    pub(crate) fn json_with<'a, S: serde::de::DeserializeSeed<'a>>(&'a self, seed: S) -> Result<S::Value> {
        // Serde aborts when an allocation fails. No value of ours takes more than this for a byte of text.
        memory::check_headroom(self.text.len().saturating_mul(16), "reading the JSON")?;
        json_parser::parse(self.text(), seed).map_err(|error| {
            let cause = json_parser::describe(&error);
            self.error(error.line().max(1), format_args!("{cause} (column {})", error.column()))
        })
    }
}

fn read_all(mut reader: impl Read, expected_size: u64, job: &Job) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than the limit of 16 GiB");
    if expected_size > MAX_BYTES {
        return Err(too_large());
    }
    job.require_memory(expected_size as usize, "its text").map_err(io::Error::other)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected_size as usize)?;
    loop {
        let count = reader.by_ref().take(BYTES_PER_POLL).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(too_large());
        } else if (count as u64) < BYTES_PER_POLL {
            return Ok(bytes);
        }
        if bytes.len() as u64 > expected_size {
            job.require_memory(bytes.len(), "its text").map_err(io::Error::other)?;
        }
        let done = if expected_size == 0 { 0.0 } else { bytes.len() as f64 / expected_size as f64 };
        job.advance(done).map_err(io::Error::other)?;
    }
}

fn io_error(error: &io::Error, otherwise: ErrorKind) -> Error {
    if let Some(of_the_job) = error.get_ref().and_then(|cause| cause.downcast_ref::<Error>()) {
        return of_the_job.clone();
    }
    let kind = match error.kind() {
        io::ErrorKind::OutOfMemory => ErrorKind::OutOfMemory,
        io::ErrorKind::FileTooLarge => ErrorKind::TooLarge,
        _ => otherwise,
    };
    Error::new(kind, error)
}

fn decode(mut bytes: Vec<u8>) -> Result<String> {
    match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => bytes = decode_utf16(&bytes, u16::from_le_bytes)?.into_bytes(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => bytes = decode_utf16(&bytes, u16::from_be_bytes)?.into_bytes(),
        _ => {}
    }
    if bytes.contains(&0) {
        return Err(Error::invalid("this is not a text file"));
    }
    if bytes.contains(&b'\r') {
        for index in 0..bytes.len() {
            if bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n') {
                bytes[index] = b'\n';
            }
        }
    }
    String::from_utf8(bytes).or_else(|not_utf8| {
        let mut text = String::new();
        text.try_reserve_exact(2 * not_utf8.as_bytes().len())?;
        for chunk in not_utf8.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&latin1| char::from(latin1)));
        }
        Ok(text)
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let damaged = || Error::invalid("this is not a text file, or its UTF-16 is damaged");
    let (pairs, []) = bytes.as_chunks() else { return Err(damaged()) };
    let mut text = String::new();
    text.try_reserve_exact(3 * pairs.len())?;
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| damaged())?);
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn every_ordinary_way_of_saving_gives_the_same_lines() {
        let text = "né 1\nb 2\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let saved: [Vec<u8>; 7] = [
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.chars().map(|character| character as u8).collect(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            gzip.finish().unwrap(),
        ];
        for bytes in saved {
            assert!(Source::from_bytes("file", bytes).unwrap().text().lines().eq(text.lines()));
        }
    }

    #[test]
    fn binary_and_damaged_files_are_named() {
        for bytes in [&b"\x7fELF\0\0"[..], b"\x1f\x8b\x08\0"] {
            let error = Source::from_bytes("odd.gr", bytes).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::BadFile);
            assert!(error.to_string().starts_with("odd.gr: "), "{error}");
        }
    }
}
