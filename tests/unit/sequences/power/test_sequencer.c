/* Edges that come late, and slots that are wired differently. */
#include <string.h>

#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static const struct gpio_line_ops *real_ops;
static nanos stall;

/* The line moves only after a stall, as when the thread loses the processor just before it. */
static bool set_late(struct gpio_line *line, bool asserted, struct error *error)
{
    if (asserted)
        clock_sleep(stall);
    return real_ops->set(line, asserted, error);
}

static bool set_never(struct gpio_line *line, bool asserted, struct error *error)
{
    return asserted ? error_set(error, "broken") : real_ops->set(line, asserted, error);
}

/* The stalled edge holds the fixture's lock, which the ticker needs; so time moves without it. */
static void without_ticker(void *context, size_t index)
{
    struct rig *rig = context;

    if (index > 0)
        return;
    fixture_unguard(rig->fixture);
    rig->circuit->relay_closed = true;
    rig->circuit->relay_drops_at = NEVER;
}

static struct rig *run_with_late_video(const char *model, nanos lateness)
{
    struct rig *rig = rig_create(model, NULL, NULL);

    stall = lateness;
    real_ops = rig_replace_set(rig, LINE_VIDEO_GATE, set_late);
    rig->observer.step_ended = without_ticker;
    rig_run(rig, "line", NULL);
    return rig;
}

static void a_late_edge_does_not_shorten_the_next_wait(void **state)
{
    struct rig *rig = run_with_late_video(OPEN_CELL, 300 * MILLISECOND);
    const struct measurement *t3 = rig_measurement(rig, "timing.t3");

    (void)state;
    assert_int_equal(rig->record->verdict, VERDICT_PASS);
    rig_assert_unharmed(rig);
    /* The engine cannot tell where in the stall the edge fell, and says so. */
    assert_near(t3->uncertainty, 0.150, 0.001);
    assert_true(t3->value - t3->uncertainty >= 0.640);
    rig_destroy(rig);
}

static void an_edge_past_its_maximum_is_the_stations_error(void **state)
{
    struct rig *rig = run_with_late_video(TELEVISION, 60 * MILLISECOND);

    (void)state;
    assert_int_equal(rig->record->verdict, VERDICT_ERROR);
    assert_contains(rig->record->reason, "timing.t2");
    assert_contains(rig->referee.breaches[0], "t2 (vdd.up to video.on)");
    rig_destroy(rig);
}

static void an_output_that_fails_leaves_nothing_on(void **state)
{
    struct rig *rig = rig_create(MODULE, NULL, NULL);

    (void)state;
    real_ops = rig_replace_set(rig, LINE_BL_ON, set_never);
    rig_run(rig, "line", NULL);
    assert_int_equal(rig->record->verdict, VERDICT_ERROR);
    assert_contains(rig->record->reason, "bl_on line: broken");
    for (enum pin pin = 0; pin < PIN_COUNT; pin++)
        assert_false(rig->circuit->pins[pin]);
    rig_destroy(rig);
}

static nanos rose_at[PIN_COUNT];

static void note_rise(void *circuit, enum pin pin, bool level)
{
    if (level)
        rose_at[pin] = ((struct circuit *)circuit)->now;
}

/*
 * Only their order ties the two rails. The second is due one guard band after the first has surely
 * begun to rise: the switch's 100 us and a quarter of its ramp of 2.24 ms.
 */
static void a_look_at_one_rail_does_not_hold_up_the_edge_of_the_other(void **state)
{
    struct rig *rig = rig_create_brief(NOTEBOOK);

    (void)state;
    rig->circuit->on_edge = note_rise;
    rig->circuit->on_edge_context = rig->circuit;
    rig_expect(rig, "aging", NULL, VERDICT_PASS, NULL);
    assert_near(nanos_to_seconds(rose_at[PIN_BL] - rose_at[PIN_VDD]), 500e-6 + 100e-6 + 560e-6,
                10e-6);
    rig_destroy(rig);
}

static const char *reason_unmeasured(const struct rig *rig, const char *name)
{
    const json_t *entry;
    size_t index;

    json_array_foreach (rig->record->not_measured, index, entry) {
        if (strcmp(json_string_value(json_object_get(entry, "name")), name) == 0)
            return json_string_value(json_object_get(entry, "reason"));
    }
    return NULL;
}

static void a_rack_without_scope_or_select_line_ages_and_says_what_it_did_not_measure(void **state)
{
    struct rig *rig = rig_create(TELEVISION, NULL, NULL);

    (void)state;
    rig->fixture->scope = NULL;
    rig->fixture->lines[LINE_LVDS_SEL].present = false;
    rig_expect(rig, "aging", NULL, VERDICT_PASS, NULL);
    assert_contains(reason_unmeasured(rig, "timing.t1"), "no scope");
    assert_contains(reason_unmeasured(rig, "timing.t8"), "leaves that pin open");
    assert_null(reason_unmeasured(rig, "timing.t3"));

    nanos last_edge = rig->circuit->changed_at[PIN_VDD];
    rig_run(rig, "line", NULL);
    assert_int_equal(rig->record->verdict, VERDICT_ERROR);
    assert_contains(rig->record->reason, "step inrush: it needs a scope");
    assert_true(rig->circuit->changed_at[PIN_VDD] == last_edge);
    rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_late_edge_does_not_shorten_the_next_wait),
        cmocka_unit_test(an_edge_past_its_maximum_is_the_stations_error),
        cmocka_unit_test(an_output_that_fails_leaves_nothing_on),
        cmocka_unit_test(a_look_at_one_rail_does_not_hold_up_the_edge_of_the_other),
        cmocka_unit_test(a_rack_without_scope_or_select_line_ages_and_says_what_it_did_not_measure),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
