#include "web/form.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"

static bool read_list(const json_t *list, const struct form_field *field, struct error *error)
{
    bool ok = json_is_array(list) && json_array_size(list) <= FORM_MAX_ITEMS;

    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        field->list[i] = json_string_value(json_array_get(list, i));
        ok = field->list[i] != NULL;
    }
    return ok || error_set(error, "'%s' must be a list of at most %d strings", field->key,
                           FORM_MAX_ITEMS);
}

static bool read_field(json_t *body, const struct form_field *field, struct error *error)
{
    json_t *value = json_object_get(body, field->key);

    if (!value || json_is_null(value))
        return !field->required || error_set(error, "'%s' is missing", field->key);
    if (field->list)
        return read_list(value, field, error);
    if (field->number) {
        *field->number = json_integer_value(value);
        return json_is_integer(value) ||
               error_set(error, "'%s' must be a whole number", field->key);
    }
    if (field->flag) {
        *field->flag = json_is_true(value);
        return json_is_boolean(value) || error_set(error, "'%s' must be true or false", field->key);
    }
    if (field->may_be_number && json_is_integer(value)) {
        value = json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
        json_object_set_new(body, field->key, value);
    }
    *field->text = json_string_value(value);
    return *field->text || error_set(error, "'%s' must be a string, in quotes", field->key);
}

static bool check_known(const char *key, const struct form_field *fields, struct error *error)
{
    struct buffer known = {0};

    for (const struct form_field *field = fields; field->key; field++) {
        if (strcmp(key, field->key) == 0)
            return true;
    }
    for (const struct form_field *field = fields; field->key; field++)
        buffer_add_item(&known, field->key);
    error_write(error, "unknown field '%.64s'; the fields are %s", key, known.data);
    free(known.data);
    return false;
}

bool form_read(json_t *body, const struct form_field *fields, struct error *error)
{
    if (!json_is_object(body))
        return error_set(error, "the body must be a JSON object");
    for (void *at = json_object_iter(body); at; at = json_object_iter_next(body, at)) {
        if (!check_known(json_object_iter_key(at), fields, error))
            return false;
    }
    for (; fields->key; fields++) {
        if (!read_field(body, fields, error))
            return false;
    }
    return true;
}
