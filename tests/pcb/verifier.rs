//! The verifier, on results that are wrong in one way each.

use super::*;

/// The verdict on a board that has `change` on top of an open net A, a routed net B and some obstacles.
fn verdict(change: impl Fn(&mut Board)) -> String {
    let mut board = empty_board();
    board.set_limit("track-width", 0.08).unwrap();
    board.set_limit("hole-to-hole", 0.25).unwrap();
    board.set_limit("edge-clearance", 0.3).unwrap();
    board.add_outline(&rectangle(-1.0, -3.0, 11.0, 3.0)).unwrap();
    board.add_keepout(Some("F.Cu"), &rectangle(6.0, -2.0, 8.0, -1.0), true, false).unwrap();
    add_open_net(&mut board, "A", [0.0, 0.0], [10.0, 0.0]);
    add_routed_net(&mut board, "B", &[[0.0, 1.0], [10.0, 1.0]]);
    let mut result = board.clone();
    change(&mut result);
    let routing =
        pcb::compare(&board, &result, &group(&["A"], 1.0, Reference::Longest), &Options::new()).unwrap();
    routing.verify().map_or_else(|error| error.to_string(), |()| "sound".into())
}

#[test]
fn each_kind_of_fault_is_found() {
    let cases: [(&str, &[[f64; 2]], &str); 8] = [
        ("A", &[[0.0, 0.0], [10.0, 0.0]], "sound"),
        ("A", &[[2.0, 0.8], [8.0, 0.8]], "sound"),
        ("A", &[[2.0, 0.802], [8.0, 0.802]], "track of net \"B\""),
        ("A", &[[6.5, -1.5], [7.0, -1.5]], "keep-out"),
        ("A", &[[2.0, -2.7], [4.0, -2.7]], "board's edge"),
        ("A", &[[0.0, 0.0], [3.0, -1.0]], "multiple of 45°"),
        ("A", &[[0.0, 0.0], [3.0, 0.0], [2.0, -1.0]], "acute"),
        ("B", &[[0.0, 2.0], [3.0, 2.0]], "no rule names"),
    ];
    for (net, points, expected) in cases {
        let found = verdict(|board| add_tracks(board, net, points, false));
        assert!(found.contains(expected), "{found}");
    }
    assert!(
        verdict(|board| board.add_track("A", "F.Cu", &[[0.0, 0.0], [1.0, 0.0]], 0.05, false).unwrap())
            .contains("narrower")
    );
    let vias = |board: &mut Board| {
        [2.0, 2.4]
            .into_iter()
            .for_each(|x| board.add_via("A", ["F.Cu", "B.Cu"], [x, 0.0], [0.4, 0.2], false).unwrap())
    };
    assert!(verdict(vias).contains("hole"));
}

#[test]
fn a_net_that_is_cut_or_a_locked_track_that_is_gone_is_found() {
    for (locked, expected) in [(false, "has been cut"), (true, "had to stay")] {
        let mut result = empty_board();
        add_open_net(&mut result, "A", [0.0, 0.0], [10.0, 0.0]);
        let mut board = result.clone();
        add_tracks(&mut board, "A", &[[0.0, 0.0], [10.0, 0.0]], locked);
        let routing =
            pcb::compare(&board, &result, &group(&["A"], 1.0, Reference::Longest), &Options::new()).unwrap();
        assert!(routing.verify().unwrap_err().to_string().contains(expected));
    }
}

#[test]
fn only_the_new_part_of_a_lengthened_track_is_blamed() {
    for (keepout_at, is_sound) in [(2.0, true), (7.0, false)] {
        let mut result = empty_board();
        result
            .add_keepout(Some("F.Cu"), &rectangle(keepout_at, -1.0, keepout_at + 1.0, 1.0), true, false)
            .unwrap();
        add_open_net(&mut result, "A", [0.0, 0.0], [10.0, 0.0]);
        let mut board = result.clone();
        add_tracks(&mut board, "A", &[[0.0, 0.0], [5.0, 0.0]], false);
        add_tracks(&mut result, "A", &[[0.0, 0.0], [10.0, 0.0]], false);
        let routing =
            pcb::compare(&board, &result, &group(&["A"], 1.0, Reference::Longest), &Options::new()).unwrap();
        let blames_the_keepout = routing.verify().err().map(|error| error.to_string().contains("keep-out"));
        assert_eq!(blames_the_keepout, (!is_sound).then_some(true));
    }
}

#[test]
fn the_separate_shapes_of_one_pad_are_connected() {
    let text = r#"(kicad_pcb (version 20171130) (layers (0 F.Cu signal) (31 B.Cu signal)) (net 1 A)
      (module a (at 0 0) (fp_text reference U1) (pad 1 smd rect (at 0 0) (size 1 1) (layers F.Cu) (net 1 A))
        (pad 2 smd custom (at 6 0) (size 1 1) (layers F.Cu) (net 1 A)
          (primitives (gr_line (start 2 0) (end 3 0) (width 0.2))))))"#;
    let board = Board::read(&common::source(text), None).unwrap();
    assert!(route(&board, &group(&["A"], 1.0, Reference::Longest)).meets_constraints());
}
