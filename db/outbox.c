#include "db/outbox.h"

#include "db/audit.h"
#include "db/json_text.h"
#include "db/selection.h"
#include "db/walk.h"

/* Work on many runs is cut up, with rests, so that a station on the same file gets its turn. */
enum { RUNS_AT_A_TIME = 5000, REST_MS = 20 };

const char *const destination_names[] = {"database", "webhook", NULL};

static struct sql_value name_of(enum destination destination)
{
    return sql_text(destination_names[destination]);
}

bool outbox_add_run(struct store *store, int64_t id, struct error *error)
{
    bool ok = true;

    for (enum destination each = 0; ok && each < DESTINATION_COUNT; each++)
        ok = sql_run(store,
                     "INSERT INTO outbox (destination, run)"
                     " SELECT ?, id FROM runs WHERE id = ? AND destinations & ?",
                     SQL_VALUES(name_of(each), sql_integer(id), sql_integer(GOES_TO(each))), NULL,
                     error);
    return ok;
}

bool outbox_add_matching(struct store *store, enum destination destination,
                         const struct run_filter *filter, struct error *error)
{
    struct walk walk;
    bool ok = store_begin_walk(store, filter, &walk, error);

    for (int64_t first = walk.next_id; ok && first <= walk.last_id; first += RUNS_AT_A_TIME) {
        struct selection query = {.has_index = true};

        selection_add(&query, "INSERT OR IGNORE INTO outbox (destination, run) SELECT ?, id",
                      name_of(destination));
        selection_add(&query, " FROM runs WHERE +verdict IS NOT NULL AND id >= ?",
                      sql_integer(first));
        selection_add(&query, " AND id < ?", sql_integer(first + RUNS_AT_A_TIME));
        selection_add_filter(&query, filter);
        ok = selection_run(&query, store, NULL, error);
        sqlite3_sleep(REST_MS);
    }
    return ok;
}

bool outbox_next(struct store *store, struct outbox_cursor *cursor, int64_t *ids, size_t most,
                 size_t *count, struct error *error)
{
    json_t *rows = json_array();
    bool ok = sql_run(store,
                      "SELECT run FROM outbox WHERE destination = ? AND run > ?"
                      " AND (refusal IS NOT NULL) = ? ORDER BY run LIMIT ?",
                      SQL_VALUES(name_of(cursor->destination), sql_integer(cursor->after),
                                 sql_integer(cursor->refused), sql_integer((int64_t)most)),
                      rows, error);

    for (*count = 0; ok && *count < json_array_size(rows); ++*count)
        cursor->after = ids[*count] = field_integer(json_array_get(rows, *count), "run");
    json_decref(rows);
    return ok;
}

bool outbox_newest(struct store *store, enum destination destination, int64_t *id,
                   struct error *error)
{
    json_t *row;
    bool ok = sql_first(store,
                        "SELECT run FROM outbox WHERE destination = ? AND refusal IS NULL"
                        " ORDER BY run DESC LIMIT 1",
                        SQL_VALUES(name_of(destination)), &row, error);

    *id = field_integer(row, "run");
    json_decref(row);
    return ok;
}

bool outbox_confirm(struct store *store, enum destination destination, const int64_t *ids,
                    size_t count, struct error *error)
{
    bool ok = sql_begin_write(store, error);

    for (size_t i = 0; ok && i < count; i++)
        ok = sql_run(store, "DELETE FROM outbox WHERE destination = ? AND run = ?",
                     SQL_VALUES(name_of(destination), sql_integer(ids[i])), NULL, error);
    return sql_end(store, ok, error);
}

bool outbox_note_refusal(struct store *store, enum destination destination, int64_t id,
                         const char *reason, bool *is_news, struct error *error)
{
    bool ok =
        sql_run(store,
                "UPDATE outbox SET refusal = ?3"
                " WHERE destination = ?1 AND run = ?2 AND refusal IS NOT ?3",
                SQL_VALUES(name_of(destination), sql_integer(id), sql_text(reason)), NULL, error);

    *is_news = ok && sqlite3_changes(store->connection) > 0;
    return ok;
}

bool outbox_discard(struct store *store, enum destination destination, const char *serial,
                    const char *actor, int64_t *count, struct error *error)
{
    json_t *detail = json_pack("{ss so}", "destination", destination_names[destination], "serial",
                               json_from_text(serial));
    /* First, so that nothing can go without a trace. */
    bool ok = store_add_audit(
        store, &(struct audit_entry){.actor = actor, .action = "outbox.discard", .detail = detail},
        error);

    json_decref(detail);
    *count = 0;
    for (int removed = RUNS_AT_A_TIME; ok && removed == RUNS_AT_A_TIME; sqlite3_sleep(REST_MS)) {
        ok =
            sql_run(store,
                    "DELETE FROM outbox WHERE destination = ?1 AND run IN (SELECT run"
                    " FROM outbox JOIN runs ON id = run WHERE destination = ?1"
                    " AND (?2 IS NULL OR serial = ?2) LIMIT ?3)",
                    SQL_VALUES(name_of(destination), sql_text(serial), sql_integer(RUNS_AT_A_TIME)),
                    NULL, error);
        removed = ok ? sqlite3_changes(store->connection) : 0;
        *count += removed;
    }
    return ok;
}

static bool describe(struct store *store, enum destination destination, json_t *destinations,
                     struct error *error)
{
    json_t *row;

    if (!sql_first(store,
                   "SELECT name, waiting, refused, started_at AS oldest FROM (SELECT ?1 AS name,"
                   " count(*) AS waiting, count(refusal) AS refused, min(run) AS first"
                   " FROM outbox WHERE destination = ?1) LEFT JOIN runs ON id = first",
                   SQL_VALUES(name_of(destination)), &row, error))
        return false;

    json_t *refusals = json_array();
    if (field_integer(row, "waiting") > 0)
        row_convert_time(row, "oldest");
    json_object_set_new(row, "refusals", refusals);
    json_array_append_new(destinations, row);
    return sql_run(store,
                   "SELECT run, serial, refusal AS reason FROM outbox CROSS JOIN runs ON id = run"
                   " WHERE destination = ? AND refusal IS NOT NULL ORDER BY run LIMIT 10",
                   SQL_VALUES(name_of(destination)), refusals, error);
}

bool outbox_describe(struct store *store, json_t *destinations, struct error *error)
{
    bool ok = true;

    for (enum destination each = 0; ok && each < DESTINATION_COUNT; each++)
        ok = describe(store, each, destinations, error);
    return ok;
}
