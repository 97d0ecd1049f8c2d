//! Reading and writing KiCad's files.

use super::*;
use common::{source, written};
use gridlane::ErrorKind;

const PROJECT: &str = r#"{"net_settings": {"classes": [{"name": "Default", "clearance": 0.1}, {"name": "Wide", "track_width": 0.4}],
  "netclass_patterns": [{"netclass": "Wide", "pattern": "[A-C] .*"}, {"netclass": "Wide", "pattern": "B(?!0)"}]}}"#;

/// Net A runs from (10, 10) to (20, 10), between the pads of a footprint that is turned by 90°.
fn board_text(version: u32, items: &str) -> String {
    format!(
        "(kicad_pcb (version {version})\n  (layers (0 F.Cu signal) (31 B.Cu signal))\n  (net 0 \"\") (net 7 \"A (\\\"1\\\")\")\n  \
         (footprint x (at 10 10 90) (property \"Reference\" \"U1\")\n    \
         (pad 1 smd circle (at 0 0) (size 0.5 0.5) (layers F.Cu) (net 7))\n    \
         (pad 2 smd circle (at 0 10) (size 0.5 0.5) (layers F.Cu) (net 7)))\n  {items}\n  (gr_text \"µ (\" (layer F.SilkS))\n)\n"
    )
}

fn read(text: &str) -> gridlane::Result<Board> {
    Board::read(&source(text), Some(&source(PROJECT)))
}

#[test]
fn each_version_is_written_in_its_own_style_and_keeps_its_other_bytes() {
    let free = "(segment (start 13 10) (end 20 10) (width 0.2) (layer F.Cu) (net 7))";
    for (version, lock, style) in [
        (20171130, "(status 40030)", "(layer F.Cu) (net 7))"),
        (20211014, "locked", "(layer \"F.Cu\") (net 7) (tstamp "),
        (20221018, "locked", "(layer \"F.Cu\") (net 7) (tstamp "),
        (20240108, "(locked yes)", "\t\t(net 7)\r\n\t\t(uuid \""),
        (20241229, "(locked yes)", "\t\t(net 7)\r\n\t\t(uuid \""),
    ] {
        let locked =
            format!("(segment {lock}   (start 10.000 10) (end 13 10) (width 0.2) (layer F.Cu) (net 7))");
        let text = board_text(version, &format!("{locked}\n  {free}")).replace('\n', "\r\n");
        let (board, rules) = (read(&text).unwrap(), group(&["A*"], 0.01, Reference::Target(13.0)));
        assert_eq!(written(|out| board.write(out)), text);
        let result = written(|out| route(&board, &rules).board().write(out));
        let (before, after) = text.split_once(&format!("\r\n  {free}")).unwrap();
        let new = result.strip_prefix(before).and_then(|rest| rest.strip_suffix(after)).unwrap();
        assert!(new.contains(style) && !new.contains("(start 10"), "{new}");
        let again = pcb::measure(&read(&result).unwrap(), &rules, &Options::new()).unwrap();
        assert_eq!(again.nets()[0].name(), "A (\"1\")");
        assert_near(again.nets()[0].length(), 13.0, 0.01);
    }
}

/// Each item reaches from below to y = 10.25, which is 0.05 mm from a track of 0.4 mm along y = 10. It is clear
/// once it is 0.1 mm lower.
#[test]
fn every_shape_of_copper_is_where_kicad_has_it() {
    let pad = |rest: &str| format!("(pad 1 smd {rest} (layers F.Cu))");
    for item in [
        pad("circle (at 0 1) (size 2 2)"),
        pad("oval (at 0 1 90) (size 2 0.5)"),
        pad("rect (at 0 1 45) (size 1.414 1.414)"),
        pad("rect (at 0 3 90) (size 1 1) (drill (offset 2.5 0))"),
        pad("roundrect (at 0 1.207 45) (size 2 2) (roundrect_rratio 0.25)"),
        pad(
            "roundrect (at 0 1.061 45) (size 2 2) (roundrect_rratio 0) (chamfer_ratio 0.25) (chamfer top_right)",
        ),
        pad("trapezoid (at 0 1) (size 1 1) (rect_delta 1 0)"),
        pad(
            "custom (at 0 2) (size 0.5 0.5) (primitives (gr_poly (pts (xy 0 -2) (xy 1 0) (xy -1 0)) (width 0)))",
        ),
        pad("circle (at 0 1) (size 1 1) (padstack (layer \"Inner\" (shape circle) (size 2 2)))"),
        "(pad 1 smd circle (at 0 1) (size 1.2 1.2) (clearance 0.5) (layers *.Cu))".into(),
        "(pad \"\" np_thru_hole oval (at 0 1.15) (size 1 2) (drill oval 1 2) (layers *.Cu))".into(),
        "(fp_arc (start 0 1) (end -0.9 1) (angle 180) (width 0.2) (layer F.Cu))".into(),
        "(fp_arc (start -1 1) (mid 0 0) (end 1 1) (stroke (width 0)) (layer Edge.Cuts))"
            .replace("Edge.Cuts", "F.Cu"),
        "(dimension (type aligned) (layer F.Cu) (pts (xy -1 3) (xy 1 3)) (height -2.4) \
         (style (thickness 0.2) (arrow_length 1)))"
            .into(),
    ] {
        let is_clear = |y: f64| {
            let part = format!("(footprint y (at 15 {y}) {item})");
            let track = "(segment (start 10 10) (end 20 10) (width 0.4) (layer F.Cu) (net 7))";
            let [board, result] =
                [part.clone(), part + track].map(|items| read(&board_text(20241229, &items)).unwrap());
            pcb::compare(&board, &result, &group(&["A*"], 1.0, Reference::Longest), &Options::new())
                .unwrap()
                .verify()
                .is_ok()
        };
        assert_eq!([is_clear(10.25), is_clear(10.35)], [false, true], "{item}");
    }
}

