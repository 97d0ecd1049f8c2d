//! A host's technology: units, cut layers and design rules.

use crate::design::geometry::{MAX_COORDINATE, check_range};
use crate::design::tracks::Series;
use crate::design::{
    AdjacentCuts, AntennaRuleName, AntennaRules, CornerSpacing, CutLayer, Design, Enclosure, EndOfLine,
    LayerId, MinStep, ParallelEdge, RoutingLayer, SpacingRule, StepKind, UnsupportedRule, is_one_word,
    owned_name,
};
use crate::error::{Error, Result, ensure};
use crate::grid::Axis;
use crate::memory::{self, TryPush};

/// The names of the rules of routing layers and of cut layers, with the values that each takes.
const ROUTING_RULES: [(&str, &str); 11] = [
    ("spacing", "spacing [width [run-length [other-width]]]"),
    ("spacing-range", "spacing min-width max-width"),
    ("same-net-spacing", "a spacing no greater than the ordinary one"),
    ("end-of-line", "spacing width within [parallel-spacing parallel-within [two-edges]]"),
    ("min-width", "width"),
    ("min-area", "area"),
    ("min-enclosed-area", "area"),
    ("min-step", "length [max-edges [max-length [kind]]]"),
    ("corner-spacing", "except-end-of-line width spacing [width spacing]..."),
    ("thickness", "thickness"),
    ("not-routable", "no values"),
];
const CUT_RULES: [(&str, &str); 7] = [
    ("spacing", "spacing"),
    ("centre-spacing", "spacing"),
    ("same-net-spacing", "a spacing no greater than the ordinary one"),
    ("adjacent-cuts", "spacing cuts within"),
    ("enclosure", "overhang overhang [min-width]"),
    ("enclosure-below", "overhang overhang [min-width]"),
    ("enclosure-above", "overhang overhang [min-width]"),
];

impl Design {
    /// Sets the database units to a micron, which are 1000 at first, and the manufacturing grid in those units.
    pub fn set_units(&mut self, units_per_micron: i64, manufacturing_grid: i64) -> Result<()> {
        check_range(&[units_per_micron, manufacturing_grid])?;
        ensure!(
            units_per_micron > 0 && manufacturing_grid > 0,
            "the units and the manufacturing grid must be above 0"
        );
        (self.technology.units_per_micron, self.technology.manufacturing_grid) =
            (units_per_micron, manufacturing_grid);
        Ok(())
    }

    /// Sets the name by which marker files refer to the design's top cell.
    pub fn set_name(&mut self, name: &str) -> Result<()> {
        owned_name(name).map(|name| self.name = name)
    }

    /// Gives a cut layer its name, the side of a cut, and the spacing between cuts.
    pub fn set_cut_layer(&mut self, layer: u8, name: &str, width: i64, spacing: i64) -> Result<()> {
        let below = self.cut_index(layer)?;
        ensure!(is_one_word(name), "a layer's name must be one word, not {name:?}");
        check_range(&[width, spacing])?;
        ensure!(width >= 0 && spacing >= 0, "layer {name:?} has a negative width or spacing");
        let is_taken =
            (0..).zip(&self.technology.cut_layers).any(|(other, layer)| other != below && layer.name == name);
        ensure!(!is_taken && self.layer(name).is_err(), "there is already a layer named {name:?}");
        let layer = &mut self.technology.cut_layers[usize::from(below)];
        (layer.name, layer.width, layer.spacing) = (name.into(), width, spacing);
        Ok(())
    }

    /// Adds tracks that run against the layer's direction, on which a detailed router may jog.
    pub fn add_wrong_way_tracks(&mut self, layer: u8, start: i64, count: i64, step: i64) -> Result<()> {
        let Some(layer) = self.layer_index(layer)? else { return Ok(()) };
        let axis = if self.technology.layer(layer).axis == Axis::X { Axis::Y } else { Axis::X };
        self.add_tracks_along(layer, axis, Series::new(start, count, step)?)
    }

