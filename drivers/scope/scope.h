/* DEVICE_SCOPE: anything that is armed before an edge and then hands over its waveform. */
#pragma once

#include "drivers/device.h"
#include "drivers/scope/waveform.h"

enum { SCOPE_MAX_CHANNELS = 4 };

/* About what a scope takes to arm. That much of its inputs' settling may be left to `arm`. */
#define SCOPE_ARMING_LEAD (40 * MILLISECOND)

/* Volts are those at the probe's tip. */
struct scope_channel {
    int number;         /* from 1 */
    double attenuation; /* of the probe: 10 for a 10:1 probe */
    double low;         /* the span that must fit without clipping */
    double high;
    bool ac_coupled; /* a device that cannot gives the whole signal, level included */
};

enum scope_trigger { SCOPE_RISING, SCOPE_FALLING, SCOPE_AT_ONCE };

struct scope_setup {
    struct scope_channel channels[SCOPE_MAX_CHANNELS]; /* the first one triggers */
    size_t channel_count;
    enum scope_trigger trigger;
    double level;
    double before;   /* seconds wanted before the trigger, at least */
    double after;    /* and after it */
    double interval; /* longest useful time between samples; a device may be unable to meet it */
};

bool scope_channels_equal(const struct scope_channel *a, const struct scope_channel *b);
bool scope_setups_equal(const struct scope_setup *a, const struct scope_setup *b);

struct scope_ops {
    /*
     * Optional. Takes the settings ahead of `arm`, for signals that have reached their level, and
     * says when its inputs will have settled. If they have, it also starts to arm, without waiting.
     * Without this, `arm` itself does all of that.
     */
    bool (*preset)(struct device *scope, const struct scope_setup *setup, nanos *settled_at,
                   struct error *error);
    /* With `preset`: whether that of this setup still stands. No I/O. */
    bool (*is_preset)(struct device *scope, const struct scope_setup *setup);
    /* Returns only once the device says that it is waiting for this trigger. */
    bool (*arm)(struct device *scope, const struct scope_setup *setup, struct error *error);
    /*
     * Waits for the capture to end, at most its own length plus `patience`, and gives one waveform
     * a channel in the order of the setup. On failure, a missing trigger included, there is
     * nothing to free.
     */
    bool (*fetch)(struct device *scope, nanos patience, struct waveform *waveforms,
                  struct error *error);
};

bool scope_preset(struct device *scope, const struct scope_setup *setup, nanos *settled_at,
                  struct error *error);
bool scope_is_preset(struct device *scope, const struct scope_setup *setup);
bool scope_arm(struct device *scope, const struct scope_setup *setup, struct error *error);
bool scope_fetch(struct device *scope, nanos patience, struct waveform *waveforms,
                 struct error *error);
