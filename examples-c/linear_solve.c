/* Solves a linear system with parameters. All the unknowns come from the same probes. */
#include "example.h"

enum { N = 3 };

int main(void) {
    /* The matrix by rows, then the right-hand side. NULL is zero. */
    const char *texts[N * N + N] = {"s", "1", NULL, "1", "t", "1", NULL, "1", "s", "1", NULL, "t"};
    bbp_ctx *ctx = bbp_ctx_new();
    bbp_ring *ring;
    bbp_poly *entries[N * N + N] = {NULL}, *numerators[N], *denominators[N];
    bbp_box *solution;
    check(ctx, bbp_ring_new(ctx, "Q", "s,t", &ring));
    for (int i = 0; i < N * N + N; i++)
        if (texts[i]) check(ctx, bbp_poly_parse(ctx, ring, texts[i], &entries[i]));

    const bbp_poly *const *matrix = (const bbp_poly *const *)entries;
    check(ctx, bbp_box_linear_solve(ctx, ring, N, matrix, matrix + N * N, &solution));
    check(ctx, bbp_reconstruct_vector(ctx, solution, numerators, denominators, N));

    for (int i = 0; i < N; i++) {
        printf("x%d = (", i + 1);
        print_and_free(ctx, numerators[i]);
        printf(") / (");
        print_and_free(ctx, denominators[i]);
        printf(")\n");
    }
    printf("probes: %" PRIu64 "\n", bbp_ctx_stat(ctx, BBP_STAT_PROBES));

    for (int i = 0; i < N * N + N; i++) bbp_poly_free(entries[i]);
    bbp_box_free(solution);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
