//! Buses with tight corners, narrow passages and sideways corridors.

use gridlane::bus::{self, Bus, Routing};
use gridlane::{Options, Source};

use crate::written;

fn route(case: &str) -> Routing {
    let path = format!("{}/tests/bus/cases/{case}.json", env!("CARGO_MANIFEST_DIR"));
    let routing = bus::route(&Bus::read(&Source::open(path).unwrap()).unwrap(), &Options::new()).unwrap();
    routing.verify().unwrap();
    routing
}

#[test]
fn every_net_that_has_a_way_is_within_its_bounds() {
    for case in [
        "five_nets_in_the_open",
        "narrow_passage",
        "pin_near_a_corner",
        "sideways_corridor",
        "way_out_upwards",
    ] {
        assert!(route(case).meets_constraints(), "{case}");
    }
}

#[test]
fn in_millimetres_a_wire_climbs_out_of_a_pocket_and_passes_a_gap_between_two_rows() {
    let climb: &[_] = &[[1.0, 0.0, 1.2, 2.0], [0.0, 3.0, 3.0, 3.2], [2.8, 1.0, 3.0, 3.0]];
    let gap: &[_] = &[[1.0, 0.0, 5.0, 2.13], [0.0, 2.43, 4.0, 5.0]];
    for (obstacles, chamfer) in [(climb, "false"), (climb, "true"), (gap, "false")] {
        let mut bus = Bus::in_millimetres(5.0, 5.0, 0.1, 0.1).unwrap();
        bus.set_diagonals(chamfer == "true");
        bus.add_obstacles(obstacles).unwrap();
        bus.add_net("a", 0.3, 4.5).unwrap();
        assert!(crate::route(&bus, &[("chamfer", chamfer)]).meets_constraints(), "{obstacles:?}");
    }
}

#[test]
fn in_millimetres_several_wires_meander_along_a_sideways_corridor() {
    for (nets, diagonals, chamfer) in
        [(1, false, "false"), (3, false, "false"), (3, true, "false"), (3, true, "true")]
    {
        // Obstacles leave each wire only a narrow shaft to and from the corridor.
        let mut bus = Bus::in_millimetres(12.0, 5.0, 0.1, 0.1).unwrap();
        bus.set_diagonals(diagonals);
        bus.add_obstacles(&[[0.8, 0.0, 12.0, 1.0], [0.0, 4.0, 11.2, 5.0]]).unwrap();
        for net in 0..nets {
            let (name, x) = (net.to_string(), 0.3 * f64::from(net));
            bus.add_net(&name, x, 11.4 + x).unwrap();
            bus.set_length(&name, 32.0, 32.01).unwrap();
        }
        // The limit on arms rules out a meander that runs to and fro along the corridor.
        let routing = crate::route(&bus, &[("chamfer", chamfer), ("meander-height", "0.9")]);
        assert!(
            routing.meets_constraints(),
            "{nets} nets, {diagonals}, {chamfer}: {:?}",
            routing.statistics()
        );
    }
}

#[test]
fn a_net_with_no_room_for_a_loop_stays_straight() {
    assert!(route("no_room_for_a_loop").wires().iter().all(|wire| wire.bends() == 0));
}

#[test]
fn the_kicad_export_keeps_tildes_and_refuses_what_kicad_cannot_hold() {
    let routed = |width: f64| {
        let mut bus = Bus::in_cells(width, 4.0).unwrap();
        bus.add_net("~CS", 0.0, 0.0).unwrap();
        bus.add_net("~CS~", 2.0, 2.0).unwrap();
        bus.set_length("~CS", 3.0, f64::INFINITY).unwrap();
        bus::route(&bus, &Options::new()).unwrap()
    };
    let text = written(|out| routed(4000.0).write_kicad(out));
    assert!(text.contains("(net 1 \"~~CS\")") && text.contains("(net 2 \"~~CS~~\")"));
    assert!(routed(4300.0).write_kicad(&mut Vec::new()).unwrap_err().to_string().contains("2147 mm"));
}
