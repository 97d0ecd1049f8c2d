/* Random problems of any size for every engine. A maker that fails leaves its objects to be freed. */
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include "host.h"
#include <math.h>

#define TRY(call)                              \
    do {                                       \
        int32_t status_ = (call);              \
        if (status_ != GLN_OK) return status_; \
    } while (0)

/* The object that a job works on, and a file that it may read. Those that it does not need stay zeroed. */
typedef struct {
    gln_grid grid;
    gln_design design;
    gln_slice_router slices;
    gln_circuit circuit;
    gln_channel channel;
    gln_board board;
    gln_bus bus;
    char path[64];
    int size;
    gln_pcb pcb;
    gln_pcb_rules pcb_rules;
    gln_routing design_routing;
    gln_gate_array array;
    gln_routing array_routing;
} Problem;

/* A number below `bound` that depends on the two keys alone. */
static inline int32_t pick(int key, int other_key, int bound) {
    uint64_t mixed = ((uint64_t)key * 64 + (uint64_t)other_key + 1) * 0x9e3779b97f4a7c15u;
    mixed = (mixed ^ mixed >> 31) * 0xbf58476d1ce4e5b9u;
    return (int32_t)((mixed >> 33) % (uint64_t)bound);
}

/* The side of a square with `room` tiles for each of `size` things. */
static inline int32_t side_for(int size, double room) { return 4 + (int32_t)sqrt(size * room); }

/* One coordinate of a net's pin. The pins of a net lie near one another. */
static inline int32_t near(int net, int pin, int axis, int32_t side) {
    int32_t reach = side < 12 ? side : 12;
    return pick(net, axis, side - reach + 1) + pick(net, 2 + 2 * pin + axis, reach);
}

/* Too long to be stored inline, as the names of real nets are. */
typedef struct {
    char text[48];
} Name;
static inline Name name_of(int number) {
    Name name;
    snprintf(name.text, sizeof name.text, "top/core/execute/adder/carry[%d]", number);
    return name;
}

static inline void name_file(char path[64], const void *owner, const char *ending) {
    snprintf(path, 64, "%ld-%p.%s", (long)getpid(), owner, ending);
}

static inline int32_t make_tiles(int32_t side, uint32_t tracks, gln_grid *grid) {
    const int32_t layers[] = {GLN_HORIZONTAL, GLN_VERTICAL, GLN_HORIZONTAL, GLN_VERTICAL};
    TRY(gln_create_grid(side, side, layers, 4, grid));
    TRY(gln_set_capacity(*grid, 0, 0, GLN_END, GLN_END, GLN_ALL_LAYERS, GLN_HORIZONTAL, tracks));
    return gln_set_capacity(*grid, 0, 0, GLN_END, GLN_END, GLN_ALL_LAYERS, GLN_VERTICAL, tracks);
}

static inline int32_t make_grid_of(Problem *problem, uint32_t tracks, int in_an_edit) {
    int32_t side = side_for(problem->size, 1), pins[3 * 4] = {0};
    TRY(make_tiles(side, tracks, &problem->grid));
    if (in_an_edit) TRY(gln_begin_edit(problem->grid));
    for (int net = 0; net < problem->size; net++) {
        for (int i = 0; i < 8; i++) pins[i / 2 * 3 + i % 2] = near(net, i / 2, i % 2, side);
        TRY(gln_add_net(problem->grid, name_of(net).text, pins, (size_t)(2 + net % 3)));
    }
    return GLN_OK;
}

static inline int32_t make_grid(Problem *problem) { return make_grid_of(problem, 5, 0); }
static inline int32_t make_crowded_grid(Problem *problem) { return make_grid_of(problem, 2, 0); }
static inline int32_t make_edit(Problem *problem) { return make_grid_of(problem, 5, 1); }

