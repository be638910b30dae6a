/* Assertions, planted black boxes and a step loop for the C tests. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bbpoly.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define BOXES(array) ((const bbp_box *const *)(array))
#define POLYS(array) ((const bbp_poly *const *)(array))

#define CHECK(condition) require(condition, #condition, "", __FILE__, __LINE__)

/* These two use the `ctx` that is in scope. */
#define OK(call) FAILS(call, BBP_OK, "")
#define FAILS(call, status, words) \
    require_status(ctx, call, status, words, #call, __FILE__, __LINE__)

#define SAME(found, expected) require_text(found, expected, __FILE__, __LINE__)

static inline void require(int holds, const char *what, const char *detail, const char *file,
                           int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n  %s\n", file, line, what, detail);
    exit(1);
}

static inline void require_status(bbp_ctx *ctx, bbp_status found, bbp_status expected,
                                  const char *words, const char *call, const char *file, int line) {
    const char *message = bbp_ctx_error(ctx);
    if (found != expected) fprintf(stderr, "status %d, not %d\n", (int)found, (int)expected);
    require(found == expected && strstr(message, words) && !*message == (found == BBP_OK), call,
            message, file, line);
}

static inline void require_text(const char *found, const char *expected, const char *file,
                                int line) {
    require(strcmp(found, expected) == 0, expected, found, file, line);
}

static inline void sleep_ms(int milliseconds) {
    struct timespec delay = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&delay, &delay)) continue;
}

/* ---- Making and describing handles ---- */

static inline bbp_ring *ring_of(bbp_ctx *ctx, const char *domain, const char *variables) {
    bbp_ring *ring;
    OK(bbp_ring_new(ctx, domain, variables, &ring));
    return ring;
}

static inline bbp_poly *poly_of(bbp_ctx *ctx, const bbp_ring *ring, const char *text) {
    bbp_poly *poly;
    OK(bbp_poly_parse(ctx, ring, text, &poly));
    return poly;
}

static inline bbp_box *box_of(bbp_ctx *ctx, const bbp_ring *ring, const char *text) {
    bbp_box *box;
    OK(bbp_box_parse(ctx, ring, text, &box));
    return box;
}

typedef struct {
    char text[8192];
} line;

static inline void append(line *to, const char *text) {
    CHECK(strlen(to->text) + strlen(text) < sizeof to->text);
    strcat(to->text, text);
}

static inline void append_number(line *to, const char *before, uint64_t number) {
    char digits[24];
    sprintf(digits, "%" PRIu64, number);
    append(to, before);
    append(to, digits);
}

/* The functions that describe a handle also free it. */
static inline void append_poly(bbp_ctx *ctx, line *to, bbp_poly *poly) {
    char *text;
    OK(bbp_poly_to_string(ctx, poly, &text));
    append(to, "(");
    append(to, text);
    append(to, ")");
    bbp_string_free(text);
    bbp_poly_free(poly);
}

static inline void append_factors(bbp_ctx *ctx, line *to, bbp_factors *factors) {
    bbp_poly *poly;
    OK(bbp_factors_unit(ctx, factors, &poly));
    append_poly(ctx, to, poly);
    for (size_t i = 0; i < bbp_factors_length(factors); i++) {
        uint32_t exponent;
        OK(bbp_factors_get(ctx, factors, i, &poly, &exponent));
        append_poly(ctx, to, poly);
        if (exponent != 1) append_number(to, "^", exponent);
    }
    bbp_factors_free(factors);
}

#define POLY_IS(poly, expected)              \
    do {                                     \
        line found_ = {""};                  \
        append_poly(ctx, &found_, poly);     \
        SAME(found_.text, "(" expected ")"); \
    } while (0)

#define FACTORS_ARE(factors, expected)         \
    do {                                       \
        line found_ = {""};                    \
        append_factors(ctx, &found_, factors); \
        SAME(found_.text, expected);           \
    } while (0)

/* ---- Planted functions of x, y, z ---- */

