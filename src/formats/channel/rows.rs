//! The rows of a channel file that a spreadsheet may have saved, before they are split into words.

pub(super) const DELIMITERS: [char; 3] = [',', ';', '\t'];

/// What a spreadsheet writes in a cell whose formula has failed. Each also begins a comment.
const ERROR_VALUES: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
/// A note in a cell is not taken to be longer than this, which keeps the search for its end short.
const MAX_LINES_PER_ROW: usize = 64;

/// Each row with the number of its first line. A row is one line, unless a cell in quotes holds line breaks.
pub(super) fn of(mut rest: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next_number = 1;
    std::iter::from_fn(move || {
        let line = rest.split_inclusive('\n').next()?;
        let end = opens_a_cell(line).then(|| end_of_long_row(rest)).flatten().unwrap_or(line.len());
        let (row, number) = (&rest[..end], next_number);
        (rest, next_number) = (&rest[end..], number + row.lines().count());
        Some((number, row.trim_end_matches(['\r', '\n'])))
    })
}

/// Whether a line ends within a cell that begins with a quote.
fn opens_a_cell(line: &str) -> bool {
    let begins_a_cell = |(at, _): (usize, &str)| line[..at].ends_with(DELIMITERS);
    has_odd_quotes(line) && !line.starts_with('#') && line.match_indices('"').any(begins_a_cell)
}

fn has_odd_quotes(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
}

/// The end of the line in which the cell is closed that the first line of `text` opens.
fn end_of_long_row(text: &str) -> Option<usize> {
    let lines = text.split_inclusive('\n').take(MAX_LINES_PER_ROW);
    let mut with_ends = lines.scan(0, |end, line| {
        *end += line.len();
        Some((line.trim_end_matches(['\r', '\n']), *end))
    });
    with_ends.next();
    let (line, end) = with_ends.find(|(line, _)| has_odd_quotes(line))?;
    let ends_a_cell =
        |(at, _): (usize, &str)| line[at + 1..].chars().next().is_none_or(|next| DELIMITERS.contains(&next));
    line.match_indices('"').any(ends_a_cell).then_some(end)
}

/// A row of titles may begin with `#`, as the title of the column numbers. That becomes an empty title, which means the
/// same and is no comment.
pub(super) fn without_number_sign(row: &str) -> &str {
    let has =
        |cells: &str, title| cells.split(DELIMITERS).any(|cell| cell.trim().eq_ignore_ascii_case(title));
    let rest = row.strip_prefix('#').filter(|rest| rest.starts_with([',', ';']));
    rest.filter(|rest| has(rest, "top") && has(rest, "bottom")).unwrap_or(row)
}

/// Why a row may not be read as it was meant. `follows_others` says whether a row that is no comment has come before.
pub(super) fn doubt(row: &str, follows_others: bool) -> Option<String> {
    let cells = || row.split(DELIMITERS).map(str::trim);
    let is_name =
        |cell: &&str| cell.strip_prefix('#').is_some_and(|name| name.starts_with(char::is_alphanumeric));
    if let Some(value) = cells().find(|cell| ERROR_VALUES.contains(cell)) {
        Some(format!("{value} is a spreadsheet's error, and the rest of the line is read as a comment"))
    } else if opens_a_cell(row) {
        Some("a quote is never closed, so it is read as a part of a name".into())
    } else {
        let is_table_row = follows_others && row.contains([',', ';']) && !row.contains(' ');
        let name = cells().find(is_name).filter(|_| is_table_row)?;
        Some(format!("{name} begins a comment; put it in quotes if it is a net"))
    }
}
