#include <stdio.h>

#include "db/sql.h"
#include "db/stats/stats.h"
#include "db/tally.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_store.h"

#define START (480000 * HOUR_MICROS)

static struct error error;

static void add_runs(struct store *store, int first, int count)
{
    for (int i = first; i < first + count; i++) {
        char serial[16];

        snprintf(serial, sizeof serial, "%d", i);
        struct run_record *record = sample_record(serial);
        record->started_at = START + i % 4 * HOUR_MICROS;
        assert_ok(store_begin_run(store, record, &error), error);
        assert_ok(store_finish_run(store, record, &error), error);
        run_record_destroy(record);
    }
}

static int count_step(void *steps)
{
    ++*(int *)steps;
    return 0;
}

/* In instructions of SQLite's virtual machine, which no load on this one can change. */
static int cost_of_stats(struct run_filter filter, int units)
{
    struct store *store = scratch_store_open(STORE_READ);
    json_t *stats;
    int steps = 0;

    sqlite3_progress_handler(store->connection, 1, count_step, &steps);
    assert_ok(store_stats(store, &(struct stats_request){.filter = filter}, &stats, &error), error);
    assert_int_equal(field_integer(json_object_get(stats, "units"), "total"), units);
    json_decref(stats);
    store_close(store);
    return steps;
}

static void yield_costs_the_same_for_ten_times_the_runs(void **state)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    struct run_filter period = {.panel = "panel-a",
                                .from = &(int64_t){START + HOUR_MICROS / 2},
                                .until = &(int64_t){START + 9 * HOUR_MICROS / 2}};

    (void)state;
    assert_ok(sql_script(store, "PRAGMA synchronous = OFF", &error), error);
    add_runs(store, 0, 20);
    int of_all = cost_of_stats((struct run_filter){0}, 20);
    int of_period = cost_of_stats(period, 15);

    add_runs(store, 20, 180);
    assert_int_equal(cost_of_stats((struct run_filter){0}, 200), of_all);
    assert_int_equal(cost_of_stats(period, 150), of_period);
    store_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_store_test(yield_costs_the_same_for_ten_times_the_runs)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
