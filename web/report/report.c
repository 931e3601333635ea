#include "web/report/report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "db/json_text.h"
#include "web/report/writers.h"

static const struct report_format formats[] = {
    {"html", "text/html; charset=utf-8", "html", report_write_html},
    {"csv", "text/csv; charset=utf-8", "csv", report_write_csv},
    {"json", "application/json", "json", report_write_json},
    {"junit", "application/xml", "xml", report_write_junit},
    {"openhtf", "application/json", "openhtf.json", report_write_openhtf},
};

const struct report_format *report_format_find(const char *name, struct error *error)
{
    struct buffer names = {0};

    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcmp(name, formats[i].name) == 0)
            return &formats[i];
    }
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        buffer_add_item(&names, formats[i].name);
    error_write(error, "unknown report format '%.64s'; the formats are %s", name, names.data);
    free(names.data);
    return NULL;
}

void report_write_json(const json_t *run, struct buffer *out)
{
    char *text = json_text(run, true);

    buffer_printf(out, "%s\n", text);
    free(text);
}

struct quantity_text report_quantity(double value, const char *unit)
{
    static const struct {
        const char *plain, *printed;
    } signs[] = {{" u", " \u00B5"}, {"degC", "\u00B0C"}, {"A2s", "A\u00B2s"}, {"/m2", "/m\u00B2"}};
    struct quantity_text plain = quantity_format(value, unit);
    struct quantity_text printed = {""};

    if (isnan(value))
        return printed;
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        const char *at = strstr(plain.text, signs[i].plain);

        if (at) {
            snprintf(printed.text, sizeof printed.text, "%.*s%s%s", (int)(at - plain.text),
                     plain.text, signs[i].printed, at + strlen(signs[i].plain));
            return printed;
        }
    }
    return plain;
}
