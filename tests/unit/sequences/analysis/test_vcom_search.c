/* The search against seeded units whose curves it does not know. Prints what it measures. */
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/vcom_units.h"

struct tally {
    int units, right, widened, most;
    int outcomes[VCOM_IRREGULAR + 1];
    double readings;
};

static struct tally survey(const struct vcom_family *family, int units)
{
    struct tally tally = {.units = units};
    for (int seed = 0; seed < units; seed++) {
        struct vcom_unit unit = vcom_unit_make(family, seed);
        const struct vcom_search search = vcom_unit_tune(&unit, vcom_unit_draw_stored(&unit, seed));
        tally.outcomes[search.outcome]++;
        tally.right += search.outcome == VCOM_FOUND && vcom_unit_is_within_one(&unit, search.code);
        tally.widened += search.widened;
        tally.readings += (double)search.reading_count / units;
        if ((int)search.reading_count > tally.most)
            tally.most = (int)search.reading_count;
    }
    printf("%-28s %5d units: %6.2f %% right, %4d wrong, %4d at an end, %4d flat, %4d irregular; "
           "%5.2f readings, at most %2d; %4d widened\n",
           family->name, units, 100.0 * tally.right / units,
           tally.outcomes[VCOM_FOUND] - tally.right,
           tally.outcomes[VCOM_AT_LOW_END] + tally.outcomes[VCOM_AT_HIGH_END],
           tally.outcomes[VCOM_FLAT], tally.outcomes[VCOM_IRREGULAR], tally.readings, tally.most,
           tally.widened);
    return tally;
}

static void lands_within_one_code_in_seven_readings(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(vcom_usual_families); i++) {
        const struct tally tally = survey(&vcom_usual_families[i], 10000);
        assert_true(tally.right >= 9990);
        assert_true(tally.readings <= 7);
    }
}

static void handles_knees_that_it_has_no_model_of(void **state)
{
    (void)state;
    static const struct vcom_family FAMILIES[] = {
        {"power 1.2", .power = 1.2},
        {"power 2.8", .power = 2.8},
        {"power 8", .power = 8},
    };
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        const struct tally tally = survey(&FAMILIES[i], 1000);
        assert_true(tally.right >= 999);
        assert_true(tally.readings <= 7);
    }
}

static void degrades_gently_beyond_its_assumptions(void **state)
{
    (void)state;
    static const struct {
        struct vcom_family family;
        int percent; /* at least this many are right */
    } CASES[] = {
        {{"floor of 4 to 10 codes", .floor = {4, 10}}, 97},
        {{"flank ratio up to 4", .ratio = 4}, 97},
        {{"4 % noise", .noise = 0.04}, 95},
        {{"8 % noise", .noise = 0.08}, 80},
        {{"added noise of 0.2 code", .added = 0.2}, 97},
        {{"up to 70 % saturation", .saturation = 0.7}, 97},
        {{"one reading off by 1.3", .stray = 1.3}, 90},
        {{"one reading off by 3", .stray = 3}, 90},
        {{"256 codes", .codes = 256, .optimum = {12, 243}}, 99},
        {{"32 codes", .codes = 32, .optimum = {4, 27}}, 99},
    };
    int short_of = 0;
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        short_of += survey(&CASES[i].family, 200).right < 2 * CASES[i].percent;
    assert_int_equal(short_of, 0);
}

static void finds_an_optimum_near_an_end(void **state)
{
    (void)state;
    static const struct vcom_family FAMILIES[] = {
        {"2..11, added", .power = 1, .optimum = {2, 11}},
        {"2..11, quadrature", .power = 2, .optimum = {2, 11}},
        {"2..11, clamp", .power = INFINITY, .optimum = {2, 11}},
        {"116..125, added", .power = 1, .optimum = {116, 125}},
        {"116..125, quadrature", .power = 2, .optimum = {116, 125}},
        {"116..125, clamp", .power = INFINITY, .optimum = {116, 125}},
    };
    int short_of = 0;
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        short_of += survey(&FAMILIES[i], 500).right < 497;
    assert_int_equal(short_of, 0);
}

