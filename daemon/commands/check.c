/* `check`: validates recipes, and shows what the station makes of them. */
#include <stdint.h>

#include "base/field.h"
#include "daemon/commands/command.h"
#include "daemon/recipe_summary.h"
#include "daemon/setup.h"
#include "daemon/terminal.h"
#include "db/json_text.h"
#include "sequences/power/planner.h"

static json_t *events_in_order(const struct schedule *schedule, enum phase phase)
{
    json_t *events = json_array();

    for (enum event event = 0; event < EVENT_COUNT; event++) {
        double time = nanos_to_seconds(schedule->earliest[event]);
        size_t place = 0;

        if (!schedule->has[event] || event_kinds[event].phase != phase)
            continue;
        while (field_number(json_array_get(events, place), "time") <= time)
            place++;
        json_array_insert_new(
            events, place, json_pack("{s:s, s:f}", "event", event_kinds[event].name, "time", time));
    }
    return events;
}

static json_t *list_intervals(const struct recipe *recipe)
{
    json_t *list = json_array();

    for (const struct interval *interval = recipe->intervals;
         interval < recipe->intervals + recipe->interval_count; interval++) {
        bool joins = !interval->not_measured;

        json_array_append_new(
            list, json_pack("{s:s, s:s?, s:s?, s:o, s:o, s:s?, s:s?}", "symbol", interval->symbol,
                            "from", joins ? event_kinds[interval->from].name : NULL, "to",
                            joins ? event_kinds[interval->to].name : NULL, "min",
                            json_from_number(interval->limits.min), "max",
                            json_from_number(interval->limits.max), "section",
                            interval->limits.section, "not_measured", interval->not_measured));
    }
    return list;
}

static json_t *describe(const struct recipe *recipe)
{
    struct schedule schedule = planner_ideal_schedule(recipe);
    json_t *description = recipe_summary(recipe);

    json_object_update_new(description,
                           json_pack("{s:{s:o, s:o}, s:o, s:O, s:O}", "schedule", "up",
                                     events_in_order(&schedule, PHASE_UP), "down",
                                     events_in_order(&schedule, PHASE_DOWN), "intervals",
                                     list_intervals(recipe), "assumptions", recipe->assumptions,
                                     "not_measured", recipe->not_measured));
    return description;
}

static void print_timing(const json_t *description)
{
    static const char *const phases[] = {"up", "down"};
    const json_t *entry;

    puts("\nIntervals");
    field_foreach (entry, description, "intervals") {
        printf("  %-6s %-20s ", field_text(entry, "symbol"),
               limits_format(field_number(entry, "min"), field_number(entry, "max"), "s").text);
        if (*field_text(entry, "not_measured"))
            printf("not measured: %s\n", field_text(entry, "not_measured"));
        else
            printf("%s to %s\n", field_text(entry, "from"), field_text(entry, "to"));
    }
    for (size_t i = 0; i < 2; i++) {
        printf("\nEarliest schedule for power-%s, with a guard band of %s\n", phases[i],
               QUANTITY(nanos_to_seconds(GUARD_BAND), "s"));
        field_foreach (entry, json_object_get(description, "schedule"), phases[i])
            printf("  %9.2f ms  %s\n", 1e3 * field_number(entry, "time"),
                   field_text(entry, "event"));
    }
}

static void print_plans(const json_t *plans)
{
    const json_t *plan;
    const json_t *step;
    size_t index;
    size_t position;

    puts("\nPlans, and the duration of their waits");
    json_array_foreach (plans, index, plan) {
        printf("  %-8s %10s ", field_text(plan, "name"),
               QUANTITY(field_number(plan, "duration"), "s"));
        json_array_foreach (json_object_get(plan, "steps"), position, step)
            printf("%s %s", position ? "," : "", json_string_value(step));
        json_array_foreach (json_object_get(plan, "requires"), position, step)
            printf("%s %s", position ? "," : "; requires", json_string_value(step));
        putchar('\n');
    }
}

/* Neighbours with the same reason share a line. */
static void print_reasons(const char *heading, const json_t *list)
{
    const json_t *entry;
    size_t index;
    bool sharing = false;

    if (json_array_size(list) > 0)
        printf("\n%s\n", heading);
    json_array_foreach (list, index, entry) {
        printf("%s%s", sharing ? ", " : "  ", field_text(entry, "name"));
        sharing = field_is(json_array_get(list, index + 1), "reason", field_text(entry, "reason"));
        if (!sharing)
            printf(": %s\n", field_text(entry, "reason"));
    }
}

static void show(const struct recipe *recipe, const struct options *options, bool first)
{
    json_t *description = describe(recipe);

    if (options->given[OPTION_JSON]) {
        terminal_print_json(description);
    } else {
        printf("%s%s is valid%s%s\n", first ? "" : "\n", recipe->model,
               *recipe->description ? ": " : "", recipe->description);
        print_timing(description);
        print_plans(json_object_get(description, "plans"));
        print_reasons("Assumed", recipe->assumptions);
        print_reasons("Not measured", recipe->not_measured);
    }
    json_decref(description);
}

static enum exit_status check_all(struct catalog *catalog, const struct options *options)
{
    size_t count = options->operand_count ? options->operand_count : catalog->count;
    enum exit_status status = STATUS_PASS;
    struct error error;

    for (size_t i = 0; i < count; i++) {
        const struct recipe *recipe =
            options->operand_count ? catalog_find_or_read(catalog, options->operands[i], &error)
                                   : catalog->recipes[i];

        if (recipe)
            show(recipe, options, i == 0);
        else
            status = command_outcome(STATUS_BAD_INPUT, &error);
    }
    return status;
}

static enum exit_status check(const struct options *options)
{
    struct setup setup;
    struct error error;
    enum exit_status status = setup_load_station(&setup, options, false, &error);

    if (status == STATUS_PASS && !setup_load_recipes(&setup, options, &error))
        status = STATUS_BAD_INPUT;
    if (command_outcome(status, &error) == STATUS_PASS)
        status = check_all(setup.catalog, options);
    setup_release(&setup);
    return status;
}

const struct command check_command = {
    .name = "check",
    .usage = "[MODEL|FILE]... [OPTIONS]",
    .summary = "Validate recipes (all, if none is named); show schedule, duration and assumptions",
    .options = TAKES(OPTION_CONFIG) | TAKES(OPTION_SIM) | TAKES(OPTION_DB) | TAKES(OPTION_RECIPES) |
               TAKES(OPTION_JSON),
    .most_operands = SIZE_MAX,
    .carry_out = check,
};
