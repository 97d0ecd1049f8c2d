// The wrappers of global routing, each on a case whose answer shows that its arguments arrived in order.
#include "expect.hpp"

using namespace gridlane;
using Numbers = std::vector<size_t>;

static bool is(Point point, int x, int y, int layer) {
    return point.x == x && point.y == y && point.layer == layer;
}

static void a_straight_net_is_read_back() {
    Grid grid = open_grid(9);
    grid.set_tile_boundaries({0, 10, 20, 30, 40, 50, 60, 70, 80}, {0, 100, 200, 300, 400, 500, 600});
    grid.set_layer_pitch(0, 2, 1);
    grid.set_capacity({1, 2, 3, 2}, 0, GLN_HORIZONTAL, 7);
    grid.add_nets({{"a", {{1, 2, 0}, {5, 2, 0}}}, {"wide", {{0, 4, 0}, {2, 4, 0}}}});
    grid.set_net_widths("wide", {4});
    grid.save("grid.json");
    EXPECT(Grid::load("grid.json").warnings().empty());
    route_hierarchical(Grid::load("grid.json")).save("routes.txt");

    Routing routing = Routing::load(grid, "routes.txt");
    routing.verify();
    routing.verify_leniently();
    std::vector<Segment> wires = routing.segments("a");
    EXPECT(wires.size() == 1 && is(wires[0].from, 1, 2, 0) && is(wires[0].to, 5, 2, 0));
    EXPECT(routing.net_name(1) == "wide" && is(routing.pins("wide").at(1), 2, 4, 0));
    EXPECT(routing.usage(0, GLN_HORIZONTAL).at(2 * 8 + 1) == 3 &&
           routing.usage(0, GLN_HORIZONTAL).at(32) == 5);
    EXPECT(routing.capacities(0, GLN_HORIZONTAL).at(2 * 8 + 3) == 7);
    EXPECT(routing.statistics().at("length") == 6 && routing.statistics().at("width") == 8);
    Shape guide = routing.guides("a").at(0);
    EXPECT(guide.x0 == 10 && guide.y0 == 200 && guide.x1 == 60 && guide.y1 == 300 && guide.layer == 0);
    routing.draw("routing.svg");
    routing.save_guides("routing.guide");
    EXPECT(file_holds("routing.svg", "<svg") && file_holds("routing.guide", "10 200 60 300"));
    EXPECT(route_nets(grid, {"wide"}).unrouted_nets() == Numbers{0});

    Estimate estimate = estimate_congestion(grid);
    EXPECT(estimate.usage(GLN_HORIZONTAL).at(2 * 8 + 1) == 1 &&
           estimate.capacities(GLN_HORIZONTAL).at(0) == 3);
    // The wide net takes two tracks.
    EXPECT(estimate.correlation(routing) > 0.9 && estimate.statistic("length") == 4 + 2 * 2);
    estimate.draw("estimate.svg");
    EXPECT(file_holds("estimate.svg", "<svg"));
}

// The length of a net from (0, 0) to (4, 0) under a rule.
static double length_with(const std::function<void(Grid &)> &rule) {
    Grid grid = open_grid(1);
    grid.add_net("a", {{0, 0, 0}, {4, 0, 0}});
    rule(grid);
    return route(grid).statistic("length");
}

static void rules_take_effect() {
    EXPECT(length_with([](Grid &grid) { grid.set_blocked({2, 0, 2, 1}, 0, GLN_HORIZONTAL); }) == 8);
    EXPECT(length_with([](Grid &grid) { grid.set_cost({2, 0, 2, 2}, 0, GLN_HORIZONTAL, 500); }) == 10);
    EXPECT(length_with([](Grid &grid) { grid.set_net_prewires("a", {{{0, 0, 0}, {3, 0, 0}}}); }) == 1);
    EXPECT(length_with([](Grid &grid) { grid.add_equivalent_pins("a", {{6, 0, 0}, {7, 5, 0}}, false); }) ==
           6);
    EXPECT(length_with([](Grid &grid) { grid.set_net_pins("a", {{0, 0, 0}, {7, 0, 0}}); }) == 7);

    Grid grid(3, 1, {GLN_HORIZONTAL, GLN_VERTICAL, GLN_HORIZONTAL});
    grid.set_capacity(everywhere, GLN_ALL_LAYERS, GLN_HORIZONTAL, 1);
    grid.add_nets({{"a", {{0, 0, 0}, {2, 0, 0}}}, {"b", {{1, 0, 0}, {2, 0, 0}}}});
    grid.set_net_layers("a", 1, 2);
    grid.set_net_length("a", 0, 1);
    EXPECT(route(grid).statistic("vias") == 4 && route(grid).out_of_bounds_nets() == Numbers{0});

    grid.set_net_length("a", 0, GLN_UNLIMITED);
    grid.set_net_layers("a", 0, 0);
    grid.set_net_layers("b", 0, 0);
    grid.set_net_priority("a", 5);
    EXPECT(route(grid, {{"objective", "most-nets"}}).unrouted_nets() == Numbers{1});
    grid.set_net_route("b", {{{1, 0, 0}, {2, 0, 0}}});
    grid.set_net_fixed("b");
    EXPECT(route(grid, {{"objective", "most-nets"}}).unrouted_nets() == Numbers{0});
    std::vector<Overflow> overflows = route(grid).overflows();
    EXPECT(overflows.size() == 2 && is(overflows[1].link, 1, 0, 0) && overflows[1].axis == GLN_HORIZONTAL);
    EXPECT(overflows[0].net + overflows[1].net == 1);
}

