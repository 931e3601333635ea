/* `analyze`: the station's analysis of a capture that was saved as a table. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/quantity.h"
#include "daemon/commands/command.h"
#include "daemon/saved/number.h"
#include "daemon/saved/recording.h"
#include "daemon/terminal.h"
#include "db/json_text.h"
#include "sequences/analysis/edge.h"
#include "sequences/analysis/flicker.h"
#include "sequences/analysis/survey.h"

/* Samples a second. More only slow the flicker analysis, which looks below 65 Hz. */
static const double FLICKER_RATE = 50000;

/* Each finding goes to the JSON object and, unless that is what gets printed, to the terminal. */
struct findings {
    json_t *json;
    json_t *notes;
    bool spoken;
};

static void add_figure(struct findings *findings, const char *key, const char *label, double value,
                       const char *unit)
{
    json_object_set_new(findings->json, key, json_from_number(value));
    if (findings->spoken && isfinite(value))
        printf("%-22s %s\n", label, QUANTITY(value, unit));
}

/* Takes over `text`. */
static void add_note(struct findings *findings, char *text)
{
    json_array_append_new(findings->notes, json_string(text));
    free(text);
}

static bool find_rise(const struct waveform *voltage, struct edge *rise)
{
    return edge_find_rise(voltage, survey_level(voltage, survey_onset(voltage)), rise);
}

