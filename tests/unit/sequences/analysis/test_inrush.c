#include <math.h>
#include <stdlib.h>

#include "sequences/analysis/edge.h"
#include "sequences/analysis/extremes.h"
#include "tests/unit/support/check.h"

enum { COUNT = 1000 };

/* A half sine of 2 A and 400 us from time zero, on a probe offset of -0.1 A. */
static struct waveform pulse(float *samples)
{
    for (int i = 0; i < COUNT; i++)
        samples[i] = (float)(-0.1 + (i > 100 && i < 200 ? 2 * sin(M_PI * (i - 100) / 100) : 0));
    return (struct waveform){-400e-6, 4e-6, COUNT, .samples = samples};
}

static void integrates_a_half_sine(void **state)
{
    (void)state;
    float samples[COUNT];
    const struct waveform current = pulse(samples);
    samples[900] = 9; /* after `to` */
    const struct inrush inrush = inrush_measure(&current, 0, 1e-3);
    assert_near(inrush.peak, 2, 1e-6);
    assert_near(inrush.peak_time, 200e-6, 1e-9);
    assert_near(inrush.charge, 2 * 400e-6 * 2 / M_PI, 1e-7);
    assert_near(inrush.i2t, 2 * 2 * 400e-6 / 2, 1e-7);

    assert_near(inrush_measure(&current, 0, 1).peak, 9.1, 1e-6);
    assert_near(inrush_measure(&current, -1, 1e-3).peak, 1.9, 1e-6);
}

static void no_samples_give_no_figures(void **state)
{
    (void)state;
    float samples[COUNT];
    struct waveform current = pulse(samples);
    assert_true(isnan(inrush_measure(&current, 1, 2).peak));
    assert_true(isnan(inrush_measure(&current, 1e-3, 0).charge));
    assert_true(isnan(inrush_measure(&current, NAN, 1).peak));
    assert_near(waveform_peak_to_peak(&current), 2, 1e-6);
    samples[120] = NAN;
    assert_true(isnan(inrush_measure(&current, 0, 1).peak));
    assert_true(isnan(waveform_peak_to_peak(&current)));
    current.count = 0;
    assert_true(isnan(waveform_peak_to_peak(&current)));
}

static void condensing_keeps_extremes_in_place(void **state)
{
    (void)state;
    float samples[COUNT];
    const struct waveform whole = pulse(samples);
    samples[701] = 5;
    samples[COUNT - 1] = -3;
    for (size_t limit = 0; limit <= COUNT + 1; limit++) {
        struct waveform small = waveform_condense(&whole, limit);
        assert_true(small.count <= limit && small.count + 1 >= limit);
        if (limit >= 2) {
            assert_near(waveform_peak_to_peak(&small), 8, 0);
            assert_near(small.interval * (double)small.count, 4e-3, 1e-12);
            assert_near(inrush_measure(&small, -1, 1).peak_time, 601 * 4e-6, 2 * small.interval);
        }
        free(small.samples);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integrates_a_half_sine),
        cmocka_unit_test(no_samples_give_no_figures),
        cmocka_unit_test(condensing_keeps_extremes_in_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
