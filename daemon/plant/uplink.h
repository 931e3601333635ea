/*
 * A station's way to its plant: one thread a destination, each with its own connection to the
 * store. Nothing in the station waits for them. Every function takes NULL, for a station without
 * a plant, and any thread may call.
 */
#pragma once

#include "daemon/plant/plant_file.h"

struct uplink;

/* The store must exist. `file` must outlive the uplink. */
struct uplink *uplink_start(const struct plant_file *file, const char *database_path,
                            struct error *error);
/* A run has ended. */
void uplink_wake(struct uplink *uplink);
/* False, with the cause, if the latest attempt to reach that destination failed. */
bool uplink_is_well(struct uplink *uplink, enum destination destination, struct error *cause);
/* Gives what is waiting two more seconds to get out. The rest stays in the outbox. */
void uplink_stop(struct uplink *uplink);
