/* Reading runs from the store. */
#include <stdlib.h>

#include "base/field.h"
#include "web/query.h"
#include "web/report/report.h"
#include "web/routes/routes.h"

json_t *request_find_run(struct request *request, bool with_series)
{
    struct store *store = request_open_store(request, STORE_READ);
    struct error error;
    json_t *run = NULL;

    if (!store)
        return NULL;
    if (!store_get_run(store, request->id, with_series, &run, &error))
        reply_unavailable(request, &error);
    else if (!run)
        reply_problem(request, MHD_HTTP_NOT_FOUND, "there is no run %lld", (long long)request->id);
    store_close(store);
    return run;
}

void route_list_runs(struct request *request)
{
    struct filter_form form;
    struct page page;
    struct error error;
    json_t *runs;
    int64_t next;

    if (!query_filter(request->query, &form, &error) ||
        !query_page(request->query, &page, &error)) {
        reply_bad_query(request, &error);
        return;
    }

    struct store *store = request_open_store(request, STORE_READ);
    if (!store)
        return;
    form.filter.before_id = page.before_id;
    if (store_list_runs(store, &form.filter, (size_t)page.limit, &runs, &next, &error))
        reply_page(request, "runs", runs, next);
    else
        reply_unavailable(request, &error);
    store_close(store);
}

void route_stats(struct request *request)
{
    struct filter_form form;
    struct stats_request wanted;
    struct error error;
    json_t *stats;

    if (!query_stats(request->query, &form, &wanted, &error)) {
        reply_bad_query(request, &error);
        return;
    }

    struct store *store = request_open_store(request, STORE_READ);
    if (!store)
        return;
    if (store_stats(store, &wanted, &stats, &error))
        reply_json(request, MHD_HTTP_OK, stats);
    else
        reply_unavailable(request, &error);
    store_close(store);
}

void route_get_run(struct request *request)
{
    bool with_series = false;
    struct error error;

    if (!query_flag(request->query, "series", &with_series, &error)) {
        reply_bad_query(request, &error);
        return;
    }

    json_t *run = request_find_run(request, with_series);
    if (run)
        reply_json(request, MHD_HTTP_OK, run);
}

void route_get_report(struct request *request)
{
    const char *name = query_text(request->query, "format");
    struct error error;
    const struct report_format *format = report_format_find(name ? name : "html", &error);

    if (!format) {
        reply_bad_query(request, &error);
        return;
    }

    json_t *run = request_find_run(request, true);
    if (!run)
        return;

    struct buffer report = {0};
    format->write(run, &report);
    reply_bytes(request, format->content_type, &report);
    reply_header(request, MHD_HTTP_HEADER_CONTENT_DISPOSITION, "inline; filename=\"%srun-%lld.%s\"",
                 field_flag(run, "simulated") ? "simulated-" : "", (long long)request->id,
                 format->extension);
    /* A report carries its own style, and has no script. */
    reply_header(request, "Content-Security-Policy",
                 "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
                 "form-action 'none'; frame-ancestors 'none'");
    json_decref(run);
}

void route_get_recipe(struct request *request)
{
    struct store *store = request_open_store(request, STORE_READ);
    struct buffer recipe = {0};
    struct error error;
    char *text = NULL;

    if (!store)
        return;
    if (!store_get_recipe(store, request->id, &text, &error)) {
        reply_unavailable(request, &error);
    } else if (!text) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, "there is no run %lld", (long long)request->id);
    } else {
        buffer_add_text(&recipe, text);
        reply_bytes(request, "text/plain; charset=utf-8", &recipe);
    }
    free(text);
    store_close(store);
}
