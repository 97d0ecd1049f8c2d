//! KiCad's boards of versions 5 to 9, and the rules in their projects.
//!
//! `syntax` parses the S-expressions, and keeps each item's place in the text. `board` builds the model from them
//! with the help of `pad`, `graphics`, `drawing` and `text`, and `project` and `custom_rules` add the design rules. `writer` edits the
//! original text rather than printing the model, so whatever the reader passes over is kept.

mod board;
mod custom_rules;
mod drawing;
mod graphics;
mod pad;
mod project;
mod syntax;
mod text;
mod writer;

pub(super) use syntax::Quoted;

/// The first file version of KiCad 5's development, and the versions that KiCad 5, 8 and 9 write.
const OLDEST_VERSION: u32 = 20170123;
const VERSION_5: u32 = 20171130;
const VERSION_8: u32 = 20240108;
const VERSION_9: u32 = 20241229;
