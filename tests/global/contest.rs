//! The formats, the rules and the score of the ISPD 2024 contest.

use gridlane::global::{self, Routing};
use gridlane::grid::{Axis, Grid, Link, Net, Point, Region, ScoreWeights};
use gridlane::{ErrorKind, Options, Source};

use crate::cases::{figure, grid_of, options, read, routes_by_name, source, wires, written};

const CAP: &str = "3 3 2\n0.01 4 7 2 3\n100 80\n120\n\
                   m1 0 10\n9 9 9\n9 9 9\n\
                   m2 1 10\n2 2.5 0\n1 1 1\n\
                   m3 0 10\n3 0 3\n0.25 3 4\n";
const NETS: &str =
    "a\n(\n[(0, 0, 0), (0, 1, 0)]\n[(0, 2, 1)]\n)\nb[0]\n(\n[(0, 1, 1)]\n[(0, 1, 1), (0, 2, 0)]\n)\n";
const RESULT: &str =
    "a\n(\n1 0 0 1 0 1\n1 0 1 1 1 1\n1 1 1 1 1 2\n1 1 2 2 1 2\n2 1 0 2 1 2\n)\nb[0]\n(\n1 1 0 1 1 1\n)\n";

fn problem(cap: &str, nets: &str) -> gridlane::Result<Grid> {
    let [cap, nets] =
        [("cap", cap), ("net", nets)].map(|(name, text)| Source::from_bytes(name, text).unwrap());
    Grid::read_ispd2024(&cap, &nets, &Options::new())
}

fn checked(result: &str) -> gridlane::Result<Routing> {
    let routing = Routing::read(&source(result), &problem(CAP, NETS)?)?;
    routing.verify().map(|()| routing)
}

fn score_of(routing: &Routing) -> f64 {
    routing.statistics().get("score").unwrap()
}

#[test]
fn the_score_is_that_worked_out_by_hand() {
    let f = |demand: f64, capacity: f64| (0.5 * (demand - capacity)).exp();
    // The via of net a at (2, 1) passes layer 1 at the rim, so the one edge there, which has no capacity, takes it all.
    let second_layer = f(0.0, 2.0) + f(1.0, 2.5) + 1.5f64.exp() + 3.0 * f(0.0, 1.0);
    let third_layer = 2.0 * f(0.0, 3.0) + f(0.0, 0.25) + f(1.0, 3.0) + f(0.0, 4.0);
    let expected = 0.01 * (120.0 + 80.0) + 4.0 * 5.0 + 2.0 * second_layer + 3.0 * third_layer;
    assert!((score_of(&checked(RESULT).unwrap()) / expected - 1.0).abs() < 1e-12);
}

#[test]
fn a_routing_is_legal_by_every_method_and_reads_back_with_its_score() {
    let grid = problem(CAP, NETS).unwrap();
    for method in ["auto", "hierarchical", "slice"] {
        let routing = global::route(&grid, &options(&[("method", method)])).unwrap();
        assert_eq!(routing.grid().route("b[0]").unwrap().unwrap(), wires("110 111"));
        assert_eq!(score_of(&checked(&written(|out| routing.write(out))).unwrap()), score_of(&routing));
        assert!(score_of(&routing) <= score_of(&checked(RESULT).unwrap()));
    }
}

#[test]
fn the_2025_pin_lines_and_other_line_ends_give_the_same_grid() {
    let saved = |grid: gridlane::Result<Grid>| written(|out| grid.unwrap().write(out));
    let named = NETS.replace("\n[", "\nu1/D[3], -1.5e-2, [");
    let untidy = |text: &str| text.replace('\n', " \r\n\r\n");
    assert_eq!(saved(problem(CAP, &named)), saved(problem(CAP, NETS)));
    assert_eq!(saved(problem(&untidy(CAP), &untidy(NETS))), saved(problem(CAP, NETS)));
}

#[test]
fn a_saved_contest_grid_routes_as_the_original_does() {
    let grid = problem(CAP, NETS).unwrap();
    let saved = written(|out| grid.write(out));
    assert!(saved.contains("\"version\": 2"));
    let [original, replayed] =
        [grid, read(&saved).unwrap()].map(|grid| global::route(&grid, &Options::new()).unwrap());
    assert_eq!(routes_by_name(original.grid()), routes_by_name(replayed.grid()));
    assert_eq!(score_of(&original), score_of(&replayed));
}

#[test]
fn an_edit_keeps_to_the_contests_rules() {
    let mut grid = global::route(&problem(CAP, NETS).unwrap(), &Options::new()).unwrap().grid().clone();
    grid.begin_edit().unwrap();
    grid.add_net(Net::new("c", &[Point::new(0, 1, 0); 2]).unwrap()).unwrap();
    grid.move_pin("a", Point::new(2, 1, 0), Point::new(2, 0, 0)).unwrap();
    global::reroute(&mut grid, &Options::new()).unwrap();
    assert_eq!(grid.route("c").unwrap().unwrap(), wires("010 011"));
    Routing::from(grid).verify().unwrap();
}

