/* However a run ends, the panel goes down by its datasheet. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

static int countdown;

static void count_down(struct rig *rig)
{
    if (--countdown == 0)
        rig_stop(rig);
}

static void at_edge(void *rig, enum pin pin, bool level)
{
    (void)pin;
    (void)level;
    count_down(rig);
}

static void at_step(void *rig, size_t index)
{
    (void)index;
    count_down(rig);
}

/* Stops at the first, second, ... occasion, until a run has none left. Returns how many it had. */
static int abort_at_each(struct rig *rig, const char *plan)
{
    for (int occasion = 1;; occasion++) {
        countdown = occasion;
        rig_run(rig, plan, NULL);
        rig_assert_unharmed(rig);
        if (countdown > 0) {
            assert_int_equal(rig->record->verdict, VERDICT_PASS);
            return occasion - 1;
        }
        assert_int_equal(rig->record->verdict, VERDICT_ABORTED);
        assert_string_equal(rig->record->reason, RIG_STOP_REASON);
    }
}

static void after_every_edge(void **state)
{
    /* Two for the inrush pulse, two a pin a power cycle; the first panel has two cycles and WP. */
    static const int edges[] = {2 + 2 * 4 * 2 + 2, 2 + 2 * 6, 2 + 2 * 6, 2 + 2 * 6, 2 + 2 * 4};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rig_models); i++) {
        struct rig *rig = rig_create_brief(rig_models[i]);

        rig->circuit->on_edge = at_edge;
        rig->circuit->on_edge_context = rig;
        assert_true(abort_at_each(rig, "line") >= edges[i]);
        rig_destroy(rig);
    }
}

static void after_every_step(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rig_models); i++) {
        struct rig *rig = rig_create_brief(rig_models[i]);

        rig->observer.step_ended = at_step;
        int occasions = abort_at_each(rig, "full");
        assert_int_equal(occasions, rig->record->step_count);
        rig_destroy(rig);
    }
}

static size_t target_step;
static size_t present_step;

static void follow_steps(void *rig, size_t index)
{
    (void)rig;
    present_step = index + 1;
}

static void stop_inside_target(void *rig, const struct run_progress *progress)
{
    (void)progress;
    if (present_step == target_step)
        count_down(rig);
}

/* A stop is made when a step reports progress, which these need not do. */
static bool may_be_silent(const char *step)
{
    return strcmp(step, "backlight") == 0 || strcmp(step, "edid") == 0 ||
           strcmp(step, "link") == 0 || strcmp(step, "power-off") == 0;
}

static void inside_every_step(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rig_models); i++) {
        struct rig *rig = rig_create_brief(rig_models[i]);

        rig->observer.step_ended = follow_steps;
        rig->observer.progressed = stop_inside_target;
        target_step = 0;
        do {
            present_step = 0;
            countdown = 1;
            rig_run(rig, "full", NULL);
            rig_assert_unharmed(rig);
            assert_int_equal(rig->record->verdict, countdown > 0 ? VERDICT_PASS : VERDICT_ABORTED);
            if (countdown > 0 && !may_be_silent(rig->record->steps[target_step].name))
                fail_msg("%s was never stopped", rig->record->steps[target_step].name);
        } while (++target_step < rig->record->step_count);
        rig_destroy(rig);
    }
}

static void a_short_or_the_interlock_at_any_time_cuts_everything(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rig_models); i++) {
        struct rig *rig = rig_create_brief(rig_models[i]);

        /* The first run zeroes the probes. A fault in the last moments finds the power off. */
        rig_run(rig, "line", NULL);
        rig_run(rig, "line", NULL);
        int milliseconds =
            (int)(1000 * rig->record->steps[rig->record->step_count - 1].start) - 700;
        for (int time = 0; time < milliseconds; time += milliseconds / 12) {
            char injection[64];

            snprintf(injection, sizeof injection, "interlock=%.3f", time / 1e3);
            rig_expect(rig, "line", injection, VERDICT_ABORTED, "interlock");

            snprintf(injection, sizeof injection, "short=%.3f", time / 1e3);
            rig_expect(rig, "line", injection, VERDICT_FAIL, "short circuit");
        }
        rig_destroy(rig);
    }
}

/* Signals may outlast the rail by one probe reading then, so the referee is not asked. */
static void without_an_overload_line_a_short_is_still_the_panels_fault(void **state)
{
    struct rig *rig = rig_create(OPEN_CELL, NULL, NULL);

    (void)state;
    rig->fixture->lines[LINE_OVERLOAD].present = false;
    for (int time = 0; time < 7900; time += 230) {
        char injection[64];

        snprintf(injection, sizeof injection, "short=%.3f", time / 1e3);
        rig_run(rig, "line", injection);
        assert_contains(rig->record->reason, "short circuit: vdd drew more than 1.5 A");
        assert_int_equal(rig->record->verdict, VERDICT_FAIL);
        assert_false(rig->circuit->pins[PIN_VIDEO] || rig->circuit->pins[PIN_WP]);
    }
    rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(after_every_edge),
        cmocka_unit_test(after_every_step),
        cmocka_unit_test(inside_every_step),
        cmocka_unit_test(without_an_overload_line_a_short_is_still_the_panels_fault),
        cmocka_unit_test(a_short_or_the_interlock_at_any_time_cuts_everything),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
