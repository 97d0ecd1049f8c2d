/*
 * Gridlane: routing for chip and board CAD tools. MIT OR Apache-2.0.
 * Generated from src/ffi/ by cbindgen. These rules hold for every call:
 *
 * Statuses   A call returns GLN_OK or an error, whose text gln_get_last_error gives. A call that
 *            fails or is cancelled changes no object and writes no output. Overflow, or a net
 *            outside its bounds, is part of a result and not an error.
 * Handles    A handle is a small value that you may copy. You own each one that a call gives you,
 *            and release it with its gln_free_ call. A zeroed, freed or wrongly typed handle gives
 *            GLN_BAD_HANDLE, except that freeing a zeroed handle does nothing and a zeroed
 *            gln_options stands for the defaults. Results never change, and outlive their inputs.
 * Inputs     Strings are UTF-8 and end in a NUL; on Unix, a path may hold any bytes. Arrays and
 *            strings are copied. (NULL, 0) is an empty array.
 * Buffers    A call that takes (buffer, capacity, needed) stores in *needed the number of elements
 *            that there are, counting a string's NUL. Pass (NULL, 0, &needed) to learn the size. A
 *            buffer that is too short gives GLN_SHORT_BUFFER, and only *needed is written. `needed`
 *            may be NULL when a buffer is given.
 * Threads    Any thread may make any call. A call that changes an object waits for the others on
 *            it. Callbacks run on the calling thread; a call from one into the object being worked
 *            on gives GLN_BUSY. A callback must return: no longjmp, no C++ exception.
 */

#ifndef GRIDLANE_H
#define GRIDLANE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ==== Statuses ========================================================================================== */

/** The call succeeded. */
#define GLN_OK 0

/** An argument, or the problem that the arguments describe, makes no sense. */
#define GLN_INVALID_ARGUMENT 1

/** A handle is zeroed, freed, of another type, or was never given out. */
#define GLN_BAD_HANDLE 2

/** The object is in use by a call that cannot be waited for, such as the one that made this callback. */
#define GLN_BUSY 3

/** The buffer is too short. `*needed` holds the size that would do. */
#define GLN_SHORT_BUFFER 4

/** A file's content is malformed. */
#define GLN_BAD_FILE 5

/** A file could not be read or written. */
#define GLN_IO_ERROR 6

/** A size is past one of the documented limits. */
#define GLN_TOO_LARGE 7

/** The job needs more memory than the system or the option "memory-limit" allows. */
#define GLN_OUT_OF_MEMORY 8

/** The progress callback asked to stop. */
#define GLN_CANCELLED 9

/** No result was found within the limits that you set. */
#define GLN_NO_SOLUTION 10

/** A verifier found that a result breaks a rule. */
#define GLN_VIOLATION 11

/** A fault in Gridlane itself. Your program may go on; please report it. */
#define GLN_INTERNAL_ERROR 12

/**
 * The text of this thread's last error, or "" if it has had none. Never NULL.
 *
 * The library owns the text. It stays valid until this thread's next failing call.
 */
const char *gln_get_last_error(void);

/** The library's version, such as "1.2.3". The library owns the text. */
const char *gln_get_version(void);

/* ==== Options, progress and statistics ================================================================== */

/** The job goes on, but the user should know of this. */
#define GLN_LOG_WARNING 1

/**
 * A step of a job's normal course, such as the end of a pass. Levels that matter still less may be added, with
 * higher numbers.
 */
#define GLN_LOG_INFO 2

/** Settings for any job, and its callbacks. A zeroed one stands for the defaults. */
typedef struct { uint64_t id; } gln_options;

/**
 * Told the stage's name, which is valid during the callback only, and a fraction from 0 to 1 that never
 * falls. Return 0 to go on, or anything else to cancel.
 */
typedef int32_t (*gln_progress_callback)(void *user, const char *stage, double fraction);

/** Told a GLN_LOG_ level and a message of one line, which is valid during the callback only. */
typedef void (*gln_log_callback)(void *user, int32_t level, const char *message);

/** Told a statistic's name, which is valid during the callback only, and its present value. */
typedef void (*gln_statistic_callback)(void *user, const char *name, double value);

/** Makes a set of options, all at their defaults. */
int32_t gln_create_options(gln_options *options);

/** Frees a set of options. */
int32_t gln_free_options(gln_options options);

/**
 * Sets an option from its text, as in ("threads", "4"). An unknown name is an error that lists the known
 * ones. Numbers have a decimal point in every locale.
 */
int32_t gln_set_option(gln_options options, const char *name, const char *value);

/** Reads an option as text. */
int32_t gln_get_option(gln_options options, const char *name, char *buffer, size_t capacity, size_t *needed);

/** Has every job that is given these options call `callback` with `user`. NULL removes the callback. */
int32_t gln_set_progress(gln_options options, gln_progress_callback callback, void *user);

/**
 * Has every job that is given these options call `callback` with each log message, as it arises. NULL removes the
 * callback.
 */
int32_t gln_set_log(gln_options options, gln_log_callback callback, void *user);

/**
 * Has every job that is given these options call `callback` with statistics as they change. Global routing
 * reports "overflow" at each iteration, and detailed routing "violations" after each pass. More names may be added.
 * NULL removes the callback.
 */
int32_t gln_set_progress_statistics(gln_options options, gln_statistic_callback callback, void *user);

/**
 * Reads the names, one to a line, that an object's `gln_get_..._statistic` call knows. `id` is the one
 * field of its handle, whatever the type.
 */
int32_t gln_get_statistic_names(uint64_t id, char *buffer, size_t capacity, size_t *needed);

/* ==== The nets of any object, by name and by number ===================================================== */

/**
 * Reads the name of the net with that number. `id` is the one field of the handle of any object that has nets.
 *
 * Nets are numbered from 0 in the order in which they were added, and a result has the numbers of its problem.
 * But a channel's nets have the numbers in its rows, and net 0 of a printed circuit board is "", which stands for no
 * net. A design's grid leaves some nets out and numbers the rest anew, so go from one to the other by name.
 */
int32_t gln_get_net_name(uint64_t id, size_t net, char *buffer, size_t capacity, size_t *needed);

/** Finds the number of the net of that name, as `gln_get_net_name` numbers them. */
int32_t gln_get_net_number(uint64_t id, const char *name, size_t *net);

/** Reads the names of all nets, in the order of their numbers. Each ends in a NUL. */
int32_t gln_get_net_names(uint64_t id, char *buffer, size_t capacity, size_t *needed);

/* ==== Global routing: the grid and its nets ============================================================= */

/** A layer's direction, or an axis: the edges from a tile to the next column. */
#define GLN_HORIZONTAL 0

/** A layer's direction, or an axis: the edges from a tile to the next row. */
#define GLN_VERTICAL 1

/** An axis: the vias from a tile to the layer above. */
#define GLN_VIA 2

/** A layer's direction: wires may run either way. */
#define GLN_BOTH_WAYS 3

/** In place of a layer: all of them. */
#define GLN_ALL_LAYERS -1

/** A coordinate past the end of any grid. The rectangle 0, 0, GLN_END, GLN_END is a whole layer. */
#define GLN_END 2147483647

/** A via capacity or a greatest length that sets no limit. */
#define GLN_UNLIMITED 4294967295

/**
 * A global routing problem: tiles on layers, the nets, and whatever routes they have.
 *
 * Columns, rows and layers count from 0. A point is three numbers: x, y, layer. A segment is six: its
 * two ends, which differ in one coordinate. A link is the edge or the via from a point to the next along
 * an axis.
 */
typedef struct { uint64_t id; } gln_grid;

/**
 * Makes a grid of `width` by `height` tiles with a layer for each of `directions`, lowest first:
 * GLN_HORIZONTAL, GLN_VERTICAL or GLN_BOTH_WAYS. Its edges have no capacity yet, its vias have no
 * limit, and every link costs 1. The limits are 32767 tiles a side, 32 layers and 1.5e9 points.
 */
int32_t gln_create_grid(int32_t width, int32_t height, const int32_t *directions, size_t layer_count,
                        gln_grid *grid);

/** Reads a Labyrinth, an ISPD 2008 or a Gridlane JSON file, which may be gzip-compressed. */
int32_t gln_load_grid(const char *path, gln_grid *grid);

/** As `gln_load_grid`, with the threads and the progress and log callbacks of `options`. */
int32_t gln_load_grid_with_options(const char *path, gln_options options, gln_grid *grid);

/**
 * Reads the .cap and the .net file of an ISPD 2024 or 2025 problem, which may be gzip-compressed. The grid has the
 * contest's weights and rules: `gln_route` makes its statistic "score" least, and `gln_save_routing` writes the
 * contest's format. `options` gives the threads and the progress callback.
 */
int32_t gln_load_ispd2024_grid(const char *cap_path, const char *net_path, gln_options options,
                               gln_grid *grid);

/** Reads what was odd but harmless in the file that the grid came from: a line for each warning, or "". */
int32_t gln_get_grid_warnings(gln_grid grid, char *buffer, size_t capacity, size_t *needed);

/**
 * Saves the whole grid, with its nets, rules and routes, as Gridlane JSON; gzip-compressed if `path` ends
 * in ".gz". `gln_load_grid` and `gridlane route` read it.
 */
int32_t gln_save_grid(gln_grid grid, const char *path);

/** Frees a grid. Its routings live on. */
int32_t gln_free_grid(gln_grid grid);

/**
 * Says where the tiles lie in your units, for result files: the rising boundaries of the columns
 * (width + 1 of them) and of the rows (height + 1). Without this, a tile is one unit square.
 */
int32_t gln_set_tile_boundaries(gln_grid grid, const int64_t *xs, size_t x_count, const int64_t *ys,
                                size_t y_count);

/**
 * Sets the least width of a layer's wires and the room beside each; call it before adding nets. A wire
 * takes max(net width, `width`) + `spacing` of an edge. By default that is 1, so capacities count tracks.
 */
int32_t gln_set_layer_pitch(gln_grid grid, int32_t layer, uint32_t width, uint32_t spacing);

/**
 * Sets the capacity of the links along `axis` (GLN_HORIZONTAL, GLN_VERTICAL or GLN_VIA) that start in a
 * rectangle of tiles, corners included. The rectangle is clipped to the grid:
 *
 * - one link: x, y, x, y
 * - a whole layer: 0, 0, GLN_END, GLN_END
 *
 * `layer` may be GLN_ALL_LAYERS, which passes over those that do not run along `axis`. A link that is
 * full may still be used, and then overflows.
 */
int32_t gln_set_capacity(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                         int32_t axis, uint32_t capacity);

/**
 * Sets the capacities of the links in a window from an array, which is in the order of `gln_get_grid_usage`. Its
 * entries are not read where no link starts. The capacities are whole afterwards; to keep fractions, use
 * `gln_set_fractional_capacities`.
 */
int32_t gln_set_capacities(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                           int32_t axis, const uint32_t *capacities, size_t capacity_count);

/**
 * As `gln_set_capacity`, for a capacity of edges that need not be whole. Overflow is counted against the whole
 * part; the congestion cost of the score sees the fraction too.
 */
int32_t gln_set_fractional_capacity(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1,
                                    int32_t layer, int32_t axis, double capacity);

/** As `gln_set_capacities`, for capacities of edges that need not be whole. */
int32_t gln_set_fractional_capacities(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1,
                                      int32_t layer, int32_t axis, const double *capacities,
                                      size_t capacity_count);

/**
 * Gives the grid a score like that of the ISPD 2024 contest: `length` for each unit of wire, as
 * `gln_set_tile_boundaries` measures it, `via` for each via, and for each edge its layer's entry of `congestion` times
 * exp(0.5 * (demand - capacity)), in tracks. Layers past the last entry have 1. Routings then have the statistic
 * "score". The option "objective" says whether that alone is made least ("score"), or overflow comes first ("cost").
 */
int32_t gln_set_score_weights(gln_grid grid, double length, double via, const double *congestion,
                              size_t layer_count);

/**
 * Sets, for each layer from the lowest, the tracks that a via takes where it goes up from that layer and its net has
 * no wire there. Half falls on each of the two edges beside it, and counts in the score. Layers past the last entry
 * have 1. The grid must have weights from `gln_set_score_weights`.
 */
