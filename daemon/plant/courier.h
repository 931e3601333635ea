/*
 * Empties the outbox of one destination, on the calling thread. A run that is refused is set aside
 * with its reason, and the rest go on.
 */
#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"

/* Starts with the first four filled in, and the rest zeroed. */
struct courier {
    enum destination destination;
    const struct plant_file *file;
    struct store *store;
    const atomic_bool *cancel;
    void *carrier_state;
    int64_t delivered; /* so far */
    int64_t newly_refused;
};

/* Takes the next few runs after the cursor. `*more` is false if there were none. */
bool courier_step(struct courier *courier, struct outbox_cursor *cursor, bool *more,
                  struct error *error);
/* Closes its connection, which the next step opens again. */
void courier_rest(struct courier *courier);
