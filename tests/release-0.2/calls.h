/* A row for every call that release 0.2 added, with arguments that it accepts. Frozen with that release.
 *
 * The kinds of argument are those of the first release's table, and these:
 *
 *   NEW, CHANGED_NEW, FREED_NEW   a handle of this release's objects.h that is read, changed or freed
 *   ID_WITH_NETS                  the id of an object that has nets
 */
#define WINDOW I(0), I(0), I(3), I(2), I(0), I(GLN_HORIZONTAL)

/* Logs, loaders with options, and names of nets */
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

/* Grids */
ROW(gln_load_ispd2024_grid, (PATH(SAVED("contest.cap")), PATH(SAVED("contest.net")), OPTIONS, OUT(gln_grid)))
ROW(gln_set_fractional_capacity, (CHANGED(grid), I(0), I(0), I(2), I(2), I(0), I(GLN_HORIZONTAL), D(1.5)))
ROW(gln_set_score_weights, (CHANGED(grid), D(0.5), D(4), DOUBLES(1, 2), COUNT(2)))
ROW(gln_set_via_demands, (CHANGED_NEW(scored), DOUBLES(0.5, 1), COUNT(2)))
ROW(gln_set_capacities, (CHANGED(grid), I(0), I(1), I(1), I(1), I(0), I(GLN_HORIZONTAL), UINTS(1, 3), COUNT(2)))
ROW(gln_set_fractional_capacities, (CHANGED(grid), I(0), I(1), I(1), I(1), I(0), I(GLN_HORIZONTAL),
    DOUBLES(1.5, 3), COUNT(2)))
ROW(gln_get_grid_fractional_capacities, (H(edited), WINDOW, BUFFER(double)))
ROW(gln_get_grid_score_weights, (NEW(scored), BUFFER(double)))
ROW(gln_get_grid_via_demands, (NEW(scored), BUFFER(double)))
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

/* Polycell layouts */
ROW(gln_route_gate_array_channels, (NEW(polycell), NEW(polycell_routing), OPTIONS, OUT(gln_polycell_layout)))
ROW(gln_verify_polycell_layout, (NEW(layout)))
ROW(gln_get_polycell_layout_statistic, (NEW(layout), TEXT("tracks"), OUT(double)))
ROW(gln_get_polycell_layout_channels, (NEW(layout), BUFFER(int64_t)))
ROW(gln_get_polycell_layout_terminals, (NEW(layout), BUFFER(int32_t)))
ROW(gln_get_polycell_layout_segments, (NEW(layout), BUFFER(int32_t)))
ROW(gln_get_polycell_layout_vias, (NEW(layout), BUFFER(int32_t)))
ROW(gln_save_polycell_layout, (NEW(layout), PATH("out")))
ROW(gln_draw_polycell_layout, (NEW(layout), PATH("out")))
ROW(gln_free_polycell_layout, (FREED_NEW(layout)))

/* Detailed routing */
ROW(gln_import_design_guides, (NEW(placed), PATH(SAVED("tiny.guide")), OPTIONS))
ROW(gln_set_design_net_guide, (NEW(placed), TEXT("a"), LONGS(0, 0, 4000, 4000, 1), COUNT(1)))
ROW(gln_remove_design_net_wiring, (NEW(placed), TEXT("a")))
ROW(gln_route_design, (NEW(placed), OPTIONS, OUT(gln_routed_design)))
ROW(gln_route_design_nets, (NEW(placed), TEXTS("a"), COUNT(1), OPTIONS, OUT(gln_routed_design)))
ROW(gln_check_design, (NEW(placed), OPTIONS, OUT(gln_routed_design)))
ROW(gln_free_routed_design, (FREED_NEW(routed)))
ROW(gln_create_wired_design, (NEW(routed), OUT(gln_design)))
ROW(gln_verify_routed_design, (NEW(routed)))
ROW(gln_get_routed_design_statistic, (NEW(routed), TEXT("vias"), OUT(double)))
ROW(gln_get_routed_design_wires, (NEW(routed), TEXT("a"), BUFFER(int64_t)))
ROW(gln_get_routed_design_vias, (NEW(routed), TEXT("b"), BUFFER(int64_t)))
ROW(gln_get_routed_design_patches, (NEW(routed), TEXT(""), BUFFER(int64_t)))
ROW(gln_get_routed_design_violations, (NEW(routed), BUFFER(int64_t)))
ROW(gln_get_rule_name, (I(GLN_RULE_SHORT), BUFFER(char)))
ROW(gln_get_routed_design_special_net_name, (NEW(shorted), INDEX(0), BUFFER(char)))
ROW(gln_get_routed_design_via_name, (NEW(routed), INDEX(0), BUFFER(char)))
ROW(gln_get_routed_design_layer_name, (NEW(routed), I(GLN_FIRST_CUT_LAYER), BUFFER(char)))
ROW(gln_get_routed_design_unrouted_nets, (NEW(routed), BUFFER(size_t)))
ROW(gln_get_routed_design_antenna_nets, (NEW(routed), BUFFER(size_t)))
ROW(gln_get_routed_design_inaccessible_pins, (NEW(routed), BUFFER(char)))
ROW(gln_get_routed_design_unchecked_rules, (NEW(routed), BUFFER(char)))
ROW(gln_save_routed_design, (NEW(routed), PATH("routed.def")))
ROW(gln_save_routed_design_markers, (NEW(routed), PATH("routed.lyrdb")))
ROW(gln_draw_routed_design, (NEW(routed), PATH("routed.svg")))

