/* The actions of `plant` that tend this station's outbox. `file` may be NULL. */
#pragma once

#include "daemon/exit_status.h"
#include "daemon/options.h"
#include "daemon/plant/plant_file.h"

typedef enum exit_status plant_action(const struct plant_file *file, const struct options *options,
                                      struct error *error);

plant_action outbox_action_status, outbox_action_send, outbox_action_discard;
