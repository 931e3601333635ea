#include "sequences/analysis/optics.h"

#include <math.h>
#include <stdbool.h>

const char *const gamut_standard_names[GAMUT_STANDARDS + 1] = {"sRGB", "NTSC", "DCI-P3", NULL};

/* Red, green and blue, which runs anticlockwise in both planes. */
static const struct chromaticity STANDARDS[GAMUT_STANDARDS][3] = {
    [GAMUT_SRGB] = {{0.640, 0.330}, {0.300, 0.600}, {0.150, 0.060}},
    [GAMUT_NTSC] = {{0.670, 0.330}, {0.210, 0.710}, {0.140, 0.080}},
    [GAMUT_DCI_P3] = {{0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}},
};

/* Each of three cuts at most doubles a triangle's corners, whatever rounding does. */
struct polygon {
    struct chromaticity corners[24];
    size_t count;
};

struct chromaticity chromaticity_to_uv(struct chromaticity xy)
{
    const double divisor = 3 - 2 * xy.x + 12 * xy.y;
    if (!(divisor > 0))
        return (struct chromaticity){NAN, NAN};
    return (struct chromaticity){4 * xy.x / divisor, 9 * xy.y / divisor};
}

static struct polygon triangle(const struct chromaticity xy[3], enum gamut_plane plane)
{
    struct polygon polygon = {.count = 3};
    for (size_t i = 0; i < 3; i++)
        polygon.corners[i] = plane == GAMUT_UV ? chromaticity_to_uv(xy[i]) : xy[i];
    return polygon;
}

/* Twice the area of the triangle: positive if `point` lies left of the line from `a` to `b`. */
static double side(struct chromaticity a, struct chromaticity b, struct chromaticity point)
{
    return (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
}

static double area(const struct polygon *polygon)
{
    double sum = 0;
    for (size_t i = 2; i < polygon->count; i++)
        sum += side(polygon->corners[0], polygon->corners[i - 1], polygon->corners[i]);
    return fabs(sum) / 2;
}

/* The part that lies left of the line from `a` to `b`. */
static struct polygon cut(const struct polygon *polygon, struct chromaticity a,
                          struct chromaticity b)
{
    struct polygon kept = {0};
    for (size_t i = 0; i < polygon->count; i++) {
        const struct chromaticity p = polygon->corners[i];
        const struct chromaticity q = polygon->corners[(i + 1) % polygon->count];
        const double at_p = side(a, b, p);
        const double at_q = side(a, b, q);
        if (at_p >= 0)
            kept.corners[kept.count++] = p;
        if ((at_p >= 0) != (at_q >= 0)) {
            const double part = at_p / (at_p - at_q);
            kept.corners[kept.count++] =
                (struct chromaticity){p.x + part * (q.x - p.x), p.y + part * (q.y - p.y)};
        }
    }
    return kept;
}

struct gamut gamut_measure(const struct chromaticity primaries[3], enum gamut_standard standard,
                           enum gamut_plane plane)
{
    const struct polygon reference = triangle(STANDARDS[standard], plane);
    struct polygon panel = triangle(primaries, plane);
    const double ratio = 100 * area(&panel) / area(&reference);
    if (!isfinite(ratio))
        return (struct gamut){NAN, NAN};
    for (size_t i = 0; i < 3; i++)
        panel = cut(&panel, reference.corners[i], reference.corners[(i + 1) % 3]);
    return (struct gamut){ratio, fmin(100 * area(&panel) / area(&reference), 100)};
}

double gamma_fit(const struct grey_reading *readings, size_t count, double black)
{
    double used = 0;
    double mean_x = 0;
    double mean_y = 0;
    double xx = 0;
    double xy = 0;
    for (size_t i = 0; i < count; i++) {
        if (readings[i].level == 0)
            continue;
        const double x = log(readings[i].level);
        const double y = log(readings[i].luminance - black);
        if (!isfinite(x) || !isfinite(y))
            return NAN;
        const double from_mean = x - mean_x;
        used++;
        mean_x += from_mean / used;
        mean_y += (y - mean_y) / used;
        xx += from_mean * (x - mean_x);
        xy += from_mean * (y - mean_y);
    }
    return xx > 0 ? xy / xx : NAN;
}

struct uniformity uniformity_measure(const double *luminances, size_t count)
{
    bool valid = count >= 2;
    double lowest = INFINITY;
    double highest = 0;
    for (size_t i = 0; i < count; i++) {
        valid = valid && luminances[i] > 0 && isfinite(luminances[i]);
        lowest = fmin(lowest, luminances[i]);
        highest = fmax(highest, luminances[i]);
    }
    return valid ? (struct uniformity){highest / lowest, 100 * lowest / highest}
                 : (struct uniformity){NAN, NAN};
}
