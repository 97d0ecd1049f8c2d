//! Connecting open nets.

use std::ops::ControlFlow;

use super::*;
use common::written;
use gridlane::pcb::Status;
use gridlane::{ErrorKind, Job, Source};

#[test]
fn the_example_is_routed_the_same_on_any_number_of_threads_and_then_left_alone() {
    let board = Board::open(EXAMPLE).unwrap();
    let rules = Rules::read(&Source::open(EXAMPLE.replace("kicad_pcb", "json")).unwrap()).unwrap();
    let routing = route(&board, &rules);
    assert!(routing.meets_constraints() && routing.board().warnings().is_empty());
    let text = written(|out| routing.board().write(out));
    let again = pcb::route(&board, &rules, &common::options(&[("threads", "3")])).unwrap();
    assert!(text == written(|out| again.board().write(out)));

    let project = Source::open(EXAMPLE.replace("kicad_pcb", "kicad_pro")).unwrap();
    let routed = Board::read(&common::source(&text), Some(&project)).unwrap();
    assert!(text == written(|out| route(&routed, &rules).board().write(out)));
}

#[test]
fn random_buses_among_random_pads_are_connected_and_matched() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut board = empty_board();
        let mut rows: Vec<_> = (0..6).collect();
        random.shuffle(&mut rows);
        for (net, row) in rows.into_iter().enumerate() {
            add_open_net(
                &mut board,
                &format!("D{net}"),
                [0.0, 0.8 * net as f64],
                [9.0 + 2.0 * random.f64(), f64::from(row)],
            );
        }
        for _ in 0..6 {
            let shape = PadShape::Rectangle { size: [0.3 + random.f64(), 0.4], radius: 0.1 };
            board
                .add_pad(
                    "C1.1",
                    "",
                    None,
                    [2.0 + 5.0 * random.f64(), 5.0 * random.f64()],
                    360.0 * random.f64(),
                    shape,
                )
                .unwrap();
        }
        let mut rules = group(&["*"], 0.05, Reference::Longest);
        rules.set_via_length(false);
        let routing = route(&board, &rules);
        let lengths: Vec<_> = (0..6).map(|net| length(&routing, &format!("D{net}"))).collect();
        assert!(routing.meets_constraints(), "seed {seed}");
        lengths.iter().for_each(|&length| assert_near(length, lengths[0], 0.05));
    }
}

