/* Runs as a person at a terminal reads them. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "daemon/options.h"

/* Starts as {0}. */
struct terminal_progress {
    size_t steps_shown;
    bool line_open;
};

/*
 * Draws the live state of a slot's run (RUN in station_port.h) on standard error, if that is a
 * terminal. A NULL run wipes the last line.
 */
void terminal_show_progress(struct terminal_progress *progress, const json_t *run);

/* Every measurement of a record against its limits, then the verdict, on standard output. */
void terminal_print_run(const json_t *run);
/* On one line of standard output. */
void terminal_print_json(const json_t *value);
/* Takes `result`, and prints it under --json. False if the caller is to say it in words instead. */
bool terminal_print_if_json(const struct options *options, json_t *result);
/* A field that another machine wrote, and that must not be able to drive the terminal. */
const char *terminal_safe_text(const json_t *object, const char *key);
