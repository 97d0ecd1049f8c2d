// Detailed routing and design-rule checking. Lengths are database units.

#ifndef GRIDLANE_ROUTED_DESIGN_HPP
#define GRIDLANE_ROUTED_DESIGN_HPP

#include "design.hpp"

namespace gridlane {

class RoutedDesign
    : public Measured<gln_routed_design, gln_free_routed_design, gln_get_routed_design_statistic>,
      public NetNames<RoutedDesign> {
public:
    /// A centre line, and how far the metal reaches beyond each of its ends.
    struct Wire {
        using Number = int64_t;
        Number x0, y0, x1, y1, layer, width, extension0, extension1, net;
    };
    /// `layer` is the one below it, and `via_name(definition)` names it.
    struct Via {
        using Number = int64_t;
        Number x, y, layer, definition, orientation, net;
    };
    struct Patch {
        using Number = int64_t;
        Number x0, y0, x1, y1, layer, net;
    };
    /// `rule` is a GLN_RULE_ constant, and `obstacle` a GLN_METAL_ constant. The last three are -1 if there is none.
    struct Violation {
        using Number = int64_t;
        Number x0, y0, x1, y1, layer, rule, net, other_net, obstacle, special_net;
    };

    using Measured::Measured;
    void save(const std::string &path) const { detail::call(gln_save_routed_design, *this, path); }
    void save_markers(const std::string &path) const {
        detail::call(gln_save_routed_design_markers, *this, path);
    }
    void draw(const std::string &path) const { detail::call(gln_draw_routed_design, *this, path); }
    void verify() const { detail::call(gln_verify_routed_design, *this); }
    Design create_design() const { return detail::make<Design>(gln_create_wired_design, *this); }

    /// Without a net's name, these give those of all the nets.
    std::vector<Wire> wires(const std::string &net = "") const {
        return detail::read<Wire>(gln_get_routed_design_wires, *this, net);
    }
    std::vector<Via> vias(const std::string &net = "") const {
        return detail::read<Via>(gln_get_routed_design_vias, *this, net);
    }
    std::vector<Patch> patches(const std::string &net = "") const {
        return detail::read<Patch>(gln_get_routed_design_patches, *this, net);
    }

    std::vector<Violation> violations() const {
        return detail::read<Violation>(gln_get_routed_design_violations, *this);
    }
    std::vector<size_t> unrouted_nets() const {
        return detail::read<size_t>(gln_get_routed_design_unrouted_nets, *this);
    }
    std::vector<size_t> antenna_nets() const {
        return detail::read<size_t>(gln_get_routed_design_antenna_nets, *this);
    }
    std::vector<std::string> inaccessible_pins() const {
        return detail::read_lines(gln_get_routed_design_inaccessible_pins, *this);
    }
    std::vector<std::string> unchecked_rules() const {
        return detail::read_lines(gln_get_routed_design_unchecked_rules, *this);
    }

    std::string special_net_name(size_t number) const {
        return detail::read_text(gln_get_routed_design_special_net_name, *this, number);
    }
    std::string via_name(size_t definition) const {
        return detail::read_text(gln_get_routed_design_via_name, *this, definition);
    }
    std::string layer_name(int32_t layer) const {
        return detail::read_text(gln_get_routed_design_layer_name, *this, layer);
    }
};

inline std::string rule_name(int32_t rule) { return detail::read_text(gln_get_rule_name, rule); }

inline RoutedDesign route_design(const Design &design, const Options &options = Options()) {
    return detail::make<RoutedDesign>(gln_route_design, design, options);
}

inline RoutedDesign route_design_nets(const Design &design, const std::vector<std::string> &names,
                                      const Options &options = Options()) {
    return detail::make<RoutedDesign>(gln_route_design_nets, design, detail::pointers(names), names.size(),
                                      options);
}

inline RoutedDesign check_design(const Design &design, const Options &options = Options()) {
    return detail::make<RoutedDesign>(gln_check_design, design, options);
}

} // namespace gridlane

#endif
