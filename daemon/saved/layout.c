/*
 * No maker is recognised by name. The samples are a table that either begins its rows, under any
 * amount of heading, or stands to the right of the settings. A table may hold several time columns,
 * each followed by its channels.
 */
#include "daemon/saved/layout.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

/* Settings beside the samples take three columns: name, value and unit. */
enum { SETTINGS_WIDTH = 3, HEADING_ROWS = 2 };

struct table {
    const struct row *rows;
    size_t count;
    size_t top; /* the first sample's row and column */
    size_t left;
    bool beside;
};

static bool is_number(const struct row *row, size_t column)
{
    return !isnan(row_number(row, column));
}

static int likeness(const struct row *row)
{
    size_t numbers = 0;
    size_t words = 0;
    bool pair = false;
    for (size_t c = 0; c < row->count; c++) {
        numbers += is_number(row, c);
        words += *row_cell(row, c) && !is_number(row, c);
        pair = pair || (is_number(row, c) && is_number(row, c + 1));
    }
    return numbers > 0 && words == 0 ? 1 + 2 * pair : 2 * pair;
}

char layout_separator(char *const *lines, size_t count)
{
    struct row row = {0};
    char best = ',';
    long most = 0;

    for (const char *separator = "\t;,| "; *separator; separator++) {
        long score = 0;
        for (size_t i = 0; i < count; i++) {
            row_split(&row, lines[i], *separator);
            /* One column of numbers reads the same under any separator; its heading does not. */
            score += 4 * likeness(&row) + (*separator != ' ' && row.count > 1);
        }
        if (score > most) {
            most = score;
            best = *separator;
        }
    }
    row_release(&row);
    return best;
}

/* Whether a time and a value stand here, after the settings, and go on down the rows. */
static bool begins_beside(const struct table *table, size_t top, size_t column)
{
    if (column < SETTINGS_WIDTH || top + 1 >= table->count)
        return false;
    for (size_t r = top; r < top + 2; r++) {
        const struct row *row = &table->rows[r];
        if (is_number(row, column - SETTINGS_WIDTH) || is_number(row, column - 1) ||
            !is_number(row, column) || !is_number(row, column + 1))
            return false;
    }
    return true;
}

static bool find_corner(struct table *table)
{
    for (table->top = 0; table->top < table->count; table->top++) {
        const struct row *row = &table->rows[table->top];
        const struct row *below = table->top + 1 < table->count ? row + 1 : row;

        for (table->left = 0; !*row_cell(row, table->left);)
            table->left++;
        if (is_number(row, table->left) &&
            (is_number(row, table->left + 1) || is_number(below, table->left))) {
            /* The first sample may lack its time. */
            while (table->left > 0 && is_number(below, table->left - 1))
                table->left--;
            return true;
        }
        for (table->left += SETTINGS_WIDTH; table->left < row->count; table->left++) {
            table->beside = begins_beside(table, table->top, table->left);
            if (table->beside)
                return true;
        }
    }
    return false;
}

/* `up` rows above the samples, from 1. A title, alone in its row, heads no column. */
static const char *heading(const struct table *table, size_t up, size_t column)
{
    if (up > table->top)
        return "";
    const struct row *row = &table->rows[table->top - up];
    return row->count > table->left + 1 ? row_cell(row, column) : "";
}

static bool headed(const struct table *table, size_t column, bool (*is)(const char *))
{
    return is(heading(table, 1, column)) || is(heading(table, HEADING_ROWS, column));
}

static struct unit unit_of(const struct table *table, size_t column)
{
    const struct unit unit = heading_unit(heading(table, 1, column));
    return unit.base ? unit : heading_unit(heading(table, HEADING_ROWS, column));
}

static bool has_numbers(const struct table *table, size_t column)
{
    for (size_t r = table->top; r < table->count; r++) {
        if (is_number(&table->rows[r], column))
            return true;
    }
    return false;
}

