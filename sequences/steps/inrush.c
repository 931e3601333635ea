/*
 * VDD inrush: a short power-on of its own, with the edge that the inrush limit is stated for. No
 * signal is driven, and the rail is off again before the capture is fetched.
 */
#include "sequences/steps/inrush.h"

#include <math.h>

#include "sequences/power/capture.h"
#include "sequences/power/intervals.h"
#include "sequences/power/power.h"
#include "sequences/power/sequencer.h"
#include "sequences/power/watch.h"
#include "sequences/steps/step.h"

static const double samples_per_rise = 100;

struct settings {
    double window;
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    const struct rail *rail = &recipe->rails[PIN_VDD];
    struct settings *settings = memory;
    double least = 4 * rail->inrush_rise.max;

    /* Long enough for the second peak, when the panel's own converters start. */
    settings->window = node_positive(node_get(node, "window"), DIMENSION_TIME, fmax(0.02, least));
    if (!rail->inrush.given)
        node_fail(item, "the step 'inrush' needs the limit rails.vdd.inrush");
    if (settings->window < least || settings->window > 1)
        node_fail(item, "its window must be from %s (four rise times) to 1 s",
                  QUANTITY(least, "s"));
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    size_t index;

    (void)settings;
    return fit_scope(fixture, PIN_VDD, true, error) &&
           fit_rise(recipe, fixture, PIN_VDD, RISE_INRUSH, &index, error);
}

static double waits(const void *memory, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    const struct settings *settings = memory;

    (void)schedule;
    return nanos_to_seconds(planner_rest_before(recipe, PHASE_UP)) + settings->window;
}

/* Leaves the rail off, or to the engine's power-down. */
static bool pulse(struct run *run, double window, struct monitor_reading *at_end)
{
    static const bool vdd_alone[PIN_COUNT] = {[PIN_VDD] = true};
    struct error error;

    run_say(run, NAN, "pulsing VDD");
    return sequencer_up(run, vdd_alone) && intervals_record(run, PHASE_UP) &&
           run_wait(run, window) &&
           run_device(
               run,
               monitor_read(run->fixture->rails[PIN_VDD].monitor, MONITOR_QUICK, at_end, &error),
               &error) &&
           power_down(run, VIEW_NONE);
}

static bool judge(struct run *run, const struct capture *capture, double window,
                  const struct monitor_reading *at_end)
{
    const struct rail *rail = &run->recipe->rails[PIN_VDD];
    struct edge rise;

    if (!capture_find_edge(run, capture, PIN_VDD, PHASE_UP, &rise))
        return false;

    /* A panel that is slow to start draws nothing yet, but it has been charged. */
    if (!capture_shows_charging(run, capture, PIN_VDD, &rise) &&
        !watch_is_alive(run, PIN_VDD, at_end))
        return false;

    bool ok = capture_judge_inrush(run, capture, PIN_VDD, &rise, window);
    return run_measure(run, (struct finding){.name = "vdd.inrush.overshoot",
                                             .value = rise.overshoot,
                                             .limits = &rail->overshoot,
                                             .station_owes = true}) &&
           ok;
}

static struct capture capture_of(const struct run *run, const struct settings *settings)
{
    double rise = run->recipe->rails[PIN_VDD].inrush_rise.typ;
    struct capture capture = {.setup = {.trigger = SCOPE_RISING,
                                        .before = 4 * rise,
                                        .after = settings->window,
                                        .interval = rise / samples_per_rise}};

    capture_add_voltage(&capture, run, PIN_VDD);
    capture_add_current(&capture, run, PIN_VDD);
    return capture;
}

void inrush_look_ahead(struct run *run)
{
    if (step_next(run)->kind != &inrush_step || !step_is_next_at_scope(run, &inrush_step))
        return;

    struct capture capture = capture_of(run, step_next(run)->settings);
    capture_preset(run, &capture);
}

static bool inrush(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    struct capture capture = capture_of(run, settings);
    struct monitor_reading at_end;

    run_say(run, NAN, "arming the scope");
    bool ok = power_select_rise(run, PIN_VDD, RISE_INRUSH) && capture_arm(run, &capture) &&
              power_await_ready(run) && pulse(run, settings->window, &at_end) &&
              capture_fetch(run, &capture) && judge(run, &capture, settings->window, &at_end);
    capture_release(&capture);
    return ok;
}

const struct step_kind inrush_step = {
    .name = "inrush",
    .before = POWER_OFF,
    .after = POWER_OFF,
    .uses = USES_SCOPE,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = inrush,
};
