/* Detailed routing: from LEF and DEF to wires in memory, then a change to the design and a reroute of one net. */
#include "check.h"

enum { WIRE_NUMBERS = 9, VIOLATION_NUMBERS = 10 };

static void print_warning(void *user, int32_t level, const char *message) {
    (void)user;
    if (level == GLN_LOG_WARNING) fprintf(stderr, "warning: %s\n", message);
}

static void print_statistic(void *user, const char *name, double value) {
    (void)user;
    printf("%s: %g\n", name, value);
}

static gln_design load_example(gln_options options) {
    const char *examples = getenv("GRIDLANE_EXAMPLES") ? getenv("GRIDLANE_EXAMPLES") : "examples";
    char def[4096], tech[4096], cells[4096];
    const char *lefs[] = {tech, cells};
    gln_design design;

    snprintf(def, sizeof def, "%s/detail/mac.def", examples);
    snprintf(tech, sizeof tech, "%s/detail/tech.lef", examples);
    snprintf(cells, sizeof cells, "%s/detail/cells.lef", examples);
    CHECK(gln_load_design(def, lefs, 2, options, &design));
    return design;
}

/* Puts a small obstruction on the middle of the net's longest wire, as an edit in the host might. */
static void obstruct(gln_design design, gln_routed_design routed, const char *net) {
    int64_t *wires, *wire, obstruction[5] = {0}, longest = 0;
    size_t count;

    CHECK(gln_get_routed_design_wires(routed, net, NULL, 0, &count));
    if (!(wires = malloc(count * sizeof *wires))) exit(EXIT_FAILURE);
    CHECK(gln_get_routed_design_wires(routed, net, wires, count, NULL));
    for (wire = wires; wire < wires + count; wire += WIRE_NUMBERS) {
        const int64_t length = llabs(wire[2] - wire[0]) + llabs(wire[3] - wire[1]);
        if (length <= longest) continue;
        longest = length;
        obstruction[2] = (obstruction[0] = (wire[0] + wire[2]) / 2) + 10;
        obstruction[3] = (obstruction[1] = (wire[1] + wire[3]) / 2) + 10;
        obstruction[4] = wire[4];
    }
    free(wires);
    CHECK(gln_add_design_obstructions(design, obstruction, 1));
}

static void print_violations(gln_routed_design routed) {
    int64_t records[16 * VIOLATION_NUMBERS], *record;
    char rule[64], layer[64], net[256];
    size_t count;

    CHECK(gln_get_routed_design_violations(routed, records, sizeof records / sizeof *records, &count));
    for (record = records; record < records + count; record += VIOLATION_NUMBERS) {
        CHECK(gln_get_routed_design_layer_name(routed, (int32_t)record[4], layer, sizeof layer, NULL));
        CHECK(gln_get_rule_name((int32_t)record[5], rule, sizeof rule, NULL));
        CHECK(gln_get_net_name(routed.id, (size_t)record[6], net, sizeof net, NULL));
        printf("%s of %s on %s at (%ld, %ld)\n", rule, net, layer, (long)record[0], (long)record[1]);
    }
}

int main(void) {
    const char *net = "clk";
    gln_options options;
    gln_design placed, edited;
    gln_routed_design routed, checked, repaired;

    CHECK(gln_create_options(&options));
    CHECK(gln_set_log(options, print_warning, NULL));
    CHECK(gln_set_progress_statistics(options, print_statistic, NULL));
    placed = load_example(options);
    CHECK(gln_route_design(placed, options, &routed));
    CHECK(gln_verify_routed_design(routed));

    CHECK(gln_create_wired_design(routed, &edited));
    obstruct(edited, routed, net);
    CHECK(gln_check_design(edited, options, &checked));
    print_violations(checked);

    CHECK(gln_remove_design_net_wiring(edited, net));
    CHECK(gln_route_design_nets(edited, &net, 1, options, &repaired));
    CHECK(gln_verify_routed_design(repaired));
    CHECK(gln_save_routed_design(repaired, "mac.routed.def"));
    CHECK(gln_draw_routed_design(repaired, "mac.svg"));

    CHECK(gln_free_routed_design(repaired));
    CHECK(gln_free_routed_design(checked));
    CHECK(gln_free_routed_design(routed));
    CHECK(gln_free_design(edited));
    CHECK(gln_free_design(placed));
    CHECK(gln_free_options(options));
    return 0;
}
