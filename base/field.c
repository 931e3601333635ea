#include "base/field.h"

#include <math.h>
#include <string.h>

const char *field_optional_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

const char *field_text(const json_t *object, const char *key)
{
    const char *text = field_optional_text(object, key);

    return text ? text : "";
}

double field_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    return json_is_number(value) ? json_number_value(value) : NAN;
}

int64_t field_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

bool field_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

bool field_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(field_text(object, key), text) == 0;
}
