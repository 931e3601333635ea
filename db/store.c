/*
 * Opening a store. Nothing is written before the file is known to be empty or ours and no newer
 * than this program. That is checked again under the write lock, since another process may be
 * creating or migrating the same file.
 */
#include "db/store.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "base/clock.h"
#include "base/embedded.h"
#include "base/memory.h"
#include "db/sql.h"

extern const struct embedded_file store_migrations[];

enum {
    APPLICATION_ID = 0x4C434D53, /* "LCMS" */
    RETRY_MS = 5,
};

static int64_t latest_version(void)
{
    int64_t count = 0;

    while (store_migrations[count].name)
        count++;
    return count;
}

/* 0 for an empty file. Fails for one that this program must not touch. */
static bool read_version(struct store *store, int64_t *version, struct error *error)
{
    json_t *row;

    /* One statement, so that all three come from the same moment. */
    if (!sql_first(store,
                   "SELECT application_id, user_version,"
                   " (SELECT count(*) FROM sqlite_schema) AS objects"
                   " FROM pragma_application_id, pragma_user_version",
                   NULL, &row, error))
        return false;

    int64_t application = field_integer(row, "application_id");
    *version = field_integer(row, "user_version");
    bool empty = application == 0 && *version == 0 && field_integer(row, "objects") == 0;
    json_decref(row);

    if (!empty && (application != APPLICATION_ID || *version < 1))
        return error_set(error, "%s: not a store of lcmstation, but another program's database",
                         store->path);
    if (*version > latest_version())
        return error_set(error,
                         "%s: written by a newer lcmstation (store version %lld; this program "
                         "knows up to %lld). Upgrade, or use another file",
                         store->path, (long long)*version, (long long)latest_version());
    return true;
}

/* SQLite does not wait for the lock that this change needs, whatever its busy time-out. */
static bool use_write_ahead_log(struct store *store, struct error *error)
{
    nanos deadline = clock_real_now() + BUSY_TIMEOUT_MS * MILLISECOND;
    json_t *row;

    while (!sql_first(store, "PRAGMA journal_mode = WAL", NULL, &row, error)) {
        if (sqlite3_errcode(store->connection) != SQLITE_BUSY || clock_real_now() > deadline)
            return false;
        sqlite3_sleep(RETRY_MS);
    }

    bool ok = field_is(row, "journal_mode", "wal");
    json_decref(row);
    return ok ||
           error_set(error, "%s: this file system cannot hold a write-ahead log", store->path);
}

static bool migrate(struct store *store, struct error *error)
{
    int64_t version = 0;
    bool ok = sql_begin_write(store, error) && read_version(store, &version, error);

    for (; ok && version < latest_version(); version++) {
        char *mark = memory_format("PRAGMA application_id = %d; PRAGMA user_version = %lld",
                                   APPLICATION_ID, (long long)version + 1);

        ok = sql_script(store, store_migrations[version].data, error) &&
             sql_script(store, mark, error);
        free(mark);
    }
    return sql_end(store, ok, error);
}

static bool prepare_to_write(struct store *store, int64_t version, struct error *error)
{
    /* Only an empty file can be given the means to shrink after pruning. */
    return sql_script(store, "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON", error) &&
           (version > 0 || sql_script(store, "PRAGMA auto_vacuum = INCREMENTAL", error)) &&
           use_write_ahead_log(store, error) &&
           (version == latest_version() || migrate(store, error));
}

static bool check_current(struct store *store, int64_t version, struct error *error)
{
    if (version == 0)
        return error_set(error, "%s: not a store of lcmstation, but an empty file", store->path);
    if (version < latest_version())
        return error_set(error, "%s: written by an older lcmstation; `serve` or `run` upgrades it",
                         store->path);
    return true;
}

static bool open_file(struct store *store, enum store_access access, struct error *error)
{
    struct stat status;

    if (!*store->path)
        return error_set(error, "the store's file name is empty");
    /* SQLite takes a device, and a file of one byte, for an empty database. */
    if (stat(store->path, &status) == 0 && (!S_ISREG(status.st_mode) || status.st_size == 1))
        return error_set(error, "%s: not a store of lcmstation", store->path);

    /* With a folder in front, ":memory:" and "file:..." are file names like any other. */
    char *name = memory_format("%s%s", *store->path == '/' ? "" : "./", store->path);
    /* A reader too opens for writing where it may, or it could not remove the log at the end. */
    int flags = SQLITE_OPEN_READWRITE | (access == STORE_WRITE ? SQLITE_OPEN_CREATE : 0);
    int result = sqlite3_open_v2(name, &store->connection, flags | SQLITE_OPEN_NOMUTEX, NULL);

    free(name);
    if (result != SQLITE_OK)
        return sql_fail(store, error);
    if (access != STORE_READ && sqlite3_db_readonly(store->connection, "main"))
        return error_set(error, "%s: the file is read-only", store->path);
    sqlite3_busy_timeout(store->connection, BUSY_TIMEOUT_MS);
    return true;
}

/* Closing would otherwise move into the file what its owner has left in the log. */
static void leave_log_alone(struct store *store)
{
    const char *log = sqlite3_filename_wal(sqlite3_db_filename(store->connection, "main"));
    struct stat status;

    if (log && stat(log, &status) == 0 && status.st_size > 0)
        sqlite3_db_config(store->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
}

struct store *store_open(const char *path, enum store_access access, struct error *error)
{
    struct store *store = memory_new(1, sizeof *store);
    int64_t version;

    store->path = memory_text(path);
    if (!open_file(store, access, error))
        goto fail;
    if (!read_version(store, &version, error)) {
        leave_log_alone(store);
        goto fail;
    }
    if (access != STORE_WRITE && !check_current(store, version, error))
        goto fail;
    if (access == STORE_READ ? sql_script(store, "PRAGMA query_only = ON", error)
                             : prepare_to_write(store, version, error))
        return store;
fail:
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;

    sqlite3_stmt *statement;
    while (store->connection && (statement = sqlite3_next_stmt(store->connection, NULL)))
        sqlite3_finalize(statement);
    sqlite3_close(store->connection);
    free(store->path);
    free(store);
}

const char *store_path(const struct store *store)
{
    return store->path;
}
