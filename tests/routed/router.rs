//! The detailed router on generated designs, judged by the checker.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gridlane::design::{Design, Rect, Shape};
use gridlane::routed::{RoutedDesign, Rule};
use gridlane::{ErrorKind, Job, LogLevel, Options, global};

use crate::common::{options, source, written};
use crate::generator::{Recipe, TECHNOLOGIES, Technology};
use crate::read;
use crate::small::Small;

fn design_of(recipe: &Recipe) -> Design {
    read(&recipe.def(), &recipe.lef())
}

fn def_of(routed: &RoutedDesign) -> String {
    written(|out| routed.write_def(out))
}

/// Routes a design, and checks that it is clean as it stands and once its DEF is read back. The files of a design
/// that is not are kept, and named in the failure.
#[track_caller]
fn route_cleanly(recipe: &Recipe, design: &Design, options: &Options) -> RoutedDesign {
    let routed = design.route(options).unwrap();
    let def = def_of(&routed);
    if let Err(first) = routed.verify() {
        let folder = tempfile::tempdir().unwrap().keep();
        for (name, text) in [("all.lef", &recipe.lef()), ("placed.def", &recipe.def()), ("routed.def", &def)]
        {
            std::fs::write(folder.join(name), text).unwrap();
        }
        let count = routed.violations().len() + routed.antenna_violations().len();
        panic!("{count} violations in {}, from {recipe:?}; the first is {first}", folder.display());
    }
    let read_back = read(&def, &recipe.lef()).check(options).unwrap();
    read_back.verify().unwrap();
    for net in routed.nets() {
        assert!(routed.wires(net).unwrap().eq(read_back.wires(net).unwrap()), "{net}");
        assert!(routed.vias(net).unwrap().eq(read_back.vias(net).unwrap()), "{net}");
        assert!(routed.patches(net).unwrap().eq(read_back.patches(net).unwrap()), "{net}");
    }
    routed
}

/// Tries a technology on one seed, or on as many as `GRIDLANE_SEEDS` says.
fn is_clean_on(technology: Technology, vary: impl Fn(Recipe) -> Recipe) {
    let seeds = std::env::var("GRIDLANE_SEEDS").map_or(1, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let recipe = vary(Recipe::new(technology, seed));
        route_cleanly(&recipe, &design_of(&recipe), &Options::new());
    }
}

macro_rules! technologies {
    ($($name:ident: $technology:ident),+) => {$(
        mod $name {
            use super::*;

            #[test]
            fn is_routed_cleanly() {
                is_clean_on(Technology::$technology, |recipe| recipe);
            }

            #[test]
            fn with_nondefault_rules() {
                is_clean_on(Technology::$technology, |recipe| Recipe { nondefault_rules: true, ..recipe });
            }

            #[test]
            fn with_off_track_pins_blockages_and_old_wires() {
                let vary = |recipe| Recipe { off_track_pins: true, blockages: true, prerouted: true, ..recipe };
                is_clean_on(Technology::$technology, vary);
            }
        }
    )+};
}
technologies!(plain: Plain, tables: Tables, corners: Corners, steps: Steps, antennas: Antennas);

#[test]
fn the_generated_technologies_have_no_rule_that_goes_unchecked() {
    for technology in TECHNOLOGIES {
        let checked = design_of(&Recipe::new(technology, 0)).check(&Options::new()).unwrap();
        assert_eq!(checked.unchecked_rules().count(), 0, "{technology:?}");
        assert!(
            checked.unrouted_nets().len() > 50 && checked.violations().all(|found| found.rule == Rule::Open)
        );
    }
}

#[test]
fn the_wires_do_not_depend_on_the_threads() {
    let design =
        design_of(&Recipe { rows: 20, nondefault_rules: true, ..Recipe::new(Technology::Tables, 1) });
    let [one, two, five] =
        ["1", "2", "5"].map(|n| def_of(&design.route(&options(&[("threads", n)])).unwrap()));
    assert!(one == two && one == five);
}

#[test]
fn every_effort_gives_clean_wires() {
    let recipe = Recipe::new(Technology::Tables, 2);
    for effort in ["fast", "best"] {
        route_cleanly(&recipe, &design_of(&recipe), &options(&[("effort", effort)]));
    }
}

