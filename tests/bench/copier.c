/*
 * bench_copier STORE TOTAL ID...: grows a store to TOTAL runs with copies of the runs ID..., taken
 * in turn. A copy has every step and measurement but no curves, and is counted by the store's own
 * code. Copies start 30 s apart, and a unit that did not pass comes back in the next one.
 */
#include <stdio.h>
#include <stdlib.h>

#include "base/field.h"
#include "db/store.h"
#include "db/tally.h"

enum { RUNS_A_TRANSACTION = 10000 };

/* ?1 is the copy and ?2 its original. Serials are scattered, as an index would like them least. */
static const char *const copies[] = {
    "INSERT INTO runs (id, uuid, serial, panel, plan, lot, station, slot, software_version,"
    " simulated, started_at, duration, verdict, reason, recipe, assumptions, intervals, "
    "instruments,"
    " not_measured, warnings)"
    " SELECT ?1, lower(hex(randomblob(16))), coalesce((SELECT serial FROM runs WHERE id = ?1 - 1"
    " AND verdict != 'pass'), printf('SN%010d', ?1 * 2654435761 % 4294967296)), panel, plan,"
    " 'LOT-' || (?1 / 500), station, CAST(1 + ?1 % 4 AS TEXT), software_version, 0,"
    " (unixepoch('2025-01-01') + ?1 * 30) * 1000000, duration, verdict, reason, recipe, "
    "assumptions,"
    " intervals, instruments, not_measured, warnings FROM runs WHERE id = ?2",
    "INSERT INTO steps SELECT ?1, position, name, verdict, reason, start, duration"
    " FROM originals.steps WHERE run = ?2",
    "INSERT INTO measurements SELECT ?1, step, position, name, value, unit, uncertainty, min, max,"
    " verdict, section, note FROM originals.measurements WHERE run = ?2",
};

static bool copy_run(struct store *store, int64_t id, int64_t original, struct error *error)
{
    for (size_t i = 0; i < sizeof copies / sizeof *copies; i++) {
        if (!sql_run(store, copies[i], SQL_VALUES(sql_integer(id), sql_integer(original)), NULL,
                     error))
            return false;
    }
    return tally_add_run(store, id, error) &&
           (id % RUNS_A_TRANSACTION || sql_script(store, "COMMIT; BEGIN", error));
}

int main(int argc, char **argv)
{
    struct error error = {"usage: bench_copier STORE TOTAL ID...", 0};
    struct store *store = argc > 3 ? store_open(argv[1], STORE_UPDATE, &error) : NULL;
    json_t *row = NULL;
    bool ok = store &&
              sql_script(store,
                         "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                         "PRAGMA foreign_keys = OFF; PRAGMA cache_size = -200000;"
                         "ATTACH ':memory:' AS originals;"
                         "CREATE TABLE originals.steps AS SELECT * FROM steps"
                         " WHERE run IN (SELECT id FROM runs WHERE simulated);"
                         "CREATE TABLE originals.measurements AS SELECT * FROM measurements"
                         " WHERE run IN (SELECT id FROM runs WHERE simulated);"
                         "CREATE INDEX originals.by_run ON measurements (run); BEGIN",
                         &error) &&
              sql_first(store, "SELECT max(id) AS last FROM runs", NULL, &row, &error);

    for (int64_t id = field_integer(row, "last") + 1; ok && id <= strtoll(argv[2], NULL, 10); id++)
        ok = copy_run(store, id, strtoll(argv[3 + id % (argc - 3)], NULL, 10), &error);
    ok = ok && sql_script(store, "COMMIT; PRAGMA main.journal_mode = WAL", &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    json_decref(row);
    store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
