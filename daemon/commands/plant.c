/* `plant`: the database that joins the stations, and this station's outbox. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"
#include "daemon/plant/courier.h"
#include "daemon/plant/history.h"
#include "daemon/plant/schema.h"
#include "daemon/setup.h"
#include "daemon/terminal.h"
#include "web/query.h"
#include "web/report/field.h"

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

/* Other stations wrote it, so it must not be able to drive the terminal. */
static const char *shown(const json_t *run, const char *key)
{
    return text_is_printable(field_text(run, key)) ? field_text(run, key) : "(see --json)";
}

static void print_history(const json_t *runs)
{
    const json_t *run;
    size_t index;

    json_array_foreach (runs, index, run)
        printf("%s  %-7s  %s %s  on %s, slot %s, run %.0f%s%s%s\n", shown(run, "started_at"),
               shown(run, "verdict"), shown(run, "panel"), shown(run, "plan"),
               shown(run, "station"), shown(run, "slot"), field_number(run, "station_run"),
               json_is_true(json_object_get(run, "simulated")) ? " (simulated)" : "",
               *shown(run, "reason") ? ": " : "", shown(run, "reason"));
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

    json_t *runs = history_fetch(database, serial, options->given[OPTION_PLAN], NULL, error);
    if (!runs)
        return STATUS_STATION_ERROR;
    if (!terminal_print_if_json(options, json_pack("{sO}", "runs", runs)))
        print_history(runs);
    json_decref(runs);
    return STATUS_PASS;
}

static void print_backlog(const json_t *destination)
{
    const json_t *refusal;
    size_t index;

    printf("%-8s  %.0f waiting, %.0f of them refused%s%s\n", field_text(destination, "name"),
           field_number(destination, "waiting"), field_number(destination, "refused"),
           *field_text(destination, "oldest") ? "; the oldest is of " : "",
           field_text(destination, "oldest"));
    json_array_foreach (json_object_get(destination, "refusals"), index, refusal)
        printf("          run %.0f (%s): %s\n", field_number(refusal, "run"),
               shown(refusal, "serial"), shown(refusal, "reason"));
}

/* `*waiting` is the set of destinations for which runs wait. */
static bool show_outbox(struct store *store, const struct options *options, unsigned *waiting,
                        struct error *error)
{
    json_t *destinations = json_array();
    bool ok = outbox_describe(store, destinations, error);
    bool in_words =
        ok && !terminal_print_if_json(options, json_pack("{sO}", "destinations", destinations));

    *waiting = 0;
    for (enum destination each = 0; ok && each < DESTINATION_COUNT; each++) {
        const json_t *destination = json_array_get(destinations, each);

        *waiting |= field_number(destination, "waiting") > 0 ? GOES_TO(each) : 0;
        if (in_words)
            print_backlog(destination);
    }
    json_decref(destinations);
    return ok;
}

static enum exit_status status(const struct plant_file *file, const struct options *options,
                               struct error *error)
{
    struct store *store;
    unsigned waiting;
    enum exit_status result = stored_open(options, STORE_READ, &store, error);

    (void)file;
    if (store && !show_outbox(store, options, &waiting, error))
        result = STATUS_STATION_ERROR;
    store_close(store);
    return result;
}

static enum exit_status add_earlier_runs(const struct plant_file *file, struct store *store,
                                         const struct options *options, struct error *error)
{
    json_t *query = stored_query(options);
    struct filter_form form;
    enum exit_status result = STATUS_BAD_INPUT;

    if (find_database(file, error) && query_filter(query, &form, error)) {
        form.filter.origin = file->destinations_of_simulated & GOES_TO(DESTINATION_DATABASE)
                                 ? ORIGIN_ANY
                                 : ORIGIN_REAL;
        result = outbox_add_matching(store, DESTINATION_DATABASE, &form.filter, error)
                     ? STATUS_PASS
                     : STATUS_STATION_ERROR;
    }
    json_decref(query);
    return result;
}

static void empty_outbox(const struct plant_file *file, struct store *store,
                         enum destination destination)
{
    static const atomic_bool never = false;
    struct courier courier = {
        .destination = destination, .file = file, .store = store, .cancel = &never};
    struct outbox_cursor cursors[] = {{destination, .refused = true},
                                      {destination, .refused = false}};
    struct error error;
    bool ok = true;

    for (size_t i = 0; i < COUNT_OF(cursors); i++) {
        for (bool more = true; ok && more;)
            ok = courier_step(&courier, &cursors[i], &more, &error);
    }
    courier_rest(&courier);
    log_info("%s: %lld sent", destination_names[destination], (long long)courier.delivered);
    if (!ok)
        log_warning("%s: %s", destination_names[destination], error.message);
}

static enum exit_status send_now(const struct plant_file *file, const struct options *options,
                                 struct error *error)
{
    struct store *store;
    unsigned waiting;

    if (!file) {
        error_set(error, "give --plant FILE, or --config with a station file that names one");
        return STATUS_BAD_INPUT;
    }

    enum exit_status result = stored_open(options, STORE_UPDATE, &store, error);
    if (store && options->given[OPTION_FROM])
        result = add_earlier_runs(file, store, options, error);
    for (enum destination each = 0; result == STATUS_PASS && each < DESTINATION_COUNT; each++) {
        if (file->destinations & GOES_TO(each))
            empty_outbox(file, store, each);
    }
    if (result == STATUS_PASS &&
        !(show_outbox(store, options, &waiting, error) &&
          (!waiting || error_set(error, "some runs still wait in the outbox"))))
        result = STATUS_STATION_ERROR;
    store_close(store);
    return result;
}

static enum exit_status discard(const struct plant_file *file, const struct options *options,
                                struct error *error)
{
    enum destination destination = 0;
    struct store *store;
    int64_t count;

    (void)file;
    while (destination < DESTINATION_COUNT &&
           strcmp(destination_names[destination], options->operands[1]) != 0)
        destination++;
    if (destination == DESTINATION_COUNT) {
        error_set(error, "say `plant discard database` or `plant discard webhook`");
        return STATUS_BAD_INPUT;
    }

    enum exit_status result = stored_open(options, STORE_UPDATE, &store, error);
    if (store && !outbox_discard(store, destination, options->given[OPTION_SERIAL], stored_actor(),
                                 &count, error))
        result = STATUS_STATION_ERROR;
    else if (store &&
             !terminal_print_if_json(options, json_pack("{sI}", "discarded", (json_int_t)count)))
        printf("%lld runs will not be sent; they stay in the store\n", (long long)count);
    store_close(store);
    return result;
}

#define TAKES_BY_ACTION (TAKES(OPTION_PLAN) | TAKES(OPTION_FROM) | TAKES(OPTION_SERIAL))

static const struct action {
    const char *name;
    size_t operand_count;
    unsigned long long options; /* of TAKES_BY_ACTION */
    bool reads_plant_file;
    enum exit_status (*carry_out)(const struct plant_file *, const struct options *,
                                  struct error *);
} actions[] = {
    {"init", 1, 0, true, init},
    {"history", 2, TAKES(OPTION_PLAN), true, history},
    {"status", 1, 0, false, status},
    {"send", 1, TAKES(OPTION_FROM), true, send_now},
    {"discard", 2, TAKES(OPTION_SERIAL), false, discard},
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
    .most_operands = 2,
    .carry_out = plant,
};
