/* Synthetic captures of a 12 V rail on an 8-bit scope. Prints the accuracy that it measures. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "sequences/analysis/edge.h"
#include "tests/unit/support/check.h"

static const double RAIL = 12;
static const double STEP = 12.0 / 130;

/* Each goes from 0 to 1, starts at 0, and takes 1 from 10 to 90 %. */
static double linear(double x)
{
    return fmin(fmax(0.8 * x, 0), 1);
}

static double s_shaped(double x)
{
    return (1 - cos(fmin(fmax(x * (acos(-0.8) - acos(0.8)), 0), M_PI))) / 2;
}

static double exponential(double x)
{
    return 1 - exp(-fmax(x, 0) * log(9));
}

/* Quickly to 80 %, then a tail: 10 % is at 0.025, and 90 % at 0.2 + 0.825. */
static double tailed(double x)
{
    return x < 0.2 ? fmax(4 * x, 0) : 1 - 0.2 * exp2(-(x - 0.2) / 0.825);
}

struct scene {
    double (*shape)(double);
    double time; /* from 10 to 90 % */
    double window;
    size_t count;
    bool falling;
    double level;   /* of the rail, if not nominal */
    double ring;    /* volts of the first crest after a linear rise */
    double bump;    /* volts that a fall climbs back, while it is otherwise held still */
    double bump_at; /* in edge times */
    double back_at; /* share of the window at which the opposite edge begins */
    double back_time;
    double shared; /* correlation between neighbours' noise */
    bool quiet;
};

static double scene_volts(const struct scene *scene, double time)
{
    double x = time / scene->time;
    double extra = 0;
    if (scene->bump > 0 && x > scene->bump_at) {
        const double into = fmin((x - scene->bump_at) / 0.4, 1);
        extra = scene->bump * pow(sin(M_PI * into), 2);
        x -= 0.4 * into;
    }
    if (scene->ring > 0 && x > 1.25)
        extra = scene->ring * sin(2 * M_PI * (x - 1.25)) * exp(-fmax(x - 1.5, 0));
    double part = scene->shape(x);
    if (scene->back_at > 0)
        part *= 1 - exponential((time - (scene->back_at - 0.1) * scene->window) / scene->back_time);
    return (scene->level > 0 ? scene->level : RAIL) * (scene->falling ? 1 - part : part) + extra;
}

static struct waveform capture(const struct scene *scene, int seed)
{
    struct random random = random_for((uint64_t)seed, "edge");
    struct waveform waveform = {.interval = scene->window / (double)scene->count,
                                .count = scene->count,
                                .samples = memory_new(scene->count, sizeof(float)),
                                .resolution = STEP};
    waveform.start = -0.1 * scene->window + random_uniform(&random, 0, waveform.interval);
    const double grid = random_uniform(&random, 0, 1);
    double noise = 0;
    for (size_t i = 0; i < scene->count; i++) {
        const double volts = scene_volts(scene, waveform.start + (double)i * waveform.interval);
        if (!scene->quiet)
            noise = scene->shared * noise +
                    sqrt(1 - scene->shared * scene->shared) * random_normal(&random);
        waveform.samples[i] = (float)(STEP * (round(volts / STEP + noise + grid) - grid));
    }
    return waveform;
}

static bool find(const struct scene *scene, int seed, struct edge *edge)
{
    struct waveform waveform = capture(scene, seed);
    const bool found = (scene->falling ? edge_find_fall : edge_find_rise)(&waveform, RAIL, edge);
    free(waveform.samples);
    return found;
}

static struct edge must_find(const struct scene *scene, int seed)
{
    struct edge edge;
    assert_true(find(scene, seed, &edge));
    return edge;
}

