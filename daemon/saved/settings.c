#include "daemon/saved/settings.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

enum setting { SETTING_START, SETTING_INTERVAL, SETTING_RATE, SETTING_COUNT, SETTINGS };

static const struct {
    const char *key;
    enum setting setting;
} KEYS[] = {
    {"t0", SETTING_START}, /* Rigol DHO, MSO5000 */
    {"tinc", SETTING_INTERVAL},
    {"xorg", SETTING_START}, /* Keysight Infiniium */
    {"xinc", SETTING_INTERVAL},
    {"points", SETTING_COUNT},
    {"sampleinterval", SETTING_INTERVAL}, /* Tektronix, Siglent */
    {"samplerate", SETTING_RATE},
    {"recordlength", SETTING_COUNT},
};

bool heading_is(const char *heading, const char *key)
{
    for (; *heading && *heading != '=' && *heading != ':'; heading++) {
        if (isalnum((unsigned char)*heading) && tolower((unsigned char)*heading) != *key++)
            return false;
    }
    return !*key;
}

/* The number in "2e-6", "tInc = 2e-6" or "Analog:14000"; or NaN. */
static double value_in(const char *cell)
{
    char text[64];
    struct number number;
    const char *mark = strpbrk(cell, "=:");

    text_copy(text, sizeof text, mark ? mark + 1 : cell);
    text_trim(text);
    /* Siglent states one value a channel. */
    if (strchr(text, ':'))
        text[strcspn(text, " ")] = '\0';
    return number_parse(text, &number) ? number.value : NAN;
}

struct settings settings_find(const struct row *rows, size_t count)
{
    double found[SETTINGS] = {NAN, NAN, NAN, NAN};

    for (size_t r = 0; r < count; r++) {
        for (size_t c = 0; c < rows[r].count; c++) {
            const char *cell = row_cell(&rows[r], c);
            const char *next = row_cell(&rows[r], c + 1);

            /* Older Rigols put the values under the names. */
            if (r + 1 < count && heading_is(cell, "start") && heading_is(next, "increment")) {
                found[SETTING_START] = row_number(&rows[r + 1], c);
                found[SETTING_INTERVAL] = row_number(&rows[r + 1], c + 1);
            }
            for (size_t k = 0; k < COUNT_OF(KEYS); k++) {
                if (isnan(found[KEYS[k].setting]) && heading_is(cell, KEYS[k].key))
                    found[KEYS[k].setting] =
                        isnan(value_in(cell)) ? value_in(next) : value_in(cell);
            }
        }
    }
    const double interval =
        isnan(found[SETTING_INTERVAL]) ? 1 / found[SETTING_RATE] : found[SETTING_INTERVAL];
    return (struct settings){found[SETTING_START],
                             interval > 0 && isfinite(interval) ? interval : NAN,
                             found[SETTING_COUNT]};
}

int heading_channel(const char *heading)
{
    static const char *const words[] = {"channel", "chan", "ch", "c"};

    for (const char *at = heading; *at; at++) {
        for (size_t i = 0; i < COUNT_OF(words) && (at == heading || at[-1] == ' '); i++) {
            if (strncasecmp(at, words[i], strlen(words[i])) != 0)
                continue;
            const char *digits = at + strlen(words[i]);
            digits += strspn(digits, " _");
            const size_t length = strspn(digits, "0123456789");
            if (length == 1 || length == 2)
                return (int)strtol(digits, NULL, 10);
        }
    }
    return 0;
}

struct unit heading_unit(const char *heading)
{
    char text[64];
    size_t end;

    text_copy(text, sizeof text, heading);
    for (end = strlen(text); end > 0 && strchr(")] ", text[end - 1]); end--)
        text[end - 1] = '\0';
    while (end > 0 && !strchr("([ _/0123456789", text[end - 1]))
        end--;
    return unit_parse(text + end);
}

bool heading_is_time(const char *heading)
{
    const struct unit unit = heading_unit(heading);
    return (unit.base && strcmp(unit.base, "s") == 0) || heading_is(heading, "time") ||
           heading_is(heading, "xaxis");
}

bool heading_is_index(const char *heading)
{
    return heading_is(heading, "sequence") || heading_is(heading, "index") ||
           heading_is(heading, "sample") || heading_is(heading, "x");
}
