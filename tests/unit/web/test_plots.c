#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/support/backtick_json.h"
#include "tests/unit/support/check.h"
#include "web/report/plot.h"

static char *drawn;

/* `source` is a record. */
static const char *draw(const char *source)
{
    struct buffer out = {0};
    json_t *run = backtick_json(source);

    plot_all(run, &out);
    buffer_add_text(&out, "");
    free(drawn);
    drawn = buffer_take(&out);
    json_decref(run);
    assert_null(strstr(drawn, "nan"));
    return drawn;
}

static int release(void **state)
{
    (void)state;
    free(drawn);
    return 0;
}

/* Number `index` in the data of path number `nth` of that class; both count from 0. */
static double path_number(const char *class, int nth, int index)
{
    char opening[64];
    char *at = drawn;
    double number = 0;

    snprintf(opening, sizeof opening, "<path class=\"%s\" d=\"", class);
    for (int i = 0; i <= nth; i++) {
        assert_contains(at, opening);
        at = strstr(at, opening) + strlen(opening);
    }
    for (int i = 0; i <= index; i++)
        number = strtod(at + strcspn(at, "-0123456789"), &at);
    return number;
}

/* From 0 at a window's left side to 1 at its right. */
static double across_window(int window, double x)
{
    double left = path_number("window", window, 0);

    return (x - left) / (path_number("window", window, 2) - left);
}

static void an_interval_stands_in_its_window(void **state)
{
    (void)state;
    draw("{`intervals`: [{`symbol`: `t1`, `from`: `vdd.on`, `to`: `vdd.up`},"
         "               {`symbol`: `t2`, `from`: `vdd.up`, `to`: `video.on`}],"
         " `steps`: [{`measurements`: ["
         "  {`name`: `timing.t1`, `value`: 0.02, `min`: 0.01, `max`: 0.05, `verdict`: `pass`},"
         "  {`name`: `timing.t2`, `value`: 0.039, `min`: 0.04, `verdict`: `error`},"
         "  {`name`: `timing.t2`, `value`: 0.042, `min`: 0.04, `verdict`: `pass`}]}]}");
    assert_near(across_window(0, path_number("dots", 0, 0)), 0.25, 0.001);
    /* A later, good power cycle does not hide the breach. */
    assert_contains(drawn, ">39 ms<");
    assert_true(across_window(1, path_number("cross", 0, 0)) < 0);
    /* t2 begins at the edge where t1 ends. */
    assert_near(path_number("guide", 0, 3), path_number("guide", 1, 0), 0);
}

static void edges_are_in_the_measured_order(void **state)
{
    static const char form[] = "{`intervals`: [{`symbol`: `a`, `from`: `vdd.up`, `to`: `video.on`},"
                               "  {`symbol`: `b`, `from`: `vdd.up`, `to`: `lvds_sel.on`}],"
                               " `steps`: [{`measurements`: [{`name`: `timing.a`, `value`: 2},"
                               "  {`name`: `timing.b`, `value`: %d}]}]}";
    char record[sizeof form + 16];

    (void)state;
    snprintf(record, sizeof record, form, 1);
    draw(record);
    assert_true(path_number("guide", 1, 3) < path_number("guide", 0, 3));
    snprintf(record, sizeof record, form, 3);
    draw(record);
    assert_true(path_number("guide", 1, 3) > path_number("guide", 0, 3));
}

static void an_off_time_ends_at_the_next_rise(void **state)
{
    (void)state;
    draw("{`intervals`: [{`symbol`: `t7`, `from`: `vdd.down`, `to`: `vdd.on`}],"
         " `steps`: [{`measurements`: [{`name`: `timing.t7`, `value`: null, `min`: 1}]}]}");
    assert_true(path_number("guide", 0, 3) > path_number("guide", 0, 0));
    assert_null(strstr(drawn, "dots"));
}

static void nothing_is_drawn_that_was_not_measured(void **state)
{
    (void)state;
    assert_string_equal(draw("{`intervals`: [{`symbol`: `t1`, `from`: `vdd.on`, `to`: `vdd.up`},"
                             "               {`symbol`: `t2`, `from`: `moon.up`, `to`: `vdd.up`}],"
                             " `steps`: [{`measurements`: [{`name`: `timing.t2`, `value`: 1},"
                             "  {`name`: `optical.red.x`, `value`: 0.6}, {`name`: `optical.red.y`, "
                             "`value`: null}]}]}"),
                        "");
}

static void a_colour_stands_in_its_box(void **state)
{
    (void)state;
    draw("{`steps`: [{`measurements`: ["
         " {`name`: `optical.red.x`, `value`: 0.63, `min`: 0.62, `max`: 0.66, `verdict`: `pass`},"
         " {`name`: `optical.red.y`, `value`: 0.33, `min`: 0.30, `max`: 0.36, `verdict`: `pass`},"
         " {`name`: `optical.white.x`, `value`: 0.28, `min`: 0.25, `max`: 0.31, `verdict`: `pass`},"
         " {`name`: `optical.white.y`, `value`: 0.34, `min`: 0.26, `max`: 0.32, `verdict`: "
         "`fail`}]}]}");
    /* Each is drawn twice: in the diagram, and then enlarged. */
    for (int i = 0; i < 2; i++) {
        assert_near(across_window(2 * i, path_number("dots", i, 0)), 0.25, 0.02);
        assert_true(path_number("cross", i, 1) < path_number("window", 2 * i + 1, 5));
    }
    assert_contains(drawn, ">y 0.3400<");
    assert_null(strstr(drawn, "no limits"));
    assert_contains(draw("{`steps`: [{`measurements`: [{`name`: `optical.red.x`, `value`: 0.6},"
                         " {`name`: `optical.red.y`, `value`: 0.3}]}]}"),
                    ">no limits<");
}

static void curves_show_their_limit_and_the_stored_code(void **state)
{
    (void)state;
    draw("{`steps`: [{`measurements`: [{`name`: `bl.inrush`, `value`: 1, `max`: 2}],"
         " `series`: [{`name`: `bl.inrush.current`, `x_unit`: `s`, `x`: [0, 1], `y`: [0, 1]}]},"
         " {`measurements`: [{`name`: `vcom.code`, `value`: 70}],"
         " `series`: [{`name`: `vcom.flicker`, `x`: [70, 90], `y`: [1, 9]}]}]}");
    double zero = path_number("trace", 0, 1), one = path_number("trace", 0, 4);

    assert_near(path_number("limit", 0, 1), zero + 2 * (one - zero), 0.2);
    assert_near(path_number("arrow", 0, 0), path_number("dots", 0, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_interval_stands_in_its_window),
        cmocka_unit_test(edges_are_in_the_measured_order),
        cmocka_unit_test(an_off_time_ends_at_the_next_rise),
        cmocka_unit_test(nothing_is_drawn_that_was_not_measured),
        cmocka_unit_test(a_colour_stands_in_its_box),
        cmocka_unit_test(curves_show_their_limit_and_the_stored_code),
    };

    return cmocka_run_group_tests(tests, NULL, release);
}
