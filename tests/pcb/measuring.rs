//! Lengths and delays against values worked out by hand, and the naming of nets.

use std::f64::consts::PI;

use super::*;
use gridlane::pcb::Status;

fn measure(board: &Board, rules: &Rules) -> Routing {
    pcb::measure(board, rules, &Options::new()).unwrap()
}

fn everything() -> Rules {
    group(&["*"], 100.0, Reference::Longest)
}

#[test]
fn a_length_has_its_arcs_via_heights_and_dies_and_the_delay_follows_the_stackup() {
    let mut board = Board::new(&["F.Cu", "In1.Cu", "B.Cu"]).unwrap();
    board.set_stackup("F.Cu", 0.0, 0.3, 4.0).unwrap();
    board.set_stackup("In1.Cu", 0.0, 0.7, 4.0).unwrap();
    board.add_net("A", "Default").unwrap();
    board.add_pad("U1.1", "A", Some("F.Cu"), [0.0, 0.0], 0.0, ROUND).unwrap();
    board.add_pad("U2.1", "A", Some("In1.Cu"), [5.0, 0.0], 0.0, ROUND).unwrap();
    board.set_pad("U2.1", "die-length", 1.5).unwrap();
    board.add_track("A", "F.Cu", &[[0.0, 0.0], [3.0, 0.0]], 0.2, false).unwrap();
    board.add_via("A", ["F.Cu", "B.Cu"], [3.0, 0.0], [0.4, 0.2], false).unwrap();
    board.add_track("A", "In1.Cu", &[[3.0, 0.0], [4.0, 1.0], [5.0, 0.0]], 0.2, false).unwrap();

    let mut rules = everything();
    let routing = measure(&board, &rules);
    assert_near(routing.nets()[0].length(), 3.0 + 0.3 + PI + 1.5, 0.0);
    // The microstrip's effective permittivity is 2.5 + 1.5 / √(1 + 10 × 0.3 / 0.2).
    assert_near(
        routing.nets()[0].delay(),
        (3.0 * 2.875_f64.sqrt() + (0.3 + PI + 1.5) * 2.0) / 0.299_792_458,
        0.0,
    );
    rules.set_via_length(false);
    assert_near(measure(&board, &rules).nets()[0].length(), 3.0 + PI + 1.5, 0.0);
}

#[test]
fn a_net_of_several_pads_is_measured_between_the_named_or_the_furthest() {
    let mut board = empty_board();
    add_routed_net(&mut board, "A", &[[0.0, 0.0], [10.0, 0.0]]);
    board.add_pad("U3.1", "A", Some("F.Cu"), [4.0, 2.0], 0.0, ROUND).unwrap();
    // One branch ends on the side of the track, and the other leads nowhere.
    add_tracks(&mut board, "A", &[[4.0, 2.0], [4.0, 0.0]], false);
    add_tracks(&mut board, "A", &[[7.0, 0.0], [7.0, -9.0]], false);
    let mut rules = everything();
    assert_near(measure(&board, &rules).nets()[0].length(), 10.0, 0.0);
    rules.measure_between("A", "U3.1", "U2").unwrap();
    let routing = measure(&board, &rules);
    assert_near(routing.nets()[0].length(), 8.0, 0.0);
    assert_eq!(routing.nets()[0].pads(), Some(["U3.1", "U2.A"]));
}

#[test]
fn a_signal_is_measured_through_its_series_resistor() {
    let mut board = empty_board();
    for (net, pads, xs) in [("CK", ["U1.1", "R1.1"], [0.0, 3.0]), ("CK_R", ["R1.2", "U2.1"], [4.0, 9.0])] {
        board.add_net(net, "Default").unwrap();
        (0..2)
            .for_each(|end| board.add_pad(pads[end], net, Some("F.Cu"), [xs[end], 0.0], 0.0, ROUND).unwrap());
        add_tracks(&mut board, net, &xs.map(|x| [x, 0.0]), false);
    }
    let mut rules = group(&["CK"], 0.01, Reference::Target(11.0));
    rules.measure_between("CK", "U1", "U2").unwrap();
    let before = measure(&board, &rules);
    assert_eq!((before.nets()[0].status(), before.nets()[0].miss()), (Status::TooShort, 2.99));
    let after = route(&board, &rules);
    assert_near(length(&after, "CK") + length(&after, "CK_R"), 11.0, 0.01);
    rules.measure_between("CK", "U1", "U7").unwrap();
    assert!(pcb::measure(&board, &rules, &Options::new()).unwrap_err().to_string().contains("U7"));
}

#[test]
fn nets_are_named_by_pattern_class_group_or_label() {
    let mut board = empty_board();
    board.set_class("Fast", "track-width", 0.2).unwrap();
    for (net, class) in [("/ram/D1", "Fast"), ("/ram/D10", "Default"), ("D*", "Default"), ("DQS+", "Fast")] {
        board.add_net(net, class).unwrap();
    }
    let names = |entry: &str| {
        let mut rules = group(&[entry], 1.0, Reference::Longest);
        rules.add_group("outer", &["group:bus"], Metric::Delay, 1.0, Reference::Longest).unwrap();
        let routing = pcb::measure(&board, &rules, &Options::new()).map_err(|error| error.to_string())?;
        Ok::<_, String>(routing.nets().iter().map(|net| net.name()).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(names("*D1*").unwrap(), "/ram/D1 /ram/D10");
    assert_eq!(names("D1?").unwrap(), "/ram/D10");
    assert_eq!(names("D*").unwrap(), "D*");
    assert_eq!(names("class:Fast").unwrap(), "/ram/D1 DQS+");
    assert!(names("A*").unwrap_err().contains("no net of the board matches \"A*\""));
}

#[test]
fn a_track_that_ends_on_the_side_of_an_arc_is_joined_to_it() {
    use std::f64::consts::PI;
    let mut board = empty_board();
    add_open_net(&mut board, "A", [-2.0, 0.0], [2.0, 0.0]);
    board.add_pad("U3.1", "A", Some("F.Cu"), [0.0, 7.0], 0.0, ROUND).unwrap();
    board.add_track("A", "F.Cu", &[[-2.0, 0.0], [1.2, 1.6], [2.0, 0.0]], 0.1, false).unwrap();
    add_tracks(&mut board, "A", &[[0.0, 2.0], [0.0, 7.0]], false);
    let rules = group(&["A"], 0.01, Reference::Target(11.0));
    assert_near(pcb::measure(&board, &rules, &Options::new()).unwrap().nets()[0].length(), 5.0 + PI, 0.0);
    assert!(route(&board, &rules).meets_constraints());
}
