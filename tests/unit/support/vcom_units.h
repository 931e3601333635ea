/* Seeded panels with a noisy curve of flicker against VCOM, for the search's tests and benchmark.
 */
#pragma once

#include "base/random.h"
#include "sequences/analysis/vcom_search.h"

enum { VCOM_USUAL_CODES = 128 };

/* Fields left at zero take the usual value, or switch their effect off. */
struct vcom_family {
    const char *name;
    double power;      /* of the norm that joins floor and flank: 1 adds, 2 is quadrature */
    double floor[2];   /* in codes of the mean slope */
    double ratio;      /* the most between the flanks */
    double optimum[2]; /* half of the units have a whole one */
    double noise;      /* relative */
    double added;      /* noise in codes of the mean slope */
    double saturation; /* the most that is lost 100 codes out */
    double stray;      /* one of the first six readings is this many times too high or too low */
    double second;     /* a second minimum lies this many codes nearer the middle */
    bool flat;
    int codes;
};

struct vcom_unit {
    const struct vcom_family *family;
    struct random random;
    double optimum, floor, slope, below, above, bend;
    int codes;
};

/* Three shapes of knee, with some saturation and added noise. */
extern const struct vcom_family vcom_usual_families[3];

/* A copy of a unit gives the same run of noise again. */
struct vcom_unit vcom_unit_make(const struct vcom_family *family, int seed);
double vcom_unit_read(struct vcom_unit *unit, int code);
/* The code that it arrives with: the middle one for half of the seeds, and any for the rest. */
int vcom_unit_draw_stored(struct vcom_unit *unit, int seed);
bool vcom_unit_is_within_one(const struct vcom_unit *unit, int code);

/* Runs the product's search to its end. */
struct vcom_search vcom_unit_tune(struct vcom_unit *unit, int stored);
