//! Odd but legal files, and extreme numbers, of the kinds that fuzzing has turned up.

use gridlane::channel::{self, Channel};
use gridlane::grid::{Grid, Net, Point};
use gridlane::{ErrorKind, Options, global};

use crate::common::written;
use crate::source;

#[test]
fn vias_that_cost_nothing_leave_no_dead_ends() {
    let grid = Grid::read(&source(include_str!("../global/samples/grid-v1.json"))).unwrap();
    global::route(&grid, &Options::new()).unwrap().verify().unwrap();
}

#[test]
fn a_channel_routing_is_verified_whatever_room_it_claims() {
    let verify = |top: &[u32], segments: &str| {
        let text = format!(
            r#"{{"tracks": 100000000, "last_column": 100000000, "wires": [{{"net": 1, "segments": [{segments}]}}]}}"#
        );
        channel::Routing::read(&source(&text), &Channel::new(top, &[1, 1]).unwrap()).unwrap().verify()
    };
    let bridge = "[0,0,0,1,2], [0,1,1,1,1], [1,0,1,1,2]";
    verify(&[0, 0], bridge).unwrap();
    verify(&[0, 0], "[0,0,0,90000000,2], [0,90000000,1,90000000,1], [1,0,1,90000000,2]").unwrap();
    for (top, segments, fault) in [
        ([1, 0], bridge, "misses its terminal at (0, 100000001)"),
        ([0, 0], "[0,0,0,1,2], [0,1,1,1,1], [0,1,1,1,1]", "is used twice"),
        ([0, 0], "[0,0,0,1,2], [0,1,90000000,1,1], [1,0,1,1,2]", "dead end at (90000000, 1)"),
        ([0, 0], "[0,0,0,2000000000,2]", "leaves the channel"),
    ] {
        let error = verify(&top, segments).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Violation);
        assert!(error.to_string().contains(fault), "{error}");
    }
}

#[test]
fn a_cell_of_blanks_between_tabs_is_warned_of() {
    let warnings = |text| Channel::read(&source(text), &Options::new()).unwrap().warnings().join("\n");
    assert!(warnings("a\t  \tb\nb\t  \ta\n").starts_with("file:1: tabs in a row"));
    assert_eq!(warnings("a\t 0\t b\t\nb\t 0\t a\t\n"), "");
}

#[test]
fn a_result_reads_back_however_its_first_name_begins() {
    let cap = source("2 2 1\n1 1 0 1\n10\n\nm1 1 0\n1 1\nm2 0 0\n1 1\n");
    let contest = Grid::read_ispd2024(&cap, &source(""), &Options::new()).unwrap();
    let plain =
        Grid::read(&source("grid 2 1\nvertical capacity 1\nhorizontal capacity 1\nnum net 0\n")).unwrap();
    for name in ["\u{a0}", "\u{2003}{", "\u{feff}a", "{", "\"a\"", "\"{a\"", "\"{a\"b"] {
        for mut grid in [contest.clone(), plain.clone()] {
            grid.add_net(Net::new(name, &[Point::new(0, 0, 0), Point::new(1, 0, 0)]).unwrap()).unwrap();
            let routing = global::route(&grid, &Options::new()).unwrap();
            let read = global::Routing::read(&source(&written(|out| routing.write(out))), &grid).unwrap();
            assert_eq!(read.unrouted().count(), 0, "{name:?}");
        }
    }
}

#[test]
fn a_capacity_just_over_the_greatest_is_saved_as_the_greatest() {
    let cap = source("2 2 1\n1 1 0 1\n10\n\nm1 1 0\n1 1\nm2 0 0\n4294967295.2 1\n");
    let grid = Grid::read_ispd2024(&cap, &source(""), &Options::new()).unwrap();
    let saved = written(|out| grid.write(out));
    assert!(saved.contains("4294967295") && Grid::read(&source(&saved)).is_ok(), "{saved}");
}
