/* Function and current at the lowest and the highest VDD, each in a power cycle of its own. */
#include <math.h>

#include "sequences/power/power.h"
#include "sequences/power/supplies.h"
#include "sequences/power/watch.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/light.h"
#include "sequences/steps/load.h"
#include "sequences/steps/step.h"

/* The panel must never see a level outside its range, and no supply is exact. */
static const double inset = 0.005;

/* Enough for a monitor's averaged reading. */
#define READING_TIME (50 * MILLISECOND)

static double waits(const void *settings, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    (void)settings;
    return 2 * (power_up_waits(recipe, schedule) + 2 * recipe->pattern_settle.set +
                nanos_to_seconds(schedule->length[PHASE_DOWN]));
}

static bool judge_draw(struct run *run, const char *end)
{
    const struct rail *rail = &run->recipe->rails[PIN_VDD];
    const struct load *load = load_for(rail, "white");
    struct figure current = figure_none(DIMENSION_CURRENT);
    struct monitor_reading reading;

    if (!watch_read(run, PIN_VDD, &reading) || !watch_is_alive(run, PIN_VDD, &reading))
        return false;

    /* Sheets state the limit at nominal VDD. Below it, converters draw more for the same power. */
    current.max = fmin(load->current.max, load->power.max / rail->voltage.set) *
                  fmax(1, rail->voltage.set / reading.voltage);
    current.section = load->current.section ? load->current.section : load->power.section;
    return run_measure(run, (struct finding){.name = NAME("margin.%s.voltage", end),
                                             .value = reading.voltage,
                                             .limits = &rail->voltage,
                                             .station_owes = true}) &&
           run_measure(run, (struct finding){.name = NAME("margin.%s.current", end),
                                             .value = reading.current,
                                             .limits = &current});
}

static bool judge_picture(struct run *run, const char *end, const struct probe_colour *white)
{
    bool has_picture;

    if (!light_shows_picture(run, white, true, &has_picture))
        return false;
    if (!has_picture)
        return run_fail(run, "there is no picture at a VDD of %s",
                        QUANTITY(run->power.level[PIN_VDD], "V"));
    return light_measure(run, (struct finding){.name = NAME("margin.%s.luminance", end),
                                               .value = white->luminance,
                                               .limits = &run->recipe->optics.luminance});
}

static bool test_at(struct run *run, const char *end, double level)
{
    struct probe_colour white;

    if (!run_may_go_on(run) || !supplies_set_level(run, PIN_VDD, level))
        return false;
    if (!power_up(run, VIEW_NONE))
        return run->step->verdict == VERDICT_FAIL &&
               run_prefix_reason(run, "at a VDD of %s", QUANTITY(level, "V"));
    /* As late as costs no time, since a panel may show its own black while its link comes up. */
    return run_show(run, "white") && run_wait_until(run, backlight_steady_at(run) - READING_TIME) &&
           judge_draw(run, end) && light_read_pattern(run, "white", &white) &&
           judge_picture(run, end, &white) && power_down(run, VIEW_NONE);
}

static bool margins(struct run *run, const void *settings)
{
    const struct figure *range = &run->recipe->rails[PIN_VDD].voltage;
    /* What is lost between supply and panel would otherwise take it under its minimum. */
    double low = range->min * (1 + inset) + run->power.drop[PIN_VDD];

    (void)settings;
    run->keeps_worst = true;
    return test_at(run, "low", fmin(low, range->set)) &&
           test_at(run, "high", fmax(range->max * (1 - inset), range->set)) &&
           (step_precedes_power_off(run) || supplies_set_level(run, PIN_VDD, range->set));
}

static void read_settings(void *settings, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    const struct rail *rail = &recipe->rails[PIN_VDD];

    (void)settings;
    (void)node;
    if (rail->over_voltage.set <= rail->voltage.max)
        node_fail(item, "the step 'margins' needs over_voltage above the top of VDD's range (%s)",
                  QUANTITY(rail->voltage.max, "V"));
}

const struct step_kind margins_step = {
    .name = "margins",
    .before = POWER_OFF,
    .after = POWER_OFF,
    .uses = USES_PROBE,
    .ends_plan_on_fail = true,
    .moves_vdd = true,
    .read = read_settings,
    .fits = light_fits_white_and_black,
    .waits = waits,
    .run = margins,
};
