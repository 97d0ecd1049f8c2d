/* Every call, with each argument wrong in each way: an error and no change, or else an object that works. */
#include "arguments.h"
#include "jobs.h"
#include <sys/mman.h>

enum { NO_SUCH_ROW = 10 };

static int32_t make_call(int wanted) {
    int row = 0;
#define ROW(name, arguments) \
    if (row++ == wanted) return trial->call = #name, name arguments;
#include "../release-0.1/calls.h"
#include "../release-0.2/calls.h"
    /* The rows of calls that are not yet released go here. */
    _exit(NO_SUCH_ROW);
}

static int is_untouched(const void *start, size_t bytes) {
    const unsigned char *byte = start;
    while (bytes > 0 && byte[bytes - 1] == UNTOUCHED) bytes--;
    return bytes == 0;
}

/* Routes whichever input has this id, and hashes the result. Other ids give 0. */
static int32_t use(uint64_t id, uint64_t *digest) {
    Result made = {0};
    gln_grid grid = {id};
    int32_t status = gln_create_gate_array_grid((gln_gate_array){id}, &grid);
#define OR_ELSE(call) \
    if (status == GLN_BAD_HANDLE) status = call
    OR_ELSE(gln_create_design_grid((gln_design){id}, o.options, &grid));
    if (status == GLN_OK || status == GLN_BAD_HANDLE) status = gln_route(grid, o.options, &made.routing);
    OR_ELSE(gln_finish_slices((gln_slice_router){id}, o.options, &made.routing));
    OR_ELSE(gln_place((gln_circuit){id}, o.options, &made.placement));
    OR_ELSE(gln_route_channel((gln_channel){id}, o.options, &made.channel_routing));
    OR_ELSE(gln_count_routes((gln_board){id}, o.options, &made.counts));
    OR_ELSE(gln_route_bus((gln_bus){id}, o.options, &made.bus_routing));
    OR_ELSE(gln_route_pcb((gln_pcb){id}, n.rules, o.options, &made.pcb_routing));
    OR_ELSE(gln_route_pcb(n.built, (gln_pcb_rules){id}, o.options, &made.pcb_routing));
    *digest = 0;
    return status == GLN_OK ? digest_result(&made, digest) : status;
}

/* What `use` gave for each object before any call. Ids are counted up, so their low bits tell them apart. */
static uint64_t digests[256];
#define DIGEST_OF(id) digests[(id) % LENGTH(digests)]

static void check_call(int row) {
    uint64_t digest;
    int32_t status;
    memset(outputs, UNTOUCHED, sizeof outputs);
    memset(buffer, UNTOUCHED, sizeof buffer);
    memset(&needed, UNTOUCHED, sizeof needed);
    limit_address_space(address_space_in_use() + 32 * MIB);
    status = make_call(row);

    EXPECT(status >= GLN_OK && status < GLN_INTERNAL_ERROR);
    EXPECT(status == trial->expected || trial->expected == ANYTHING ||
           (trial->expected == ANY_ERROR && status));
    if (trial->has_buffer && trial->target == NO_ARGUMENT) {
        const size_t written = trial->way == AMPLE ? (trial->elements = needed) : trial->elements;
        const size_t bytes = written * trial->element_size;
        EXPECT(is_untouched((char *)buffer + bytes, sizeof buffer - bytes));
        EXPECT(status == GLN_INVALID_ARGUMENT || trial->way == EXACT || needed == trial->elements);
    }
    if (status != GLN_OK) {
        EXPECT(*gln_get_last_error());
        EXPECT(is_untouched(outputs, sizeof outputs) && is_untouched(buffer, sizeof buffer));
        EXPECT(status == GLN_SHORT_BUFFER || is_untouched(&needed, sizeof needed));
        if (changed) EXPECT(use(changed, &digest) == GLN_OK && digest == DIGEST_OF(changed));
    } else {
        status = use(changed ? changed : outputs[0], &digest);
        EXPECT(status != GLN_INTERNAL_ERROR && status != GLN_VIOLATION);
    }
}

static int failures;

/* Whether the table has that row. */
static int try_row(int row, int target, int way) {
    pid_t child;
    int outcome;
    trial->target = target, trial->way = way;
    trial->arguments = trial->has_buffer = 0;
    trial->expected = GLN_OK;
    trial->spoilt = "the buffer or nothing";
    if ((child = start_child()) == 0) {
        check_call(row);
        _exit(0);
    }
    if ((outcome = outcome_of(child)) != 0 && outcome != NO_SUCH_ROW) {
        fprintf(stderr, "%s ended with %d: %s spoilt in way %d\n", trial->call, outcome, trial->spoilt, way);
        failures++;
    }
    return outcome != NO_SUCH_ROW;
}

static void free_all(const Objects *all) {
    Result result = {
        {all->grid, all->design, all->slices, all->circuit, all->channel, all->board, all->bus, "", 0,
         {0}, {0}, {0}, {0}, {0}},
        all->routing,
        all->estimate,
        all->placement,
        all->channel_routing,
        all->counts,
        all->bus_routing,
        {0},
        {0},
        {0}};
    free_result(&result);
    OK(gln_free_options(all->options));
    OK(gln_free_grid(all->bare));
    OK(gln_free_grid(all->edited));
    OK(gln_free_routing(all->array_routing));
    OK(gln_free_gate_array(all->array));
}

static void free_all_new(const NewObjects *all) {
    OK(gln_free_grid(all->scored));
    OK(gln_free_routing(all->congested));
    OK(gln_free_design(all->placed));
    OK(gln_free_routed_design(all->routed));
    OK(gln_free_routed_design(all->shorted));
    OK(gln_free_gate_array(all->polycell));
    OK(gln_free_routing(all->polycell_routing));
    OK(gln_free_polycell_layout(all->layout));
    OK(gln_free_pcb(all->built));
    OK(gln_free_pcb(all->loaded));
    OK(gln_free_pcb_rules(all->rules));
    OK(gln_free_pcb_routing(all->pcb_routing));
}

int main(void) {
    uint64_t ids[(sizeof o + sizeof n) / sizeof(uint64_t)];
    trial = mmap(NULL, sizeof *trial, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EXPECT(trial != MAP_FAILED);
    freed = make_objects();
    freed_new = make_new_objects(&freed);
    free_all(&freed);
    free_all_new(&freed_new);
    o = make_objects();
    n = make_new_objects(&o);
    memcpy(ids, &o, sizeof o);
    memcpy(ids + sizeof o / sizeof *ids, &n, sizeof n);
    for (size_t i = 0; i < LENGTH(ids); i++) use(ids[i], &DIGEST_OF(ids[i]));

    for (int row = 0; try_row(row, NO_ARGUMENT, AMPLE); row++) {
        const Trial sound = *trial;
        for (int way = 1; sound.has_buffer && way < BUFFER_WAYS; way++) try_row(row, NO_ARGUMENT, way);
        for (int target = 0; target < sound.arguments; target++) {
            for (int way = 0; way < sound.ways[target]; way++) try_row(row, target, way);
        }
    }
    return failures != 0;
}
