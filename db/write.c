/* Writing runs. Each call is one transaction, synced before it returns. */
#include <math.h>
#include <stdlib.h>
#include <uuid.h>

#include "base/clock.h"
#include "base/memory.h"
#include "db/age.h"
#include "db/checkpoints.h"
#include "db/digest.h"
#include "db/json_text.h"
#include "db/outbox.h"
#include "db/owner.h"
#include "db/samples.h"
#include "db/sql.h"
#include "db/store.h"
#include "db/tally.h"

/* Finds or adds a row of `texts`. NULL gives 0. */
static bool keep_text(struct store *store, const char *text, int64_t *id, struct error *error)
{
    json_t *row;

    *id = 0;
    if (!text)
        return true;

    struct digest digest = digest_of(text);
    if (!sql_first(store, "SELECT id FROM texts WHERE sha256 = ?",
                   SQL_VALUES(sql_text(digest.text)), &row, error))
        return false;
    if (!row && !sql_first(store, "INSERT INTO texts (sha256, body) VALUES (?, ?) RETURNING id",
                           SQL_VALUES(sql_text(digest.text), sql_text(text)), &row, error))
        return false;
    *id = field_integer(row, "id");
    json_decref(row);
    return true;
}

static bool keep_json(struct store *store, const json_t *value, int64_t *id, struct error *error)
{
    char *text = value ? json_text(value, false) : NULL;
    bool ok = keep_text(store, text, id, error);

    free(text);
    return ok;
}

bool store_begin_run(struct store *store, struct run_record *record, struct error *error)
{
    uuid_t uuid;
    char uuid_text[UUID_STR_LEN];
    struct owner owner = owner_self();
    int64_t uptime = clock_boot_micros();
    char *route = json_array_size(record->route) ? json_text(record->route, false) : NULL;
    int64_t recipe, assumptions, intervals, warnings, simulation;

    uuid_generate_random(uuid);
    uuid_unparse_lower(uuid, uuid_text);
    bool ok =
        sql_begin_write(store, error) && keep_text(store, record->recipe_text, &recipe, error) &&
        keep_json(store, record->assumptions, &assumptions, error) &&
        keep_json(store, record->intervals, &intervals, error) &&
        keep_json(store, record->warnings, &warnings, error) &&
        keep_json(store, record->simulation, &simulation, error) &&
        sql_run(store,
                "INSERT INTO runs (uuid, serial, panel, plan, lot, operator, station, slot,"
                " software_version, simulated, started_at, owner, recipe, assumptions,"
                " intervals, warnings, simulation, destinations, route, boot, uptime)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                SQL_VALUES(sql_text(uuid_text), sql_text(record->serial), sql_text(record->panel),
                           sql_text(record->plan), sql_text(record->lot),
                           sql_text(record->operator_name), sql_text(record->station),
                           sql_text(record->slot), sql_text(LCM_VERSION),
                           sql_integer(record->simulated), sql_integer(record->started_at),
                           sql_text(owner.text), sql_reference(recipe), sql_reference(assumptions),
                           sql_reference(intervals), sql_reference(warnings),
                           sql_reference(simulation), sql_integer(record->destinations),
                           sql_text(route), sql_text(record->destinations ? boot_id() : NULL),
                           sql_reference(record->destinations ? uptime : 0)),
                NULL, error);
    int64_t id = sqlite3_last_insert_rowid(store->connection);

    free(route);
    if (!sql_end(store, ok, error))
        return false;
    record->id = id;
    return true;
}

static bool insert_measurement(struct store *store, int64_t run, int64_t step, int64_t position,
                               const struct measurement *measurement, struct error *error)
{
    return sql_run(store,
                   "INSERT INTO measurements (run, step, position, name, value, unit, uncertainty,"
                   " min, max, verdict, section, note) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                   SQL_VALUES(sql_integer(run), sql_integer(step), sql_integer(position),
                              sql_text(measurement->name), sql_real(measurement->value),
                              sql_text(measurement->unit), sql_real(measurement->uncertainty),
                              sql_real(measurement->min), sql_real(measurement->max),
                              sql_text(verdict_name(measurement->verdict)),
                              sql_text(measurement->section), sql_text(measurement->note)),
                   NULL, error);
}

static bool insert_series(struct store *store, int64_t run, int64_t step, int64_t position,
                          const struct series *series, struct error *error)
{
    const float *arrays[] = {series->x, series->y, series->low, series->high};
    struct buffer blobs[COUNT_OF(arrays)] = {0};

    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        samples_pack(arrays[i], series->count, &blobs[i]);
    bool ok =
        sql_run(store,
                "INSERT INTO series (run, step, position, name, unit, x_unit, x_start, x_step,"
                " x, y, low, high) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                SQL_VALUES(sql_integer(run), sql_integer(step), sql_integer(position),
                           sql_text(series->name), sql_text(series->unit), sql_text(series->x_unit),
                           sql_real(series->x ? NAN : series->x_start),
                           sql_real(series->x ? NAN : series->x_step), sql_blob(&blobs[0]),
                           sql_blob(&blobs[1]), sql_blob(&blobs[2]), sql_blob(&blobs[3])),
                NULL, error);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(blobs[i].data);
    return ok;
}