/* Whether the column rises by one a row from a whole number. */
static bool counts_up(const struct table *table, size_t column)
{
    const double first = row_number(&table->rows[table->top], column);
    return table->top + 1 < table->count && first == floor(first) &&
           row_number(&table->rows[table->top + 1], column) == first + 1;
}

static bool is_time(const struct table *table, size_t column)
{
    if (table->beside)
        return begins_beside(table, table->top, column);
    if (!has_numbers(table, column + 1))
        return false;
    bool same = true;
    for (size_t r = table->top; same && r < table->count; r++)
        same =
            strcmp(row_cell(&table->rows[r], column), row_cell(&table->rows[r], table->left)) == 0;
    return same || headed(table, column, heading_is_time);
}

/* The value of a setting that stands beside the channel's samples, or "". */
static const char *setting_beside(const struct table *table, const struct channel *channel,
                                  const char *key)
{
    for (size_t r = table->top; table->beside && r < table->count; r++) {
        if (heading_is(row_cell(&table->rows[r], channel->time_column - SETTINGS_WIDTH), key))
            return row_cell(&table->rows[r], channel->time_column - SETTINGS_WIDTH + 1);
    }
    return "";
}

static void name_channel(const struct table *table, struct channel *channel)
{
    const char *source = setting_beside(table, channel, "source");
    const char *name = *source ? source : heading(table, 1, channel->column);

    channel->number = heading_channel(name);
    channel->unit = unit_of(table, channel->column);
    if (!channel->unit.base)
        channel->unit = unit_parse(setting_beside(table, channel, "verticalunits"));
    /* A heading that is only a unit has the channel's name somewhere above it. */
    const bool unnamed = !*name || unit_parse(name).base || heading_is(name, "value") ||
                         heading_is(name, "voltagev");
    /* Above several time columns, the settings need not line up with the channels. */
    const size_t reach = is_time(table, table->left + 2) ? HEADING_ROWS : table->top;
    for (size_t up = 1; up <= table->top && up <= reach; up++) {
        const char *above = heading(table, up, channel->column);
        const char *key = heading(table, up, table->left);
        const double bare = row_number(&table->rows[table->top - up], channel->column);

        if (!channel->unit.base && heading_is(key, "verticalunits"))
            channel->unit = unit_parse(above);
        if (!channel->number && unnamed)
            channel->number = heading_is(key, "xaxis") && bare >= 1 && bare < 100
                                  ? (int)bare
                                  : heading_channel(above);
        if (unnamed && up == HEADING_ROWS &&
            (heading_is(key, "xaxis") || heading_is(key, "x") || heading_is(key, "source")))
            name = above;
    }
    if (channel->number && !heading_channel(name))
        snprintf(channel->name, sizeof channel->name, "CH%d", channel->number);
    else if (*name && text_is_printable(name) && !number_parse(name, &(struct number){0}))
        text_copy(channel->name, sizeof channel->name, name);
    else
        snprintf(channel->name, sizeof channel->name, "column %zu", channel->column + 1);
}

/* Keysight leaves cells empty where a channel has no sample yet, so a heading is enough. */
static bool is_channel(const struct table *table, const struct channel *next)
{
    if (!table->beside)
        return has_numbers(table, next->column) ||
               (!*row_cell(&table->rows[table->top], next->column) &&
                unit_parse(heading(table, 1, next->column)).base);
    for (size_t c = next->time_column; c <= next->column; c++) {
        if (!is_number(&table->rows[table->top], c))
            return false;
    }
    return true;
}

static bool lacks_times(const struct table *table)
{
    if (table->beside || headed(table, table->left, heading_is_time) ||
        headed(table, table->left, heading_is_index))
        return false;
    for (size_t up = 1; up <= table->top; up++) {
        if (heading_channel(heading(table, up, table->left)))
            return true;
    }
    return !has_numbers(table, table->left + 1);
}

