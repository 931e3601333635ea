#include "web/rfc3339.h"

#include <ctype.h>
#include <string.h>

#include "base/clock.h"

/* Takes `count` digits that make at most `max`, then one of `separators` unless that is empty. */
static bool take(const char **text, int count, int max, const char *separators, int *value)
{
    for (*value = 0; count > 0; count--, (*text)++) {
        if (!isdigit((unsigned char)**text))
            return false;
        *value = *value * 10 + (**text - '0');
    }
    if (*separators && (!**text || !strchr(separators, *(*text)++)))
        return false;
    return *value <= max;
}

static bool take_date(const char **text, int64_t *seconds)
{
    int year, month, day;

    return take(text, 4, 9999, "-", &year) && take(text, 2, 12, "-", &month) &&
           take(text, 2, 31, "", &day) && clock_date_to_seconds(year, month, day, seconds);
}

static bool take_time(const char **text, int64_t *micros)
{
    int hour, minute, second;

    if (!take(text, 2, 23, ":", &hour) || !take(text, 2, 59, ":", &minute) ||
        !take(text, 2, 60, "", &second))
        return false;
    *micros = ((int64_t)hour * 3600 + (int64_t)minute * 60 + second) * 1000000;
    if (**text != '.')
        return true;

    const char *fraction = ++*text;
    for (int64_t weight = 100000; isdigit((unsigned char)**text); weight /= 10)
        *micros += (*(*text)++ - '0') * weight;
    return *text > fraction;
}

static bool take_offset(const char **text, int64_t *seconds)
{
    char sign = **text;
    int hour = 0, minute = 0;

    /* A "+" that was not escaped in a URL arrives as a space. */
    if (!sign || !strchr("Zz+- ", sign))
        return false;
    (*text)++;
    if (sign != 'Z' && sign != 'z' &&
        (!take(text, 2, 23, ":", &hour) || !take(text, 2, 59, "", &minute)))
        return false;
    *seconds = (int64_t)(sign == '-' ? -60 : 60) * (hour * 60 + minute);
    return true;
}

bool rfc3339_parse(const char *text, int64_t *micros)
{
    int64_t date, time = 0, offset = 0;

    if (!take_date(&text, &date))
        return false;
    if (*text && (!strchr("Tt ", *text++) || !take_time(&text, &time) ||
                  !take_offset(&text, &offset) || *text))
        return false;
    *micros = (date - offset) * 1000000 + time;
    return true;
}
