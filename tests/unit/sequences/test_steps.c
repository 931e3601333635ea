/* What needs a slot that is wired differently, or a look at the virtual unit itself. */
#include <math.h>

#include "sequences/analysis/wet_bulb.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

#define MODULE rig_models[1]
#define NOTEBOOK rig_models[3]
#define MONITOR rig_models[4]
#define WITH_PLAN(steps) "plans:\n", "plans:\n  own: [" steps "]\n"

static int countdown;

static void stop_at_edge(void *rig, enum pin pin, bool level)
{
    (void)pin, (void)level;
    if (--countdown == 0)
        stop_request_make(&((struct rig *)rig)->stop, VERDICT_ABORTED, "stopped by the test");
}

static void run_to(struct rig *rig, const char *injection, enum verdict verdict)
{
    rig_run(rig, "own", injection);
    rig_assert_unharmed(rig);
    assert_string_equal(verdict_name(rig->record->verdict), verdict_name(verdict));
}

static double value(const struct rig *rig, const char *name)
{
    const struct measurement *found = rig_measurement(rig, name);

    return found ? found->value : NAN;
}

static void cycling_may_be_stopped_at_any_edge(void **state)
{
    (void)state;
    for (int with_inhibit = 0; with_inhibit < 2; with_inhibit++) {
        struct rig *rig = rig_create(
            MONITOR,
            WITH_PLAN("onoff: {cycles: 2, on_time: 2 s, off_time: 1 s}, power-on, backlight"));
        int edge = 0;

        rig->station->fixtures[0]->lines[LINE_STRINGS_INHIBIT].present = with_inhibit;
        rig->circuit->on_edge = stop_at_edge;
        rig->circuit->on_edge_context = rig;
        do {
            countdown = ++edge;
            rig_run(rig, "own", NULL);
            rig_assert_unharmed(rig);
            assert_false(rig->circuit->lines[LINE_STRINGS_INHIBIT].level);
            assert_int_equal(rig->record->verdict, countdown > 0 ? VERDICT_PASS : VERDICT_ABORTED);
        } while (countdown <= 0);
        /* VDD, HPD, video and light, up and down, three times. */
        assert_int_equal(edge - 1, 4 * 2 * 3);
        rig_destroy(rig);
    }
}

static void drop_out_once_judged(void *context, double amperes)
{
    struct circuit *circuit = ((struct rig *)context)->circuit;

    (void)amperes;
    circuit_enter(circuit);
    if (circuit->pins[PIN_LIGHT] && circuit->now > circuit->changed_at[PIN_LIGHT] + 2 * SECOND)
        circuit->unit.present = false;
    circuit_leave(circuit);
}

static void a_cycle_is_looked_at_again_before_it_ends(void **state)
{
    struct rig *rig =
        rig_create(MONITOR, WITH_PLAN("onoff: {cycles: 1, on_time: 5 s, off_time: 1 s}"));

    (void)state;
    rig->observer.current_read = drop_out_once_judged;
    run_to(rig, NULL, VERDICT_FAIL);
    assert_contains(rig->record->reason, "in cycle 1: dropout");
    rig_destroy(rig);
}

static void the_readings_are_those_of_the_unit(void **state)
{
    struct rig *rig = rig_create(MODULE, WITH_PLAN("power-on, luminance, colour, gamma, response"));
    const struct unit_light *light = &rig->circuit->unit.light;

    (void)state;
    run_to(rig, NULL, VERDICT_PASS);
    assert_near(value(rig, "optical.contrast"), light->contrast, 0.01 * light->contrast);
    assert_near(value(rig, "optical.white.x"), light->colours[SIM_WHITE][0], 0.001);
    assert_near(value(rig, "optical.blue.y"), light->colours[SIM_BLUE][1], 0.002);
    assert_near(value(rig, "optical.gamma"), light->gamma, 0.01);
    assert_near(value(rig, "optical.response.rise_and_fall"), 2 * light->response, 0.4e-3);
    rig_destroy(rig);
}

static void a_bound_that_proves_too_little_is_the_stations_error(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, luminance"));

    (void)state;
    rig->station->fixtures[0]->probe_floor = 1;
    run_to(rig, NULL, VERDICT_ERROR);
    assert_contains(rig->record->reason, "proves a contrast of only 5");
    rig_destroy(rig);
}

static void the_edid_comes_from_the_connector_without_an_edid_bus(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, edid"));
    struct fixture *fixture = rig->station->fixtures[0];

    (void)state;
    fixture->edid_bus = NULL;
    run_to(rig, NULL, VERDICT_PASS);
    assert_near(value(rig, "edid.product_code"), 0x30ED, 0);
    run_to(rig, "edid-wrong", VERDICT_FAIL);
    fixture->link_count = 0;
    run_to(rig, NULL, VERDICT_ERROR);
    assert_contains(rig->record->reason, "it needs an edid_bus");
    rig_destroy(rig);
}

static void the_chamber_goes_back_to_rest_however_the_run_ends(void **state)
{
    struct rig *rig =
        rig_create(NOTEBOOK, WITH_PLAN("chamber: {temperature: -20 degC, soak: 1 min}, power-on, "
                                       "aging: {duration: 1 min, patterns: [white]}"));
    const struct sim_chamber *chamber = &rig->circuit->chamber;

    (void)state;
    run_to(rig, NULL, VERDICT_PASS);
    assert_near(value(rig, "aging.chamber.temperature.max"), -20, 3);
    assert_near(chamber->set_temperature, 25, 0);
    run_to(rig, "interlock=300", VERDICT_ABORTED);
    assert_true(chamber->running);
    assert_near(chamber->set_temperature, 25, 0);
    rig_destroy(rig);
}

/* From a psychrometric chart at sea level. */
static void wet_bulb_temperatures(void **state)
{
    (void)state;
    assert_near(wet_bulb_temperature(20, 50), 13.8, 0.2);
    assert_near(wet_bulb_temperature(40, 90), 38.4, 0.2);
    assert_near(wet_bulb_temperature(30, 100), 30, 0.01);
    assert_true(isnan(wet_bulb_temperature(30, NAN)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cycling_may_be_stopped_at_any_edge),
        cmocka_unit_test(a_cycle_is_looked_at_again_before_it_ends),
        cmocka_unit_test(the_readings_are_those_of_the_unit),
        cmocka_unit_test(a_bound_that_proves_too_little_is_the_stations_error),
        cmocka_unit_test(the_edid_comes_from_the_connector_without_an_edid_bus),
        cmocka_unit_test(the_chamber_goes_back_to_rest_however_the_run_ends),
        cmocka_unit_test(wet_bulb_temperatures),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
