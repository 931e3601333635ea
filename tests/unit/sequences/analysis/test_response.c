/* Synthetic captures of a panel's light across a step. Prints the accuracy that it measures. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "sequences/analysis/response.h"
#include "tests/unit/support/check.h"

struct scene {
    const char *name;
    double from;
    double to;
    double noise;
    double pwm; /* Hz, fully off for 40 % of the time */
    double ripple;
    double overdrive; /* the aim during the first frame, beyond the step */
    double tolerance; /* RMS, as a share of the time */
};

static const double TAU = 4e-3;
static const double FRAME = 1 / 60.0;

static struct waveform shine(const struct scene *scene, struct random *random)
{
    struct waveform light = {.interval = 5e-5, .count = 6000};
    const double at = random_uniform(random, 0.11, 0.16);
    const double pwm_phase = random_uniform(random, 0, 1);
    const double ripple_phase = random_uniform(random, 0, 1);
    const double after_frame = (1 + scene->overdrive) * (1 - exp(-FRAME / TAU));

    light.samples = memory_new(light.count, sizeof *light.samples);
    for (size_t i = 0; i < light.count; i++) {
        const double t = (double)i * light.interval - at;
        const double progress = t < 0       ? 0
                                : t < FRAME ? (1 + scene->overdrive) * (1 - exp(-t / TAU))
                                            : 1 + (after_frame - 1) * exp(-(t - FRAME) / TAU);
        const bool lit = scene->pwm == 0 || fmod((t + 1) * scene->pwm + pwm_phase, 1) < 0.6;
        const double ripple = 1 + scene->ripple * sin(2 * M_PI * (t / FRAME + ripple_phase));
        light.samples[i] =
            (float)((scene->from + (scene->to - scene->from) * progress) * lit * ripple +
                    scene->noise * random_normal(random));
    }
    return light;
}

static void steps_are_timed(void **state)
{
    static const struct scene scenes[] = {
        {"clean rise", 0.1, 100, 0, 0, 0, 0, 0.002},
        {"noisy fall", 100, 0.1, 1, 0, 0, 0, 0.015},
        {"grey to grey", 40, 50, 1, 0, 0, 0, 0.1},
        {"frame ripple", 40, 60, 0.1, 0, 0.03, 0, 0.015},
        {"overdrive", 20, 60, 0.2, 0, 0, 0.3, 0.015},
        {"PWM 240 Hz", 0.1, 100, 0.5, 240, 0, 0, 0.05},
        {"PWM 1030 Hz", 100, 20, 0.5, 1030, 0, 0, 0.03},
        {"PWM 7130 Hz", 0.1, 100, 0.5, 7130, 0, 0, 0.06},
        {"PWM 2000 Hz", 100, 0.1, 0.5, 2000, 0, 0, 0.06},
        {"all at once", 20, 80, 0.5, 410, 0.02, 0.2, 0.05},
    };
    enum { CAPTURES = 30 };

    (void)state;
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        const struct scene *scene = &scenes[s];
        const double aim = 1 + scene->overdrive;
        const double truth = TAU * log((aim - 0.1) / (aim - 0.9));
        struct random random = random_for(1, scene->name);
        double squares = 0;
        double uncertainty = 0;
        int within = 0;
        for (int i = 0; i < CAPTURES; i++) {
            struct waveform light = shine(scene, &random);
            struct response response;
            assert_true(response_measure(&light, &response));
            free(light.samples);
            assert_int_equal(response.to > response.from, scene->to > scene->from);
            if (scene->overdrive > 0)
                assert_near(response.overshoot, 100 * (aim * (1 - exp(-FRAME / TAU)) - 1), 5);
            squares += pow(response.time / truth - 1, 2) / CAPTURES;
            uncertainty += response.uncertainty / truth / CAPTURES;
            within += fabs(response.time - truth) <= response.uncertainty;
        }
        printf("%-14s RMS error %.2f %%, uncertainty %.1f %%, %d of %d within it\n", scene->name,
               100 * sqrt(squares), 100 * uncertainty, within, CAPTURES);
        assert_near(sqrt(squares), 0, scene->tolerance);
        assert_true(uncertainty < 10 * scene->tolerance);
        assert_true(within >= CAPTURES - 1);
    }
}

static void steady_light_has_no_step(void **state)
{
    static const struct scene scenes[] = {
        {"flat", 50, 50, 0, 0, 0, 0, 0},        {"noise", 50, 50, 5, 0, 0, 0, 0},
        {"dark", 0, 0, 1, 0, 0, 0, 0},          {"PWM", 50, 50, 0.5, 130, 0, 0, 0},
        {"clean PWM", 50, 50, 0, 240, 0, 0, 0}, {"ripple", 50, 50, 0.01, 0, 0.2, 0, 0},
    };

    (void)state;
    for (size_t s = 0; s < COUNT_OF(scenes); s++) {
        struct random random = random_for(2, scenes[s].name);
        for (int i = 0; i < 20; i++) {
            struct waveform light = shine(&scenes[s], &random);
            struct response response;
            assert_false(response_measure(&light, &response));
            free(light.samples);
        }
    }
}

static void a_spoilt_capture_has_no_step(void **state)
{
    struct random random = random_for(3, "");
    struct waveform light = shine(&(struct scene){.from = 1, .to = 100}, &random);
    struct response response;

    (void)state;
    light.clipped = true;
    assert_false(response_measure(&light, &response));
    light.clipped = false;
    light.samples[10] = NAN;
    assert_false(response_measure(&light, &response));
    for (size_t i = 0; i < light.count; i++)
        light.samples[i] = (float)i;
    assert_false(response_measure(&light, &response));
    free(light.samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_are_timed),
        cmocka_unit_test(steady_light_has_no_step),
        cmocka_unit_test(a_spoilt_capture_has_no_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
