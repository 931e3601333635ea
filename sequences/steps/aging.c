/*
 * Aging: changing patterns for a set time, with every sample judged as it is taken. The first
 * breach ends the step, and with it the power. Only time between two good samples counts as aged.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/trend.h"
#include "sequences/checkpoint.h"
#include "sequences/fit.h"
#include "sequences/steps/aging_sample.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/step.h"

enum { MAX_PATTERNS = 32, REPORT_EVERY = 10 /* samples */ };

/* Up to this, a pause between samples is one sleep: the next sample looks at the rails in time. */
#define LONGEST_NAP (70 * MILLISECOND)
/* A sample that is later than this means that the process stood still, and nobody saw the panel. */
#define LONGEST_GAP (5 * SECOND)

struct settings {
    struct figure duration;
    double dwell;
    double interval;
    const char *patterns[MAX_PATTERNS];
    size_t pattern_count;
};

static const struct {
    const char *name;
    const char *unit;
} channels[CHANNEL_COUNT] = {
    [VDD_CURRENT] = {"vdd.current", "A"},           [BL_CURRENT] = {"bl.current", "A"},
    [SURFACE] = {"surface.temperature", "degC"},    [AMBIENT] = {"ambient.temperature", "degC"},
    [AMBIENT_HUMIDITY] = {"ambient.humidity", "%"}, [CHAMBER] = {"chamber.temperature", "degC"},
    [CHAMBER_HUMIDITY] = {"chamber.humidity", "%"},
};

struct aging {
    struct run *run;
    const struct settings *settings;
    nanos aged;
    size_t sample_count;
    double latest[CHANNEL_COUNT];
    struct trend trends[CHANNEL_COUNT];
    bool dropped_out;
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;
    struct node *patterns = node_as(node_require(node, "patterns"), NODE_LIST);

    (void)recipe;
    if (!node)
        node_fail(item, "the step 'aging' needs the settings 'duration' and 'patterns'");
    settings->duration = figure_read(node_require(node, "duration"), DIMENSION_TIME, NEEDS_SET);
    settings->dwell = node_positive(node_get(node, "dwell"), DIMENSION_TIME, 10);
    settings->interval = node_positive(node_get(node, "interval"), DIMENSION_TIME, 0.1);
    figure_read_source(node);
    if (settings->duration.set <= 0)
        node_fail(settings->duration.node, "must be above zero");
    if (settings->interval < 0.01 || settings->interval > 10)
        node_fail_at(node, "interval", "must be from 10 ms to 10 s");
    if (patterns && (patterns->count == 0 || patterns->count > MAX_PATTERNS))
        node_fail(patterns, "list from 1 to %d patterns", MAX_PATTERNS);
    node_foreach (pattern, patterns) {
        if (settings->pattern_count < MAX_PATTERNS)
            settings->patterns[settings->pattern_count++] = recipe_read_pattern(pattern, "black");
    }
}

static bool fits(const void *memory, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    const struct settings *settings = memory;

    (void)recipe;
    if (!fixture->ambient && !fixture->surface)
        return error_set(error, "it needs an ambient or a surface temperature sensor");
    for (size_t i = 0; i < settings->pattern_count; i++) {
        if (!fit_pattern(fixture, settings->patterns[i], error))
            return false;
    }
    return true;
}

static double waits(const void *memory, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    const struct settings *settings = memory;

    (void)recipe;
    (void)schedule;
    return settings->duration.set;
}

static bool take_sample(struct aging *aging)
{
    struct aging_sample sample;
    bool good = aging_sample_take(aging->run, aging->sample_count++, &sample);

    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (isnan(sample.values[channel]))
            continue;
        aging->latest[channel] = sample.values[channel];
        trend_add(&aging->trends[channel], nanos_to_seconds(aging->aged), sample.values[channel]);
    }
    aging->dropped_out = sample.dropped_out;
    return good;
}

static void report(struct aging *aging)
{
    double aged = nanos_to_seconds(aging->aged);
    double duration = aging->settings->duration.set;
    struct run_progress progress = {.fraction = fmin(1, aged / duration)};

    snprintf(progress.activity, sizeof progress.activity, "%s, %s to go", aging->run->pattern,
             QUANTITY(ceil(fmax(0, duration - aged)), "s"));
    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++)
        progress_add(&progress, channels[channel].name, aging->latest[channel],
                     channels[channel].unit);
    run_report(aging->run, &progress);
}

