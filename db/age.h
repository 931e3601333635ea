/*
 * How long ago a run began, by the time since boot, which setting the clock does not move. Only
 * runs that go to a plant or a webhook are marked for it.
 */
#pragma once

#include "db/store.h"

/* Differs after each reboot; "unknown" without /proc. */
const char *boot_id(void);

/* `*seconds` is NaN for a run without a mark, and after a reboot. */
bool store_get_age(struct store *store, int64_t id, double *seconds, struct error *error);
