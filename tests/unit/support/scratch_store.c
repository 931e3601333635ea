#include "tests/unit/support/scratch_store.h"

#include <limits.h>
#include <math.h>
#include <sqlite3.h>
#include <stdio.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_tree.h"

static char file_path[PATH_MAX];
const char *const scratch_store_path = file_path;

int scratch_store_start(void **state)
{
    (void)state;
    snprintf(file_path, sizeof file_path, "%s/results.db", scratch_tree_create());
    return 0;
}

int scratch_store_stop(void **state)
{
    (void)state;
    scratch_tree_remove();
    return 0;
}

struct store *scratch_store_open(enum store_access access)
{
    struct error error;
    struct store *store = store_open(scratch_store_path, access, &error);

    assert_ok(store != NULL, error);
    return store;
}

int64_t scratch_store_query(const char *sql)
{
    sqlite3 *connection;
    sqlite3_stmt *statement;
    int64_t value = 0;

    assert_int_equal(sqlite3_open(scratch_store_path, &connection), SQLITE_OK);
    assert_int_equal(sqlite3_prepare_v2(connection, sql, -1, &statement, NULL), SQLITE_OK);
    while (sqlite3_step(statement) == SQLITE_ROW)
        value = sqlite3_column_int64(statement, 0);
    assert_int_equal(sqlite3_finalize(statement), SQLITE_OK);
    sqlite3_close(connection);
    return value;
}

struct run_record *sample_record(const char *serial)
{
    struct run_record *record = run_record_create(2);

    record->serial = memory_text(serial);
    record->panel = memory_text("PANEL-A");
    record->plan = memory_text("line");
    record->recipe_text = memory_text("abc");
    record->started_at = 1700000000250000;
    record->verdict = VERDICT_PASS;
    record->duration = 4.5;
    record->steps[0] = (struct step_record){
        .name = memory_text("inrush"), .verdict = VERDICT_PASS, .start = 0.5, .duration = 1.25};
    record->steps[1] = (struct step_record){
        .name = memory_text("power-off"), .verdict = VERDICT_PASS, .start = 2, .duration = 2.5};
    step_record_add_measurement(&record->steps[0],
                                (struct measurement){.name = memory_text("vdd.inrush"),
                                                     .unit = "A",
                                                     .value = 0.04,
                                                     .uncertainty = NAN,
                                                     .min = NAN,
                                                     .max = 3,
                                                     .verdict = VERDICT_PASS,
                                                     .section = memory_text("3.1")});
    return record;
}
