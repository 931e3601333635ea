/*
 * A run's turns at what its slot shares with others. While it waits, in real time whatever its
 * clock, the panel stays watched and the run can be stopped. In a slot that shares nothing, all of
 * these succeed at once.
 */
#pragma once

#include "sequences/run.h"

/* Waits until the claim is granted. The caller drops it in either case. */
bool turn_await(struct run *run, struct claim *claim, nanos timeout, const char *what);

/* Whether a step with these `uses` needs a turn at the slot's scopes and probes. */
bool turn_is_needed(const struct fixture *fixture, unsigned uses);
/* Claims every shared scope and probe of the slot, and selects the slot. */
bool turn_take(struct run *run);
/* Harmless without a turn. */
bool turn_end(struct run *run);

/* Waits until the budget allows a power-up. No other slot's begins until turn_end_power_up. */
bool turn_take_power_up(struct run *run);
/* After the first rail's edge, or with `made` false if there is none. Harmless a second time. */
void turn_end_power_up(struct run *run, bool made);