/* Printed circuit boards */
ROW(gln_create_pcb, (TEXTS("F.Cu", "B.Cu"), COUNT(2), OUT(gln_pcb)))
ROW(gln_load_pcb, (PATH(SAVED("routed.kicad_pcb.gz")), OPTIONS, OUT(gln_pcb)))
ROW(gln_save_pcb, (NEW(loaded), PATH("out")))
ROW(gln_free_pcb, (FREED_NEW(loaded)))
ROW(gln_get_pcb_warnings, (NEW(loaded), BUFFER(char)))
ROW(gln_set_pcb_stackup, (CHANGED_NEW(built), TEXT("F.Cu"), D(0.035), D(1), D(4)))
ROW(gln_set_pcb_limit, (CHANGED_NEW(built), TEXT("clearance"), D(0.1)))
ROW(gln_set_pcb_class, (CHANGED_NEW(built), TEXT("Default"), TEXT("track-width"), D(0.2)))
ROW(gln_add_pcb_net, (CHANGED_NEW(built), TEXT("E"), TEXT("Default")))
ROW(gln_add_pcb_pad, (CHANGED_NEW(built), TEXT("U3.1"), TEXT("P"), TEXT("B.Cu"), D(3), D(-2), D(0.5), D(0.5),
    D(0.1), D(30)))
ROW(gln_add_pcb_polygon_pad, (CHANGED_NEW(built), TEXT("U3.1"), TEXT("P"), TEXT("B.Cu"), D(0), D(0),
    DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3)))
ROW(gln_set_pcb_pad, (CHANGED_NEW(built), TEXT("U1.1"), TEXT("drill"), D(0.2)))
ROW(gln_add_pcb_track, (CHANGED_NEW(built), TEXT("P"), TEXT("F.Cu"), DOUBLES(0, 0, 1, -0.3, 2, 0), COUNT(3),
    D(0.2), I(0)))
ROW(gln_add_pcb_via, (CHANGED_NEW(built), TEXT("P"), TEXT("F.Cu"), TEXT("B.Cu"), D(2), D(-1), D(0.6), D(0.3),
    I(0)))
ROW(gln_add_pcb_hole, (CHANGED_NEW(built), D(3), D(-2), D(4), D(-2), D(1)))
ROW(gln_add_pcb_keepout, (CHANGED_NEW(built), TEXT("F.Cu"), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3), I(1), I(1)))
ROW(gln_add_pcb_pour, (CHANGED_NEW(built), TEXT("P"), TEXT("B.Cu"), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3),
    D(0.2), D(0.2), I(0), I(1)))
ROW(gln_get_pcb_layer_name, (NEW(built), I(1), BUFFER(char)))
ROW(gln_add_pcb_outline, (CHANGED_NEW(built), DOUBLES(3, -3, 4, -3, 4, -2), COUNT(3)))
ROW(gln_get_pcb_tracks, (NEW(built), TEXT("D0"), BUFFER(double)))
ROW(gln_get_pcb_vias, (NEW(loaded), TEXT("GND"), BUFFER(double)))
ROW(gln_create_pcb_rules, (OUT(gln_pcb_rules)))
ROW(gln_load_pcb_rules, (PATH(SAVED("rules.json")), OPTIONS, OUT(gln_pcb_rules)))
ROW(gln_free_pcb_rules, (FREED_NEW(rules)))
ROW(gln_add_pcb_rules_group, (CHANGED_NEW(rules), TEXT("data"), TEXTS("D0", "D1"), COUNT(2), I(GLN_BY_DELAY),
    D(1), TEXT(""), D(40)))
