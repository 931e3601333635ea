#include "sequences/recipe/recipe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/embedded.h"
#include "base/memory.h"
#include "base/text.h"
#include "drivers/video/pattern.h"
#include "sequences/recipe/overlay.h"
#include "sequences/recipe/sections.h"

extern const struct embedded_file shipped_recipes[];

void recipe_check_name(struct node *node, const char *name)
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-";
    enum { LONGEST = 48 };

    if (!*name || strspn(name, allowed) != strlen(name) || strlen(name) > LONGEST)
        node_fail(node, "'%s' is no name: use up to %d letters, digits, '.', '_' and '-'", name,
                  LONGEST);
}

void recipe_check_pattern(struct node *node, const char *name)
{
    if (!pattern_exists(name))
        node_fail(node, "unknown pattern '%s' (known: %s)", name, pattern_names);
}

const char *recipe_read_pattern(struct node *node, const char *fallback)
{
    const char *name = node_text(node, fallback);

    if (name)
        recipe_check_pattern(node, name);
    return name;
}

static void read_environment(struct climate_limits *limits, struct node *node)
{
    limits->temperature = figure_read(node_require(node, "temperature"), DIMENSION_TEMPERATURE,
                                      NEEDS_MIN | NEEDS_MAX);
    limits->humidity = figure_read(node_get(node, "humidity"), DIMENSION_PERCENT, NEEDS_MAX);
    limits->wet_bulb = figure_read(node_get(node, "wet_bulb"), DIMENSION_TEMPERATURE, NEEDS_MAX);
    limits->surface =
        figure_read(node_get(node, "surface_temperature"), DIMENSION_TEMPERATURE, NEEDS_MAX);
}

static void read_not_measured(struct recipe *recipe, struct node *node)
{
    node_foreach (entry, node_as(node, NODE_MAP)) {
        const char *limit = node_text(node_require(entry, "limit"), "");
        const char *section = node_text(node_get(entry, "section"), NULL);
        char *reason = memory_format("%s (%s%s%s)", node_text(node_require(entry, "reason"), ""),
                                     limit, section ? "; section " : "", section ? section : "");

        recipe_check_name(entry, entry->key);
        json_array_append_new(recipe->not_measured,
                              json_pack("{s:s, s:s}", "name", entry->key, "reason", reason));
        free(reason);
    }
}

static void read_all(struct recipe *recipe, struct node *root)
{
    struct node *format = node_require(root, "format");
    struct node *model = node_require(root, "model");

    if (node_integer(format, 1, 1000000, RECIPE_FORMAT) > RECIPE_FORMAT)
        node_fail(format, "this version of lcmstation reads recipes up to format %d",
                  RECIPE_FORMAT);
    recipe->model = node_text(model, "");
    recipe_check_name(model, recipe->model);
    recipe->description = node_text(node_get(root, "description"), "");
    node_text(node_get(root, "datasheet"), "");

    read_environment(&recipe->environment, node_require(root, "environment"));
    rails_read(recipe, root);
    signals_read(recipe, root);
    picture_read(recipe, root);
    optics_read(recipe, root);
    timing_read(recipe, root);
    read_not_measured(recipe, node_get(root, "not_measured"));
    plans_read(recipe, root);
}

/* Takes the document. */
static struct recipe *read_document(struct document *document, const char *text,
                                    struct error *error)
{
    struct recipe *recipe = memory_new(1, sizeof *recipe);
    struct node *root = document_root(document);
    recipe->document = document;
    recipe->text = memory_text(text);
    recipe->not_measured = json_array();
    read_all(recipe, root);
    if (document_check(document, error))
        timing_check(recipe, root);
    if (!document_check(document, error)) {
        recipe_destroy(recipe);
        return NULL;
    }
    recipe->assumptions = figure_list_assumptions(root);
    return recipe;
}

static struct recipe *read_shipped(struct node *model)
{
    const char *wanted = node_text(model, "");
    struct buffer known = {0};
    struct error error;

    for (const struct embedded_file *file = shipped_recipes; file->name; file++) {
        struct recipe *recipe = recipe_parse(file->name, file->data, &error);

        if (recipe && strcasecmp(recipe->model, wanted) == 0) {
            free(known.data);
            return recipe;
        }
        buffer_add_item(&known, recipe ? recipe->model : file->name);
        recipe_destroy(recipe);
    }
    node_fail(model, "no shipped recipe is '%s' (known: %s)", wanted, known.data);
    free(known.data);
    return NULL;
}

