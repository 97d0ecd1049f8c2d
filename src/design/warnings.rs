//! The warnings about a design. Each kind is given once, with its first case.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WarningKind {
    WrongCount,
    ObstructionPastDie,
    PinPastDie,
    UnplacedPort,
    UnknownLayer,
    UnknownVia,
    FewPins,
    UnplacedComponent,
    PinOnTwoNets,
    SupplyPinOnSignal,
    /// A layer or a macro, as named, that has two different definitions.
    Redefined(&'static str),
    NoUnits,
    Rounded,
    /// A statement, named by its keyword, that could change a wire and is not followed.
    Skipped(&'static str),
}

/// The first case of each kind, and the number of others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(Vec<(WarningKind, String, usize)>);

impl Warnings {
    pub fn note(&mut self, kind: WarningKind, describe: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|(known, ..)| *known == kind) {
            Some((.., others)) => *others += 1,
            None => self.0.push((kind, describe(), 0)),
        }
    }

    /// Notes a statement, at a place in a file, that could change a wire and is not followed.
    pub fn note_skipped(&mut self, keyword: &'static str, place: impl FnOnce() -> String) {
        self.note(WarningKind::Skipped(keyword), || format!("{}: {keyword} is not honoured", place()));
    }

    /// The names of what could change a wire or a verdict on it, and was not followed.
    pub fn unhonoured(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().filter_map(|(kind, ..)| match kind {
            WarningKind::Skipped(keyword) => Some(*keyword),
            WarningKind::UnknownLayer => Some("shapes on a layer that is not defined"),
            WarningKind::UnknownVia => Some("a via that is not defined"),
            _ => None,
        })
    }

    pub fn into_lines(self) -> Vec<String> {
        let line = |(_, first, others)| match others {
            0 => first,
            _ => format!("{first} (and {others} more like it)"),
        };
        self.0.into_iter().map(line).collect()
    }
}
