//! The database that files give, against values worked out by hand and against the one that calls give.

use crate::design::{
    AntennaMeasure, Design, FIRST_CUT_LAYER, FixedShape, LayerId, MetalKind, Rect, Shape, ShapeKind, Spacing,
    ViaOrigin, Wire,
};
use crate::grid::Axis;
use crate::{Options, Source};

const LEF: &str = r#"UNITS DATABASE MICRONS 1000 ; END UNITS MANUFACTURINGGRID 0.005 ;
LAYER M1 SPACING 0.4 RANGE 2 3 ; TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.2 ; WIDTH 0.1 ; MINWIDTH 0.09 ;
  SPACINGTABLE PARALLELRUNLENGTH 0 0.5 WIDTH 0 0.1 0.1 WIDTH 0.3 0.12 0.2 ;
  SPACING 0.13 ENDOFLINE 0.11 WITHIN 0.03 PARALLELEDGE 0.12 WITHIN 0.04 TWOEDGES ;
  AREA 0.05 ; MINENCLOSEDAREA 0.07 ; MINSTEP 0.06 MAXEDGES 2 ; THICKNESS 0.25 ;
  PROPERTY LEF58_CORNERSPACING "CORNERSPACING CONVEXCORNER EXCEPTEOL 0.08 WIDTH 0 SPACING 0.1 WIDTH 0.2 SPACING 0.3 ;" ;
  ANTENNADIFFSIDEAREARATIO PWL ( ( 0 400 ) ( 1 400 ) ( 3 2400 ) ) ; ANTENNASIDEAREAFACTOR 2 DIFFUSEONLY ;
END M1
LAYER V1 TYPE CUT ; WIDTH 0.1 ; SPACING 0.11 ; SPACING 0.15 ADJACENTCUTS 3 WITHIN 0.2 ; ENCLOSURE ABOVE 0.01 0.03 ;
  ANTENNACUMAREARATIO 20 ;
END V1
LAYER M2 TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.2 ; WIDTH 0.1 ; SPACING 0.1 ;
  SPACINGTABLE TWOWIDTHS WIDTH 0 0.1 0.2 WIDTH 0.5 PRL 1 0.2 0.6 ;
END M2
VIA V DEFAULT LAYER M1 ; RECT -0.08 -0.05 0.08 0.05 ; LAYER V1 ; RECT -0.05 -0.05 0.05 0.05 ;
  LAYER M2 ; RECT -0.06 -0.08 0.06 0.08 ; END V
MACRO C SIZE 1 BY 2 ;
  PIN A ANTENNAGATEAREA 0.25 ; PORT LAYER M1 ; RECT 0.1 0.2 0.3 0.6 ; LAYER V1 ; RECT 0.1 0.2 0.2 0.3 ; END END A
  PIN P USE POWER ; PORT LAYER M1 ; RECT 0 1.9 1 2 ; END END P
  OBS LAYER M2 ; RECT 0.5 0.5 0.6 1.5 ; END
END C"#;

fn read(body: &str) -> Design {
    let def = format!("UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 9000 9000 ) ; {body} END DESIGN");
    let [def, lef] = [&def, LEF].map(|text| Source::from_bytes("file", text).unwrap());
    Design::read(&def, &[lef], &Options::new()).unwrap()
}

fn shapes(design: &Design) -> Vec<FixedShape> {
    let mut shapes = Vec::new();
    let visit = |shape| {
        shapes.push(shape);
        Ok(())
    };
    design.for_each_shape(visit).unwrap();
    shapes.sort_by_key(|shape| (shape.layer.level(), shape.rect));
    shapes
}

/// Each shape's level in the stack, and its corners.
fn levels_and_boxes(design: &Design) -> Vec<(usize, [i64; 4])> {
    let level_and_box = |FixedShape { layer, rect: Rect { low, high }, .. }| {
        (layer.level(), [low[0], low[1], high[0], high[1]])
    };
    shapes(design).into_iter().map(level_and_box).collect()
}

