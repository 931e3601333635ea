/*
 * bench_vcom UNITS: tunes that many units of each usual family by three methods, and prints as JSON
 * how many units each method left within one code, and how many took each number of readings.
 */
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "tests/unit/support/vcom_units.h"

/* Beyond those of the unit tests, on which the search was developed. */
enum { FIRST_SEED = 1000000, MOST_UNITS = 1000000 };
enum { NO_CODE = -1 };

struct outcome {
    int code;
    size_t readings;
};

static struct outcome search(struct vcom_unit *unit, int stored)
{
    struct vcom_search done = vcom_unit_tune(unit, stored);

    return (struct outcome){done.outcome == VCOM_FOUND ? done.code : NO_CODE, done.reading_count};
}

static struct outcome sweep(struct vcom_unit *unit, int stored)
{
    struct outcome outcome = {.readings = (size_t)unit->codes};
    double least = INFINITY;

    (void)stored;
    for (int code = 0; code < unit->codes; code++) {
        double flicker = vcom_unit_read(unit, code);

        if (flicker < least) {
            least = flicker;
            outcome.code = code;
        }
    }
    return outcome;
}

/* A code beyond the range costs no reading. */
static double read_counted(struct vcom_unit *unit, int code, struct outcome *outcome)
{
    if (code >= unit->codes)
        return INFINITY;
    outcome->readings++;
    return vcom_unit_read(unit, code);
}

/* In its form for whole numbers: the bracket's width steps down the Fibonacci numbers. */
static struct outcome golden_section(struct vcom_unit *unit, int stored)
{
    enum { WIDTH = 144, FIRST_CUT = 55 };
    int below = -1; /* the bracket lies between these two */
    int above = below + WIDTH;
    struct outcome outcome = {.code = below + FIRST_CUT};
    double least = read_counted(unit, outcome.code, &outcome);

    (void)stored;
    while (above - below > 2) {
        int mirrored = below + above - outcome.code;
        double flicker = read_counted(unit, mirrored, &outcome);
        int worse = flicker < least ? outcome.code : mirrored;

        if (flicker < least) {
            least = flicker;
            outcome.code = mirrored;
        }
        *(worse < outcome.code ? &below : &above) = worse;
    }
    return outcome;
}

static const struct method {
    const char *name;
    struct outcome (*tune)(struct vcom_unit *unit, int stored);
} methods[] = {{"search", search}, {"golden", golden_section}, {"sweep", sweep}};

static json_t *survey(const struct method *method, int units)
{
    int by_readings[VCOM_USUAL_CODES + 1] = {0};
    int within_one = 0;
    json_t *counts = json_array();

    for (size_t family = 0; family < COUNT_OF(vcom_usual_families); family++) {
        for (int seed = FIRST_SEED; seed < FIRST_SEED + units; seed++) {
            struct vcom_unit unit = vcom_unit_make(&vcom_usual_families[family], seed);
            struct outcome outcome = method->tune(&unit, vcom_unit_draw_stored(&unit, seed));

            within_one += outcome.code != NO_CODE && vcom_unit_is_within_one(&unit, outcome.code);
            by_readings[outcome.readings]++;
        }
    }
    for (size_t i = 0; i < COUNT_OF(by_readings); i++)
        json_array_append_new(counts, json_integer(by_readings[i]));
    return json_pack("{s:i, s:o}", "within_one", within_one, "by_readings", counts);
}

int main(int argc, char **argv)
{
    long units = argc == 2 ? strtol(argv[1], NULL, 10) : 0;

    if (units < 1 || units > MOST_UNITS) {
        fprintf(stderr, "usage: bench_vcom UNITS, from 1 to %d\n", MOST_UNITS);
        return 2;
    }

    json_t *results = json_object();
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        json_object_set_new(results, methods[i].name, survey(&methods[i], (int)units));
    int failed = json_dumpf(results, stdout, 0);
    json_decref(results);
    return failed ? 1 : 0;
}
