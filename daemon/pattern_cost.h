/*
 * Whether a POSIX extended regular expression may be given to regcomp. glibc unrolls repeats, so
 * that nested ones take gigabytes, and back references take ages.
 */
#pragma once

#include <stdbool.h>

bool pattern_is_affordable(const char *pattern);
