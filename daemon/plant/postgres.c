/*
 * libpq cannot be interrupted while it looks a name up, and tries further hosts after a time-out
 * only when it is allowed to block. So it connects on a thread that can be left behind. Statements
 * then run without blocking.
 */
#include "daemon/plant/postgres.h"

#include <libpq-fe.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/thread.h"

enum { POLL_MS = 20, MAX_PARAMETERS = DATABASE_MAX_PARAMETERS + 5 };

/* Freed by whichever of its two threads lets go last. */
struct attempt {
    atomic_int holders;
    const char *keywords[MAX_PARAMETERS];
    char *values[MAX_PARAMETERS];
    size_t count;
    PGconn *connection;
    bool turned_away;
};

static void attempt_add(struct attempt *attempt, const char *keyword, char *value)
{
    attempt->keywords[attempt->count] = keyword;
    attempt->values[attempt->count++] = value;
}

static void attempt_release(struct attempt *attempt)
{
    if (--attempt->holders > 0)
        return;
    PQfinish(attempt->connection);
    for (size_t i = 0; i < attempt->count; i++)
        free(attempt->values[i]);
    free(attempt);
}

static void *attempt_connect(void *argument)
{
    struct attempt *attempt = argument;
    const char *const *values = (const char *const *)attempt->values;

    attempt->connection = PQconnectdbParams(attempt->keywords, values, 0);
    /* libpq tells why a connection failed only in words. */
    attempt->turned_away = PQstatus(attempt->connection) != CONNECTION_OK &&
                           PQpingParams(attempt->keywords, values, 0) == PQPING_OK;
    attempt_release(attempt);
    return NULL;
}

static struct attempt *attempt_create(const struct postgres *postgres)
{
    const struct database_settings *settings = postgres->settings;
    struct attempt *attempt = memory_new(1, sizeof *attempt);
    nanos hosts = settings->host_count > 1 ? (nanos)settings->host_count : 1;

    attempt->holders = 2;
    for (size_t i = 0; i < settings->count; i++)
        attempt_add(attempt, settings->keywords[i], memory_text(settings->values[i]));
    /* Each host gets its share of the time; libpq's least is 2 s. */
    attempt_add(attempt, "connect_timeout",
                memory_format("%d", (int)nanos_max(postgres->patience / hosts / SECOND, 2)));
    /* A standby may lag, and so hide a unit's latest run. */
    attempt_add(attempt, "target_session_attrs", memory_text("primary"));
    attempt_add(attempt, "client_encoding", memory_text("UTF8"));
    attempt_add(attempt, "application_name", memory_text("lcmstation"));
    return attempt;
}

/* libpq gives a line for each host that it tried, and indents its general advice. */
static bool explain(struct error *error, const char *message)
{
    struct buffer causes = {0};

    while (*message) {
        int length = (int)strcspn(message, "\n");

        if (*message != '\t')
            buffer_printf(&causes, "%s%.*s", causes.size ? "; " : "", length, message);
        message += length + (message[length] == '\n');
    }
    error_set(error, "%s", causes.size ? causes.data : "the connection failed");
    free(causes.data);
    return false;
}