int32_t gln_set_via_demands(gln_grid grid, const double *tracks, size_t layer_count);

/**
 * Sets the cost of links, chosen as for `gln_set_capacity`: 1 to 65535 for an edge, 0 to 65535 for a via.
 */
int32_t gln_set_cost(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                     int32_t axis, uint32_t cost);

/**
 * Blocks links, chosen as for `gln_set_capacity`, or frees them if `blocked` is 0. A blocked link is never
 * used; a net that is walled in stays unrouted while the others are routed.
 */
int32_t gln_set_blocked(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                        int32_t axis, int32_t blocked);

/** Adds a net with a name of its own. `pins` holds `pin_count` points, which may repeat. */
int32_t gln_add_net(gln_grid grid, const char *name, const int32_t *pins, size_t pin_count);

/**
 * Adds `net_count` nets or, on an error, none. `pins` holds `pin_count` points; those of net i are from
 * `offsets[i]` up to `offsets[i + 1]`. So there are `net_count` + 1 offsets, from 0 to `pin_count`.
 */
int32_t gln_add_nets(gln_grid grid, const char *const *names, const size_t *offsets, size_t net_count,
                     const int32_t *pins, size_t pin_count);

/**
 * Gives a net one more pin, which may be reached at any of `point_count` points. If `feed_through` is
 * not 0 the cell joins them, so the net may enter at one and leave at another. A fixed net that has a
 * route must be released first.
 */
int32_t gln_add_equivalent_pins(gln_grid grid, const char *net, const int32_t *points, size_t point_count,
                                int32_t feed_through);

/**
 * Sets the wire that a net has already: `segment_count` segments. They take capacity and add no length,
 * and the route may build on them. A fixed net that has a route must be released first.
 */
int32_t gln_set_net_prewires(gln_grid grid, const char *net, const int32_t *segments, size_t segment_count);

/**
 * Gives a net a route of your own, to be kept by `gln_set_net_fixed` or checked by `gln_verify_routing`.
 * With no segments the net is unrouted.
 */
int32_t gln_set_net_route(gln_grid grid, const char *net, const int32_t *segments, size_t segment_count);

/** Fixes a net, so that its route takes capacity and never moves, or releases it if `fixed` is 0. */
int32_t gln_set_net_fixed(gln_grid grid, const char *net, int32_t fixed);

/** Sets the width of a net's wires: one width for all layers, or one for each, lowest first. */
int32_t gln_set_net_widths(gln_grid grid, const char *net, const uint32_t *widths, size_t width_count);

/**
 * Keeps a net's wires on the layers from `lowest` to `highest`. Pins outside them are reached by via stacks.
 */
int32_t gln_set_net_layers(gln_grid grid, const char *net, int32_t lowest, int32_t highest);

/** Of two nets that want the same room, that of higher priority gets it. The default is 0. */
int32_t gln_set_net_priority(gln_grid grid, const char *net, int32_t priority);

/** Bounds the length of a net's route, in tiles and without vias. The defaults are 0 and GLN_UNLIMITED. */
int32_t gln_set_net_length(gln_grid grid, const char *net, uint32_t least, uint32_t greatest);

/* ==== Global routing: reading a grid as it stands ======================================================= */

/**
 * Reads a figure of the grid, in no time: "width", "height", "layers" and "nets", or of its present routes
 * "unrouted_nets", "out_of_bounds_nets", "length", "vias", "wirelength", "cost", "overflow" or "via_overflow".
 */
int32_t gln_get_grid_statistic(gln_grid grid, const char *name, double *value);

/**
 * Reads the layers, lowest first, three numbers for each: its direction (GLN_HORIZONTAL, GLN_VERTICAL or
 * GLN_BOTH_WAYS), the least width of its wires, and their spacing.
 */
int32_t gln_get_grid_layers(gln_grid grid, uint32_t *buffer, size_t capacity, size_t *needed);

/** Reads the name that a layer has from its design or its file, or "". */
int32_t gln_get_grid_layer_name(gln_grid grid, int32_t layer, char *buffer, size_t capacity, size_t *needed);

/**
 * Reads the boundaries of the columns (GLN_HORIZONTAL) or of the rows (GLN_VERTICAL), as
 * `gln_set_tile_boundaries` takes them.
 */
int32_t gln_get_grid_tile_boundaries(gln_grid grid, int32_t axis, int64_t *buffer, size_t capacity,
                                     size_t *needed);

/**
 * Reads what `gln_set_score_weights` sets: the weight of a unit of length, that of a via, and then the congestion
 * weight of each layer. A grid without weights has none.
 */
int32_t gln_get_grid_score_weights(gln_grid grid, double *buffer, size_t capacity, size_t *needed);

/** Reads what `gln_set_via_demands` sets, for each layer. A grid without score weights has none. */
int32_t gln_get_grid_via_demands(gln_grid grid, double *buffer, size_t capacity, size_t *needed);

/**
 * Reads how much is taken of each link in a window, which is chosen as for `gln_set_capacity`. There is a value for
 * each of the window's tiles that lie in the grid, row by row, and with GLN_ALL_LAYERS layer by layer. Where no link
 * starts, the value is 0.
 */
int32_t gln_get_grid_usage(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                           int32_t axis, uint64_t *buffer, size_t capacity, size_t *needed);

/** Reads the whole part of the capacity of each link in a window, in the order of `gln_get_grid_usage`. */
int32_t gln_get_grid_capacities(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                                int32_t axis, uint32_t *buffer, size_t capacity, size_t *needed);

/** Reads the capacity of each link in a window with its fraction, in the order of `gln_get_grid_usage`. */
int32_t gln_get_grid_fractional_capacities(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1,
                                           int32_t layer, int32_t axis, double *buffer, size_t capacity,
                                           size_t *needed);

