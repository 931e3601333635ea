/* Typed reading of a document's nodes. */
#include "base/document_private.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/text.h"

static void remember_key(struct node *map, const char *key)
{
    size_t length = strlen(key);

    for (const char *at = map->known_keys; at && (at = strstr(at, key)); at += length) {
        if ((at == map->known_keys || at[-1] == ' ') && (at[length] == ',' || !at[length]))
            return;
    }

    char *longer =
        map->known_keys ? memory_format("%s, %s", map->known_keys, key) : memory_text(key);
    free(map->known_keys);
    map->known_keys = longer;
}

struct node *node_as(struct node *node, enum node_kind kind)
{
    static const char *const expected[] = {
        [NODE_SCALAR] = "a single value",
        [NODE_LIST] = "a list",
        [NODE_MAP] = "keys with values",
    };

    if (!node || node->kind == kind)
        return node;
    node_fail(node, "expected %s", expected[kind]);
    return NULL;
}

struct node *node_find(const struct node *map, const char *key)
{
    for (struct node *child = map && map->kind == NODE_MAP && key ? map->first : NULL; child;
         child = child->next) {
        if (strcmp(child->key, key) == 0)
            return child;
    }
    return NULL;
}

struct node *node_get(struct node *map, const char *key)
{
    if (!node_as(map, NODE_MAP))
        return NULL;

    struct node *value = node_find(map, key);
    remember_key(map, key);
    if (value)
        value->asked_for = true;
    return value;
}

struct node *node_require(struct node *map, const char *key)
{
    struct node *value = node_get(map, key);

    if (!value)
        node_fail_missing(map, "the key '%s' is missing", key);
    return value;
}

struct node *node_first(struct node *parent)
{
    if (!parent)
        return NULL;
    for (struct node *child = parent->first; child; child = child->next)
        child->asked_for = true;
    return parent->first;
}

const char *node_text(struct node *node, const char *fallback)
{
    if (!node_as(node, NODE_SCALAR))
        return fallback;
    if (!*node->text) {
        node_fail(node, "the value is empty");
        return fallback;
    }
    return node->text;
}

void node_copy_text(struct node *node, const char *fallback, char *target, size_t size)
{
    const char *text = node_text(node, fallback);

    if (strlen(text) >= size)
        node_fail(node, "the value is longer than %zu bytes", size - 1);
    text_copy(target, size, text);
}

/* Inside {...} or [...], YAML reads "10,8 V" as two values, and the first of them looks whole. */
static const char *number_text(struct node *node)
{
    const char *text = node_text(node, NULL);
    const struct node *next = text ? node->next : NULL;

    if (next && next->line == node->line && next->key && isdigit((unsigned char)*next->key) &&
        isdigit((unsigned char)text[strlen(text) - 1]) && next->text && !*next->text) {
        node_fail(node,
                  "'%s,%s' has a comma: write decimals with a point, and no separator "
                  "between thousands",
                  text, next->key);
        return NULL;
    }
    return text;
}

int node_choice(struct node *node, const char *const *names, int fallback)
{
    const char *text = node_text(node, NULL);
    struct buffer known = {0};

    if (!text)
        return fallback;
    for (int i = 0; names[i]; i++) {
        if (strcasecmp(text, names[i]) == 0)
            return i;
    }
    for (int i = 0; names[i]; i++)
        buffer_add_item(&known, names[i]);
    node_fail(node, "'%s' is not one of: %s", text, known.data);
    free(known.data);
    return fallback;
}

char *node_file_path(struct node *node)
{
    const char *path = node_text(node, NULL);
    const char *name = path ? node->document->name : "";
    const char *slash = strrchr(name, '/');

    if (!path || *path == '/' || !slash)
        return memory_text(path);
    return memory_format("%.*s/%s", (int)(slash - name), name, path);
}

bool node_flag(struct node *node, bool fallback)
{
    static const char *const names[] = {"false", "true", "no", "yes", NULL};

    return node_choice(node, names, fallback) % 2 == 1;
}

long long node_integer(struct node *node, long long min, long long max, long long fallback)
{
    const char *text = number_text(node);
    char *end;

    if (!text)
        return fallback;
    errno = 0;
    long long value = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    if (*end || errno || value < min || value > max) {
        node_fail(node, "'%s' is not a whole number from %lld to %lld", text, min, max);
        return fallback;
    }
    return value;
}

double node_quantity(struct node *node, enum dimension dimension, double fallback)
{
    /* Ten years: every time fits `nanos` with room for sums. */
    static const double longest_time = 3.2e8;
    const char *text = number_text(node);
    struct error error;
    double value;

    if (!text)
        return fallback;
    if (!quantity_parse(text, dimension, &value, &error)) {
        node_fail(node, "%s", error.message);
        return fallback;
    }
    if (dimension == DIMENSION_TIME && (value < 0 || value > longest_time)) {
        node_fail(node, "'%s' is %s", text,
                  value < 0 ? "a negative time" : "longer than ten years");
        return fallback;
    }
    return value;
}

double node_positive(struct node *node, enum dimension dimension, double fallback)
{
    double value = node_quantity(node, dimension, fallback);

    if (!node || !node->text || !(value <= 0))
        return value;
    node_fail(node, "'%s' must be above zero", node->text);
    return fallback;
}
