#include "sequences/run.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/video/video.h"
#include "sequences/measurements.h"
#include "sequences/power/watch.h"
#include "sequences/verdict.h"

/* A stop is noticed within this time. */
#define WAIT_SLICE (20 * MILLISECOND)

/* Notes an emergency. What is read after power was cut says nothing about panel or station. */
static bool power_is_gone(struct run *run)
{
    enum emergency emergency = fixture_emergency(run->fixture);

    if (emergency == EMERGENCY_INTERLOCK)
        verdict_worsen(run->step, VERDICT_ABORTED, "the interlock opened, and all power was cut");
    if (emergency == EMERGENCY_INTERLOCK_UNREADABLE)
        verdict_worsen(run->step, VERDICT_ERROR,
                       "the interlock line cannot be read, and all power was cut");
    if (emergency == EMERGENCY_OVERLOAD)
        verdict_worsen(run->step, VERDICT_FAIL,
                       "short circuit: a load switch reported an overload, and all power was cut");
    if (emergency == EMERGENCY_HEARTBEAT_LATE)
        verdict_worsen(run->step, VERDICT_ERROR,
                       "the heartbeat was late, and all power was cut: the station stood still "
                       "for too long, or the line failed");
    run->power.cut |= emergency != EMERGENCY_NONE;
    return emergency != EMERGENCY_NONE || run->power.collapse_noted;
}

/* A dark probe or a wild reading may be no more than the symptom of a rail that has just gone. */
static bool has_deeper_cause(struct run *run)
{
    if (!power_is_gone(run))
        watch_look_for_collapse(run);
    return power_is_gone(run);
}

static void note_trouble(struct run *run, enum verdict verdict, const char *format,
                         va_list arguments)
{
    char formatted[1024];
    char reason[sizeof formatted];

    vsnprintf(formatted, sizeof formatted, format, arguments);
    text_copy(reason, sizeof reason, formatted);
    /* Trouble in making the fixture safe is news, whatever came before. */
    if (run->winding_down || !has_deeper_cause(run))
        verdict_worsen(run->step, verdict, reason);
}

bool run_fail(struct run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    note_trouble(run, VERDICT_FAIL, format, arguments);
    va_end(arguments);
    return false;
}

bool run_error(struct run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    note_trouble(run, VERDICT_ERROR, format, arguments);
    va_end(arguments);
    return false;
}

bool run_device(struct run *run, bool ok, const struct error *error)
{
    if (!ok)
        run_error(run, "%s", error->message);
    return ok;
}

bool run_prefix_reason(struct run *run, const char *format, ...)
{
    char *reason = run->step->reason;
    char prefix[128];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    run->step->reason = memory_format("%s: %s", prefix, reason ? reason : "");
    free(reason);
    return false;
}

void run_warn(struct run *run, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_array_append_new(run->record->warnings, json_vsprintf(format, arguments));
    va_end(arguments);
}

void run_list_unmeasured(struct run *run, const char *name, const char *reason)
{
    json_t *list = run->record->not_measured;

    for (size_t i = 0; i < json_array_size(list); i++) {
        if (strcmp(json_string_value(json_object_get(json_array_get(list, i), "name")), name) == 0)
            return;
    }
    json_array_append_new(list, json_pack("{s:s, s:s}", "name", name, "reason", reason));
}

bool run_may_go_on(struct run *run)
{
    enum verdict stop = run->stop->verdict;

    fixture_renew_lease(run->fixture);
    if (power_is_gone(run))
        return false;
    if (stop != VERDICT_NONE)
        verdict_worsen(run->step, stop, run->stop->reason);
    return stop == VERDICT_NONE;
}

bool run_wait_until(struct run *run, nanos deadline)
{
    while (run_may_go_on(run)) {
        if (clock_now() >= deadline)
            return true;
        if (!watch_rails(run, deadline))
            return false;
        clock_sleep_until(
            nanos_min(deadline, clock_now() + (run->unhurried ? UNHURRIED_PERIOD : WAIT_SLICE)));
    }
    return false;
}

bool run_wait(struct run *run, double seconds)
{
    return run_wait_until(run, clock_now() + nanos_from_seconds(seconds));
}

bool run_read_line(struct run *run, enum line_role role, struct line_history *history)
{
    struct error error;

    return run_device(run, fixture_read(run->fixture, role, history, &error), &error);
}

