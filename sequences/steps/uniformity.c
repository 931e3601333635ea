/* White at nine points. For a point without a probe, the operator moves the centre's there. */
#include "sequences/ask.h"
#include "sequences/steps/light.h"
#include "sequences/steps/step.h"

static const char *const places[FIXTURE_POINTS] = {"top left",    "top middle",    "top right",
                                                   "middle left", "centre",        "middle right",
                                                   "bottom left", "bottom middle", "bottom right"};

struct settings {
    double timeout;
};

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;

    (void)recipe;
    (void)item;
    settings->timeout = node_positive(node_get(node, "timeout"), DIMENSION_TIME, 120);
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    (void)recipe;
    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        const struct device *probe = fixture->point_probes[point];

        if (probe && !probe_measures_colour(probe))
            return error_set(error, "%s cannot measure luminance", probe->name);
    }
    return light_fits(fixture, (const char *const[]){"white", NULL}, error);
}

static bool move_probe(struct run *run, const struct settings *settings, size_t point)
{
    struct answer answer;

    return run_confirm(run, settings->timeout, &answer, "Move the probe to point %zu (%s).",
                       point + 1, places[point]);
}

/* NULL for a point that the centre's probe must be moved to. */
static struct device *probe_at(const struct fixture *fixture, size_t point)
{
    return point == FIXTURE_CENTRE ? fixture->probe : fixture->point_probes[point];
}

static bool read_own_probes(struct run *run, double *luminances)
{
    struct device *probes[FIXTURE_POINTS];
    struct probe_colour readings[FIXTURE_POINTS];
    size_t points[FIXTURE_POINTS];
    size_t count = 0;

    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        points[count] = point;
        probes[count] = probe_at(run->fixture, point);
        count += probes[count] != NULL;
    }
    if (!light_read_all(run, probes, count, readings))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!light_is_seen(run, probes[i], &readings[i]))
            return false;
        luminances[points[i]] = readings[i].luminance;
    }
    return true;
}

/* `*moved` says whether the centre's probe may stand elsewhere. */
static bool read_by_moving(struct run *run, const struct settings *settings, double *luminances,
                           bool *moved)
{
    struct device *probe = run->fixture->probe;

    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        struct probe_colour reading;

        if (probe_at(run->fixture, point))
            continue;
        run_say(run, (double)point / FIXTURE_POINTS, "%s", places[point]);
        *moved = true;
        if (!move_probe(run, settings, point) || !light_read(run, probe, &reading) ||
            !light_is_seen(run, probe, &reading))
            return false;
        luminances[point] = reading.luminance;
    }
    return !*moved || move_probe(run, settings, FIXTURE_CENTRE);
}

static bool judge(struct run *run, const double *luminances)
{
    const struct optics_spec *optics = &run->recipe->optics;
    struct uniformity uniformity = uniformity_measure(luminances, FIXTURE_POINTS);
    bool ok = true;

    for (size_t point = 0; point < FIXTURE_POINTS; point++)
        ok &= light_measure(run, (struct finding){.name = NAME("optical.point.%zu", point + 1),
                                                  .value = luminances[point],
                                                  .unit = "cd/m2"});
    ok &= light_measure(run, (struct finding){.name = "optical.uniformity",
                                              .value = uniformity.min_over_max,
                                              .limits = &optics->uniformity});
    return light_measure(run, (struct finding){.name = "optical.variation",
                                               .value = uniformity.max_over_min,
                                               .limits = &optics->variation}) &&
           ok;
}

static bool uniformity(struct run *run, const void *settings)
{
    double luminances[FIXTURE_POINTS];
    bool moved = false;

    if (!light_settle_on(run, "white") || !read_own_probes(run, luminances))
        return false;
    if (read_by_moving(run, settings, luminances, &moved))
        return judge(run, luminances);
    if (moved)
        run_warn(run, "%s may have been left off the centre", run->fixture->probe->name);
    return false;
}

const struct step_kind uniformity_step = {
    .name = "uniformity",
    .before = POWER_ON,
    .after = POWER_ON,
    .uses = USES_PROBE | USES_POINT_PROBES,
    .repeatable = true,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .run = uniformity,
};
