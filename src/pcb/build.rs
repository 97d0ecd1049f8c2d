//! The calls by which a host builds a board from its own database.

use super::board::{Area, AreaKind, Board, Layer, LayerSet, Limits, Net, NetClass, Pad, Segment, Track, Via};
use super::board::{MAX_COORDINATE, MAX_LAYERS, NO_NET, PadConnection, Pour, Relief};
use crate::error::{Error, Result, ensure};
use crate::geometry::{Capsule, MM, Point, Shape};
use crate::memory::{self, TryPush};

/// The stack-up that is assumed until one is given: 1.6 mm of FR-4 in all, with 35 µm of copper on each layer.
pub(crate) const USUAL_THICKNESS: f64 = 1.6 * MM;
const USUAL_COPPER: f64 = 0.035 * MM;
const USUAL_PERMITTIVITY: f64 = 4.5;

/// The copper of a pad, about its centre and before it is rotated.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum PadShape<'a> {
    /// A rectangle with rounded corners. A radius of half its shorter side makes an oval or a circle.
    Rectangle {
        /// Its width and height.
        size: [f64; 2],
        /// The radius of its corners.
        radius: f64,
    },
    /// A polygon of three corners or more.
    Polygon(&'a [[f64; 2]]),
}

impl Board {
    /// An empty board with these copper layers, from the front to the back, and KiCad's default net class.
    pub fn new(layers: &[&str]) -> Result<Self> {
        ensure!((1..=MAX_LAYERS).contains(&layers.len()), "a board has from 1 to {MAX_LAYERS} copper layers");
        let layer = |(index, name): (usize, &&str)| {
            ensure!(!layers[..index].contains(name), "two layers are named {name:?}");
            Ok(Layer {
                name: owned(name)?,
                alias: None,
                is_plane: false,
                thickness: USUAL_COPPER,
                dielectric: 0.0,
                permittivity: USUAL_PERMITTIVITY,
            })
        };
        let mut board = Self {
            layers: layers.iter().enumerate().map(layer).collect::<Result<_>>()?,
            classes: vec![NetClass::default()],
            nets: vec![Net { name: String::new(), class: 0 }],
            limits: Limits::default(),
            pads: Vec::new(),
            tracks: Vec::new(),
            vias: Vec::new(),
            areas: Vec::new(),
            pours: Vec::new(),
            outline: Vec::new(),
            warnings: Vec::new(),
            file: None,
        };
        board.space_layers_evenly(USUAL_THICKNESS);
        Ok(board)
    }

    pub(crate) fn space_layers_evenly(&mut self, thickness: f64) {
        let count = self.layers.len() as f64;
        let dielectric = ((thickness - count * USUAL_COPPER) / (count - 1.0).max(1.0)).max(USUAL_COPPER);
        self.layers.iter_mut().for_each(|layer| layer.dielectric = dielectric);
    }

    /// Sets the thickness of a copper layer, and the thickness and relative permittivity of the dielectric
    /// behind it.
    pub fn set_stackup(
        &mut self,
        layer: &str,
        copper: f64,
        dielectric: f64,
        permittivity: f64,
    ) -> Result<()> {
        let layer = self.layer_named(layer)?;
        let (copper, dielectric) = (size(copper, "the copper")?, positive(dielectric, "the dielectric")?);
        ensure!(
            (1.0..1e3).contains(&permittivity),
            "a permittivity must be from 1 to 1000, not {permittivity}"
        );
        let layer = &mut self.layers[layer];
        (layer.thickness, layer.dielectric, layer.permittivity) = (copper, dielectric, permittivity);
        Ok(())
    }

    /// Sets a least size for the whole board: `clearance`, `track-width`, `via-diameter`, `via-drill`,
    /// `annular-ring`, `hole-clearance`, `hole-to-hole` or `edge-clearance`. Each is 0 until it is set.
    /// Tracks neck down to `track-width`, or while that is 0, to the narrowest track on the board.
    pub fn set_limit(&mut self, name: &str, value: f64) -> Result<()> {
        let limits = &mut self.limits;
        let fields = [
            ("clearance", &mut limits.clearance),
            ("track-width", &mut limits.track_width),
            ("via-diameter", &mut limits.via_diameter),
            ("via-drill", &mut limits.via_drill),
            ("annular-ring", &mut limits.annular_ring),
            ("hole-clearance", &mut limits.hole_clearance),
            ("hole-to-hole", &mut limits.hole_to_hole),
            ("edge-clearance", &mut limits.edge_clearance),
        ];
        *field(fields, name)? = size(value, name)?;
        Ok(())
    }

