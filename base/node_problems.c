/* Noting what is wrong with a document's nodes, and picking the one problem to report. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/document_private.h"
#include "base/memory.h"

static void add_path(struct buffer *path, const struct node *node)
{
    if (!node->parent)
        return;
    add_path(path, node->parent);
    if (node->key)
        buffer_printf(path, "%s%s", path->size ? "." : "", node->key);
}

char *node_path(const struct node *node)
{
    struct buffer path = {0};

    add_path(&path, node);
    return buffer_take(&path);
}

static void describe(struct error *error, const struct node *subject, int line, const char *cause)
{
    char *path = node_path(subject);

    error_set(error, "%s:%d: %s%s%s", subject->document->name, line, path, *path ? ": " : "",
              cause);
    free(path);
}

static void note_problem(struct node *node, const char *format, va_list arguments)
{
    char cause[sizeof node->document->problem.message];

    if (!node || node->document->culprit)
        return;
    vsnprintf(cause, sizeof cause, format, arguments);
    describe(&node->document->problem, node, node->line, cause);
    node->document->culprit = node;
}

void node_fail(struct node *node, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    note_problem(node, format, arguments);
    va_end(arguments);
}

void node_fail_at(struct node *map, const char *key, const char *format, ...)
{
    struct node *value = node_find(map, key);
    va_list arguments;

    va_start(arguments, format);
    note_problem(value ? value : map, format, arguments);
    va_end(arguments);
}

void node_fail_missing(struct node *map, const char *format, ...)
{
    va_list arguments;

    if (map && !map->document->culprit)
        map->document->lacks_key = true;
    va_start(arguments, format);
    note_problem(map, format, arguments);
    va_end(arguments);
}

static const struct node *first_unknown_key(const struct node *node)
{
    for (const struct node *child = node->first; child; child = child->next) {
        if (node->kind == NODE_MAP && !child->asked_for)
            return child;

        const struct node *below = first_unknown_key(child);
        if (below)
            return below;
    }
    return NULL;
}

static bool contains(const struct node *outer, const struct node *inner)
{
    while (inner && inner != outer)
        inner = inner->parent;
    return inner != NULL;
}

/*
 * A problem is often only the consequence of a misspelt key: in the mapping that lacks something,
 * or in another one further up in the file. Around the problem itself, a reader may have given up.
 */
static const struct node *unknown_key_to_report(const struct document *document)
{
    const struct node *unknown = first_unknown_key(document->root);

    if (!document->culprit)
        return unknown;
    if (document->lacks_key && first_unknown_key(document->culprit))
        return first_unknown_key(document->culprit);
    if (unknown && unknown->line < document->culprit->line &&
        !contains(unknown->parent, document->culprit))
        return unknown;
    return NULL;
}

bool document_check(struct document *document, struct error *error)
{
    const struct node *unknown = unknown_key_to_report(document);

    if (unknown) {
        const char *known = unknown->parent->known_keys;
        char *cause = memory_format("unknown key '%s' (known here: %s)", unknown->key,
                                    known ? known : "none");
        describe(error, unknown->parent, unknown->line, cause);
        free(cause);
        return false;
    }
    if (document->culprit)
        *error = document->problem;
    return !document->culprit;
}
