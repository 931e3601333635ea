#include "sequences/steps/load.h"

#include <math.h>

#include "sequences/power/watch.h"
#include "sequences/steps/backlight.h"

const struct load *load_for(const struct rail *rail, const char *state)
{
    const struct load *load = rail_load(rail, state);

    if (load)
        return load;
    load = &rail->loads[0];
    for (const struct load *other = rail->loads; other < rail->loads + rail->load_count; other++) {
        if (fmax(other->current.max, other->power.max / rail->voltage.set) >
            fmax(load->current.max, load->power.max / rail->voltage.set))
            load = other;
    }
    return load;
}

/* The power-up reads the voltage too, but before the picture and the backlight load the rail. */
static bool check_voltage(struct run *run, enum pin rail, const struct monitor_reading *reading)
{
    const struct figure *range = &run->recipe->rails[rail].voltage;

    return figure_allows(range, reading->voltage) ||
           run_error(run, "%s is at %s under load, outside its range (%s); check supply and wiring",
                     pin_names[rail], QUANTITY(reading->voltage, "V"), LIMITS(range));
}

bool load_judge(struct run *run, enum pin rail, const struct load *load, const char *suffix,
                const struct monitor_reading *reading)
{
    bool ok =
        run_measure(run, (struct finding){.name = NAME("%s.current%s", pin_names[rail], suffix),
                                          .value = reading->current,
                                          .limits = &load->current});

    return run_measure(run, (struct finding){.name = NAME("%s.power%s", pin_names[rail], suffix),
                                             .value = reading->voltage * reading->current,
                                             .limits = &load->power}) &&
           ok && check_voltage(run, rail, reading);
}

bool load_watch_det(struct run *run, bool *fault)
{
    return backlight_read_fault(run, fault) &&
           (!*fault || run_fail(run, "dropout: the backlight reports a fault on DET"));
}

bool load_is_running(struct run *run)
{
    struct monitor_reading readings[RAIL_COUNT];
    bool fault;

    if (!watch_read_all(run, readings))
        return false;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !watch_is_alive(run, rail, &readings[rail]))
            return false;
    }
    return load_watch_det(run, &fault);
}
