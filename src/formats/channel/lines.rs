//! Splits a channel file into lines of words.

use rustc_hash::FxHashMap;

use super::rows::{self, DELIMITERS, Rows};
use super::words::{self, words_of};
use crate::error::Result;
use crate::formats::source::Source;
use crate::memory::TryPush;

/// What a word with a colon, at the start of a line, says that the line holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    Top,
    Bottom,
    Left,
    Right,
}

const HEADINGS: [(&str, Heading); 4] =
    [("top", Heading::Top), ("bottom", Heading::Bottom), ("left", Heading::Left), ("right", Heading::Right)];

/// How often each word occurs, for the lines whose first word could be a comment or a heading in quotes.
type Uses<'a> = FxHashMap<&'a str, usize>;

pub(super) struct Line<'a> {
    pub number: usize,
    pub heading: Option<Heading>,
    /// An empty cell between two commas is an empty word.
    pub words: Vec<&'a str>,
    text: &'a str,
}

impl<'a> Line<'a> {
    /// The character between its cells, if it is a row of a table. Tabs that only line up a table delimit nothing.
    pub fn delimiter(&self) -> Option<char> {
        let text = words::uncommented(self.text);
        DELIMITERS
            .into_iter()
            .find(|&delimiter| text.contains(delimiter))
            .filter(|&delimiter| delimiter != '\t' || !self.has_tabs_in_a_row())
    }

    /// Whether it has tabs in a row, which a spreadsheet means as an empty cell and a person as one gap.
    pub fn has_tabs_in_a_row(&self) -> bool {
        words::uncommented(self.text).trim().split('\t').skip(1).any(|cell| cell.trim().is_empty())
    }

    /// If tabs separate its words and it has no heading, how many tabs come before the first.
    pub fn leading_tabs(&self) -> Option<usize> {
        (self.heading.is_none() && words::uncommented(self.text).trim().contains('\t'))
            .then(|| self.text.bytes().take_while(|&byte| byte == b'\t').count())
    }

    /// Its words or, given a delimiter, its cells, which may hold spaces.
    pub fn cells(&self, delimiter: Option<char>) -> Result<Vec<&'a str>> {
        words_of(self.text, delimiter)
    }

    /// Whether it holds only separators, as a spreadsheet's blank row does.
    pub fn is_empty(&self) -> bool {
        self.heading.is_none() && self.words.iter().all(|word| word.is_empty())
    }

    /// Its first word if it has no heading, and whether that word stands alone.
    fn first_word(&self) -> Option<(&'a str, bool)> {
        let (first, rest) = self.words.split_first().filter(|_| self.heading.is_none())?;
        Some((first, rest.iter().all(|word| word.is_empty())))
    }

    /// A spreadsheet may put a comment in quotes. A line that begins with `"#x"` is a row of nets, unless it is only a
    /// ruler such as `"#-----"`, or that word occurs only there and the line reads as text.
    fn is_quoted_comment(&self, uses: &Uses, is_below_titles: bool) -> bool {
        let Some((first, is_alone)) = self.first_word().filter(|(first, _)| first.starts_with('#')) else {
            return false;
        };
        let is_unique = |word: &&str| word.is_empty() || uses.get(word) == Some(&1);
        let is_text =
            is_alone || !is_below_titles && (first.contains(' ') || self.words.iter().all(is_unique));
        is_unique(&first) && is_text || is_alone && !first.contains(char::is_alphanumeric)
    }

    /// A spreadsheet may put a heading in quotes with what follows it, as in `"top: 1, 2"` or `"top: 1"," 2"`. The cell is
    /// a net if it occurs again, and a note if it begins a row of a table with titles.
    fn unquote_heading(&mut self, uses: &Uses, is_titled: bool) -> Result<()> {
        if let Some((cell, is_alone)) = self.first_word()
            && let (heading @ Some(_), text) = split_heading(cell)
            && uses.get(cell) == Some(&1)
            && (is_alone || !is_titled)
            && !cell.contains('"')
        {
            let mut words = words_of(text, None)?;
            if !is_alone {
                words.try_reserve(self.words.len())?;
                // An empty first cell has no word, but is a column.
                words.resize(words.len().max(1), "");
                words.extend(self.words[1..].iter().map(|word| word.trim()));
            }
            *self = Self { number: self.number, heading, words, text };
        }
        Ok(())
    }
}

