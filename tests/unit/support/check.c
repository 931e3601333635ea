#include "tests/unit/support/check.h"

#include <math.h>
#include <string.h>

double worse_of(double a, double b)
{
    return isnan(a) || a > b ? a : b;
}

void check_near(double actual, double expected, double tolerance, const char *file, int line)
{
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%.9g is not within %g of %.9g\n", actual, tolerance, expected);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (text && strstr(text, part))
        return;
    print_error("\"%s\" does not contain \"%s\"\n", text ? text : "(null)", part);
    _fail(file, line);
}

void check_ok(bool ok, const struct error *error, const char *file, int line)
{
    if (ok)
        return;
    print_error("failed: %s\n", error->message);
    _fail(file, line);
}
