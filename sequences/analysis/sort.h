#pragma once

#include <stddef.h>

/* Lowest first. None may be NaN. */
void sort_doubles(double *values, size_t count);
