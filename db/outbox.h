/*
 * Runs on their way out. A run enters in the transaction that stores its verdict, and leaves only
 * once its destination has confirmed it, so it may be sent twice but never not at all.
 */
#pragma once

#include "db/store.h"

enum destination { DESTINATION_DATABASE, DESTINATION_WEBHOOK, DESTINATION_COUNT };

/* For a record's `destinations`. */
#define GOES_TO(destination) (1U << (destination))

/* "database" and "webhook", then NULL. */
extern const char *const destination_names[];

/* Within the transaction that ends the run. */
bool outbox_add_run(struct store *store, int64_t id, struct error *error);
/* Adds the runs that match and have ended, whether they were sent before or not. */
bool outbox_add_matching(struct store *store, enum destination destination,
                         const struct run_filter *filter, struct error *error);

struct outbox_cursor {
    enum destination destination;
    bool refused; /* the runs that were refused, or else the others */
    int64_t after;
};

/* Puts the next ids, oldest first, into `ids`, and moves the cursor past them. */
bool outbox_next(struct store *store, struct outbox_cursor *cursor, int64_t *ids, size_t most,
                 size_t *count, struct error *error);
/* Of those that were not refused; 0 for none. */
bool outbox_newest(struct store *store, enum destination destination, int64_t *id,
                   struct error *error);
bool outbox_confirm(struct store *store, enum destination destination, const int64_t *ids,
                    size_t count, struct error *error);
/* `*is_news` is false if the run was refused for that reason before. */
bool outbox_note_refusal(struct store *store, enum destination destination, int64_t id,
                         const char *reason, bool *is_news, struct error *error);
/* Gives up on what waits, or with `serial` on one unit's runs, and says so in the audit trail. */
bool outbox_discard(struct store *store, enum destination destination, const char *serial,
                    const char *actor, int64_t *count, struct error *error);

/*
 * Appends, for each destination, {"name", "waiting", "refused", "oldest": a time | null,
 * "refusals": [{"run", "serial", "reason"}] for the first few}. "waiting" includes "refused".
 */
bool outbox_describe(struct store *store, json_t *destinations, struct error *error);
