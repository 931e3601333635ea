#include "sequences/power/capture.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/extremes.h"

#define TRIGGER_PATIENCE (2 * SECOND)

enum { KEPT_SAMPLES = 800 };

/* Shares of the inrush limit that stand clear of the scope's noise: as a mean, and as a peak. */
static const double charging_share = 0.03;
static const double visible_share = 0.15;

static void add_signal(struct capture *capture, enum pin rail, bool is_current,
                       struct scope_channel channel)
{
    size_t index = capture->setup.channel_count++;

    capture->setup.channels[index] = channel;
    capture->signals[index].rail = rail;
    capture->signals[index].is_current = is_current;
}

void capture_add_voltage(struct capture *capture, const struct run *run, enum pin rail)
{
    const struct fixture_rail *wired = &run->fixture->rails[rail];
    double level = run->power.level[rail];

    if (capture->setup.channel_count == 0)
        capture->setup.level = level / 2;
    add_signal(capture, rail, false,
               (struct scope_channel){.number = wired->voltage_channel,
                                      .attenuation = wired->voltage_attenuation,
                                      .low = -0.1 * level,
                                      .high = 1.2 * level});
}

void capture_add_current(struct capture *capture, const struct run *run, enum pin rail)
{
    const struct fixture_rail *wired = &run->fixture->rails[rail];
    double limit = run->recipe->rails[rail].inrush.max * wired->volts_per_ampere;

    /* Room above the limit lets a bad panel be measured and fail, rather than clip. */
    add_signal(capture, rail, true,
               (struct scope_channel){.number = wired->current_channel,
                                      .attenuation = 1,
                                      .low = -0.4 * limit,
                                      .high = 2 * limit});
}

void capture_preset(struct run *run, const struct capture *capture)
{
    /* A photodiode on the same scope may have used it since. */
    bool stands =
        run->preset.settled_at != 0 && scope_is_preset(run->fixture->scope, &capture->setup);

    if (!stands && !run->preset.failed && run->stop->verdict == VERDICT_NONE)
        run->preset.failed = !scope_preset(run->fixture->scope, &capture->setup,
                                           &run->preset.settled_at, &run->preset.failure);
}

bool capture_arm(struct run *run, struct capture *capture)
{
    struct error error;

    run->preset.settled_at = 0;
    return run_device(run, !run->preset.failed, &run->preset.failure) &&
           run_device(run, scope_arm(run->fixture->scope, &capture->setup, &error), &error);
}

static void to_amperes(struct waveform *waveform, double volts_per_ampere)
{
    for (size_t i = 0; i < waveform->count; i++)
        waveform->samples[i] = (float)(waveform->samples[i] / volts_per_ampere);
    waveform->resolution /= volts_per_ampere;
}

bool capture_collect(struct run *run, struct capture *capture)
{
    struct waveform fetched[SCOPE_MAX_CHANNELS];

    if (capture->state != CAPTURE_IN_SCOPE)
        return capture->state == CAPTURE_COLLECTED;
    capture->state = CAPTURE_LOST;
    if (!scope_fetch(run->fixture->scope, TRIGGER_PATIENCE, fetched, &capture->loss))
        return false;
    for (size_t i = 0; i < capture->setup.channel_count; i++)
        capture->waveforms[i] = fetched[i];
    capture->state = CAPTURE_COLLECTED;
    return true;
}

bool capture_fetch(struct run *run, struct capture *capture)
{
    bool ok = true;

    if (!run_device(run, capture_collect(run, capture), &capture->loss))
        return false;
    for (size_t i = 0; i < capture->setup.channel_count; i++) {
        struct waveform *waveform = &capture->waveforms[i];
        enum pin rail = capture->signals[i].rail;
        bool is_current = capture->signals[i].is_current;

        if (is_current)
            to_amperes(waveform, run->fixture->rails[rail].volts_per_ampere);
        if (!waveform->clipped)
            continue;
        capture_keep(run,
                     NAME("%s.clipped.%s", pin_names[rail], is_current ? "current" : "voltage"),
                     is_current ? "A" : "V", waveform, -INFINITY, INFINITY);
        ok = run_error(run, "the capture of the %s %s is clipped, so its peak is unknown",
                       pin_names[rail], is_current ? "current" : "voltage");
    }
    return ok;
}

void capture_release(struct capture *capture)
{
    for (size_t i = 0; i < SCOPE_MAX_CHANNELS; i++)
        free(capture->waveforms[i].samples);
}

