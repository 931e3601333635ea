/*
 * Filtering would slow the step that is to be timed. Instead, the light on each settled side is
 * folded at the period of the PWM or ripple, and each sample is placed between the two sides'
 * levels at its own phase. That gives the step's progress from 0 to 1, with gaps where the
 * backlight is off. The gaps are bridged, and the result is timed as a rail's edge is.
 */
#include "sequences/analysis/response.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "sequences/analysis/edge.h"
#include "sequences/analysis/period.h"

enum { MIN_SAMPLES = 64, MAX_SAMPLES = 16384, MAX_PHASES = 48, MAX_RIPPLES = 3 };

/* Shares of the step. */
static const double MAX_NOISE = 0.025; /* of one sample, after averaging */
static const double MAX_WANDER = 0.04; /* RMS of what is left on a settled side */
static const double MIN_LIGHT = 0.5;   /* a phase that shows less of the step is a gap */
static const double MAX_JUMP = 0.3;    /* and so is one next to a PWM edge */

static const double MIN_STEP = 0.005; /* of the brighter level */

struct side {
    size_t from;
    size_t to;
};

struct step {
    double *values; /* NaN in a gap */
    size_t count;
    double start;
    double interval;
    struct side before; /* the settled parts */
    struct side after;
};

/* NaN if it is all gap. */
static double mean_of(const struct step *step, size_t from, size_t to)
{
    double sum = 0;
    size_t count = 0;
    for (size_t i = from; i < to && i < step->count; i++) {
        if (!isnan(step->values[i])) {
            sum += step->values[i];
            count++;
        }
    }
    return count ? sum / (double)count : NAN;
}

/* The running sum of the light less its mean is furthest from zero at the step. */
static bool find_sides(struct step *step)
{
    const double mean = mean_of(step, 0, step->count);
    double sum = 0;
    double furthest = 0;
    size_t middle = 0;
    for (size_t i = 0; i < step->count; i++) {
        sum += step->values[i] - mean;
        if (fabs(sum) > furthest) {
            furthest = fabs(sum);
            middle = i + 1;
        }
    }
    step->before = (struct side){0, middle / 2};
    step->after = (struct side){(middle + step->count + 1) / 2, step->count};
    return step->before.to >= 4 && step->after.from + 4 <= step->count;
}

/* A side's mean light at each phase of a period. */
struct fold {
    double period;
    size_t count;
    double levels[MAX_PHASES];
};

static double phase_of(const struct fold *fold, size_t index)
{
    return fmod((double)index / fold->period, 1) * (double)fold->count;
}

static struct fold fold_side(const struct step *step, struct side side, double period)
{
    const double shortest = fmin((double)step->before.to, (double)(step->count - step->after.from));
    struct fold fold = {.period = period, .count = (size_t)fmax(fmin(shortest / 4, MAX_PHASES), 4)};
    double counts[MAX_PHASES] = {0};
    for (size_t i = side.from; i < side.to; i++) {
        const size_t phase = (size_t)(phase_of(&fold, i) + 0.5) % fold.count;
        if (!isnan(step->values[i])) {
            fold.levels[phase] += step->values[i];
            counts[phase]++;
        }
    }
    /* A phase that no sample fell on takes the nearest one's level. */
    double levels[MAX_PHASES];
    for (size_t i = 0; i < fold.count; i++) {
        size_t nearest = i;
        for (size_t away = 1; away < fold.count && counts[nearest] == 0; away++) {
            nearest = (i + away) % fold.count;
            if (counts[nearest] == 0)
                nearest = (i + fold.count - away) % fold.count;
        }
        levels[i] = fold.levels[nearest] / counts[nearest];
    }
    memcpy(fold.levels, levels, fold.count * sizeof *levels);
    return fold;
}

static double fold_at(const struct fold *fold, size_t index)
{
    const double phase = phase_of(fold, index);
    const double part = phase - floor(phase);
    return (1 - part) * fold->levels[(size_t)phase % fold->count] +
           part * fold->levels[((size_t)phase + 1) % fold->count];
}

/* How far the step's size moves over the phases around a sample's. */
static double jump_at(const struct fold *before, const struct fold *after, size_t index)
{
    const size_t first = (size_t)phase_of(before, index) + before->count - 1;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (size_t i = first; i < first + 4; i++) {
        const double size = after->levels[i % after->count] - before->levels[i % before->count];
        lowest = fmin(lowest, size);
        highest = fmax(highest, size);
    }
    return highest - lowest;
}

/* Takes out the strongest ripple; false if there is none. The values are progress already. */
static bool remove_ripple(struct step *step, bool rising)
{
    const struct side bright = rising ? step->after : step->before;
    const double period = period_find(step->values + bright.from, bright.to - bright.from);
    if (period == 0 || period > (double)step->before.to ||
        period > (double)(step->count - step->after.from))
        return false;

    const struct fold before = fold_side(step, step->before, period);
    const struct fold after = fold_side(step, step->after, period);
    for (size_t i = 0; i < step->count; i++) {
        const double size = fold_at(&after, i) - fold_at(&before, i);
        const bool gap = size < MIN_LIGHT || jump_at(&before, &after, i) > MAX_JUMP * size;
        step->values[i] = gap ? NAN : (step->values[i] - fold_at(&before, i)) / size;
    }
    return true;
}

