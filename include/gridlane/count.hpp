// Route counting.

#ifndef GRIDLANE_COUNT_HPP
#define GRIDLANE_COUNT_HPP

#include "geometry.hpp"
#include "options.hpp"

namespace gridlane {

class Board : public Owner<gln_board, gln_free_board>, public NetNames<Board> {
public:
    using Owner::Owner;
    Board(int32_t width, int32_t height) { detail::call(gln_create_board, width, height, receive()); }
    Board() = default;
    static Board load(const std::string &path) { return detail::make<Board>(gln_load_board, path); }
    static Board load_with_options(const std::string &path, const Options &options) {
        return detail::make<Board>(gln_load_board_with_options, path, options);
    }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_board_warnings, *this); }
    void save(const std::string &path) const { detail::call(gln_save_board, *this, path); }

    void add_obstacles(const std::vector<Area> &areas) {
        detail::call(gln_add_board_obstacles, *this, areas, areas.size());
    }
    void remove_obstacle(Area area) {
        detail::call(gln_remove_board_obstacle, *this, area.x0, area.y0, area.x1, area.y1);
    }
    void add_net(const std::string &name, const std::vector<Position> &pins) {
        detail::call(gln_add_board_net, *this, name, pins, pins.size());
    }
    void remove_net(const std::string &name) { detail::call(gln_remove_board_net, *this, name); }
    Board shuffled(const Options &options = Options()) const {
        return detail::make<Board>(gln_shuffle_board, *this, options);
    }
};

/// A number of routes. If it does not fit, `value` is UINT64_MAX. The logarithm is to base 10.
struct Count {
    uint64_t value;
    bool fits;
    double logarithm;
};

/// A view of one connection of a `Counts`. Once those are gone, it throws GLN_BAD_HANDLE.
class Connection {
public:
    std::string net_name() const { return detail::read_text(gln_get_connection_net_name, *this, number_); }
    double statistic(const std::string &name) const {
        return detail::read_one<double>(gln_get_connection_statistic, *this, number_, name);
    }
    Count count(int32_t vias = GLN_ALL_VIAS) const { return read_count(gln_get_connection_count, vias); }
    std::string count_text(int32_t vias = GLN_ALL_VIAS) const {
        return detail::read_text(gln_get_connection_count_text, *this, number_, vias);
    }
    Count cell_count(Position cell) const {
        return read_count(gln_get_connection_cell_count, cell.x, cell.y);
    }
    std::string cell_count_text(Position cell) const {
        return detail::read_text(gln_get_connection_cell_count_text, *this, number_, cell.x, cell.y);
    }
    std::vector<Position> sample_route() const {
        return detail::read<Position>(gln_get_connection_sample_route, *this, number_);
    }

    gln_counts handle() const noexcept { return counts_; }

private:
    friend class Counts;
    Connection(gln_counts counts, size_t number) : counts_(counts), number_(number) {}

    template <class Function, class... Which> Count read_count(Function function, Which... which) const {
        Count routes = Count();
        int32_t fits = 0;
        check(function(counts_, number_, which..., &routes.value, &fits, &routes.logarithm));
        routes.fits = fits != 0;
        return routes;
    }

    gln_counts counts_;
    size_t number_;
};

class Counts : public Measured<gln_counts, gln_free_counts, gln_get_counts_statistic>,
               public NetNames<Counts> {
public:
    using Measured::Measured;
    void save(const std::string &path) const { detail::call(gln_save_counts, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_counts, *this, path); }

    Connection connection(size_t number) const { return Connection(handle(), number); }
    std::vector<size_t> hardest_connections() const {
        return detail::read<size_t>(gln_get_counts_hardest_connections, *this);
    }
    std::vector<double> routable_shares() const {
        return detail::read<double>(gln_get_counts_routable_shares, *this);
    }
    std::vector<double> congestion_map() const {
        return detail::read<double>(gln_get_counts_congestion_map, *this);
    }
};

inline Counts count_routes(const Board &board, const Options &options = Options()) {
    return detail::make<Counts>(gln_count_routes, board, options);
}

inline Counts count_routes_through(const Board &board, const std::vector<Position> &points,
                                   const Options &options = Options()) {
    return detail::make<Counts>(gln_count_routes_through, board, points, points.size(), options);
}

} // namespace gridlane

#endif
