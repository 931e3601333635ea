/* Fields of a JSON object. The object may be NULL, and a field null or missing. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* "" for none. Owned by the object. */
const char *field_text(const json_t *object, const char *key);
/* Likewise, but NULL for none. */
const char *field_optional_text(const json_t *object, const char *key);
/* NaN for none. */
double field_number(const json_t *object, const char *key);
/* 0 for none. */
int64_t field_integer(const json_t *object, const char *key);
bool field_flag(const json_t *object, const char *key);
bool field_is(const json_t *object, const char *key, const char *text);

#define field_foreach(item, object, key)                                                           \
    for (size_t item##_index = 0;                                                                  \
         ((item) = json_array_get(json_object_get((object), (key)), item##_index));                \
         item##_index++)
