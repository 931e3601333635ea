#include "tests/unit/support/vcom_units.h"

#include <math.h>

#include "tests/unit/support/check.h"

const struct vcom_family vcom_usual_families[3] = {
    {"floor added", .power = 1, .saturation = 0.2, .added = 0.04},
    {"floor in quadrature", .power = 2, .saturation = 0.2, .added = 0.04},
    {"floor as a clamp", .power = INFINITY, .saturation = 0.2, .added = 0.04},
};

static double or_else(double value, double usual)
{
    return value != 0 ? value : usual;
}

struct vcom_unit vcom_unit_make(const struct vcom_family *family, int seed)
{
    struct vcom_unit unit = {.family = family, .random = random_for((uint64_t)seed, family->name)};
    struct random *random = &unit.random;
    unit.codes = family->codes ? family->codes : VCOM_USUAL_CODES;
    unit.optimum =
        random_uniform(random, or_else(family->optimum[0], 12), or_else(family->optimum[1], 115));
    if (seed % 2)
        unit.optimum = round(unit.optimum);
    unit.slope = 0.2 * pow(10, random_uniform(random, 0, 1));
    const double tilt = pow(or_else(family->ratio, 2), random_uniform(random, -0.5, 0.5));
    unit.below = unit.slope * tilt;
    unit.above = unit.slope / tilt;
    unit.floor = unit.slope * random_uniform(random, or_else(family->floor[0], 0.3),
                                             or_else(family->floor[1], 4));
    const double lost = random_uniform(random, 0, family->saturation);
    unit.bend = lost / (1 - lost) / (100 * unit.slope);
    return unit;
}

double vcom_unit_read(struct vcom_unit *unit, int code)
{
    const struct vcom_family *family = unit->family;
    const double offset = code - unit->optimum;
    double flank = family->flat ? 0 : offset * (offset > 0 ? unit->above : -unit->below);
    if (family->second > 0) {
        const double other = unit->optimum + (unit->optimum < 64 ? 1 : -1) * family->second;
        flank = fmin(flank, unit->slope * fabs(code - other));
    }
    const double power = or_else(family->power, 2);
    double value = isinf(power) ? fmax(unit->floor, flank)
                                : pow(pow(unit->floor, power) + pow(flank, power), 1 / power);
    value /= 1 + unit->bend * value;
    value *= 1 + or_else(family->noise, 0.02) * random_normal(&unit->random);
    return fabs(value + family->added * unit->slope * random_normal(&unit->random));
}

int vcom_unit_draw_stored(struct vcom_unit *unit, int seed)
{
    const int any = (int)(random_next(&unit->random) % (uint64_t)unit->codes);
    return seed % 4 < 2 ? unit->codes / 2 : any;
}

bool vcom_unit_is_within_one(const struct vcom_unit *unit, int code)
{
    return fabs(code - unit->optimum) <= 1;
}

struct vcom_search vcom_unit_tune(struct vcom_unit *unit, int stored)
{
    const uint64_t stray = random_next(&unit->random) % 12;
    struct vcom_search search;
    vcom_search_start(&search, unit->codes, stored);
    while (search.outcome == VCOM_SEARCHING) {
        assert_in_range(search.code, 0, unit->codes - 1);
        assert_true(search.reading_count < VCOM_MAX_READINGS);
        double value = vcom_unit_read(unit, search.code);
        if (unit->family->stray > 0 && search.reading_count == stray / 2)
            value *= stray % 2 ? unit->family->stray : 1 / unit->family->stray;
        vcom_search_add(&search, value);
    }
    bool read = false;
    for (size_t i = 0; i < search.reading_count; i++)
        read = read || search.readings[i].code == search.code;
    assert_true(read);
    return search;
}
