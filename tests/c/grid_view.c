/* Reading a grid as it stands, with values worked out by hand. */
#include "expect.h"

/* Reads into a buffer of `type`, which must then hold just the values that follow. */
#define READS(type, call, ...)                                                            \
    do {                                                                                  \
        const type expected[] = {__VA_ARGS__};                                            \
        type buffer[64];                                                                  \
        size_t needed;                                                                    \
        OK(call);                                                                         \
        EXPECT(needed * sizeof(type) == sizeof expected && !memcmp(buffer, expected, sizeof expected)); \
    } while (0)
#define INTO buffer, 64, &needed

static double figure(gln_grid grid, const char *net, const char *name) {
    double value;
    OK(net ? gln_get_grid_net_statistic(grid, net, name, &value) : gln_get_grid_statistic(grid, name, &value));
    return value;
}

/* 4 by 3 tiles. "a" runs along row 1, and "b" turns from that row up column 2. "c" has pre-wire and no route. */
static gln_grid wired_grid(void) {
    const int32_t layers[] = {GLN_HORIZONTAL, GLN_VERTICAL}, a[] = {0, 1, 0, 3, 1, 0}, b[] = {1, 1, 0, 2, 2, 1};
    const int32_t b_route[] = {1, 1, 0, 2, 1, 0, /**/ 2, 1, 0, 2, 1, 1, /**/ 2, 1, 1, 2, 2, 1};
    const int32_t prewire[] = {0, 0, 0, 2, 0, 0};
    gln_grid grid;
    OK(gln_create_grid(4, 3, layers, 2, &grid));
    OK(gln_set_layer_pitch(grid, 1, 2, 3));
    OK(gln_set_capacity(grid, 0, 0, GLN_END, GLN_END, 0, GLN_HORIZONTAL, 1));
    OK(gln_set_capacity(grid, 0, 0, GLN_END, GLN_END, 1, GLN_VERTICAL, 5));
    OK(gln_add_net(grid, "a", a, 2));
    OK(gln_add_net(grid, "b", b, 2));
    OK(gln_add_net(grid, "c\nd", NULL, 0));
    OK(gln_set_net_prewires(grid, "c\nd", prewire, 1));
    OK(gln_set_net_route(grid, "a", a, 1));
    OK(gln_set_net_route(grid, "b", b_route, 3));
    return grid;
}

static void tiles_and_links(gln_grid grid) {
    const int64_t xs[] = {0, 10, 20, 35, 50}, ys[] = {-5, 0, 5, 9};
    const uint32_t capacities[] = {7, 8, /**/ 9, 10};
    const double fractional[] = {7.5, 8.25};
    size_t count;
    EXPECT(figure(grid, NULL, "width") == 4 && figure(grid, NULL, "height") == 3 && figure(grid, NULL, "layers") == 2);
    READS(uint32_t, gln_get_grid_layers(grid, INTO), GLN_HORIZONTAL, 1, 0, GLN_VERTICAL, 2, 3);
    READS(char, gln_get_grid_layer_name(grid, 1, INTO), 0);
    OK(gln_set_tile_boundaries(grid, xs, 5, ys, 4));
    READS(int64_t, gln_get_grid_tile_boundaries(grid, GLN_VERTICAL, INTO), -5, 0, 5, 9);
    FAILS(gln_get_grid_tile_boundaries(grid, GLN_VIA, NULL, 0, &count), GLN_INVALID_ARGUMENT, "GLN_VERTICAL only");

    READS(uint64_t, gln_get_grid_usage(grid, 1, -4, GLN_END, 1, 0, GLN_HORIZONTAL, INTO), 1, 0, 0, /**/ 2, 1, 0);
    READS(uint64_t, gln_get_grid_usage(grid, 2, 1, 2, 1, GLN_ALL_LAYERS, GLN_VERTICAL, INTO), 0, 5);
    READS(uint64_t, gln_get_grid_usage(grid, 2, 1, 2, 1, GLN_ALL_LAYERS, GLN_VIA, INTO), 1, 0);
    OK(gln_get_grid_usage(grid, 7, 7, 9, 9, 0, GLN_VIA, NULL, 0, &count));
    EXPECT(count == 0);
    READS(size_t, gln_get_grid_nets_on_links(grid, 1, 1, 1, 1, 0, GLN_HORIZONTAL, INTO), 0, 1);
    READS(size_t, gln_get_grid_nets_on_links(grid, 2, 0, 2, 2, 0, GLN_HORIZONTAL, INTO), 0);
    READS(size_t, gln_get_grid_nets_on_links(grid, 1, 0, 1, 0, 0, GLN_HORIZONTAL, INTO), 2);

    OK(gln_begin_edit(grid));
    EXPECT(figure(grid, NULL, "overflow") == 1);
    OK(gln_set_capacities(grid, 1, 1, 2, 2, 0, GLN_HORIZONTAL, capacities, 4));
    READS(uint32_t, gln_get_grid_capacities(grid, 0, 1, 3, 2, 0, GLN_HORIZONTAL, INTO), 1, 7, 8, 0, 1, 9, 10, 0);
    EXPECT(figure(grid, NULL, "overflow") == 0);
    FAILS(gln_set_capacities(grid, 1, 1, 2, 2, 0, GLN_HORIZONTAL, capacities, 3), GLN_INVALID_ARGUMENT, "need 4");
    OK(gln_set_fractional_capacities(grid, 1, 1, 2, 1, 0, GLN_HORIZONTAL, fractional, 2));
    READS(double, gln_get_grid_fractional_capacities(grid, 0, 1, 3, 1, 0, GLN_HORIZONTAL, INTO), 1, 7.5, 8.25, 0);
    READS(uint32_t, gln_get_grid_capacities(grid, 0, 1, 3, 1, 0, GLN_HORIZONTAL, INTO), 1, 7, 8, 0);
    FAILS(gln_set_fractional_capacities(grid, 1, 1, 2, 1, 0, GLN_VIA, fractional, 2), GLN_INVALID_ARGUMENT, "whole");
    OK(gln_set_cost(grid, 1, 1, 1, 1, 0, GLN_HORIZONTAL, 6));
    READS(uint32_t, gln_get_grid_costs(grid, 0, 1, 3, 1, 0, GLN_HORIZONTAL, INTO), 1, 6, 1, 0);
    EXPECT(figure(grid, "b", "cost") == 8);
    OK(gln_set_blocked(grid, 2, 2, 2, 2, 0, GLN_HORIZONTAL, 1));
    READS(int32_t, gln_get_grid_blocked(grid, 1, 2, 2, 2, 0, GLN_HORIZONTAL, INTO), 0, 1);
    OK(gln_undo_edit(grid));
    EXPECT(figure(grid, NULL, "overflow") == 1);
}

