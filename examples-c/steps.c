/* The step interface: the host asks for points and supplies values, and is never called back. */
#include "example.h"

enum { ORDER = 4 };

static void answer_batch(bbp_ctx *ctx, bbp_job *job) {
    size_t count = bbp_job_count(job);
    uint64_t p = bbp_job_prime(job);
    uint64_t *points = malloc(count * ORDER * sizeof *points);
    uint64_t *values = malloc(count * sizeof *values);
    if (!points || !values) exit(1);
    check(ctx, bbp_job_points(ctx, job, points, count * ORDER));
    for (size_t i = 0; i < count; i++)
        values[i] = toeplitz_determinant(ORDER, points + i * ORDER, p);
    check(ctx, bbp_job_supply(ctx, job, values, count));
    free(points);
    free(values);
}

int main(void) {
    bbp_ctx *ctx = bbp_ctx_new();
    bbp_ring *ring = toeplitz_ring(ctx, ORDER);
    bbp_box *box;
    bbp_job *job;
    bbp_factors *factors;
    check(ctx, bbp_box_new_step(ctx, ring, 1, 0, 0, &box));
    check(ctx, bbp_job_new(ctx, BBP_JOB_FACTOR, 1, (const bbp_box *const *)&box, &job));

    /* The host has control at least every 100 ms, and may free the job whenever it has. */
    for (int32_t state = BBP_STATE_WORKING; state != BBP_STATE_DONE;) {
        check(ctx, bbp_job_next(ctx, job, 100, &state));
        if (state == BBP_STATE_POINTS) answer_batch(ctx, job);
    }
    check(ctx, bbp_job_factors(ctx, job, &factors));
    print_factors(ctx, factors);

    bbp_factors_free(factors);
    bbp_job_free(job);
    bbp_box_free(box);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
