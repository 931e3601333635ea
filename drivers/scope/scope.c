#include "drivers/scope/scope.h"

#include <assert.h>

bool scope_channels_equal(const struct scope_channel *a, const struct scope_channel *b)
{
    return a->number == b->number && a->attenuation == b->attenuation && a->low == b->low &&
           a->high == b->high && a->ac_coupled == b->ac_coupled;
}

bool scope_setups_equal(const struct scope_setup *a, const struct scope_setup *b)
{
    bool same = a->channel_count == b->channel_count && a->trigger == b->trigger &&
                a->level == b->level && a->before == b->before && a->after == b->after &&
                a->interval == b->interval;

    for (size_t i = 0; same && i < a->channel_count; i++)
        same = scope_channels_equal(&a->channels[i], &b->channels[i]);
    return same;
}

static const struct scope_ops *ops_of(const struct device *scope)
{
    assert(scope->driver->class == DEVICE_SCOPE);
    return scope->driver->ops;
}

bool scope_preset(struct device *scope, const struct scope_setup *setup, nanos *settled_at,
                  struct error *error)
{
    assert(setup->channel_count >= 1 && setup->channel_count <= SCOPE_MAX_CHANNELS);
    if (ops_of(scope)->preset)
        return device_blame(scope, ops_of(scope)->preset(scope, setup, settled_at, error), error);
    *settled_at = clock_now();
    return true;
}

bool scope_is_preset(struct device *scope, const struct scope_setup *setup)
{
    return ops_of(scope)->is_preset && ops_of(scope)->is_preset(scope, setup);
}

bool scope_arm(struct device *scope, const struct scope_setup *setup, struct error *error)
{
    assert(setup->channel_count >= 1 && setup->channel_count <= SCOPE_MAX_CHANNELS);
    return device_blame(scope, ops_of(scope)->arm(scope, setup, error), error);
}

bool scope_fetch(struct device *scope, nanos patience, struct waveform *waveforms,
                 struct error *error)
{
    return device_blame(scope, ops_of(scope)->fetch(scope, patience, waveforms, error), error);
}
