/* A reading waits for what it reads to settle, and the rails are watched while it waits. */
#include <stdlib.h>
#include <string.h>

#include "drivers/scope/scope.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

/* The rails are looked at every 100 ms, and a stop at least as often. */
#define LONGEST_GAP (200 * MILLISECOND)

static struct rig *rig;
static nanos last_look;
static nanos longest_gap;

static int tear_down(void **state)
{
    (void)state;
    rig_destroy(rig);
    last_look = longest_gap = 0;
    return 0;
}

static void time_the_looks(void *context, double amperes)
{
    (void)context, (void)amperes;
    if (last_look != 0)
        longest_gap = nanos_max(longest_gap, clock_now() - last_look);
    last_look = rig->circuit->pins[PIN_LIGHT] ? clock_now() : 0;
}

/* As a photodiode on a spare input of the rails' scope does. */
static void borrow_the_scope(void *context, size_t index)
{
    struct device *scope = rig->fixture->scope;
    struct scope_setup setup = {.channels = {{.number = 4, .attenuation = 1, .low = -1, .high = 1}},
                                .channel_count = 1,
                                .trigger = SCOPE_AT_ONCE,
                                .after = 1e-3,
                                .interval = 1e-5};
    struct waveform light;
    struct error error;

    (void)context;
    if (strcmp(rig->record->steps[index].name, "currents") != 0)
        return;
    assert_ok(scope_arm(scope, &setup, &error), error);
    assert_ok(scope_fetch(scope, SECOND, &light, &error), error);
    free(light.samples);
}

static void a_borrowed_scope_settles_anew_and_the_rails_are_watched(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, currents, ripple, luminance"));
    rig->observer.step_ended = borrow_the_scope;
    rig->observer.current_read = time_the_looks;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(rig->record->steps[3].duration > 2);
    assert_in_range(longest_gap, 1, LONGEST_GAP);
}

static void the_rails_are_watched_while_light_is_recorded(void **state)
{
    (void)state;
    rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, response: {window: 2.35 s}"));
    rig->observer.current_read = time_the_looks;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_in_range(longest_gap, 1, LONGEST_GAP);
}

static nanos lit_for;

static void time_the_light(void *context, size_t index)
{
    (void)context;
    if (strcmp(rig->record->steps[index].name, "ripple") == 0)
        lit_for = clock_now() - rig->circuit->changed_at[PIN_LIGHT];
}

/* The AC coupling has settled during the long wait for the light. */
static void ripple_waits_for_a_backlight_that_is_still_starting(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, ripple"));
    rig->recipe->rails[PIN_BL].ripple = rig->recipe->rails[PIN_VDD].ripple;
    rig->recipe->rails[PIN_BL].ripple_pattern = "white";
    rig->recipe->rails[PIN_VDD].ripple.given = false;
    for (size_t i = 0; i < rig->recipe->interval_count; i++) {
        if (strcmp(rig->recipe->intervals[i].symbol, "t3") == 0)
            rig->recipe->intervals[i].limits.min = 3;
    }
    rig->observer.step_ended = time_the_light;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(lit_for > 500 * MILLISECOND);
}

static nanos shown_for;

static void time_the_picture(void *context, size_t index)
{
    const nanos *changed_at = rig->circuit->changed_at;

    (void)context;
    if (strcmp(rig->record->steps[index].name, "onoff") == 0)
        shown_for = changed_at[PIN_LIGHT] - rig->memory.moments[EVENT_VIDEO_ON].latest;
}

/* With an on time too short to matter, the light goes off as soon as the readings are taken. */
static void a_picture_settles_in_each_power_cycle(void **state)
{
    (void)state;
    rig = rig_create(NOTEBOOK, WITH_PLAN("onoff: {cycles: 1, on_time: 100 ms, off_time: 1 s}"));
    rig->recipe->pattern_settle.set = 2;
    rig->observer.step_ended = time_the_picture;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(shown_for > 2 * SECOND + 70 * MILLISECOND); /* and the probe's reading after it */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_borrowed_scope_settles_anew_and_the_rails_are_watched,
                                  tear_down),
        cmocka_unit_test_teardown(the_rails_are_watched_while_light_is_recorded, tear_down),
        cmocka_unit_test_teardown(ripple_waits_for_a_backlight_that_is_still_starting, tear_down),
        cmocka_unit_test_teardown(a_picture_settles_in_each_power_cycle, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
