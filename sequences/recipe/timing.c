/* The `timing` section: the datasheet's table of intervals. */
#include <math.h>

#include "base/memory.h"
#include "sequences/power/planner.h"
#include "sequences/recipe/sections.h"

static enum event read_event(const struct recipe *recipe, struct node *node)
{
    const char *names[EVENT_COUNT + 1] = {0};

    for (enum event event = 0; event < EVENT_COUNT; event++)
        names[event] = event_kinds[event].name;

    enum event event = (enum event)node_choice(node, names, EVENT_VDD_ON);
    if (!recipe->has[event_kinds[event].pin])
        node_fail(node, "the recipe has no rail or signal named '%s'",
                  pin_names[event_kinds[event].pin]);
    return event;
}

static void read_interval(const struct recipe *recipe, struct interval *interval, struct node *node)
{
    recipe_check_name(node, node->key);
    interval->symbol = node->key;
    interval->limits = figure_read(node, DIMENSION_TIME, NEEDS_NOTHING);
    interval->not_measured = node_text(node_get(node, "not_measured"), NULL);
    interval->from = interval->to = EVENT_COUNT;
    if (interval->not_measured)
        return;

    interval->from = read_event(recipe, node_require(node, "from"));
    interval->to = read_event(recipe, node_require(node, "to"));
    const struct event_kind *to = &event_kinds[interval->to];
    bool same_phase = event_kinds[interval->from].phase == to->phase;

    if (interval->from == interval->to)
        node_fail(node, "'from' and 'to' are the same event");
    if (!same_phase && !isnan(interval->limits.max))
        node_fail_at(node, "max",
                     "an interval between power-up and power-down can have no maximum");
    if (to->cause == CAUSE_PANEL &&
        (isnan(interval->limits.max) || event_kinds[interval->from].pin != PIN_VDD))
        node_fail(node, "the wait for %s must begin at vdd.on or vdd.up, and have a 'max'",
                  to->name);
    for (const struct interval *other = recipe->intervals; other < interval; other++) {
        if (other->from == interval->from && other->to == interval->to &&
            events_are_ramp(other->from, other->to))
            node_fail(node, "%s is already this ramp", other->symbol);
    }
}

static bool has_interval(const struct recipe *recipe, enum event from, enum event to)
{
    for (size_t i = 0; i < recipe->interval_count; i++) {
        const struct interval *interval = &recipe->intervals[i];

        if (interval->to == to &&
            (from == EVENT_COUNT || (interval->from == from && interval->limits.min > 0)))
            return true;
    }
    return false;
}

void timing_read(struct recipe *recipe, struct node *root)
{
    struct node *node = node_as(node_require(root, "timing"), NODE_MAP);

    if (node && node->count > RECIPE_MAX_INTERVALS)
        node_fail(node, "more than the limit of %d intervals", RECIPE_MAX_INTERVALS);
    recipe->intervals = memory_new(node ? node->count : 0, sizeof *recipe->intervals);
    node_foreach (entry, node)
        read_interval(recipe, &recipe->intervals[recipe->interval_count++], entry);
    if (recipe->has[PIN_HPD] && !has_interval(recipe, EVENT_COUNT, EVENT_HPD_ON))
        node_fail(node, "no interval ends at hpd.on, so nothing says how long to wait for it");
    if (!has_interval(recipe, EVENT_VDD_DOWN, EVENT_VDD_ON) &&
        !has_interval(recipe, EVENT_VDD_OFF, EVENT_VDD_ON))
        node_fail(node, "there is no off time: an interval from vdd.down to vdd.on with a 'min'");
}

void timing_check(const struct recipe *recipe, struct node *root)
{
    struct fixture_timing fixture = planner_ideal_fixture(recipe);
    struct schedule schedule;
    struct error error;
    const struct interval *culprit;

    if (!planner_solve(recipe, &fixture, &schedule, &culprit, &error))
        node_fail(culprit ? culprit->limits.node : node_get(root, "timing"), "%s", error.message);
}