/* The first column holds the time, unless the headings say that a later one does. */
static size_t first_time_column(const struct table *table)
{
    for (size_t c = table->left; !table->beside && c < table->rows[table->top].count; c++) {
        if (headed(table, c, heading_is_time) && has_numbers(table, c))
            return c;
    }
    return table->left;
}

static void set_time(struct channel *channel, const struct table *table, size_t column, bool paced)
{
    const bool timed = headed(table, column, heading_is_time);
    channel->time_column = column;
    channel->time_factor = timed ? unit_of(table, column).factor : 1;
    channel->counts =
        !timed && counts_up(table, column) && (paced || headed(table, column, heading_is_index));
}

/* Whether the row above the samples is more likely a sample with a damaged time than a heading. */
static bool top_is_doubtful(const struct table *table)
{
    const char *over = heading(table, HEADING_ROWS, table->left);
    return !table->beside && table->top > 0 &&
           is_number(&table->rows[table->top - 1], table->left + 1) &&
           !heading_is_time(heading(table, 1, table->left)) &&
           (table->top == 1 || heading_is_time(over) || heading_is(over, "sequence"));
}

static void find_channels(struct layout *layout, const struct table *table)
{
    const bool paced = !isnan(layout->settings.interval);
    const bool untimed = paced && lacks_times(table);
    struct channel next = {.time_column = NO_COLUMN};
    const size_t first = untimed ? NO_COLUMN : first_time_column(table);

    if (!untimed)
        set_time(&next, table, first, paced);
    for (next.column = table->left; next.column < ROW_MAX_CELLS; next.column++) {
        if (next.column == first || (next.column > first && is_time(table, next.column))) {
            set_time(&next, table, next.column, paced);
        } else if (!untimed && next.column < first && counts_up(table, next.column)) {
            continue;
        } else if (is_channel(table, &next)) {
            layout->channels[layout->channel_count] = next;
            name_channel(table, &layout->channels[layout->channel_count++]);
        }
    }
}

bool layout_find(struct layout *layout, const struct row *rows, size_t count, struct error *error)
{
    struct table table = {.rows = rows, .count = count};

    *layout = (struct layout){0};
    if (!find_corner(&table))
        return error_set(error, "found no rows of samples, such as '0.001,1.25'");
    layout->first_row = table.top;
    layout->doubtful_line = top_is_doubtful(&table) ? rows[table.top - 1].line : 0;
    layout->settings = settings_find(rows, table.beside ? count : table.top);
    find_channels(layout, &table);
    if (layout->channel_count == 0)
        return error_set(error, "only one column of numbers: a sample needs a time and a value");
    if (layout->channels[0].counts && isnan(layout->settings.interval))
        return error_set(error, "the samples are numbered, but no interval between them is given");
    return true;
}

const struct channel *layout_channel(const struct layout *layout, const char *wanted,
                                     struct error *error)
{
    const struct channel *channels = layout->channels;
    const size_t count = layout->channel_count;
    char *end;

    if (!wanted)
        return channels;
    long number = strtol(wanted, &end, 10);
    if (*end)
        number = heading_channel(wanted);

    /* Numbers that are absent or all alike tell nothing apart. */
    bool by_place = count > 1 || !channels[0].number;
    for (size_t i = 0; i < count; i++) {
        if (*end && strcasecmp(wanted, channels[i].name) == 0)
            return &channels[i];
        by_place = by_place && channels[i].number == channels[0].number;
    }
    struct buffer known = {0};
    const struct channel *found = NULL;
    for (size_t i = 0; i < count && !found; i++) {
        const long own = by_place ? (long)i + 1 : channels[i].number;
        if (own && own == number)
            found = &channels[i];
        char numbered[sizeof channels[i].name + 24];
        snprintf(numbered, sizeof numbered, "%ld (%s)", own, channels[i].name);
        buffer_add_item(&known, own ? numbered : channels[i].name);
    }
    if (!found)
        error_write(error, "no channel %s; the file has %s", wanted, known.data);
    free(known.data);
    return found;
}
