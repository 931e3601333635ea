/*
 * The light is split into its components below 65 Hz. A window with side lobes under -92 dB keeps
 * backlight PWM out of them, and each is measured at its own frequency rather than at a DFT bin, so
 * the capture need not hold whole periods. FMA is the swing of the components put together again.
 */
#include "sequences/analysis/flicker.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/sort.h"

static const double BAND = 65;           /* Hz */
static const double MIN_RATE = 200;      /* samples a second */
static const double MIN_DURATION = 0.15; /* below this, the window smears 90 Hz into the band */
static const double MAX_STRETCH = 2;     /* seconds that are analysed at once */
static const double MIN_STEPS = 10;      /* of the converter, in the mean level */
static const double MIN_DEPTH = 1e-6;    /* steady light reads -120 dB rather than minus infinity */

/* Two points a DFT bin over the band, for the longest stretch, and some to spare. */
enum { MAX_POINTS = 272 };

/* The eye's sensitivity, interpolated linearly. */
static const struct {
    double frequency;
    double weight;
} WEIGHTS[] = {{0, 1}, {20, 1}, {30, 0.708}, {40, 0.501}, {50, 0.251}, {60, 0.010}, {62, 0.010}};

static double weight_at(double frequency)
{
    for (size_t i = 1; i < COUNT_OF(WEIGHTS); i++) {
        if (frequency < WEIGHTS[i].frequency) {
            const double part = (frequency - WEIGHTS[i - 1].frequency) /
                                (WEIGHTS[i].frequency - WEIGHTS[i - 1].frequency);
            return WEIGHTS[i - 1].weight + part * (WEIGHTS[i].weight - WEIGHTS[i - 1].weight);
        }
    }
    return 0;
}

struct stretch {
    double *values; /* windowed, and scaled so that a sum gives amplitude over mean */
    size_t count;
    double interval;
};

struct component {
    double frequency;
    double complex amplitude; /* over the mean */
};

/* Returns the mean level. The window is the four-term Blackman-Harris. */
static double stretch_fill(struct stretch *stretch, const float *samples)
{
    double total = 0;
    double mean = 0;
    for (size_t i = 0; i < stretch->count; i++) {
        const double c = cos(2 * M_PI * ((double)i + 0.5) / (double)stretch->count);
        const double window =
            0.35875 - 0.48829 * c + 0.14128 * (2 * c * c - 1) - 0.01168 * c * (4 * c * c - 3);
        stretch->values[i] = window;
        total += window;
        mean += window * samples[i];
    }
    mean /= total;
    for (size_t i = 0; mean > 0 && i < stretch->count; i++)
        stretch->values[i] *= 2 * (samples[i] / mean - 1) / total;
    return mean;
}

static double complex amplitude_at(const struct stretch *stretch, double frequency)
{
    const double turn_cos = cos(2 * M_PI * frequency * stretch->interval);
    const double turn_sin = -sin(2 * M_PI * frequency * stretch->interval);
    double real = 0;
    double imaginary = 0;
    for (size_t i = stretch->count; i-- > 0;) {
        const double turned = real * turn_cos - imaginary * turn_sin;
        imaginary = real * turn_sin + imaginary * turn_cos;
        real = turned + stretch->values[i];
    }
    return real + imaginary * I;
}

/* The spectrum's peaks, without those that are both lost in its noise and small beside the rest. */
static size_t find_components(const struct stretch *stretch, struct component *components)
{
    const double spacing = 0.5 / ((double)stretch->count * stretch->interval);
    const size_t count = (size_t)(BAND / spacing) + 3;
    double sizes[MAX_POINTS];
    for (size_t i = 0; i < count; i++)
        sizes[i] = cabs(amplitude_at(stretch, (double)i * spacing)) + MIN_DEPTH * MIN_DEPTH;

    size_t peaks = 0;
    double strongest = 0;
    for (size_t i = 1; i + 1 < count; i++) {
        if (sizes[i] <= sizes[i - 1] || sizes[i] < sizes[i + 1] || sizes[i] < MIN_DEPTH)
            continue;
        /* The window's main lobe is close to a parabola in dB. */
        const double left = log(sizes[i] / sizes[i - 1]);
        const double right = log(sizes[i] / sizes[i + 1]);
        const double frequency = ((double)i + (left - right) / (2 * (left + right))) * spacing;
        if (frequency < BAND) {
            components[peaks++] = (struct component){frequency, amplitude_at(stretch, frequency)};
            strongest = fmax(strongest, sizes[i]);
        }
    }

    sort_doubles(sizes, count);
    const double least = fmin(6 * sizes[count / 4], strongest / 4);
    size_t kept = 0;
    for (size_t i = 0; i < peaks; i++) {
        if (cabs(components[i].amplitude) >= least)
            components[kept++] = components[i];
    }
    return kept;
}

