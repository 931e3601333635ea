/* The measured colours in the CIE 1931 diagram, and each of them enlarged in its tolerance box. */
#include <math.h>
#include <stdio.h>

#include "base/field.h"
#include "base/memory.h"
#include "web/report/plot.h"

enum { WIDTH = 900, HEIGHT = 270, LEFT = 30, BOTTOM = 248, SCALE = 270 };
enum { DETAILS_LEFT = 318, DETAIL_PITCH = 152, DETAIL_TOP = 70, DETAIL_SIZE = 104 };

/* The three primaries come first. */
static const char *const colours[] = {"red", "green", "blue", "white"};

/* The spectral locus of the 2 degree observer, from 380 to 700 nm. */
static const double locus[][2] = {{0.174, 0.005}, {0.144, 0.030}, {0.124, 0.058}, {0.091, 0.133},
                                  {0.069, 0.201}, {0.045, 0.295}, {0.024, 0.413}, {0.008, 0.538},
                                  {0.004, 0.655}, {0.014, 0.750}, {0.039, 0.812}, {0.074, 0.834},
                                  {0.114, 0.826}, {0.155, 0.806}, {0.230, 0.754}, {0.302, 0.692},
                                  {0.373, 0.625}, {0.513, 0.487}, {0.627, 0.373}, {0.735, 0.265}};

struct coordinate {
    const json_t *measurement;
    double value, min, max;
};

struct colour {
    struct coordinate x, y;
};

/* A point (x, y) is drawn at (left + x * scale, bottom - y * scale). */
struct view {
    double left, bottom, scale;
};

static struct coordinate read_coordinate(const json_t *run, const char *colour, char axis)
{
    char name[32];

    snprintf(name, sizeof name, "optical.%s.%c", colour, axis);
    const json_t *found = run_measurement(run, name);
    return (struct coordinate){found, field_number(found, "value"), field_number(found, "min"),
                               field_number(found, "max")};
}

static bool is_measured(const struct colour *colour)
{
    return !isnan(colour->x.value + colour->y.value);
}

static bool has_box(const struct colour *colour)
{
    return !isnan(colour->x.min + colour->x.max + colour->y.min + colour->y.max);
}

static void add_corner(struct buffer *out, struct view view, bool first, double x, double y)
{
    buffer_printf(out, "%c%.1f %.1f", first ? 'M' : 'L', view.left + x * view.scale,
                  view.bottom - y * view.scale);
}

static void add_colour(struct buffer *out, struct view view, const struct colour *colour)
{
    const struct coordinate *x = &colour->x, *y = &colour->y;

    if (has_box(colour)) {
        buffer_add_text(out, "<path class=\"window\" d=\"");
        add_corner(out, view, true, x->min, y->min);
        add_corner(out, view, false, x->max, y->min);
        add_corner(out, view, false, x->max, y->max);
        add_corner(out, view, false, x->min, y->max);
        buffer_add_text(out, "Z\"/>");
    }
    figure_mark(out, measurement_is_bad(x->measurement) ? x->measurement : y->measurement,
                view.left + x->value * view.scale, view.bottom - y->value * view.scale);
}

static void add_diagram(struct buffer *out, const struct colour *measured)
{
    struct view view = {LEFT, BOTTOM, SCALE};
    char label[8];

    for (int tenths = 0; tenths <= 8; tenths += 2) {
        double offset = tenths * SCALE / 10.0;

        snprintf(label, sizeof label, "0.%d", tenths);
        buffer_printf(out, "<path class=\"grid\" d=\"M%.1f %dv%.1fM%d %.1fh%.1f\"/>", LEFT + offset,
                      BOTTOM, -0.9 * SCALE, LEFT, BOTTOM - offset, 0.8 * SCALE);
        figure_text(out, "", LEFT + offset, BOTTOM + 16, "middle", label);
        figure_text(out, "", LEFT - 6, BOTTOM - offset + 4, "end", label);
    }
    figure_text(out, "name", LEFT + 0.8 * SCALE + 6, BOTTOM + 2, "start", "x");
    figure_text(out, "name", LEFT - 6, 12, "end", "y");
    buffer_add_text(out, "<path class=\"frame\" d=\"");
    for (size_t i = 0; i < COUNT_OF(locus); i++)
        add_corner(out, view, i == 0, locus[i][0], locus[i][1]);
    buffer_add_text(out, "Z\"/>");
    if (is_measured(&measured[0]) && is_measured(&measured[1]) && is_measured(&measured[2])) {
        buffer_add_text(out, "<path class=\"trace\" d=\"");
        for (size_t i = 0; i < 3; i++)
            add_corner(out, view, i == 0, measured[i].x.value, measured[i].y.value);
        buffer_add_text(out, "Z\"/>");
    }
    for (size_t i = 0; i < COUNT_OF(colours); i++) {
        if (is_measured(&measured[i]))
            add_colour(out, view, &measured[i]);
    }
}

