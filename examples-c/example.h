/* What the examples share: error handling, printing, arithmetic modulo p and one black box. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "bbpoly.h"

static inline void check(bbp_ctx *ctx, bbp_status status) {
    if (status == BBP_OK) return;
    fprintf(stderr, "error %d: %s\n", (int)status, bbp_ctx_error(ctx));
    exit(1);
}

/* Prints a polynomial, or its first terms if it is long, and frees it. */
static inline void print_and_free(bbp_ctx *ctx, bbp_poly *poly) {
    char *text;
    check(ctx, bbp_poly_to_string(ctx, poly, &text));
    if (bbp_poly_length(poly) <= 12)
        printf("%s", text);
    else
        printf("%.60s... (%zu terms)", text, bbp_poly_length(poly));
    bbp_string_free(text);
    bbp_poly_free(poly);
}

static inline void print_factors(bbp_ctx *ctx, const bbp_factors *factors) {
    bbp_poly *poly;
    check(ctx, bbp_factors_unit(ctx, factors, &poly));
    printf("unit: ");
    print_and_free(ctx, poly);
    for (size_t i = 0; i < bbp_factors_length(factors); i++) {
        uint32_t exponent;
        check(ctx, bbp_factors_get(ctx, factors, i, &poly, &exponent));
        printf("\nfactor to the power %" PRIu32 ": ", exponent);
        print_and_free(ctx, poly);
    }
    printf("\nprobes: %" PRIu64 "\n", bbp_ctx_stat(ctx, BBP_STAT_PROBES));
}

static inline uint64_t mul_mod(uint64_t a, uint64_t b, uint64_t p) {
    __extension__ typedef unsigned __int128 wide;
    return (uint64_t)((wide)a * b % p);
}

static inline uint64_t inverse_mod(uint64_t a, uint64_t p) {
    uint64_t result = 1;
    for (uint64_t e = p - 2; e; e >>= 1, a = mul_mod(a, a, p))
        if (e & 1) result = mul_mod(result, a, p);
    return result;
}

enum { MAX_ORDER = 16 };

/* The determinant modulo p of the symmetric Toeplitz matrix whose first row is x. */
static inline uint64_t toeplitz_determinant(int n, const uint64_t *x, uint64_t p) {
    uint64_t a[MAX_ORDER][MAX_ORDER], determinant = 1, scale = 1;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) a[i][j] = x[abs(i - j)];
    for (int k = 0; k < n; k++) {
        /* Adding a later row mends a zero pivot and keeps the determinant. */
        for (int i = k + 1; i < n && a[k][k] == 0; i++)
            for (int j = k; j < n; j++) a[k][j] = (a[k][j] + a[i][j]) % p;
        determinant = mul_mod(determinant, a[k][k], p);
        for (int i = k + 1; i < n; i++) {
            for (int j = k + 1; j < n; j++)
                a[i][j] = (mul_mod(a[i][j], a[k][k], p) + p - mul_mod(a[i][k], a[k][j], p)) % p;
            scale = mul_mod(scale, a[k][k], p);
        }
    }
    return mul_mod(determinant, inverse_mod(scale, p), p);
}

/* The ring Z[x1, ..., xn]. */
static inline bbp_ring *toeplitz_ring(bbp_ctx *ctx, int n) {
    char names[8 * MAX_ORDER], *end = names;
    bbp_ring *ring;
    for (int i = 1; i <= n; i++) end += sprintf(end, i == 1 ? "x%d" : ",x%d", i);
    check(ctx, bbp_ring_new(ctx, "Z", names, &ring));
    return ring;
}
