#include "sequences/recipe/figure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct figure figure_none(enum dimension dimension)
{
    return (struct figure){.dimension = dimension, .set = NAN, .typ = NAN, .min = NAN, .max = NAN};
}

struct figure figure_exactly(double value)
{
    struct figure figure = figure_none(DIMENSION_NUMBER);

    figure.min = figure.max = value;
    return figure;
}

bool figure_allows(const struct figure *figure, double value)
{
    return !isnan(value) && !(value < figure->min) && !(value > figure->max);
}

struct limits_text limits_format(double min, double max, const char *unit)
{
    struct limits_text limits = {"no limit"};

    if (!isnan(min) && !isnan(max))
        snprintf(limits.text, sizeof limits.text, "%s to %s", QUANTITY(min, unit),
                 QUANTITY(max, unit));
    else if (!isnan(min))
        snprintf(limits.text, sizeof limits.text, "at least %s", QUANTITY(min, unit));
    else if (!isnan(max))
        snprintf(limits.text, sizeof limits.text, "at most %s", QUANTITY(max, unit));
    return limits;
}

static double read_value(struct node *node, const char *key, enum dimension dimension, bool needed)
{
    return node_quantity(needed ? node_require(node, key) : node_get(node, key), dimension, NAN);
}

static void check_within(const struct figure *figure, const char *key, double value)
{
    if (!isnan(value) && !figure_allows(figure, value))
        node_fail_at(figure->node, key, "%s is outside its own limits (%s)",
                     QUANTITY(value, dimension_unit(figure->dimension)), LIMITS(figure));
}

static void read_band(struct figure *figure)
{
    figure->marginal_min = read_value(figure->node, "marginal_min", figure->dimension, false);
    figure->marginal_max = read_value(figure->node, "marginal_max", figure->dimension, false);
    figure->has_band = !isnan(figure->marginal_min) || !isnan(figure->marginal_max);
    check_within(figure, "marginal_min", figure->marginal_min);
    check_within(figure, "marginal_max", figure->marginal_max);
    if (figure->marginal_min > figure->marginal_max)
        node_fail_at(figure->node, "marginal_min", "is above marginal_max");
}

struct figure figure_read(struct node *node, enum dimension dimension, unsigned needs)
{
    const char *unit = dimension_unit(dimension);
    struct figure figure = figure_none(dimension);

    if (!node)
        return figure;
    figure.given = true;
    figure.node = node;
    if (node->kind == NODE_SCALAR && needs == NEEDS_SET) {
        figure.set = node_quantity(node, dimension, NAN);
        return figure;
    }

    if (needs & NEEDS_SET)
        figure.set = read_value(node, "set", dimension, true);
    figure.min = read_value(node, "min", dimension, needs & NEEDS_MIN);
    figure.typ = read_value(node, "typ", dimension, needs & NEEDS_TYP);
    figure.max = read_value(node, "max", dimension, needs & NEEDS_MAX);
    figure.section = node_text(node_get(node, "section"), NULL);
    figure_read_source(node);

    if (figure.min > figure.max)
        node_fail_at(node, "min", "min (%s) is above max (%s)", QUANTITY(figure.min, unit),
                     QUANTITY(figure.max, unit));
    check_within(&figure, "set", figure.set);
    /* A line may ask for better than typical. */
    if (!node_text(node_get(node, "tightened"), NULL))
        check_within(&figure, "typ", figure.typ);
    read_band(&figure);
    return figure;
}

void figure_read_source(struct node *node)
{
    node_text(node_get(node, "section"), NULL);
    node_text(node_get(node, "assumed"), NULL);
}

void figure_check_rating(const struct figure *figure, const struct figure *rating)
{
    const struct {
        const char *key;
        double value;
    } values[] = {{"set", figure->set}, {"max", figure->max}, {"min", figure->min}};

    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (!isnan(values[i].value) && !figure_allows(rating, values[i].value))
            node_fail_at(figure->node, values[i].key, "%s is beyond the absolute rating (%s)",
                         QUANTITY(values[i].value, dimension_unit(figure->dimension)),
                         LIMITS(rating));
    }
}

static bool is_listed(const json_t *list, const json_t *entry)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (json_equal(json_array_get(list, i), entry))
            return true;
    }
    return false;
}

static void add_assumption(json_t *list, const struct node *assumed)
{
    static const char plans[] = "plans.";
    char *path = node_path(assumed->parent);
    const char *name = path;

    /* A step that several plans share is one assumption, so the plan's name is left out. */
    if (strncmp(name, plans, sizeof plans - 1) == 0 && strchr(name + sizeof plans - 1, '.'))
        name = strchr(name + sizeof plans - 1, '.') + 1;

    json_t *entry = json_pack("{s:s, s:s}", "name", name, "reason", assumed->text);
    if (!is_listed(list, entry))
        json_array_append(list, entry);
    json_decref(entry);
    free(path);
}

static void collect(json_t *list, const struct node *node)
{
    for (const struct node *child = node->first; child; child = child->next) {
        if (child->key && child->text && strcmp(child->key, "assumed") == 0)
            add_assumption(list, child);
        collect(list, child);
    }
}

json_t *figure_list_assumptions(struct node *root)
{
    json_t *list = json_array();

    collect(list, root);
    return list;
}