#[test]
fn wires_keep_to_their_layers_and_their_rules() {
    let recipe = Recipe { nondefault_rules: true, ..Recipe::new(Technology::Plain, 3) };
    let mut design = design_of(&recipe);
    design.set_clock("n0", true).unwrap();
    let routed = route_cleanly(&recipe, &design, &options(&[("layers", "M2-M4"), ("clock-layers", "M4-M5")]));
    let length = |net: &str, counts: &dyn Fn(u8, i64) -> bool| -> i64 {
        let wires = routed.wires(net).unwrap().filter(|wire| counts(wire.layer, wire.width));
        wires.map(|wire| (0..2).map(|i| (wire.ends[0][i] - wire.ends[1][i]).abs()).sum::<i64>()).sum()
    };
    for net in routed.nets().skip(1) {
        assert_eq!(length(net, &|layer, _| layer == 4), 0, "{net}");
    }
    assert!(length("n0", &|layer, _| layer >= 3) > length("n0", &|layer, _| layer < 3));
    let of_wide_nets = |is_wide: bool| -> i64 {
        routed.nets().skip(7).step_by(20).map(|net| length(net, &|_, width| (width > 80) == is_wide)).sum()
    };
    assert!(of_wide_nets(true) > of_wide_nets(false));
}

#[test]
fn antenna_repair_leaves_few_nets_in_need_of_a_diode() {
    let design = design_of(&Recipe { rows: 14, ..Recipe::new(Technology::Antennas, 1) });
    let [without, with] = ["false", "true"].map(|repair| {
        let routed = design.route(&options(&[("antenna-repair", repair)])).unwrap();
        assert_eq!((routed.violations().len(), routed.is_clean()), (0, routed.antenna_nets().len() == 0));
        routed.antenna_nets().len()
    });
    assert!(without >= 10 && with <= without / 4, "{without} nets without repair, and {with} with it");
}

#[test]
fn a_subset_is_routed_and_then_the_rest_around_it() {
    for technology in [Technology::Plain, Technology::Tables] {
        subset_and_rest(&Recipe::new(technology, 4));
    }
}

fn subset_and_rest(recipe: &Recipe) {
    let (design, options) = (design_of(recipe), Options::new());
    let open = design.check(&options).unwrap();
    let subset: Vec<_> = open.unrouted_nets().step_by(9).collect();
    let part = design.route_nets(&subset, &options).unwrap();
    part.verify().unwrap();
    assert_eq!(
        part.statistics().get("skipped_nets").unwrap() as usize,
        open.unrouted_nets().len() - subset.len()
    );
    for net in part.nets() {
        assert_eq!(
            part.vias(net).unwrap().len() + part.wires(net).unwrap().len() > 0,
            subset.contains(&net),
            "{net}"
        );
    }
    let whole = route_cleanly(recipe, part.design(), &options);
    assert!(subset.iter().all(|net| whole.wires(net).unwrap().eq(part.wires(net).unwrap())));
    assert_eq!(
        design.route_nets(&["nope"], &options).unwrap_err().to_string(),
        "there is no net named \"nope\""
    );
}

#[test]
fn a_net_is_rerouted_around_a_new_obstruction() {
    let recipe = Recipe { prerouted: true, ..Recipe::new(Technology::Plain, 5) };
    let options = Options::new();
    let before = design_of(&recipe).route(&options).unwrap();
    let wires = before.nets().flat_map(|net| before.wires(net).unwrap().map(move |wire| (net, wire)));
    let (net, wire) = wires
        .filter(|(_, wire)| wire.layer == 2)
        .max_by_key(|(_, wire)| wire.ends[0][0].abs_diff(wire.ends[1][0]))
        .unwrap();
    let middle = [(wire.ends[0][0] + wire.ends[1][0]) / 2, wire.ends[0][1]];
    let mut design = read(&def_of(&before), &recipe.lef());
    design.add_obstructions(&[Shape::new(2, Rect::new(middle, middle.map(|at| at + 10)))]).unwrap();
    assert!(
        design
            .check(&options)
            .unwrap()
            .violations()
            .any(|found| found.rule == Rule::Short && found.net == net)
    );

    design.remove_wiring(net).unwrap();
    let after = design.route_nets(&[net], &options).unwrap();
    after.verify().unwrap();
    let read_back = read(&def_of(&after), &recipe.lef()).check(&options).unwrap();
    for other in after.nets() {
        assert_eq!(read_back.wires(other).unwrap().eq(before.wires(other).unwrap()), other != net, "{other}");
    }
}

