/* A kind of step. A new one is a file here, a declaration below and a row in step.c. */
#pragma once

#include "sequences/run.h"

enum power_need { POWER_EITHER, POWER_OFF, POWER_ON };

/* Instruments that a step takes its turn at. All but the scope are connected only if needed. */
enum step_uses {
    USES_PROBE = 1,
    USES_POINT_PROBES = 2,
    USES_PHOTODIODE = 4,
    USES_LINKS = 8,
    USES_EDID = 16,
    USES_CHAMBER = 32,
    USES_SCOPE = 64,
};

/* All but `name` and `run` are optional. */
struct step_kind {
    const char *name;
    enum power_need before;
    enum power_need after;
    unsigned uses;
    bool repeatable;        /* it only measures, so a plan may give it `retries` */
    bool ends_plan_on_fail; /* even in a plan that goes on */
    bool moves_vdd;         /* so its plan needs VDD's supply to itself */
    bool lasts_days;        /* so it cannot use an instrument that other slots wait for */
    size_t settings_size;

    /* `node` holds the settings, or is NULL; problems with the step as a whole go on `item`. */
    void (*read)(void *settings, const struct recipe *recipe, struct node *item, struct node *node);
    /* Whether the slot has what the step needs. No I/O. */
    bool (*fits)(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error);
    /* Seconds that it must wait. */
    double (*waits)(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule);
    /* False after noting why. */
    bool (*run)(struct run *run, const void *settings);
};

extern const struct step_kind prepare_step, inrush_step, power_on_step, currents_step, ripple_step,
    backlight_step, vcom_step, flicker_step, aging_step, power_off_step, warm_up_step,
    luminance_step, colour_step, gamma_step, uniformity_step, response_step, edid_step, link_step,
    dimming_step, hdr_step, margins_step, inspect_step, chamber_step, onoff_step, i2c_step,
    command_step;

/* Among those that a recipe may name. NULL, with the list of them, for any other. */
const struct step_kind *step_kind_find(const char *name, struct error *error);

/* The step after the one under way, which must not be the plan's last. */
const struct plan_step *step_next(const struct run *run);
/* Whether such a step is the scope's next task. Never for a shared scope, which goes to others. */
bool step_is_next_at_scope(const struct run *run, const struct step_kind *kind);
/* Whether a power-off comes next, so that nothing need be made ready for another reading. */
bool step_precedes_power_off(const struct run *run);
