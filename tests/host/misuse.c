/* Every call, with each argument wrong in each way: an error and no change, or else an object that works. */
#include "arguments.h"
#include "jobs.h"
#include <sys/mman.h>

enum { NO_SUCH_ROW = 10 };

/* The objects for the calls of detailed routing, live and freed. */
typedef struct {
    gln_design design;
    gln_routed_design routed, shorted;
} Layout;
static Layout layout, freed_layout;

#define LAYOUT_OR(name, if_zero) \
    (__typeof__(layout.name)) { handle(#name, layout.name.id, freed_layout.name.id, o.bus.id, if_zero) }
#define PLACED LAYOUT_OR(design, GLN_BAD_HANDLE)
#define ROUTED LAYOUT_OR(routed, GLN_BAD_HANDLE)

/* The objects of a polycell gate array, live and freed. */
typedef struct {
    gln_gate_array array;
    gln_routing routing;
    gln_polycell_layout layout;
} Polycell;
static Polycell polycell, freed_polycell;

#define POLYCELL_OR(name, if_zero) \
    (__typeof__(polycell.name)) { handle(#name, polycell.name.id, freed_polycell.name.id, o.bus.id, if_zero) }
#define POLYCELL(name) POLYCELL_OR(name, GLN_BAD_HANDLE)

static Polycell make_polycell(void) {
    const gln_options defaults = {0};
    Problem problem = {.size = 4};
    Polycell made;
    OK(make_routed_gate_array(&problem));
    OK(gln_free_grid(problem.grid));
    made.array = problem.array, made.routing = problem.array_routing;
    OK(gln_route_gate_array_channels(made.array, made.routing, defaults, &made.layout));
    return made;
}

static void free_polycell(const Polycell *all) {
    OK(gln_free_gate_array(all->array));
    OK(gln_free_routing(all->routing));
    OK(gln_free_polycell_layout(all->layout));
}

/* A handle that is no grid is passed on as it is. */
static gln_grid with_weights(gln_grid grid) {
    gln_set_score_weights(grid, 1, 1, NULL, 0);
    return grid;
}

static const char *sample(const char *name) {
    static char paths[4][4096];
    static int count;
    char *path = paths[count++ % 4];
    snprintf(path, sizeof *paths, "%s/../tests/routed/samples/%s", getenv("GRIDLANE_EXAMPLES"), name);
    return path;
}

static Layout make_layout(void) {
    const gln_options defaults = {0};
    const char *lef = sample("tiny.lef");
    gln_design strapped;
    Layout made;
    OK(gln_load_design(sample("tiny.def"), &lef, 1, defaults, &made.design));
    OK(gln_remove_design_net_wiring(made.design, "b"));
    OK(gln_route_design(made.design, defaults, &made.routed));
    OK(gln_load_design(sample("strap.def"), &lef, 1, defaults, &strapped));
    OK(gln_check_design(strapped, defaults, &made.shorted));
    OK(gln_free_design(strapped));
    return made;
}

/* The objects of a printed circuit board, live and freed. */
typedef struct {
    gln_pcb built, loaded;
    gln_pcb_rules rules;
    gln_pcb_routing routing;
} PcbObjects;

static PcbObjects pcbs, freed_pcbs;
static char pcb_path[4096], pcb_rules_path[4096];

#define PCB_OR(name, if_zero) \
    (__typeof__(pcbs.name)) { handle(#name, pcbs.name.id, freed_pcbs.name.id, o.bus.id, if_zero) }
#define PCB(name) PCB_OR(name, GLN_BAD_HANDLE)
#define CHANGED_PCB(name) (changed = pcbs.name.id, PCB(name))

static PcbObjects make_pcb_objects(void) {
    const gln_options defaults = {0};
    Problem problem = {0};
    PcbObjects made;
    snprintf(pcb_path, sizeof pcb_path, "%s/pcb/memory.kicad_pcb", getenv("GRIDLANE_EXAMPLES"));
    snprintf(pcb_rules_path, sizeof pcb_rules_path, "%s/pcb/memory.json", getenv("GRIDLANE_EXAMPLES"));
    OK(make_pcb(&problem));
    made.built = problem.pcb, made.rules = problem.pcb_rules;
    OK(gln_load_pcb(pcb_path, defaults, &made.loaded));
    OK(gln_measure_pcb(made.built, made.rules, defaults, &made.routing));
    return made;
}

/* A routing of the design's grid, which overflows. */
static gln_routing design_routing;

/* Gives the design of the first release's objects what the newer calls refer to. */
static void extend_design(void) {
    const int64_t via[] = {-50, -50, 50, 50, 0, -50, -50, 50, 50, GLN_FIRST_CUT_LAYER, -50, -50, 50, 50, 1};
    const int64_t pin[] = {100, 100, 300, 300, 0};
    gln_options derated;
    gln_grid grid;
    OK(gln_add_design_via(o.design, "via", via, 3, 1));
    OK(gln_add_design_master(o.design, "unplaced", 900, 900, NULL, 0));
    OK(gln_add_design_master(o.design, "cell", 900, 900, NULL, 0));
    OK(gln_add_design_master_pin(o.design, "cell", "A", pin, 1, 10, 0));
    OK(gln_add_design_instance(o.design, "u", "cell", 4000, 4000, GLN_ORIENTATION_N));
    OK(gln_add_design_via_rule(o.design, "rule", GLN_FIRST_CUT_LAYER, 100, 100, 200, 200, 0, 0, 0, 0));
    OK(gln_create_options(&derated));
    OK(gln_set_option(derated, "derate", "1"));
    OK(gln_create_design_grid(o.design, derated, &grid));
    OK(gln_route(grid, derated, &design_routing));
    OK(gln_free_grid(grid));
    OK(gln_free_options(derated));
}

#define WINDOW I(0), I(0), I(3), I(2), I(0), I(GLN_HORIZONTAL)
#define ID_WITH_NETS(name) handle(#name, o.name.id, freed.name.id, o.options.id, GLN_BAD_HANDLE)

static int32_t make_call(int wanted) {
    int row = 0;
#define ROW(name, arguments) \
    if (row++ == wanted) return trial->call = #name, name arguments;
#include "../release-0.1/calls.h"
    /* The rows of calls that are newer than that release go here. */
    ROW(gln_set_log, (H(options), NULL, NULL))
    ROW(gln_set_progress_statistics, (H(options), NULL, NULL))
    ROW(gln_verify_routing_leniently, (H(routing)))
    ROW(gln_load_grid_with_options, (PATH("saved/grid.json"), OPTIONS, OUT(gln_grid)))
    ROW(gln_load_routing_with_options, (H(grid), PATH("saved/routing.txt"), OPTIONS, OUT(gln_routing)))
    ROW(gln_load_gate_array_with_options, (PATH("saved/gate_array.json"), OPTIONS, OUT(gln_gate_array)))
    ROW(gln_load_circuit_with_options, (PATH("saved/circuit.json"), OPTIONS, OUT(gln_circuit)))
    ROW(gln_load_hmetis_circuit_with_options, (H(bare), PATH("saved/netlist.hgr"), OPTIONS, OUT(gln_circuit)))
    ROW(gln_load_channel_routing_with_options, (H(channel), PATH("saved/channel_routing.json"), OPTIONS,
        OUT(gln_channel_routing)))
    ROW(gln_load_board_with_options, (PATH("saved/board.json"), OPTIONS, OUT(gln_board)))
    ROW(gln_load_bus_with_options, (PATH("saved/bus.json"), OPTIONS, OUT(gln_bus)))
    ROW(gln_load_bus_routing_with_options, (H(bus), PATH("saved/bus_routing.json"), OPTIONS, OUT(gln_bus_routing)))
    ROW(gln_get_net_name, (ID_WITH_NETS(grid), INDEX(1), BUFFER(char)))
    ROW(gln_get_net_number, (ID_WITH_NETS(grid), TEXT("b"), OUT(size_t)))
    ROW(gln_get_net_names, (ID_WITH_NETS(grid), BUFFER(char)))
    ROW(gln_load_ispd2024_grid, (PATH(sample("../../../examples/contest.cap")),
        PATH(sample("../../../examples/contest.net")), OPTIONS, OUT(gln_grid)))
    ROW(gln_set_fractional_capacity, (CHANGED(grid), I(0), I(0), I(2), I(2), I(0), I(GLN_HORIZONTAL), D(1.5)))
    ROW(gln_set_score_weights, (CHANGED(grid), D(0.5), D(4), DOUBLES(1, 2), COUNT(2)))
    ROW(gln_set_via_demands, (with_weights(H(grid)), DOUBLES(0.5, 1), COUNT(2)))
    ROW(gln_set_capacities, (CHANGED(grid), I(0), I(1), I(1), I(1), I(0), I(GLN_HORIZONTAL), UINTS(1, 3), COUNT(2)))
    ROW(gln_set_fractional_capacities, (CHANGED(grid), I(0), I(1), I(1), I(1), I(0), I(GLN_HORIZONTAL),
        DOUBLES(1.5, 3), COUNT(2)))
    ROW(gln_get_grid_fractional_capacities, (H(edited), WINDOW, BUFFER(double)))
    ROW(gln_get_grid_score_weights, (with_weights(H(grid)), BUFFER(double)))
    ROW(gln_get_grid_via_demands, (with_weights(H(grid)), BUFFER(double)))
    ROW(gln_get_routing_excused_nets, (H(routing), BUFFER(size_t)))
    ROW(gln_get_grid_usage, (H(edited), WINDOW, BUFFER(uint64_t)))
    ROW(gln_get_grid_capacities, (H(edited), WINDOW, BUFFER(uint32_t)))
    ROW(gln_get_grid_costs, (H(edited), WINDOW, BUFFER(uint32_t)))
    ROW(gln_get_grid_blocked, (H(edited), WINDOW, BUFFER(int32_t)))
    ROW(gln_get_grid_nets_on_links, (H(edited), WINDOW, BUFFER(size_t)))
    ROW(gln_get_grid_layers, (H(grid), BUFFER(uint32_t)))
    ROW(gln_get_grid_layer_name, (H(grid), I(1), BUFFER(char)))
    ROW(gln_get_grid_tile_boundaries, (H(grid), I(GLN_VERTICAL), BUFFER(int64_t)))
    ROW(gln_get_grid_wires, (H(edited), BUFFER(int32_t)))
    ROW(gln_get_grid_segments, (H(edited), TEXT("a"), BUFFER(int32_t)))
    ROW(gln_get_grid_pins, (H(grid), TEXT("a"), BUFFER(int32_t)))
    ROW(gln_get_grid_equivalent_pins, (H(grid), TEXT("a"), BUFFER(int32_t)))
    ROW(gln_get_grid_net_prewires, (H(grid), TEXT("a"), BUFFER(int32_t)))
    ROW(gln_get_grid_net_widths, (H(grid), TEXT("a"), BUFFER(uint32_t)))
    ROW(gln_get_grid_net_statistic, (H(edited), TEXT("a"), TEXT("length"), OUT(double)))
    ROW(gln_get_grid_removed_nets, (H(edited), BUFFER(size_t)))
    ROW(gln_get_grid_removed_net_names, (H(edited), BUFFER(char)))
    ROW(gln_get_grid_renumbered_nets, (H(edited), BUFFER(size_t)))
    ROW(gln_get_routing_wires, (H(routing), BUFFER(int32_t)))
    ROW(gln_draw_routing_view, (H(routing), I(1), TEXTS("a", "b"), COUNT(2), PATH("out")))
    ROW(gln_route_gate_array_channels, (POLYCELL(array), POLYCELL(routing), OPTIONS, OUT(gln_polycell_layout)))
    ROW(gln_verify_polycell_layout, (POLYCELL(layout)))
    ROW(gln_get_polycell_layout_statistic, (POLYCELL(layout), TEXT("tracks"), OUT(double)))
    ROW(gln_get_polycell_layout_channels, (POLYCELL(layout), BUFFER(int64_t)))
    ROW(gln_get_polycell_layout_terminals, (POLYCELL(layout), BUFFER(int32_t)))
    ROW(gln_get_polycell_layout_segments, (POLYCELL(layout), BUFFER(int32_t)))
    ROW(gln_get_polycell_layout_vias, (POLYCELL(layout), BUFFER(int32_t)))
    ROW(gln_save_polycell_layout, (POLYCELL(layout), PATH("out")))
    ROW(gln_draw_polycell_layout, (POLYCELL(layout), PATH("out")))
    ROW(gln_free_polycell_layout, (POLYCELL_OR(layout, GLN_OK)))
    ROW(gln_import_design_guides, (PLACED, PATH(sample("tiny.guide")), OPTIONS))
    ROW(gln_set_design_net_guide, (PLACED, TEXT("a"), LONGS(0, 0, 4000, 4000, 1), COUNT(1)))
    ROW(gln_remove_design_net_wiring, (PLACED, TEXT("a")))
    ROW(gln_route_design, (PLACED, OPTIONS, OUT(gln_routed_design)))
    ROW(gln_route_design_nets, (PLACED, TEXTS("a"), COUNT(1), OPTIONS, OUT(gln_routed_design)))
    ROW(gln_check_design, (PLACED, OPTIONS, OUT(gln_routed_design)))
    ROW(gln_free_routed_design, (LAYOUT_OR(routed, GLN_OK)))
    ROW(gln_create_wired_design, (ROUTED, OUT(gln_design)))
    ROW(gln_verify_routed_design, (ROUTED))
    ROW(gln_get_routed_design_statistic, (ROUTED, TEXT("vias"), OUT(double)))
    ROW(gln_get_routed_design_wires, (ROUTED, TEXT("a"), BUFFER(int64_t)))
    ROW(gln_get_routed_design_vias, (ROUTED, TEXT("b"), BUFFER(int64_t)))
    ROW(gln_get_routed_design_patches, (ROUTED, TEXT(""), BUFFER(int64_t)))
    ROW(gln_get_routed_design_violations, (ROUTED, BUFFER(int64_t)))
    ROW(gln_get_rule_name, (I(GLN_RULE_SHORT), BUFFER(char)))
    ROW(gln_get_routed_design_special_net_name, (LAYOUT_OR(shorted, GLN_BAD_HANDLE), INDEX(0), BUFFER(char)))
    ROW(gln_get_routed_design_via_name, (ROUTED, INDEX(0), BUFFER(char)))
    ROW(gln_get_routed_design_layer_name, (ROUTED, I(GLN_FIRST_CUT_LAYER), BUFFER(char)))
    ROW(gln_get_routed_design_unrouted_nets, (ROUTED, BUFFER(size_t)))
    ROW(gln_get_routed_design_antenna_nets, (ROUTED, BUFFER(size_t)))
    ROW(gln_get_routed_design_inaccessible_pins, (ROUTED, BUFFER(char)))
    ROW(gln_get_routed_design_unchecked_rules, (ROUTED, BUFFER(char)))
    ROW(gln_save_routed_design, (ROUTED, PATH("routed.def")))
    ROW(gln_save_routed_design_markers, (ROUTED, PATH("routed.lyrdb")))
    ROW(gln_draw_routed_design, (ROUTED, PATH("routed.svg")))
    ROW(gln_create_pcb, (TEXTS("F.Cu", "B.Cu"), COUNT(2), OUT(gln_pcb)))
    ROW(gln_load_pcb, (PATH(pcb_path), OPTIONS, OUT(gln_pcb)))
    ROW(gln_save_pcb, (PCB(loaded), PATH("out")))
    ROW(gln_free_pcb, (PCB_OR(loaded, GLN_OK)))
    ROW(gln_get_pcb_warnings, (PCB(loaded), BUFFER(char)))
    ROW(gln_set_pcb_stackup, (CHANGED_PCB(built), TEXT("F.Cu"), D(0.035), D(1), D(4)))
    ROW(gln_set_pcb_limit, (CHANGED_PCB(built), TEXT("clearance"), D(0.1)))
    ROW(gln_set_pcb_class, (CHANGED_PCB(built), TEXT("Default"), TEXT("width"), D(0.2)))
    ROW(gln_add_pcb_net, (CHANGED_PCB(built), TEXT("E"), TEXT("Default")))
    ROW(gln_add_pcb_pad, (CHANGED_PCB(built), TEXT("U3.1"), TEXT("P"), TEXT("B.Cu"), D(3), D(-2), D(0.5), D(0.5),
                          D(0.1), D(30)))
    ROW(gln_add_pcb_polygon_pad, (CHANGED_PCB(built), TEXT("U3.1"), TEXT("P"), TEXT("B.Cu"), D(0), D(0),
                                  DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3)))
    ROW(gln_set_pcb_pad, (CHANGED_PCB(built), TEXT("U1.1"), TEXT("drill"), D(0.2)))
    ROW(gln_add_pcb_track, (CHANGED_PCB(built), TEXT("P"), TEXT("F.Cu"), DOUBLES(0, 0, 1, -0.3, 2, 0), COUNT(3),
                            D(0.2), I(0)))
    ROW(gln_add_pcb_via, (CHANGED_PCB(built), TEXT("P"), TEXT("F.Cu"), TEXT("B.Cu"), D(2), D(-1), D(0.6), D(0.3), I(0)))
    ROW(gln_add_pcb_hole, (CHANGED_PCB(built), D(3), D(-2), D(4), D(-2), D(1)))
    ROW(gln_add_pcb_keepout, (CHANGED_PCB(built), TEXT("F.Cu"), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3), I(1), I(1)))
    ROW(gln_add_pcb_pour, (CHANGED_PCB(built), TEXT("P"), TEXT("B.Cu"), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3), D(0.2),
        D(0.2), I(0), I(1)))
    ROW(gln_get_pcb_layer_name, (PCB(built), I(1), BUFFER(char)))
    ROW(gln_add_pcb_outline, (CHANGED_PCB(built), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3)))
    ROW(gln_get_pcb_tracks, (PCB(built), TEXT("D0"), BUFFER(double)))
    ROW(gln_get_pcb_vias, (PCB(loaded), TEXT("GND"), BUFFER(double)))
    ROW(gln_create_pcb_rules, (OUT(gln_pcb_rules)))
    ROW(gln_load_pcb_rules, (PATH(pcb_rules_path), OPTIONS, OUT(gln_pcb_rules)))
    ROW(gln_free_pcb_rules, (PCB_OR(rules, GLN_OK)))
    ROW(gln_add_pcb_rules_group, (CHANGED_PCB(rules), TEXT("data"), TEXTS("D0", "D1"), COUNT(2), I(GLN_BY_DELAY), D(1),
                            TEXT(""), D(40)))
    ROW(gln_add_pcb_rules_pair, (CHANGED_PCB(rules), TEXT("D0"), TEXT("D1"), I(GLN_BY_LENGTH), D(0.1)))
    ROW(gln_set_pcb_rules_ends, (CHANGED_PCB(rules), TEXT("D0"), TEXT("U1"), TEXT("U2")))
    ROW(gln_set_pcb_rules_routing_layers, (CHANGED_PCB(rules), TEXTS("F.Cu"), COUNT(1)))
    ROW(gln_set_pcb_rules_track_width, (CHANGED_PCB(rules), D(0.2)))
    ROW(gln_set_pcb_rules_via_size, (CHANGED_PCB(rules), D(0.6), D(0.3)))
    ROW(gln_set_pcb_rules_pair_gap, (CHANGED_PCB(rules), D(0.2)))
    ROW(gln_set_pcb_rules_via_length, (CHANGED_PCB(rules), I(0)))
    ROW(gln_route_pcb, (PCB(built), PCB(rules), OPTIONS, OUT(gln_pcb_routing)))
    ROW(gln_measure_pcb, (PCB(built), PCB(rules), OPTIONS, OUT(gln_pcb_routing)))
    ROW(gln_free_pcb_routing, (PCB_OR(routing, GLN_OK)))
    ROW(gln_create_routed_pcb, (PCB(routing), OUT(gln_pcb)))
    ROW(gln_get_pcb_routing_statistic, (PCB(routing), TEXT("nets"), OUT(double)))
    ROW(gln_get_pcb_routing_verdict, (PCB(routing), INDEX(1), MAYBE(int32_t), MAYBE(double), MAYBE(double)))
    ROW(gln_get_pcb_routing_delay, (PCB(routing), INDEX(1), OUT(double)))
    ROW(gln_get_pcb_routing_nets, (PCB(routing), BUFFER(size_t)))
    ROW(gln_get_pcb_routing_reason, (PCB(routing), INDEX(1), BUFFER(char)))
    ROW(gln_verify_pcb_routing, (PCB(routing)))
    ROW(gln_save_pcb_routing, (PCB(routing), PATH("out")))
    ROW(gln_draw_pcb_routing, (PCB(routing), PATH("out")))
    ROW(gln_set_design_name, (CHANGED(design), "top"))
    ROW(gln_set_design_units, (CHANGED(design), L(2000), L(5)))
    ROW(gln_set_design_cut_layer, (CHANGED(design), I(GLN_FIRST_CUT_LAYER), TEXT("V1"), L(100), L(100)))
    ROW(gln_add_design_rule, (CHANGED(design), I(0), TEXT("end-of-line"), DOUBLES(120, 110, 30), COUNT(3)))
    ROW(gln_add_design_wrong_way_tracks, (CHANGED(design), I(0), L(100), L(40), L(200)))
    ROW(gln_add_design_via, (CHANGED(design), TEXT("other"),
        LONGS(0, 0, 9, 9, 0, 0, 0, 9, 9, GLN_FIRST_CUT_LAYER, 0, 0, 9, 9, 1), COUNT(3), I(1)))
    ROW(gln_add_design_via_rule, (CHANGED(design), TEXT("other"), I(GLN_FIRST_CUT_LAYER), L(90), L(90), L(200), L(200),
        L(5), L(0), L(0), L(5)))
    ROW(gln_add_design_generated_via, (CHANGED(design), TEXT("other"), TEXT("rule"), U(2), U(1), I(0)))
    ROW(gln_add_design_master, (CHANGED(design), TEXT("other"), L(900), L(900), LONGS(0, 0, 9, 9, 0), COUNT(1)))
    ROW(gln_add_design_master_obstructions, (CHANGED(design), TEXT("unplaced"), LONGS(0, 0, 9, 9, 0), COUNT(1), L(50),
        L(0)))
    ROW(gln_add_design_master_pin, (CHANGED(design), TEXT("unplaced"), TEXT("A"), LONGS(0, 0, 9, 9, 0), COUNT(1),
        D(10), D(0)))
    ROW(gln_add_design_instance, (CHANGED(design), TEXT("v"), TEXT("cell"), L(5000), L(5000), I(GLN_ORIENTATION_FS)))
    ROW(gln_connect_design_pin, (CHANGED(design), TEXT("a"), TEXT("u"), TEXT("A")))
    ROW(gln_set_design_pin_areas, (CHANGED(design), TEXT("a"), INDEX(1), D(10), D(20)))
    ROW(gln_mark_design_net_supply, (CHANGED(design), TEXT("a")))
    ROW(gln_add_design_net_rule_via, (CHANGED(design), TEXT("a"), TEXT("via")))
    ROW(gln_add_design_shapes, (CHANGED(design), "a", I(GLN_METAL_SPECIAL), LONGS(4000, 0, 4200, 9000, 1), COUNT(1),
        L(GLN_SPACING_BY_RULES), L(150)))
    ROW(gln_add_design_segments, (CHANGED(design), TEXT("a"), I(GLN_METAL_ROUTED), LONGS(100, 100, 0, 4000, 100, 0),
        COUNT(1), L(100), L(50)))
    ROW(gln_place_design_vias, (CHANGED(design), TEXT("a"), I(GLN_METAL_FIXED), TEXT("via"), LONGS(100, 100), COUNT(1),
        I(GLN_ORIENTATION_N)))
    ROW(gln_get_design_guides, (H(design), design_routing, TEXT("a"), OPTIONS, BUFFER(int64_t)))
    ROW(gln_save_design_guides, (H(design), design_routing, PATH("design.guide"), OPTIONS))
    ROW(gln_get_design_guide_warnings, (H(design), design_routing, OPTIONS, BUFFER(char)))
    ROW(gln_get_design_congestion, (H(design), design_routing, OPTIONS, BUFFER(int64_t)))
    ROW(gln_get_design_congestion_report, (H(design), design_routing, OPTIONS, BUFFER(char)))
    ROW(gln_save_design_congestion, (H(design), design_routing, PATH("design.lyrdb"), OPTIONS))
    _exit(NO_SUCH_ROW);
}

static int is_untouched(const void *start, size_t bytes) {
    const unsigned char *byte = start;
    while (bytes > 0 && byte[bytes - 1] == UNTOUCHED) bytes--;
    return bytes == 0;
}

/* Routes whichever input has this id, and hashes the result. Other ids give 0. */
static int32_t use(uint64_t id, uint64_t *digest) {
    Result made = {0};
    gln_grid grid = {id};
    int32_t status = gln_create_gate_array_grid((gln_gate_array){id}, &grid);
#define OR_ELSE(call) \
    if (status == GLN_BAD_HANDLE) status = call
    OR_ELSE(gln_create_design_grid((gln_design){id}, o.options, &grid));
    if (status == GLN_OK || status == GLN_BAD_HANDLE) status = gln_route(grid, o.options, &made.routing);
    OR_ELSE(gln_finish_slices((gln_slice_router){id}, o.options, &made.routing));
    OR_ELSE(gln_place((gln_circuit){id}, o.options, &made.placement));
    OR_ELSE(gln_route_channel((gln_channel){id}, o.options, &made.channel_routing));
    OR_ELSE(gln_count_routes((gln_board){id}, o.options, &made.counts));
    OR_ELSE(gln_route_bus((gln_bus){id}, o.options, &made.bus_routing));
    OR_ELSE(gln_route_pcb((gln_pcb){id}, pcbs.rules, o.options, &made.pcb_routing));
    OR_ELSE(gln_route_pcb(pcbs.built, (gln_pcb_rules){id}, o.options, &made.pcb_routing));
    *digest = 0;
    return status == GLN_OK ? digest_result(&made, digest) : status;
}

/* What `use` gave for each object before any call. Ids are counted up, so their low bits tell them apart. */
static uint64_t digests[256];
#define DIGEST_OF(id) digests[(id) % LENGTH(digests)]

static void check_call(int row) {
    uint64_t digest;
    int32_t status;
    memset(outputs, UNTOUCHED, sizeof outputs);
    memset(buffer, UNTOUCHED, sizeof buffer);
    memset(&needed, UNTOUCHED, sizeof needed);
    limit_address_space(address_space_in_use() + 32 * MIB);
    status = make_call(row);

    EXPECT(status >= GLN_OK && status < GLN_INTERNAL_ERROR);
    EXPECT(status == trial->expected || trial->expected == ANYTHING ||
           (trial->expected == ANY_ERROR && status));
    if (trial->has_buffer && trial->target == NO_ARGUMENT) {
        const size_t written = trial->way == AMPLE ? (trial->elements = needed) : trial->elements;
        const size_t bytes = written * trial->element_size;
        EXPECT(is_untouched((char *)buffer + bytes, sizeof buffer - bytes));
        EXPECT(status == GLN_INVALID_ARGUMENT || trial->way == EXACT || needed == trial->elements);
    }
    if (status != GLN_OK) {
        EXPECT(*gln_get_last_error());
        EXPECT(is_untouched(outputs, sizeof outputs) && is_untouched(buffer, sizeof buffer));
        EXPECT(status == GLN_SHORT_BUFFER || is_untouched(&needed, sizeof needed));
        if (changed) EXPECT(use(changed, &digest) == GLN_OK && digest == DIGEST_OF(changed));
    } else {
        status = use(changed ? changed : outputs[0], &digest);
        EXPECT(status != GLN_INTERNAL_ERROR && status != GLN_VIOLATION);
    }
}

static int failures;

/* Whether the table has that row. */
static int try_row(int row, int target, int way) {
    pid_t child;
    int outcome;
    trial->target = target, trial->way = way;
    trial->arguments = trial->has_buffer = 0;
    trial->expected = GLN_OK;
    trial->spoilt = "the buffer or nothing";
    if ((child = start_child()) == 0) {
        check_call(row);
        _exit(0);
    }
    if ((outcome = outcome_of(child)) != 0 && outcome != NO_SUCH_ROW) {
        fprintf(stderr, "%s ended with %d: %s spoilt in way %d\n", trial->call, outcome, trial->spoilt, way);
        failures++;
    }
    return outcome != NO_SUCH_ROW;
}

static void free_all(const Objects *all) {
    Result result = {
        {all->grid, all->design, all->slices, all->circuit, all->channel, all->board, all->bus, "", 0,
         {0}, {0}, {0}, {0}, {0}},
        all->routing,
        all->estimate,
        all->placement,
        all->channel_routing,
        all->counts,
        all->bus_routing,
        {0},
        {0},
        {0}};
    free_result(&result);
    OK(gln_free_options(all->options));
    OK(gln_free_grid(all->bare));
    OK(gln_free_grid(all->edited));
    OK(gln_free_routing(all->array_routing));
    OK(gln_free_gate_array(all->array));
}

int main(void) {
    uint64_t ids[sizeof o / sizeof(uint64_t)];
    trial = mmap(NULL, sizeof *trial, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EXPECT(trial != MAP_FAILED);
    freed = make_objects();
    free_all(&freed);
    freed_layout = make_layout();
    OK(gln_free_design(freed_layout.design));
    OK(gln_free_routed_design(freed_layout.routed));
    OK(gln_free_routed_design(freed_layout.shorted));
    layout = make_layout();
    freed_pcbs = make_pcb_objects();
    OK(gln_free_pcb(freed_pcbs.built));
    OK(gln_free_pcb(freed_pcbs.loaded));
    OK(gln_free_pcb_rules(freed_pcbs.rules));
    OK(gln_free_pcb_routing(freed_pcbs.routing));
    o = make_objects();
    freed_polycell = make_polycell();
    free_polycell(&freed_polycell);
    polycell = make_polycell();
    extend_design();
    pcbs = make_pcb_objects();
    use(pcbs.built.id, &DIGEST_OF(pcbs.built.id));
    use(pcbs.rules.id, &DIGEST_OF(pcbs.rules.id));
    memcpy(ids, &o, sizeof ids);
    for (size_t i = 0; i < LENGTH(ids); i++) use(ids[i], &DIGEST_OF(ids[i]));

    for (int row = 0; try_row(row, NO_ARGUMENT, AMPLE); row++) {
        const Trial sound = *trial;
        for (int way = 1; sound.has_buffer && way < BUFFER_WAYS; way++) try_row(row, NO_ARGUMENT, way);
        for (int target = 0; target < sound.arguments; target++) {
            for (int way = 0; way < sound.ways[target]; way++) try_row(row, target, way);
        }
    }
    return failures != 0;
}
