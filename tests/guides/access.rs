//! Where pins are reached, what cannot be passed, and what is connected already.

use gridlane::design::{CongestionCause, FIRST_CUT_LAYER, MetalKind, Spacing, Wire};

use crate::*;

/// An empty die of 8 × 8 gcells of 3000 units.
fn die() -> Design {
    read_files("UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 24000 24000 ) ; END DESIGN", &[TECH]).unwrap()
}

fn block(design: &mut Design, layers: &[u8], corners: [i64; 4]) {
    let shapes: Vec<_> = layers.iter().map(|&layer| shape(layer, corners)).collect();
    design.add_shapes(None, MetalKind::Obstruction, &shapes, Spacing::ByWidth).unwrap();
}

/// A pin of one square of 200 units.
fn pin(layer: u8, x: i64, y: i64) -> [Shape; 1] {
    [shape(layer, [x, y, x + 200, y + 200])]
}

fn covers(routing: &Routing, layer: u8, at: [i64; 2]) -> bool {
    let holds = |rect: Rect| (0..2).all(|i| (rect.low()[i]..rect.high()[i]).contains(&at[i]));
    routing.guides("n").unwrap().iter().any(|shape| shape.layer == layer && holds(shape.rect))
}

fn length(routing: &Routing) -> f64 {
    routing.statistics().get("length").unwrap()
}

#[test]
fn a_wall_that_changes_sides_within_a_gcell_is_not_passed() {
    let mut design = die();
    for corners in [[9200, 0, 9400, 10600], [9200, 10400, 11800, 10600], [11600, 10400, 11800, 21000]] {
        block(&mut design, &[M1, M2, M3, M4], corners);
    }
    design.add_net("n", &[pin(M1, 1000, 13000), pin(M1, 19000, 7000)]).unwrap();
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints() && covers(&routing, M3, [10000, 22000]));
}

/// The wall stands in the fourth column, and ends in the seventh row.
#[test]
fn pins_on_the_two_sides_of_a_wall_are_joined_around_its_end() {
    for (layers, pin_layer) in [("M2-M4", M1), ("none", M1), ("none", M2), ("M2-M3", M3)] {
        for (left_y, right_y) in [(1000, 1000), (1000, 4000), (7000, 1000)] {
            for (right_x, is_parted) in [(11400, true), (9700, false)] {
                let mut design = die();
                block(&mut design, &[M1, M2, M3, M4], [10400, 0, 10600, 19000]);
                design
                    .add_net("n", &[pin(pin_layer, 9200, left_y), pin(pin_layer, right_x, right_y)])
                    .unwrap();
                let routing = route(&design, &options(&[("layers", layers)]));
                let case = format!("{layers} {pin_layer} {left_y} {right_x} {right_y}");
                assert!(routing.meets_constraints(), "{case}");
                assert!(
                    covers(&routing, pin_layer, [9200, left_y])
                        && covers(&routing, pin_layer, [right_x, right_y])
                );
                let goes_around = [M1, M3].iter().any(|&layer| covers(&routing, layer, [10500, 20000]));
                assert_eq!(goes_around, is_parted, "{case}");
            }
        }
    }
}

/// The ring cuts off only a corner of the pin's gcell, so every layer has free tracks there, outside the ring.
#[test]
fn a_pin_in_the_corner_of_a_ring_does_not_leave_through_it() {
    for (top, is_closed) in [(16000, true), (12000, false)] {
        let mut design = die();
        for side in [
            [7400, 7400, 16200, 7600],
            [7400, 7400, 7600, 16200],
            [7400, 16000, 16200, 16200],
            [16000, 7400, 16200, top],
        ] {
            block(&mut design, &[M1, M2, M3, M4], side);
        }
        design.add_net("n", &[pin(M1, 8400, 8400), pin(M1, 1000, 1000)]).unwrap();
        let routing = route(&design, &Options::new());
        assert_eq!(routing.meets_constraints(), !is_closed);
        assert!(is_closed || [M1, M3].iter().any(|&layer| covers(&routing, layer, [16100, 14000])));
    }
}

/// The wall stands in the last column, so the pin beyond it can only follow it to its end.
#[test]
fn a_pin_between_a_wall_and_the_dies_edge_follows_the_wall() {
    let mut design = die();
    block(&mut design, &[M1, M2, M3, M4], [22400, 0, 22600, 10000]);
    design.add_net("n", &[pin(M1, 23400, 1000), pin(M1, 21200, 1000)]).unwrap();
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints() && covers(&routing, M2, [23500, 11000]));
}

#[test]
fn the_pins_of_other_nets_are_obstacles() {
    let mut design = die();
    design.add_net("wall", &[[shape(M3, [10000, 0, 11000, 15000])], pin(M1, 10000, 1000)]).unwrap();
    design.add_net("n", &[pin(M1, 1000, 1000), pin(M1, 22000, 1000)]).unwrap();
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints() && covers(&routing, M3, [10000, 16000]));
}

