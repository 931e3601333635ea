#include "drivers/probe/probe.h"

#include <assert.h>
#include <math.h>

static const struct probe_ops *ops_of(const struct device *probe)
{
    assert(probe->driver->class == DEVICE_PROBE);
    return probe->driver->ops;
}

bool probe_measures_colour(const struct device *probe)
{
    return ops_of(probe)->colour != NULL;
}

bool probe_measures_flicker(const struct device *probe)
{
    return ops_of(probe)->flicker != NULL;
}

bool probe_colour(struct device *probe, struct probe_colour *colour, struct error *error)
{
    *colour = (struct probe_colour){.luminance = NAN, .x = NAN, .y = NAN};
    if (!probe_measures_colour(probe))
        return error_set(error, "%s: this probe cannot measure luminance or colour", probe->name);
    return device_blame(probe, ops_of(probe)->colour(probe, colour, error), error);
}

bool probes_work_at_once(struct device *const *probes, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        if (probes[i]->driver != probes[0]->driver)
            return false;
    }
    return count > 1 && count <= PROBE_MAX_AT_ONCE && ops_of(probes[0])->colour_all;
}

bool probes_connect(struct device *const *probes, size_t count, struct error *error)
{
    assert(probes_work_at_once(probes, count));
    return ops_of(probes[0])->connect_all(probes, count, error);
}

bool probes_colour(struct device *const *probes, size_t count, struct probe_colour *colours,
                   struct error *error)
{
    assert(probes_work_at_once(probes, count));
    return ops_of(probes[0])->colour_all(probes, count, colours, error);
}

bool probe_flicker(struct device *probe, double frame_rate, bool with_jeita,
                   struct probe_flicker *flicker, struct error *error)
{
    *flicker = (struct probe_flicker){.fma = NAN, .jeita = NAN};
    if (!probe_measures_flicker(probe))
        return error_set(error, "%s: this probe cannot measure flicker", probe->name);
    return device_blame(
        probe, ops_of(probe)->flicker(probe, frame_rate, with_jeita, flicker, error), error);
}

bool probe_records_light(const struct device *probe)
{
    return ops_of(probe)->start_recording != NULL;
}

bool probe_preset_recording(struct device *probe, double duration, double ceiling,
                            struct error *error)
{
    const struct probe_ops *ops = probe->driver->ops;

    return !ops->preset_recording ||
           device_blame(probe, ops->preset_recording(probe, duration, ceiling, error), error);
}

bool probe_start_recording(struct device *probe, double duration, double ceiling,
                           struct error *error)
{
    return device_blame(probe, ops_of(probe)->start_recording(probe, duration, ceiling, error),
                        error);
}

bool probe_fetch_recording(struct device *probe, struct waveform *light, struct error *error)
{
    return device_blame(probe, ops_of(probe)->fetch_recording(probe, light, error), error);
}
