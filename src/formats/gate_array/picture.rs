//! A routed gate array as SVG.

use std::io::{self, Write};

use super::tracks::Tracks;
use crate::formats::output::refusal;
use crate::formats::svg::{self, Escaped};
use crate::global::Routing;
use crate::grid::{Axis, GateArray, Grid, Link, MasterStyle, Net, Point, Segment};

const MARGIN: f64 = 24.0;
const HEAD: f64 = 84.0;
const TILE: f64 = 52.0;
/// The height of a row of polycells, which lies between two rows of tiles.
const ROW: f64 = 34.0;
const PAD: f64 = 26.0;
const NARROWEST: f64 = 640.0;
const WIRES: [&str; 8] =
    ["#1f6fb2", "#2a9d5c", "#8e44ad", "#0e9aa7", "#b8860b", "#c2478f", "#5a6b7b", "#7a5230"];
const FEED_THROUGH: &str = "#f07c00";
const OVERFLOW: &str = "#f5222d";

struct Picture<'a> {
    array: &'a GateArray,
    grid: &'a Grid,
    tracks: Tracks,
}

impl GateArray {
    /// Draws the master as SVG, with the wires of a routing of its grid and the feed-throughs that they take.
    pub fn draw(&self, routing: &Routing, out: &mut dyn Write) -> io::Result<()> {
        let grid = routing.grid();
        self.check_owns(grid).map_err(|error| refusal(error.to_string()))?;
        let picture =
            Picture { array: self, grid, tracks: Tracks::new(grid).map_err(|_| io::ErrorKind::OutOfMemory)? };
        let title =
            if self.style == MasterStyle::Island { "Island gate array" } else { "Polycell gate array" };
        let [right, bottom] = picture.pixel([grid.width() as i32, 0], [0.0; 2]);
        svg::begin(out, (right + MARGIN).max(NARROWEST), bottom + MARGIN, title)?;
        let statistics = routing.statistics();
        let [nets, length, overflow, unrouted] = ["nets", "length", "overflow", "unrouted_nets"]
            .map(|name| statistics.get(name).unwrap_or_default());
        let (taken, offered) = picture
            .sites()
            .map(|site| picture.feed_throughs(site))
            .fold((0, 0), |sum, site| (sum.0 + site.0, sum.1 + site.1));
        writeln!(
            out,
            r##"<text x="{MARGIN}" y="30" font-size="18" font-weight="bold" fill="#1f2933">{title}</text>"##
        )?;
        writeln!(
            out,
            r##"<g fill="#616e7c"><text x="{MARGIN}" y="50" font-size="13">nets {nets} · length {length} · feed-throughs {taken} of {offered} · overflow {overflow} · unrouted nets {unrouted}</text><text x="{MARGIN}" y="68" font-size="11">Dots are terminals, <tspan fill="{FEED_THROUGH}">orange bars</tspan> are feed-throughs in use, and <tspan fill="{OVERFLOW}">red edges</tspan> overflow.</text></g>"##
        )?;
        picture.draw_master(out)?;
        picture.draw_overflow(out)?;
        for (index, (net, route)) in grid.nets().iter().zip(grid.routes()).enumerate() {
            picture.draw_net(out, index, net, route.unwrap_or_default())?;
        }
        svg::end(out)
    }
}

