/* One HTTP request and its reply, as a route's handler sees them. Private to this layer. */
#pragma once

#include <jansson.h>
#include <microhttpd.h>
#include <stdatomic.h>
#include <stdint.h>

#include "base/buffer.h"
#include "web/access.h"
#include "web/connections.h"
#include "web/form.h"
#include "web/station_port.h"

#define API_ROOT "/api/v1"

/* Their names differ between versions of the library. */
enum { HTTP_TOO_LARGE = 413, HTTP_UNPROCESSABLE = 422 };

/* What all requests share. */
struct site {
    struct station_port station;
    char *database_path;
    struct access *access;
    bool uses_tls;
    char cookie_name[24];
    struct connections connections;
    pthread_mutex_t keyed_start_lock;
    atomic_bool stopping;
    atomic_int stream_count, export_count;
};

struct request {
    struct site *site;
    struct MHD_Connection *connection;
    struct buffer body;
    size_t body_limit;
    size_t received; /* more than `body` holds, if that was too large */

    int64_t id;               /* for a route with {id} */
    const char *name;         /* for a route with {name} */
    json_t *query;            /* for web/query.h */
    json_t *form;             /* the body, after request_read_form */
    struct identity identity; /* for a route that needs a role */

    /* For the audit trail, which also gets the path and the form. */
    int64_t run;
    bool changed_nothing;

    bool streams; /* the reply takes long, and its connection is not to be closed for room */
    unsigned status;
    struct MHD_Response *response;
};

/* NULL if it is absent. */
const char *request_header(const struct request *request, const char *name);

/* If one of these two fails, it has replied with the cause. */
bool request_read_form(struct request *request, const struct form_field *fields);
/* A store of the request's own, so that a slow query holds up no other. */
struct store *request_open_store(struct request *request, enum store_access access);

/* A handler calls one of these, once. Each takes over what it is to send. */
void reply_with(struct request *request, unsigned status, const char *content_type,
                struct MHD_Response *response);
void reply_bytes(struct request *request, const char *content_type, struct buffer *bytes);
void reply_json(struct request *request, unsigned status, json_t *value);
/* {key: items, "next"}, where `next` is 0 on the last page. */
void reply_page(struct request *request, const char *key, json_t *items, int64_t next);
void reply_too_large(struct request *request);
void reply_bad_query(struct request *request, const struct error *error);
/* For a store or a plant that cannot be used. */
void reply_unavailable(struct request *request, const struct error *error);
/* As application/problem+json (RFC 9457). */
void reply_problem(struct request *request, unsigned status, const char *format, ...)
    PRINTF_LIKE(3);

/* Adds a header to the reply that has been made. */
void reply_header(struct request *request, const char *name, const char *format, ...)
    PRINTF_LIKE(3);
/* For a reply that streams: copies what fits of `bytes` after `*sent`, and counts it as sent. */
ssize_t reply_copy_out(const struct buffer *bytes, size_t *sent, char *block, size_t room);