    /// Adds a design rule, by name, to a routing or a cut layer. `docs/layout-database.md` lists the rules and their
    /// values. A name that begins with `unsupported:` records a rule that results are to be qualified by.
    ///
    /// ```
    /// # let mut design = gridlane::design::Design::new(&[[0, 0], [9000, 9000]])?;
    /// let layer = design.add_layer("M1", gridlane::grid::Axis::X, 200, 100, 100)?;
    /// design.add_rule(layer, "end-of-line", &[120.0, 110.0, 30.0])?;
    /// # Ok::<(), gridlane::Error>(())
    /// ```
    pub fn add_rule(&mut self, layer: u8, rule: &str, values: &[f64]) -> Result<()> {
        let (Some(id), units) = (self.layer_id(layer)?, self.technology.units_per_micron as f64) else {
            return Ok(());
        };
        let layer_name = self.technology.layer_name(id).to_owned();
        if let Some(rule) = rule.strip_prefix("unsupported:") {
            let (LayerId::Routing(layer) | LayerId::Cut(layer)) = id;
            return self.technology.unsupported_rules.try_push(UnsupportedRule {
                layer_name,
                rule: rule.into(),
                layer,
            });
        }
        let added = match (id, rule.strip_prefix("antenna-")) {
            _ if !values.iter().all(|value| value.is_finite() && *value >= 0.0) => {
                Err(Error::invalid("no value may be negative or infinite"))
            }
            (LayerId::Routing(layer), Some(name)) => {
                add_antenna_rule(&mut self.technology.layers[usize::from(layer)].antenna, name, values, units)
            }
            (LayerId::Cut(layer), Some(name)) => add_antenna_rule(
                &mut self.technology.cut_layers[usize::from(layer)].antenna,
                name,
                values,
                units,
            ),
            (LayerId::Routing(layer), None) => {
                add_routing_rule(&mut self.technology.layers[usize::from(layer)], rule, values, units)
            }
            (LayerId::Cut(layer), None) => {
                add_cut_rule(&mut self.technology.cut_layers[usize::from(layer)], rule, values)
            }
        };
        added.map_err(|error| error.about(format_args!("rule {rule} of layer {layer_name}")))
    }
}

fn whole_numbers(values: &[f64]) -> Result<Vec<i64>> {
    let is_whole = |value: &f64| value.fract() == 0.0 && *value <= MAX_COORDINATE as f64;
    ensure!(values.iter().all(is_whole), "its values must be whole numbers of database units, up to 2^40");
    memory::collected(values.iter().map(|&value| value as i64))
}

/// The error for a rule that is unknown, or has the wrong values.
fn misuse(name: &str, rules: &[(&str, &str)]) -> Error {
    match rules.iter().find(|rule| rule.0 == name) {
        Some((_, values)) => Error::invalid(format_args!("it takes {values}")),
        None => {
            let names: Vec<_> = rules.iter().map(|rule| rule.0).collect();
            Error::invalid(format_args!(
                "there is no such rule; the layer takes {}, and antenna-…",
                names.join(", ")
            ))
        }
    }
}

fn add_routing_rule(layer: &mut RoutingLayer, name: &str, values: &[f64], units: f64) -> Result<()> {
    let above_0 = |values: &[i64], index: usize| values.get(index).copied().filter(|&value| value > 0);
    match (name, &whole_numbers(values)?[..]) {
        ("spacing", &[spacing, ref bounds @ ..]) if bounds.len() <= 3 => {
            // As in a LEF table, the rule applies above each bound, and a bound of 0 is none.
            let beyond = |index, otherwise| above_0(bounds, index).map_or(otherwise, |bound| bound + 1);
            let (widths, run_length, other_width) =
                ([beyond(0, 0), i64::MAX], beyond(1, i64::MIN), beyond(2, 0));
            layer.add_spacing(SpacingRule { spacing, widths, run_length, other_width })?;
        }
        ("spacing-range", &[spacing, min, max]) => {
            layer.add_spacing(SpacingRule { widths: [min, max], ..SpacingRule::always(spacing) })?
        }
        ("end-of-line", &[spacing, width, within, ref edge @ ..]) if matches!(edge.len(), 0 | 2 | 3) => {
            let parallel_edge = edge.first_chunk().map(|&[spacing, within]| ParallelEdge {
                spacing,
                within,
                two_edges: above_0(edge, 2).is_some(),
            });
            layer.end_of_line.try_push(EndOfLine { spacing, width, within, parallel_edge })?;
        }
        ("same-net-spacing", &[spacing]) if spacing <= layer.spacing => {
            layer.same_net_spacing = Some(spacing)
        }
        ("min-width", &[width]) => layer.min_width = width,
        ("min-area", &[area]) => layer.min_area = area,
        ("min-enclosed-area", &[area]) => layer.min_enclosed_area = area,
        ("min-step", &[length, ref limits @ ..])
            if limits.len() <= 3 && above_0(limits, 2).is_none_or(|kind| kind <= 3) =>
        {
            let kinds = [StepKind::InsideCorner, StepKind::OutsideCorner, StepKind::Step];
            let max_edges = above_0(limits, 0).map(|edges| edges.try_into().unwrap_or(u32::MAX));
            let kind = above_0(limits, 2).map(|kind| kinds[kind as usize - 1]);
            layer.min_step = Some(MinStep { length, max_edges, max_length: above_0(limits, 1), kind });
        }
        ("corner-spacing", &[except_end_of_line, ref pairs @ ..])
            if !pairs.is_empty() && pairs.len() % 2 == 0 =>
        {
            let mut by_width = memory::collected(pairs.chunks(2).map(|pair| (pair[0], pair[1])))?;
            by_width.sort_unstable();
            layer.corner_spacing = Some(CornerSpacing { except_end_of_line, by_width });
        }
        ("thickness", &[thickness]) => layer.thickness = thickness as f64 / units,
        ("not-routable", []) => layer.is_routable = false,
        _ => return Err(misuse(name, &ROUTING_RULES)),
    }
    Ok(())
}

