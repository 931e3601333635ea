/* What the lit backlight draws: a driver board's current, power and DET, or each LED string. */
#include "sequences/steps/backlight.h"

#include <math.h>

#include "sequences/power/sequencer.h"
#include "sequences/power/strings.h"
#include "sequences/power/supplies.h"
#include "sequences/power/watch.h"
#include "sequences/steps/load.h"
#include "sequences/steps/step.h"

/* From light.on: a board's soft start, or a supply finding its current and showing it. */
#define START_TIME (500 * MILLISECOND)
/* From light.off, until a board's converter has run down. */
#define STOP_TIME (200 * MILLISECOND)

/* Of a string's current: what its supply may misread, even if the sheet leaves no room. */
static const double least_tolerance = 0.05;

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    (void)settings;
    (void)node;
    if (recipe->light_source == LIGHT_BOX)
        node_fail(item, "the step 'backlight' needs a panel with a backlight of its own");
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    return !recipe->has[PIN_DET] || fixture->lines[LINE_DET].present ||
           error_set(error, "it needs a det line");
}

bool backlight_read_fault(struct run *run, bool *fault)
{
    struct line_history det = {0};
    bool ok = !run->power.timing.has[PIN_DET] || run_read_line(run, LINE_DET, &det);

    *fault = det.asserted || det.rose;
    return ok;
}

nanos backlight_steady_at(const struct run *run)
{
    return run->power.memory->moments[EVENT_LIGHT_ON].latest + START_TIME;
}

bool backlight_await_steady(struct run *run)
{
    return run_wait_until(run, backlight_steady_at(run));
}

bool backlight_await_start(struct run *run)
{
    bool while_starting;

    return backlight_await_steady(run) && backlight_read_fault(run, &while_starting);
}

static bool measure_board(struct run *run)
{
    struct figure normal = {.dimension = DIMENSION_NUMBER, .min = NAN, .max = 0};
    struct monitor_reading reading;
    bool fault;

    if (!watch_read(run, PIN_BL, &reading) || !backlight_read_fault(run, &fault))
        return false;
    if (fault)
        run_fail(run, "the backlight reports a fault on DET");

    bool ok = watch_is_alive(run, PIN_BL, &reading);
    if (run->recipe->has[PIN_DET])
        ok &= run_measure(
            run, (struct finding){.name = "bl.det_fault", .value = fault, .limits = &normal});
    return load_judge(run, PIN_BL, rail_load(&run->recipe->rails[PIN_BL], "lit"), "", &reading) &&
           ok;
}

/* With its supply and PWM still on, and only its enable low. */
static bool measure_dark_board(struct run *run)
{
    const struct load *dark = rail_load(&run->recipe->rails[PIN_BL], "dark");
    const struct interval *obstacle = recipe_light_obstacle(run->recipe);
    struct monitor_reading reading;

    if (!dark)
        return true;
    if (obstacle) {
        run_list_unmeasured(run, "bl.current.dark",
                            NAME("%s forbids switching the light alone", obstacle->symbol));
        return true;
    }
    if (!sequencer_switch_light(run, false) || !run_wait_until(run, clock_now() + STOP_TIME) ||
        !watch_read(run, PIN_BL, &reading))
        return false;

    bool ok = load_judge(run, PIN_BL, dark, ".dark", &reading);
    return sequencer_switch_light(run, true) && backlight_await_start(run) && ok;
}

/* A reading on the limit is inside, however it was rounded. */
static double tolerance_of(const struct figure *current)
{
    return fmax(current->max - current->set, least_tolerance * current->set) * (1 + 1e-9);
}

bool backlight_string_is_open(const struct run *run, const struct string_drive *drive,
                              const struct supply_status *status)
{
    return strings_at_voltage_limit(run, status) &&
           status->current < drive->current.set - tolerance_of(&drive->current);
}

static bool check_drive(struct run *run, size_t index, const struct string_drive *drive,
                        const struct supply_status *status)
{
    const struct figure *wanted = &drive->current;

    return fabs(status->current - wanted->set) <= tolerance_of(wanted) ||
           run_error(run, "%s drives %s instead of %s", run->fixture->strings[index]->name,
                     QUANTITY(status->current, "A"), QUANTITY(wanted->set, "A"));
}

bool backlight_read_string(struct run *run, size_t index, const struct string_drive *drive,
                           struct supply_status *status)
{
    return supplies_read(run, run->fixture->strings[index], status) &&
           (backlight_string_is_open(run, drive, status) || check_drive(run, index, drive, status));
}

static bool judge_string(struct run *run, const char *prefix, size_t index,
                         const struct string_drive *drive, const struct supply_status *status)
{
    bool ok =
        run_measure(run, (struct finding){.name = NAME("%s.string.%zu.voltage", prefix, index + 1),
                                          .value = status->voltage,
                                          .limits = &drive->voltage});
    return backlight_string_is_open(run, drive, status)
               ? run_fail(run, "LED string %zu is open: it takes %s at %s", index + 1,
                          QUANTITY(status->current, "A"), QUANTITY(status->voltage, "V"))
               : ok;
}

bool backlight_judge_strings(struct run *run, const char *prefix, const struct string_drive *drive)
{
    const struct led_strings *strings = &run->recipe->strings;
    double power = 0;
    double lowest = NAN;
    double highest = NAN;
    bool ok = true;

    for (size_t i = 0; i < strings->count; i++) {
        struct supply_status status;

        if (!backlight_read_string(run, i, drive, &status))
            return false;
        ok &= judge_string(run, prefix, i, drive, &status);
        /* The limit holds at the set current. What the supply adds is not the panel's doing. */
        power += status.voltage * drive->current.set;
        lowest = fmin(lowest, status.voltage);
        highest = fmax(highest, status.voltage);
        if ((i + 1) % strings->per_bar == 0) {
            ok &= run_measure(run, (struct finding){.name = NAME("%s.bar.%zu.spread", prefix,
                                                                 (i + 1) / strings->per_bar),
                                                    .value = highest - lowest,
                                                    .limits = &drive->spread});
            lowest = highest = NAN;
        }
    }
    return run_measure(run, (struct finding){.name = NAME("%s.power", prefix),
                                             .value = power,
                                             .limits = &drive->power}) &&
           ok;
}

static bool backlight(struct run *run, const void *settings)
{
    (void)settings;
    if (!backlight_await_start(run))
        return false;
    return run->recipe->light_source == LIGHT_BOARD
               ? measure_board(run) && measure_dark_board(run)
               : backlight_judge_strings(run, "bl", &run->recipe->strings.normal);
}

const struct step_kind backlight_step = {
    .name = "backlight",
    .before = POWER_ON,
    .after = POWER_ON,
    .repeatable = true,
    .read = read_settings,
    .fits = fits,
    .run = backlight,
};
