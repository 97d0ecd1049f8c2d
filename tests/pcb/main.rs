//! Measuring, tuning and routing printed circuit boards.

mod command;
#[path = "../common/mod.rs"]
pub mod common;
mod corners;
mod kicad;
mod measuring;
mod pours;
mod routing;
mod tuning;
mod verifier;

use gridlane::Options;
use gridlane::pcb::{self, Board, Metric, PadShape, Reference, Routing, Rules, Track};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/pcb/memory.kicad_pcb");
const ROUND: PadShape = PadShape::Rectangle { size: [0.3, 0.3], radius: 0.15 };

/// Two layers, with tracks and clearances of 0.1 mm.
fn empty_board() -> Board {
    let mut board = Board::new(&["F.Cu", "B.Cu"]).unwrap();
    for (size, value) in [
        ("clearance", 0.1),
        ("track-width", 0.1),
        ("pair-width", 0.1),
        ("pair-gap", 0.15),
        ("via-diameter", 0.4),
        ("via-drill", 0.2),
    ] {
        board.set_class("Default", size, value).unwrap();
    }
    board
}

/// Adds a net with a pad of U1 and a pad of U2 on the front.
fn add_open_net(board: &mut Board, net: &str, from: [f64; 2], to: [f64; 2]) {
    board.add_net(net, "Default").unwrap();
    for (part, at) in [("U1", from), ("U2", to)] {
        board.add_pad(&format!("{part}.{net}"), net, Some("F.Cu"), at, 0.0, ROUND).unwrap();
    }
}

fn add_tracks(board: &mut Board, net: &str, points: &[[f64; 2]], locked: bool) {
    points.windows(2).for_each(|ends| board.add_track(net, "F.Cu", ends, 0.1, locked).unwrap());
}

fn add_routed_net(board: &mut Board, net: &str, points: &[[f64; 2]]) {
    add_open_net(board, net, points[0], points[points.len() - 1]);
    add_tracks(board, net, points, false);
}

fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> [[f64; 2]; 4] {
    [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
}

fn group(nets: &[&str], tolerance: f64, reference: Reference) -> Rules {
    let mut rules = Rules::new();
    rules.add_group("bus", nets, Metric::Length, tolerance, reference).unwrap();
    rules
}

/// Routes, and verifies the result.
fn route(board: &Board, rules: &Rules) -> Routing {
    let routing = pcb::route(board, rules, &Options::new()).unwrap();
    routing.verify().unwrap();
    routing
}

fn tracks(routing: &Routing, net: &str) -> Vec<Track> {
    routing.board().tracks(net).unwrap().copied().collect()
}

fn chord(track: &Track) -> f64 {
    let [[x0, y0], [x1, y1]] = track.ends();
    (x1 - x0).hypot(y1 - y0)
}

/// The sum of a net's straight tracks, apart from anything that the library measures.
fn length(routing: &Routing, net: &str) -> f64 {
    tracks(routing, net).iter().map(chord).sum()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance + 1e-4, "{value} is not within {tolerance} of {expected}");
}