static void reports_a_curve_without_a_usable_minimum(void **state)
{
    (void)state;
    static const struct {
        struct vcom_family family;
        enum vcom_outcome outcome;
        int percent;
    } CASES[] = {
        {{"-3..0", .optimum = {-3, -1e-9}}, VCOM_AT_LOW_END, 99},
        {{"-3..0, added", .power = 1, .optimum = {-3, -1e-9}}, VCOM_AT_LOW_END, 99},
        {{"-80..-3", .optimum = {-80, -3}}, VCOM_AT_LOW_END, 99},
        {{"127..130", .optimum = {127, 130}}, VCOM_AT_HIGH_END, 99},
        {{"127..130, clamp", .power = INFINITY, .optimum = {127, 130}}, VCOM_AT_HIGH_END, 99},
        {{"130..207", .optimum = {130, 207}}, VCOM_AT_HIGH_END, 99},
        {{"flat, no noise", .flat = true, .noise = 1e-300}, VCOM_FLAT, 100},
        {{"flat", .flat = true}, VCOM_FLAT, 100},
        {{"flat, 5 % noise", .flat = true, .noise = 0.05}, VCOM_FLAT, 95},
        {{"two minima 60 apart", .second = 60}, VCOM_IRREGULAR, 90},
        {{"two minima 30 apart", .second = 30}, VCOM_IRREGULAR, 80},
    };
    int short_of = 0;
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        short_of += survey(&CASES[i].family, 500).outcomes[CASES[i].outcome] < 5 * CASES[i].percent;
    assert_int_equal(short_of, 0);
}

static void keeps_a_stored_code_that_is_right(void **state)
{
    (void)state;
    static const struct vcom_family FAMILIES[] = {
        {"retest, added", .power = 1},
        {"retest, quadrature", .power = 2},
        {"retest, clamp", .power = INFINITY},
    };
    enum { UNITS = 600 };
    int short_of = 0;
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        int nearest_kept = 0;
        int tuned_kept = 0;
        double readings = 0;
        for (int seed = 0; seed < UNITS; seed++) {
            struct vcom_unit unit = vcom_unit_make(&FAMILIES[i], seed);
            const int nearest = (int)lround(unit.optimum);
            struct vcom_search search = vcom_unit_tune(&unit, nearest);
            nearest_kept += search.outcome == VCOM_FOUND && search.code == nearest;
            const int tuned = vcom_unit_tune(&unit, 64).code;
            search = vcom_unit_tune(&unit, tuned);
            tuned_kept += search.outcome == VCOM_FOUND && search.code == tuned;
            readings += (double)search.reading_count / UNITS;
        }
        printf("%-28s %5d units: nearest code kept in %d, tuned code in %d; %.2f readings\n",
               FAMILIES[i].name, UNITS, nearest_kept, tuned_kept, readings);
        short_of += nearest_kept < UNITS - 1 || tuned_kept < UNITS - 3;
    }
    assert_int_equal(short_of, 0);
}

static void ends_on_senseless_readings(void **state)
{
    (void)state;
    static const double BAD[] = {NAN, INFINITY, 0, -1};
    struct vcom_search search;
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        vcom_search_start(&search, VCOM_USUAL_CODES, 64);
        vcom_search_add(&search, BAD[i]);
        assert_int_equal(search.outcome, VCOM_IRREGULAR);
    }

    static const int SIZES[] = {2, 3, 8, 128, VCOM_MAX_CODES};
    struct random random = random_for(1, "senseless");
    for (size_t i = 0; i < 30; i++) {
        const int codes = SIZES[i % COUNT_OF(SIZES)];
        const double decades = i % 2 ? 1 : 20;
        vcom_search_start(&search, codes, codes - 1);
        while (search.outcome == VCOM_SEARCHING) {
            assert_in_range(search.code, 0, codes - 1);
            assert_true(search.reading_count < VCOM_MAX_READINGS);
            vcom_search_add(&search, pow(10, random_uniform(&random, -decades, decades)));
        }
        if (codes >= VCOM_USUAL_CODES)
            assert_int_not_equal(search.outcome, VCOM_FOUND);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lands_within_one_code_in_seven_readings),
        cmocka_unit_test(handles_knees_that_it_has_no_model_of),
        cmocka_unit_test(degrades_gently_beyond_its_assumptions),
        cmocka_unit_test(finds_an_optimum_near_an_end),
        cmocka_unit_test(reports_a_curve_without_a_usable_minimum),
        cmocka_unit_test(keeps_a_stored_code_that_is_right),
        cmocka_unit_test(ends_on_senseless_readings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
