//! Tuning in place.

use super::*;
use gridlane::pcb::Status;

#[test]
fn a_track_in_any_direction_reaches_any_length_without_jogs() {
    for step in 0..24 {
        let (sin, cos) = (f64::from(step) * 15.0).to_radians().sin_cos();
        let target = 10.1 + 0.61 * f64::from(step);
        let mut board = empty_board();
        add_routed_net(&mut board, "A", &[[0.0, 0.0], [10.0 * cos, 10.0 * sin]]);
        let routing = route(&board, &group(&["A"], 0.01, Reference::Target(target)));
        assert_near(length(&routing, "A"), target, 0.01);
        assert!(tracks(&routing, "A").iter().all(|track| chord(track) > 0.04), "{step}");
    }
}

#[test]
fn an_old_meander_is_lowered_or_replaced_and_the_other_nets_stay() {
    let meander = [[0.0, 0.0], [3.0, 0.0], [3.0, -2.0], [4.0, -2.0], [4.0, 0.0], [10.0, 0.0]];
    for end in [12.0, 10.0] {
        let mut board = empty_board();
        add_routed_net(&mut board, "A", &meander);
        add_routed_net(&mut board, "B", &[[0.0, 1.0], [end, 1.0]]);
        add_routed_net(&mut board, "C", &[[0.0, 2.0], [end - 0.05, 2.0]]);
        let routing = route(&board, &group(&["*"], 0.1, Reference::Longest));
        assert_near(length(&routing, "A"), end - 0.05, 0.05);
        assert_eq!(Vec::from_iter(routing.nets().iter().map(|net| net.is_changed())), [true, false, false]);
    }
}

/// Three nets at their least pitch against a wall, with free space only beyond the last.
fn bundle(locked: bool) -> Board {
    let mut board = empty_board();
    board.add_outline(&rectangle(-0.3, -0.16, 12.3, 3.0)).unwrap();
    add_routed_net(&mut board, "A", &[[0.0, 0.0], [12.0, 0.0]]);
    for (net, pad, y) in [("B", 0.5, 0.2), ("C", 1.0, 0.4)] {
        let x = 0.5 + pad - y;
        add_open_net(&mut board, net, [0.0, pad], [12.0, pad]);
        add_tracks(
            &mut board,
            net,
            &[[0.0, pad], [0.5, pad], [x, y], [12.0 - x, y], [11.5, pad], [12.0, pad]],
            locked,
        );
    }
    board
}

#[test]
fn neighbours_move_aside_to_make_room() {
    let routing = route(&bundle(false), &group(&["*"], 0.05, Reference::Target(16.0)));
    ["A", "B", "C"].into_iter().for_each(|net| assert_near(length(&routing, net), 16.0, 0.05));
}

#[test]
fn a_pair_moves_aside_as_one() {
    let mut rules = group(&["A"], 0.05, Reference::Target(16.0));
    rules.add_pair("B", "C", Metric::Length, 0.5).unwrap();
    let routing = route(&bundle(false), &rules);
    assert!(routing.meets_constraints() && routing.nets().iter().all(|net| net.is_changed()));
    let lowest = |net| {
        tracks(&routing, net)
            .iter()
            .filter(|track| chord(track) > 1.0)
            .map(|track| track.ends()[0][1])
            .fold(0.0, f64::max)
    };
    assert_near(lowest("C") - lowest("B"), 0.2, 0.001);
}

#[test]
fn a_net_that_fails_says_why_and_locked_tracks_stay() {
    let routing = route(&bundle(true), &group(&["*"], 0.05, Reference::Target(16.0)));
    let [a, b, _] = routing.nets() else { unreachable!() };
    assert_eq!(a.status(), Status::TooShort);
    assert_near(a.miss(), 15.95 - length(&routing, "A"), 0.0);
    assert!(
        a.reason().contains("too short for group bus") && a.reason().contains("a track of B"),
        "{}",
        a.reason()
    );
    assert!(!b.is_changed() && b.reason().contains("locked"));
}

