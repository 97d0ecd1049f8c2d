//! A placement as SVG: the cells, and below them the congestion map of their routes.

use std::io::{self, Write};

use crate::formats::congestion::{CongestionMap, FAINT_INK, INK, MARGIN, PICTURE_WIDTH};
use crate::formats::svg::{self, Escaped};
use crate::place::{Cell, Placement};

const HEAD: f64 = 70.0;
const TALLEST: f64 = 640.0;
const LEGEND_HEIGHT: f64 = 36.0;
/// More cells than this are drawn without their names, to keep the file small.
const MAX_NAMED: usize = 5000;
const MAX_LISTED: usize = 8;

/// Each kind's colour and label.
const CELL: (&str, &str) = ("#f3d9a4", "cell");
const FIXED: (&str, &str) = ("#c9823b", "fixed cell");
const BLOCKED: (&str, &str) = ("#c4c7cc", "blocked");
const EMPTY: (&str, &str) = ("#ffffff", "empty");

impl Placement {
    /// Draws the cells as SVG, with the congestion map of their routes.
    pub fn draw(&self, out: &mut dyn Write) -> io::Result<()> {
        let grid = self.circuit().grid();
        let [across, up] = [grid.width(), grid.height()].map(|sites| sites as f64);
        let scale = ((PICTURE_WIDTH - 2.0 * MARGIN) / across).min(TALLEST / up);
        let legend_top = HEAD + up * scale + 12.0;
        let map_top = (legend_top + LEGEND_HEIGHT).round();
        svg::begin(
            out,
            PICTURE_WIDTH,
            map_top + CongestionMap::height([grid.width(), grid.height()]),
            "Placement",
        )?;
        self.draw_heading(out)?;
        self.draw_sites(out, scale)?;
        for ((colour, label), place) in [CELL, FIXED, BLOCKED, EMPTY].into_iter().zip(0..) {
            let x = MARGIN + 100.0 * f64::from(place);
            writeln!(
                out,
                r#"<rect x="{x}" y="{legend_top:.1}" width="14" height="14" fill="{colour}" stroke="{FAINT_INK}" stroke-width=".5"/><text x="{}" y="{:.1}" font-size="11" fill="{INK}">{label}</text>"#,
                x + 20.0,
                legend_top + 11.0
            )?;
        }
        writeln!(out, r#"<g transform="translate(0 {map_top})">"#)?;
        self.routing().draw(out)?;
        writeln!(out, "</g>")?;
        svg::end(out)
    }

    fn draw_heading(&self, out: &mut dyn Write) -> io::Result<()> {
        let statistics = self.statistics();
        let [cells, used, width, height, unplaced] =
            ["placed_cells", "used_sites", "width", "height", "unplaced_cells"]
                .map(|name| statistics.get(name).unwrap_or_default());
        let mut caption =
            format!("{cells} cells on {:.0} % of {width} × {height} sites", 100.0 * used / (width * height));
        if unplaced > 0.0 {
            let names = Vec::from_iter(
                self.unplaced().take(MAX_LISTED).map(|cell| self.circuit().cells()[cell].name()),
            );
            let more = if unplaced > MAX_LISTED as f64 { ", …" } else { "" };
            caption += &format!(" · {unplaced} unplaced: {}{more}", names.join(", "));
        }
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="30" font-size="18" font-weight="bold" fill="{INK}">Placement</text>"#
        )?;
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="50" font-size="13" fill="{FAINT_INK}">{}</text>"#,
            Escaped(&caption)
        )
    }

    /// In units of sites, `scale` pixels each. Rows rise.
    fn draw_sites(&self, out: &mut dyn Write, scale: f64) -> io::Result<()> {
        let (circuit, grid) = (self.circuit(), self.circuit().grid());
        let rectangle = |out: &mut dyn Write, [x, y]: [u16; 2], [width, height]: [u16; 2]| {
            let top = grid.height() - usize::from(y + height);
            write!(out, r#"<rect x="{x}" y="{top}" width="{width}" height="{height}""#)
        };
        let line = (0.6 / scale).min(0.1);
        writeln!(
            out,
            r#"<g transform="translate({MARGIN} {HEAD}) scale({scale})" stroke-width="{line:.4}">"#
        )?;
        for &[corner, size] in &circuit.blocked {
            rectangle(out, corner, size)?;
            writeln!(out, r#" fill="{}"/>"#, BLOCKED.0)?;
        }
        let placed =
            || circuit.cells().iter().zip(self.cells()).filter_map(|(cell, corner)| Some((cell, (*corner)?)));
        for (is_fixed, (colour, _)) in [(false, CELL), (true, FIXED)] {
            writeln!(out, r##"<g fill="{colour}" stroke="#7a5a22">"##)?;
            for (cell, corner) in placed().filter(|(cell, _)| cell.fixed_at().is_some() == is_fixed) {
                rectangle(out, corner, cell.size())?;
                match circuit.cells().len() {
                    ..=MAX_NAMED => writeln!(out, "><title>{}</title></rect>", Escaped(cell.name()))?,
                    _ => writeln!(out, "/>")?,
                }
            }
            writeln!(out, "</g>")?;
        }
        rectangle(out, [0, 0], [grid.width() as u16, grid.height() as u16])?;
        writeln!(out, r#" fill="none" stroke="{FAINT_INK}" stroke-width="{:.4}"/></g>"#, 1.0 / scale)?;

        let holds_its_name = |cell: &Cell| {
            let [width, height] = cell.size().map(|sites| f64::from(sites) * scale);
            height >= 14.0 && width >= 4.0 + 6.5 * cell.name().chars().count() as f64
        };
        writeln!(out, r#"<g font-size="10" text-anchor="middle" fill="{INK}">"#)?;
        for (cell, corner) in placed().filter(|(cell, _)| holds_its_name(cell)) {
            let [x, y] = [0, 1].map(|axis| f64::from(corner[axis]) + f64::from(cell.size()[axis]) / 2.0);
            let (x, y) = (MARGIN + x * scale, HEAD + (grid.height() as f64 - y) * scale + 3.5);
            writeln!(out, r#"<text x="{x:.1}" y="{y:.1}">{}</text>"#, Escaped(cell.name()))?;
        }
        writeln!(out, "</g>")
    }
}