bool run_show(struct run *run, const char *pattern)
{
    struct error error;

    /* A picture that was left from an earlier power cycle is new to the panel all the same. */
    if (run->pattern && strcmp(run->pattern, pattern) == 0)
        return run_wait_until(run, run->power.memory->moments[EVENT_VIDEO_ON].latest +
                                       nanos_from_seconds(run->recipe->pattern_settle.set));
    text_copy(run->pattern_text, sizeof run->pattern_text, pattern);
    run->pattern = run->pattern_text;
    return run_device(run, video_show(run->fixture->video, pattern, &error), &error) &&
           run_wait(run, run->recipe->pattern_settle.set);
}

static void explain(struct run *run, const struct measurement *measurement)
{
    const char *unit = measurement->unit;
    bool too_low = !(measurement->value + measurement->uncertainty > measurement->max) &&
                   !(measurement->value > measurement->max);
    double limit = too_low ? measurement->min : measurement->max;
    bool inside = too_low ? measurement->value >= limit : measurement->value <= limit;
    char reason[320];

    if (!isfinite(measurement->value))
        snprintf(reason, sizeof reason, "%s has no value", measurement->name);
    else if (inside)
        snprintf(reason, sizeof reason, "%s is %s, within its uncertainty (%s) of the %s of %s",
                 measurement->name, QUANTITY(measurement->value, unit),
                 QUANTITY(measurement->uncertainty, unit), too_low ? "minimum" : "maximum",
                 QUANTITY(limit, unit));
    else
        snprintf(reason, sizeof reason, "%s is %s, %s of %s", measurement->name,
                 QUANTITY(measurement->value, unit),
                 too_low ? "below the minimum" : "above the maximum", QUANTITY(limit, unit));
    verdict_worsen(run->step, measurement->verdict, reason);
}

static struct measurement unjudged(struct finding finding)
{
    const struct figure *limits = finding.limits;

    return (struct measurement){
        .name = memory_text(finding.name),
        .unit = limits ? dimension_unit(limits->dimension) : finding.unit,
        .value = finding.value,
        .uncertainty = finding.uncertainty == 0 ? NAN : finding.uncertainty,
        .min = limits ? limits->min : NAN,
        .max = limits ? limits->max : NAN,
        .section = memory_text(limits ? limits->section : NULL),
        .note = memory_text(finding.note),
    };
}

bool run_record_cut_short(struct run *run, struct finding finding)
{
    struct measurement measurement = unjudged(finding);

    measurement.verdict = run->step->verdict;
    step_record_add_measurement(run->step, measurement);
    return false;
}

bool run_measure(struct run *run, struct finding finding)
{
    if (power_is_gone(run))
        return false;

    struct measurement measurement = unjudged(finding);
    measurement.verdict =
        verdict_of_measurement(&measurement, finding.station_owes ? VERDICT_ERROR : VERDICT_FAIL);
    if (measurement.verdict != VERDICT_PASS && has_deeper_cause(run))
        measurement.verdict = run->step->verdict;
    else if (measurement.verdict != VERDICT_PASS)
        explain(run, &measurement);
    else if (finding.limits)
        measurement_flag_marginal(&measurement, finding.limits);
    (run->keeps_worst ? measurement_keep_worst : step_record_add_measurement)(run->step,
                                                                              measurement);
    return measurement.verdict == VERDICT_PASS;
}

bool run_note(struct run *run, const char *name, double value, const char *unit)
{
    return run_measure(run, (struct finding){.name = name, .value = value, .unit = unit});
}

struct measurement_name measurement_name(const char *format, ...)
{
    struct measurement_name name;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(name.text, sizeof name.text, format, arguments);
    va_end(arguments);
    return name;
}

void run_report(struct run *run, const struct run_progress *progress)
{
    if (run->observer.progressed)
        run->observer.progressed(run->observer.context, progress);
}

void run_say(struct run *run, double fraction, const char *format, ...)
{
    struct run_progress progress = {.fraction = fraction};
    va_list arguments;

    if (run->quiet)
        return;
    va_start(arguments, format);
    vsnprintf(progress.activity, sizeof progress.activity, format, arguments);
    va_end(arguments);
    run_report(run, &progress);
}

void progress_add(struct run_progress *progress, const char *name, double value, const char *unit)
{
    if (progress->reading_count == PROGRESS_MAX_READINGS || isnan(value))
        return;
    progress->readings[progress->reading_count].name = name;
    progress->readings[progress->reading_count].unit = unit;
    progress->readings[progress->reading_count++].value = value;
}
