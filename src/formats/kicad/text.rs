//! Text in copper, which counts as a box around the letters that KiCad would draw.

use super::syntax::Node;
use crate::error::Result;
use crate::geometry::{MM, Point, Shape};
use crate::memory::TryPush;

/// The advance of the widest letter of KiCad's font, and the distance between lines, in text sizes.
const ADVANCE: f64 = 1.4;
const LEADING: f64 = 1.7;
/// Of a line's height, this share is blank above its letters, and as much below.
const BLANK_SHARE: f64 = 0.15;
const COLUMNS_PER_TAB: usize = 4;
/// The room that is left for a variable whose value is not in the file, such as a date or the file's name.
const UNKNOWN_COLUMNS: usize = 32;

/// Where the values of `${NAME}` are: in the board, and in the footprint that holds the text, if any.
#[derive(Clone, Copy)]
pub(super) struct Variables<'a> {
    pub board: Node<'a>,
    pub footprint: Option<Node<'a>>,
}

impl Variables<'_> {
    /// The length of a variable's value, in characters.
    fn columns_of(self, name: &str) -> Option<usize> {
        let value_in = |owner: Node| {
            let mut fields = owner.all("property").chain(owner.all("fp_text"));
            let field = fields.find(|field| field.word(0).is_ok_and(|key| key.eq_ignore_ascii_case(name)))?;
            field.word(1).ok().filter(|value| !value.contains("${")).map(|value| value.chars().count())
        };
        let in_title_block = || {
            let block = self.board.find("title_block")?;
            let value = match (name, name.strip_prefix("COMMENT")) {
                ("TITLE", _) => block.find("title")?.word(0),
                ("REVISION", _) => block.find("rev")?.word(0),
                ("COMPANY", _) => block.find("company")?.word(0),
                ("ISSUE_DATE", _) => block.find("date")?.word(0),
                (_, number) => {
                    block.all("comment").find(|line| line.word(0).ok().as_deref() == number)?.word(1)
                }
            };
            value.ok().filter(|value| !value.contains("${")).map(|value| value.chars().count())
        };
        self.footprint.and_then(value_in).or_else(|| value_in(self.board)).or_else(in_title_block)
    }

    /// The width of a line in characters, with its variables expanded. Those that are not known go into `unknown`.
    fn columns(self, line: &str, unknown: &mut Vec<String>) -> Result<usize> {
        // KiCad 5 has only these two.
        let line = line.replace("%R", "${REFERENCE}").replace("%V", "${VALUE}");
        let plain = |text: &str| text.chars().count() + (COLUMNS_PER_TAB - 1) * text.matches('\t').count();
        let mut parts = line.split("${");
        let mut columns = parts.next().map_or(0, plain);
        for part in parts {
            let (name, rest) = part.split_once('}').unwrap_or((part, ""));
            let known = self.columns_of(name);
            if known.is_none() {
                unknown.try_push(name.into())?;
            }
            columns += known.unwrap_or(UNKNOWN_COLUMNS) + plain(rest);
        }
        Ok(columns)
    }
}

/// A box that covers visible `text`, about the item's position and before it is rotated.
pub(super) fn text_box(
    item: Node,
    text: &str,
    variables: Variables,
    warnings: &mut Vec<String>,
) -> Result<Option<Shape>> {
    let effects = item.find("effects");
    if item.has_flag("hide") || effects.is_some_and(|effects| effects.has_flag("hide")) || text.is_empty() {
        return Ok(None);
    }
    let (mut columns, mut unknown) = (0, Vec::new());
    for line in text.lines() {
        columns = columns.max(variables.columns(line, &mut unknown)?);
    }
    if let Some(name) = unknown.first() {
        let guess = format_args!(
            "${{{name}}} in copper is not known, and is given room for {UNKNOWN_COLUMNS} letters"
        );
        warnings.try_push(item.error(guess).to_string())?;
    }
    let font = effects.and_then(|effects| effects.find("font"));
    let size =
        font.and_then(|font| font.find("size")).map_or(Ok(Point::new(1.5 * MM, 1.5 * MM)), Node::point)?;
    let thickness = font.map_or(Ok(None), |font| font.size("thickness"))?.unwrap_or(0.0);
    // The file gives the height first.
    let line_height = LEADING * size.x.abs();
    let extent =
        Point::new(ADVANCE * size.y.abs() * columns as f64, line_height * text.lines().count() as f64);
    let is = |word| {
        effects.and_then(|effects| effects.find("justify")).is_some_and(|justify| justify.has_flag(word))
    };
    let towards = |plus, minus| f64::from(is(plus)) - f64::from(is(minus));
    let shift = Point::new(
        extent.x / 2.0 * towards("left", "right") * if is("mirror") { -1.0 } else { 1.0 },
        (extent.y / 2.0 - BLANK_SHARE * line_height) * towards("top", "bottom"),
    );
    let letters = Shape::rounded_rectangle(extent, 0.0).mapped(|corner| corner + shift);
    Ok(Some(Shape { radius: thickness / 2.0, ..letters }))
}
