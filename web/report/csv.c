/*
 * One row a measurement, as RFC 4180 has it, after the byte-order mark by which Excel knows UTF-8.
 * A step without measurements, and a run without steps, still get a row.
 */
#include "web/report/csv.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "web/report/writers.h"

static bool starts_formula(const char *text)
{
    text += strspn(text, " \t\r\n\"");
    return *text && strchr("=+-@", *text);
}

/* Such as 000123, 12E5 and 3-1, which a spreadsheet would turn into numbers and dates. */
static bool looks_numeric(const char *text)
{
    return isdigit((unsigned char)*text) && text[strspn(text, "0123456789.,-+/:%eE ")] == '\0';
}

/* Most texts are names, which need neither quotes nor a closer look. */
static bool is_plain(const char *text)
{
    const char *at = text;

    while (*at >= '-' && *at <= 'z' && *at != ';')
        at++;
    return !*at && isalpha((unsigned char)*text);
}

static void add_guarded(struct buffer *out, const char *text)
{
    bool guarded = starts_formula(text) || strchr("\t\r\n", *text);
    bool numeric = looks_numeric(text);
    bool quoted = guarded || numeric || strpbrk(text, "\",;\t\r\n");

    buffer_add_text(out, guarded ? "\"'" : quoted ? "\"" : "");
    while (*text) {
        size_t length = strcspn(text, "\";\r\n");

        length += text[length] != '\0';
        buffer_add(out, text, length);
        text += length;
        if (text[-1] == '"')
            buffer_add_text(out, "\"");
        /* Where the list separator is a semicolon, a new cell begins here despite the quotes. */
        if (strchr(";\r\n", text[-1]) && starts_formula(text))
            buffer_add_text(out, "'");
    }
    buffer_add_text(out, numeric ? "\t\"" : quoted ? "\"" : "");
}

/* These two end the cell with a comma. */
static void add_text(struct buffer *out, const char *text)
{
    if (text && is_plain(text)) {
        buffer_add_text(out, text);
    } else if (text && *text) {
        size_t size = strlen(text) + 1;
        char *clean = memory_new(size, 1);

        text_copy(clean, size, text);
        add_guarded(out, clean);
        free(clean);
    }
    buffer_add(out, ",", 1);
}

static void add_number(struct buffer *out, double value)
{
    char text[32];

    if (isfinite(value))
        buffer_add(out, text, (size_t)snprintf(text, sizeof text, "%.15g", value));
    buffer_add(out, ",", 1);
}

void csv_add_heading(struct buffer *out)
{
    buffer_add_text(out, "\xEF\xBB\xBF"
                         "run,serial,panel,plan,simulated,run_verdict,"
                         "step,step_verdict,measurement,value,unit,min,max,verdict,uncertainty,"
                         "section,note,started_at,station,slot,lot,operator,reason\r\n");
}

void csv_begin_run(struct csv_run *csv, const json_t *run, struct buffer *out)
{
    static const char *const last[] = {"started_at", "station",  "slot",
                                       "lot",        "operator", "reason"};

    *csv = (struct csv_run){.out = out};
    add_number(&csv->before, field_number(run, "id"));
    add_text(&csv->before, field_text(run, "serial"));
    add_text(&csv->before, field_text(run, "panel"));
    add_text(&csv->before, field_text(run, "plan"));
    add_text(&csv->before, field_flag(run, "simulated") ? "true" : "false");
    add_text(&csv->before, field_text(run, "verdict"));
    for (size_t i = 0; i < COUNT_OF(last); i++)
        add_text(&csv->after, field_text(run, last[i]));
    csv->after.size--;
    buffer_add_text(&csv->after, "\r\n");
}

void csv_add_row(void *context, const struct flat_row *row)
{
    struct csv_run *csv = context;
    struct buffer *out = csv->out;

    buffer_add(out, csv->before.data, csv->before.size);
    add_text(out, row->step);
    add_text(out, row->step_verdict);
    add_text(out, row->name);
    add_number(out, row->value);
    add_text(out, row->unit);
    add_number(out, row->min);
    add_number(out, row->max);
    add_text(out, row->verdict);
    add_number(out, row->uncertainty);
    add_text(out, row->section);
    add_text(out, row->note);
    buffer_add(out, csv->after.data, csv->after.size);
    csv->has_rows = true;
}

static void add_from_json(struct csv_run *csv, const json_t *step, const json_t *measurement)
{
    csv_add_row(csv, &(struct flat_row){.step = field_text(step, "name"),
                                        .step_verdict = field_text(step, "verdict"),
                                        .name = field_text(measurement, "name"),
                                        .unit = field_text(measurement, "unit"),
                                        .verdict = field_text(measurement, "verdict"),
                                        .section = field_text(measurement, "section"),
                                        .note = field_text(measurement, "note"),
                                        .value = field_number(measurement, "value"),
                                        .min = field_number(measurement, "min"),
                                        .max = field_number(measurement, "max"),
                                        .uncertainty = field_number(measurement, "uncertainty")});
}

void csv_end_run(struct csv_run *csv)
{
    if (!csv->has_rows)
        add_from_json(csv, NULL, NULL);
    free(csv->before.data);
    free(csv->after.data);
}

void report_write_csv(const json_t *run, struct buffer *out)
{
    const json_t *step, *measurement;
    struct csv_run csv;

    csv_add_heading(out);
    csv_begin_run(&csv, run, out);
    field_foreach (step, run, "steps") {
        field_foreach (measurement, step, "measurements")
            add_from_json(&csv, step, measurement);
        if (json_array_size(json_object_get(step, "measurements")) == 0)
            add_from_json(&csv, step, NULL);
    }
    csv_end_run(&csv);
}
