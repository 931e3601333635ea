/* The wall clock and the calendar. */
#include <stdio.h>

#include "base/clock_private.h"

int64_t clock_wall_micros(void)
{
    return clock_read(CLOCK_REALTIME) / MICROSECOND;
}

struct timestamp clock_format_wall(int64_t micros)
{
    struct timestamp stamp;
    time_t seconds = (time_t)(micros / 1000000);
    struct tm fields;

    gmtime_r(&seconds, &fields);
    size_t length = strftime(stamp.text, sizeof stamp.text, "%Y-%m-%dT%H:%M:%S", &fields);
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%03dZ",
             (int)(micros / 1000 % 1000));
    return stamp;
}

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

    return days[month - 1] + (month == 2 && leap);
}

/* From the year 0, which is a leap year. */
static int days_before_year(int year)
{
    return 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
}

bool clock_date_to_seconds(int year, int month, int day, int64_t *seconds)
{
    if (month < 1 || month > 12 || day < 1 || day > days_in_month(year, month))
        return false;

    int64_t days = days_before_year(year) - days_before_year(1970) + day - 1;
    for (int earlier = 1; earlier < month; earlier++)
        days += days_in_month(year, earlier);
    *seconds = days * 24 * 3600;
    return true;
}
