/* Statements and transactions on a store's connection. Private to this layer. */
#pragma once

#include <jansson.h>
#include <sqlite3.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/field.h"

enum { BUSY_TIMEOUT_MS = 10000 };

struct store {
    sqlite3 *connection;
    char *path;
};

/* A statement's parameter. What it points to need only live until the call returns. */
struct sql_value {
    int type; /* SQLITE_INTEGER and so on; 0 ends a list */
    int64_t integer;
    double real;
    const char *bytes;
    size_t size;
};

struct sql_value sql_integer(int64_t value);
/* These bind NULL for 0, NaN, NULL and an empty buffer. */
struct sql_value sql_reference(int64_t id);
struct sql_value sql_real(double value);
struct sql_value sql_text(const char *text);
struct sql_value sql_blob(const struct buffer *bytes);

#define SQL_VALUES(...) ((const struct sql_value[]){__VA_ARGS__, {0}})

/*
 * Runs one statement, which stays prepared for the next time; `values` may be NULL. If `rows` is
 * given, each row is appended to that array as an object keyed by column name. Blobs, which are all
 * samples, become arrays of numbers.
 */
bool sql_run(struct store *store, const char *sql, const struct sql_value *values, json_t *rows,
             struct error *error);
/* `*row` is the first row, owned by the caller, or NULL. */
bool sql_first(struct store *store, const char *sql, const struct sql_value *values, json_t **row,
               struct error *error);
/* Calls `visit` for each row, for results too many to turn into JSON. */
bool sql_each(struct store *store, const char *sql, const struct sql_value *values,
              bool (*visit)(void *context, sqlite3_stmt *row, struct error *error), void *context,
              struct error *error);
/* Any number of statements, without parameters or results. */
bool sql_script(struct store *store, const char *sql, struct error *error);

/* Waits for other writers. */
bool sql_begin_write(struct store *store, struct error *error);
/* Commits if `ok`, otherwise rolls back whatever is open. True if it committed. */
bool sql_end(struct store *store, bool ok, struct error *error);

/* Explains the connection's latest failure. Returns false. */
bool sql_fail(struct store *store, struct error *error);

/* Turns a column of microseconds since 1970 into RFC 3339, and one of 0 or 1 into a boolean. */
void row_convert_time(json_t *row, const char *column);
void row_convert_flag(json_t *row, const char *column);
