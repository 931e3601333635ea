/* Shared by the parser (document.c), the getters (node.c) and node_problems.c. */
#pragma once

#include "base/document.h"

struct document {
    char *name;
    struct node *root;
    struct node *newest;
    size_t node_count;
    struct node *culprit; /* of the first problem, or NULL */
    bool lacks_key;       /* the problem is something missing from that mapping */
    struct error problem;
};
