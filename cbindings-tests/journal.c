/* Journals: resuming after SIGKILL, refusals, a full disk, and a file of format version 1.
 * Usage: journal FIXTURE */
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"

#define PATH "test.journal"

enum { SPOT_CHECKS = 2 };

static bbp_ctx *ctx;
static bbp_ring *ring;

/* The points of the batches that were answered in full, and when to die. */
static uint64_t answered, fatal_probe;
static int report[2];

static int32_t mortal(void *user, uint64_t p, size_t count, const uint64_t *points,
                      uint64_t *values) {
    if (fatal_probe && answered + count >= fatal_probe) {
        CHECK(write(report[1], &answered, sizeof answered) == sizeof answered);
        raise(SIGKILL);
    }
    answered += count;
    return planted_batch(user, p, count, points, values);
}

static bbp_box *with_journal(bbp_box *inner) {
    bbp_box *box;
    OK(bbp_box_journal(ctx, inner, PATH, &box));
    bbp_box_free(inner);
    return box;
}

/* Factors A through the journal, and returns the probes. */
static uint64_t resume(void) {
    bbp_box *box;
    bbp_factors *factors;
    OK(bbp_box_new_batch(ctx, ring, mortal, (void *)PLANTED_A, NULL, BBP_BOX_WHOLE_BATCHES, &box));
    box = with_journal(box);
    OK(bbp_factor(ctx, box, &factors));
    FACTORS_ARE(factors, A_FACTORS);
    bbp_box_free(box);
    return bbp_ctx_stat(ctx, BBP_STAT_PROBES);
}

static off_t file_size(void) {
    struct stat status;
    CHECK(stat(PATH, &status) == 0);
    return status.st_size;
}

/* Only the batch that was being evaluated is asked for twice. */
static void killed_half_way(uint64_t total) {
    uint64_t kept;
    int status;
    CHECK(unlink(PATH) == 0 && pipe(report) == 0);
    pid_t child = fork();
    if (child == 0) {
        answered = 0;
        fatal_probe = total / 2;
        resume();
        _exit(1);
    }
    CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status) &&
          WTERMSIG(status) == SIGKILL);
    CHECK(read(report[0], &kept, sizeof kept) == sizeof kept && kept > SPOT_CHECKS);
    CHECK(resume() == total - kept + SPOT_CHECKS);
    CHECK(resume() == SPOT_CHECKS);
}

static void with_steps(void) {
    bbp_box *box = with_journal(planted_step_box(ctx, ring, PLANTED_A));
    bbp_job *job = finished(ctx, BBP_JOB_FACTOR, 1, &box);
    bbp_factors *factors;
    OK(bbp_job_factors(ctx, job, &factors));
    FACTORS_ARE(factors, A_FACTORS);
    CHECK(bbp_ctx_stat(ctx, BBP_STAT_PROBES) == SPOT_CHECKS);
    bbp_job_free(job);
    bbp_box_free(box);
}

static void refusals(void) {
    off_t size = file_size();
    bbp_ring *other = ring_of(ctx, "Z", "x,y,t");
    bbp_box *alien = planted_box(ctx, other, PLANTED_A, 0), *second;
    bbp_box *box = with_journal(planted_box(ctx, ring, PLANTED_B, 0));
    bbp_factors *factors;
    FAILS(bbp_box_journal(ctx, box, PATH, &second), BBP_ERR_IO, "writing to it");
    FAILS(bbp_factor(ctx, box, &factors), BBP_ERR_ARGUMENT, "another box");
    OK(bbp_ctx_set(ctx, BBP_OPT_SEED, 1));
    FAILS(bbp_factor(ctx, box, &factors), BBP_ERR_ARGUMENT, "another box");
    OK(bbp_ctx_set(ctx, BBP_OPT_SEED, 0));
    bbp_box_free(box);
    FAILS(bbp_box_journal(ctx, alien, PATH, &second), BBP_ERR_ARGUMENT, "another ring");
    CHECK(file_size() == size);

    FILE *file = fopen(PATH, "r+");
    CHECK(file && fseek(file, 8, SEEK_SET) == 0 && fputc(2, file) == 2 && fclose(file) == 0);
    FAILS(bbp_box_journal(ctx, alien, PATH, &second), BBP_ERR_UNSUPPORTED, "version 2");
    CHECK((file = fopen(PATH, "w")) && fputs("notes\n", file) >= 0 && fclose(file) == 0);
    FAILS(bbp_box_journal(ctx, alien, PATH, &second), BBP_ERR_ARGUMENT, "not a journal");
    CHECK(file_size() == 6);
    FAILS(bbp_box_journal(ctx, alien, "no/such/directory", &second), BBP_ERR_IO,
          "no/such/directory");
    bbp_box_free(alien);
    bbp_ring_free(other);
}

/* A limit on the size of files cuts a write short, as a full disk does. */
static void full_disk(uint64_t total, off_t full_size) {
    struct rlimit normal, tight;
    bbp_factors *factors;
    CHECK(unlink(PATH) == 0 && getrlimit(RLIMIT_FSIZE, &normal) == 0);
    bbp_box *box = with_journal(planted_box(ctx, ring, PLANTED_A, 0));
    tight = normal;
    tight.rlim_cur = (rlim_t)full_size / 2 | 1;
    signal(SIGXFSZ, SIG_IGN);
    CHECK(setrlimit(RLIMIT_FSIZE, &tight) == 0);
    bbp_status status = bbp_factor(ctx, box, &factors);
    CHECK(setrlimit(RLIMIT_FSIZE, &normal) == 0);
    FAILS(status, BBP_ERR_IO, "cannot write");
    CHECK(file_size() % 8 == 0);
    bbp_box_free(box);
    CHECK(resume() < total);
}

/* The fixture has the box G / H over Q at these points, modulo 101 and then modulo 2^61 - 1. */
static void version_1(const char *fixture) {
    const uint64_t points[] = {1, 2, 3, 0, 93, 1, 4, 5, 6, 7, 8, 9},
                   primes[] = {101, (UINT64_C(1) << 61) - 1};
    uint64_t found[4], expected[4];
    char bytes[4096];
    FILE *from = fopen(fixture, "rb"), *to = fopen(PATH, "wb");
    CHECK(from && to);
    size_t size = fread(bytes, 1, sizeof bytes, from);
    CHECK(fwrite(bytes, 1, size, to) == size && fclose(from) == 0 && fclose(to) == 0);

    bbp_ring *rationals = ring_of(ctx, "Q", "x,y,a_long_name");
    bbp_box *box;
    OK(bbp_box_new_batch(ctx, rationals, mortal, (void *)PLANTED_FRACTION, NULL, 0, &box));
    box = with_journal(box);
    answered = 0;
    for (int i = 0; i < 2; i++) {
        OK(bbp_box_eval(ctx, box, primes[i], 4, points, found));
        planted_batch((void *)PLANTED_FRACTION, primes[i], 4, points, expected);
        CHECK(memcmp(found, expected, sizeof found) == 0);
    }
    CHECK(answered == SPOT_CHECKS && file_size() == (off_t)size);
    bbp_box_free(box);
    bbp_ring_free(rationals);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    ctx = bbp_ctx_new();
    ring = ring_of(ctx, "Z", "x,y,z");
    unlink(PATH);
    uint64_t total = resume();
    off_t full_size = file_size();
    killed_half_way(total);
    with_steps();
    refusals();
    full_disk(total, full_size);
    version_1(argv[1]);
    CHECK(unlink(PATH) == 0);
    bbp_ring_free(ring);
    bbp_ctx_free(ctx);
    return 0;
}
