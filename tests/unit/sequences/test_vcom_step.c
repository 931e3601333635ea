/* What the VCOM chip sees on the wire, against Appendix I of the P320HVN04.0. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/rig.h"

#define RESET "WP E8 00 12\n"
#define STORE "WP E8 00 0A\n"
#define TRIAL "WP E8 01 "

static int set_up(void **state)
{
    *state = rig_create(OPEN_CELL, NULL, NULL);
    return 0;
}

static int tear_down(void **state)
{
    rig_destroy(*state);
    return 0;
}

static const char *wire(const struct rig *rig)
{
    return rig->circuit->vcom_log.size ? rig->circuit->vcom_log.data : "";
}

static const char *expect(const char *log, const char *line)
{
    assert_memory_equal(log, line, strlen(line));
    return log + strlen(line);
}

static const char *skip_trials(const char *log, int *count)
{
    for (*count = 0; strncmp(log, TRIAL, strlen(TRIAL)) == 0; ++*count) {
        char *end;

        assert_int_equal(strtol(log + strlen(TRIAL), &end, 16) & 1, 0);
        log = expect(end, "\n");
    }
    return log;
}

static void follows_the_appendix_byte_for_byte(void **state)
{
    struct rig *rig = *state;
    int trials;

    rig_expect(rig, "line", "vcom-optimum=37", VERDICT_PASS, NULL);

    /* The unit arrives with code 64, 0x80 on the wire; 37 is 0x4A. */
    const char *log = skip_trials(expect(wire(rig), RESET "WP E8 01 E9 80\n"), &trials);
    assert_string_equal(log - strlen(TRIAL "4A\n"), TRIAL "4A\n" STORE RESET "-- E8 01 E9 4A\n");
    assert_in_range(trials - (int)rig_value(rig, "vcom.readings"), 0, 1);
    assert_int_equal(rig->circuit->unit.vcom_stored, 37);
}

static void stores_nothing_when_the_code_is_right(void **state)
{
    struct rig *rig = *state;

    rig_expect(rig, "line", "vcom-optimum=64", VERDICT_PASS, NULL);
    assert_null(strstr(wire(rig), STORE));
    assert_near(rig_value(rig, "vcom.stores"), 0, 0);
}

static void stores_nothing_without_an_optimum(void **state)
{
    static const struct {
        const char *injection;
        enum verdict verdict;
        const char *reason;
    } cases[] = {
        {"vcom-optimum=-9", VERDICT_FAIL, "low end"},
        {"vcom-optimum=127", VERDICT_FAIL, "high end"},
        {"vcom-flat", VERDICT_FAIL, "flat"},
        {"probe-dark", VERDICT_ERROR, "too little light"},
    };
    struct rig *rig = *state;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int trials;

        rig_expect(rig, "line", cases[i].injection, cases[i].verdict, cases[i].reason);
        assert_string_equal(skip_trials(expect(wire(rig), RESET "WP E8 01 E9 80\n"), &trials),
                            RESET);
    }
}

static int readings_left;

static void stop_after_readings(void *context, const struct run_progress *progress)
{
    struct rig *rig = context;

    if (strncmp(progress->activity, "reading ", 8) == 0 && --readings_left == 0)
        rig_stop(rig);
}

static void stores_nothing_after_an_abort_at_any_reading(void **state)
{
    struct rig *rig = *state;

    rig->observer.progressed = stop_after_readings;
    for (int reading = 1;; reading++) {
        readings_left = reading;
        rig_run(rig, "line", "vcom-optimum=90");
        rig_assert_unharmed(rig);
        if (readings_left > 0) {
            assert_true(reading > 4);
            return;
        }
        assert_int_equal(rig->record->verdict, VERDICT_ABORTED);
        assert_null(strstr(wire(rig), STORE));
        assert_int_equal(rig->circuit->unit.vcom_stored, 64);
    }
}

static void a_store_that_does_not_hold_is_not_tried_again(void **state)
{
    struct rig *rig = *state;

    rig_expect(rig, "line", "vcom-stuck", VERDICT_FAIL, NULL);
    assert_contains(wire(rig), STORE);
    assert_null(strstr(strstr(wire(rig), STORE) + 1, STORE));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(follows_the_appendix_byte_for_byte),
        TEST(stores_nothing_when_the_code_is_right),
        TEST(stores_nothing_without_an_optimum),
        TEST(stores_nothing_after_an_abort_at_any_reading),
        TEST(a_store_that_does_not_hold_is_not_tried_again),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
