//! The layer stack with its rules, and the vias that join its layers.
//!
//! Routing layers count from 0 at the lowest. Cut layer `i` lies between routing layers `i` and `i + 1`. Lengths are
//! database units and areas are square units, unless a field says otherwise.

use compact_str::CompactString;

use super::antenna::AntennaRules;
use super::geometry::{Rect, check_range};
use super::numbering::Plate;
use super::rules::{AdjacentCuts, CornerSpacing, Enclosure, EndOfLine, MinStep, SpacingRule, SpacingTable};
use crate::error::{Error, Result, ensure};
use crate::grid::Axis;
use crate::grid::graph::MAX_LAYERS;
use crate::memory::{self, TryPush};

/// The customary side of a gcell, in pitches.
const GCELL_PITCHES: i64 = 15;

/// An index into [`Technology::vias`].
pub(crate) type ViaId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum LayerId {
    Routing(u8),
    Cut(u8),
}

impl LayerId {
    /// Its place in the whole stack, in which routing and cut layers alternate.
    pub fn level(self) -> usize {
        match self {
            Self::Routing(layer) => 2 * usize::from(layer),
            Self::Cut(layer) => 2 * usize::from(layer) + 1,
        }
    }

    pub fn routing(self) -> Option<u8> {
        if let Self::Routing(layer) = self { Some(layer) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Technology {
    pub units_per_micron: i64,
    /// The database units to a micron that the LEF files declare, if they do.
    pub lef_units_per_micron: Option<i64>,
    /// At least 1.
    pub manufacturing_grid: i64,
    pub layers: Vec<RoutingLayer>,
    /// One fewer than the routing layers.
    pub cut_layers: Vec<CutLayer>,
    /// Those of the LEF files, then those of the DEF file.
    pub vias: Vec<Via>,
    pub via_rules: Vec<ViaRule>,
    pub nondefault_rules: Vec<NondefaultRule>,
    pub unsupported_rules: Vec<UnsupportedRule>,
    /// Lowest first. Each has a routing layer below it.
    pub plates: Vec<Plate>,
}

impl Default for Technology {
    fn default() -> Self {
        Self {
            units_per_micron: 1000,
            lef_units_per_micron: None,
            manufacturing_grid: 1,
            layers: Vec::new(),
            cut_layers: Vec::new(),
            vias: Vec::new(),
            via_rules: Vec::new(),
            nondefault_rules: Vec::new(),
            unsupported_rules: Vec::new(),
            plates: Vec::new(),
        }
    }
}

impl Technology {
    pub fn layer(&self, layer: u8) -> &RoutingLayer {
        &self.layers[usize::from(layer)]
    }

    pub fn layer_name(&self, layer: LayerId) -> &str {
        match layer {
            LayerId::Routing(layer) => &self.layer(layer).name,
            LayerId::Cut(layer) => &self.cut_layers[usize::from(layer)].name,
        }
    }

    pub(super) fn check_room_for_layer(&self) -> Result<()> {
        if usize::from(self.number_count()) == MAX_LAYERS {
            return Err(Error::too_large(format_args!("a design has at most {MAX_LAYERS} routing layers")));
        }
        Ok(())
    }

    /// Adds a routing layer on top. Unless it is the first, a cut layer comes below it: `cut`, or one without rules.
    pub fn add_layer(&mut self, mut layer: RoutingLayer, cut: Option<CutLayer>) -> Result<u8> {
        let name = &layer.name;
        ensure!(is_one_word(name), "a layer's name must be one word, not {name:?}");
        ensure!(
            self.numbered_layers().all(|(known, _)| known != name),
            "there is already a layer named {name:?}"
        );
        ensure!(layer.axis != Axis::Via, "layer {name:?} must run horizontally or vertically");
        check_range(&[layer.pitch, layer.width, layer.spacing])?;
        ensure!(layer.pitch > 0, "layer {name:?} needs a pitch above 0");
        ensure!(layer.width >= 0 && layer.spacing >= 0, "layer {name:?} has a negative width or spacing");
        self.check_room_for_layer()?;
        layer.add_spacing(SpacingRule::always(layer.spacing))?;
        if let Some(below) = self.layers.last() {
            self.cut_layers
                .push(cut.unwrap_or_else(|| CutLayer::new(&format!("{}_{}", below.name, layer.name))));
        }
        self.layers.push(layer);
        for rule in &mut self.nondefault_rules {
            rule.widths.push(0);
            rule.spacings.push(0);
        }
        Ok(self.layers.len() as u8 - 1)
    }

    pub fn add_via(&mut self, via: Via) -> Result<ViaId> {
        let id = ViaId::try_from(self.vias.len()).map_err(|_| Error::too_large("there are too many vias"))?;
        self.vias.try_push(via).map(|()| id)
    }

    /// The via to take on a cut layer when nothing speaks for another: the first `DEFAULT` one, or else the first.
    pub fn default_via(&self, layer: u8) -> Option<ViaId> {
        let on_layer = (0..).zip(&self.vias).filter(|(_, via)| via.layer == layer);
        on_layer.min_by_key(|(_, via)| !via.is_default).map(|(id, _)| id)
    }

    /// The side of the smallest cut of a layer, as far as its width, its vias and its via rules tell.
    pub fn cut_width(&self, layer: u8) -> i64 {
        let of_vias =
            || self.default_via(layer).and_then(|via| self.vias[via as usize].cuts.first().copied());
        let of_rules = || self.via_rules.iter().find(|rule| rule.layer == layer).map(|rule| rule.cut);
        match self.cut_layers[usize::from(layer)].width {
            0 => of_vias().or_else(of_rules).map_or(0, Rect::width),
            width => width,
        }
    }

    /// The distance between the edges of two cuts that is legal in any direction.
    pub fn cut_clearance(&self, layer: u8) -> i64 {
        let rules = &self.cut_layers[usize::from(layer)];
        if rules.centre_spacing == 0 {
            rules.spacing
        } else {
            rules.spacing.max(rules.centre_spacing - self.cut_width(layer))
        }
    }

    /// The width of a wire on a layer, under a non-default rule or none.
    pub fn wire_width(&self, layer: u8, rule: Option<usize>) -> i64 {
        let width = rule.map_or(0, |rule| self.nondefault_rules[rule].widths[usize::from(layer)]);
        if width > 0 { width } else { self.layer(layer).width }
    }

    /// The customary side of a gcell, by the median pitch of the layers in use.
    pub fn customary_gcell(&self, is_in_use: impl Fn(u8) -> bool) -> i64 {
        let in_use = (0..).zip(&self.layers).filter(|&(layer, _)| is_in_use(layer));
        let mut pitches: Vec<_> = in_use.map(|(_, layer)| layer.pitch).collect();
        pitches.sort_unstable();
        let count = pitches.len();
        if count == 0 { 0 } else { GCELL_PITCHES * (pitches[(count - 1) / 2] + pitches[count / 2]) / 2 }
    }

    /// A line that names each unsupported rule with its layers.
    pub fn unsupported_rules_warning(&self) -> Option<String> {
        let mut rules: Vec<_> = self.unsupported_rules.iter().collect();
        rules.sort_by_key(|rule| &rule.rule);
        let groups = rules.chunk_by(|one, next| one.rule == next.rule).map(|group| {
            let layers: Vec<_> = group.iter().map(|rule| rule.layer_name.as_str()).collect();
            format!("{} on {}", group[0].rule, layers.join(", "))
        });
        (!rules.is_empty())
            .then(|| format!("these rules are not honoured: {}", groups.collect::<Vec<_>>().join("; ")))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RoutingLayer {
    pub name: String,
    /// The way in which its wires run: `Axis::X` or `Axis::Y`.
    pub axis: Axis,
    pub pitch: i64,
    /// Where one track lies, for a design that gives none.
    pub offset: Option<i64>,
    /// The width of an ordinary wire.
    pub width: i64,
    pub min_width: i64,
    /// In microns, or 0 if it is not known.
    pub thickness: f64,
    /// The least spacing between two ordinary wires.
    pub spacing: i64,
    /// A lesser spacing that is enough within one net. The router makes no use of it.
    pub same_net_spacing: Option<i64>,
    /// All the spacings, the least included.
    pub spacing_table: SpacingTable,
    pub end_of_line: Vec<EndOfLine>,
    pub min_area: i64,
    pub min_enclosed_area: i64,
    pub min_step: Option<MinStep>,
    pub corner_spacing: Option<CornerSpacing>,
    pub antenna: AntennaRules,
    /// False for a layer that is not meant for signals, such as one on the back of the wafer.
    pub is_routable: bool,
}

impl RoutingLayer {
    pub fn new(name: &str, axis: Axis, pitch: i64, width: i64, spacing: i64) -> Self {
        Self {
            name: name.into(),
            axis,
            pitch,
            offset: None,
            width,
            min_width: width,
            thickness: 0.0,
            spacing,
            same_net_spacing: None,
            spacing_table: SpacingTable::default(),
            end_of_line: Vec::new(),
            min_area: 0,
            min_enclosed_area: 0,
            min_step: None,
            corner_spacing: None,
            antenna: AntennaRules::default(),
            is_routable: true,
        }
    }

    /// The index in a position of the coordinate that changes along a wire.
    pub fn along(&self) -> usize {
        self.axis as usize
    }

    /// The index of the coordinate that tells tracks apart.
    pub fn across(&self) -> usize {
        1 - self.along()
    }

    pub fn add_spacing(&mut self, rule: SpacingRule) -> Result<()> {
        self.spacing_table.add(rule)?;
        self.spacing = self.spacing_table.spacing_between([self.width; 2], i64::MIN);
        Ok(())
    }

    /// The spacing between shapes of these widths. `run_length` is negative if they do not face each other.
    #[inline]
    pub fn spacing_between(&self, widths: [i64; 2], run_length: i64) -> i64 {
        self.spacing_table.spacing_between(widths, run_length)
    }

    /// The largest spacing that any widths and run length call for.
    pub fn max_spacing(&self) -> i64 {
        self.spacing_table.max_spacing()
    }

    /// The tracks, `step` apart, that a wire takes: its own, and those on either side that it comes too near.
    pub fn tracks_taken(&self, width: i64, spacing: i64, step: i64) -> u32 {
        let reach = |width: i64, spacing: i64| ((width + self.width) / 2 + spacing - 1).max(0) / step;
        let width = width.max(self.width);
        let spacing = spacing.max(self.spacing_between([width, self.width], i64::MAX));
        let beside = reach(width, spacing) - reach(self.width, self.spacing);
        (1 + 2 * beside).min(u16::MAX.into()) as u32
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct CutLayer {
    pub name: String,
    /// The side of a cut, or 0 if it is not known.
    pub width: i64,
    /// From edge to edge.
    pub spacing: i64,
    /// From centre to centre. It holds together with `spacing`.
    pub centre_spacing: i64,
    /// Lesser spacings that are enough within one net, from edge to edge and from centre to centre. If either is given,
    /// they replace both of the above there. The router makes no use of them.
    pub same_net_spacing: Option<i64>,
    pub same_net_centre_spacing: Option<i64>,
    pub adjacent_cuts: Vec<AdjacentCuts>,
    pub enclosures: Vec<Enclosure>,
    pub antenna: AntennaRules,
}

impl CutLayer {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

/// A via between two neighbouring routing layers, with its shapes about its origin.
#[derive(Clone, Debug)]
pub(crate) struct Via {
    pub name: String,
    /// The routing layer below, which is also the number of the cut layer.
    pub layer: u8,
    pub below: Vec<Rect>,
    pub cuts: Vec<Rect>,
    pub above: Vec<Rect>,
    pub is_default: bool,
    pub origin: ViaOrigin,
}

/// Where a via is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViaOrigin {
    Lef,
    Def,
    Call,
}

impl Via {
    /// The box around an array of cuts that is centred on the origin. It refuses an array that no real via has.
    pub fn cut_array(size: [i64; 2], pitch: [i64; 2], cuts @ [columns, rows]: [i64; 2]) -> Result<Rect> {
        const MAX_CUTS: i64 = 1 << 20;
        if columns.saturating_mul(rows) > MAX_CUTS {
            return Err(Error::too_large(format_args!("a via of {rows} by {columns} cuts is too large")));
        }
        let span = [0, 1].map(|i| (cuts[i] - 1) * pitch[i] + size[i]);
        check_range(&span)?;
        Ok(Rect::new([0, 0], span).moved(span.map(|side| -side / 2)))
    }

    /// The via that has the shapes of `geometry` that lie on a routing layer, on the one above it, or between the two.
    pub fn new(
        name: &str,
        layer: u8,
        geometry: &[(LayerId, Rect)],
        origin: ViaOrigin,
        is_default: bool,
    ) -> Result<Self> {
        let on = |wanted| {
            memory::collected(geometry.iter().filter(|shape| shape.0 == wanted).map(|shape| shape.1))
        };
        let (below, cuts, above) =
            (on(LayerId::Routing(layer))?, on(LayerId::Cut(layer))?, on(LayerId::Routing(layer + 1))?);
        Ok(Self { name: name.into(), layer, below, cuts, above, is_default, origin })
    }

    pub fn shapes(&self) -> impl Iterator<Item = (LayerId, Rect)> {
        let layers =
            [LayerId::Routing(self.layer), LayerId::Cut(self.layer), LayerId::Routing(self.layer + 1)];
        let parts = layers.into_iter().zip([&self.below, &self.cuts, &self.above]);
        parts.flat_map(|(layer, rects)| rects.iter().map(move |&rect| (layer, rect)))
    }
}

/// A `VIARULE … GENERATE`: the recipe for arrays of cuts between two neighbouring routing layers. Routers use
/// only vias that are defined.
#[derive(Clone, Debug)]
pub(crate) struct ViaRule {
    pub name: String,
    /// The routing layer below.
    pub layer: u8,
    pub cut: Rect,
    /// From the centre of one cut to that of the next, in x and in y.
    pub cut_pitch: [i64; 2],
    /// The two overhangs of the metal below, and of that above.
    pub enclosures: [[i64; 2]; 2],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NondefaultRule {
    /// Empty for a rule that a host gave to a net.
    pub name: String,
    /// By layer, with 0 for the layer's own.
    pub widths: Vec<i64>,
    /// By layer, with 0 for the layer's own.
    pub spacings: Vec<i64>,
    pub vias: Vec<ViaId>,
}

impl NondefaultRule {
    pub fn new(name: &str, layers: usize) -> Self {
        Self { name: name.into(), widths: vec![0; layers], spacings: vec![0; layers], vias: Vec::new() }
    }
}

/// A rule that was read and could change a wire, but that neither the routers nor the checker honour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct UnsupportedRule {
    pub layer_name: String,
    /// Its keyword, or the name of its property.
    pub rule: String,
    /// The routing layer or, for a cut layer, the one below it.
    pub layer: u8,
}

/// Whether a name can stand in a guide file, which has no way to quote one.
pub(crate) fn is_one_word(name: &str) -> bool {
    !name.is_empty() && !name.bytes().any(|byte| byte <= b' ')
}

/// A copy of a name, made without the risk of aborting.
pub(crate) fn owned_name(name: &str) -> Result<CompactString> {
    CompactString::try_new(name).map_err(|_| Error::OUT_OF_MEMORY)
}