static inline int32_t make_grid_with_rules(Problem *problem) {
    TRY(make_grid(problem));
    TRY(gln_set_capacity(problem->grid, 0, 0, GLN_END, GLN_END, GLN_ALL_LAYERS, GLN_VIA, 8));
    TRY(gln_set_blocked(problem->grid, 2, 2, 4, 4, 2, GLN_HORIZONTAL, 1));
    for (int net = 0; net + 2 < problem->size; net += 8) {
        TRY(gln_set_net_layers(problem->grid, name_of(net).text, 2, 3));
        TRY(gln_set_net_priority(problem->grid, name_of(net + 1).text, 1));
        TRY(gln_set_net_length(problem->grid, name_of(net + 2).text, 24, 40));
    }
    return GLN_OK;
}

/* One wire that winds through every tile: as deep a tree as a grid can hold. */
static inline int32_t make_maze(Problem *problem) {
    const int32_t side = side_for(problem->size, 1), layer = GLN_BOTH_WAYS;
    const int32_t pins[] = {0, 0, 0, /**/ 0, side - 1, 0};
    TRY(gln_create_grid(side, side, &layer, 1, &problem->grid));
    TRY(gln_set_capacity(problem->grid, 0, 0, GLN_END, GLN_END, 0, GLN_HORIZONTAL, 1));
    TRY(gln_set_capacity(problem->grid, 0, 0, GLN_END, GLN_END, 0, GLN_VERTICAL, 1));
    for (int32_t y = 0; y + 1 < side; y++) {
        TRY(gln_set_blocked(problem->grid, y % 2, y, side - 2 + y % 2, y, 0, GLN_VERTICAL, 1));
    }
    return gln_add_net(problem->grid, "snake", pins, 2);
}

/* One net with all the pins, as a clock has. */
static inline int32_t make_clock(Problem *problem) {
    int32_t side = side_for(problem->size, 4), status, *pins;
    TRY(make_tiles(side, 2, &problem->grid));
    if (!(pins = calloc((size_t)problem->size, 3 * sizeof *pins))) return GLN_OUT_OF_MEMORY;
    for (int i = 0; i < 2 * problem->size; i++) pins[i / 2 * 3 + i % 2] = pick(i / 2, i % 2, side);
    status = gln_add_net(problem->grid, "clock", pins, (size_t)problem->size);
    free(pins);
    return status;
}

static inline int32_t fill_gate_array(Problem *problem, gln_gate_array array, int32_t side) {
    for (int net = 0; net < problem->size; net++) {
        int32_t terminals[6];
        for (int i = 0; i < 6; i++) terminals[i] = near(net, i / 2, i % 2, side);
        TRY(gln_add_gate_array_net(array, name_of(net).text, terminals, 3));
    }
    return gln_create_gate_array_grid(array, &problem->grid);
}

static inline int32_t make_gate_array(Problem *problem) {
    int32_t side = side_for(problem->size, 1), status;
    gln_gate_array array;
    TRY(gln_create_gate_array(GLN_POLYCELL, side, side, 12, 8, 4, &array));
    status = fill_gate_array(problem, array, side);
    OK(gln_free_gate_array(array));
    return status;
}

static inline int32_t make_routed_gate_array(Problem *problem) {
    const gln_options defaults = {0};
    const int32_t side = side_for(problem->size, 1);
    TRY(gln_create_gate_array(GLN_POLYCELL, side, side, 12, 8, 4, &problem->array));
    TRY(fill_gate_array(problem, problem->array, side));
    return gln_route(problem->grid, defaults, &problem->array_routing);
}

