//! The router on generated designs that look like placed chips, and are large enough to be shared among threads.

use std::ops::RangeInclusive;

use fastrand::Rng;
use gridlane::global::{self, Routing};
use gridlane::grid::{Axis, Direction, EquivalentPins, Grid, Net, Point, Region, ScoreWeights};

use crate::cases::{everywhere, figure, grid_of, options, read, routes_by_name, source, written};

const SIDE: u16 = 48;

/// Most nets are short and have few pins, as Rent's rule has it. They crowd toward the middle.
fn placed_nets(count: usize) -> Vec<Net> {
    let mut random = Rng::with_seed(13);
    let net = |number| {
        let (pins, reach) =
            ([2, 2, 2, 2, 3, 3, 4, 6, 12][random.usize(..9)], [2, 2, 3, 3, 5, 8, 14][random.usize(..7)]);
        let centre = [(); 2].map(|()| (random.u16(..SIDE) + random.u16(..SIDE)) / 2);
        let mut near = |at: u16| random.u16(at.saturating_sub(reach)..SIDE.min(at + reach));
        Net::new(
            &format!("n{number}"),
            &Vec::from_iter((0..pins).map(|_| Point::new(near(centre[0]), near(centre[1]), 0))),
        )
    };
    (0..count).map(net).map(Result::unwrap).collect()
}

fn chip(layers: usize, tracks: u32, nets: impl IntoIterator<Item = Net>) -> Grid {
    let directions = [Direction::Horizontal, Direction::Vertical].repeat(layers / 2);
    let mut grid = grid_of(SIDE.into(), SIDE.into(), &directions, tracks);
    grid.add_nets(nets.into_iter().map(Ok)).unwrap();
    grid
}

/// As a design from LEF and DEF: no wire on the pins' layer, a macro, equivalent pins, some wide nets, some priorities.
fn chip_with_rules(count: usize) -> Grid {
    let mut random = Rng::with_seed(14);
    let with_rules = |mut net: Net| {
        let (pins, kind) = (net.pins().to_vec(), random.u8(..40));
        net.set_pins(&pins[..1]).unwrap();
        let with_neighbour =
            |&pin: &Point| EquivalentPins::new(vec![pin, Point { y: pin.y ^ 1, ..pin }], kind == 0);
        net.rules_mut().equivalent_pins = pins[1..].iter().map(with_neighbour).collect();
        net.rules_mut().layers = if kind == 1 { 3..=5 } else { 1..=5 };
        net.rules_mut().priority = (kind == 2).into();
        net.set_width(if kind == 3 { 2 } else { 1 });
        net
    };
    let mut grid = chip(6, 7, placed_nets(count).into_iter().map(with_rules));
    for axis in [Axis::X, Axis::Y] {
        grid.set_blocked(&Region { x: 8..=14, y: 20..=30, layers: 1..=2 }, axis, true).unwrap();
    }
    grid
}

fn routed(grid: &Grid, settings: &[(&str, &str)]) -> Routing {
    let routing = global::route(grid, &options(settings)).unwrap();
    routing.verify().unwrap();
    routing
}

/// By Prim's algorithm.
fn spanning_length(net: &Net) -> u64 {
    let mut outside = Vec::from_iter(net.pins().iter().map(|&pin| (u16::MAX, pin)));
    let (mut newest, mut length) = (outside.pop().unwrap().1, 0);
    while !outside.is_empty() {
        outside
            .iter_mut()
            .for_each(|(gap, pin)| *gap = (pin.x.abs_diff(newest.x) + pin.y.abs_diff(newest.y)).min(*gap));
        outside.sort_unstable_by(|one, other| other.cmp(one));
        let (gap, pin) = outside.pop().unwrap();
        (newest, length) = (pin, length + u64::from(gap));
    }
    length
}

