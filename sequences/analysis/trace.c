#include "sequences/analysis/trace.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/sort.h"

enum { MIN_SAMPLES = 16, SMOOTH_REACH = 4, NOISE_BLOCK = 128, TERMS = 4, MIN_FIT = 8 };

/*
 * The noise's variance, from second differences at `lag`, which no slope moves. The median over
 * blocks leaves out corners, ringing and spikes.
 */
static double variance_at_lag(const struct trace *trace, size_t lag)
{
    enum { MAX_BLOCKS = 255 };
    double blocks[MAX_BLOCKS];
    const size_t usable = trace->count - 2 * lag;
    const size_t size = usable / 8 < NOISE_BLOCK ? usable / 8 : NOISE_BLOCK;
    const size_t count = usable / size < MAX_BLOCKS ? usable / size : MAX_BLOCKS;
    for (size_t block = 0; block < count; block++) {
        const size_t from = block * (usable / count);
        double sum = 0;
        for (size_t i = from; i < from + size; i++) {
            const double bend =
                trace_at(trace, i) - 2 * trace_at(trace, i + lag) + trace_at(trace, i + 2 * lag);
            sum += bend * bend;
        }
        blocks[block] = sum / (6 * (double)size);
    }
    sort_doubles(blocks, count);
    return blocks[count / 2];
}

bool trace_open(struct trace *trace, const struct waveform *waveform, double sign)
{
    if (waveform->count < MIN_SAMPLES)
        return false;
    trace->count = waveform->count;
    trace->sums = memory_new(trace->count + 1, sizeof *trace->sums);
    for (size_t i = 0; i < trace->count; i++)
        trace->sums[i + 1] = trace->sums[i] + sign * waveform->samples[i];
    if (!isfinite(trace->sums[trace->count])) {
        trace_close(trace);
        return false;
    }

    /* Noise that neighbours share looks smaller between them than between distant samples. */
    const double near = variance_at_lag(trace, 1);
    const double far = variance_at_lag(trace, trace->count > 1024 ? 8 : 1);
    const double shared = far > near ? (3 - sqrt(1 + 8 * near / far)) / 2 : 0;
    trace->inflation = fmin((1 + shared) / fmax(1 - shared, 0.1), 16);
    trace->noise = fmax(sqrt(fmax(near, far)), waveform->resolution / sqrt(12));
    return true;
}

void trace_close(struct trace *trace)
{
    free(trace->sums);
    trace->sums = NULL;
}

double trace_smooth(const struct trace *trace, size_t index)
{
    const size_t to = index + SMOOTH_REACH + 1;
    return trace_mean(trace, index > SMOOTH_REACH ? index - SMOOTH_REACH : 0,
                      to < trace->count ? to : trace->count);
}

double trace_noise(const struct trace *trace, size_t width)
{
    return trace->noise * sqrt(fmin(1, trace->inflation / (double)width));
}

size_t trace_first_above(const struct trace *trace, size_t from, size_t to, double level)
{
    while (from < to && trace_smooth(trace, from) <= level)
        from++;
    return from;
}

size_t trace_first_below(const struct trace *trace, size_t from, size_t to, double level)
{
    while (from < to && trace_smooth(trace, from) >= level)
        from++;
    return from;
}

/* The running sum of (sample - level) is lowest at the passage, and noise moves that either way. */
size_t trace_passage(const struct trace *trace, size_t from, size_t to, double level)
{
    const double margin = 6 * trace_noise(trace, 2 * SMOOTH_REACH + 1);
    const size_t clear = trace_first_above(trace, from, to, level + margin) + SMOOTH_REACH + 1;
    size_t best = from;
    for (size_t i = from; i <= to && i <= clear; i++) {
        if (trace->sums[i] - trace->sums[best] < level * (double)(i - best))
            best = i;
    }
    return best;
}

/* A least-squares cubic, in polynomials that are orthogonal over its evenly spaced samples. */
struct cubic {
    double middle;
    double count;
    double weights[TERMS];
    double norms[TERMS];
    double scatter; /* variance of what is left */
};