static struct recipe *read_overlay(const char *name, struct document *overlay, struct error *error)
{
    struct node *root = document_root(overlay);
    struct node *format = node_require(root, "format");
    struct recipe *shipped = read_shipped(node_get(root, "extends"));
    struct recipe *recipe = NULL;

    node_integer(format, RECIPE_FORMAT, RECIPE_FORMAT, 0);
    node_first(root);

    char *text = shipped ? overlay_merge(document_root(shipped->document), root) : NULL;
    struct document *merged =
        document_check(overlay, error) && text ? document_parse(name, text, error) : NULL;
    if (merged) {
        overlay_take_lines(document_root(merged), root);
        recipe = read_document(merged, text, error);
    }
    if (recipe)
        recipe->shipped = shipped;
    else
        recipe_destroy(shipped);
    free(text);
    return recipe;
}

struct recipe *recipe_parse(const char *name, const char *text, struct error *error)
{
    struct document *document = document_parse(name, text, error);

    if (!document)
        return NULL;
    if (!node_get(document_root(document), "extends"))
        return read_document(document, text, error);

    struct recipe *recipe = read_overlay(name, document, error);
    document_destroy(document);
    return recipe;
}

struct recipe *recipe_read_file(const char *path, struct error *error)
{
    char *text = text_read_file(path, DOCUMENT_MAX_BYTES, error);
    struct recipe *recipe = text ? recipe_parse(path, text, error) : NULL;

    free(text);
    return recipe;
}

void recipe_destroy(struct recipe *recipe)
{
    if (!recipe)
        return;
    for (size_t p = 0; p < recipe->plan_count; p++) {
        for (size_t s = 0; s < recipe->plans[p].step_count; s++)
            free(recipe->plans[p].steps[s].settings);
        free(recipe->plans[p].steps);
    }
    for (size_t rail = 0; rail < RAIL_COUNT; rail++)
        free(recipe->rails[rail].loads);
    json_decref(recipe->assumptions);
    json_decref(recipe->not_measured);
    document_destroy(recipe->document);
    recipe_destroy(recipe->shipped);
    free(recipe->edid.bytes);
    free(recipe->plans);
    free(recipe->intervals);
    free(recipe->text);
    free(recipe);
}

const struct plan *recipe_plan(const struct recipe *recipe, const char *name, struct error *error)
{
    struct buffer known = {0};

    for (size_t i = 0; i < recipe->plan_count; i++) {
        if (strcasecmp(recipe->plans[i].name, name) == 0)
            return &recipe->plans[i];
    }
    for (size_t i = 0; i < recipe->plan_count; i++)
        buffer_add_item(&known, recipe->plans[i].name);
    error_set(error, "%s has no plan '%s' (it has: %s)", recipe->model, name, known.data);
    free(known.data);
    return NULL;
}

const struct load *rail_load(const struct rail *rail, const char *state)
{
    for (size_t i = 0; i < rail->load_count; i++) {
        if (strcmp(rail->loads[i].state, state) == 0)
            return &rail->loads[i];
    }
    return NULL;
}

const struct interval *recipe_ramp(const struct recipe *recipe, enum pin rail, enum phase phase)
{
    for (size_t i = 0; i < recipe->interval_count; i++) {
        const struct interval *interval = &recipe->intervals[i];

        if (interval->from == event_of_edge(rail, phase) &&
            interval->to == event_of_arrival(rail, phase))
            return interval;
    }
    return NULL;
}

const struct interval *recipe_light_obstacle(const struct recipe *recipe)
{
    for (size_t i = 0; i < recipe->interval_count; i++) {
        const struct interval *interval = &recipe->intervals[i];

        if (interval->not_measured)
            continue;

        const struct event_kind *from = &event_kinds[interval->from];
        bool bounded = !isnan(interval->limits.max) &&
                       (from->pin == PIN_LIGHT || event_kinds[interval->to].pin == PIN_LIGHT);
        if (bounded || (interval->to == EVENT_LIGHT_OFF && from->phase == PHASE_DOWN))
            return interval;
    }
    return NULL;
}
