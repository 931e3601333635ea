/* `stats`: yield, failures and process control, as /stats gives them. */
#include <math.h>
#include <stdlib.h>

#include "base/field.h"
#include "base/quantity.h"
#include "daemon/client.h"
#include "daemon/commands/command.h"
#include "daemon/commands/stored.h"
#include "daemon/terminal.h"
#include "web/query.h"

enum { BAR_WIDTH = 40, SIGNALS_SHOWN = 10 };

struct figure_text {
    char text[32];
};

static struct figure_text figure(const json_t *object, const char *key, double scale, int decimals)
{
    struct figure_text result = {"-"};
    double value = field_number(object, key);

    if (!isnan(value))
        snprintf(result.text, sizeof result.text, "%.*f", decimals, value * scale);
    return result;
}

#define COUNT(object, key) (figure((object), (key), 1, 0).text)
#define INDEX(object, key) (figure((object), (key), 1, 2).text)
#define PERCENT(object, key) (figure((object), (key), 100, 1).text)
#define VALUE(object, key, unit)                                                                   \
    (isnan(field_number((object), (key))) ? "-" : QUANTITY(field_number((object), (key)), (unit)))

static void print_yield(const json_t *stats)
{
    const json_t *runs = json_object_get(stats, "runs");
    const json_t *units = json_object_get(stats, "units");
    const json_t *slots = json_object_get(stats, "slots");
    const json_t *slot;
    size_t index;

    printf("Runs              %s: %s pass, %s fail, %s error, %s aborted\n", COUNT(runs, "total"),
           COUNT(runs, "pass"), COUNT(runs, "fail"), COUNT(runs, "error"), COUNT(runs, "aborted"));
    printf("Units             %s, %s an hour\n", COUNT(units, "total"),
           figure(stats, "units_per_hour", 1, 1).text);
    printf("First-pass yield  %s %% (%s)\n", PERCENT(stats, "first_pass_yield"),
           COUNT(units, "first_pass"));
    printf("Final yield       %s %% (%s)\n", PERCENT(stats, "final_yield"),
           COUNT(units, "final_pass"));
    if (json_array_size(slots) < 2)
        return;
    printf("\n%-12s %8s %12s %8s %8s\n", "Slot", "units", "first-pass %", "final %", "errors");
    json_array_foreach (slots, index, slot)
        printf("%-12s %8s %12s %8s %8s\n", field_text(slot, "slot"),
               COUNT(json_object_get(slot, "units"), "total"), PERCENT(slot, "first_pass_yield"),
               PERCENT(slot, "final_yield"), COUNT(json_object_get(slot, "runs"), "error"));
}

static void print_pareto(const char *heading, const json_t *causes)
{
    const json_t *cause;
    size_t index;

    if (json_array_size(causes) > 0)
        printf("\n%-32s %8s %8s %12s\n", heading, "runs", "%", "cumulative %");
    json_array_foreach (causes, index, cause)
        printf("%-32s %8s %8s %12s\n", field_text(cause, "name"), COUNT(cause, "count"),
               PERCENT(cause, "share"), PERCENT(cause, "cumulative"));
}

static void print_histogram(const json_t *bins, const char *unit)
{
    const json_t *bin;
    size_t index;
    double most = 1;

    json_array_foreach (bins, index, bin)
        most = fmax(most, field_number(bin, "count"));
    putchar('\n');
    json_array_foreach (bins, index, bin) {
        printf("  from %12.7g %-4s %6s ", field_number(bin, "from"), unit, COUNT(bin, "count"));
        for (int left = (int)ceil(BAR_WIDTH * field_number(bin, "count") / most); left > 0; left--)
            putchar('#');
        putchar('\n');
    }
}

static void print_chart(const json_t *chart, const char *unit)
{
    const json_t *points = json_object_get(chart, "points");
    size_t shown = 0;

    printf("\nControl limits %s to %s; %s out of control\n", VALUE(chart, "lcl", unit),
           VALUE(chart, "ucl", unit), COUNT(chart, "out_of_control"));
    for (size_t i = json_array_size(points); i > 0 && shown < SIGNALS_SHOWN; i--) {
        const json_t *point = json_array_get(points, i - 1);
        const char *signal =
            json_string_value(json_array_get(json_object_get(point, "signals"), 0));

        if (signal)
            printf("  run %-8s %-6s %12s  %s\n", COUNT(point, "run"), signal,
                   VALUE(point, "value", unit), field_text(point, "serial"));
        shown += signal != NULL;
    }
}

