#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/backtick_json.h"
#include "tests/unit/support/check.h"
#include "web/report/report.h"

static json_t *run;
static char *written;

static int make_run(void **state)
{
    (void)state;
    run = backtick_json(
        "{`id`: 7, `serial`: `SN1`, `panel`: `P`, `plan`: `line`, `verdict`: `fail`,"
        " `reason`: `too much`, `simulated`: true, `station`: `s1`, `duration`: 4.5,"
        " `started_at`: `2023-11-14T22:13:20.250Z`, `warnings`: [`late`],"
        " `assumptions`: [{`name`: `t9`, `reason`: `not in the sheet`}],"
        " `not_measured`: [{`name`: `t8`, `reason`: `no probe`}],"
        " `instruments`: [{`role`: `scope`, `identity`: `ACME 1`}],"
        " `steps`: [{`name`: `inrush`, `verdict`: `fail`, `reason`: `too much`,"
        "   `start`: 0.5, `duration`: 1.25, `measurements`: ["
        "     {`name`: `i`, `value`: 3.3, `unit`: `A`, `max`: 3, `verdict`: `fail`},"
        "     {`name`: `t`, `value`: 0.00047, `unit`: `s`, `min`: 0.0004, `max`: 0.04,"
        "      `verdict`: `pass`},"
        "     {`name`: `f`, `value`: -31.5, `unit`: `dB`, `min`: -40, `verdict`: `pass`},"
        "     {`name`: `n`, `value`: null, `unit`: ``, `verdict`: `error`}],"
        "   `series`: [{`name`: `wave`, `unit`: `A`, `x_unit`: `s`, `x_start`: 0,"
        "      `x_step`: 0.001, `y`: [0, 2, null, 1, 1]}]},"
        "  {`name`: `aging`, `verdict`: `skipped`, `measurements`: []}]}");
    return 0;
}

static int release_run(void **state)
{
    (void)state;
    json_decref(run);
    free(written);
    written = NULL;
    return 0;
}

static void change(const char *fields)
{
    json_object_update_new(run, backtick_json(fields));
}

static const char *report(const char *name)
{
    struct error error;
    struct buffer out = {0};
    const struct report_format *format = report_format_find(name, &error);

    assert_ok(format != NULL, error);
    if (format)
        format->write(run, &out);
    free(written);
    written = buffer_take(&out);
    return written;
}

static void an_unknown_format_lists_the_known(void **state)
{
    struct error error;

    (void)state;
    assert_null(report_format_find("pdf", &error));
    assert_contains(error.message, "'pdf'; the formats are html, csv, json, junit, openhtf");
}

static void only_simulated_runs_are_marked(void **state)
{
    static const char *const marks[][2] = {{"html", "SIMULATED"},
                                           {"junit", "SIMULATED"},
                                           {"openhtf", "SIMULATED"},
                                           {"json", "\"simulated\": true"},
                                           {"csv", ",line,true,"}};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        assert_contains(report(marks[i][0]), marks[i][1]);
    change("{`simulated`: false}");
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        assert_null(strstr(report(marks[i][0]), marks[i][1]));
}

static void replace_every_string(json_t *value, const char *text)
{
    const char *key;
    size_t index;
    json_t *child;

    json_string_set(value, text);
    json_object_foreach (value, key, child)
        replace_every_string(child, text);
    json_array_foreach (value, index, child)
        replace_every_string(child, text);
}

static void markup_in_any_field_stays_text(void **state)
{
    static const char *const formats[] = {"html", "junit"};

    (void)state;
    replace_every_string(run, "\"'><evil>&{}%s\x01\xEF\xBF\xBF\u9762");
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        assert_contains(report(formats[i]),
                        "&#34;&#39;&#62;&#60;evil&#62;&#38;{}%s\uFFFD\uFFFD\u9762");
        assert_null(strstr(written, "<evil"));
        assert_null(strchr(written, '\x01'));
    }

    json_t *record = json_loads(report("openhtf"), 0, NULL);
    assert_true(json_equal(json_object_get(record, "dut_id"), json_object_get(run, "serial")));
    json_decref(record);
}

static void csv_has_a_row_a_measurement(void **state)
{
    (void)state;
    assert_memory_equal(report("csv"), "\xEF\xBB\xBFrun,serial,", 14);
    assert_contains(written,
                    "\r\n7,SN1,P,line,true,fail,inrush,fail,t,0.00047,s,0.0004,0.04,pass,");
    assert_contains(written, ",f,-31.5,dB,-40,,pass,");
    assert_contains(written, ",aging,skipped,,,");
    change("{`steps`: []}");
    assert_contains(report("csv"), "\r\n7,SN1,P,line,true,fail,,,");
}

