/* The referee does object: to recipes that misquote the datasheet, and to edges made by hand. */
#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static void objects_to_a_recipe_that_misquotes_the_sheet(void **state)
{
    static const struct {
        const char *model, *right, *wrong, *objection;
    } cases[] = {
        {OPEN_CELL, "min: 640 ms", "min: 630 ms",
         "t3 (video.on to light.on) was 630.5 ms, too short"},
        {OPEN_CELL, "min: 1000 ms", "min: 500 ms", "t7 (vdd.down to vdd.on)"},
        {MODULE, "min: 40 ms", "min: 30 ms", "t2 (vdd.up to video.on)"},
        {MODULE, "min: 250 ms", "min: 240 ms", "T2 (bl.up to pwm.on)"},
        {TELEVISION, "min: 0.1 ms\n    max: 50 ms", "min: 60 ms", "too long"},
        {NOTEBOOK, "from: pwm.on\n    to: light.on", "from: light.on\n    to: pwm.on",
         "T15: light.on came before pwm.on"},
        {MONITOR, "min: 100 ms", "min: 10 ms", "T5 (light.off to video.off)"},
        {MONITOR, "min: 0.5 ms\n    max: 10 ms", "min: 0.46 ms\n    max: 0.49 ms",
         "a rise that only an inrush test may make"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = rig_create(cases[i].model, cases[i].right, cases[i].wrong);

        rig_run(rig, "line", NULL);
        assert_contains(rig->referee.breaches[0], cases[i].objection);
        rig_destroy(rig);
    }
}

/* Ratings of the T320HVN01.2, sections 2, 3.1.1 and 3.7.1. VDD is up from 1.001 s. */
static struct referee powered_referee(void)
{
    struct referee_rules rules = {
        .has = {[PIN_VDD] = true,
                [PIN_BL] = true,
                [PIN_VIDEO] = true,
                [PIN_PWM] = true,
                [PIN_LIGHT] = true},
        .rails[PIN_VDD] = {.rating = 14, .voltage = {10.8, 13.2}},
        .pwm_frequency = {90, 240},
        .pwm_duty = {0, 100},
    };
    struct referee referee;

    referee_start(&referee, 0);
    referee_load(&referee, &rules, 0);
    referee_rail(&referee, PIN_VDD, true, SECOND, SECOND + MILLISECOND);
    assert_int_equal(referee.breach_count, 0);
    return referee;
}

static void signals_need_their_rails(void **state)
{
    struct referee referee = powered_referee();

    (void)state;
    referee_signal(&referee, PIN_VIDEO, true, SECOND + 500 * MICROSECOND);
    referee_signal(&referee, PIN_PWM, true, 2 * SECOND);
    referee_signal(&referee, PIN_WP, true, 2 * SECOND);
    referee_signal(&referee, PIN_WP, false, 2 * SECOND);
    referee_signal(&referee, PIN_PWM, false, 2 * SECOND);
    referee_rail(&referee, PIN_VDD, false, 3 * SECOND, 4 * SECOND);
    referee_finish(&referee, 5 * SECOND);
    assert_int_equal(referee.breach_count, 5);
    assert_contains(referee.breaches[0], "video was driven while vdd was not up");
    assert_contains(referee.breaches[1], "pwm was driven while bl was not up");
    assert_contains(referee.breaches[2], "wp was driven, but this panel has no such pin");
    assert_contains(referee.breaches[3], "vdd went off while video was still driven");
    assert_contains(referee.breaches[4], "video was left on");
}

static void ratings_and_ranges_bind(void **state)
{
    struct referee referee = powered_referee();

    (void)state;
    referee_voltage(&referee, PIN_VDD, 13.2, 14, SECOND);
    referee_pwm(&referee, 240, 100, SECOND);
    assert_int_equal(referee.breach_count, 0);
    referee_voltage(&referee, PIN_VDD, 14.1, 14, SECOND);
    referee_voltage(&referee, PIN_VDD, 10.7, 14, SECOND);
    referee_voltage(&referee, PIN_VDD, 12, 62, SECOND);
    referee_pwm(&referee, 241, 100, SECOND);
    assert_contains(referee.breaches[0], "14.1 V, beyond its absolute rating");
    assert_contains(referee.breaches[1], "10.7 V, outside its range");
    assert_contains(referee.breaches[2], "protection at 62 V");
    assert_contains(referee.breaches[3], "pwm at 241 Hz");
}

static void an_emergency_excuses_order_but_not_delay(void **state)
{
    struct referee referee = powered_referee();

    (void)state;
    referee_signal(&referee, PIN_VIDEO, true, 2 * SECOND);
    referee_emergency(&referee, 3 * SECOND);
    referee_rail(&referee, PIN_VDD, false, 3 * SECOND, 3 * SECOND + MILLISECOND);
    assert_int_equal(referee.breach_count, 0);
    referee_signal(&referee, PIN_VIDEO, false, 4 * SECOND);
    assert_contains(referee.breaches[0], "video stayed on for 1 s of an emergency");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(objects_to_a_recipe_that_misquotes_the_sheet),
        cmocka_unit_test(signals_need_their_rails),
        cmocka_unit_test(ratings_and_ranges_bind),
        cmocka_unit_test(an_emergency_excuses_order_but_not_delay),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
