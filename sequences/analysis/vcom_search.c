/*
 * The quick search reads the stored code and two far apart, then fits, and reads wherever that
 * best tells the plausible optima apart, until all of them lie within one of a code it has read.
 *
 * If no curve fits, the wide search sweeps the range. The sweep shows a flat curve or a second
 * minimum; otherwise the fit goes on with the readings near the minimum, less any outliers.
 *
 * Every decision is made afresh from the readings, so they are the only state.
 */
#include "sequences/analysis/vcom_search.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "sequences/analysis/sort.h"
#include "sequences/analysis/vcom_fit.h"

enum {
    OPENING = 3,
    MIN_READINGS = 6, /* two more than the curve has unknowns, so that a wrong one can show */
    PATIENCE = 14,    /* readings to spend on whether the stored code can stay */
    MAX_QUICK = 24,
    SWEEP_POINTS = 17,
    MIN_NEAR = 12, /* readings near the minimum that the wide search wants */
    MAX_OUTLIERS = 3,
};

static const double STORED_IS_RIGHT = 0.85; /* codes from the fitted optimum */
static const double STORED_MAY_BE = 0.5;    /* codes from any plausible optimum */
static const double DISTINCT = 1.25;        /* a ratio of two readings that noise does not make */

static int clamp_code(const struct vcom_search *search, double code)
{
    return (int)lround(fmin(fmax(code, 0), search->code_count - 1));
}

static size_t times_read(const struct vcom_reading *readings, size_t count, int code)
{
    size_t times = 0;
    for (size_t i = 0; i < count; i++)
        times += readings[i].code == code;
    return times;
}

static bool fits(const struct vcom_fit *fit, size_t count)
{
    const double freedom = count > 4 ? (double)count - 4 : 1;
    return fit->best.misfit <= freedom + 4 * sqrt(2 * freedom) + 4;
}

static void finish(struct vcom_search *search, enum vcom_outcome outcome, int code, double optimum)
{
    search->outcome = outcome;
    search->code = code;
    search->optimum = optimum;
}

static void give_up(struct vcom_search *search, enum vcom_outcome outcome)
{
    finish(search, outcome, search->stored_code, NAN);
}

/* The code at which the two extreme curves differ most, for the noise there. */
static int most_telling(const struct vcom_search *search, const struct vcom_fit *fit,
                        const struct vcom_reading *readings, size_t count)
{
    static const int OFFSETS[] = {0, -1, 1, -2, 2, -3, 3, -4, 4, -6, 6, -8, 8, -11, 11, -15, 15};
    const int centre = clamp_code(search, fit->best.optimum);
    int best = 0;
    double most = -1;
    for (size_t i = 0; i < COUNT_OF(OFFSETS); i++) {
        const int code = clamp_code(search, centre + OFFSETS[i]);
        const double a = vcom_curve_at(&fit->lowest, code);
        const double b = vcom_curve_at(&fit->highest, code);
        const double gain = fabs(a - b) / (a + b + fit->best.below + fit->best.above) /
                            (double)(1 + times_read(readings, count, code));
        if (gain > most) {
            most = gain;
            best = code;
        }
    }
    return best;
}

static bool covers(const struct vcom_fit *fit, int code)
{
    return fit->lowest.optimum >= code - 1 && fit->highest.optimum <= code + 1;
}

