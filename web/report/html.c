/* One page that needs nothing else: no script, its style and its plots inside it. */
#include <math.h>
#include <stdlib.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "db/json_text.h"
#include "web/report/plot.h"
#include "web/report/writers.h"

extern const struct embedded_file report_files[];

static const char *verdict_of(const json_t *item, const char *fallback)
{
    return *field_text(item, "verdict") ? field_text(item, "verdict") : fallback;
}

static void add_fact(struct buffer *out, const char *label, const char *text)
{
    if (*text)
        markup_add(out, "<div><dt>{}</dt><dd>{}</dd></div>\n", label, text);
}

static void add_summary(struct buffer *out, const json_t *run)
{
    static const struct {
        const char *label, *key;
    } facts[] = {{"Panel", "panel"},
                 {"Plan", "plan"},
                 {"Lot", "lot"},
                 {"Station", "station"},
                 {"Slot", "slot"},
                 {"Operator", "operator"},
                 {"Started (UTC)", "started_at"}};
    const char *verdict = verdict_of(run, "running");

    if (field_flag(run, "simulated"))
        buffer_add_text(out, "<p class=\"simulated\"><b>SIMULATED</b> This run was made on the "
                             "virtual bench. No real panel was tested.</p>\n");
    buffer_printf(out, "<header><div><p>Test report, run %.0f</p>", field_number(run, "id"));
    markup_add(out, "<h1>{}</h1></div><p class=\"verdict {}\">{}</p></header>\n",
               field_text(run, "serial"), verdict, verdict);
    if (*field_text(run, "reason"))
        markup_add(out, "<p class=\"reason\">{}</p>\n", field_text(run, "reason"));
    buffer_add_text(out, "<dl>\n");
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        add_fact(out, facts[i].label, field_text(run, facts[i].key));
    add_fact(out, "Duration", report_quantity(field_number(run, "duration"), "s").text);
    buffer_add_text(out, "</dl>\n");
}

static void add_measurement(struct buffer *out, const json_t *measurement)
{
    const char *unit = field_text(measurement, "unit");
    const char *verdict = field_text(measurement, "verdict");
    double value = field_number(measurement, "value");
    double uncertainty = field_number(measurement, "uncertainty");

    markup_add(out, "<tr><td>{}", field_text(measurement, "name"));
    if (*field_text(measurement, "note"))
        markup_add(out, "<small>{}</small>", field_text(measurement, "note"));
    markup_add(out, "</td><td class=\"n\">{}</td><td class=\"n\"><b>{}</b>",
               report_quantity(field_number(measurement, "min"), unit).text,
               isnan(value) ? "no value" : report_quantity(value, unit).text);
    if (uncertainty > 0)
        markup_add(out, "<small> \u00B1 {}</small>", report_quantity(uncertainty, unit).text);
    markup_add(out, "</td><td class=\"n\">{}</td><td>{}</td><td class=\"{}\">{}</td></tr>\n",
               report_quantity(field_number(measurement, "max"), unit).text,
               field_text(measurement, "section"), verdict, verdict);
}

static void add_steps(struct buffer *out, const json_t *run)
{
    const json_t *step, *measurement;

    buffer_printf(out,
                  "<h2>Measurements</h2>\n<div class=\"wide\"><table><thead><tr><th>Name%s</th>"
                  "<th class=\"n\">Min</th><th class=\"n\">Value</th><th class=\"n\">Max</th>"
                  "<th>Datasheet</th><th>Verdict</th></tr></thead>\n",
                  field_flag(run, "simulated") ? " (SIMULATED)" : "");
    field_foreach (step, run, "steps") {
        const char *verdict = field_text(step, "verdict");

        markup_add(out, "<tbody><tr class=\"step\"><th colspan=\"5\">{}", field_text(step, "name"));
        if (field_number(step, "duration") > 0)
            markup_add(out, " <span>{}</span>",
                       report_quantity(field_number(step, "duration"), "s").text);
        if (*field_text(step, "reason"))
            markup_add(out, "<small>{}</small>", field_text(step, "reason"));
        markup_add(out, "</th><td class=\"{}\">{}</td></tr>\n", verdict, verdict);
        field_foreach (measurement, step, "measurements")
            add_measurement(out, measurement);
        buffer_add_text(out, "</tbody>\n");
    }
    buffer_add_text(out, "</table></div>\n");
}