    /// Sets a size of a net class: `clearance`, `track-width`, `via-diameter`, `via-drill`, `pair-width` or
    /// `pair-gap`. A new class begins as a copy of the class `Default`.
    pub fn set_class(&mut self, class: &str, name: &str, value: f64) -> Result<()> {
        let known = self.classes.iter().position(|known| known.name == class);
        let mut changed = NetClass { name: owned(class)?, ..self.classes[known.unwrap_or(0)] };
        let fields = [
            ("clearance", &mut changed.clearance),
            ("track-width", &mut changed.width),
            ("via-diameter", &mut changed.via_diameter),
            ("via-drill", &mut changed.via_drill),
            ("pair-width", &mut changed.pair_width),
            ("pair-gap", &mut changed.pair_gap),
        ];
        *field(fields, name)? = if name == "clearance" { size(value, name) } else { positive(value, name) }?;
        self.put_class(changed).map(drop)
    }

    /// Adds a class, or replaces the one of its name, and returns its number.
    pub(crate) fn put_class(&mut self, class: NetClass) -> Result<usize> {
        let number =
            self.classes.iter().position(|known| known.name == class.name).unwrap_or(self.classes.len());
        match self.classes.get_mut(number) {
            Some(known) => *known = class,
            None => self.classes.try_push(class)?,
        }
        Ok(number)
    }

    /// Adds a net to a class. The net `""`, which stands for no net, is always there.
    pub fn add_net(&mut self, name: &str, class: &str) -> Result<()> {
        self.require_own_geometry()?;
        ensure!(self.nets.iter().all(|net| net.name != name), "the board already has a net {name:?}");
        let found = self.classes.iter().position(|known| known.name == class);
        let class =
            found.ok_or_else(|| Error::invalid(format_args!("the board has no net class {class:?}")))?;
        self.nets.try_push(Net { name: owned(name)?, class })
    }

    /// Adds a pad, named as in `U1.A3`, on one layer, or on all if `layer` is `None`. `degrees` turns it
    /// counter-clockwise, with y pointing down.
    pub fn add_pad(
        &mut self,
        name: &str,
        net: &str,
        layer: Option<&str>,
        centre: [f64; 2],
        degrees: f64,
        shape: PadShape,
    ) -> Result<()> {
        let (part, number) = name.split_once('.').unwrap_or((name, ""));
        ensure!(degrees.is_finite(), "pad {name:?} is rotated by {degrees}");
        let centre = point(centre)?;
        let shape = match shape {
            PadShape::Polygon(corners) => polygon(corners)?,
            PadShape::Rectangle { size: [width, height], radius } => Shape::rounded_rectangle(
                Point::new(positive(width, "a pad's width")?, positive(height, "a pad's height")?),
                size(radius, "a pad's corner radius")?,
            ),
        };
        self.pads.try_push(
            Pad {
                part: owned(part)?,
                number: owned(number)?,
                net: self.net_named(net)?,
                layers: self.layer_or_all(layer)?,
                centre,
                shapes: vec![shape.mapped(|corner| centre + corner.rotated(degrees))],
                hole: None,
                clearance: 0.0,
                die_length: 0.0,
                relief: Relief { degrees, ..Relief::default() },
            }
            .anchored(),
        )
    }

    /// Sets a size of a pad: `drill`, `clearance`, or `die-length`, the length inside the package.
    pub fn set_pad(&mut self, pad: &str, name: &str, value: f64) -> Result<()> {
        let (part, number) = pad.split_once('.').unwrap_or((pad, ""));
        let found = self.pads.iter_mut().rfind(|pad| pad.part == part && pad.number == number);
        let pad = found.ok_or_else(|| Error::invalid(format_args!("the board has no pad {pad:?}")))?;
        let mut drill = 0.0;
        let fields =
            [("drill", &mut drill), ("clearance", &mut pad.clearance), ("die-length", &mut pad.die_length)];
        *field(fields, name)? = size(value, name)?;
        if name == "drill" {
            pad.hole = (drill > 0.0).then_some(Capsule::disc(pad.centre, drill / 2.0));
        }
        Ok(())
    }

    /// Adds a straight track between two points, or an arc through three. The router leaves a `locked` one as
    /// it is.
    pub fn add_track(
        &mut self,
        net: &str,
        layer: &str,
        points: &[[f64; 2]],
        width: f64,
        locked: bool,
    ) -> Result<()> {
        self.require_own_geometry()?;
        let (a, middle, b) = match *points {
            [a, b] => (a, None, b),
            [a, middle, b] => (a, Some(point(middle)?), b),
            _ => return Err(Error::invalid("a track has two points, or three if it is an arc")),
        };
        let segment =
            Segment { a: point(a)?, b: point(b)?, middle, width: positive(width, "a track's width")? };
        let track = Track::new(segment, self.layer_named(layer)?, self.net_named(net)?);
        self.tracks.try_push(Track { locked, origin: Some(self.tracks.len()), ..track })
    }

    /// Adds a via between two layers. `size` holds the diameters of its copper and of its hole.
    pub fn add_via(
        &mut self,
        net: &str,
        layers: [&str; 2],
        centre: [f64; 2],
        size: [f64; 2],
        locked: bool,
    ) -> Result<()> {
        self.require_own_geometry()?;
        let (one, other) = (self.layer_named(layers[0])?, self.layer_named(layers[1])?);
        self.vias.try_push(Via {
            centre: point(centre)?,
            diameter: positive(size[0], "a via's diameter")?,
            drill: positive(size[1], "a via's drill")?,
            span: [one.min(other), one.max(other)],
            net: self.net_named(net)?,
            locked,
            origin: Some(self.vias.len()),
            in_file: None,
        })
    }

