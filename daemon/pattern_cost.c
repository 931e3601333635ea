#include "daemon/pattern_cost.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATTERN = 256, MOST_ATOMS = 2000 };

/* The last character of the escape or bracket expression at `at`, or else `at`. */
static const char *end_of_atom(const char *at)
{
    if (*at != '[')
        return at + (*at == '\\' && at[1]);

    const char *end = at + 1 + (at[1] == '^');
    for (end += *end == ']'; *end && *end != ']'; end++) {
        const char *close = *end == '[' && end[1] && strchr(":.=", end[1])
                                ? strstr(end + 2, (char[]){end[1], ']', '\0'})
                                : NULL;

        end = close ? close + 1 : end;
    }
    return *end ? end : at;
}

/* How often the repeat at `*at` copies what it follows. Moves to its last character. */
static double copies_of(const char **at)
{
    char *end;

    if (**at != '{')
        return **at == '+' ? 2 : 1;

    double least = (double)strtoul(*at + 1, &end, 10);
    double most = *end == ',' ? (double)strtoul(end + 1, &end, 10) : 0;
    *at = *end == '}' ? end : *at;
    return (least > most ? least : most) + 1;
}

bool pattern_is_affordable(const char *pattern)
{
    double before_group[LONGEST_PATTERN];
    size_t depth = 0;
    double cost = 0;
    double last = 0; /* the cost of what a repeat here would copy */

    if (strlen(pattern) > LONGEST_PATTERN)
        return false;
    for (const char *at = pattern; *at && cost <= MOST_ATOMS; at++) {
        if (*at == '\\' && isdigit((unsigned char)at[1]) && at[1] != '0')
            return false;
        if (*at == '(') {
            before_group[depth++] = cost++;
        } else if (*at == ')' && depth > 0) {
            last = cost - before_group[--depth];
        } else if (strchr("*+?{", *at)) {
            double copies = copies_of(&at);

            cost += last * (copies - 1);
            last *= copies;
        } else {
            at = end_of_atom(at);
            cost += last = 1;
        }
    }
    return cost <= MOST_ATOMS;
}