static void times_edges_with_an_honest_uncertainty(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        struct scene scene;
        double percent; /* the most RMS error */
    } CASES[] = {
        {"linear", {linear, 400e-6, 24e-3, .count = 6000}, 0.6},
        {"S-shaped", {s_shaped, 400e-6, 24e-3, .count = 6000}, 0.8},
        {"exponential", {exponential, 400e-6, 24e-3, .count = 6000}, 1.1},
        {"ringing", {linear, 400e-6, 24e-3, 6000, .ring = 1.5}, 0.7},
        {"shared noise", {s_shaped, 2e-3, 24e-3, 6000, .shared = 0.6}, 0.8},
        {"no noise", {exponential, 2e-3, 24e-3, 6000, .quiet = true}, 1.1},
        {"off again", {linear, 470e-6, 24e-3, 6000, .back_at = 0.4, .back_time = 50e-3}, 0.6},
        {"exponential", {exponential, 25e-3, 0.2, .count = 6000}, 0.5},
        {"S-shaped", {s_shaped, 2e-3, 0.24, .count = 60000}, 0.4},
        {"linear fall", {linear, 25e-3, 0.2, 6000, .falling = true}, 0.3},
        {"exponential fall", {exponential, 25e-3, 0.2, 6000, .falling = true}, 0.5},
        {"exponential fall", {exponential, 400e-6, 24e-3, 6000, .falling = true}, 1.1},
        {"fall with a tail", {tailed, 25e-3, 0.2, 6000, .falling = true}, 0.8},
    };
    int short_of = 0;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const struct scene *scene = &CASES[i].scene;
        const int seeds = (int)(1800000 / scene->count);
        double bias = 0, squares = 0, claimed = 0, stray = 0;
        int covered = 0;
        for (int seed = 0; seed < seeds; seed++) {
            const struct edge edge = must_find(scene, seed);
            const double miss = 100 * ((edge.end - edge.begin) / scene->time - 1);
            bias += miss / seeds;
            squares += miss * miss / seeds;
            claimed += 100 * edge.uncertainty / scene->time / seeds;
            covered += fabs(miss) <= 100 * edge.uncertainty / scene->time;
            stray = worse_of(stray, worse_of(edge.reversal, scene->ring > 0 ? 0 : edge.overshoot));
            assert_near(edge.high, RAIL, STEP / 2 + 1e-6);
        }
        printf("%-17s %5.2f ms, %4.0f samples in it: bias %+.2f %%, RMS %.2f %%, uncertainty "
               "%.2f %% covers %d of %d; false bump %.3f V\n",
               CASES[i].name, 1e3 * scene->time, scene->time / scene->window * (double)scene->count,
               bias, sqrt(squares), claimed, covered, seeds, stray);
        short_of += sqrt(squares) > CASES[i].percent || covered < 0.97 * seeds - 1 ||
                    claimed > 4.5 * sqrt(squares) || !(stray <= 0.05);
    }
    assert_int_equal(short_of, 0);
}

static void places_the_edge_in_the_waveforms_time(void **state)
{
    (void)state;
    /* A straight ramp of 2.5 ms from time zero. */
    struct scene scene = {linear, 2e-3, 24e-3, 6000, .level = 11};
    for (int falling = 0; falling < 2; falling++) {
        scene.falling = falling;
        const struct edge edge = must_find(&scene, 1);
        assert_near(edge.begin, 0.25e-3, 15e-6);
        assert_near(edge.end, 2.25e-3, 15e-6);
        assert_near(edge.low, 0, 0.02);
        assert_near(edge.high, 11, 0.02);
    }
}

static void a_fast_edge_is_timed_to_within_three_samples(void **state)
{
    (void)state;
    for (int seed = 0; seed < 100; seed++) {
        const struct scene scene = {linear, 1e-6 * (1 + seed), 24e-3, 6000, .falling = seed % 2};
        const struct edge edge = must_find(&scene, seed);
        assert_near(edge.end - edge.begin, scene.time, edge.uncertainty);
        assert_true(edge.uncertainty < 3 * 4e-6);
    }
}

static void measures_overshoot(void **state)
{
    (void)state;
    static const double CRESTS[] = {0.2, 0.25, 0.6, 3};
    for (size_t i = 0; i < COUNT_OF(CRESTS); i++) {
        const struct scene scene = {linear, 470e-6, 24e-3, 6000, .ring = CRESTS[i]};
        double lowest = INFINITY;
        double highest = 0;
        for (int seed = 0; seed < 50; seed++) {
            const double overshoot = must_find(&scene, seed).overshoot;
            lowest = fmin(lowest, overshoot);
            highest = worse_of(highest, overshoot);
        }
        printf("overshoot of %.2f V reads %.2f to %.2f V\n", CRESTS[i], lowest, highest);
        /* A high crest is read from few samples, so it carries more of their noise. */
        const double tolerance = CRESTS[i] < 0.5 ? STEP : 2 * STEP;
        assert_near(lowest, CRESTS[i], tolerance);
        assert_near(highest, CRESTS[i], tolerance);
    }
}

static void measures_a_bump_wherever_it_is(void **state)
{
    (void)state;
    static const double BUMPS[] = {0.4, 0.8, 3};
    static const double PLACES[] = {0.3, 0.9, 1.5, 3};
    for (int seed = 0; seed < 120; seed++) {
        const struct scene scene = {exponential,
                                    5e-3,
                                    50e-3,
                                    6000,
                                    .falling = true,
                                    .bump = BUMPS[seed % 3],
                                    .bump_at = PLACES[seed % 4]};
        assert_near(must_find(&scene, seed).reversal, scene.bump, 0.1 + 0.05 * scene.bump);
    }
    const struct scene rise = {linear, 5e-3, 50e-3, 6000, .bump = 1, .bump_at = 0.5};
    assert_near(must_find(&rise, 1).reversal, 1, 0.15);
}

