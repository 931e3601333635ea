#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "sequences/analysis/flicker.h"
#include "tests/unit/support/check.h"

struct light {
    double fma;
    double frequency;
    double duration;
    double rate;
    double pwm; /* Hz, switching fully off */
    double duty;
    double noise; /* over the mean */
};

/* Time that a PWM has been on, in periods. */
static double time_on(double periods, double duty)
{
    return floor(periods) * duty + fmin(periods - floor(periods), duty);
}

/* Each sample is the light gathered over its interval. */
static struct waveform capture(const struct light *light, int seed)
{
    struct random random = random_for((uint64_t)seed, "light");
    const double phase = random_uniform(&random, 0, 2 * M_PI);
    const double shift = random_uniform(&random, 0, 1);
    struct waveform waveform = {.interval = 1 / light->rate,
                                .count = (size_t)lround(light->duration * light->rate)};
    waveform.samples = memory_new(waveform.count + 1, sizeof(float));
    for (size_t i = 0; i < waveform.count; i++) {
        const double time = (double)i / light->rate;
        double value = 1 + light->fma / 200 * sin(2 * M_PI * light->frequency * time + phase);
        if (light->pwm > 0) {
            const double from = time * light->pwm + shift;
            const double length = light->pwm / light->rate;
            value *= (time_on(from + length, light->duty) - time_on(from, light->duty)) /
                     (length * light->duty);
        }
        waveform.samples[i] = (float)(250 * (value + light->noise * random_normal(&random)));
    }
    return waveform;
}

static struct flicker analyse(struct waveform waveform)
{
    struct flicker flicker;
    struct error error;
    assert_ok(flicker_analyse(&waveform, &flicker, &error), error);
    free(waveform.samples);
    return flicker;
}

/* A 30 Hz sine: VESA = 20 log10(FMA / 200) - 3 dB, and JEITA is 3.01 dB less. */
static const struct {
    double fma, vesa, jeita;
} TABLE[] = {
    {1, -49.02, -52.03},  {2, -43.00, -46.01},  {5, -35.04, -38.05},
    {10, -29.02, -32.03}, {20, -23.00, -26.01},
};

static void a_sine_matches_the_formulas_at_any_length(void **state)
{
    (void)state;
    static const double DURATIONS[] = {0.15, 0.217, 0.35, 0.5, 1, 1.0167, 5.31};
    static const double RATES[] = {200, 256, 2000};
    double worst = 0;
    for (int i = 0; i < 5 * 7 * 3; i++) {
        const struct light light = {TABLE[i % 5].fma, 30, DURATIONS[i % 7] + 0.002,
                                    .rate = RATES[i % 3]};
        const struct flicker flicker = analyse(capture(&light, i));
        assert_near(flicker.vesa, TABLE[i % 5].vesa, 0.03);
        assert_near(flicker.jeita, TABLE[i % 5].jeita, 0.03);
        assert_near(flicker.fma, light.fma, 0.003 * light.fma);
        assert_near(flicker.frequency, 30, 0.05);
        worst = worse_of(worst, fabs(flicker.vesa - TABLE[i % 5].vesa));
    }
    printf("sine alone: at most %.3f dB off\n", worst);
    assert_near(flicker_vesa_from_jeita(-52.03), -49.02, 0.001);
}

static void backlight_pwm_does_not_count(void **state)
{
    (void)state;
    static const double PWMS[] = {90, 97, 120, 150, 180, 240, 1000};
    static const double DUTIES[] = {0.2, 0.5, 0.9};
    static const double DURATIONS[] = {0.15, 0.217, 0.5, 0.7771};
    double worst = 0;
    double worst_fma = 0;
    for (int i = 0; i < 7 * 3 * 4 * 5; i++) {
        /* A whole number of samples a period, or the harmonics would alias into the band. */
        const double pwm = PWMS[i % 7];
        const struct light light = {TABLE[i % 5].fma,       30,  DURATIONS[i % 4] + 0.001,
                                    pwm * ceil(4000 / pwm), pwm, .duty = DUTIES[i % 3]};
        const struct flicker flicker = analyse(capture(&light, i));
        worst = worse_of(worst, fabs(flicker.vesa - TABLE[i % 5].vesa));
        /* At 90 Hz the light truly holds 90 - 30 = 60 Hz, which FMA counts. */
        if (pwm > 95)
            worst_fma = worse_of(worst_fma, fabs(20 * log10(flicker.fma / light.fma)));
    }
    printf("with PWM: at most %.3f dB off, FMA %.3f dB\n", worst, worst_fma);
    assert_true(worst < 0.1 && worst_fma < 0.1);
}

