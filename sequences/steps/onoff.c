/*
 * Whole power cycles, each by the timing table and each judged. Of every measurement only the worst
 * is kept, and trends hold minimum, mean and maximum, so the record does not grow with the cycles.
 * The first cycle that does not pass ends the step.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/trend.h"
#include "sequences/checkpoint.h"
#include "sequences/power/power.h"
#include "sequences/power/strings.h"
#include "sequences/power/watch.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/environment.h"
#include "sequences/steps/light.h"
#include "sequences/steps/load.h"
#include "sequences/steps/step.h"

struct settings {
    struct figure cycles;
    double on;
    double off;
};

enum channel { VDD_CURRENT, LUMINANCE, CHANNEL_COUNT };

static const struct {
    const char *name;
    const char *unit;
} channels[CHANNEL_COUNT] = {
    [VDD_CURRENT] = {"onoff.vdd.current", "A"},
    [LUMINANCE] = {"onoff.luminance", "cd/m2"},
};

/* All that the step has achieved. */
struct cycling {
    unsigned long done;
    double latest[CHANNEL_COUNT];
    struct trend trends[CHANNEL_COUNT];
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;
    double cycles;

    if (!node)
        node_fail(item, "the step 'onoff' needs the settings 'cycles', 'on_time' and 'off_time'");
    settings->cycles = figure_read(node_require(node, "cycles"), DIMENSION_NUMBER, NEEDS_SET);
    settings->on = node_positive(node_require(node, "on_time"), DIMENSION_TIME, 1);
    settings->off = node_positive(node_require(node, "off_time"), DIMENSION_TIME, INFINITY);
    figure_read_source(node);
    cycles = settings->cycles.set;
    if (cycles < 1 || cycles > 1e7 || cycles != floor(cycles))
        node_fail(settings->cycles.node, "must be a whole number from 1 to 10000000");

    double rest = nanos_to_seconds(planner_rest_before(recipe, PHASE_UP));
    if (settings->off < rest)
        node_fail_at(node, "off_time", "is shorter than the timing table's %s",
                     QUANTITY(rest, "s"));
}

static double waits(const void *memory, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    const struct settings *settings = memory;

    (void)recipe;
    return settings->cycles.set *
           (settings->on + settings->off + nanos_to_seconds(schedule->length[PHASE_DOWN]));
}

static bool judge_rail(struct run *run, enum pin pin, struct monitor_reading *reading)
{
    bool of_vdd = pin == PIN_VDD;

    return watch_read(run, pin, reading) && watch_is_alive(run, pin, reading) &&
           load_judge(run, pin, load_for(&run->recipe->rails[pin], of_vdd ? "white" : "lit"),
                      of_vdd ? ".white" : "", reading);
}

static bool judge_backlight(struct run *run)
{
    const struct led_strings *strings = &run->recipe->strings;
    struct monitor_reading reading;
    bool fault;

    if (strings->count > 0)
        return backlight_judge_strings(run, "bl", &strings->normal);
    return !run->recipe->has[PIN_BL] ||
           (backlight_read_fault(run, &fault) &&
            (!fault || run_fail(run, "the backlight reports a fault on DET")) &&
            judge_rail(run, PIN_BL, &reading));
}

static bool sample(struct run *run, struct cycling *cycling)
{
    struct monitor_reading vdd;
    struct probe_colour white;
    bool has_picture;

    if (!run_show(run, "white") || !backlight_await_start(run) || !judge_rail(run, PIN_VDD, &vdd) ||
        !judge_backlight(run) || !light_read(run, run->fixture->probe, &white))
        return false;
    /* Without a least luminance, white alone proves nothing. */
    if (!light_shows_picture(run, &white, isnan(run->recipe->optics.luminance.min), &has_picture))
        return false;
    if (!has_picture)
        return run_fail(run, "there is no picture");
    if (!run_show(run, "white"))
        return false;
    cycling->latest[VDD_CURRENT] = vdd.current;
    cycling->latest[LUMINANCE] = white.luminance;
    return run_measure(run, (struct finding){.name = "onoff.luminance",
                                             .value = white.luminance,
                                             .limits = &run->recipe->optics.luminance});
}

