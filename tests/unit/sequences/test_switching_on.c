/* Nothing is switched on, or set up, on the strength of what was true a while ago. */
#include <string.h>

#include "drivers/scope/scope.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static struct rig *rig;
static const char *cue;
static nanos delay;

static int tear_down(void **state)
{
    (void)state;
    rig_destroy(rig);
    return 0;
}

/* Inside the circuit. */
static void open_the_lid_in(nanos time)
{
    struct circuit *circuit = rig->circuit;

    circuit->unit.faults.has[FAULT_INTERLOCK] = true;
    circuit->unit.faults.value[FAULT_INTERLOCK] =
        nanos_to_seconds(circuit->now + time - circuit->loaded_at);
}

static void open_the_lid_on_cue(void *context, const struct run_progress *progress)
{
    (void)context;
    if (!strstr(progress->activity, cue))
        return;
    circuit_enter(rig->circuit);
    open_the_lid_in(delay);
    circuit_leave(rig->circuit);
}

static void stop_on_cue(void *context, const struct run_progress *progress)
{
    (void)context;
    if (strstr(progress->activity, cue))
        rig_stop(rig);
}

static size_t supplies_ever_on(size_t first, size_t end)
{
    size_t count = 0;

    for (size_t i = first; i < end; i++)
        count += rig->circuit->supplies[i].on_since != 0;
    return count;
}

/* The virtual probes zero in 100 ms, and real ones in 10 s. */
static void no_supply_comes_on_if_the_lid_opened_while_probes_zeroed(void **state)
{
    (void)state;
    rig = rig_create(MODULE, NULL, NULL);
    rig->observer.progressed = open_the_lid_on_cue;
    cue = "connecting to the point probes";
    delay = 50 * MILLISECOND;
    rig_expect(rig, "line", NULL, VERDICT_ABORTED, NULL);
    assert_int_equal(supplies_ever_on(0, SIM_SUPPLY_COUNT), 0);
}

static void no_supply_comes_on_after_a_stop(void **state)
{
    (void)state;
    rig = rig_create(MODULE, NULL, NULL);
    rig->observer.progressed = stop_on_cue;
    cue = "setting the supplies";
    rig_expect(rig, "line", NULL, VERDICT_ABORTED, NULL);
    assert_int_equal(supplies_ever_on(0, SIM_SUPPLY_COUNT), 0);
}

static void open_the_lid_at_the_light(void *context, enum pin pin, bool level)
{
    (void)context;
    if (pin == PIN_LIGHT && level)
        open_the_lid_in(0);
}

static void no_further_string_comes_on_once_the_lid_is_open(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, NULL, NULL);
    rig->circuit->on_edge = open_the_lid_at_the_light;
    rig_expect(rig, "line", NULL, VERDICT_ABORTED, NULL);
    assert_int_equal(supplies_ever_on(RAIL_COUNT, SIM_SUPPLY_COUNT), 1);
}

/* The bench's relay takes 20 ms. */
static void the_referee_sees_a_supply_start_before_its_relay_has_closed(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on"));
    rig->fixture->strings_delay = 10 * MILLISECOND;
    rig_run(rig, "own", NULL);
    assert_contains(rig->referee.breaches[0], "LED string 1 was connected to a live supply");
}

static void a_relay_too_slow_for_the_timing_table_is_refused_unpowered(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on"));
    for (size_t i = 0; i < rig->recipe->interval_count; i++) {
        if (strcmp(rig->recipe->intervals[i].symbol, "T4") == 0)
            rig->recipe->intervals[i].limits.max = 0.7; /* its minimum is 500 ms */
    }
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    rig->fixture->strings_delay = 250 * MILLISECOND;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "T4");
    assert_int_equal(rig->circuit->power_ons, 0);
}

static void stop_as_the_light_goes_off(void *context, enum pin pin, bool level)
{
    (void)context;
    if (pin == PIN_LIGHT && !level)
        rig_stop(rig);
}

static void a_stop_does_not_wait_for_the_hdr_drive(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr"));
    rig->circuit->on_edge = stop_as_the_light_goes_off;
    rig_expect(rig, "own", NULL, VERDICT_ABORTED, NULL);
    assert_near(rig->circuit->supplies[RAIL_COUNT + 7].current_limit, 0.055, 1e-4);
}

static const struct scope_ops *real_ops;
static int presets;

static bool count_preset(struct device *scope, const struct scope_setup *setup, nanos *settled_at,
                         struct error *error)
{
    presets++;
    return real_ops->preset(scope, setup, settled_at, error);
}

static void count_presets(struct device *scope)
{
    static struct driver driver;
    static struct scope_ops ops;

    driver = *scope->driver;
    real_ops = driver.ops;
    ops = *real_ops;
    ops.preset = count_preset;
    driver.ops = &ops;
    scope->driver = &driver;
}

/* VDD's supply is on after 30 ms, and the strings' are told to be off in the 60 ms after that. */
static void an_open_lid_does_not_wait_for_the_scope_to_be_set(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("inrush"));
    count_presets(rig->fixture->scope);
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_int_equal(presets, 1);

    rig->observer.progressed = open_the_lid_on_cue;
    cue = "setting the supplies";
    delay = 60 * MILLISECOND;
    rig_expect(rig, "own", NULL, VERDICT_ABORTED, NULL);
    assert_true(rig->circuit->supplies[PIN_VDD].on_since > rig->circuit->loaded_at);
    assert_int_equal(presets, 1);
}

/* As a supply that has restarted with other settings, or whose knob was turned. */
static void turn_a_string_up(void *context, size_t index)
{
    (void)context;
    if (strcmp(rig->record->steps[index].name, "power-off") == 0)
        rig->circuit->supplies[RAIL_COUNT + 3].current_limit = 1;
}