#[test]
fn spacings_and_antenna_limits_are_looked_up_as_lef_says() {
    let technology = read("").technology;
    assert_eq!(technology.unsupported_rules, []);
    for (layer, widths, run_length, spacing) in [
        (0, [100, 300], 9000, 100),
        (0, [100, 301], -5, 120),
        (0, [301, 100], 500, 120),
        (0, [301, 100], 501, 200),
        (0, [100, 3000], -5, 400),
        (0, [100, 3001], -5, 120),
        (1, [501, 501], 1000, 100),
        (1, [501, 500], 1001, 200),
        (1, [501, 501], 1001, 600),
    ] {
        assert_eq!(
            technology.layer(layer).spacing_between(widths, run_length),
            spacing,
            "{widths:?} {run_length}"
        );
    }
    let limits = [0.0, 0.5, 2.0, 9.0]
        .map(|area| technology.layer(0).antenna.limit(AntennaMeasure::SideArea, false, area));
    assert_eq!(limits, [400.0, 400.0, 1400.0, 2400.0].map(Some));
    assert_eq!(
        [0.0, 0.5].map(|area| technology.layer(0).antenna.factor(AntennaMeasure::SideArea, area)),
        [1.0, 2.0]
    );
    let limits =
        [0.0, 1.0].map(|area| technology.cut_layers[0].antenna.limit(AntennaMeasure::Area, true, area));
    assert_eq!(limits, [Some(20.0), None]);
}

#[test]
fn wiring_has_its_exact_shapes() {
    let rule = "NONDEFAULTRULES 1 ; - wide + LAYER M1 WIDTH 300 + LAYER M2 WIDTH 400 ; END NONDEFAULTRULES";
    let design = read(&format!(
        "{rule} NETS 1 ; - n + FIXED M1 TAPER ( 1000 1000 0 ) ( 2000 * ) V W ( * 3000 20 )
         + ROUTED M1 ( 5000 1000 ) ( 4000 * 10 ) RECT ( -5 -6 7 8 ) + NONDEFAULTRULE wide ; END NETS"
    ));
    let expected = [
        (0, [1000, 950, 2050, 1050]),
        (0, [1950, 920, 2050, 1080]),
        (0, [3990, 850, 5150, 1150]),
        (0, [3995, 994, 4007, 1008]),
        (1, [1950, 950, 2050, 1050]),
        (2, [1800, 800, 2200, 3020]),
        (2, [1920, 940, 2080, 1060]),
    ];
    assert_eq!(levels_and_boxes(&design), expected);
    let (net, text) = (&design.nets()[0], design.def_text().unwrap());
    assert_eq!(
        text[net.wiring_text[0].clone()].trim_start(),
        "+ ROUTED M1 ( 5000 1000 ) ( 4000 * 10 ) RECT ( -5 -6 7 8 )"
    );
    assert!(net.wiring_text.len() == 1 && text[net.text_end..].starts_with("; END NETS"));
}

#[test]
fn a_via_array_has_the_cuts_of_its_pattern() {
    let design = read(
        "VIAS 1 ; - X + VIARULE r + CUTSIZE 10 10 + LAYERS M1 V1 M2 + CUTSPACING 10 10 + ENCLOSURE 1 2 3 4 + ROWCOL 2 5
           + ORIGIN 45 15 + OFFSET 0 0 100 0 + PATTERN 1_R28_1_4 ; END VIAS
         SPECIALNETS 1 ; - V + VIA X ( 0 0 ) ; END SPECIALNETS",
    );
    let cuts = [[0, 0, 10, 10], [20, 20, 30, 30], [80, 0, 90, 10]].map(|cut| (1, cut));
    assert_eq!(
        levels_and_boxes(&design),
        [&[(0, [-1, -2, 91, 32])][..], &cuts, &[(2, [97, -4, 193, 34])]].concat()
    );
}