fn add_cut_rule(layer: &mut CutLayer, name: &str, values: &[f64]) -> Result<()> {
    match (name, &whole_numbers(values)?[..]) {
        ("spacing", &[spacing]) => layer.spacing = layer.spacing.max(spacing),
        ("centre-spacing", &[spacing]) => layer.centre_spacing = layer.centre_spacing.max(spacing),
        ("same-net-spacing", &[spacing]) if spacing <= layer.spacing => {
            layer.same_net_spacing = Some(spacing)
        }
        ("adjacent-cuts", &[spacing, cuts, within]) => {
            layer.adjacent_cuts.try_push(AdjacentCuts {
                spacing,
                cuts: cuts.try_into().unwrap_or(u32::MAX),
                within,
            })?;
        }
        ("enclosure" | "enclosure-below" | "enclosure-above", &[one, other, ref width @ ..])
            if width.len() <= 1 =>
        {
            let (sides, min_width) = (
                [name != "enclosure-above", name != "enclosure-below"],
                width.first().map_or(0, |&width| width),
            );
            layer.enclosures.try_push(Enclosure { sides, overhangs: [one, other], min_width })?;
        }
        _ => return Err(misuse(name, &CUT_RULES)),
    }
    Ok(())
}

/// `name` is LEF's keyword after `ANTENNA`, in lower case and with hyphens: `[cum-][diff-][side-]area-{ratio|factor}`.
fn add_antenna_rule(rules: &mut AntennaRules, name: &str, values: &[f64], units: f64) -> Result<()> {
    let AntennaRuleName { is_cumulative, by_diffusion, measure, rest } =
        AntennaRuleName::parse(name.as_bytes(), ["cum-", "diff-", "side-"]);
    let limit = rules.limit_mut(measure, is_cumulative);
    match (rest, values) {
        (b"area-factor", &[factor]) if !is_cumulative && factor > 0.0 => {
            rules.set_factor(measure, factor, by_diffusion)
        }
        (b"area-ratio", &[ratio]) if !by_diffusion => limit.plain = Some(ratio),
        (b"area-ratio", &[ratio]) => limit.by_diffusion = vec![(0.0, ratio)],
        (b"area-ratio", [_, _, ..]) if by_diffusion && values.len().is_multiple_of(2) => {
            ensure!(values.iter().step_by(2).is_sorted(), "its diffusion areas must rise");
            limit.by_diffusion =
                memory::collected(values.chunks(2).map(|pair| (pair[0] / (units * units), pair[1])))?;
        }
        _ => {
            return Err(Error::invalid(
                "antenna-[cum-][diff-][side-]area-ratio takes a ratio or, with diff, pairs of an area and a ratio; \
                 antenna-[diff-][side-]area-factor takes a factor above 0",
            ));
        }
    }
    Ok(())
}
