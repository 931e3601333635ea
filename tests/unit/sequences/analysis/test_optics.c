#include <math.h>

#include "base/memory.h"
#include "sequences/analysis/optics.h"
#include "tests/unit/support/check.h"

static const struct chromaticity SRGB[] = {{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}};

static void d65_has_its_published_uv(void **state)
{
    (void)state;
    const struct chromaticity uv = chromaticity_to_uv((struct chromaticity){0.3127, 0.3290});
    assert_near(uv.x, 0.1978, 1e-4);
    assert_near(uv.y, 0.4683, 1e-4);
}

/* The triangles' areas in xy are 0.11205 (sRGB), 0.1582 (NTSC) and 0.152 (DCI-P3). */
static void srgb_against_each_standard(void **state)
{
    (void)state;
    assert_near(gamut_measure(SRGB, GAMUT_SRGB, GAMUT_UV).coverage, 100, 1e-9);
    assert_near(gamut_measure(SRGB, GAMUT_NTSC, GAMUT_XY).ratio, 100 * 0.11205 / 0.1582, 1e-6);
    assert_near(gamut_measure(SRGB, GAMUT_DCI_P3, GAMUT_XY).coverage, 100 * 0.11205 / 0.152, 1e-6);
    assert_near(gamut_measure(SRGB, GAMUT_NTSC, GAMUT_UV).ratio, 87.2, 0.1);
}

/* A triangle turned half round about its centroid shares a hexagon of 2/3 of its area. */
static void coverage_is_the_overlap(void **state)
{
    (void)state;
    struct chromaticity turned[3];
    for (size_t i = 0; i < 3; i++)
        turned[2 - i] = (struct chromaticity){2 * 1.09 / 3 - SRGB[i].x, 2 * 0.33 - SRGB[i].y};
    assert_near(gamut_measure(turned, GAMUT_SRGB, GAMUT_XY).ratio, 100, 1e-9);
    assert_near(gamut_measure(turned, GAMUT_SRGB, GAMUT_XY).coverage, 200.0 / 3, 1e-9);
    turned[1].x = NAN;
    assert_true(isnan(gamut_measure(turned, GAMUT_SRGB, GAMUT_XY).coverage));
}

static void gamma_is_fitted_above_black(void **state)
{
    (void)state;
    struct grey_reading readings[5];
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        readings[i] = (struct grey_reading){32.0 * (double)i, 2 + 300 * pow((double)i / 8, 2.2)};
    assert_near(gamma_fit(readings, 5, 2), 2.2, 1e-9);
    assert_true(isnan(gamma_fit(readings, 2, 2)));
    assert_true(isnan(gamma_fit(readings, 5, readings[1].luminance)));
}

static void uniformity_in_both_definitions(void **state)
{
    (void)state;
    assert_near(uniformity_measure((double[]){350, 400, 300}, 3).max_over_min, 4.0 / 3, 1e-12);
    assert_near(uniformity_measure((double[]){350, 400, 300}, 3).min_over_max, 75, 1e-12);
    assert_true(isnan(uniformity_measure((double[]){350, NAN, 300}, 3).min_over_max));
    assert_true(isnan(uniformity_measure((double[]){350, 0}, 2).max_over_min));
    assert_true(isnan(uniformity_measure((double[]){350}, 1).max_over_min));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(d65_has_its_published_uv),
        cmocka_unit_test(srgb_against_each_standard),
        cmocka_unit_test(coverage_is_the_overlap),
        cmocka_unit_test(gamma_is_fitted_above_black),
        cmocka_unit_test(uniformity_in_both_definitions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
