#include "daemon/terminal.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/field.h"
#include "base/text.h"
#include "db/json_text.h"
#include "sequences/recipe/figure.h"

enum { BAR_WIDTH = 20 };

static void draw_live_line(const json_t *run, const json_t *step)
{
    double fraction = field_number(run, "progress");
    struct winsize size = {0};
    struct buffer line = {0};
    const json_t *reading;

    buffer_printf(&line, "  %-12s ", field_text(step, "name"));
    for (int i = 0; !isnan(fraction) && i < BAR_WIDTH; i++)
        buffer_printf(&line, "%s%c%s", i ? "" : "[", i < fraction * BAR_WIDTH ? '#' : '.',
                      i + 1 < BAR_WIDTH ? "" : "] ");
    buffer_add_text(&line, field_text(run, "activity"));
    field_foreach (reading, run, "readings")
        buffer_printf(&line, "  %s %s", field_text(reading, "name"),
                      QUANTITY(field_number(reading, "value"), field_text(reading, "unit")));

    /* A line that wraps cannot be drawn over. */
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    fprintf(stderr, "%.*s", (size.ws_col ? size.ws_col : 80) - 1, line.data);
    free(line.data);
}

void terminal_show_progress(struct terminal_progress *progress, const json_t *run)
{
    const json_t *steps = json_object_get(run, "steps");
    const json_t *step;

    if (!isatty(STDERR_FILENO))
        return;
    if (progress->line_open)
        fputs("\r\033[K", stderr);
    while ((step = json_array_get(steps, progress->steps_shown)) && *field_text(step, "verdict")) {
        fprintf(stderr, "  %-12s %s\n", field_text(step, "name"), field_text(step, "verdict"));
        progress->steps_shown++;
    }
    progress->line_open = step != NULL;
    if (step)
        draw_live_line(run, step);
}

static void print_step(const json_t *step)
{
    const json_t *measurement;

    printf("%s: %s\n", field_text(step, "name"), field_text(step, "verdict"));
    field_foreach (measurement, step, "measurements") {
        const char *unit = field_text(measurement, "unit");
        const char *verdict = field_text(measurement, "verdict");
        double min = field_number(measurement, "min");
        double max = field_number(measurement, "max");

        printf("  %-32s %12s", field_text(measurement, "name"),
               QUANTITY(field_number(measurement, "value"), unit));
        if (!isnan(min) || !isnan(max))
            printf("   %s", limits_format(min, max, unit).text);
        if (strcmp(verdict, "pass") != 0)
            printf("   <- %s", verdict);
        putchar('\n');
    }
}

static void print_texts(const char *heading, const json_t *texts)
{
    const json_t *text;
    size_t index;

    json_array_foreach (texts, index, text)
        printf("%s: %s\n", heading, json_string_value(text));
}

void terminal_print_run(const json_t *run)
{
    const char *verdict = field_text(run, "verdict");
    const char *reason = field_text(run, "reason");
    const json_t *step;

    field_foreach (step, run, "steps")
        print_step(step);
    print_texts("warning", json_object_get(run, "warnings"));
    print_texts("referee", json_object_get(json_object_get(run, "simulation"), "breaches"));
    printf("%zu figures are assumed and %zu items were not measured; the HTML and JSON reports "
           "list them.\n\n",
           json_array_size(json_object_get(run, "assumptions")),
           json_array_size(json_object_get(run, "not_measured")));

    for (const char *letter = *verdict ? verdict : "running"; *letter; letter++)
        putchar(toupper((unsigned char)*letter));
    printf("  %s  %s, plan %s, run %.0f", field_text(run, "serial"), field_text(run, "panel"),
           field_text(run, "plan"), field_number(run, "id"));
    if (!isnan(field_number(run, "duration")))
        printf(", %s", QUANTITY(field_number(run, "duration"), "s"));
    printf("%s\n%s%s", field_flag(run, "simulated") ? " (simulated)" : "", reason,
           *reason ? "\n" : "");
}

void terminal_print_json(const json_t *value)
{
    char *text = json_text(value, false);

    puts(text);
    free(text);
}

bool terminal_print_if_json(const struct options *options, json_t *result)
{
    if (options->given[OPTION_JSON])
        terminal_print_json(result);
    json_decref(result);
    return options->given[OPTION_JSON] != NULL;
}

const char *terminal_safe_text(const json_t *object, const char *key)
{
    return text_is_printable(field_text(object, key)) ? field_text(object, key) : "(see --json)";
}
