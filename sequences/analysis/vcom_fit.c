/*
 * For a given optimum, floor and slopes are a linear least-squares problem (in squares for a floor
 * in quadrature, and so on). The optimum is profiled over a grid that closes in on the plausible
 * stretch.
 */
#include "sequences/analysis/vcom_fit.h"

#include <math.h>
#include <stdlib.h>

static const double PLAUSIBLE = 10;       /* chi-squared above the best */
static const double MAX_RATIO = 3;        /* between the flanks' slopes */
static const double BEND_PER_CODE = 1e-3; /* relative doubt of a straight flank, far out */
static const double ADDED_NOISE = 0.05;   /* noise that does not scale, in codes */
static const double FINEST_STEP = 0.15;   /* codes */

static const double POWERS[VCOM_KNEES] = {
    [VCOM_KNEE_ADDED] = 1, [VCOM_KNEE_SOFT] = 1.5, [VCOM_KNEE_QUADRATURE] = 2,
    [VCOM_KNEE_HARD] = 4,  [VCOM_KNEE_CLAMP] = 1,
};

enum { GRID = 13, MAX_PASSES = 5 };

struct point {
    double code;
    double value;  /* over the lowest reading */
    double weight; /* one over the value's variance */
};

struct problem {
    struct point points[VCOM_MAX_READINGS];
    size_t count;
    double unit; /* the lowest reading */
    double from; /* the optimum lies between these */
    double to;
};

/* Normal equations for floor, lower slope and upper slope. No reading is on both flanks. */
struct sums {
    double ff, fl, fu, ll, uu;
    double fy, ly, uy, yy;
};

struct solution {
    double floor, below, above;
    double misfit;
};

static inline void sums_add(struct sums *sums, double floor, double reach, bool above, double value,
                            double weight)
{
    sums->ff += weight * floor;
    sums->fy += weight * floor * value;
    sums->yy += weight * value * value;
    if (above) {
        sums->fu += weight * floor * reach;
        sums->uu += weight * reach * reach;
        sums->uy += weight * reach * value;
    } else {
        sums->fl += weight * floor * reach;
        sums->ll += weight * reach * reach;
        sums->ly += weight * reach * value;
    }
}

/* The best solution whose slopes are a multiple of `below` and `above`, and none negative. */
static struct solution solve_tied(const struct sums *s, double below, double above)
{
    const double fs = below * s->fl + above * s->fu;
    const double ss = below * below * s->ll + above * above * s->uu + 1e-12;
    const double sy = below * s->ly + above * s->uy;
    const double determinant = s->ff * ss - fs * fs;
    double floor = determinant > 0 ? (s->fy * ss - sy * fs) / determinant : 0;
    floor = floor > 0 ? floor : 0;
    double slope = (sy - floor * fs) / ss;
    if (slope < 0) {
        slope = 0;
        floor = s->fy / s->ff;
    }
    return (struct solution){floor, slope * below, slope * above,
                             s->yy - floor * s->fy - slope * sy};
}

/* Least squares with no negative floor, and slopes within `ratio` of each other. */
static struct solution solve(const struct sums *s, double ratio)
{
    if (s->ll <= 0 || s->uu <= 0)
        return solve_tied(s, 1, 1);
    const double l = s->fl / s->ll;
    const double u = s->fu / s->uu;
    const double rest = s->ff - l * s->fl - u * s->fu;
    double floor = rest > 1e-9 * s->ff ? (s->fy - l * s->ly - u * s->uy) / rest : 0;
    floor = floor > 0 ? floor : 0;
    const double below = s->ly / s->ll - floor * l;
    const double above = s->uy / s->uu - floor * u;
    if (below <= ratio * above && above <= ratio * below)
        return (struct solution){floor, below, above,
                                 s->yy - floor * s->fy - below * s->ly - above * s->uy};
    const struct solution a = solve_tied(s, ratio, 1);
    const struct solution b = solve_tied(s, 1, ratio);
    return a.misfit < b.misfit ? a : b;
}

/* `value` to the knee's power. The powers need no pow(), which would be most of the cost. */
static inline double raise_to(enum vcom_knee knee, double value)
{
    switch (knee) {
    case VCOM_KNEE_SOFT:
        return value * sqrt(value);
    case VCOM_KNEE_QUADRATURE:
        return value * value;
    case VCOM_KNEE_HARD:
        return value * value * value * value;
    default:
        return value;
    }
}

