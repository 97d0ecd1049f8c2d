// The wrappers of detailed routing, on a case whose answers show that the records' fields arrive in order.
#include "expect.hpp"

using namespace gridlane;
using Lines = std::vector<std::string>;

static std::string sample(const char *name) { return example("../tests/routed/samples/") + name; }

static Design tiny() { return Design::load(sample("tiny.def"), {sample("tiny.lef")}); }

static void a_checked_design_is_read_back() {
    RoutedDesign checked = check_design(tiny());
    EXPECT(checked.statistics().at("length") == 1000 && checked.wires("a").empty());
    RoutedDesign::Wire wire = checked.wires().at(0);
    EXPECT(wire.x0 == 2100 && wire.y0 == 1290 && wire.x1 == 3100 && wire.y1 == 1290 && wire.layer == 0);
    EXPECT(wire.width == 100 && wire.extension0 == 50 && wire.extension1 == 70 && wire.net == 1);
    RoutedDesign::Via via = checked.vias("b").at(0);
    EXPECT(via.x == 3100 && via.y == 1290 && via.layer == 0 && via.orientation == 6 && via.net == 1);
    EXPECT(checked.via_name(static_cast<size_t>(via.definition)) == "VIA1");
    RoutedDesign::Patch patch = checked.patches().at(0);
    EXPECT(patch.x0 == 3050 && patch.y0 == 1290 && patch.x1 == 3150 && patch.y1 == 1590 && patch.layer == 1);

    RoutedDesign::Violation gap = checked.violations().at(1);
    EXPECT(gap.x0 == 2450 && gap.y0 == 1150 && gap.x1 == 2550 && gap.y1 == 1240 && gap.layer == 0);
    EXPECT(gap.rule == GLN_RULE_SPACING && gap.net == 1 && gap.other_net == 0);
    EXPECT(checked.violations().at(0).rule == GLN_RULE_OPEN && checked.violations().at(0).other_net == -1);
    EXPECT(rule_name(GLN_RULE_END_OF_LINE) == "end_of_line" && rule_name(GLN_RULE_ANTENNA) == "antenna");
    EXPECT(checked.layer_name(1) == "M2" && checked.layer_name(GLN_FIRST_CUT_LAYER) == "V1");
    EXPECT(checked.net_name(1) == "b" && gap.obstacle == -1 && gap.special_net == -1);
    EXPECT(checked.unrouted_nets() == std::vector<size_t>{0} && checked.antenna_nets().empty());
    EXPECT(checked.unchecked_rules() == Lines{"LEF58_EOLKEEPOUT on M2"});
    FAILS(checked.verify(), GLN_VIOLATION, "open on M1");
    FAILS(checked.layer_name(GLN_FIRST_CUT_LAYER + 1), GLN_INVALID_ARGUMENT, "no cut layer above layer 1");
    checked.save_markers("tiny.lyrdb");
    checked.draw("tiny.svg");
    EXPECT(file_holds("tiny.lyrdb", "nets b and a") && file_holds("tiny.svg", "violations: 2"));
}

static void a_violation_names_its_obstacle() {
    Design design = Design::load(sample("strap.def"), {sample("tiny.lef")});
    RoutedDesign checked = check_design(design);
    RoutedDesign::Violation strap = checked.violations().at(0);
    EXPECT(strap.rule == GLN_RULE_SHORT && strap.other_net == -1 && strap.obstacle == GLN_METAL_SPECIAL);
    EXPECT(strap.special_net == 1 && checked.special_net_name(1) == "VSS");

    design.add_shapes("", GLN_METAL_FILL, {{950, 1000, 1050, 1200, 0}});
    RoutedDesign::Violation fill = check_design(design).violations().at(0);
    EXPECT(fill.x0 == 950 && fill.obstacle == GLN_METAL_FILL && fill.special_net == -1);
}

static void nets_are_rerouted() {
    Design design = check_design(tiny()).create_design();
    design.remove_net_wiring("b");
    design.set_net_guide("b", {{0, 0, 4000, 4000, 1}});
    RoutedDesign part = route_design_nets(design, {"b"});
    EXPECT(part.statistic("skipped_nets") == 1 && part.inaccessible_pins().empty());
    RoutedDesign whole = route_design(part.create_design());
    whole.verify();
    whole.save("tiny.def");
    EXPECT(file_holds("tiny.def", "( PIN a1 )\n      + ROUTED") && !file_holds("tiny.def", "VIA1 FS"));

    Design from_calls({{0, 0}, {1000, 1000}});
    FAILS(check_design(from_calls).save("none.def"), GLN_INVALID_ARGUMENT, "built through calls");
}

static void the_log_and_the_statistics_are_heard() {
    Options options;
    Lines warnings;
    double violations = -1;
    options.set_log([&](int32_t level, const char *message) {
        if (level == GLN_LOG_WARNING) warnings.push_back(message);
    });
    options.set_progress_statistics([&](const char *, double value) { violations = value; });
    options.set_progress(nullptr);
    Design design = tiny();
    design.import_guides(sample("tiny.guide"), options);
    EXPECT(warnings.size() == 1 && warnings[0].find("ghost") != std::string::npos);
    EXPECT(route_design(design, options).statistic("violations") == violations && violations > 0);

    options.set_log([](int32_t, const char *) { throw Error(-7, "from the log"); });
    FAILS(route_design(design, options), -7, "from the log");
    options.set_log(nullptr);
    EXPECT(route_design(design, options));
}

int main() {
    a_checked_design_is_read_back();
    a_violation_names_its_obstacle();
    nets_are_rerouted();
    the_log_and_the_statistics_are_heard();
}
