//! Turns the words of a channel file into numbered nets, and warns of those that may be mistakes.

use rustc_hash::FxHashMap;

use crate::channel::Channel;
use crate::channel::problem::{MAX_NET_NUMBER, NetIndex};
use crate::error::{Result, ensure};
use crate::formats::source::Source;
use crate::memory::{self, TryPush};

/// How many nets with one terminal get a warning each. The rest are only counted.
const MAX_NETS_WARNED_OF: usize = 5;

/// A warning of a name that may not be meant as one. Among nets that are mostly numbers, it may well be a unit, a title or
/// a spreadsheet's `NaN`.
pub(super) fn name_warning(shores: [&[&str]; 2]) -> Option<String> {
    let words = shores.into_iter().flatten().copied().filter(|word| !is_blank(word));
    let mut names = words.clone().filter(|word| whole_number(word).is_none());
    let is_zero_with_decimal_comma =
        |word: &&str| word.starts_with("0,0") && word[2..].trim_matches('0').is_empty();
    if let Some(zero) = names.clone().find(is_zero_with_decimal_comma) {
        return Some(format!("{zero:?} is read as the name of a net; write 0 for no terminal"));
    }
    let first = names.next()?;
    (2 * (1 + names.count()) < words.count())
        .then(|| format!("most nets are numbers, but {first:?} is not, so all are read as names"))
}

/// A net with one terminal is legal, but is often a misspelling of another.
pub(super) fn lone_terminal_warnings(channel: &Channel, source: &Source) -> Result<Vec<String>> {
    let mut lone = channel.nets().filter(|&net| channel.pins(net).len() == 1);
    let name = |net: NetIndex| channel.net_name(channel.number(net));
    let mut warnings = memory::collected(lone.by_ref().take(MAX_NETS_WARNED_OF).map(|net| {
        let is_alike = |&other: &NetIndex| {
            other != net
                && name(net).zip(name(other)).is_some_and(|(one, other)| one.eq_ignore_ascii_case(other))
        };
        let hint = channel
            .nets()
            .find(is_alike)
            .map(|other| format!("; net {} differs only in case", channel.label(other)));
        let (file, label) = (source.name(), channel.label(net));
        format!("{file}: net {label} has only one terminal, so it gets no wire{}", hint.unwrap_or_default())
    }))?;
    match lone.count() {
        0 => {}
        more => {
            warnings.try_push(format!("{}: further nets with only one terminal: {more}", source.name()))?
        }
    }
    Ok(warnings)
}

/// Whether a word stands for no terminal.
pub(super) fn is_blank(word: &str) -> bool {
    word.is_empty() || word == "-" || whole_number(word) == Some(0)
}

/// Numerical programs write 7 as `7.0`, `7.000e+00` or `7E+00`.
fn whole_number(word: &str) -> Option<i64> {
    let decimal = || {
        (word.contains('.') || word.contains('+'))
            .then(|| word.parse::<f64>().ok())?
            .filter(|number| number.fract() == 0.0)
    };
    word.parse().ok().or_else(|| decimal().map(|number| number as i64))
}

pub(super) fn count(word: &str) -> Option<usize> {
    whole_number(word)?.try_into().ok()
}

/// The words' own numbers if all have one. Otherwise they are names, numbered from 1 as they first appear.
pub(super) fn number_nets(lists: [Vec<&str>; 4]) -> Result<([Vec<u32>; 4], Vec<String>)> {
    let own_number =
        |word: &str| whole_number(word)?.try_into().ok().filter(|&number| number <= MAX_NET_NUMBER);
    for word in lists.iter().flatten().filter(|word| word.starts_with('-')) {
        ensure!(
            whole_number(word).is_none_or(|number| number == 0),
            "{word} is negative; write 0 for no terminal"
        );
    }
    let numbered = lists.iter().flatten().all(|word| is_blank(word) || own_number(word).is_some());
    let (mut known, mut names) = (FxHashMap::default(), Vec::new());
    let mut numbers: [Vec<u32>; 4] = Default::default();
    for (words, numbers) in lists.iter().zip(&mut numbers) {
        numbers.try_reserve_exact(words.len())?;
        for &word in words {
            if is_blank(word) || numbered {
                numbers.push(own_number(word).unwrap_or(0));
                continue;
            }
            known.try_reserve(1)?;
            let number = *known.entry(word).or_insert(names.len() as u32 + 1);
            if number as usize > names.len() {
                let mut name = String::new();
                name.try_reserve_exact(word.len())?;
                name.extend(word.split("\"\"").flat_map(|part| ["\"", part]).skip(1));
                names.try_push(name)?;
            }
            numbers.push(number);
        }
    }
    Ok((numbers, names))
}
