/* A liquid crystal's response time, from light over time. A pure function. */
#pragma once

#include <stdbool.h>

#include "drivers/scope/waveform.h"

struct response {
    double time;        /* seconds from 10 to 90 % of the way */
    double uncertainty; /* of `time`, in seconds: about three standard deviations */
    double begin;       /* the 10 % crossing, in the waveform's time */
    double from;        /* mean light before and after, in the waveform's unit */
    double to;
    double overshoot; /* percent of the step, beyond the noise */
};

/*
 * Times the one step, up or down, in a capture of light. The half of each side that is further from
 * the step must be settled. Backlight PWM and frame ripple are taken out if each side holds four of
 * their periods or more. False if the capture is clipped, or no step stands out from what remains.
 */
bool response_measure(const struct waveform *light, struct response *response);
