// Global routing: routing a grid, and estimating its congestion without routing.

#ifndef GRIDLANE_ROUTING_HPP
#define GRIDLANE_ROUTING_HPP

#include "grid.hpp"

namespace gridlane {

/// A net, by its number, on a link that overflows.
struct Overflow {
    using Number = int32_t;
    Point link;
    Number axis, net;
};

class Routing : public Measured<gln_routing, gln_free_routing, gln_get_routing_statistic>,
                public NetNames<Routing> {
public:
    using Measured::Measured;
    /// The routes that the grid has now.
    explicit Routing(const Grid &grid) { detail::call(gln_create_routing, grid, receive()); }
    Routing() = default;
    static Routing load(const Grid &grid, const std::string &path) {
        return detail::make<Routing>(gln_load_routing, grid, path);
    }
    static Routing load_with_options(const Grid &grid, const std::string &path, const Options &options) {
        return detail::make<Routing>(gln_load_routing_with_options, grid, path, options);
    }
    void save(const std::string &path) const { detail::call(gln_save_routing, *this, path); }
    void save_guides(const std::string &path) const { detail::call(gln_save_routing_guides, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_routing, *this, path); }
    void draw_view(int32_t layer, const std::vector<std::string> &nets, const std::string &path) const {
        detail::call(gln_draw_routing_view, *this, layer, detail::pointers(nets), nets.size(), path);
    }
    void verify() const { detail::call(gln_verify_routing, *this); }
    void verify_leniently() const { detail::call(gln_verify_routing_leniently, *this); }
    Grid create_grid() const { return detail::make<Grid>(gln_create_routed_grid, *this); }

    std::string net_name(size_t number) const {
        return detail::read_text(gln_get_routing_net_name, *this, number);
    }
    std::vector<Point> pins(const std::string &net) const {
        return detail::read<Point>(gln_get_routing_pins, *this, net);
    }
    std::vector<Segment> segments(const std::string &net) const {
        return detail::read<Segment>(gln_get_routing_segments, *this, net);
    }
    std::vector<NetSegment> wires() const { return detail::read<NetSegment>(gln_get_routing_wires, *this); }
    std::vector<Shape> guides(const std::string &net) const {
        return detail::read<Shape>(gln_get_routing_guides, *this, net);
    }
    std::vector<uint64_t> usage(int32_t layer, int32_t axis) const {
        return detail::read<uint64_t>(gln_get_routing_usage, *this, layer, axis);
    }
    std::vector<uint32_t> capacities(int32_t layer, int32_t axis) const {
        return detail::read<uint32_t>(gln_get_routing_capacities, *this, layer, axis);
    }
    std::vector<Overflow> overflows() const {
        return detail::read<Overflow>(gln_get_routing_overflows, *this);
    }
    std::vector<size_t> unrouted_nets() const {
        return detail::read<size_t>(gln_get_routing_unrouted_nets, *this);
    }
    std::vector<size_t> excused_nets() const {
        return detail::read<size_t>(gln_get_routing_excused_nets, *this);
    }
    std::vector<size_t> out_of_bounds_nets() const {
        return detail::read<size_t>(gln_get_routing_out_of_bounds_nets, *this);
    }
};

inline Routing route(const Grid &grid, const Options &options = Options()) {
    return detail::make<Routing>(gln_route, grid, options);
}

inline Routing route_hierarchical(const Grid &grid, const Options &options = Options()) {
    return detail::make<Routing>(gln_route_hierarchical, grid, options);
}

inline Routing route_nets(const Grid &grid, const std::vector<std::string> &names,
                          const Options &options = Options()) {
    return detail::make<Routing>(gln_route_nets, grid, detail::pointers(names), names.size(), options);
}

class Estimate : public Measured<gln_estimate, gln_free_estimate, gln_get_estimate_statistic> {
public:
    using Measured::Measured;
    void draw(const std::string &path) const { detail::call(gln_draw_estimate, *this, path); }

    std::vector<double> usage(int32_t axis) const {
        return detail::read<double>(gln_get_estimate_usage, *this, axis);
    }
    std::vector<double> capacities(int32_t axis) const {
        return detail::read<double>(gln_get_estimate_capacities, *this, axis);
    }
    double correlation(const Routing &routing) const {
        return detail::read_one<double>(gln_get_estimate_correlation, *this, routing);
    }
};

inline Estimate estimate_congestion(const Grid &grid, const Options &options = Options()) {
    return detail::make<Estimate>(gln_estimate_congestion, grid, options);
}

} // namespace gridlane

#endif
