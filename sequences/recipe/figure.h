/* A figure from a datasheet: a setting or limits, with where it comes from. */
#pragma once

#include <jansson.h>

#include "base/document.h"

/* Absent values are NaN. The strings are the recipe's. */
struct figure {
    bool given;
    enum dimension dimension;
    double set;
    double typ;
    double min;
    double max;
    bool has_band; /* a pass under `marginal_min` or over `marginal_max` is flagged */
    double marginal_min;
    double marginal_max;
    const char *section;
    struct node *node;
};

enum figure_needs {
    NEEDS_NOTHING = 0,
    NEEDS_SET = 1,
    NEEDS_MIN = 2,
    NEEDS_MAX = 4,
    NEEDS_TYP = 8,
};

/*
 * Reads a mapping of `set` (only where needed), `min`, `typ`, `max`, the band, `section` and
 * `assumed`; a setting may also stand alone, as in `duration: 1 h`. A NULL node gives a figure that
 * is not `given`.
 */
struct figure figure_read(struct node *node, enum dimension dimension, unsigned needs);

/* Reads only `section` and `assumed`, for a mapping of facts that are no quantities. */
void figure_read_source(struct node *node);

/* No limits at all. */
struct figure figure_none(enum dimension dimension);
/* A plain number that must have this value. */
struct figure figure_exactly(double value);

bool figure_allows(const struct figure *figure, double value);

/* "at most 3 A", "10.8 V to 13.2 V", for messages. */
struct limits_text {
    char text[96];
};
struct limits_text limits_format(double min, double max, const char *unit);
#define LIMITS(figure)                                                                             \
    (limits_format((figure)->min, (figure)->max, dimension_unit((figure)->dimension)).text)

/* Notes a problem if the figure's setting, or its limits, reach beyond `rating`. */
void figure_check_rating(const struct figure *figure, const struct figure *rating);

/* Every `assumed` in the tree, as [{"name", "reason"}]. The caller owns the result. */
json_t *figure_list_assumptions(struct node *root);
