// Global routing: the grid, its nets, and edits with undo.

#ifndef GRIDLANE_GRID_HPP
#define GRIDLANE_GRID_HPP

#include "geometry.hpp"
#include "options.hpp"

namespace gridlane {

struct Net {
    std::string name;
    std::vector<Point> pins;
};

/// A segment of the route of the net with that number.
struct NetSegment {
    using Number = int32_t;
    Point from, to;
    Number net;
};

namespace detail {

/// Adds nets of either kind through a call that takes names, offsets and pins.
template <class Function, class Object, class AnyNet>
void add_nets(Function function, const Object &object, const std::vector<AnyNet> &nets) {
    std::vector<const char *> names;
    std::vector<size_t> offsets(1, 0);
    decltype(AnyNet::pins) pins;
    for (const AnyNet &net : nets) {
        names.push_back(raw(net.name));
        pins.insert(pins.end(), net.pins.begin(), net.pins.end());
        offsets.push_back(pins.size());
    }
    call(function, object, names, offsets, nets.size(), pins, pins.size());
}

} // namespace detail

class Grid : public Measured<gln_grid, gln_free_grid, gln_get_grid_statistic>, public NetNames<Grid> {
public:
    struct Layer {
        using Number = uint32_t;
        Number direction, width, spacing;
    };
    /// One of the points at which the pin with that number may be reached.
    struct EquivalentPoint {
        using Number = int32_t;
        Point point;
        Number pin, feed_through;
    };
    struct Renumbering {
        using Number = size_t;
        Number before, after;
    };