static double contrast(const struct component *components, size_t count, double duration)
{
    const double step = 1 / (64 * BAND);
    double complex phasors[MAX_POINTS / 2];
    double complex turns[MAX_POINTS / 2];
    for (size_t k = 0; k < count; k++) {
        phasors[k] = components[k].amplitude;
        turns[k] = cexp(2 * M_PI * components[k].frequency * step * I);
    }
    double lowest = 1;
    double highest = 1;
    for (int i = 0; i < (int)(duration / step); i++) {
        double light = 1;
        for (size_t k = 0; k < count; k++) {
            light += creal(phasors[k]);
            phasors[k] *= turns[k];
        }
        lowest = fmin(lowest, light);
        highest = fmax(highest, light);
    }
    return 200 * (highest - lowest) / (highest + fmax(lowest, 0));
}

/* Raises each figure to this stretch's, where that is worse. */
static void judge_stretch(const struct stretch *stretch, struct flicker *flicker)
{
    struct component components[MAX_POINTS / 2];
    const size_t count = find_components(stretch, components);
    const double duration = (double)stretch->count * stretch->interval;
    flicker->fma = fmax(flicker->fma, contrast(components, count, duration));
    for (size_t k = 0; k < count; k++) {
        const double depth = weight_at(components[k].frequency) * cabs(components[k].amplitude);
        if (depth > 0 && 20 * log10(depth) > flicker->vesa) {
            flicker->vesa = 20 * log10(depth);
            flicker->frequency = components[k].frequency;
        }
    }
}

static bool check_capture(const struct waveform *light, struct error *error)
{
    const double duration = (double)light->count * light->interval;
    if (light->clipped)
        return error_set(error, "the light capture is clipped");
    if (!(duration >= MIN_DURATION * (1 - 1e-6)))
        return error_set(error, "the light capture is too short: %.3g s, and flicker needs %g s",
                         duration, MIN_DURATION);
    if (light->interval * MIN_RATE > 1 + 1e-6)
        return error_set(error,
                         "the light capture is too coarse: %.3g samples a second, and flicker "
                         "needs %g",
                         1 / light->interval, MIN_RATE);
    double sum = 0;
    double lowest = 0;
    for (size_t i = 0; i < light->count; i++) {
        if (!isfinite(light->samples[i]))
            return error_set(error, "sample %zu of the light capture is not a number", i + 1);
        sum += light->samples[i];
        lowest = fmin(lowest, light->samples[i]);
    }
    /* Light is never negative, so what lies below zero shows the size of noise and offset. */
    if (sum / (double)light->count <= -lowest)
        return error_set(error, "the light capture is dark, or was taken with AC coupling");
    return true;
}

bool flicker_analyse(const struct waveform *light, struct flicker *flicker, struct error *error)
{
    if (!check_capture(light, error))
        return false;

    /* Stretches overlap by half, since the window all but hides their ends. */
    const double longest = MAX_STRETCH / light->interval;
    struct stretch stretch = {
        .count = (double)light->count > longest ? (size_t)longest : light->count,
        .interval = light->interval,
    };
    stretch.values = memory_new(stretch.count, sizeof *stretch.values);
    const size_t last = light->count - stretch.count;
    struct flicker worst = {.vesa = 20 * log10(MIN_DEPTH)};
    bool lit = true;
    for (size_t from = 0; lit; from += stretch.count / 2) {
        const double mean = stretch_fill(&stretch, light->samples + (from < last ? from : last));
        lit = mean > 0 && mean >= MIN_STEPS * light->resolution;
        if (lit)
            judge_stretch(&stretch, &worst);
        if (from >= last)
            break;
    }
    free(stretch.values);
    if (!lit)
        return error_set(error, "the light capture is too dark to show flicker");

    worst.jeita = worst.vesa - flicker_vesa_from_jeita(0);
    *flicker = worst;
    return true;
}

double flicker_unfiltered_fma(const struct waveform *light)
{
    double sum = 0;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = 0; i < light->count; i++) {
        sum += light->samples[i];
        lowest = fmin(lowest, light->samples[i]);
        highest = fmax(highest, light->samples[i]);
    }
    if (light->clipped || !(sum / (double)light->count > fmax(-lowest, 0)))
        return NAN;
    lowest = fmax(lowest, 0);
    return 200 * (highest - lowest) / (highest + lowest);
}

double flicker_vesa_from_jeita(double jeita)
{
    return jeita + 10 * log10(2);
}