#[test]
fn no_via_passes_solid_metal_or_a_blocked_cut_layer() {
    for layer in [M2, M3, FIRST_CUT_LAYER + M1, FIRST_CUT_LAYER + M3] {
        for (right, is_routed) in [(24000, false), (23000, true)] {
            let mut design = die();
            block(&mut design, &[layer], [0, 0, 12000, 24000]);
            block(&mut design, &[layer], [12000, 0, right, 24000]);
            design.add_net("n", &[pin(M1, 23400, 1000), pin(M4, 23400, 7000)]).unwrap();
            assert_eq!(
                route(&design, &Options::new()).unrouted().count() == 0,
                is_routed,
                "{layer} up to {right}"
            );
        }
    }
}

/// Gcells are made solid at random. Whatever is routed without overflow must stay out of them, and out of blocked cuts.
#[test]
fn no_guide_enters_a_solid_gcell() {
    let mut routed = 0;
    for seed in 0..150 {
        let (mut random, mut design) = (fastrand::Rng::with_seed(seed), die());
        let pins = [(); 2].map(|()| (random.u8(..4), [random.i64(0..4), random.i64(0..4)]));
        let mut solid = Vec::new();
        for _ in 0..14 {
            let (layer, [x, y]) = (
                random.u8(..4),
                if random.bool() { pins[random.usize(..2)].1 } else { [random.i64(0..4), random.i64(0..4)] },
            );
            if !pins.contains(&(layer, [x, y])) {
                // Small pieces must block as well as one large shape does.
                for [left, bottom] in
                    (0..9).map(|piece| [3000 * x + piece % 3 * 1000, 3000 * y + piece / 3 * 1000])
                {
                    block(&mut design, &[layer], [left, bottom, left + 1000, bottom + 1000]);
                }
                solid.push((layer, [3000 * x + 1500, 3000 * y + 1500]));
            }
        }
        design
            .add_net("n", &pins.map(|(layer, [x, y])| pin(layer, 3000 * x + 1400, 3000 * y + 1400)))
            .unwrap();
        let routing = route(&design, &options(&[("layers", ["M1-M2", "M2-M4", "none"][seed as usize % 3])]));
        if routing.meets_constraints() {
            routed += 1;
            assert!(
                !solid.iter().any(|&(layer, at)| covers(&routing, layer, at)),
                "seed {seed}: {:?} {solid:?} {pins:?}",
                routing.guides("n")
            );
        }
    }
    assert!(routed > 75, "{routed}");
}

#[test]
fn a_covered_pin_escapes_on_its_own_layer() {
    for layer in [M2, FIRST_CUT_LAYER + M1] {
        let mut design = die();
        block(&mut design, &[layer], [3000, 3000, 6000, 6000]);
        design.add_net("n", &[pin(M1, 4400, 4400), pin(M1, 22000, 22000)]).unwrap();
        let routing = route(&design, &Options::new());
        assert!(
            routing.meets_constraints()
                && covers(&routing, M1, [7000, 4500])
                && !covers(&routing, M2, [4500, 4500])
        );
    }
}

#[test]
fn a_small_cut_blockage_can_cover_the_only_free_track() {
    for (right, is_routed) in [(1300, false), (950, true)] {
        let mut design = die();
        block(&mut design, &[M2], [0, 0, 950, 24000]);
        block(&mut design, &[M2], [1250, 0, 24000, 24000]);
        block(&mut design, &[FIRST_CUT_LAYER + M2], [900, 0, right, 24000]);
        design.add_net("n", &[[shape(M2, [1050, 1050, 1150, 1150])], pin(M3, 10000, 1050)]).unwrap();
        assert_eq!(route(&design, &options(&[("layers", "M2-M3")])).meets_constraints(), is_routed);
    }
}

#[test]
fn a_pin_escapes_by_the_port_that_faces_its_net() {
    let mut design = die();
    block(&mut design, &[M1, M2, M3, M4], [6900, 6500, 17100, 17500]);
    let ports = [shape(M3, [6500, 11450, 6800, 11550]), shape(M3, [17200, 11450, 17500, 11550])];
    design.add_net("n", &[&ports[..], &pin(M3, 23000, 11400)]).unwrap();
    assert!(!covers(&route(&design, &Options::new()), M3, [6600, 11500]));
}

