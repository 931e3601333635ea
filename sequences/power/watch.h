/* Keeps an eye on a powered panel, and tells its faults from the station's. */
#pragma once

#include "drivers/monitor/monitor.h"
#include "sequences/run.h"

/* Drops everything at once. The run can then only end. */
void watch_cut(struct run *run);

/* Cuts, then asks the supply why the rail is not up: a short fails, all else is an error. */
bool watch_blame_collapse(struct run *run, enum pin rail, const struct monitor_reading *reading);

/* Notes a rail that has collapsed, if there is one, and nothing else. */
void watch_look_for_collapse(struct run *run);

/* A quick look at the rails, if one is due and there is time for it before `deadline`. */
bool watch_rails(struct run *run, nanos deadline);

/* An averaged reading of a rail that is up. A collapse or a runaway current ends in a cut. */
bool watch_read(struct run *run, enum pin rail, struct monitor_reading *reading);
/* Likewise of all the panel's rails, in the time that one takes. */
bool watch_read_all(struct run *run, struct monitor_reading readings[RAIL_COUNT]);

/* False if the rail draws too little: an error if it never drew any, a dropout otherwise. */
bool watch_is_alive(struct run *run, enum pin rail, const struct monitor_reading *reading);
