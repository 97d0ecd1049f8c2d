//! The routed DEF, the guide reader, the picture and the marker file.

use gridlane::design::{Design, FIRST_CUT_LAYER, MetalKind, Rect, Shape, Spacing, Wire};
use gridlane::grid::Axis;
use gridlane::{ErrorKind, Job, Options};

use crate::common::{source, written};
use crate::read;
use crate::small::Small;

const PINS: [[i64; 4]; 2] = [[1050, 1050, 1150, 1150], [3050, 3050, 3150, 3150]];

fn def_of(design: &Design) -> String {
    written(|out| design.check(&Options::new()).unwrap().write_def(out))
}

/// The DEF of a net whose entry ends in `rest`, after `change`. Only that end is returned.
#[track_caller]
fn entry_after(rest: &str, change: impl FnOnce(&mut Design)) -> String {
    let mut layout = Small::with("").net("a", &PINS, rest).net("b", &[], "# untouched\n");
    layout.sections = "NONDEFAULTRULES 1 ; - wide + LAYER M1 WIDTH 200 ; END NONDEFAULTRULES".into();
    let (def, mut design) = (layout.def(), read(&layout.def(), &layout.lef()));
    change(&mut design);
    let (head, tail) = (&def[..def.find("( PIN p1 )").unwrap() + 10], &def[def.find("\n- b").unwrap()..]);
    def_of(&design).strip_prefix(head).unwrap().strip_suffix(tail).unwrap().into()
}

fn add_wire(design: &mut Design) {
    design.add_wires("a", &[Wire::new([[1100, 1100], [3100, 1100]], [0, 0])]).unwrap();
}

#[test]
fn new_wiring_goes_before_the_end_of_the_entry() {
    let wire = "\n      + FIXED M1 ( 1100 1100 ) ( 3100 * )";
    assert_eq!(entry_after("+ USE CLOCK", add_wire), format!(" + USE CLOCK{wire} ;"));
    assert_eq!(entry_after("# note\n", add_wire), format!(" # note{wire}\n ;"));
    let old = "+ ROUTED M2 ( 0 0 ) ( * 500 )";
    assert_eq!(entry_after(old, add_wire), format!(" {old}{wire} ;"));
    let with_via = |design: &mut Design| {
        add_wire(design);
        design.add_wires("a", &[Wire::new([[3100, 1100]; 2], [1, 0])]).unwrap();
    };
    assert_eq!(entry_after("", with_via), format!("{wire}\n      NEW M1 ( 3100 1100 ) VIA1  ;"));
}

#[test]
fn removed_wiring_leaves_the_rest_of_the_entry() {
    let remove = |design: &mut Design| design.remove_wiring("a").unwrap();
    let (routed, fixed) =
        ("+ ROUTED M1 ( 0 0 ) ( 500 * ) NEW M1 ( 500 0 ) VIA1", "+ FIXED M2 ( 0 0 ) ( * 500 )");
    assert_eq!(
        entry_after(&format!("{routed} {fixed} {routed} + USE CLOCK"), remove),
        format!(" {fixed} + USE CLOCK ;")
    );
    assert_eq!(entry_after(&format!("# note\n{routed}"), remove), " # note\n ;");
    assert_eq!(entry_after(&format!("{routed} # note\n+ USE CLOCK"), remove), " # note\n+ USE CLOCK ;");
    assert_eq!(
        entry_after("+ SUBNET s ROUTED M1 ( 0 0 ) ( 500 * ) COVER M2 ( 0 0 ) ( * 500 )", remove),
        " + SUBNET s COVER M2 ( 0 0 ) ( * 500 ) ;"
    );
    let replace = |design: &mut Design| {
        remove(design);
        add_wire(design);
        remove(design);
    };
    assert_eq!(entry_after(routed, replace), "\n      + FIXED M1 ( 1100 1100 ) ( 3100 * ) ;");
}

#[test]
fn a_fixed_patch_is_added_after_routed_ones_and_outlasts_them() {
    let (old, new) =
        ("+ ROUTED M1 ( 0 0 ) RECT ( 0 0 100 100 )", "\n      + FIXED M2 ( 5 5 ) RECT ( 0 0 195 195 )");
    let add = |design: &mut Design| {
        design
            .add_shapes(
                Some("a"),
                MetalKind::Fixed,
                &[Shape::new(1, Rect::new([5, 5], [200, 200]))],
                Spacing::ByWidth,
            )
            .unwrap();
    };
    assert_eq!(entry_after(old, add), format!(" {old}{new} ;"));
    let add_and_remove = |design: &mut Design| {
        add(design);
        design.remove_wiring("a").unwrap();
    };
    assert_eq!(entry_after(old, add_and_remove), format!("{new} ;"));
}

