/* The air around the panel, and its surface. */
#pragma once

#include "drivers/climate/climate.h"
#include "sequences/run.h"

/* Records "SUBJECT.temperature", ".humidity" and ".wet_bulb". Outside the limits is an error. */
bool environment_judge_air(struct run *run, const char *subject, const struct climate_reading *air);
/* Likewise for what the ambient sensor reads, if there is one. */
bool environment_judge(struct run *run);

/*
 * Records `name`, and fails the panel, only if its surface is over its limit. Where there is a
 * reading, it also goes to `temperature`, which may be NULL.
 */
bool environment_watch_surface(struct run *run, const char *name, double *temperature);
