#include <glob.h>
#include <libgen.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/scratch_store.h"

static struct error error;

static void assert_refused_untouched(const char *cause)
{
    size_t size_before = 0, size_after = 0;
    char *before = text_read_bytes(scratch_store_path, 1 << 20, &size_before, &error);

    assert_null(store_open(scratch_store_path, STORE_READ, &error));
    assert_contains(error.message, cause);
    assert_null(store_open(scratch_store_path, STORE_WRITE, &error));
    assert_contains(error.message, cause);
    assert_contains(error.message, scratch_store_path);

    char *after = text_read_bytes(scratch_store_path, 1 << 20, &size_after, &error);
    assert_int_equal(size_before, size_after);
    assert_memory_equal(before, after, size_before);
    free(before);
    free(after);
}

static void a_new_store_is_marked_and_logged_ahead(void **state)
{
    glob_t migrations;

    (void)state;
    store_close(scratch_store_open(STORE_WRITE));
    assert_int_equal(glob(SOURCE_DIR "/db/migrations/*.sql", 0, NULL, &migrations), 0);
    assert_int_equal(scratch_store_query("PRAGMA user_version"), migrations.gl_pathc);
    globfree(&migrations);
    assert_int_equal(scratch_store_query("PRAGMA application_id"),
                     'L' << 24 | 'C' << 16 | 'M' << 8 | 'S');
    assert_true(scratch_store_query("SELECT journal_mode = 'wal' FROM pragma_journal_mode"));
}

static void a_reader_creates_and_writes_nothing(void **state)
{
    (void)state;
    assert_null(store_open(scratch_store_path, STORE_READ, &error));
    assert_contains(error.message, "No such file");
    assert_int_equal(access(scratch_store_path, F_OK), -1);

    store_close(scratch_store_open(STORE_WRITE));
    struct store *reader = scratch_store_open(STORE_READ);
    struct run_record *record = sample_record("A");
    assert_false(store_begin_run(reader, record, &error));
    assert_int_equal(record->id, 0);
    run_record_destroy(record);
    store_close(reader);
}

static void a_newer_store_is_refused(void **state)
{
    (void)state;
    store_close(scratch_store_open(STORE_WRITE));
    scratch_store_query("PRAGMA user_version = 999");
    assert_refused_untouched("newer");
}

static void a_newer_store_keeps_its_unmerged_log(void **state)
{
    sqlite3 *connection;

    (void)state;
    store_close(scratch_store_open(STORE_WRITE));
    sqlite3_open(scratch_store_path, &connection);
    sqlite3_db_config(connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_exec(connection, "PRAGMA user_version = 999", NULL, NULL, NULL);
    sqlite3_close(connection);
    assert_refused_untouched("newer");
}

static void foreign_files_are_refused(void **state)
{
    static const char *const contents[] = {"x", "serial,panel\n"};

    (void)state;
    scratch_store_query("CREATE TABLE contacts (name)");
    assert_refused_untouched("not a store");
    scratch_store_query("PRAGMA user_version = 1");
    assert_refused_untouched("not a store");
    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        FILE *file = fopen(scratch_store_path, "w");
        fputs(contents[i], file);
        fclose(file);
        assert_refused_untouched("not a store");
    }
}

static void special_names_are_plain_files(void **state)
{
    char *file = memory_text(scratch_store_path);

    (void)state;
    assert_null(store_open("", STORE_WRITE, &error));
    assert_int_equal(chdir(dirname(file)), 0);
    free(file);
    store_close(store_open(":memory:", STORE_WRITE, &error));
    assert_int_equal(access(":memory:", F_OK), 0);
    assert_int_equal(chdir("/"), 0);
}

static bool create_and_write(void)
{
    struct store *store = store_open(scratch_store_path, STORE_WRITE, &error);
    struct run_record *record = sample_record("A");
    bool ok =
        store && store_begin_run(store, record, &error) && store_finish_run(store, record, &error);

    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    run_record_destroy(record);
    store_close(store);
    return ok;
}

static void many_processes_create_one_file_at_once(void **state)
{
    enum { ROUNDS = 10, PROCESSES = 6 };

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        int gate[2];
        int status;

        assert_int_equal(pipe(gate), 0);
        for (int i = 0; i < PROCESSES; i++) {
            if (fork() == 0) {
                close(gate[1]);
                _exit(read(gate[0], &status, 1) == 0 && create_and_write() ? 0 : 1);
            }
        }
        close(gate[0]);
        close(gate[1]);
        while (wait(&status) > 0)
            assert_int_equal(status, 0);
        assert_int_equal(
            scratch_store_query("SELECT count(DISTINCT uuid) FROM runs WHERE verdict = 'pass'"),
            PROCESSES);
        unlink(scratch_store_path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_store_test(a_new_store_is_marked_and_logged_ahead),
        scratch_store_test(a_reader_creates_and_writes_nothing),
        scratch_store_test(a_newer_store_is_refused),
        scratch_store_test(a_newer_store_keeps_its_unmerged_log),
        scratch_store_test(foreign_files_are_refused),
        scratch_store_test(special_names_are_plain_files),
        scratch_store_test(many_processes_create_one_file_at_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
