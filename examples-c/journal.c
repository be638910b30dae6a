/* A job that can be stopped and resumed. Press Ctrl-C, or kill it, and run it again.
 * Usage: journal FILE [milliseconds a probe] */
#include <signal.h>
#include <time.h>

#include "example.h"

enum { ORDER = 6 };

static bbp_ctx *ctx;

static void on_interrupt(int signal_number) {
    (void)signal_number;
    bbp_ctx_cancel(ctx);
}

static int32_t show_progress(void *user, int32_t phase, uint64_t probes, uint64_t terms) {
    (void)user;
    fprintf(stderr, "phase %d, %" PRIu64 " probes, %" PRIu64 " terms\r", (int)phase, probes, terms);
    return 0;
}

static int32_t evaluate_slowly(void *user, uint64_t p, const uint64_t *point, uint64_t *value) {
    nanosleep(user, NULL);
    *value = toeplitz_determinant(ORDER, point, p);
    return 0;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fprintf(stderr, "usage: journal FILE [milliseconds a probe]\n");
        return 2;
    }
    int milliseconds = argc > 2 ? atoi(argv[2]) : 20;
    struct timespec delay = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    ctx = bbp_ctx_new();
    bbp_ring *ring = toeplitz_ring(ctx, ORDER);
    bbp_box *slow, *recorded;
    bbp_factors *factors;
    check(ctx, bbp_box_new(ctx, ring, evaluate_slowly, &delay, NULL, 0, &slow));
    check(ctx, bbp_box_journal(ctx, slow, argv[1], &recorded));
    check(ctx, bbp_ctx_set_progress(ctx, show_progress, NULL));

    signal(SIGINT, on_interrupt);
    bbp_status status = bbp_factor(ctx, recorded, &factors);
    signal(SIGINT, SIG_DFL);
    fprintf(stderr, "\n");
    check(ctx, status);
    print_factors(ctx, factors);

    bbp_factors_free(factors);
    bbp_box_free(recorded);
    bbp_box_free(slow);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
