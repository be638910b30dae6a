/* Cancellation, limits, and hosts that abandon a job. */
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

#include "support.h"

static bbp_ctx *ctx;
static bbp_ring *ring;
static pthread_t main_thread;

static void still_works(void) {
    bbp_box *box = planted_box(ctx, ring, PLANTED_A, 0);
    bbp_factors *factors;
    OK(bbp_factor(ctx, box, &factors));
    FACTORS_ARE(factors, A_FACTORS);
    bbp_box_free(box);
}

static uint64_t probes_left;

static int32_t cancel_when_due(void *user, uint64_t p, const uint64_t *point, uint64_t *value) {
    (void)user;
    CHECK(probes_left > 0);
    if (--probes_left == 0) bbp_ctx_cancel(ctx);
    planted(PLANTED_A, p, point, value);
    return 0;
}

static void cancel_at_each_probe(void) {
    bbp_box *box;
    bbp_factors *factors;
    still_works();
    uint64_t total = bbp_ctx_stat(ctx, BBP_STAT_PROBES);
    OK(bbp_box_new(ctx, ring, cancel_when_due, NULL, NULL, 0, &box));
    for (uint64_t last = 1; last < total; last++) {
        probes_left = last;
        FAILS(bbp_factor(ctx, box, &factors), BBP_ERR_CANCELLED, "cancelled");
        CHECK(bbp_ctx_stat(ctx, BBP_STAT_PROBES) == last);
    }
    bbp_box_free(box);
    bbp_ctx_cancel(ctx);
    still_works();
}

/* 2^100 x^3 + y, which takes several primes. */
static int32_t wide(void *user, uint64_t p, size_t count, const uint64_t *x, uint64_t *values) {
    (void)user;
    for (size_t i = 0; i < count; i++, x += 3)
        values[i] = (mul_mod(pow_mod(2, 100, p), pow_mod(x[0], 3, p), p) + x[1]) % p;
    return 0;
}

typedef struct {
    int32_t fatal_phase;
    uint64_t probes;
    int refused;
} watcher;

/* By outlasting the pause between reports, it is called at every chance. */
static int32_t cancel_in_phase(void *user, int32_t phase, uint64_t probes, uint64_t terms) {
    watcher *seen = user;
    CHECK(pthread_equal(pthread_self(), main_thread) && !seen->refused);
    CHECK(probes >= seen->probes && terms <= probes);
    seen->probes = probes;
    if (phase == seen->fatal_phase) return seen->refused = 1;
    sleep_ms(52);
    return 0;
}

static void cancel_in_each_phase(void) {
    bbp_box *box;
    bbp_poly *poly;
    OK(bbp_box_new_batch(ctx, ring, wide, NULL, NULL, 0, &box));
    for (int32_t phase = BBP_PHASE_DEGREES; phase <= BBP_PHASE_CHECK; phase++) {
        watcher seen = {phase, 0, 0};
        OK(bbp_ctx_set_progress(ctx, cancel_in_phase, &seen));
        FAILS(bbp_interpolate(ctx, box, &poly), BBP_ERR_CANCELLED, "cancelled");
        CHECK(seen.refused && bbp_ctx_stat(ctx, BBP_STAT_PROBES) == seen.probes);
    }
    OK(bbp_ctx_set_progress(ctx, NULL, NULL));
    OK(bbp_interpolate(ctx, box, &poly));
    POLY_IS(poly, "1267650600228229401496703205376*x^3 + y");
    bbp_box_free(box);
}