static void edits_are_kept_or_undone() {
    Grid grid = open_grid(1);
    grid.add_nets({{"a", {{0, 5, 0}, {2, 5, 0}}}, {"b", {{0, 0, 0}, {4, 0, 0}}}});
    grid = route(grid).create_grid();
    grid.begin_edit();
    grid.move_pin("b", {4, 0, 0}, {5, 0, 0});
    grid.move_net("b", 2, 1);
    grid.reroute();
    EXPECT(grid.edited_nets() == Numbers{1} && is(Routing(grid).segments("b").at(0).to, 7, 1, 0));
    grid.keep_edit();
    grid.begin_edit();
    grid.remove_net("b");
    EXPECT(grid.statistic("length") == 2);
    grid.undo_edit();
    EXPECT(grid.statistic("length") == 7);
}

static void gate_arrays_become_grids() {
    GateArray array(GLN_POLYCELL, 6, 4, 2, 3, 1);
    array.set_tracks(GLN_HORIZONTAL, 0, 11);
    array.set_feed_throughs({5, 2}, 0);
    array.add_net("carry", {{5, 0}, {5, 3}});
    Routing routing = route(array.create_grid());
    std::vector<uint32_t> tracks = routing.capacities(0, GLN_HORIZONTAL);
    EXPECT(tracks.at(10 + 2) == 11 && tracks.at(20 + 2) == 2 && routing.statistic("length") == 4);
    array.draw(routing, "array.svg");
    EXPECT(file_holds("array.svg", "<svg"));
    routing.verify_leniently();

    PolycellLayout layout = route_channels(array, routing);
    layout.verify();
    EXPECT(layout.channels().size() == 5 && layout.channels()[0].offered == 11);
    EXPECT(layout.terminals().at(1).row == 3 && layout.statistic("feed_throughs") == 2);
    EXPECT(layout.vias().size() == 4 && !layout.segments().empty());
    layout.save("layout.json");
    layout.draw("layout.svg");
    EXPECT(file_holds("layout.json", "carry") && file_holds("layout.svg", "carry"));
    EXPECT(GateArray::load(example("island.json")).create_grid().statistic("nets") > 0);
}

static void designs_become_grids() {
    Design design({{0, 0}, {4000, 3000}});
    design.add_layer("M1", GLN_HORIZONTAL, 200, 100, 100);
    design.add_layer("M2", GLN_VERTICAL, 200, 100, 100);
    design.add_tracks(design.layer("M1"), 50, 30, 100);
    design.add_gcells(GLN_HORIZONTAL, 0, 4, 1000);
    design.add_gcells(GLN_VERTICAL, 0, 3, 1000);
    design.add_obstructions({{0, 0, 900, 3000, design.layer("M2")}});
    design.derate(0, 0.5);
    design.derate(0, {0, 2000, 4000, 3000}, 1);
    design.add_net("a", {{400, 400, 500, 500, 0}, {3400, 400, 3500, 500, 0}});
    design.add_net_of_shapes("b", {{{400, 1400, 500, 1500, 0}, {1400, 1400, 1500, 1500, 0}},
                                   {{2400, 1400, 2500, 1500, 0}},
                                   {{3400, 1400, 3500, 1500, 0}}});
    design.set_net_clock("a");
    design.set_net_rule("a", 0, 300, 300);
    design.add_net_wires("b", {{2450, 1450, 0, 3450, 1450, 0}});
    EXPECT(design.warnings().empty());
    EXPECT(design.skipped_nets({{"max-fanout", 1}}) == std::vector<std::string>{"b"});

    Routing routing = route(design.create_grid({{"derate", 0}}));
    std::vector<uint32_t> tracks = routing.capacities(0, GLN_HORIZONTAL);
    EXPECT(tracks.size() == 12 && tracks[0] == 3 && tracks[8] == 0 &&
           routing.capacities(1, GLN_VERTICAL)[0] == 0);
    EXPECT(routing.usage(0, GLN_HORIZONTAL)[0] > 1 && routing.statistic("length") == 3 + 1);

    design = Design::load(example("guides/scrambler.def"),
                          {example("guides/tech.lef"), example("guides/cells.lef")});
    EXPECT(route(design.create_grid()).statistic("length") > 0);
}

