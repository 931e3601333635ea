/*
 * Makes the edges of one phase on absolute deadlines, spinning for the last moment before each.
 *
 * Each deadline is counted from when the earlier events really happened, taken at their latest, so
 * an edge that came late cannot shorten a later wait. A rail counts as up or down only once its
 * monitor has seen it so: no signal is driven into a panel whose supply did not arrive.
 */
#pragma once

#include "sequences/run.h"

/* Waits out the off time, but for the last moment, which is left to the first edge. */
bool sequencer_rest(struct run *run);

/* Rests, then switches on the pins in `pins`. A stop lets a ramp end, but starts nothing new. */
bool sequencer_up(struct run *run, const bool pins[PIN_COUNT]);

/* Switches off whatever is on, stop or no stop. Where an output fails, it cuts everything. */
bool sequencer_down(struct run *run);

/* Waits for the rails to be seen down, with the switches open, and starts the off time. */
bool sequencer_see_discharged(struct run *run);

/*
 * Switches the light alone, on a panel that stays up. The recipe must allow it: see
 * recipe_light_obstacle. A stop leaves it off.
 */
bool sequencer_switch_light(struct run *run, bool on);

/* Seconds of warm-up: the light's time on in this run, since it was last off for over a minute. */
double sequencer_lit_time(const struct run *run);

/* Starts or changes the PWM, with `duty` in percent. Rounding never takes it out of its ranges. */
bool sequencer_set_pwm(struct run *run, double frequency, double duty, struct error *error);
