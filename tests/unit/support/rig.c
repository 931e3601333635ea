#include "tests/unit/support/rig.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/virtual_panel.h"
#include "tests/unit/support/check.h"

const char *const rig_models[5] = {"P320HVN04.0", "P320HVN04.3", "T320HVN01.2", "G156HAN02.0",
                                   "M320QAN02.1"};

#define NONE NAN
#define RULE(symbol, from, to, min_ms, max_ms)                                                     \
    {                                                                                              \
        symbol, EVENT_##from, EVENT_##to,                                                          \
        {                                                                                          \
            (min_ms) / 1e3, (max_ms) / 1e3                                                         \
        }                                                                                          \
    }
#define LVDS(t2_min, t2_max, t3, t7, t8)                                                           \
    RULE("t1", VDD_ON, VDD_UP, 0.4, 30), RULE("t2", VDD_UP, VIDEO_ON, t2_min, t2_max),             \
        RULE("t3", VIDEO_ON, LIGHT_ON, t3, NONE), RULE("t4", LIGHT_OFF, VIDEO_OFF, 0, NONE),       \
        RULE("t5", VIDEO_OFF, VDD_OFF, 0, NONE), RULE("t7", VDD_DOWN, VDD_ON, t7, NONE),           \
        RULE("t8", VDD_UP, LVDS_SEL_ON, t8, 50), RULE("t9", LVDS_SEL_OFF, VDD_OFF, 0, NONE)
#define BOARD(T2, T3, T5)                                                                          \
    RULE("T1", BL_ON, BL_UP, 20, NONE), RULE("T2", BL_UP, PWM_ON, T2, NONE),                       \
        RULE("T3", PWM_ON, LIGHT_ON, T3, NONE), RULE("T4", LIGHT_OFF, PWM_OFF, 0, NONE),           \
        RULE("T5", PWM_OFF, BL_OFF, T5, NONE)

/* In the order of rig_models. */
static const struct referee_rule datasheets[5][16] = {
    {LVDS(40, NONE, 640, 1000, 20)},
    {LVDS(40, NONE, 640, 1000, 20), BOARD(250, 200, 0)},
    {LVDS(0.1, 50, 450, 500, 10), BOARD(500, 250, 1)},
    {
        RULE("T1", VDD_ON, VDD_UP, 0.5, 10),
        RULE("T4", HPD_ON, VIDEO_ON, 0, NONE),
        RULE("T8", VIDEO_ON, LIGHT_ON, 50, NONE),
        RULE("T9", LIGHT_OFF, VIDEO_OFF, 0, NONE),
        RULE("T10", VIDEO_OFF, VDD_OFF, 0, 500),
        RULE("T11", VDD_OFF, VDD_DOWN, 0, 10),
        RULE("T12", VDD_DOWN, VDD_ON, 500, NONE),
        RULE("T13", BL_ON, BL_UP, 0.5, 10),
        RULE("T14", BL_UP, PWM_ON, 10, NONE),
        RULE("T15", PWM_ON, LIGHT_ON, 10, NONE),
        RULE("T16", LIGHT_OFF, PWM_OFF, 10, NONE),
        RULE("T17", PWM_OFF, BL_OFF, 10, NONE),
        RULE("T18", BL_OFF, BL_DOWN, 0.5, 10),
    },
    {
        RULE("T1", VDD_ON, VDD_UP, 0.5, 10),
        RULE("T3", HPD_ON, VIDEO_ON, 0, NONE),
        RULE("T4", VIDEO_ON, LIGHT_ON, 500, NONE),
        RULE("T5", LIGHT_OFF, VIDEO_OFF, 100, NONE),
        RULE("T6", VIDEO_OFF, VDD_OFF, 0, 50),
        RULE("T7", VDD_OFF, VDD_DOWN, 0, 200),
        RULE("T8", VDD_DOWN, VDD_ON, 1000, NONE),
    },
};

static void use_datasheet(const char *model, struct referee_rules *rules)
{
    size_t sheet = 0;

    while (sheet + 1 < COUNT_OF(rig_models) && strcmp(rig_models[sheet], model) != 0)
        sheet++;
    rules->interval_count = 0;
    for (const struct referee_rule *rule = datasheets[sheet]; *rule->symbol; rule++)
        rules->intervals[rules->interval_count++] = *rule;
}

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

static struct rig *create(enum bench_time time, const char *model, const char *from, const char *to)
{
    struct rig *rig = memory_new(1, sizeof *rig);
    struct error error;

    rig->recipe = read_recipe(model, from, to);
    rig->bench = bench_create(1, time, 1, &error);
    assert_ok(rig->bench != NULL, error);
    rig->circuit = bench_circuit(rig->bench, 0);
    rig->observer = (struct run_observer){.context = rig, .power_changed = power_changed};

    char *text = bench_station_file(rig->bench);
    rig->station = station_file_parse("bench", text, bench_wires(rig->bench), &error);
    assert_ok(rig->station != NULL, error);
    free(text);
    clock_bind(bench_clock(rig->bench, 0));
    return rig;
}

struct rig *rig_create(const char *model, const char *from, const char *to)
{
    return create(BENCH_VIRTUAL_TIME, model, from, to);
}

struct rig *rig_create_in_real_time(const char *model, const char *from, const char *to)
{
    return create(BENCH_REAL_TIME, model, from, to);
}

struct rig *rig_create_brief(const char *model)
{
    struct rig *rig = rig_create(model,
                                 strcmp(model, rig_models[0]) == 0 ? "set: 61 min, min: 1 h"
                                 : strstr(model, "HVN")            ? "set: 45 min"
                                                                   : "set: 30 min",
                                 "set: 20 s");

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
    use_datasheet(rig->recipe->model, &unit.spec.rules);
    assert_ok(!injection || faults_add(&unit.faults, injection, &unit.spec, true, &error), error);

    run_record_destroy(rig->record);
    rig->record = engine_new_record(rig->recipe, plan);
    rig->stop = (struct stop_request){.taken = ATOMIC_FLAG_INIT};
    bench_load(rig->bench, 0, &unit.spec, &unit.faults, "SN1");
    engine_run(&(struct run_setup){.recipe = rig->recipe,
                                   .plan = plan,
                                   .fixture = rig->station->fixtures[0],
                                   .memory = &rig->memory,
                                   .stop = &rig->stop,
                                   .observer = rig->observer},
               rig->record);
    assert_ok(bench_unload(rig->bench, 0, &rig->referee, &error), error);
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
