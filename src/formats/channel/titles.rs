//! Recognises the titles that a spreadsheet's rows or columns may have.
//!
//! `top` and `bottom` are also good names for nets, so they are titles only if each occurs nowhere else as a net.

use super::lines::{Heading, Line};
use super::rows::count_titles;

/// A row of titles, and the place in it of each.
pub(super) struct Titles {
    /// An index into the lines.
    pub line: usize,
    /// The character between the table's cells, if that is not just white space.
    pub delimiter: Option<char>,
    /// How many titles there are. Fields under other titles than these three are passed over.
    pub count: usize,
    pub top: usize,
    pub bottom: usize,
    pub column: Option<usize>,
}

/// Finds a row with `top`, `bottom` and perhaps `column`, in any order. Only blank rows and counts may come before it.
pub(super) fn find<'a>(lines: &[Line<'a>]) -> Option<Titles> {
    let is_counts =
        |line: &Line| line.words.iter().all(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
    let line = lines.iter().position(|line| !is_counts(line))?;
    let header_words = lines[..line].iter().flat_map(|line| &line.words).filter(|word| !word.is_empty());
    if header_words.count() > 2 || lines.iter().any(|line| line.heading.is_some()) {
        return None;
    }
    let delimiter = lines[line].delimiter();
    let words = lines[line].cells(delimiter).ok()?;
    let place = |title: &str| words.iter().position(|word| word.eq_ignore_ascii_case(title));
    let (top, bottom) = (place("top")?, place("bottom")?);
    // A note in another column may hold the two words too, unless the file could be the two shores.
    let has_many_rows = lines[line..].iter().filter(|row| !row.is_empty()).count() > 2;
    let nets_in = |row: &Line<'a>| -> Vec<&'a str> {
        match delimiter.filter(|_| has_many_rows).and_then(|_| row.cells(delimiter).ok()) {
            Some(cells) => [top, bottom].iter().filter_map(|&at| cells.get(at).copied()).collect(),
            None => row.words.clone(),
        }
    };
    if !are_titles(words.iter().copied().chain(lines[line + 1..].iter().flat_map(nets_in))) {
        return None;
    }
    // A table that was saved with its index has an empty title above it.
    let column = ["column", "col", "x"].into_iter().find_map(place).or(place("").filter(|&at| at == 0));
    let count = words.iter().rposition(|word| !word.is_empty())? + 1;
    // With other words beside them and only one row below, they are more likely two nets of the top shore.
    let min_rows = if count > 2 + usize::from(column.is_some()) { 2 } else { 1 };
    (lines.len() - line > min_rows).then_some(Titles { line, delimiter, count, top, bottom, column })
}

/// Where two rows begin with the cells `top` and `bottom`, makes those their headings.
pub(super) fn move_to_headings(lines: &mut [Line]) {
    let heading_of = |line: &Line| match line.words.first() {
        Some(word) if word.eq_ignore_ascii_case("top") => Some(Heading::Top),
        Some(word) if word.eq_ignore_ascii_case("bottom") => Some(Heading::Bottom),
        _ => None,
    };
    let rows = || lines.iter().filter(|line| !line.is_empty());
    if rows().count() == 2
        && rows().all(|line| line.heading.is_none() && heading_of(line).is_some())
        && are_titles(lines.iter().flat_map(|line| line.words.iter().copied()))
    {
        for line in lines.iter_mut().filter(|line| !line.is_empty()) {
            line.heading = heading_of(line);
            line.words.remove(0);
        }
    }
}

fn are_titles<'a>(words: impl Iterator<Item = &'a str> + Clone) -> bool {
    count_titles(words) == [1, 1]
}
