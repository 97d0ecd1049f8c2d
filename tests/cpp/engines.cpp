// The wrappers of placement, channels, counting and buses.
#include "expect.hpp"

#include <cmath>

using namespace gridlane;

static void slices_are_added_and_taken_back() {
    Grid grid = open_grid(1);
    grid.add_net("a", {{0, 1, 0}});
    grid.set_blocked({5, 4, 7, 5}, GLN_ALL_LAYERS, GLN_HORIZONTAL);
    grid.set_blocked({7, 4, 7, 5}, GLN_ALL_LAYERS, GLN_VERTICAL);
    SliceRouter router(grid, {1});
    router.add_slice(2, {});
    SliceRouter::BorderRow row = router.border().at(1);
    EXPECT(row.first_open_column == 2 && row.tracks_free == 1 &&
           router.statistic("border_tracks_needed") == 1);
    router.add_slice(8, {{0, 7, 5, 0}});
    SliceRouter::Failure failure = router.failures().at(0);
    EXPECT(failure.net == 0 && failure.x == 7 && failure.y == 5);
    router.take_back_slice();
    router.add_slice(8, {{0, 7, 1, 0}});
    EXPECT(router.failures().empty() && router.finish_slices().statistic("length") == 7);
}

static void cells_are_placed() {
    Circuit circuit(open_grid(2));
    circuit.add_cells({{"pad", 1, 1}, {"long", 8, 1}, {"tall", 2, 6}});
    circuit.fix_cell(0, {1, 4});
    circuit.block_sites({0, 1, 7, 5});
    circuit.add_nets({{"a", {{0, 0, 0, 0}, {1, 6, 0, 0}}}});
    circuit.save("circuit.json");
    EXPECT(Circuit::load("circuit.json").warnings().empty());
    Placement placement = place(Circuit::load("circuit.json"));
    placement.verify();
    std::vector<Position> cells = placement.cells();
    EXPECT(cells.size() == 3 && cells[0].x == 1 && cells[0].y == 4 && cells[1].x == 0 && cells[1].y == 0);
    EXPECT(placement.cell_name(placement.unplaced_cells().at(0)) == "tall");
    EXPECT(placement.statistic("placed_cells") == 2 && placement.create_routing().statistic("length") == 9);
    placement.save("cells.txt");
    placement.draw("cells.svg");
    EXPECT(file_holds("cells.txt", "pad 1 4") && file_holds("cells.svg", "<svg"));
    EXPECT(place(Circuit::load_hmetis(open_grid(4), example("counter.hgr"))).cell_name(0) == "1");
}

static void channels_are_routed() {
    Channel channel({1, 0, 0}, {0, 0, 1});
    route_channel(channel).save("channel.json");
    ChannelRouting routing = ChannelRouting::load(channel, "channel.json");
    routing.verify();
    EXPECT(routing.statistic("tracks") == 1 && routing.segments().size() == 3 && routing.vias().size() == 2);
    for (ChannelRouting::Segment wire : routing.segments()) {
        EXPECT(wire.net == 1 && wire.layer == (wire.y1 == wire.y2 ? 1 : 2));
        EXPECT(wire.layer == 1 || wire.y1 + wire.y2 == (wire.x1 == 0 ? 3 : 1));
    }
    ChannelRouting::Via via = routing.vias()[0];
    EXPECT(via.net == 1 && via.x != 1 && via.y == 1 && via.lowest_layer == 1 && via.highest_layer == 2);
    routing.draw("channel.svg");
    EXPECT(file_holds("channel.svg", "<svg"));

    channel.set_exits({1}, {});
    int32_t leftmost = 0;
    for (auto wire : route_channel(channel).segments()) leftmost = std::min({leftmost, wire.x1, wire.x2});
    EXPECT(leftmost == -1);

    std::ofstream("named.txt") << "clk d\nd clk\n";
    channel = Channel::load("named.txt");
    EXPECT(channel.net_name(2) == "d" && channel.warnings().empty());
}

