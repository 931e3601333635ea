/* What takes runs to one destination. */
#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"

/* How long a destination may say nothing before it counts as away. */
#define CARRIER_PATIENCE (30 * SECOND)

enum { CARRIER_MAX_RUNS = 50 };

enum delivery {
    DELIVERY_DONE,
    DELIVERY_REFUSED, /* because of one of these runs; others may get through */
    DELIVERY_FAILED,  /* no run would get through now. These may have arrived all the same */
};

struct carrier {
    size_t most_runs; /* at a time */
    /* `file` and `cancel`, which ends any wait, must outlive what this returns. */
    void *(*create)(const struct plant_file *file, const atomic_bool *cancel);
    /* All or none. */
    enum delivery (*deliver)(void *state, struct store *store, const json_t *records,
                             struct error *error);
    void (*destroy)(void *state);
};

extern const struct carrier database_carrier, webhook_carrier;
