#include "sequences/fit.h"

#include <math.h>

#include "drivers/monitor/monitor.h"
#include "drivers/supply/supply.h"
#include "drivers/video/video.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"

enum line_role fit_line_of(const struct recipe *recipe, enum pin pin)
{
    static const enum line_role lights[] = {
        [LIGHT_BOARD] = LINE_BL_ON, [LIGHT_BOX] = LINE_LIGHT_BOX, [LIGHT_STRINGS] = LINE_STRINGS};
    static const enum line_role lines[PIN_COUNT] = {
        [PIN_VDD] = LINE_VDD_SWITCH,   [PIN_BL] = LINE_BL_SWITCH, [PIN_LVDS_SEL] = LINE_LVDS_SEL,
        [PIN_VIDEO] = LINE_VIDEO_GATE, [PIN_PWM] = LINE_COUNT,    [PIN_WP] = LINE_WP,
        [PIN_HPD] = LINE_HPD,          [PIN_DET] = LINE_DET,
    };

    return pin == PIN_LIGHT ? lights[recipe->light_source] : lines[pin];
}

bool fit_rise(const struct recipe *recipe, const struct fixture *fixture, enum pin rail,
              enum rise_purpose purpose, size_t *index, struct error *error)
{
    const struct fixture_rail *wired = &fixture->rails[rail];
    const struct interval *ramp = recipe_ramp(recipe, rail, PHASE_UP);
    const struct figure *condition = &recipe->rails[rail].inrush_rise;
    struct figure window =
        ramp && purpose != RISE_INRUSH ? ramp->limits : figure_none(DIMENSION_TIME);
    double target = planner_ideal_ramp(recipe, rail, PHASE_UP);
    double best = INFINITY;

    if (purpose != RISE_NORMAL) {
        window.min = fmax(window.min, condition->min);
        window.max = fmin(window.max, condition->max);
        target = (window.min + window.max) / 2;
    }
    for (size_t i = 0; i < wired->rise_count; i++) {
        double distance = fabs(log(wired->rises[i] / target));

        if (figure_allows(&window, wired->rises[i]) && distance < best) {
            best = distance;
            *index = i;
        }
    }
    return isfinite(best) ||
           error_set(error,
                     "the %s rail needs a rise time of %s%s, which its load switch does not offer",
                     pin_names[rail], LIMITS(&window),
                     purpose == RISE_NORMAL ? "" : " for the inrush test");
}

bool fit_pattern(const struct fixture *fixture, const char *pattern, struct error *error)
{
    return video_can_show(fixture->video, pattern) ||
           error_set(error, "%s cannot show the pattern %s", fixture->video->name, pattern);
}

bool fit_scope(const struct fixture *fixture, enum pin rail, bool with_current, struct error *error)
{
    const struct fixture_rail *wired = &fixture->rails[rail];

    if (!fixture->scope || !wired->voltage_channel || (with_current && !wired->current_channel))
        return error_set(error, "it needs a scope on the %s rail's voltage%s", pin_names[rail],
                         with_current ? " and current" : "");
    return true;
}

static bool fit_rail(const struct recipe *recipe, const struct fixture *fixture, enum pin rail,
                     struct fixture_timing *timing, struct error *error)
{
    const struct fixture_rail *wired = &fixture->rails[rail];
    const struct interval *fall = recipe_ramp(recipe, rail, PHASE_DOWN);
    size_t index = 0;

    if (!wired->supply)
        return error_set(error, "it has no %s rail", pin_names[rail]);
    if (!fit_rise(recipe, fixture, rail, RISE_NORMAL, &index, error))
        return false;
    if (fall && !figure_allows(&fall->limits, wired->fall))
        return error_set(error, "its %s rail falls in %s, but %s must be %s", pin_names[rail],
                         QUANTITY(wired->fall, "s"), fall->symbol, LIMITS(&fall->limits));

    timing->ramps[rail][PHASE_UP] = nanos_from_seconds(wired->rises[index]);
    timing->ramps[rail][PHASE_DOWN] = nanos_from_seconds(wired->fall);
    /* A straight ramp reaches its first threshold in an eighth of its time; a curved one later. */
    for (enum phase phase = PHASE_UP; phase <= PHASE_DOWN; phase++)
        timing->lags[event_of_edge(rail, phase)] = wired->delay + timing->ramps[rail][phase] / 4;
    return true;
}

