#include "db/checkpoints.h"

#include <math.h>

#include "base/clock.h"
#include "db/digest.h"
#include "db/sql.h"

static bool judge(const json_t *row, struct resume_search *search)
{
    long long run = field_integer(row, "run");

    if (!row)
        return error_set(&search->why_not, "no aborted run of this unit and plan has a checkpoint");
    if (field_integer(row, "judged"))
        return error_set(&search->why_not,
                         "the unit has failed, or finished this plan, since run %lld began", run);
    if (!field_integer(row, "same_recipe"))
        return error_set(&search->why_not, "the recipe has changed since run %lld", run);
    search->resumption = (struct resumption){
        .run = run,
        .step = (size_t)field_integer(row, "step"),
        .done = field_number(row, "done"),
        .gap = fmax(0, (double)(clock_wall_micros() - field_integer(row, "at")) / 1e6),
    };
    return true;
}

bool store_find_resumption(struct store *store, const struct run_record *record,
                           struct resume_search *search, struct error *error)
{
    struct digest recipe = digest_of(record->recipe_text);
    json_t *row;

    /* A step may have failed in a run that then never got its verdict. */
    if (!sql_first(store,
                   "SELECT run, step, done, at,"
                   " (SELECT sha256 = ?5 FROM texts WHERE id = old.recipe) AS same_recipe,"
                   " EXISTS (SELECT 1 FROM runs AS since INDEXED BY runs_by_serial"
                   "  WHERE serial = ?1 AND panel = ?2 AND simulated = ?4 AND id >= old.id"
                   "  AND ((verdict = 'pass' AND plan = ?3)"
                   "   OR EXISTS (SELECT 1 FROM steps WHERE run = since.id AND verdict = 'fail')))"
                   " AS judged"
                   " FROM runs AS old INDEXED BY runs_by_serial JOIN checkpoints ON run = old.id"
                   " WHERE serial = ?1 AND panel = ?2 AND plan = ?3 AND simulated = ?4"
                   " AND verdict = 'aborted' ORDER BY old.id DESC LIMIT 1",
                   SQL_VALUES(sql_text(record->serial), sql_text(record->panel),
                              sql_text(record->plan), sql_integer(record->simulated),
                              sql_text(recipe.text)),
                   &row, error))
        return false;
    search->found = judge(row, search);
    json_decref(row);
    return true;
}

bool store_list_interrupted_in(struct store *store, const char *station, const char *slot,
                               bool simulated, json_t *runs, struct error *error)
{
    return sql_run(store,
                   "SELECT serial, panel, plan, lot, operator FROM checkpoints"
                   " CROSS JOIN runs AS old ON old.id = run"
                   " WHERE reason = 'interrupted' AND station = ?1 AND slot = ?2 AND simulated = ?3"
                   " AND NOT EXISTS (SELECT 1 FROM runs WHERE id > old.id"
                   "  AND station = ?1 AND slot = ?2 AND simulated = ?3)",
                   SQL_VALUES(sql_text(station), sql_text(slot), sql_integer(simulated)), runs,
                   error);
}
