/* A waveform's highest and lowest samples. Pure functions. */
#pragma once

#include "drivers/scope/waveform.h"

/* Highest minus lowest sample. */
double waveform_peak_to_peak(const struct waveform *waveform);

/*
 * At most `limit` evenly spaced samples that keep each stretch's extremes, so that the peak is
 * still there. The caller frees the result's samples.
 */
struct waveform waveform_condense(const struct waveform *waveform, size_t limit);
