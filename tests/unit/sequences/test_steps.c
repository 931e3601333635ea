/* What needs a slot that is wired differently, or a look at the virtual unit itself. */
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static int countdown;

static void stop_at_edge(void *rig, enum pin pin, bool level)
{
    (void)pin, (void)level;
    if (--countdown == 0)
        rig_stop(rig);
}

static void cycling_may_be_stopped_at_any_edge(void **state)
{
    (void)state;
    for (int with_inhibit = 0; with_inhibit < 2; with_inhibit++) {
        struct rig *rig = rig_create(
            MONITOR,
            WITH_PLAN("onoff: {cycles: 2, on_time: 2 s, off_time: 1 s}, power-on, backlight"));
        int edge = 0;

        rig->fixture->lines[LINE_STRINGS_INHIBIT].present = with_inhibit;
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
    rig_expect(rig, "own", NULL, VERDICT_FAIL, "in cycle 1: dropout");
    rig_destroy(rig);
}

static void the_readings_are_those_of_the_unit(void **state)
{
    struct rig *rig = rig_create(MODULE, WITH_PLAN("power-on, luminance, colour, gamma, response"));
    const struct unit_light *light = &rig->circuit->unit.light;

    (void)state;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "optical.contrast"), light->contrast, 0.01 * light->contrast);
    assert_near(rig_value(rig, "optical.white.x"), light->colours[SIM_WHITE][0], 0.001);
    assert_near(rig_value(rig, "optical.blue.y"), light->colours[SIM_BLUE][1], 0.002);
    assert_near(rig_value(rig, "optical.gamma"), light->gamma, 0.01);
    assert_near(rig_value(rig, "optical.response.rise_and_fall"), 2 * light->response, 0.4e-3);
    rig_destroy(rig);
}

static void a_bound_that_proves_too_little_is_the_stations_error(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, luminance"));

    (void)state;
    rig->fixture->probe_floor = 1;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "proves a contrast of only 5");
    rig_destroy(rig);
}

static void the_edid_comes_from_the_connector_without_an_edid_bus(void **state)
{
    struct rig *rig = rig_create(NOTEBOOK, WITH_PLAN("power-on, edid"));
    struct fixture *fixture = rig->fixture;

    (void)state;
    fixture->edid_bus = NULL;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "edid.product_code"), 0x30ED, 0);
    rig_expect(rig, "own", "edid-wrong", VERDICT_FAIL, NULL);
    fixture->link_count = 0;
    rig_expect(rig, "own", NULL, VERDICT_ERROR, "it needs an edid_bus");
    rig_destroy(rig);
}

static void the_chamber_goes_back_to_rest_however_the_run_ends(void **state)
{
    struct rig *rig =
        rig_create(NOTEBOOK, WITH_PLAN("chamber: {temperature: -20 degC, soak: 1 min}, power-on, "
                                       "aging: {duration: 1 min, patterns: [white]}"));
    const struct sim_chamber *chamber = &rig->circuit->chamber;

    (void)state;
    rig_expect(rig, "own", NULL, VERDICT_PASS, NULL);
    assert_near(rig_value(rig, "aging.chamber.temperature.max"), -20, 3);
    assert_near(chamber->set_temperature, 25, 0);
    rig_expect(rig, "own", "interlock=300", VERDICT_ABORTED, NULL);
    assert_true(chamber->running);
    assert_near(chamber->set_temperature, 25, 0);
    rig_destroy(rig);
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
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
