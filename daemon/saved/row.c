#include "daemon/saved/row.h"

#include <csv.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "daemon/saved/number.h"

struct splitting {
    struct row *row;
    size_t cells;
    bool skip_empty;
};

static void take_cell(void *bytes, size_t size, void *context)
{
    struct splitting *splitting = context;
    struct row *row = splitting->row;
    const size_t start = row->text.size;

    if (splitting->cells == ROW_MAX_CELLS || (size == 0 && splitting->skip_empty))
        return;
    if (size > 0)
        buffer_add(&row->text, bytes, size);
    buffer_add(&row->text, "", 1);

    char *cell = row->text.data + start;
    if (size > 0 && !(isgraph((unsigned char)cell[0]) && isgraph((unsigned char)cell[size - 1])))
        text_trim(cell);
    row->starts[splitting->cells++] = start;
    if (*cell)
        row->count = splitting->cells;
}

void row_split(struct row *row, const char *text, char separator)
{
    struct splitting splitting = {.row = row, .skip_empty = separator == ' '};
    struct csv_parser parser;

    row->count = 0;
    row->text.size = 0;
    csv_init(&parser, 0);
    csv_set_delim(&parser, (unsigned char)separator);
    while (*text) {
        const size_t length = separator == ' ' ? strcspn(text, "\t") : strlen(text);
        csv_parse(&parser, text, length, take_cell, NULL, &splitting);
        text += length;
        if (*text) {
            csv_parse(&parser, " ", 1, take_cell, NULL, &splitting);
            text++;
        }
    }
    csv_fini(&parser, take_cell, NULL, &splitting);
    csv_free(&parser);
}

void row_release(struct row *row)
{
    free(row->text.data);
}

const char *row_cell(const struct row *row, size_t column)
{
    return column < row->count ? row->text.data + row->starts[column] : "";
}

double row_number(const struct row *row, size_t column)
{
    struct number number;
    return number_parse(row_cell(row, column), &number) ? number.value : NAN;
}
