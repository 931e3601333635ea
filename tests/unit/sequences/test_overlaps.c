/* What is done during a wait must not shorten it, nor delay an edge that has a maximum. */
#include <stdio.h>
#include <string.h>

#include "sequences/steps/step.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

#define OPEN_CELL rig_models[0]
#define MODULE rig_models[1]
#define MONITOR rig_models[4]
#define WITH_PLAN(steps) "plans:\n", "plans:\n  own: [" steps "]\n"

static const double ac_settling = 2;
static struct rig *rig;

static int tear_down(void **state)
{
    (void)state;
    rig_destroy(rig);
    return 0;
}

static void run_to(const char *plan, const char *injection, enum verdict verdict)
{
    rig_run(rig, plan, injection);
    rig_assert_unharmed(rig);
    assert_string_equal(verdict_name(rig->record->verdict), verdict_name(verdict));
}

static const struct step_record *step_named(const char *name)
{
    const struct step_record *step = rig->record->steps;

    while (strcmp(step->name, name) != 0)
        step++;
    return step;
}

static double since_vdd_rose(const struct step_record *step)
{
    return step->start + step->duration -
           nanos_to_seconds(rig->memory.moments[EVENT_VDD_UP].latest - rig->circuit->loaded_at);
}

static void ac_coupling_settles_during_other_steps(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, WITH_PLAN("power-on, colour, gamma, ripple"));
    run_to("own", NULL, VERDICT_PASS);
    assert_true(step_named("ripple")->duration < 0.3);
}

static void it_settles_anew_after_a_power_cycle(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, WITH_PLAN("power-on, vcom, ripple"));
    run_to("own", NULL, VERDICT_PASS);
    assert_true(since_vdd_rose(step_named("ripple")) > ac_settling);
}

static void stop_a_second_into_the_light(void *context, double amperes)
{
    (void)context, (void)amperes;
    if (rig->circuit->pins[PIN_LIGHT] && clock_now() > rig->circuit->changed_at[PIN_LIGHT] + SECOND)
        stop_request_make(&rig->stop, VERDICT_ABORTED, "stopped by the test");
}

static void a_stop_does_not_wait_for_it(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, ripple"));
    rig->observer.current_read = stop_a_second_into_the_light;
    run_to("own", NULL, VERDICT_ABORTED);
    assert_true(step_named("ripple")->duration < 1.2);
}

static void a_stalled_scope_delays_the_light_only_if_that_has_no_maximum(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, NULL, NULL);
    run_to("aging", "scope-no-trigger", VERDICT_ERROR);
    assert_contains(rig->record->reason, "no trigger");
    assert_true(rig_measurement(rig, "timing.t3")->value > 2);
    rig_destroy(rig);

    rig = rig_create(OPEN_CELL, "min: 640 ms", "min: 640 ms\n    max: 650 ms");
    run_to("aging", "scope-no-trigger", VERDICT_ERROR);
    assert_contains(rig->record->reason, "no trigger");
    assert_near(rig_measurement(rig, "timing.t3")->value, 0.645, 0.005);
}

static int probes_seen;

static void see_supplies_off(void *context, const struct run_progress *progress)
{
    (void)context;
    if (!strstr(progress->activity, "connecting to") || !strstr(progress->activity, "point"))
        return;
    probes_seen++;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++)
        assert_false(rig->circuit->supplies[rail].on);
}

static void no_supply_is_on_while_a_probe_zeroes(void **state)
{
    (void)state;
    rig = rig_create(MODULE, NULL, NULL);
    rig->observer.progressed = see_supplies_off;
    run_to("line", NULL, VERDICT_PASS);
    assert_int_equal(probes_seen, 1);
}

/* A reading takes the virtual probe 70 ms. One of another make has the others wait their turn. */
static void probes_of_one_make_read_at_once(void **state)
{
    static struct driver other_make;

    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, uniformity, uniformity"));
    run_to("own", NULL, VERDICT_PASS);
    assert_near(rig->record->steps[3].duration, 0.07, 1e-6);

    double corner = rig_measurement(rig, "optical.point.9")->value;
    struct device *probe = rig->station->fixtures[0]->point_probes[2];
    other_make = *probe->driver;
    probe->driver = &other_make;
    run_to("own", NULL, VERDICT_PASS);
    assert_near(rig->record->steps[3].duration, 9 * 0.07, 1e-6);
    assert_near(rig_measurement(rig, "optical.point.9")->value, corner, 0.01 * corner);
}

/* `prepare` leaves black up, and this panel's light follows its video within the settling time. */
static void a_picture_from_an_earlier_power_cycle_settles_again(void **state)
{
    (void)state;
    rig = rig_create(rig_models[3], WITH_PLAN("power-on, currents"));
    rig->recipe->pattern_settle.set = 2;
    rig->recipe->rails[PIN_VDD].loads[0].state = "black";
    rig->recipe->rails[PIN_VDD].load_count = 1;
    run_to("own", NULL, VERDICT_PASS);
    assert_true(since_vdd_rose(step_named("currents")) > 2);
}

