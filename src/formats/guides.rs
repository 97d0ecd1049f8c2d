//! Route guides as in the ISPD 2018 contest: a net's name, then its boxes between parentheses.

use std::io::{self, Write};

use super::output::refusal;
use crate::design::guides::{self, GuideStyle};
use crate::design::{Design, Shape, is_one_word};
use crate::global::Routing;
use crate::grid::Grid;
use crate::options::Options;

impl Routing {
    /// Writes the guide of every routed net, without patches. A layer without a name is called `metal1`, `metal2`
    /// and so on.
    pub fn write_guides(&self, out: &mut dyn Write) -> io::Result<()> {
        // Since release 0.1, saving these guides with a bad name has had the status of an I/O error.
        write(self.grid(), GuideStyle::PLAIN, |cause| io::Error::new(io::ErrorKind::InvalidInput, cause), out)
    }
}

impl Design {
    /// Writes the guides of a routing of this design's grid, by the options `patches` and `guide-units`.
    pub fn write_guides(&self, routing: &Routing, options: &Options, out: &mut dyn Write) -> io::Result<()> {
        let style = self.guide_style(routing, options).map_err(|error| refusal(error.to_string()))?;
        write(routing.grid(), style, refusal, out)
    }
}

/// `refuse` makes the error for a name that the format cannot hold.
fn write<'g>(
    grid: &'g Grid,
    style: GuideStyle,
    refuse: fn(String) -> io::Error,
    out: &mut dyn Write,
) -> io::Result<()> {
    let word = |name: &'g str| match is_one_word(name) {
        true => Ok(name),
        false => Err(refuse(format!("a guide file cannot hold the name {name:?}"))),
    };
    let mut layers = Vec::new();
    for (number, layer) in (1..).zip(grid.layers()) {
        layers.push(if layer.name.is_empty() { format!("metal{number}") } else { word(&layer.name)?.into() });
    }
    let mut digits = itoa::Buffer::new();
    for (index, net) in grid.nets().iter().enumerate() {
        let boxes = guides::of_net(grid, index, style).map_err(|_| io::ErrorKind::OutOfMemory)?;
        if boxes.is_empty() {
            continue;
        }
        writeln!(out, "{}\n(", word(net.name())?)?;
        for Shape { layer, rect } in boxes {
            for coordinate in rect.low().into_iter().chain(rect.high()) {
                out.write_all(digits.format(coordinate).as_bytes())?;
                out.write_all(b" ")?;
            }
            writeln!(out, "{}", layers[usize::from(layer)])?;
        }
        out.write_all(b")\n")?;
    }
    Ok(())
}
