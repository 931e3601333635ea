#include "tests/unit/support/backtick_json.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "tests/unit/support/check.h"

json_t *backtick_json(const char *source)
{
    char *text = memory_text(source);

    for (char *at = text; (at = strchr(at, '`'));)
        *at = '"';
    json_t *value = json_loads(text, 0, NULL);
    free(text);
    assert_non_null(value);
    return value;
}
