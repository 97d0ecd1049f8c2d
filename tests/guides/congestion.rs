//! What a design says about a routing of its grid: why it is congested, and how OpenROAD will read its guides.

use gridlane::design::{CongestionCause, FIRST_CUT_LAYER, MetalKind, Spacing};

use crate::*;

/// A die of one row of five gcells, with nets from the first to the last. Only M3 runs that way.
fn corridor(nets: i64) -> Design {
    let mut design =
        read_files("UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 15000 3000 ) ; END DESIGN", &[TECH])
            .unwrap();
    for net in 0..nets {
        let pin = |x| [shape(M1, [x, 100 * net, x + 50, 100 * net + 50])];
        design.add_net(&format!("n{net}"), &[pin(100), pin(14000)]).unwrap();
    }
    design
}

#[test]
fn each_cause_is_recognised() {
    const WALL: [i64; 4] = [7000, 0, 8000, 2800];
    fn wall(design: &mut Design, kind: MetalKind, net: Option<&str>) {
        design.add_shapes(net, kind, &[shape(M3, WALL)], Spacing::ByWidth).unwrap();
    }
    type Change = fn(&mut Design);
    let cases: [(i64, Change, CongestionCause); 9] = [
        (20, |_| (), CongestionCause::Demand),
        (3, |design| design.derate(None, None, 0.9).unwrap(), CongestionCause::Derating),
        (3, |design| design.set_wire_rule("n0", M3, 3000, 0).unwrap(), CongestionCause::WideWires),
        (3, |design| wall(design, MetalKind::Obstruction, None), CongestionCause::Obstructions),
        (3, |design| wall(design, MetalKind::Special, None), CongestionCause::SpecialWiring),
        (3, |design| wall(design, MetalKind::Pin, None), CongestionCause::Pins),
        (3, |design| wall(design, MetalKind::Fixed, Some("n0")), CongestionCause::ExistingWiring),
        (3, |design| design.add_tracks(M3, 9000, 1, 1).unwrap(), CongestionCause::NoTracks),
        (
            1,
            |design| {
                design
                    .add_shapes(
                        None,
                        MetalKind::Obstruction,
                        &[shape(FIRST_CUT_LAYER, [0, 0, 6000, 3000])],
                        Spacing::ByWidth,
                    )
                    .unwrap()
            },
            CongestionCause::Unreachable,
        ),
    ];
    for (nets, change, cause) in cases {
        let (mut design, options) = (corridor(nets), options(&[("layers", "M2-M3")]));
        change(&mut design);
        let places = design.congestion(&route(&design, &options), &options).unwrap();
        assert!(
            !places.is_empty() && places.iter().all(|place| place.cause == cause),
            "{cause:?}: {places:?}"
        );
    }
}

#[test]
fn a_place_is_described_in_microns_and_by_name() {
    let (mut design, options) = (corridor(2), Options::new());
    design.derate(None, Some(Rect::new([5000, 0], [7000, 3000])), 1.0).unwrap();
    let routing = route(&design, &options);
    let places = design.congestion(&routing, &options).unwrap();
    let lines: Vec<_> =
        places.iter().map(|place| design.describe_congestion(&routing, place).to_string()).collect();
    assert_eq!(lines, ["M3 at (6.00, 1.50) µm: 2 of 0 tracks used by n0, n1 (derating)"]);
    assert!(
        read("")
            .unwrap()
            .congestion(&routing, &options)
            .unwrap_err()
            .to_string()
            .contains("not of this design")
    );
}

#[test]
fn guides_may_be_in_the_lefs_units() {
    let body = def(&format!("{PORTS} NETS 1 ; - n ( PIN a ) ( PIN b ) ; END NETS"));
    let design = read_files(&body, &[&TECH.replace("MICRONS 1000", "MICRONS 2000")]).unwrap();
    for (units, text, warnings) in [("def", "0 0 12000 3000 M3", 1), ("lef", "0 0 24000 6000 M3", 0)] {
        let options = options(&[("guide-units", units), ("patches", "false")]);
        let routing = route(&design, &options);
        assert_eq!(written(|out| design.write_guides(&routing, &options, out)), format!("n\n(\n{text}\n)\n"));
        assert_eq!(design.guide_warnings(&routing, &options).unwrap().len(), warnings);
    }
}

#[test]
fn gcells_that_openroad_would_misread_are_a_warning() {
    for (gcells, x, warning) in [
        ("X 0 DO 4 STEP 3000", 11000, None),
        ("X 0 DO 3 STEP 3000", 1000, None),
        ("X 0 DO 3 STEP 3000", 11000, Some("most boxes lie in the last gcells")),
        (
            "X 0 DO 1 STEP 1 ; GCELLGRID X 200 DO 4 STEP 3000",
            1000,
            Some("gcells are 200 and 3000 units wide"),
        ),
    ] {
        let (mut design, options) = (read(&format!("GCELLGRID {gcells} ;")).unwrap(), Options::new());
        design.add_net("n", &[1000, 7000].map(|y| [shape(M2, [x, y, x + 100, y + 100])])).unwrap();
        let warnings = design.guide_warnings(&route(&design, &options), &options).unwrap();
        assert!(
            warnings.len() == warning.iter().len() && warning.is_none_or(|text| warnings[0].contains(text)),
            "{warnings:?}"
        );
    }
}
