//! S-expressions as KiCad writes them. The tree is one flat list, so no depth of nesting can overflow the stack.

use std::borrow::Cow;
use std::fmt::{self, Display, Write as _};
use std::ops::Range;

use crate::Source;
use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::job::Job;
use crate::memory::TryPush;
use crate::pcb::build::nanometres;

/// An atom or a list, by its place in the text.
struct Entry {
    start: u32,
    end: u32,
    /// The entry after it and all that it holds.
    next: u32,
}

pub(super) struct Tree<'a> {
    source: &'a Source,
    text: &'a str,
    entries: Vec<Entry>,
}

impl<'a> Tree<'a> {
    pub fn parse(source: &'a Source, job: &Job) -> Result<Self> {
        let (text, bytes) = (source.text(), source.text().as_bytes());
        if u32::try_from(text.len()).is_err() {
            return Err(Error::too_large(format_args!(
                "{} is larger than the limit of 4 GiB",
                source.name()
            )));
        }
        let fault = |at: usize, cause: &str| source.error(source.line_at(at), cause);
        let (mut entries, mut open, mut at) = (Vec::<Entry>::new(), Vec::<usize>::new(), 0);
        while let Some(&byte) = bytes.get(at) {
            let start = at;
            at += 1;
            match byte {
                _ if byte.is_ascii_whitespace() => continue,
                b'#' if open.is_empty()
                    || bytes[..start].iter().rev().find(|&&byte| byte != b' ' && byte != b'\t')
                        == Some(&b'\n') =>
                {
                    at += bytes[at..].iter().take_while(|&&byte| byte != b'\n').count();
                    continue;
                }
                b')' => {
                    let list = open.pop().ok_or_else(|| fault(start, "this \")\" closes nothing"))?;
                    (entries[list].end, entries[list].next) = (at as u32, entries.len() as u32);
                    continue;
                }
                b'(' => open.try_push(entries.len())?,
                b'"' => {
                    while *bytes.get(at).ok_or_else(|| fault(start, "this string never ends"))? != b'"' {
                        at += 1 + usize::from(bytes[at] == b'\\');
                    }
                    at += 1;
                }
                _ => {
                    at += bytes[at..]
                        .iter()
                        .take_while(|byte| !byte.is_ascii_whitespace() && !b"()".contains(byte))
                        .count()
                }
            }
            job.poll_at(entries.len())?;
            entries.try_push(Entry {
                start: start as u32,
                end: at as u32,
                next: entries.len() as u32 + 1,
            })?;
        }
        match open.last() {
            Some(&list) => {
                Err(fault(entries[list].start as usize, "the file ends before this list is closed"))
            }
            None => Ok(Self { source, text, entries }),
        }
    }

    /// What stands outside every list.
    pub fn top(&self) -> impl Iterator<Item = Node<'_>> {
        self.siblings(0, self.entries.len())
    }

    fn siblings(&self, first: usize, end: usize) -> impl Iterator<Item = Node<'_>> + Clone {
        let indices =
            std::iter::successors(Some(first), |&index| Some(self.entries.get(index)?.next as usize));
        indices.take_while(move |&index| index < end).map(|index| Node { tree: self, index })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    tree: &'a Tree<'a>,
    index: usize,
}

impl<'a> Node<'a> {
    pub fn span(self) -> Range<usize> {
        let entry = &self.tree.entries[self.index];
        entry.start as usize..entry.end as usize
    }

    fn raw(self) -> &'a str {
        &self.tree.text[self.span()]
    }

    fn is_list(self) -> bool {
        self.raw().starts_with('(')
    }

    fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.tree.siblings(self.index + 1, self.tree.entries[self.index].next as usize)
    }

    /// The word that a list begins with.
    pub fn keyword(self) -> &'a str {
        self.children().next().filter(|first| !first.is_list()).map_or("", Node::raw)
    }

    /// The lists in it.
    pub fn lists(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children().filter(|child| child.is_list())
    }

    pub fn all(self, keyword: &str) -> impl Iterator<Item = Node<'a>> {
        self.lists().filter(move |list| list.keyword() == keyword)
    }

    pub fn find(self, keyword: &str) -> Option<Node<'a>> {
        self.all(keyword).next()
    }

    pub fn require(self, keyword: &str) -> Result<Node<'a>> {
        self.find(keyword)
            .ok_or_else(|| self.error(format_args!("this {} lacks its ({keyword} …)", self.keyword())))
    }

    /// The atoms after its keyword, without their quotes.
    pub fn words(self) -> impl Iterator<Item = Cow<'a, str>> {
        self.children().skip(1).filter(|child| !child.is_list()).map(|atom| unquoted(atom.raw()))
    }

    pub fn word(self, position: usize) -> Result<Cow<'a, str>> {
        self.words()
            .nth(position)
            .ok_or_else(|| self.error(format_args!("({} …) lacks a value", self.keyword())))
    }

    /// Whether it has a flag, in any of the spellings `locked`, `(locked)` and `(locked yes)`.
    pub fn has_flag(self, flag: &str) -> bool {
        self.children().skip(1).any(|child| child.raw() == flag)
            || self.find(flag).is_some_and(|list| list.words().all(|word| word == "yes"))
    }

    pub fn number(self, position: usize) -> Result<f64> {
        let word = self.word(position)?;
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.error(format_args!("({} …) needs a number, not {word:?}", self.keyword())))
    }

    /// A value in millimetres, as nanometres.
    pub fn length(self, position: usize) -> Result<f64> {
        nanometres(self.number(position)?, self.keyword()).map_err(|error| self.blame(error))
    }

    /// The size in the list `keyword`, in nanometres, if there is one.
    pub fn size(self, keyword: &str) -> Result<Option<f64>> {
        self.find(keyword).map(|list| list.length(0).map(|size| size.max(0.0))).transpose()
    }

    pub fn point(self) -> Result<Point> {
        Ok(Point::new(self.length(0)?, self.length(1)?))
    }

    /// The position and the rotation in degrees in its `(at …)`.
    pub fn placement(self) -> Result<(Point, f64)> {
        let Some(at) = self.find("at") else { return Ok((Point::default(), 0.0)) };
        let has_angle = at.words().nth(2).is_some_and(|word| word != "unlocked");
        Ok((at.point()?, if has_angle { at.number(2)? } else { 0.0 }))
    }

    pub fn error(self, cause: impl Display) -> Error {
        self.blame(Error::invalid(cause))
    }

    /// Puts its line before an error.
    pub fn blame(self, error: Error) -> Error {
        let source = self.tree.source;
        error.in_file(source.place(source.line_at(self.span().start)))
    }
}

fn unquoted(atom: &str) -> Cow<'_, str> {
    let Some(inner) = atom.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return atom.into();
    };
    if !inner.contains('\\') {
        return inner.into();
    }
    let (mut text, mut characters) = (String::new(), inner.chars());
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('x') => u8::from_str_radix(&characters.by_ref().take(2).collect::<String>(), 16)
                .map_or('x', char::from),
            Some(escaped) => escaped,
        });
    }
    text.into()
}

/// A user's text as one string of an S-expression.
pub(crate) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|character| match character {
            '"' | '\\' => write!(f, "\\{character}"),
            '\0' => f.write_char(char::REPLACEMENT_CHARACTER),
            '\x01'..='\x1f' => write!(f, "\\x{:02x}", u32::from(character)),
            _ => f.write_char(character),
        })?;
        f.write_char('"')
    }
}
