#include "daemon/saved/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

static const struct {
    const char *name;
    double factor;
} PREFIXES[] = {{"", 1},          {"m", 1e-3},     {"u", 1e-6},   {"\u00B5", 1e-6},
                {"\u03BC", 1e-6}, {"n", 1e-9},     {"p", 1e-12},  {"k", 1e3},
                {"milli", 1e-3},  {"micro", 1e-6}, {"nano", 1e-9}};

static const struct {
    const char *name;
    const char *base;
} UNITS[] = {{"s", "s"},   {"sec", "s"},  {"second", "s"}, {"seconds", "s"},
             {"V", "V"},   {"volt", "V"}, {"volts", "V"},  {"A", "A"},
             {"amp", "A"}, {"amps", "A"}, {"ampere", "A"}, {"amperes", "A"}};

struct unit unit_parse(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        const size_t length = strlen(PREFIXES[i].name);
        for (size_t k = 0; k < COUNT_OF(UNITS) && strncmp(text, PREFIXES[i].name, length) == 0;
             k++) {
            if (strcasecmp(text + length, UNITS[k].name) == 0)
                return (struct unit){UNITS[k].base, PREFIXES[i].factor};
        }
    }
    return (struct unit){NULL, 1};
}

bool number_parse(const char *text, struct number *number)
{
    static const char minus[] = "\u2212";
    char plain[64];
    size_t length = 0;
    bool point = false;

    if (strncmp(text, minus, sizeof minus - 1) == 0) {
        plain[length++] = '-';
        text += sizeof minus - 1;
    } else if (*text == '-' || *text == '+') {
        plain[length++] = *text++;
    }
    *number = (struct number){0};
    for (; length < sizeof plain - 8; text++) {
        if (isdigit((unsigned char)*text)) {
            number->digits += number->digits > 0 || *text != '0';
            number->place -= point;
            plain[length++] = *text;
        } else if (!point && (*text == '.' || (*text == ',' && isdigit((unsigned char)text[1])))) {
            point = true;
            plain[length++] = '.';
        } else {
            break;
        }
    }
    const size_t mantissa = length;
    if (*text == 'e' || *text == 'E') {
        do
            plain[length++] = *text++;
        while (length < mantissa + 6 && *text && strchr("+-0123456789", *text));
    }
    plain[length] = '\0';

    char *end;
    number->value = strtod(plain, &end);
    if (end == plain || *end)
        return false;
    if (length > mantissa)
        number->place += (int)strtol(plain + mantissa + 1, NULL, 10);
    if (*text) {
        const struct unit unit = unit_parse(text + text_space_length(text));
        if (!unit.base)
            return false;
        number->value *= unit.factor;
        number->place += (int)lround(log10(unit.factor));
    }
    return isfinite(number->value);
}
