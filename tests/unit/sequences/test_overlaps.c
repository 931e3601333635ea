/* What is done during a wait must not shorten it, nor delay an edge that has a maximum. */
#include <stdio.h>
#include <string.h>

#include "sequences/steps/step.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static const double ac_settling = 2; /* seconds, where the station file gives none */
static struct rig *rig;

static int tear_down(void **state)
{
    (void)state;
    rig_destroy(rig);
    return 0;
}

static const struct step_record *step_named(const char *name)
{
    size_t index = 0;

    while (index < rig->record->step_count && strcmp(rig->record->steps[index].name, name) != 0)
        index++;
    assert_true(index < rig->record->step_count);
    return &rig->record->steps[index];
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
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(step_named("ripple")->duration < 0.3);
}

static void ac_coupling_settles_anew_after_a_power_cycle(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, WITH_PLAN("power-on, vcom, ripple"));
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(since_vdd_rose(step_named("ripple")) > ac_settling);
}

static void stop_a_second_into_the_light(void *context, double amperes)
{
    (void)context, (void)amperes;
    if (rig->circuit->pins[PIN_LIGHT] && clock_now() > rig->circuit->changed_at[PIN_LIGHT] + SECOND)
        rig_stop(rig);
}

static void a_stop_does_not_wait_for_ac_coupling(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, ripple"));
    rig->observer.current_read = stop_a_second_into_the_light;
    rig_expect(rig, "own", NULL, VERDICT_ABORTED, NULL);
    assert_int_equal(step_named("ripple")->verdict, VERDICT_ABORTED);
    assert_true(step_named("ripple")->duration < 1.2);
}

static void a_stalled_scope_delays_the_light_only_if_that_has_no_maximum(void **state)
{
    (void)state;
    rig = rig_create(OPEN_CELL, NULL, NULL);
    rig_expect(rig, "aging", "scope-no-trigger", VERDICT_ERROR, "no trigger");
    assert_true(rig_value(rig, "timing.t3") > 2);
    rig_destroy(rig);

    rig = rig_create(OPEN_CELL, "min: 640 ms", "min: 640 ms\n    max: 650 ms");
    rig_expect(rig, "aging", "scope-no-trigger", VERDICT_ERROR, "no trigger");
    assert_near(rig_value(rig, "timing.t3"), 0.645, 0.005);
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
    rig_expect(rig, "line", NULL, VERDICT_PASS, NULL);
    assert_int_equal(probes_seen, 1);
}

/* A reading takes the virtual probe 70 ms. One of another make has the others wait their turn. */
static void probes_of_one_make_read_at_once(void **state)
{
    static struct driver other_make;

    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, uniformity, uniformity"));
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig->record->steps[3].duration, 0.07, 1e-6);

    double corner = rig_value(rig, "optical.point.9");
    struct device *probe = rig->fixture->point_probes[2];
    other_make = *probe->driver;
    probe->driver = &other_make;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig->record->steps[3].duration, 9 * 0.07, 1e-6);
    assert_near(rig_value(rig, "optical.point.9"), corner, 0.01 * corner);
}

/* `prepare` leaves black up, and this panel's light follows its video within the settling time. */
static void a_picture_from_an_earlier_power_cycle_settles_again(void **state)
{
    (void)state;
    rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, currents"));
    rig->recipe->pattern_settle.set = 2;
    rig->recipe->rails[PIN_VDD].loads[0].state = "black";
    rig->recipe->rails[PIN_VDD].load_count = 1;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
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
                      .fixture = rig->fixture,
                      .stop = &(struct stop_request){.taken = ATOMIC_FLAG_INIT}};
    assert_true(step_is_next_at_scope(&run, &ripple_step));
    stop_request_make(run.stop, VERDICT_ABORTED, RIG_STOP_REASON);
    assert_false(step_is_next_at_scope(&run, &ripple_step));
}

static void hdr_relights_the_panel_for_a_step_that_follows(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr, luminance"));
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    /* The sheet's typical luminance, and not the 600 or more of HDR. */
    assert_near(rig_value(rig, "optical.luminance"), 400, 50);
}

/* The sheet's normal current is 55 mA a string, and 90 mA with HDR. */
static void the_next_power_up_ends_the_hdr_drive(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr, power-off, power-on, luminance"));
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "optical.luminance"), 400, 50);
    for (size_t i = 0; i < rig->recipe->strings.count; i++)
        assert_near(rig->circuit->supplies[RAIL_COUNT + i].current_limit, 0.055, 1e-4);
}

static void the_next_run_ends_the_hdr_drive(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, luminance, hdr"));
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig->circuit->supplies[RAIL_COUNT].current_limit, 0.090, 1e-4);
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "optical.luminance"), 400, 50);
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
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(step_named("power-off")->duration < eight_strings);
    rig->observer.step_ended = press_a_string_on;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_false(rig->circuit->supplies[RAIL_COUNT].on);
    assert_true(step_named("power-off")->duration > eight_strings);
}

static double duration_of(const char *plan, const char *name)
{
    char text[128];

    snprintf(text, sizeof text, "plans:\n  own: [%s]\n", plan);
    rig_destroy(rig);
    rig = rig_create(MODULE, "plans:\n", text);
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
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
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_true(step_named("power-off")->duration > 0.08); /* it waited for a capture of its own */
    assert_non_null(rig_measurement(rig, "vdd.fall_reversal"));
}

#define TEST(name) cmocka_unit_test_teardown(name, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(ac_coupling_settles_during_other_steps),
        TEST(ac_coupling_settles_anew_after_a_power_cycle),
        TEST(a_stop_does_not_wait_for_ac_coupling),
        TEST(a_stalled_scope_delays_the_light_only_if_that_has_no_maximum),
        TEST(no_supply_is_on_while_a_probe_zeroes),
        TEST(probes_of_one_make_read_at_once),
        TEST(a_picture_from_an_earlier_power_cycle_settles_again),
        TEST(a_stop_presets_no_scope),
        TEST(hdr_relights_the_panel_for_a_step_that_follows),
        TEST(strings_are_switched_off_again_unless_just_seen_off),
        TEST(the_next_power_up_ends_the_hdr_drive),
        TEST(the_next_run_ends_the_hdr_drive),
        TEST(the_scope_arms_during_other_work),
        TEST(a_power_cycle_does_not_spoil_the_capture_of_the_fall),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
