/* A pour that is given by a call has the effect of one in a file. */
#include "expect.h"

/* Routes a net that keep-outs on both outer layers leave only the inner one, and tells whether it stays open. */
static int stays_open(int is_poured) {
    const char *layers[] = {"F.Cu", "In1.Cu", "B.Cu"}, *nets[] = {"A"};
    const double outline[] = {-2, -2, 8, -2, 8, 2, -2, 2}, barrier[] = {2.5, -3, 3.5, -3, 3.5, 3, 2.5, 3};
    const gln_options defaults = {0};
    gln_pcb pcb;
    gln_pcb_rules rules;
    gln_pcb_routing routing;
    size_t net;
    int32_t status;

    OK(gln_create_pcb(layers, 3, &pcb));
    OK(gln_add_pcb_outline(pcb, outline, 4));
    OK(gln_add_pcb_net(pcb, "GND", "Default"));
    OK(gln_add_pcb_net(pcb, "A", "Default"));
    OK(gln_add_pcb_pad(pcb, "U1.1", "A", "F.Cu", 0, 0, 0.5, 0.5, 0, 0));
    OK(gln_add_pcb_pad(pcb, "U2.1", "A", "F.Cu", 6, 0, 0.5, 0.5, 0, 0));
    OK(gln_add_pcb_keepout(pcb, "F.Cu", barrier, 4, 1, 1));
    OK(gln_add_pcb_keepout(pcb, "B.Cu", barrier, 4, 1, 1));
    if (is_poured) OK(gln_add_pcb_pour(pcb, "GND", "In1.Cu", outline, 4, 0.2, 0.2, 0, 1));
    OK(gln_create_pcb_rules(&rules));
    OK(gln_add_pcb_rules_group(rules, "all", nets, 1, GLN_BY_LENGTH, 1, "", 0));

    OK(gln_route_pcb(pcb, rules, defaults, &routing));
    OK(gln_get_net_number(pcb.id, "A", &net));
    OK(gln_get_pcb_routing_verdict(routing, net, &status, NULL, NULL));
    OK(gln_free_pcb_routing(routing));
    OK(gln_free_pcb_rules(rules));
    OK(gln_free_pcb(pcb));
    return status == GLN_PCB_NET_OPEN;
}

int main(void) {
    /* An inner layer that is mostly poured is a power plane, which takes no new track. */
    EXPECT(!stays_open(0) && stays_open(1));
    return 0;
}