#[test]
fn a_pair_runs_at_its_gap_and_meanders_as_one() {
    let mut board = empty_board();
    add_open_net(&mut board, "P", [0.0, 0.0], [14.0, 3.0]);
    add_open_net(&mut board, "N", [0.0, 0.5], [14.0, 3.5]);
    let mut rules = group(&["*"], 0.1, Reference::Target(20.0));
    rules.add_pair("P", "N", Metric::Length, 0.01).unwrap();
    let routing = route(&board, &rules);
    assert_near(length(&routing, "P"), 20.0, 0.1);
    assert_near(length(&routing, "N"), length(&routing, "P"), 0.01);
    let is_at_gap = |own: &&Track| {
        let [x, y] = [0, 1].map(|axis| own.ends()[0][axis].midpoint(own.ends()[1][axis]));
        tracks(&routing, "N").iter().any(|other| {
            let [[x0, y0], [x1, y1]] = other.ends();
            let share =
                (((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / chord(other).powi(2)).clamp(0.0, 1.0);
            ((x0 + share * (x1 - x0) - x).hypot(y0 + share * (y1 - y0) - y) - 0.25).abs() < 0.002
        })
    };
    assert!(tracks(&routing, "P").iter().filter(is_at_gap).map(chord).sum::<f64>() > 17.0);
}

/// A net whose only way leads through a gap of `gap` between two pads.
fn gate(gap: f64) -> Board {
    let mut board = empty_board();
    board.set_limit("track-width", 0.06).unwrap();
    board.add_outline(&rectangle(-1.0, -2.0, 9.0, 2.0)).unwrap();
    add_open_net(&mut board, "A", [0.0, 0.0], [8.0, 0.0]);
    for (pad, side) in [("J1.1", 1.0), ("J1.2", -1.0)] {
        let shape = PadShape::Rectangle { size: [0.5, 2.0], radius: 0.0 };
        board.add_pad(pad, "", None, [4.0, side * (1.0 + gap / 2.0)], 0.0, shape).unwrap();
    }
    board
}

#[test]
fn a_track_necks_down_only_where_it_must() {
    let necks = |gap: f64| -> f64 {
        let routing = route(&gate(gap), &group(&["A"], 1.0, Reference::Longest));
        assert_near(length(&routing, "A"), 8.0, 0.0);
        tracks(&routing, "A").iter().filter(|track| track.width() < 0.1).map(chord).sum()
    };
    assert_eq!(necks(0.31), 0.0);
    assert_near(necks(0.27), 0.7, 0.2);
}

#[test]
fn a_net_that_is_walled_in_names_the_wall_and_changes_nothing() {
    let routing = route(&gate(0.2), &group(&["A"], 1.0, Reference::Longest));
    let net = &routing.nets()[0];
    assert!(
        net.status() == Status::Open && !net.is_changed() && net.reason().contains("pad J1."),
        "{}",
        net.reason()
    );
}

#[test]
fn a_fan_out_is_used_and_a_third_pad_is_joined() {
    let mut board = empty_board();
    add_open_net(&mut board, "A", [0.0, 0.0], [8.0, 0.0]);
    board.add_pad("U3.1", "A", Some("B.Cu"), [4.0, 3.0], 0.0, ROUND).unwrap();
    add_tracks(&mut board, "A", &[[0.0, 0.0], [0.5, 0.5]], false);
    board.add_via("A", ["F.Cu", "B.Cu"], [0.5, 0.5], [0.4, 0.2], false).unwrap();
    let routing = route(&board, &group(&["A"], 1.0, Reference::Longest));
    assert!(routing.meets_constraints() && tracks(&routing, "A").iter().any(|track| !track.is_new()));
    assert!(routing.board().vias("A").unwrap().any(|via| !via.is_new()));
}

#[test]
fn a_gap_of_exactly_one_track_is_passed_between_the_grid_lines() {
    for shift in [0.513, 0.777, 1.031] {
        let mut board = empty_board();
        board.add_outline(&rectangle(-1.0, -3.0, 9.0, 3.0)).unwrap();
        add_open_net(&mut board, "A", [0.0, 0.0], [8.0, 0.0]);
        for (x, middle) in [(2.5, shift), (5.5, -shift)] {
            for side in [1.0, -1.0] {
                let wall = PadShape::Rectangle { size: [0.5, 6.0], radius: 0.0 };
                board.add_pad("J1.1", "", None, [x, middle + side * 3.15], 0.0, wall).unwrap();
            }
        }
        assert!(route(&board, &group(&["A"], 1.0, Reference::Longest)).meets_constraints(), "{shift}");
    }
}

#[test]
fn no_track_runs_inside_a_keep_out_that_allows_vias() {
    // The back has a wall, and the only way past it on the front lies inside the keep-out.
    let mut board = empty_board();
    board.add_net("A", "Default").unwrap();
    for (pad, x) in [("U1.1", 0.0), ("U2.1", 8.0)] {
        board.add_pad(pad, "A", Some("B.Cu"), [x, 0.0], 0.0, ROUND).unwrap();
    }
    board.add_keepout(Some("B.Cu"), &rectangle(3.9, -20.0, 4.1, 20.0), true, true).unwrap();
    board.add_keepout(Some("F.Cu"), &rectangle(2.0, -1.0, 6.0, 1.0), true, false).unwrap();
    let routing = route(&board, &group(&["A"], 1.0, Reference::Longest));
    assert!(routing.meets_constraints() && length(&routing, "A") > 8.5);
}

#[test]
fn a_bundle_that_fills_its_channel_stays_on_its_layer() {
    let mut board = empty_board();
    for net in 0..6 {
        let y = 0.6 * f64::from(net);
        add_open_net(&mut board, &format!("D{net}"), [0.0, y], [8.0, y]);
    }
    // Six tracks need 1.1 mm, and the channel is off to one side.
    for (top, bottom) in [(-9.0, 1.94), (3.06, 9.0)] {
        board.add_keepout(Some("F.Cu"), &rectangle(3.0, top, 5.0, bottom), true, true).unwrap();
    }
    let routing = route(&board, &group(&["*"], 5.0, Reference::Longest));
    assert!(routing.meets_constraints() && routing.nets().iter().all(|net| net.vias() == 0));
}

#[test]
fn a_gap_with_no_slack_is_passed_far_from_the_grids_origin() {
    // The step, a sixth of 0.4 mm, is no whole number of nanometres.
    let mut board = Board::new(&["F.Cu"]).unwrap();
    ["clearance", "track-width"]
        .into_iter()
        .for_each(|size| board.set_class("Default", size, 0.127).unwrap());
    board.add_outline(&rectangle(-1.0, -1.0, 3.0, 9.0)).unwrap();
    add_open_net(&mut board, "A", [0.0, 0.0], [2.4, 8.0]);
    board.add_pad("U1.2", "", None, [0.0, 0.8], 0.0, ROUND).unwrap();
    for y in [8.0 - 5.1905, 8.0 + 5.1905] {
        let wall = PadShape::Rectangle { size: [0.4, 10.0], radius: 0.0 };
        board.add_pad("J1.1", "", None, [1.6, y], 0.0, wall).unwrap();
    }
    assert!(route(&board, &group(&["A"], 1.0, Reference::Longest)).meets_constraints());
}

#[test]
fn a_pair_keeps_a_gap_under_the_clearance_where_kicad_allows_it() {
    for (nets, gap, warnings) in [(["D_P1", "D_N1"], 0.15, 0), (["A", "B"], 0.2, 1)] {
        let mut board = empty_board();
        board.set_class("Default", "clearance", 0.2).unwrap();
        add_open_net(&mut board, nets[0], [0.0, 0.0], [9.0, 0.0]);
        add_open_net(&mut board, nets[1], [0.0, 0.6], [9.0, 0.6]);
        let mut rules = group(&["*"], 0.1, Reference::Target(11.0));
        rules.add_pair(nets[0], nets[1], Metric::Length, 0.01).unwrap();
        let routing = route(&board, &rules);
        assert!(routing.meets_constraints() && routing.board().warnings().len() == warnings);
        let [one, other] = nets.map(|net| {
            let longest = tracks(&routing, net).into_iter().max_by(|a, b| chord(a).total_cmp(&chord(b)));
            longest.unwrap().ends()[0][1]
        });
        assert_near((one - other).abs(), 0.1 + gap, 0.001);
    }
}

#[test]
fn odd_copper_in_odd_places_still_gives_a_result_that_verifies() {
    type Change = fn(&mut Board, &[f64]) -> gridlane::Result<()>;
    fn corners(numbers: &[f64]) -> &[[f64; 2]] {
        numbers.as_chunks().0
    }
    let triangle = [3.0, -3.0, 4.0, -3.0, 4.0, -2.0, 0.0, 0.0];
    let changes: [(&[f64], Change); 7] = [
        (&triangle, |board, n| {
            board.add_pad("U3.1", "P", None, [n[6], n[7]], 0.0, PadShape::Polygon(corners(&n[..6])))
        }),
        (&triangle[..6], |board, n| board.add_keepout(None, corners(n), true, true)),
        (&triangle[..6], |board, n| board.add_outline(corners(n))),
        (&[0.0, 0.0, 1.0, -0.3, 2.0, 0.0], |board, n| board.add_track("P", "F.Cu", corners(n), 0.2, false)),
        (&[2.0, -1.0], |board, n| board.add_via("P", ["F.Cu", "B.Cu"], [n[0], n[1]], [0.6, 0.3], false)),
        (&[3.0, -2.0, 4.0, -2.0], |board, n| board.add_hole([[n[0], n[1]], [n[2], n[3]]], 1.0)),
        (&[0.2], |board, n| board.set_pad("U1.1", "drill", n[0])),
    ];
    let mut given = Board::new(&["F.Cu", "B.Cu"]).unwrap();
    for (net, y, x) in [("P", 0.0, 6.0), ("N", 1.0, 6.0), ("D0", 3.0, 4.0), ("D1", 5.0, 5.0)] {
        let square = PadShape::Rectangle { size: [0.5, 0.5], radius: 0.1 };
        given.add_net(net, "Default").unwrap();
        given.add_pad("U1.1", net, Some("F.Cu"), [0.0, y], 0.0, square).unwrap();
        given.add_pad("U2.1", net, Some("F.Cu"), [x, y], 0.0, square).unwrap();
        if net.starts_with('D') {
            given.add_track(net, "F.Cu", &[[0.0, y], [x, y]], 0.2, false).unwrap();
        }
    }
    let mut rules = group(&["*"], 0.1, Reference::Longest);
    rules.add_pair("P", "N", Metric::Length, 0.02).unwrap();
    for (kind, (usual, change)) in changes.into_iter().enumerate() {
        for (place, value) in (0..usual.len()).flat_map(|place| [(place, 0.0), (place, -1.0)]) {
            let (mut board, mut numbers) = (given.clone(), usual.to_vec());
            numbers[place] = value;
            if change(&mut board, &numbers).is_ok() {
                let verdict = pcb::route(&board, &rules, &Options::new()).unwrap().verify();
                assert!(verdict.is_ok(), "change {kind} with {numbers:?}: {verdict:?}");
            }
        }
    }
}

#[test]
fn each_stage_can_be_cancelled() {
    let (board, rules, options) = (gate(0.5), group(&["A"], 0.1, Reference::Target(9.0)), Options::new());
    for last in ["measuring", "connecting", "shortening", "tuning", "reporting", "done"] {
        let job = Job::new(&options).on_progress(|stage, _| {
            if stage == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(pcb::route(&board, &rules, job).unwrap_err().kind(), ErrorKind::Cancelled, "{last}");
    }
}

#[test]
fn opening_a_board_can_be_cancelled() {
    let options = Options::new();
    for last in ["reading the file", "parsing", "done"] {
        let job = Job::new(&options).on_progress(|stage, _| {
            if stage == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(Board::open_with(EXAMPLE, job).unwrap_err().kind(), ErrorKind::Cancelled, "{last}");
    }
}

#[test]
fn a_routed_board_can_be_routed_again_as_if_it_had_been_saved_and_read() {
    let first = route(&Board::open(EXAMPLE).unwrap(), &group(&["DQ0", "DQ1"], 0.1, Reference::Longest));
    let project = Source::open(EXAMPLE.replace("kicad_pcb", "kicad_pro")).unwrap();
    let read_back = |board: &Board| {
        Board::read(&common::source(&written(|out| board.write(out))), Some(&project)).unwrap()
    };
    let rules = group(&["DQ1", "DQ7"], 0.1, Reference::Target(24.0));
    let [direct, saved] = [route(first.board(), &rules), route(&read_back(first.board()), &rules)];
    assert!(direct.meets_constraints() && tracks(&direct, "DQ0").iter().all(|track| !track.is_new()));
    let all = pcb::measure(
        &read_back(direct.board()),
        &group(&["DQ0", "DQ1", "DQ7"], 9.0, Reference::Longest),
        &Options::new(),
    );
    for net in all.unwrap().nets() {
        assert_near(length(&direct, net.name()), length(&saved, net.name()), 0.1);
        assert_ne!(net.status(), pcb::Status::Open);
    }
}
