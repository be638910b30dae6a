/* Intersects two plane conics by factoring their u-resultant, as Kaltofen and Trager suggest in
 * "Computing with polynomials given by black boxes for their evaluations".
 *
 * The u-resultant of f, g and the line u x + v y + w is the product of the forms u a + v b + w over
 * the common zeros (a, b). It is the determinant of Macaulay's matrix over a minor that is free of
 * u, v and w, so here the determinant will do, as long as that minor is not zero. */
#include "example.h"

/* A polynomial: its coefficients by the exponents of x and y. */
typedef struct {
    int degree;
    const char *coefficients[3][3];
} form;

/* The two curves, and the line. */
static const form FORMS[3] = {
    {2, {{"-25", NULL, "1"}, {NULL}, {"1"}}},
    {2, {{"-115", "-1", "2"}, {"-12", "5"}, {"7"}}},
    {1, {{"w", "v"}, {"u"}}},
};

/* Macaulay's degree is 1 + (2 - 1) + (2 - 1) + (1 - 1), and has this many monomials. */
enum { DEGREE = 3, ORDER = 10 };

static int monomial_index(int i, int j) { return (i + j) * (i + j + 1) / 2 + j; }

/* The row of x^i y^j is f times that over x^2, or else g times that over y^2, or else the line's.
 */
static void fill_row(bbp_ctx *ctx, const bbp_ring *ring, int i, int j, bbp_poly **row) {
    int which = i >= 2 ? 0 : j >= 2 ? 1 : 2;
    const form *f = &FORMS[which];
    i -= which == 0 ? 2 : 0;
    j -= which == 1 ? 2 : 0;
    for (int a = 0; a <= f->degree; a++)
        for (int b = 0; a + b <= f->degree; b++)
            if (f->coefficients[a][b])
                check(ctx, bbp_poly_parse(ctx, ring, f->coefficients[a][b],
                                          &row[monomial_index(i + a, j + b)]));
}

/* A linear factor a u + b v + c w is the point (a / c, b / c). */
static void print_point(bbp_ctx *ctx, const bbp_poly *factor) {
    uint32_t exponents[9];
    int64_t coefficients[3], point[3] = {0, 0, 0};
    check(ctx, bbp_poly_exponents(ctx, factor, exponents, 9));
    check(ctx, bbp_poly_coefficients(ctx, factor, coefficients, 3));
    for (size_t term = 0; term < bbp_poly_length(factor); term++)
        for (size_t v = 0; v < 3; v++) point[v] += exponents[3 * term + v] * coefficients[term];
    int64_t sign = point[2] < 0 ? -1 : 1;
    printf("(%" PRId64 ", %" PRId64 ")", sign * point[0], sign * point[1]);
    if (sign * point[2] != 1) printf(" / %" PRId64, sign * point[2]);
    printf("\n");
}

int main(void) {
    bbp_ctx *ctx = bbp_ctx_new();
    bbp_ring *ring;
    bbp_poly *entries[ORDER * ORDER] = {NULL};
    bbp_box *resultant;
    bbp_factors *factors;
    check(ctx, bbp_ring_new(ctx, "Z", "u,v,w", &ring));
    for (int i = 0; i <= DEGREE; i++)
        for (int j = 0; i + j <= DEGREE; j++)
            fill_row(ctx, ring, i, j, entries + ORDER * monomial_index(i, j));
    check(ctx, bbp_box_determinant(ctx, ring, ORDER, (const bbp_poly *const *)entries, &resultant));
    check(ctx, bbp_factor(ctx, resultant, &factors));

    printf("x^2 + y^2 = 25 and 7 x^2 + 5 x y + 2 y^2 - 12 x - y = 115 meet at\n");
    for (size_t i = 0; i < bbp_factors_length(factors); i++) {
        bbp_poly *factor;
        check(ctx, bbp_factors_get(ctx, factors, i, &factor, NULL));
        print_point(ctx, factor);
        bbp_poly_free(factor);
    }

    for (int i = 0; i < ORDER * ORDER; i++) bbp_poly_free(entries[i]);
    bbp_factors_free(factors);
    bbp_box_free(resultant);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
