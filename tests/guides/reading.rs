//! The two languages.

use crate::*;

#[test]
fn pins_follow_all_eight_orientations_and_the_origin() {
    // The outline is 3 × 2 gcells. P lies in its lower middle gcell, and Q in its upper left one.
    let lef = "MACRO BIG SIZE 9 BY 6 ; PIN P PORT LAYER M2 ; RECT 2 -3 3 -2 ; END END P
               PIN Q PORT LAYER M2 ; RECT -1 0 0 1 ; END END Q ORIGIN 2 4 ; END BIG";
    for (orientation, p, q) in [
        ("N", (1, 0), (0, 1)),
        ("S", (1, 1), (2, 0)),
        ("FN", (1, 0), (2, 1)),
        ("FS", (1, 1), (0, 0)),
        ("W", (1, 1), (0, 0)),
        ("E", (0, 1), (1, 2)),
        ("FW", (0, 1), (1, 0)),
        ("FE", (1, 1), (0, 2)),
    ] {
        let body = format!(
            "COMPONENTS 1 ; - c BIG + PLACED ( 3000 3000 ) {orientation} ; END COMPONENTS
             NETS 1 ; - n ( c P ) ( c Q ) ; END NETS"
        );
        let grid = read_files(&def(&body), &[TECH, lef]).unwrap().to_grid(&Options::new()).unwrap();
        assert_eq!(pins(&grid, "n"), [p, q].map(|(x, y)| [(x + 1, y + 1, M2)]), "{orientation}");
    }
}

#[test]
fn pins_may_be_polygons_paths_vias_and_arrays() {
    let lef = "MACRO BIG SIZE 12 BY 12 ;
        PIN L PORT LAYER M1 ; POLYGON 1 1 4 1 4 2 2 2 2 4 1 4 ; END END L
        PIN TWO PORT LAYER M1 ; RECT MASK 1 6 6 7 7 ; END PORT LAYER V1 ; RECT 0 0 1 1 ; VIA 10.1 10.1 V23 ; END END TWO
        PIN PATH PORT LAYER M2 ; WIDTH 0.4 ; PATH 1 6 2 6 ; END END PATH
        PIN ROW PORT LAYER M3 ; RECT ITERATE 1 10 2 11 DO 2 BY 1 STEP 6 0 ; END END ROW
        END BIG";
    let body = "COMPONENTS 1 ; - c BIG + FIXED ( 0 0 ) N ; END COMPONENTS
                NETS 1 ; - n ( c L ) ( c TWO ) ( c PATH + SYNTHESIZED ) ( c ROW ) ; END NETS";
    let grid =
        read_files(&def(body), &[TECH, lef]).unwrap().to_grid(&options(&[("layers", "none")])).unwrap();
    let expected = [
        vec![(0, 0, M1), (0, 1, M1), (1, 0, M1)],
        vec![(2, 2, M1), (3, 3, M2), (3, 3, M3)],
        vec![(0, 1, M2), (0, 2, M2)],
        vec![(0, 3, M3), (2, 3, M3)],
    ];
    assert_eq!(pins(&grid, "n"), expected);
}

#[test]
fn pins_that_must_be_joined_join_the_net() {
    let lef = "MACRO BIG SIZE 12 BY 12 ; PIN A PORT LAYER M1 ; RECT 1 1 2 2 ; END END A
               PIN B MUSTJOIN A ; PORT LAYER M1 ; RECT 7 1 8 2 ; END END B
               PIN C MUSTJOIN D ; PORT LAYER M1 ; RECT 1 7 2 8 ; END END C
               PIN D MUSTJOIN B ; PORT LAYER M1 ; RECT 7 7 8 8 ; END END D END BIG";
    let body = "COMPONENTS 1 ; - c BIG + FIXED ( 0 0 ) N ; END COMPONENTS NETS 1 ; - n ( c A ) ; END NETS";
    let grid = read_files(&def(body), &[TECH, lef]).unwrap().to_grid(&Options::new()).unwrap();
    assert_eq!(pins(&grid, "n"), [[(0, 0, M1)], [(2, 0, M1)], [(0, 2, M1)], [(2, 2, M1)]]);
}

