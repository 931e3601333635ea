/* Who started, stopped, answered or changed what. Entries are only ever added. */
#pragma once

#include "db/store.h"

/* NULL and 0 for what does not apply. */
struct audit_entry {
    const char *actor;
    const char *address;
    const char *action; /* such as "run.start" */
    bool refused;       /* the actor's role did not allow it */
    int64_t run;
    const json_t *detail; /* an object */
};

bool store_add_audit(struct store *store, const struct audit_entry *entry, struct error *error);

/* 0 for an empty trail. */
bool store_last_audit_id(struct store *store, int64_t *id, struct error *error);

/* Appends at most `limit` entries, newest first. `before_id` and `*next` as for store_list_runs. */
bool store_list_audit(struct store *store, int64_t before_id, size_t limit, json_t *entries,
                      int64_t *next, struct error *error);