static double lowest(const struct coordinate *coordinate)
{
    return fmin(coordinate->value, coordinate->min);
}

static double highest(const struct coordinate *coordinate)
{
    return fmax(coordinate->value, coordinate->max);
}

static void add_figures(struct buffer *out, double centre, double top, char axis,
                        const struct coordinate *coordinate)
{
    char text[64];

    snprintf(text, sizeof text, "%c %.4f", axis, coordinate->value);
    figure_text(out, measurement_is_bad(coordinate->measurement) ? "name bad" : "name", centre, top,
                "middle", text);
    if (isnan(coordinate->min + coordinate->max))
        return;
    snprintf(text, sizeof text, "%.3f \u2013 %.3f", coordinate->min, coordinate->max);
    figure_text(out, "", centre, top + 14, "middle", text);
}

static void add_detail(struct buffer *out, double left, const char *name,
                       const struct colour *colour)
{
    const struct coordinate *x = &colour->x, *y = &colour->y;
    double span = fmax(0.01, fmax(highest(x) - lowest(x), highest(y) - lowest(y)));
    double scale = DETAIL_SIZE / (1.4 * span), centre = left + DETAIL_SIZE / 2.0;
    struct view view = {centre - scale * (lowest(x) + highest(x)) / 2,
                        DETAIL_TOP + DETAIL_SIZE / 2.0 + scale * (lowest(y) + highest(y)) / 2,
                        scale};

    figure_text(out, "name", centre, DETAIL_TOP - 10, "middle", name);
    buffer_printf(out, "<path class=\"frame\" d=\"M%.1f %dh%dv%dh-%dZ\"/>", left, DETAIL_TOP,
                  DETAIL_SIZE, DETAIL_SIZE, DETAIL_SIZE);
    /* A dot in the middle of the frame would look like a colour well within limits. */
    if (has_box(colour))
        add_colour(out, view, colour);
    else
        figure_text(out, "", centre, DETAIL_TOP + DETAIL_SIZE / 2.0 + 4, "middle", "no limits");
    add_figures(out, centre, DETAIL_TOP + DETAIL_SIZE + 18, 'x', x);
    add_figures(out, centre, DETAIL_TOP + DETAIL_SIZE + 52, 'y', y);
}

void plot_chromaticity(const json_t *run, struct buffer *out)
{
    static const struct figure_caption caption = {
        "chromaticity", "Chromaticity", "CIE 1931",
        "Each measured colour stands in its tolerance box, enlarged on the right."};
    struct colour measured[COUNT_OF(colours)];
    bool any = false;

    for (size_t i = 0; i < COUNT_OF(colours); i++) {
        measured[i] = (struct colour){read_coordinate(run, colours[i], 'x'),
                                      read_coordinate(run, colours[i], 'y')};
        any |= is_measured(&measured[i]);
    }
    if (!any)
        return;
    figure_begin(out, run, caption, WIDTH, HEIGHT);
    add_diagram(out, measured);
    for (size_t i = 0; i < COUNT_OF(colours); i++) {
        if (is_measured(&measured[i]))
            add_detail(out, DETAILS_LEFT + (double)i * DETAIL_PITCH, colours[i], &measured[i]);
    }
    figure_end(out);
}