static void routes_are_counted() {
    Board board(200, 100);
    board.add_net("a", {{0, 0}, {3, 2}});
    board.add_net("huge", {{10, 10}, {199, 99}});
    board.add_obstacles({{1, 0, 1, 2}});
    EXPECT(count_routes(board).connection(0).count().value == 0);
    board.remove_obstacle({1, 0, 1, 2});
    board.save("board.json");
    EXPECT(Board::load("board.json").warnings().empty());

    Counts counts =
        count_routes(Board::load("board.json"), {{"cell-counts", true}, {"congestion-map", true}});
    Connection small = counts.connection(counts.hardest_connections().at(0));
    EXPECT(small.net_name() == "a" && small.statistic("to_x") == 3 && small.count_text() == "10");
    EXPECT(small.count().fits && std::fabs(small.count().logarithm - 1) < 1e-9);
    EXPECT(small.cell_count({1, 0}).value == 6 && small.cell_count_text({0, 1}) == "4");
    EXPECT(!counts.connection(1).count().fits && std::fabs(counts.congestion_map().at(1) - 0.6) < 1e-6);
    EXPECT(counts.statistic("routable_connections") == 2);
    counts.save("counts.json");
    counts.draw("counts.svg");
    EXPECT(file_holds("counts.json", "huge") && file_holds("counts.svg", "<svg"));

    board.remove_net("huge");
    counts = count_routes(board.shuffled(), {{"max-vias", 2}, {"sample-routes", true}});
    FAILS(small.count(), GLN_BAD_HANDLE, "");
    EXPECT(counts.connection(0).count(1).value == 2 && counts.connection(0).sample_route().back().x == 3);
    EXPECT(counts.routable_shares().at(0) == 0 && counts.routable_shares().at(1) == 1);
    EXPECT(count_routes_through(board, {{0, 0}, {1, 0}, {3, 2}}).connection(0).count().value == 6);
}

static void buses_are_matched() {
    Bus bus(30, 10, 0, 0, false);
    bus.set_boundary_rows(GLN_BOUNDARY_LEFT, std::vector<double>(10, 2));
    bus.set_boundary_segments(GLN_BOUNDARY_RIGHT, {{0, 9, 27}});
    bus.add_obstacles({{5, 4, 6, 4}});
    bus.add_net("a", 5, 7);
    bus.add_net("b", 15, 15);
    bus.add_net("c", 23, 23);
    bus.set_net_length("a", 13, 19);
    bus.set_net_target("a", 17);
    bus.set_net_extra("c", 4);
    bus.match_nets({"b", "c"}, 0);
    bus.save("bus.json");
    route_bus(Bus::load("bus.json")).save("wires.json");

    BusRouting routing = BusRouting::load(bus, "wires.json");
    routing.verify();
    BusRouting::Verdict verdict = routing.verdict(0);
    EXPECT(verdict.status == GLN_WIRE_OK && verdict.length == 17 && verdict.miss == 0);
    EXPECT(routing.net_name(1) == "b" && routing.verdict(1).length == 13 && routing.statistic("met_nets") == 3);
    EXPECT(routing.points(0).front().x == 5 && routing.points(0).back().x == 7 &&
           routing.points(0).back().y == 9);
    routing.save_kicad("bus.kicad_pcb");
    routing.draw("bus.svg");
    EXPECT(file_holds("bus.kicad_pcb", "(kicad_pcb") && file_holds("bus.svg", "<svg"));
}

