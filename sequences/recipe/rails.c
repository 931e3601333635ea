/* What the panel is fed: the `rails` and `led_strings` sections. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "drivers/fixture/fixture.h"
#include "sequences/recipe/sections.h"

static void read_loads(struct rail *rail, enum pin pin, struct node *node)
{
    if (!node_as(node, NODE_MAP))
        return;
    if (node->count == 0 || node->count > RECIPE_MAX_LOADS)
        node_fail(node, "list from 1 to %d loads", RECIPE_MAX_LOADS);
    rail->loads = memory_new(node->count, sizeof *rail->loads);
    node_foreach (entry, node) {
        struct load *load = &rail->loads[rail->load_count++];

        load->state = entry->key;
        if (pin == PIN_VDD)
            recipe_check_pattern(entry, entry->key);
        if (pin == PIN_BL && strcmp(entry->key, "lit") != 0 && strcmp(entry->key, "dark") != 0)
            node_fail(entry, "unknown key '%s' (known here: lit, dark)", entry->key);
        load->current = figure_read(node_get(entry, "current"), DIMENSION_CURRENT, NEEDS_NOTHING);
        load->power = figure_read(node_get(entry, "power"), DIMENSION_POWER, NEEDS_NOTHING);
        if (isnan(load->current.max) && isnan(load->power.max))
            node_fail_missing(entry, "give a 'max' for its current or for its power");

        double most =
            isnan(load->current.max) ? load->power.max / rail->voltage.set : load->current.max;
        if (most >= rail->over_current.set)
            node_fail(entry, "a good panel may draw %s, which would trip over_current (%s)",
                      QUANTITY(most, "A"), QUANTITY(rail->over_current.set, "A"));
    }
    if (pin == PIN_BL && !rail_load(rail, "lit"))
        node_fail(node, "the key 'lit' is missing");
}

static void read_level(struct rail *rail, struct node *node)
{
    rail->rating = figure_read(node_require(node, "rating"), DIMENSION_VOLTAGE, NEEDS_MAX);
    rail->voltage = figure_read(node_require(node, "voltage"), DIMENSION_VOLTAGE,
                                NEEDS_SET | NEEDS_MIN | NEEDS_MAX);
    rail->over_voltage =
        figure_read(node_require(node, "over_voltage"), DIMENSION_VOLTAGE, NEEDS_SET);
    rail->over_current =
        figure_read(node_require(node, "over_current"), DIMENSION_CURRENT, NEEDS_SET);
    rail->alive = figure_read(node_require(node, "alive"), DIMENSION_CURRENT, NEEDS_MIN);

    figure_check_rating(&rail->voltage, &rail->rating);
    figure_check_rating(&rail->over_voltage, &rail->rating);
    if (rail->voltage.min <= 0)
        node_fail_at(rail->voltage.node, "min", "must be above zero");
    if (rail->alive.min <= 0)
        node_fail_at(rail->alive.node, "min", "must be above zero, or an empty fixture would pass");
    if (rail->over_voltage.set <= rail->voltage.set)
        node_fail(rail->over_voltage.node, "must be above the rail's voltage (%s)",
                  QUANTITY(rail->voltage.set, "V"));
}

static void read_edges(struct rail *rail, struct node *node)
{
    struct node *ripple = node_get(node, "ripple");

    rail->inrush = figure_read(node_get(node, "inrush"), DIMENSION_CURRENT, NEEDS_MAX);
    rail->inrush_rise = figure_read(rail->inrush.given ? node_require(node, "inrush_rise")
                                                       : node_get(node, "inrush_rise"),
                                    DIMENSION_TIME, NEEDS_MIN | NEEDS_TYP | NEEDS_MAX);
    rail->overshoot = figure_read(node_get(node, "overshoot"), DIMENSION_VOLTAGE, NEEDS_MAX);
    rail->fall_reversal =
        figure_read(node_get(node, "fall_reversal"), DIMENSION_VOLTAGE, NEEDS_MAX);
    rail->ripple = figure_read(ripple, DIMENSION_VOLTAGE, NEEDS_MAX);
    rail->ripple_pattern = recipe_read_pattern(node_get(ripple, "pattern"), "white");
    if (rail->inrush.max <= 0)
        node_fail_at(rail->inrush.node, "max", "must be above zero");
    if (rail->ripple.max <= 0)
        node_fail_at(ripple, "max", "must be above zero");
    if (rail->inrush_rise.min <= 0)
        node_fail_at(rail->inrush_rise.node, "min", "must be above zero");

    /* Where the sheet has no figure for it, the rail must still stay within its range. */
    if (!rail->overshoot.given)
        rail->overshoot.max = rail->voltage.max - rail->voltage.set;
}

static void read_drive(struct string_drive *drive, struct node *node,
                       const struct led_strings *strings)
{
    drive->current =
        figure_read(node_require(node, "current"), DIMENSION_CURRENT, NEEDS_SET | NEEDS_MAX);
    drive->voltage =
        figure_read(node_require(node, "voltage"), DIMENSION_VOLTAGE, NEEDS_MIN | NEEDS_MAX);
    drive->spread = figure_read(node_get(node, "spread"), DIMENSION_VOLTAGE, NEEDS_MAX);
    drive->power = figure_read(node_get(node, "power"), DIMENSION_POWER, NEEDS_MAX);
    figure_check_rating(&drive->current, &strings->rating);
    if (drive->current.set <= 0)
        node_fail_at(drive->current.node, "set", "must be above zero");
    if (drive->voltage.max >= strings->over_voltage.set)
        node_fail(drive->voltage.node, "a good string would trip over_voltage (%s)",
                  QUANTITY(strings->over_voltage.set, "V"));
}

static void read_strings(struct led_strings *strings, struct node *node)
{
    strings->count = (size_t)node_integer(node_require(node, "count"), 1, FIXTURE_MAX_STRINGS, 0);
    strings->per_bar = (size_t)node_integer(node_get(node, "per_bar"), 1, FIXTURE_MAX_STRINGS,
                                            (long long)strings->count);
    if (strings->per_bar && strings->count % strings->per_bar != 0)
        node_fail_at(node, "per_bar", "does not divide the %zu strings into whole bars",
                     strings->count);
    figure_read_source(node);
    strings->rating = figure_read(node_require(node, "rating"), DIMENSION_CURRENT, NEEDS_MAX);
    strings->over_voltage =
        figure_read(node_require(node, "over_voltage"), DIMENSION_VOLTAGE, NEEDS_SET);
    read_drive(&strings->normal, node_require(node, "normal"), strings);
    read_drive(&strings->hdr, node_get(node, "hdr"), strings);
}

void rails_read(struct recipe *recipe, struct node *root)
{
    struct node *rails = node_require(root, "rails");

    for (enum pin pin = 0; pin < RAIL_COUNT; pin++) {
        struct node *node =
            pin == PIN_VDD ? node_require(rails, pin_names[pin]) : node_get(rails, pin_names[pin]);
        struct rail *rail = &recipe->rails[pin];

        recipe->has[pin] = node != NULL;
        read_level(rail, node);
        read_edges(rail, node);
        read_loads(rail, pin, node_require(node, "loads"));
        rail->bench_capacitance =
            node_positive(node_get(node, "bench_capacitance"), DIMENSION_CAPACITANCE, NAN);
    }
    read_strings(&recipe->strings, node_get(root, "led_strings"));
}
