/*
 * Removing old data. Each transaction is short and is followed by a rest, so that a station which
 * shares the file gets its turn long before its time-out.
 */
#include "base/clock.h"
#include "db/audit.h"
#include "db/overstress.h"
#include "db/tally.h"
#include "db/upkeep.h"

/* The one place that says which runs may be touched. */
#define MAY_BE_PRUNED "+verdict IS NOT NULL AND NOT EXISTS (SELECT 1 FROM outbox WHERE run = id)"

#define NEXT_RUNS(condition)                                                                       \
    "SELECT id FROM runs WHERE id > ? AND +started_at < ? AND " MAY_BE_PRUNED condition            \
    " ORDER BY id LIMIT 100"

/* The texts that runs from the id ?2 on refer to. */
#define TEXTS_IN_USE                                                                               \
    "(SELECT value FROM runs, json_each(json_array(recipe, intervals, assumptions, instruments,"   \
    " not_measured, warnings, simulation)) WHERE runs.id >= ?2 AND value IS NOT NULL)"

struct target {
    const char *next_runs;
    bool (*remove)(struct store *store, int64_t id, struct error *error);
};

static bool remove_series(struct store *store, int64_t id, struct error *error)
{
    return sql_run(store, "DELETE FROM series WHERE run = ?", SQL_VALUES(sql_integer(id)), NULL,
                   error);
}

static bool remove_run(struct store *store, int64_t id, struct error *error)
{
    if (!tally_remove_run(store, id, error))
        return false;
    return sql_run(store, "DELETE FROM runs WHERE id = ?", SQL_VALUES(sql_integer(id)), NULL,
                   error);
}

static const struct target series = {NEXT_RUNS(" AND EXISTS (SELECT 1 FROM series WHERE run = id)"),
                                     remove_series};
static const struct target whole_runs = {NEXT_RUNS(" AND NOT " RUN_WAS_OVERSTRESS), remove_run};

static bool measure(struct store *store, int64_t *bytes, struct error *error)
{
    json_t *row;
    bool ok = sql_first(store,
                        "SELECT (page_count - freelist_count) * page_size AS bytes"
                        " FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
                        NULL, &row, error);

    *bytes = field_integer(row, "bytes");
    json_decref(row);
    return ok;
}

/* Oldest first, of the runs that started before `before`, while the store is above `max_bytes`. */
struct pass {
    const struct target *target;
    int64_t before, max_bytes;
    int64_t *count;
    int64_t last_id;
    bool fits;
};

static bool remove_some(struct store *store, struct pass *pass, const json_t *runs,
                        struct error *error)
{
    bool ok = sql_begin_write(store, error);
    nanos began = clock_real_now();
    int64_t removed = 0;
    int64_t bytes = 0;

    for (size_t i = 0; ok && i < json_array_size(runs); i++, removed++) {
        ok = measure(store, &bytes, error);
        pass->fits = bytes <= pass->max_bytes;
        if (!ok || pass->fits)
            break;
        pass->last_id = field_integer(json_array_get(runs, i), "id");
        ok = pass->target->remove(store, pass->last_id, error);
    }
    if (!sql_end(store, ok && sql_script(store, "PRAGMA incremental_vacuum", error), error))
        return false;
    *pass->count += removed;
    sqlite3_sleep((int)((clock_real_now() - began) / MILLISECOND));
    return true;
}

static bool make_pass(struct store *store, struct pass *pass, struct error *error)
{
    json_t *runs = json_array();
    bool ok;

    do {
        json_array_clear(runs);
        ok = sql_run(store, pass->target->next_runs,
                     SQL_VALUES(sql_integer(pass->last_id), sql_integer(pass->before)), runs,
                     error) &&
             remove_some(store, pass, runs, error);
    } while (ok && !pass->fits && json_array_size(runs) > 0);
    json_decref(runs);
    return ok;
}

/*
 * Finding the unused texts reads every run, so it is done without the write lock; under it, only
 * the runs that could have changed meanwhile are read. SQLite's own check would read them all.
 */
static bool remove_unused_texts(struct store *store, struct error *error)
{
    json_t *row;
    struct error ignored;

    if (!sql_first(store,
                   "SELECT json_group_array(id) AS unused, coalesce((SELECT min(id) FROM runs"
                   " WHERE verdict IS NULL), (SELECT max(id) FROM runs), ?1) AS recent"
                   " FROM texts WHERE id NOT IN " TEXTS_IN_USE,
                   SQL_VALUES(sql_integer(0), sql_integer(0)), &row, error))
        return false;

    bool ok = sql_script(store, "PRAGMA foreign_keys = OFF", error) &&
              sql_run(store,
                      "DELETE FROM texts WHERE id IN (SELECT value FROM json_each(?1))"
                      " AND id NOT IN " TEXTS_IN_USE,
                      SQL_VALUES(sql_text(field_optional_text(row, "unused")),
                                 sql_integer(field_integer(row, "recent"))),
                      NULL, error);
    json_decref(row);
    return sql_script(store, "PRAGMA foreign_keys = ON", ok ? error : &ignored) && ok;
}

static bool apply(struct store *store, const struct prune_rules *rules, struct prune_result *result,
                  struct error *error)
{
    struct pass old_runs = {&whole_runs, rules->runs_before, .count = &result->removed_runs};
    struct pass old_series = {&series, rules->series_before, .count = &result->thinned_runs};
    struct pass any_series = {&series, INT64_MAX, rules->max_bytes, .count = &result->thinned_runs};
    struct pass any_runs = {&whole_runs, INT64_MAX, rules->max_bytes,
                            .count = &result->removed_runs};
    bool ok = (!rules->runs_before || make_pass(store, &old_runs, error)) &&
              (!rules->series_before || make_pass(store, &old_series, error)) &&
              (!rules->max_bytes ||
               (make_pass(store, &any_series, error) && make_pass(store, &any_runs, error)));

    result->too_large = rules->max_bytes && !any_runs.fits;
    return ok && (!result->removed_runs || remove_unused_texts(store, error));
}

bool store_prune(struct store *store, const struct prune_rules *rules, struct prune_result *result,
                 struct error *error)
{
    struct error later;

    *result = (struct prune_result){0};
    bool ok = measure(store, &result->bytes_before, error) && apply(store, rules, result, error);

    if (result->thinned_runs || result->removed_runs) {
        json_t *detail = json_pack("{sI sI}", "thinned_runs", (json_int_t)result->thinned_runs,
                                   "removed_runs", (json_int_t)result->removed_runs);
        struct audit_entry entry = {
            .actor = rules->actor, .action = "store.prune", .detail = detail};

        ok = store_add_audit(store, &entry, ok ? error : &later) && ok;
        json_decref(detail);
    }
    /* The file itself shrinks at a checkpoint. */
    ok = ok &&
         sql_script(store, "PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(PASSIVE)", error) &&
         measure(store, &result->bytes_after, error);
    result->too_large &= result->bytes_after > rules->max_bytes;
    return ok;
}
