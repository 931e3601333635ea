#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "db/json_text.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_store.h"

static struct error error;

static void assert_run_has(struct store *store, int64_t id, bool with_series, const char *part)
{
    json_t *run;

    assert_ok(store_get_run(store, id, with_series, &run, &error), error);
    char *text = json_text(run, false);
    assert_contains(text, part);
    assert_int_equal(strstr(text, "\"series\"") != NULL, with_series);
    free(text);
    json_decref(run);
}

static void write_whole(struct store *store, struct run_record *record)
{
    assert_ok(store_begin_run(store, record, &error), error);
    if (record->verdict != VERDICT_NONE)
        assert_ok(store_finish_run(store, record, &error), error);
    run_record_destroy(record);
}

static float *floats(const float *values, size_t count)
{
    return memcpy(memory_new(count, sizeof *values), values, count * sizeof *values);
}

static void a_run_is_readable_at_each_stage(void **state)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    struct store *reader = scratch_store_open(STORE_READ);
    struct run_record *record = sample_record("0012'); DROP TABLE runs;--\xFF");

    (void)state;
    record->simulated = true;
    record->simulation = json_pack("{si}", "seed", 7);
    json_array_append_new(record->assumptions, json_pack("{ss}", "name", "t1"));
    assert_ok(store_begin_run(store, record, &error), error);
    assert_run_has(reader, 1, false,
                   "\"serial\":\"0012'); DROP TABLE runs;--?\",\"panel\":\"PANEL-A\","
                   "\"plan\":\"line\",\"verdict\":null,\"reason\":null,\"simulated\":true,"
                   "\"started_at\":\"2023-11-14T22:13:20.250Z\",\"duration\":null");
    assert_run_has(reader, 1, false,
                   "\"assumptions\":[{\"name\":\"t1\"}],\"instruments\":[],\"not_measured\":[],"
                   "\"warnings\":[],\"simulation\":{\"seed\":7},\"route\":[],\"steps\":[]");

    assert_ok(store_add_step(store, record->id, 0, &record->steps[0], &error), error);
    assert_run_has(reader, 1, false,
                   "{\"name\":\"vdd.inrush\",\"value\":0.04,\"unit\":\"A\",\"min\":null,"
                   "\"max\":3.0,\"verdict\":\"pass\",\"uncertainty\":null,\"section\":\"3.1\"");

    json_array_append_new(record->warnings, json_string("late"));
    assert_ok(store_finish_run(store, record, &error), error);
    assert_run_has(reader, 1, false, "\"plan\":\"line\",\"verdict\":\"pass\"");
    assert_run_has(reader, 1, false, "\"warnings\":[\"late\"]");
    assert_run_has(reader, 1, false, "\"name\":\"power-off\"");
    assert_int_equal(scratch_store_query("SELECT count(*) FROM measurements"), 1);

    record->verdict = VERDICT_FAIL;
    assert_false(store_finish_run(store, record, &error));
    assert_false(store_add_step(store, record->id, 2, &record->steps[0], &error));
    assert_run_has(reader, 1, false, "\"plan\":\"line\",\"verdict\":\"pass\"");

    json_t *absent = json_true();
    assert_ok(store_get_run(reader, 2, false, &absent, &error), error);
    assert_null(absent);
    run_record_destroy(record);
    store_close(reader);
    store_close(store);
}

static void a_failed_finish_leaves_nothing_behind(void **state)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    struct run_record *record = sample_record("A");

    (void)state;
    assert_ok(store_begin_run(store, record, &error), error);
    scratch_store_query(
        "CREATE TRIGGER refuse BEFORE UPDATE ON runs BEGIN SELECT raise(FAIL, 'no room'); END");
    assert_false(store_finish_run(store, record, &error));
    assert_contains(error.message, "no room");
    assert_int_equal(scratch_store_query("SELECT count(*) FROM steps"), 0);
    scratch_store_query("DROP TRIGGER refuse");
    assert_ok(store_finish_run(store, record, &error), error);
    assert_int_equal(scratch_store_query("SELECT count(*) FROM steps"), 2);
    run_record_destroy(record);
    store_close(store);
}