static void add_plots(struct buffer *out, const json_t *run)
{
    struct buffer figures = {0};

    plot_all(run, &figures);
    if (figures.size > 0)
        buffer_printf(out, "<h2>Plots</h2>\n<div class=\"plots\">\n%s</div>\n", figures.data);
    free(figures.data);
}

/* A list of strings, or of objects that have a name and a reason. */
static void add_list(struct buffer *out, const char *title, const json_t *parent, const char *key)
{
    const json_t *item;

    if (json_array_size(json_object_get(parent, key)) == 0)
        return;
    markup_add(out, "<h2>{}</h2>\n<ul>\n", title);
    field_foreach (item, parent, key) {
        if (json_is_string(item))
            markup_add(out, "<li>{}</li>\n", json_string_value(item));
        else
            markup_add(out, "<li><b>{}</b>: {}</li>\n", field_text(item, "name"),
                       field_text(item, "reason"));
    }
    buffer_add_text(out, "</ul>\n");
}

static void add_instruments(struct buffer *out, const json_t *run)
{
    const json_t *item;

    if (json_array_size(json_object_get(run, "instruments")) == 0)
        return;
    buffer_add_text(out, "<h2>Instruments</h2>\n<div class=\"wide\"><table><thead><tr><th>Role</th>"
                         "<th>Name</th><th>Driver</th><th>Identity</th><th>Calibration due</th>"
                         "</tr></thead><tbody>\n");
    field_foreach (item, run, "instruments")
        markup_add(out, "<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
                   field_text(item, "role"), field_text(item, "name"), field_text(item, "driver"),
                   field_text(item, "identity"), field_text(item, "calibration_due"));
    buffer_add_text(out, "</tbody></table></div>\n");
}

static void add_footer(struct buffer *out, const json_t *run)
{
    const json_t *simulation = json_object_get(run, "simulation");

    markup_add(out, "<footer>lcmstation {}<br>Run {}<br>Recipe SHA-256 {}",
               field_text(run, "software_version"), field_text(run, "uuid"),
               field_text(run, "recipe_sha256"));
    if (json_is_object(simulation)) {
        char *seed = json_text(json_object_get(simulation, "seed"), false);

        markup_add(out, "<br>SIMULATED with seed {} (time: {})", seed,
                   field_text(simulation, "time"));
        free(seed);
    }
    buffer_add_text(out, "</footer>\n");
}

void report_write_html(const json_t *run, struct buffer *out)
{
    const json_t *simulation = json_object_get(run, "simulation");

    markup_add(out,
               "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<link rel=\"icon\" href=\"data:,\">\n<title>{}{} {}: {}</title>\n",
               field_flag(run, "simulated") ? "SIMULATED " : "", field_text(run, "panel"),
               field_text(run, "serial"), verdict_of(run, "running"));
    buffer_add_text(out, "<style>\n");
    for (const struct embedded_file *file = report_files; file->name; file++)
        buffer_add_text(out, file->data);
    buffer_add_text(out, "</style>\n</head>\n<body>\n");
    add_summary(out, run);
    add_list(out, "Warnings", run, "warnings");
    add_list(out, "Injected faults", simulation, "injections");
    add_list(out, "Breaches seen by the virtual panel", simulation, "breaches");
    add_plots(out, run);
    add_steps(out, run);
    add_list(out, "Not measured on this station", run, "not_measured");
    add_list(out, "Assumptions", run, "assumptions");
    add_instruments(out, run);
    add_footer(out, run);
    buffer_add_text(out, "</body>\n</html>\n");
}