static void cubic_terms(const struct cubic *cubic, double position, double terms[TERMS])
{
    const double x = position - cubic->middle;
    const double square = cubic->count * cubic->count;
    terms[0] = 1;
    terms[1] = x;
    terms[2] = x * x - (square - 1) / 12;
    terms[3] = x * (x * x - (3 * square - 7) / 20);
}

static struct cubic cubic_fit(const struct trace *trace, size_t from, size_t to, double level)
{
    struct cubic cubic = {.middle = (double)(from + to - 1) / 2, .count = (double)(to - from)};
    double squares = 0;
    for (size_t i = from; i < to; i++) {
        const double value = trace_at(trace, i) - level;
        double terms[TERMS];
        cubic_terms(&cubic, (double)i, terms);
        for (int k = 0; k < TERMS; k++) {
            cubic.weights[k] += value * terms[k];
            cubic.norms[k] += terms[k] * terms[k];
        }
        squares += value * value;
    }
    for (int k = 0; k < TERMS; k++) {
        squares -= cubic.weights[k] * cubic.weights[k] / cubic.norms[k];
        cubic.weights[k] /= cubic.norms[k];
    }
    cubic.scatter = fmax(squares, 0) / (cubic.count - TERMS);
    return cubic;
}

static double cubic_value(const struct cubic *cubic, double position)
{
    double terms[TERMS];
    cubic_terms(cubic, position, terms);
    double value = 0;
    for (int k = 0; k < TERMS; k++)
        value += cubic->weights[k] * terms[k];
    return value;
}

/* The variance of the value at `position`, over that of one sample. */
static double cubic_leverage(const struct cubic *cubic, double position)
{
    double terms[TERMS];
    cubic_terms(cubic, position, terms);
    double leverage = 0;
    for (int k = 0; k < TERMS; k++)
        leverage += terms[k] * terms[k] / cubic->norms[k];
    return leverage;
}

/* False if the cubic does not rise through zero within its samples. */
static bool cubic_cross(const struct cubic *cubic, const struct trace *trace, double start,
                        struct crossing *crossing)
{
    double position = start;
    double slope = 0;
    for (int i = 0; i < 8; i++) {
        slope = cubic_value(cubic, position + 0.5) - cubic_value(cubic, position - 0.5);
        if (!(slope > 0))
            return false;
        position -= cubic_value(cubic, position) / slope;
    }
    if (!(fabs(position - cubic->middle) <= cubic->count / 2))
        return false;
    const double noise = trace->noise * trace->noise;
    const double variance = fmax(noise, cubic->scatter) * trace->inflation;
    *crossing = (struct crossing){position,
                                  sqrt(variance * cubic_leverage(cubic, position)) / slope, slope};
    return true;
}

/* For an edge too fast to fit. The truth may lie anywhere between the two samples. */
static struct crossing interpolate(const struct trace *trace, size_t near, double level)
{
    const double before = trace_at(trace, near - 1);
    const double slope = fmax(trace_at(trace, near) - before, trace->noise / 4 + 1e-12);
    const double part = fmin(fmax((level - before) / slope, 0), 1);
    return (struct crossing){(double)near - 1 + part, hypot(0.3, trace->noise / slope), slope};
}

struct crossing trace_crossing(const struct trace *trace, size_t from, size_t near, size_t to,
                               double level)
{
    const double start = (double)near - 0.5;
    const double noise = trace->noise * trace->noise;
    struct crossing best = interpolate(trace, near, level);

    /* A wide fit is precise, but a knee or a bump bends it: narrow it while that shows. */
    while (to - from >= MIN_FIT) {
        const struct cubic wide = cubic_fit(trace, from, to, level);
        const bool crosses = cubic_cross(&wide, trace, start, &best);
        from += (near - from) / 2;
        to -= (to - near) / 2;
        if (to - from < MIN_FIT)
            break;
        const struct cubic narrow = cubic_fit(trace, from, to, level);
        const double gap = cubic_value(&wide, start) - cubic_value(&narrow, start);
        const double chance = noise * trace->inflation *
                              (cubic_leverage(&narrow, start) - cubic_leverage(&wide, start));
        const double scatter = fmax(noise, narrow.scatter) * (1 + 5 * sqrt(2 / wide.count));
        if (crosses && gap * gap <= 12 * fabs(chance) && wide.scatter <= scatter)
            break;
    }
    return best;
}