static void add_trends(const struct aging *aging, struct step_record *step)
{
    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (!isnan(aging->trends[channel].low))
            step_record_add_series(step, trend_series(&aging->trends[channel],
                                                      NAME("aging.%s", channels[channel].name),
                                                      channels[channel].unit));
    }
}

static void save_if_due(const struct aging *aging)
{
    struct checkpoint *checkpoint =
        checkpoint_if_due(aging->run, "aging.duration", nanos_to_seconds(aging->aged), "s");

    if (!checkpoint)
        return;
    add_trends(aging, &checkpoint->step);
    checkpoint_save(aging->run, checkpoint);
}

static bool await_sample(struct run *run, nanos due)
{
    if (due - clock_now() <= LONGEST_NAP && run_may_go_on(run))
        clock_sleep_until(due);
    return run_wait_until(run, due);
}

static bool age(struct aging *aging)
{
    const struct settings *settings = aging->settings;
    nanos duration = nanos_from_seconds(settings->duration.set);
    nanos interval = nanos_from_seconds(settings->interval);
    nanos last_good = 0;

    if (!run_show(aging->run, settings->patterns[0]))
        return false;
    report(aging);

    nanos due = clock_now();
    while (aging->aged < duration) {
        size_t turn = (size_t)fmod(nanos_to_seconds(aging->aged) / settings->dwell,
                                   (double)settings->pattern_count);

        if (!await_sample(aging->run, due) || !run_show(aging->run, settings->patterns[turn]))
            return false;

        nanos now = clock_now();
        if (!take_sample(aging))
            return false;
        if (aging->sample_count > 1 &&
            now - last_good <=
                interval + LONGEST_GAP + nanos_from_seconds(aging->run->recipe->pattern_settle.set))
            aging->aged += now - last_good;
        last_good = now;
        due = nanos_max(due + interval, now);
        if (aging->sample_count % REPORT_EVERY == 2)
            report(aging);
        save_if_due(aging);
    }
    return true;
}

static bool record(struct aging *aging, bool finished)
{
    struct run *run = aging->run;
    struct figure required = aging->settings->duration;
    double aged = nanos_to_seconds(aging->aged);

    if (!finished && run->step->verdict != VERDICT_ABORTED)
        run_prefix_reason(run, "after %s of aging", QUANTITY(aged, "s"));
    if (aging->dropped_out)
        run_record_cut_short(
            run, (struct finding){.name = "aging.dropout_at", .value = aged, .unit = "s"});

    required.min = required.set;
    required.max = NAN;
    struct finding duration = {.name = "aging.duration", .value = aged, .limits = &required};
    bool ok = finished ? run_measure(run, duration) : run_record_cut_short(run, duration);
    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        const struct trend *trend = &aging->trends[channel];
        const char *unit = channels[channel].unit;

        if (isnan(trend->low))
            continue;
        run_note(run, NAME("aging.%s.min", channels[channel].name), trend->low, unit);
        run_note(run, NAME("aging.%s.max", channels[channel].name), trend->high, unit);
    }
    add_trends(aging, run->step);
    return ok;
}

static bool aging(struct run *run, const void *settings)
{
    struct aging *aging = memory_new(1, sizeof *aging);

    if (run->climate.surface.given && !run->fixture->surface)
        run_list_unmeasured(run, "aging.surface.temperature", "this slot has no surface sensor");
    aging->run = run;
    aging->settings = settings;
    aging->aged = nanos_from_seconds(checkpoint_carry_over(run, "aging", "s"));
    run->unhurried = aging->settings->interval >= 1;
    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        aging->latest[channel] = NAN;
        trend_start(&aging->trends[channel], aging->settings->duration.set,
                    aging->settings->interval);
    }

    bool ok = backlight_await_start(run) && record(aging, age(aging));
    free(aging);
    return ok;
}

const struct step_kind aging_step = {
    .name = "aging",
    .before = POWER_ON,
    .after = POWER_ON,
    .ends_plan_on_fail = true,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = aging,
};
