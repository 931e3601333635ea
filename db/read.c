/* Reading runs as JSON. A column's name is its key in the record. */
#include "base/memory.h"
#include "db/selection.h"

#define SHARED_TEXT(column) ", (SELECT body FROM texts WHERE id = " column ") AS " column

static bool parse_lists(struct store *store, json_t *run, struct error *error)
{
    static const struct {
        const char *key;
        const char *absent;
    } lists[] = {{"intervals", "[]"},    {"assumptions", "[]"}, {"instruments", "[]"},
                 {"not_measured", "[]"}, {"warnings", "[]"},    {"simulation", "null"},
                 {"route", "[]"}};

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const char *text = field_optional_text(run, lists[i].key);
        json_t *value = json_loads(text ? text : lists[i].absent, JSON_DECODE_ANY, NULL);

        if (json_object_set_new(run, lists[i].key, value) != 0)
            return error_set(error, "%s: damaged data in the %s of run %lld", store->path,
                             lists[i].key, (long long)field_integer(run, "id"));
    }
    return true;
}

static bool read_part(struct store *store, const char *sql, const struct sql_value *values,
                      json_t *parent, const char *key, struct error *error)
{
    json_t *rows = json_array();

    json_object_set_new(parent, key, rows);
    return sql_run(store, sql, values, rows, error);
}

static bool read_step(struct store *store, int64_t id, json_t *step, bool with_series,
                      struct error *error)
{
    const struct sql_value *key =
        SQL_VALUES(sql_integer(id), sql_integer(field_integer(step, "position")));

    json_object_del(step, "position");
    return read_part(store,
                     "SELECT name, value, unit, min, max, verdict, uncertainty, section, note"
                     " FROM measurements WHERE run = ? AND step = ? ORDER BY position",
                     key, step, "measurements", error) &&
           (!with_series || read_part(store,
                                      "SELECT name, unit, x_unit, x_start, x_step, x, y, low, high"
                                      " FROM series WHERE run = ? AND step = ? ORDER BY position",
                                      key, step, "series", error));
}

static bool read_details(struct store *store, int64_t id, json_t *run, bool with_series,
                         struct error *error)
{
    summary_convert(run);
    bool ok = parse_lists(store, run, error) &&
              read_part(store,
                        "SELECT position, name, verdict, reason, start, duration FROM steps"
                        " WHERE run = ? AND verdict IS NOT NULL ORDER BY position",
                        SQL_VALUES(sql_integer(id)), run, "steps", error);
    const json_t *steps = json_object_get(run, "steps");

    for (size_t i = 0; ok && i < json_array_size(steps); i++)
        ok = read_step(store, id, json_array_get(steps, i), with_series, error);
    return ok;
}

bool store_get_run(struct store *store, int64_t id, bool with_series, json_t **run,
                   struct error *error)
{
    /* clang-format off */
    static const char query[] =
        "SELECT " SUMMARY_COLUMNS ", (SELECT sha256 FROM texts WHERE id = recipe) AS recipe_sha256"
        SHARED_TEXT("intervals") SHARED_TEXT("assumptions") SHARED_TEXT("instruments")
        SHARED_TEXT("not_measured") SHARED_TEXT("warnings") SHARED_TEXT("simulation")
        ", route FROM runs WHERE id = ?";
    /* clang-format on */

    *run = NULL;
    /* One transaction, so that a verdict never comes without all its steps. */
    bool ok = sql_run(store, "BEGIN", NULL, NULL, error) &&
              sql_first(store, query, SQL_VALUES(sql_integer(id)), run, error) &&
              (!*run || read_details(store, id, *run, with_series, error));

    if (sql_end(store, ok, error))
        return true;
    json_decref(*run);
    *run = NULL;
    return false;
}

bool store_get_recipe(struct store *store, int64_t id, char **text, struct error *error)
{
    json_t *row;
    bool ok =
        sql_first(store, "SELECT body FROM runs JOIN texts ON texts.id = recipe WHERE runs.id = ?",
                  SQL_VALUES(sql_integer(id)), &row, error);

    *text = memory_text(field_optional_text(row, "body"));
    json_decref(row);
    return ok;
}

bool store_find_later_run(struct store *store, int64_t id, int64_t *later, struct error *error)
{
    json_t *row;
    bool ok =
        sql_first(store,
                  "SELECT other.id FROM runs AS this CROSS JOIN runs AS other"
                  " INDEXED BY runs_by_serial USING (serial, panel, plan, simulated)"
                  " WHERE this.id = ?1 AND other.id > ?1 AND other.verdict IS NOT NULL LIMIT 1",
                  SQL_VALUES(sql_integer(id)), &row, error);

    *later = field_integer(row, "id");
    json_decref(row);
    return ok;
}

bool store_list_runs(struct store *store, const struct run_filter *filter, size_t limit,
                     json_t **runs, int64_t *next, struct error *error)
{
    struct selection query = {0};
    json_t *rows = json_array();

    buffer_add_text(&query.sql, "SELECT " SUMMARY_COLUMNS " FROM runs WHERE true");
    selection_add_filter(&query, filter);
    /* One more than asked for tells whether there is another page. */
    selection_add(&query, " ORDER BY id DESC LIMIT ?", sql_integer((int64_t)limit + 1));
    bool ok = selection_run(&query, store, rows, error);
    *runs = NULL;
    *next = 0;
    if (!ok) {
        json_decref(rows);
        return false;
    }

    if (json_array_remove(rows, limit) == 0)
        *next = field_integer(json_array_get(rows, limit - 1), "id");
    for (size_t i = 0; i < json_array_size(rows); i++)
        summary_convert(json_array_get(rows, i));
    *runs = rows;
    return true;
}
