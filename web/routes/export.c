/* An export, made only as fast as its client reads it. */
#include "web/report/export.h"

#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "web/routes/routes.h"

enum { MAX_EXPORTS = 4, BLOCK_SIZE = 65536 };

struct download {
    struct site *site;
    json_t *query;
    struct store *store;
    struct export_job job;
    struct buffer piece;
    size_t sent;
};

static ssize_t read_download(void *context, uint64_t position, char *block, size_t room)
{
    struct download *download = context;
    struct error error;

    (void)position;
    while (download->sent == download->piece.size) {
        if (download->job.has_ended)
            return MHD_CONTENT_READER_END_OF_STREAM;
        download->piece.size = download->sent = 0;
        /* Without its last chunk, the client knows the file to be incomplete. */
        if (!export_continue(&download->job, download->store, &download->piece, &error)) {
            log_error("an export broke off: %s", error.message);
            return MHD_CONTENT_READER_END_WITH_ERROR;
        }
    }

    return reply_copy_out(&download->piece, &download->sent, block, room);
}

static void close_download(void *context)
{
    struct download *download = context;

    download->site->export_count--;
    store_close(download->store);
    json_decref(download->query);
    free(download->piece.data);
    free(download);
}

/* The first piece is made here, while a failure can still be told by a status. */
static bool prepare(struct request *request, struct download *download)
{
    struct error error;

    if (++request->site->export_count > MAX_EXPORTS)
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, "%d exports are under way already",
                      MAX_EXPORTS);
    else if (!export_prepare(&download->job, download->query, &error))
        reply_bad_query(request, &error);
    else
        download->store = request_open_store(request, STORE_READ);
    if (download->store &&
        !export_continue(&download->job, download->store, &download->piece, &error))
        reply_unavailable(request, &error);
    return download->store && !request->response;
}

void route_export(struct request *request)
{
    struct download *download = memory_new(1, sizeof *download);

    download->site = request->site;
    download->query = json_incref(request->query);
    if (!prepare(request, download)) {
        close_download(download);
        return;
    }
    request->streams = true;
    reply_with(request, MHD_HTTP_OK, download->job.format->content_type,
               MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE, read_download,
                                                 download, close_download));
    reply_header(request, MHD_HTTP_HEADER_CONTENT_DISPOSITION, "attachment; filename=\"%sruns.%s\"",
                 download->job.form.filter.origin == ORIGIN_SIMULATED ? "simulated-" : "",
                 download->job.format->name);
}
