/* One look at a panel that is aging, and at the air and the supplies around it. */
#pragma once

#include "sequences/run.h"

enum aging_channel {
    VDD_CURRENT,
    BL_CURRENT,
    SURFACE,
    AMBIENT,
    AMBIENT_HUMIDITY,
    CHAMBER,
    CHAMBER_HUMIDITY,
    CHANNEL_COUNT
};

struct aging_sample {
    double values[CHANNEL_COUNT]; /* NaN for those that were not read this time */
    bool dropped_out;
};

/*
 * Reads and judges the rails and lines, and whichever slow reading is due with that number. Only a
 * breach is recorded as a measurement.
 */
bool aging_sample_take(struct run *run, size_t number, struct aging_sample *sample);
