/* One line of a table, as cells. */
#pragma once

#include <stddef.h>

#include "base/buffer.h"

enum { ROW_MAX_CELLS = 128 };

/* Starts as {0}, and may be split again and again. Cells beyond the limit are dropped. */
struct row {
    long line;
    size_t count; /* up to the last cell that is not empty */
    size_t starts[ROW_MAX_CELLS];
    struct buffer text;
};

/* A space as `separator` stands for any run of blanks. */
void row_split(struct row *row, const char *text, char separator);
void row_release(struct row *row);
/* Trimmed; "" beyond the last. */
const char *row_cell(const struct row *row, size_t column);
/* NaN if the cell is no number. */
double row_number(const struct row *row, size_t column);