static void ignores_the_opposite_edge(void **state)
{
    (void)state;
    static const double BACK_TIMES[] = {10e-6, 1e-3, 5e-3};
    for (int seed = 0; seed < 60; seed++) {
        const struct scene scene = {linear,
                                    1e-3,
                                    24e-3,
                                    6000,
                                    .falling = seed % 2,
                                    .back_at = 0.5,
                                    .back_time = BACK_TIMES[seed % 3]};
        const struct edge edge = must_find(&scene, seed);
        assert_near(edge.end - edge.begin, 1e-3, 15e-6);
        assert_near(edge.high, RAIL, 0.03);
        assert_near(edge.reversal + edge.overshoot, 0, 0.05);
    }
}

static void refuses_what_is_no_whole_edge(void **state)
{
    (void)state;
    static const struct scene SCENES[] = {
        {linear, 1e-3, 24e-3, 6000, .level = 1e-3},
        {linear, 1e-3, 24e-3, 6000, .level = 6},
        {linear, 1e-3, 24e-3, 6000, .level = 24},
        {linear, 1e-3, 24e-3, 6000, .level = 24, .falling = true},
        {linear, 20e-3, 24e-3, .count = 6000},
        {exponential, 20e-3, 24e-3, .count = 6000},
        {exponential, 30e-3, 24e-3, 6000, .falling = true},
        {linear, 1e-3, 24e-3, .count = 5},
    };
    struct edge edge;
    for (size_t i = 0; i < COUNT_OF(SCENES); i++) {
        for (int seed = 0; seed < 10; seed++) {
            if (find(&SCENES[i], seed, &edge))
                fail_msg("scene %zu has an edge", i);
        }
    }

    for (int falling = 0; falling < 2; falling++) {
        const struct scene scene = {linear, 2e-3, 24e-3, 6000, .falling = falling};
        struct waveform whole = capture(&scene, 1);
        struct waveform late = whole;
        late.samples += 720; /* the edge is 19 % of the way */
        late.count -= 720;
        bool (*const same)(const struct waveform *, double, struct edge *) =
            falling ? edge_find_fall : edge_find_rise;
        assert_true(same(&whole, RAIL, &edge));
        assert_false(same(&late, RAIL, &edge));
        assert_false((falling ? edge_find_rise : edge_find_fall)(&whole, RAIL, &edge));
        whole.samples[3000] = NAN;
        assert_false(same(&whole, RAIL, &edge));
        free(whole.samples);
    }
}

/* A rail that is still creeping up when the capture ends must not pass for a faster one. */
static void an_unsettled_rise_is_refused_or_uncertain(void **state)
{
    (void)state;
    for (int seed = 0; seed < 100; seed++) {
        const struct scene scene = {exponential, 4e-3 + 0.15e-3 * seed, 24e-3, .count = 6000};
        struct edge edge;
        if (find(&scene, seed, &edge))
            assert_near(edge.end - edge.begin, scene.time, 1.2 * edge.uncertainty);
        else
            assert_true(scene.time > 7e-3);
    }
}

static void stays_within_any_capture(void **state)
{
    (void)state;
    struct random random = random_for(1, "jumps");
    int found = 0;
    for (int round = 0; round < 20000; round++) {
        const size_t count = 1 + (size_t)(random_next(&random) % 120);
        struct waveform waveform = {0, 1, count, .samples = memory_new(count, sizeof(float))};
        double level = round % 2 * RAIL;
        for (size_t i = 0; i < count; i++) {
            if (random_next(&random) % 12 == 0)
                level = (double)(random_next(&random) % 3) * RAIL / 2;
            waveform.samples[i] = (float)(level + round % 3 * random_uniform(&random, -1, 1));
        }
        struct edge edge;
        if ((round % 2 ? edge_find_fall : edge_find_rise)(&waveform, RAIL, &edge)) {
            found++;
            assert_true(edge.begin >= -1 && edge.begin <= edge.end && edge.end <= (double)count);
            assert_true(isfinite(edge.uncertainty + edge.low + edge.reversal + edge.overshoot));
        }
        free(waveform.samples);
    }
    assert_true(found > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_edges_with_an_honest_uncertainty),
        cmocka_unit_test(places_the_edge_in_the_waveforms_time),
        cmocka_unit_test(a_fast_edge_is_timed_to_within_three_samples),
        cmocka_unit_test(measures_overshoot),
        cmocka_unit_test(measures_a_bump_wherever_it_is),
        cmocka_unit_test(ignores_the_opposite_edge),
        cmocka_unit_test(refuses_what_is_no_whole_edge),
        cmocka_unit_test(an_unsettled_rise_is_refused_or_uncertain),
        cmocka_unit_test(stays_within_any_capture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
