/* Checking, copying and thinning a store. Each may be done while a station is using the file. */
#pragma once

#include "db/store.h"

/* Reads everything, and appends a text for each kind of damage, or for what cannot be read. */
void store_check(struct store *store, json_t *problems);

/* The copy is of one moment, and appears only once it is whole, checked and on disk. */
bool store_backup(struct store *store, const char *path, struct error *error);

/* 0 leaves a rule out. Times are in microseconds since 1970. */
struct prune_rules {
    int64_t series_before; /* runs that started earlier lose their curves */
    int64_t runs_before;   /* and these go altogether */
    int64_t max_bytes;     /* the oldest curves go, then the oldest runs, until the store fits */
    const char *actor;     /* for the audit trail */
};

struct prune_result {
    int64_t thinned_runs; /* that lost their curves */
    int64_t removed_runs;
    int64_t bytes_before, bytes_after;
    bool too_large; /* for `max_bytes`, with nothing left that may go */
};

/* Never touches a run that is open or unsent. What was removed before a failure stays removed. */
bool store_prune(struct store *store, const struct prune_rules *rules, struct prune_result *result,
                 struct error *error);
