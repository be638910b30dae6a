/* Factors the determinant of a symmetric Toeplitz matrix, which the library sees only as a
 * callback. Usage: toeplitz [order] */
#include <time.h>

#include "example.h"

static int32_t evaluate(void *user, uint64_t p, const uint64_t *point, uint64_t *value) {
    *value = toeplitz_determinant(*(int *)user, point, p);
    return 0;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    int order = argc > 1 ? atoi(argv[1]) : 10;
    if (order < 1 || order > MAX_ORDER) {
        fprintf(stderr, "the order must be from 1 to %d\n", MAX_ORDER);
        return 2;
    }
    bbp_ctx *ctx = bbp_ctx_new();
    bbp_ring *ring = toeplitz_ring(ctx, order);
    bbp_box *box;
    bbp_factors *factors;
    check(ctx, bbp_box_new(ctx, ring, evaluate, &order, NULL, 0, &box));

    double start = seconds();
    check(ctx, bbp_factor(ctx, box, &factors));
    double time = seconds() - start;

    printf("the symmetric Toeplitz determinant of order %d\n", order);
    print_factors(ctx, factors);
    printf("time: %.3f s\n", time);

    bbp_factors_free(factors);
    bbp_box_free(box);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
