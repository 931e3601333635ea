/*
 * A run is a test suite and each step a test case. Readers derive the outcome from the cases, so a
 * run that did not pass, though no step says so, gets one more case that does.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/quantity.h"
#include "web/report/writers.h"

enum outcome { PASSED, FAILURE, ERROR, SKIPPED, OUTCOME_COUNT };

static const char *const elements[] = {
    [FAILURE] = "failure", [ERROR] = "error", [SKIPPED] = "skipped"};

static enum outcome outcome_of(const json_t *item)
{
    if (field_is(item, "verdict", "pass"))
        return PASSED;
    if (field_is(item, "verdict", "fail"))
        return FAILURE;
    return field_is(item, "verdict", "skipped") ? SKIPPED : ERROR;
}

static double duration_of(const json_t *item)
{
    return fmax(field_number(item, "duration"), 0);
}

static void add_measurements(struct buffer *out, const json_t *step)
{
    static const char *const limits[] = {"min", "max"};
    const json_t *measurement;

    if (json_array_size(json_object_get(step, "measurements")) == 0)
        return;
    buffer_add_text(out, "      <system-out>");
    field_foreach (measurement, step, "measurements") {
        const char *unit = field_text(measurement, "unit");

        markup_add(out, "{} = {}", field_text(measurement, "name"),
                   QUANTITY(field_number(measurement, "value"), unit));
        for (size_t i = 0; i < COUNT_OF(limits); i++) {
            double limit = field_number(measurement, limits[i]);
            if (!isnan(limit))
                markup_add(out, ", {} {}", limits[i], QUANTITY(limit, unit));
        }
        markup_add(out, ": {}\n", field_text(measurement, "verdict"));
    }
    buffer_add_text(out, "</system-out>\n");
}

/* `item` is a step or the run. */
static void add_case(struct buffer *out, const char *suite, const char *name, const json_t *item,
                     size_t *counts)
{
    enum outcome outcome = outcome_of(item);
    const char *verdict = *field_text(item, "verdict") ? field_text(item, "verdict") : "not ended";
    const char *reason = *field_text(item, "reason") ? field_text(item, "reason") : verdict;

    counts[outcome]++;
    markup_add(out, "    <testcase classname=\"{}\" name=\"{}\"", suite, name);
    buffer_printf(out, " time=\"%.3f\">\n", duration_of(item));
    if (outcome == SKIPPED)
        markup_add(out, "      <skipped message=\"{}\"/>\n", reason);
    else if (outcome != PASSED)
        markup_add(out, "      <{} type=\"{}\" message=\"{}\"/>\n", elements[outcome], verdict,
                   reason);
    add_measurements(out, item);
    buffer_add_text(out, "    </testcase>\n");
}

static void add_properties(struct buffer *out, const json_t *run)
{
    static const char *const keys[] = {"uuid",   "serial",           "panel",        "plan",
                                       "lot",    "operator",         "slot",         "verdict",
                                       "reason", "software_version", "recipe_sha256"};
    static const char property[] = "      <property name=\"{}\" value=\"{}\"/>\n";
    const json_t *warning;

    buffer_add_text(out, "    <properties>\n");
    markup_add(out, property, "simulated", field_flag(run, "simulated") ? "true" : "false");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (*field_text(run, keys[i]))
            markup_add(out, property, keys[i], field_text(run, keys[i]));
    }
    field_foreach (warning, run, "warnings")
        markup_add(out, property, "warning", json_string_value(warning));
    buffer_add_text(out, "    </properties>\n");
}

void report_write_junit(const json_t *run, struct buffer *out)
{
    char *suite = memory_format("%s%s %s", field_flag(run, "simulated") ? "SIMULATED " : "",
                                field_text(run, "panel"), field_text(run, "serial"));
    struct buffer cases = {0};
    size_t counts[OUTCOME_COUNT] = {0};
    const json_t *step;
    char start[sizeof "2000-01-01T00:00:00"]; /* the schema allows no fraction and no zone */

    field_foreach (step, run, "steps")
        add_case(&cases, suite, field_text(step, "name"), step, counts);
    if (counts[outcome_of(run)] == 0)
        add_case(&cases, suite, "run", run, counts);

    char *totals = memory_format("tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" time=\"%.3f\"",
                                 counts[PASSED] + counts[FAILURE] + counts[ERROR] + counts[SKIPPED],
                                 counts[FAILURE], counts[ERROR], duration_of(run));
    snprintf(start, sizeof start, "%s", field_text(run, "started_at"));
    buffer_printf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n", totals);
    markup_add(out, "  <testsuite name=\"{}\" hostname=\"{}\" timestamp=\"{}\"", suite,
               field_text(run, "station"), start);
    buffer_printf(out, " %s skipped=\"%zu\">\n", totals, counts[SKIPPED]);
    add_properties(out, run);
    buffer_add(out, cases.data, cases.size);
    buffer_add_text(out, "  </testsuite>\n</testsuites>\n");
    free(totals);
    free(cases.data);
    free(suite);
}
