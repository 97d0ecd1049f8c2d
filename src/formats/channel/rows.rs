//! The rows of a channel file that a spreadsheet may have saved, before they are split into words.

pub(super) const DELIMITERS: [char; 3] = [',', ';', '\t'];

/// What a spreadsheet writes in a cell whose formula has failed. Each also begins a comment.
const ERROR_VALUES: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
/// A note in a cell is not taken to be longer than this, which keeps the search for its end short.
const MAX_LINES_PER_ROW: usize = 64;

/// The rows that are left of a text.
pub(super) struct Rows<'a> {
    rest: &'a str,
    line_number: usize,
}

impl<'a> Rows<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { rest: text, line_number: 1 }
    }

    /// The next row, with the number of its first line. It is one line, unless that `opens_a_cell` which a later line
    /// closes.
    pub fn next(&mut self, opens_a_cell: impl Fn(&str) -> bool) -> Option<(usize, &'a str)> {
        let line = self.rest.split_inclusive('\n').next()?;
        let end = opens_a_cell(line).then(|| end_of_long_row(self.rest)).flatten().unwrap_or(line.len());
        let (row, number) = (&self.rest[..end], self.line_number);
        (self.rest, self.line_number) = (&self.rest[end..], number + row.lines().count());
        Some((number, row.trim_end_matches(['\r', '\n'])))
    }
}

pub(super) fn has_odd_quotes(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
}

/// The end of the line in which the cell is closed that the first line of `text` opens.
fn end_of_long_row(text: &str) -> Option<usize> {
    let lines = text.split_inclusive('\n').take(MAX_LINES_PER_ROW);
    let with_ends = lines.scan(0, |end, line| {
        *end += line.len();
        Some((line.trim_end_matches(['\r', '\n']), *end))
    });
    let (line, end) = with_ends.skip(1).find(|(line, _)| has_odd_quotes(line))?;
    let ends_a_cell =
        |(at, _): (usize, &str)| line[at + 1..].chars().next().is_none_or(|next| DELIMITERS.contains(&next));
    line.match_indices('"').any(ends_a_cell).then_some(end)
}

fn cells_of(row: &str) -> impl Iterator<Item = &str> + Clone {
    row.split(DELIMITERS).map(str::trim)
}

/// How many of the words are `top`, and how many `bottom`.
pub(super) fn count_titles<'a>(words: impl Iterator<Item = &'a str> + Clone) -> [usize; 2] {
    ["top", "bottom"].map(|title| words.clone().filter(|word| word.eq_ignore_ascii_case(title)).count())
}

pub(super) fn has_titles<'a>(words: impl Iterator<Item = &'a str> + Clone) -> bool {
    !count_titles(words).contains(&0)
}

/// A warning if a cell holds a spreadsheet's error.
pub(super) fn failed_formula(row: &str) -> Option<String> {
    let value = row.contains('#').then(|| cells_of(row).find(|cell| ERROR_VALUES.contains(cell)))??;
    Some(format!("{value} is a spreadsheet's error, and the rest of the line is read as a comment"))
}

/// Whether a comment is a row of titles that ends in `top` and `bottom`, in that order.
pub(super) fn names_top_first(comment: &str) -> bool {
    let mut words =
        comment.rsplit(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    ["bottom", "top"].iter().all(|title| words.next().is_some_and(|word| word.eq_ignore_ascii_case(title)))
}

/// A warning if what begins a comment looks like the name of a net, which a spreadsheet does not put in quotes.
pub(super) fn hidden_net(row: &str) -> Option<String> {
    let is_name =
        |cell: &&str| cell.strip_prefix('#').is_some_and(|name| name.starts_with(char::is_alphanumeric));
    let is_plain_row = row.contains([',', ';']) && !row.contains([' ', '"']);
    let name = cells_of(row).find(is_name).filter(|name| is_plain_row && !ERROR_VALUES.contains(name))?;
    Some(format!("{name} begins a comment; put it in quotes if it is a net"))
}