static bool may_wait(const struct postgres *postgres, nanos since, struct error *error)
{
    if (postgres->cancel && *postgres->cancel)
        return error_set(error, "the station is shutting down");
    return clock_real_now() <
               (postgres->deadline ? postgres->deadline : since + postgres->patience) ||
           error_set(error, "the server did not answer within %g s",
                     nanos_to_seconds(postgres->patience));
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

static bool open_connection(struct postgres *postgres, struct error *error)
{
    struct attempt *attempt = attempt_create(postgres);
    pthread_t thread = thread_start("connect", attempt_connect, attempt);
    nanos began = clock_real_now();

    while (!thread_join_within(thread, POLL_MS * MILLISECOND)) {
        if (!may_wait(postgres, began, error)) {
            thread_abandon(thread);
            attempt_release(attempt);
            return false;
        }
    }
    postgres->connection = attempt->connection;
    postgres->turned_away = attempt->turned_away;
    attempt->connection = NULL;
    attempt_release(attempt);
    if (PQstatus(postgres->connection) != CONNECTION_OK ||
        PQsetnonblocking(postgres->connection, 1) != 0)
        return explain(error, PQerrorMessage(postgres->connection));
    PQsetNoticeProcessor(postgres->connection, ignore_notice, NULL);
    return true;
}

/* Until PQgetResult would not block. Patience counts from the last sign of life. */
static bool await_result(struct postgres *postgres, struct error *error)
{
    PGconn *connection = postgres->connection;

    for (nanos heard = clock_real_now(); may_wait(postgres, heard, error);) {
        int unsent = PQflush(connection);
        struct pollfd socket = {PQsocket(connection), unsent ? POLLIN | POLLOUT : POLLIN, 0};

        if (unsent >= 0 && !PQisBusy(connection))
            return true;
        if (unsent >= 0 && poll(&socket, 1, POLL_MS) > 0)
            heard = clock_real_now();
        if (unsent < 0 || !PQconsumeInput(connection))
            return explain(error, PQerrorMessage(connection));
    }
    return false;
}

static bool take_result(struct postgres *postgres, const PGresult *result, json_t **value,
                        struct error *error)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

    if (PQresultStatus(result) == PGRES_TUPLES_OK && value && !*value && PQntuples(result) > 0)
        *value = json_loads(PQgetvalue(result, 0, 0), JSON_DECODE_ANY, NULL);
    if (PQresultStatus(result) == PGRES_TUPLES_OK || PQresultStatus(result) == PGRES_COMMAND_OK)
        return true;
    text_copy(postgres->state, sizeof postgres->state, state ? state : "");
    explain(error, message ? message : PQresultErrorMessage(result));
    /* The classes for a missing schema, and for missing objects and rights. */
    postgres->turned_away = state && (strncmp(state, "3F", 2) == 0 || strncmp(state, "42", 2) == 0);
    /* No such schema, table or function. */
    if (state && strstr("3F000 42P01 42883", state))
        error_prefix(error, "`lcmstation plant init` has not been run there");
    return false;
}

static bool send_statement(struct postgres *postgres, const char *sql,
                           const char *const *parameters, struct error *error)
{
    PGconn *connection = postgres->connection;
    int count = 0;

    while (parameters && parameters[count])
        count++;
    return (parameters ? PQsendQueryParams(connection, sql, count, NULL, parameters, NULL, NULL, 0)
                       : PQsendQuery(connection, sql)) ||
           explain(error, PQerrorMessage(connection));
}

bool postgres_run(struct postgres *postgres, const char *sql, const char *const *parameters,
                  json_t **value, struct error *error)
{
    bool alive = (postgres->connection || open_connection(postgres, error)) &&
                 send_statement(postgres, sql, parameters, error);
    bool ok = true;

    *postgres->state = '\0';
    if (value)
        *value = NULL;
    /* To the very end: a statement's result comes before its commit, which may still fail. */
    while (alive) {
        struct error later;

        alive = await_result(postgres, ok ? error : &later);

        PGresult *result = alive ? PQgetResult(postgres->connection) : NULL;
        if (!result)
            break;
        ok = ok && take_result(postgres, result, value, error);
        PQclear(result);
    }
    if (!alive || PQstatus(postgres->connection) != CONNECTION_OK)
        postgres_disconnect(postgres);
    if (ok && alive && (!value || *value || error_set(error, "the server gave no answer in JSON")))
        return true;
    if (value) {
        json_decref(*value);
        *value = NULL;
    }
    return false;
}

void postgres_disconnect(struct postgres *postgres)
{
    PQfinish(postgres->connection);
    postgres->connection = NULL;
}
