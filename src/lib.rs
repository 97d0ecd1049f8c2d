//! Routing for chip and board CAD tools: detailed and global routing, channel routing, route counting, and
//! length-matched buses on KiCad boards.
//!
//! Every job follows one pattern: build a problem or read it from a [`Source`], solve it with [`Options`] or
//! a [`Job`], and read the result, which never changes and outlives the problem.

pub mod bus;
pub mod channel;
mod check;
pub mod count;
pub mod design;
mod detail;
mod disjoint_sets;
mod error;
mod ffi;
mod formats;
mod geometry;
pub mod global;
pub mod grid;
mod job;
mod meander;
mod memory;
mod octants;
mod options;
pub mod pcb;
pub mod place;
pub mod polycell;
mod prefetch;
pub mod routed;
mod statistics;

pub use error::{Error, ErrorKind, Result};
pub use formats::congestion::RoutingView;
pub use formats::output::{check_writable, save};
pub use formats::problem_kind::ProblemKind;
pub use formats::source::Source;
pub use job::{Job, LogLevel};
pub use options::Options;
pub use statistics::Statistics;
