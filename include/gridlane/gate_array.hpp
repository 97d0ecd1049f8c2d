// Gate arrays.

#ifndef GRIDLANE_GATE_ARRAY_HPP
#define GRIDLANE_GATE_ARRAY_HPP

#include "channel.hpp"
#include "routing.hpp"

namespace gridlane {

class GateArray : public Owner<gln_gate_array, gln_free_gate_array>, public NetNames<GateArray> {
public:
    using Owner::Owner;
    GateArray(int32_t style, int32_t columns, int32_t rows, uint32_t horizontal_tracks,
              uint32_t vertical_tracks, uint32_t feed_throughs) {
        detail::call(gln_create_gate_array, style, columns, rows, horizontal_tracks, vertical_tracks,
                     feed_throughs, receive());
    }
    GateArray() = default;
    static GateArray load(const std::string &path) {
        return detail::make<GateArray>(gln_load_gate_array, path);
    }
    static GateArray load_with_options(const std::string &path, const Options &options) {
        return detail::make<GateArray>(gln_load_gate_array_with_options, path, options);
    }

    void set_tracks(int32_t axis, int32_t channel, uint32_t tracks) {
        detail::call(gln_set_gate_array_tracks, *this, axis, channel, tracks);
    }
    void set_feed_throughs(Position site, uint32_t count) {
        detail::call(gln_set_gate_array_feed_throughs, *this, site.x, site.y, count);
    }
    void add_net(const std::string &name, const std::vector<Position> &terminals) {
        detail::call(gln_add_gate_array_net, *this, name, terminals, terminals.size());
    }
    Grid create_grid() const { return detail::make<Grid>(gln_create_gate_array_grid, *this); }
    void draw(const Routing &routing, const std::string &path) const {
        detail::call(gln_draw_gate_array, *this, routing, path);
    }
};

class PolycellLayout
    : public Measured<gln_polycell_layout, gln_free_polycell_layout, gln_get_polycell_layout_statistic>,
      public NetNames<PolycellLayout> {
public:
    struct Tracks {
        using Number = int64_t;
        Number bottom, used, offered, density;
    };
    struct Terminal {
        using Number = int32_t;
        Number net, column, row, x1, y1, x2, y2, layer;
    };
    using Segment = ChannelRouting::Segment;
    using Via = ChannelRouting::Via;

    using Measured::Measured;
    void save(const std::string &path) const { detail::call(gln_save_polycell_layout, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_polycell_layout, *this, path); }
    void verify() const { detail::call(gln_verify_polycell_layout, *this); }

    std::vector<Tracks> channels() const {
        return detail::read<Tracks>(gln_get_polycell_layout_channels, *this);
    }
    std::vector<Terminal> terminals() const {
        return detail::read<Terminal>(gln_get_polycell_layout_terminals, *this);
    }
    std::vector<Segment> segments() const {
        return detail::read<Segment>(gln_get_polycell_layout_segments, *this);
    }
    std::vector<Via> vias() const { return detail::read<Via>(gln_get_polycell_layout_vias, *this); }
};

inline PolycellLayout route_channels(const GateArray &array, const Routing &routing,
                                     const Options &options = Options()) {
    return detail::make<PolycellLayout>(gln_route_gate_array_channels, array, routing, options);
}

} // namespace gridlane

#endif
