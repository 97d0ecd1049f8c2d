/* One small object of every type that release 0.2 added, for the rows of calls.h. Frozen with that release. */
#ifndef NEW_OBJECTS_H
#define NEW_OBJECTS_H

#include "../release-0.1/objects.h"

#define SAVED(name) "saved-0.2/" name

typedef struct {
    /* `scored` has score weights, and `congested` is a routing of the first release's design that overflows. */
    gln_grid scored;
    gln_routing congested;
    gln_design placed;
    gln_routed_design routed, shorted;
    gln_gate_array polycell;
    gln_routing polycell_routing;
    gln_polycell_layout layout;
    gln_pcb built, loaded;
    gln_pcb_rules rules;
    gln_pcb_routing pcb_routing;
} NewObjects;

static const gln_options DEFAULTS = {0};

/* Gives the first release's design what the newer calls refer to. */
static void extend_design(gln_design design, gln_routing *congested) {
    const int64_t via[] = {-50, -50, 50, 50, 0, -50, -50, 50, 50, GLN_FIRST_CUT_LAYER, -50, -50, 50, 50, 1};
    const int64_t pin[] = {100, 100, 300, 300, 0};
    gln_options derated;
    gln_grid grid;
    MUST(gln_add_design_net(design, "vdd", NULL, 0, NULL, 0));
    MUST(gln_add_design_via(design, "via", via, 3, 1));
    MUST(gln_add_design_master(design, "unplaced", 900, 900, NULL, 0));
    MUST(gln_add_design_master(design, "cell", 900, 900, NULL, 0));
    MUST(gln_add_design_master_pin(design, "cell", "A", pin, 1, 10, 0));
    MUST(gln_add_design_instance(design, "u", "cell", 4000, 4000, GLN_ORIENTATION_N));
    MUST(gln_add_design_via_rule(design, "rule", GLN_FIRST_CUT_LAYER, 100, 100, 200, 200, 0, 0, 0, 0));
    MUST(gln_create_options(&derated));
    MUST(gln_set_option(derated, "derate", "1"));
    MUST(gln_create_design_grid(design, derated, &grid));
    MUST(gln_route(grid, derated, congested));
    MUST(gln_free_grid(grid));
    MUST(gln_free_options(derated));
}

static void make_routed_designs(NewObjects *n) {
    const char *lef = SAVED("tiny.lef");
    gln_design strapped;
    MUST(gln_load_design(SAVED("tiny.def"), &lef, 1, DEFAULTS, &n->placed));
    MUST(gln_remove_design_net_wiring(n->placed, "b"));
    MUST(gln_route_design(n->placed, DEFAULTS, &n->routed));
    MUST(gln_load_design(SAVED("strap.def"), &lef, 1, DEFAULTS, &strapped));
    MUST(gln_check_design(strapped, DEFAULTS, &n->shorted));
    MUST(gln_free_design(strapped));
}

static void make_polycell_layout(NewObjects *n) {
    const int32_t a[] = {0, 0, /**/ 4, 1, /**/ 2, 4}, b[] = {1, 1, /**/ 5, 3};
    gln_grid grid;
    MUST(gln_create_gate_array(GLN_POLYCELL, 6, 6, 12, 8, 4, &n->polycell));
    MUST(gln_add_gate_array_net(n->polycell, "a", a, 3));
    MUST(gln_add_gate_array_net(n->polycell, "b", b, 2));
    MUST(gln_create_gate_array_grid(n->polycell, &grid));
    MUST(gln_route(grid, DEFAULTS, &n->polycell_routing));
    MUST(gln_free_grid(grid));
    MUST(gln_route_gate_array_channels(n->polycell, n->polycell_routing, DEFAULTS, &n->layout));
}

/* The pair is open, and the two other nets are routed at unequal lengths. */
static void make_pcbs(NewObjects *n) {
    const char *layers[] = {"F.Cu", "B.Cu"}, *nets[] = {"P", "N", "D0", "D1"}, *all[] = {"*"};
    const double ends[][4] = {{0, 0, 6, 0}, {0, 1, 6, 1}, {0, 3, 4, 3}, {0, 5, 5, 5}};
    MUST(gln_create_pcb(layers, 2, &n->built));
    for (int net = 0; net < 4; net++) {
        MUST(gln_add_pcb_net(n->built, nets[net], "Default"));
        MUST(gln_add_pcb_pad(n->built, "U1.1", nets[net], "F.Cu", ends[net][0], ends[net][1], 0.5, 0.5, 0.1, 0));
        MUST(gln_add_pcb_pad(n->built, "U2.1", nets[net], "F.Cu", ends[net][2], ends[net][3], 0.5, 0.5, 0.1, 0));
        if (net >= 2) MUST(gln_add_pcb_track(n->built, nets[net], "F.Cu", ends[net], 2, 0.2, 0));
    }
    MUST(gln_create_pcb_rules(&n->rules));
    MUST(gln_add_pcb_rules_group(n->rules, "bus", all, 1, GLN_BY_LENGTH, 0.1, "", 0));
    MUST(gln_add_pcb_rules_pair(n->rules, "P", "N", GLN_BY_LENGTH, 0.02));
    MUST(gln_measure_pcb(n->built, n->rules, DEFAULTS, &n->pcb_routing));
    MUST(gln_load_pcb(SAVED("routed.kicad_pcb.gz"), DEFAULTS, &n->loaded));
}

static NewObjects make_new_objects(const Objects *o) {
    NewObjects n;
    make_bare_grid(&n.scored);
    MUST(gln_set_score_weights(n.scored, 1, 1, NULL, 0));
    extend_design(o->design, &n.congested);
    make_routed_designs(&n);
    make_polycell_layout(&n);
    make_pcbs(&n);
    return n;
}

#endif