static inline int32_t make_design(Problem *problem) {
    const int32_t side = side_for(problem->size, 1);
    const int64_t gcell = 3000, die[] = {0, 0, side * gcell, side * gcell};
    TRY(gln_create_design(die, 2, &problem->design));
    for (int layer = 0; layer < 4; layer++) {
        TRY(gln_add_design_layer(problem->design, name_of(layer).text, layer % 2, 200, 100, 100));
    }
    for (int net = 0; net < problem->size; net++) {
        int64_t shapes[3][5] = {{0}};
        for (int i = 0; i < 6; i++) {
            shapes[i / 2][i % 2] = near(net, i / 2, i % 2, side) * gcell;
            shapes[i / 2][i % 2 + 2] = shapes[i / 2][i % 2] + 300;
        }
        TRY(gln_add_design_net(problem->design, name_of(net).text, NULL, 2, shapes[0], 2));
        TRY(gln_add_design_obstructions(problem->design, shapes[2], 1));
    }
    return GLN_OK;
}

/* A design whose routing overflows at a wall near its left side. */
static inline int32_t make_congested_design(Problem *problem) {
    const gln_options defaults = {0};
    const int64_t wall[] = {2900, 0, 3100, 1 << 30};
    gln_grid grid;
    int32_t status;
    TRY(make_design(problem));
    TRY(gln_derate_design(problem->design, GLN_ALL_LAYERS, wall, 1, 1));
    TRY(gln_create_design_grid(problem->design, defaults, &grid));
    status = gln_route(grid, defaults, &problem->design_routing);
    OK(gln_free_grid(grid));
    return status;
}

/* Opens the problem's file without a buffer from the heap. */
static inline FILE *create_file(Problem *problem, char buffer[BUFSIZ]) {
    FILE *file;
    name_file(problem->path, problem, "input");
    EXPECT((file = fopen(problem->path, "w")) && setvbuf(file, buffer, _IOFBF, BUFSIZ) == 0);
    return file;
}

static inline int32_t make_grid_file(Problem *problem) {
    TRY(make_grid(problem));
    name_file(problem->path, problem, "input");
    TRY(gln_save_grid(problem->grid, problem->path));
    OK(gln_free_grid(problem->grid));
    problem->grid.id = 0;
    return GLN_OK;
}

/* A grid, and the result of a router that has given up on every net. */
static inline int32_t make_result_file(Problem *problem) {
    char buffer[BUFSIZ];
    FILE *file;
    TRY(make_grid(problem));
    file = create_file(problem, buffer);
    for (int net = 0; net < problem->size; net++) fprintf(file, "%s %d\n!\n", name_of(net).text, net);
    EXPECT(fclose(file) == 0);
    return GLN_OK;
}

/* A ring of gates, for the LEF files among the examples. */
static inline int32_t make_def_file(Problem *problem) {
    char buffer[BUFSIZ];
    FILE *file = create_file(problem, buffer);
    int side = side_for(problem->size, 1), cells = problem->size;
    fprintf(file, "DESIGN d ;\nUNITS DISTANCE MICRONS 1000 ;\n");
    fprintf(file, "DIEAREA ( 0 0 ) ( %d %d ) ;\nCOMPONENTS %d ;\n", side * 4000, side * 4000, cells);
    for (int cell = 0; cell < cells; cell++) {
        fprintf(file, "- c%d NAND2 + PLACED ( %d %d ) N ;\n", cell, cell % side * 4000, cell / side * 4000);
    }
    fprintf(file, "END COMPONENTS\nNETS %d ;\n", cells);
    for (int net = 0; net < cells; net++) {
        fprintf(file, "- %s ( c%d Y ) ( c%d A ) ;\n", name_of(net).text, net, (net + 1) % cells);
    }
    EXPECT(fprintf(file, "END NETS\nEND DESIGN\n") > 0 && fclose(file) == 0);
    return GLN_OK;
}

/* The same ring, loaded with the technology of the example of detailed routing. */
static inline int32_t make_placed_design(Problem *problem) {
    const gln_options defaults = {0};
    char tech[4096], cells[4096];
    const char *lefs[] = {tech, cells};
    snprintf(tech, sizeof tech, "%s/detail/tech.lef", getenv("GRIDLANE_EXAMPLES"));
    snprintf(cells, sizeof cells, "%s/detail/cells.lef", getenv("GRIDLANE_EXAMPLES"));
    TRY(make_def_file(problem));
    return gln_load_design(problem->path, lefs, 2, defaults, &problem->design);
}

