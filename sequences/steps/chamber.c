/*
 * Brings the unpowered panel to a reliability test's climate: over Modbus where the slot has a
 * chamber, else by asking the operator. From then on that climate, within its tolerance, stands in
 * for the operating range. A set point outside that range must be declared as overstress.
 */
#include "sequences/steps/chamber.h"

#include <math.h>

#include "drivers/chamber/chamber.h"
#include "sequences/analysis/wet_bulb.h"
#include "sequences/ask.h"
#include "sequences/steps/environment.h"
#include "sequences/steps/step.h"

static const double sample_interval = 10;
static const double default_temperature_tolerance = 3;
static const double default_humidity_tolerance = 5;

struct settings {
    struct climate_limits climate;
    double soak;
    double timeout;
    const char *overstress;
};

static struct figure read_set_point(struct node *node, enum dimension dimension, double tolerance)
{
    struct figure figure = figure_read(node, dimension, NEEDS_SET);

    if (isnan(figure.min))
        figure.min = figure.set - tolerance;
    if (isnan(figure.max))
        figure.max = figure.set + tolerance;
    return figure;
}

/* A band may reach past the rating only by what a chamber needs to regulate. */
static bool is_within(const struct figure *test, const struct figure *rated, double tolerance)
{
    return figure_allows(rated, test->set) && !(test->min < rated->min - tolerance) &&
           !(test->max > rated->max + tolerance);
}

static bool sets_humidity(const struct climate_limits *climate)
{
    return !isnan(climate->humidity.set);
}

/* What lies outside the recipe's environment, or NULL. */
static const char *excess(const struct climate_limits *test, const struct climate_limits *rated)
{
    double humidity = test->humidity.set;

    if (!is_within(&test->temperature, &rated->temperature, default_temperature_tolerance))
        return "temperature";
    if (sets_humidity(test) &&
        !is_within(&test->humidity, &rated->humidity, default_humidity_tolerance))
        return "humidity";
    if (wet_bulb_temperature(test->temperature.set, humidity) > rated->wet_bulb.max)
        return "wet-bulb temperature";
    return test->surface.max > rated->surface.max ? "surface temperature" : NULL;
}

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct settings *settings = memory;
    struct climate_limits *climate = &settings->climate;
    struct node *surface = node_get(node, "surface_temperature");

    if (!node)
        node_fail(item, "the step 'chamber' needs the setting 'temperature'");
    climate->temperature = read_set_point(node_require(node, "temperature"), DIMENSION_TEMPERATURE,
                                          default_temperature_tolerance);
    climate->humidity =
        read_set_point(node_get(node, "humidity"), DIMENSION_PERCENT, default_humidity_tolerance);
    climate->wet_bulb = figure_none(DIMENSION_TEMPERATURE);
    /* Nothing regulates air that is meant to be dry, so the panel's own upper limits stay. */
    if (!sets_humidity(climate)) {
        climate->humidity = recipe->environment.humidity;
        climate->humidity.set = climate->humidity.min = NAN;
        climate->wet_bulb = recipe->environment.wet_bulb;
    }
    climate->surface = surface ? figure_read(surface, DIMENSION_TEMPERATURE, NEEDS_MAX)
                               : recipe->environment.surface;
    settings->soak = node_quantity(node_get(node, "soak"), DIMENSION_TIME, 3600);
    settings->timeout = node_positive(node_get(node, "timeout"), DIMENSION_TIME, 4 * 3600);
    settings->overstress = node_text(node_get(node, "overstress"), NULL);
    figure_read_source(node);
    if (climate->humidity.set <= 0 || climate->humidity.set > 100)
        node_fail(climate->humidity.node, "must be above 0 and at most 100 %%");

    const char *what = excess(climate, &recipe->environment);
    if (what && !settings->overstress)
        node_fail(item,
                  "its %s is outside the panel's operating range; if that is meant, say why "
                  "under 'overstress'",
                  what);
}

static bool fits(const void *memory, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    const struct settings *settings = memory;

    (void)recipe;
    return !fixture->chamber || !sets_humidity(&settings->climate) ||
           chamber_has_humidity(fixture->chamber) ||
           error_set(error, "%s does not control humidity", fixture->chamber->name);
}

static double waits(const void *memory, const struct recipe *recipe,
                    const struct schedule *schedule)
{
    (void)recipe;
    (void)schedule;
    return ((const struct settings *)memory)->soak;
}