static bool fit_signal(const struct recipe *recipe, const struct fixture *fixture, enum pin pin,
                       struct fixture_timing *timing, struct error *error)
{
    const struct signal *signal = &recipe->signals[pin];
    enum line_role role = fit_line_of(recipe, pin);
    bool wired = pin == PIN_PWM ? fixture->has_pwm : fixture->lines[role].present;
    bool driven = pin != PIN_HPD && pin != PIN_DET;

    /* These may be left open; a step that needs one says so itself. */
    if (!wired && (pin == PIN_LVDS_SEL || pin == PIN_WP || pin == PIN_DET)) {
        timing->has[pin] = false;
        return true;
    }
    if (!wired)
        return pin == PIN_PWM ? error_set(error, "it has no pwm")
                              : error_set(error, "it has no %s line", line_role_names[role]);
    if (driven && !figure_allows(&signal->rating, fixture->logic_level))
        return error_set(error, "its logic level of %s is beyond the rating of %s (%s)",
                         QUANTITY(fixture->logic_level, "V"), pin_names[pin],
                         LIMITS(&signal->rating));
    if (driven && !figure_allows(&signal->high, fixture->logic_level))
        return error_set(error, "its logic level is %s, but %s needs %s",
                         QUANTITY(fixture->logic_level, "V"), pin_names[pin],
                         LIMITS(&signal->high));
    return true;
}

bool fit_check(const struct recipe *recipe, const struct plan *plan, const struct fixture *fixture,
               struct fixture_timing *timing, struct error *error)
{
    struct schedule schedule;
    const struct interval *culprit;

    *timing = planner_ideal_fixture(recipe);
    timing->lags[EVENT_VIDEO_ON] = fixture->video_delay;
    if (recipe->light_source == LIGHT_STRINGS)
        timing->lags[EVENT_LIGHT_ON] = fixture->strings_delay;
    for (enum pin pin = 0; pin < PIN_COUNT; pin++) {
        if (recipe->has[pin] &&
            !(pin < RAIL_COUNT ? fit_rail : fit_signal)(recipe, fixture, pin, timing, error))
            return false;
    }
    if (fixture->string_count < recipe->strings.count)
        return error_set(error, "it has supplies for %zu LED strings, and the panel has %zu",
                         fixture->string_count, recipe->strings.count);
    for (const struct plan_step *step = plan->steps; step < plan->steps + plan->step_count;
         step++) {
        if (step->kind->fits && !step->kind->fits(step->settings, recipe, fixture, error))
            return error_prefix(error, "step %s", step->name);
        if (step->kind->lasts_days && turn_is_needed(fixture, step->kind->uses))
            return error_set(error,
                             "step %s: it would keep a shared instrument from the other slots for "
                             "its whole length",
                             step->name);
    }
    return planner_solve(recipe, timing, &schedule, &culprit, error);
}

static bool reaches(const struct device *device, double most_voltage, double most_current,
                    double voltage, double current, struct error *error)
{
    if (voltage <= most_voltage && current <= most_current)
        return true;
    return error_set(error, "%s reaches %s and %s, but the recipe needs %s and %s", device->name,
                     QUANTITY(most_voltage, "V"), QUANTITY(most_current, "A"),
                     QUANTITY(voltage, "V"), QUANTITY(current, "A"));
}

static bool supply_reaches(struct device *supply, double voltage, double current,
                           struct error *error)
{
    struct supply_range range = supply_range(supply);

    return reaches(supply, range.voltage, range.current, voltage, current, error);
}

bool fit_check_ranges(const struct recipe *recipe, const struct fixture *fixture,
                      struct error *error)
{
    for (enum pin pin = 0; pin < RAIL_COUNT; pin++) {
        const struct fixture_rail *wired = &fixture->rails[pin];
        const struct rail *rail = &recipe->rails[pin];

        if (!recipe->has[pin])
            continue;

        /* A monitor that saturates below the trip could not tell a hungry panel from a short. */
        struct monitor_range range = monitor_range(wired->monitor);
        if (!supply_reaches(wired->supply, rail->over_voltage.set,
                            rail->over_current.set * CURRENT_LIMIT_MARGIN, error) ||
            !reaches(wired->monitor, range.voltage, range.current, rail->over_voltage.set,
                     rail->over_current.set, error))
            return false;
    }
    for (size_t i = 0; i < recipe->strings.count; i++) {
        if (!supply_reaches(fixture->strings[i], recipe->strings.over_voltage.set,
                            recipe->strings.rating.max, error))
            return false;
    }
    return true;
}
