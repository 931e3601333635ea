/* Judging what a rail draws; shared by the steps that do. */
#pragma once

#include "drivers/monitor/monitor.h"
#include "sequences/run.h"

/* A pattern without limits of its own is held to those of the hungriest one that has some. */
const struct load *load_for(const struct rail *rail, const char *state);

/*
 * Records "RAIL.current" and "RAIL.power", each followed by `suffix`, against the load's limits.
 * With the rail outside its range they prove nothing, which is the station's error.
 */
bool load_judge(struct run *run, enum pin rail, const struct load *load, const char *suffix,
                const struct monitor_reading *reading);

/* Fails the panel, and sets `fault`, if DET has shown one since the last look. */
bool load_watch_det(struct run *run, bool *fault);
/* Likewise, and also if a rail has stopped drawing current. */
bool load_is_running(struct run *run);
