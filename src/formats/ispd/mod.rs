//! The formats of the ISPD 2008 global routing contest, the Labyrinth format that they grew from, and those of
//! the 2024 and 2025 contests.

pub(super) mod contest;
mod header;
mod pieces;
pub(super) mod problem;
mod quoting;
pub(super) mod result;
pub(super) mod scanner;
mod text;
