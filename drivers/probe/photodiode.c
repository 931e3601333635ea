/* An amplified photodiode on one channel of any scope. It gives light over time, in volts. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/kernel_drivers.h"
#include "drivers/probe/probe.h"
#include "drivers/scope/scope.h"

/* As fractions of the span from dark to full scale. */
#define DEFAULT_MIN_LEVEL 0.02
#define HEADROOM 0.05

#define DEFAULT_DURATION 0.5
/* Quick enough that a backlight's PWM does not fold down among the flicker frequencies. */
#define SAMPLE_INTERVAL 50e-6
#define PATIENCE (2 * SECOND)

struct photodiode {
    struct device device;
    struct device *scope;
    int channel;
    double attenuation;
    double full_scale, dark, min_level; /* volts; the last counts from dark */
    double duration;
    double range_share; /* of the whole range, in the recording under way */
};

static void photodiode_configure(struct device *device, struct node *settings,
                                 struct device_set *earlier)
{
    struct photodiode *self = (struct photodiode *)device;

    self->scope = device_set_find(earlier, node_require(settings, "scope"), DEVICE_SCOPE);
    self->channel = (int)node_integer(node_require(settings, "channel"), 1, 16, 1);
    self->attenuation = node_positive(node_get(settings, "attenuation"), DIMENSION_NUMBER, 1);
    self->full_scale =
        node_positive(node_require(settings, "full_scale"), DIMENSION_VOLTAGE, INFINITY);
    self->dark = node_quantity(node_get(settings, "dark"), DIMENSION_VOLTAGE, 0);

    double span = self->full_scale - self->dark;
    self->min_level =
        node_positive(node_get(settings, "min_level"), DIMENSION_VOLTAGE, DEFAULT_MIN_LEVEL * span);
    self->duration =
        node_positive(node_get(settings, "duration"), DIMENSION_TIME, DEFAULT_DURATION);
    if (span <= 0)
        node_fail_at(settings, "dark", "'dark' must be below 'full_scale'");
    else if (isfinite(span) && self->min_level >= span)
        node_fail_at(settings, "min_level", "'min_level' must be below 'full_scale' less 'dark'");
}

static bool photodiode_connect(struct device *device, struct error *error)
{
    struct photodiode *self = (struct photodiode *)device;

    snprintf(device->identity, sizeof device->identity, "photodiode on channel %d of %s",
             self->channel, self->scope->name);
    return device_connect(self->scope, error);
}

static bool remove_dark(const struct photodiode *self, struct waveform *light, struct error *error)
{
    bool clipped = light->clipped;
    double sum = 0;

    for (size_t i = 0; i < light->count; i++) {
        clipped |= light->samples[i] >= (float)self->full_scale;
        light->samples[i] -= (float)self->dark;
        sum += light->samples[i];
    }

    double mean = sum / (double)light->count;
    double least = self->min_level * self->range_share;
    if (!(mean >= least))
        return error_set(error,
                         "too little light: %s above dark, and %s is needed; is the probe "
                         "on the panel?",
                         QUANTITY(mean, "V"), QUANTITY(least, "V"));
    return !clipped || error_set(error, "the signal is clipped; lower the amplifier's gain");
}

static double span_of(const struct photodiode *self, double ceiling)
{
    return fmin(self->full_scale - self->dark, ceiling);
}

static struct scope_setup setup_of(const struct photodiode *self, double duration, double span)
{
    return (struct scope_setup){
        .channels = {{.number = self->channel,
                      .attenuation = self->attenuation,
                      .low = self->dark - HEADROOM * span,
                      .high = self->dark + span + HEADROOM * span}},
        .channel_count = 1,
        .trigger = SCOPE_AT_ONCE,
        .after = duration,
        .interval = SAMPLE_INTERVAL,
    };
}

static bool photodiode_preset(struct device *device, double duration, double ceiling,
                              struct error *error)
{
    struct photodiode *self = (struct photodiode *)device;
    struct scope_setup setup = setup_of(self, duration, span_of(self, ceiling));
    nanos settled_at;

    return scope_preset(self->scope, &setup, &settled_at, error);
}

static bool photodiode_start(struct device *device, double duration, double ceiling,
                             struct error *error)
{
    struct photodiode *self = (struct photodiode *)device;
    double span = span_of(self, ceiling);
    struct scope_setup setup = setup_of(self, duration, span);

    self->range_share = span / (self->full_scale - self->dark);
    return scope_arm(self->scope, &setup, error);
}

static bool photodiode_fetch(struct device *device, struct waveform *light, struct error *error)
{
    struct photodiode *self = (struct photodiode *)device;
    struct waveform fetched;

    if (!scope_fetch(self->scope, PATIENCE, &fetched, error))
        return false;
    if (!remove_dark(self, &fetched, error)) {
        free(fetched.samples);
        return false;
    }
    *light = fetched;
    return true;
}

static bool photodiode_flicker(struct device *device, double frame_rate, bool with_jeita,
                               struct probe_flicker *flicker, struct error *error)
{
    (void)frame_rate, (void)with_jeita;
    *flicker = (struct probe_flicker){.fma = NAN, .jeita = NAN};
    return photodiode_start(device, ((struct photodiode *)device)->duration, NAN, error) &&
           photodiode_fetch(device, &flicker->light, error);
}

const struct driver photodiode_driver = {
    .name = "photodiode",
    .class = DEVICE_PROBE,
    .size = sizeof(struct photodiode),
    .configure = photodiode_configure,
    .connect = photodiode_connect,
    .ops = &(const struct probe_ops){.flicker = photodiode_flicker,
                                     .preset_recording = photodiode_preset,
                                     .start_recording = photodiode_start,
                                     .fetch_recording = photodiode_fetch},
};
