/* Units that a reliability test took outside their ratings. */
#pragma once

#include "db/store.h"

/* A condition on `runs`. Such a run is all that marks its unit, so it is never pruned. */
#define RUN_WAS_OVERSTRESS                                                                         \
    "EXISTS (SELECT 1 FROM measurements WHERE run = runs.id AND name = 'chamber.overstress')"

/* `*run` becomes the latest such run of the record's unit, or 0. */
bool store_find_overstress(struct store *store, const struct run_record *record, int64_t *run,
                           struct error *error);