static double lower_from(enum vcom_knee knee, double raised)
{
    switch (knee) {
    case VCOM_KNEE_SOFT:
        return cbrt(raised * raised);
    case VCOM_KNEE_QUADRATURE:
        return sqrt(raised);
    case VCOM_KNEE_HARD:
        return sqrt(sqrt(raised));
    default:
        return raised;
    }
}

/* The solution is of floor and slopes raised to the knee's power. */
static struct solution fit_power(const struct problem *problem, enum vcom_knee knee, double optimum)
{
    struct sums sums = {0};
    for (size_t i = 0; i < problem->count; i++) {
        const struct point *p = &problem->points[i];
        sums_add(&sums, 1, raise_to(knee, fabs(p->code - optimum)), p->code > optimum, p->value,
                 p->weight);
    }
    return solve(&sums, raise_to(knee, MAX_RATIO));
}

/* A reading is either on the floor or on a flank: guess by its size, then ask the first fit. */
static struct solution fit_clamp(const struct problem *problem, double optimum)
{
    struct solution best = {.misfit = INFINITY};
    struct solution s = {0};
    for (int round = 0; round < 2; round++) {
        struct sums sums = {0};
        for (size_t i = 0; i < problem->count; i++) {
            const struct point p = problem->points[i];
            const double reach = fabs(p.code - optimum);
            const bool above = p.code > optimum;
            const bool flank =
                round == 0 ? p.value > 1.12 : reach * (above ? s.above : s.below) > s.floor;
            sums_add(&sums, flank ? 0 : 1, flank ? reach : 0, above, p.value, p.weight);
        }
        s = solve(&sums, MAX_RATIO);
        /* A flank that no reading shows may be as shallow as is allowed. */
        if (sums.ll <= 0)
            s.below /= MAX_RATIO;
        else if (sums.uu <= 0)
            s.above /= MAX_RATIO;

        const double assumed = s.misfit;
        s.misfit = 0;
        for (size_t i = 0; i < problem->count; i++) {
            const struct point p = problem->points[i];
            const double flank = (p.code - optimum) * (p.code > optimum ? s.above : -s.below);
            const double miss = p.value - (flank > s.floor ? flank : s.floor);
            s.misfit += p.weight * miss * miss;
        }
        if (s.misfit < best.misfit)
            best = s;
        if (fabs(s.misfit - assumed) < 1e-3)
            break;
    }
    return best;
}

double vcom_curve_at(const struct vcom_curve *curve, int code)
{
    const double offset = code - curve->optimum;
    const double flank = offset * (offset > 0 ? curve->above : -curve->below);
    if (curve->knee == VCOM_KNEE_CLAMP)
        return flank > curve->floor ? flank : curve->floor;
    return lower_from(curve->knee,
                      raise_to(curve->knee, curve->floor) + raise_to(curve->knee, flank));
}

static void problem_set(struct problem *problem, const struct vcom_reading *readings, size_t count,
                        int code_count, double noise)
{
    struct vcom_reading lowest = readings[0];
    for (size_t i = 1; i < count; i++) {
        if (readings[i].flicker < lowest.flicker)
            lowest = readings[i];
    }
    problem->count = count;
    problem->unit = lowest.flicker;
    /* Far beyond an end is worth a look only once the readings point there. */
    const int margin = code_count / 8 + 1;
    problem->from = lowest.code < margin ? -code_count : -margin;
    problem->to = code_count - 1 + (lowest.code >= code_count - margin ? code_count : margin);

    double rise = 0;
    double run = 1;
    for (size_t i = 0; i < count; i++) {
        rise += readings[i].flicker / lowest.flicker - 1;
        run += abs(readings[i].code - lowest.code);
    }
    const double added = ADDED_NOISE * rise / run;
    for (size_t i = 0; i < count; i++) {
        const int code = readings[i].code;
        const double value = readings[i].flicker / lowest.flicker;
        const double bend = BEND_PER_CODE * (code - lowest.code);
        const double variance = value * value * (noise * noise + bend * bend) + added * added;
        problem->points[i] = (struct point){code, value, 1 / variance};
        if (value - 1 > 10 * sqrt(noise * noise + added * added)) {
            if (code < lowest.code)
                problem->from = fmax(problem->from, code);
            else if (code > lowest.code)
                problem->to = fmin(problem->to, code);
        }
    }
}

