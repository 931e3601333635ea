#include "web/request.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "db/json_text.h"

const char *request_header(const struct request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

bool request_read_form(struct request *request, const struct form_field *fields)
{
    json_error_t syntax;
    struct error error;

    request->form = json_loadb(request->body.data ? request->body.data : "", request->body.size,
                               JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &syntax);
    if (!request->form)
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "the body is not JSON: line %d: %s",
                      syntax.line, syntax.text);
    else if (!form_read(request->form, fields, &error))
        reply_problem(request, HTTP_UNPROCESSABLE, "%s", error.message);
    return !request->response;
}

struct store *request_open_store(struct request *request, enum store_access access)
{
    struct error error;
    struct store *store = store_open(request->site->database_path, access, &error);

    if (!store)
        reply_unavailable(request, &error);
    return store;
}

void reply_with(struct request *request, unsigned status, const char *content_type,
                struct MHD_Response *response)
{
    /* Out of memory, as for every other allocation. */
    if (!response)
        abort();
    request->status = status;
    request->response = response;
    reply_header(request, MHD_HTTP_HEADER_CONTENT_TYPE, "%s", content_type);
}

static struct MHD_Response *response_from(struct buffer *bytes)
{
    size_t size = bytes->size;

    return MHD_create_response_from_buffer(size, buffer_take(bytes), MHD_RESPMEM_MUST_FREE);
}

static struct MHD_Response *response_from_json(json_t *value)
{
    struct buffer line = {0};
    char *text = json_text(value, false);

    buffer_add_text(&line, text);
    buffer_add_text(&line, "\n");
    free(text);
    json_decref(value);
    return response_from(&line);
}

void reply_bytes(struct request *request, const char *content_type, struct buffer *bytes)
{
    reply_with(request, MHD_HTTP_OK, content_type, response_from(bytes));
}

void reply_json(struct request *request, unsigned status, json_t *value)
{
    reply_with(request, status, "application/json", response_from_json(value));
}

void reply_problem(struct request *request, unsigned status, const char *format, ...)
{
    struct error detail;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(detail.message, sizeof detail.message, format, arguments);
    va_end(arguments);

    json_t *problem = json_pack("{ss ss si so}", "type", "about:blank", "title",
                                MHD_get_reason_phrase_for(status), "status", (int)status, "detail",
                                json_from_text(detail.message));
    reply_with(request, status, "application/problem+json", response_from_json(problem));
    if (status == MHD_HTTP_UNAUTHORIZED)
        reply_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"lcmstation\"");
}

void reply_too_large(struct request *request)
{
    reply_problem(request, HTTP_TOO_LARGE, "the body is larger than the limit of %zu KiB",
                  request->body_limit / 1024);
}

void reply_bad_query(struct request *request, const struct error *error)
{
    reply_problem(request, MHD_HTTP_BAD_REQUEST, "%s", error->message);
}

void reply_unavailable(struct request *request, const struct error *error)
{
    reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", error->message);
}

void reply_page(struct request *request, const char *key, json_t *items, int64_t next)
{
    reply_json(request, MHD_HTTP_OK,
               json_pack("{so so?}", key, items, "next",
                         next ? json_sprintf("%lld", (long long)next) : NULL));
}

void reply_header(struct request *request, const char *name, const char *format, ...)
{
    char value[256];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    MHD_add_response_header(request->response, name, value);
}

ssize_t reply_copy_out(const struct buffer *bytes, size_t *sent, char *block, size_t room)
{
    size_t left = bytes->size - *sent;
    size_t count = left < room ? left : room;

    memcpy(block, bytes->data + *sent, count);
    *sent += count;
    return (ssize_t)count;
}
