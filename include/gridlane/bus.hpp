// Length-matched buses.

#ifndef GRIDLANE_BUS_HPP
#define GRIDLANE_BUS_HPP

#include "options.hpp"

#include <cmath>

namespace gridlane {

class Bus : public Owner<gln_bus, gln_free_bus>, public NetNames<Bus> {
public:
    struct Obstacle {
        using Number = double;
        Number x0, y0, x1, y1;
    };
    struct BoundarySegment {
        using Number = double;
        Number y0, y1, x;
    };

    using Owner::Owner;
    /// In millimetres, or in cells if `track_width` and `clearance` are both 0.
    Bus(double width, double height, double track_width, double clearance, bool diagonals) {
        detail::call(gln_create_bus, width, height, track_width, clearance, diagonals, receive());
    }
    Bus() = default;
    static Bus load(const std::string &path) { return detail::make<Bus>(gln_load_bus, path); }
    static Bus load_with_options(const std::string &path, const Options &options) {
        return detail::make<Bus>(gln_load_bus_with_options, path, options);
    }
    void save(const std::string &path) const { detail::call(gln_save_bus, *this, path); }

    void set_boundary_rows(int32_t side, const std::vector<double> &xs, double distance = 0) {
        detail::call(gln_set_bus_boundary_rows, *this, side, xs, xs.size(), distance);
    }
    void set_boundary_segments(int32_t side, const std::vector<BoundarySegment> &segments,
                               double distance = 0) {
        detail::call(gln_set_bus_boundary_segments, *this, side, segments, segments.size(), distance);
    }
    void add_obstacles(const std::vector<Obstacle> &obstacles) {
        detail::call(gln_add_bus_obstacles, *this, obstacles, obstacles.size());
    }
    void add_net(const std::string &name, double top, double bottom) {
        detail::call(gln_add_bus_net, *this, name, top, bottom);
    }
    void set_net_length(const std::string &net, double least, double greatest = HUGE_VAL) {
        detail::call(gln_set_bus_net_length, *this, net, least, greatest);
    }
    void set_net_target(const std::string &net, double target) {
        detail::call(gln_set_bus_net_target, *this, net, target);
    }
    void set_net_extra(const std::string &net, double extra) {
        detail::call(gln_set_bus_net_extra, *this, net, extra);
    }
    void match_nets(const std::vector<std::string> &nets, double tolerance) {
        detail::call(gln_match_bus_nets, *this, detail::pointers(nets), nets.size(), tolerance);
    }
};

class BusRouting : public Measured<gln_bus_routing, gln_free_bus_routing, gln_get_bus_routing_statistic>,
                   public NetNames<BusRouting> {
public:
    struct Point {
        using Number = double;
        Number x, y;
    };
    struct Verdict {
        int32_t status; ///< A GLN_WIRE_ constant.
        double length, miss;
    };

    using Measured::Measured;
    static BusRouting load(const Bus &bus, const std::string &path) {
        return detail::make<BusRouting>(gln_load_bus_routing, bus, path);
    }
    static BusRouting load_with_options(const Bus &bus, const std::string &path, const Options &options) {
        return detail::make<BusRouting>(gln_load_bus_routing_with_options, bus, path, options);
    }
    void save(const std::string &path) const { detail::call(gln_save_bus_routing, *this, path); }
    void save_kicad(const std::string &path) const { detail::call(gln_save_bus_routing_kicad, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_bus_routing, *this, path); }
    void verify() const { detail::call(gln_verify_bus_routing, *this); }

    Verdict verdict(size_t net) const {
        Verdict result = Verdict();
        detail::call(gln_get_bus_routing_verdict, *this, net, &result.status, &result.length, &result.miss);
        return result;
    }
    std::string net_name(size_t net) const {
        return detail::read_text(gln_get_bus_routing_net_name, *this, net);
    }
    std::vector<Point> points(size_t net) const {
        return detail::read<Point>(gln_get_bus_routing_points, *this, net);
    }
};

inline BusRouting route_bus(const Bus &bus, const Options &options = Options()) {
    return detail::make<BusRouting>(gln_route_bus, bus, options);
}

} // namespace gridlane

#endif
