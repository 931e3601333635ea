#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "db/sql.h"
#include "db/upkeep.h"

/* In one step, and so in one read transaction, which holds up no writer. */
static bool copy_pages(struct store *store, struct store *copy, struct error *error)
{
    sqlite3_backup *backup =
        sqlite3_backup_init(copy->connection, "main", store->connection, "main");
    if (!backup)
        return sql_fail(copy, error);

    int result = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    return result == SQLITE_DONE || error_set(error, "cannot copy %s to %s: %s", store->path,
                                              copy->path, sqlite3_errstr(result));
}

static bool check_pages(struct store *store, struct store *copy, struct error *error)
{
    json_t *row;
    bool ok = sql_first(copy, "PRAGMA quick_check(1)", NULL, &row, error) &&
              field_is(row, "quick_check", "ok");

    json_decref(row);
    return ok || error_set(error, "%s is damaged, so no copy was kept; see `lcmstation db check`",
                           store->path);
}

static bool write_draft(struct store *store, const char *draft, const char *path,
                        struct error *error)
{
    struct store *copy = memory_new(1, sizeof *copy);

    copy->path = memory_text(path);
    /* Without a write-ahead log the copy is one file, which any medium can hold. */
    bool ok =
        (sqlite3_open_v2(draft, &copy->connection, SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK ||
         sql_fail(copy, error)) &&
        sql_script(copy, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF", error) &&
        copy_pages(store, copy, error) && check_pages(store, copy, error) &&
        sql_script(copy, "PRAGMA journal_mode = DELETE", error);

    store_close(copy);
    return ok;
}

static bool sync_folder_of(const char *path)
{
    char *name = memory_text(path);
    int folder = open(dirname(name), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some network file systems cannot do this. */
    bool ok = folder >= 0 && (fsync(folder) == 0 || errno == EINVAL);

    if (folder >= 0)
        close(folder);
    free(name);
    return ok;
}

/* Not every file system can promise not to replace; the caller has looked already. */
static bool publish(const char *draft, const char *path)
{
    return renameat2(AT_FDCWD, draft, AT_FDCWD, path, RENAME_NOREPLACE) == 0 ||
           (errno == EINVAL && rename(draft, path) == 0);
}

bool store_backup(struct store *store, const char *path, struct error *error)
{
    if (access(path, F_OK) == 0)
        return error_errno(error, EEXIST, "will not write over %s", path);

    char *draft = memory_format("%s%s.partial-XXXXXX", *path == '/' ? "" : "./", path);
    int file = mkostemp(draft, O_CLOEXEC);
    bool ok = file >= 0 || error_errno(error, errno, "cannot write %s", path);

    ok = ok && write_draft(store, draft, path, error) &&
         ((fsync(file) == 0 && publish(draft, path) && sync_folder_of(path)) ||
          error_errno(error, errno, "cannot write %s", path));
    if (file >= 0) {
        close(file);
        if (!ok)
            unlink(draft);
    }
    free(draft);
    return ok;
}
