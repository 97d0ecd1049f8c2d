//! The words of a LEF or DEF file, one at a time.

use std::fmt::Display;
use std::ops::Deref;

use crate::design::geometry::MAX_COORDINATE;
use crate::design::polygon::maximal_rectangles;
use crate::design::{Orientation, Position, Rect};
use crate::error::{Error, Result};
use crate::formats::source::Source;
use crate::memory::TryPush;

/// The most copies that one `DO … BY …` may make.
const MAX_COPIES: i64 = 1 << 24;
/// The bytes of U+00A0. It counts as a blank, since text that is pasted from a manual often has it.
const NO_BREAK_SPACE: [u8; 2] = [0xc2, 0xa0];

/// A word in capitals, for matching. One that is too long to be a keyword matches none.
pub(super) struct Keyword {
    letters: [u8; 32],
    length: usize,
}

impl Keyword {
    pub fn of(word: &str) -> Self {
        let mut keyword = Self { letters: [0; 32], length: 0 };
        if let Some(letters) = keyword.letters.get_mut(..word.len()) {
            letters.copy_from_slice(word.as_bytes());
            letters.make_ascii_uppercase();
            keyword.length = word.len();
        }
        keyword
    }
}

impl Deref for Keyword {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.letters[..self.length]
    }
}

