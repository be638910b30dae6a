/* When the system refuses memory, the call fails and the host lives. The leak checkers need more
 * address space than this test allows, so they do not run it. */
#include <sys/resource.h>

#include "support.h"

int main(void) {
    const struct rlimit cap = {64 << 20, 64 << 20};
    bbp_ctx *ctx = bbp_ctx_new();
    bbp_ring *ring = ring_of(ctx, "Z", "a,b,c,d,e,f,g,h");
    bbp_box *box = box_of(ctx, ring, "(a + b + c + d + e + f + g + h + 1)^40 + a");
    bbp_poly *poly;
    OK(bbp_ctx_set(ctx, BBP_OPT_MAX_MEMORY, 0));
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
    FAILS(bbp_interpolate(ctx, box, &poly), BBP_ERR_LIMIT, "out of memory");
    FAILS(bbp_poly_parse(ctx, ring, "(a + b + c + d + e + f + g + h + 1)^20", &poly), BBP_ERR_LIMIT,
          "out of memory");
    POLY_IS(poly_of(ctx, ring, "(a + b)^2"), "a^2 + 2*a*b + b^2");
    bbp_box_free(box);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
