/*
 * The circuit's voltages, currents, heat and light, without any instrument's noise. `time` may lie
 * a few edges in the past, which is how the scope gets its waveforms. The circuit is entered.
 */
#pragma once

#include "drivers/sim/circuit.h"

/* At a supply's terminals, now. */
double analog_supply_voltage(const struct circuit *circuit, size_t supply);
double analog_supply_current(const struct circuit *circuit, size_t supply);
bool analog_supply_limits_current(const struct circuit *circuit, size_t supply);

/* Seconds from a ramp's start to its first threshold. */
double analog_ramp_lead(const struct ramp *ramp);

/* At the panel. `steady` is analog_steady_current: slow to find, and constant in a capture. */
double analog_voltage(const struct circuit *circuit, enum pin rail, nanos time);
double analog_ripple(const struct circuit *circuit, enum pin rail, nanos time);
double analog_steady_current(const struct circuit *circuit, enum pin rail);
double analog_current(const struct circuit *circuit, enum pin rail, double steady, nanos time);

/* From 0, cold, towards 1. */
double analog_warmth(const struct circuit *circuit);
/* The share of its full light that the backlight is asked for, and heeds. */
double analog_duty(const struct circuit *circuit);
/* Whether a picture can be seen. */
bool analog_is_lit(const struct circuit *circuit);
/* Whether it is black, whatever is sent. Some light still comes through. */
bool analog_is_blank(const struct circuit *circuit);
