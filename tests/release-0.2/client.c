/* A host that was built for release 0.2. Every later library must run it as it stands.
 *
 * It makes every call that 0.2 added, uses every new name of an option and a statistic, and reads the files that 0.2
 * saved. The first release's client covers the rest.
 */
#define _POSIX_C_SOURCE 200809L
#include "objects.h"
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRUE(condition) MUST((condition) ? GLN_OK : GLN_VIOLATION)

#define H(name) o.name
#define CHANGED H
#define ID(name) o.name.id
#define ID_WITH_NETS ID
#define NEW(name) n.name
#define CHANGED_NEW NEW
#define FREED_NEW NEW
#define OPTIONS o.options
#define I(value) value
#define U I
#define L I
#define D I
#define INDEX I
#define COUNT I
#define TEXT I
#define PATH I
#define UINTS(...) \
    (const uint32_t[]) { __VA_ARGS__ }
#define LONGS(...) \
    (const int64_t[]) { __VA_ARGS__ }
#define DOUBLES(...) \
    (const double[]) { __VA_ARGS__ }
#define TEXTS(...) \
    (const char *[]) { __VA_ARGS__ }
#define OUT(type) &(type){0}
#define MAYBE OUT
#define BUFFER(type) (type[1024]){0}, 1024, OUT(size_t)

/* Each row runs in a child, so that it finds the objects as they were made. */
#define ROW(call, arguments)  \
    if (fork() == 0) {        \
        MUST(call arguments); \
        _exit(0);             \
    }                         \
    TRUE(wait(&status) > 0 && status == 0);

static Objects o;
static NewObjects n;

static void make_every_call(void) {
    int status;
#include "calls.h"
}

#define HAS(type, handle, name, expected)                       \
    do {                                                        \
        double value;                                           \
        MUST(gln_get_##type##_statistic(handle, name, &value)); \
        TRUE(value == (expected));                              \
    } while (0)

/* The wires are 4,000 + 3,000 and 4,000 units long, at 0.001 each. The six vias cost 4 each. */
static void check_contest_routing(gln_routing routing) {
    double score;
    MUST(gln_verify_routing(routing));
    HAS(routing, routing, "length", 3);
    HAS(routing, routing, "wire_score", 11);
    HAS(routing, routing, "via_score", 24);
    MUST(gln_get_routing_statistic(routing, "score", &score));
    TRUE(score > 43.4917 && score < 43.4918);
}

static void read_saved_grids(void) {
    gln_grid grid;
    gln_routing routing;
    double capacity;
    MUST(gln_load_ispd2024_grid(SAVED("contest.cap"), SAVED("contest.net"), DEFAULTS, &grid));
    MUST(gln_load_routing(grid, SAVED("contest.route"), &routing));
    check_contest_routing(routing);

    MUST(gln_load_grid(SAVED("scored.json"), &grid));
    MUST(gln_get_grid_fractional_capacities(grid, 0, 0, 0, 0, 2, GLN_HORIZONTAL, &capacity, 1, NULL));
    TRUE(capacity == 2.25);
    MUST(gln_create_routing(grid, &routing));
    check_contest_routing(routing);
}

static void read_saved_designs(void) {
    const char *lef = SAVED("tiny.lef");
    gln_design design;
    gln_routed_design routed;
    /* Net b has wires of 1,000, 210 and 210 units, and net a is open. */
    MUST(gln_load_design(SAVED("routed.def"), &lef, 1, DEFAULTS, &design));
    MUST(gln_check_design(design, DEFAULTS, &routed));
    HAS(routed_design, routed, "length", 1420);
    HAS(routed_design, routed, "vias", 1);
    HAS(routed_design, routed, "violations", 1);

    MUST(gln_import_design_guides(design, SAVED("written.guide"), DEFAULTS));
    MUST(gln_route_design(design, DEFAULTS, &routed));
    MUST(gln_verify_routed_design(routed));
}

static void read_saved_board(void) {
    gln_pcb_rules rules;
    gln_pcb_routing routing;
    MUST(gln_load_pcb_rules(SAVED("rules.json"), DEFAULTS, &rules));
    MUST(gln_measure_pcb(n.loaded, rules, DEFAULTS, &routing));
    HAS(pcb_routing, routing, "nets", 14);
    HAS(pcb_routing, routing, "met_nets", 14);
}

static uint64_t id_of(const char *type) {
    gln_routing routing;
#define TRY(objects, name) \
    if (strcmp(type, #name) == 0) return objects.name.id
    TRY(o, grid);
    TRY(o, routing);
    TRY(o, estimate);
    TRY(o, slices);
    TRY(o, placement);
    TRY(o, channel_routing);
    TRY(o, counts);
    TRY(o, bus_routing);
    TRY(n, routed);
    TRY(n, layout);
    TRY(n, pcb_routing);
    TRUE(strcmp(type, "scored_routing") == 0);
    MUST(gln_route(n.scored, DEFAULTS, &routing));
    return routing.id;
}

/* A line of names.txt is "option NAME VALUE" or "statistic OBJECT NAME". */
static void use_every_name(void) {
    FILE *file = fopen(SAVED("names.txt"), "r");
    char kind[64], first[64], second[64], line[68], names[2048] = "\n";
    gln_options options;
    TRUE(file);
    MUST(gln_create_options(&options));
    while (fscanf(file, "%63s %63s %63s", kind, first, second) == 3) {
        if (strcmp(kind, "option") == 0) {
            MUST(gln_set_option(options, first, second));
        } else {
            MUST(gln_get_statistic_names(id_of(first), names + 1, sizeof names - 1, NULL));
            snprintf(line, sizeof line, "\n%s\n", second);
            TRUE(strstr(names, line));
        }
    }
    TRUE(feof(file) && fclose(file) == 0);
}

int main(void) {
    o = make_objects();
    n = make_new_objects(&o);
    make_every_call();
    read_saved_grids();
    read_saved_designs();
    read_saved_board();
    use_every_name();
    return 0;
}
