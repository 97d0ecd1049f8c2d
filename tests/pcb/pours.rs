//! New copper must not cut a pad off from its pour.

use super::*;
use common::source;
use gridlane::pcb::Status;

/// A KiCad 5 board on which net A has to get from (0, 0) to (6, 0). `pads` are further pads of U1.
fn board_text(pads: &str, items: &str) -> String {
    format!(
        r#"(kicad_pcb (version 20171130) (layers (0 F.Cu signal) (31 B.Cu signal)) (net 1 A) (net 2 GND)
      (net_class Default "" (clearance 0.2) (trace_width 0.2) (via_dia 0.6) (via_drill 0.3))
      (module a (at 0 0) (fp_text reference U1)
        (pad 1 smd rect (at 0 0) (size 1 1) (layers F.Cu) (net 1 A)) (pad 2 smd rect (at 6 0) (size 1 1) (layers F.Cu) (net 1 A))
        {pads}) {items})"#
    )
}

fn ground_pad(number: u32, x: f64, y: f64, more: &str) -> String {
    format!("(pad {number} smd rect (at {x} {y}) (size 1 1) (layers F.Cu) (net 2 GND) {more})")
}

/// A pour of GND from x = 1 to 5 and from y = `top` to 10, with thermal reliefs of 0.5 mm.
fn pour(top: f64, connection: &str) -> String {
    format!(
        "(zone (net 2) (layer F.Cu) (connect_pads {connection} (clearance 0.2)) (min_thickness 0.2)
        (fill (thermal_gap 0.5) (thermal_bridge_width 0.3)) (polygon (pts (xy 1 {top}) (xy 5 {top}) (xy 5 10) (xy 1 10))))"
    )
}

fn track(net: u32, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("(segment (start {x0} {y0}) (end {x1} {y1}) (width 0.2) (layer F.Cu) (net {net}))")
}

fn rules() -> Rules {
    group(&["A"], 1.0, Reference::Longest)
}

/// The warnings about a result in which A runs straight from pad to pad.
fn check(pads: &str, given: &str, project: Option<&str>) -> Vec<String> {
    let [board, result] =
        [given.into(), format!("{given} {}", track(1, [0.0, 0.0, 6.0, 0.0]))].map(|items| {
            let text = board_text(pads, &items);
            let Some(project) = project else { return Board::read(&source(&text), None).unwrap() };
            let text = text.replace("20171130", "20221018").replace("net_class", "unread");
            Board::read(&source(&text), Some(&source(project))).unwrap()
        });
    let routing = pcb::compare(&board, &result, &rules(), &Options::new()).unwrap();
    assert_eq!(routing.meets_constraints(), routing.board().warnings().is_empty());
    routing.board().warnings().to_vec()
}

#[test]
fn a_track_does_not_cut_a_pad_off_from_its_pour() {
    // Pad 3 lies in a bay of the pour, and the straight way of A would close the bay.
    let pads = ground_pad(3, 3.0, -1.5, "") + &ground_pad(4, 3.0, 8.0, "") + &ground_pad(5, 3.0, 5.0, "");
    assert_eq!(check(&pads, &pour(-2.0, ""), None), ["new copper may cut pad U1.3 off from its pour"]);
    let routing = route(&Board::read(&source(&board_text(&pads, &pour(-2.0, ""))), None).unwrap(), &rules());
    assert!(routing.meets_constraints() && routing.board().warnings().is_empty());
    let goes_round = tracks(&routing, "A").iter().any(|track| track.ends()[0][1] < -2.0);
    assert!(goes_round || routing.nets()[0].vias() == 2);
}

#[test]
fn a_cut_that_was_there_before_is_not_blamed_on_a_track_that_replaces_the_old_one() {
    let pads = ground_pad(3, 3.0, -2.5, "") + &ground_pad(4, 3.0, 8.0, "");
    let text = board_text(&pads, &(pour(-3.0, "") + &track(1, [0.0, 0.0, 6.0, 0.0])));
    let routing =
        route(&Board::read(&source(&text), None).unwrap(), &group(&["A"], 0.1, Reference::Target(9.0)));
    assert!(routing.meets_constraints() && routing.nets()[0].is_changed());
}

#[test]
fn a_thermal_relief_is_joined_by_its_spokes_alone() {
    // Pads of no net leave pad 3 only its upper spoke, which A takes. The pour still passes close to its corners.
    let walls = [(1.9, 1.1), (4.1, 1.1), (3.0, 2.2)]
        .map(|(x, y)| format!("(pad 9 smd circle (at {x} {y}) (size 0.1 0.1) (layers F.Cu))"))
        .concat();
    let wide = |connection: &str| pour(-3.0, connection).replace("xy 1 ", "xy -3 ");
    for (own, connection, cuts) in [
        ("", "", 1),
        ("", "yes", 0),
        ("", "thru_hole_only", 0),
        ("(zone_connect 2)", "", 0),
        ("(zone_connect 1)", "yes", 1),
    ] {
        let pads = ground_pad(3, 3.0, 1.1, own) + &ground_pad(4, 3.0, 8.0, "") + &walls;
        assert_eq!(check(&pads, &wide(connection), None).len(), cuts, "{own} {connection}");
    }
}