#[test]
fn the_verifier_follows_the_contests_rules() {
    let with_a_dead_end = RESULT.replace("1 1 2 2 1 2", "0 1 2 2 1 2");
    assert_eq!(figure(&checked(&with_a_dead_end).unwrap(), "length"), 3);
    assert_eq!(figure(&checked(RESULT.split("b[0]").next().unwrap()).unwrap(), "unrouted_nets"), 1);
    for (old, new, cause) in [
        ("1 1 2 2 1 2", "1 1 1 2 1 1", "against the direction of its layer"),
        ("1 1 2 2 1 2", "1 1 0 2 1 0", "blocked"),
        ("2 1 0 2 1 2", "2 1 1 2 1 2", "is not joined"),
        ("1 0 0 1 0 1", "1 0 0 1 0 1\n0 0 1 0 1 1", "is not joined to the rest"),
    ] {
        let error = checked(&RESULT.replace(old, new)).unwrap_err();
        assert!(error.kind() == ErrorKind::Violation && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn errors_name_the_file_the_line_and_the_cause() {
    for (old, new, start) in [
        ("3 3 2", "3 99999 2", "cap:1: a grid of 99999 × 2"),
        ("7 2 3", "7 2", "cap:2: expected the cost of length"),
        ("7 2 3", "7 -2 3", "cap:1: a congestion weight must be from 0"),
        ("100 80", "100 80 60", "cap:3: expected the end of the line"),
        ("m2 1", "m2 2", "cap:8: the direction of layer 1 must be from 0 to 1"),
        ("2 2.5 0", "2 NaN 0", "cap:9: expected a capacity"),
        ("2 2.5 0", "2 2", "cap:9: expected a capacity"),
        ("0.25 3 4\n", "", "cap:12: the file ends after 1 of the 2 rows of layer 2"),
        ("0.25 3 4\n", "0.25 3 4\nm4\n", "cap:14: expected the end of the file"),
        ("(0, 2, 1)", "(0, 3, 1)", "net:4: a pin of net \"a\": (3, 1) on layer 0 is outside"),
        ("(0, 2, 1)]", "(0, 2)]", "net:4: expected \",\""),
        ("[(0, 2, 1)]", "[]", "net:4: expected \"(\""),
        ("(0, 2, 1)]", "(0, 2, 1)], [(0, 0, 1)]", "net:4: expected a pin"),
        ("[(0, 2, 1)]", "(0, 0, 1) [(0, 2, 1)]", "net:4: expected a pin"),
        ("a\n(\n", "a\n", "net:2: expected \"(\" after the name"),
        ("b[0]", "a", "net:6: there is already a net named \"a\""),
        ("(0, 2, 0)]\n)\n", "(0, 2, 0)]\n", "net:9: the file ends inside net \"b[0]\""),
    ] {
        let error = problem(&CAP.replace(old, new), &NETS.replace(old, new)).unwrap_err();
        assert!(error.to_string().starts_with(start), "{error}");
    }
    assert!(read(CAP).unwrap_err().to_string().contains("with its .net file"));
}

#[test]
fn a_long_file_is_read_and_written_alike_on_any_number_of_threads() {
    let nets: String = (0..9000)
        .map(|number| format!("net{number}\n(\n[(0, {}, 0)]\n[(0, 2, 1)]\n)\n", number % 3))
        .collect();
    let [alone, shared] = ["1", "4"].map(|threads| {
        let options = options(&[("threads", threads), ("effort", "fast")]);
        let grid = Grid::read_ispd2024(&source(CAP), &source(&nets), &options).unwrap();
        assert!(grid.nets().iter().map(Net::name).eq((0..9000).map(|number| format!("net{number}"))));
        let routing = global::route(&grid, &options).unwrap();
        written(|out| routing.write_with(out, &options))
    });
    assert!(alone == shared);
    let error = problem(CAP, &nets.replace("net8000\n", "net7\n")).unwrap_err();
    assert!(error.to_string().starts_with("net:40001: there is already"), "{error}");
}

#[test]
fn a_fraction_of_a_track_steers_wires_on_any_grid_and_an_edit_takes_it_back() {
    let mut grid = grid_of(2, 2, &[gridlane::grid::Direction::Both], 1);
    grid.add_net(Net::new("a", &[Point::new(0, 0, 0), Point::new(1, 1, 0)]).unwrap()).unwrap();
    let before = written(|out| grid.write(out));
    for row in [0, 1] {
        let edge = Link { from: Point::new(0, row, 0), axis: Axis::X };
        grid.begin_edit().unwrap();
        grid.set_fractional_capacity(&Region::from(edge.from), edge.axis, 1.75).unwrap();
        let routing = global::route(&grid, &options(&[("objective", "score")])).unwrap();
        assert_eq!((routing.grid().capacity(edge), routing.grid().usage(edge)), (Some(1), Some(1)));
        grid.set_score_weights(Some(ScoreWeights::default())).unwrap();
        grid.undo_edit().unwrap();
    }
    assert_eq!(written(|out| grid.write(out)), before);
    assert!(before.contains("\"version\": 1"));
}

#[test]
fn the_contests_largest_grid_is_accepted() {
    use gridlane::grid::Direction::{Horizontal, Vertical};
    assert_eq!(grid_of(9_245, 12_544, &[Horizontal, Vertical].repeat(5), 9).layers().len(), 10);
}

#[cfg(feature = "cli")]
#[test]
fn the_program_routes_and_checks_the_example() {
    let (folder, example) =
        (tempfile::tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/examples/contest"));
    let (cap, nets) = (format!("{example}.cap"), format!("{example}.net"));
    let [routed, checked] = [["route", "-o"], ["check", "--threads=1"]].map(|[command, flag]| {
        let (status, out, errors) =
            crate::common::run_program(&folder, [command, &cap, "--nets", &nets, "--json", flag, "result"]);
        assert_eq!(status, 0, "{errors}");
        serde_json::from_str::<serde_json::Value>(&out).unwrap()["score"].as_f64().unwrap()
    });
    assert_eq!(routed, checked);
    let words = ["estimate", &cap, "--nets", &nets, "--compare", "result", "--json"];
    let (status, out, errors) = crate::common::run_program(&folder, words);
    assert_eq!(status, 0, "{errors}");
    assert!(serde_json::from_str::<serde_json::Value>(&out).unwrap()["correlation"].as_f64().unwrap() > 0.5);
}
