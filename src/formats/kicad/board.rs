//! Reads a `.kicad_pcb` file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing;
use super::graphics::{Frame, Graphic};
use super::syntax::{Node, Tree};
use super::text::Variables;
use super::{OLDEST_VERSION, VERSION_5, VERSION_9, pad};
use crate::Source;
use crate::error::Result;
use crate::geometry::{Capsule, MM, Shape};
use crate::job::Job;
use crate::memory::{self, TryPush};
use crate::pcb::board::{
    Board, File, LayerSet, NO_NET, Net, NetClass, Pad, PadConnection, Pour, Relief, Segment, Track, Via,
};
use crate::pcb::build::{USUAL_THICKNESS, owned};

/// The bit of an item's `status` by which KiCad 5 locks it.
const LOCKED_STATUS: u32 = 0x40000;
/// KiCad's least track width, and its least space around a hole, for a file or a project that does not say.
const DEFAULT_TRACK_WIDTH: f64 = 0.2 * MM;
const DEFAULT_HOLE_SPACING: f64 = 0.25 * MM;
/// KiCad's gap and spoke width for the thermal reliefs of a zone that does not say.
const DEFAULT_THERMAL_SIZE: f64 = 0.508 * MM;

struct Reader<'a> {
    root: Node<'a>,
    board: Board,
    file: File,
    /// The board's net for each of the file's numbers.
    nets: FxHashMap<i64, usize>,
    /// The members of locked groups.
    locked: FxHashSet<String>,
}

/// Reads a board, and tells whether it holds its own net classes, as boards did before KiCad 6.
pub(super) fn read(source: &Source, job: &Job) -> Result<(Board, bool)> {
    let not_a_board = || source.error(1, "this is not a KiCad board, which begins with (kicad_pcb");
    if !source.text().contains("kicad_pcb") {
        return Err(not_a_board());
    }
    let tree = Tree::parse(source, job)?;
    let root = tree.top().next().filter(|root| root.keyword() == "kicad_pcb").ok_or_else(not_a_board)?;
    if let Some(extra) = tree.top().nth(1) {
        return Err(
            extra.error("this stands after the end of the board; is there a \")\" too many before it?")
        );
    }
    let version = version(root)?;
    let insertion = root.lists().last().map_or(root.span().end - 1, |last| last.span().end);
    let text = owned(source.text())?;
    let file = File { text, version, tracks: Vec::new(), vias: Vec::new(), insertion, net_codes: vec![0] };
    let mut reader = Reader {
        root,
        board: layers(root, version)?,
        file,
        nets: FxHashMap::default(),
        locked: FxHashSet::default(),
    };
    // Shapes and names are made of small blocks, which cannot fail gracefully.
    memory::check_headroom(2 * source.text().len(), "reading the board")?;
    reader.read_setup(root)?;
    reader.read_nets(root)?;
    let groups = root
        .lists()
        .filter(|item| matches!(item.keyword(), "group" | "generated") && item.has_flag("locked"));
    reader
        .locked
        .extend(groups.filter_map(|group| group.find("members")).flat_map(Node::words).map(String::from));
    for item in root.lists() {
        job.advance(item.span().start as f64 / source.text().len() as f64)?;
        match item.keyword() {
            "segment" | "arc" => reader.read_track(item),
            "via" => reader.read_via(item),
            "zone" => reader.read_pour(item).and_then(|()| reader.read_graphic(item, None)),
            "footprint" | "module" => reader.read_footprint(item),
            _ => reader.read_graphic(item, None),
        }?;
    }
    let Reader { board, file, .. } = reader;
    Ok((
        Board { file: Some(Arc::new(file)), ..board },
        version <= VERSION_5 || root.find("net_class").is_some(),
    ))
}

fn version(root: Node) -> Result<u32> {
    let list = root.require("version")?;
    match list.number(0)? as u32 {
        version @ ..OLDEST_VERSION => Err(list.error(format_args!(
            "version {version} is older than KiCad 5; open the board in KiCad and save it"
        ))),
        version @ ..=VERSION_9 => Ok(version),
        version => Err(list.error(format_args!(
            "version {version} is newer than KiCad 9; this Gridlane reads up to {VERSION_9}"
        ))),
    }
}

