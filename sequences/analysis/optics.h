/* Figures from colour and light readings. Pure functions. What cannot be computed is NaN. */
#pragma once

#include <stddef.h>

/* CIE 1931 x and y; or, from chromaticity_to_uv, CIE 1976 u' and v'. */
struct chromaticity {
    double x;
    double y;
};

struct chromaticity chromaticity_to_uv(struct chromaticity xy);

enum gamut_standard { GAMUT_SRGB, GAMUT_NTSC, GAMUT_DCI_P3, GAMUT_STANDARDS };
enum gamut_plane { GAMUT_XY, GAMUT_UV };

/* "sRGB", "NTSC" (of 1953) and "DCI-P3", in the order of the enum, then NULL. */
extern const char *const gamut_standard_names[GAMUT_STANDARDS + 1];

struct gamut {
    double ratio;    /* percent: the panel's area over the standard's; may pass 100 */
    double coverage; /* percent: the part of the standard's area that the panel reaches */
};

/* `primaries` are red, green and blue in xy, whichever the plane. */
struct gamut gamut_measure(const struct chromaticity primaries[3], enum gamut_standard standard,
                           enum gamut_plane plane);

struct grey_reading {
    double level; /* on any scale on which black is 0 */
    double luminance;
};

/*
 * The slope of the least-squares line through log(luminance - black) over log(level). Level 0 is
 * left out. NaN for fewer than two levels, or if one of them is no brighter than black.
 */
double gamma_fit(const struct grey_reading *readings, size_t count, double black);

struct uniformity {
    double max_over_min; /* a ratio, 1 or more */
    double min_over_max; /* percent, 100 or less */
};

/* NaN for fewer than two points, or if one of them is not above zero. */
struct uniformity uniformity_measure(const double *luminances, size_t count);