/* A design with a wire for each net, at random, so that it has faults of many kinds. */
static inline int32_t make_wired_design(Problem *problem) {
    const int32_t side = side_for(problem->size, 1);
    TRY(make_design(problem));
    for (int net = 0; net < problem->size; net++) {
        const int64_t x = near(net, 0, 0, side) * 3000 + pick(net, 7, 500), y = near(net, 0, 1, side) * 3000;
        const int64_t wire[] = {x, y, 0, x + 2000, y, 0};
        TRY(gln_add_design_net_wires(problem->design, name_of(net).text, wire, 1));
    }
    return GLN_OK;
}

/* The ring, and a file with a guide for each of its nets. */
static inline int32_t make_guide_file(Problem *problem) {
    char buffer[BUFSIZ];
    FILE *file;
    TRY(make_placed_design(problem));
    file = create_file(problem, buffer);
    for (int net = 0; net < problem->size; net++) {
        fprintf(file, "%s\n(\n0 0 4000 4000 M2\n)\n", name_of(net).text);
    }
    EXPECT(fclose(file) == 0);
    return GLN_OK;
}

/* A router whose nets have all their pins, with nothing closed. */
static inline int32_t make_slices(Problem *problem) {
    const gln_options defaults = {0};
    uint32_t *pins_to_come;
    int32_t status;
    TRY(make_grid(problem));
    if (!(pins_to_come = calloc((size_t)problem->size, sizeof *pins_to_come))) return GLN_OUT_OF_MEMORY;
    status = gln_create_slice_router(problem->grid, pins_to_come, (size_t)problem->size, defaults,
                                     &problem->slices);
    free(pins_to_come);
    return status;
}

static inline int32_t make_closed_slices(Problem *problem) {
    const gln_options defaults = {0};
    TRY(make_slices(problem));
    return gln_add_slice(problem->slices, side_for(problem->size, 1), NULL, 0, defaults);
}

static inline int32_t make_circuit(Problem *problem) {
    const int32_t one_site[] = {1, 1};
    const size_t offsets[] = {0, 3};
    TRY(make_tiles(side_for(problem->size, 1.3), 8, &problem->grid));
    TRY(gln_create_circuit(problem->grid, &problem->circuit));
    for (int i = 0; i < 2 * problem->size; i++) {
        const int number = i % problem->size;
        const Name name = name_of(number);
        const char *names[] = {name.text};
        int32_t pins[3][4] = {{number}};
        for (int pin = 1; pin < 3; pin++) pins[pin][0] = (number + 1 + pick(number, pin, 20)) % problem->size;
        TRY(i == number ? gln_add_circuit_cells(problem->circuit, names, one_site, 1)
                        : gln_add_circuit_nets(problem->circuit, names, offsets, 1, pins[0], 3));
    }
    return GLN_OK;
}

/* Each net has a terminal on either shore, within eight columns. */
static inline int32_t make_channel_file(Problem *problem) {
    char buffer[BUFSIZ];
    FILE *file = create_file(problem, buffer);
    int columns = (problem->size + 7) / 8 * 8;
    for (int x = 0; x < columns; x++) fprintf(file, "%d ", 1 + x);
    fprintf(file, "\n");
    for (int x = 0; x < columns; x++) fprintf(file, "%d ", 1 + x / 8 * 8 + (x * 3 + pick(x / 8, 0, 8)) % 8);
    EXPECT(fclose(file) == 0);
    return GLN_OK;
}

static inline int32_t make_channel(Problem *problem) {
    const gln_options defaults = {0};
    TRY(make_channel_file(problem));
    return gln_load_channel(problem->path, defaults, &problem->channel);
}

