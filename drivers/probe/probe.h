/* DEVICE_PROBE: measures the panel's light. A NULL operation is one that the probe lacks. */
#pragma once

#include "drivers/device.h"
#include "drivers/scope/waveform.h"

struct probe_colour {
    double luminance; /* cd/m2 */
    double x;         /* CIE 1931; NaN where there is too little light to tell */
    double y;
    bool below_range;
};

/* A probe gives either figures of its own, or light over time for the station to analyse. */
struct probe_flicker {
    double fma;            /* percent, or NaN */
    double jeita;          /* dB, or NaN */
    struct waveform light; /* dark level removed; empty where figures are given; caller frees */
};

enum { PROBE_MAX_AT_ONCE = 9 };

struct probe_ops {
    bool (*colour)(struct device *probe, struct probe_colour *colour, struct error *error);
    /* Both or neither: several of this driver's probes in the time of one. They name the culprit.
     */
    bool (*connect_all)(struct device *const *probes, size_t count, struct error *error);
    bool (*colour_all)(struct device *const *probes, size_t count, struct probe_colour *colours,
                       struct error *error);
    /* JEITA may cost a second measurement, so it is optional. Too little light is a failure. */
    bool (*flicker)(struct device *probe, double frame_rate, bool with_jeita,
                    struct probe_flicker *flicker, struct error *error);
    /*
     * Starts recording the light for `duration` seconds, and returns while it does. `ceiling` is
     * the most that is expected, in the unit of an earlier recording, or NaN for the whole range.
     */
    bool (*start_recording)(struct device *probe, double duration, double ceiling,
                            struct error *error);
    /* Optional. Gets ready for that recording, so that it starts sooner. */
    bool (*preset_recording)(struct device *probe, double duration, double ceiling,
                             struct error *error);
    /* Dark level removed; the caller frees it. Too little light, or too much, is a failure. */
    bool (*fetch_recording)(struct device *probe, struct waveform *light, struct error *error);
};

bool probe_measures_colour(const struct device *probe);
bool probe_measures_flicker(const struct device *probe);
bool probe_colour(struct device *probe, struct probe_colour *colour, struct error *error);
/* Whether there are several, and the next two functions can take them. */
bool probes_work_at_once(struct device *const *probes, size_t count);
bool probes_connect(struct device *const *probes, size_t count, struct error *error);
bool probes_colour(struct device *const *probes, size_t count, struct probe_colour *colours,
                   struct error *error);
bool probe_flicker(struct device *probe, double frame_rate, bool with_jeita,
                   struct probe_flicker *flicker, struct error *error);
bool probe_records_light(const struct device *probe);
bool probe_preset_recording(struct device *probe, double duration, double ceiling,
                            struct error *error);
bool probe_start_recording(struct device *probe, double duration, double ceiling,
                           struct error *error);
bool probe_fetch_recording(struct device *probe, struct waveform *light, struct error *error);
