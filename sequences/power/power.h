/* Whole power-ups and power-downs, with their measurements. */
#pragma once

#include "sequences/fit.h"
#include "sequences/run.h"

enum power_view {
    VIEW_NONE,             /* intervals alone */
    VIEW_RAMPS,            /* and, where the slot has a scope, the rails' ramps */
    VIEW_BACKLIGHT_INRUSH, /* and the backlight's current until it is lit */
};

/* Sets the rail's load switch for its next rise. */
bool power_select_rise(struct run *run, enum pin rail, enum rise_purpose purpose);
/* Waits for the supplies' levels and the off time, and sees that the rails have stayed down. */
bool power_await_ready(struct run *run);

bool power_up(struct run *run, enum power_view view);
/* Lets the scope arm for the power-down's ramps while other steps run. */
void power_preset_fall(struct run *run);
/* Does all that it can, whatever fails. Harmless if nothing is on. */
bool power_down(struct run *run, enum power_view view);

/* The waits of one power-up, off time included, in seconds. */
double power_up_waits(const struct recipe *recipe, const struct schedule *schedule);
