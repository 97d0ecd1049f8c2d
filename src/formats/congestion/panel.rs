//! The edges of one axis, as shaded squares.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::legend::{self, Census, OVERFLOW, SHADES};
use super::{CongestionMap, FAINT_INK, INK, Load, Mark};
use crate::grid::Axis;

/// These bound the picture's size.
const MAX_SQUARES: usize = 20_000;
const MAX_SQUARES_PER_SIDE: usize = 400;
const MAX_MARKS: usize = 400;
/// A few overflowing squares are easily missed, so the worst are ringed.
const MAX_RINGS: usize = 12;
const RING: &str = "m-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0";

/// In pixels.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub(super) struct Panel<'a> {
    map: &'a CongestionMap<'a>,
    axis: Axis,
    frame: Rectangle,
    /// The tiles along a square's side.
    side: usize,
    columns: usize,
    /// Row by row. A square overflows if any of its edges does.
    squares: Vec<Load>,
}

impl<'a> Panel<'a> {
    pub fn survey(map: &'a CongestionMap, axis: Axis, frame: Rectangle, census: &mut Census) -> Self {
        let [across, up] = map.tiles;
        let mut side = across.max(up).div_ceil(MAX_SQUARES_PER_SIDE);
        while across.div_ceil(side) * up.div_ceil(side) > MAX_SQUARES {
            side += 1;
        }
        let (across, up) = (across - usize::from(axis == Axis::X), up - usize::from(axis == Axis::Y));
        let columns = across.div_ceil(side);
        let mut squares = vec![Load::default(); columns * up.div_ceil(side)];
        for (x, y) in (0..up).flat_map(|y| (0..across).map(move |x| (x, y))) {
            let (load, square) =
                ((map.load)(axis, x as u16, y as u16), &mut squares[y / side * columns + x / side]);
            census[load.shade()] += 1;
            square.usage += load.usage;
            square.capacity += load.capacity;
            square.excess += load.excess;
        }
        Self { map, axis, frame, side, columns: columns.max(1), squares }
    }

