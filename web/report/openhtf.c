/* The test record as OpenHTF's JSON output callback writes it. A step is a phase. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "web/report/writers.h"
#include "web/rfc3339.h"

/* OpenHTF's units are those of UNECE Recommendation 20. */
static const struct {
    const char *ours, *name, *code, *suffix;
} units[] = {
    {"s", "second [unit of time]", "SEC", "s"},
    {"V", "volt", "VLT", "V"},
    {"A", "ampere", "AMP", "A"},
    {"W", "watt", "WTT", "W"},
    {"C", "coulomb", "COU", "C"},
    {"F", "farad", "FAR", "F"},
    {"Hz", "hertz", "HTZ", "Hz"},
    {"ohm", "ohm", "OHM", "\u03A9"},
    {"A2s", "ampere squared second", "H32", "A\u00B2\u00B7s"},
    {"degC", "degree Celsius", "CEL", "\u00B0C"},
    {"%", "percent", "P1", "%"},
    {"dB", "decibel", "2N", "dB"},
    {"cd/m2", "candela per square metre", "A24", "cd/m\u00B2"},
    {"", "No dimension", "NDL", NULL},
};

/* A phase cannot be ABORTED: whatever ends the test is an ERROR there. */
static const struct outcome {
    const char *verdict, *test, *phase, *phase_result;
} outcomes[] = {
    {"pass", "PASS", "PASS", "CONTINUE"}, {"fail", "FAIL", "FAIL", "FAIL_AND_CONTINUE"},
    {"error", "ERROR", "ERROR", "STOP"},  {"aborted", "ABORTED", "ERROR", "STOP"},
    {"skipped", NULL, "SKIP", "SKIP"},    {"", NULL, NULL, NULL},
};

static const struct outcome repeated = {.phase = "SKIP", .phase_result = "REPEAT"};

static const struct outcome *outcome_of(const json_t *item)
{
    size_t i = 0;

    while (i + 1 < COUNT_OF(outcomes) && !field_is(item, "verdict", outcomes[i].verdict))
        i++;
    return &outcomes[i];
}

static json_t *describe_unit(const char *unit)
{
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(unit, units[i].ours) == 0)
            return json_pack("{ss ss ss?}", "name", units[i].name, "code", units[i].code, "suffix",
                             units[i].suffix);
    }
    return json_pack("{ss sn ss}", "name", unit, "code", "suffix", unit);
}

/* As OpenHTF prints its in_range validator, which is what importers parse. */
static json_t *describe_limits(double min, double max)
{
    if (isnan(min) && isnan(max))
        return json_array();
    if (min == max)
        return json_pack("[o]", json_sprintf("x == %.15g", min));
    if (isnan(min))
        return json_pack("[o]", json_sprintf("x <= %.15g", max));
    if (isnan(max))
        return json_pack("[o]", json_sprintf("%.15g <= x", min));
    return json_pack("[o]", json_sprintf("%.15g <= x <= %.15g", min, max));
}

static json_t *describe_measurement(const json_t *measurement, const char *name)
{
    json_t *value = json_object_get(measurement, "value");
    const char *note = field_text(measurement, "note");
    const char *outcome = !json_is_number(value)                     ? "UNSET"
                          : field_is(measurement, "verdict", "pass") ? "PASS"
                                                                     : "FAIL";

    return json_pack(
        "{ss ss sO* so so ss*}", "name", name, "outcome", outcome, "measured_value",
        json_is_number(value) ? value : NULL, "validators",
        describe_limits(field_number(measurement, "min"), field_number(measurement, "max")),
        "units", describe_unit(field_text(measurement, "unit")), "docstring", *note ? note : NULL);
}

static json_t *millis(int64_t run_start, double seconds_in)
{
    return isnan(seconds_in) ? json_null()
                             : json_integer(run_start / 1000 + llround(seconds_in * 1000));
}

