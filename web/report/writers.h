/* The report writers, and what they share. Private to this folder. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "base/buffer.h"
#include "base/field.h"
#include "base/quantity.h"

void report_write_csv(const json_t *run, struct buffer *out);
void report_write_html(const json_t *run, struct buffer *out);
void report_write_json(const json_t *run, struct buffer *out);
void report_write_junit(const json_t *run, struct buffer *out);
void report_write_openhtf(const json_t *run, struct buffer *out);

/* As quantity_format, with the signs of print (micro, degree, squared), and "" for NaN. */
struct quantity_text report_quantity(double value, const char *unit);

/*
 * Adds HTML or XML. Each "{}" in `markup` stands for the next argument, a string, which stays text
 * in an element and in a quoted attribute.
 */
void markup_add(struct buffer *out, const char *markup, ...);
