#include "sequences/steps/step.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "sequences/turn.h"

static const struct step_kind *const kinds[] = {
    &inrush_step,    &power_on_step, &currents_step, &ripple_step,     &backlight_step,
    &vcom_step,      &flicker_step,  &aging_step,    &power_off_step,  &warm_up_step,
    &luminance_step, &colour_step,   &gamma_step,    &uniformity_step, &response_step,
    &edid_step,      &link_step,     &dimming_step,  &hdr_step,        &margins_step,
    &inspect_step,   &chamber_step,  &onoff_step,    &i2c_step,        &command_step,
};

const struct step_kind *step_kind_find(const char *name, struct error *error)
{
    struct buffer known = {0};

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcmp(kinds[i]->name, name) == 0)
            return kinds[i];
    }
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        buffer_add_item(&known, kinds[i]->name);
    error_set(error, "unknown step '%s' (known: %s)", name, known.data);
    free(known.data);
    return NULL;
}

const struct plan_step *step_next(const struct run *run)
{
    return &run->plan->steps[run->step - run->record->steps + 1];
}

static const struct plan_step *next_at_scope(const struct run *run)
{
    const struct plan_step *step = step_next(run);

    /* Every plan ends in a power-off. */
    while (!(step->kind->uses & USES_SCOPE) && step->kind->after != POWER_OFF)
        step++;
    return step;
}

bool step_is_next_at_scope(const struct run *run, const struct step_kind *kind)
{
    /* A stop must not wait for the scope to be set for a step that will never run. */
    return run->stop->verdict == VERDICT_NONE && !run->power.cut &&
           fixture_emergency(run->fixture) == EMERGENCY_NONE && next_at_scope(run)->kind == kind &&
           !turn_is_needed(run->fixture, USES_SCOPE);
}

bool step_precedes_power_off(const struct run *run)
{
    return step_next(run)->kind == &power_off_step;
}
