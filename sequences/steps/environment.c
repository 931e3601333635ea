#include "sequences/steps/environment.h"

#include <math.h>

#include "sequences/analysis/wet_bulb.h"

static bool judge(struct run *run, const char *subject, const char *quantity, double value,
                  const struct figure *limits)
{
    return run_measure(run, (struct finding){.name = NAME("%s.%s", subject, quantity),
                                             .value = value,
                                             .limits = limits,
                                             .station_owes = true});
}

bool environment_judge_air(struct run *run, const char *subject, const struct climate_reading *air)
{
    const struct climate_limits *limits = &run->climate;
    bool ok = judge(run, subject, "temperature", air->temperature, &limits->temperature);

    if (isnan(air->humidity))
        return ok;
    ok &= judge(run, subject, "humidity", air->humidity, &limits->humidity);
    if (limits->wet_bulb.given)
        ok &= judge(run, subject, "wet_bulb", wet_bulb_temperature(air->temperature, air->humidity),
                    &limits->wet_bulb);
    return ok;
}

bool environment_judge(struct run *run)
{
    struct climate_reading air;
    struct error error;

    if (!run->fixture->ambient) {
        run_list_unmeasured(run, "ambient.temperature", "this slot has no ambient sensor");
        return true;
    }
    if (!run_device(run, climate_read(run->fixture->ambient, &air, &error), &error))
        return false;
    if (isnan(air.humidity))
        run_list_unmeasured(run, "ambient.humidity",
                            "this slot's ambient sensor has no hygrometer");
    return environment_judge_air(run, "ambient", &air);
}

bool environment_watch_surface(struct run *run, const char *name, double *temperature)
{
    const struct figure *limits = &run->climate.surface;
    struct climate_reading surface;
    struct error error;

    if (!run->fixture->surface)
        return true;
    if (!run_device(run, climate_read(run->fixture->surface, &surface, &error), &error))
        return false;
    if (temperature)
        *temperature = surface.temperature;
    return figure_allows(limits, surface.temperature) ||
           run_measure(
               run, (struct finding){.name = name, .value = surface.temperature, .limits = limits});
}