#[test]
fn calls_give_the_same_database_as_files() {
    let from_files = read(
        "TRACKS X 50 DO 9 STEP 200 LAYER M1 ; COMPONENTS 1 ; - u C + PLACED ( 3000 4000 ) FW ; END COMPONENTS
         BLOCKAGES 1 ; - LAYER V1 + SPACING 70 RECT ( 0 0 ) ( 500 500 ) ; END BLOCKAGES
         FILLS 1 ; - LAYER M2 RECT ( 8000 0 ) ( 8500 500 ) ; END FILLS
         SPECIALNETS 1 ; - VDD ( * P ) + ROUTED M1 200 ( 0 8000 ) ( 9000 * ) V + USE POWER ; END SPECIALNETS
         NETS 2 ; - n ( u A ) + FIXED M1 ( 1000 1000 ) ( 2000 * ) V E ; - VDD ; END NETS",
    );
    let shape = |layer, [x0, y0, x1, y1]: [i64; 4]| Shape::new(layer, Rect::new([x0, y0], [x1, y1]));
    let (mut design, cut) = (Design::new(&[[0, 0], [9000, 9000]]).unwrap(), FIRST_CUT_LAYER);
    design.set_units(1000, 5).unwrap();
    design.add_layer("M1", Axis::X, 200, 100, 100).unwrap();
    design.add_layer("M2", Axis::Y, 200, 100, 100).unwrap();
    design.set_cut_layer(cut, "V1", 100, 110).unwrap();
    for (layer, rule, values) in [
        (0, "spacing-range", &[400, 2000, 3000][..]),
        (0, "min-width", &[90]),
        (0, "spacing", &[120, 300]),
        (0, "spacing", &[200, 300, 500]),
        (0, "end-of-line", &[130, 110, 30, 120, 40, 1]),
        (0, "min-area", &[50_000]),
        (0, "min-enclosed-area", &[70_000]),
        (0, "min-step", &[60, 2]),
        (0, "thickness", &[250]),
        (0, "corner-spacing", &[80, 0, 100, 200, 300]),
        (0, "antenna-diff-side-area-ratio", &[0, 400, 1_000_000, 400, 3_000_000, 2400]),
        (0, "antenna-diff-side-area-factor", &[2]),
        (cut, "adjacent-cuts", &[150, 3, 200]),
        (cut, "enclosure-above", &[10, 30]),
        (cut, "antenna-cum-area-ratio", &[20]),
        (1, "spacing", &[200, 0, 1000, 500]),
        (1, "spacing", &[200, 500, 1000]),
        (1, "spacing", &[600, 500, 1000, 500]),
    ] {
        design
            .add_rule(layer, rule, &values.iter().map(|&value| f64::from(value)).collect::<Vec<_>>())
            .unwrap();
    }
    let via = [shape(0, [-80, -50, 80, 50]), shape(cut, [-50, -50, 50, 50]), shape(1, [-60, -80, 60, 80])];
    design.add_via("V", &via, true).unwrap();
    (design.technology.lef_units_per_micron, design.technology.vias[0].origin) = (Some(1000), ViaOrigin::Lef);
    assert_eq!(format!("{:#?}", design.technology), format!("{:#?}", from_files.technology));

    design.add_wrong_way_tracks(0, 50, 9, 200).unwrap();
    design.add_master("C", [1000, 2000], &[shape(1, [500, 500, 600, 1500])]).unwrap();
    design
        .add_master_pin(
            "C",
            "A",
            &[shape(0, [100, 200, 300, 600]), shape(cut, [100, 200, 200, 300])],
            [250e3, 0.0],
        )
        .unwrap();
    design.add_master_pin("C", "P", &[shape(0, [0, 1900, 1000, 2000])], [0.0; 2]).unwrap();
    design.add_instance("u", "C", [3000, 4000], "FW").unwrap();
    assert!(design.add_master_pin("C", "B", &[], [0.0; 2]).is_err());
    for net in ["n", "VDD"] {
        design.add_net(net, &[] as &[[Shape; 1]]).unwrap();
    }
    design.mark_supply("VDD").unwrap();
    design.connect_pin("n", "u", "A").unwrap();
    design.connect_pin("VDD", "u", "P").unwrap();
    assert!(design.connect_pin("n", "u", "P").is_err());
    assert!(design.mark_supply("n").unwrap_err().to_string().contains("before adding any"));
    design
        .add_shapes(None, MetalKind::Obstruction, &[shape(cut, [0, 0, 500, 500])], Spacing::Exactly(70))
        .unwrap();
    design.add_shapes(None, MetalKind::Fill, &[shape(1, [8000, 0, 8500, 500])], Spacing::ByWidth).unwrap();
    design
        .add_shapes(Some("VDD"), MetalKind::Special, &[shape(0, [0, 7900, 9000, 8100])], Spacing::ByWidth)
        .unwrap();
    design.place_vias(Some("VDD"), MetalKind::Special, "V", &[[9000, 8000]], "N").unwrap();
    design
        .add_segments("n", MetalKind::Fixed, &[Wire::new([[1000, 1000], [2000, 1000]], [0; 2])], 100, 50)
        .unwrap();
    design.place_vias(Some("n"), MetalKind::Fixed, "V", &[[2000, 1000]], "E").unwrap();
    assert_eq!(shapes(&design), shapes(&from_files));
    assert_eq!(design.tracks(0, Axis::Y).unwrap(), from_files.tracks(0, Axis::Y).unwrap());
    for design in [&design, &from_files] {
        let [pin] = design.pins_of(0) else { panic!("net n has one pin") };
        assert_eq!((design.pin_name(pin).to_string().as_str(), pin.gate_area), ("u/A", 0.25));
    }
    let rail = Rect::new([4900, 4000], [5000, 5000]);
    let owned = FixedShape {
        layer: LayerId::Routing(0),
        rect: rail,
        net: Some(1),
        kind: ShapeKind::Pin,
        spacing: Spacing::ByWidth,
    };
    assert!(shapes(&design).contains(&owned));
}

