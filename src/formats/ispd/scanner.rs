//! Reads words and numbers, line by line, without allocating.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::Source;
use crate::error::{Error, Result};

/// Any number of this many digits fits an `i64`.
const MAX_DIGITS: usize = 18;
const MAX_QUOTED_CHARACTERS: usize = 40;

#[derive(Clone, Copy)]
pub(in crate::formats) struct Scanner<'a> {
    source: &'a Source,
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, text: source.text(), at: 0 }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn at_offset(self, at: usize) -> Self {
        Self { at, ..self }
    }

    /// The start of the first line, at least `distance` bytes on, that passes `test` with the line before it.
    pub fn line_after(self, distance: usize, test: fn(&str, &str) -> bool) -> Option<Self> {
        let skipped =
            self.text.as_bytes().get(self.at + distance..)?.iter().position(|&byte| byte == b'\n')?;
        let mut at = self.at + distance + skipped + 1;
        let mut lines = self.text[at..].split_inclusive('\n');
        let mut previous = lines.next()?;
        for line in lines {
            at += previous.len();
            if test(std::mem::replace(&mut previous, line), line) {
                return Some(self.at_offset(at));
            }
        }
        None
    }

    /// Moves to the last `mark` on this line, if there is one.
    #[inline]
    pub fn skip_to_last_on_line(&mut self, mark: u8) -> bool {
        let line = &self.text.as_bytes()[self.at..];
        let line = &line[..line.iter().position(|&byte| byte == b'\n').unwrap_or(line.len())];
        line.iter().rposition(|&byte| byte == mark).map(|place| self.at += place).is_some()
    }

    pub fn bytes_left(&self) -> usize {
        self.text.len() - self.at
    }

    /// The byte here, or a line end at the end of the text.
    #[inline]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    /// Whether the line has no more words.
    #[inline]
    pub fn at_line_end(&mut self) -> bool {
        while self.peek() <= b' ' && self.peek() != b'\n' {
            self.at += 1;
        }
        self.peek() == b'\n'
    }

    #[inline]
    pub fn is_at_letter(&self) -> bool {
        self.peek().is_ascii_alphabetic()
    }

    /// Moves to the next word, on whatever line. If there is none, it stays where it is.
    #[inline]
    pub fn next_line(&mut self) -> bool {
        let blanks = self.text.as_bytes()[self.at..].iter().position(|&byte| byte > b' ');
        self.at += blanks.unwrap_or(0);
        blanks.is_some()
    }

    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        if self.at_line_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// The next word of the line, or nothing.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        self.at_line_end();
        let start = self.at;
        while self.peek() > b' ' {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// What is left of the line.
    pub fn rest_of_line(&mut self) -> &'a str {
        let rest = self.text[self.at..].split('\n').next().unwrap_or_default();
        self.at += rest.len();
        rest
    }

    /// Takes the next line's first words if they are `keywords`, in any letter case.
    pub fn keywords(&mut self, keywords: &str) -> Result<()> {
        self.next_line();
        let mut start = *self;
        if keywords.split(' ').all(|keyword| self.word().eq_ignore_ascii_case(keyword)) {
            return Ok(());
        }
        Err(start.expected(format_args!("\"{keywords}\"")))
    }

    /// Takes a punctuation mark, if it is next on the line.
    #[inline]
    pub fn take(&mut self, mark: u8) -> bool {
        let is_next = !self.at_line_end() && self.peek() == mark;
        self.at += usize::from(is_next);
        is_next
    }

    /// Takes a punctuation mark that must be next on the line. `context` says what it is a part of.
    #[inline]
    pub fn expect(&mut self, mark: u8, context: &str) -> Result<()> {
        if self.take(mark) {
            Ok(())
        } else {
            Err(self.expected(format_args!("\"{}\" {context}", char::from(mark))))
        }
    }

    /// A finite number that is a word of its own.
    #[inline]
    pub fn real(&mut self, what: &str) -> Result<f64> {
        let mut start = *self;
        let number = self.word().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| start.expected(format_args!("{what} (a number)")))
    }

    /// A whole number that is a word of its own.
    #[inline]
    pub fn number(&mut self, what: &str) -> Result<i64> {
        let mut start = *self;
        self.digits().filter(|_| self.peek() <= b' ').ok_or_else(|| start.expected_number(what))
    }

    /// A whole number, which punctuation may follow.
    #[inline]
    pub fn number_before_mark(&mut self, what: &str) -> Result<i64> {
        let mut start = *self;
        self.digits().ok_or_else(|| start.expected_number(what))
    }

    #[inline]
    pub fn number_in(&mut self, range: RangeInclusive<i64>, what: &str) -> Result<i64> {
        let number = self.number(what)?;
        if range.contains(&number) {
            return Ok(number);
        }
        Err(self.error(format_args!(
            "{what} must be from {} to {}, not {number}",
            range.start(),
            range.end()
        )))
    }

    #[inline]
    pub fn unsigned(&mut self, what: &str) -> Result<u32> {
        Ok(self.number_in(0..=u32::MAX.into(), what)? as u32)
    }

    /// How many of something there are, which is refused at once if it is past its limit.
    #[inline]
    pub fn count(&mut self, most: usize, what: &str) -> Result<usize> {
        let count = self.number(what)?;
        match usize::try_from(count) {
            Ok(count) if count <= most => Ok(count),
            Ok(_) => {
                Err(self.blame(Error::too_large(format_args!("{what} is {count}; the limit is {most}"))))
            }
            Err(_) => Err(self.error(format_args!("{what} is negative"))),
        }
    }

    #[inline]
    fn digits(&mut self) -> Option<i64> {
        let sign = if self.take(b'-') { -1 } else { 1 };
        let (start, mut value) = (self.at, 0_i64);
        while self.peek().is_ascii_digit() {
            value = value.wrapping_mul(10).wrapping_add((self.peek() - b'0').into());
            self.at += 1;
        }
        (1..=MAX_DIGITS).contains(&(self.at - start)).then(|| sign * value)
    }

    /// `name:line` of where the scanner stands.
    pub fn place(&self) -> String {
        self.source.place(self.source.line_at(self.at))
    }

    #[cold]
    pub fn blame(&self, error: Error) -> Error {
        error.in_file(self.place())
    }

    #[cold]
    pub fn error(&self, cause: impl Display) -> Error {
        self.blame(Error::invalid(cause))
    }

    #[cold]
    fn expected_number(&mut self, what: &str) -> Error {
        self.expected(format_args!("{what} (a whole number of up to {MAX_DIGITS} digits)"))
    }

    #[cold]
    pub fn expected(&mut self, what: impl Display) -> Error {
        let found = if !{ *self }.next_line() {
            "the end of the file".into()
        } else if self.at_line_end() {
            "the end of the line".into()
        } else {
            let rest = { *self }.rest_of_line().trim_end();
            format!("{:?}", rest.chars().take(MAX_QUOTED_CHARACTERS).collect::<String>())
        };
        self.error(format_args!("expected {what}, found {found}"))
    }
}
