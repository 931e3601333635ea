/* Batches: a table of units, posted as the file itself or inside JSON. */
#include <string.h>

#include "web/query.h"
#include "web/routes/routes.h"

enum { USUAL_UNITS = 200, MOST_UNITS = 1000 };

static void reply_no_batch(struct request *request, int64_t id)
{
    reply_problem(request, MHD_HTTP_NOT_FOUND, "there is no batch %lld among the last few",
                  (long long)id);
}

static void reply_batch(struct request *request, unsigned status, int64_t id, size_t first,
                        size_t count)
{
    const struct station_port *station = &request->site->station;
    json_t *batch = station->describe_batch(station->context, id, first, count);

    if (batch)
        reply_json(request, status, batch);
    else
        reply_no_batch(request, id);
}

static bool read_json(struct request *request, struct batch_request *batch)
{
    const struct form_field fields[] = {
        {"file", .required = true, .text = &batch->bytes},
        {"name", .text = &batch->name},
        {"panel", .text = &batch->panel},
        {"plan", .text = &batch->plan},
        {"lot", .text = &batch->lot},
        {"operator", .text = &batch->operator_name},
        {"resume", .flag = &batch->resume},
        {0},
    };

    if (batch->encoding) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "'encoding' goes only with the file itself; JSON is always UTF-8");
        return false;
    }
    if (!request_read_form(request, fields))
        return false;
    batch->size = strlen(batch->bytes);
    return true;
}

static bool read_batch(struct request *request, struct batch_request *batch)
{
    struct error error;

    *batch = (struct batch_request){
        .name = "batch",
        .bytes = request->body.data ? request->body.data : "",
        .size = request->body.size,
        .encoding = query_text(request->query, "encoding"),
        .panel = query_text(request->query, "panel"),
        .plan = query_text(request->query, "plan"),
        .lot = query_text(request->query, "lot"),
        .operator_name = query_text(request->query, "operator"),
    };
    if (!query_flag(request->query, "resume", &batch->resume, &error)) {
        reply_bad_query(request, &error);
        return false;
    }
    return batch->bytes[strspn(batch->bytes, " \t\r\n")] != '{' || read_json(request, batch);
}

void route_start_batch(struct request *request)
{
    const struct station_port *station = &request->site->station;
    struct batch_request batch;
    struct error error;
    int64_t id = 0;

    if (!read_batch(request, &batch))
        return;
    if (!batch.operator_name || !*batch.operator_name)
        batch.operator_name = request_client_name(request);

    enum start_result result = station->start_batch(station->context, &batch, &id, &error);
    /* The audit trail takes the form, and has no use for the whole table. */
    json_object_del(request->form, "file");
    if (result != START_ACCEPTED) {
        reply_not_started(request, result, &error);
        return;
    }
    reply_batch(request, MHD_HTTP_ACCEPTED, id, 0, USUAL_UNITS);
    reply_header(request, MHD_HTTP_HEADER_LOCATION, API_ROOT "/batches/%lld", (long long)id);
}

void route_get_batch(struct request *request)
{
    int64_t first = 1;
    int64_t limit = USUAL_UNITS;
    struct error error;

    if (query_count(request->query, "first", INT32_MAX, &first, &error) &&
        query_count(request->query, "limit", MOST_UNITS, &limit, &error))
        reply_batch(request, MHD_HTTP_OK, request->id, (size_t)first - 1, (size_t)limit);
    else
        reply_bad_query(request, &error);
}

void route_abort_batch(struct request *request)
{
    const struct station_port *station = &request->site->station;

    if (station->abort_batch(station->context, request->id)) {
        reply_batch(request, MHD_HTTP_ACCEPTED, request->id, 0, USUAL_UNITS);
        return;
    }

    json_t *batch = station->describe_batch(station->context, request->id, 0, 0);
    if (batch)
        reply_problem(request, MHD_HTTP_CONFLICT, "batch %lld is not under way",
                      (long long)request->id);
    else
        reply_no_batch(request, request->id);
    json_decref(batch);
}
