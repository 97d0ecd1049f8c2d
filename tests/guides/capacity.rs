//! Gcells, and the tracks between them. Unless a test says otherwise, 15 tracks cross each edge of M1 to M3.

use crate::*;

/// The capacities of the three edges along the first row or column.
fn first_lane(grid: &Grid, layer: u8) -> [u32; 3] {
    let at = |step| if layer.is_multiple_of(2) { edge(step, 0, layer) } else { edge(0, step, layer) };
    [0, 1, 2].map(|step| grid.capacity(at(step)).unwrap())
}

#[test]
fn the_last_gcell_takes_the_remainder() {
    let grid = read("").unwrap().to_grid(&options(&[("gcell", "5000")])).unwrap();
    assert_eq!((grid.width(), grid.height()), (2, 2));
    assert_eq!([0, 1].map(|y| grid.capacity(edge(0, y, M1))), [Some(25), Some(35)]);
    assert_eq!(read("").unwrap().to_grid(&options(&[("gcell", "50000")])).unwrap().width(), 1);
    // The median of the pitches 200 and 400.
    assert_eq!(read("").unwrap().to_grid(&options(&[("layers", "M3-M4")])).unwrap().width(), 12000 / 4500);
}

#[test]
fn gcell_grids_and_tracks_may_come_in_parts_that_repeat() {
    let grid = grid_of(
        "GCELLGRID X 11000 DO 2 STEP 1000 ; GCELLGRID X 1000 DO 3 STEP 5000 ; GCELLGRID X 0 DO 2 STEP 1000 ;
         TRACKS X 0 DO 999 STEP 500 LAYER M2 ; TRACKS X 0 DO 4 STEP 250 MASK 1 SAMEMASK LAYER M2 M4 ;",
    );
    assert_eq!(grid.width(), 4);
    assert_eq!([0, 1, 2, 3].map(|x| grid.capacity(edge(x, 0, M2)).unwrap()), [4, 10, 10, 2]);
}

#[test]
fn special_wiring_takes_the_tracks_that_it_comes_too_near() {
    // Tracks lie at 100, 300, … and need 150 from other metal, or 350 on M3 from metal wider than 500.
    let via = "VIAS 1 ; - big + VIARULE r + CUTSIZE 100 100 + LAYERS M2 V2 M3 + CUTSPACING 100 100
               + ENCLOSURE 50 0 0 50 + ROWCOL 1 5 ; END VIAS";
    for (wiring, layer, expected) in [
        ("+ ROUTED M1 100 ( 0 900 ) ( 3000 * )", M1, [14, 15, 15]),
        ("+ FIXED M1 400 + SHAPE STRIPE ( 4000 1000 ) ( 12000 * )", M1, [11, 11, 11]),
        ("+ ROUTED M1 100 ( 0 900 ) ( 2900 * 200 )", M1, [14, 14, 15]),
        ("+ ROUTED M3 600 ( 0 1000 ) ( 12000 1000 )", M3, [9, 9, 9]),
        ("+ ROUTED M1 100 ( 0 900 ) ( 900 * ) V12 ( * 5000 )", M2, [14, 14, 15]),
        ("+ ROUTED M2 0 ( 1000 5000 ) big", M2, [9, 9, 15]),
        ("+ ROUTED M2 0 ( 900 2500 ) big E DO 1 BY 2 STEP 0 7000", M2, [14, 15, 14]),
        ("+ ROUTED + SHAPE RING + RECT M2 ( 0 0 ) ( 3000 4000 )", M2, [0, 0, 15]),
        ("+ POLYGON M2 ( 0 0 ) ( 1000 0 ) ( * 4000 ) ( 400 * ) ( * 7000 ) ( 0 * )", M2, [9, 9, 12]),
        ("+ SHIELD n M2 100 ( 900 0 ) ( * 2000 ) + VIA V12 N ( 500 9800 )", M2, [14, 15, 14]),
    ] {
        let grid = grid_of(&format!("{via} SPECIALNETS 1 ; - VDD ( * VDD ) {wiring} ; END SPECIALNETS"));
        assert_eq!(first_lane(&grid, layer), expected, "{wiring}");
    }
}

#[test]
fn cells_and_blockages_take_tracks() {
    let grid = grid_of(
        "COMPONENTS 1 ; - f DFF + PLACED ( 1000 0 ) N ; END COMPONENTS
         BLOCKAGES 1 ; - LAYER M2 + SPACING 500 RECT ( 0 0 ) ( 1000 4000 ) ; END BLOCKAGES",
    );
    // The cell's rails and inside take every track up to 2150 + 150.
    assert_eq!(first_lane(&grid, M1), [4, 4, 15]);
    assert_eq!(first_lane(&grid, M2), [7, 7, 15]);
}

