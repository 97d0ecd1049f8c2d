// Reading a grid as it stands, nets by name and by number, and the loaders' progress.
#include "expect.hpp"

using namespace gridlane;
using Numbers = std::vector<size_t>;
using Names = std::vector<std::string>;

static void a_grid_is_read_back() {
    Grid grid = open_grid(1);
    grid.set_capacities({1, 2, 3, 2}, 0, GLN_HORIZONTAL, {7, 8, 9});
    grid.set_cost({2, 0, 2, 0}, 0, GLN_HORIZONTAL, 3);
    grid.set_blocked({0, 4, 0, 4}, 1, GLN_VERTICAL);
    grid.add_nets({{"a", {{1, 2, 0}, {5, 2, 0}}}, {"b", {{0, 4, 0}, {2, 4, 0}}}, {"c", {}}});
    grid.set_net_prewires("c", {{{0, 5, 0}, {3, 5, 0}}});
    grid.add_equivalent_pins("c", {{3, 5, 0}, {4, 5, 1}}, true);
    grid.set_net_widths("c", {1, 4});
    grid.reroute();

    EXPECT(grid.layers().at(1).direction == GLN_VERTICAL && grid.layer_name(0).empty());
    EXPECT(grid.tile_boundaries(GLN_VERTICAL).size() == 7);
    EXPECT(grid.usage({0, 2, 2, 2}, 0, GLN_HORIZONTAL) == std::vector<uint64_t>{0, 1, 1});
    EXPECT(grid.capacities({2, 1, 2, 2}, 0, GLN_HORIZONTAL) == std::vector<uint32_t>{1, 8});
    EXPECT(grid.costs({1, 0, 2, 0}, 0, GLN_HORIZONTAL) == std::vector<uint32_t>{1, 3});
    EXPECT(grid.blocked({0, 4, 1, 4}, 1, GLN_VERTICAL) == std::vector<int32_t>{1, 0});
    EXPECT(grid.nets_on_links({1, 3, 1, 5}, 0, GLN_HORIZONTAL) == Numbers{1, 2});
    EXPECT(grid.wires().at(1).net == 1 && Routing(grid).wires().at(1).to.x == 2);
    EXPECT(grid.segments("a").at(0).to.x == 5 && grid.pins("b").at(1).y == 4);
    EXPECT(grid.net_prewires("c").at(0).to.x == 3 && grid.net_widths("c").at(1) == 4);
    EXPECT(grid.equivalent_pins("c").at(1).point.layer == 1 && grid.equivalent_pins("c").at(1).feed_through);
    EXPECT(grid.net_statistic("a", "length") == 4);
    Routing(grid).draw_view(1, {"b"}, "view.svg");
    EXPECT(file_holds("view.svg", "on layer 1") && file_holds("view.svg", "<title>b</title>"));

    Edit edit(grid);
    grid.remove_net("a");
    EXPECT(grid.removed_nets() == Numbers{0} && grid.removed_net_names() == Names{"a"});
    EXPECT(grid.renumbered_nets().at(0).before == 2 && grid.renumbered_nets().at(0).after == 0);
    EXPECT(grid.net_names() == Names{"c", "b"} && grid.net_number("b") == 1 && grid.net_name(0) == "c");
    EXPECT(Channel({7, 3}, {3, 7}).net_names() == Names{"3", "7"});
}

static void the_cost_model_is_read_back() {
    using Reals = std::vector<double>;
    Grid grid = open_grid(1);
    EXPECT(grid.score_weights().empty() && grid.via_demands().empty());
    grid.set_score_weights(0.5, 4, {3});
    grid.set_via_demands({0.25});
    EXPECT(grid.score_weights() == Reals{0.5, 4, 3, 1} && grid.via_demands() == Reals{0.25, 1});
    grid.set_fractional_capacities({1, 2, 2, 2}, 0, GLN_HORIZONTAL, {7.5, 0.25});
    EXPECT(grid.fractional_capacities({0, 2, 2, 2}, 0, GLN_HORIZONTAL) == Reals{1, 7.5, 0.25});
}

static void only_nets_of_over_a_thousand_pins_are_excused() {
    Grid grid = open_grid(1);
    std::vector<Point> pins(1000, Point{0, 0, 0});
    pins.back().x = 1;
    grid.add_net("large", pins);
    pins.push_back({2, 0, 0});
    grid.add_net("larger", pins);
    EXPECT(Routing(grid).excused_nets() == std::vector<size_t>{1});
}

static void loaders_may_be_cancelled() {
    Options stop;
    stop.set_progress([](const char *, double) { return Progress::cancel; });
    const std::string path = example("rules.json");
    FAILS(Grid::load_with_options(path, stop), GLN_CANCELLED, "");
    FAILS(Routing::load_with_options(open_grid(1), path, stop), GLN_CANCELLED, "");
    FAILS(GateArray::load_with_options(path, stop), GLN_CANCELLED, "");
    FAILS(Circuit::load_with_options(path, stop), GLN_CANCELLED, "");
    FAILS(Circuit::load_hmetis_with_options(open_grid(1), path, stop), GLN_CANCELLED, "");
    FAILS(ChannelRouting::load_with_options(Channel({1}, {1}), path, stop), GLN_CANCELLED, "");
    FAILS(Board::load_with_options(path, stop), GLN_CANCELLED, "");
    FAILS(Bus::load_with_options(path, stop), GLN_CANCELLED, "");
    FAILS(BusRouting::load_with_options(Bus(4, 4, 0, 0, false), path, stop), GLN_CANCELLED, "");
    FAILS(Pcb::load(path, stop), GLN_CANCELLED, "");
    FAILS(PcbRules::load(path, stop), GLN_CANCELLED, "");
}

int main() {
    a_grid_is_read_back();
    the_cost_model_is_read_back();
    only_nets_of_over_a_thousand_pins_are_excused();
    loaders_may_be_cancelled();
}