impl Picture<'_> {
    /// The pixel of a place in a tile. Rows rise.
    fn pixel(&self, [x, y]: [i32; 2], [across, up]: [f64; 2]) -> [f64; 2] {
        let gap = if self.array.style == MasterStyle::Polycell { ROW } else { 0.0 };
        let rows_above = (self.array.rows + 1 - y).clamp(0, self.array.rows);
        let below_top = self.grid.height() as f64 - f64::from(y) - up;
        [MARGIN + (f64::from(x) + across) * TILE, HEAD + below_top * TILE + f64::from(rows_above) * gap]
    }

    /// The pixel at which a net's wires meet in a tile.
    fn joint(&self, net: usize, point: Point) -> [f64; 2] {
        self.pixel([point.x.into(), point.y.into()], self.tracks.place(net, point))
    }

    /// The tile below each site's middle.
    fn sites(&self) -> impl Iterator<Item = [i32; 2]> + '_ {
        (0..self.array.rows)
            .flat_map(move |row| (0..self.array.columns).map(move |column| self.array.crossing(column, row)))
    }

    /// The height of the middle of the site that lies above tile row `y`.
    fn site_middle(&self, y: i32) -> f64 {
        self.pixel([0, y], [0.0, 1.0])[1].midpoint(self.pixel([0, y + 1], [0.0; 2])[1])
    }

    fn is_site(&self, point: Point) -> bool {
        let [x, y] = [point.x, point.y].map(i32::from);
        let ([left, bottom], [next_x, next_y]) = (self.array.crossing(0, 0), self.array.crossing(1, 1));
        let is_among = |offset: i32, pitch: i32, count: i32| {
            offset % pitch == 0 && (0..count).contains(&(offset / pitch))
        };
        is_among(x - left, next_x - left, self.array.columns)
            && is_among(y - bottom, next_y - bottom, self.array.rows)
    }

    /// How many of a site's are taken, and how many it has.
    fn feed_throughs(&self, [x, y]: [i32; 2]) -> (u64, u64) {
        let link = Link { from: Point::new(x as u16, y as u16, 1), axis: Axis::Y };
        (self.grid.usage(link).unwrap_or(0), self.grid.capacity(link).unwrap_or(0).into())
    }

    fn draw_master(&self, out: &mut dyn Write) -> io::Result<()> {
        let (array, right, top) = (self.array, self.grid.width() as i32 - 1, self.grid.height() as i32 - 1);
        let ([x0, y0], [x1, y1]) = (self.pixel([1, top], [0.0; 2]), self.pixel([right, 1], [0.0; 2]));
        writeln!(
            out,
            r##"<rect x="{x0}" y="{y0}" width="{}" height="{}" fill="#f8f9fb" stroke="#cbd2d9"/>"##,
            x1 - x0,
            y1 - y0
        )?;
        writeln!(out, r##"<g fill="#e1e5ea" stroke="#9aa5b1">"##)?;
        let beside = (0..array.cell_rows()).flat_map(|row| [0, right].map(|x| [x, array.y_of(row)]));
        for pad in
            beside.chain((0..array.columns).flat_map(|column| [0, top].map(|y| [array.x_of(column), y])))
        {
            let [x, y] = self.pixel(pad, [0.5; 2]);
            let [width, height] =
                if pad[1] == 0 || pad[1] == top { [TILE - 8.0, PAD] } else { [PAD, TILE - 8.0] };
            writeln!(
                out,
                r#"<rect x="{}" y="{}" width="{width}" height="{height}" rx="4"/>"#,
                x - width / 2.0,
                y - height / 2.0
            )?;
        }
        for site in self.sites() {
            let (x, middle) = (self.pixel(site, [0.0; 2])[0], self.site_middle(site[1]));
            let (is_island, (taken, offered)) =
                (array.style == MasterStyle::Island, self.feed_throughs(site));
            let half = if is_island { TILE } else { ROW / 2.0 };
            write!(out, r#"<rect x="{x}" y="{}" width="{TILE}" height="{}"/>"#, middle - half, 2.0 * half)?;
            if is_island {
                write!(out, r#"<path d="M{x} {middle}h{TILE}" stroke-dasharray="3 3"/>"#)?;
            }
            if offered > 0 {
                write!(
                    out,
                    r##"<text x="{}" y="{}" font-size="8" fill="#616e7c" stroke="none">{taken}/{offered}</text>"##,
                    x + 2.0,
                    middle - half + 8.0
                )?;
            }
            writeln!(out)?;
        }
        writeln!(out, "</g>")
    }

    fn draw_overflow(&self, out: &mut dyn Write) -> io::Result<()> {
        let links =
            Axis::PLANAR.into_iter().flat_map(|axis| Vec::from_iter(self.grid.graph().whole(axis).links()));
        for link in links.filter(|&link| self.grid.usage(link) > self.grid.capacity(link).map(u64::from)) {
            let tile = [link.from.x, link.from.y].map(i32::from);
            let [x, y] = self.pixel(tile, [1.0; 2]);
            let (y, way) = if link.axis == Axis::X { (y, "v") } else { (self.site_middle(tile[1]), "h-") };
            writeln!(
                out,
                r#"<path d="M{x} {y}{way}{TILE}" stroke="{OVERFLOW}" stroke-width="8" opacity=".6"/>"#
            )?;
        }
        Ok(())
    }

    fn draw_net(&self, out: &mut dyn Write, index: usize, net: &Net, route: &[Segment]) -> io::Result<()> {
        let colour = WIRES[index % WIRES.len()];
        write!(
            out,
            r#"<g stroke="{colour}" fill="{colour}" stroke-width="1.5"><title>{}</title>"#,
            Escaped(net.name())
        )?;
        let line = |out: &mut dyn Write, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2]| {
            write!(out, r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke-linecap="square"/>"#)
        };
        let dot = |out: &mut dyn Write, [x, y]: [f64; 2]| {
            write!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.2"/>"#)
        };
        for wire in route.iter().filter(|wire| wire.axis() != Axis::Via) {
            let from = self.joint(index, wire.from());
            line(out, from, self.joint(index, wire.to()))?;
            for link in wire.links().filter(|link| link.axis == Axis::Y && self.is_site(link.from)) {
                let top = self.site_middle(link.from.y.into()) - 8.0;
                write!(
                    out,
                    r#"<path d="M{:.1} {top}v16" stroke="{FEED_THROUGH}" stroke-width="4"/>"#,
                    from[0]
                )?;
            }
        }
        net.pins().iter().try_for_each(|&pin| dot(out, self.joint(index, pin)))?;
        let couples = &net.rules().equivalent_pins;
        for couple in couples {
            let Some(&lower) = couple.points.iter().min() else { continue };
            let middle = [self.joint(index, lower)[0], self.site_middle(lower.y.into())];
            dot(out, middle)?;
            // A pin that nothing reaches is left out, with its half of the underpath.
            for &pin in &couple.points {
                let is_shared = couples.iter().filter(|other| other.points.contains(&pin)).count() > 1;
                if is_shared || route.iter().any(|wire| wire.points().any(|point| point == pin)) {
                    line(out, middle, self.joint(index, pin))?;
                }
            }
        }
        writeln!(out, "</g>")
    }
}
