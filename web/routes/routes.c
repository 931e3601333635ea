/* The table of routes, and the checks that come before every handler. */
#include "web/routes/routes.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "web/query.h"

#define RUN_FILTERS "serial lot panel plan slot verdict search from to simulated"

/* A new route is a row here and an operation in web/openapi.json; a test compares the two. */
/* clang-format off */
static const struct route {
    const char *method;
    const char *path; /* {id} is a number; {name} is any one segment */
    void (*handle)(struct request *request);
    enum role role;         /* the least that may use it */
    const char *action;     /* its name in the audit trail; NULL if it changes nothing */
    const char *parameters; /* the query may have these and no others; NULL allows any */
} routes[] = {
    {"POST", API_ROOT "/runs", route_start_run, ROLE_OPERATOR, "run.start", ""},
    {"GET", API_ROOT "/runs", route_list_runs, ROLE_VIEWER, NULL, RUN_FILTERS " limit cursor"},
    {"GET", API_ROOT "/runs/{id}", route_get_run, ROLE_VIEWER, NULL, "series"},
    {"POST", API_ROOT "/runs/{id}/abort", route_abort_run, ROLE_OPERATOR, "run.abort", NULL},
    {"POST", API_ROOT "/runs/{id}/answer", route_answer, ROLE_OPERATOR, "run.answer", ""},
    {"GET", API_ROOT "/runs/{id}/report", route_get_report, ROLE_VIEWER, NULL, "format"},
    {"GET", API_ROOT "/runs/{id}/recipe", route_get_recipe, ROLE_VIEWER, NULL, ""},
    {"GET", API_ROOT "/export", route_export, ROLE_VIEWER, NULL, RUN_FILTERS " format"},
    {"POST", API_ROOT "/batches", route_start_batch, ROLE_OPERATOR, "batch.start",
     "panel plan lot operator encoding resume"},
    {"GET", API_ROOT "/batches/{id}", route_get_batch, ROLE_VIEWER, NULL, "first limit"},
    {"POST", API_ROOT "/batches/{id}/abort", route_abort_batch, ROLE_OPERATOR, "batch.abort", NULL},
    {"GET", API_ROOT "/stats", route_stats, ROLE_VIEWER, NULL,
     "panel plan lot slot from to simulated measurement step limit subgroup"},
    {"GET", API_ROOT "/station", route_station, ROLE_VIEWER, NULL, ""},
    {"GET", API_ROOT "/panels", route_panels, ROLE_VIEWER, NULL, ""},
    {"POST", API_ROOT "/panels/reload", route_reload, ROLE_ENGINEER, "recipes.reload", ""},
    {"POST", API_ROOT "/slots/{name}/restore", route_restore_slot, ROLE_OPERATOR, "slot.restore",
     ""},
    {"GET", API_ROOT "/outbox", route_outbox, ROLE_VIEWER, NULL, ""},
    {"GET", API_ROOT "/plant/history", route_plant_history, ROLE_VIEWER, NULL, "serial"},
    {"GET", API_ROOT "/events", route_events, ROLE_VIEWER, NULL, ""},
    {"GET", API_ROOT "/audit", route_audit, ROLE_ENGINEER, NULL, "limit cursor"},
    {"GET", API_ROOT "/session", route_get_session, ROLE_NONE, NULL, ""},
    {"POST", API_ROOT "/session", route_sign_in, ROLE_NONE, "session.open", ""},
    {"DELETE", API_ROOT "/session", route_sign_out, ROLE_NONE, "session.close", ""},
    {"GET", API_ROOT "/openapi.json", route_openapi, ROLE_NONE, NULL, NULL},
    {"GET", "/metrics", route_metrics, ROLE_VIEWER, NULL, NULL},
    {"GET", "/healthz", route_health, ROLE_NONE, NULL, NULL},
    {"GET", "/", route_dashboard, ROLE_NONE, NULL, NULL},
    {"GET", "/ui/{name}", route_dashboard_file, ROLE_NONE, NULL, NULL},
};
/* clang-format on */

enum { USUAL_BODY_KIB = 16 };

/* Routes with a limit of their own, which must be under 16 MiB. */
static const struct {
    void (*handle)(struct request *request);
    size_t kib;
} body_limits[] = {
    {route_sign_in, 1},
    {route_start_batch, 1024},
};

struct path_values {
    int64_t id;
    char name[256];
};