#[test]
fn ports_turn_about_their_place_and_each_part_is_joined() {
    let grid = grid_of(
        "PINS 2 ; - a + NET n + PORT + LAYER M2 MASK 1 ( 100 100 ) ( 200 200 ) + PLACED ( 3000 3000 ) W
                             + PORT + POLYGON M3 ( 0 0 ) ( 50 * ) ( * 50 ) + FIXED ( 9500 9500 ) N ;
                  - a.extra1 + NET n + VIA V12 ( 10 10 ) + COVER ( 7000 1000 ) N ; END PINS
         NETS 1 ; - n ( PIN a ) ; END NETS",
    );
    assert_eq!(pins(&grid, "n"), [[(0, 1, M2)], [(3, 3, M3)], [(2, 0, M1)]]);
}

#[test]
fn names_keep_their_escapes_and_are_matched_without_them() {
    let grid = grid_of(
        r"COMPONENTS 2 ; - a/b\[0\] NAND2 + PLACED ( 0 0 ) N ; - ram RAM + PLACED ( 0 0 ) N ; END COMPONENTS
          NETS 2 ; - x\[1\]#y ( a/b[0] A ) ( ram D<0> ) ; - x\[1\]#y ( * B ) ; END NETS",
    );
    assert_eq!(pins(&grid, r"x\[1\]#y"), [[(0, 0, M1)], [(0, 2, M3)], [(0, 0, M1)]]);
}

