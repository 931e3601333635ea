/*
 * VCOM tuning: reset, read the stored code, try codes, store, reset; then a power cycle, after
 * which the code is read back and the flicker judged.
 *
 * The chip's memory wears, so there is one store at most, none if the stored code is right, and
 * none once the run has been asked to stop. WP is high only inside `tune`.
 */
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "sequences/analysis/vcom_search.h"
#include "sequences/power/power.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/flicker.h"
#include "sequences/steps/step.h"

enum { USUAL_READINGS = 6 };

/* Keeps a perfect zero from a probe's rounding out of the fit, whose weights are relative. */
static const double least_flicker = 0.01;

struct tuning {
    struct run *run;
    const struct vcom_spec *spec;
    struct device *bus;
    struct vcom_search search;
    int stores;
    struct error error;
};

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    (void)settings;
    (void)node;
    if (!recipe->has[PIN_WP])
        node_fail(item, "the step 'vcom' needs a section 'vcom'");
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    if (!fixture->panel_bus || !fixture->lines[LINE_WP].present)
        return error_set(error, "it needs a panel_bus and a wp line");
    return flicker_fits(settings, recipe, fixture, error);
}

static double waits(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    const struct vcom_spec *spec = &recipe->vcom;

    (void)settings;
    return recipe->pattern_settle.set + 5 * spec->step_wait.set +
           USUAL_READINGS * spec->settle.set + spec->store_wait.set +
           nanos_to_seconds(schedule->length[PHASE_DOWN]) + power_up_waits(recipe, schedule);
}

static bool answered(struct tuning *tuning, enum i2c_result result)
{
    if (result == I2C_NO_ACK)
        return run_fail(tuning->run, "the panel's VCOM chip at 0x%02X does not answer",
                        tuning->spec->protocol.address);
    return run_device(tuning->run, result == I2C_OK, &tuning->error);
}

/* Not cut short by a stop: the chip needs its time before anything else happens to it. */
static bool answered_and_rested(struct tuning *tuning, enum i2c_result result, double seconds)
{
    clock_sleep(nanos_from_seconds(seconds));
    return answered(tuning, result);
}

static bool reset(struct tuning *tuning)
{
    return answered_and_rested(
        tuning, vcom_chip_reset(tuning->bus, &tuning->spec->protocol, &tuning->error),
        tuning->spec->step_wait.set);
}

static bool read_code(struct tuning *tuning, int *code)
{
    return answered_and_rested(
        tuning, vcom_chip_read(tuning->bus, &tuning->spec->protocol, code, &tuning->error),
        tuning->spec->step_wait.set);
}

static bool write_code(struct tuning *tuning, int code)
{
    return answered_and_rested(
        tuning, vcom_chip_write(tuning->bus, &tuning->spec->protocol, code, &tuning->error),
        tuning->spec->step_wait.set);
}

static bool search_codes(struct tuning *tuning, int stored_code)
{
    struct vcom_search *search = &tuning->search;
    struct run *run = tuning->run;

    vcom_search_start(search, 1 << tuning->spec->protocol.code_bits, stored_code);
    while (search->outcome == VCOM_SEARCHING) {
        struct run_progress progress = {.fraction = NAN};
        struct flicker flicker;

        if (!run_may_go_on(run) || !write_code(tuning, search->code) ||
            !run_wait(run, tuning->spec->settle.set - tuning->spec->step_wait.set) ||
            !flicker_read(run, false, &flicker))
            return false;
        snprintf(progress.activity, sizeof progress.activity, "reading %zu",
                 search->reading_count + 1);
        progress_add(&progress, "vcom.code", search->code, "");
        progress_add(&progress, "flicker.fma", flicker.fma, "%");
        run_report(run, &progress);
        vcom_search_add(search, fmax(flicker.fma, least_flicker));
    }
    return true;
}

static bool store_if_needed(struct tuning *tuning)
{
    const struct vcom_search *search = &tuning->search;

    if (search->outcome != VCOM_FOUND || search->code == search->stored_code)
        return true;
    if (search->readings[search->reading_count - 1].code != search->code &&
        !write_code(tuning, search->code))
        return false;
    if (!run_may_go_on(tuning->run))
        return false;
    tuning->stores++;
    return answered_and_rested(
        tuning, vcom_chip_store(tuning->bus, &tuning->spec->protocol, &tuning->error),
        tuning->spec->store_wait.set);
}

