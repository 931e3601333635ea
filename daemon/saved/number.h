/* Numbers and units, as people and scopes write them. */
#pragma once

#include <stdbool.h>

struct number {
    double value;
    int digits; /* significant ones, as written */
    int place;  /* the last digit's power of ten */
};

/* Takes a decimal comma, and a unit as in "2.5 mV". False for anything else, and if not finite. */
bool number_parse(const char *text, struct number *number);

struct unit {
    const char *base; /* "s", "V" or "A"; NULL if the text is none of them */
    double factor;
};

/* Of a whole text such as "ms", "Volt" or "mA". */
struct unit unit_parse(const char *text);
