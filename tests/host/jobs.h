/* The table of long calls: every engine, by each of its methods, with the means to compare what they make. */
#ifndef JOBS_H
#define JOBS_H

#include "problems.h"

/* What a job has made. The rest stays zeroed. */
typedef struct {
    Problem problem;
    gln_routing routing;
    gln_estimate estimate;
    gln_placement placement;
    gln_channel_routing channel_routing;
    gln_counts counts;
    gln_bus_routing bus_routing;
    gln_routed_design routed_design;
    gln_pcb_routing pcb_routing;
    gln_polycell_layout polycell_layout;
} Result;

typedef struct {
    const char *name;
    int32_t (*make)(Problem *);
    int32_t (*run)(const Problem *, gln_options, Result *);
    /* The size at which it needs some tens of MiB. */
    int large;
    /* Names and values in turn. */
    const char *options[7];
} Job;

#define RUN(name, call) \
    static int32_t name(const Problem *in, gln_options options, Result *out) { return (void)out, call; }

static int32_t route_two(gln_grid grid, gln_options options, gln_routing *routing) {
    const Name first = name_of(0), second = name_of(1);
    const char *names[] = {first.text, second.text};
    return gln_route_nets(grid, names, 2, options, routing);
}

static int32_t load_with_lef(const char *path, gln_options options, gln_design *design) {
    char tech[4096], cells[4096];
    const char *lefs[] = {tech, cells};
    snprintf(tech, sizeof tech, "%s/guides/tech.lef", getenv("GRIDLANE_EXAMPLES"));
    snprintf(cells, sizeof cells, "%s/guides/cells.lef", getenv("GRIDLANE_EXAMPLES"));
    return gln_load_design(path, lefs, 2, options, design);
}

static int32_t wire_two(gln_design design, gln_options options, gln_routed_design *routed) {
    const Name first = name_of(0), second = name_of(1);
    const char *names[] = {first.text, second.text};
    return gln_route_design_nets(design, names, 2, options, routed);
}

static int32_t explain(const Problem *in, gln_options options, Result *out) {
    size_t needed;
    const int32_t status = gln_get_design_congestion(in->design, in->design_routing, options, NULL, 0, &needed);
    return (void)out, status == GLN_SHORT_BUFFER ? GLN_OK : status;
}

static int32_t count_across(const Problem *in, gln_options options, Result *out) {
    const int32_t side = side_for(in->size, 16), points[] = {0, 0, side / 2, 0, side - 1, side - 1};
    return gln_count_routes_through(in->board, points, 3, options, &out->counts);
}

RUN(route, gln_route(in->grid, options, &out->routing))
RUN(route_hierarchical, gln_route_hierarchical(in->grid, options, &out->routing))
RUN(route_nets, route_two(in->grid, options, &out->routing))
RUN(reroute, gln_reroute(in->grid, options))
RUN(estimate, gln_estimate_congestion(in->grid, options, &out->estimate))
RUN(load_grid, gln_load_grid_with_options(in->path, options, &out->problem.grid))
RUN(load_routing, gln_load_routing_with_options(in->grid, in->path, options, &out->routing))
RUN(load_design, load_with_lef(in->path, options, &out->problem.design))
RUN(design_grid, gln_create_design_grid(in->design, options, &out->problem.grid))
RUN(load_guides, gln_import_design_guides(in->design, in->path, options))
RUN(route_design, gln_route_design(in->design, options, &out->routed_design))
RUN(route_design_nets, wire_two(in->design, options, &out->routed_design))
RUN(check_design, gln_check_design(in->design, options, &out->routed_design))
RUN(add_slice, gln_add_slice(in->slices, side_for(in->size, 1), NULL, 0, options))
RUN(finish_slices, gln_finish_slices(in->slices, options, &out->routing))
RUN(place, gln_place(in->circuit, options, &out->placement))
RUN(load_channel, gln_load_channel(in->path, options, &out->problem.channel))
RUN(route_channels, gln_route_gate_array_channels(in->array, in->array_routing, options, &out->polycell_layout))
RUN(route_channel, gln_route_channel(in->channel, options, &out->channel_routing))
RUN(shuffle, gln_shuffle_board(in->board, options, &out->problem.board))
RUN(count, gln_count_routes(in->board, options, &out->counts))
RUN(route_pcb, gln_route_pcb(in->pcb, in->pcb_rules, options, &out->pcb_routing))
RUN(measure_pcb, gln_measure_pcb(in->pcb, in->pcb_rules, options, &out->pcb_routing))
RUN(route_bus, gln_route_bus(in->bus, options, &out->bus_routing))