/* The weights are 0, -3, -6, -12 and -40 dB at 20 to 60 Hz, and linear in between. */
static void weights_follow_the_eye(void **state)
{
    (void)state;
    static const double WEIGHTS[][2] = {{10, 1},     {20, 1},     {25, 0.854},
                                        {40, 0.501}, {50, 0.251}, {60.1, 0.010}};
    for (size_t i = 0; i < COUNT_OF(WEIGHTS); i++) {
        const struct light light = {10, WEIGHTS[i][0], 0.73, .rate = 1000};
        const struct flicker flicker = analyse(capture(&light, 1));
        assert_near(flicker.vesa, 20 * log10(0.05 * WEIGHTS[i][1]), 0.03);
        assert_near(flicker.fma, 10, 0.03);
    }
}

static void fma_takes_all_components_and_vesa_the_most_visible(void **state)
{
    (void)state;
    struct waveform waveform = capture(&(struct light){.duration = 0.61, .rate = 2000}, 1);
    for (size_t i = 0; i < waveform.count; i++) {
        const double angle = 2 * M_PI * 30 * (double)i / 2000;
        waveform.samples[i] = (float)(100 + cos(angle) + 2 * cos(2 * angle));
    }
    /* The crest is at +3, and the trough, where cos(angle) is -1/8, at -2.0625. */
    const struct flicker flicker = analyse(waveform);
    assert_near(flicker.fma, 200 * 5.0625 / 200.9375, 0.02);
    assert_near(flicker.frequency, 30, 0.05);
    assert_near(flicker.vesa, -43.00, 0.03);
}

static void noise_does_not_inflate_fma(void **state)
{
    (void)state;
    double mean = 0;
    for (int seed = 0; seed < 100; seed++)
        mean += analyse(capture(&(struct light){1, 30, 0.5, 2000, .noise = 0.003}, seed)).fma / 100;
    assert_near(mean, 1, 0.02);

    const struct flicker steady = analyse(capture(&(struct light){0, 30, 0.5, .rate = 2000}, 1));
    assert_near(steady.fma, 0, 1e-6);
    assert_near(steady.vesa, -120, 1e-6);
}

static void assert_refused(struct waveform waveform, const char *cause)
{
    struct flicker flicker;
    struct error error;
    assert_false(flicker_analyse(&waveform, &flicker, &error));
    assert_contains(error.message, cause);
    free(waveform.samples);
}

static void refuses_a_useless_capture(void **state)
{
    (void)state;
    assert_refused(capture(&(struct light){5, 30, 0.1, .rate = 2000}, 1), "too short");
    assert_refused(capture(&(struct light){5, 30, 0, .rate = 2000}, 1), "too short");
    assert_refused(capture(&(struct light){5, 30, 1, .rate = 100}, 1), "too coarse");

    const struct light good = {5, 30, 0.5, .rate = 2000};
    struct waveform waveform = capture(&good, 1);
    waveform.clipped = true;
    assert_refused(waveform, "clipped");
    waveform = capture(&good, 1);
    waveform.resolution = 50;
    assert_refused(waveform, "dark");
    waveform = capture(&good, 1);
    for (size_t i = 0; i < waveform.count; i++)
        waveform.samples[i] -= 249;
    assert_refused(waveform, "dark");
    waveform = capture(&good, 1);
    waveform.samples[6] = NAN;
    assert_refused(waveform, "sample 7");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sine_matches_the_formulas_at_any_length),
        cmocka_unit_test(backlight_pwm_does_not_count),
        cmocka_unit_test(weights_follow_the_eye),
        cmocka_unit_test(fma_takes_all_components_and_vesa_the_most_visible),
        cmocka_unit_test(noise_does_not_inflate_fma),
        cmocka_unit_test(refuses_a_useless_capture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