static int32_t count_reports(void *user, int32_t phase, uint64_t probes, uint64_t terms) {
    (void)phase, (void)probes, (void)terms;
    ++*(int *)user;
    return 0;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void reports_are_rare(void) {
    int reports = 0;
    double start = seconds();
    OK(bbp_ctx_set_progress(ctx, count_reports, &reports));
    for (int i = 0; i < 50; i++) still_works();
    CHECK(reports >= 1 && reports <= 1 + 21 * (seconds() - start));
    OK(bbp_ctx_set_progress(ctx, NULL, NULL));
}

static int stopped;

static void on_signal(int number) {
    (void)number;
    bbp_ctx_cancel(ctx);
}

/* Goes on until the call is over, because a cancellation before it starts has no effect. */
static void *pester(void *by_signal) {
    while (sleep_ms(30), !__atomic_load_n(&stopped, __ATOMIC_RELAXED)) {
        if (by_signal)
            pthread_kill(main_thread, SIGUSR1);
        else
            bbp_ctx_cancel(ctx);
    }
    return NULL;
}

static void stop_from_outside(const bbp_box *endless) {
    struct sigaction action;
    memset(&action, 0, sizeof action);
    action.sa_handler = on_signal;
    CHECK(sigaction(SIGUSR1, &action, NULL) == 0);
    for (int by_signal = 0; by_signal < 2; by_signal++) {
        pthread_t thread;
        bbp_poly *poly;
        bbp_job *job;
        int32_t state;
        stopped = 0;
        OK(bbp_ctx_set(ctx, BBP_OPT_THREADS, 1 + (uint64_t)by_signal));
        CHECK(pthread_create(&thread, NULL, pester, by_signal ? &action : NULL) == 0);
        FAILS(bbp_interpolate(ctx, endless, &poly), BBP_ERR_CANCELLED, "cancelled");
        OK(bbp_job_new(ctx, BBP_JOB_INTERPOLATE, 1, &endless, &job));
        FAILS(bbp_job_next(ctx, job, UINT32_MAX, &state), BBP_ERR_CANCELLED, "cancelled");
        __atomic_store_n(&stopped, 1, __ATOMIC_RELAXED);
        CHECK(pthread_join(thread, NULL) == 0);
        bbp_job_free(job);
    }
    OK(bbp_ctx_set(ctx, BBP_OPT_THREADS, 1));
}

static void limits(const bbp_box *endless) {
    static const struct {
        int32_t option;
        uint64_t value;
        const char *name;
    } cases[] = {{BBP_OPT_MAX_PROBES, 500, "BBP_OPT_MAX_PROBES"},
                 {BBP_OPT_MAX_DEGREE, 10, "BBP_OPT_MAX_DEGREE"},
                 {BBP_OPT_MAX_MEMORY, 100000, "BBP_OPT_MAX_MEMORY"},
                 {BBP_OPT_TIME_LIMIT, 50, "BBP_OPT_TIME_LIMIT"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        uint64_t before;
        bbp_factors *factors;
        OK(bbp_ctx_get(ctx, cases[i].option, &before));
        OK(bbp_ctx_set(ctx, cases[i].option, cases[i].value));
        FAILS(bbp_factor(ctx, endless, &factors), BBP_ERR_LIMIT, cases[i].name);
        CHECK(cases[i].option != BBP_OPT_MAX_PROBES || bbp_ctx_stat(ctx, BBP_STAT_PROBES) <= 500);
        OK(bbp_ctx_set(ctx, cases[i].option, before));
        still_works();
    }
}

static void free_while_working(const bbp_box *endless) {
    bbp_job *job;
    int32_t state;
    watcher seen = {BBP_PHASE_DEGREES, 0, 0};
    OK(bbp_job_new(ctx, BBP_JOB_INTERPOLATE, 1, &endless, &job));
    OK(bbp_job_next(ctx, job, 20, &state));
    CHECK(state == BBP_STATE_WORKING && bbp_job_count(job) == 0);
    bbp_job_free(job);

    bbp_box *box = planted_step_box(ctx, ring, PLANTED_A);
    OK(bbp_job_new(ctx, BBP_JOB_FACTOR, 1, BOXES(&box), &job));
    OK(bbp_ctx_set_progress(ctx, cancel_in_phase, &seen));
    FAILS(bbp_job_next(ctx, job, UINT32_MAX, &state), BBP_ERR_CANCELLED, "cancelled");
    OK(bbp_ctx_set_progress(ctx, NULL, NULL));
    bbp_job_free(job);
    bbp_box_free(box);
}

static jmp_buf top_level;

/* Raises the host's kind of error, with a batch waiting or just after answering one. */
static void drive_and_fail(bbp_job *job, int moment) {
    int32_t state;
    for (int steps = 0; steps < moment / 2; steps++)
        if (!take_step(ctx, job)) return;
    if (moment % 2) OK(bbp_job_next(ctx, job, UINT32_MAX, &state));
    longjmp(top_level, 1);
}

static int jumped_out(const bbp_box *box, int moment) {
    static bbp_job *job;
    OK(bbp_job_new(ctx, BBP_JOB_FACTOR, 1, &box, &job));
    if (setjmp(top_level)) {
        bbp_job_free(job);
        return 1;
    }
    drive_and_fail(job, moment);
    bbp_job_free(job);
    return 0;
}

/* The leak checkers of `make test-asan` and `make test-valgrind` judge what is left. */
static void longjmp_at_each_step(void) {
    bbp_box *box = planted_step_box(ctx, ring, PLANTED_A);
    int moment = 0;
    while (jumped_out(box, moment)) moment++;
    CHECK((uint64_t)moment == 2 * bbp_ctx_stat(ctx, BBP_STAT_BATCHES) + 2);
    bbp_box_free(box);
}

int main(void) {
    alarm(600);
    main_thread = pthread_self();
    ctx = bbp_ctx_new();
    ring = ring_of(ctx, "Z", "x,y,z");
    bbp_ring *large = ring_of(ctx, "Z", "a,b,c,d,e,f,g,h");
    bbp_box *endless = box_of(ctx, large, "(a + b + c + d + e + f + g + h + 1)^40 + a");
    cancel_at_each_probe();
    cancel_in_each_phase();
    reports_are_rare();
    stop_from_outside(endless);
    limits(endless);
    free_while_working(endless);
    longjmp_at_each_step();
    bbp_box_free(endless);
    bbp_ring_free(large);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