static void halve(struct step *step)
{
    for (size_t i = 0; i < step->count / 2; i++)
        step->values[i] = mean_of(step, 2 * i, 2 * i + 2);
    step->count /= 2;
    step->start += step->interval / 2;
    step->interval *= 2;
    step->before.to /= 2;
    step->after = (struct side){(step->after.from + 1) / 2, step->count};
}

/* RMS about the side's mean, of means over `width` samples. */
static double scatter(const struct step *step, struct side side, size_t width)
{
    const double mean = mean_of(step, side.from, side.to);
    double sum = 0;
    size_t count = 0;
    for (size_t i = side.from; i + width <= side.to; i += width) {
        const double away = mean_of(step, i, i + width) - mean;
        if (!isnan(away)) {
            sum += away * away;
            count++;
        }
    }
    return count > 1 ? sqrt(sum / (double)(count - 1)) : 0;
}

static double worst_scatter(const struct step *step, size_t width)
{
    return fmax(scatter(step, step->before, width), scatter(step, step->after, width));
}

/* The gap that holds `index`; empty if that is a reading. */
static struct side gap_at(const struct step *step, size_t index)
{
    struct side gap = {index, index};
    while (gap.to < step->count && isnan(step->values[gap.to]))
        gap.to++;
    while (gap.to > index && gap.from > 0 && isnan(step->values[gap.from - 1]))
        gap.from--;
    return gap;
}

/* The caller frees the result's samples. */
static struct waveform bridge_gaps(const struct step *step)
{
    struct waveform progress = {
        .start = step->start, .interval = step->interval, .count = step->count};
    progress.samples = memory_new(step->count, sizeof *progress.samples);
    for (size_t i = 0; i < step->count;) {
        const struct side gap = gap_at(step, i);
        const size_t reach = (gap.to - gap.from) / 8 + 1;
        const double left = i > 0 ? mean_of(step, i > reach ? i - reach : 0, i) : 0;
        const double right = gap.to < step->count ? mean_of(step, gap.to, gap.to + reach) : 1;
        for (; i < gap.to; i++) {
            const double part = ((double)(i - gap.from) + (double)(reach + 1) / 2) /
                                (double)(gap.to - gap.from + reach);
            progress.samples[i] = (float)(left + part * (right - left));
        }
        if (i < step->count) {
            progress.samples[i] = (float)step->values[i];
            i++;
        }
    }
    return progress;
}

/* Half the longest gap within a quarter of the step's time of a crossing, in seconds. */
static double blindness(const struct step *step, double crossing, double time)
{
    const double last = (crossing + time / 4 - step->start) / step->interval + 1;
    size_t i = (size_t)fmax((crossing - time / 4 - step->start) / step->interval, 0);
    size_t longest = 0;
    while ((double)i <= last && i < step->count) {
        const struct side gap = gap_at(step, i);
        longest = gap.to - gap.from > longest ? gap.to - gap.from : longest;
        i = gap.to + 1;
    }
    return (double)longest * step->interval / 2;
}

static bool time_step(struct step *step, struct response *response)
{
    while (worst_scatter(step, 1) > MAX_NOISE && step->count / 2 >= MIN_SAMPLES)
        halve(step);
    if (worst_scatter(step, 1) > MAX_WANDER)
        return false;

    struct waveform progress = bridge_gaps(step);
    struct edge edge;
    const bool found = edge_find_rise(&progress, 1, &edge);
    free(progress.samples);
    if (!found || edge.begin < step->start + (double)step->before.to * step->interval ||
        edge.end > step->start + (double)step->after.from * step->interval)
        return false;

    /* Ripple that is left moves a crossing most on an exponential's tail, of slope 0.22 / time. */
    const double time = edge.end - edge.begin;
    const double wander = worst_scatter(step, (size_t)(time / step->interval / 2) + 1);
    const double blind = hypot(blindness(step, edge.begin, time), blindness(step, edge.end, time));
    response->time = time;
    response->uncertainty = hypot(hypot(edge.uncertainty, blind), 3 * wander * time / 0.22);
    response->begin = edge.begin;
    response->overshoot = 100 * edge.overshoot;
    return true;
}

static bool measure(struct step *step, double resolution, struct response *response)
{
    if (!find_sides(step))
        return false;
    const double from = mean_of(step, step->before.from, step->before.to);
    const double to = mean_of(step, step->after.from, step->after.to);
    if (!(fabs(to - from) > fmax(MIN_STEP * fmax(fabs(from), fabs(to)), 4 * resolution)))
        return false;

    for (size_t i = 0; i < step->count; i++)
        step->values[i] = (step->values[i] - from) / (to - from);
    for (int i = 0; i < MAX_RIPPLES && remove_ripple(step, to > from); i++)
        continue;
    *response = (struct response){.from = from, .to = to};
    return time_step(step, response);
}

bool response_measure(const struct waveform *light, struct response *response)
{
    if (light->clipped || light->count < MIN_SAMPLES || !(light->interval > 0))
        return false;

    const size_t width = (light->count - 1) / MAX_SAMPLES + 1;
    struct step step = {
        .count = light->count / width,
        .start = light->start + (double)(width - 1) / 2 * light->interval,
        .interval = (double)width * light->interval,
    };
    step.values = memory_new(step.count, sizeof *step.values);
    bool finite = true;
    for (size_t i = 0; i < step.count * width; i++) {
        step.values[i / width] += light->samples[i] / (double)width;
        finite = finite && isfinite(light->samples[i]);
    }
    const bool found = finite && measure(&step, light->resolution, response);
    free(step.values);
    return found;
}