struct profile {
    struct solution at[GRID];
    double from;
    double step;
    int best;
};

static void profile_scan(struct profile *profile, const struct problem *problem,
                         enum vcom_knee knee, double *least)
{
    struct problem raised = *problem;
    for (size_t i = 0; i < problem->count; i++) {
        struct point *p = &raised.points[i];
        const double value = raise_to(knee, p->value);
        const double gain = POWERS[knee] * value / p->value;
        *p = (struct point){p->code, value, p->weight / (gain * gain)};
    }

    double from = problem->from;
    double to = problem->to;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        profile->from = from;
        profile->step = (to - from) / (GRID - 1);
        profile->best = 0;
        for (int i = 0; i < GRID; i++) {
            const double optimum = from + i * profile->step;
            profile->at[i] = knee == VCOM_KNEE_CLAMP ? fit_clamp(problem, optimum)
                                                     : fit_power(&raised, knee, optimum);
            if (profile->at[i].misfit < profile->at[profile->best].misfit)
                profile->best = i;
        }
        const double bound = profile->at[profile->best].misfit + PLAUSIBLE;
        int first = 0;
        int last = GRID - 1;
        while (first + 1 < profile->best && profile->at[first + 1].misfit > bound)
            first++;
        while (last - 1 > profile->best && profile->at[last - 1].misfit > bound)
            last--;
        if (profile->step <= FINEST_STEP || last - first > GRID / 2)
            break;
        to = from + last * profile->step;
        from += first * profile->step;
    }
    *least = fmin(*least, profile->at[profile->best].misfit);
}

/* Decides between curves that fit equally well: like flanks and a low floor are more usual. */
static double oddness(const struct vcom_curve *curve)
{
    if (curve->below <= 0 || curve->above <= 0)
        return PLAUSIBLE;
    const double ratio = curve->below / curve->above;
    const double worth = curve->floor / (curve->below + curve->above);
    return 2 * (ratio + 1 / ratio - 2) + fmin(worth / 2, 4);
}

/* How far the plausible stretch reaches from point `i` towards its neighbour `next`, in codes. */
static double overhang(const struct profile *profile, int i, int next, double bound)
{
    if (next < 0 || next >= GRID || profile->at[next].misfit <= bound)
        return 0;
    const double here = profile->at[i].misfit;
    return profile->step * (bound - here) / (profile->at[next].misfit - here);
}

struct vcom_fit vcom_fit(const struct vcom_reading *readings, size_t count, int code_count,
                         double noise)
{
    struct problem problem;
    problem_set(&problem, readings, count, code_count, noise);
    struct profile profiles[VCOM_KNEES];
    double least = INFINITY;
    for (enum vcom_knee knee = 0; knee < VCOM_KNEES; knee++)
        profile_scan(&profiles[knee], &problem, knee, &least);

    struct vcom_fit fit = {.best.misfit = INFINITY,
                           .lowest.optimum = problem.to + 1,
                           .highest.optimum = problem.from - 1};
    const double bound = least + PLAUSIBLE;
    double best_score = INFINITY;
    for (enum vcom_knee knee = 0; knee < VCOM_KNEES; knee++) {
        const struct profile *profile = &profiles[knee];
        for (int i = 0; i < GRID; i++) {
            const struct solution s = profile->at[i];
            if (!(s.misfit <= bound))
                continue;
            const struct vcom_curve curve = {
                .knee = knee,
                .optimum = profile->from + i * profile->step,
                .floor = lower_from(knee, s.floor) * problem.unit,
                .below = lower_from(knee, s.below) * problem.unit,
                .above = lower_from(knee, s.above) * problem.unit,
                .misfit = s.misfit,
            };
            const double score = s.misfit + oddness(&curve);
            if (score < best_score) {
                best_score = score;
                fit.best = curve;
            }
            const double low = curve.optimum - overhang(profile, i, i - 1, bound);
            if (low < fit.lowest.optimum) {
                fit.lowest = curve;
                fit.lowest.optimum = low;
            }
            const double high = curve.optimum + overhang(profile, i, i + 1, bound);
            if (high > fit.highest.optimum) {
                fit.highest = curve;
                fit.highest.optimum = high;
            }
        }
    }
    return fit;
}