#[test]
fn a_net_that_is_too_long_costs_no_other_its_result() {
    let mut board = empty_board();
    add_routed_net(&mut board, "A", &[[0.0, 0.0], [20.0, 0.0]]);
    add_routed_net(&mut board, "B", &[[0.0, 1.0], [10.0, 1.0]]);
    let routing = route(&board, &group(&["*"], 0.1, Reference::Target(12.0)));
    assert_eq!(Vec::from_iter(routing.nets().iter().map(|net| net.status())), [Status::TooLong, Status::Ok]);
}

#[test]
fn strobes_delays_and_groups_within_groups_hold_together() {
    let mut board = empty_board();
    for (row, (net, end)) in
        [("S", 14.0), ("D0", 10.0), ("D1", 12.0), ("A0", 20.0), ("A1", 9.0)].into_iter().enumerate()
    {
        add_routed_net(&mut board, net, &[[0.0, 2.0 * row as f64], [end, 2.0 * row as f64]]);
    }
    let mut rules = group(&["D?"], 0.05, Reference::Net("S".into()));
    rules.add_group("address", &["A?"], Metric::Delay, 0.5, Reference::Longest).unwrap();
    rules.add_group("all", &["group:bus", "group:address"], Metric::Length, 3.0, Reference::Longest).unwrap();
    let routing = route(&board, &rules);
    assert!(routing.meets_constraints());
    assert_near(length(&routing, "S"), 17.05, 0.1);
    assert_near(length(&routing, "D0"), length(&routing, "S"), 0.05);
    assert_near(length(&routing, "A1"), 20.0, 0.1);
}

#[test]
fn skew_is_corrected_beside_the_bend_that_causes_it() {
    let mut board = empty_board();
    add_routed_net(
        &mut board,
        "P",
        &[[0.0, -0.2], [0.2, 0.0], [18.0, 0.0], [19.0, 1.0], [19.0, 4.0], [19.2, 4.2]],
    );
    add_routed_net(
        &mut board,
        "N",
        &[[0.0, 0.45], [0.2, 0.25], [17.896, 0.25], [18.75, 1.104], [18.75, 4.0], [18.55, 4.2]],
    );
    let mut rules = Rules::new();
    rules.add_pair("P", "N", Metric::Length, 0.01).unwrap();
    let routing = route(&board, &rules);
    assert_near(length(&routing, "N"), length(&routing, "P"), 0.01);
    let bumps = tracks(&routing, "N").into_iter().filter(|track| track.is_new() && chord(track) < 1.0);
    assert!(bumps.map(|track| track.ends()[0][0]).reduce(f64::min).unwrap() > 16.0);
}

#[test]
fn meanders_keep_the_options_gap_and_height() {
    let mut board = empty_board();
    add_routed_net(&mut board, "A", &[[0.0, 0.0], [20.0, 0.0]]);
    let options = common::options(&[("meander-gap", "0.5"), ("meander-height", "1")]);
    let routing = pcb::route(&board, &group(&["A"], 0.1, Reference::Target(26.0)), &options).unwrap();
    assert!(routing.meets_constraints());
    let ends: Vec<_> = tracks(&routing, "A").iter().map(Track::ends).collect();
    assert!(ends.iter().all(|[a, _]| a[1].abs() <= 0.5));
    let arms: Vec<_> = ends.iter().filter(|[a, b]| a[0] == b[0]).map(|[a, _]| a[0]).collect();
    assert!(arms.len() > 4 && arms.windows(2).all(|pair| (pair[1] - pair[0]).abs() > 0.599));
}

#[test]
fn a_net_that_cannot_be_matched_costs_its_neighbours_nothing() {
    for hopeless in 0..3 {
        let (mut board, mut rules) = (empty_board(), Rules::new());
        board.add_outline(&rectangle(-0.5, -0.6, 8.5, 1.8)).unwrap();
        for net in 0..3 {
            let (name, y) = (format!("D{net}"), 0.6 * f64::from(net));
            add_routed_net(&mut board, &name, &[[0.0, y], [8.0, y]]);
            let target = Reference::Target(if net == hopeless { 200.0 } else { 13.0 });
            rules.add_group(&name, &[&name], Metric::Length, 0.1, target).unwrap();
        }
        let routing = route(&board, &rules);
        for net in (0..3).filter(|&net| net != hopeless) {
            assert_near(length(&routing, &format!("D{net}")), 13.0, 0.1);
        }
    }
}

