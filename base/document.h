/*
 * A YAML file as a tree whose nodes know their line, for recipes and station files.
 *
 * Readers do not check each call: the document keeps the first problem, the getters return a
 * harmless value, and all take NULL for a mapping that is absent. document_check then reports that
 * problem, or else the first key that no reader asked for. So a reader asks for every key that it
 * knows, whatever it has found so far.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"
#include "base/quantity.h"

enum { DOCUMENT_MAX_BYTES = 1024 * 1024, DOCUMENT_MAX_DEPTH = 16, DOCUMENT_MAX_NODES = 100000 };

enum node_kind { NODE_SCALAR, NODE_LIST, NODE_MAP };

/* Owned by its document, as is every string that the getters return. */
struct node {
    enum node_kind kind;
    int line;
    char *key;  /* in its parent mapping, or NULL */
    char *text; /* a scalar's, trimmed */
    size_t count;
    struct node *first;
    struct node *next;
    struct node *parent;

    /* Private. */
    struct document *document;
    struct node *last;
    struct node *allocated_before;
    char *anchor;
    char *known_keys;
    bool asked_for;
};

#define node_foreach(child, parent_node)                                                           \
    for (struct node * (child) = node_first(parent_node); (child); (child) = (child)->next)

/* `name` is for messages; `text` is UTF-8. The top level must be a mapping. */
struct document *document_parse(const char *name, const char *text, struct error *error);
void document_destroy(struct document *document);
struct node *document_root(struct document *document);
/* False, with "FILE:LINE: cause", if there was a problem or there is an unknown key. */
bool document_check(struct document *document, struct error *error);

/* The keys that lead to the node, joined by dots. The caller frees the result. */
char *node_path(const struct node *node);

/* Notes a problem at the node. */
void node_fail(struct node *node, const char *format, ...) PRINTF_LIKE(2);
/* Notes a problem at `key`, or at the mapping where it has no such key. */
void node_fail_at(struct node *map, const char *key, const char *format, ...) PRINTF_LIKE(3);
/* Notes that the mapping lacks something. An unknown key in it is reported instead. */
void node_fail_missing(struct node *map, const char *format, ...) PRINTF_LIKE(2);

/* The value under `key`, or NULL. For node_require, its absence is a problem. */
struct node *node_get(struct node *map, const char *key);
struct node *node_require(struct node *map, const char *key);
/* As node_get, but only a look: the key does not count as asked for. Either may be NULL. */
struct node *node_find(const struct node *map, const char *key);
/* The node if it is of that kind; otherwise NULL and a problem. */
struct node *node_as(struct node *node, enum node_kind kind);
/* For node_foreach. Walking a mapping accepts all its keys. */
struct node *node_first(struct node *parent);

/* Each returns `fallback` for NULL: write node_text(node_require(map, "key"), ""). */
const char *node_text(struct node *node, const char *fallback);
/* Text that does not fit is a problem. */
void node_copy_text(struct node *node, const char *fallback, char *target, size_t size);
/* Counted from the document's folder, unless absolute. NULL for NULL; the caller frees it. */
char *node_file_path(struct node *node);
bool node_flag(struct node *node, bool fallback);
/* Decimal, or hexadecimal after 0x. */
long long node_integer(struct node *node, long long min, long long max, long long fallback);
double node_quantity(struct node *node, enum dimension dimension, double fallback);
/* As node_quantity, for a value that must be above zero. */
double node_positive(struct node *node, enum dimension dimension, double fallback);
/* The index in `names`, which ends with NULL. */
int node_choice(struct node *node, const char *const *names, int fallback);
