/* `plant`: the database that joins the stations, and this station's outbox. */
#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/commands/command.h"
#include "daemon/commands/plant_outbox.h"
#include "daemon/plant/history.h"
#include "daemon/plant/schema.h"
#include "daemon/setup.h"
#include "daemon/terminal.h"
#include "web/query.h"

/* Without a plant file, a database administrator's usual variables say where the database is. */
static const struct database_settings *find_database(const struct plant_file *file,
                                                     struct error *error)
{
    static const struct database_settings from_environment = {.patience = 10 * SECOND};

    if (plant_file_database(file))
        return plant_file_database(file);
    if (!file && (getenv("PGDATABASE") || getenv("PGSERVICE")))
        return &from_environment;
    error_set(error, "%s",
              file ? "the plant file names no database"
                   : "give --plant FILE, or --config with a station file that names one, or set "
                     "PGDATABASE");
    return NULL;
}

static enum exit_status init(const struct plant_file *file, const struct options *options,
                             struct error *error)
{
    const struct database_settings *database = find_database(file, error);
    struct schema_versions versions;

    if (!database)
        return STATUS_BAD_INPUT;
    if (!schema_migrate(database, &versions, error))
        return STATUS_STATION_ERROR;
    if (!terminal_print_if_json(
            options, json_pack("{si si}", "before", versions.before, "version", versions.after)))
        printf("the plant's schema is %s at version %d\n",
               versions.before == versions.after ? "already" : "now", versions.after);
    return STATUS_PASS;
}

static void print_history(const json_t *runs)
{
    const json_t *run;
    size_t index;

    json_array_foreach (runs, index, run)
        printf("%s  %-7s  %s %s  on %s, slot %s, run %.0f%s%s%s\n",
               terminal_safe_text(run, "started_at"), terminal_safe_text(run, "verdict"),
               terminal_safe_text(run, "panel"), terminal_safe_text(run, "plan"),
               terminal_safe_text(run, "station"), terminal_safe_text(run, "slot"),
               field_number(run, "station_run"), field_flag(run, "simulated") ? " (simulated)" : "",
               *terminal_safe_text(run, "reason") ? ": " : "", terminal_safe_text(run, "reason"));
    if (json_array_size(runs) == 0)
        puts("the plant has no such run");
}

static enum exit_status history(const struct plant_file *file, const struct options *options,
                                struct error *error)
{
    const struct database_settings *database = find_database(file, error);
    char *serial = text_trim(options->operands[1]);

    if (!database || !query_check_serial(serial, error))
        return STATUS_BAD_INPUT;

    const char *plans[] = {options->given[OPTION_PLAN], NULL};
    json_t *runs =
        history_fetch(database, &(struct history_request){.serial = serial, .plans = plans}, error);
    if (!runs)
        return STATUS_STATION_ERROR;
    if (!terminal_print_if_json(options, json_pack("{sO}", "runs", runs)))
        print_history(runs);
    json_decref(runs);
    return STATUS_PASS;
}

#define TAKES_BY_ACTION (TAKES(OPTION_PLAN) | TAKES(OPTION_FROM) | TAKES(OPTION_SERIAL))

static const struct action {
    const char *name;
    size_t operand_count;
    unsigned long long options; /* of TAKES_BY_ACTION */
    bool reads_plant_file;
    plant_action *carry_out;
} actions[] = {
    {"init", 1, 0, true, init},
    {"history", 2, TAKES(OPTION_PLAN), true, history},
    {"status", 1, 0, false, outbox_action_status},
    {"send", 1, TAKES(OPTION_FROM), true, outbox_action_send},
    {"discard", 2, TAKES(OPTION_SERIAL), false, outbox_action_discard},
};

static const struct action *find_action(const struct options *options, struct error *error)
{
    for (const struct action *action = actions; action < actions + COUNT_OF(actions); action++) {
        if (options->operand_count != action->operand_count ||
            strcmp(options->operands[0], action->name) != 0)
            continue;
        for (enum option_id id = 0; id < OPTION_COUNT; id++) {
            if (options->given[id] && (TAKES(id) & TAKES_BY_ACTION & ~action->options)) {
                error_set(error, "--plan goes with `plant history`, --from with `plant send`, and "
                                 "--serial with `plant discard`");
                return NULL;
            }
        }
        return action;
    }
    error_set(error, "say `plant init`, `plant history SERIAL`, `plant status`, `plant send` or "
                     "`plant discard DESTINATION`");
    return NULL;
}

static enum exit_status plant(const struct options *options)
{
    struct setup setup = {0};
    struct error error;
    const struct action *action = find_action(options, &error);
    enum exit_status result = STATUS_BAD_INPUT;

    if (action && setup_load_station(&setup, options, false, &error) == STATUS_PASS &&
        (!action->reads_plant_file || setup_load_plant(&setup, options, &error)))
        result = action->carry_out(setup.plant, options, &error);
    setup_release(&setup);
    return command_outcome(result, &error);
}

const struct command plant_command = {
    .name = "plant",
    .usage = "(init | history SERIAL | status | send | discard DESTINATION) [OPTIONS]",
    .summary = "Set up and ask the plant's database, and tend the outbox",
    .options = TAKES(OPTION_CONFIG) | TAKES(OPTION_DB) | TAKES(OPTION_PLANT) | TAKES(OPTION_JSON) |
               TAKES_BY_ACTION,
    .help = {[OPTION_SERIAL] = "with discard: only this unit's runs",
             [OPTION_PLAN] = "with history: only this plan",
             [OPTION_FROM] = "with send: also send the stored runs since this date or time"},
    .most_operands = 2,
    .carry_out = plant,
};
