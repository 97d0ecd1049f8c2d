// Printed circuit boards.

#ifndef GRIDLANE_PCB_HPP
#define GRIDLANE_PCB_HPP

#include "options.hpp"

namespace gridlane {

class Pcb : public Owner<gln_pcb, gln_free_pcb>, public NetNames<Pcb> {
public:
    struct Point {
        using Number = double;
        Number x, y;
    };
    struct Track {
        using Number = double;
        Number layer, width, x0, y0, x_halfway, y_halfway, x1, y1, is_new;
    };
    struct Via {
        using Number = double;
        Number first_layer, last_layer, x, y, diameter, drill, is_new;
    };

    using Owner::Owner;
    explicit Pcb(const std::vector<std::string> &layers) {
        detail::call(gln_create_pcb, detail::pointers(layers), layers.size(), receive());
    }
    Pcb() = default;
    static Pcb load(const std::string &path, const Options &options = Options()) {
        return detail::make<Pcb>(gln_load_pcb, path, options);
    }
    void save(const std::string &path) const { detail::call(gln_save_pcb, *this, path); }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_pcb_warnings, *this); }

    void set_stackup(const std::string &layer, double copper, double dielectric, double permittivity) {
        detail::call(gln_set_pcb_stackup, *this, layer, copper, dielectric, permittivity);
    }
    void set_limit(const std::string &name, double value) {
        detail::call(gln_set_pcb_limit, *this, name, value);
    }
    void set_class(const std::string &net_class, const std::string &name, double value) {
        detail::call(gln_set_pcb_class, *this, net_class, name, value);
    }
    void add_net(const std::string &name, const std::string &net_class = "Default") {
        detail::call(gln_add_pcb_net, *this, name, net_class);
    }
    void add_pad(const std::string &name, const std::string &net, const std::string &layer, Point centre,
                 double width, double height, double radius = 0, double degrees = 0) {
        detail::call(gln_add_pcb_pad, *this, name, net, layer, centre.x, centre.y, width, height, radius,
                     degrees);
    }
    void add_polygon_pad(const std::string &name, const std::string &net, const std::string &layer,
                         Point centre, const std::vector<Point> &corners) {
        detail::call(gln_add_pcb_polygon_pad, *this, name, net, layer, centre.x, centre.y, corners,
                     corners.size());
    }
    void set_pad(const std::string &pad, const std::string &name, double value) {
        detail::call(gln_set_pcb_pad, *this, pad, name, value);
    }
    void add_track(const std::string &net, const std::string &layer, const std::vector<Point> &points,
                   double width, bool locked = false) {
        detail::call(gln_add_pcb_track, *this, net, layer, points, points.size(), width, locked);
    }
    void add_via(const std::string &net, const std::string &first_layer, const std::string &last_layer,
                 Point centre, double diameter, double drill, bool locked = false) {
        detail::call(gln_add_pcb_via, *this, net, first_layer, last_layer, centre.x, centre.y, diameter,
                     drill, locked);
    }
    void add_hole(Point from, Point to, double diameter) {
        detail::call(gln_add_pcb_hole, *this, from.x, from.y, to.x, to.y, diameter);
    }
    void add_keepout(const std::string &layer, const std::vector<Point> &corners, bool bars_tracks = true,
                     bool bars_vias = true) {
        detail::call(gln_add_pcb_keepout, *this, layer, corners, corners.size(), bars_tracks, bars_vias);
    }
    void add_pour(const std::string &net, const std::string &layer, const std::vector<Point> &corners,
                  double clearance, double min_width, int32_t priority = 0, bool joins_pads = true) {
        detail::call(gln_add_pcb_pour, *this, net, layer, corners, corners.size(), clearance, min_width, priority,
                     joins_pads);
    }
    void add_outline(const std::vector<Point> &corners) {
        detail::call(gln_add_pcb_outline, *this, corners, corners.size());
    }

    std::string layer_name(int32_t layer) const { return detail::read_text(gln_get_pcb_layer_name, *this, layer); }
    std::vector<Track> tracks(const std::string &net) const {
        return detail::read<Track>(gln_get_pcb_tracks, *this, net);
    }
    std::vector<Via> vias(const std::string &net) const {
        return detail::read<Via>(gln_get_pcb_vias, *this, net);
    }
};

class PcbRules : public Owner<gln_pcb_rules, gln_free_pcb_rules> {
public:
    using Owner::Owner;
    PcbRules() { detail::call(gln_create_pcb_rules, receive()); }
    static PcbRules load(const std::string &path, const Options &options = Options()) {
        return detail::make<PcbRules>(gln_load_pcb_rules, path, options);
    }

    void add_group(const std::string &name, const std::vector<std::string> &nets, int32_t metric,
                   double tolerance, const std::string &strobe = "", double target = 0) {
        detail::call(gln_add_pcb_rules_group, *this, name, detail::pointers(nets), nets.size(), metric, tolerance,
                     strobe, target);
    }
    void add_pair(const std::string &one, const std::string &other, int32_t metric, double skew) {
        detail::call(gln_add_pcb_rules_pair, *this, one, other, metric, skew);
    }
    void set_ends(const std::string &nets, const std::string &from, const std::string &to) {
        detail::call(gln_set_pcb_rules_ends, *this, nets, from, to);
    }
    void set_routing_layers(const std::vector<std::string> &layers) {
        detail::call(gln_set_pcb_rules_routing_layers, *this, detail::pointers(layers), layers.size());
    }
    void set_track_width(double width) { detail::call(gln_set_pcb_rules_track_width, *this, width); }
    void set_via_size(double diameter, double drill) {
        detail::call(gln_set_pcb_rules_via_size, *this, diameter, drill);
    }
    void set_pair_gap(double gap) { detail::call(gln_set_pcb_rules_pair_gap, *this, gap); }
    void set_via_length(bool counts) { detail::call(gln_set_pcb_rules_via_length, *this, counts); }
};

class PcbRouting : public Measured<gln_pcb_routing, gln_free_pcb_routing, gln_get_pcb_routing_statistic>,
                   public NetNames<PcbRouting> {
public:
    struct Verdict {
        int32_t status; ///< A GLN_PCB_NET_ constant.
        double length, miss;
    };

    using Measured::Measured;
    Pcb create_pcb() const { return detail::make<Pcb>(gln_create_routed_pcb, *this); }
    void save(const std::string &path) const { detail::call(gln_save_pcb_routing, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_pcb_routing, *this, path); }
    void verify() const { detail::call(gln_verify_pcb_routing, *this); }

    /// The numbers of the nets that have a verdict.
    std::vector<size_t> nets() const { return detail::read<size_t>(gln_get_pcb_routing_nets, *this); }
    Verdict verdict(size_t net) const {
        Verdict result = Verdict();
        detail::call(gln_get_pcb_routing_verdict, *this, net, &result.status, &result.length, &result.miss);
        return result;
    }
    double delay(size_t net) const { return detail::read_one<double>(gln_get_pcb_routing_delay, *this, net); }
    std::string reason(size_t net) const { return detail::read_text(gln_get_pcb_routing_reason, *this, net); }
};

inline PcbRouting route_pcb(const Pcb &pcb, const PcbRules &rules, const Options &options = Options()) {
    return detail::make<PcbRouting>(gln_route_pcb, pcb, rules, options);
}

inline PcbRouting measure_pcb(const Pcb &pcb, const PcbRules &rules, const Options &options = Options()) {
    return detail::make<PcbRouting>(gln_measure_pcb, pcb, rules, options);
}

} // namespace gridlane

#endif