static void nets_and_their_rules(gln_grid grid) {
    const int32_t points[] = {3, 0, 0, 3, 2, 1};
    const uint32_t widths[] = {2, 4};
    gln_routing routing;
#define WIRES 0, 1, 0, 3, 1, 0, 0, /**/ 1, 1, 0, 2, 1, 0, 1, /**/ 2, 1, 0, 2, 1, 1, 1, /**/ 2, 1, 1, 2, 2, 1, 1
    READS(int32_t, gln_get_grid_wires(grid, INTO), WIRES);
    OK(gln_create_routing(grid, &routing));
    READS(int32_t, gln_get_routing_wires(routing, INTO), WIRES);
    OK(gln_free_routing(routing));
    READS(int32_t, gln_get_grid_segments(grid, "a", INTO), 0, 1, 0, 3, 1, 0);
    READS(int32_t, gln_get_grid_pins(grid, "b", INTO), 1, 1, 0, 2, 2, 1);
    READS(int32_t, gln_get_grid_net_prewires(grid, "c\nd", INTO), 0, 0, 0, 2, 0, 0);
    EXPECT(figure(grid, "b", "length") == 2 && figure(grid, "b", "vias") == 1 && figure(grid, "b", "routed") == 1);
    EXPECT(figure(grid, "b", "overflowing_links") == 1 && figure(grid, "c\nd", "routed") == 0);
    EXPECT(figure(grid, "a", "highest_layer") == 1 && figure(grid, "a", "max_length") == GLN_UNLIMITED);

    OK(gln_begin_edit(grid));
    OK(gln_set_net_length(grid, "a", 4, 9));
    OK(gln_set_net_priority(grid, "a", -2));
    OK(gln_set_net_fixed(grid, "a", 1));
    OK(gln_set_net_widths(grid, "a", widths, 2));
    EXPECT(figure(grid, "a", "min_length") == 4 && figure(grid, "a", "out_of_bounds") == 1);
    EXPECT(figure(grid, "a", "priority") == -2 && figure(grid, "a", "fixed") == 1);
    READS(uint32_t, gln_get_grid_net_widths(grid, "a", INTO), 2, 4);
    OK(gln_set_net_layers(grid, "b", 1, 1));
    EXPECT(figure(grid, "b", "lowest_layer") == 1);
    OK(gln_add_equivalent_pins(grid, "b", points, 2, 0));
    OK(gln_add_equivalent_pins(grid, "b", points, 1, 1));
    READS(int32_t, gln_get_grid_equivalent_pins(grid, "b", INTO), 3, 0, 0, 0, 0, 3, 2, 1, 0, 0, 3, 0, 0, 1, 1);
    OK(gln_undo_edit(grid));
}

static void names_and_numbers(gln_grid grid) {
    size_t net;
    READS(char, gln_get_net_names(grid.id, INTO), 'a', 0, 'b', 0, 'c', '\n', 'd', 0);
    FAILS(gln_get_grid_removed_nets(grid, NULL, 0, &net), GLN_INVALID_ARGUMENT, "no edit");
    OK(gln_begin_edit(grid));
    OK(gln_remove_net(grid, "a"));
    READS(size_t, gln_get_grid_removed_nets(grid, INTO), 0);
    READS(char, gln_get_grid_removed_net_names(grid, INTO), 'a', 0);
    READS(size_t, gln_get_grid_renumbered_nets(grid, INTO), 2, 0);
    READS(char, gln_get_net_name(grid.id, 1, INTO), 'b', 0);
    OK(gln_get_net_number(grid.id, "c\nd", &net));
    EXPECT(net == 0);
    FAILS(gln_get_net_number(grid.id, "a", &net), GLN_INVALID_ARGUMENT, "no net named \"a\"");
    FAILS(gln_get_net_name(grid.id, 2, NULL, 0, &net), GLN_INVALID_ARGUMENT, "no net 2");
    OK(gln_undo_edit(grid));
}

int main(void) {
    const gln_grid grid = wired_grid();
    size_t count;
    tiles_and_links(grid);
    nets_and_their_rules(grid);
    names_and_numbers(grid);
    OK(gln_free_grid(grid));
    FAILS(gln_get_net_names(grid.id, NULL, 0, &count), GLN_BAD_HANDLE, "live object with nets");
    return 0;
}