/* Pins lie at the corners of squares, and an obstacle lies inside each square. */
static inline int32_t make_board(Problem *problem) {
    const int32_t side = side_for(problem->size, 1), cell = 16;
    TRY(gln_create_board(side * cell, (side + 3) * cell, &problem->board));
    for (int net = 0; net < problem->size; net++) {
        const int32_t x = net % side * cell, y = net / side * cell;
        const int32_t pins[] = {x, y, (net + 2) % side * cell + 1, y + 2 * cell + 1};
        const int32_t obstacle[] = {x + 4, y + 4, x + 4 + pick(net, 0, 8), y + 4 + pick(net, 1, 8)};
        TRY(gln_add_board_net(problem->board, name_of(net).text, pins, 2));
        TRY(gln_add_board_obstacles(problem->board, obstacle, 1));
    }
    return GLN_OK;
}

/* One connection from corner to corner. */
static inline int32_t make_wide_board(Problem *problem) {
    const int32_t side = side_for(problem->size, 16), pins[] = {0, 0, side - 1, side - 1};
    TRY(gln_create_board(side, side, &problem->board));
    for (int i = 0; i < side; i++) {
        const int32_t x = 1 + pick(i, 0, side - 2), y = 1 + pick(i, 1, side - 2), obstacle[] = {x, y, x, y};
        TRY(gln_add_board_obstacles(problem->board, obstacle, 1));
    }
    return gln_add_board_net(problem->board, "across", pins, 2);
}

static inline int32_t make_bus(Problem *problem) {
    const int nets = side_for(problem->size, 0.25) - 2, height = side_for(problem->size, 16);
    TRY(gln_create_bus(8.0 * nets + 8, height, 0, 0, 1, &problem->bus));
    for (int net = 0; net < nets; net++) {
        const double length = 1.5 * height + pick(net, 0, 5);
        TRY(gln_add_bus_net(problem->bus, name_of(net).text, 8.0 * net + 2, 8.0 * net + 5));
        TRY(gln_set_bus_net_length(problem->bus, name_of(net).text, length, length + 1.25));
    }
    return GLN_OK;
}

/* A bus of which the first two nets are an open pair, and the others have straight tracks of different lengths.
 * What grows with the size is the number of pads that belong to no net. */
static inline int32_t make_pcb(Problem *problem) {
    const char *layers[] = {"F.Cu", "B.Cu"}, *nets[] = {"P", "N", "D0", "D1"}, *all[] = {"*"};
    TRY(gln_create_pcb(layers, 2, &problem->pcb));
    TRY(gln_create_pcb_rules(&problem->pcb_rules));
    for (int net = 0; net < 4; net++) {
        const double y = net < 2 ? net : 2.0 * net - 1, ends[] = {0, y, net < 2 ? 6 : 2 + net, y};
        TRY(gln_add_pcb_net(problem->pcb, nets[net], "Default"));
        TRY(gln_add_pcb_pad(problem->pcb, "U1.1", nets[net], "F.Cu", 0, y, 0.5, 0.5, 0.1, 0));
        TRY(gln_add_pcb_pad(problem->pcb, "U2.1", nets[net], "F.Cu", ends[2], y, 0.5, 0.5, 0.1, 0));
        if (net >= 2) TRY(gln_add_pcb_track(problem->pcb, nets[net], "F.Cu", ends, 2, 0.2, 0));
    }
    for (int pad = 0; pad < problem->size; pad++)
        TRY(gln_add_pcb_pad(problem->pcb, "J1.1", "", "", 9 + pad / 1500, pad % 1500, 0.5, 0.5, 0, 0));
    TRY(gln_add_pcb_rules_group(problem->pcb_rules, "bus", all, 1, GLN_BY_LENGTH, 0.1, "", 0));
    return gln_add_pcb_rules_pair(problem->pcb_rules, "P", "N", GLN_BY_LENGTH, 0.02);
}

#endif
