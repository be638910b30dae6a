// Tests of bbpoly.hpp.
#include <bbpoly.hpp>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <map>
#include <thread>

using namespace bbpoly;

#define CHECK(condition)                                                  \
    if (!(condition)) {                                                   \
        std::cerr << "line " << __LINE__ << ": " << #condition << '\n'; \
        std::exit(1);                                                     \
    }

namespace {

using Powers = std::map<std::string, uint32_t>;

struct Mine {
    int code;
};

Powers powers(const Factorization &answer) {
    Powers result;
    for (const auto &[factor, exponent] : answer.factors) result[factor.to_string()] = exponent;
    return result;
}

template <class F> bbp_status status_of(F action) {
    try {
        action();
    } catch (const Error &error) {
        return *error.what() ? error.status() : BBP_OK;
    }
    return BBP_OK;
}

template <class F> int code_of(F action) {
    try {
        action();
    } catch (const Mine &mine) {
        return mine.code;
    }
    return 0;
}

Box sum(const Ring &ring) {
    return Box(ring, [](const uint64_t *v, uint64_t p) { return (v[0] + v[1]) % p; });
}

void explicit_jobs(Context &context, const Ring &ring) {
    const Polynomial f(ring, "-6*(x + y)^2*(x - 1)*(y - 2)");
    CHECK(context.factor(f).unit.to_string() == "-6");
    CHECK(powers(context.factor(f)) == (Powers{{"x + y", 2}, {"x - 1", 1}, {"y - 2", 1}}));
    CHECK(powers(context.square_free(f)).at("x + y") == 2);
    const auto [gcd, a, b] = context.gcd(Polynomial(ring, "x^2 - y^2"), Polynomial(ring, "x*y + y^2"));
    CHECK(gcd.to_string() == "x + y" && a.to_string() == "x - y" && b.to_string() == "y");
    const Polynomial g(ring, {0, 1, 2, 0}, {-1, 3});
    CHECK(g.exponents() == (std::vector<uint32_t>{2, 0, 0, 1}));
    CHECK(g.coefficients() == (std::vector<int64_t>{3, -1}));
}

void box_jobs(Context &context, const Ring &ring) {
    const Polynomial x(ring, "x"), y(ring, "y"), one(ring, "1");
    const Box product = sum(ring).power(2) * Box(x);  // outlives its operands
    CHECK(powers(context.factor(product)) == (Powers{{"x + y", 2}, {"x", 1}}));
    CHECK(context.statistic(BBP_STAT_PROBES) > 0);
    CHECK(context.evaluate(product, {2, 3}, 101) == std::vector<uint64_t>{50});
    const Box determinant = Box::determinant(ring, 2, {x, y, y, x});
    CHECK(context.interpolate(determinant.journal("values")).to_string() == "x^2 - y^2");
    CHECK(powers(context.gcd({product, determinant})) == (Powers{{"x + y", 1}}));
    CHECK(context.reconstruct(sum(ring) / determinant).denominator.to_string() == "x - y");
    const Box resultant = Box::parse(ring, "x^2 - y").resultant(Box::parse(ring, "x - 3"), 0);
    CHECK(context.interpolate(resultant).to_string() == "-y + 9");

    const Box swap = Box::batch(ring, 2, [](size_t count, const uint64_t *v, uint64_t, uint64_t *out) {
        for (size_t i = 0; i < 2 * count; i++) out[i] = v[i ^ 1];
    });
    CHECK(context.interpolate_vector(swap).at(0).to_string() == "y");
    const auto solution = context.reconstruct_vector(Box::linear_solve(ring, {x, y, y, x}, {one, x}));
    CHECK(solution.at(1).numerator.to_string() == "x^2 - y");

    const Box small = Box::over_field(
        Ring("GF(2)", "x,y"), 1, [](size_t count, const uint64_t *v, const bbp_field *field, uint64_t *out) {
            for (size_t i = 0; i < count; i++) out[i] = bbp_field_add(field, v[2 * i], v[2 * i + 1]);
        });
    CHECK(powers(context.factor(small.power(2))) == (Powers{{"x + y", 2}}));
}

void boxes_as_answers(Context &context, const Ring &ring) {
    const auto factors = context.factor_as_boxes(sum(ring).power(3));
    CHECK(factors.size() == 1 && factors[0].exponent == 3 && factors[0].degree == 1);
    CHECK(powers(context.factor(factors[0].box)) == (Powers{{"x + y", 1}}));
    const Box other = Box::parse(ring, "x^2 - y^2");
    CHECK(powers(context.factor(context.gcd_as_box({sum(ring), other}))) == (Powers{{"x + y", 1}}));
    const Box below = context.reconstruct_as_boxes(sum(ring) / other).second;
    CHECK(powers(context.factor(below)) == (Powers{{"x - y", 1}}));
}

void failures(Context &context, const Ring &ring) {
    CHECK(status_of([] { Ring("GF(6)", "x"); }) == BBP_ERR_ARGUMENT);
    CHECK(status_of([&] { Polynomial(ring, "x +"); }) == BBP_ERR_PARSE);
    CHECK(status_of([&] { Polynomial(ring, std::string("x\0y", 3)); }) == BBP_ERR_ARGUMENT);
    CHECK(status_of([&] { Polynomial(ring, {1}, {1}); }) == BBP_ERR_ARGUMENT);
    CHECK(status_of([&] { Box::determinant(ring, 2, {}); }) == BBP_ERR_ARGUMENT);
    CHECK(status_of([&] { context.gcd(std::vector<Box>{}); }) == BBP_ERR_ARGUMENT);
    CHECK(status_of([&] { Context().set(BBP_OPT_MAX_PROBES, 1).factor(sum(ring)); }) == BBP_ERR_LIMIT);

    for (uint32_t flags : {0, BBP_BOX_THREAD_SAFE}) {
        std::atomic<int> calls{0};
        const auto fails_once = [&](const uint64_t *v, uint64_t) { return ++calls == 5 ? throw Mine{7} : v[0]; };
        const Box box = Box(ring, fails_once, flags) * sum(ring);
        context.set(BBP_OPT_THREADS, 2);
        CHECK(code_of([&] { context.factor(box); }) == 7);
        CHECK(context.factor(box).factors.size() == 2);
    }

    const Box slow(ring, [](const uint64_t *v, uint64_t) {
        std::this_thread::sleep_for(std::chrono::milliseconds(60));
        return v[0];
    });
    context.set_progress([](int32_t, uint64_t, uint64_t) -> bool { throw Mine{8}; });
    CHECK(code_of([&] { context.factor(slow); }) == 8);
    context.set_progress([](int32_t, uint64_t, uint64_t) { return false; });
    CHECK(status_of([&] { context.factor(slow); }) == BBP_ERR_CANCELLED);
    context.set_progress({});
}

}  // namespace

int main() {
    Context context;
    const Ring ring("Z", "x,y");
    for (auto test : {failures, explicit_jobs, box_jobs, boxes_as_answers}) test(context, ring);
    std::cout << "ok\n";
}