/// A place in a file. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    source: &'a Source,
    text: &'a str,
    /// Where the next word begins, or the text ends.
    next: usize,
    /// Where the word last read begins.
    last: usize,
    /// Where it ends.
    last_end: usize,
    /// Database units to one of the file's.
    scale: f64,
    /// Where the first length lies that was not a whole number of database units.
    first_rounded: Option<usize>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source, scale: f64) -> Self {
        let mut tokens =
            Self { source, text: source.text(), next: 0, last: 0, last_end: 0, scale, first_rounded: None };
        tokens.move_to(0);
        tokens
    }

    pub fn is_at_end(&self) -> bool {
        self.next == self.text.len()
    }

    pub fn fraction_read(&self) -> f64 {
        self.next as f64 / self.text.len().max(1) as f64
    }

    /// Where the word last read begins, for [`place_of`](Self::place_of).
    pub fn offset(&self) -> usize {
        self.last
    }

    /// Where the word last read ends.
    pub fn end_offset(&self) -> usize {
        self.last_end
    }

    /// The words from an offset up to the last that was read.
    pub fn text_from(&self, offset: usize) -> &'a str {
        &self.text[offset..self.last_end]
    }

    /// Where the blanks before the next word begin. If a comment stands there, it is where that word begins.
    pub fn gap_offset(&self) -> usize {
        if self.text[self.last_end..self.next].contains('#') { self.next } else { self.last_end }
    }

    pub fn first_rounded(&self) -> Option<usize> {
        self.first_rounded
    }

    /// `file:line`.
    pub fn place_of(&self, offset: usize) -> String {
        self.source.place(self.source.line_at(offset))
    }

    pub fn place(&self) -> String {
        self.place_of(self.last)
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.blame(Error::invalid(cause))
    }

    /// Puts the place of the word last read before an error.
    pub fn blame(&self, error: Error) -> Error {
        error.in_file(self.place())
    }

    /// Takes the text up to `end`, and passes the blanks and comments after it.
    fn move_to(&mut self, end: usize) {
        let bytes = self.text.as_bytes();
        (self.last, self.last_end, self.next) = (self.next, end, end);
        loop {
            match bytes.get(self.next) {
                Some(..=b' ') => self.next += 1,
                Some(b'#') => self.next = self.find(self.next, |byte| byte == b'\n'),
                Some(0xc2) if bytes[self.next..].starts_with(&NO_BREAK_SPACE) => {
                    self.next += NO_BREAK_SPACE.len()
                }
                _ => return,
            }
        }
    }

    fn find(&self, from: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
        self.text.as_bytes()[from..]
            .iter()
            .position(|&byte| is_wanted(byte))
            .map_or(self.text.len(), |at| from + at)
    }

    /// Where the next word ends, which is at a blank or at a mark.
    #[inline]
    fn word_end(&self, is_mark: impl Fn(u8) -> bool) -> usize {
        let mut from = self.next;
        loop {
            let end = self.find(from, |byte| byte <= b' ' || byte == NO_BREAK_SPACE[0] || is_mark(byte));
            match self.text.as_bytes()[end..] {
                // Other characters begin with the same byte.
                [0xc2, second, ..] if second != NO_BREAK_SPACE[1] => from = end + 2,
                _ => return end,
            }
        }
    }

    /// The next word or quoted string, which is empty at the end of the file.
    pub fn peek(&self) -> &'a str {
        let rest = &self.text[self.next..];
        if let Some(quoted) = rest.strip_prefix('"') {
            let mut is_escaped = false;
            let closing = quoted.bytes().position(|byte| {
                let closes = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                closes
            });
            return closing.map_or(rest, |at| &rest[..at + 2]);
        }
        if rest.starts_with(';') {
            return ";";
        }
        let word = &self.text[self.next..self.word_end(|_| false)];
        // The blank before a semicolon is often left out.
        word.strip_suffix(';').filter(|stem| !stem.ends_with('\\')).unwrap_or(word)
    }

    pub fn word(&mut self) -> Result<&'a str> {
        let word = self.peek();
        if word.is_empty() {
            return Err(self.error("the file ends too soon"));
        }
        self.move_to(self.next + word.len());
        Ok(word)
    }

    /// A word that does not end the statement.
    pub fn name(&mut self) -> Result<&'a str> {
        if self.sees(b';') { Err(self.unexpected("a name")) } else { self.word() }
    }

    /// A name that a closing parenthesis may follow without a blank.
    pub fn name_in_parentheses(&mut self) -> Result<&'a str> {
        let word = self.peek();
        match word.strip_suffix(')').filter(|stem| !stem.contains('(')) {
            Some("") => Err(self.unexpected("a name")),
            Some(stem) => {
                self.move_to(self.next + stem.len());
                Ok(stem)
            }
            None => self.name(),
        }
    }

    pub fn keyword(&mut self) -> Result<Keyword> {
        self.word().map(Keyword::of)
    }

    /// Takes the next word if it is this keyword.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let initial = self.text.as_bytes().get(self.next).map(u8::to_ascii_uppercase);
        let found = initial == keyword.bytes().next().map(|first| first.to_ascii_uppercase())
            && self.peek().eq_ignore_ascii_case(keyword);
        if found {
            self.move_to(self.next + keyword.len());
        }
        found
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword) { Ok(()) } else { Err(self.unexpected(keyword)) }
    }

    pub fn sees(&self, mark: u8) -> bool {
        self.text.as_bytes().get(self.next) == Some(&mark)
    }

    /// Takes a punctuation mark, whether or not a blank follows it.
    pub fn accept_mark(&mut self, mark: u8) -> bool {
        let found = self.sees(mark);
        if found {
            self.move_to(self.next + 1);
        }
        found
    }

    pub fn expect_mark(&mut self, mark: u8) -> Result<()> {
        if self.accept_mark(mark) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("\"{}\"", char::from(mark))))
        }
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let found: String = self.peek().chars().take(40).collect();
        if found.is_empty() {
            return self.error(format_args!("expected {expected}, but the file ends"));
        }
        Error::invalid(format_args!("expected {expected}, not {found:?}")).in_file(self.place_of(self.next))
    }

    /// Passes words up to and with this one.
    pub fn skip_through(&mut self, keyword: &str) -> Result<()> {
        while !self.word()?.eq_ignore_ascii_case(keyword) {}
        Ok(())
    }

    pub fn skip_statement(&mut self) -> Result<()> {
        self.skip_through(";")
    }

    /// Passes the free text after the word last read, up to and with a semicolon. Quotes and `#` mean nothing in it.
    pub fn skip_text(&mut self) {
        self.move_to((self.find(self.last, |byte| byte == b';') + 1).min(self.text.len()));
    }

    /// Passes words up to and with `END name`.
    pub fn skip_block(&mut self, name: &str) -> Result<()> {
        let start = *self;
        while self.skip_through("END").is_ok() {
            if self.accept(name) {
                return Ok(());
            }
        }
        Err(start.error(format_args!("no END {name} follows")))
    }

    pub fn sees_number(&self) -> bool {
        matches!(
            self.text.as_bytes()[self.next..],
            [b'0'..=b'9' | b'.', ..] | [b'-' | b'+', b'0'..=b'9' | b'.', ..]
        )
    }

    /// Takes `END name`, if that follows. Real files misspell the name, so any will do.
    pub fn ends_block(&mut self) -> Result<bool> {
        Ok(self.accept("END") && self.word().map(|_| true)?)
    }

    /// Takes a quoted string, and gives the words inside it.
    pub fn quoted(&mut self) -> Option<Self> {
        let word = self.peek();
        word.strip_prefix('"')?.strip_suffix('"')?;
        let mut inside = Self { text: &self.text[..self.next + word.len() - 1], ..*self };
        inside.move_to(self.next + 1);
        self.move_to(self.next + word.len());
        Some(inside)
    }

    /// The number that follows, and where it ends.
    fn peek_number(&self) -> Result<(f64, usize)> {
        let end = self.word_end(|byte| byte == b')' || byte == b';');
        let word = &self.text[self.next..end];
        let number = word.parse::<i32>().map(f64::from).or_else(|_| word.parse());
        number.map(|number| (number, end)).map_err(|_| self.unexpected("a number"))
    }

    /// A number that is not a length, such as a ratio.
    pub fn number(&mut self) -> Result<f64> {
        let (number, end) = self.peek_number()?;
        if !number.is_finite() {
            return Err(self.unexpected("a finite number"));
        }
        self.move_to(end);
        Ok(number)
    }

    fn scaled(&mut self, scale: f64) -> Result<i64> {
        /// A product that is further than this from a whole number of units is not just a floating-point error.
        const TOLERANCE: f64 = 1e-3;
        let (number, end) = self.peek_number()?;
        let exact = number * scale;
        if exact.is_nan() || exact.abs() > MAX_COORDINATE as f64 {
            return Err(self.unexpected("a number within 2^40 database units of 0"));
        }
        let units = (exact + 0.5f64.copysign(exact)) as i64;
        if (exact - units as f64).abs() > TOLERANCE {
            self.first_rounded.get_or_insert(self.next);
        }
        self.move_to(end);
        Ok(units)
    }

    /// A width, a spacing or another length that cannot be negative.
    pub fn size(&mut self) -> Result<i64> {
        if self.sees(b'-') && self.peek_number()?.0 < 0.0 {
            return Err(self.unexpected("a length of 0 or more"));
        }
        self.length()
    }

    /// The size after a keyword, if that follows.
    pub fn size_after(&mut self, keyword: &str) -> Result<Option<i64>> {
        self.accept(keyword).then(|| self.size()).transpose()
    }

    /// An area, in square database units.
    pub fn area(&mut self) -> Result<i64> {
        Ok((self.number()? * self.scale * self.scale).round().clamp(0.0, (1u64 << 60) as f64) as i64)
    }

    /// A length or a coordinate, in database units.
    pub fn length(&mut self) -> Result<i64> {
        self.scaled(self.scale)
    }

    pub fn count(&mut self) -> Result<i64> {
        self.scaled(1.0)
    }

    pub fn pair(&mut self) -> Result<[i64; 2]> {
        Ok([self.length()?, self.length()?])
    }

    /// `x y` or `( x y )`, where `*` repeats a coordinate of `previous`, and a wire's extension if one follows.
    pub fn point_after(&mut self, previous: Position) -> Result<(Position, Option<i64>)> {
        if !self.accept_mark(b'(') {
            return Ok((self.pair()?, None));
        }
        let mut coordinate = |same| if self.accept_mark(b'*') { Ok(same) } else { self.length() };
        let point = [coordinate(previous[0])?, coordinate(previous[1])?];
        let extension = if self.sees_number() { Some(self.length()?) } else { None };
        self.expect_mark(b')').map(|()| (point, extension))
    }

    pub fn point(&mut self) -> Result<Position> {
        Ok(self.point_after([0, 0])?.0)
    }

    /// As many points as follow.
    pub fn points(&mut self) -> Result<Vec<Position>> {
        let mut points = Vec::new();
        while self.sees(b'(') || self.sees_number() {
            points.try_push(self.point_after(points.last().copied().unwrap_or_default())?.0)?;
        }
        Ok(points)
    }

    /// Reads the two corners of a rectangle.
    pub fn rect(&mut self) -> Result<Rect> {
        let corner = self.point()?;
        Ok(Rect::new(corner, self.point_after(corner)?.0))
    }

    /// Reads the corners of a polygon, and cuts it into rectangles that follow slanted sides within `tolerance`.
    pub fn polygon(&mut self, tolerance: i64) -> Result<Vec<Rect>> {
        maximal_rectangles(&self.points()?, tolerance).map_err(|error| self.blame(error))
    }

    /// `N`, `FS` and the like, if one follows.
    pub fn orientation(&mut self) -> Option<Orientation> {
        let orientation = Orientation::named(Some(self.peek()).filter(|word| word.len() <= 2)?)?;
        self.word().ok().map(|_| orientation)
    }

    /// The shifts of `DO columns BY rows STEP dx dy`, or the one shift of 0 if that does not follow.
    pub fn copies(&mut self) -> Result<impl ExactSizeIterator<Item = [i64; 2]> + use<>> {
        let (mut columns, mut rows, mut step) = (1, 1, [0; 2]);
        if self.accept("DO") {
            columns = self.count()?.max(1);
            rows = self.expect("BY").and_then(|()| self.count())?.max(1);
            step = self.expect("STEP").and_then(|()| self.pair())?;
        }
        let reach = |count: i64, step: i64| count.saturating_mul(step.abs());
        if columns.saturating_mul(rows) > MAX_COPIES
            || reach(columns, step[0]).max(reach(rows, step[1])) > MAX_COORDINATE
        {
            return Err(
                self.blame(Error::too_large(format_args!("an array of {columns} by {rows} is too large")))
            );
        }
        let shift = move |copy: i64| [copy % columns * step[0], copy / columns * step[1]];
        Ok((0..(columns * rows) as usize).map(move |copy| shift(copy as i64)))
    }

    /// Passes `MASK n`, if that follows.
    pub fn skip_mask(&mut self) -> Result<()> {
        if self.accept("MASK") { self.name().map(drop) } else { Ok(()) }
    }
}