#[test]
fn a_via_that_the_files_do_not_define_is_not_written() {
    let layout = Small::with("").net("a", &PINS, "");
    let mut design = read(&layout.def(), &layout.lef());
    let shapes = [0, FIRST_CUT_LAYER, 1].map(|layer| Shape::new(layer, Rect::new([-50; 2], [50; 2])));
    design.add_via("MINE", &shapes, false).unwrap();
    design.place_vias(Some("a"), MetalKind::Routed, "MINE", &[[1100, 1100]], "N").unwrap();
    let error = design.check(&Options::new()).unwrap().write_def(&mut Vec::new()).unwrap_err();
    assert!(error.to_string().contains("via MINE, which was defined through a call"), "{error}");
}

#[test]
fn nets_are_named_with_or_without_escapes_but_supplies_are_refused() {
    let layout = Small::with("").net(r"u\[1\].d[0]", &PINS, "").net("VDD", &[], "+ USE POWER");
    let design = read(&layout.def(), &layout.lef());
    assert_eq!(
        design.route_nets(&["u[1].d[0]"], &Options::new()).unwrap().statistics().get("skipped_nets").unwrap(),
        0.0
    );
    let error = design.route_nets(&["VDD"], &Options::new()).unwrap_err();
    assert!(error.to_string().contains("is a supply"), "{error}");
}

/// Two inverters in a technology with vias and rules, with no file behind any of it.
#[test]
fn a_design_from_calls_is_routed_cleanly() {
    let mut design = Design::new(&[[0, 0], [9000, 9000]]).unwrap();
    design.set_name("top").unwrap();
    for (name, axis) in [("M1", Axis::X), ("M2", Axis::Y)] {
        let layer = design.add_layer(name, axis, 200, 100, 100).unwrap();
        design.add_rule(layer, "min-area", &[40_000.0]).unwrap();
    }
    let square = |layer, half: i64| Shape::new(layer, Rect::new([-half; 2], [half; 2]));
    design.add_via("V", &[square(0, 50), square(FIRST_CUT_LAYER, 40), square(1, 50)], true).unwrap();
    design.add_master("INV", [1000, 2000], &[]).unwrap();
    design
        .add_master_obstructions(
            "INV",
            &[Shape::new(1, Rect::new([0, 1900], [1000, 2000]))],
            Spacing::Exactly(700),
        )
        .unwrap();
    for (pin, x) in [("A", 50), ("Y", 650)] {
        design
            .add_master_pin("INV", pin, &[Shape::new(0, Rect::new([x, 200], [x + 100, 800]))], [0.0; 2])
            .unwrap();
    }
    design.add_net("n", &[] as &[[Shape; 1]]).unwrap();
    for (instance, y, pin) in [("u", 1000, "Y"), ("v", 6000, "A")] {
        design.add_instance(instance, "INV", [4000, y], "N").unwrap();
        design.connect_pin("n", instance, pin).unwrap();
    }
    let routed = design.route(&Options::new()).unwrap();
    routed.verify().unwrap();
    let passes_obstruction = |wire: &gridlane::routed::Segment| {
        wire.layer == 1 && (wire.ends[0][1] < 2950) != (wire.ends[1][1] < 2950)
    };
    assert!(
        routed
            .wires("n")
            .unwrap()
            .filter(passes_obstruction)
            .all(|wire| !(3251..5750).contains(&wire.ends[0][0]))
    );
    assert!(written(|out| routed.write_markers(out)).contains("<top-cell>top</top-cell>"));
}

