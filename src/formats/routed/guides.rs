//! Reads route guides in the ISPD 2018 format: a net's name, then its boxes between parentheses.

use crate::design::{Design, NetId, Rect, Shape};
use crate::error::Result;
use crate::formats::ispd::scanner::Scanner;
use crate::formats::lefdef::names::Names;
use crate::memory::{self, TryPush};
use crate::{Job, Source};

/// What the boxes take for each byte of an ordinary file, and what the tables take for each net.
const BYTES_PER_BYTE: usize = 2;
const BYTES_PER_NET: usize = 64;

impl Design {
    /// Reads another router's guides, in the DEF's database units, for detailed routing to follow in place of its
    /// own. They replace all earlier ones. Guides of unknown nets, and boxes off the die, are left out with a warning
    /// to the job's log.
    pub fn read_guides<'a>(&mut self, source: &Source, job: impl Into<Job<'a>>) -> Result<()> {
        let job = job.into();
        job.stage("reading guides", 0.0..1.0)?;
        let bytes = source.text().len() * BYTES_PER_BYTE + self.nets().len() * BYTES_PER_NET;
        job.require_memory(bytes, "reading the guides")?;
        let (mut nets, mut layers) = (Names::new(false), Names::new(true));
        for (id, net) in (0 as NetId..).zip(self.nets()) {
            job.poll_at(id as usize)?;
            nets.define(&net.name, id)?;
        }
        for (number, (name, _)) in (0u8..).zip(self.technology.numbered_layers()) {
            layers.define(name, number)?;
        }
        let (mut scanner, mut guides) =
            (Scanner::new(source), memory::filled(Vec::new(), self.nets().len())?);
        let (mut unknown_nets, mut stray_boxes) = (Omissions::default(), Omissions::default());
        while scanner.next_line() {
            job.advance(1.0 - scanner.bytes_left() as f64 / source.text().len() as f64)?;
            let name = scanner.word();
            let net = nets.get(name);
            if net.is_none() {
                unknown_nets.note(|| format!("{}: there is no net named {name:?}", scanner.place()));
            }
            if !(scanner.next_line() && scanner.take(b'(')) {
                return Err(scanner.expected(format_args!("\"(\" after the name of net {name:?}")));
            }
            while !(scanner.next_line() && scanner.take(b')')) {
                let shape = self.read_box(&mut scanner, &layers)?;
                if !shape.rect.touches(self.die.bounds) {
                    stray_boxes.note(|| {
                        format!("{}: the box from {} lies off the die", scanner.place(), shape.rect)
                    });
                } else if let Some(&net) = net {
                    guides[net as usize].try_push(shape)?;
                }
            }
        }
        if guides.iter().all(Vec::is_empty) && self.nets().iter().any(|net| net.needs_route()) {
            return Err(source.error(1, "the file has no guide for any net of the design"));
        }
        unknown_nets.warn(&job);
        stray_boxes.warn(&job);
        job.finish()?;
        self.guides = guides;
        Ok(())
    }

    fn read_box(&self, scanner: &mut Scanner, layers: &Names<u8>) -> Result<Shape> {
        let mut number = || scanner.number("\")\" or a coordinate");
        let rect = Rect::new([number()?, number()?], [number()?, number()?]);
        rect.check().map_err(|error| scanner.blame(error))?;
        if scanner.at_line_end() {
            return Err(scanner.expected("a layer's name"));
        }
        let name = scanner.word();
        let layer = layers.get(name).map_or_else(|| self.layer(name), |&layer| Ok(layer));
        let number = layer.map_err(|error| scanner.blame(error))?;
        Ok(Shape::new(self.technology.index_at_or_above(number), rect))
    }
}

/// Things of one kind that were left out. Only the first is described.
#[derive(Default)]
struct Omissions {
    first: Option<String>,
    count: usize,
}

impl Omissions {
    fn note(&mut self, describe: impl FnOnce() -> String) {
        self.first.get_or_insert_with(describe);
        self.count += 1;
    }

    fn warn(self, job: &Job) {
        match (self.first, self.count) {
            (None, _) => {}
            (Some(first), 1) => job.warn(format_args!("{first}, so it is left out")),
            (Some(first), count) => {
                job.warn(format_args!("{first}, so it and {} more are left out", count - 1))
            }
        }
    }
}