    using Measured::Measured;
    Grid(int32_t width, int32_t height, const std::vector<int32_t> &directions) {
        detail::call(gln_create_grid, width, height, directions, directions.size(), receive());
    }
    Grid() = default;
    static Grid load(const std::string &path) { return detail::make<Grid>(gln_load_grid, path); }
    static Grid load_with_options(const std::string &path, const Options &options) {
        return detail::make<Grid>(gln_load_grid_with_options, path, options);
    }
    static Grid load_ispd2024(const std::string &cap_path, const std::string &net_path,
                              const Options &options = Options()) {
        return detail::make<Grid>(gln_load_ispd2024_grid, cap_path, net_path, options);
    }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_grid_warnings, *this); }
    void save(const std::string &path) const { detail::call(gln_save_grid, *this, path); }

    void set_tile_boundaries(const std::vector<int64_t> &xs, const std::vector<int64_t> &ys) {
        detail::call(gln_set_tile_boundaries, *this, xs, xs.size(), ys, ys.size());
    }
    void set_layer_pitch(int32_t layer, uint32_t width, uint32_t spacing) {
        detail::call(gln_set_layer_pitch, *this, layer, width, spacing);
    }
    void set_capacity(Area area, int32_t layer, int32_t axis, uint32_t capacity) {
        detail::call(gln_set_capacity, *this, area.x0, area.y0, area.x1, area.y1, layer, axis, capacity);
    }
    void set_capacities(Area area, int32_t layer, int32_t axis, const std::vector<uint32_t> &values) {
        detail::call(gln_set_capacities, *this, area.x0, area.y0, area.x1, area.y1, layer, axis, values,
                     values.size());
    }
    void set_fractional_capacity(Area area, int32_t layer, int32_t axis, double capacity) {
        detail::call(gln_set_fractional_capacity, *this, area.x0, area.y0, area.x1, area.y1, layer, axis,
                     capacity);
    }
    void set_fractional_capacities(Area area, int32_t layer, int32_t axis, const std::vector<double> &values) {
        detail::call(gln_set_fractional_capacities, *this, area.x0, area.y0, area.x1, area.y1, layer, axis,
                     values, values.size());
    }
    void set_score_weights(double length, double via, const std::vector<double> &congestion = {}) {
        detail::call(gln_set_score_weights, *this, length, via, congestion, congestion.size());
    }
    void set_via_demands(const std::vector<double> &tracks) {
        detail::call(gln_set_via_demands, *this, tracks, tracks.size());
    }
    void set_cost(Area area, int32_t layer, int32_t axis, uint32_t cost) {
        detail::call(gln_set_cost, *this, area.x0, area.y0, area.x1, area.y1, layer, axis, cost);
    }
    void set_blocked(Area area, int32_t layer, int32_t axis, bool blocked = true) {
        detail::call(gln_set_blocked, *this, area.x0, area.y0, area.x1, area.y1, layer, axis, blocked);
    }

    void add_net(const std::string &name, const std::vector<Point> &pins) {
        detail::call(gln_add_net, *this, name, pins, pins.size());
    }
    void add_nets(const std::vector<Net> &nets) { detail::add_nets(gln_add_nets, *this, nets); }
    void add_equivalent_pins(const std::string &net, const std::vector<Point> &points, bool feed_through) {
        detail::call(gln_add_equivalent_pins, *this, net, points, points.size(), feed_through);
    }
    void set_net_prewires(const std::string &net, const std::vector<Segment> &segments) {
        detail::call(gln_set_net_prewires, *this, net, segments, segments.size());
    }
    void set_net_route(const std::string &net, const std::vector<Segment> &segments) {
        detail::call(gln_set_net_route, *this, net, segments, segments.size());
    }
    void set_net_fixed(const std::string &net, bool fixed = true) {
        detail::call(gln_set_net_fixed, *this, net, fixed);
    }
    void set_net_widths(const std::string &net, const std::vector<uint32_t> &widths) {
        detail::call(gln_set_net_widths, *this, net, widths, widths.size());
    }
    void set_net_layers(const std::string &net, int32_t lowest, int32_t highest) {
        detail::call(gln_set_net_layers, *this, net, lowest, highest);
    }
    void set_net_priority(const std::string &net, int32_t priority) {
        detail::call(gln_set_net_priority, *this, net, priority);
    }
    void set_net_length(const std::string &net, uint32_t least, uint32_t greatest) {
        detail::call(gln_set_net_length, *this, net, least, greatest);
    }

    std::vector<Layer> layers() const { return detail::read<Layer>(gln_get_grid_layers, *this); }
    std::string layer_name(int32_t layer) const {
        return detail::read_text(gln_get_grid_layer_name, *this, layer);
    }
    std::vector<int64_t> tile_boundaries(int32_t axis) const {
        return detail::read<int64_t>(gln_get_grid_tile_boundaries, *this, axis);
    }
    /// The weight of a unit of length, that of a via, and then each layer's congestion weight.
    std::vector<double> score_weights() const { return detail::read<double>(gln_get_grid_score_weights, *this); }
    std::vector<double> via_demands() const { return detail::read<double>(gln_get_grid_via_demands, *this); }
    std::vector<uint64_t> usage(Area area, int32_t layer, int32_t axis) const {
        return read_links<uint64_t>(gln_get_grid_usage, area, layer, axis);
    }
    std::vector<uint32_t> capacities(Area area, int32_t layer, int32_t axis) const {
        return read_links<uint32_t>(gln_get_grid_capacities, area, layer, axis);
    }
    std::vector<double> fractional_capacities(Area area, int32_t layer, int32_t axis) const {
        return read_links<double>(gln_get_grid_fractional_capacities, area, layer, axis);
    }
    std::vector<uint32_t> costs(Area area, int32_t layer, int32_t axis) const {
        return read_links<uint32_t>(gln_get_grid_costs, area, layer, axis);
    }
    std::vector<int32_t> blocked(Area area, int32_t layer, int32_t axis) const {
        return read_links<int32_t>(gln_get_grid_blocked, area, layer, axis);
    }
    std::vector<size_t> nets_on_links(Area area, int32_t layer, int32_t axis) const {
        return read_links<size_t>(gln_get_grid_nets_on_links, area, layer, axis);
    }
    std::vector<NetSegment> wires() const { return detail::read<NetSegment>(gln_get_grid_wires, *this); }
    std::vector<Segment> segments(const std::string &net) const {
        return detail::read<Segment>(gln_get_grid_segments, *this, net);
    }
    std::vector<Point> pins(const std::string &net) const {
        return detail::read<Point>(gln_get_grid_pins, *this, net);
    }
    std::vector<EquivalentPoint> equivalent_pins(const std::string &net) const {
        return detail::read<EquivalentPoint>(gln_get_grid_equivalent_pins, *this, net);
    }
    std::vector<Segment> net_prewires(const std::string &net) const {
        return detail::read<Segment>(gln_get_grid_net_prewires, *this, net);
    }
    std::vector<uint32_t> net_widths(const std::string &net) const {
        return detail::read<uint32_t>(gln_get_grid_net_widths, *this, net);
    }
    double net_statistic(const std::string &net, const std::string &name) const {
        return detail::read_one<double>(gln_get_grid_net_statistic, *this, net, name);
    }

    void begin_edit() { detail::call(gln_begin_edit, *this); }
    void remove_net(const std::string &net) { detail::call(gln_remove_net, *this, net); }
    void set_net_pins(const std::string &net, const std::vector<Point> &pins) {
        detail::call(gln_set_net_pins, *this, net, pins, pins.size());
    }
    void move_pin(const std::string &net, Point from, Point to) {
        detail::call(gln_move_pin, *this, net, from.x, from.y, from.layer, to.x, to.y, to.layer);
    }
    void move_net(const std::string &net, int32_t columns, int32_t rows) {
        detail::call(gln_move_net, *this, net, columns, rows);
    }
    void reroute(const Options &options = Options()) { detail::call(gln_reroute, *this, options); }
    std::vector<size_t> edited_nets() const { return detail::read<size_t>(gln_get_grid_edited_nets, *this); }
    std::vector<size_t> removed_nets() const {
        return detail::read<size_t>(gln_get_grid_removed_nets, *this);
    }
    std::vector<std::string> removed_net_names() const {
        return detail::read_names(gln_get_grid_removed_net_names, *this);
    }
    std::vector<Renumbering> renumbered_nets() const {
        return detail::read<Renumbering>(gln_get_grid_renumbered_nets, *this);
    }
    void keep_edit() { detail::call(gln_keep_edit, *this); }
    void undo_edit() { detail::call(gln_undo_edit, *this); }

private:
    template <class Number, class Function>
    std::vector<Number> read_links(Function function, Area area, int32_t layer, int32_t axis) const {
        return detail::read<Number>(function, *this, area.x0, area.y0, area.x1, area.y1, layer, axis);
    }
};

/// Begins an edit, and undoes it at the end of the scope unless it has been kept.
class Edit {
public:
    explicit Edit(Grid &grid) : grid_(grid.handle()) { grid.begin_edit(); }
    Edit(const Edit &) = delete;
    Edit &operator=(const Edit &) = delete;
    ~Edit() {
        if (grid_.id != 0) gln_undo_edit(grid_);
    }

    void keep() {
        check(gln_keep_edit(grid_));
        grid_ = gln_grid();
    }

private:
    gln_grid grid_;
};

} // namespace gridlane

#endif