ROW(gln_add_pcb_rules_pair, (CHANGED_NEW(rules), TEXT("D0"), TEXT("D1"), I(GLN_BY_LENGTH), D(0.1)))
ROW(gln_set_pcb_rules_ends, (CHANGED_NEW(rules), TEXT("D0"), TEXT("U1"), TEXT("U2")))
ROW(gln_set_pcb_rules_routing_layers, (CHANGED_NEW(rules), TEXTS("F.Cu"), COUNT(1)))
ROW(gln_set_pcb_rules_track_width, (CHANGED_NEW(rules), D(0.2)))
ROW(gln_set_pcb_rules_via_size, (CHANGED_NEW(rules), D(0.6), D(0.3)))
ROW(gln_set_pcb_rules_pair_gap, (CHANGED_NEW(rules), D(0.2)))
ROW(gln_set_pcb_rules_via_length, (CHANGED_NEW(rules), I(0)))
ROW(gln_route_pcb, (NEW(built), NEW(rules), OPTIONS, OUT(gln_pcb_routing)))
ROW(gln_measure_pcb, (NEW(built), NEW(rules), OPTIONS, OUT(gln_pcb_routing)))
ROW(gln_free_pcb_routing, (FREED_NEW(pcb_routing)))
ROW(gln_create_routed_pcb, (NEW(pcb_routing), OUT(gln_pcb)))
ROW(gln_get_pcb_routing_statistic, (NEW(pcb_routing), TEXT("nets"), OUT(double)))
ROW(gln_get_pcb_routing_verdict, (NEW(pcb_routing), INDEX(1), MAYBE(int32_t), MAYBE(double), MAYBE(double)))
ROW(gln_get_pcb_routing_delay, (NEW(pcb_routing), INDEX(1), OUT(double)))
ROW(gln_get_pcb_routing_nets, (NEW(pcb_routing), BUFFER(size_t)))
ROW(gln_get_pcb_routing_reason, (NEW(pcb_routing), INDEX(1), BUFFER(char)))
ROW(gln_verify_pcb_routing, (NEW(pcb_routing)))
ROW(gln_save_pcb_routing, (NEW(pcb_routing), PATH("out")))
ROW(gln_draw_pcb_routing, (NEW(pcb_routing), PATH("out")))

/* Building a design */
ROW(gln_set_design_name, (CHANGED(design), "top"))
ROW(gln_set_design_units, (CHANGED(design), L(2000), L(5)))
ROW(gln_set_design_cut_layer, (CHANGED(design), I(GLN_FIRST_CUT_LAYER), TEXT("V1"), L(100), L(100)))
ROW(gln_add_design_rule, (CHANGED(design), I(0), TEXT("end-of-line"), DOUBLES(120, 110, 30), COUNT(3)))
ROW(gln_add_design_wrong_way_tracks, (CHANGED(design), I(0), L(100), L(40), L(200)))
ROW(gln_add_design_via, (CHANGED(design), TEXT("other"),
    LONGS(0, 0, 9, 9, 0, 0, 0, 9, 9, GLN_FIRST_CUT_LAYER, 0, 0, 9, 9, 1), COUNT(3), I(1)))
ROW(gln_add_design_via_rule, (CHANGED(design), TEXT("other"), I(GLN_FIRST_CUT_LAYER), L(90), L(90), L(200),
    L(200), L(5), L(0), L(0), L(5)))
ROW(gln_add_design_generated_via, (CHANGED(design), TEXT("other"), TEXT("rule"), U(2), U(1), I(0)))
ROW(gln_add_design_master, (CHANGED(design), TEXT("other"), L(900), L(900), LONGS(0, 0, 9, 9, 0), COUNT(1)))
ROW(gln_add_design_master_obstructions, (CHANGED(design), TEXT("unplaced"), LONGS(0, 0, 9, 9, 0), COUNT(1),
    L(50), L(0)))
ROW(gln_add_design_master_pin, (CHANGED(design), TEXT("unplaced"), TEXT("A"), LONGS(0, 0, 9, 9, 0), COUNT(1),
    D(10), D(0)))
ROW(gln_add_design_instance, (CHANGED(design), TEXT("v"), TEXT("cell"), L(5000), L(5000),
    I(GLN_ORIENTATION_FS)))
ROW(gln_connect_design_pin, (CHANGED(design), TEXT("a"), TEXT("u"), TEXT("A")))
ROW(gln_set_design_pin_areas, (CHANGED(design), TEXT("a"), INDEX(1), D(10), D(20)))
ROW(gln_mark_design_net_supply, (CHANGED(design), TEXT("vdd")))
ROW(gln_add_design_net_rule_via, (CHANGED(design), TEXT("a"), TEXT("via")))
ROW(gln_add_design_shapes, (CHANGED(design), "a", I(GLN_METAL_SPECIAL), LONGS(4000, 0, 4200, 9000, 1), COUNT(1),
    L(GLN_SPACING_BY_RULES), L(150)))
ROW(gln_add_design_segments, (CHANGED(design), TEXT("a"), I(GLN_METAL_ROUTED), LONGS(100, 100, 0, 4000, 100, 0),
    COUNT(1), L(100), L(50)))
ROW(gln_place_design_vias, (CHANGED(design), TEXT("a"), I(GLN_METAL_FIXED), TEXT("via"), LONGS(100, 100),
    COUNT(1), I(GLN_ORIENTATION_N)))

/* Guides and congestion */
ROW(gln_get_design_guides, (H(design), n.congested, TEXT("a"), OPTIONS, BUFFER(int64_t)))
ROW(gln_save_design_guides, (H(design), n.congested, PATH("design.guide"), OPTIONS))
ROW(gln_get_design_guide_warnings, (H(design), n.congested, OPTIONS, BUFFER(char)))
ROW(gln_get_design_congestion, (H(design), n.congested, OPTIONS, BUFFER(int64_t)))
ROW(gln_get_design_congestion_report, (H(design), n.congested, OPTIONS, BUFFER(char)))
ROW(gln_save_design_congestion, (H(design), n.congested, PATH("design.lyrdb"), OPTIONS))
