#include "sequences/steps/environment.h"

#include <math.h>

#include "drivers/climate/climate.h"
#include "sequences/analysis/wet_bulb.h"

static bool judge(struct run *run, const char *name, double value, const struct figure *limits)
{
    return run_measure(
        run,
        (struct finding){.name = name, .value = value, .limits = limits, .station_owes = true});
}

bool environment_judge(struct run *run)
{
    const struct climate_limits *limits = &run->climate;
    struct climate_reading air;
    struct error error;

    if (!run->fixture->ambient) {
        run_list_unmeasured(run, "ambient.temperature", "this slot has no ambient sensor");
        return true;
    }
    if (!run_device(run, climate_read(run->fixture->ambient, &air, &error), &error))
        return false;

    bool ok = judge(run, "ambient.temperature", air.temperature, &limits->temperature);
    if (isnan(air.humidity)) {
        run_list_unmeasured(run, "ambient.humidity",
                            "this slot's ambient sensor has no hygrometer");
        return ok;
    }
    ok &= judge(run, "ambient.humidity", air.humidity, &limits->humidity);
    return (!limits->wet_bulb.given ||
            judge(run, "ambient.wet_bulb", wet_bulb_temperature(air.temperature, air.humidity),
                  &limits->wet_bulb)) &&
           ok;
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
