#include "sequences/analysis/extremes.h"

#include <math.h>

#include "base/memory.h"

struct extremes {
    size_t lowest;
    size_t highest;
};

/* A NaN counts as both extremes, so that it reaches the result. */
static struct extremes find_extremes(const float *samples, size_t from, size_t to)
{
    struct extremes found = {from, from};
    for (size_t i = from; i < to; i++) {
        if (isnan(samples[i]))
            return (struct extremes){i, i};
        if (samples[i] < samples[found.lowest])
            found.lowest = i;
        if (samples[i] > samples[found.highest])
            found.highest = i;
    }
    return found;
}

double waveform_peak_to_peak(const struct waveform *waveform)
{
    if (waveform->count == 0)
        return NAN;
    const struct extremes found = find_extremes(waveform->samples, 0, waveform->count);
    return (double)waveform->samples[found.highest] - waveform->samples[found.lowest];
}

struct waveform waveform_condense(const struct waveform *waveform, size_t limit)
{
    const float *samples = waveform->samples;
    struct waveform result = *waveform;
    result.count = waveform->count < limit ? waveform->count : limit;
    result.samples = memory_new(result.count + 1, sizeof *result.samples);
    if (result.count == waveform->count || limit == 0) {
        for (size_t i = 0; i < result.count; i++)
            result.samples[i] = samples[i];
        return result;
    }

    if (limit == 1) {
        result.samples[0] = samples[find_extremes(samples, 0, waveform->count).highest];
    } else {
        const size_t stretches = limit / 2;
        size_t from = 0;
        for (size_t i = 0; i < stretches; i++) {
            const size_t to = (size_t)((unsigned long long)waveform->count * (i + 1) / stretches);
            const struct extremes found = find_extremes(samples, from, to);
            const bool rising = found.lowest < found.highest;
            result.samples[2 * i] = samples[rising ? found.lowest : found.highest];
            result.samples[2 * i + 1] = samples[rising ? found.highest : found.lowest];
            from = to;
        }
        result.count = 2 * stretches;
    }
    result.interval = waveform->interval * (double)waveform->count / (double)result.count;
    result.start += (result.interval - waveform->interval) / 2;
    return result;
}
