#include "sequences/recipe/overlay.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"

static bool is_one_of(const char *key, const char *const *names)
{
    while (*names && strcmp(*names, key) != 0)
        names++;
    return *names != NULL;
}

/* A JSON string is a YAML string too. */
static void write_text(struct buffer *out, const char *text)
{
    const char *end = text + (*text == '-');
    bool plain = isalnum((unsigned char)*end);

    while (isalnum((unsigned char)*end) || (*end && strchr(" ._-%/", *end)))
        end++;
    if (plain && !*end) {
        buffer_add_text(out, text);
        return;
    }

    json_t *string = json_string(text);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY);
    buffer_add_text(out, quoted ? quoted : "\"\"");
    free(quoted);
    json_decref(string);
}

static void write_key(struct buffer *out, const char *key, int depth)
{
    buffer_printf(out, "%*s", 2 * depth, "");
    if (key)
        write_text(out, key);
    buffer_add_text(out, key ? ":" : "-");
}

static void write_pair(struct buffer *out, const char *key, const char *text, int depth)
{
    write_key(out, key, depth);
    buffer_add_text(out, " ");
    write_text(out, text);
    buffer_add_text(out, "\n");
}

static void write_node(struct buffer *out, const struct node *node, int depth)
{
    if (node->kind == NODE_SCALAR) {
        write_pair(out, node->key, node->text, depth);
        return;
    }
    write_key(out, node->key, depth);
    buffer_add_text(out, node->count ? "\n" : node->kind == NODE_MAP ? " {}\n" : " []\n");
    for (const struct node *child = node->first; child; child = child->next)
        write_node(out, child, depth + 1);
}

/* In the dimension that the shipped figure has. */
static void check_tighter(const struct node *shipped, struct node *own)
{
    for (enum dimension dimension = 0; dimension <= DIMENSION_LUMINANCE; dimension++) {
        struct error ignored;
        double before;

        if (!quantity_parse(shipped->text, dimension, &before, &ignored))
            continue;

        double after = node_quantity(own, dimension, before);
        if (strcmp(own->key, "min") == 0 ? after < before : after > before)
            node_fail(own, "%s would loosen the shipped limit of %s", own->text, shipped->text);
        return;
    }
}

/* Narrowing these would ease what the panel is put through, or they are not limits of its own. */
static bool is_fixed(const char *key)
{
    return is_one_of(key,
                     (const char *const[]){"voltage", "signals", "video", "not_measured", NULL});
}

static void merge_map(struct buffer *out, const struct node *shipped, struct node *own, int depth);

/* What a plan requires can only keep units from it, so a line may add that to a shipped one. */
static void merge_plan(struct buffer *out, const struct node *shipped, struct node *own)
{
    const struct node *required = node_find(own, "requires");

    if (own && (!required || own->count != 1))
        node_fail(own, "a shipped plan cannot be changed, beyond adding 'requires'; give yours "
                       "another name");
    if (!required) {
        write_node(out, shipped, 1);
        return;
    }
    write_key(out, shipped->key, 1);
    buffer_add_text(out, "\n");
    write_node(out, required, 2);
    if (shipped->kind == NODE_LIST)
        buffer_add_text(out, "    steps:\n");
    for (const struct node *child = shipped->first; child; child = child->next)
        write_node(out, child, shipped->kind == NODE_LIST ? 3 : 2);
}

static void merge_plans(struct buffer *out, const struct node *shipped, struct node *own)
{
    buffer_add_text(out, "plans:\n");
    for (const struct node *plan = shipped->first; plan; plan = plan->next)
        merge_plan(out, plan, node_get(own, plan->key));
    node_foreach (plan, node_as(own, NODE_MAP)) {
        if (!node_find(shipped, plan->key))
            write_node(out, plan, 1);
    }
}

static void merge_entry(struct buffer *out, const struct node *shipped, struct node *own, int depth)
{
    bool of_strings = shipped && shipped->parent->parent && shipped->parent->parent->key &&
                      strcmp(shipped->parent->parent->key, "led_strings") == 0;

    if (depth > 0 && is_one_of(own->key, (const char *const[]){"min", "max", NULL})) {
        if (shipped && shipped->text)
            check_tighter(shipped, own);
        write_node(out, own, depth);
    } else if (is_one_of(own->key, depth > 0
                                       ? (const char *const[]){"marginal_min", "marginal_max", NULL}
                                       : (const char *const[]){"model", "description", NULL})) {
        write_node(out, own, depth);
    } else if (!shipped || shipped->kind != NODE_MAP) {
        node_fail(own,
                  "%s; a file with 'extends' can only tighten min and max, and add "
                  "marginal_min, marginal_max and plans",
                  shipped ? "this cannot be changed" : "the shipped recipe has no such key");
    } else if (is_fixed(own->key) && !of_strings) {
        node_fail(own, "this cannot be changed: it says what the station applies");
    } else if (depth == 0 && strcmp(own->key, "plans") == 0) {
        merge_plans(out, shipped, own);
    } else {
        write_key(out, own->key, depth);
        buffer_add_text(out, "\n");
        merge_map(out, shipped, node_as(own, NODE_MAP), depth + 1);
    }
}

static void write_origin(struct buffer *out, const struct node *shipped, int depth)
{
    const struct node *min = node_find(shipped, "min");
    const struct node *max = node_find(shipped, "max");
    char *text = memory_format("by the line. The shipped min is %s and max is %s",
                               min ? min->text : "none", max ? max->text : "none");

    write_pair(out, "tightened", text, depth);
    free(text);
}

static void merge_map(struct buffer *out, const struct node *shipped, struct node *own, int depth)
{
    for (const struct node *child = shipped->first; child; child = child->next) {
        bool is_format = depth == 0 && strcmp(child->key, "format") == 0;
        struct node *over = is_format ? NULL : node_get(own, child->key);

        if (over)
            merge_entry(out, child, over, depth);
        else
            write_node(out, child, depth);
    }
    node_foreach (entry, own) {
        if (!node_find(shipped, entry->key) && (depth > 0 || strcmp(entry->key, "extends") != 0))
            merge_entry(out, NULL, entry, depth);
    }
    if (depth > 0 && (node_find(own, "min") || node_find(own, "max")))
        write_origin(out, shipped, depth);
}

/* What is copied as it stands is checked when the merged recipe is read. */
static void accept_all(struct node *node)
{
    node_foreach (child, node)
        accept_all(child);
}

char *overlay_merge(const struct node *shipped, struct node *overlay)
{
    struct buffer out = {0};

    buffer_printf(&out, "# The shipped recipe of %s, with a line's own file laid over it.\n",
                  node_find(shipped, "model")->text);
    accept_all(overlay);
    merge_map(&out, shipped, overlay, 0);
    return buffer_take(&out);
}

static void take_lines(struct node *merged, const struct node *own, int line)
{
    const struct node *item = own && own->kind == NODE_LIST ? own->first : NULL;

    merged->line = own ? own->line : line;
    for (struct node *child = merged->first; child; child = child->next) {
        take_lines(child, item ? item : node_find(own, child->key), merged->line);
        item = item ? item->next : NULL;
    }
}

void overlay_take_lines(struct node *merged, const struct node *overlay)
{
    take_lines(merged, overlay, overlay->line);
}