/** Reads the cost of each link in a window, in the order of `gln_get_grid_usage`. */
int32_t gln_get_grid_costs(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                           int32_t axis, uint32_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads 1 for each link in a window that is blocked and 0 for the others, in the order of `gln_get_grid_usage`.
 */
int32_t gln_get_grid_blocked(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1, int32_t layer,
                             int32_t axis, int32_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the rising numbers of the nets whose routes or pre-wires use any of some links, which are chosen as for
 * `gln_set_capacity`: one edge, or all in a window.
 */
int32_t gln_get_grid_nets_on_links(gln_grid grid, int32_t x0, int32_t y0, int32_t x1, int32_t y1,
                                   int32_t layer, int32_t axis, size_t *buffer, size_t capacity,
                                   size_t *needed);

/**
 * Reads the routes of all nets, net by net. Each segment is seven numbers: its two ends, lower end first, and its
 * net's number.
 */
int32_t gln_get_grid_wires(gln_grid grid, int32_t *buffer, size_t capacity, size_t *needed);

/** Reads a net's route, six numbers for each segment, lower end first. An unrouted net has none. */
int32_t gln_get_grid_segments(gln_grid grid, const char *net, int32_t *buffer, size_t capacity,
                              size_t *needed);

/** Reads a net's pins, three numbers for each. Equivalent pins are not among them. */
int32_t gln_get_grid_pins(gln_grid grid, const char *net, int32_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the points of a net's equivalent pins, five numbers for each: x, y, layer, the number of its pin from 0, and
 * 1 if that pin is a feed-through, or else 0.
 */
int32_t gln_get_grid_equivalent_pins(gln_grid grid, const char *net, int32_t *buffer, size_t capacity,
                                     size_t *needed);

/** Reads a net's pre-wired segments, six numbers for each. */
int32_t gln_get_grid_net_prewires(gln_grid grid, const char *net, int32_t *buffer, size_t capacity,
                                  size_t *needed);

/**
 * Reads the width that a net has been given on each layer, lowest first. The layer's own applies where that is
 * greater.
 */
int32_t gln_get_grid_net_widths(gln_grid grid, const char *net, uint32_t *buffer, size_t capacity,
                                size_t *needed);

/**
 * Reads a figure of a net. Its route has "routed" (1 or 0), "length", "vias", "cost", "overflowing_links" and
 * "out_of_bounds" (1 or 0). Its rules are "fixed" (1 or 0), "priority", "lowest_layer", "highest_layer", "min_length"
 * and "max_length".
 */
int32_t gln_get_grid_net_statistic(gln_grid grid, const char *net, const char *name, double *value);

/* ==== Global routing: routing a grid, and the result ==================================================== */

/**
 * A grid as it was when it had been routed. It never changes, and outlives its grid.
 *
 * Its nets are numbered from 0 in the order in which they were added.
 */
typedef struct { uint64_t id; } gln_routing;

/**
 * Routes every net that is not fixed. The grid stays as it is. Nets that do not fit are routed all the
 * same and count as overflow, unless the option "objective" is "most-nets".
 */
int32_t gln_route(gln_grid grid, gln_options options, gln_routing *routing);

/** As `gln_route`, with the option "method" set to "hierarchical". */
int32_t gln_route_hierarchical(gln_grid grid, gln_options options, gln_routing *routing);

/** As `gln_route`, for the named nets only. The others keep the routes that they have, or stay unrouted. */
int32_t gln_route_nets(gln_grid grid, const char *const *names, size_t name_count, gln_options options,
                       gln_routing *routing);

/**
 * Makes a routing of the routes that the grid has now, to read, draw or verify them. It copies nothing,
 * unless the grid changes while the routing lives.
 */
int32_t gln_create_routing(gln_grid grid, gln_routing *routing);

/**
 * Reads any router's routes for the nets of `grid`, from an ISPD 2008 or 2024 result or a Gridlane JSON
 * file.
 */
int32_t gln_load_routing(gln_grid grid, const char *path, gln_routing *routing);

/** As `gln_load_routing`, with the progress and log callbacks of `options`. */
int32_t gln_load_routing_with_options(gln_grid grid, const char *path, gln_options options,
                                      gln_routing *routing);

/**
 * Saves the routes in the ISPD 2008 result format, or in that of ISPD 2024 if the grid comes from
 * `gln_load_ispd2024_grid`; gzip-compressed if `path` ends in ".gz".
 */
int32_t gln_save_routing(gln_routing routing, const char *path);

/** Saves a congestion map as SVG. */
int32_t gln_draw_routing(gln_routing routing, const char *path);

/**
 * As `gln_draw_routing`, for one layer or GLN_ALL_LAYERS, with the wires and pins of the named nets drawn over it.
 */
int32_t gln_draw_routing_view(gln_routing routing, int32_t layer, const char *const *nets, size_t net_count,
                              const char *path);

/**
 * Checks, apart from the router, that each route is one tree that joins its net's pins and obeys its
 * rules, and that the usage and the totals are true. Gives GLN_VIOLATION for the first fault. Overflow,
 * unrouted nets and lengths out of bounds are no faults: read them from the statistics.
 */
int32_t gln_verify_routing(gln_routing routing);

/**
 * As `gln_verify_routing`, by the rules of the ISPD 2008 contest, to score another router's result. A route may
 * have dead ends, loops and doubled wires, which all count, and a net of over 1,000 pins need not be connected.
 */
int32_t gln_verify_routing_leniently(gln_routing routing);

/** Makes a new grid that holds the routing's nets and routes, to change, route further or save. */
int32_t gln_create_routed_grid(gln_routing routing, gln_grid *grid);

/** Frees a routing. */
int32_t gln_free_routing(gln_routing routing);

/**
 * Reads a figure: "width", "height", "layers", "nets", "unrouted_nets", "out_of_bounds_nets", "length"
 * (in tiles), "vias", "wirelength" (those two added), "cost", "overflow", "max_overflow",
 * "overflowing_edges", "via_overflow", "peak", "peak_lower_bound" or "iterations"; or "score" if the grid has score
 * weights.
 */
int32_t gln_get_routing_statistic(gln_routing routing, const char *name, double *value);

/** Reads the name of the net with that number. */
int32_t gln_get_routing_net_name(gln_routing routing, size_t net, char *buffer, size_t capacity,
                                 size_t *needed);

/** Reads a net's pins, three numbers for each. Equivalent pins are not among them. */
int32_t gln_get_routing_pins(gln_routing routing, const char *net, int32_t *buffer, size_t capacity,
                             size_t *needed);

/**
 * Reads a net's route, six numbers for each segment, lower end first. A segment whose layers differ is a
 * via stack. An unrouted net has none.
 */
int32_t gln_get_routing_segments(gln_routing routing, const char *net, int32_t *buffer, size_t capacity,
                                 size_t *needed);

/**
 * Reads the routes of all nets, net by net. Each segment is seven numbers: its two ends, lower end first, and its
 * net's number.
 */
int32_t gln_get_routing_wires(gln_routing routing, int32_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads how much is taken of each link along `axis` on `layer`. The link from tile x, y is at
 * y * width + x; where no link starts, the value is 0.
 */
int32_t gln_get_routing_usage(gln_routing routing, int32_t layer, int32_t axis, uint64_t *buffer,
                              size_t capacity, size_t *needed);

/** Reads the capacity of each link, in the order of `gln_get_routing_usage`. */
int32_t gln_get_routing_capacities(gln_routing routing, int32_t layer, int32_t axis, uint32_t *buffer,
                                   size_t capacity, size_t *needed);

/**
 * Reads the nets on the links that overflow, the worst link first. Each net on each link has five
 * numbers: the link's x, y, layer and axis, and the net's number.
 */
int32_t gln_get_routing_overflows(gln_routing routing, int32_t *buffer, size_t capacity, size_t *needed);

/** Reads the numbers of the nets that have no route. */
int32_t gln_get_routing_unrouted_nets(gln_routing routing, size_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the numbers of the unrouted nets that `gln_verify_routing_leniently` excuses, since they have over 1,000 pins.
 */
int32_t gln_get_routing_excused_nets(gln_routing routing, size_t *buffer, size_t capacity, size_t *needed);

/** Reads the numbers of the routed nets whose length is outside their bounds. */
int32_t gln_get_routing_out_of_bounds_nets(gln_routing routing, size_t *buffer, size_t capacity,
                                           size_t *needed);

/* ==== Edits with undo =================================================================================== */

/**
 * Begins an edit: whatever call changes the grid is recorded from now on, until `gln_keep_edit` or
 * `gln_undo_edit`. Edits nest. To edit a routing, make a grid of it with `gln_create_routed_grid`.
 */
int32_t gln_begin_edit(gln_grid grid);

/** Removes a net with its wires. The last net takes its number. */
int32_t gln_remove_net(gln_grid grid, const char *net);

/**
 * Replaces a net's pins, but for its equivalent ones, with `pin_count` points. If they differ, the net
 * loses its route. A fixed net that has a route must be released first.
 */
int32_t gln_set_net_pins(gln_grid grid, const char *net, const int32_t *pins, size_t pin_count);

/** Moves whatever pin or equivalent point a net has at one point to another. The net loses its route. */
int32_t gln_move_pin(gln_grid grid, const char *net, int32_t from_x, int32_t from_y, int32_t from_layer,
                     int32_t to_x, int32_t to_y, int32_t to_layer);

/** Moves all of a net's pins and pre-wire by that many columns and rows. The net loses its route. */
int32_t gln_move_net(gln_grid grid, const char *net, int32_t columns, int32_t rows);

/**
 * Routes, in place, what the open edit has touched since it was last rerouted: the nets that are new or
 * have changed, and those on links that it has blocked, made too narrow or given another cost. Other nets
 * move only to make room. With no edit open, everything counts as touched that is unrouted, blocked or
 * overflowing.
 */
int32_t gln_reroute(gln_grid grid, gln_options options);

/** Reads the rising numbers of the nets that the innermost edit has added, changed or rerouted. */
int32_t gln_get_grid_edited_nets(gln_grid grid, size_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the rising numbers, as they were when the innermost edit began, of the nets that it has removed. A net that
 * it has added and removed again is not among them.
 */
int32_t gln_get_grid_removed_nets(gln_grid grid, size_t *buffer, size_t capacity, size_t *needed);

/** Reads the names of the nets of `gln_get_grid_removed_nets`, in its order. Each ends in a NUL. */
int32_t gln_get_grid_removed_net_names(gln_grid grid, char *buffer, size_t capacity, size_t *needed);

/**
 * Reads the nets that have taken the numbers of removed ones, two numbers for each: the one that it had when the
 * innermost edit began, and the one that it has now. Nets that the edit has added are not among them.
 */
int32_t gln_get_grid_renumbered_nets(gln_grid grid, size_t *buffer, size_t capacity, size_t *needed);

/** Ends the innermost edit and keeps its changes. Undoing an edit around it still undoes them. */
int32_t gln_keep_edit(gln_grid grid);

/** Ends the innermost edit and puts the grid back exactly as it was when that began. */
int32_t gln_undo_edit(gln_grid grid);

/* ==== Congestion without routing ======================================================================== */

/**
 * The expected use of a grid's links, over all layers. It never changes, and outlives its grid.
 *
 * Edges are measured in tracks: what the grid's narrowest net takes on each layer.
 */
typedef struct { uint64_t id; } gln_estimate;

/**
 * Estimates congestion without routing, as if each connection took a shortest path at random: any in the
 * plane, or any with the fewest vias, by the option "paths".
 */
int32_t gln_estimate_congestion(gln_grid grid, gln_options options, gln_estimate *estimate);

/** Frees an estimate. */
int32_t gln_free_estimate(gln_estimate estimate);

/**
 * Reads a figure: "width", "height", "length", "vias", "peak", "overflow", "max_overflow" or
 * "overflowing_edges".
 */
int32_t gln_get_estimate_statistic(gln_estimate estimate, const char *name, double *value);

/**
 * Reads the tracks, or the vias, that nets are expected to take along `axis`. The link from tile x, y is at
 * y * width + x; where no link starts, the value is 0.
 */
int32_t gln_get_estimate_usage(gln_estimate estimate, int32_t axis, double *buffer, size_t capacity,
                               size_t *needed);

/** Reads the tracks, or the vias, that there is room for, in the order of `gln_get_estimate_usage`. */
int32_t gln_get_estimate_capacities(gln_estimate estimate, int32_t axis, double *buffer, size_t capacity,
                                    size_t *needed);

/**
 * Reads Pearson's correlation, over all edges, between the estimate and the usage of a routing of the same
 * grid. It is 0 if either is the same everywhere.
 */
int32_t gln_get_estimate_correlation(gln_estimate estimate, gln_routing routing, double *value);

/** Saves a map of the expected congestion as SVG. */
int32_t gln_draw_estimate(gln_estimate estimate, const char *path);

/* ==== Gate arrays ======================================================================================= */

/**
 * A master's style: islands with channels on all sides. An island is two cells back to back, which face
 * the channels below and above it.
 */
#define GLN_ISLAND 0

/**
 * A master's style: rows of cells between channels. A cell's pin faces both channels, and joins them
 * without a feed-through.
 */
#define GLN_POLYCELL 1

/**
 * A gate-array master with its nets, from which a grid is made.
 *
 * A site is an island, or one column's part of a row of a polycell master. Sites, cells and channels count
 * from 0 at the lower left.
 */
typedef struct { uint64_t id; } gln_gate_array;

/**
 * Makes a GLN_ISLAND or a GLN_POLYCELL master of `columns` by `rows` sites, with that many tracks in each
 * channel, and room for `feed_throughs` wires to cross each site.
 */
int32_t gln_create_gate_array(int32_t style, int32_t columns, int32_t rows, uint32_t horizontal_tracks,
                              uint32_t vertical_tracks, uint32_t feed_throughs, gln_gate_array *gate_array);

/** Reads a master and its nets from their JSON description. */
int32_t gln_load_gate_array(const char *path, gln_gate_array *gate_array);

/** As `gln_load_gate_array`, with the progress and log callbacks of `options`. */
int32_t gln_load_gate_array_with_options(const char *path, gln_options options, gln_gate_array *gate_array);

/** Frees a gate array. The grids that were made from it live on. */
int32_t gln_free_gate_array(gln_gate_array gate_array);

/** Sets the tracks of one GLN_HORIZONTAL or GLN_VERTICAL channel. A channel with none is blocked. */
int32_t gln_set_gate_array_tracks(gln_gate_array gate_array, int32_t axis, int32_t channel, uint32_t tracks);

/** Sets how many wires may cross one site. A site with no feed-through is blocked. */
int32_t gln_set_gate_array_feed_throughs(gln_gate_array gate_array, int32_t column, int32_t row,
                                         uint32_t feed_throughs);

/**
 * Adds a net. A terminal is two numbers: the column and the row of a cell; an island master has two rows of
 * cells for each row of islands. A pad lies just outside: in column or row -1, or in the one after the last.
 */
int32_t gln_add_gate_array_net(gln_gate_array gate_array, const char *name, const int32_t *terminals,
                               size_t terminal_count);

/**
 * Makes a new grid of the master and its nets, to be routed. Layer 0 runs horizontally and layer 1
 * vertically.
 */
int32_t gln_create_gate_array_grid(gln_gate_array gate_array, gln_grid *grid);

/** Saves the master as SVG, with the wires of a routing of its grid and the feed-throughs that they take. */
int32_t gln_draw_gate_array(gln_gate_array gate_array, gln_routing routing, const char *path);

/**
 * A polycell gate array with every channel routed. Coordinates are wiring columns and rows of the whole array,
 * from the lower left. As in a routed channel, horizontal wires lie on layer 1 and vertical ones on layer 2.
 * Nets are numbered from 0, in the order in which they were added.
 */
typedef struct { uint64_t id; } gln_polycell_layout;

/**
 * Routes every channel of a polycell master along a global `routing` of its grid. Each pin and feed-through is
 * given a wiring column within its site; the option "site-columns" says how many a site has. A channel that needs
 * more tracks than the master has is routed all the same: see the statistic "track_overflow".
 */
int32_t gln_route_gate_array_channels(gln_gate_array gate_array, gln_routing routing, gln_options options,
                                      gln_polycell_layout *layout);

/**
 * Checks, apart from the routers, that each terminal lies in its cell, that each routed net joins its terminals,
 * that wires keep to their tracks, and that no two nets touch. Gives GLN_VIOLATION for the first fault.
 */
int32_t gln_verify_polycell_layout(gln_polycell_layout layout);

/**
 * Reads a figure: "nets", "unrouted_nets", "channels", "tracks", "density", "track_overflow", "feed_throughs",
 * "feed_through_overflow", "length", "vias", "columns", "site_columns", "first_site_column" or "added_columns".
 */
int32_t gln_get_polycell_layout_statistic(gln_polycell_layout layout, const char *name, double *value);

/**
 * Reads the horizontal channels, lowest first, four numbers for each: the row of its bottom shore, the tracks that
 * it uses, those that the master gives it, and its density. Its tracks are the rows that follow its bottom shore.
 */
int32_t gln_get_polycell_layout_channels(gln_polycell_layout layout, int64_t *buffer, size_t capacity,
                                         size_t *needed);

/**
 * Reads where the pins and the pads are, eight numbers for each: net, the column and the row by which the net named
 * it, x1, y1, x2, y2, layer. A cell's pin runs across its row, and a pad is a point.
 */
int32_t gln_get_polycell_layout_terminals(gln_polycell_layout layout, int32_t *buffer, size_t capacity,
                                          size_t *needed);

/** Reads the wires, net by net, six numbers for each straight segment: net, x1, y1, x2, y2, layer. */
int32_t gln_get_polycell_layout_segments(gln_polycell_layout layout, int32_t *buffer, size_t capacity,
                                         size_t *needed);

/** Reads the vias, net by net, five numbers for each: net, x, y, lowest layer, highest layer. */
int32_t gln_get_polycell_layout_vias(gln_polycell_layout layout, int32_t *buffer, size_t capacity,
                                     size_t *needed);

/** Saves the layout as JSON; gzip-compressed if `path` ends in ".gz". */
int32_t gln_save_polycell_layout(gln_polycell_layout layout, const char *path);

/** Saves a picture of the cells and the finished tracks as SVG. */
int32_t gln_draw_polycell_layout(gln_polycell_layout layout, const char *path);

/** Frees a layout. */
int32_t gln_free_polycell_layout(gln_polycell_layout layout);

/* ==== Placed designs and route guides =================================================================== */

/**
 * A placed design, from LEF and DEF or from your own database, of which `gln_create_design_grid` makes a
 * grid. Its lengths are database units, within 2^40 of 0, and its layers count from 0 at the lowest.
 * A shape is five numbers: x0, y0, x1, y1, layer.
 */
typedef struct { uint64_t id; } gln_design;

/**
 * Reads a placed design from a DEF file, with the LEF files of its technology and cells in any order.
 * Any of them may be gzip-compressed.
 */
int32_t gln_load_design(const char *def_path, const char *const *lef_paths, size_t lef_count,
                        gln_options options, gln_design *design);

/**
 * Makes an empty design. `corners` holds an x and a y for each of two opposite corners of the die, or for
 * all of its corners in order.
 */
int32_t gln_create_design(const int64_t *corners, size_t corner_count, gln_design *design);

/** Reads what was odd but harmless in the design or its files: a line for each warning, or "". */
int32_t gln_get_design_warnings(gln_design design, char *buffer, size_t capacity, size_t *needed);

/** Frees a design. Grids that were made of it live on. */
int32_t gln_free_design(gln_design design);

/** Adds a routing layer above the others. Its direction is GLN_HORIZONTAL or GLN_VERTICAL. */
int32_t gln_add_design_layer(gln_design design, const char *name, int32_t direction, int64_t pitch,
                             int64_t width, int64_t spacing);

/** Finds the number of the routing layer of that name. */
int32_t gln_get_design_layer(gln_design design, const char *name, int32_t *layer);

/**
 * Adds `count` tracks that run the layer's way, at `start` and every `step` after it. A layer that is given
 * none has one every pitch, from half a pitch inside the die. While the option "layers" is "auto", layers
 * without tracks that lie above all those with tracks take no wire.
 */
int32_t gln_add_design_tracks(gln_design design, int32_t layer, int64_t start, int64_t count, int64_t step);

/**
 * Has columns (GLN_HORIZONTAL) or rows (GLN_VERTICAL) of gcells begin at `count` places: `start`, and every
 * `step` after it. The last gcell reaches to the die's edge. Without this, the option "gcell" applies.
 */
int32_t gln_add_design_gcells(gln_design design, int32_t axis, int64_t start, int64_t count, int64_t step);

/** Adds shapes that wires must keep their layer's spacing from: blockages, power straps, cells' insides. */
int32_t gln_add_design_obstructions(gln_design design, const int64_t *shapes, size_t shape_count);

/**
 * Adds a net of `pin_count` pins, each of which may be reached at any of its shapes. Those of pin i are from
 * `offsets[i]` up to `offsets[i + 1]`, so the offsets run from 0 to `shape_count`. If `offsets` is NULL,
 * each pin is one shape.
 */
int32_t gln_add_design_net(gln_design design, const char *name, const size_t *offsets, size_t pin_count,
                           const int64_t *shapes, size_t shape_count);

/** Says whether a net is a clock, which the option "clock-layers" applies to. */
int32_t gln_set_design_net_clock(gln_design design, const char *net, int32_t clock);

/** Gives a net wider wires or more room on a layer, so that it takes more tracks there. */
int32_t gln_set_design_net_rule(gln_design design, const char *net, int32_t layer, int64_t width,
                                int64_t spacing);

/**
 * Adds wire that a net already has, which takes capacity and which its guide builds on. Each is six numbers:
 * x, y and layer at one end of its centre line, then at the other. A via changes the layer only.
 */
int32_t gln_add_design_net_wires(gln_design design, const char *net, const int64_t *wires, size_t wire_count);

/**
 * Takes `fraction` of the free tracks from a layer, or from GLN_ALL_LAYERS. `area` holds `area_count` rectangles x0,
 * y0, x1, y1: one, or none for the whole die. Each derating takes its fraction of what others leave.
 */
int32_t gln_derate_design(gln_design design, int32_t layer, const int64_t *area, size_t area_count,
                          double fraction);

/** Reads the names, one to a line, of the nets that the option "max-fanout" leaves out of the grid. */
int32_t gln_get_design_skipped_nets(gln_design design, gln_options options, char *buffer, size_t capacity,
                                    size_t *needed);

/**
 * Makes an ordinary grid of a design, by the options "layers", "clock-layers", "derate", "gcell",
 * "via-cost" and "max-fanout". Its tiles are the gcells and its capacities count tracks. Supply nets, skipped nets and
 * nets of under two pins are left out, so the grid's net numbers are not the design's.
 */
int32_t gln_create_design_grid(gln_design design, gln_options options, gln_grid *grid);

/**
 * Reads a net's route guide as shapes in physical units: x0, y0, x1, y1 and layer for each box. A box is a
 * run of tiles along its layer, or one tile, and there are no patches. An unrouted net has none.
 */
int32_t gln_get_routing_guides(gln_routing routing, const char *net, int64_t *buffer, size_t capacity,
                               size_t *needed);

/** Saves the guides of all the routed nets in the ISPD 2018 format, which detailed routers read. */
int32_t gln_save_routing_guides(gln_routing routing, const char *path);

/** More nets want to pass than the layer has tracks. More causes may be added. */
#define GLN_CAUSE_DEMAND 0

/** The wires would fit without derating. */
#define GLN_CAUSE_DERATING 1

/** Pins, or the room that is kept for reaching them, take the missing tracks. */
#define GLN_CAUSE_PINS 2

/** Wires under non-default rules take several tracks each. */
#define GLN_CAUSE_WIDE_WIRES 3

/** Blockages, fill or the insides of cells and macros take the missing tracks. */
#define GLN_CAUSE_OBSTRUCTIONS 4

/** Special wiring, such as the power grid, takes the missing tracks. */
#define GLN_CAUSE_SPECIAL_WIRING 5

/** Wiring that was already routed takes the missing tracks. */
#define GLN_CAUSE_EXISTING_WIRING 6

/** The layer has no track there. */
#define GLN_CAUSE_NO_TRACKS 7

/** A net was left unrouted, since no way leads to one of its pins. */
#define GLN_CAUSE_UNREACHABLE 8

/**
 * Reads a net's guide, as `gln_get_routing_guides` does, by the options "patches" and "guide-units". The routing
 * is of the design's grid.
 */
int32_t gln_get_design_guides(gln_design design, gln_routing routing, const char *net, gln_options options,
                              int64_t *buffer, size_t capacity, size_t *needed);

/**
 * Saves the guides of all the routed nets in the ISPD 2018 format, by the options "patches" and "guide-units".
 */
int32_t gln_save_design_guides(gln_design design, gln_routing routing, const char *path, gln_options options);

/**
 * Reads what OpenROAD would get wrong about the units or the gcells of those guides: a line for each matter, or "".
 */
int32_t gln_get_design_guide_warnings(gln_design design, gln_routing routing, gln_options options,
                                      char *buffer, size_t capacity, size_t *needed);

/**
 * Reads the places at which a routing of the design's grid overflows, worst first, then those of its unrouted nets.
 * Each is eight numbers: x0, y0, x1, y1, layer, the tracks used, the tracks that there are, and a GLN_CAUSE.
 * The options must be those that the grid was made with.
 */
int32_t gln_get_design_congestion(gln_design design, gln_routing routing, gln_options options,
                                  int64_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the same places as text: a line for each, in microns and with its layer, its nets and its likely cause.
 */
int32_t gln_get_design_congestion_report(gln_design design, gln_routing routing, gln_options options,
                                         char *buffer, size_t capacity, size_t *needed);

/** Saves the same places as a KLayout marker database. */
int32_t gln_save_design_congestion(gln_design design, gln_routing routing, const char *path,
                                   gln_options options);

/* ==== A design's whole technology and layout, from your own database ==================================== */

/** Where a call takes or gives cut layers too, the one above routing layer n is GLN_FIRST_CUT_LAYER + n. */
#define GLN_FIRST_CUT_LAYER 100

/**
 * Sets the database units to a micron, which are 1000 at first, and the manufacturing grid in those units.
 * Call it before giving any area or thickness.
 */
int32_t gln_set_design_units(gln_design design, int64_t units_per_micron, int64_t manufacturing_grid);

/**
 * Gives a cut layer, which is numbered from GLN_FIRST_CUT_LAYER, its name, the side of a cut, and the spacing between
 * cuts.
 */
int32_t gln_set_design_cut_layer(gln_design design, int32_t layer, const char *name, int64_t width,
                                 int64_t spacing);

/**
 * Adds a design rule to a routing or a cut layer: "spacing", "end-of-line", "min-area", "adjacent-cuts",
 * "antenna-diff-side-area-ratio" and so on. docs/layout-database.md lists the rules and their values.
 */
int32_t gln_add_design_rule(gln_design design, int32_t layer, const char *rule, const double *values,
                            size_t value_count);

/** Adds tracks that run against the layer's direction, on which a detailed router may jog. */
int32_t gln_add_design_wrong_way_tracks(gln_design design, int32_t layer, int64_t start, int64_t count,
                                        int64_t step);

/**
 * Defines a via by its shapes about its origin: metal on two neighbouring layers, and the cuts between them.
 */
int32_t gln_add_design_via(gln_design design, const char *name, const int64_t *shapes, size_t shape_count,
                           int32_t is_default);

/**
 * Defines a rule that generates vias on a cut layer: the size of a cut, the distance between the centres of two, and
 * how far the metal below, and that above, reaches beyond the cuts in x and in y.
 */
int32_t gln_add_design_via_rule(gln_design design, const char *name, int32_t layer, int64_t cut_width,
                                int64_t cut_height, int64_t x_pitch, int64_t y_pitch, int64_t x_below,
                                int64_t y_below, int64_t x_above, int64_t y_above);

/** Defines a via by a via rule, with `columns` by `rows` cuts that are centred on its origin. */
int32_t gln_add_design_generated_via(gln_design design, const char *name, const char *via_rule,
                                     uint32_t columns, uint32_t rows, int32_t is_default);

/**
 * Defines a kind of cell, with the lower left corner of its outline at the origin, and its obstructions on
 * routing and cut layers. Like LEF's OBS, they keep the spacing of an ordinary wire, whatever their width.
 */
int32_t gln_add_design_master(gln_design design, const char *name, int64_t width, int64_t height,
                              const int64_t *obstructions, size_t obstruction_count);

/**
 * Adds obstructions to a master that has no instance yet. `spacing` and `design_rule_width` are as for
 * `gln_add_design_shapes`.
 */
int32_t gln_add_design_master_obstructions(gln_design design, const char *master, const int64_t *shapes,
                                           size_t shape_count, int64_t spacing, int64_t design_rule_width);

/**
 * Adds a pin to a master that has no instance yet. The areas, of the gates and of the diffusion that the pin
 * reaches, are in square database units.
 */
int32_t gln_add_design_master_pin(gln_design design, const char *master, const char *name,
                                  const int64_t *shapes, size_t shape_count, double gate_area,
                                  double diffusion_area);

/**
 * Places a cell as DEF does: it is turned to one of the GLN_ORIENTATION_ constants, and the lower left corner of
 * its outline is then put at x, y.
 */
int32_t gln_add_design_instance(gln_design design, const char *name, const char *master, int64_t x, int64_t y,
                                int32_t orientation);

/**
 * Adds a pin of an instance to a net, which `gln_add_design_net` has made with its ports or with no pins.
 */
int32_t gln_connect_design_pin(gln_design design, const char *net, const char *instance, const char *pin);

/**
 * Sets the areas, in square database units, of the gates and of the diffusion that one of a net's pins reaches.
 * The pins count from 0, in the order in which they were added.
 */
int32_t gln_set_design_pin_areas(gln_design design, const char *net, size_t pin, double gate_area,
                                 double diffusion_area);

/** Sets the name by which marker files refer to the design's top cell. */
int32_t gln_set_design_name(gln_design design, const char *name);

/**
 * Makes a net a supply, which is never routed but owns its pins and its special wiring. Call this while the
 * net has no pin. Give its ports as shapes of the kind GLN_METAL_PIN.
 */
int32_t gln_mark_design_net_supply(gln_design design, const char *net);

/** Adds a via to those that a net's non-default rule prefers. */
int32_t gln_add_design_net_rule_via(gln_design design, const char *net, const char *via);

/** In place of a spacing: what the layer's rules call for. */
#define GLN_SPACING_BY_RULES -1

/** A blockage, or the inside of a cell. */
#define GLN_METAL_OBSTRUCTION 0

/** Metal fill. */
#define GLN_METAL_FILL 1

/** A pin that no wire needs to reach. */
#define GLN_METAL_PIN 2

/** Special wiring. A signal net that owns some must reach it. */
#define GLN_METAL_SPECIAL 3

/** A net's regular wiring that always stays. */
#define GLN_METAL_FIXED 4

/** A net's regular wiring that can be removed. */
#define GLN_METAL_ROUTED 5

/** DEF's orientation N: as drawn. */
#define GLN_ORIENTATION_N 0

/** DEF's orientation W: turned counter-clockwise by 90 degrees. */
#define GLN_ORIENTATION_W 1

/** DEF's orientation S: turned by 180 degrees. */
#define GLN_ORIENTATION_S 2

/** DEF's orientation E: turned clockwise by 90 degrees. */
#define GLN_ORIENTATION_E 3

/** DEF's orientation FN: mirrored from left to right. */
#define GLN_ORIENTATION_FN 4

/** DEF's orientation FW: turned as for W, and then mirrored from left to right. */
#define GLN_ORIENTATION_FW 5

/** DEF's orientation FS: mirrored from top to bottom. */
#define GLN_ORIENTATION_FS 6

/** DEF's orientation FE: turned as for E, and then mirrored from left to right. */
#define GLN_ORIENTATION_FE 7

/**
 * Adds shapes on routing or cut layers. `kind` is a GLN_METAL_ constant. `net` owns them, and may be NULL or "" unless
 * they are GLN_METAL_FIXED or GLN_METAL_ROUTED. Other metal keeps `spacing` from them or, with GLN_SPACING_BY_RULES,
 * what the layer's rules call for at `design_rule_width`. If that is 0, their own width counts. It must be 0 beside
 * any other `spacing`. Fixed and routed shapes lie on routing layers only, and take GLN_SPACING_BY_RULES and 0.
 */
int32_t gln_add_design_shapes(gln_design design, const char *net, int32_t kind, const int64_t *shapes,
                              size_t shape_count, int64_t spacing, int64_t design_rule_width);

/**
 * Adds GLN_METAL_FIXED or GLN_METAL_ROUTED wires of one width, which reach `extension` beyond both ends. Each is six
 * numbers, as for `gln_add_design_net_wires`, and stays on its layer.
 */
int32_t gln_add_design_segments(gln_design design, const char *net, int32_t kind, const int64_t *wires,
                                size_t wire_count, int64_t width, int64_t extension);

/**
 * Places a via, as GLN_METAL_SPECIAL, GLN_METAL_FIXED or GLN_METAL_ROUTED wiring, at each x and y of `places`. `net`
 * is as for `gln_add_design_shapes`, and `orientation` as for an instance.
 */
int32_t gln_place_design_vias(gln_design design, const char *net, int32_t kind, const char *via,
                              const int64_t *places, size_t place_count, int32_t orientation);

/* ==== Detailed routing and design-rule checking ========================================================= */

/**
 * A design with its wires, and the checker's verdict on them. Lengths are database units. Nets and layers have
 * the design's numbers.
 */
typedef struct { uint64_t id; } gln_routed_design;

/**
 * Gives a design another router's guides, from a file in the ISPD 2018 format, for detailed routing to follow. They
 * replace all earlier ones. Guides of unknown nets are left out, with a warning to the log.
 */
int32_t gln_import_design_guides(gln_design design, const char *path, gln_options options);

/**
 * Gives a net the guide that detailed routing is to follow, as shapes. A net without one follows Gridlane's
 * own global route, and so does a net whose guide leaves it with violations.
 */
int32_t gln_set_design_net_guide(gln_design design, const char *net, const int64_t *shapes,
                                 size_t shape_count);

/** Removes a net's wiring, so that it can be routed again. What is FIXED or COVER stays. */
int32_t gln_remove_design_net_wiring(gln_design design, const char *net);

/**
 * Routes every net that is not connected yet, around the wiring that the design has, and checks the result. It
 * reads the options "layers", "clock-layers", "effort", "time-limit", "antenna-repair" and "max-fanout". Violations
 * that remain are part of the result, not an error.
 */
int32_t gln_route_design(gln_design design, gln_options options, gln_routed_design *routed);

/**
 * As `gln_route_design`, for the named nets alone. The others stay as they are, and may stay open. Naming a
 * supply net is an error.
 */
int32_t gln_route_design_nets(gln_design design, const char *const *names, size_t name_count,
                              gln_options options, gln_routed_design *routed);

/**
 * Checks the wiring that a design has, whoever routed it, for opens, shorts, design rules and antenna ratios.
 */
int32_t gln_check_design(gln_design design, gln_options options, gln_routed_design *routed);

/** Frees a routed design. */
int32_t gln_free_routed_design(gln_routed_design routed);

/** Makes a new design that has all the wiring, to be changed and routed again. */
int32_t gln_create_wired_design(gln_routed_design routed, gln_design *design);

/**
 * Gives GLN_VIOLATION, with the first one as the error's text, unless there is no violation and no net over an
 * antenna limit. GLN_OK says nothing of the rules that `gln_get_routed_design_unchecked_rules` lists.
 */
int32_t gln_verify_routed_design(gln_routed_design routed);

/**
 * Reads "nets", "length", "microns", "vias", "violations", "shorts", "unrouted_nets", "skipped_nets",
 * "antenna_nets", "inaccessible_pins", "unchecked_rules" or "passes".
 */
int32_t gln_get_routed_design_statistic(gln_routed_design routed, const char *name, double *value);

/**
 * Reads the wires of a net, or of all nets if `net` is "". Each is nine numbers: x0, y0, x1, y1 of its centre line,
 * its layer, its width, how far the metal reaches beyond each of the two ends, and its net.
 */
int32_t gln_get_routed_design_wires(gln_routed_design routed, const char *net, int64_t *buffer,
                                    size_t capacity, size_t *needed);

/**
 * Reads the vias of a net, or of all nets if `net` is "". Each is six numbers: x, y, the layer below it, the number
 * of its definition, its GLN_ORIENTATION_ constant and its net.
 */
int32_t gln_get_routed_design_vias(gln_routed_design routed, const char *net, int64_t *buffer,
                                   size_t capacity, size_t *needed);

/**
 * Reads the patches of a net, or of all nets if `net` is "": rectangles of metal that fill a notch or make up a
 * minimum area. Each is six numbers: x0, y0, x1, y1, its layer and its net.
 */
int32_t gln_get_routed_design_patches(gln_routed_design routed, const char *net, int64_t *buffer,
                                      size_t capacity, size_t *needed);

/**
 * Reads the violations, and after them those of antenna ratios. Each is ten numbers: x0, y0, x1, y1 of its place, its
 * routing or cut layer, its GLN_RULE_ constant, the net whose wiring is at fault, and the second net concerned. If the
 * other metal is of no regular net, the last two are its GLN_METAL_ constant and its special net. Each of the last
 * three is -1 where there is none.
 */
int32_t gln_get_routed_design_violations(gln_routed_design routed, int64_t *buffer, size_t capacity,
                                         size_t *needed);

/** Reads the name of the special net with that number, as a violation gives it. */
int32_t gln_get_routed_design_special_net_name(gln_routed_design routed, size_t special_net, char *buffer,
                                               size_t capacity, size_t *needed);

/** Reads the name of the via definition with that number. */
int32_t gln_get_routed_design_via_name(gln_routed_design routed, size_t via, char *buffer, size_t capacity,
                                       size_t *needed);

/** Reads the name of a routing or a cut layer. */
int32_t gln_get_routed_design_layer_name(gln_routed_design routed, int32_t layer, char *buffer,
                                         size_t capacity, size_t *needed);

/** Reads the numbers of the nets that were to be connected and are not. */
int32_t gln_get_routed_design_unrouted_nets(gln_routed_design routed, size_t *buffer, size_t capacity,
                                            size_t *needed);

/** Reads the numbers of the nets over an antenna limit, which need a diode. */
int32_t gln_get_routed_design_antenna_nets(gln_routed_design routed, size_t *buffer, size_t capacity,
                                           size_t *needed);

/** Reads the pins that the router found no legal way to reach, one to a line, as in "u1/A" or "port clk". */
int32_t gln_get_routed_design_inaccessible_pins(gln_routed_design routed, char *buffer, size_t capacity,
                                                size_t *needed);

/**
 * Reads the rules that neither the router nor the checker honours, one to a line, as in "LEF58_EOLKEEPOUT on M2".
 */
int32_t gln_get_routed_design_unchecked_rules(gln_routed_design routed, char *buffer, size_t capacity,
                                              size_t *needed);

/**
 * Saves the DEF file that the design was read from, with the new wiring added to its nets. A design that was built
 * through calls has no such file, and gives GLN_INVALID_ARGUMENT.
 */
int32_t gln_save_routed_design(gln_routed_design routed, const char *path);

/** Saves the violations as a KLayout marker database (.lyrdb). */
int32_t gln_save_routed_design_markers(gln_routed_design routed, const char *path);

/** Draws the layout as SVG, by layer and with the violations marked. */
int32_t gln_draw_routed_design(gln_routed_design routed, const char *path);

/** A net's pins are not all connected. More rules may be added; `gln_get_rule_name` knows them all. */
#define GLN_RULE_OPEN 0

/** Wiring touches another net, special wiring, a pin of no net or an obstruction. */
#define GLN_RULE_SHORT 1

/** Wiring reaches no pin. */
#define GLN_RULE_LOOSE_METAL 2

/** Wiring reaches past the die's edge. */
#define GLN_RULE_OUTSIDE_DIE 3

/** A corner is off the manufacturing grid. */
#define GLN_RULE_OFF_GRID 4

/** Metal is narrower than its layer allows. */
#define GLN_RULE_WIDTH 5

/** Metal is closer than its layer's spacing or spacing table allows. */
#define GLN_RULE_SPACING 6

/** Metal lies too close ahead of a line's end. */
#define GLN_RULE_END_OF_LINE 7

/** A polygon is smaller than the minimum area. */
#define GLN_RULE_AREA 8

/** A hole is smaller than the minimum enclosed area. */
#define GLN_RULE_ENCLOSED_AREA 9

/** Edges are shorter than the minimum step allows. */
#define GLN_RULE_MIN_STEP 10

/** Two corners are closer than the corner spacing. */
#define GLN_RULE_CORNER_SPACING 11

/** Two cuts are closer than their layer's spacing, or overlap in part. */
#define GLN_RULE_CUT_SPACING 12

/** A cut with many neighbours is closer to one than ADJACENTCUTS allows. */
#define GLN_RULE_ADJACENT_CUTS 13

/** A wire is narrower than its net's non-default rule asks. */
#define GLN_RULE_NONDEFAULT_WIDTH 14

/** A wire is closer to foreign metal than its net's non-default rule allows. */
#define GLN_RULE_NONDEFAULT_SPACING 15

/** The metal or the cuts connected to a gate exceed an antenna ratio. */
#define GLN_RULE_ANTENNA 16

/** Metal reaches less far beyond a cut than the cut layer's enclosure rules ask. */
#define GLN_RULE_ENCLOSURE 17

/** Reads the name of a GLN_RULE_ constant, such as "end_of_line". */
int32_t gln_get_rule_name(int32_t rule, char *buffer, size_t capacity, size_t *needed);

/* ==== Routing slice by slice, for your own placer ======================================================= */

/**
 * Routes a grid's nets while your placer finds their pins, from left to right.
 *
 * The part that has been placed is the closed area; the rest is the open area. Nets are numbered from 0
 * in the order in which they were added to the grid.
 */
typedef struct { uint64_t id; } gln_slice_router;

/**
 * Makes a router for a copy of `grid`, with nothing closed. `pins_to_come` says for each of the grid's
 * `net_count` nets how many pins your slices will bring. Pins that a net has already, such as pads, are
 * joined when the closed area reaches them. The option "reservation" is read here.
 */
int32_t gln_create_slice_router(gln_grid grid, const uint32_t *pins_to_come, size_t net_count,
                                gln_options options, gln_slice_router *router);

/** Frees a slice router. Its routings live on. */
int32_t gln_free_slice_router(gln_slice_router router);

/**
 * Closes the columns before `end`, and each row as far as its new pins, and joins those pins to their
 * nets. Each of the `pin_count` pins is four numbers: its net, x, y and layer. A connection that finds no
 * free path is a failure, not an error: it is routed with overflow, unless it is walled in.
 */
int32_t gln_add_slice(gln_slice_router router, int32_t end, const int32_t *pins, size_t pin_count,
                      gln_options options);

/** Undoes the last slice, with its pins and wires. Call it again to undo the one before. */
int32_t gln_take_back_slice(gln_slice_router router);

/**
 * Reads the connections of the last slice that failed, three numbers for each: the net, and the x and y of
 * the pin.
 */
int32_t gln_get_slice_router_failures(gln_slice_router router, int32_t *buffer, size_t capacity,
                                      size_t *needed);

/**
 * Reads the border, three numbers for each row: the first column of the open area, the tracks that
 * unfinished nets need in order to cross there, and the tracks that are free.
 */
int32_t gln_get_slice_router_border(gln_slice_router router, uint32_t *buffer, size_t capacity,
                                    size_t *needed);

/**
 * Reads a figure: "slices", "closed_columns", "border_tracks_needed", "border_tracks_free",
 * "connections", "failed_connections", "length" or "overflow". The last four are of all slices, and with
 * "slice_" before them of the last one.
 */
int32_t gln_get_slice_router_statistic(gln_slice_router router, const char *name, double *value);

/**
 * Makes a routing of the slices so far: cleaned up, unless the option "cleanup" is off, and on layers.
 * Nets that still await pins are unrouted. The router stays as it is.
 */
int32_t gln_finish_slices(gln_slice_router router, gln_options options, gln_routing *routing);

/* ==== Placement ========================================================================================= */

/**
 * A placement problem: cells and nets on a grid, which has a site in each tile.
 *
 * Cells are numbered from 0 in the order in which they were added. A cell's place is that of its lower
 * left site.
 */
typedef struct { uint64_t id; } gln_circuit;

/**
 * Makes a circuit with no cells on a copy of `grid`, with its layers, its tracks and any nets that it has.
 */
int32_t gln_create_circuit(gln_grid grid, gln_circuit *circuit);

/** Reads a Gridlane JSON circuit, which holds its own grid and may be gzip-compressed. */
int32_t gln_load_circuit(const char *path, gln_circuit *circuit);

/** As `gln_load_circuit`, with the progress and log callbacks of `options`. */
int32_t gln_load_circuit_with_options(const char *path, gln_options options, gln_circuit *circuit);

/**
 * Reads an hMETIS netlist as a circuit on a copy of `grid`. Each cell takes one site and has its pins on
 * layer 0; weights are not used. The cells are named "1", "2", ... and the nets "n0", "n1", ...
 */
int32_t gln_load_hmetis_circuit(gln_grid grid, const char *path, gln_circuit *circuit);

/** As `gln_load_hmetis_circuit`, with the progress and log callbacks of `options`. */
int32_t gln_load_hmetis_circuit_with_options(gln_grid grid, const char *path, gln_options options,
                                             gln_circuit *circuit);

/**
 * Reads what was odd but harmless in the file that the circuit came from: a line for each warning, or "".
 */
int32_t gln_get_circuit_warnings(gln_circuit circuit, char *buffer, size_t capacity, size_t *needed);

/**
 * Saves the circuit, with its grid, as Gridlane JSON; gzip-compressed if `path` ends in ".gz".
 * `gln_load_circuit` and `gridlane place` read it.
 */
int32_t gln_save_circuit(gln_circuit circuit, const char *path);

/** Frees a circuit. Its placements live on. */
int32_t gln_free_circuit(gln_circuit circuit);

/**
 * Adds `cell_count` cells or, on an error, none. Each has a name of its own, and two numbers in `sizes`:
 * its width and its height in sites.
 */
int32_t gln_add_circuit_cells(gln_circuit circuit, const char *const *names, const int32_t *sizes,
                              size_t cell_count);

/** Fixes a cell, such as a pad, at `x`, `y`. It may stand on blocked sites, but on no other fixed cell. */
int32_t gln_fix_circuit_cell(gln_circuit circuit, int32_t cell, int32_t x, int32_t y);

/** Keeps cells off a rectangle of sites, corners included. It is clipped to the grid. Its tracks stay. */
int32_t gln_block_circuit_sites(gln_circuit circuit, int32_t x0, int32_t y0, int32_t x1, int32_t y1);

/**
 * Adds `net_count` nets or, on an error, none; `offsets` is as for `gln_add_nets`. Each of the
 * `pin_count` pins is four numbers: its cell, its x and y within the cell, and its layer. A net that the
 * grid came with gains the pins that are given under its name, and keeps its own pins and its rules.
 */
int32_t gln_add_circuit_nets(gln_circuit circuit, const char *const *names, const size_t *offsets,
                             size_t net_count, const int32_t *pins, size_t pin_count);

/** A circuit with its cells on sites and its nets routed. It never changes, and outlives its circuit. */
typedef struct { uint64_t id; } gln_placement;

/**
 * Places the cells that are not fixed, slice by slice, and routes the nets. Cells that do not fit are
 * part of the result, and their nets are unrouted.
 */
int32_t gln_place(gln_circuit circuit, gln_options options, gln_placement *placement);

/** Frees a placement. Its routings live on. */
int32_t gln_free_placement(gln_placement placement);

/** Reads the x and y of each cell, or -1 and -1 for one that did not fit. */
int32_t gln_get_placement_cells(gln_placement placement, int32_t *buffer, size_t capacity, size_t *needed);

/** Reads the numbers of the cells that did not fit. */
int32_t gln_get_placement_unplaced_cells(gln_placement placement, size_t *buffer, size_t capacity,
                                         size_t *needed);

/** Reads the name of the cell with that number. */
int32_t gln_get_placement_cell_name(gln_placement placement, size_t cell, char *buffer, size_t capacity,
                                    size_t *needed);

/**
 * Reads a figure: "placed_cells", "unplaced_cells", "used_sites", "slices", "slices_taken_back",
 * "connections", "failed_connections" (before the clean-up), or any of `gln_get_routing_statistic`.
 */
int32_t gln_get_placement_statistic(gln_placement placement, const char *name, double *value);

/** Makes a handle for the placement's routing, to read or save the routes. Free it like any other. */
int32_t gln_create_placement_routing(gln_placement placement, gln_routing *routing);

/** Saves a picture of the cells and of their congestion as SVG. */
int32_t gln_draw_placement(gln_placement placement, const char *path);

/**
 * Checks, apart from the placer, that the cells lie on free sites of their own, that each net's pins are
 * where its cells are, and all that `gln_verify_routing` does. Gives GLN_VIOLATION for the first fault.
 */
int32_t gln_verify_placement(gln_placement placement);

/** Saves a line for each placed cell: its name, x and y. `gln_save_routing` saves the routes. */
int32_t gln_save_placement(gln_placement placement, const char *path);

/* ==== Channel routing =================================================================================== */

/** A channel to route: two facing rows of terminals. Nets go by numbers from 1, and 0 is no terminal. */
typedef struct { uint64_t id; } gln_channel;

/**
 * Makes a channel from the net in each column of its top and its bottom shore. The limit is 2^24 columns.
 */
int32_t gln_create_channel(const int32_t *top, size_t top_count, const int32_t *bottom, size_t bottom_count,
                           gln_channel *channel);

/**
 * Reads a channel from two rows of nets, from a header of counts and "top bottom" lines, or from YACR's
 * "column bottom top" lines. The option "format" may say which. If the nets have names, they are
 * numbered from 1 as they first appear along the top shore and then the bottom.
 */
int32_t gln_load_channel(const char *path, gln_options options, gln_channel *channel);

/**
 * Reads what was odd but harmless in the file that the channel came from: a line for each warning, or "".
 */
int32_t gln_get_channel_warnings(gln_channel channel, char *buffer, size_t capacity, size_t *needed);

/**
 * Reads the name that the file gave to the net with that number. Where nets have no names, it is the number.
 */
int32_t gln_get_channel_net_name(gln_channel channel, int32_t net, char *buffer, size_t capacity,
                                 size_t *needed);

/**
 * Says which nets leave through the left and through the right end, in place of any said before. The router
 * chooses their tracks. A net with no terminal may pass through from end to end.
 */
int32_t gln_set_channel_exits(gln_channel channel, const int32_t *left, size_t left_count,
                              const int32_t *right, size_t right_count);

/** Frees a channel. Its routings live on. */
int32_t gln_free_channel(gln_channel channel);

/**
 * A routed channel. Columns count from 0, and added ones lie before 0 or after the last. Row 0 is the
 * bottom shore, rows 1 to "tracks" are the tracks, and the next is the top shore. Layers count from 1.
 */
typedef struct { uint64_t id; } gln_channel_routing;

/**
 * Routes a channel in as few tracks as it can. The options are "model" ("manhattan" in two layers,
 * or "knock-knee" in three), "layout" ("1" or "2" for LAYOUT1 or LAYOUT2 alone), "tracks"
 * (a fixed width) and "added-columns" (the most that may be added). Only the last two can make it
 * give GLN_NO_SOLUTION, whose text says how near it came.
 */
int32_t gln_route_channel(gln_channel channel, gln_options options, gln_channel_routing *routing);

/** Reads any router's JSON result for `channel`, to verify, measure or draw it. */
int32_t gln_load_channel_routing(gln_channel channel, const char *path, gln_channel_routing *routing);

/** As `gln_load_channel_routing`, with the progress and log callbacks of `options`. */
int32_t gln_load_channel_routing_with_options(gln_channel channel, const char *path, gln_options options,
                                              gln_channel_routing *routing);

/** Saves the routing as JSON; gzip-compressed if `path` ends in ".gz". */
int32_t gln_save_channel_routing(gln_channel_routing routing, const char *path);

/** Saves a picture as SVG, with a colour for each layer. */
int32_t gln_draw_channel_routing(gln_channel_routing routing, const char *path);

/**
 * Checks, apart from the router, that each net is one tree over its terminals and exits, keeps to the
 * model's layers, and touches no other. Gives GLN_VIOLATION for the first fault.
 */
int32_t gln_verify_channel_routing(gln_channel_routing routing);

/**
 * Reads a figure: "tracks", "density", "proven_least" (1 if no routing can be narrower), "length", "vias",
 * "added_columns", "first_column" or "last_column".
 */
int32_t gln_get_channel_routing_statistic(gln_channel_routing routing, const char *name, double *value);

/**
 * Reads the wires, net by net, six numbers for each straight segment: net, x1, y1, x2, y2, layer. An exit
 * ends one column beyond "first_column" or "last_column".
 */
int32_t gln_get_channel_routing_segments(gln_channel_routing routing, int32_t *buffer, size_t capacity,
                                         size_t *needed);

/** Reads the vias, net by net, five numbers for each: net, x, y, lowest layer, highest layer. */
int32_t gln_get_channel_routing_vias(gln_channel_routing routing, int32_t *buffer, size_t capacity,
                                     size_t *needed);

/** Frees a routed channel. */
int32_t gln_free_channel_routing(gln_channel_routing routing);

/* ==== Route counting ==================================================================================== */

/**
 * A grid of cells with obstacles and nets, whose routes can be counted. Every pin blocks the connections
 * that do not end on it.
 */
typedef struct { uint64_t id; } gln_board;

/** Makes an empty board with cells from (0, 0) to (width - 1, height - 1). */
int32_t gln_create_board(int32_t width, int32_t height, gln_board *board);

/** Reads a board from a JSON file. */
int32_t gln_load_board(const char *path, gln_board *board);

/** As `gln_load_board`, with the progress and log callbacks of `options`. */
int32_t gln_load_board_with_options(const char *path, gln_options options, gln_board *board);

/** Reads what was odd but harmless in the file that the board came from: a line for each warning, or "". */
int32_t gln_get_board_warnings(gln_board board, char *buffer, size_t capacity, size_t *needed);

/** Saves a board as JSON. */
int32_t gln_save_board(gln_board board, const char *path);

/** Frees a board. Its counts stay valid. */
int32_t gln_free_board(gln_board board);

/**
 * Blocks `rectangle_count` rectangles, each given as x0, y0, x1, y1 with its corners included. They may
 * overlap one another and the board's edge, but may not cover a pin.
 */
int32_t gln_add_board_obstacles(gln_board board, const int32_t *rectangles, size_t rectangle_count);

/** Takes away an obstacle that was added with these corners. Cells under other obstacles stay blocked. */
int32_t gln_remove_board_obstacle(gln_board board, int32_t x0, int32_t y0, int32_t x1, int32_t y1);

/**
 * Adds a net of `pin_count` pins, each given as x, y. They become the connections of a shortest spanning
 * tree. A pin off the grid, on an obstacle or on another net's pin is an error.
 */
int32_t gln_add_board_net(gln_board board, const char *name, const int32_t *pins, size_t pin_count);

/** Takes away a net and its pins. */
int32_t gln_remove_board_net(gln_board board, const char *net);

/**
 * Makes a board with the same obstacles and pins, joined into nets at random by the option "seed". Each net
 * keeps its name, its size and its first pin.
 */
int32_t gln_shuffle_board(gln_board board, gln_options options, gln_board *shuffled);

/** In place of a number of vias: all the routes that were counted. */
#define GLN_ALL_VIAS -1

/** The routes of a board's connections, which are numbered from 0, net by net. */
typedef struct { uint64_t id; } gln_counts;

/**
 * Counts the shortest routes of every connection, exactly. A bend costs a via. After edits to the board,
 * only the connections that they touch are counted again. Options:
 *
 * - "max-vias": count by number of vias, up to this many
 * - "max-detour": also count routes that leave the bounding box and are up to this much longer
 * - "exists": only answer yes or no, which is much faster
 * - "least-vias": with "exists", also find the fewest vias
 * - "virtual-grid": count on the coarsest virtual grid that has a route
 * - "sample-routes": draw one route of each connection, by the option "seed"
 * - "cell-counts": count each connection's routes through each cell
 * - "congestion-map": add up the shares of the routes through each cell
 * - "expected-routes": estimate how many routes the other nets will leave
 */
int32_t gln_count_routes(gln_board board, gln_options options, gln_counts *counts);

/**
 * Counts the routes from the first of `point_count` points, each given as x, y, to the last that pass all the
 * others. The ends may be pins or free cells. The result has one connection.
 */
int32_t gln_count_routes_through(gln_board board, const int32_t *points, size_t point_count,
                                 gln_options options, gln_counts *counts);

/** Frees counts. */
int32_t gln_free_counts(gln_counts counts);

/** Saves counts as JSON. */
int32_t gln_save_counts(gln_counts counts, const char *path);

/**
 * Saves a picture of the board as SVG, with its unroutable connections, and the congestion map and sample
 * routes if the counts have them.
 */
int32_t gln_draw_counts(gln_counts counts, const char *path);

/**
 * Reads a figure: "connections", "routable_connections", "unroutable_connections", "routable_share" or
 * "recounted_connections"; "peak_congestion" with the option "congestion-map"; or
 * "expected_routable_connections" with "expected-routes".
 */
int32_t gln_get_counts_statistic(gln_counts counts, const char *name, double *value);

/** Reads the numbers of the connections, those with the fewest routes first. */
int32_t gln_get_counts_hardest_connections(gln_counts counts, size_t *buffer, size_t capacity,
                                           size_t *needed);

/**
 * Reads the share of the connections that is routable with at most 0, 1, ... vias, up to the limit past
 * which it grows no more. With the option "exists", this needs "least-vias".
 */
int32_t gln_get_counts_routable_shares(gln_counts counts, double *buffer, size_t capacity, size_t *needed);

/**
 * Reads for each cell, at y * width + x, the sum over the connections of the share of their routes that
 * passes it. Needs the option "congestion-map".
 */
int32_t gln_get_counts_congestion_map(gln_counts counts, double *buffer, size_t capacity, size_t *needed);

/** Reads the name of a connection's net. */
int32_t gln_get_connection_net_name(gln_counts counts, size_t connection, char *buffer, size_t capacity,
                                    size_t *needed);

/**
 * Reads a connection's "from_x", "from_y", "to_x", "to_y" or "routable" (1 or 0). Others depend on the
 * options: "least_vias" (-1 if there is no route), "virtual_step", and "expected_log10", the logarithm of the
 * routes that the other nets are expected to leave.
 */
int32_t gln_get_connection_statistic(gln_counts counts, size_t connection, const char *name, double *value);

/**
 * Reads how many of a connection's routes have exactly `vias` vias, which needs the option "max-vias", or
 * with GLN_ALL_VIAS how many there are in all. If the count is past UINT64_MAX, `value` gets that and `fits`
 * gets 0. The logarithm is to base 10, and minus infinity for no route. Any output may be NULL.
 */
int32_t gln_get_connection_count(gln_counts counts, size_t connection, int32_t vias, uint64_t *value,
                                 int32_t *fits, double *logarithm);

/**
 * Reads in decimal, whatever the size, how many of a connection's routes have exactly `vias` vias, which needs the
 * option "max-vias", or with GLN_ALL_VIAS how many there are in all.
 */
int32_t gln_get_connection_count_text(gln_counts counts, size_t connection, int32_t vias, char *buffer,
                                      size_t capacity, size_t *needed);

/**
 * Reads how many of a connection's routes pass the cell (x, y), in the forms of `gln_get_connection_count`.
 * Needs the option "cell-counts".
 */
int32_t gln_get_connection_cell_count(gln_counts counts, size_t connection, int32_t x, int32_t y,
                                      uint64_t *value, int32_t *fits, double *logarithm);

/**
 * Reads in decimal, whatever the size, how many of a connection's routes pass the cell (x, y). Needs the option
 * "cell-counts".
 */
int32_t gln_get_connection_cell_count_text(gln_counts counts, size_t connection, int32_t x, int32_t y,
                                           char *buffer, size_t capacity, size_t *needed);

/**
 * Reads x, y for the first pin, each bend and the second pin of a route that was drawn uniformly from those
 * counted. The list is empty if there is no route. Needs the option "sample-routes".
 */
int32_t gln_get_connection_sample_route(gln_counts counts, size_t connection, int32_t *buffer,
                                        size_t capacity, size_t *needed);

/* ==== Length-matched buses ============================================================================== */

/** The left boundary. In cells, it gives the first free cell. */
#define GLN_BOUNDARY_LEFT 0

/** The right boundary. In cells, it gives the last free cell. */
#define GLN_BOUNDARY_RIGHT 1

/** A line about which both boundaries are mirrored. */
#define GLN_BOUNDARY_MIRRORED 2

/**
 * A bus on one layer: nets that run from pins on a region's top edge (y = 0) to pins on its bottom edge,
 * each with its own bounds of length.
 */
typedef struct { uint64_t id; } gln_bus;

/**
 * Makes an empty bus. If `track_width` and `clearance` are both 0 it is measured in cells, and every
 * coordinate must be a whole number; otherwise everything is in millimetres. `diagonals`, unless 0, allows
 * wires at 45 degrees.
 */
int32_t gln_create_bus(double width, double height, double track_width, double clearance, int32_t diagonals,
                       gln_bus *bus);

/** Reads a bus from a JSON file. */
int32_t gln_load_bus(const char *path, gln_bus *bus);

/** As `gln_load_bus`, with the progress and log callbacks of `options`. */
int32_t gln_load_bus_with_options(const char *path, gln_options options, gln_bus *bus);

/** Saves a bus as JSON. */
int32_t gln_save_bus(gln_bus bus, const char *path);

/** Frees a bus. */
int32_t gln_free_bus(gln_bus bus);

/**
 * Replaces the boundary that `side`, a GLN_BOUNDARY_ constant, names by one with an x for each row. In
 * millimetres the values share the height equally. `distance` is from a mirror line to each boundary, and
 * must be 0 for the other sides.
 */
int32_t gln_set_bus_boundary_rows(gln_bus bus, int32_t side, const double *xs, size_t x_count,
                                  double distance);

/**
 * As `gln_set_bus_boundary_rows`, for `segment_count` upright segments of three numbers each: y0, y1, x.
 * Where there is no segment, the region's edge is the boundary.
 */
int32_t gln_set_bus_boundary_segments(gln_bus bus, int32_t side, const double *segments, size_t segment_count,
                                      double distance);

/** Blocks `rectangle_count` rectangles of four numbers each: x0, y0, x1, y1, corners included. */
int32_t gln_add_bus_obstacles(gln_bus bus, const double *rectangles, size_t rectangle_count);

/**
 * Adds a net, of any length so far, with its pins at x = `top` and x = `bottom`. Nets are numbered from 0
 * in the order in which they are added, which need not be that of their pins.
 */
int32_t gln_add_bus_net(gln_bus bus, const char *name, double top, double bottom);

/**
 * Sets the least and the greatest length of a net. `greatest` is HUGE_VAL, of <math.h>, if there is none.
 */
int32_t gln_set_bus_net_length(gln_bus bus, const char *net, double least, double greatest);

/** Sets the length, within its bounds, that a net should come as near to as it can. */
int32_t gln_set_bus_net_target(gln_bus bus, const char *net, double target);

/**
 * Sets the length that a net has outside the region, as in its package. Bounds, targets and matching count
 * it.
 */
int32_t gln_set_bus_net_extra(gln_bus bus, const char *net, double extra);

/**
 * Asks that none of the `net_count` named nets be more than `tolerance` shorter than the longest of them. A
 * net may be in one such group.
 */
int32_t gln_match_bus_nets(gln_bus bus, const char *const *nets, size_t net_count, double tolerance);

/** The net is within its bounds. */
#define GLN_WIRE_OK 0

/** The net is too long even at its shortest. */
#define GLN_WIRE_TOO_LONG 1

/** The net is too short, and has no room to snake further. */
#define GLN_WIRE_NO_ROOM 2

/** The net is too short, and the next longer wire on the grid is too long. */
#define GLN_WIRE_BETWEEN_STEPS 3

/** There is no way between the net's pins, so it has no wire. */
#define GLN_WIRE_BLOCKED 4

/** A wire and a verdict for each net of a bus. */
typedef struct { uint64_t id; } gln_bus_routing;

/**
 * Routes every net of a bus within its bounds, or as near to them as it can come. Pins that cross or lie
 * outside the boundaries are an error. Reads the options "meander-gap", "meander-height", "chamfer",
 * "bundle", "bend-cap" and "effort".
 */
int32_t gln_route_bus(gln_bus bus, gln_options options, gln_bus_routing *routing);

/** Reads a routing of `bus` from a JSON file. It is taken at its word until you verify it. */
int32_t gln_load_bus_routing(gln_bus bus, const char *path, gln_bus_routing *routing);

/** As `gln_load_bus_routing`, with the progress and log callbacks of `options`. */
int32_t gln_load_bus_routing_with_options(gln_bus bus, const char *path, gln_options options,
                                          gln_bus_routing *routing);

/** Frees a routed bus. */
int32_t gln_free_bus_routing(gln_bus_routing routing);

/**
 * Reads a figure: "nets", "met_nets", "blocked_nets", "length", "bends", "max_miss", or, counting extra
 * lengths, "shortest" and "longest".
 */
int32_t gln_get_bus_routing_statistic(gln_bus_routing routing, const char *name, double *value);

/**
 * Reads the verdict on net number `net`: a GLN_WIRE_ constant, the length between its pins, and how far it
 * is outside its bounds. Any output may be NULL.
 */
int32_t gln_get_bus_routing_verdict(gln_bus_routing routing, size_t net, int32_t *status, double *length,
                                    double *miss);

/** Reads the name of net number `net`. */
int32_t gln_get_bus_routing_net_name(gln_bus_routing routing, size_t net, char *buffer, size_t capacity,
                                     size_t *needed);

/**
 * Reads x and y of the top pin, of each corner and of the bottom pin of net number `net`. `capacity` and
 * `needed` count numbers, two for each point. A blocked net has none.
 */
int32_t gln_get_bus_routing_points(gln_bus_routing routing, size_t net, double *buffer, size_t capacity,
                                   size_t *needed);

/**
 * Checks the wires' angles, clearances, lengths and verdicts, and gives GLN_VIOLATION if one is wrong. A net
 * that admits to being outside its bounds breaks no rule.
 */
int32_t gln_verify_bus_routing(gln_bus_routing routing);

/** Saves the wires as JSON. */
int32_t gln_save_bus_routing(gln_bus_routing routing, const char *path);

/** Saves the wires as a KiCad board (.kicad_pcb). A cell becomes 0.5 mm. */
int32_t gln_save_bus_routing_kicad(gln_bus_routing routing, const char *path);

/** Saves a picture of the wires as SVG, each labelled with its length. */
int32_t gln_draw_bus_routing(gln_bus_routing routing, const char *path);

/* ==== Printed circuit boards, and their length rules ==================================================== */

/**
 * A printed circuit board: layers, nets, design rules and copper. All its sizes are in millimetres, and are held
 * to the nanometre; y points down. The net "" stands for no net, and the layer "" for all layers where a pad or a
 * keep-out may be on all.
 */
typedef struct { uint64_t id; } gln_pcb;

/** Makes an empty board with the named copper layers, from the front to the back. */
int32_t gln_create_pcb(const char *const *layers, size_t layer_count, gln_pcb *pcb);

/**
 * Reads a KiCad board of version 5 to 9, with the rules in the .kicad_pro beside it. Nets, tracks and vias cannot
 * be added to such a board.
 */
int32_t gln_load_pcb(const char *path, gln_options options, gln_pcb *pcb);

/**
 * Saves a board that was loaded, or routed from one that was, in its own version of KiCad's format. Every item
 * that the router has not touched is saved byte for byte.
 */
int32_t gln_save_pcb(gln_pcb pcb, const char *path);

/** Frees a board. */
int32_t gln_free_pcb(gln_pcb pcb);

/**
 * Reads a board's warnings, one to a line: rules that are not honoured, pads that routing may have cut off
 * from their pours, and acute corners that it has left.
 */
int32_t gln_get_pcb_warnings(gln_pcb pcb, char *buffer, size_t capacity, size_t *needed);

/**
 * Sets the thickness of a copper layer, and the thickness and relative permittivity of the dielectric behind it.
 * Until then the board is 1.6 mm of FR-4.
 */
int32_t gln_set_pcb_stackup(gln_pcb pcb, const char *layer, double copper, double dielectric,
                            double permittivity);

/**
 * Sets a least size for the whole board: "clearance", "track-width", "via-diameter", "via-drill", "annular-ring",
 * "hole-clearance", "hole-to-hole" or "edge-clearance". Tracks neck down to "track-width", or if that is 0, to
 * the narrowest track on the board.
 */
int32_t gln_set_pcb_limit(gln_pcb pcb, const char *name, double value);

/**
 * Sets a size of a net class: "clearance", "track-width", "via-diameter", "via-drill", "pair-width" or "pair-gap".
 * A new class begins as a copy of the class "Default".
 */
int32_t gln_set_pcb_class(gln_pcb pcb, const char *net_class, const char *name, double value);

/** Adds a net to a net class. */
int32_t gln_add_pcb_net(gln_pcb pcb, const char *name, const char *net_class);

/**
 * Adds a pad, named as in "U1.A3": a rectangle about (x, y) with rounded corners, turned counter-clockwise by
 * `degrees`. A radius of half its shorter side makes an oval or a circle.
 */
int32_t gln_add_pcb_pad(gln_pcb pcb, const char *name, const char *net, const char *layer, double x, double y,
                        double width, double height, double radius, double degrees);

/** Adds a pad of any shape: a polygon of `corner_count` corners, each an x and a y from (x, y). */
int32_t gln_add_pcb_polygon_pad(gln_pcb pcb, const char *name, const char *net, const char *layer, double x,
                                double y, const double *corners, size_t corner_count);

/** Sets a size of a pad: "drill", "clearance", or "die-length", the length inside the package. */
int32_t gln_set_pcb_pad(gln_pcb pcb, const char *pad, const char *name, double value);

/**
 * Adds a straight track between two points, or an arc through three, each an x and a y. Unless `locked` is 0, the
 * router leaves it as it is.
 */
int32_t gln_add_pcb_track(gln_pcb pcb, const char *net, const char *layer, const double *points,
                          size_t point_count, double width, int32_t locked);

/** Adds a via that joins two layers and those between them. */
int32_t gln_add_pcb_via(gln_pcb pcb, const char *net, const char *first_layer, const char *last_layer,
                        double x, double y, double diameter, double drill, int32_t locked);

/** Adds a hole without copper, or a slot if its two ends differ. */
int32_t gln_add_pcb_hole(gln_pcb pcb, double x0, double y0, double x1, double y1, double diameter);

/** Bars tracks from a polygon unless `tracks` is 0, and vias unless `vias` is 0. */
int32_t gln_add_pcb_keepout(gln_pcb pcb, const char *layer, const double *corners, size_t corner_count,
                            int32_t tracks, int32_t vias);

/**
 * Adds a copper pour within a polygon. Pours yield to tracks, but the router tries not to cut a pad off from one. It
 * keeps `clearance` from other nets, and leaves no copper narrower than `min_width`. Of two that overlap, that of
 * higher `priority` is filled. It joins its net's tracks and vias, and its pads too unless `joins_pads` is 0.
 */
int32_t gln_add_pcb_pour(gln_pcb pcb, const char *net, const char *layer, const double *corners,
                         size_t corner_count, double clearance, double min_width, int32_t priority,
                         int32_t joins_pads);

/** Adds the polygon of the board's edge, or of a cut-out. */
int32_t gln_add_pcb_outline(gln_pcb pcb, const double *corners, size_t corner_count);

/** Reads the name of the copper layer with that number. They count from 0 at the front. */
int32_t gln_get_pcb_layer_name(gln_pcb pcb, int32_t layer, char *buffer, size_t capacity, size_t *needed);

/**
 * Reads the tracks of a net, nine numbers each: the layer from 0; the width; x and y of its start, of a point
 * halfway, which is off the line for an arc, and of its end; and 1 if the router made it, or else 0.
 */
int32_t gln_get_pcb_tracks(gln_pcb pcb, const char *net, double *buffer, size_t capacity, size_t *needed);

/**
 * Reads the vias of a net, seven numbers each: the first and the last layer, x, y, the diameter, the drill, and 1
 * if the router made it, or else 0.
 */
int32_t gln_get_pcb_vias(gln_pcb pcb, const char *net, double *buffer, size_t capacity, size_t *needed);

/** A rule on lengths, in millimetres. */
#define GLN_BY_LENGTH 0

/** A rule on delays, in picoseconds. */
#define GLN_BY_DELAY 1

/**
 * Length rules for a board. Wherever they name nets, a name may also be a pattern with * and ?, "class:NAME" for a
 * net class, or "group:NAME" for an earlier group. Names are looked up when the rules are applied to a board.
 */
typedef struct { uint64_t id; } gln_pcb_rules;

/** Makes an empty set of rules. */
int32_t gln_create_pcb_rules(gln_pcb_rules *rules);

/** Reads rules from a JSON file. */
int32_t gln_load_pcb_rules(const char *path, gln_options options, gln_pcb_rules *rules);

/** Frees rules. */
int32_t gln_free_pcb_rules(gln_pcb_rules rules);

/**
 * Adds a group of nets that must be within `tolerance` of the net `strobe`; or, if that is "", of `target`; or, if
 * that is 0 too, of their longest. `metric` is a GLN_BY_ constant. A net may be in several groups.
 */
int32_t gln_add_pcb_rules_group(gln_pcb_rules rules, const char *name, const char *const *nets,
                                size_t net_count, int32_t metric, double tolerance, const char *strobe,
                                double target);

/** Adds a differential pair, whose nets run side by side and differ by at most `skew`. */
int32_t gln_add_pcb_rules_pair(gln_pcb_rules rules, const char *one, const char *other, int32_t metric,
                               double skew);

/**
 * Has `nets` measured from one part or pad, such as "U1" or "U1.A3", to another, through a series resistor if need
 * be. Otherwise a net is measured between the two pads that are furthest apart along it.
 */
int32_t gln_set_pcb_rules_ends(gln_pcb_rules rules, const char *nets, const char *from, const char *to);

/** Sets the layers for new connections. With none, they are all but the power planes. */
int32_t gln_set_pcb_rules_routing_layers(gln_pcb_rules rules, const char *const *layers, size_t layer_count);

/** Sets the width of new connections, in place of the net class's. */
int32_t gln_set_pcb_rules_track_width(gln_pcb_rules rules, double width);

/** Sets the size of new vias, in place of the net class's. */
int32_t gln_set_pcb_rules_via_size(gln_pcb_rules rules, double diameter, double drill);

/** Sets the gap between the tracks of a pair, in place of the net class's. */
int32_t gln_set_pcb_rules_pair_gap(gln_pcb_rules rules, double gap);

/** Leaves the heights of vias out of lengths and delays if `counts` is 0. */
int32_t gln_set_pcb_rules_via_length(gln_pcb_rules rules, int32_t counts);

/* ==== Printed circuit boards: routing one, and the result =============================================== */

/** The net meets its rules. More verdicts may be added, and any other is a failure. */
#define GLN_PCB_NET_OK 0

/** The net is too short for a group or for its pair. */
#define GLN_PCB_NET_TOO_SHORT 1

/** The net is too long for a strobe or a target. */
#define GLN_PCB_NET_TOO_LONG 2

/** The net's pads are not all connected. */
#define GLN_PCB_NET_OPEN 3

/** The changed board, and a verdict on each net that the rules name. Nets have the board's numbers. */
typedef struct { uint64_t id; } gln_pcb_routing;

/**
 * Connects the open nets that the rules name, and tunes them all. `pcb` stays as it is. A net that cannot meet its
 * rules is no error. Reads the options "meander-gap" and "meander-height", in millimetres, "effort", "seed"
 * and "time-limit".
 */
int32_t gln_route_pcb(gln_pcb pcb, gln_pcb_rules rules, gln_options options, gln_pcb_routing *routing);

/** Measures the nets that the rules name, and changes nothing. */
int32_t gln_measure_pcb(gln_pcb pcb, gln_pcb_rules rules, gln_options options, gln_pcb_routing *routing);

/** Frees a routed board. */
int32_t gln_free_pcb_routing(gln_pcb_routing routing);

/** Makes a copy of the changed board, to save or to read tracks and vias from. */
int32_t gln_create_routed_pcb(gln_pcb_routing routing, gln_pcb *pcb);

/**
 * Reads a figure: "nets", "met_nets", "open_nets", "changed_nets", "length", "vias", "max_miss", "cut_pads", which
 * are the pads that new copper may cut off from their pours, or "acute_corners", which routing could not avoid.
 */
int32_t gln_get_pcb_routing_statistic(gln_pcb_routing routing, const char *name, double *value);

/** Reads the numbers of the nets that have a verdict, in the order in which the rules first name them. */
int32_t gln_get_pcb_routing_nets(gln_pcb_routing routing, size_t *buffer, size_t capacity, size_t *needed);

/**
 * Reads the verdict on net number `net`: a GLN_PCB_NET_ constant, its length from pad to pad, and the millimetres by
 * which it is too short or too long. Any output may be NULL.
 */
int32_t gln_get_pcb_routing_verdict(gln_pcb_routing routing, size_t net, int32_t *status, double *length,
                                    double *miss);

/** Reads the delay of net number `net`, in picoseconds. */
int32_t gln_get_pcb_routing_delay(gln_pcb_routing routing, size_t net, double *delay);

/** Reads which rule net number `net` breaks, by how much, and what is in its way; "" if it breaks none. */
int32_t gln_get_pcb_routing_reason(gln_pcb_routing routing, size_t net, char *buffer, size_t capacity,
                                   size_t *needed);

/**
 * Checks the new copper's clearances and angles, the connections, the verdicts, and that nothing else has changed.
 * Gives GLN_VIOLATION if one is wrong.
 */
int32_t gln_verify_pcb_routing(gln_pcb_routing routing);

/** Saves the report as JSON. */
int32_t gln_save_pcb_routing(gln_pcb_routing routing, const char *path);

/** Saves a picture of the board by layer as SVG, with the changed tracks and each net's length. */
int32_t gln_draw_pcb_routing(gln_pcb_routing routing, const char *path);

#ifdef __cplusplus
}
#endif

#endif