#[test]
fn statements_that_routing_does_not_need_change_nothing() {
    let lef_noise = r#"PROPERTYDEFINITIONS LAYER X STRING ; MACRO Y STRING "END LIBRARY" ; END PROPERTYDEFINITIONS
        VIARULE R GENERATE LAYER M1 ; ENCLOSURE 0 0 ; END R SPACING SAMENET M1 M1 0.1 ; END SPACING
        BEGINEXT "tag" LAYER M9 ENDEXT FIXEDMASK ; LAYER M1"#;
    let layer_noise = r#"SPACING 0.1 ; SPACING 2 ENDOFLINE 1 WITHIN 1 ; PROPERTY X "WIDTH 3 ; # \" END M1" ;
        ACCURRENTDENSITY PEAK FREQUENCY 1 2 ; WIDTH 4 5 ; TABLEENTRIES 1 2 3 4 ; # WIDTH 6 ;
        "#;
    let def_noise = r#"HISTORY it's 5" wide # DIEAREA ( 0 0 ) ( 1 1 ) ;
        PROPERTYDEFINITIONS NET p STRING ; END PROPERTYDEFINITIONS ROW r core 0 0 N DO 1 BY 1 ;
        REGIONS 1 ; - r ( 0 0 ) ( 1 1 ) ; END REGIONS SLOTS 1 ; - LAYER M1 RECT ( 0 0 ) ( 9 9 ) ; END SLOTS
        BLOCKAGES 2 ; - PLACEMENT RECT ( 0 0 ) ( 9000 9000 ) ; - LAYER M2 + FILLS RECT ( 0 0 ) ( 9000 9000 ) ;
        END BLOCKAGES BEGINEXT "tag" NETS ; ENDEXT DIEAREA"#;
    let tech = TECH.replacen("LAYER M1", lef_noise, 1).replace("SPACING 0.1 ;", layer_noise);
    let cells = CELLS.replace("  OBS\n", "DENSITY LAYER M1 ; RECT 0 0 1 1 50 ; END OBS ");
    let def = SCRAMBLER
        .replacen("DIEAREA", def_noise, 1)
        .replace("+ USE CLOCK", r#"+ PROPERTY p "; + x" + USE CLOCK"#);
    let noisy = read_files(&def, &[&tech, &cells]).unwrap();
    assert_eq!(saved(&noisy), saved(&read_files(SCRAMBLER, &[TECH, CELLS]).unwrap()));
    assert!(noisy.warnings().is_empty());
}

#[test]
fn the_order_of_files_and_the_blanks_in_them_do_not_matter() {
    let expected = saved(&read_files(SCRAMBLER, &[TECH, CELLS]).unwrap());
    let tight =
        |text: &str| text.replace(" ;", ";").replace("( ", "(").replace(" )", ")").replace('\n', "\r\n");
    let lower = TECH.replace("LAYER", "layer").replace("TYPE ROUTING", "Type\tRouting");
    for design in [
        read_files(SCRAMBLER, &[CELLS, TECH]),
        read_files(SCRAMBLER, &[&format!("{TECH}{CELLS}"), TECH, CELLS]),
        read_files(SCRAMBLER, &[&lower, CELLS]),
        read_files(&tight(SCRAMBLER), &[&tight(TECH), &tight(CELLS)]),
    ] {
        assert_eq!(saved(&design.unwrap()), expected);
    }
}

#[test]
fn the_defs_units_apply_to_the_lef() {
    let def = "UNITS DISTANCE MICRONS 100 ; DIEAREA ( 0 0 ) ( 1200 1200 ) ;
        COMPONENTS 1 ; - f DFF + PLACED ( 100 0 ) N ; END COMPONENTS NETS 1 ; - n ( f D ) ( f Q ) ; END NETS END DESIGN";
    let grid = read_files(def, &[TECH, CELLS]).unwrap().to_grid(&Options::new()).unwrap();
    assert_eq!((grid.width(), pins(&grid, "n")), (4, vec![vec![(0, 0, M1)], vec![(1, 0, M1)]]));
}

#[test]
fn calls_give_the_same_grid_as_files() {
    let from_files = read(&format!(
        "TRACKS X 50 DO 40 STEP 300 LAYER M2 M1 ; GCELLGRID X 0 DO 3 STEP 2500 ; {PORTS}
         BLOCKAGES 1 ; - LAYER M2 RECT ( 0 0 ) ( 1000 7000 ) ; END BLOCKAGES NETS 1 ; - n ( PIN a ) ( PIN b ) ; END NETS"
    ));
    let mut design = Design::new(&[[0, 0], [12000, 12000]]).unwrap();
    for (name, axis, pitch) in
        [("M1", Axis::X, 200), ("M2", Axis::Y, 200), ("M3", Axis::X, 200), ("M4", Axis::Y, 400)]
    {
        design.add_layer(name, axis, pitch, pitch / 2, pitch / 2).unwrap();
    }
    design.add_tracks(M2, 50, 40, 300).unwrap();
    design.add_gcells(Axis::X, 0, 3, 2500).unwrap();
    design.add_obstructions(&[Shape::new(M2, Rect::new([0, 0], [1000, 7000]))]).unwrap();
    let port = |x| [Shape::new(M3, Rect::new([x, 1050], [x + 100, 1150]))];
    design.add_net("n", &[port(100), port(11000)]).unwrap();
    assert_eq!(saved(&design), saved(&from_files.unwrap()));
}

#[test]
fn a_damaged_file_gives_a_grid_or_an_error_and_never_a_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let odd_words =
        ["", ";", "+", "-", "(", ")", "*", "END", "\"", "é", "0", "-1", "1e12", "-1e12", "NaN", "DO", "NEW"];
    let (options, mut errors) = (options(&[("memory-limit", "16")]), 0);
    for _ in 0..600 {
        let mut files = [SCRAMBLER, TECH, CELLS].map(String::from);
        let file = &mut files[random.usize(..3)];
        let mut words: Vec<_> = file.split(' ').collect();
        let at = random.usize(..words.len());
        words[at] = odd_words[random.usize(..odd_words.len())];
        *file = words.join(" ");
        let grid = read_files(&files[0], &[&files[1], &files[2]]).and_then(|design| design.to_grid(&options));
        errors += usize::from(grid.is_err());
    }
    assert!((100..500).contains(&errors), "{errors}");
    for end in (0..SCRAMBLER.len() - 2).step_by(37) {
        assert!(read_files(&SCRAMBLER[..end], &[TECH, CELLS]).is_err(), "cut at {end}");
    }
}

