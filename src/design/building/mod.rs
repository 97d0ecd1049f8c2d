//! The calls by which a host with its own database gives a design all that LEF and DEF could.

mod cells;
mod metal;
mod rules;
mod vias;

use super::geometry::check_range;
use super::{Orientation, Spacing};
use crate::error::{Error, Result, ensure};
pub use metal::MetalKind;

fn check_spacing(spacing: Spacing) -> Result<()> {
    let (Spacing::AsWidth(length) | Spacing::Exactly(length)) = spacing else { return Ok(()) };
    ensure!(length >= 0, "a spacing or a design-rule width cannot be negative");
    check_range(&[length])
}

fn orientation_named(name: &str) -> Result<Orientation> {
    Orientation::named(name).ok_or_else(|| {
        Error::invalid(format_args!(
            "an orientation is one of {}, not {name:?}",
            Orientation::NAMES.join(", ")
        ))
    })
}