static void csv_cells_are_neither_formulas_nor_mangled(void **state)
{
    static const char *const cases[][2] = {
        {"=1+1", "7,\"'=1+1\",P"},
        {"+A1", "7,\"'+A1\",P"},
        {"-A1", "7,\"'-A1\",P"},
        {"@SUM(A1)", "7,\"'@SUM(A1)\",P"},
        {" =A1", "7,\"' =A1\",P"},
        {"\tA", "7,\"'\tA\",P"},
        {"a;=A1", "7,\"a;'=A1\",P"},
        {"a\",b", "7,\"a\"\",b\",P"},
        {"000123", "7,\"000123\t\",P"},
        {"12E5", "7,\"12E5\t\",P"},
        {"\u9762\u677F", "7,\u9762\u677F,P"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        json_object_set_new(run, "serial", json_string(cases[i][0]));
        assert_contains(report("csv"), cases[i][1]);
    }
}

static void junit_is_green_only_for_a_pass(void **state)
{
    static const char *const cases[][2] = {
        {"{`verdict`: `pass`}", "tests=\"1\" failures=\"0\" errors=\"0\""},
        {"{`verdict`: `fail`}", "tests=\"2\" failures=\"1\" errors=\"0\""},
        {"{`verdict`: `error`}", "tests=\"2\" failures=\"0\" errors=\"1\""},
        {"{`verdict`: `aborted`}", "tests=\"2\" failures=\"0\" errors=\"1\""},
        {"{`verdict`: null}", "tests=\"2\" failures=\"0\" errors=\"1\""},
    };

    (void)state;
    assert_contains(report("junit"),
                    "tests=\"2\" failures=\"1\" errors=\"0\" time=\"4.500\" skipped=\"1\"");
    assert_contains(written, "<failure type=\"fail\" message=\"too much\"/>");
    change("{`steps`: [{`name`: `a`, `verdict`: `pass`}]}");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        change(cases[i][0]);
        assert_contains(report("junit"), cases[i][1]);
    }
}

static void openhtf_has_the_fields_of_its_record(void **state)
{
    json_t *record = json_loads(report("openhtf"), 0, NULL);
    char *text = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(15));
    static const char *const parts[] = {
        "{`dut_id`:`SN1`,`station_id`:`s1`,`outcome`:`FAIL`",
        "`start_time_millis`:1700000000250,`end_time_millis`:1700000004750",
        "`start_time_millis`:1700000000750,`end_time_millis`:1700000002000",
        "`i`:{`name`:`i`,`outcome`:`FAIL`,`measured_value`:3.3,`validators`:[`x <= 3`]",
        "`units`:{`name`:`ampere`,`code`:`AMP`,`suffix`:`A`}",
        "`validators`:[`0.0004 <= x <= 0.04`]",
        "`validators`:[`-40 <= x`]",
        "`n`:{`name`:`n`,`outcome`:`UNSET`,`validators`:[]",
        "`outcome`:`SKIP`"};

    (void)state;
    for (char *at = text; (at = strchr(at, '"'));)
        *at = '`';
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_contains(text, parts[i]);
    free(text);
    json_decref(record);
}

static void html_shows_limits_lists_and_plots(void **state)
{
    static const char *const parts[] = {"400 \u00B5s", "470 \u00B5s",      "40 ms",    "no value",
                                        "late",        "not in the sheet", "no probe", "ACME 1"};

    (void)state;
    report("html");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_contains(written, parts[i]);
    /* x: 62 + 83.5 a sample. y: -0.16..2.16 A over 166..10. The missing sample leaves a gap. */
    assert_contains(written, "d=\"M62.0 155.2h0L145.5 20.8M312.5 88.0h0L396.0 88.0\"");
}

static void flat_and_empty_series_are_drawn(void **state)
{
    (void)state;
    change("{`steps`: [{`series`: [{`x`: [0], `y`: [0]}, {`x`: [5, 6], `y`: [2, 2]},"
           " {`x`: [1], `y`: [null]}, {`y`: []}]}]}");
    assert_contains(report("html"), "d=\"M229.0 88.0h0\"");
    assert_contains(written, "No samples.");
    assert_null(strstr(written, "nan"));
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, make_run, release_run)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(an_unknown_format_lists_the_known),
        TEST(only_simulated_runs_are_marked),
        TEST(markup_in_any_field_stays_text),
        TEST(csv_has_a_row_a_measurement),
        TEST(csv_cells_are_neither_formulas_nor_mangled),
        TEST(junit_is_green_only_for_a_pass),
        TEST(openhtf_has_the_fields_of_its_record),
        TEST(html_shows_limits_lists_and_plots),
        TEST(flat_and_empty_series_are_drawn),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