/// A board with the file's copper layers. KiCad 5 lets them have any name, and KiCad 9 numbers the back second.
fn layers(root: Node, version: u32) -> Result<Board> {
    let (list, mut copper) = (root.require("layers")?, Vec::new());
    for layer in list.lists() {
        let (name, kind) = (layer.word(0)?, layer.word(1)?);
        let number: u32 =
            layer.keyword().parse().map_err(|_| layer.error("a layer begins with its number"))?;
        if name.ends_with(".Cu") || (version <= VERSION_5 && number < 32) {
            let alias = layer.words().nth(2).filter(|alias| alias != "hide").map(String::from);
            copper.try_push((
                if name == "B.Cu" { u32::MAX } else { number },
                name,
                kind == "power",
                alias,
            ))?;
        }
    }
    copper.sort_by_key(|layer| layer.0);
    let mut board = Board::new(&memory::collected(copper.iter().map(|layer| &*layer.1))?)
        .map_err(|error| list.blame(error))?;
    for (layer, (_, _, is_plane, alias)) in board.layers.iter_mut().zip(copper) {
        (layer.is_plane, layer.alias) = (is_plane, alias);
    }
    Ok(board)
}

impl Reader<'_> {
    fn read_setup(&mut self, root: Node) -> Result<()> {
        let thickness = root.find("general").map_or(Ok(None), |general| general.size("thickness"))?;
        self.board.space_layers_evenly(thickness.unwrap_or(USUAL_THICKNESS));
        let (limits, is_old) = (&mut self.board.limits, self.file.version <= VERSION_5);
        (limits.track_width, limits.hole_to_hole) = (DEFAULT_TRACK_WIDTH, DEFAULT_HOLE_SPACING);
        limits.hole_clearance = if is_old { 0.0 } else { DEFAULT_HOLE_SPACING };
        limits.later_hole_clearance = is_old.then_some(DEFAULT_HOLE_SPACING);
        let Some(setup) = root.find("setup") else { return Ok(()) };
        for (keyword, limit) in [
            ("trace_min", &mut limits.track_width),
            ("clearance_min", &mut limits.clearance),
            ("via_min_size", &mut limits.via_diameter),
            ("via_min_drill", &mut limits.via_drill),
            ("hole_to_hole_min", &mut limits.hole_to_hole),
        ] {
            *limit = setup.size(keyword)?.unwrap_or(*limit);
        }
        setup.find("stackup").map_or(Ok(()), |stackup| self.read_stackup(stackup))
    }

    /// Several dielectrics between two copper layers become one, of their mean permittivity.
    fn read_stackup(&mut self, stackup: Node) -> Result<()> {
        let (mut above, mut thickness, mut moment) = (None::<usize>, 0.0, 0.0);
        for entry in stackup.all("layer") {
            if let Some(layer) = self.copper_layer(&entry.word(0)?) {
                if let Some(above) = above.filter(|_| thickness > 0.0) {
                    let above = &mut self.board.layers[above];
                    (above.dielectric, above.permittivity) = (thickness, moment / thickness);
                }
                let own = &mut self.board.layers[layer].thickness;
                *own = entry.size("thickness")?.unwrap_or(*own);
                (above, thickness, moment) = (Some(layer), 0.0, 0.0);
                continue;
            }
            let (mut permittivities, mut permittivity) =
                (entry.all("epsilon_r"), self.board.layers[above.unwrap_or(0)].permittivity);
            for sublayer in entry.all("thickness") {
                permittivity =
                    permittivities.next().map_or(Ok(permittivity), |list| list.number(0))?.clamp(1.0, 1e3);
                let size = sublayer.length(0)?.max(0.0);
                (thickness, moment) = (thickness + size, moment + size * permittivity);
            }
        }
        Ok(())
    }

    fn read_nets(&mut self, root: Node) -> Result<()> {
        self.nets.insert(0, NO_NET);
        for net in root.all("net") {
            let code = net.number(0)? as i64;
            if code != 0 {
                if self.nets.insert(code, self.board.nets.len()).is_some() {
                    return Err(net.error(format_args!("net {code} is declared twice")));
                }
                self.board.nets.try_push(Net { name: owned(&net.word(1)?)?, class: 0 })?;
                self.file.net_codes.try_push(code)?;
            }
        }
        let mut classes = FxHashMap::default();
        for entry in root.all("net_class") {
            let mut class = NetClass { name: owned(&entry.word(0)?)?, ..NetClass::default() };
            for (keyword, size) in [
                ("clearance", &mut class.clearance),
                ("trace_width", &mut class.width),
                ("via_dia", &mut class.via_diameter),
                ("via_drill", &mut class.via_drill),
                ("diff_pair_width", &mut class.pair_width),
                ("diff_pair_gap", &mut class.pair_gap),
            ] {
                *size = entry.size(keyword)?.unwrap_or(*size);
            }
            let number = self.board.put_class(class)?;
            classes.extend(entry.all("add_net").flat_map(Node::words).map(|name| (name, number)));
        }
        for net in &mut self.board.nets {
            net.class = classes.get(net.name.as_str()).copied().unwrap_or(0);
        }
        Ok(())
    }

    fn net_of(&self, item: Node) -> Result<usize> {
        let Some(list) = item.find("net") else { return Ok(NO_NET) };
        let code = list.number(0)? as i64;
        self.nets.get(&code).copied().ok_or_else(|| list.error(format_args!("net {code} is not declared")))
    }

    fn copper_layer(&self, name: &str) -> Option<usize> {
        self.board.layers.iter().position(|layer| layer.name == name)
    }

    fn required_layer(&self, list: Node, position: usize) -> Result<usize> {
        self.board.layer_named(&list.word(position)?).map_err(|error| list.blame(error))
    }

    /// The copper layers among an item's `layer` or `layers`.
    fn layers_of(&self, item: Node) -> LayerSet {
        let last = self.board.layers.len() - 1;
        let bits = |name: &str| match name {
            "*.Cu" => LayerSet::ALL,
            "F&B.Cu" => LayerSet::of([0, last]),
            "*In.Cu" => LayerSet::of(1..last),
            _ => LayerSet::of(self.copper_layer(name)),
        };
        LayerSet(
            item.all("layer")
                .chain(item.all("layers"))
                .flat_map(Node::words)
                .fold(0, |all, name| all | bits(&name).0),
        )
    }

    fn is_locked(&self, item: Node) -> bool {
        let mut statuses =
            item.all("status").flat_map(Node::words).filter_map(|bits| u32::from_str_radix(&bits, 16).ok());
        let mut ids = item.all("uuid").chain(item.all("tstamp")).flat_map(Node::words);
        item.has_flag("locked")
            || statuses.any(|bits| bits & LOCKED_STATUS != 0)
            || ids.any(|id| self.locked.contains(&*id))
    }

    fn read_track(&mut self, item: Node) -> Result<()> {
        let middle = if item.keyword() == "arc" { Some(item.require("mid")?.point()?) } else { None };
        let width = item.require("width")?.length(0)?.max(1.0);
        let segment =
            Segment { a: item.require("start")?.point()?, b: item.require("end")?.point()?, middle, width };
        let track = Track::new(segment, self.required_layer(item.require("layer")?, 0)?, self.net_of(item)?);
        self.board.tracks.try_push(Track {
            locked: self.is_locked(item),
            origin: Some(self.file.tracks.len()),
            in_file: Some(self.file.tracks.len()),
            ..track
        })?;
        self.file.insertion = item.span().end;
        self.file.tracks.try_push(item.span())
    }

    fn read_via(&mut self, item: Node) -> Result<()> {
        let (layers, net) = (item.require("layers")?, self.net_of(item)?);
        let (one, other) = (self.required_layer(layers, 0)?, self.required_layer(layers, 1)?);
        let is_through = !["blind", "buried", "micro"].iter().any(|kind| item.has_flag(kind));
        let mut diameter = item.require("size")?.length(0)?.max(1.0);
        for layer in item.find("padstack").into_iter().flat_map(|stack| stack.all("layer")) {
            diameter = diameter.max(layer.size("size")?.unwrap_or(0.0));
        }
        self.board.vias.try_push(Via {
            centre: item.require("at")?.point()?,
            diameter,
            drill: item.size("drill")?.unwrap_or(self.board.class_of(net).via_drill),
            span: if is_through {
                [0, self.board.layers.len() - 1]
            } else {
                [one.min(other), one.max(other)]
            },
            net,
            locked: self.is_locked(item),
            origin: Some(self.file.vias.len()),
            in_file: Some(self.file.vias.len()),
        })?;
        self.file.insertion = item.span().end;
        self.file.vias.try_push(item.span())
    }

    /// Reads a zone as one pour on each of its layers. A keep-out that bars pours becomes a pour of no net and of the
    /// highest priority. Holes in the outline are not read.
    fn read_pour(&mut self, zone: Node) -> Result<()> {
        let (layers, net) = (self.layers_of(zone), self.net_of(zone)?);
        let (keepout, connection) = (zone.find("keepout"), zone.find("connect_pads").unwrap_or(zone));
        let bars_pours =
            |rules: Node| rules.find("copperpour").is_some_and(|rule| rule.has_flag("not_allowed"));
        let Some(polygon) = zone.find("polygon").filter(|_| keepout.is_none_or(bars_pours)) else {
            return Ok(());
        };
        let priority = zone.find("priority").map_or(Ok(0.0), |priority| priority.number(0))?;
        let fill = zone.find("fill").unwrap_or(zone);
        let flags = [
            ("no", PadConnection::None),
            ("yes", PadConnection::Solid),
            ("thru_hole_only", PadConnection::ThermalIfDrilled),
        ];
        let flagged = flags.into_iter().find(|(flag, _)| connection.has_flag(flag));
        for layer in (0..self.board.layers.len()).filter(|&layer| layers.contains(layer)) {
            self.board.pours.try_push(Pour {
                outline: Shape { points: drawing::polygon(polygon)?, radius: 0.0 },
                layer,
                net: if keepout.is_some() { NO_NET } else { net },
                clearance: connection.size("clearance")?.unwrap_or(0.0),
                min_width: zone.size("min_thickness")?.unwrap_or(0.0),
                priority: if keepout.is_some() { f64::INFINITY } else { priority },
                connection: flagged.map_or(PadConnection::Thermal, |flagged| flagged.1),
                thermal_gap: fill.size("thermal_gap")?.unwrap_or(DEFAULT_THERMAL_SIZE),
                spoke_width: fill.size("thermal_bridge_width")?.unwrap_or(DEFAULT_THERMAL_SIZE),
            })?;
        }
        Ok(())
    }

    fn read_footprint(&mut self, footprint: Node) -> Result<()> {
        let (at, degrees) = footprint.placement()?;
        let is_reference =
            |text: &Node| text.words().next().is_some_and(|kind| kind.eq_ignore_ascii_case("reference"));
        let reference = footprint.all("property").chain(footprint.all("fp_text")).find(is_reference);
        let part = reference.map_or(Ok("".into()), |text| text.word(1))?;
        let clearance = footprint.size("clearance")?.unwrap_or(0.0);
        let relief = pad::relief(footprint, Relief::default())?;
        for item in footprint.lists() {
            match item.keyword() {
                "pad" => self.read_pad(item, Frame(at, degrees), &part, clearance, relief),
                _ => self.read_graphic(item, Some((footprint, Frame(at, degrees)))),
            }?;
        }
        Ok(())
    }

    fn read_graphic(&mut self, item: Node, footprint: Option<(Node, Frame)>) -> Result<()> {
        let (footprint, frame) = footprint.unzip();
        let variables = Variables { board: self.root, footprint };
        let graphic =
            Graphic { item, layers: self.layers_of(item), frame: frame.unwrap_or_default(), variables };
        graphic.add_to(&mut self.board, self.file.version)
    }

    fn read_pad(
        &mut self,
        item: Node,
        footprint: Frame,
        part: &str,
        clearance: f64,
        relief: Relief,
    ) -> Result<()> {
        // A pad's position is relative to its footprint, but its rotation is not.
        let (at, degrees) = item.placement()?;
        let (frame, layers, hole) =
            (Frame(footprint.place(at), degrees), self.layers_of(item), pad::hole(item)?);
        let mut shapes = if layers == LayerSet::default() { Vec::new() } else { pad::shapes(item)? };
        if let Some(hole) = hole.filter(|_| item.has_flag("np_thru_hole")) {
            shapes.retain(|shape| {
                shape.points.len() > 2 || shape.bounds().size().length() > hole.bounds().size().length() + 2.0
            });
        }
        if shapes.is_empty() && hole.is_none() {
            return Ok(());
        }
        self.board.pads.try_push(
            Pad {
                part: owned(part)?,
                number: owned(&item.word(0)?)?,
                net: self.net_of(item)?,
                layers,
                centre: frame.0,
                shapes: shapes.into_iter().map(|shape| shape.mapped(|point| frame.place(point))).collect(),
                hole: hole.map(|hole| Capsule { a: frame.place(hole.a), b: frame.place(hole.b), ..hole }),
                clearance: item.size("clearance")?.filter(|&own| own > 0.0).unwrap_or(clearance),
                die_length: item.size("die_length")?.unwrap_or(0.0),
                relief: Relief { degrees: degrees + pad::spoke_angle(item)?, ..pad::relief(item, relief)? },
            }
            .anchored(),
        )
    }
}