#[test]
fn a_routed_design_is_left_as_it_is() {
    let recipe = Recipe::new(Technology::Plain, 6);
    let def = def_of(&design_of(&recipe).route(&Options::new()).unwrap());
    assert!(def_of(&read(&def, &recipe.lef()).route(&Options::new()).unwrap()) == def);
}

#[test]
fn foreign_guides_steer_the_router_but_never_make_a_net_fail() {
    let (recipe, defaults) = (Recipe::new(Technology::Plain, 7), Options::new());
    let mut design = design_of(&recipe);
    let on_top_layers = |routed: &RoutedDesign| {
        routed.nets().flat_map(|net| routed.wires(net).unwrap()).filter(|wire| wire.layer >= 3).count()
    };
    let unguided = on_top_layers(&design.route(&defaults).unwrap());
    let high = options(&[("layers", "M4-M5")]);
    let routing = global::route(&design.to_grid(&high).unwrap(), &high).unwrap();
    design.read_guides(&source(&written(|out| routing.write_guides(out))), &defaults).unwrap();
    assert!(on_top_layers(&route_cleanly(&recipe, &design, &defaults)) > unguided);

    // One net has a guide in a corner, far from its pins, and the others have none.
    design.read_guides(&source("n40\n(\n0 0 500 500 M5\n)\n"), &defaults).unwrap();
    route_cleanly(&recipe, &design, &defaults);
}

#[test]
fn a_net_that_is_promoted_to_parallel_layers_keeps_one_that_crosses_them() {
    let mut layout = Small::with("").net("a", &[[1050, 1050, 1150, 1150], [9050, 9050, 9150, 9150]], "");
    layout.lef_tail = "LAYER V3 TYPE CUT ; SPACING 0.12 ; END V3
        LAYER M4 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.2 ; WIDTH 0.1 ; SPACING 0.1 ; END M4
        VIA VIA3 DEFAULT LAYER M3 ; RECT -0.05 -0.05 0.05 0.05 ; LAYER V3 ; RECT -0.04 -0.04 0.04 0.04 ;
        LAYER M4 ; RECT -0.05 -0.05 0.05 0.05 ; END VIA3"
        .into();
    let mut design = read(&layout.def(), &layout.lef());
    design.set_guide("a", &[Shape::new(2, Rect::new([0, 0], [12_000, 3000]))]).unwrap();
    design.route(&Options::new()).unwrap().verify().unwrap();
}

/// Net `a` has its pins on either side of x = 5000, and net `b` has both on the left.
fn two_nets(blockages: &[String]) -> Design {
    let pin = |x: i64, y: i64| [x - 50, y - 50, x + 50, y + 50];
    let mut layout = Small::with("").net("a", &[pin(1100, 1100), pin(9100, 1100)], "");
    layout = layout.net("b", &[pin(1100, 5100), pin(3100, 7100)], "");
    layout.sections = format!("BLOCKAGES {} ; {} END BLOCKAGES", blockages.len(), blockages.join(" "));
    read(&layout.def(), &layout.lef())
}

#[test]
fn an_inaccessible_pin_is_reported_before_routing() {
    let walls = [
        "( 8500 500 ) ( 8950 1700 )",
        "( 9250 500 ) ( 9700 1700 )",
        "( 8500 500 ) ( 9700 950 )",
        "( 8500 1250 ) ( 9700 1700 )",
    ];
    let mut blockages = walls.map(|wall| format!("- LAYER M1 RECT {wall} ;")).to_vec();
    blockages.push("- LAYER M2 RECT ( 8500 500 ) ( 9700 1700 ) ;".into());
    let (options, events) = (Options::new(), std::sync::Mutex::new(Vec::new()));
    let job = Job::new(&options).on_statistic(|name, _| events.lock().unwrap().push(name.to_owned()));
    let job = job.on_log(|level, text| {
        events.lock().unwrap().extend((level == LogLevel::Warning).then(|| text.to_owned()))
    });
    let routed = two_nets(&blockages).route(job).unwrap();
    assert!(routed.inaccessible_pins().eq(["port p1"]));
    assert!(routed.violations().all(|found| found.net == "a") && !routed.is_clean());
    let events = events.into_inner().unwrap();
    assert!(events[0].contains("port p1") && events.iter().any(|event| event == "violations"), "{events:?}");
}

