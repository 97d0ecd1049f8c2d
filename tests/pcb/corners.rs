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
fn a_new_acute_corner_gets_a_warning_and_an_old_one_does_not() {
    let mut warned_goals = 0;
    for goal in [[9.0, 0.0], [5.0, 3.0], [2.0, 3.0], [4.0, 2.0], [3.0, -1.0], [1.0, 2.0]] {
        let mut board = empty_board();
        add_open_net(&mut board, "A", [0.0, 0.0], goal);
        add_tracks(&mut board, "A", &[[0.0, 0.0], [5.0, 0.0]], true);
        add_routed_net(&mut board, "B", &[[0.0, 9.0], [5.0, 9.0], [4.0, 8.0]]);
        let routing = pcb::route(&board, &group(&["*"], 99.0, Reference::Longest), &Options::new()).unwrap();
        // The locked track runs to the right, so a track that leaves its end to the left turns an acute corner.
        let turns_back = |track: &Track| {
            let [a, b] = track.ends();
            track.is_new() && [[a, b], [b, a]].iter().any(|[from, to]| *from == [5.0, 0.0] && to[0] < 5.0)
        };
        let is_acute = tracks(&routing, "A").iter().any(turns_back);
        let expected = is_acute.then_some("a track of A turns an acute corner at (5.000, 0.000)");
        assert_eq!(routing.board().warnings(), expected.as_slice(), "{goal:?}");
        warned_goals += usize::from(is_acute);
    }
    assert!((1..6).contains(&warned_goals));
}
