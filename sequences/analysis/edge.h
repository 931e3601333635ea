/*
 * Figures from a capture of a rail switching on or off. Pure functions. They are made for 8-bit
 * scopes: a few steps of noise must not move a crossing or pass for a bump.
 */
#pragma once

#include <stdbool.h>

#include "drivers/scope/waveform.h"

struct edge {
    double low;         /* settled level on the unpowered side */
    double high;        /* settled level on the powered side */
    double begin;       /* first threshold (10 % rising, 90 % falling), in the waveform's time */
    double end;         /* second threshold */
    double uncertainty; /* of end - begin, in seconds: three standard deviations */
    double overshoot;   /* volts above `high` after a rise, beyond the noise; 0 for a fall */
    double reversal;    /* largest move against the edge's direction on its way, beyond the noise */
};

/*
 * Finds the first rise, or fall, between zero and a level near `nominal`. Thresholds are 10 and
 * 90 % of `high`. Whatever follows the opposite edge, if the capture holds one, is ignored. False
 * if there is no whole edge: the capture must begin beyond the first threshold and pass the second.
 */
bool edge_find_rise(const struct waveform *voltage, double nominal, struct edge *edge);
bool edge_find_fall(const struct waveform *voltage, double nominal, struct edge *edge);

struct inrush {
    double peak;      /* amperes */
    double peak_time; /* in the waveform's time */
    double charge;    /* coulombs */
    double i2t;       /* ampere-squared seconds */
};

/*
 * Figures over `from`..`to`, after taking off the probe's offset: the mean of the samples before
 * `from`, if there are any. The peak is the highest single sample: smoothing could hide a spike.
 * All NaN if no sample lies in the stretch.
 */
struct inrush inrush_measure(const struct waveform *current, double from, double to);
