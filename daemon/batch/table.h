/* Delimited text as rows of trimmed cells, without empty rows or empty cells at a row's end. */
#pragma once

#include <jansson.h>

#include "base/error.h"

/* The caller owns the result. */
json_t *table_split(const char *name, const char *text, char delimiter, size_t most_rows,
                    struct error *error);
/* The first rows alone, as far as they can be read. */
json_t *table_split_start(const char *text, char delimiter, size_t rows);

/* These take NULL for a row. */
int table_line(const json_t *row);
size_t table_width(const json_t *row);
/* "" beyond the row's end. */
const char *table_cell(const json_t *row, size_t index);