#[test]
fn capacities_agree_with_testing_every_track_against_every_obstruction() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..50 {
        let mut design = read("").unwrap();
        let rects = [(); 6].map(|()| {
            let [x, y] = [(); 2].map(|()| 50 * random.i64(-20..240));
            Rect::new([x, y], [x + random.i64(1..5000), y + 50 * random.i64(1..30)])
        });
        design.add_obstructions(&rects.map(|rect| Shape::new(M1, rect))).unwrap();
        let grid = design.to_grid(&Options::new()).unwrap();
        for (x, y) in (0..3).flat_map(|x| (0..4).map(move |y| (x, y))) {
            let takes = |rect: &Rect, track: i64, start: i64| {
                rect.low()[0] < start + 3000
                    && start < rect.high()[0]
                    && (rect.low()[1] - 149..rect.high()[1] + 150).contains(&track)
            };
            let tracks = (0..15).map(|track| 3000 * i64::from(y) + 100 + 200 * track);
            let free_from = |start| {
                tracks.clone().filter(|&track| !rects.iter().any(|rect| takes(rect, track, start))).count()
            };
            let free = [0, 1500, 3000]
                .map(|shift| free_from(3000 * i64::from(x) + shift))
                .into_iter()
                .min()
                .unwrap();
            assert_eq!(grid.capacity(edge(x, y, M1)), Some(free as u32), "{rects:?}");
        }
    }
}

#[test]
fn deratings_multiply() {
    let mut design = read("").unwrap();
    design.derate(Some(M2), None, 0.5).unwrap();
    design.derate(None, Some(Rect::new([5000, 0], [7000, 1500])), 1.0).unwrap();
    assert!(design.derate(None, None, f64::NAN).is_err());
    let grid = design.to_grid(&options(&[("derate", "0.2")])).unwrap();
    assert_eq!([M1, M2].map(|layer| first_lane(&grid, layer)), [[12, 6, 12], [6, 6, 6]]);
}

#[test]
fn wide_wires_take_the_tracks_beside_them() {
    let lef = "NONDEFAULTRULE roomy LAYER M2 WIDTH 0.1 ; SPACING 0.5 ; END M2 END roomy";
    let body = format!(
        "NONDEFAULTRULES 1 ; - wide + HARDSPACING + LAYER M3 WIDTH 200 + LAYER M4 WIDTH 200 ; END NONDEFAULTRULES
         {PORTS} NETS 2 ; - n ( PIN a ) ( PIN b ) + NONDEFAULTRULE wide ;
                          - m ( PIN a ) ( PIN b ) + NONDEFAULTRULE roomy ; END NETS"
    );
    let grid = read_files(&def(&body), &[TECH, lef]).unwrap().to_grid(&Options::new()).unwrap();
    let tracks = |net| [M1, M2, M3, M4].map(|layer| grid.net(net).unwrap().width(layer).max(1));
    assert_eq!([tracks("n"), tracks("m")], [[1, 1, 3, 1], [1, 5, 1, 1]]);
}

#[test]
fn routed_wires_take_capacity_once_and_never_overflow() {
    let body = format!(
        "{PORTS} NETS 1 ; - n ( PIN a ) ( PIN b ) + ROUTED M3 TAPER ( 150 1100 ) MASK 1 ( 7000 * 0 ) V23
         RECT ( 0 0 9 9 ) ( * 4000 ) VIRTUAL ( 100 * ) NEW M3 ( 2000 1100 ) ( 4000 * ) NEW M1 ( 3100 0 ) ( * 900 ) ; END NETS"
    );
    let grid = read(&body).unwrap().to_grid(&options(&[("derate", "1")])).unwrap();
    for (link, used) in [(edge(0, 0, M3), 1), (edge(1, 0, M3), 1), (edge(2, 0, M3), 0), (edge(2, 0, M2), 1)] {
        assert_eq!((grid.usage(link), grid.capacity(link)), (Some(used.into()), Some(used)));
    }
    // The wire that runs against M1 is an obstruction.
    assert_eq!(first_lane(&grid_of(&body), M1), [10, 10, 15]);
}

#[test]
fn the_option_gcell_overrides_a_def_file_but_not_a_call() {
    let mut design = read("GCELLGRID X 0 DO 3 STEP 6000 ;").unwrap();
    design.add_gcells(Axis::Y, 0, 3, 4000).unwrap();
    let size =
        |settings| design.to_grid(&options(settings)).map(|grid| [grid.width(), grid.height()]).unwrap();
    assert_eq!([size(&[]), size(&[("gcell", "2000")])], [[2, 3], [6, 3]]);
}

#[test]
fn a_layer_without_tracks_follows_its_offset() {
    // The tracks at 0, 200 and 400 are too near the blockage, as are only two of those from 100 on.
    let body = def("BLOCKAGES 1 ; - LAYER M1 RECT ( 0 0 ) ( 12000 300 ) ; END BLOCKAGES");
    for (offset, free) in [("", 13), ("OFFSET 0.05 1 ;", 12)] {
        let tech = TECH.replacen("PITCH", &format!("{offset} PITCH"), 1);
        assert_eq!(
            first_lane(&read_files(&body, &[&tech]).unwrap().to_grid(&Options::new()).unwrap(), M1),
            [free; 3]
        );
    }
}