static const Job JOBS[] = {
    {"route", make_grid, route, 40000, {0}},
    {"crowded", make_crowded_grid, route, 40000, {"iteration-limit", "4"}},
    {"rules", make_grid_with_rules, route, 40000, {0}},
    {"maze", make_maze, route, 200000, {0}},
    {"clock", make_clock, route, 40000, {0}},
    {"hierarchical", make_grid, route_hierarchical, 40000, {0}},
    {"integer", make_grid, route_hierarchical, 40000, {"strip-solver", "integer"}},
    {"slice", make_grid, route, 40000, {"method", "slice"}},
    {"most-nets", make_crowded_grid, route, 40000, {"objective", "most-nets", "effort", "fast"}},
    {"least-tracks", make_grid, route, 40000, {"objective", "least-tracks", "effort", "fast"}},
    {"two-nets", make_grid, route_nets, 200000, {0}},
    {"reroute", make_edit, reroute, 40000, {0}},
    {"planar-estimate", make_grid, estimate, 200000, {"paths", "planar"}},
    {"layered-estimate", make_grid, estimate, 200000, {"paths", "layered"}},
    {"gate-array", make_gate_array, route, 20000, {0}},
    {"load-grid", make_grid_file, load_grid, 20000, {0}},
    {"load-routing", make_result_file, load_routing, 30000, {0}},
    {"polycell", make_routed_gate_array, route_channels, 5000, {"effort", "fast"}},
    {"load-design", make_def_file, load_design, 100000, {0}},
    {"design-grid", make_design, design_grid, 100000, {"derate", "0.25"}},
    {"load-guides", make_guide_file, load_guides, 40000, {0}},
    {"detail", make_placed_design, route_design, 10000, {"effort", "fast"}},
    {"detail-two-nets", make_placed_design, route_design_nets, 20000, {0}},
    {"check-design", make_wired_design, check_design, 40000, {0}},
    {"explain", make_congested_design, explain, 20000, {0}},
    {"add-slice", make_slices, add_slice, 40000, {0}},
    {"finish-slices", make_closed_slices, finish_slices, 40000, {0}},
    {"place", make_circuit, place, 20000, {"effort", "fast"}},
    {"load-channel", make_channel_file, load_channel, 400000, {0}},
    {"manhattan", make_channel, route_channel, 40000, {"effort", "fast"}},
    {"knock-knee", make_channel, route_channel, 100000, {"model", "knock-knee"}},
    {"shuffle", make_board, shuffle, 100000, {0}},
    {"count", make_board, count, 40000, {"max-vias", "4", "sample-routes", "true"}},
    {"exists", make_board, count, 100000, {"exists", "true", "least-vias", "true"}},
    {"congestion", make_board, count, 10000, {"congestion-map", "true", "expected-routes", "true"}},
    {"detour", make_wide_board, count, 40000, {"max-detour", "2", "cell-counts", "true"}},
    {"through", make_wide_board, count_across, 40000, {"max-vias", "6", "cell-counts", "true"}},
    {"pcb", make_pcb, route_pcb, 2000, {"effort", "fast"}},
    {"measure-pcb", make_pcb, measure_pcb, 2000, {0}},
    {"bus", make_bus, route_bus, 400000, {"chamfer", "true"}},
    {"bundle", make_bus, route_bus, 400000, {"bundle", "true"}},
};

#define EACH_JOB(job) for (const Job *job = JOBS; job < JOBS + LENGTH(JOBS); job++)

/* The size at which any job takes milliseconds. */
#define SMALL 24

static inline gln_options options_of(const Job *job, const char *threads) {
    gln_options options;
    OK(gln_create_options(&options));
    OK(gln_set_option(options, "threads", threads));
    for (const char *const *word = job->options; *word; word += 2)
        OK(gln_set_option(options, word[0], word[1]));
    return options;
}

static inline Problem problem_of(const Job *job, int size) {
    Problem problem = {.size = size};
    OK(job->make(&problem));
    return problem;
}

static inline void free_problem(Problem *problem) {
    OK(gln_free_grid(problem->grid));
    OK(gln_free_design(problem->design));
    OK(gln_free_routing(problem->design_routing));
    OK(gln_free_gate_array(problem->array));
    OK(gln_free_routing(problem->array_routing));
    OK(gln_free_slice_router(problem->slices));
    OK(gln_free_circuit(problem->circuit));
    OK(gln_free_channel(problem->channel));
    OK(gln_free_board(problem->board));
    OK(gln_free_bus(problem->bus));
    OK(gln_free_pcb(problem->pcb));
    OK(gln_free_pcb_rules(problem->pcb_rules));
    memset(problem, 0, sizeof *problem);
}