#[test]
fn via_rules_and_design_rule_widths_can_be_given_by_calls() {
    let lef = "LAYER M1 TYPE ROUTING ; PITCH 0.2 ; WIDTH 0.1 ; END M1 LAYER V1 TYPE CUT ; END V1
               LAYER M2 TYPE ROUTING ; PITCH 0.2 ; WIDTH 0.1 ; END M2";
    let def = "UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 9000 9000 ) ;
               VIAS 1 ; - A + VIARULE R + CUTSIZE 100 80 + LAYERS M1 V1 M2 + CUTSPACING 110 120
                            + ENCLOSURE 10 20 30 40 + ROWCOL 2 3 ; END VIAS
               BLOCKAGES 1 ; - LAYER M2 + DESIGNRULEWIDTH 700 RECT ( 0 0 ) ( 50 60 ) ; END BLOCKAGES END DESIGN";
    let [def, lef] = [def, lef].map(|text| crate::Source::from_bytes("file", text).unwrap());
    let mut design = Design::read(&def, &[lef], &crate::Options::new()).unwrap();
    design.add_via_rule("R", FIRST_CUT_LAYER, [100, 80], [210, 200], [[10, 20], [30, 40]]).unwrap();
    design.add_generated_via("B", "R", [3, 2], false).unwrap();
    let [read, given] = [0, 1].map(|via| Vec::from_iter(design.technology.vias[via].shapes()));
    assert_eq!((given.len(), given[0].1), (8, Rect::new([-270, -160], [270, 160])));
    assert_eq!(read, given);

    let blockage = [Shape::new(1, Rect::new([0, 0], [50, 60]))];
    design.add_shapes(None, MetalKind::Obstruction, &blockage, Spacing::AsWidth(700)).unwrap();
    assert_eq!(design.shapes[0], design.shapes[1]);
}
