/*
 * The even spacing behind a column of times. Scopes round the times that they write, some so far
 * that neighbours are equal, so a step is judged by the digits that it was written with.
 */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "daemon/saved/number.h"

struct time_step {
    double size;
    double beyond_rounding; /* the size, moved towards the usual one as far as rounding allows */
    long line;
};

/* Starts as {0}. */
struct timebase {
    size_t count;
    double first;
    double last;
    int digits; /* the most, and the finest place, seen so far */
    int place;
    struct time_step shortest;
    struct time_step longest;
};

/* Fails if time runs backwards. Errors give the cause alone. */
bool timebase_add(struct timebase *base, struct number time, long line, struct error *error);

/*
 * For two times or more. `stated` is the file's own figure, or NaN, and is preferred where the
 * times bear it out. On failure `*line` is the line at fault.
 */
bool timebase_interval(const struct timebase *base, double stated, double *interval, long *line,
                       struct error *error);
