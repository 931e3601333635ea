/*
 * Results in SQLite. A write that returns true is on disk. One thread at a time uses a store; any
 * number of stores, in any number of processes, may share a file.
 */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "base/error.h"
#include "sequences/record.h"

struct store;

enum store_access {
    STORE_READ,   /* the file must exist */
    STORE_UPDATE, /* likewise, and it may be written */
    STORE_WRITE,  /* creates or migrates it */
};

/* A file of a newer version, or one that is no store of ours, is refused untouched. */
struct store *store_open(const char *path, enum store_access access, struct error *error);
/* Takes NULL. */
void store_close(struct store *store);
/* For messages. Owned by the store. */
const char *store_path(const struct store *store);

/* Sets `record->id`. Reads neither the steps, nor `instruments`, nor `not_measured`. */
bool store_begin_run(struct store *store, struct run_record *record, struct error *error);
/* For a step that has ended. One that is stored already stays as it is. */
bool store_add_step(struct store *store, int64_t run_id, size_t position,
                    const struct step_record *step, struct error *error);
/*
 * Writes, in one transaction, the verdict, the final lists, any step that is not stored yet, and
 * the run's places in the outbox. A run that has ended is never changed.
 */
bool store_finish_run(struct store *store, const struct run_record *record, struct error *error);
/* Ends, as aborted with the reason "interrupted", the open runs whose process is gone. */
bool store_close_interrupted(struct store *store, size_t *closed, struct error *error);

/*
 * `*run` is the record as JSON, owned by the caller, or NULL if there is no such run. Print it with
 * json_text (db/json_text.h).
 */
bool store_get_run(struct store *store, int64_t id, bool with_series, json_t **run,
                   struct error *error);
/* `*text` is the recipe as it was run, owned by the caller, or NULL if there is none. */
bool store_get_recipe(struct store *store, int64_t id, char **text, struct error *error);

/* `*later` is a newer run of the same unit and plan that has ended, or 0. */
bool store_find_later_run(struct store *store, int64_t id, int64_t *later, struct error *error);

enum run_origin { ORIGIN_ANY, ORIGIN_REAL, ORIGIN_SIMULATED };

/* NULL and 0 leave a condition out. */
struct run_filter {
    const char *serial;
    const char *lot;
    const char *panel;
    const char *plan;
    const char *slot;
    enum run_origin origin;
    const char *verdict;  /* a verdict's name, or "running" */
    const char *search;   /* part of the serial, lot or panel, in any letter case; uses no index */
    const int64_t *from;  /* started at or after, in microseconds since 1970 */
    const int64_t *until; /* started before */
    int64_t before_id;
};

/*
 * `*runs` is an array of at most `limit` records without their steps and lists, newest first, owned
 * by the caller. `*next` is the `before_id` of the next page, or 0 on the last.
 */
bool store_list_runs(struct store *store, const struct run_filter *filter, size_t limit,
                     json_t **runs, int64_t *next, struct error *error);