/* Ends the search if the fit allows, and otherwise picks the next code. */
static void follow(struct vcom_search *search, const struct vcom_fit *fit,
                   const struct vcom_reading *readings, size_t count)
{
    const int last = search->code_count - 1;
    const double optimum = fit->best.optimum;
    const double low = fit->lowest.optimum;
    const double high = fit->highest.optimum;
    int code = clamp_code(search, optimum);
    enum vcom_outcome outcome = VCOM_SEARCHING;

    if (code == 0 || code == last) {
        if (code == 0 ? high < 1.5 : low > last - 1.5)
            outcome = code == 0 ? VCOM_AT_LOW_END : VCOM_AT_HIGH_END;
    } else if (low > 0 && high < last) {
        const int stored = search->stored_code;
        const int other = optimum > code ? code + 1 : code - 1;
        if (covers(fit, stored) || fabs(optimum - stored) <= STORED_IS_RIGHT) {
            if (covers(fit, stored) || (count >= PATIENCE && covers(fit, code)))
                outcome = VCOM_FOUND;
            code = stored;
        } else {
            if (!times_read(readings, count, code) && times_read(readings, count, other) &&
                covers(fit, other) && fabs(optimum - other) < 0.6)
                code = other;
            /* A store wears the memory, so the stored code gets the benefit of the doubt. */
            const bool doubt = stored > low - STORED_MAY_BE && stored < high + STORED_MAY_BE;
            if (covers(fit, code) && (!doubt || count >= PATIENCE))
                outcome = VCOM_FOUND;
        }
    }

    const bool read = times_read(search->readings, search->reading_count, code) > 0;
    if (outcome != VCOM_SEARCHING && read && count >= MIN_READINGS)
        finish(search, outcome, code, outcome == VCOM_FOUND ? optimum : NAN);
    else if (!read && (outcome != VCOM_SEARCHING || high - low < 2 || high - low > 12))
        search->code = code;
    else
        search->code = most_telling(search, fit, readings, count);
}

/* Two of three spread codes: the stored one stands in for its nearest. */
static int opening_code(const struct vcom_search *search)
{
    static const double PLACES[OPENING] = {0.2, 0.5, 0.8};
    const double last = search->code_count - 1;
    const size_t taken = search->stored_code < 0.35 * last   ? 0
                         : search->stored_code < 0.65 * last ? 1
                                                             : 2;
    const size_t next = search->reading_count - 1;
    return clamp_code(search, last * PLACES[next < taken ? next : next + 1]);
}

static bool all_alike(const struct vcom_reading *readings, size_t count)
{
    double lowest = INFINITY;
    double highest = 0;
    for (size_t i = 0; i < count; i++) {
        lowest = fmin(lowest, readings[i].flicker);
        highest = fmax(highest, readings[i].flicker);
    }
    return highest < DISTINCT * lowest;
}

/* False if it is time for the wide search. */
static bool search_quickly(struct vcom_search *search)
{
    const size_t count = search->reading_count;
    if (count < OPENING) {
        search->code = opening_code(search);
        return true;
    }
    if (count > OPENING && all_alike(search->readings, count))
        return false;
    const struct vcom_fit fit = vcom_fit(search->readings, count, search->code_count, VCOM_NOISE);
    if (!fits(&fit, count))
        return false;
    follow(search, &fit, search->readings, count);
    return search->outcome != VCOM_SEARCHING || count < MAX_QUICK;
}

