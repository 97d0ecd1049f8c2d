/* Calls from atexit and from a thread's destructors, when thread-local storage is being taken down. */
#include "jobs.h"
#include <dlfcn.h>
#include <stdbool.h>

static uint64_t expected[LENGTH(JOBS)];
static Problem kept;
static int times_run;

/* While this is set, each new thread starts so late that the calling thread has to sleep until it ends. */
static bool threads_start_late;
enum { DELAY_MICROSECONDS = 50000 };

typedef void *Routine(void *);
typedef struct {
    Routine *routine;
    void *argument;
} Start;

static void *start_late(void *block) {
    const Start start = *(Start *)block;
    free(block);
    usleep(DELAY_MICROSECONDS);
    return start.routine(start.argument);
}

/* The library's calls of pthread_create come here. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, Routine *routine, void *argument) {
    int (*create)(pthread_t *, const pthread_attr_t *, Routine *, void *);
    void *address = dlsym(RTLD_NEXT, "pthread_create");
    Start *start;
    memcpy(&create, &address, sizeof address);
    if (!threads_start_late) return create(thread, attributes, routine, argument);
    EXPECT((start = malloc(sizeof *start)) != NULL);
    start->routine = routine;
    start->argument = argument;
    return create(thread, attributes, start_late, start);
}

static void run_every_job(void *unused) {
    const gln_grid none = {0};
    (void)unused;
    EACH_JOB(job) EXPECT_OF(job, run_whole(job, SMALL, "2") == expected[job - JOBS]);
    threads_start_late = true;
    EXPECT(run_whole(JOBS, SMALL, "2") == expected[0]);
    threads_start_late = false;
    FAILS(gln_begin_edit(none), GLN_BAD_HANDLE, "null");
    times_run++;
}

static void at_exit(void) {
    run_every_job(NULL);
    free_problem(&kept);
    _exit(times_run == 2 ? EXIT_SUCCESS : EXIT_FAILURE);
}

static void *run_then_end(void *key) {
    EXPECT(run_whole(JOBS, 600, "2") != 0 && pthread_setspecific(*(pthread_key_t *)key, key) == 0);
    return NULL;
}

int main(void) {
    pthread_key_t key;
    /* Before the first call, so that it runs after whatever the library might register. */
    EXPECT(atexit(at_exit) == 0);
    EACH_JOB(job) expected[job - JOBS] = run_whole(job, SMALL, "2");
    kept = problem_of(JOBS, SMALL);
    EXPECT(pthread_key_create(&key, run_every_job) == 0);
    EXPECT(pthread_join(start_thread(run_then_end, &key), NULL) == 0);
    return EXIT_FAILURE;
}
