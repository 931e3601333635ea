/* `safe`: every output to its safe level, and every supply off. */
#include "daemon/commands/command.h"
#include "daemon/setup.h"
#include "daemon/signals.h"
#include "daemon/terminal.h"
#include "db/json_text.h"

static bool make_all_safe(const struct station_file *file, const struct options *options)
{
    json_t *slots = json_array();
    struct error error;
    bool all_safe = true;

    /* Lines first, in every slot: they take no time, and a silent supply takes a second. */
    for (size_t i = 0; i < file->slot_count; i++)
        fixture_claim(file->fixtures[i], &error);
    for (size_t i = 0; i < file->slot_count; i++) {
        const char *name = file->fixtures[i]->name;
        bool safe = fixture_make_safe(file->fixtures[i], &error);

        if (!safe)
            log_error("slot %s: %s", name, error.message);
        else if (!options->given[OPTION_JSON])
            printf("slot %s: outputs safe, supplies off\n", name);
        json_array_append_new(slots,
                              json_pack("{s:s, s:b, s:o}", "name", name, "safe", safe, "problem",
                                        json_from_text(safe ? NULL : error.message)));
        all_safe &= safe;
    }
    terminal_print_if_json(options, json_pack("{s:b, s:o}", "safe", all_safe, "slots", slots));
    return all_safe;
}

static enum exit_status safe(const struct options *options)
{
    struct setup setup;
    struct error error;

    signals_hold();

    /* A broken recipe must not stand between a fixture and safety. */
    enum exit_status status =
        command_outcome(setup_load_station(&setup, options, true, &error), &error);
    if (status == STATUS_PASS && !make_all_safe(setup.file, options))
        status = STATUS_STATION_ERROR;
    setup_release(&setup);
    return status;
}

const struct command safe_command = {
    .name = "safe",
    .usage = "(--config FILE | --sim) [OPTIONS]",
    .summary = "Put every output in its safe state, and switch the supplies off",
    .options = TAKES(OPTION_CONFIG) | TAKES(OPTION_SIM) | TAKES(OPTION_SLOTS) |
               TAKES(OPTION_SHARED) | TAKES(OPTION_DB) | TAKES(OPTION_JSON),
    .carry_out = safe,
};