#[test]
fn vias_and_rules_may_come_before_their_layers() {
    let early = "MACRO M SIZE 1 BY 1 ; OBS VIA 0 0 BIG ; END END M VIA BIG LAYER M2 ; RECT 0 0 2 2 ; LAYER M3 ; RECT 0 0 1 1 ; END BIG";
    let body = def("COMPONENTS 1 ; - m M + PLACED ( 0 0 ) N ; END COMPONENTS");
    for lefs in [[early, TECH], [TECH, early]] {
        let design = read_files(&body, &lefs).unwrap();
        assert_eq!(
            (design.to_grid(&Options::new()).unwrap().capacity(edge(0, 0, M2)), design.warnings()),
            (Some(4), vec![])
        );
    }
}

#[test]
fn old_files_may_spell_names_in_any_case() {
    let body = def(
        "COMPONENTS 1 ; - g nand2 + PLACED ( 0 0 ) N ; END COMPONENTS NETS 1 ; - n ( G a ) ( g Y ) ; END NETS",
    );
    assert!(read_files(&body, &[TECH, CELLS]).is_err());
    assert!(read_files(&format!("NAMESCASESENSITIVE OFF ; {body}"), &[TECH, CELLS]).is_ok());
}

#[test]
fn history_ends_at_its_semicolon_even_after_a_hash() {
    assert_eq!(grid_of("HISTORY #2 was rerun ;\nGCELLGRID X 0 DO 2 STEP 6000 ;").width(), 2);
}

/// The technology with a capacitor's plate, and a second cut layer, between M2 and M3.
fn with_plate() -> String {
    let plate = r#"LAYER P TYPE ROUTING ; PITCH 1 ; WIDTH 0.5 ; PROPERTY LEF58_TYPE "TYPE MIMCAP ;" ; END P LAYER VP TYPE CUT ; END VP"#;
    TECH.replace("END V2\n", &format!("END V2 {plate}\n"))
}

#[test]
fn both_cut_layers_around_a_plate_count() {
    for cut in ["V2", "VP"] {
        let blockage = format!("BLOCKAGES 1 ; - LAYER {cut} RECT ( 0 0 ) ( 12000 12000 ) ; END BLOCKAGES");
        let body = format!(
            "{} {blockage} NETS 1 ; - n ( PIN a ) ( PIN b ) ; END NETS",
            PORTS.replacen("M3", "M2", 1)
        );
        let design = read_files(&def(&body), &[&with_plate()]).unwrap();
        assert_eq!(route(&design, &Options::new()).unrouted().count(), 1, "{cut}");
    }
}

/// Release 0.1 numbered every routing layer of the LEF, and hosts may hold those numbers.
#[test]
fn a_plate_has_a_number_but_takes_no_wire() {
    const PLATE: u8 = 2;
    let [m3, m4] = [M3 + 1, M4 + 1];
    let mut design = read_files(&def(""), &[&with_plate()]).unwrap();
    assert_eq!(["M2", "P", "M3", "M4"].map(|name| design.layer(name).unwrap()), [M2, PLATE, m3, m4]);
    design.add_obstructions(&[shape(PLATE, [0, 0, 12000, 12000])]).unwrap();
    design.derate(Some(PLATE), None, 1.0).unwrap();
    design.derate(Some(m4), None, 1.0).unwrap();
    design
        .add_net("n", &[[shape(M2, [1000, 1000, 1200, 1200])], [shape(m3, [10000, 1000, 10200, 1200])]])
        .unwrap();

    let options = options(&[("layers", "M2-M4")]);
    let routing = route(&design, &options);
    let grid = routing.grid();
    assert_eq!(Vec::from_iter(grid.layers().iter().map(|layer| &*layer.name)), ["M1", "M2", "P", "M3", "M4"]);
    assert_eq!(grid.capacity(Link { from: Point::new(1, 1, m4), axis: Axis::Y }), Some(0));
    assert_eq!(routing.statistics().get("cost").unwrap(), 4.0);
    let guide = [shape(M2, [0, 0, 3000, 3000]), shape(m3, [0, 0, 12000, 3000])];
    assert_eq!(design.guides(&routing, "n", &options).unwrap(), guide);

    // Guides that were written without the design name the plate too.
    let plain = written(|out| routing.write_guides(out));
    assert!(plain.contains(" P\n"));
    design.read_guides(&common::source(&plain), &options).unwrap();
    let routed = design.route(&options).unwrap();
    let longest = routed.wires("n").unwrap().max_by_key(|wire| (wire.ends[0][0] - wire.ends[1][0]).abs());
    assert_eq!((longest.unwrap().layer, design.layer_name(m3).unwrap()), (m3, "M3"));
}

