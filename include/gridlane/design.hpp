// Placed designs, for route guides. Lengths are database units.

#ifndef GRIDLANE_DESIGN_HPP
#define GRIDLANE_DESIGN_HPP

#include "grid.hpp"
#include "routing.hpp"

namespace gridlane {

class Design : public Owner<gln_design, gln_free_design>, public NetNames<Design> {
public:
    struct Corner {
        using Number = int64_t;
        Number x, y;
    };
    struct Box {
        using Number = int64_t;
        Number x0, y0, x1, y1;
    };
    /// The two ends of a centre line.
    struct Wire {
        using Number = int64_t;
        Number x0, y0, layer0, x1, y1, layer1;
    };

    /// A place at which nets do not fit. `cause` is one of the GLN_CAUSE constants.
    struct Congestion {
        using Number = int64_t;
        Number x0, y0, x1, y1, layer, usage, capacity, cause;
    };

    using Owner::Owner;
    /// Two opposite corners of the die, or all of its corners in order.
    explicit Design(const std::vector<Corner> &corners) {
        detail::call(gln_create_design, corners, corners.size(), receive());
    }
    Design() = default;
    static Design load(const std::string &def_path, const std::vector<std::string> &lef_paths,
                       const Options &options = Options()) {
        return detail::make<Design>(gln_load_design, def_path, detail::pointers(lef_paths), lef_paths.size(),
                                    options);
    }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_design_warnings, *this); }

    void add_layer(const std::string &name, int32_t direction, int64_t pitch, int64_t width,
                   int64_t spacing) {
        detail::call(gln_add_design_layer, *this, name, direction, pitch, width, spacing);
    }
    int32_t layer(const std::string &name) const {
        return detail::read_one<int32_t>(gln_get_design_layer, *this, name);
    }
    void add_tracks(int32_t on_layer, int64_t start, int64_t count, int64_t step) {
        detail::call(gln_add_design_tracks, *this, on_layer, start, count, step);
    }
    void add_gcells(int32_t axis, int64_t start, int64_t count, int64_t step) {
        detail::call(gln_add_design_gcells, *this, axis, start, count, step);
    }
    void add_obstructions(const std::vector<Shape> &shapes) {
        detail::call(gln_add_design_obstructions, *this, shapes, shapes.size());
    }
    void derate(int32_t on_layer, double fraction) {
        detail::call(gln_derate_design, *this, on_layer, nullptr, size_t(0), fraction);
    }
    void derate(int32_t on_layer, Box area, double fraction) {
        detail::call(gln_derate_design, *this, on_layer, std::vector<Box>(1, area), size_t(1), fraction);
    }

    /// Each pin is one shape.
    void add_net(const std::string &name, const std::vector<Shape> &pins) {
        detail::call(gln_add_design_net, *this, name, nullptr, pins.size(), pins, pins.size());
    }
    /// Each pin may be reached at any of its shapes.
    void add_net_of_shapes(const std::string &name, const std::vector<std::vector<Shape>> &pins) {
        std::vector<size_t> offsets(1, 0);
        std::vector<Shape> shapes;
        for (const std::vector<Shape> &pin : pins) {
            shapes.insert(shapes.end(), pin.begin(), pin.end());
            offsets.push_back(shapes.size());
        }
        detail::call(gln_add_design_net, *this, name, offsets, pins.size(), shapes, shapes.size());
    }
    void set_net_clock(const std::string &net, bool is_clock = true) {
        detail::call(gln_set_design_net_clock, *this, net, is_clock);
    }
    void set_net_rule(const std::string &net, int32_t on_layer, int64_t width, int64_t spacing) {
        detail::call(gln_set_design_net_rule, *this, net, on_layer, width, spacing);
    }
    void add_net_wires(const std::string &net, const std::vector<Wire> &wires) {
        detail::call(gln_add_design_net_wires, *this, net, wires, wires.size());
    }

    void import_guides(const std::string &path, const Options &options = Options()) {
        detail::call(gln_import_design_guides, *this, path, options);
    }
    void set_net_guide(const std::string &net, const std::vector<Shape> &shapes) {
        detail::call(gln_set_design_net_guide, *this, net, shapes, shapes.size());
    }
    void remove_net_wiring(const std::string &net) { detail::call(gln_remove_design_net_wiring, *this, net); }

    void set_name(const std::string &name) { detail::call(gln_set_design_name, *this, name); }
    void set_units(int64_t units_per_micron, int64_t manufacturing_grid = 1) {
        detail::call(gln_set_design_units, *this, units_per_micron, manufacturing_grid);
    }
    void set_cut_layer(int32_t cut_layer, const std::string &name, int64_t width, int64_t spacing) {
        detail::call(gln_set_design_cut_layer, *this, cut_layer, name, width, spacing);
    }
    void add_rule(int32_t on_layer, const std::string &rule, const std::vector<double> &values) {
        detail::call(gln_add_design_rule, *this, on_layer, rule, values, values.size());
    }
    void add_wrong_way_tracks(int32_t on_layer, int64_t start, int64_t count, int64_t step) {
        detail::call(gln_add_design_wrong_way_tracks, *this, on_layer, start, count, step);
    }
    void add_via(const std::string &name, const std::vector<Shape> &shapes, bool is_default = true) {
        detail::call(gln_add_design_via, *this, name, shapes, shapes.size(), is_default);
    }
    /// Each pair is in x and in y. `below` and `above` say how far the metal reaches beyond the cuts.
    void add_via_rule(const std::string &name, int32_t cut_layer, Corner cut_size, Corner cut_pitch, Corner below,
                      Corner above) {
        detail::call(gln_add_design_via_rule, *this, name, cut_layer, cut_size.x, cut_size.y, cut_pitch.x,
                     cut_pitch.y, below.x, below.y, above.x, above.y);
    }
    void add_generated_via(const std::string &name, const std::string &via_rule, uint32_t columns, uint32_t rows,
                           bool is_default = true) {
        detail::call(gln_add_design_generated_via, *this, name, via_rule, columns, rows, is_default);
    }
    void add_master(const std::string &name, int64_t width, int64_t height,
                    const std::vector<Shape> &obstructions) {
        detail::call(gln_add_design_master, *this, name, width, height, obstructions, obstructions.size());
    }
    void add_master_obstructions(const std::string &master, const std::vector<Shape> &shapes,
                                 int64_t spacing = GLN_SPACING_BY_RULES, int64_t design_rule_width = 0) {
        detail::call(gln_add_design_master_obstructions, *this, master, shapes, shapes.size(), spacing,
                     design_rule_width);
    }
    void add_master_pin(const std::string &master, const std::string &name, const std::vector<Shape> &shapes,
                        double gate_area = 0, double diffusion_area = 0) {
        detail::call(gln_add_design_master_pin, *this, master, name, shapes, shapes.size(), gate_area,
                     diffusion_area);
    }
    void add_instance(const std::string &name, const std::string &master, Corner at,
                      int32_t orientation = GLN_ORIENTATION_N) {
        detail::call(gln_add_design_instance, *this, name, master, at.x, at.y, orientation);
    }
    void connect_pin(const std::string &net, const std::string &instance, const std::string &pin) {
        detail::call(gln_connect_design_pin, *this, net, instance, pin);
    }
    void set_pin_areas(const std::string &net, size_t pin, double gate_area, double diffusion_area) {
        detail::call(gln_set_design_pin_areas, *this, net, pin, gate_area, diffusion_area);
    }
    void mark_net_supply(const std::string &net) { detail::call(gln_mark_design_net_supply, *this, net); }
    void add_net_rule_via(const std::string &net, const std::string &via) {
        detail::call(gln_add_design_net_rule_via, *this, net, via);
    }
    /// `net` is "" for shapes that no net owns, and `kind` is a GLN_METAL_ constant.
    void add_shapes(const std::string &net, int32_t kind, const std::vector<Shape> &shapes,
                    int64_t spacing = GLN_SPACING_BY_RULES, int64_t design_rule_width = 0) {
        detail::call(gln_add_design_shapes, *this, net, kind, shapes, shapes.size(), spacing, design_rule_width);
    }
    void add_segments(const std::string &net, int32_t kind, const std::vector<Wire> &wires,
                      int64_t width, int64_t extension) {
        detail::call(gln_add_design_segments, *this, net, kind, wires, wires.size(), width, extension);
    }
    void place_vias(const std::string &net, int32_t kind, const std::string &via,
                    const std::vector<Corner> &places, int32_t orientation = GLN_ORIENTATION_N) {
        detail::call(gln_place_design_vias, *this, net, kind, via, places, places.size(), orientation);
    }

    std::vector<Shape> guides(const Routing &routing, const std::string &net,
                              const Options &options = Options()) const {
        return detail::read<Shape>(gln_get_design_guides, *this, routing, net, options);
    }
    void save_guides(const Routing &routing, const std::string &path,
                     const Options &options = Options()) const {
        detail::call(gln_save_design_guides, *this, routing, path, options);
    }
    std::vector<std::string> guide_warnings(const Routing &routing, const Options &options = Options()) const {
        return detail::read_lines(gln_get_design_guide_warnings, *this, routing, options);
    }
    std::vector<Congestion> congestion(const Routing &routing, const Options &options = Options()) const {
        return detail::read<Congestion>(gln_get_design_congestion, *this, routing, options);
    }
    std::vector<std::string> congestion_report(const Routing &routing,
                                               const Options &options = Options()) const {
        return detail::read_lines(gln_get_design_congestion_report, *this, routing, options);
    }
    void save_congestion(const Routing &routing, const std::string &path,
                         const Options &options = Options()) const {
        detail::call(gln_save_design_congestion, *this, routing, path, options);
    }

    std::vector<std::string> skipped_nets(const Options &options = Options()) const {
        return detail::read_lines(gln_get_design_skipped_nets, *this, options);
    }
    Grid create_grid(const Options &options = Options()) const {
        return detail::make<Grid>(gln_create_design_grid, *this, options);
    }
};

} // namespace gridlane

#endif