#[test]
fn a_wide_wire_takes_the_tracks_that_there_really_are() {
    for (step, taken) in [(200, 3), (400, 1)] {
        let grid = grid_of(&format!(
            "TRACKS Y 100 DO 30 STEP {step} LAYER M3 ; NONDEFAULTRULES 1 ; - wide + LAYER M3 WIDTH 300 ; END NONDEFAULTRULES
             {PORTS} NETS 1 ; - n ( PIN a ) ( PIN b ) + NONDEFAULTRULE wide ; END NETS"
        ));
        assert_eq!(grid.net("n").unwrap().width(M3), taken);
    }
}

#[test]
fn slanted_shapes_take_only_the_tracks_that_they_cross() {
    for figure in [
        "+ ROUTED M3 200 ( 0 0 ) ( 12000 12000 )",
        "+ POLYGON M3 ( 0 0 ) ( 200 0 ) ( 12000 11800 ) ( 11800 12000 )",
    ] {
        let grid = grid_of(&format!("SPECIALNETS 1 ; - VDD {figure} ; END SPECIALNETS"));
        assert_eq!([0, 2].map(|x| grid.capacity(edge(x, 0, M3))), [Some(0), Some(15)], "{figure}");
    }
}

#[test]
fn by_default_wires_keep_off_the_pin_layer_and_special_layers() {
    let backside =
        r#"LAYER B TYPE ROUTING ; PITCH 0.2 ; PROPERTY LEF58_BACKSIDE "BACKSIDE ;" ; END B LAYER M1"#;
    let plate = r#"LAYER P TYPE ROUTING ; PITCH 0.2 ; PROPERTY LEF58_TYPE "TYPE MIMCAP ;" ; END P LAYER V2"#;
    let tech = TECH.replacen("LAYER M1", backside, 1).replacen("LAYER V2", plate, 1);
    let body = "COMPONENTS 1 ; - g NAND2 + PLACED ( 0 0 ) N ; END COMPONENTS NETS 1 ; - n ( g A ) ( g Y ) ; END NETS";
    let design = read_files(&def(body), &[&tech, CELLS]).unwrap();
    for (layers, expected) in [("auto", &["M2", "M3", "M4"][..]), ("none", &["B", "M1", "M2", "M3", "M4"])] {
        let grid = design.to_grid(&options(&[("layers", layers)])).unwrap();
        let has_tracks = |layer| {
            [Axis::X, Axis::Y]
                .iter()
                .any(|&axis| grid.capacity(Link { from: Point::new(2, 2, layer), axis }) > Some(0))
        };
        let in_use =
            (0..).zip(grid.layers()).filter(|&(layer, _)| has_tracks(layer)).map(|(_, layer)| &layer.name);
        assert_eq!(in_use.collect::<Vec<_>>(), expected);
    }
    assert_eq!(Options::new().get("layers").unwrap(), "auto");
}

#[test]
fn by_default_wires_keep_off_a_top_layer_whose_rules_span_many_tracks() {
    for (rule, takes_wires) in
        [("SPACING 1.6", true), ("SPACING 1.7", false), ("AREA 5.12", true), ("AREA 5.2", false)]
    {
        let tech = TECH.replacen("END M4", &format!("{rule} ; END M4"), 1);
        let grid = read_files(&def(""), &[&tech]).unwrap().to_grid(&Options::new()).unwrap();
        let capacity = grid.capacity(Link { from: Point::new(2, 2, M4), axis: Axis::Y });
        assert_eq!(capacity > Some(0), takes_wires, "{rule}");
    }
}

/// Each pin keeps 20 pitches of track on M2 and 8 on M3. A gcell is 15 pitches long and its two edges share that. The
/// reserve stops at a fifth of the tracks that run one way: of 15 + 8 for M2, and of 15 for M3.
#[test]
fn pins_reserve_tracks_on_the_two_layers_above_them() {
    for (pins, m2, m3) in [(0, 15, 15), (3, 13, 14), (100, 10, 12)] {
        let mut design = read("").unwrap();
        let all: Vec<_> =
            (0..pins).map(|pin| [shape(M1, [3100 + 20 * pin, 4000, 3110 + 20 * pin, 4100])]).collect();
        design.add_net("n", &all).unwrap();
        let grid = design.to_grid(&options(&[("layers", "M2-M4"), ("gcell", "3000")])).unwrap();
        assert_eq!([M2, M3].map(|layer| grid.capacity(edge(1, 1, layer)).unwrap()), [m2, m3], "{pins} pins");
    }
}
