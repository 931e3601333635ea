#include "db/walk.h"

#include <math.h>

#include "db/selection.h"

enum { RUNS_AT_A_TIME = 32 };

bool store_begin_walk(struct store *store, const struct run_filter *filter, struct walk *walk,
                      struct error *error)
{
    struct selection query = {0};
    json_t *rows = json_array();

    buffer_add_text(&query.sql, "SELECT min(id) AS first, max(id) AS last FROM runs WHERE true");
    selection_add_filter(&query, filter);
    bool ok = selection_run(&query, store, rows, error);
    const json_t *row = json_array_get(rows, 0);

    *walk = (struct walk){filter, field_integer(row, "first"), field_integer(row, "last")};
    json_decref(rows);
    return ok;
}

bool store_walk(struct store *store, struct walk *walk, json_t *runs, struct error *error)
{
    /* By id alone: the index of start times would have the whole period sorted for each call. */
    struct selection query = {.has_index = true};
    json_t *run;
    size_t index;

    buffer_add_text(&query.sql, "SELECT " SUMMARY_COLUMNS " FROM runs");
    selection_add(&query, " WHERE id >= ?", sql_integer(walk->next_id));
    selection_add(&query, " AND id <= ?", sql_integer(walk->last_id));
    selection_add_filter(&query, walk->filter);
    selection_add(&query, " ORDER BY id LIMIT ?", sql_integer(RUNS_AT_A_TIME));
    if (!selection_run(&query, store, runs, error))
        return false;
    json_array_foreach (runs, index, run) {
        summary_convert(run);
        walk->next_id = field_integer(run, "id") + 1;
    }
    return true;
}

struct visitor {
    void (*visit)(void *context, const struct flat_row *row);
    void *context;
};

static const char *text_in(sqlite3_stmt *row, int column)
{
    return (const char *)sqlite3_column_text(row, column);
}

static double number_in(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN
                                                           : sqlite3_column_double(row, column);
}

static bool visit_row(void *context, sqlite3_stmt *row, struct error *error)
{
    const struct visitor *visitor = context;

    (void)error;
    visitor->visit(visitor->context,
                   &(struct flat_row){text_in(row, 0), text_in(row, 1), text_in(row, 2),
                                      text_in(row, 3), text_in(row, 4), text_in(row, 5),
                                      text_in(row, 6), number_in(row, 7), number_in(row, 8),
                                      number_in(row, 9), number_in(row, 10)});
    return true;
}

bool store_visit_rows(struct store *store, int64_t id,
                      void (*visit)(void *context, const struct flat_row *row), void *context,
                      struct error *error)
{
    return sql_each(store,
                    "SELECT s.name, s.verdict, m.name, unit, m.verdict, section, note, value, min,"
                    " max, uncertainty FROM steps AS s LEFT JOIN measurements AS m"
                    " ON m.run = s.run AND step = s.position WHERE s.run = ?"
                    " AND s.verdict IS NOT NULL ORDER BY s.position, m.position",
                    SQL_VALUES(sql_integer(id)), visit_row, &(struct visitor){visit, context},
                    error);
}