static json_t *code_info(const char *name)
{
    return json_pack("{ss sn ss}", "name", name, "docstring", "sourcecode", "");
}

/* The N of "attempt.N.NAME", or 0 for a measurement of the deciding attempt. */
static long attempt_of(const json_t *measurement, const char **name)
{
    static const char prefix[] = "attempt.";
    char *end;

    *name = field_text(measurement, "name");
    if (strncmp(*name, prefix, strlen(prefix)) != 0)
        return 0;

    long number = strtol(*name + strlen(prefix), &end, 10);
    if (number < 1 || *end != '.')
        return 0;
    *name = end + 1;
    return number;
}

/* The record has no times for an earlier attempt, so it is given the step's start and no length. */
static json_t *describe_phase(const json_t *step, size_t position, long attempt, int64_t run_start)
{
    const struct outcome *outcome = attempt ? &repeated : outcome_of(step);
    double start = fmax(field_number(step, "start"), 0);
    double end = attempt ? start : start + field_number(step, "duration");
    json_t *measurements = json_object();
    const json_t *measurement;
    const char *name;

    field_foreach (measurement, step, "measurements") {
        if (attempt_of(measurement, &name) == attempt)
            json_object_set_new(measurements, name, describe_measurement(measurement, name));
    }
    return json_pack("{ss sI ss? s{ss?} so so so s{} so}", "name", field_text(step, "name"),
                     "descriptor_id", (json_int_t)position, "outcome", outcome->phase, "result",
                     "phase_result", outcome->phase_result, "start_time_millis",
                     millis(run_start, start), "end_time_millis", millis(run_start, end),
                     "measurements", measurements, "attachments", "codeinfo",
                     code_info(field_text(step, "name")));
}

/* As in OpenHTF, each attempt that was repeated is a phase of its own, which decides nothing. */
static void add_phases(json_t *phases, const json_t *step, size_t position, int64_t run_start)
{
    const json_t *measurement;
    const char *name;
    long latest = 0;

    field_foreach (measurement, step, "measurements") {
        long attempt = attempt_of(measurement, &name);

        if (attempt > latest) {
            json_array_append_new(phases, describe_phase(step, position, attempt, run_start));
            latest = attempt;
        }
    }
    json_array_append_new(phases, describe_phase(step, position, 0, run_start));
}

static json_t *describe_metadata(const json_t *run)
{
    json_t *metadata = json_object();

    json_object_update(metadata, (json_t *)run);
    json_object_del(metadata, "steps");
    json_object_update_new(
        metadata,
        json_pack("{so ss s{}}", "test_name",
                  json_sprintf("%s%s %s", field_flag(run, "simulated") ? "SIMULATED " : "",
                               field_text(run, "panel"), field_text(run, "plan")),
                  "test_version", field_text(run, "software_version"), "config"));
    return metadata;
}

void report_write_openhtf(const json_t *run, struct buffer *out)
{
    json_t *phases = json_array();
    json_t *details = json_array();
    const json_t *step;
    int64_t start = 0;

    rfc3339_parse(field_text(run, "started_at"), &start);
    field_foreach (step, run, "steps")
        add_phases(phases, step, step_index, start);
    if (*field_text(run, "reason"))
        json_array_append_new(details, json_pack("{ss ss}", "code", field_text(run, "verdict"),
                                                 "description", field_text(run, "reason")));

    json_t *record = json_pack(
        "{ss ss ss? so so so so so so s[] s[]}", "dut_id", field_text(run, "serial"), "station_id",
        field_text(run, "station"), "outcome", outcome_of(run)->test, "outcome_details", details,
        "start_time_millis", millis(start, 0), "end_time_millis",
        millis(start, field_number(run, "duration")), "metadata", describe_metadata(run),
        "code_info", code_info("lcmstation"), "phases", phases, "diagnoses", "log_records");
    report_write_json(record, out);
    json_decref(record);
}