    /// Adds a hole without copper, or a slot if its two ends differ.
    pub fn add_hole(&mut self, ends: [[f64; 2]; 2], diameter: f64) -> Result<()> {
        let radius = positive(diameter, "a hole's diameter")? / 2.0;
        let hole = Capsule { a: point(ends[0])?, b: point(ends[1])?, radius };
        self.pads.try_push(Pad {
            part: String::new(),
            number: String::new(),
            net: NO_NET,
            layers: LayerSet::ALL,
            centre: hole.a.midpoint(hole.b),
            shapes: Vec::new(),
            hole: Some(hole),
            clearance: 0.0,
            die_length: 0.0,
            relief: Relief::default(),
        })
    }

    /// Bars `tracks`, `vias` or both from a polygon on one layer, or on all if `layer` is `None`.
    pub fn add_keepout(
        &mut self,
        layer: Option<&str>,
        corners: &[[f64; 2]],
        tracks: bool,
        vias: bool,
    ) -> Result<()> {
        let kind = AreaKind::KeepOut { tracks, vias };
        self.areas.try_push(Area { shape: polygon(corners)?, layers: self.layer_or_all(layer)?, kind })
    }

    /// Adds a copper pour within a polygon. It keeps `clearance` from other nets, and leaves no copper narrower than
    /// `min_width`. Of two pours that overlap, that of higher `priority` is filled. It joins the tracks and vias of its
    /// net, and its pads too if `joins_pads`, without thermal reliefs.
    pub fn add_pour(
        &mut self,
        net: &str,
        layer: &str,
        corners: &[[f64; 2]],
        [clearance, min_width]: [f64; 2],
        priority: i32,
        joins_pads: bool,
    ) -> Result<()> {
        self.pours.try_push(Pour {
            outline: polygon(corners)?,
            layer: self.layer_named(layer)?,
            net: self.net_named(net)?,
            clearance: size(clearance, "a pour's clearance")?,
            min_width: size(min_width, "a pour's least width")?,
            priority: priority.into(),
            connection: if joins_pads { PadConnection::Solid } else { PadConnection::None },
            thermal_gap: 0.0,
            spoke_width: 0.0,
        })
    }

    /// Adds the polygon of the board's edge, or of a cut-out.
    pub fn add_outline(&mut self, corners: &[[f64; 2]]) -> Result<()> {
        let shape = polygon(corners)?;
        self.outline.try_reserve(corners.len())?;
        self.outline.extend(shape.edges());
        Ok(())
    }

    fn layer_or_all(&self, layer: Option<&str>) -> Result<LayerSet> {
        layer.map_or(Ok(LayerSet::ALL), |name| self.layer_named(name).map(LayerSet::only))
    }

    /// A KiCad board is written back from its own text, which would lack what was added.
    fn require_own_geometry(&self) -> Result<()> {
        ensure!(
            self.file.is_none(),
            "nets, tracks and vias cannot be added to a board that was read from a file"
        );
        Ok(())
    }
}

fn field<'a, const N: usize>(fields: [(&str, &'a mut f64); N], name: &str) -> Result<&'a mut f64> {
    let known = fields.each_ref().map(|field| field.0);
    let found = fields.into_iter().find(|field| field.0 == name).map(|field| field.1);
    found.ok_or_else(|| {
        Error::invalid(format_args!("unknown size {name:?}; the known ones are {}", known.join(", ")))
    })
}

pub(crate) fn owned(text: &str) -> Result<String> {
    let mut copy = String::new();
    copy.try_reserve_exact(text.len())?;
    memory::spend(text.len())?;
    copy.push_str(text);
    Ok(copy)
}

/// Millimetres as whole nanometres.
pub(crate) fn nanometres(value: f64, what: &str) -> Result<f64> {
    let rounded = (value * MM).round();
    ensure!(rounded.abs() <= MAX_COORDINATE, "{what} must be a number within 2147 mm, not {value}");
    Ok(rounded)
}

pub(crate) fn size(value: f64, what: &str) -> Result<f64> {
    ensure!(value >= 0.0, "{what} must be 0 or more, not {value}");
    nanometres(value, what)
}

pub(crate) fn positive(value: f64, what: &str) -> Result<f64> {
    ensure!(value >= 0.001, "{what} must be at least 0.001 mm, not {value}");
    nanometres(value, what)
}

fn point([x, y]: [f64; 2]) -> Result<Point> {
    Ok(Point::new(nanometres(x, "a coordinate")?, nanometres(y, "a coordinate")?))
}

fn polygon(corners: &[[f64; 2]]) -> Result<Shape> {
    ensure!(corners.len() >= 3, "a polygon needs three corners or more");
    let mut points = memory::with_capacity(corners.len())?;
    for &corner in corners {
        points.push(point(corner)?);
    }
    Ok(Shape { points, radius: 0.0 })
}