static void print_measurement(const json_t *found)
{
    const char *unit = field_text(found, "unit");
    const json_t *slots = json_object_get(found, "slots");
    const json_t *slot;
    size_t index;

    if (field_number(found, "count") == 0) {
        printf("\n%s: no values\n", field_text(found, "name"));
        return;
    }
    printf("\n%s of %s, from %s%s units\n", field_text(found, "name"), field_text(found, "panel"),
           field_flag(found, "truncated") ? "the newest " : "", COUNT(found, "count"));
    printf("Limits %s to %s%s\n", VALUE(found, "min", unit), VALUE(found, "max", unit),
           field_flag(found, "limits_changed") ? " (the newest; they changed)" : "");
    printf("Mean %s, standard deviation %s, from %s to %s\n", VALUE(found, "mean", unit),
           VALUE(found, "stdev", unit), VALUE(found, "lowest", unit),
           VALUE(found, "highest", unit));
    printf("Cp %s, Cpk %s, Pp %s, Ppk %s\n", INDEX(found, "cp"), INDEX(found, "cpk"),
           INDEX(found, "pp"), INDEX(found, "ppk"));
    print_histogram(json_object_get(found, "histogram"), unit);
    print_chart(json_object_get(found, "chart"), unit);
    if (json_array_size(slots) < 2)
        return;
    printf("\n%-12s %8s %12s %12s\n", "Slot", "units", "mean", "offset");
    json_array_foreach (slots, index, slot)
        printf("%-12s %8s %12s %12s%s\n", field_text(slot, "slot"), COUNT(slot, "count"),
               VALUE(slot, "mean", unit), VALUE(slot, "offset", unit),
               field_flag(slot, "differs") ? "   <- differs" : "");
}

static void print_stats(const json_t *stats)
{
    puts(field_flag(stats, "simulated")
             ? "SIMULATED runs alone: these are no production figures.\n"
             : "Production figures. Simulated runs are left out; --sim shows them.\n");
    print_yield(stats);
    print_pareto("Failures", json_object_get(stats, "pareto"));
    print_pareto("Station errors", json_object_get(stats, "errors"));
    if (json_is_object(json_object_get(stats, "measurement")))
        print_measurement(json_object_get(stats, "measurement"));
}

static enum exit_status gather(const struct options *options, json_t *query, json_t **stats,
                               struct error *error)
{
    struct filter_form form;
    struct stats_request request;
    struct store *store;
    enum exit_status status;

    if (!query_stats(query, &form, &request, error))
        return STATUS_BAD_INPUT;
    if (options->given[OPTION_SERVER]) {
        char *path = client_path("/stats", query);

        status = client_ask_json(options->given[OPTION_SERVER], path, NULL, stats, error);
        free(path);
        return status;
    }
    status = stored_open(options, STORE_READ, &store, error);
    if (store && !store_stats(store, &request, stats, error))
        status = STATUS_STATION_ERROR;
    store_close(store);
    return status;
}

static enum exit_status show_stats(const struct options *options)
{
    json_t *query = stored_query(options);
    json_t *stats = NULL;
    struct error error;
    enum exit_status status = gather(options, query, &stats, &error);

    if (status == STATUS_PASS && options->given[OPTION_JSON])
        terminal_print_json(stats);
    else if (status == STATUS_PASS)
        print_stats(stats);
    json_decref(stats);
    json_decref(query);
    return command_outcome(status, &error);
}

const struct command stats_command = {
    .name = "stats",
    .usage = "[--measurement NAME] [OPTIONS]",
    .summary = "Show yield, failures and process capability",
    .options = TAKES_STORE | TAKES_FILTER | TAKES(OPTION_MEASUREMENT) | TAKES(OPTION_STEP) |
               TAKES(OPTION_LIMIT) | TAKES(OPTION_SUBGROUP) | TAKES(OPTION_JSON),
    .help = {HELP_FILTER},
    .carry_out = show_stats,
};