static void shared_texts_are_stored_once(void **state)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    char *recipe;

    (void)state;
    write_whole(store, sample_record("A"));
    write_whole(store, sample_record("B"));
    assert_int_equal(scratch_store_query("SELECT count(*) FROM texts"), 2); /* "abc" and "[]" */
    /* FIPS 180-2's example for "abc". */
    assert_run_has(store, 2, false,
                   "\"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad\"");
    assert_ok(store_get_recipe(store, 2, &recipe, &error), error);
    assert_string_equal(recipe, "abc");
    free(recipe);
    store_close(store);
}

static void series_come_back_as_written(void **state)
{
    struct store *store = scratch_store_open(STORE_WRITE);
    struct run_record *record = sample_record("A");
    json_t *run;

    (void)state;
    step_record_add_series(&record->steps[0],
                           (struct series){.name = memory_text("curve"),
                                           .count = 3,
                                           .x = floats((float[]){1, 2, 16777215}, 3),
                                           .y = floats((float[]){0.1F, NAN, -2.5F}, 3)});
    write_whole(store, record);
    assert_run_has(store, 1, true,
                   "\"x_start\":null,\"x_step\":null,\"x\":[1.0,2.0,16777215.0],"
                   "\"y\":[0.1,null,-2.5],\"low\":null,\"high\":null");
    assert_run_has(store, 1, false, "inrush");
    assert_true(scratch_store_query("SELECT hex(x) = '000000803F00000040FFFF7F4B' FROM series"));

    scratch_store_query("UPDATE series SET y = x'010000803F0005'");
    assert_false(store_get_run(store, 1, true, &run, &error));
    assert_contains(error.message, "damaged");
    store_close(store);
}

static void captures_with_few_levels_take_a_byte_a_sample(void **state)
{
    enum { COUNT = 1200 };
    static const struct {
        size_t levels;
        int64_t bytes;
    } cases[] = {{1, 1 + 4 + COUNT}, {255, 1 + 4 * 255 + COUNT}, {256, 1 + 4 * COUNT}};
    struct store *store = scratch_store_open(STORE_WRITE);

    (void)state;
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        struct run_record *record = sample_record("A");
        float *y = memory_new(COUNT, sizeof *y);
        json_t *run, *samples;

        for (size_t i = 0; i < COUNT; i++)
            y[i] = (float)(i % cases[c].levels) / 4;
        step_record_add_series(&record->steps[0],
                               (struct series){.name = memory_text("i"), .count = COUNT, .y = y});
        write_whole(store, record);
        assert_int_equal(scratch_store_query("SELECT length(y) FROM series ORDER BY run"),
                         cases[c].bytes);
        assert_ok(store_get_run(store, (int64_t)c + 1, true, &run, &error), error);
        assert_int_equal(json_unpack(run, "{s[{s[{so}]}]}", "steps", "series", "y", &samples), 0);
        assert_int_equal(json_array_size(samples), COUNT);
        for (size_t i = 0; i < COUNT; i++)
            assert_near(json_real_value(json_array_get(samples, i)),
                        (double)(i % cases[c].levels) / 4, 0);
        json_decref(run);
    }
    store_close(store);
}

