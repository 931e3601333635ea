#include "tests/unit/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/virtual_panel.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/datasheets.h"

const char *const rig_models[5] = {OPEN_CELL, MODULE, TELEVISION, NOTEBOOK, MONITOR};

static struct recipe *read_recipe(const char *model, const char *from, const char *to)
{
    struct error error;
    char *path = memory_format("%s/sequences/panels/%s.yaml", SOURCE_DIR, model);
    char *text = text_read_file(path, DOCUMENT_MAX_BYTES, &error);

    assert_ok(text != NULL, error);

    const char *place = from && text ? strstr(text, from) : NULL;
    assert_true(!from || place);
    char *changed =
        place ? memory_format("%.*s%s%s", (int)(place - text), text, to, place + strlen(from))
              : memory_text(text);
    struct recipe *recipe = recipe_parse(path, changed, &error);
    assert_ok(recipe != NULL, error);
    free(changed);
    free(text);
    free(path);
    return recipe;
}

static void power_changed(void *context, bool powered)
{
    ((struct rig *)context)->shown_powered = powered;
}

/* `sharing_slots` is 0 for a bench of one slot that shares nothing. */
static struct rig *create(enum bench_time time, size_t sharing_slots, const char *model,
                          const char *from, const char *to)
{
    struct rig *rig = memory_new(1, sizeof *rig);
    struct error error;

    rig->recipe = read_recipe(model, from, to);
    rig->bench = bench_create(sharing_slots ? sharing_slots : 1, time, 1, &error);
    assert_ok(rig->bench != NULL, error);
    assert_ok(!sharing_slots || bench_share(rig->bench, &error), error);
    rig->circuit = bench_circuit(rig->bench, 0);
    rig->observer = (struct run_observer){.context = rig, .power_changed = power_changed};

    char *text = bench_station_file(rig->bench);
    rig->station = station_file_parse("bench", text, bench_wires(rig->bench), &error);
    assert_ok(rig->station != NULL, error);
    free(text);
    if (rig->station)
        rig->fixture = rig->station->fixtures[0];
    clock_bind(bench_clock(rig->bench, 0));
    return rig;
}

struct rig *rig_create(const char *model, const char *from, const char *to)
{
    return create(BENCH_VIRTUAL_TIME, 0, model, from, to);
}

struct rig *rig_create_in_real_time(const char *model, const char *from, const char *to)
{
    return create(BENCH_REAL_TIME, 0, model, from, to);
}

struct rig *rig_create_shared(size_t slots, const char *model, const char *from, const char *to)
{
    return create(BENCH_VIRTUAL_TIME, slots, model, from, to);
}

struct rig *rig_create_brief(const char *model)
{
    const char *aging = strcmp(model, OPEN_CELL) == 0 ? "set: 61 min, min: 1 h"
                        : strstr(model, "HVN")        ? "set: 45 min"
                                                      : "set: 30 min";
    struct rig *rig = rig_create(model, aging, "set: 20 s");

    rig->recipe->optics.warm_up.min = 25;
    return rig;
}

void rig_destroy(struct rig *rig)
{
    run_record_destroy(rig->record);
    station_file_destroy(rig->station);
    clock_bind(NULL);
    bench_destroy(rig->bench);
    recipe_destroy(rig->recipe);
    free(rig);
}

void rig_run(struct rig *rig, const char *plan_name, const char *injection)
{
    struct virtual_unit unit = {0};
    struct error error;
    const struct plan *plan = recipe_plan(rig->recipe, plan_name, &error);

    assert_ok(plan != NULL, error);
    virtual_panel_describe(rig->recipe, &unit.spec);
    datasheet_use_intervals(rig->recipe->model, &unit.spec.rules);
    assert_ok(!injection || faults_add(&unit.faults, injection, &unit.spec, true, &error), error);

    run_record_destroy(rig->record);
    rig->record = engine_new_record(rig->recipe, plan);
    rig->stop = (struct stop_request){.taken = ATOMIC_FLAG_INIT};
    bench_load(rig->bench, 0, &unit.spec, &unit.faults, "SN1");
    engine_run(&(struct run_setup){.recipe = rig->recipe,
                                   .plan = plan,
                                   .fixture = rig->fixture,
                                   .memory = &rig->memory,
                                   .stop = &rig->stop,
                                   .observer = rig->observer},
               rig->record);
    assert_ok(bench_unload(rig->bench, 0, &rig->referee, &error), error);
}

void rig_expect(struct rig *rig, const char *plan, const char *injection, enum verdict verdict,
                const char *reason)
{
    rig_run(rig, plan, injection);
    if (rig->record->verdict != verdict)
        fail_msg("%s, plan %s: %s (%s), expected %s", rig->recipe->model, plan,
                 verdict_name(rig->record->verdict), rig->record->reason, verdict_name(verdict));
    if (reason)
        assert_contains(rig->record->reason, reason);
    rig_assert_unharmed(rig);
}

void rig_stop(struct rig *rig)
{
    stop_request_make(&rig->stop, VERDICT_ABORTED, RIG_STOP_REASON);
}

const struct gpio_line_ops *rig_replace_set(struct rig *rig, enum line_role role,
                                            bool (*set)(struct gpio_line *, bool, struct error *))
{
    struct error error;

    assert_ok(fixture_claim(rig->fixture, &error), error);

    struct gpio_line *line = rig->fixture->lines[role].claimed;
    const struct gpio_line_ops *real = line->ops;
    rig->replaced_ops = *real;
    rig->replaced_ops.set = set;
    line->ops = &rig->replaced_ops;
    return real;
}

const struct measurement *rig_measurement(const struct rig *rig, const char *name)
{
    const struct measurement *found = NULL;

    for (size_t s = 0; s < rig->record->step_count; s++) {
        const struct step_record *step = &rig->record->steps[s];

        for (size_t m = 0; m < step->measurement_count; m++)
            found = strcmp(step->measurements[m].name, name) == 0 ? &step->measurements[m] : found;
    }
    return found;
}

double rig_value(const struct rig *rig, const char *name)
{
    const struct measurement *found = rig_measurement(rig, name);

    return found ? found->value : NAN;
}

void rig_assert_unharmed(const struct rig *rig)
{
    if (rig->referee.breach_count > 0)
        fail_msg("%s (%s): %s", rig->recipe->model, rig->record->reason, rig->referee.breaches[0]);
    for (enum pin pin = 0; pin < PIN_COUNT; pin++)
        assert_false(rig->circuit->pins[pin]);
    for (size_t i = 0; i < SIM_SUPPLY_COUNT; i++)
        assert_false(rig->circuit->supplies[i].on);
    assert_false(rig->shown_powered);
}
