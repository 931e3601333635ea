/* The air around the panel, and its surface. */
#pragma once

#include "sequences/run.h"

/* Records what the ambient sensor reads, if there is one. Outside the limits is an error. */
bool environment_judge(struct run *run);

/*
 * Records `name`, and fails the panel, only if its surface is over its limit. Where there is a
 * reading, it also goes to `temperature`, which may be NULL.
 */
bool environment_watch_surface(struct run *run, const char *name, double *temperature);
