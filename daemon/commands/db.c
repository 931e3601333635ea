/* `db`: upkeep of the store, which a daemon may be using. */
#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"
#include "daemon/terminal.h"
#include "db/json_text.h"
#include "db/upkeep.h"

#define DAY_MICROS (86400 * INT64_C(1000000))
#define MIB INT64_C(1048576)

static enum exit_status check(const struct options *options, struct error *error)
{
    struct store *store;
    enum exit_status status = stored_open(options, STORE_READ, &store, error);

    if (status == STATUS_BAD_INPUT)
        return status;

    json_t *problems = json_array();
    if (store)
        store_check(store, problems);
    else
        json_array_append_new(problems, json_from_text(error->message));
    store_close(store);

    bool sound = json_array_size(problems) == 0;
    if (!terminal_print_if_json(options, json_pack("{sb sO}", "ok", sound, "problems", problems))) {
        for (size_t i = 0; i < json_array_size(problems); i++)
            puts(json_string_value(json_array_get(problems, i)));
        if (sound)
            puts("ok");
    }
    json_decref(problems);
    error_set(error, "the store did not pass its check");
    return sound ? STATUS_PASS : STATUS_STATION_ERROR;
}

static enum exit_status backup(const struct options *options, struct error *error)
{
    const char *path = options->operands[1];
    struct store *store;
    enum exit_status status = stored_open(options, STORE_READ, &store, error);

    if (store && !store_backup(store, path, error))
        status = error->code == EEXIST || error->code == ENOENT ? STATUS_BAD_INPUT
                                                                : STATUS_STATION_ERROR;
    store_close(store);
    if (status == STATUS_PASS &&
        !terminal_print_if_json(options, json_pack("{so}", "backup", json_from_text(path))))
        printf("copied to %s\n", path);
    return status;
}

static bool read_age(const char *text, const char *option, int64_t *before, struct error *error)
{
    long long days = 0;

    if (!options_integer(text, option, 0, 36500, &days, error))
        return false;
    *before = text ? clock_wall_micros() - days * DAY_MICROS : 0;
    return true;
}

static bool read_rules(const struct options *options, struct prune_rules *rules,
                       struct error *error)
{
    const char *const *given = options->given;
    long long mebibytes = 0;

    *rules = (struct prune_rules){.actor = stored_actor()};
    if (!read_age(given[OPTION_WAVEFORM_DAYS], "--waveform-days", &rules->series_before, error) ||
        !read_age(given[OPTION_RUN_DAYS], "--run-days", &rules->runs_before, error) ||
        !options_integer(given[OPTION_MAX_MIB], "--max-mib", 1, INT32_MAX, &mebibytes, error))
        return false;
    rules->max_bytes = mebibytes * MIB;
    return true;
}

static enum exit_status prune(const struct options *options, struct error *error)
{
    struct prune_rules rules;
    struct prune_result result;
    struct store *store;

    if (!read_rules(options, &rules, error))
        return STATUS_BAD_INPUT;

    enum exit_status status = stored_open(options, STORE_UPDATE, &store, error);
    bool pruned = store && store_prune(store, &rules, &result, error);
    store_close(store);
    if (!pruned)
        return status == STATUS_PASS ? STATUS_STATION_ERROR : status;

    if (!terminal_print_if_json(options, json_pack("{sI sI sI sI}", "thinned_runs",
                                                   (json_int_t)result.thinned_runs, "removed_runs",
                                                   (json_int_t)result.removed_runs, "bytes_before",
                                                   (json_int_t)result.bytes_before, "bytes_after",
                                                   (json_int_t)result.bytes_after)))
        printf("%lld runs lost their curves and %lld were removed: from %.1f MiB to %.1f MiB\n",
               (long long)result.thinned_runs, (long long)result.removed_runs,
               (double)result.bytes_before / MIB, (double)result.bytes_after / MIB);
    if (!result.too_large)
        return STATUS_PASS;
    error_set(error, "the store is still above --max-mib: what is left may not be pruned");
    return STATUS_STATION_ERROR;
}

static const struct action {
    const char *name;
    size_t operand_count;
    bool needs_rules;
    enum exit_status (*carry_out)(const struct options *options, struct error *error);
} actions[] = {{"check", 1, false, check}, {"backup", 2, false, backup}, {"prune", 1, true, prune}};

static enum exit_status upkeep(const struct options *options)
{
    const char *const *given = options->given;
    bool has_rules = given[OPTION_WAVEFORM_DAYS] || given[OPTION_RUN_DAYS] || given[OPTION_MAX_MIB];
    const struct action *action = NULL;
    struct error error;

    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        if (options->operand_count == actions[i].operand_count &&
            strcmp(options->operands[0], actions[i].name) == 0)
            action = &actions[i];
    }
    if (!action)
        error_set(&error, "say `db check`, `db backup FILE` or `db prune`");
    else if (has_rules != action->needs_rules)
        error_set(&error, "%s --waveform-days, --run-days or --max-mib",
                  has_rules ? "only `db prune` takes" : "`db prune` needs");
    else if (given[OPTION_SIM] && action->needs_rules)
        error_set(&error, "`db prune` does not go with --sim: it removes real runs too");
    else
        return command_outcome(action->carry_out(options, &error), &error);
    return command_outcome(STATUS_BAD_INPUT, &error);
}

const struct command db_command = {
    .name = "db",
    .usage = "(check | backup FILE | prune) [OPTIONS]",
    .summary = "Check, copy or prune the store, even while it is in use",
    .options = TAKES_STORE | TAKES(OPTION_WAVEFORM_DAYS) | TAKES(OPTION_RUN_DAYS) |
               TAKES(OPTION_MAX_MIB) | TAKES(OPTION_JSON),
    .most_operands = 2,
    .carry_out = upkeep,
};
