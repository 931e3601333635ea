#include "web/report/plot.h"

#include "web/report/writers.h"

const json_t *step_measurement(const json_t *step, const char *name)
{
    const json_t *measurement, *found = NULL;

    field_foreach (measurement, step, "measurements") {
        if (field_is(measurement, "name", name))
            found = measurement;
    }
    return found;
}

const json_t *run_measurement(const json_t *run, const char *name)
{
    const json_t *step, *found = NULL;

    field_foreach (step, run, "steps") {
        const json_t *measurement = step_measurement(step, name);

        if (measurement)
            found = measurement;
    }
    return found;
}

bool measurement_is_bad(const json_t *measurement)
{
    return field_is(measurement, "verdict", "fail") || field_is(measurement, "verdict", "error");
}

void figure_begin(struct buffer *out, const json_t *run, struct figure_caption caption, int width,
                  int height)
{
    markup_add(out, "<figure class=\"{}\"><figcaption><b>{}</b>", caption.kind, caption.title);
    if (field_flag(run, "simulated"))
        buffer_add_text(out, " <em>simulated</em>");
    markup_add(out, "<span>{}</span><small>{}</small></figcaption>", caption.source,
               caption.legend);
    buffer_printf(out, "<svg viewBox=\"0 0 %d %d\" role=\"img\"", width, height);
    markup_add(out, " aria-label=\"{} {}\">", caption.title, caption.source);
}

void figure_end(struct buffer *out)
{
    buffer_add_text(out, "</svg></figure>\n");
}

void figure_text(struct buffer *out, const char *class, double x, double y, const char *anchor,
                 const char *text)
{
    buffer_printf(out, "<text class=\"%s\" x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", class, x, y,
                  anchor);
    markup_add(out, "{}</text>", text);
}

void figure_mark(struct buffer *out, const json_t *measurement, double x, double y)
{
    if (measurement_is_bad(measurement))
        buffer_printf(out, "<path class=\"cross\" d=\"M%.1f %.1fm-4-4l8 8m0-8l-8 8\"/>", x, y);
    else
        buffer_printf(out, "<path class=\"dots\" d=\"M%.1f %.1fh0\"/>", x, y);
}

void plot_all(const json_t *run, struct buffer *out)
{
    const json_t *step, *series;

    plot_timing(run, out);
    plot_chromaticity(run, out);
    field_foreach (step, run, "steps") {
        field_foreach (series, step, "series")
            plot_series(run, step, series, out);
    }
}
