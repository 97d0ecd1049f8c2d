//! Names that a result file can hold only as JSON strings.
//!
//! Every other name is written as it is, even one in quotes, so that other programs can read the file.

use crate::grid::net::MAX_NAME_BYTES;

/// JSON takes at most six bytes for each byte of a name, and two for the quotes.
const MAX_QUOTED_BYTES: usize = 6 * MAX_NAME_BYTES + 2;

/// Whether a name must be written as a JSON string. `breaks_its_line` tells what else a format could not read back.
#[inline]
pub(super) fn needs_quotes(name: &str, breaks_its_line: fn(&str) -> bool) -> bool {
    // A file that begins with a brace is taken for JSON, and a reader passes over blanks and a byte-order mark.
    let is_misread = |name: &str| {
        name.starts_with(|first: char| first == '{' || first == '\u{feff}' || first.is_whitespace())
            || breaks_its_line(name)
    };
    // A name that looks like the quoted form of such a name would be read as that one, at any depth of quotes.
    let mut unquoted = std::iter::successors(leading_string(name), |name| leading_string(name));
    is_misread(name) || unquoted.any(|name| is_misread(&name))
}

/// The content of the JSON string with which a text begins, if it could be a name.
#[inline]
pub(super) fn leading_string(text: &str) -> Option<String> {
    let bytes = text.as_bytes();
    let start = text.starts_with('"').then(|| &bytes[..bytes.len().min(MAX_QUOTED_BYTES)])?;
    serde_json::Deserializer::from_slice(start).into_iter().next()?.ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_are_needed_only_around_a_name_that_would_be_misread() {
        let has_blank = |name: &str| name.contains(' ');
        let quoted = |name: &str| format!("\"{}\"", name.replace('\\', "\\u005c").replace('"', "\\u0022"));
        for (name, is_misread) in [("a", false), ("{a", true), ("a b", true)] {
            for name in std::iter::successors(Some(name.to_owned()), |name| Some(quoted(name))).take(60) {
                assert_eq!(needs_quotes(&name, has_blank), is_misread);
            }
        }
    }

    #[test]
    fn a_string_that_is_too_long_for_a_name_is_not_decoded() {
        let of_length = |bytes: usize| leading_string(&format!("\"{}\" 7", "\\u0001".repeat(bytes)));
        assert_eq!(of_length(MAX_NAME_BYTES).map(|name| name.len()), Some(MAX_NAME_BYTES));
        assert_eq!(of_length(MAX_NAME_BYTES + 1), None);
    }
}