#[test]
fn a_wall_on_every_layer_fails_only_the_net_that_must_cross_it() {
    let wall = |layer| format!("- LAYER M{layer} RECT ( 5000 0 ) ( 5500 20000 ) ;");
    let routed = two_nets(&[1, 2, 3].map(wall)).route(&Options::new()).unwrap();
    assert!(routed.violations().len() > 0 && routed.violations().all(|found| found.net == "a"));
}

#[test]
fn a_design_is_routed_again_only_if_a_failing_net_had_a_guide() {
    let walls = [1, 2, 3].map(|layer| format!("- LAYER M{layer} RECT ( 5000 0 ) ( 5500 20000 ) ;"));
    let routings_with_guide_for = |net: &str| {
        let (mut design, options, count) =
            (two_nets(&walls), options(&[("effort", "fast")]), AtomicUsize::new(0));
        design.set_guide(net, &[Shape::new(0, Rect::new([0, 0], [12_000, 9000]))]).unwrap();
        let job = Job::new(&options).on_log(|_, text| {
            count.fetch_add(text.starts_with("pass 1:").into(), Relaxed);
        });
        assert!(!design.route(job).unwrap().is_clean());
        count.into_inner()
    };
    assert_eq!(["a", "b"].map(routings_with_guide_for), [2, 1]);
}

#[test]
fn an_antenna_ratio_of_zero_is_no_limit_to_the_router_or_the_checker() {
    let (mut design, options) = (two_nets(&[]), Options::new());
    design.set_pin_areas("a", 0, [10_000.0, 0.0]).unwrap();
    let without_rule = def_of(&design.route(&options).unwrap());
    for layer in 0..3 {
        design.add_rule(layer, "antenna-area-ratio", &[0.0]).unwrap();
    }
    let routed = design.route(&options).unwrap();
    assert!(routed.is_clean());
    assert_eq!(def_of(&routed), without_rule);
}

#[test]
fn two_nets_at_a_door_for_one_end_with_their_violations_listed() {
    let pin = |x: i64, y: i64| [x - 50, y - 50, x + 50, y + 50];
    let mut layout = Small::with("").net("a", &[pin(1100, 1100), pin(9100, 1100)], "");
    layout = layout.net("b", &[pin(1100, 3100), pin(9100, 3100)], "");
    layout.sections = "BLOCKAGES 4 ;
        - LAYER M1 RECT ( 5000 0 ) ( 5500 1950 ) ; - LAYER M1 RECT ( 5000 2250 ) ( 5500 20000 ) ;
        - LAYER M2 RECT ( 5000 0 ) ( 5500 20000 ) ; - LAYER M3 RECT ( 5000 0 ) ( 5500 20000 ) ; END BLOCKAGES"
        .into();
    let (options, mut last_count) = (Options::new(), 0.0);
    let job = Job::new(&options).on_statistic(|_, count| last_count = count);
    let routed = read(&layout.def(), &layout.lef()).route(job).unwrap();
    assert!(last_count > 0.0 && routed.violations().len() == last_count as usize);
    assert_eq!(routed.verify().unwrap_err().kind(), ErrorKind::Violation);
}

#[test]
fn a_time_limit_of_nothing_still_connects_every_net() {
    let routed =
        design_of(&Recipe::new(Technology::Plain, 9)).route(&options(&[("time-limit", "0")])).unwrap();
    assert_eq!(routed.unrouted_nets().len(), 0);
}

#[test]
fn routing_can_be_cancelled() {
    let (design, options) = (design_of(&Recipe::new(Technology::Plain, 10)), Options::new());
    for limit in [0.0, 0.5, 0.96] {
        let job = Job::new(&options).on_progress(|_, fraction| {
            if fraction >= limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(design.route(job).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
