#include "db/sql.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "db/json_text.h"
#include "db/samples.h"

struct sql_value sql_integer(int64_t value)
{
    return (struct sql_value){.type = SQLITE_INTEGER, .integer = value};
}

struct sql_value sql_reference(int64_t id)
{
    return (struct sql_value){.type = id ? SQLITE_INTEGER : SQLITE_NULL, .integer = id};
}

struct sql_value sql_real(double value)
{
    return (struct sql_value){.type = isnan(value) ? SQLITE_NULL : SQLITE_FLOAT, .real = value};
}

struct sql_value sql_text(const char *text)
{
    return (struct sql_value){.type = text ? SQLITE_TEXT : SQLITE_NULL, .bytes = text};
}

struct sql_value sql_blob(const struct buffer *bytes)
{
    return (struct sql_value){
        .type = bytes->size ? SQLITE_BLOB : SQLITE_NULL, .bytes = bytes->data, .size = bytes->size};
}

/* SQLite keeps the cause of a failed commit with the log's file alone. */
static int system_cause(sqlite3 *connection)
{
    int cause = sqlite3_system_errno(connection);
    sqlite3_file *log = NULL;

    if (!cause && sqlite3_errcode(connection) == SQLITE_IOERR &&
        sqlite3_file_control(connection, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log) == SQLITE_OK &&
        log->pMethods)
        log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &cause);
    return cause;
}

bool sql_fail(struct store *store, struct error *error)
{
    int code = sqlite3_errcode(store->connection) & 0xFF;
    int cause = system_cause(store->connection);
    const char *message = sqlite3_errmsg(store->connection);

    if (code == SQLITE_NOTADB)
        return error_set(error, "%s: not a store of lcmstation (%s)", store->path, message);
    if (cause && (code == SQLITE_CANTOPEN || code == SQLITE_IOERR))
        return error_errno(error, cause, "%s: %s", store->path, message);
    return error_set(error, "%s: %s", store->path, message);
}

static sqlite3_stmt *prepare(sqlite3 *connection, const char *sql)
{
    sqlite3_stmt *statement = NULL;

    while ((statement = sqlite3_next_stmt(connection, statement))) {
        if (strcmp(sqlite3_sql(statement), sql) == 0)
            return statement;
    }
    sqlite3_prepare_v3(connection, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL);
    return statement;
}

static int bind(sqlite3_stmt *statement, int index, const struct sql_value *value)
{
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, index, value->integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(statement, index, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, index, value->bytes, -1, SQLITE_STATIC);
    case SQLITE_BLOB:
        return sqlite3_bind_blob64(statement, index, value->bytes, value->size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

/* NULL for a damaged blob. */
static json_t *read_column(sqlite3_stmt *statement, int column)
{
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return json_from_number(sqlite3_column_double(statement, column));
    case SQLITE_TEXT:
        return json_from_text((const char *)sqlite3_column_text(statement, column));
    case SQLITE_BLOB:
        return samples_unpack(sqlite3_column_blob(statement, column),
                              (size_t)sqlite3_column_bytes(statement, column));
    default:
        return json_null();
    }
}

struct collector {
    struct store *store;
    json_t *rows;
};

static bool collect_row(void *context, sqlite3_stmt *statement, struct error *error)
{
    const struct collector *collector = context;
    const struct store *store = collector->store;
    json_t *row = json_object();

    json_array_append_new(collector->rows, row);
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        const char *name = sqlite3_column_name(statement, i);

        if (json_object_set_new(row, name, read_column(statement, i)) != 0)
            return error_set(error, "%s: damaged data in the column '%s'", store->path, name);
    }
    return true;
}

bool sql_each(struct store *store, const char *sql, const struct sql_value *values,
              bool (*visit)(void *context, sqlite3_stmt *row, struct error *error), void *context,
              struct error *error)
{
    sqlite3_stmt *statement = prepare(store->connection, sql);
    if (!statement)
        return sql_fail(store, error);

    bool ok = true;
    for (int i = 0; ok && values && values[i].type; i++)
        ok = bind(statement, i + 1, &values[i]) == SQLITE_OK || sql_fail(store, error);
    while (ok) {
        int result = sqlite3_step(statement);

        if (result == SQLITE_DONE)
            break;
        if (result != SQLITE_ROW)
            ok = sql_fail(store, error);
        else if (visit)
            ok = visit(context, statement, error);
    }
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return ok;
}

bool sql_run(struct store *store, const char *sql, const struct sql_value *values, json_t *rows,
             struct error *error)
{
    return sql_each(store, sql, values, rows ? collect_row : NULL, &(struct collector){store, rows},
                    error);
}

bool sql_first(struct store *store, const char *sql, const struct sql_value *values, json_t **row,
               struct error *error)
{
    json_t *rows = json_array();
    bool ok = sql_run(store, sql, values, rows, error);

    *row = ok ? json_incref(json_array_get(rows, 0)) : NULL;
    json_decref(rows);
    return ok;
}

bool sql_script(struct store *store, const char *sql, struct error *error)
{
    return sqlite3_exec(store->connection, sql, NULL, NULL, NULL) == SQLITE_OK ||
           sql_fail(store, error);
}

bool sql_begin_write(struct store *store, struct error *error)
{
    enum { BRIEF_TIMEOUT_MS = 100 };
    int moved = 0;

    /* SQLite would go on writing to a file that has no name, or from its cache to a damaged one. */
    sqlite3_file_control(store->connection, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        return error_set(error, "%s: the file was moved or deleted", store->path);
    sqlite3_db_release_memory(store->connection);

    /* A lock that has outlasted one wait must not cost each slot another. */
    bool begun = sql_run(store, "BEGIN IMMEDIATE", NULL, NULL, error);
    sqlite3_busy_timeout(store->connection, begun ? BUSY_TIMEOUT_MS : BRIEF_TIMEOUT_MS);
    return begun;
}

bool sql_end(struct store *store, bool ok, struct error *error)
{
    if (ok && sql_run(store, "COMMIT", NULL, NULL, error))
        return true;
    if (!sqlite3_get_autocommit(store->connection))
        sqlite3_exec(store->connection, "ROLLBACK", NULL, NULL, NULL);
    return false;
}

void row_convert_time(json_t *row, const char *column)
{
    struct timestamp time = clock_format_wall(field_integer(row, column));

    json_object_set_new(row, column, json_string(time.text));
}

void row_convert_flag(json_t *row, const char *column)
{
    json_object_set_new(row, column, json_boolean(field_integer(row, column)));
}