/// The gcells between the pins keep a track of M3, but no via can be placed there, so it leads nowhere.
#[test]
fn pins_on_several_layers_leave_a_macro_straight_out() {
    let mut design = die();
    block(&mut design, &[M1, M2, M3, M4], [3000, 9500, 21000, 24000]);
    block(&mut design, &[0, 1, 2].map(|layer| FIRST_CUT_LAYER + layer), [3000, 8900, 21000, 24000]);
    for (index, x) in [7050, 13050].into_iter().enumerate() {
        let on_rim = [M3, M2].map(|layer| shape(layer, [x, 9150, x + 100, 9250]));
        design.add_net(&format!("n{index}"), &[&on_rim[..], &pin(M1, x, 1000)]).unwrap();
    }
    let routing = route(&design, &options(&[("layers", "M2-M4")]));
    assert!(routing.meets_constraints() && length(&routing) == 4.0, "{}", length(&routing));
}

#[test]
fn a_guide_follows_a_slanted_wire() {
    let mut design = die();
    design.add_net("n", &[pin(M3, 1000, 1000), pin(M3, 19000, 19000)]).unwrap();
    design.add_wires("n", &[Wire::new([[1100, 1100], [19100, 19100]], [M3; 2])]).unwrap();
    let routing = route(&design, &Options::new());
    assert!(length(&routing) == 0.0 && (0..7).all(|step| covers(&routing, M3, [1500 + 3000 * step; 2])));
}

#[test]
fn a_pin_is_not_reached_on_a_sliver() {
    let mut design = die();
    design.add_net("n", &[pin(M2, 1000, 1000), pin(M2, 5990, 7000)]).unwrap();
    assert_eq!(pins(&design.to_grid(&Options::new()).unwrap(), "n")[1], [(2, 2, M2)]);
}

#[test]
fn a_pin_leaves_a_macro_through_its_slot_in_either_direction() {
    for layer in [M2, M3] {
        let mut design = die();
        block(&mut design, &[M1, M2 + M3 - layer, M4], [0, 0, 9500, 24000]);
        for corners in [[0, 0, 9500, 10200], [0, 10800, 9500, 24000], [0, 0, 4000, 24000]] {
            block(&mut design, &[layer], corners);
        }
        design.add_net("n", &[pin(layer, 4400, 10400), pin(M1, 22000, 22000)]).unwrap();
        let routing = route(&design, &Options::new());
        assert!(routing.meets_constraints() && covers(&routing, layer, [4500, 10500]), "{layer}");

        block(&mut design, &[layer], [8000, 0, 8200, 24000]);
        assert!(!route(&design, &Options::new()).meets_constraints(), "{layer}");
    }
}

#[test]
fn ports_on_every_track_keep_their_own_tracks() {
    let mut design = die();
    for track in 0..15 {
        let port = |x| [shape(M3, [x, 50 + 200 * track, x + 300, 150 + 200 * track])];
        design.add_net(&format!("n{track}"), &[port(0), port(23700)]).unwrap();
    }
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints());
}

#[test]
fn pins_that_touch_need_no_wire_but_pins_that_share_a_corner_do() {
    for (y, steps) in [(1000, 0.0), (1200, 1.0)] {
        let mut design = die();
        design.add_net("n", &[pin(M3, 5800, 1000), pin(M3, 6000, y)]).unwrap();
        let routing = route(&design, &Options::new());
        assert!(
            length(&routing) == steps
                && covers(&routing, M3, [5900, 1100])
                && covers(&routing, M3, [6100, 1100])
        );
    }
}

#[test]
fn finished_wiring_counts_even_where_it_runs_the_wrong_way() {
    let mut design = die();
    design.add_net("n", &[pin(M3, 1000, 1000), pin(M3, 13000, 19000)]).unwrap();
    let path = [[1100, 1100], [13100, 1100], [13100, 19100]];
    design.add_wires("n", &[0, 1].map(|i| Wire::new([path[i], path[i + 1]], [M3; 2]))).unwrap();
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints() && length(&routing) == 0.0 && covers(&routing, M4, [13100, 10000]));
}

#[test]
fn each_pin_taps_its_nets_special_wire() {
    let mut design = die();
    design.add_net("n", &[pin(M1, 1000, 1000), pin(M1, 22000, 1000)]).unwrap();
    design
        .add_shapes(Some("n"), MetalKind::Special, &[shape(M3, [0, 4000, 24000, 4200])], Spacing::ByWidth)
        .unwrap();
    let routing = route(&design, &Options::new());
    assert!(routing.meets_constraints() && length(&routing) == 2.0);
}

#[test]
fn supply_nets_and_special_ports_get_no_guide() {
    let grid = grid_of(
        "COMPONENTS 2 ; - g NAND2 + PLACED ( 0 0 ) N ; - h NAND2 + PLACED ( 6000 0 ) N ; END COMPONENTS
         PINS 1 ; - p + NET n + SPECIAL + LAYER M3 ( 0 0 ) ( 100 100 ) + FIXED ( 9000 9000 ) N ; END PINS
         SPECIALNETS 1 ; - VSS ( * VSS ) + USE GROUND ; END SPECIALNETS
         NETS 3 ; - VDD ( * VDD ) ( g WELL ) + USE POWER ; - VSS ( g VSS ) ( h VSS ) ; - n ( g Y ) ( h A ) ( PIN p ) ; END NETS",
    );
    assert_eq!((grid.nets().len(), pins(&grid, "n").len()), (1, 2));
}