static bool insert_step(struct store *store, int64_t run, int64_t position,
                        const struct step_record *step, struct error *error)
{
    /* What a checkpoint left of the step gives way. */
    if (!sql_run(store, "DELETE FROM steps WHERE run = ? AND position = ? AND verdict IS NULL",
                 SQL_VALUES(sql_integer(run), sql_integer(position)), NULL, error) ||
        !sql_run(store,
                 "INSERT INTO steps (run, position, name, verdict, reason, start, duration)"
                 " VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
                 SQL_VALUES(sql_integer(run), sql_integer(position), sql_text(step->name),
                            sql_text(verdict_name(step->verdict)), sql_text(step->reason),
                            sql_real(step->start), sql_real(step->duration)),
                 NULL, error))
        return false;
    if (sqlite3_changes(store->connection) == 0)
        return true;

    bool ok = true;
    for (size_t i = 0; ok && i < step->measurement_count; i++)
        ok = insert_measurement(store, run, position, (int64_t)i, &step->measurements[i], error);
    for (size_t i = 0; ok && i < step->series_count; i++)
        ok = insert_series(store, run, position, (int64_t)i, &step->series[i], error);
    return ok;
}

static bool check_open(struct store *store, int64_t id, struct error *error)
{
    json_t *row;

    if (!sql_first(store, "SELECT id FROM runs WHERE id = ? AND verdict IS NULL",
                   SQL_VALUES(sql_integer(id)), &row, error))
        return false;
    if (!row)
        return error_set(error, "%s: run %lld is not open", store->path, (long long)id);
    json_decref(row);
    return true;
}

bool store_add_step(struct store *store, int64_t run_id, size_t position,
                    const struct step_record *step, struct error *error)
{
    bool ok = sql_begin_write(store, error) && check_open(store, run_id, error) &&
              insert_step(store, run_id, (int64_t)position, step, error);

    return sql_end(store, ok, error);
}

bool store_save_checkpoint(struct store *store, int64_t run, const struct checkpoint *checkpoint,
                           struct error *error)
{
    int64_t position = (int64_t)checkpoint->position;
    bool ok = sql_begin_write(store, error) && check_open(store, run, error) &&
              insert_step(store, run, position, &checkpoint->step, error) &&
              sql_run(store, "INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?)",
                      SQL_VALUES(sql_integer(run), sql_integer(position),
                                 sql_real(checkpoint->done), sql_integer(clock_wall_micros())),
                      NULL, error);

    return sql_end(store, ok, error);
}

bool store_finish_run(struct store *store, const struct run_record *record, struct error *error)
{
    int64_t assumptions, instruments, not_measured, warnings, simulation;

    if (record->verdict == VERDICT_NONE)
        return error_set(error, "run %lld has no verdict", (long long)record->id);

    bool ok = sql_begin_write(store, error) && check_open(store, record->id, error);
    for (size_t i = 0; ok && i < record->step_count; i++)
        ok = insert_step(store, record->id, (int64_t)i, &record->steps[i], error);
    ok = ok && keep_json(store, record->assumptions, &assumptions, error) &&
         keep_json(store, record->instruments, &instruments, error) &&
         keep_json(store, record->not_measured, &not_measured, error) &&
         keep_json(store, record->warnings, &warnings, error) &&
         keep_json(store, record->simulation, &simulation, error) &&
         sql_run(store,
                 "UPDATE runs SET verdict = ?, reason = ?, duration = ?, assumptions = ?,"
                 " instruments = ?, not_measured = ?, warnings = ?, simulation = ?, owner = NULL"
                 " WHERE id = ?",
                 SQL_VALUES(sql_text(verdict_name(record->verdict)), sql_text(record->reason),
                            sql_real(record->duration), sql_reference(assumptions),
                            sql_reference(instruments), sql_reference(not_measured),
                            sql_reference(warnings), sql_reference(simulation),
                            sql_integer(record->id)),
                 NULL, error) &&
         (record->verdict == VERDICT_ABORTED ||
          sql_run(store, "DELETE FROM checkpoints WHERE run = ?",
                  SQL_VALUES(sql_integer(record->id)), NULL, error)) &&
         tally_add_run(store, record->id, error) && outbox_add_run(store, record->id, error);
    return sql_end(store, ok, error);
}

bool store_close_interrupted(struct store *store, size_t *closed, struct error *error)
{
    json_t *open_runs = json_array();
    size_t count = 0;
    bool ok =
        sql_begin_write(store, error) &&
        sql_run(store, "SELECT id, owner FROM runs WHERE verdict IS NULL", NULL, open_runs, error);

    for (size_t i = 0; ok && i < json_array_size(open_runs); i++) {
        const json_t *run = json_array_get(open_runs, i);

        if (owner_is_alive(field_optional_text(run, "owner")))
            continue;
        ok = sql_run(store,
                     "UPDATE steps SET verdict = 'aborted', reason = 'interrupted'"
                     " WHERE run = ? AND verdict IS NULL",
                     SQL_VALUES(sql_integer(field_integer(run, "id"))), NULL, error) &&
             sql_run(store,
                     "UPDATE runs SET verdict = 'aborted', reason = 'interrupted', owner = NULL,"
                     " duration = (SELECT coalesce(max(start + duration), 0) FROM steps"
                     " WHERE run = ?1) WHERE id = ?1",
                     SQL_VALUES(sql_integer(field_integer(run, "id"))), NULL, error) &&
             tally_add_run(store, field_integer(run, "id"), error) &&
             outbox_add_run(store, field_integer(run, "id"), error);
        count++;
    }
    json_decref(open_runs);
    ok = sql_end(store, ok, error);
    *closed = ok ? count : 0;
    return ok;
}
