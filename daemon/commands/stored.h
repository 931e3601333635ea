/* What the commands that work on the store share. */
#pragma once

#include "daemon/exit_status.h"
#include "daemon/options.h"
#include "db/store.h"

#define TAKES_STORE (TAKES(OPTION_CONFIG) | TAKES(OPTION_DB) | TAKES(OPTION_SIM))
#define TAKES_FILTER                                                                               \
    (TAKES(OPTION_PANEL) | TAKES(OPTION_PLAN) | TAKES(OPTION_LOT) | TAKES(OPTION_SLOT) |           \
     TAKES(OPTION_FROM) | TAKES(OPTION_TO) | TAKES(OPTION_SERVER))

#define HELP_FILTER                                                                                \
    [OPTION_PANEL] = "only this model", [OPTION_PLAN] = "only this plan",                          \
    [OPTION_LOT] = "only this lot", [OPTION_SLOT] = "only this slot",                              \
    [OPTION_SIM] = "only simulated runs"

/* Opens the store that the options name. A file that is missing is STATUS_BAD_INPUT. */
enum exit_status stored_open(const struct options *options, enum store_access mode,
                             struct store **store, struct error *error);

/* The options as the API's parameters, for web/query.h. The caller owns the result. */
json_t *stored_query(const struct options *options);

/* The system's user, or the one behind sudo, for the audit trail. */
const char *stored_actor(void);
