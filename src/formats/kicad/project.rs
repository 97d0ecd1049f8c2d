//! The design rules that KiCad 6 and later keep beside the board, in `.kicad_pro` and `.kicad_dru`.

use std::collections::BTreeMap;
use std::path::Path;

use regex_lite::{Regex, RegexBuilder};
use serde::Deserialize;

use crate::error::Result;
use crate::job::Job;
use crate::memory;
use crate::pcb::board::{Board, NO_NET, NetClass};
use crate::pcb::build::size;
use crate::pcb::rules::fits_wildcard;
use crate::{Options, Source};

/// The most memory for one regular expression. Those that name nets need a few hundred bytes.
const MAX_EXPRESSION_BYTES: usize = 1 << 16;

#[derive(Default, Deserialize)]
#[serde(default, expecting = "a KiCad project")]
struct Project {
    board: BoardSettings,
    net_settings: NetSettings,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct BoardSettings {
    design_settings: DesignSettings,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct DesignSettings {
    rules: BTreeMap<String, serde_json::Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct NetSettings {
    classes: Vec<Class>,
    netclass_patterns: Option<Vec<Pattern>>,
    netclass_assignments: Option<BTreeMap<String, Assignment>>,
}

/// What a class leaves out, it has from the default class.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Class {
    name: String,
    /// The lowest number comes first.
    priority: Option<i64>,
    nets: Vec<String>,
    clearance: Option<f64>,
    track_width: Option<f64>,
    via_diameter: Option<f64>,
    via_drill: Option<f64>,
    diff_pair_width: Option<f64>,
    diff_pair_gap: Option<f64>,
}

#[derive(Deserialize)]
struct Pattern {
    netclass: String,
    pattern: String,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the name of a net class, or a list of them")]
enum Assignment {
    One(String),
    Several(Vec<String>),
}

impl Board {
    /// Reads a KiCad board of version 5 to 9, with the rules in the `.kicad_pro` of the same name. Of the rules in a
    /// `.kicad_dru`, least sizes for the whole board are honoured, and the others are named in a warning.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Options::new())
    }

    /// As [`open`](Self::open), under a job, which can cancel it and limit its memory.
    pub fn open_with<'a>(path: impl AsRef<Path>, job: impl Into<Job<'a>>) -> Result<Self> {
        let path = path.as_ref();
        Source::load(path, job.into(), |source, job| Self::parse_with_files_beside(source, path, job))
    }

    /// As [`open`](Self::open), once the board's own file has been read from `path`.
    pub(crate) fn parse_with_files_beside(source: &Source, path: &Path, job: &Job) -> Result<Self> {
        let unpacked = if path.extension().is_some_and(|extension| extension == "gz") {
            path.with_extension("")
        } else {
            path.into()
        };
        let beside = |extension| {
            Some(unpacked.with_extension(extension))
                .filter(|path| path.is_file())
                .map(|path| Source::open_with(path, job.options))
                .transpose()
        };
        let mut board = Self::parse(source, beside("kicad_pro")?.as_ref(), job)?;
        if let Some(custom) = beside("kicad_dru")? {
            board.apply_custom_rules(&custom, job)?;
        }
        job.warn_of_each(&board.warnings);
        Ok(board)
    }

    /// Reads a KiCad board of version 5 to 9 and its project. A board of version 5 holds its own rules.
    pub fn read(source: &Source, project: Option<&Source>) -> Result<Self> {
        Self::parse(source, project, &Job::new(&Options::new()))
    }

    fn parse(source: &Source, project: Option<&Source>, job: &Job) -> Result<Self> {
        let (mut board, has_own_rules) = super::board::read(source, job)?;
        match project {
            _ if has_own_rules => {}
            Some(project) => {
                let settings = project.json()?;
                board.apply(settings, project.name()).map_err(|error| error.in_file(project.name()))?;
            }
            None => board.warnings.push(format!(
                "{} has no .kicad_pro beside it, so KiCad's default rules apply",
                source.name()
            )),
        }
        Ok(board)
    }

    fn apply(&mut self, project: Project, file: &str) -> Result<()> {
        let limits = &mut self.limits;
        for (name, limit) in [
            ("min_clearance", &mut limits.clearance),
            ("min_track_width", &mut limits.track_width),
            ("min_via_diameter", &mut limits.via_diameter),
            ("min_through_hole_diameter", &mut limits.via_drill),
            ("min_via_annular_width", &mut limits.annular_ring),
            ("min_hole_clearance", &mut limits.hole_clearance),
            ("min_hole_to_hole", &mut limits.hole_to_hole),
            ("min_copper_edge_clearance", &mut limits.edge_clearance),
        ] {
            if let Some(value) = project.board.design_settings.rules.get(name) {
                *limit = size(value.as_f64().map_or(f64::NAN, |value| value.max(0.0)), name)?;
            }
        }

        let min_spokes = project.board.design_settings.rules.get("min_resolved_spokes");
        limits.min_spokes = min_spokes.and_then(serde_json::Value::as_u64).map_or(0, |count| count as usize);
        self.assign_classes(project.net_settings, file)
    }

    /// Up to KiCad 8 a net has one class: the one that it is assigned to by name, or else that of the first pattern
    /// that fits. KiCad 9 gives the classes priorities, and a net has each size from the first of its classes that
    /// sets it.
    fn assign_classes(&mut self, settings: NetSettings, file: &str) -> Result<()> {
        let NetSettings { mut classes, netclass_patterns, netclass_assignments } = settings;
        let (patterns, assignments) =
            (netclass_patterns.unwrap_or_default(), netclass_assignments.unwrap_or_default());
        let has_priorities = classes.iter().any(|class| class.priority.is_some());
        classes.sort_by_key(|class| (class.name != "Default", class.priority));
        for entry in &classes {
            self.put_class(entry.applied_to(NetClass { name: entry.name.clone(), ..self.classes[0] })?)?;
        }
        let named = |name: &String| classes.iter().position(|class| class.name == *name);
        // Each net's classes, as indices into `classes`, in the order in which they claim it.
        let mut claims = memory::collected(self.nets.iter().map(|net| {
            let assigned = assignments.get(&net.name).map_or(&[][..], Assignment::names);
            let listing = (0..classes.len()).filter(|&class| classes[class].nets.contains(&net.name));
            assigned.iter().filter_map(named).chain(listing).collect::<Vec<_>>()
        }))?;
        for Pattern { pattern, netclass } in &patterns {
            let expression =
                RegexBuilder::new(&format!("^(?:{pattern})$")).size_limit(MAX_EXPRESSION_BYTES).build().ok();
            let is_member = |net: &usize| fits(pattern, expression.as_ref(), &self.nets[*net].name);
            let nets = memory::collected((NO_NET + 1..self.nets.len()).filter(is_member))?;
            if nets.is_empty() && expression.is_none() && pattern.contains(['[', '(', '\\']) {
                self.warnings.push(format!(
                    "{file}: the regular expression {pattern:?} of net class {netclass:?} is not honoured"
                ));
            }
            nets.into_iter().for_each(|net| claims[net].extend(named(netclass)));
        }
        for (net, mut claims) in claims.into_iter().enumerate().skip(NO_NET + 1) {
            if has_priorities {
                claims.retain(|&class| classes[class].name != "Default");
                claims.sort_unstable();
                claims.dedup();
            } else {
                claims.truncate(1);
            }
            if !claims.is_empty() {
                // As in KiCad, several classes combine into one that has all their names.
                let names: Vec<_> = claims.iter().map(|&class| classes[class].name.as_str()).collect();
                let base = NetClass { name: names.join(","), ..self.classes[0] };
                let class =
                    claims.iter().rev().try_fold(base, |base, &class| classes[class].applied_to(base))?;
                self.nets[net].class = self.put_class(class)?;
            }
        }
        Ok(())
    }
}

impl Class {
    /// `class`, with the sizes that this one sets.
    fn applied_to(&self, mut class: NetClass) -> Result<NetClass> {
        for (given, own) in [
            (self.clearance, &mut class.clearance),
            (self.track_width, &mut class.width),
            (self.via_diameter, &mut class.via_diameter),
            (self.via_drill, &mut class.via_drill),
            (self.diff_pair_width, &mut class.pair_width),
            (self.diff_pair_gap, &mut class.pair_gap),
        ] {
            *own = given.map_or(Ok(*own), |given| size(given, "a size of a net class"))?;
        }
        Ok(class)
    }
}

impl Assignment {
    fn names(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

/// Whether a net's whole name fits a class's pattern, which KiCad tries as a wildcard and as a regular expression.
fn fits(pattern: &str, expression: Option<&Regex>, name: &str) -> bool {
    fits_wildcard(pattern, name) || expression.is_some_and(|expression| expression.is_match(name))
}
