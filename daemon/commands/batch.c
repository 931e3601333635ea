/* `batch`: a table of units, in this process or through a daemon. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/field.h"
#include "base/text.h"
#include "daemon/batch/batch_file.h"
#include "daemon/commands/command.h"
#include "daemon/console/asking.h"
#include "daemon/signals.h"
#include "daemon/terminal.h"
#include "web/report/report.h"

enum { BAR_WIDTH = 30 };

struct follower {
    struct desk *desk;
    const struct options *options;
    int64_t id;
    struct asking asking;
    json_t *units; /* those that have been printed, in the file's order */
    json_t *batch; /* as last seen */
    enum exit_status worst;
    bool bar_open;
};

static json_int_t count_of(const json_t *batch, const char *verdict)
{
    return field_integer(json_object_get(batch, "counts"), verdict);
}

static void print_counts(FILE *out, const json_t *batch)
{
    fprintf(out, "%lld pass, %lld fail, %lld error, %lld aborted",
            (long long)count_of(batch, "pass"), (long long)count_of(batch, "fail"),
            (long long)count_of(batch, "error"), (long long)count_of(batch, "aborted"));
}

static void wipe_bar(struct follower *follower)
{
    if (follower->bar_open)
        fputs("\r\033[K", stderr);
    follower->bar_open = false;
}

static void draw_bar(struct follower *follower)
{
    const json_t *batch = follower->batch;
    double total = field_number(batch, "total");
    double done = (double)(count_of(batch, "pass") + count_of(batch, "fail") +
                           count_of(batch, "error") + count_of(batch, "aborted"));
    char bar[BAR_WIDTH + 1] = "";

    if (!isatty(STDERR_FILENO))
        return;
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 1 <= done / total * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %.0f/%.0f  ", bar, done, total);
    print_counts(stderr, batch);
    follower->bar_open = true;
}

static void print_unit(struct follower *follower, json_t *unit)
{
    int64_t run = field_integer(unit, "run");
    const char *reason = field_text(unit, "reason");
    enum exit_status status = exit_status_of(field_text(unit, "verdict"));
    struct error error;

    wipe_bar(follower);
    if (!follower->options->given[OPTION_JSON]) {
        printf("%-8s %s%s%s%s\n", field_text(unit, "verdict"), field_text(unit, "serial"),
               field_flag(unit, "earlier") ? " (tested before)" : "", *reason ? ": " : "", reason);
    } else if (!run) {
        log_warning("%s: %s", field_text(unit, "serial"), reason);
    } else {
        json_t *record = desk_record(follower->desk, run, &error);

        if (record)
            terminal_print_json(record);
        else
            status = command_outcome(STATUS_STATION_ERROR, &error);
        json_decref(record);
    }
    fflush(stdout);
    json_array_append(follower->units, unit);
    follower->worst = status > follower->worst ? status : follower->worst;
}

/* True while a prompt is up, which the bar must not write over. */
static bool serve_prompts(struct follower *follower)
{
    struct error ignored;
    json_t *station = desk_station(follower->desk, &ignored);
    const json_t *asks = NULL;
    const json_t *slot;

    /* The prompt on the screen keeps its turn, so that a typed answer cannot go to another slot. */
    field_foreach (slot, station, "slots") {
        const json_t *run = json_object_get(slot, "run");

        if (asking_is_needed(&follower->asking, run) &&
            (!asks || field_integer(run, "id") == follower->asking.run))
            asks = run;
    }
    if (asks) {
        wipe_bar(follower);
        asking_serve(&follower->asking, follower->desk, asks,
                     follower->options->given[OPTION_OPERATOR]);
    }
    json_decref(station);
    return asks != NULL;
}

static bool follow(struct follower *follower, struct error *error)
{
    for (bool caught_up = true;;) {
        const char *stop = signals_wait(caught_up ? desk_poll_period(follower->desk) : 0);
        json_t *unit;

        if (stop)
            desk_stop(follower->desk, "batches", follower->id, stop);
        json_decref(follower->batch);
        follower->batch =
            desk_batch(follower->desk, follower->id, json_array_size(follower->units), error);
        if (!follower->batch)
            return error_prefix(error, "the batch may still be under way");

        caught_up = false;
        field_foreach (unit, follower->batch, "units") {
            caught_up = !*field_text(unit, "verdict");
            if (caught_up)
                break;
            print_unit(follower, unit);
        }
        if ((double)json_array_size(follower->units) >= field_number(follower->batch, "total"))
            return true;
        if (!serve_prompts(follower))
            draw_bar(follower);
    }
}