static inline uint64_t mul_mod(uint64_t a, uint64_t b, uint64_t p) {
    __extension__ typedef unsigned __int128 wide;
    return (uint64_t)((wide)a * b % p);
}

static inline uint64_t pow_mod(uint64_t a, uint64_t e, uint64_t p) {
    uint64_t result = 1;
    for (; e; e >>= 1, a = mul_mod(a, a, p))
        if (e & 1) result = mul_mod(result, a, p);
    return result;
}

#define F "x + 2*y + 1"
#define G "x*z - y^2 + 3"
#define H "y + z^3 + 7"
#define A_FACTORS "(-6)(" G ")(" F ")^2"

enum {
    PLANTED_A,        /* -6 F^2 G */
    PLANTED_B,        /* F H */
    PLANTED_FRACTION, /* G / H */
    PLANTED_PAIR,     /* the two outputs G and H */
    PLANTED_MIXED     /* the two outputs G / H and F */
};

static inline size_t planted_outputs(uint32_t which) { return which >= PLANTED_PAIR ? 2 : 1; }

static inline void planted(uint32_t which, uint64_t p, const uint64_t *point, uint64_t *values) {
    uint64_t x = point[0], y = point[1], z = point[2];
    uint64_t f = (x + 2 * y + 1) % p, g = (mul_mod(x, z, p) + p - mul_mod(y, y, p) + 3) % p;
    uint64_t h = (y + pow_mod(z, 3, p) + 7) % p;
    if (which == PLANTED_A) values[0] = mul_mod(mul_mod(f, f, p), mul_mod(g, p - 6, p), p);
    if (which == PLANTED_B) values[0] = mul_mod(f, h, p);
    if (which == PLANTED_FRACTION || which == PLANTED_MIXED)
        values[0] = h ? mul_mod(g, pow_mod(h, p - 2, p), p) : BBP_UNDEFINED;
    if (which == PLANTED_MIXED) values[1] = f;
    if (which == PLANTED_PAIR) values[0] = g, values[1] = h;
}

static inline int32_t planted_batch(void *user, uint64_t p, size_t count, const uint64_t *points,
                                    uint64_t *values) {
    uint32_t which = (uint32_t)(uintptr_t)user;
    for (size_t i = 0; i < count; i++)
        planted(which, p, points + 3 * i, values + planted_outputs(which) * i);
    return 0;
}

static inline bbp_box *planted_box(bbp_ctx *ctx, const bbp_ring *ring, uint32_t which,
                                   uint32_t flags) {
    bbp_box *box;
    OK(bbp_box_new_vector(ctx, ring, planted_outputs(which), planted_batch,
                          (void *)(uintptr_t)which, NULL, flags, &box));
    return box;
}

static inline bbp_box *planted_step_box(bbp_ctx *ctx, const bbp_ring *ring, uint32_t which) {
    bbp_box *box;
    OK(bbp_box_new_step(ctx, ring, planted_outputs(which), which, 0, &box));
    return box;
}

/* Answers one batch of a job on planted step boxes. Returns 0 once the job is done. */
static inline int take_step(bbp_ctx *ctx, bbp_job *job) {
    int32_t state;
    OK(bbp_job_next(ctx, job, UINT32_MAX, &state));
    if (state == BBP_STATE_DONE) return 0;
    size_t count = bbp_job_count(job), length = count * planted_outputs(bbp_job_tag(job));
    uint64_t *points = malloc((3 * count + length) * sizeof *points), *values = points + 3 * count;
    CHECK(state == BBP_STATE_POINTS && count > 0 && points);
    OK(bbp_job_points(ctx, job, points, 3 * count));
    planted_batch((void *)(uintptr_t)bbp_job_tag(job), bbp_job_prime(job), count, points, values);
    OK(bbp_job_supply(ctx, job, values, length));
    free(points);
    return 1;
}

static inline bbp_job *finished(bbp_ctx *ctx, int32_t kind, size_t count, bbp_box *const *boxes) {
    bbp_job *job;
    OK(bbp_job_new(ctx, kind, count, BOXES(boxes), &job));
    while (take_step(ctx, job)) continue;
    return job;
}