static bool is_reached(const struct climate_limits *climate, const struct climate_reading *reading)
{
    if (!figure_allows(&climate->temperature, reading->temperature))
        return false;
    if (isnan(reading->humidity))
        return !sets_humidity(climate);
    return figure_allows(&climate->humidity, reading->humidity) &&
           !(wet_bulb_temperature(reading->temperature, reading->humidity) > climate->wet_bulb.max);
}

/* The soak counts from when the chamber last came within its tolerance. */
static bool drive(struct run *run, const struct settings *settings)
{
    const struct climate_limits *climate = &settings->climate;
    struct climate_reading target = {climate->temperature.set, climate->humidity.set};
    struct device *chamber = run->fixture->chamber;
    nanos deadline = clock_now() + nanos_from_seconds(settings->timeout);
    nanos last_off = clock_now();
    struct climate_reading reading;
    struct error error;

    run->chamber_is_set = true;
    if (!run_device(run, chamber_set(chamber, &target, &error), &error))
        return false;
    while (run_device(run, chamber_read(chamber, &reading, &error), &error)) {
        bool reached = is_reached(climate, &reading);

        if (!reached)
            last_off = clock_now();

        double left = settings->soak - nanos_to_seconds(clock_now() - last_off);
        if (!reached && clock_now() > deadline)
            run_error(run, "%s did not reach its set point within %s", chamber->name,
                      QUANTITY(settings->timeout, "s"));
        if (reached ? left <= 0 : clock_now() > deadline)
            return environment_judge_air(run, "chamber", &reading) && reached;
        run_say(run, NAN, "at %s, %s of soak to go", QUANTITY(reading.temperature, "degC"),
                QUANTITY(ceil(left), "s"));
        if (!run_wait(run, sample_interval))
            return false;
    }
    return false;
}

static bool have_it_set(struct run *run, const struct settings *settings, struct answer *answer)
{
    static const char reason[] = "this slot has no chamber to read, so the operator confirmed it";
    const struct climate_limits *climate = &settings->climate;

    if (!run_confirm(run, settings->timeout, answer,
                     "Set the chamber to %s and %s, and confirm once it is there.",
                     QUANTITY(climate->temperature.set, "degC"),
                     sets_humidity(climate) ? NAME("%g %% RH", climate->humidity.set) : "dry air"))
        return false;
    run_list_unmeasured(run, "chamber.temperature", reason);
    if (sets_humidity(climate))
        run_list_unmeasured(run, "chamber.humidity", reason);
    run_say(run, NAN, "soaking");
    return run_wait(run, settings->soak);
}

static bool chamber(struct run *run, const void *memory)
{
    const struct settings *settings = memory;
    struct fixture *fixture = run->fixture;
    struct climate_reading reading;
    struct answer answer = {0};
    struct error error;

    run->climate = settings->climate;
    if (settings->overstress) {
        run_warn(run, "this unit was run outside its operating range, and must not be shipped: %s",
                 settings->overstress);
        /* A warning is stored only with the verdict; this is stored now, and outlasts a crash. */
        run_measure(run, (struct finding){.name = "chamber.overstress",
                                          .value = 1,
                                          .unit = "",
                                          .note = settings->overstress});
    }
    if (!(fixture->chamber ? drive(run, settings) : have_it_set(run, settings, &answer)))
        return false;
    return run_measure(run, (struct finding){.name = "chamber.set_temperature",
                                             .value = settings->climate.temperature.set,
                                             .unit = "degC",
                                             .note = *answer.by ? NAME("confirmed by %s", answer.by)
                                                                : NULL}) &&
           (!sets_humidity(&settings->climate) ||
            run_note(run, "chamber.set_humidity", settings->climate.humidity.set, "%")) &&
           (!fixture->ambient ||
            (run_device(run, climate_read(fixture->ambient, &reading, &error), &error) &&
             environment_judge_air(run, "chamber.ambient", &reading)));
}

bool chamber_release(struct run *run)
{
    struct error error;

    return !run->chamber_is_set ||
           run_device(run, chamber_set(run->fixture->chamber, NULL, &error), &error);
}

const struct step_kind chamber_step = {
    .name = "chamber",
    .before = POWER_OFF,
    .after = POWER_OFF,
    .uses = USES_CHAMBER,
    .settings_size = sizeof(struct settings),
    .read = read_settings,
    .fits = fits,
    .waits = waits,
    .run = chamber,
};
