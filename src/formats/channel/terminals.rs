//! Reads a channel's terminals: as two rows, as a header and `top bottom` lines, or as YACR's
//! `column bottom top` lines.

use super::lines::{self, Heading, Line};
use super::nets::{count, is_blank, lone_terminal_warnings, name_warning, number_nets};
use super::rows::{count_titles, names_top_first};
use super::titles::{self, Titles};
use crate::channel::Channel;
use crate::channel::problem::MAX_COLUMNS;
use crate::error::{Error, Result};
use crate::formats::source::Source;
use crate::job::Job;
use crate::memory;
use crate::options::Options;
use crate::options::channel::Format;

/// What reading takes for each byte of an ordinary file.
const MEMORY_PER_BYTE: usize = 8;

/// The words of the top and of the bottom shore.
type Shores<'a> = [Vec<&'a str>; 2];

const FORMATS: [(Format, &str, &str); 3] = [
    (Format::Rows, "rows", "two rows"),
    (Format::Columns, "columns", "a header of counts and `top bottom` lines"),
    (Format::Yacr, "yacr", "`column bottom top` lines"),
];

impl Channel {
    /// Reads a channel in the form that the option `format` names, or else that its content shows.
    /// What is doubtful, such as a file that fits two forms, is among its [`warnings`](Self::warnings).
    pub fn read(source: &Source, options: &Options) -> Result<Self> {
        Self::parse(source, &Job::new(options))
    }

    pub(crate) fn parse(source: &Source, job: &Job) -> Result<Self> {
        job.require_memory(MEMORY_PER_BYTE * source.text().len(), "reading the channel")?;
        let mut warnings = Vec::new();
        let is_exit = |line: &mut Line| matches!(line.heading, Some(Heading::Left | Heading::Right));
        let mut lines = lines::split(source, &mut warnings)?;
        let exit_lines = memory::collected(lines.extract_if(.., is_exit))?;
        // A word that leaves the channel at one end is a net, and no title.
        let may_have_titles = count_titles(exit_lines.iter().flat_map(|line| &line.words).copied()) == [0, 0];
        if may_have_titles {
            titles::move_to_headings(&mut lines);
        }
        let file = File { source, lines };
        job.advance(0.3)?;
        let titles = titles::find(&file.lines)
            .filter(|_| may_have_titles && job.options.channel.format != Format::Rows);
        if titles.as_ref().is_none_or(|titles| titles.delimiter.is_none()) {
            warnings.extend(file.tab_warning());
        }
        let [top, bottom] = match (&titles, job.options.channel.format) {
            (Some(titles), _) => file.titled_with_header(titles, &mut warnings)?,
            (None, Format::Auto) => file.read_any(&mut warnings)?,
            (None, format) => file.read_as(format)?,
        };
        warnings.extend(name_warning([&top, &bottom]).map(|cause| format!("{}: {cause}", source.name())));
        let [left, right] = [Heading::Left, Heading::Right].map(|heading| {
            let lines = exit_lines.iter().filter(|line| line.heading == Some(heading));
            memory::collected(lines.flat_map(|line| &line.words).copied().filter(|word| !is_blank(word)))
        });
        let build = || {
            let ([top, bottom, left, right], names) = number_nets([top, bottom, left?, right?])?;
            job.advance(0.7)?;
            let mut channel = Self::new(&top, &bottom)?.named(names);
            if !left.is_empty() || !right.is_empty() {
                channel.set_exits(&left, &right)?;
            }
            warnings.extend(lone_terminal_warnings(&channel, source)?);
            job.warn_of_each(&warnings);
            channel.warnings = warnings.into();
            Ok(channel)
        };
        build().map_err(|error: Error| error.in_file(source.name()))
    }
}

struct File<'a> {
    source: &'a Source,
    lines: Vec<Line<'a>>,
}

impl<'a> File<'a> {
    /// Without a row of titles, tabs are white space. A spreadsheet may have meant some of them as empty cells.
    fn tab_warning(&self) -> Option<String> {
        let indent = self.lines.iter().filter_map(Line::leading_tabs).min().unwrap_or(0);
        self.lines.iter().find_map(|line| {
            let cause = match line.leading_tabs() {
                _ if line.has_tabs_in_a_row() => "tabs in a row are read as one separator",
                Some(tabs) if tabs > indent => "a tab before the first net is passed over",
                _ => return None,
            };
            Some(format!("{}: {cause}; write 0 for no terminal", self.source.place(line.number)))
        })
    }

    /// YACR's form has the bottom shore first, whatever a comment above it says.
    fn order_warning(&self) -> Option<String> {
        let comments = (1..self.lines.first()?.number).zip(self.source.text().lines());
        let (number, _) = comments.filter(|(_, comment)| names_top_first(comment)).last()?;
        let place = self.source.place(number);
        Some(format!(
            "{place}: this is a comment, so the bottom shore comes first; write `column,top,bottom` for titles"
        ))
    }

