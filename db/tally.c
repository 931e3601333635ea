#include "db/tally.h"

#define SPELL(...) #__VA_ARGS__
#define EXPAND(...) SPELL(__VA_ARGS__)
#define PERIODS "(SELECT value AS hours FROM json_each('[0, " EXPAND(TALLY_HOURS) "]'))"
#define PERIOD_START "iif(hours, started_at / 3600000000 / hours * hours, 0)"
#define KEY "simulated, hours, start, panel, plan, slot, verdict, cause"

/* The other runs in which the unit of run ?1 passed or failed. */
#define EARLIER_ATTEMPTS                                                                           \
    " FROM runs AS this CROSS JOIN runs AS other INDEXED BY runs_by_serial"                        \
    " USING (serial, panel, plan, simulated) CROSS JOIN outcomes ON run = other.id"                \
    " WHERE this.id = ?1 AND other.id != ?1 AND other.verdict IN ('pass', 'fail')"

static bool add(struct store *store, int64_t id, int sign, int64_t shortest, struct error *error)
{
    return sql_run(store,
                   "INSERT INTO tallies SELECT simulated, hours, " PERIOD_START ", panel, plan,"
                   " slot, verdict, cause, ?2 * runs, ?2 * units, ?2 * final_passes, started_at,"
                   " ended_at FROM run_counts, " PERIODS " WHERE id = ?1 AND hours >= ?3"
                   " ON CONFLICT DO UPDATE SET runs = runs + excluded.runs,"
                   " units = units + excluded.units,"
                   " final_passes = final_passes + excluded.final_passes,"
                   " started_at = min(started_at, excluded.started_at),"
                   " ended_at = max(ended_at, excluded.ended_at)",
                   SQL_VALUES(sql_integer(id), sql_integer(sign), sql_integer(shortest)), NULL,
                   error);
}

static bool add_outcome(struct store *store, int64_t id, struct error *error)
{
    return sql_run(
        store,
        "INSERT INTO outcomes SELECT id, coalesce(iif(verdict IN ('fail', 'error'),"
        " (SELECT coalesce((SELECT name FROM measurements WHERE run = ?1 AND step = steps.position"
        " AND verdict = steps.verdict AND name NOT LIKE 'attempt.%'"
        " ORDER BY position LIMIT 1), name)"
        " FROM steps WHERE run = ?1 AND verdict = ended.verdict ORDER BY position LIMIT 1),"
        " NULL), ''), is_first, is_first AND verdict = 'pass'"
        " FROM (SELECT id, verdict, verdict IN ('pass', 'fail')"
        " AND NOT EXISTS (SELECT 1" EARLIER_ATTEMPTS ") AS is_first FROM runs WHERE id = ?1)"
        " AS ended",
        SQL_VALUES(sql_integer(id)), NULL, error);
}

/* A retest changes the final result of its unit, which stays counted with its first run. */
static bool revise_first_attempt(struct store *store, int64_t id, struct error *error)
{
    json_t *row;

    if (!sql_first(store,
                   "SELECT other.id" EARLIER_ATTEMPTS " AND is_first"
                   " AND this.verdict = iif(final_pass, 'fail', 'pass')",
                   SQL_VALUES(sql_integer(id)), &row, error))
        return false;

    int64_t first = field_integer(row, "id");
    json_decref(row);
    return !first ||
           (add(store, first, -1, 0, error) &&
            sql_run(store, "UPDATE outcomes SET final_pass = NOT final_pass WHERE run = ?",
                    SQL_VALUES(sql_integer(first)), NULL, error) &&
            add(store, first, 1, 0, error));
}

static bool add_names(struct store *store, int64_t id, struct error *error)
{
    return sql_run(store,
                   "INSERT OR IGNORE INTO measurement_names SELECT simulated, m.name, panel, plan,"
                   " coalesce(s.name, ''), coalesce(unit, '') FROM runs"
                   " CROSS JOIN steps AS s ON s.run = id"
                   " CROSS JOIN measurements AS m ON m.run = id AND step = s.position"
                   " WHERE id = ? AND runs.verdict IN ('pass', 'fail') AND value IS NOT NULL",
                   SQL_VALUES(sql_integer(id)), NULL, error);
}

bool tally_add_run(struct store *store, int64_t id, struct error *error)
{
    return add_outcome(store, id, error) && add(store, id, 1, 0, error) &&
           revise_first_attempt(store, id, error) && add_names(store, id, error);
}

bool tally_remove_run(struct store *store, int64_t id, struct error *error)
{
    return add(store, id, -1, 1, error) &&
           sql_run(store,
                   "DELETE FROM tallies WHERE runs = 0 AND (" KEY ") IN (SELECT simulated, hours,"
                   " " PERIOD_START ", panel, plan, slot, verdict, cause"
                   " FROM run_counts, " PERIODS " WHERE id = ?)",
                   SQL_VALUES(sql_integer(id)), NULL, error);
}

bool tally_count_wrong(struct store *store, int64_t *count, struct error *error)
{
    json_t *row;
    bool ok = sql_first(store,
                        "SELECT count(*) AS wrong FROM (SELECT 1 FROM ("
                        "SELECT " KEY ", runs, units, final_passes FROM tallies UNION ALL"
                        " SELECT simulated, hours, " PERIOD_START ", panel, plan, slot, verdict,"
                        " cause, -runs, -units, -final_passes FROM run_counts, " PERIODS
                        ") WHERE hours GROUP BY " KEY
                        " HAVING sum(runs) OR sum(units) OR sum(final_passes))",
                        NULL, &row, error);

    *count = field_integer(row, "wrong");
    json_decref(row);
    return ok;
}