static inline void free_result(Result *result) {
    free_problem(&result->problem);
    OK(gln_free_routing(result->routing));
    OK(gln_free_estimate(result->estimate));
    OK(gln_free_placement(result->placement));
    OK(gln_free_channel_routing(result->channel_routing));
    OK(gln_free_polycell_layout(result->polycell_layout));
    OK(gln_free_counts(result->counts));
    OK(gln_free_bus_routing(result->bus_routing));
    OK(gln_free_routed_design(result->routed_design));
    OK(gln_free_pcb_routing(result->pcb_routing));
    memset(result, 0, sizeof *result);
}

static inline int is_empty(const Result *result) {
    static const Result empty;
    return memcmp(result, &empty, sizeof empty) == 0;
}

/* Stirs the file at `path` into a hash, and removes it. */
static inline void digest_file(const char *path, uint64_t *digest) {
    FILE *file = fopen(path, "r");
    EXPECT(file);
    for (int byte; (byte = getc_unlocked(file)) != EOF;)
        *digest = (*digest ^ (uint64_t)byte) * 0x100000001b3u;
    EXPECT(fclose(file) == 0 && remove(path) == 0);
}

#define DIGEST(save, handle)       \
    if ((handle).id) {             \
        TRY(save(handle, path));   \
        digest_file(path, digest); \
    }

/* Hashes all that can be saved of a problem. */
static inline int32_t digest_problem(const Problem *problem, uint64_t *digest) {
    char path[64];
    double length = 0, slices = 0;
    name_file(path, digest, "saved");
    DIGEST(gln_save_grid, problem->grid)
    DIGEST(gln_save_circuit, problem->circuit)
    DIGEST(gln_save_board, problem->board)
    DIGEST(gln_save_bus, problem->bus)
    if (problem->slices.id) {
        TRY(gln_get_slice_router_statistic(problem->slices, "length", &length));
        TRY(gln_get_slice_router_statistic(problem->slices, "slices", &slices));
    }
    *digest += (uint64_t)(1000 * length + slices);
    return GLN_OK;
}

/* Verifies a result, and hashes its files and its pictures. */
static inline int32_t digest_result(const Result *result, uint64_t *digest) {
    char path[64];
    name_file(path, digest, "saved");
    if (result->routing.id) TRY(gln_verify_routing(result->routing));
    if (result->placement.id) TRY(gln_verify_placement(result->placement));
    if (result->channel_routing.id) TRY(gln_verify_channel_routing(result->channel_routing));
    if (result->bus_routing.id) TRY(gln_verify_bus_routing(result->bus_routing));
    if (result->pcb_routing.id) TRY(gln_verify_pcb_routing(result->pcb_routing));
    if (result->polycell_layout.id) TRY(gln_verify_polycell_layout(result->polycell_layout));
    DIGEST(gln_save_polycell_layout, result->polycell_layout)
    DIGEST(gln_draw_polycell_layout, result->polycell_layout)
    DIGEST(gln_save_pcb_routing, result->pcb_routing)
    DIGEST(gln_draw_pcb_routing, result->pcb_routing)
    DIGEST(gln_save_routing, result->routing)
    DIGEST(gln_save_routing_guides, result->routing)
    DIGEST(gln_draw_routing, result->routing)
    DIGEST(gln_draw_estimate, result->estimate)
    DIGEST(gln_save_placement, result->placement)
    DIGEST(gln_draw_placement, result->placement)
    DIGEST(gln_save_channel_routing, result->channel_routing)
    DIGEST(gln_draw_channel_routing, result->channel_routing)
    DIGEST(gln_save_counts, result->counts)
    DIGEST(gln_draw_counts, result->counts)
    DIGEST(gln_save_bus_routing, result->bus_routing)
    DIGEST(gln_save_bus_routing_kicad, result->bus_routing)
    DIGEST(gln_draw_bus_routing, result->bus_routing)
    DIGEST(gln_draw_routed_design, result->routed_design)
    DIGEST(gln_save_routed_design_markers, result->routed_design)
    return digest_problem(&result->problem, digest);
}

/* Runs a job, and hashes the result with the problem as the job has left it. */
static inline uint64_t solve(const Job *job, const Problem *problem, gln_options options) {
    Result result = {0};
    uint64_t digest = 0;
    OK(job->run(problem, options, &result));
    OK(digest_result(&result, &digest));
    OK(digest_problem(problem, &digest));
    free_result(&result);
    return digest;
}

/* Makes, solves and frees. */
static inline uint64_t run_whole(const Job *job, int size, const char *threads) {
    gln_options options = options_of(job, threads);
    Problem problem = problem_of(job, size);
    uint64_t digest = solve(job, &problem, options);
    free_problem(&problem);
    OK(gln_free_options(options));
    return digest;
}

/* As EXPECT, naming the job. */
#define EXPECT_OF(job, condition) EXPECT((condition) || (fprintf(stderr, "job %s: ", (job)->name), 0))

#endif
