/* `run`: one unit, in this process or through a daemon. */
#include <inttypes.h>

#include "base/field.h"
#include "daemon/commands/command.h"
#include "daemon/console/asking.h"
#include "daemon/signals.h"
#include "daemon/terminal.h"

/* The live state of that run in a station's description, or NULL if no slot holds it any more. */
static const json_t *find_live_run(const json_t *station, int64_t id)
{
    const json_t *slot;

    field_foreach (slot, station, "slots") {
        const json_t *run = json_object_get(slot, "run");

        if (field_integer(run, "id") == id)
            return run;
    }
    return NULL;
}

static bool follow(struct desk *desk, const struct options *options, int64_t id,
                   struct error *error)
{
    struct terminal_progress progress = {0};
    struct asking asking = {0};
    bool reached = true;

    for (bool ended = false; !ended;) {
        const char *stop = signals_wait(desk_poll_period(desk));

        if (stop)
            desk_stop(desk, "runs", id, stop);

        json_t *station = desk_station(desk, error);
        const json_t *run = find_live_run(station, id);
        bool asks = asking_is_needed(&asking, run);
        terminal_show_progress(&progress, asks ? NULL : run);
        if (asks)
            asking_serve(&asking, desk, run, options->given[OPTION_OPERATOR]);
        reached = station != NULL;
        ended = !run || *field_text(run, "verdict");
        json_decref(station);
    }
    return reached || error_prefix(error, "run %" PRId64 " may still be under way", id);
}

static enum exit_status test_unit(struct desk *desk, const struct options *options)
{
    struct error error;
    int64_t id;
    enum exit_status status = desk_start_run(desk, options, &id, &error);
    if (status != STATUS_PASS)
        return command_outcome(status, &error);

    json_t *record = follow(desk, options, id, &error) ? desk_record(desk, id, &error) : NULL;
    if (!record)
        return command_outcome(STATUS_STATION_ERROR, &error);
    if (options->given[OPTION_JSON])
        terminal_print_json(record);
    else
        terminal_print_run(record);
    status = exit_status_of(field_text(record, "verdict"));
    json_decref(record);
    return status;
}

static enum exit_status run(const struct options *options)
{
    struct desk desk;
    struct error error;

    signals_hold();
    if (!options_require(options, OPTION_PANEL, &error) ||
        !options_require(options, OPTION_SERIAL, &error))
        return command_outcome(STATUS_BAD_INPUT, &error);

    enum exit_status status = command_outcome(desk_open(&desk, options, &error), &error);
    if (status == STATUS_PASS)
        status = test_unit(&desk, options);
    desk_close(&desk);
    return status;
}

const struct command run_command = {
    .name = "run",
    .usage = "--panel MODEL|FILE --serial SN (--config FILE | --sim | --server URL) [OPTIONS]",
    .summary = "Test one unit",
    .options = TAKES_DESK | TAKES(OPTION_SERIAL) | TAKES(OPTION_SLOT) | TAKES(OPTION_RESUME),
    .help = {[OPTION_RESUME] = "go on from the checkpoint of the unit's aborted run"},
    .carry_out = run,
};
