/* Routes and matches the byte lane of a KiCad board, and saves the board. */
#include "check.h"

int main(void) {
    const char *examples = getenv("GRIDLANE_EXAMPLES"), *lane[] = {"DQ*", "DM"};
    const gln_options defaults = {0};
    char path[4096], name[64], reason[512];
    gln_pcb board, routed;
    gln_pcb_rules rules;
    gln_pcb_routing routing;
    size_t nets[64], count;
    double met, length;

    snprintf(path, sizeof path, "%s/pcb/memory.kicad_pcb", examples ? examples : "examples");
    CHECK(gln_load_pcb(path, defaults, &board));
    CHECK(gln_create_pcb_rules(&rules));
    CHECK(gln_add_pcb_rules_group(rules, "lane", lane, 2, GLN_BY_LENGTH, 0.1, "", 0));
    CHECK(gln_add_pcb_rules_pair(rules, "DQS_P", "DQS_N", GLN_BY_LENGTH, 0.025));

    CHECK(gln_route_pcb(board, rules, defaults, &routing));
    CHECK(gln_verify_pcb_routing(routing));
    CHECK(gln_get_pcb_routing_nets(routing, nets, sizeof nets / sizeof *nets, &count));
    CHECK(gln_get_pcb_routing_statistic(routing, "met_nets", &met));
    for (size_t index = 0; index < count; index++) {
        const size_t net = nets[index];
        CHECK(gln_get_net_name(routing.id, net, name, sizeof name, NULL));
        CHECK(gln_get_pcb_routing_verdict(routing, net, NULL, &length, NULL));
        CHECK(gln_get_pcb_routing_reason(routing, net, reason, sizeof reason, NULL));
        printf("%-6s %.3f mm %s\n", name, length, reason);
    }

    CHECK(gln_create_routed_pcb(routing, &routed));
    CHECK(gln_save_pcb(routed, "routed.kicad_pcb"));
    CHECK(gln_free_pcb(routed));
    CHECK(gln_free_pcb_routing(routing));
    CHECK(gln_free_pcb_rules(rules));
    CHECK(gln_free_pcb(board));
    return met == (double)count ? EXIT_SUCCESS : EXIT_FAILURE;
}
