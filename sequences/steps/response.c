/*
 * Response times from a photodiode: black to white and back, and if asked every transition between
 * the recipe's grey levels. The picture changes while the light is being recorded, so no trigger
 * level has to be guessed.
 */
#include <math.h>
#include <stdlib.h>

#include "sequences/analysis/response.h"
#include "sequences/fit.h"
#include "sequences/power/capture.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/light.h"
#include "sequences/steps/step.h"

enum { BLACK = 0, WHITE = UINT8_MAX };

static const double share_before_step = 0.3;
/* The range for a grey is set from white, with room for overdrive and for a gamma down to this. */
static const double least_gamma = 1.6;
static const double headroom = 1.4;

struct settings {
    bool matrix;
    double window;
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;

    settings->matrix = node_flag(node_get(node, "matrix"), false);
    settings->window = node_positive(node_get(node, "window"), DIMENSION_TIME, 0.55);
    if (settings->matrix && !recipe->optics.grey_to_grey.given)
        node_fail(item, "'matrix' needs the figure optics.grey_to_grey");
    if (settings->window < 0.1 || settings->window > 10)
        node_fail_at(node, "window", "must be from 100 ms to 10 s");
}

static struct device *photodiode_of(const struct fixture *fixture)
{
    return fixture->photodiode ? fixture->photodiode : fixture->probe;
}

static bool fits(const void *memory, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    const struct settings *settings = memory;
    const struct grey_levels *levels = &recipe->optics.response_levels;

    if (!photodiode_of(fixture) || !probe_records_light(photodiode_of(fixture)))
        return error_set(error, "it needs a photodiode");
    for (size_t i = 0; settings->matrix && i < levels->count; i++) {
        if (!fit_pattern(fixture, light_grey(levels->of[i]).text, error))
            return false;
    }
    return fit_pattern(fixture, "black", error) && fit_pattern(fixture, "white", error);
}

static double waits(const void *memory, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    const struct settings *settings = memory;
    double levels = settings->matrix ? (double)recipe->optics.response_levels.count : 0;

    (void)schedule;
    return (2 + levels * (levels - 1)) * settings->window;
}

/* Keeps the waveform under `name`, if one is given or the step cannot be timed. */
static bool time_transition(struct run *run, double window, int from, int to, double ceiling,
                            const char *name, struct response *response)
{
    struct device *photodiode = photodiode_of(run->fixture);
    struct waveform light;
    struct error error;

    run_say(run, NAN, "level %d to %d", from, to);
    if (!run_may_go_on(run) ||
        !run_device(run, probe_preset_recording(photodiode, window, ceiling, &error), &error) ||
        !run_show(run, light_grey(from).text) ||
        !run_device(run, probe_start_recording(photodiode, window, ceiling, &error), &error))
        return false;

    /* The fetch would wait for this too, but blind to a stop and to the rails. */
    nanos recorded = clock_now() + nanos_from_seconds(window);
    if (!run_wait(run, share_before_step * window) || !run_show(run, light_grey(to).text) ||
        !run_wait_until(run, recorded) ||
        !run_device(run, probe_fetch_recording(photodiode, &light, &error), &error))
        return false;

    bool found =
        response_measure(&light, response) && (response->to > response->from) == (to > from);
    if (!found)
        capture_keep(run, "optical.response.untimed", "V", &light, -INFINITY, INFINITY);
    else if (name)
        capture_keep(run, name, "V", &light, response->begin - response->time,
                     response->begin + 3 * response->time);
    free(light.samples);
    return found || run_error(run,
                              "the light shows no settled step from level %d to %d: check the "
                              "photodiode, or lengthen the step's window",
                              from, to);
}

static bool record(struct run *run, const char *name, double time, double uncertainty,
                   const struct figure *limits)
{
    return light_measure(run, (struct finding){.name = name,
                                               .value = time,
                                               .uncertainty = uncertainty,
                                               .limits = limits,
                                               .unit = "s"});
}

static bool time_matrix(struct run *run, double window, double white)
{
    const struct optics_spec *optics = &run->recipe->optics;
    const struct grey_levels *levels = &optics->response_levels;
    double count = (double)(levels->count * (levels->count - 1));
    double sum = 0;
    double doubt = 0;

    for (size_t cell = 0; cell < levels->count * levels->count; cell++) {
        int from = levels->of[cell / levels->count];
        int to = levels->of[cell % levels->count];
        double ceiling = headroom * white * pow(fmax(from, to) / WHITE, least_gamma);
        struct response step;

        if (from == to)
            continue;
        if (!time_transition(run, window, from, to, ceiling, NULL, &step) ||
            !record(run, NAME("optical.response.%d-%d", from, to), step.time, step.uncertainty,
                    NULL))
            return false;
        sum += step.time;
        doubt = hypot(doubt, step.uncertainty);
    }
    return record(run, "optical.response.grey_to_grey", sum / count, doubt / count,
                  &optics->grey_to_grey);
}

static bool response(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    struct response rise;
    struct response fall;

    if (!backlight_await_steady(run) ||
        !time_transition(run, settings->window, BLACK, WHITE, NAN, "optical.response.rise",
                         &rise) ||
        !time_transition(run, settings->window, WHITE, BLACK, headroom * rise.to,
                         "optical.response.fall", &fall) ||
        !record(run, "optical.response.rise", rise.time, rise.uncertainty, NULL) ||
        !record(run, "optical.response.fall", fall.time, fall.uncertainty, NULL))
        return false;

    bool ok = record(run, "optical.response.rise_and_fall", rise.time + fall.time,
                     hypot(rise.uncertainty, fall.uncertainty), &run->recipe->optics.rise_and_fall);
    return (!settings->matrix || time_matrix(run, settings->window, rise.to)) && ok;
}

const struct step_kind response_step = {
    .name = "response",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_PHOTODIODE,
    .repeatable = true,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = response,
};