/* Without `voltage`, the channel's onset is the edge, and a step in it is timed as a rail's. */
static void find_inrush(struct findings *findings, const struct waveform *current,
                        const struct waveform *voltage)
{
    struct edge rise;
    struct inrush inrush = {NAN, NAN, NAN, NAN};

    if (!find_rise(voltage ? voltage : current, &rise))
        rise = (struct edge){NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    const double from = voltage ? rise.begin - (rise.end - rise.begin) / 2 : survey_onset(current);
    if (isnan(from))
        add_note(findings, memory_text("no power-on edge: the capture does not rest near zero and "
                                       "then rise"));
    else
        inrush = inrush_measure(current, from, INFINITY);

    json_object_set_new(findings->json, "edge_found", json_boolean(!isnan(from)));
    add_figure(findings, "onset", "Power-on at", from, "s");
    add_figure(findings, "peak", current->clipped ? "Peak, at least" : "Peak", inrush.peak, "A");
    add_figure(findings, "peak_time", "Peak at", inrush.peak_time, "s");
    add_figure(findings, "charge", "Charge", inrush.charge, "C");
    add_figure(findings, "i2t", "I2t", inrush.i2t, "A2s");
    add_figure(findings, "rise_time", "Rise time, 10 to 90 %", rise.end - rise.begin, "s");
    add_figure(findings, "rise_time_uncertainty", "  uncertainty", rise.uncertainty, "s");
    add_figure(findings, "level", "Settled level", rise.high, voltage ? "V" : "");
    add_figure(findings, "overshoot", "Overshoot", rise.overshoot, voltage ? "V" : "");
}

static void find_flicker(struct findings *findings, const struct waveform *light,
                         const struct waveform *voltage)
{
    const double width = fmin(fmax(1 / (FLICKER_RATE * light->interval), 1), (double)light->count);
    struct waveform slow = survey_average(light, (size_t)width);
    struct flicker flicker = {NAN, NAN, NAN, NAN};
    struct error why;

    (void)voltage;
    /* Averaging drops a remainder, which must not make the capture too short. */
    const bool in_band =
        flicker_analyse(&slow, &flicker, &why) || flicker_analyse(light, &flicker, &why);
    free(slow.samples);
    if (!in_band)
        add_note(findings, memory_format("no JEITA, VESA or band-limited FMA: %s", why.message));

    /* The raw swing means something only over whole periods. */
    const double unfiltered = flicker_unfiltered_fma(light);
    const double dominant = survey_frequency(light);
    const double fma = in_band ? flicker.fma : isnan(dominant) ? NAN : unfiltered;
    json_object_set_new(findings->json, "fma", json_from_number(fma));
    json_object_set_new(findings->json, "fma_method",
                        isnan(fma) ? json_null()
                                   : json_string(in_band ? "band-limited" : "unfiltered"));
    add_figure(findings, "fma_band_limited", "FMA below 65 Hz", flicker.fma, "%");
    add_figure(findings, "fma_unfiltered", "FMA unfiltered", unfiltered, "%");
    add_figure(findings, "jeita", "JEITA", flicker.jeita, "dB");
    add_figure(findings, "vesa", "VESA", flicker.vesa, "dB");
    add_figure(findings, "frequency", "  judged at",
               flicker.frequency > 0 ? flicker.frequency : NAN, "Hz");
    add_figure(findings, "dominant_frequency", "Strongest tone", dominant, "Hz");
}

static const struct analysis {
    const char *name;
    bool takes_voltage;
    void (*find)(struct findings *findings, const struct waveform *channel,
                 const struct waveform *voltage);
} ANALYSES[] = {{"inrush", true, find_inrush}, {"flicker", false, find_flicker}};

static void describe(struct findings *findings, const struct recording *recording, double scale)
{
    const struct waveform *waveform = &recording->waveform;
    const char *unit = recording->unit ? recording->unit : "";
    const double ends[] = {scale * recording->min, scale * recording->max};

    json_object_update_new(findings->json, json_pack("{s:s, s:s?, s:I, s:b, s:f}", "channel",
                                                     recording->channel, "unit", recording->unit,
                                                     "samples", (json_int_t)waveform->count,
                                                     "clipped", waveform->clipped, "scale", scale));
    if (findings->spoken)
        printf("%-22s %s\n%-22s %zu\n", "Channel", recording->channel, "Samples", waveform->count);
    add_figure(findings, "interval", "Interval", waveform->interval, "s");
    add_figure(findings, "start", "Start", waveform->start, "s");
    add_figure(findings, "min", "Minimum", recording->min, unit);
    add_figure(findings, "max", "Maximum", recording->max, unit);
    add_figure(findings, "mean", "Mean", survey_mean(waveform, 0, waveform->count), unit);

    struct findings scaled = {findings->json, findings->notes, findings->spoken && scale != 1};
    add_figure(&scaled, "scaled_min", "Scaled minimum", fmin(ends[0], ends[1]), "");
    add_figure(&scaled, "scaled_max", "Scaled maximum", fmax(ends[0], ends[1]), "");

    if (recording->stated_count > (double)waveform->count)
        add_note(findings, memory_format("the file announces %.0f samples and holds %zu",
                                         recording->stated_count, waveform->count));
    if (recording->doubtful_line)
        add_note(findings, memory_format("line %ld has no time, and was taken for a heading",
                                         recording->doubtful_line));
    if (recording->trailer)
        add_note(findings,
                 memory_format("the text from line %ld on is not samples, and was left out",
                               recording->trailer));
    if (waveform->clipped)
        add_note(findings, memory_text("the capture is clipped: some samples were off the screen"));
}

static void present(const struct analysis *analysis, struct recording *recordings, size_t count,
                    double scale, bool as_json)
{
    struct findings findings = {json_object(), json_array(), !as_json};
    struct waveform *channel = &recordings[0].waveform;

    describe(&findings, &recordings[0], scale);
    for (size_t i = 0; i < channel->count; i++)
        channel->samples[i] = (float)(channel->samples[i] * scale);
    analysis->find(&findings, channel, count > 1 ? &recordings[1].waveform : NULL);

    if (field_flag(findings.json, "edge_found") && scale == 1 &&
        !(recordings[0].unit && strcmp(recordings[0].unit, "A") == 0))
        add_note(&findings, memory_text("the channel is taken as amperes; --scale converts it"));

    json_object_set_new(findings.json, "notes", findings.notes);
    if (as_json)
        terminal_print_json(findings.json);
    for (size_t i = 0; !as_json && i < json_array_size(findings.notes); i++)
        printf("Note: %s.\n", json_string_value(json_array_get(findings.notes, i)));
    json_decref(findings.json);
}

static bool understand(const struct options *options, const struct analysis **analysis,
                       double *scale, struct error *error)
{
    const char *factor = options->given[OPTION_SCALE] ? options->given[OPTION_SCALE] : "1";
    struct number number;

    if (options->operand_count < 2)
        return error_set(error, "give an analysis, inrush or flicker, and a file");
    *analysis = NULL;
    for (size_t i = 0; i < COUNT_OF(ANALYSES); i++) {
        if (strcmp(options->operands[0], ANALYSES[i].name) == 0)
            *analysis = &ANALYSES[i];
    }
    if (!*analysis)
        return error_set(error, "'%s' is no analysis: give inrush or flicker",
                         options->operands[0]);
    if (options->given[OPTION_VOLTAGE] && !(*analysis)->takes_voltage)
        return error_set(error, "--voltage does not go with %s", (*analysis)->name);
    /* "100mV" could mean a factor or its inverse. */
    if (factor[strspn(factor, "0123456789.,eE+-")] || !number_parse(factor, &number) ||
        number.value == 0)
        return error_set(error, "--scale must be a plain number other than 0, not '%s'", factor);
    *scale = number.value;
    return true;
}

static enum exit_status analyze(const struct options *options)
{
    const char *channels[] = {options->given[OPTION_CHANNEL], options->given[OPTION_VOLTAGE]};
    const size_t count = channels[1] ? 2 : 1;
    struct recording recordings[RECORDING_MAX_CHANNELS];
    const struct analysis *analysis;
    struct error error;
    double scale;

    if (!understand(options, &analysis, &scale, &error) ||
        !recording_read(options->operands[1], channels, recordings, count, &error))
        return command_outcome(STATUS_BAD_INPUT, &error);

    const bool fits = fabs(scale) * fmax(-recordings[0].min, recordings[0].max) < FLT_MAX ||
                      error_set(&error, "--scale %g is too large for these samples", scale);
    if (fits)
        present(analysis, recordings, count, scale, options->given[OPTION_JSON]);
    for (size_t i = 0; i < count; i++)
        free(recordings[i].waveform.samples);
    return command_outcome(fits ? STATUS_PASS : STATUS_BAD_INPUT, &error);
}

const struct command analyze_command = {
    .name = "analyze",
    .usage = "inrush|flicker FILE [OPTIONS]",
    .summary = "Analyse a capture that a scope saved as CSV",
    .options =
        TAKES(OPTION_CHANNEL) | TAKES(OPTION_VOLTAGE) | TAKES(OPTION_SCALE) | TAKES(OPTION_JSON),
    .most_operands = 2,
    .carry_out = analyze,
};
