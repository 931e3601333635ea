#include "sequences/steps/aging_sample.h"

#include <math.h>

#include "drivers/chamber/chamber.h"
#include "sequences/analysis/wet_bulb.h"
#include "sequences/power/supplies.h"
#include "sequences/power/watch.h"
#include "sequences/steps/backlight.h"
#include "sequences/steps/environment.h"
#include "sequences/steps/load.h"

enum { SLOW_EVERY = 10 }; /* samples: temperatures and supplies are slow to change and to read */

static bool within(struct run *run, const char *subject, const char *quantity, double value,
                   const struct figure *limits, bool station_owes)
{
    return figure_allows(limits, value) ||
           run_measure(run, (struct finding){.name = NAME("aging.%s.%s", subject, quantity),
                                             .value = value,
                                             .limits = limits,
                                             .station_owes = station_owes});
}

static bool judge_rail(struct run *run, enum pin pin, const struct monitor_reading *reading,
                       struct aging_sample *sample)
{
    const struct rail *rail = &run->recipe->rails[pin];
    const struct load *load = load_for(rail, pin == PIN_VDD ? run->pattern : "lit");
    struct figure current = load->current;
    struct figure power = load->power;

    sample->values[pin == PIN_VDD ? VDD_CURRENT : BL_CURRENT] = reading->current;
    sample->dropped_out = !watch_is_alive(run, pin, reading);
    current.min = power.min = NAN; /* `alive` is the lower limit, whatever the pattern */
    return !sample->dropped_out &&
           within(run, pin_names[pin], "current", reading->current, &current, false) &&
           within(run, pin_names[pin], "power", reading->current * reading->voltage, &power,
                  false) &&
           within(run, pin_names[pin], "voltage", reading->voltage, &rail->voltage, true);
}

static bool sample_rails(struct run *run, struct aging_sample *sample)
{
    struct monitor_reading readings[RAIL_COUNT];

    if (!watch_read_all(run, readings))
        return false;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !judge_rail(run, rail, &readings[rail], sample))
            return false;
    }
    return true;
}

static bool sample_lines(struct run *run, struct aging_sample *sample)
{
    struct line_history hpd = {.asserted = true};

    if (!load_watch_det(run, &sample->dropped_out) ||
        (run->recipe->has[PIN_HPD] && !run_read_line(run, LINE_HPD, &hpd)))
        return false;
    /* A short pulse on HPD is the panel asking for attention, so only its level counts. */
    sample->dropped_out = !hpd.asserted;
    return hpd.asserted || run_fail(run, "dropout: HPD fell");
}

/* `channel` is AMBIENT or CHAMBER; the humidity's is the one after it. */
static bool sample_air(struct run *run, enum aging_channel channel, struct aging_sample *sample)
{
    const struct climate_limits *limits = &run->climate;
    const char *subject = channel == AMBIENT ? "ambient" : "chamber";
    struct climate_reading air;
    struct error error;

    if (channel == AMBIENT ? !run->fixture->ambient : !run->chamber_is_set)
        return true;
    if (!run_device(run,
                    channel == AMBIENT ? climate_read(run->fixture->ambient, &air, &error)
                                       : chamber_read(run->fixture->chamber, &air, &error),
                    &error))
        return false;
    sample->values[channel] = air.temperature;
    sample->values[channel + 1] = air.humidity;
    return within(run, subject, "temperature", air.temperature, &limits->temperature, true) &&
           (isnan(air.humidity) ||
            (within(run, subject, "humidity", air.humidity, &limits->humidity, true) &&
             (!limits->wet_bulb.given ||
              within(run, subject, "wet_bulb", wet_bulb_temperature(air.temperature, air.humidity),
                     &limits->wet_bulb, true))));
}

/* One supply a turn, so that many of them on one line do not hold up the sampling. */
static bool sample_supply(struct run *run, size_t turn, struct aging_sample *sample)
{
    const struct led_strings *strings = &run->recipe->strings;
    size_t rail_count = run->recipe->has[PIN_BL] ? 2 : 1;
    size_t index = turn % (rail_count + strings->count);
    struct supply_status status;

    if (index < rail_count)
        return supplies_read(run, run->fixture->rails[index].supply, &status);
    index -= rail_count;
    if (!backlight_read_string(run, index, &strings->normal, &status))
        return false;
    sample->dropped_out = backlight_string_is_open(run, &strings->normal, &status);
    if (sample->dropped_out)
        return run_fail(run, "dropout: LED string %zu is open", index + 1);
    return within(run, NAME("bl.string.%zu", index + 1), "voltage", status.voltage,
                  &strings->normal.voltage, false);
}

bool aging_sample_take(struct run *run, size_t number, struct aging_sample *sample)
{
    sample->dropped_out = false;
    for (enum aging_channel channel = 0; channel < CHANNEL_COUNT; channel++)
        sample->values[channel] = NAN;
    if (!sample_rails(run, sample) || !sample_lines(run, sample))
        return false;
    switch (number % SLOW_EVERY) {
    case 0:
        return sample_air(run, AMBIENT, sample);
    case 1:
        return environment_watch_surface(run, "aging.surface.temperature",
                                         &sample->values[SURFACE]);
    case 2:
        return sample_supply(run, number / SLOW_EVERY, sample);
    case 3:
        return sample_air(run, CHAMBER, sample);
    default:
        return true;
    }
}