    fn read_any(&self, warnings: &mut Vec<String>) -> Result<Shores<'a>> {
        if self.lines.is_empty() || self.lines.iter().any(|line| line.heading.is_some()) {
            return self.rows();
        }
        let mut readings = FORMATS.iter().filter_map(|format| Some((format, self.read_as(format.0).ok()?)));
        let Some(((format, name, description), shores)) = readings.next() else {
            return self.read_as(self.likeliest_format());
        };
        if *format == Format::Yacr {
            warnings.extend(self.order_warning());
        }
        if let Some(((_, other_name, other_description), _)) = readings.next() {
            warnings.push(format!(
                "{}: read as {description}, but it could be {other_description}; say which with --format {name} \
                 or --format {other_name} (the option format)",
                self.source.name()
            ));
        }
        Ok(shores)
    }

    /// For a file that is in no form, the one whose complaint will help most.
    fn likeliest_format(&self) -> Format {
        let with_words = |count| self.lines.iter().filter(|line| line.words.len() == count).count();
        match self.lines.len() {
            ..=2 => Format::Rows,
            lines if 2 * with_words(2) >= lines => Format::Columns,
            lines if 2 * with_words(3) >= lines => Format::Yacr,
            _ => Format::Rows,
        }
    }

    fn read_as(&self, format: Format) -> Result<Shores<'a>> {
        match format {
            Format::Auto | Format::Rows => self.rows(),
            Format::Columns => self.columns(),
            Format::Yacr => self.yacr(),
        }
    }

    fn rows(&self) -> Result<Shores<'a>> {
        // A row of empty cells counts only if it is needed to make two.
        let rows = self.lines.iter().filter(|line| self.lines.len() <= 2 || !line.is_empty());
        let (first, second) = match rows.take(3).collect::<Vec<_>>()[..] {
            [] => return Ok(Shores::default()),
            [first, second] => (first, second),
            [only] => {
                return Err(self.source.error(only.number, "there is one row of nets, and two are needed"));
            }
            [_, _, third, ..] => {
                return Err(self
                    .source
                    .error(third.number, "this is a third row of nets; a channel has two"));
            }
        };
        if first.heading.is_some() && first.heading == second.heading {
            return Err(self.source.error(second.number, "both rows have the same heading"));
        }
        let upside_down = first.heading == Some(Heading::Bottom) || second.heading == Some(Heading::Top);
        let (top, bottom) = if upside_down { (second, first) } else { (first, second) };
        let rows = [&top.words[..], &bottom.words[..]];
        // A comma after the last net ends the row, unless the other row has a net in that column.
        let trimmed = rows.map(|row| row.strip_suffix(&[""]).unwrap_or(row));
        let columns = trimmed[0].len().max(trimmed[1].len());
        let [top, bottom] = rows.map(|row| row.get(..columns).unwrap_or(row));
        if top.len() != bottom.len() {
            let (top, bottom) = (top.len(), bottom.len());
            let cause = format_args!("the top row has {top} columns, but the bottom row has {bottom}");
            return Err(self.source.error(second.number, cause));
        }
        Ok([memory::copied(top)?, memory::copied(bottom)?])
    }

    /// The header is one line, or two of one count each. One of the counts is that of the columns.
    fn columns(&self) -> Result<Shores<'a>> {
        let header_lines = match &self.lines[..] {
            [] => return Err(self.source.error(1, "the header of counts is missing")),
            [first, second, ..] if first.words.len() == 1 && second.words.len() == 1 => 2,
            _ => 1,
        };
        let (header, body) = self.lines.split_at(header_lines);
        let counts = header.iter().flat_map(|line| &line.words).filter(|word| !word.is_empty());
        let counts = memory::collected(counts.map(|word| count(word)))?;
        if counts.len() > 2 || counts.contains(&None) {
            return Err(self
                .source
                .error(header[0].number, "expected a header with the counts of columns and nets"));
        }
        let mut shores = [memory::with_capacity(body.len())?, memory::with_capacity(body.len())?];
        for line in body {
            let [top, bottom] = self.fields(line, "top bottom")?;
            shores[0].push(top);
            shores[1].push(bottom);
        }
        if !counts.contains(&Some(body.len())) {
            let cause =
                format_args!("{} columns follow the header, which does not give that count", body.len());
            return Err(self.source.error(header[0].number, cause));
        }
        Ok(shores)
    }

    /// As [`titled`](Self::titled), checked against the header of counts if there is one.
    fn titled_with_header(&self, titles: &Titles, warnings: &mut Vec<String>) -> Result<Shores<'a>> {
        let (header, mut shores) = (&self.lines[..titles.line], self.titled(titles, warnings)?);
        let counts =
            memory::collected(header.iter().flat_map(|line| &line.words).filter_map(|word| count(word)))?;
        let columns = shores[0].len();
        if counts.is_empty() || counts.contains(&columns) {
            return Ok(shores);
        }
        // The header may count empty rows at the end or, where columns are numbered, empty ones that are left out.
        let has_numbers = titles.column.is_some() && counts.len() == 1;
        let max_columns = if has_numbers { MAX_COLUMNS } else { self.lines.len() - titles.line - 1 };
        if let Some(&stated) = counts.iter().find(|stated| (columns..=max_columns).contains(stated)) {
            for shore in &mut shores {
                shore.try_reserve(stated - columns)?;
                shore.resize(stated, "");
            }
            return Ok(shores);
        }
        // If it counts the title row too, that is a column with the nets `top` and `bottom`.
        self.columns().map_err(|_| {
            let cause = format_args!(
                "{columns} columns follow the title row, but the header does not give that count"
            );
            self.source.error(header[0].number, cause)
        })
    }

    /// A table whose title row names its fields.
    fn titled(&self, titles: &Titles, warnings: &mut Vec<String>) -> Result<Shores<'a>> {
        let body = &self.lines[titles.line + 1..];
        let fields = |line: &Line<'a>| {
            let cells = line.cells(titles.delimiter)?;
            let needed = titles.top.max(titles.bottom).max(titles.column.unwrap_or(0)) + 1;
            // An editor may have trimmed the tab before an empty last cell.
            let is_short = cells.len() < needed && titles.delimiter != Some('\t');
            if is_short || cells.iter().skip(titles.count).any(|cell| !cell.is_empty()) {
                let cause = format_args!(
                    "expected {} fields, as in the title row, not {}",
                    titles.count,
                    cells.len()
                );
                return Err(self.source.error(line.number, cause));
            }
            Ok([titles.column.unwrap_or(0), titles.top, titles.bottom]
                .map(|place| cells.get(place).copied().unwrap_or("")))
        };
        if titles.column.is_some() {
            return self.numbered_columns(body, fields);
        }
        let body = &body[..body.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1)];
        if let Some(line) = body.iter().find(|line| line.is_empty()) {
            warnings.push(format!(
                "{}: an empty row is read as a column with no terminal",
                self.source.place(line.number)
            ));
        }
        let mut shores = [memory::with_capacity(body.len())?, memory::with_capacity(body.len())?];
        for line in body {
            let [_, top, bottom] = fields(line)?;
            shores[0].push(top);
            shores[1].push(bottom);
        }
        Ok(shores)
    }

    fn yacr(&self) -> Result<Shores<'a>> {
        let fields = |line: &Line<'a>| {
            self.fields(line, "column bottom top").map(|[column, bottom, top]| [column, top, bottom])
        };
        self.numbered_columns(&self.lines, fields)
    }

    /// Reads lines whose `fields` are a column's number, its top net and its bottom net. Columns rise from 1, or from 0,
    /// and those without a terminal may be left out.
    fn numbered_columns(
        &self,
        lines: &[Line<'a>],
        fields: impl Fn(&Line<'a>) -> Result<[&'a str; 3]>,
    ) -> Result<Shores<'a>> {
        let (mut shores, mut origin) = (Shores::default(), None);
        for line in lines.iter().filter(|line| !line.is_empty()) {
            let [column, top, bottom] = fields(line)?;
            let Some(column) = count(column).filter(|&column| column <= MAX_COLUMNS) else {
                let cause = format_args!("expected a column number up to {MAX_COLUMNS}, not {column:?}");
                return Err(self.source.error(line.number, cause));
            };
            let index = column.checked_sub(*origin.get_or_insert(column.min(1)));
            let Some(index) = index.filter(|&index| index >= shores[0].len()) else {
                return Err(self.source.error(line.number, format_args!("column {column} is out of order")));
            };
            for (shore, word) in shores.iter_mut().zip([top, bottom]) {
                shore.try_reserve(index + 1 - shore.len())?;
                shore.resize(index, "");
                shore.push(word);
            }
        }
        Ok(shores)
    }

    fn fields<const COUNT: usize>(&self, line: &Line<'a>, form: &str) -> Result<[&'a str; COUNT]> {
        match line.words.split_first_chunk() {
            Some((fields, rest)) if line.heading.is_none() && rest.iter().all(|word| word.is_empty()) => {
                Ok(*fields)
            }
            _ => Err(self.source.error(line.number, format_args!("expected `{form}`, with {COUNT} fields"))),
        }
    }
}
