/* The parts of the backlight step that other steps share. */
#pragma once

#include "drivers/supply/supply.h"
#include "sequences/run.h"

/* Waits until a backlight that has just been switched on is steady. */
bool backlight_await_start(struct run *run);
/* Likewise, but a fault that DET has shown since then is not forgotten. */
bool backlight_await_steady(struct run *run);
nanos backlight_steady_at(const struct run *run);

/* Whether DET has shown a fault since the last look; never, where there is no DET line. */
bool backlight_read_fault(struct run *run, bool *fault);

/* It takes too little current even from a supply at its voltage limit. */
bool backlight_string_is_open(const struct run *run, const struct string_drive *drive,
                              const struct supply_status *status);
/* Unless the string is open, a current other than the drive's is the station's error. */
bool backlight_read_string(struct run *run, size_t index, const struct string_drive *drive,
                           struct supply_status *status);
/* Records "PREFIX.string.N.voltage" of every string, each bar's spread and the power. */
bool backlight_judge_strings(struct run *run, const char *prefix, const struct string_drive *drive);
