/* `export`: many stored runs, on standard output. */
#include "web/report/export.h"

#include <stdlib.h>

#include "daemon/client.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"

static enum exit_status write_locally(const struct options *options, struct export_job *job,
                                      struct error *error)
{
    struct buffer piece = {0};
    struct store *store;
    enum exit_status status = stored_open(options, STORE_READ, &store, error);

    /* main reports an output that has failed. */
    while (status == STATUS_PASS && !job->has_ended && !ferror(stdout)) {
        piece.size = 0;
        if (!export_continue(job, store, &piece, error))
            status = STATUS_STATION_ERROR;
        else if (piece.size > 0)
            fwrite(piece.data, 1, piece.size, stdout);
    }
    free(piece.data);
    store_close(store);
    return status;
}

static enum exit_status write_remotely(const char *server, json_t *query, struct error *error)
{
    char *path = client_path("/export", query);
    enum exit_status status = client_download(server, path, stdout, error);

    free(path);
    return status;
}

static enum exit_status export_runs(const struct options *options)
{
    const char *server = options->given[OPTION_SERVER];
    json_t *query = stored_query(options);
    struct export_job job;
    struct error error;

    if (options->given[OPTION_JSON] && !options->given[OPTION_FORMAT])
        json_object_set_new(query, "format", json_string("jsonl"));

    enum exit_status status = !export_prepare(&job, query, &error) ? STATUS_BAD_INPUT
                              : server ? write_remotely(server, query, &error)
                                       : write_locally(options, &job, &error);
    json_decref(query);
    return command_outcome(status, &error);
}

const struct command export_command = {
    .name = "export",
    .usage = "[--format csv|jsonl] [OPTIONS]",
    .summary = "Print stored runs with their measurements, oldest first",
    .options = TAKES_STORE | TAKES_FILTER | TAKES(OPTION_SERIAL) | TAKES(OPTION_VERDICT) |
               TAKES(OPTION_REAL) | TAKES(OPTION_FORMAT) | TAKES(OPTION_JSON),
    .help = {HELP_FILTER, [OPTION_SERIAL] = "only this unit",
             [OPTION_FORMAT] = "csv (the default) or jsonl",
             [OPTION_JSON] = "the same as --format jsonl"},
    .carry_out = export_runs,
};