#[test]
fn a_width_that_is_not_the_nets_is_written_as_a_taper() {
    let at_width = |width| {
        move |design: &mut Design| {
            design.set_wire_rule("a", 0, width, 0).unwrap();
            add_wire(design);
        }
    };
    assert!(entry_after("+ NONDEFAULTRULE wide", add_wire).contains("M1 ( 1100"));
    assert!(entry_after("+ NONDEFAULTRULE wide", at_width(100)).contains("M1 TAPER ( 1100"));
    assert!(entry_after("", at_width(200)).contains("M1 TAPERRULE wide ( 1100"));

    let layout = Small::with("").net("a", &PINS, "");
    let mut design = read(&layout.def(), &layout.lef());
    at_width(170)(&mut design);
    let error = design.check(&Options::new()).unwrap().write_def(&mut Vec::new()).unwrap_err();
    assert!(error.to_string().starts_with("net \"a\" has a wire of width 170 on M1"), "{error}");
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    let layout = Small::with("").net("a", &PINS, "");
    let def = format!("\u{feff}{}", layout.def().replace('\n', "\r\n"));
    let mut design = read(&def, &layout.lef());
    assert_eq!(def_of(&design), def);
    add_wire(&mut design);
    assert_eq!(def_of(&design).replace("\r\n      + FIXED M1 ( 1100 1100 ) ( 3100 * )", ""), def);
}

#[test]
fn a_design_from_calls_has_no_def_to_write() {
    let mut design = Design::new(&[[0, 0], [1000, 1000]]).unwrap();
    design.add_layer("M1", Axis::X, 200, 100, 100).unwrap();
    let error = design.check(&Options::new()).unwrap().write_def(&mut Vec::new()).unwrap_err();
    assert!(error.to_string().contains("built through calls"), "{error}");
}

/// The warnings, or the error.
fn read_guides(text: &str) -> Result<Vec<String>, String> {
    let layout = Small::with("").net(r"d\[0\]", &PINS, "");
    let (options, mut warnings) = (Options::new(), Vec::new());
    let job = Job::new(&options).on_log(|_, text| warnings.push(text.to_owned()));
    let outcome = read(&layout.def(), &layout.lef()).read_guides(&source(text), job);
    outcome.map(|()| warnings).map_err(|error| {
        assert_eq!(error.kind(), ErrorKind::BadFile);
        error.to_string()
    })
}

#[test]
fn guides_are_read_however_they_are_spelt() {
    for text in [
        "d\\[0\\]\n(\n0 0 3000 3000 M1\n)\n",
        "\r\nd[0] (\r\n\t3000 3000  0 0 m2\r\n)",
        "d<0> ( 0 0 9 9 M3 )",
    ] {
        assert_eq!(read_guides(text), Ok(vec![]), "{text}");
    }
    let untidy = "d[0]\n(\n0 0 9 9 M1\n30000 0 40000 9 M1\n)\nx\n(\n)\ny\n(\n0 0 9 9 M1\n)\n";
    let expected = [
        "file:6: there is no net named \"x\", so it and 1 more are left out",
        "file:4: the box from (30000, 0) to (40000, 9) lies off the die, so it is left out",
    ];
    assert_eq!(read_guides(untidy).unwrap(), expected);
}

#[test]
fn a_bad_guide_file_is_refused_with_its_line() {
    for (text, expected) in [
        ("d[0]\n(\n0 0 9 9 M7\n)\n", "file:3: there is no routing layer \"M7\"; the design has M1, M2, M3"),
        ("d[0]\n(\n0 0 9 9\n)\n", "file:3: expected a layer's name, found the end of the line"),
        ("d[0]\n(\n0 0 9.5 9 M1\n)\n", "file:3: expected \")\" or a coordinate"),
        ("d[0]\n(\n0 0 9 9 M1\n", "found the end of the file"),
        ("d[0]\n0 0 9 9 M1\n", "file:2: expected \"(\" after the name of net \"d[0]\""),
        ("other\n(\n0 0 9 9 M1\n)\n", "file:1: the file has no guide for any net of the design"),
    ] {
        let error = read_guides(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_picture_and_the_markers_show_each_violation_and_keep_names_as_text() {
    let layout = Small::with("").patches("a<&'", &PINS[..1], &[[1050, 1050, 2000, 1150]]);
    let checked = layout.net("b", &[[1500, 1200, 1750, 1300]], "").check();
    let picture = written(|out| checked.draw(out));
    let tooltip = "<title>spacing on M1 from (1500, 1150) to (1750, 1200): a&lt;&amp;&apos; and b</title>";
    assert_eq!(picture.matches(tooltip).count(), 2, "in the main view and in that of M1");
    assert!(picture.contains(">M1</text>") && !picture.contains(">M2</text>"));
    let markers = written(|out| checked.write_markers(out));
    for part in [
        "<top-cell>small<",
        "<name>spacing on M1<",
        "box: (1.5,1.15;1.75,1.2)",
        r"nets a&lt;&amp;\&apos; and b",
    ] {
        assert!(markers.contains(part), "{part} in {markers}");
    }
}