static void boards_are_built_and_routed() {
    Pcb pcb(std::vector<std::string>{"F.Cu", "B.Cu"});
    pcb.set_stackup("F.Cu", 0.035, 0.965, 4);
    pcb.set_limit("track-width", 0.1);
    pcb.set_class("Fine", "clearance", 0.15);
    pcb.add_outline({{-2, -3}, {14, -3}, {14, 9}, {-2, 9}});
    pcb.add_hole({6, 8}, {7, 8}, 1);
    pcb.add_keepout("", {{5, -3}, {7, -3}, {6, -1}});
    pcb.add_net("P", "Fine");
    pcb.add_net("N", "Fine");
    pcb.add_net("D");
    pcb.add_net("GND");
    pcb.add_pour("GND", "B.Cu", {{-2, -3}, {14, -3}, {14, 9}, {-2, 9}}, 0.2, 0.2);
    FAILS(pcb.add_pour("GND", "B.Cu", {{0, 0}, {1, 1}}, 0.2, 0.2), GLN_INVALID_ARGUMENT, "three corners");
    EXPECT(pcb.layer_name(1) == "B.Cu");
    pcb.add_pad("U1.1", "P", "F.Cu", {0, 0}, 0.4, 0.4);
    pcb.add_pad("U1.2", "N", "F.Cu", {0, 1}, 0.4, 0.4);
    pcb.add_pad("U1.3", "D", "F.Cu", {0, 5}, 0.4, 0.4, 0.1, 30);
    pcb.add_pad("U2.1", "P", "F.Cu", {12, 0}, 0.4, 0.4);
    pcb.add_pad("U2.2", "N", "F.Cu", {12, 1}, 0.4, 0.4);
    pcb.add_polygon_pad("U2.3", "D", "B.Cu", {9, 5}, {{-0.3, -0.3}, {0.3, 0}, {-0.3, 0.3}});
    pcb.set_pad("U1.3", "die-length", 0.5);
    pcb.add_track("D", "F.Cu", {{0, 5}, {2, 5}}, 0.2, true);
    pcb.add_via("D", "F.Cu", "B.Cu", {2, 5}, 0.6, 0.3);
    pcb.add_track("D", "B.Cu", {{2, 5}, {9, 5}}, 0.2);

    PcbRules rules;
    rules.add_group("all", {"D", "N", "P"}, GLN_BY_LENGTH, 0.1);
    rules.add_pair("P", "N", GLN_BY_DELAY, 0.2);
    rules.set_ends("D", "U1", "U2.3");
    rules.set_routing_layers({"F.Cu"});
    rules.set_track_width(0.15);
    rules.set_via_size(0.6, 0.3);
    rules.set_pair_gap(0.2);
    rules.set_via_length(true);
    PcbRouting before = measure_pcb(pcb, rules), after = route_pcb(pcb, rules);
    EXPECT(before.nets().size() == 3 && before.nets().at(0) == 3 && pcb.net_number("D") == 3);
    FAILS(before.verdict(4), GLN_INVALID_ARGUMENT, "the rules do not name net \"GND\"");
    EXPECT(before.net_name(3) == "D" && std::abs(before.verdict(3).length - 10.5) < 1e-9);
    EXPECT(before.verdict(1).status == GLN_PCB_NET_OPEN && !before.reason(1).empty());
    after.verify();
    EXPECT(after.statistic("met_nets") == 3 && after.delay(3) > before.delay(3));
    Pcb routed = after.create_pcb();
    EXPECT(routed.tracks("D").size() > 2 && routed.vias("D").at(0).is_new == 0 && routed.warnings().empty());
    after.save("report.json");
    after.draw("pcb.svg");
    EXPECT(file_holds("report.json", "gridlane-pcb-report") && file_holds("pcb.svg", "B.Cu"));

    const std::string example = std::string(std::getenv("GRIDLANE_EXAMPLES")) + "/pcb/memory";
    Pcb loaded = Pcb::load(example + ".kicad_pcb");
    loaded.save("copy.kicad_pcb");
    EXPECT(measure_pcb(loaded, PcbRules::load(example + ".json")).statistic("open_nets") == 14);
}

int main() {
    slices_are_added_and_taken_back();
    cells_are_placed();
    channels_are_routed();
    routes_are_counted();
    buses_are_matched();
    boards_are_built_and_routed();
}