static void a_stop_presets_no_scope(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, ripple"));
    rig_run(rig, "own", NULL);

    struct run run = {.recipe = rig->recipe,
                      .plan = rig->recipe->plans,
                      .record = rig->record,
                      .step = &rig->record->steps[1],
                      .fixture = rig->station->fixtures[0],
                      .stop = &(struct stop_request){.taken = ATOMIC_FLAG_INIT}};
    assert_true(step_is_next_at_scope(&run, &ripple_step));
    stop_request_make(run.stop, VERDICT_ABORTED, "stopped by the test");
    assert_false(step_is_next_at_scope(&run, &ripple_step));
}

static void hdr_relights_the_panel_for_a_step_that_follows(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr, luminance"));
    run_to("own", NULL, VERDICT_PASS);
    /* The sheet's typical luminance, and not the 600 or more of HDR. */
    assert_near(rig_measurement(rig, "optical.luminance")->value, 400, 50);
}

/* The sheet's normal current is 55 mA a string, and 90 mA with HDR. */
static void the_next_power_up_ends_the_hdr_drive(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr, power-off, power-on, luminance"));
    run_to("own", NULL, VERDICT_PASS);
    assert_near(rig_measurement(rig, "optical.luminance")->value, 400, 50);
    for (size_t i = 0; i < rig->recipe->strings.count; i++)
        assert_near(rig->circuit->supplies[RAIL_COUNT + i].current_limit, 0.055, 1e-4);
}

static void the_next_run_ends_the_hdr_drive(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, luminance, hdr"));
    run_to("own", NULL, VERDICT_PASS);
    assert_near(rig->circuit->supplies[RAIL_COUNT].current_limit, 0.090, 1e-4);
    run_to("own", NULL, VERDICT_PASS);
    assert_near(rig_measurement(rig, "optical.luminance")->value, 400, 50);
}

static void press_a_string_on(void *context, size_t index)
{
    (void)context;
    if (strcmp(rig->record->steps[index].name, "margins") != 0)
        return;
    clock_sleep(SECOND);
    rig->circuit->supplies[RAIL_COUNT].on = true;
}

static void strings_are_switched_off_again_unless_just_seen_off(void **state)
{
    const double eight_strings = 8 * 2 * 0.002; /* a write and its read-back, 2 ms each */

    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("margins"));
    run_to("own", NULL, VERDICT_PASS);
    assert_true(step_named("power-off")->duration < eight_strings);
    rig->observer.step_ended = press_a_string_on;
    run_to("own", NULL, VERDICT_PASS);
    assert_false(rig->circuit->supplies[RAIL_COUNT].on);
    assert_true(step_named("power-off")->duration > eight_strings);
}

static double duration_of(const char *plan, const char *name)
{
    char text[128];

    snprintf(text, sizeof text, "plans:\n  own: [%s]\n", plan);
    rig_destroy(rig);
    rig = rig_create(MODULE, "plans:\n", text);
    run_to("own", NULL, VERDICT_PASS);
    return step_named(name)->duration;
}

static void the_scope_arms_during_other_work(void **state)
{
    const double arming = 0.015; /* of the virtual scope */

    (void)state;
    rig = rig_create(MODULE, NULL, NULL);

    double unprepared = duration_of("power-on, luminance", "power-off");
    assert_true(duration_of("power-on, ripple, luminance", "power-off") < unprepared - arming);
}

static void a_power_cycle_does_not_spoil_the_capture_of_the_fall(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, WITH_PLAN("power-on, ripple, vcom"));
    run_to("own", NULL, VERDICT_PASS);
    assert_true(step_named("power-off")->duration > 0.08); /* it waited for a capture of its own */
    assert_non_null(rig_measurement(rig, "vdd.fall_reversal"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(ac_coupling_settles_during_other_steps, tear_down),
        cmocka_unit_test_teardown(it_settles_anew_after_a_power_cycle, tear_down),
        cmocka_unit_test_teardown(a_stop_does_not_wait_for_it, tear_down),
        cmocka_unit_test_teardown(a_stalled_scope_delays_the_light_only_if_that_has_no_maximum,
                                  tear_down),
        cmocka_unit_test_teardown(no_supply_is_on_while_a_probe_zeroes, tear_down),
        cmocka_unit_test_teardown(probes_of_one_make_read_at_once, tear_down),
        cmocka_unit_test_teardown(a_picture_from_an_earlier_power_cycle_settles_again, tear_down),
        cmocka_unit_test_teardown(a_stop_presets_no_scope, tear_down),
        cmocka_unit_test_teardown(hdr_relights_the_panel_for_a_step_that_follows, tear_down),
        cmocka_unit_test_teardown(strings_are_switched_off_again_unless_just_seen_off, tear_down),
        cmocka_unit_test_teardown(the_next_power_up_ends_the_hdr_drive, tear_down),
        cmocka_unit_test_teardown(the_next_run_ends_the_hdr_drive, tear_down),
        cmocka_unit_test_teardown(the_scope_arms_during_other_work, tear_down),
        cmocka_unit_test_teardown(a_power_cycle_does_not_spoil_the_capture_of_the_fall, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