#[test]
fn a_corner_that_is_rounded_by_short_segments_is_not_taken_for_jogs() {
    // A U-turn of 24 chords, each far shorter than the track is wide. Lowering it moves them all.
    let turn = (0..=24).map(|step| {
        let (sin, cos) = (f64::from(step) * std::f64::consts::PI / 24.0).sin_cos();
        [3.0 - 0.3 * cos, 3.0 + 0.3 * sin]
    });
    let points: Vec<_> =
        [[0.0, 0.0], [2.7, 0.0]].into_iter().chain(turn).chain([[3.3, 0.0], [6.0, 0.0]]).collect();
    let mut board = empty_board();
    add_routed_net(&mut board, "A", &points);
    let routing = route(&board, &group(&["A"], 0.05, Reference::Target(11.0)));
    assert!(routing.meets_constraints() && tracks(&routing, "A").len() == points.len() - 1);
}

#[test]
fn a_target_that_cannot_be_reached_costs_no_other_net_its_match() {
    let mut board = empty_board();
    for (net, y, x) in [("A", 0.0, 10.0), ("B", 1.0, 10.0), ("C", 2.0, 9.0)] {
        add_routed_net(&mut board, net, &[[0.0, y], [x, y]]);
    }
    board.add_outline(&rectangle(-1.0, -1.0, 11.0, 3.0)).unwrap();
    let mut rules = group(&["A", "B", "C"], 0.1, Reference::Longest);
    rules.add_group("far", &["A"], Metric::Length, 0.1, Reference::Target(500.0)).unwrap();
    let routing = route(&board, &rules);
    assert!(routing.groups()[0].is_met && !routing.groups()[1].is_met);
    ["A", "B", "C"].iter().for_each(|net| assert_near(length(&routing, net), 10.0, 0.1));
}

#[test]
fn a_pair_that_can_only_meander_apart_is_warned_of() {
    let board = Board::open(EXAMPLE).unwrap();
    let warnings = |board: &Board, target| {
        let mut rules = group(&["class:Data"], 0.05, Reference::Target(target));
        rules.add_pair("DQS_P", "DQS_N", Metric::Length, 0.02).unwrap();
        let routing = route(board, &rules);
        assert!(routing.meets_constraints());
        routing.board().warnings().concat()
    };
    let rules = Rules::read(&gridlane::Source::open(EXAMPLE.replace("kicad_pcb", "json")).unwrap()).unwrap();
    let routed = route(&board, &rules);
    assert_eq!(warnings(routed.board(), 22.0), "");
    assert!(warnings(routed.board(), 26.0).contains("run side by side for"));
}

#[test]
fn a_stub_that_bridges_a_gap_is_kept() {
    // The first gap is between two tracks, and the second between a track and its pad.
    for (gap, bridge) in [([5.0, 5.4], [5.2, 0.0]), ([9.7, 10.0], [9.7, 0.0])] {
        let mut board = empty_board();
        add_open_net(&mut board, "A", [0.0, 0.0], [10.0, 0.0]);
        add_tracks(&mut board, "A", &[[0.0, 0.0], [gap[0], 0.0]], false);
        if gap[1] < 10.0 {
            add_tracks(&mut board, "A", &[[gap[1], 0.0], [10.0, 0.0]], false);
        }
        board.add_track("A", "F.Cu", &[bridge, [bridge[0], 1.0]], 0.5, false).unwrap();
        let routing = route(&board, &group(&["A"], 0.1, Reference::Target(14.0)));
        assert!(routing.meets_constraints(), "{gap:?}");
        assert!(
            tracks(&routing, "A").iter().any(|track| track.ends() == [bridge, [bridge[0], 1.0]]),
            "{gap:?}"
        );
    }
}
