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
    unsigned failures; /* in a row */
};

/* After so many failures in a row, the oldest run is suspected of being their cause. */
enum { COURIER_FAILURES_TO_SUSPECT = 3 };

/* Takes the next few runs after the cursor, or one refused run. `*more` is false for none. */
bool courier_step(struct courier *courier, struct outbox_cursor *cursor, bool *more,
                  struct error *error);
/* Closes its connection, which the next step opens again. */
void courier_rest(struct courier *courier);