#[test]
fn wires_and_vias_stay_near_the_length_of_the_spanning_trees_and_refinement_shortens_them() {
    let grid = chip(2, 19, placed_nets(1500));
    let spanning: u64 = grid.nets().iter().map(spanning_length).sum();
    // On this grid, first routes are not refined as they are built, since its costs are uneven.
    let mut uneven = grid.clone();
    uneven.set_cost(&Point::new(0, 0, 0).into(), Axis::X, 2).unwrap();
    for effort in ["fast", "balanced", "best"] {
        let ratio = |grid: &Grid, cleanup| {
            let routing = routed(grid, &[("effort", effort), ("cleanup", cleanup)]);
            assert!(cleanup == "off" || routing.meets_constraints());
            figure(&routing, "wirelength") as f64 / spanning as f64
        };
        let first = ratio(&uneven, "off");
        for refined in [ratio(&uneven, "on"), ratio(&grid, "on")] {
            assert!(
                refined < 1.22 && (effort == "fast" || refined < 0.999 * first),
                "{effort}: {refined} after {first}"
            );
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_wires_at_every_effort() {
    let (plain, with_rules) = (chip(2, 14, placed_nets(900)), chip_with_rules(900));
    let mut weighted = with_rules.clone();
    weighted.set_score_weights(Some(ScoreWeights::default())).unwrap();
    for (grid, objective) in
        [(&plain, "cost"), (&with_rules, "cost"), (&weighted, "cost"), (&weighted, "score")]
    {
        for effort in ["fast", "balanced", "best"] {
            let [alone, shared] = ["1", "3"].map(|threads| {
                routed(grid, &[("objective", objective), ("effort", effort), ("threads", threads)])
            });
            assert!(routes_by_name(alone.grid()) == routes_by_name(shared.grid()), "{objective}, {effort}");
            assert_eq!(alone.statistics(), shared.statistics());
            assert!(objective == "score" || alone.meets_constraints(), "{effort}: {:?}", alone.statistics());
        }
    }
}

#[test]
fn more_effort_lowers_the_score_and_the_score_is_lower_when_it_is_the_objective() {
    let mut grid = chip_with_rules(1200);
    let blind = routed(&grid, &[]);
    grid.set_score_weights(Some(ScoreWeights::default())).unwrap();
    let score_of = |routing: &Routing| routing.statistics().get("score").unwrap();
    let mut scores =
        vec![score_of(&Routing::read(&source(&written(|out| blind.write(out))), &grid).unwrap())];
    scores.extend(
        ["fast", "balanced", "best"]
            .map(|effort| score_of(&routed(&grid, &[("objective", "score"), ("effort", effort)]))),
    );
    assert!(scores[0].min(scores[1]) > scores[2] && scores[2] > scores[3], "{scores:?}");
}

#[test]
fn equal_models_give_equal_wires_however_they_were_set() {
    let plain = chip(4, 8, placed_nets(600));
    let (mut touched, place) = (plain.clone(), Region { x: 3..=3, y: 3..=3, ..everywhere() });
    for axis in [Axis::X, Axis::Y, Axis::Via] {
        touched.set_cost(&place, axis, 1).unwrap();
        touched.set_blocked(&place, axis, false).unwrap();
        touched.set_capacity(&place, axis, if axis == Axis::Via { u32::MAX } else { 8 }).unwrap();
    }
    let replayed = read(&written(|out| touched.write(out))).unwrap();
    let [plain, touched, replayed] = [plain, touched, replayed].map(|grid| routed(&grid, &[]));
    assert!(routes_by_name(plain.grid()) == routes_by_name(touched.grid()));
    assert!(routes_by_name(plain.grid()) == routes_by_name(replayed.grid()));
}

#[test]
fn exactly_the_nets_that_a_wall_cuts_are_unrouted_and_a_door_lets_them_all_through() {
    let mut grid = chip(4, 40, placed_nets(400));
    let wall = Region { x: 20..=20, ..everywhere() };
    grid.set_blocked(&wall, Axis::X, true).unwrap();
    let is_cut =
        |net: &Net| [false, true].iter().all(|&side| net.pins().iter().any(|pin| (pin.x > 20) == side));
    let cut = (0..grid.nets().len()).filter(|&index| is_cut(&grid.nets()[index]));
    assert!(routed(&grid, &[]).unrouted().eq(cut));
    grid.set_blocked(&Region { y: 45..=47, ..wall }, Axis::X, false).unwrap();
    assert!(routed(&grid, &[]).meets_constraints());
}

#[test]
fn what_a_routing_has_learnt_of_a_grid_does_not_outlast_a_change() {
    let (mut grid, place) = (chip(4, 8, placed_nets(300)), Region { x: 20..=26, y: 10..=40, ..everywhere() });
    let assert_routes_as_its_copy = |grid: &Grid| {
        let copy = read(&written(|out| grid.write(out))).unwrap();
        assert!(routes_by_name(routed(grid, &[]).grid()) == routes_by_name(routed(&copy, &[]).grid()));
    };
    assert_routes_as_its_copy(&grid);
    grid.begin_edit().unwrap();
    grid.set_cost(&place, Axis::X, 5).unwrap();
    grid.set_blocked(&place, Axis::Y, true).unwrap();
    assert_routes_as_its_copy(&grid);
    grid.undo_edit().unwrap();
    assert_routes_as_its_copy(&grid);
}

#[test]
fn a_time_limit_that_has_passed_still_leaves_every_net_a_first_route() {
    let methods = ["auto", "slice", "hierarchical"].map(|method| ("cost", method));
    for (objective, method) in [("score", "auto"), ("least-tracks", "auto")].into_iter().chain(methods) {
        let settings =
            [("time-limit", "0.000001"), ("effort", "best"), ("objective", objective), ("method", method)];
        let routing = routed(&chip_with_rules(600), &settings);
        assert_eq!(
            [figure(&routing, "unrouted_nets"), figure(&routing, "iterations")],
            [0, 0],
            "{objective}, {method}"
        );
    }
}

/// A grid of 200 × 200 tiles with a net across x = 100, and the wall there that spans `rows`.
fn net_across_a_wall(layers: usize, rows: RangeInclusive<i32>) -> (Grid, Region) {
    let mut grid = grid_of(200, 200, &[Direction::Horizontal, Direction::Vertical].repeat(layers / 2), 20);
    grid.add_net(Net::new("a", &[Point::new(90, 100, 0), Point::new(110, 100, 0)]).unwrap()).unwrap();
    (grid, Region { x: 100..=100, y: rows, ..everywhere() })
}

#[test]
fn a_net_goes_round_a_long_wall_that_has_no_capacity_or_a_high_cost() {
    for (layers, reach) in [(2, 20), (4, 26), (2, 50), (4, 80)] {
        let (mut grid, wall) = net_across_a_wall(layers, 100 - reach..=100 + reach);
        let shortest = 20 + 2 * (reach as u64 + 1);
        let is_short = |routing: Routing| (shortest..=shortest + 2).contains(&figure(&routing, "length"));
        if reach < 30 {
            let mut expensive = grid.clone();
            expensive.set_cost(&wall, Axis::X, 1000).unwrap();
            assert!(is_short(routed(&expensive, &[])), "{layers}, {reach}");
        }
        grid.set_capacity(&wall, Axis::X, 0).unwrap();
        for objective in ["cost", "most-nets"] {
            assert!(is_short(routed(&grid, &[("objective", objective)])), "{layers}, {reach}, {objective}");
        }
    }
}

#[test]
fn beside_a_large_macro_the_score_is_no_worse_when_it_is_the_objective() {
    let (mut grid, mut random) = (net_across_a_wall(4, 0..=0).0, Rng::with_seed(3));
    let block = Region { x: 60..=140, y: 110..=180, ..everywhere() };
    for axis in [Axis::X, Axis::Y] {
        grid.set_capacity(&block, axis, 0).unwrap();
    }
    for number in 0..60 {
        let pins = [20..55, 145..190].map(|x| Point::new(random.u16(x), random.u16(115..175), 0));
        grid.add_net(Net::new(&format!("n{number}"), &pins).unwrap()).unwrap();
    }
    grid.set_score_weights(Some(ScoreWeights::default())).unwrap();
    let [by_cost, by_score] = ["cost", "score"].map(|objective| routed(&grid, &[("objective", objective)]));
    let score_of = |routing: &Routing| routing.statistics().get("score").unwrap();
    assert!(by_cost.meets_constraints() && score_of(&by_score) < 1.01 * score_of(&by_cost));
}