#[test]
fn the_project_gives_the_net_classes_and_what_is_not_honoured_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.b.kicad_pcb");
    std::fs::write(&path, board_text(20241229, "")).unwrap();
    assert!(Board::open(&path).unwrap().warnings()[0].contains("no .kicad_pro"));
    std::fs::write(path.with_extension("kicad_pro"), PROJECT).unwrap();
    std::fs::write(
        path.with_extension("kicad_dru"),
        "(version 1)\n# (rule off\n(rule \"HV gap\" (constraint clearance (min 1mm)) (condition \"A.NetClass == 'HV'\"))\n\
         (rule maker (constraint track_width (min 20mil)))",
    )
    .unwrap();
    let board = Board::open(&path).unwrap();
    let [pattern, custom] = board.warnings() else { panic!("{:?}", board.warnings()) };
    assert!(pattern.contains("B(?!0)") && custom.contains("kicad_dru:3: the custom rule \"HV gap\""));
    let routing = route(&board, &group(&["class:Wide"], 1.0, Reference::Longest));
    assert_eq!(tracks(&routing, "A (\"1\")")[0].width(), 0.508);
}

#[test]
fn a_net_that_several_patterns_fit_has_the_class_that_kicad_gives_it() {
    let width = |classes: &str, assignments: &str| {
        let project = format!(
            r#"{{"net_settings": {{"classes": [{classes}], "netclass_assignments": {{{assignments}}},
            "netclass_patterns": [{{"netclass": "X", "pattern": "A*"}}, {{"netclass": "Y", "pattern": "*"}}]}}}}"#
        );
        let board = Board::read(&source(&board_text(20241229, "")), Some(&source(&project))).unwrap();
        tracks(&route(&board, &group(&["A*"], 1.0, Reference::Longest)), "A (\"1\")")[0].width()
    };
    // Up to KiCad 8, a name comes before the patterns, and the first pattern before the others.
    let plain = r#"{"name": "X", "track_width": 0.3}, {"name": "Y", "track_width": 0.4}"#;
    assert_eq!([width(plain, ""), width(plain, r#""A (\"1\")": "Y""#)], [0.3, 0.4]);
    // In KiCad 9, each size comes from the class of the highest priority that sets it.
    let ranked = |sizes: &str| {
        format!(
            r#"{{"name": "X", "priority": 1, "track_width": 0.3}}, {{"name": "Y", "priority": 0, {sizes}}}"#
        )
    };
    assert_eq!(
        [r#""track_width": 0.4"#, r#""clearance": 0.3"#].map(|sizes| width(&ranked(sizes), "")),
        [0.4, 0.3]
    );
}

#[test]
fn a_newer_or_damaged_file_is_refused_with_its_line() {
    let with = |items: &str| board_text(20241229, items);
    for (text, expected) in [
        (board_text(20250907, ""), "file:1: version 20250907 is newer than KiCad 9"),
        (board_text(4, ""), "file:1: version 4 is older"),
        ("{}".into(), "file:1: this is not a KiCad board"),
        (with("")[..140].into(), "file:4: "),
        (with("(segment (start 1 x) (end 2 2) (width 1) (layer F.Cu))"), "file:7: (start …) needs a number"),
        (
            with("(segment (start 1 1) (end 2 9999) (width 1) (layer F.Cu))"),
            "file:7: end must be a number within 2147 mm",
        ),
        (
            with("(segment (start 1 1) (end 2 2) (width 1) (layer In5.Cu))"),
            "file:7: the board has no copper layer \"In5.Cu\"",
        ),
        (with("(via (at 1 1) (size 1) (layers F.Cu B.Cu) (net 8))"), "file:7: net 8 is not declared"),
        (with(")"), "file:9: this \")\" closes nothing"),
        (with(&"(".repeat(100_000)), "file:7: the file ends before"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.kind() == ErrorKind::BadFile && error.to_string().starts_with(expected), "{error}");
    }
}

#[test]
fn what_is_not_known_of_an_item_in_copper_is_named() {
    let items =
        "(gr_text \"${CURRENT_DATE}\" (at 0 0) (layer F.Cu))\n(target plus (at 5 5) (size 5) (layer B.Cu))";
    let board = read(&board_text(20241229, items)).unwrap();
    assert!(
        board.warnings()[0].contains(":7: ${CURRENT_DATE} in copper is not known"),
        "{:?}",
        board.warnings()
    );
    assert!(board.warnings()[1].contains(":8: this target in copper is not read"));
}