#[test]
fn a_thermal_relief_keeps_the_spokes_that_the_project_demands() {
    let pads = ground_pad(3, 3.0, 1.1, "") + &ground_pad(4, 3.0, 8.0, "");
    let warnings = |spokes: u32| {
        let project = format!(
            r#"{{"board": {{"design_settings": {{"rules": {{"min_resolved_spokes": {spokes}}}}}}}}}"#
        );
        check(&pads, &pour(-3.0, ""), Some(&project))
    };
    assert!(warnings(3).is_empty());
    assert_eq!(warnings(4), ["new copper may leave pad U1.3 fewer than 4 thermal spokes"]);
}

#[test]
fn a_neck_is_judged_to_within_micrometres_wherever_it_lies() {
    // The pour passes between the end of A, at x = -0.5, and a round pad. It needs 0.2 mm and two clearances.
    for shift in 0..8 {
        for (gap, cuts) in [(0.605, 0), (0.595, 1)] {
            let left = -3.0 - 0.011 * f64::from(shift);
            let wall = format!("(pad 9 smd circle (at {} 0) (size 4 4) (layers F.Cu))", -2.5 - gap);
            let pads = ground_pad(3, 3.0, -2.0, "") + &ground_pad(4, 3.0, 8.0, "") + &wall;
            let pour = pour(-4.0, "yes").replace("xy 1 ", &format!("xy {left} "));
            assert_eq!(check(&pads, &pour, None).len(), cuts, "{gap} mm, shift {shift}");
        }
    }
}

#[test]
fn a_cut_that_cannot_be_avoided_is_reported_and_the_net_is_still_matched() {
    let pads = ground_pad(3, 3.0, -1.5, "") + &ground_pad(4, 3.0, 8.0, "");
    let edge = "(gr_line (start -9 -2.3) (end 15 -2.3) (layer Edge.Cuts) (width 0.1))";
    let board = Board::read(&source(&board_text(&pads, &(pour(-2.0, "yes") + edge))), None).unwrap();
    let mut rules = group(&["A"], 0.1, Reference::Target(9.0));
    rules.set_layers(&["F.Cu"]).unwrap();
    let routing = route(&board, &rules);
    assert!(!routing.meets_constraints() && routing.board().warnings()[0].contains("off from its pour"));
    assert_near(length(&routing, "A"), 9.0, 0.1);
}

#[test]
fn a_pour_that_a_host_adds_is_protected_too() {
    let mut board = empty_board();
    add_open_net(&mut board, "A", [0.0, 0.0], [6.0, 0.0]);
    add_open_net(&mut board, "GND", [3.0, -1.0], [3.0, 9.0]);
    board.add_pour("GND", "F.Cu", &rectangle(1.0, -1.5, 5.0, 10.0), [0.1, 0.1], 0, true).unwrap();
    let routing = route(&board, &rules());
    assert!(routing.meets_constraints() && routing.nets()[0].length() > 6.5);
}

/// A via of A has to go down in the middle of a strip of VDD, which is `width` wide and has a pad at each end.
fn strip(width: f64) -> Board {
    let (top, bottom) = (-width / 2.0, width / 2.0);
    let text = format!(
        r#"(kicad_pcb (version 20171130) (layers (0 F.Cu signal) (1 In1.Cu signal) (2 In2.Cu signal) (31 B.Cu signal))
      (net 1 A) (net 2 VDD) (net_class Default "" (clearance 0.1) (trace_width 0.2) (via_dia 0.4) (via_drill 0.3))
      (module a (at 0 0) (fp_text reference U1)
        (pad 1 smd rect (at -1 0) (size 0.3 0.3) (layers F.Cu) (net 1 A)) (pad 2 smd rect (at 1 0) (size 0.3 0.3) (layers B.Cu) (net 1 A))
        (pad 3 thru_hole circle (at -9 0) (size 1 1) (drill 0.5) (layers *.Cu) (net 2 VDD))
        (pad 4 thru_hole circle (at 9 0) (size 1 1) (drill 0.5) (layers *.Cu) (net 2 VDD)))
      (zone (net 2) (layer In1.Cu) (connect_pads yes (clearance 0.1)) (min_thickness 0.1)
        (polygon (pts (xy -10 {top}) (xy 10 {top}) (xy 10 {bottom}) (xy -10 {bottom})))))"#
    );
    Board::read(&common::source(&text), None).unwrap()
}

#[test]
fn a_via_does_not_part_a_narrow_plane_that_a_later_kicad_fills() {
    let aside = |width: f64| {
        let routing = route(&strip(width), &group(&["A"], 1.0, Reference::Longest));
        assert!(routing.meets_constraints());
        routing.board().vias("A").unwrap().next().unwrap().centre()[1].abs()
    };
    assert_eq!(aside(2.0), 0.0);
    // KiCad 5 would clear 0.6 mm of the strip, and later versions clear 0.8 mm.
    assert!(aside(0.8) > 0.05);
}

#[test]
fn a_poured_inner_layer_takes_no_tracks_unless_it_is_named() {
    let mut board = strip(12.0);
    for layer in ["F.Cu", "In2.Cu", "B.Cu"] {
        board.add_keepout(Some(layer), &rectangle(-0.1, -20.0, 0.1, 20.0), true, true).unwrap();
    }
    let mut rules = group(&["A"], 1.0, Reference::Longest);
    rules.set_via(0.4, 0.3).unwrap();
    assert_eq!(route(&board, &rules).nets()[0].status(), Status::Open);
    rules.set_layers(&["F.Cu", "In1.Cu", "B.Cu"]).unwrap();
    assert_eq!(route(&board, &rules).nets()[0].status(), Status::Ok);
}
