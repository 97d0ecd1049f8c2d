/* The kinds of argument in the table of calls, each with the ways in which a host can get it wrong. */
#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include "host.h"
#include "../release-0.2/objects.h"
#include <float.h>
#include <math.h>

/* What a call may answer, beside one particular status. */
enum { ANY_ERROR = -1, ANYTHING = -2 };
enum { MOST_ARGUMENTS = 16, NO_ARGUMENT = -1, UNTOUCHED = 0xa5 };

/* One call, with one argument spoilt in one way. It lies in memory that a child shares with its parent. */
typedef struct {
    int target, way;
    int expected;
    const char *call, *spoilt;
    /* Arguments are numbered as they are evaluated. */
    int arguments, ways[MOST_ARGUMENTS];
    int has_buffer;
    size_t elements, element_size;
} Trial;

static Trial *trial;
static Objects o, freed;
static NewObjects n, freed_new;
static uint64_t changed;
static size_t needed;
static uint64_t outputs[3], buffer[1024];
static int outputs_given;

/* Counts an argument that can be spoilt in so many ways, and says whether this is the one to spoil. */
static int spoils(const char *text, size_t ways) {
    trial->ways[trial->arguments] = (int)ways;
    if (trial->arguments++ != trial->target) return 0;
    trial->spoilt = text;
    trial->expected = ANYTHING;
    return 1;
}

static uint64_t handle(const char *text, uint64_t live, uint64_t dead, uint64_t other_type, int if_zero) {
    const uint64_t wrong[] = {0, dead, other_type, 1, UINT64_MAX, live + (1u << 30)};
    if (!spoils(text, LENGTH(wrong))) return live;
    trial->expected = trial->way == 0 ? if_zero : GLN_BAD_HANDLE;
    return wrong[trial->way];
}