static double median_at(const struct vcom_search *search, int code)
{
    double values[VCOM_MAX_READINGS];
    size_t count = 0;
    for (size_t i = 0; i < search->reading_count; i++) {
        if (search->readings[i].code == code)
            values[count++] = search->readings[i].flicker;
    }
    sort_doubles(values, count);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* Asks for the code if it has been read fewer than `times`. */
static bool wants(struct vcom_search *search, int code, size_t times)
{
    if (times_read(search->readings, search->reading_count, code) >= times)
        return false;
    search->code = code;
    return true;
}

/* True once the sweep is whole and shows a single minimum, at `centre`. */
static bool sweep(struct vcom_search *search, int *centre)
{
    struct vcom_reading points[SWEEP_POINTS];
    int lowest = 0;
    for (int i = 0; i < SWEEP_POINTS; i++) {
        const int code = clamp_code(search, (search->code_count - 1.0) * i / (SWEEP_POINTS - 1));
        if (wants(search, code, 1))
            return false;
        points[i] = (struct vcom_reading){code, median_at(search, code)};
        if (points[i].flicker < points[lowest].flicker)
            lowest = i;
    }
    if (all_alike(points, SWEEP_POINTS)) {
        give_up(search, VCOM_FLAT);
        return false;
    }

    /* Whatever decides the outcome is read three times, which outvotes a stray reading. */
    if (wants(search, points[lowest].code, 3))
        return false;
    for (int way = -1; way <= 1; way += 2) {
        int crest = lowest;
        for (int i = lowest + way; i >= 0 && i < SWEEP_POINTS; i += way) {
            if (points[i].flicker > points[crest].flicker)
                crest = i;
            if (points[crest].flicker > DISTINCT * points[i].flicker) {
                if (!wants(search, points[crest].code, 3) && !wants(search, points[i].code, 3))
                    give_up(search, VCOM_IRREGULAR);
                return false;
            }
        }
    }
    *centre = points[lowest].code;
    return true;
}

/* Drops the reading without which the rest fit best, if it alone is much of the misfit. */
static bool drop_outlier(struct vcom_reading *readings, size_t *count, int code_count,
                         struct vcom_fit *fit)
{
    const size_t rest = *count - 1;
    size_t worst = *count;
    double least = fit->best.misfit / (1 + 12 / ((double)rest - 4));
    for (size_t i = 0; i < *count; i++) {
        const struct vcom_reading left_out = readings[i];
        readings[i] = readings[rest];
        const struct vcom_fit without = vcom_fit(readings, rest, code_count, VCOM_NOISE);
        readings[i] = left_out;
        if (without.best.misfit < least) {
            least = without.best.misfit;
            worst = i;
            *fit = without;
        }
    }
    if (worst == *count)
        return false;
    readings[worst] = readings[rest];
    *count = rest;
    return true;
}

static void search_widely(struct vcom_search *search)
{
    int centre;
    if (!sweep(search, &centre))
        return;
    const int spacing = search->code_count / (SWEEP_POINTS - 1) + 1;
    for (int offset = -spacing; offset <= spacing; offset += (spacing + 2) / 3) {
        if (wants(search, clamp_code(search, centre + offset), 1))
            return;
    }

    /* Near the minimum even a strongly bent flank is nearly straight. */
    struct vcom_reading near[VCOM_MAX_READINGS];
    size_t count = 0;
    for (size_t i = 0; i < search->reading_count; i++) {
        if (abs(search->readings[i].code - centre) <= 2 * spacing)
            near[count++] = search->readings[i];
    }
    if (count < MIN_NEAR) {
        const int offset = (int)count - MIN_NEAR / 2;
        search->code =
            clamp_code(search, centre + (2 * centre < search->code_count ? 1 : -1) * offset);
        return;
    }

    struct vcom_fit fit = vcom_fit(near, count, search->code_count, VCOM_NOISE);
    for (int i = 0; i < MAX_OUTLIERS && !fits(&fit, count); i++) {
        if (!drop_outlier(near, &count, search->code_count, &fit))
            break;
    }
    /* What misfit remains is taken for a noisier probe. */
    const double excess = fit.best.misfit / ((double)count - 4);
    if (excess > 1)
        fit = vcom_fit(near, count, search->code_count, VCOM_NOISE * sqrt(excess));
    follow(search, &fit, near, count);
}

void vcom_search_start(struct vcom_search *search, int code_count, int stored_code)
{
    assert(code_count >= 2 && code_count <= VCOM_MAX_CODES);
    assert(stored_code >= 0 && stored_code < code_count);
    *search = (struct vcom_search){
        .code_count = code_count, .stored_code = stored_code, .code = stored_code, .optimum = NAN};
}

void vcom_search_add(struct vcom_search *search, double flicker)
{
    assert(search->outcome == VCOM_SEARCHING);
    search->readings[search->reading_count++] = (struct vcom_reading){search->code, flicker};
    if (!(flicker > 1e-30 && flicker < 1e30)) {
        give_up(search, VCOM_IRREGULAR);
        return;
    }
    if (!search->widened)
        search->widened = !search_quickly(search);
    if (search->widened)
        search_widely(search);
    if (search->outcome == VCOM_SEARCHING && search->reading_count == VCOM_MAX_READINGS)
        give_up(search, VCOM_IRREGULAR);
}
