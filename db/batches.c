#include "db/batches.h"

#include "db/sql.h"

bool store_mark_batch_row(struct store *store, const char *batch, size_t row, int64_t run,
                          struct error *error)
{
    return sql_run(store, "INSERT OR REPLACE INTO batch_rows VALUES (?, ?, ?)",
                   SQL_VALUES(sql_text(batch), sql_integer((int64_t)row), sql_integer(run)), NULL,
                   error);
}

bool store_forget_batch(struct store *store, const char *batch, struct error *error)
{
    return sql_run(store, "DELETE FROM batch_rows WHERE batch = ?", SQL_VALUES(sql_text(batch)),
                   NULL, error);
}

bool store_list_judged_rows(struct store *store, const char *batch, json_t *rows,
                            struct error *error)
{
    return sql_run(store,
                   "SELECT row, run, verdict, reason,"
                   " (SELECT sha256 FROM texts WHERE id = recipe) AS recipe_sha256"
                   " FROM batch_rows JOIN runs ON runs.id = run"
                   " WHERE batch = ? AND (verdict = 'fail' OR verdict = 'pass' AND NOT EXISTS ("
                   "SELECT 1 FROM runs AS since INDEXED BY runs_by_serial"
                   " WHERE serial = runs.serial AND panel = runs.panel"
                   " AND simulated = runs.simulated AND id > runs.id AND EXISTS ("
                   "SELECT 1 FROM steps WHERE steps.run = since.id AND steps.verdict = 'fail')))",
                   SQL_VALUES(sql_text(batch)), rows, error);
}