static bool path_matches(const char *pattern, const char *path, struct path_values *values)
{
    size_t fixed = strcspn(pattern, "{");

    if (strncmp(pattern, path, fixed) != 0)
        return false;
    pattern += fixed;
    path += fixed;
    if (!*pattern)
        return !*path;

    size_t length = strcspn(path, "/");
    if (strncmp(pattern, "{name}", strlen("{name}")) == 0 && length < sizeof values->name)
        memcpy(values->name, path, length);
    else if (!parse_count(path, length, &values->id))
        return false;
    return path_matches(strchr(pattern, '}') + 1, path + length, values);
}

static bool has_role(const struct route *route, struct request *request)
{
    request_identify(request);
    return request->identity.role >= route->role;
}

void routes_limit_body(struct request *request, const char *method, const char *path)
{
    size_t kib = USUAL_BODY_KIB;

    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        for (size_t i = 0; i < COUNT_OF(body_limits); i++) {
            /* A client that will be refused gets no more room than is usual. */
            if (body_limits[i].handle == route->handle && strcmp(route->method, method) == 0 &&
                path_matches(route->path, path, &(struct path_values){0}) &&
                has_role(route, request))
                kib = body_limits[i].kib;
        }
    }
    request->body_limit = kib * 1024;
}

static bool has_word(const char *words, const char *word)
{
    while (*words) {
        size_t length = strcspn(words, " ");

        if (length == strlen(word) && strncmp(words, word, length) == 0)
            return true;
        words += length + strspn(words + length, " ");
    }
    return false;
}

struct query_check {
    struct request *request;
    const char *allowed;
};

/* A misspelt filter that was ignored would give a wrong list that looks right. */
static enum MHD_Result check_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                       size_t name_size, const char *value, size_t value_size)
{
    struct query_check *check = context;
    struct request *request = check->request;

    if (name_size == 0)
        return MHD_YES;
    if (strlen(name) != name_size || (value && strlen(value) != value_size))
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "the query holds a NUL character");
    else if (!has_word(check->allowed, name))
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "unknown parameter '%.64s'; known here: %s",
                      name, *check->allowed ? check->allowed : "none");
    else if (MHD_lookup_connection_value(request->connection, kind, name) != value)
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "the parameter '%s' is given twice", name);
    else
        json_object_set_new(request->query, name, json_string_nocheck(value ? value : ""));
    return request->response ? MHD_NO : MHD_YES;
}

static bool authorise(const struct route *route, struct request *request, const char *path)
{
    const struct identity *identity = &request->identity;

    if (has_role(route, request))
        return true;
    if (identity->role == ROLE_NONE) {
        reply_problem(request, MHD_HTTP_UNAUTHORIZED, "%s",
                      *identity->secret.text ? "the token or session is unknown, or was revoked"
                                             : "this station needs a token");
        return false;
    }
    reply_problem(request, MHD_HTTP_FORBIDDEN, "this needs the role %s, and %s has the role %s",
                  role_name(route->role), identity->name, role_name(identity->role));
    if (route->action)
        request_audit(request, route->action, path, true);
    return false;
}

static void follow(const struct route *route, struct request *request, const char *path)
{
    struct query_check check = {request, route->parameters};

    if (route->role != ROLE_NONE && !authorise(route, request, path))
        return;
    request->query = json_object();
    if (request->received > request->body_limit)
        reply_too_large(request);
    else if (route->parameters)
        MHD_get_connection_values_n(request->connection, MHD_GET_ARGUMENT_KIND, check_parameter,
                                    &check);
    if (!request->response)
        route->handle(request);
    if (route->action && request->status / 100 == 2 && !request->changed_nothing)
        request_audit(request, route->action, path, false);
}

void routes_dispatch(struct request *request, const char *method, const char *path)
{
    /* The library leaves the body out by itself. */
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    struct buffer allowed = {0};

    for (size_t i = 0; i < COUNT_OF(routes) && !request->response; i++) {
        struct path_values values = {0};

        if (!path_matches(routes[i].path, path, &values))
            continue;
        request->id = values.id;
        request->name = values.name;
        if (strcmp(routes[i].method, wanted) == 0)
            follow(&routes[i], request, path);
        else
            buffer_add_item(&allowed, routes[i].method);
        request->name = NULL;
    }
    if (!request->response && allowed.size) {
        reply_problem(request, MHD_HTTP_METHOD_NOT_ALLOWED, "this address takes %s", allowed.data);
        reply_header(request, MHD_HTTP_HEADER_ALLOW, "%s", allowed.data);
    } else if (!request->response) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, "there is nothing at %.200s", path);
    }
    free(allowed.data);
}
