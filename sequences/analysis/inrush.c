/* Peak, charge and I2t of a current, as edge.h declares them. */
#include <math.h>

#include "sequences/analysis/edge.h"

struct inrush inrush_measure(const struct waveform *current, double from, double to)
{
    /* A sample that stands on a bound belongs inside, however its time was rounded. */
    const double first = (from - current->start) / current->interval - 1e-6;
    const double last = (to - current->start) / current->interval + 1e-6;

    size_t i = 0;
    double offset = 0;
    for (; i < current->count && (double)i < first; i++)
        offset += current->samples[i];
    if (i > 0)
        offset /= (double)i;
    if (i == current->count || !((double)i >= first && (double)i <= last))
        return (struct inrush){NAN, NAN, NAN, NAN};

    struct inrush inrush = {.peak = -INFINITY};
    for (; i < current->count && (double)i <= last; i++) {
        const double amperes = current->samples[i] - offset;
        if (amperes > inrush.peak || isnan(amperes)) {
            inrush.peak = amperes;
            inrush.peak_time = current->start + (double)i * current->interval;
        }
        inrush.charge += amperes * current->interval;
        inrush.i2t += amperes * amperes * current->interval;
    }
    if (isnan(offset))
        inrush.peak = NAN;
    return inrush;
}
