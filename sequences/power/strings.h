/* The constant-current supplies that drive LED strings. */
#pragma once

#include "drivers/supply/supply.h"
#include "sequences/run.h"

/* Switches them off, and ends any inhibit. */
bool strings_start(struct run *run);
/* Sets the strings' supplies, whose outputs must be off, but only once in `cycles_strings`. */
bool strings_set_drive(struct run *run, const struct string_drive *drive);
bool strings_at_voltage_limit(const struct run *run, const struct supply_status *status);
/*
 * A cut or a crash leaves the strings' supplies charged to their limit. Waits, once a run and
 * after an inhibit, until they hold too little to drive a current through a string.
 */
bool strings_await_drained(struct run *run);
/*
 * Switching on first gives their relay time to close. Switching off goes on past a failure, and
 * while `cycles_strings` it uses any inhibit line.
 */
bool strings_light(struct run *run, bool on);
/* Ends `cycles_strings`: supplies that were only inhibited are switched off. */
bool strings_end_cycling(struct run *run);
/* Switches them off, unless they have just read back as off, going on past a failure. */
bool strings_stop(struct run *run);
