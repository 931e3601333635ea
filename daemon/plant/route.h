/* The route check: whether a unit has passed the plans that must come before this one. */
#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"
#include "sequences/recipe/recipe.h"
#include "web/station_port.h"

struct route_sources {
    const char *database_path;             /* this station's store, which may hold unsent runs */
    const struct database_settings *plant; /* NULL for a station that stands alone */
    const atomic_bool *cancel;
};

/*
 * START_ACCEPTED, with the evidence in the record's `route` or a warning that there is none;
 * START_INVALID for a unit that is off its route; START_UNAVAILABLE if that cannot be told.
 */
enum start_result route_check(const struct route_sources *sources, const struct plan *plan,
                              struct run_record *record, struct error *error);
