//! The corners at which new tracks meet those that must stay.

use super::*;

#[test]
fn shortening_turns_no_acute_corner_into_a_locked_track() {
    let mut board = empty_board();
    add_open_net(&mut board, "A", [0.0, 0.0], [2.0, 2.0]);
    add_tracks(&mut board, "A", &[[0.0, 0.0], [6.0, 0.0], [6.0, 2.0]], false);
    add_tracks(&mut board, "A", &[[6.0, 2.0], [2.0, 2.0]], true);
    let routing = route(&board, &group(&["A"], 0.1, Reference::Target(9.0)));
    // A diagonal of 2 mm each way would save 4 - 2√2, but would end in an acute corner. One a little shorter does not.
    assert!((10.83..11.0).contains(&length(&routing, "A")), "{}", length(&routing, "A"));
}

#[test]
fn a_new_track_leaves_a_locked_one_without_an_acute_corner() {
    for (goal, end) in [[9.0, 0.0], [5.0, 3.0], [2.0, 3.0], [4.0, 2.0], [3.0, -1.0], [1.0, 2.0], [-3.0, 0.0]]
        .into_iter()
        .flat_map(|goal| [[5.0, 0.0], [5.013, 0.0]].map(|end| (goal, end)))
    {
        // Either pad may be the one from which the search starts.
        for pads in [[[0.0, 0.0], goal], [goal, [0.0, 0.0]]] {
            let mut board = empty_board();
            add_open_net(&mut board, "A", pads[0], pads[1]);
            add_tracks(&mut board, "A", &[[0.0, 0.0], end], true);
            add_routed_net(&mut board, "B", &[[0.0, 9.0], [5.0, 9.0], [4.0, 8.0]]);
            let routing = route(&board, &group(&["*"], 99.0, Reference::Longest));
            // The locked track runs to the right, so a track that leaves its end to the left turns an acute corner.
            let turns_back = |track: &Track| {
                let [a, b] = track.ends();
                track.is_new() && [[a, b], [b, a]].iter().any(|[from, to]| *from == end && to[0] < end[0])
            };
            assert!(!tracks(&routing, "A").iter().any(turns_back), "{pads:?}");
            // The designer's own acute corner in B is no fault of the routing.
            assert!(routing.meets_constraints() && routing.board().warnings().is_empty(), "{pads:?}");
        }
    }
}

#[test]
fn a_track_takes_meanders_beside_an_acute_corner_of_the_designer() {
    let mut board = empty_board();
    add_open_net(&mut board, "A", [0.0, 0.0], [-5.0, 10.0]);
    add_tracks(&mut board, "A", &[[0.0, 0.0], [5.0, 0.0]], true);
    add_tracks(&mut board, "A", &[[5.0, 0.0], [-5.0, 10.0]], false);
    let routing = route(&board, &group(&["A"], 0.1, Reference::Target(23.0)));
    assert!(routing.meets_constraints() && (length(&routing, "A") - 23.0).abs() <= 0.1);
}

#[test]
fn only_a_pad_on_its_own_layer_hides_an_acute_corner() {
    for (layer, fault) in
        [("F.Cu", None), ("B.Cu", Some("the track of net \"A\" at (0.000, 0.000) turns an acute corner"))]
    {
        let mut board = empty_board();
        add_open_net(&mut board, "A", [0.0, 0.0], [2.0, 3.0]);
        let shape = PadShape::Rectangle { size: [0.6, 0.6], radius: 0.0 };
        board.add_pad("U3.1", "A", Some(layer), [5.0, 0.0], 0.0, shape).unwrap();
        let mut result = board.clone();
        add_tracks(&mut result, "A", &[[0.0, 0.0], [5.0, 0.0], [2.0, 3.0]], false);
        let routing =
            pcb::compare(&board, &result, &group(&["A"], 1.0, Reference::Longest), &Options::new()).unwrap();
        assert_eq!(routing.verify().err().map(|error| error.to_string()).as_deref(), fault);
    }
}

#[test]
fn what_is_left_of_an_arc_keeps_the_corner_of_the_designer() {
    // An arc leaves the locked track's end back along it, and the result keeps a part of the arc. The arc is so large
    // that its chords stray from it by more than the verifier's tolerance.
    let on_arc = |angle: f64| [5.0 - 100.0 * angle.sin(), 100.0 - 100.0 * angle.cos()];
    for end in [0.1, 0.13, 0.17] {
        let mut result = empty_board();
        add_open_net(&mut result, "A", [0.0, 0.0], on_arc(end));
        add_tracks(&mut result, "A", &[[0.0, 0.0], [5.0, 0.0]], true);
        let mut board = result.clone();
        board.add_track("A", "F.Cu", &[[5.0, 0.0], on_arc(3.0), on_arc(6.0)], 0.1, false).unwrap();
        result.add_track("A", "F.Cu", &[[5.0, 0.0], on_arc(end / 2.0), on_arc(end)], 0.1, false).unwrap();
        let rules = group(&["A"], 1.0, Reference::Longest);
        pcb::compare(&board, &result, &rules, &Options::new()).unwrap().verify().unwrap();
    }
}
