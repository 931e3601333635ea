#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"

struct history_request {
    const char *serial;
    const char *const *plans;  /* ends with NULL; NULL or empty for all */
    const atomic_bool *cancel; /* may be NULL */
    bool turned_away;          /* set if it failed although the server is there */
};

/*
 * A unit's newest 1000 runs on all stations, newest first, owned by the caller; NULL with an error.
 * Each is a row of the view lcm.unit_history, with "age" for the seconds since its "plant_time".
 * It takes no longer than the settings' patience.
 */
json_t *history_fetch(const struct database_settings *settings, struct history_request *request,
                      struct error *error);
