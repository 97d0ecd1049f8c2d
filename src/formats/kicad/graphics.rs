//! Keep-outs, the outline, and drawings and text in copper.

use super::VERSION_5;
use super::drawing::{self, Drawing};
use super::syntax::Node;
use super::text::{self, Variables};
use crate::error::Result;
use crate::geometry::{CHORD_ERROR, Capsule, POLYGON_ERROR, Point, Shape};
use crate::memory::TryPush;
use crate::pcb::board::{Area, AreaKind, Board, LayerSet};

/// The position of a footprint or a pad, and its rotation in degrees. The board itself is at the origin.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame(pub Point, pub f64);

impl Frame {
    pub fn place(self, point: Point) -> Point {
        (self.0 + point.rotated(self.1)).rounded()
    }
}

/// An item of the board or of a footprint, other than a track, a via or a pad.
pub(super) struct Graphic<'a> {
    pub item: Node<'a>,
    /// Its copper layers.
    pub layers: LayerSet,
    pub frame: Frame,
    pub variables: Variables<'a>,
}

impl Graphic<'_> {
    /// Adds it to a board of that file version, unless it is neither on copper nor part of the outline.
    pub fn add_to(&self, board: &mut Board, version: u32) -> Result<()> {
        let item = self.item;
        if item.all("layer").flat_map(Node::words).any(|layer| layer == "Edge.Cuts" || layer == "Margin") {
            return self.add_edge(board, version);
        }
        match item.keyword() {
            _ if self.layers == LayerSet::default() => Ok(()),
            "zone" => self.add_keep_out(board),
            "gr_text" | "fp_text" | "property" => self.add_text(item, board),
            "dimension" => {
                drawing::dimension(item)?.into_iter().try_for_each(|line| self.add_drawing(line, board))?;
                item.find("gr_text").map_or(Ok(()), |text| self.add_text(text, board))
            }
            // A tuning pattern's tracks are listed by themselves, and a reference image makes no copper.
            "generated" | "image" => Ok(()),
            other => match Drawing::read(item)? {
                Some(drawing) => self.add_drawing(drawing, board),
                None => {
                    let cause =
                        format_args!("this {other} in copper is not read, so new tracks may run into it");
                    board.warnings.try_push(item.error(cause).to_string())
                }
            },
        }
    }

    fn add_area(&self, shape: Shape, frame: Frame, kind: AreaKind, board: &mut Board) -> Result<()> {
        board.areas.try_push(Area {
            shape: shape.mapped(|point| frame.place(point)),
            layers: self.layers,
            kind,
        })
    }

    fn add_drawing(&self, drawing: Drawing, board: &mut Board) -> Result<()> {
        drawing
            .shapes()
            .into_iter()
            .try_for_each(|shape| self.add_area(shape, self.frame, AreaKind::Copper, board))
    }

    fn add_edge(&self, board: &mut Board, version: u32) -> Result<()> {
        let Some(Drawing { points, width, is_curved, .. }) = Drawing::read(self.item)? else { return Ok(()) };
        // KiCad 5 measures clearance from the side of the line, and later versions from its middle.
        let side = if version <= VERSION_5 { width / 2.0 } else { 0.0 };
        let radius = side + if is_curved { CHORD_ERROR + POLYGON_ERROR } else { 0.0 };
        let edge =
            |ends: &[Point]| Capsule { a: self.frame.place(ends[0]), b: self.frame.place(ends[1]), radius };
        points.windows(2).try_for_each(|ends| board.outline.try_push(edge(ends)))
    }

    /// Further polygons are holes. A zone in a footprint is stored in the board's coordinates.
    fn add_keep_out(&self, board: &mut Board) -> Result<()> {
        let rules = self.item.find("keepout");
        let bars =
            |what| rules.and_then(|rules| rules.find(what)).is_some_and(|rule| rule.has_flag("not_allowed"));
        let (tracks, vias) = (bars("tracks"), bars("vias"));
        let Some(outline) = self.item.find("polygon").filter(|_| tracks || vias) else { return Ok(()) };
        let shape = Shape { points: drawing::polygon(outline)?, radius: 0.0 };
        self.add_area(shape, Frame::default(), AreaKind::KeepOut { tracks, vias }, board)
    }

    fn add_text(&self, item: Node, board: &mut Board) -> Result<()> {
        let ((at, degrees), text) = (item.placement()?, item.word(usize::from(item.keyword() != "gr_text"))?);
        let Some(shape) = text::text_box(item, &text, self.variables, &mut board.warnings)? else {
            return Ok(());
        };
        // KiCad turns a footprint's text round to keep it upright, and its versions differ in when they do.
        if self.variables.footprint.is_some() && !(0.0..=90.0).contains(&degrees) {
            self.add_area(
                shape.clone(),
                Frame(self.frame.place(at), degrees + 180.0),
                AreaKind::Copper,
                board,
            )?;
        }
        self.add_area(shape, Frame(self.frame.place(at), degrees), AreaKind::Copper, board)
    }
}