static void designs_hold_a_whole_database() {
    Design design({{0, 0}, {3000, 1000}});
    design.set_units(2000, 5);
    design.add_layer("M1", GLN_HORIZONTAL, 100, 50, 50);
    design.add_layer("M2", GLN_VERTICAL, 100, 50, 50);
    design.set_cut_layer(GLN_FIRST_CUT_LAYER, "V1", 50, 50);
    design.add_rule(GLN_FIRST_CUT_LAYER, "adjacent-cuts", {80, 3, 100});
    design.add_wrong_way_tracks(0, 50, 30, 100);
    design.add_via("v", {{-25, -25, 25, 25, 0}, {-25, -25, 25, 25, GLN_FIRST_CUT_LAYER}, {-25, -25, 25, 25, 1}});
    design.add_via_rule("array", GLN_FIRST_CUT_LAYER, {50, 50}, {100, 100}, {5, 0}, {0, 5});
    design.add_generated_via("double", "array", 2, 1, false);
    FAILS(design.add_shapes("", GLN_METAL_FILL, {{0, 0, 9, 9, 0}}, 5, 5), GLN_INVALID_ARGUMENT, "but not both");
    design.set_name("top");
    design.add_master("cell", 200, 200, {});
    FAILS(design.add_master_obstructions("cell", {{0, 0, 9, 9, 0}}, -7), GLN_INVALID_ARGUMENT, "cannot be negative");
    design.add_master_pin("cell", "A", {{0, 25, 50, 75, 0}}, 100);
    design.add_instance("u", "cell", {2700, 0}, GLN_ORIENTATION_FN);
    design.add_net("a", {{10, 25, 60, 75, 0}});
    design.connect_pin("a", "u", "A");
    design.set_pin_areas("a", 0, 0, 400);
    design.add_net_rule_via("a", "v");
    design.add_segments("a", GLN_METAL_FIXED, {{35, 50, 0, 500, 50, 0}}, 50, 25);
    FAILS(design.add_shapes("a", GLN_METAL_FIXED, {{0, 0, 9, 9, GLN_FIRST_CUT_LAYER}}), GLN_INVALID_ARGUMENT, "its vias");
    design.add_net("vdd", {});
    design.mark_net_supply("vdd");
    design.add_shapes("vdd", GLN_METAL_SPECIAL, {{2400, 0, 2500, 1000, 0}});
    design.place_vias("", GLN_METAL_SPECIAL, "v", {{2450, 900}});

    Routing routing = route(design.create_grid({{"gcell", 1000}}));
    EXPECT(design.guides(routing, "a", {{"patches", false}}).size() == 1 && design.guide_warnings(routing).empty());
    EXPECT(design.congestion(routing).at(0).cause == GLN_CAUSE_SPECIAL_WIRING);
    EXPECT(design.congestion_report(routing).at(0).find("M1 at (1.00, 0.25)") == 0);
    design.save_guides(routing, "design.guide");
    design.save_congestion(routing, "design.lyrdb");
}

static void contest_problems_get_a_score() {
    Grid grid = Grid::load_ispd2024(example("contest.cap"), example("contest.net"), {{"threads", 2}});
    double before = route(grid).statistic("score");
    grid.set_via_demands({0, 4, 4, 4});
    EXPECT(route(grid).statistic("score") > before);
    grid.set_fractional_capacity({0, 0, GLN_END, GLN_END}, 3, GLN_VERTICAL, 9.5);
    grid.set_score_weights(0, 1, {0, 0, 0, 0, 0});
    Routing routing = route(grid);
    EXPECT(routing.statistic("wire_score") == 0);
    EXPECT(routing.statistic("via_score") == routing.statistic("vias"));
}

int main() {
    contest_problems_get_a_score();
    a_straight_net_is_read_back();
    rules_take_effect();
    edits_are_kept_or_undone();
    gate_arrays_become_grids();
    designs_become_grids();
    designs_hold_a_whole_database();
}
