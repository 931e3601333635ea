#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"

/*
 * A unit's newest 1000 runs on all stations, newest first, owned by the caller; NULL with an error.
 * Each is a row of the view lcm.unit_history, with "age" for the seconds since its "plant_time".
 * `plan` and `cancel` may be NULL.
 */
json_t *history_fetch(const struct database_settings *settings, const char *serial,
                      const char *plan, const atomic_bool *cancel, struct error *error);
