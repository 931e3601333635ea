#pragma once

#include <jansson.h>

/* Parses JSON that has ` for ", to spare the backslashes. The caller owns the result. */
json_t *backtick_json(const char *source);
