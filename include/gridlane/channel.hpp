// Channel routing.

#ifndef GRIDLANE_CHANNEL_HPP
#define GRIDLANE_CHANNEL_HPP

#include "options.hpp"

namespace gridlane {

class Channel : public Owner<gln_channel, gln_free_channel>, public NetNames<Channel> {
public:
    using Owner::Owner;
    Channel(const std::vector<int32_t> &top, const std::vector<int32_t> &bottom) {
        detail::call(gln_create_channel, top, top.size(), bottom, bottom.size(), receive());
    }
    Channel() = default;
    static Channel load(const std::string &path, const Options &options = Options()) {
        return detail::make<Channel>(gln_load_channel, path, options);
    }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_channel_warnings, *this); }

    std::string net_name(int32_t net) const {
        return detail::read_text(gln_get_channel_net_name, *this, net);
    }
    void set_exits(const std::vector<int32_t> &left, const std::vector<int32_t> &right) {
        detail::call(gln_set_channel_exits, *this, left, left.size(), right, right.size());
    }
};

class ChannelRouting
    : public Measured<gln_channel_routing, gln_free_channel_routing, gln_get_channel_routing_statistic>,
      public NetNames<ChannelRouting> {
public:
    struct Segment {
        using Number = int32_t;
        Number net, x1, y1, x2, y2, layer;
    };
    struct Via {
        using Number = int32_t;
        Number net, x, y, lowest_layer, highest_layer;
    };

    using Measured::Measured;
    static ChannelRouting load(const Channel &channel, const std::string &path) {
        return detail::make<ChannelRouting>(gln_load_channel_routing, channel, path);
    }
    static ChannelRouting load_with_options(const Channel &channel, const std::string &path, const Options &options) {
        return detail::make<ChannelRouting>(gln_load_channel_routing_with_options, channel, path, options);
    }
    void save(const std::string &path) const { detail::call(gln_save_channel_routing, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_channel_routing, *this, path); }
    void verify() const { detail::call(gln_verify_channel_routing, *this); }

    std::vector<Segment> segments() const {
        return detail::read<Segment>(gln_get_channel_routing_segments, *this);
    }
    std::vector<Via> vias() const { return detail::read<Via>(gln_get_channel_routing_vias, *this); }
};

inline ChannelRouting route_channel(const Channel &channel, const Options &options = Options()) {
    return detail::make<ChannelRouting>(gln_route_channel, channel, options);
}

} // namespace gridlane

#endif