static bool tune(struct tuning *tuning)
{
    struct run *run = tuning->run;
    int stored_code;

    bool ok =
        run_device(run, fixture_set(run->fixture, LINE_WP, true, &tuning->error), &tuning->error) &&
        run_wait(run, tuning->spec->step_wait.set) && reset(tuning);
    if (ok) {
        ok = read_code(tuning, &stored_code) && search_codes(tuning, stored_code) &&
             store_if_needed(tuning);
        /* Also after trouble: it takes a trial code off the glass. */
        if (!run->power.cut)
            ok &= reset(tuning);
    }
    return run_device(run, fixture_set(run->fixture, LINE_WP, false, &tuning->error),
                      &tuning->error) &&
           ok;
}

static void record_search(struct tuning *tuning)
{
    const struct vcom_search *search = &tuning->search;
    struct figure once = {.dimension = DIMENSION_NUMBER, .min = NAN, .max = 1};
    struct run *run = tuning->run;
    size_t count = search->reading_count;

    if (count == 0)
        return;

    struct series curve = {.name = memory_text("vcom.flicker"),
                           .unit = "%",
                           .x_unit = "",
                           .count = count,
                           .x = memory_new(count, sizeof(float)),
                           .y = memory_new(count, sizeof(float))};
    for (size_t i = 0; i < count; i++) {
        curve.x[i] = (float)search->readings[i].code;
        curve.y[i] = (float)search->readings[i].flicker;
    }
    step_record_add_series(run->step, curve);
    run_note(run, "vcom.code_before", search->stored_code, "");
    run_measure(run, (struct finding){.name = "vcom.readings",
                                      .value = (double)count,
                                      .unit = "",
                                      .note = search->widened
                                                  ? "the fit was poor, so the search was widened"
                                                  : NULL});
    run_measure(run, (struct finding){.name = "vcom.stores",
                                      .value = tuning->stores,
                                      .limits = &once,
                                      .station_owes = true});
    if (search->outcome == VCOM_FOUND)
        run_note(run, "vcom.optimum", search->optimum, "");
}

static bool accept_outcome(struct tuning *tuning)
{
    struct run *run = tuning->run;

    switch (tuning->search.outcome) {
    case VCOM_AT_LOW_END:
        return run_fail(run,
                        "the VCOM optimum lies at or beyond the low end of the range (code 0)");
    case VCOM_AT_HIGH_END:
        return run_fail(run,
                        "the VCOM optimum lies at or beyond the high end of the range (code %d)",
                        tuning->search.code_count - 1);
    case VCOM_FLAT:
        /* A good panel is flat and low on a pattern that does not match its inversion. */
        if (flicker_judge(run))
            return run_error(run, "the flicker curve is flat and low: check the flicker pattern "
                                  "and the probe's place");
        return run_prefix_reason(run, "the flicker curve is flat");
    case VCOM_IRREGULAR:
        return run_error(
            run,
            "the flicker curve has no single minimum: check that the probe is steady and shaded");
    default:
        return true;
    }
}

static bool verify(struct tuning *tuning)
{
    struct figure range = {
        .dimension = DIMENSION_NUMBER, .min = 0, .max = tuning->search.code_count - 1};
    struct run *run = tuning->run;
    int code;

    if (!power_down(run, VIEW_NONE) || !power_up(run, VIEW_NONE) || !read_code(tuning, &code) ||
        !run_measure(run, (struct finding){.name = "vcom.code", .value = code, .limits = &range}))
        return false;
    if (code != tuning->search.code)
        return run_fail(run,
                        "the VCOM store did not hold: code %d was tuned, but after a power cycle "
                        "the chip has %d",
                        tuning->search.code, code);
    return flicker_judge(run);
}

static bool vcom(struct run *run, const void *settings)
{
    struct tuning tuning = {.run = run, .spec = &run->recipe->vcom, .bus = run->fixture->panel_bus};

    (void)settings;
    if (!run_show(run, run->recipe->flicker.pattern) || !backlight_await_start(run))
        return false;

    bool tuned = tune(&tuning);
    record_search(&tuning);
    return tuned && accept_outcome(&tuning) && verify(&tuning);
}

const struct step_kind vcom_step = {
    .name = "vcom",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_PROBE,
    .ends_plan_on_fail = true,
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = vcom,
};