/// The lines that hold more than a comment.
pub(super) fn split<'a>(source: &'a Source, warnings: &mut Vec<String>) -> Result<Vec<Line<'a>>> {
    let (mut lines, mut rows, mut doubts) = (Vec::new(), Rows::of(source.text()), [None, None]);
    // Only a table with titles has columns of notes, in which a cell may hold line breaks.
    let (mut title_line, mut has_tabs_between_cells) = (None, false);
    while let Some((number, text)) = rows.next(|line| title_line.is_some() && opens_a_cell(line)) {
        // Spreadsheets read this first line as the choice of a delimiter.
        if number == 1 && ["sep=,", "sep=;"].contains(&text) {
            continue;
        }
        let (heading, text) = split_heading(text);
        let doubt = title_line.and_then(|_| doubt_in_table(text));
        for (first, doubt) in doubts.iter_mut().zip([rows::failed_formula(text), doubt]) {
            *first = first.take().or(doubt.map(|doubt| format!("{}: {doubt}", source.place(number))));
        }
        let words = words_of(text, None).map_err(|error| error.in_file(source.place(number)))?;
        let line = Line { number, heading, words, text };
        if title_line.is_none() && heading.is_none() && rows::has_titles(line.words.iter().copied()) {
            (title_line, has_tabs_between_cells) = (Some(number), line.delimiter() == Some('\t'));
        }
        let is_empty_row = has_tabs_between_cells && text.contains('\t') && text.trim().is_empty();
        if heading.is_some() || !line.words.is_empty() || is_empty_row {
            lines.try_push(line)?;
        }
    }
    let uses = count_doubtful_words(&lines)?;
    lines
        .retain(|line| !line.is_quoted_comment(&uses, title_line.is_some_and(|titles| line.number > titles)));
    for line in &mut lines {
        line.unquote_heading(&uses, title_line.is_some())
            .map_err(|error| error.in_file(source.place(line.number)))?;
    }
    warnings.extend(doubts.into_iter().flatten());
    if lines.is_empty() {
        warnings.push(format!("{}: the channel is empty", source.name()));
    }
    Ok(lines)
}

/// Whether a line ends within a cell that begins with a quote. Only such a cell keeps its quote as a word.
fn opens_a_cell(line: &str) -> bool {
    rows::has_odd_quotes(line)
        && words_of(line, None).is_ok_and(|words| words.iter().any(|word| word.starts_with('"')))
}

/// Why a row below the titles may not be read as it was meant.
fn doubt_in_table(row: &str) -> Option<String> {
    match opens_a_cell(row) {
        true => Some("a quote is never closed, so it is read as a part of a name".into()),
        false => rows::hidden_net(row),
    }
}

/// A line's heading, if it has one, and the rest of it.
fn split_heading(text: &str) -> (Option<Heading>, &str) {
    let headed = text.split_once(':').and_then(|(word, rest)| {
        // A spreadsheet may have put the heading in a cell of its own, and that in quotes.
        let (word, rest) = word.strip_prefix('"').zip(rest.strip_prefix('"')).unwrap_or((word, rest));
        let known = HEADINGS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
        known.map(|&(_, heading)| (Some(heading), rest.strip_prefix([',', ';']).unwrap_or(rest)))
    });
    headed.unwrap_or((None, text))
}

fn count_doubtful_words<'a>(lines: &[Line<'a>]) -> Result<Uses<'a>> {
    let is_doubtful = |(first, _): (&str, bool)| first.starts_with('#') || split_heading(first).0.is_some();
    let mut uses = Uses::default();
    for line in lines.iter().filter(|line| line.first_word().is_some_and(is_doubtful)) {
        uses.try_reserve(line.words.len())?;
        uses.extend(line.words.iter().map(|&word| (word, 0)));
    }
    for &word in lines.iter().flat_map(|line| &line.words) {
        uses.get_mut(word).into_iter().for_each(|count| *count += 1);
    }
    Ok(uses)
}