const struct waveform *capture_waveform(const struct capture *capture, enum pin rail,
                                        bool is_current)
{
    for (size_t i = 0; i < capture->setup.channel_count; i++) {
        if (capture->signals[i].rail == rail && capture->signals[i].is_current == is_current)
            return &capture->waveforms[i];
    }
    return NULL;
}

bool capture_find_edge(struct run *run, const struct capture *capture, enum pin rail,
                       enum phase phase, struct edge *edge)
{
    const struct waveform *voltage = capture_waveform(capture, rail, false);

    if ((phase == PHASE_UP ? edge_find_rise : edge_find_fall)(voltage, run->power.level[rail],
                                                              edge))
        return true;
    capture_keep(run, NAME("%s.voltage", pin_names[rail]), "V", voltage, -INFINITY, INFINITY);
    run_error(run, "the capture holds no whole %s of %s; check the probe and the load switch",
              phase == PHASE_UP ? "rise" : "fall", pin_names[rail]);
    return false;
}

void capture_keep(struct run *run, const char *name, const char *unit,
                  const struct waveform *waveform, double from, double to)
{
    double count = (double)waveform->count;
    size_t first = (size_t)fmin(count, fmax(0, (from - waveform->start) / waveform->interval));
    size_t end = (size_t)fmin(count, fmax(0, (to - waveform->start) / waveform->interval + 1));
    struct waveform part = *waveform;

    if (end <= first)
        return;
    part.start += (double)first * part.interval;
    part.samples += first;
    part.count = end - first;
    part = waveform_condense(&part, KEPT_SAMPLES);
    step_record_add_series(run->step, (struct series){.name = memory_text(name),
                                                      .unit = unit,
                                                      .x_unit = "s",
                                                      .count = part.count,
                                                      .x_start = part.start,
                                                      .x_step = part.interval,
                                                      .y = part.samples});
}

bool capture_shows_charging(const struct run *run, const struct capture *capture, enum pin rail,
                            const struct edge *rise)
{
    double rise_time = rise->end - rise->begin;
    struct inrush ramp = inrush_measure(capture_waveform(capture, rail, true),
                                        rise->begin - rise_time / 2, rise->end);

    return ramp.charge / rise_time >= charging_share * run->recipe->rails[rail].inrush.max;
}

bool capture_judge_inrush(struct run *run, const struct capture *capture, enum pin rail,
                          const struct edge *rise, double until)
{
    const struct rail *limits = &run->recipe->rails[rail];
    const struct waveform *current = capture_waveform(capture, rail, true);
    const char *name = pin_names[rail];
    double rise_time = rise->end - rise->begin;
    double from = rise->begin - rise_time / 2;
    struct inrush whole = inrush_measure(current, from, until);
    struct inrush charging = inrush_measure(current, from, rise->end + rise_time / 2);

    capture_keep(run, NAME("%s.inrush.current", name), "A", current, from - rise_time, until);
    capture_keep(run, NAME("%s.inrush.voltage", name), "V", capture_waveform(capture, rail, false),
                 from - rise_time, until);

    /* Every panel has capacitors to charge. A flat line would pass any limit. */
    if (!capture_shows_charging(run, capture, rail, rise) &&
        whole.peak < visible_share * limits->inrush.max)
        return run_error(
            run,
            "the scope sees no current into %s; check its current probe, and the panel's cable",
            name);

    /* Off its condition the peak means nothing, so it is not recorded at all. */
    if (!run_measure(run, (struct finding){.name = NAME("%s.inrush.rise", name),
                                           .value = rise_time,
                                           .uncertainty = rise->uncertainty,
                                           .limits = &limits->inrush_rise,
                                           .station_owes = true}))
        return false;

    /* An edge slower than the sheet's lowers the peak in proportion, which must not help a unit. */
    double understated = charging.peak * fmax(0, rise_time / limits->inrush_rise.typ - 1);
    bool ok =
        run_measure(run, (struct finding){.name = NAME("%s.inrush", name),
                                          .value = whole.peak,
                                          .uncertainty = understated + current->resolution / 2,
                                          .limits = &limits->inrush});
    ok &= run_note(run, NAME("%s.inrush.charge", name), charging.charge, "C");
    ok &= run_note(run, NAME("%s.inrush.i2t", name), charging.i2t, "A2s");
    return ok;
}
