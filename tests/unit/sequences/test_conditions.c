/* A limit holds at the sheet's voltage or current. A reading taken at another passes nothing. */
#include "drivers/supply/register_supply.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

enum { POWER_ON_STEP = 1 };

static struct rig *rig;
static enum pin rail;
static double level;

static int tear_down(void **state)
{
    (void)state;
    rig_destroy(rig);
    return 0;
}

/* As behind a poor contact, once the load has come on. The unit draws 3 % too much. */
static void sag(void *context, size_t index)
{
    struct circuit *circuit = rig->circuit;

    (void)context;
    if (index != POWER_ON_STEP)
        return;
    circuit_enter(circuit);
    circuit->ramps[rail][0].to = level;
    circuit->unit.spec.lit_current.typical = circuit->unit.spec.lit_current.max = 1.03 * 69.6 / 24;
    circuit_leave(circuit);
}

/* The board's range is 22.8 to 25.2 V, and its limit 69.6 W. */
static void a_sagging_rail_does_not_hide_a_hungry_backlight(void **state)
{
    (void)state;
    rig = rig_create(MODULE, WITH_PLAN("power-on, backlight"));
    rig->observer.step_ended = sag;
    rail = PIN_BL;
    level = 24;
    rig_expect(rig, "own", NULL, VERDICT_FAIL, "bl.power");
    level = 22.5;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "bl is at 22.");
}

/* VDD's range is 10.8 to 13.2 V. */
static void no_current_passes_outside_the_range_of_vdd(void **state)
{
    (void)state;
    rig = rig_create(TELEVISION, WITH_PLAN("power-on, currents"));
    rig->observer.step_ended = sag;
    rail = PIN_VDD;
    level = 13.1;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    level = 13.3;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "vdd is at 13.");
}

/* As a supply that is out of calibration, or whose knob was turned. */
static void misdrive(void *context, enum pin pin, bool on)
{
    (void)context;
    for (size_t i = RAIL_COUNT; pin == PIN_LIGHT && on && i < SIM_SUPPLY_COUNT; i++)
        rig->circuit->supplies[i].current_limit = level;
}

static void forget_the_regulation_registers(void)
{
    for (size_t i = 0; i < rig->fixture->string_count; i++) {
        struct register_supply *supply = (struct register_supply *)rig->fixture->strings[i];

        supply->map.registers[REGISTER_REGULATION] = NO_REGISTER;
    }
}

/* The strings are judged at 55 mA, and may have 60 mA. Not every supply says what it regulates. */
static void strings_pass_only_at_their_current(void **state)
{
    static const char *const plans[] = {
        "plans:\n  own: [power-on, backlight]\n",
        "plans:\n  own: [power-on, aging: {duration: 10 s, patterns: [white]}]\n",
        "plans:\n  own: [onoff: {cycles: 1, on_time: 2 s, off_time: 1 s}]\n",
    };

    (void)state;
    for (size_t i = 0; i < 6; i++) {
        if (i > 0)
            rig_destroy(rig);
        rig = rig_create(MONITOR, "plans:\n", plans[i / 2]);
        if (i % 2)
            forget_the_regulation_registers();
        rig->circuit->on_edge = misdrive;
        level = 0.059;
        rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
        level = 0.051;
        rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
        level = 0.061;
        rig_expect(rig, "own", NULL, VERDICT_ERROR, "drives 61 mA instead of 55 mA");
        level = 0.049;
        rig_expect(rig, "own", NULL, VERDICT_ERROR, "drives 49 mA instead of 55 mA");
        level = 1; /* so much that the supply reaches its voltage limit first */
        rig_run(rig, "own", NULL);
        assert_int_equal(rig->record->verdict, VERDICT_ERROR);
        assert_contains(rig->record->reason, "instead of 55 mA");
        level = 0.055;
        rig_expect(rig, "own", "backlight-fault", VERDICT_FAIL, "string");
    }
}

/* 8 strings of 62.7 V take 27.6 W at 55 mA, and more than the limit of 29.5 W at 60 mA. */
static void the_strings_power_is_judged_at_the_set_current(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, backlight"));
    rig->circuit->on_edge = misdrive;
    level = 0.06;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "bl.power"), 27.6, 0.6);
}

static void overdrive_hdr(void *context, enum pin pin, bool on)
{
    if (rig->circuit->supplies[RAIL_COUNT].current_limit > 0.08)
        misdrive(context, pin, on);
}

static void an_overdriven_string_does_not_wait_for_the_probe(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, hdr"));
    rig->circuit->on_edge = overdrive_hdr;
    level = 0.14;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "drives 140 mA instead of 90 mA");
    assert_int_equal(rig->circuit->colour_readings, 0);
}

/* As one that has restarted between two cycles: off, or on with other settings. */
static void restart_a_supply(void *context, enum pin pin, bool on)
{
    struct sim_supply *supply = &rig->circuit->supplies[RAIL_COUNT + 5];

    (void)context;
    if (pin == PIN_VDD && !on && rig->circuit->power_ons == 2) {
        supply->on = level > 0;
        supply->current_limit = level;
    }
}

static void every_cycle_needs_every_string_at_its_current(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("onoff: {cycles: 4, on_time: 2 s, off_time: 1 s}"));
    rig->circuit->on_edge = restart_a_supply;
    level = 0;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "cycle 3: string6-supply-1: its output has gone");
    level = 0.1;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "cycle 3: string6-supply-1 drives 100 mA");
}

static void a_drive_at_its_maximum_allows_for_the_supplys_reading(void **state)
{
    (void)state;
    rig = rig_create(MONITOR, WITH_PLAN("power-on, backlight"));
    rig->recipe->strings.normal.current.max = 0.055;
    rig->circuit->on_edge = misdrive;
    level = 0.056;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_sagging_rail_does_not_hide_a_hungry_backlight, tear_down),
        cmocka_unit_test_teardown(no_current_passes_outside_the_range_of_vdd, tear_down),
        cmocka_unit_test_teardown(strings_pass_only_at_their_current, tear_down),
        cmocka_unit_test_teardown(the_strings_power_is_judged_at_the_set_current, tear_down),
        cmocka_unit_test_teardown(an_overdriven_string_does_not_wait_for_the_probe, tear_down),
        cmocka_unit_test_teardown(every_cycle_needs_every_string_at_its_current, tear_down),
        cmocka_unit_test_teardown(a_drive_at_its_maximum_allows_for_the_supplys_reading, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
