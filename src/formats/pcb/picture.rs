//! A picture of a routed board: a panel for each layer that the nets use, and a list of their lengths.

use std::fmt::{self, Display};
use std::io::{self, Write};

use crate::formats::svg::{self, Escaped};
use crate::geometry::{Bounds, Capsule, MM, Point, Shape};
use crate::pcb::board::{AreaKind, Segment};
use crate::pcb::{Routing, Status};

/// Sizes in pixels.
const PANEL_SIDE: f64 = 720.0;
const GUTTER: f64 = 16.0;
const LINE: f64 = 17.0;
const ENTRY_WIDTH: f64 = 290.0;
/// The nanometres of board that are shown around the nets.
const BORDER: f64 = 1.2 * MM;
const OTHER_COPPER: &str = "#d5d8dc";

/// Hues a golden angle apart, so that neighbours in the list differ. Copper that has not changed is paler.
fn colour(signal: usize, is_new: bool) -> String {
    format!("hsl({},{})", (signal * 137 + 210) % 360, if is_new { "85%,38%" } else { "45%,66%" })
}

/// A point in millimetres, which are the units inside a panel.
struct At(Point);

impl Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} {:.3}", self.0.x / MM, self.0.y / MM)
    }
}

impl Routing {
    /// Draws the board around the nets as SVG, layer by layer. New tracks are in strong colours and old ones in
    /// pale ones, and each net is listed with its length.
    pub fn draw(&self, out: &mut dyn Write) -> io::Result<()> {
        let board = &self.board;
        let mut signals = vec![None; board.nets.len()];
        for (number, signal) in self.task.signals.iter().enumerate() {
            signal.legs.iter().for_each(|leg| signals[leg.net] = Some(number));
        }
        let tracks = || board.tracks.iter().filter(|track| signals[track.net].is_some());
        let pads = board.pads.iter().filter(|pad| signals[pad.net].is_some()).map(|pad| pad.centre);
        let shown = Bounds::of(tracks().flat_map(|track| [track.segment.a, track.segment.b]).chain(pads));
        let shown = if shown.size().x >= 0.0 { shown } else { Bounds::of([Point::default()]) }.grown(BORDER);
        let mut layers: Vec<_> =
            (0..board.layers.len()).filter(|&layer| tracks().any(|track| track.layer == layer)).collect();
        layers.extend(layers.is_empty().then_some(0));

        let panel = shown.size() * (PANEL_SIDE / shown.size().x.max(shown.size().y));
        let (cell, columns) = (panel + Point::new(GUTTER, GUTTER + LINE), layers.len().min(2));
        let width = (GUTTER + columns as f64 * cell.x).max(2.0 * (ENTRY_WIDTH + GUTTER));
        let list_top = GUTTER + layers.len().div_ceil(columns) as f64 * cell.y;
        let list_rows = self.nets().len().div_ceil(((width - GUTTER) / ENTRY_WIDTH) as usize).max(1);
        svg::begin(
            out,
            width,
            list_top + (list_rows + 1) as f64 * LINE + GUTTER,
            "Length-matched nets of a board",
        )?;
        for (place, &layer) in layers.iter().enumerate() {
            let (x, y) = (
                GUTTER + (place % columns) as f64 * cell.x,
                GUTTER + (place / columns) as f64 * cell.y + LINE,
            );
            writeln!(
                out,
                r#"<text x="{x:.0}" y="{:.0}" font-weight="bold">{}</text>"#,
                y - 5.0,
                Escaped(&board.layers[layer].name)
            )?;
            let place = format!(r#"x="{x:.0}" y="{y:.0}" width="{:.0}" height="{:.0}""#, panel.x, panel.y);
            writeln!(out, r##"<rect {place} fill="#fbfbf8" stroke="#999"/>"##)?;
            writeln!(
                out,
                r#"<svg {place} viewBox="{} {}" fill="none" stroke-linecap="round" stroke-linejoin="round">"#,
                At(shown.min),
                At(shown.size())
            )?;
            self.draw_layer(out, layer, &shown, &signals)?;
            writeln!(out, "</svg>")?;
        }
        for (signal, net) in self.nets().iter().enumerate() {
            let (x, y) = (
                GUTTER + (signal / list_rows) as f64 * ENTRY_WIDTH,
                list_top + (signal % list_rows + 1) as f64 * LINE,
            );
            writeln!(
                out,
                r#"<rect x="{x}" y="{:.0}" width="18" height="6" rx="3" fill="{}"/>"#,
                y - 7.0,
                colour(signal, net.is_changed())
            )?;
            let (verdict, ink) = match net.status() {
                Status::Ok => (format!("{:.3} mm", net.length()), "black"),
                Status::Open => ("open".into(), "#c00"),
                Status::TooLong => (format!("{:.3} mm, {:.3} long", net.length(), net.miss()), "#c00"),
                Status::TooShort => (format!("{:.3} mm, {:.3} short", net.length(), net.miss()), "#c00"),
            };
            writeln!(
                out,
                r#"<text x="{}" y="{y:.0}" fill="{ink}">{}: {verdict}</text>"#,
                x + 24.0,
                Escaped(net.name())
            )?;
        }
        let y = list_top + (list_rows + 1) as f64 * LINE + 4.0;
        writeln!(
            out,
            r##"<text x="{GUTTER}" y="{y:.0}" fill="#555">Strong colours are new copper, pale ones are unchanged, and grey is other nets.</text>"##
        )?;
        svg::end(out)
    }

    fn draw_layer(
        &self,
        out: &mut dyn Write,
        layer: usize,
        shown: &Bounds,
        signals: &[Option<usize>],
    ) -> io::Result<()> {
        let board = &self.board;
        let paint = |net: usize, is_new: bool| {
            signals[net].map_or(OTHER_COPPER.into(), |signal| colour(signal, is_new))
        };
        let is_shown = |shape: &&Shape| shape.bounds().meets(shown);
        for area in board.areas.iter().filter(|area| area.layers.contains(layer) && is_shown(&&area.shape)) {
            draw_shape(
                out,
                &area.shape,
                if area.kind == AreaKind::Copper { OTHER_COPPER } else { "#f7e3e3" },
            )?;
        }
        for edge in board.outline.iter().filter(|edge| edge.bounds().meets(shown)) {
            draw_capsule(out, &Capsule { radius: 0.03 * MM, ..*edge }, "#444")?;
        }
        for pad in board.pads.iter().filter(|pad| pad.layers.contains(layer)) {
            pad.shapes
                .iter()
                .filter(is_shown)
                .try_for_each(|shape| draw_shape(out, shape, &paint(pad.net, false)))?;
        }
        for track in board
            .tracks
            .iter()
            .filter(|track| track.layer == layer && track.segment.chord().bounds().meets(shown))
        {
            draw_track(out, &track.segment, &paint(track.net, track.is_new()))?;
        }
        for via in
            board.vias.iter().filter(|via| via.layers().contains(layer) && via.copper().bounds().meets(shown))
        {
            draw_capsule(out, &via.copper(), &paint(via.net, via.is_new()))?;
            draw_capsule(out, &via.hole(), "white")?;
        }
        board
            .pads
            .iter()
            .filter_map(|pad| pad.hole)
            .filter(|hole| hole.bounds().meets(shown))
            .try_for_each(|hole| draw_capsule(out, &hole, "#888"))
    }
}

fn draw_capsule(out: &mut dyn Write, capsule: &Capsule, colour: &str) -> io::Result<()> {
    draw_track(out, &Segment::straight(capsule.a, capsule.b, 2.0 * capsule.radius), colour)
}

fn draw_track(out: &mut dyn Write, segment: &Segment, colour: &str) -> io::Result<()> {
    let way = segment.arc().map_or("L".into(), |arc| {
        let (radius, is_large) = (arc.start.distance(arc.centre), arc.sweep.abs() > std::f64::consts::PI);
        format!("A{} 0 {} {} ", At(Point::new(radius, radius)), u8::from(is_large), u8::from(arc.sweep > 0.0))
    });
    writeln!(
        out,
        r#"<path d="M{}{way}{}" stroke="{colour}" stroke-width="{:.3}"/>"#,
        At(segment.a),
        At(segment.b),
        segment.width / MM
    )
}

fn draw_shape(out: &mut dyn Write, shape: &Shape, colour: &str) -> io::Result<()> {
    write!(out, r#"<path d="M"#)?;
    shape.points.iter().chain(shape.points.first()).try_for_each(|&point| write!(out, "{} ", At(point)))?;
    writeln!(out, r#"" fill="{colour}" stroke="{colour}" stroke-width="{:.3}"/>"#, 2.0 * shape.radius / MM)
}
