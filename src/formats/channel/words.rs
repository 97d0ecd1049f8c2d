//! Splits one line of a channel file into words or cells, and finds its comment.

use super::rows::DELIMITERS;
use crate::error::Result;
use crate::memory::{self, TryPush};

/// Whether a comment begins here, given that a word could. Quoted text such as `"#in, out"` at the end of a line is a
/// comment that a spreadsheet has saved, but one quoted word such as `"#x"` is a name.
fn begins_a_comment(text: &str) -> bool {
    let Some(quoted) = text.strip_prefix("\"#") else {
        return text.starts_with('#') || text.starts_with("//");
    };
    quoted.starts_with([' ', '"'])
        || split_at_closing_quote(quoted)
            .is_none_or(|(cell, after)| cell.contains(' ') && after.chars().all(is_between_words))
}

fn is_between_words(character: char) -> bool {
    character.is_whitespace() || DELIMITERS.contains(&character)
}

/// A line up to its comment.
pub(super) fn uncommented(line: &str) -> &str {
    let mut rest = line;
    while !rest.is_empty() && !begins_a_comment(rest) {
        let unquoted =
            rest.strip_prefix('"').and_then(split_at_closing_quote).map_or(rest, |(_, after)| after);
        rest = unquoted.split_once(is_between_words).map_or("", |(_, next)| next);
    }
    &line[..line.len() - rest.len()]
}

/// What lies before and after the quote that ends a word. Within the word, `""` stands for one quote.
fn split_at_closing_quote(text: &str) -> Option<(&str, &str)> {
    let mut end = text.find('"')?;
    while text[end + 1..].starts_with('"') {
        end += 2 + text[end + 2..].find('"')?;
    }
    Some((&text[..end], &text[end + 1..]))
}

/// The words of a line or, given a delimiter, its cells. An empty cell is an empty word.
pub(super) fn words_of(mut rest: &str, delimiter: Option<char>) -> Result<Vec<&str>> {
    let is_separator =
        |character: char| delimiter.map_or(character == ',' || character == ';', |it| it == character);
    let mut words = memory::with_capacity(3)?;
    let mut cell_is_empty = true;
    loop {
        rest =
            rest.trim_start_matches(|character: char| character.is_whitespace() && !is_separator(character));
        if rest.is_empty() || begins_a_comment(rest) {
            if cell_is_empty && !words.is_empty() {
                words.try_push("")?;
            }
            return Ok(words);
        }
        if let Some(after) = rest.strip_prefix(is_separator) {
            if cell_is_empty {
                words.try_push("")?;
            }
            (rest, cell_is_empty) = (after, true);
            continue;
        }
        let word_end = || {
            let mut characters = rest.char_indices();
            let end = characters.find(|&(at, character)| {
                is_separator(character)
                    || character.is_whitespace()
                        && (delimiter.is_none() || begins_a_comment(&rest[at + character.len_utf8()..]))
            });
            rest[..end.map_or(rest.len(), |(at, _)| at)].trim_end().len()
        };
        let quoted = rest.strip_prefix('"').and_then(split_at_closing_quote);
        let (word, after) = quoted.unwrap_or_else(|| rest.split_at(word_end()));
        words.try_push(word)?;
        (rest, cell_is_empty) = (after, false);
    }
}