    pub fn draw(&self, out: &mut dyn Write) -> io::Result<()> {
        let Rectangle { x, y, width, height } = self.frame;
        let way = if self.axis == Axis::X { "Horizontal" } else { "Vertical" };
        write!(out, r#"<text x="{x}" y="{}" font-size="13" fill="{INK}">{way} edges"#, y - 8.0)?;
        if self.side > 1 {
            write!(out, r#"<tspan fill="{FAINT_INK}">, in squares of {0} × {0} tiles</tspan>"#, self.side)?;
        }
        writeln!(out, "</text>")?;
        self.draw_squares(out)?;
        writeln!(
            out,
            r##"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="none" stroke="#9aa5b1"/>"##
        )?;
        self.draw_scales(out)?;
        self.map.wires.draw(out, |place| self.pixel(place))?;
        self.draw_rings(out)?;
        Mark::ALL.into_iter().try_for_each(|mark| self.draw_marks(out, mark))
    }

    /// An edge runs from the middle of its tile to the middle of the next.
    fn shift(&self) -> [f64; 2] {
        if self.axis == Axis::X { [0.5, 0.0] } else { [0.0, 0.5] }
    }

    /// The pixel of a place that is measured in tiles. Rows rise.
    fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ([across, up], frame) = (self.map.tiles.map(|tiles| tiles as f64), self.frame);
        [frame.x + x / across * frame.width, frame.y + (1.0 - y / up) * frame.height]
    }

    /// One path for each shade, with a stroke for each run of squares.
    fn draw_squares(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut paths = SHADES.map(|_| (String::new(), (0, 0)));
        for (row, squares) in self.squares.chunks(self.columns).enumerate() {
            let mut column = 0;
            for run in squares.chunk_by(|one, other| one.shade() == other.shade()) {
                let (path, pen) = &mut paths[run[0].shade()];
                *path += &format!("m{} {}h{}", column as isize - pen.0 as isize, row - pen.1, run.len());
                column += run.len();
                *pen = (column, row);
            }
        }
        let (Rectangle { x, y, width, height }, [across, up]) = (self.frame, self.map.tiles);
        let ([right, above], side) = (self.shift(), self.side);
        writeln!(
            out,
            r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="0 0 {across} {up}" preserveAspectRatio="none"><g transform="matrix({side} 0 0 -{side} {right} {})" shape-rendering="crispEdges">"#,
            up as f64 - above - side as f64 / 2.0
        )?;
        for ((colour, _), (path, _)) in SHADES.iter().zip(paths).filter(|(_, (path, _))| !path.is_empty()) {
            writeln!(out, r#"<path stroke="{colour}" d="{path}"/>"#)?;
        }
        writeln!(out, "</g></svg>")
    }

    fn draw_scales(&self, out: &mut dyn Write) -> io::Result<()> {
        let ([across, up], frame) = (self.map.tiles, self.frame);
        write!(out, r#"<g font-size="10" fill="{FAINT_INK}" text-anchor="middle">"#)?;
        for column in ticks(across, frame.width) {
            let [x, y] = self.pixel([column as f64 + 0.5, 0.0]);
            write!(out, r#"<text x="{x:.1}" y="{:.1}">{column}</text>"#, y + 14.0)?;
        }
        for row in ticks(up, frame.height) {
            let [x, y] = self.pixel([0.0, row as f64 + 0.5]);
            write!(out, r#"<text x="{:.1}" y="{:.1}" text-anchor="end">{row}</text>"#, x - 5.0, y + 3.5)?;
        }
        writeln!(out, "</g>")
    }

    fn draw_rings(&self, out: &mut dyn Write) -> io::Result<()> {
        let pixels_a_square = self.side as f64 * self.frame.width / self.map.tiles[0] as f64;
        let mut worst: Vec<_> =
            self.squares.iter().enumerate().filter(|(_, load)| load.excess > 0.0).collect();
        worst.sort_by(|(_, one), (_, other)| other.excess.total_cmp(&one.excess));
        let mut rings = Vec::<[f64; 2]>::new();
        for (square, _) in worst.into_iter().filter(|_| pixels_a_square < 14.0) {
            let (place, shift) = ([square % self.columns, square / self.columns], self.shift());
            let [x, y] =
                self.pixel([0, 1].map(|axis| (place[axis] as f64 + 0.5) * self.side as f64 + shift[axis]));
            if rings.len() < MAX_RINGS && rings.iter().all(|ring| (ring[0] - x).hypot(ring[1] - y) > 24.0) {
                rings.push([x, y]);
            }
        }
        legend::draw_outlines(out, RING, SHADES[OVERFLOW].0, &rings)
    }

    /// Of marks that would hide one another, one is drawn; of too many, an even sample.
    fn draw_marks(&self, out: &mut dyn Write, kind: Mark) -> io::Result<()> {
        let mut taken = BTreeSet::new();
        let tiles = self.map.marks.iter().filter(|&&(mark, _)| mark == kind);
        let places = tiles.map(|(_, tile)| self.pixel(tile.map(|index| f64::from(index) + 0.5)));
        let places: Vec<_> =
            places.filter(|place| taken.insert(place.map(|pixel| (pixel / 10.0) as u32))).collect();
        let step = places.len().div_ceil(MAX_MARKS).max(1);
        kind.draw(out, &Vec::from_iter(places.into_iter().step_by(step)))
    }
}

/// Round tile numbers, far enough apart to be read.
fn ticks(tiles: usize, pixels: f64) -> impl Iterator<Item = usize> {
    let steps = (0..5).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    let step = { steps }.find(|&step| step as f64 * pixels / tiles as f64 >= 44.0);
    (0..tiles).step_by(step.unwrap_or(tiles))
}