static void summarise(struct follower *follower)
{
    FILE *out = follower->options->given[OPTION_JSON] ? stderr : stdout;

    fprintf(out, "%zu units: ", json_array_size(follower->units));
    print_counts(out, follower->batch);
    fprintf(out, "%s\n", field_flag(follower->batch, "simulated") ? " (simulated)" : "");
}

static bool write_junit(FILE *file, const struct follower *follower, const char *name,
                        struct error *error)
{
    struct buffer out = {0};

    report_batch_junit(name, field_flag(follower->batch, "simulated"), follower->units, &out);
    bool written = fwrite(out.data, 1, out.size, file) == out.size && fflush(file) == 0;
    free(out.data);
    return written || error_errno(error, errno, "%s", follower->options->given[OPTION_JUNIT]);
}

static enum exit_status test_units(struct desk *desk, const struct options *options,
                                   struct batch_request file, FILE *junit)
{
    struct follower follower = {.desk = desk, .options = options};
    struct error error;
    enum exit_status status = desk_start_batch(desk, options, file, &follower.id, &error);

    if (status != STATUS_PASS) {
        for (char *rest = error.message; rest;)
            log_error("%s", strsep(&rest, "\n"));
        return status;
    }
    follower.units = json_array();
    bool followed = follow(&follower, &error);
    wipe_bar(&follower);
    if (followed)
        summarise(&follower);
    followed = followed && (!junit || write_junit(junit, &follower, file.name, &error));
    json_decref(follower.units);
    json_decref(follower.batch);
    return followed ? follower.worst : command_outcome(STATUS_STATION_ERROR, &error);
}

/* Returns the bytes that `file` points to, for the caller to free; NULL with an error. */
static char *read_units(const struct options *options, struct batch_request *file,
                        struct error *error)
{
    if (options->operand_count == 0) {
        error_set(error, "name the file of units, or - for standard input");
        return NULL;
    }

    const char *path = options->operands[0];
    bool piped = strcmp(path, "-") == 0;
    file->name = piped ? "standard input" : path;

    char *bytes = piped ? text_read_stream(stdin, file->name, BATCH_MAX_BYTES, &file->size, error)
                        : text_read_bytes(path, BATCH_MAX_BYTES, &file->size, error);
    file->bytes = bytes;
    return bytes;
}

static enum exit_status batch(const struct options *options)
{
    const char *junit_path = options->given[OPTION_JUNIT];
    struct batch_request file = {0};
    struct desk desk = {0};
    struct error error;
    FILE *junit = NULL;
    char *bytes = read_units(options, &file, &error);
    bool ready = bytes && (!junit_path || (junit = fopen(junit_path, "we")) ||
                           error_errno(&error, errno, "%s", junit_path));

    signals_hold();

    enum exit_status status =
        command_outcome(ready ? desk_open(&desk, options, &error) : STATUS_BAD_INPUT, &error);
    if (status == STATUS_PASS)
        status = test_units(&desk, options, file, junit);
    desk_close(&desk);
    if (junit)
        fclose(junit);
    free(bytes);
    return status;
}

const struct command batch_command = {
    .name = "batch",
    .usage = "FILE|- (--config FILE | --sim | --server URL) [OPTIONS]",
    .summary = "Test a table of units, spread over the slots",
    .options = TAKES_DESK | TAKES(OPTION_ENCODING) | TAKES(OPTION_RESUME) | TAKES(OPTION_JUNIT),
    .help = {[OPTION_PANEL] = "for the units that name no panel",
             [OPTION_PLAN] = "for the units that name no plan (default: line)",
             [OPTION_LOT] = "for the units that name no lot",
             [OPTION_OPERATOR] = "for the units that name no operator",
             [OPTION_RESUME] = "leave out the units that were judged the last time"},
    .most_operands = 1,
    .carry_out = batch,
};
