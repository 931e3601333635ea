/* store_filler FILE: stores the runs on standard input, as tests/support/history.py gives them. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "db/sql.h"
#include "db/store.h"

static enum verdict verdict_in(const json_t *object)
{
    return verdict_from_name(field_optional_text(object, "verdict"));
}

static void read_step(struct step_record *step, const json_t *given)
{
    size_t count = (size_t)field_integer(given, "samples");
    const json_t *one;
    size_t index;

    step->name = memory_text(field_optional_text(given, "name"));
    step->verdict = verdict_in(given);
    json_array_foreach (json_object_get(given, "measurements"), index, one)
        step_record_add_measurement(
            step, (struct measurement){.name = memory_text(field_optional_text(one, "name")),
                                       .unit = "A",
                                       .value = field_number(one, "value"),
                                       .uncertainty = NAN,
                                       .min = field_number(one, "min"),
                                       .max = field_number(one, "max"),
                                       .verdict = verdict_in(one)});
    if (count == 0)
        return;

    float *samples = memory_new(count, sizeof *samples);
    for (size_t i = 0; i < count; i++)
        samples[i] = (float)i;
    step_record_add_series(
        step,
        (struct series){.name = memory_text("curve"), .count = count, .x_step = 1, .y = samples});
}

static struct run_record *read_run(const json_t *given)
{
    const json_t *steps = json_object_get(given, "steps");
    struct run_record *record = run_record_create(json_array_size(steps));

    record->serial = memory_text(field_optional_text(given, "serial"));
    record->panel = memory_text(field_optional_text(given, "panel"));
    record->plan = memory_text(field_optional_text(given, "plan"));
    record->lot = memory_text(field_optional_text(given, "lot"));
    record->station = memory_text(field_optional_text(given, "station"));
    record->slot = memory_text(field_optional_text(given, "slot"));
    record->recipe_text = memory_text(field_optional_text(given, "recipe"));
    record->simulated = field_flag(given, "simulated");
    record->started_at = field_integer(given, "started_at");
    record->duration = field_number(given, "duration");
    record->verdict = verdict_in(given);
    for (size_t i = 0; i < record->step_count; i++)
        read_step(&record->steps[i], json_array_get(steps, i));
    return record;
}

/* A run without a verdict stays open, with its steps. */
static bool add_run(struct store *store, struct run_record *record, struct error *error)
{
    bool ok = store_begin_run(store, record, error);

    if (record->verdict != VERDICT_NONE)
        return ok && store_finish_run(store, record, error);
    for (size_t i = 0; ok && i < record->step_count; i++)
        ok = store_add_step(store, record->id, i, &record->steps[i], error);
    return ok;
}

static bool has_more_input(void)
{
    int next;

    while (isspace(next = getchar()))
        continue;
    return ungetc(next, stdin) != EOF;
}

static bool add_next_run(struct store *store, struct error *error)
{
    json_error_t problem;
    json_t *given = json_loadf(stdin, JSON_DISABLE_EOF_CHECK, &problem);

    if (!given)
        return error_set(error, "a run is not JSON: %s", problem.text);

    struct run_record *record = read_run(given);
    bool ok = add_run(store, record, error);
    run_record_destroy(record);
    json_decref(given);
    return ok;
}

int main(int argc, char **argv)
{
    struct error error;
    struct store *store = store_open(argc > 1 ? argv[1] : "", STORE_WRITE, &error);
    bool ok = store && sql_script(store, "PRAGMA synchronous = OFF", &error);

    while (ok && has_more_input())
        ok = add_next_run(store, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