static void strings_are_set_anew_for_each_power_up(void **state)
{
    static const char *const plans[] = {
        "plans:\n  own: [power-on, power-off, power-on, backlight]\n",
        "plans:\n  own: [power-on, power-off, onoff: {cycles: 2, on_time: 2 s, off_time: 2 s}]\n",
    };

    (void)state;
    for (size_t i = 0; i < 2; i++) {
        if (i > 0)
            rig_destroy(rig);
        rig = rig_create(MONITOR, "plans:\n", plans[i]);
        rig->observer.step_ended = turn_a_string_up;
        rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    }
}

/* A cut disconnects the strings first, so their supplies rise to 75 V before they are off. */
static void strings_are_not_connected_to_a_charged_supply(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, backlight"));
    rig_run(rig, "own", "interlock=2.2");
    assert_int_equal(rig->record->steps[2].verdict, VERDICT_ABORTED);
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
}

/* So much that the virtual supply cannot bleed it off in time. */
static void a_supply_that_stays_charged_is_an_error(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on"));
    rig->circuit->supplies[RAIL_COUNT + 2] =
        (struct sim_supply){.charge = 600, .off_since = clock_now()};
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "string3-supply-1 stays at");
    assert_int_equal(rig->circuit->power_ons, 0);
}

static const struct gpio_line_ops *real_line_ops;
static unsigned last_inhibited_cycle;

static bool set_until_the_wire_breaks(struct gpio_line *line, bool level, struct error *error)
{
    return real_line_ops->set(line, level && rig->circuit->power_ons <= last_inhibited_cycle,
                              error);
}

/* The supplies then stay on behind the open relay, and rise to 75 V. */
static void strings_are_not_connected_to_a_supply_that_ignores_its_inhibit(void **state)
{
    (void)state;
    rig =
        rig_create(MONITOR, WITH_PLAN("onoff: {cycles: 4, on_time: 2 s, off_time: 1 s}, power-on"));
    real_line_ops = rig_replace_set(rig, LINE_STRINGS_INHIBIT, set_until_the_wire_breaks);
    for (last_inhibited_cycle = 0; last_inhibited_cycle < 3; last_inhibited_cycle++) {
        rig_run(rig, "own", NULL);
        rig_assert_unharmed(rig);
        assert_int_equal(rig->record->verdict, VERDICT_ERROR);
        assert_contains(rig->record->reason, "check the strings_inhibit line");
        assert_int_equal(rig->circuit->power_ons, last_inhibited_cycle + 1);
    }
    /* After the last cycle they are switched off, and only need time to drain. */
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
}

static void charge_the_last_supply(void *context, enum pin pin, bool level)
{
    (void)context;
    if (pin == PIN_VDD && !level && rig->circuit->power_ons == 3)
        rig->circuit->supplies[RAIL_COUNT + 7] =
            (struct sim_supply){.charge = 600, .off_since = rig->circuit->now};
}

static void each_inhibit_is_checked_on_every_supply(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("onoff: {cycles: 4, on_time: 2 s, off_time: 1 s}"));
    rig->circuit->on_edge = charge_the_last_supply;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "in cycle 4: string8-supply-1 stays at");
}

static bool signal_driven;

static void note_signals(void *context, enum pin pin, bool level)
{
    (void)context;
    signal_driven |= level && pin >= RAIL_COUNT;
}

/* Such a switch shows only once the supply behind it has risen. */
static void short_the_switch(void *context, const struct run_progress *progress)
{
    (void)context;
    if (!strstr(progress->activity, "waiting out the off time"))
        return;
    clock_sleep(200 * MILLISECOND);
    circuit_enter(rig->circuit);
    rig->circuit->lines[LINE_VDD_SWITCH].level = true;
    circuit_settle(rig->circuit);
    circuit_leave(rig->circuit);
}

static void no_signal_follows_a_rail_that_came_up_by_itself(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("margins"));
    rig->observer.progressed = short_the_switch;
    rig->circuit->on_edge = note_signals;
    rig_run(rig, "own", NULL);
    assert_false(signal_driven);
    assert_int_equal(rig->record->verdict, VERDICT_ERROR);
    assert_contains(rig->record->reason, "with its switch open");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(no_supply_comes_on_if_the_lid_opened_while_probes_zeroed,
                                  tear_down),
        cmocka_unit_test_teardown(no_supply_comes_on_after_a_stop, tear_down),
        cmocka_unit_test_teardown(no_further_string_comes_on_once_the_lid_is_open, tear_down),
        cmocka_unit_test_teardown(the_referee_sees_a_supply_start_before_its_relay_has_closed,
                                  tear_down),
        cmocka_unit_test_teardown(a_relay_too_slow_for_the_timing_table_is_refused_unpowered,
                                  tear_down),
        cmocka_unit_test_teardown(a_stop_does_not_wait_for_the_hdr_drive, tear_down),
        cmocka_unit_test_teardown(an_open_lid_does_not_wait_for_the_scope_to_be_set, tear_down),
        cmocka_unit_test_teardown(strings_are_set_anew_for_each_power_up, tear_down),
        cmocka_unit_test_teardown(strings_are_not_connected_to_a_charged_supply, tear_down),
        cmocka_unit_test_teardown(a_supply_that_stays_charged_is_an_error, tear_down),
        cmocka_unit_test_teardown(strings_are_not_connected_to_a_supply_that_ignores_its_inhibit,
                                  tear_down),
        cmocka_unit_test_teardown(each_inhibit_is_checked_on_every_supply, tear_down),
        cmocka_unit_test_teardown(no_signal_follows_a_rail_that_came_up_by_itself, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
