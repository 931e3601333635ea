/* What the words in a saved capture say: the scope's settings, and the columns' headings. */
#pragma once

#include "daemon/saved/number.h"
#include "daemon/saved/row.h"

/* Each is NaN where the file does not state it. */
struct settings {
    double start; /* seconds */
    double interval;
    double count; /* of samples */
};

struct settings settings_find(const struct row *rows, size_t count);

/* The number in "CH2", "CH2(V)", "Channel 2" or "C2" at the start of a word; or 0. */
int heading_channel(const char *heading);
bool heading_is_time(const char *heading);
bool heading_is_index(const char *heading);
/* Of "Volt", "Time (ms)", "I [mA]", "time_us", "CH1V" and the like. */
struct unit heading_unit(const char *heading);
/* Compares with `key`, which is in lower case, by letters and digits alone, up to any '='. */
bool heading_is(const char *heading, const char *key);
