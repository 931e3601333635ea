/* Which request started which run, so that a repeat starts no other. A key goes with its run. */
#pragma once

#include "db/digest.h"
#include "db/store.h"

struct request_key {
    const char *actor; /* each has keys of their own; "" without sign-in */
    const char *key;
    struct digest body;
};

/* `*run` is 0 for a key that is new. */
bool store_find_request_key(struct store *store, const struct request_key *key, int64_t *run,
                            bool *same_body, struct error *error);
bool store_add_request_key(struct store *store, const struct request_key *key, int64_t run,
                           struct error *error);