static nanos after(const struct run *run, enum event event, double seconds)
{
    return run->power.memory->moments[event].latest + nanos_from_seconds(seconds);
}

static bool cycle(struct run *run, const struct settings *settings, struct cycling *cycling)
{
    if (!environment_judge(run) || !power_up(run, VIEW_NONE) || !sample(run, cycling) ||
        !run_wait_until(run, after(run, EVENT_VDD_UP, settings->on)) || !load_is_running(run) ||
        !power_down(run, VIEW_NONE) ||
        !run_wait_until(run, after(run, EVENT_VDD_DOWN, settings->off)))
        return false;
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
        trend_add(&cycling->trends[channel], (double)cycling->done * (settings->on + settings->off),
                  cycling->latest[channel]);
    cycling->done++;
    return true;
}

static void report(struct run *run, const struct settings *settings, const struct cycling *cycling)
{
    struct run_progress progress = {.fraction = (double)cycling->done / settings->cycles.set};

    snprintf(progress.activity, sizeof progress.activity, "cycle %lu of %.0f", cycling->done + 1,
             settings->cycles.set);
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
        progress_add(&progress, channels[channel].name, cycling->latest[channel],
                     channels[channel].unit);
    run_report(run, &progress);
}

static void add_trends(const struct cycling *cycling, struct step_record *step)
{
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (!isnan(cycling->trends[channel].low))
            step_record_add_series(step,
                                   trend_series(&cycling->trends[channel], channels[channel].name,
                                                channels[channel].unit));
    }
}

static void save_if_due(struct run *run, const struct cycling *cycling)
{
    struct checkpoint *checkpoint =
        checkpoint_if_due(run, "onoff.cycles", (double)cycling->done, "");

    if (!checkpoint)
        return;
    add_trends(cycling, &checkpoint->step);
    checkpoint_save(run, checkpoint);
}

static bool record(struct run *run, const struct settings *settings, const struct cycling *cycling,
                   bool finished)
{
    struct figure required = settings->cycles;
    struct finding cycles = {
        .name = "onoff.cycles", .value = (double)cycling->done, .limits = &required};

    required.min = required.set;
    required.max = NAN;
    if (!finished && run->step->verdict != VERDICT_ABORTED)
        run_prefix_reason(run, "in cycle %lu", cycling->done + 1);
    add_trends(cycling, run->step);
    return finished ? run_measure(run, cycles) : run_record_cut_short(run, cycles);
}

static bool onoff(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    struct cycling *cycling = memory_new(1, sizeof *cycling);
    double period = settings->on + settings->off;

    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        cycling->latest[channel] = NAN;
        trend_start(&cycling->trends[channel], settings->cycles.set * period, period);
    }
    cycling->done = (unsigned long)checkpoint_carry_over(run, "onoff", "");
    run->keeps_worst = true;
    run->quiet = true;
    run->unhurried = true;
    run->power.cycles_strings = true;

    bool ok = run_show(run, "white");
    while (ok && (double)cycling->done < settings->cycles.set) {
        report(run, settings, cycling);
        save_if_due(run, cycling);
        ok = cycle(run, settings, cycling);
    }
    ok = record(run, settings, cycling, ok);
    free(cycling);
    return strings_end_cycling(run) && ok;
}

const struct step_kind onoff_step = {
    .name = "onoff",
    .before = POWER_OFF,
    .after = POWER_OFF,
    .uses = USES_PROBE,
    .ends_plan_on_fail = true,
    .lasts_days = true,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = light_fits_white_and_black,
    .waits = waits,
    .run = onoff,
};