static void only_runs_of_dead_processes_are_closed(void **state)
{
    size_t closed;
    siginfo_t ended;

    (void)state;
    pid_t child = fork();
    if (child == 0) {
        struct store *own = store_open(scratch_store_path, STORE_WRITE, &error);
        struct run_record *record = sample_record("DIES");
        _exit(!store_begin_run(own, record, &error) ||
              !store_add_step(own, record->id, 0, &record->steps[0], &error));
    }
    /* Left as a zombie, whose pid still exists. */
    assert_int_equal(waitid(P_PID, (id_t)child, &ended, WEXITED | WNOWAIT), 0);
    assert_int_equal(ended.si_status, 0);

    struct store *store = scratch_store_open(STORE_WRITE);
    for (int i = 0; i < 3; i++) {
        struct run_record *record = sample_record("OURS");
        record->verdict = VERDICT_NONE;
        write_whole(store, record);
    }
    scratch_store_query(
        "UPDATE runs SET owner = 'x' || substr(owner, 2) WHERE id = 3");      /* another boot */
    scratch_store_query("UPDATE runs SET owner = owner || '1' WHERE id = 4"); /* a reused pid */
    assert_ok(store_close_interrupted(store, &closed, &error), error);
    assert_int_equal(closed, 3);
    assert_int_equal(scratch_store_query("SELECT sum(id) FROM runs WHERE verdict IS NULL"), 2);
    assert_run_has(store, 1, false, "\"verdict\":\"aborted\",\"reason\":\"interrupted\"");
    assert_run_has(store, 1, false, "\"duration\":1.75");
    assert_run_has(store, 1, false, "vdd.inrush");
    assert_int_equal(waitpid(child, NULL, 0), child);
    store_close(store);
}

/* `expected` is the ids, then ">" and the next page's cursor. */
static void assert_lists(struct store *store, struct run_filter filter, size_t limit,
                         const char *expected)
{
    struct buffer found = {0};
    json_t *runs;
    int64_t next;

    assert_ok(store_list_runs(store, &filter, limit, &runs, &next, &error), error);
    for (size_t i = 0; i < json_array_size(runs); i++)
        buffer_printf(&found, "%lld ",
                      json_integer_value(json_object_get(json_array_get(runs, i), "id")));
    buffer_printf(&found, ">%lld", (long long)next);
    assert_string_equal(found.data, expected);
    free(found.data);
    json_decref(runs);
}

static void lists_are_filtered_and_ignore_the_wall_clock(void **state)
{
    static const struct {
        const char *serial, *lot;
        enum verdict verdict;
        int64_t started_at;
    } runs[] = {{"007", "L1", VERDICT_FAIL, 400},
                {"7", "L1", VERDICT_PASS, 300},
                {"007", NULL, VERDICT_PASS, 200},
                {"Ab%c", "L2", VERDICT_NONE, 100}};
    struct store *store = scratch_store_open(STORE_WRITE);

    (void)state;
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        struct run_record *record = sample_record(runs[i].serial);
        record->lot = memory_text(runs[i].lot);
        record->verdict = runs[i].verdict;
        record->started_at = runs[i].started_at;
        write_whole(store, record);
    }
    assert_lists(store, (struct run_filter){0}, 4, "4 3 2 1 >0");
    assert_lists(store, (struct run_filter){0}, 2, "4 3 >3");
    assert_lists(store, (struct run_filter){.before_id = 3}, 2, "2 1 >0");
    assert_lists(store, (struct run_filter){.serial = "007"}, 9, "3 1 >0");
    assert_lists(store, (struct run_filter){.lot = "L1", .verdict = "pass"}, 9, "2 >0");
    assert_lists(store, (struct run_filter){.verdict = "running"}, 9, "4 >0");
    assert_lists(store, (struct run_filter){.panel = "other"}, 9, ">0");
    assert_lists(store, (struct run_filter){.search = "%"}, 9, "4 >0");
    assert_lists(store, (struct run_filter){.search = "aB"}, 9, "4 >0");
    assert_lists(store, (struct run_filter){.from = &(int64_t){200}, .until = &(int64_t){400}}, 9,
                 "3 2 >0");
    assert_lists(store,
                 (struct run_filter){"007", "L1", "panel-a", "line", NULL, ORIGIN_REAL, "fail", "0",
                                     &(int64_t){0}, &(int64_t){500}, 2},
                 9, "1 >0");
    store_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_store_test(a_run_is_readable_at_each_stage),
        scratch_store_test(a_failed_finish_leaves_nothing_behind),
        scratch_store_test(shared_texts_are_stored_once),
        scratch_store_test(series_come_back_as_written),
        scratch_store_test(captures_with_few_levels_take_a_byte_a_sample),
        scratch_store_test(only_runs_of_dead_processes_are_closed),
        scratch_store_test(lists_are_filtered_and_ignore_the_wall_clock),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