#define ID_OR(name, if_zero) \
    handle(#name, o.name.id, freed.name.id, o.name.id == o.bus.id ? o.board.id : o.bus.id, if_zero)
#define ID(name) ID_OR(name, GLN_BAD_HANDLE)
#define H(name) \
    (__typeof__(o.name)) { ID(name) }
#define CHANGED(name) (changed = o.name.id, H(name))
#define FREED(name) \
    (__typeof__(o.name)) { ID_OR(name, GLN_OK) }
#define OPTIONS FREED(options)
#define ID_WITH_NETS(name) handle(#name, o.name.id, freed.name.id, o.options.id, GLN_BAD_HANDLE)
#define NEW_OR(name, if_zero) \
    (__typeof__(n.name)) { handle(#name, n.name.id, freed_new.name.id, o.bus.id, if_zero) }
#define NEW(name) NEW_OR(name, GLN_BAD_HANDLE)
#define CHANGED_NEW(name) (changed = n.name.id, NEW(name))
#define FREED_NEW(name) NEW_OR(name, GLN_OK)

/* A number, and an array with a null pointer or with one such number. */
#define NUMBERS(name, type, ...)                                                                      \
    static const type name##_extremes[] = {__VA_ARGS__};                                              \
    static type name(const char *text, type value) {                                                  \
        return spoils(text, LENGTH(name##_extremes)) ? name##_extremes[trial->way] : value;           \
    }                                                                                                 \
    static const type *name##s(const char *text, type *values, size_t count) {                        \
        if (!spoils(text, 1 + count * LENGTH(name##_extremes))) return values;                        \
        if (trial->way == 0) return trial->expected = ANY_ERROR, NULL;                                \
        values[(size_t)(trial->way - 1) % count] = name##_extremes[(size_t)(trial->way - 1) / count]; \
        return values;                                                                                \
    }
NUMBERS(int32, int32_t, INT32_MIN, -1, 0, 32767, INT32_MAX)
NUMBERS(uint32, uint32_t, 0, 65535, UINT32_MAX - 1, UINT32_MAX)
NUMBERS(int64, int64_t, INT64_MIN, -1, 0, ((int64_t)1 << 40) - 1, INT64_MAX)
NUMBERS(real, double, NAN, -INFINITY, INFINITY, -1, 0, DBL_MIN, 1e9, DBL_MAX)
NUMBERS(size, size_t, (size_t)UINT32_MAX + 1, SIZE_MAX)

#define ARRAY(name, type, ...) name(#__VA_ARGS__, (type[]){__VA_ARGS__}, LENGTH(((type[]){__VA_ARGS__})))
#define I(value) int32(#value, value)
#define U(value) uint32(#value, value)
#define L(value) int64(#value, value)
#define D(value) real(#value, value)
#define INDEX(value) size(#value, value)
#define INTS(...) ARRAY(int32s, int32_t, __VA_ARGS__)
#define UINTS(...) ARRAY(uint32s, uint32_t, __VA_ARGS__)
#define LONGS(...) ARRAY(int64s, int64_t, __VA_ARGS__)
#define DOUBLES(...) ARRAY(reals, double, __VA_ARGS__)
#define SIZES(...) ARRAY(sizes, size_t, __VA_ARGS__)

static const size_t *maybe_sizes(const char *text, size_t *values, size_t count) {
    const size_t *given = sizes(text, values, count);
    if (!given) trial->expected = GLN_OK;
    return given;
}
#define MAYBE_SIZES(...) ARRAY(maybe_sizes, size_t, __VA_ARGS__)

/* No array is this long, but times the numbers in an element these wrap round to a small length. */
static size_t length(const char *text, size_t value) {
    if (!spoils(text, 7)) return value;
    if (trial->way == 0) return 0;
    trial->expected = ANY_ERROR;
    return trial->way == 1 ? SIZE_MAX : SIZE_MAX / (size_t)trial->way + 1;
}
#define COUNT(value) length("COUNT(" #value ")", value)

enum { WRONG_TEXTS = 5 };

static const char *wrong_text(void) {
    static char long_text[100000];
    const char *wrong[WRONG_TEXTS] = {NULL, "no such folder/\xff", "", "missing/%s%n\"<&\n", long_text};
    memset(long_text, 'x', sizeof long_text - 1);
    if (trial->way < 2) trial->expected = trial->way == 0 ? GLN_INVALID_ARGUMENT : ANY_ERROR;
    return wrong[trial->way];
}

static const char *text(const char *value) { return spoils(value, WRONG_TEXTS) ? wrong_text() : value; }

static const char *const *texts(const char *source, const char **values, size_t count) {
    if (!spoils(source, WRONG_TEXTS + 1)) return values;
    if (trial->way == WRONG_TEXTS) return trial->expected = GLN_INVALID_ARGUMENT, NULL;
    values[count - 1] = wrong_text();
    return values;
}
#define TEXT text
#define PATH text
#define TEXTS(...) ARRAY(texts, const char *, __VA_ARGS__)

static void *output(const char *type, int if_null) {
    char *place = (char *)&outputs[outputs_given++];
    if (!spoils(type, 2)) return place;
    trial->expected = trial->way == 0 ? if_null : GLN_INVALID_ARGUMENT;
    return trial->way == 0 ? NULL : place + 1;
}
#define OUT(type) (type *)output(#type, GLN_INVALID_ARGUMENT)
#define MAYBE(type) (type *)output(#type, GLN_OK)

/* The three arguments of a buffer are spoilt together, by a trial that has no other target. */
enum { AMPLE, ALL_NULL, NULL_WITH_CAPACITY, ONE_SHORT, EXACT, SIZE_ONLY, BOUNDLESS, BUFFER_WAYS };

static int buffer_way(void) { return trial->target == NO_ARGUMENT ? trial->way : AMPLE; }

static void *buffer_pointer(size_t element_size) {
    const int way = buffer_way();
    trial->has_buffer = 1;
    trial->element_size = element_size;
    if (way == ALL_NULL || way == NULL_WITH_CAPACITY) return trial->expected = GLN_INVALID_ARGUMENT, NULL;
    if (way == ONE_SHORT && trial->elements > 0) trial->expected = GLN_SHORT_BUFFER;
    return way == SIZE_ONLY ? NULL : buffer;
}

static size_t buffer_capacity(void) {
    switch (buffer_way()) {
        case ALL_NULL:
        case SIZE_ONLY:
            return 0;
        case ONE_SHORT:
            return trial->elements - (trial->elements > 0);
        case EXACT:
            return trial->elements;
        case BOUNDLESS:
            return SIZE_MAX;
        default:
            return LENGTH(buffer);
    }
}

static size_t *buffer_needed(void) {
    return buffer_way() == ALL_NULL || buffer_way() == EXACT ? NULL : &needed;
}
#define BUFFER(type) (type *)buffer_pointer(sizeof(type)), buffer_capacity(), buffer_needed()

#endif