#[test]
fn a_sealed_wall_that_jogs_or_slants_is_not_crossed_without_overflow() {
    let jog = |x| vec![[9400, 0, 9800, 13700], [9400, 13300, x, 13700], [x - 400, 13300, x, 24000]];
    let slant = Vec::from_iter(
        (0..40).map(|step| [7000 + 200 * step, 600 * step, 7600 + 200 * step, 600 * step + 600]),
    );
    for wall in [jog(12800), jog(14600), jog(17600), slant] {
        for gap in [0, 4000] {
            let mut design = die();
            for [x0, y0, x1, y1] in wall.iter().copied().filter(|corners| corners[1] < 24000 - gap) {
                block(&mut design, &[M1, M2, M3, M4], [x0, y0, x1, y1.min(24000 - gap)]);
            }
            design.add_net("n", &[pin(M1, 1000, 4000), pin(M1, 22000, 4000)]).unwrap();
            let routing = route(&design, &Options::new());
            assert_eq!(routing.meets_constraints(), gap > 0, "{wall:?}");
            for place in design.congestion(&routing, &Options::new()).unwrap() {
                assert_eq!(place.cause, CongestionCause::Obstructions, "{wall:?}");
            }
            assert!(gap == 0 || length(&routing) >= 17.0, "{wall:?}");
        }
    }
}

#[test]
fn finished_wiring_is_not_drawn_on_a_layer_beyond_solid_metal() {
    let guided = |layer: &str, end: i64| {
        let def = format!(
            "UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 24000 24000 ) ; PINS 2 ; \
             - a + NET n + LAYER M1 ( 0 0 ) ( 200 200 ) + PLACED ( 1000 4000 ) N ; \
             - b + NET n + LAYER M1 ( 0 0 ) ( 200 200 ) + PLACED ( 22000 22000 ) N ; END PINS \
             BLOCKAGES 1 ; - LAYER {layer} RECT ( 0 0 ) ( 12000 24000 ) ; END BLOCKAGES \
             NETS 1 ; - n ( PIN a ) ( PIN b ) + FIXED M1 ( 1100 4100 ) ( {end} * ) ; END NETS END DESIGN"
        );
        route(&read_files(&def, &[TECH]).unwrap(), &options(&[("layers", "M2-M4")]))
    };
    for layer in ["M2", "V1"] {
        assert_eq!(guided(layer, 7500).unrouted().count(), 1);
        let through = guided(layer, 16000);
        assert!(through.meets_constraints() && covers(&through, M1, [7000, 4000]));
        assert!(!covers(&through, M2, [1000, 4000]) && !covers(&through, M3, [1000, 4000]));
    }
}

#[test]
fn solid_metal_of_small_rectangles_stops_vias_too() {
    let lef = "MACRO R SIZE 12 BY 12 ; OBS LAYER M2 ; RECT ITERATE 0 0 1 1 DO 12 BY 12 STEP 1 1 ; END END R";
    let def = "UNITS DISTANCE MICRONS 1000 ; DIEAREA ( 0 0 ) ( 24000 24000 ) ; \
               COMPONENTS 1 ; - r R + FIXED ( 0 0 ) N ; END COMPONENTS END DESIGN";
    let mut design = read_files(def, &[TECH, lef]).unwrap();
    design.add_net("n", &[pin(M1, 4000, 4000), pin(M1, 22000, 4000)]).unwrap();
    assert_eq!(route(&design, &options(&[("layers", "M3-M4")])).unrouted().count(), 1);
}

#[test]
fn a_port_whose_first_layer_is_cut_off_is_reached_on_another() {
    let port = "+ NET n + LAYER M1 ( 0 0 ) ( 100 100 ) + LAYER M3 ( 0 0 ) ( 100 100 ) + PLACED";
    let design = read(&format!(
        "PINS 2 ; - a {port} ( 100 1050 ) N ; - b {port} ( 11000 1050 ) N ; END PINS \
         BLOCKAGES 1 ; - LAYER M2 RECT ( 0 0 ) ( 6000 12000 ) ; END BLOCKAGES NETS 1 ; - n ( PIN a ) ( PIN b ) ; END NETS"
    ));
    let routing = route(&design.unwrap(), &options(&[("layers", "M2-M4")]));
    assert!(routing.meets_constraints() && covers(&routing, M1, [11000, 1050]));
    assert!(covers(&routing, M3, [100, 1050]) && !covers(&routing, M1, [100, 1050]));
}
