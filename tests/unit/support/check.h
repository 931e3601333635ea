/* cmocka, with the headers that it needs first and a few assertions of our own. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

void check_near(double actual, double expected, double tolerance, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_ok(bool ok, const struct error *error, const char *file, int line);

/* Like fmax, but a NaN stays, so that it cannot hide in the worst of many errors. */
double worse_of(double a, double b);

/* NaN is near nothing, whereas cmocka's assert_float_equal lets it pass. */
#define assert_near(actual, expected, tolerance)                                                   \
    check_near((actual), (expected), (tolerance), __FILE__, __LINE__)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)
/* For a call that explains its failure in `error`. */
#define assert_ok(call, error) check_ok((call), &(error), __FILE__, __LINE__)
