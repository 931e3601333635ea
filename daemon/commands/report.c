/* `report`: one stored run, on standard output. */
#include <stdlib.h>

#include "daemon/client.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"
#include "daemon/terminal.h"
#include "web/report/report.h"

static enum exit_status read_locally(const struct options *options, long long id, json_t **run,
                                     struct error *error)
{
    struct store *store;
    enum exit_status status = stored_open(options, STORE_READ, &store, error);

    if (store && !store_get_run(store, id, true, run, error)) {
        status = STATUS_STATION_ERROR;
    } else if (store && !*run) {
        error_set(error, "%s has no run %lld", store_path(store), id);
        status = STATUS_BAD_INPUT;
    }
    store_close(store);
    return status;
}

static enum exit_status read_remotely(const char *server, long long id, json_t **run,
                                      struct error *error)
{
    char path[64];

    snprintf(path, sizeof path, "/runs/%lld?series=true", id);
    return client_ask_json(server, path, NULL, run, error);
}

static void print(const json_t *run, const struct report_format *format)
{
    struct buffer out = {0};

    if (!format) {
        terminal_print_run(run);
        return;
    }
    format->write(run, &out);
    fwrite(out.data, 1, out.size, stdout);
    free(out.data);
}

static enum exit_status report(const struct options *options)
{
    const char *server = options->given[OPTION_SERVER];
    const char *name = options->given[OPTION_FORMAT] ? options->given[OPTION_FORMAT]
                       : options->given[OPTION_JSON] ? "json"
                                                     : NULL;
    const struct report_format *format = NULL;
    json_t *run = NULL;
    struct error error;
    long long id;

    if (!options_integer(options->operand_count ? options->operands[0] : "", "the run's ID", 1,
                         INT64_MAX, &id, &error) ||
        (name && !(format = report_format_find(name, &error))))
        return command_outcome(STATUS_BAD_INPUT, &error);

    enum exit_status status =
        server ? read_remotely(server, id, &run, &error) : read_locally(options, id, &run, &error);
    if (status == STATUS_PASS)
        print(run, format);
    json_decref(run);
    return command_outcome(status, &error);
}

const struct command report_command = {
    .name = "report",
    .usage = "ID [--format F] [OPTIONS]",
    .summary = "Print the report of a stored run",
    .options = TAKES_STORE | TAKES(OPTION_SERVER) | TAKES(OPTION_FORMAT) | TAKES(OPTION_JSON),
    .most_operands = 1,
    .carry_out = report,
};