#[test]
fn only_a_pin_on_a_plate_may_have_no_shape() {
    for (layer, is_read) in [("P", true), ("M9", false)] {
        let cell = format!("MACRO W SIZE 1 BY 1 ; PIN A PORT LAYER {layer} ; RECT 0 0 1 1 ; END END A END W");
        let body = "COMPONENTS 1 ; - w W + PLACED ( 0 0 ) N ; END COMPONENTS NETS 1 ; - n ( w A ) ; END NETS";
        assert_eq!(read_files(&def(body), &[&with_plate(), &cell]).is_ok(), is_read);
    }
}

#[test]
fn polysilicon_below_the_pins_takes_no_wire() {
    let poly =
        "LAYER poly TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.2 ; WIDTH 0.1 ; END poly LAYER M1\n  TYPE";
    let design = read_files(SCRAMBLER, &[&TECH.replace("LAYER M1\n  TYPE", poly), CELLS]).unwrap();
    let grid = design.to_grid(&Options::new()).unwrap();
    assert!(grid.nets().iter().all(|net| *net.rules().layers.start() == 2));
}

#[test]
fn faults_that_cannot_change_a_guide_are_warnings() {
    let net = format!(
        "{PORTS} NETS 1 ; - n ( PIN a ) ( PIN b ) + ROUTED M3 TAPERRULE none ( 150 1100 ) ( 11050 * ) ; END NETS"
    );
    for body in ["TRACKS X 0 DO 5 STEP 0 LAYER M1 ;", &net] {
        assert_eq!(read(body).unwrap().warnings().len(), 1, "{body}");
    }
    assert!(read("TRACKS Y 0 DO 5 STEP 0 LAYER M1 ;").is_err());
}

#[test]
fn a_supply_is_known_by_any_spelling() {
    let supply = r"SPECIALNETS 1 ; - n\[0\] + USE POWER ; END SPECIALNETS";
    assert!(
        grid_of(&format!("{PORTS} {supply} NETS 1 ; - n[0] ( PIN a ) ( PIN b ) ; END NETS"))
            .nets()
            .is_empty()
    );
}

#[test]
fn an_array_of_shapes_counts_against_the_memory_limit() {
    let cell =
        "MACRO W SIZE 1 BY 1 ; OBS LAYER M1 ; RECT ITERATE 0 0 1 1 DO 1200 BY 1200 STEP 2 2 ; END END W";
    let vias = "SPECIALNETS 1 ; - V + ROUTED M1 100 ( 0 0 ) V12 DO 1200 BY 1200 STEP 9 9 ; END SPECIALNETS";
    for (cell, body) in [(cell, ""), ("", vias)] {
        let [def, lef] =
            [def(body), format!("{TECH}{cell}")].map(|text| Source::from_bytes("file", text).unwrap());
        let error = Design::read(&def, &[lef], &options(&[("memory-limit", "16")])).unwrap_err();
        assert!(error.to_string().contains("an array of"), "{error}");
    }
}
