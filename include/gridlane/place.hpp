// Placement, and routing slice by slice for a placer of your own.

#ifndef GRIDLANE_PLACE_HPP
#define GRIDLANE_PLACE_HPP

#include "routing.hpp"

namespace gridlane {

class SliceRouter : public Measured<gln_slice_router, gln_free_slice_router, gln_get_slice_router_statistic>,
                    public NetNames<SliceRouter> {
public:
    struct Pin {
        using Number = int32_t;
        Number net, x, y, layer;
    };
    struct Failure {
        using Number = int32_t;
        Number net, x, y;
    };
    struct BorderRow {
        using Number = uint32_t;
        Number first_open_column, tracks_needed, tracks_free;
    };

    using Measured::Measured;
    SliceRouter(const Grid &grid, const std::vector<uint32_t> &pins_to_come,
                const Options &options = Options()) {
        detail::call(gln_create_slice_router, grid, pins_to_come, pins_to_come.size(), options, receive());
    }
    SliceRouter() = default;

    void add_slice(int32_t end, const std::vector<Pin> &pins, const Options &options = Options()) {
        detail::call(gln_add_slice, *this, end, pins, pins.size(), options);
    }
    void take_back_slice() { detail::call(gln_take_back_slice, *this); }
    std::vector<Failure> failures() const {
        return detail::read<Failure>(gln_get_slice_router_failures, *this);
    }
    std::vector<BorderRow> border() const {
        return detail::read<BorderRow>(gln_get_slice_router_border, *this);
    }
    Routing finish_slices(const Options &options = Options()) const {
        return detail::make<Routing>(gln_finish_slices, *this, options);
    }
};

class Circuit : public Owner<gln_circuit, gln_free_circuit>, public NetNames<Circuit> {
public:
    struct Cell {
        std::string name;
        int32_t width, height;
    };
    /// `x` and `y` count from the cell's lower left site.
    struct Pin {
        using Number = int32_t;
        Number cell, x, y, layer;
    };
    struct Net {
        std::string name;
        std::vector<Pin> pins;
    };

    using Owner::Owner;
    explicit Circuit(const Grid &grid) { detail::call(gln_create_circuit, grid, receive()); }
    Circuit() = default;
    static Circuit load(const std::string &path) { return detail::make<Circuit>(gln_load_circuit, path); }
    static Circuit load_with_options(const std::string &path, const Options &options) {
        return detail::make<Circuit>(gln_load_circuit_with_options, path, options);
    }
    static Circuit load_hmetis(const Grid &grid, const std::string &path) {
        return detail::make<Circuit>(gln_load_hmetis_circuit, grid, path);
    }
    static Circuit load_hmetis_with_options(const Grid &grid, const std::string &path, const Options &options) {
        return detail::make<Circuit>(gln_load_hmetis_circuit_with_options, grid, path, options);
    }
    std::vector<std::string> warnings() const { return detail::read_lines(gln_get_circuit_warnings, *this); }
    void save(const std::string &path) const { detail::call(gln_save_circuit, *this, path); }

    void add_cells(const std::vector<Cell> &cells) {
        std::vector<const char *> names;
        std::vector<int32_t> sizes;
        for (const Cell &cell : cells) {
            names.push_back(detail::raw(cell.name));
            sizes.insert(sizes.end(), {cell.width, cell.height});
        }
        detail::call(gln_add_circuit_cells, *this, names, sizes, cells.size());
    }
    void fix_cell(int32_t cell, Position site) {
        detail::call(gln_fix_circuit_cell, *this, cell, site.x, site.y);
    }
    void block_sites(Area area) {
        detail::call(gln_block_circuit_sites, *this, area.x0, area.y0, area.x1, area.y1);
    }
    void add_nets(const std::vector<Net> &nets) { detail::add_nets(gln_add_circuit_nets, *this, nets); }
};

class Placement : public Measured<gln_placement, gln_free_placement, gln_get_placement_statistic>,
                  public NetNames<Placement> {
public:
    using Measured::Measured;
    void save(const std::string &path) const { detail::call(gln_save_placement, *this, path); }
    void draw(const std::string &path) const { detail::call(gln_draw_placement, *this, path); }
    void verify() const { detail::call(gln_verify_placement, *this); }
    Routing create_routing() const { return detail::make<Routing>(gln_create_placement_routing, *this); }

    std::vector<Position> cells() const { return detail::read<Position>(gln_get_placement_cells, *this); }
    std::vector<size_t> unplaced_cells() const {
        return detail::read<size_t>(gln_get_placement_unplaced_cells, *this);
    }
    std::string cell_name(size_t number) const {
        return detail::read_text(gln_get_placement_cell_name, *this, number);
    }
};

inline Placement place(const Circuit &circuit, const Options &options = Options()) {
    return detail::make<Placement>(gln_place, circuit, options);
}

} // namespace gridlane

#endif
