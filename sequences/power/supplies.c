#include "sequences/power/supplies.h"

#include <math.h>

#include "base/memory.h"
#include "sequences/fit.h"
#include "sequences/power/strings.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"

#define SETTLE_PATIENCE (5 * SECOND)
#define SETTLE_POLL (20 * MILLISECOND)
/* The heartbeat's relay gets twice its hold to open, and no less than this. */
#define RELAY_DROP_OUT SECOND

static const double level_tolerance = 0.02;

bool supplies_switch(struct run *run, struct device *supply, bool on)
{
    struct error error;

    return (!on || run_may_go_on(run)) &&
           run_device(run, supply_set_output(supply, on, &error), &error);
}

/* For the supply as a whole, when it feeds `slots` panels like this one. */
static struct supply_settings settings_for(const struct rail *limits, double level, size_t slots)
{
    double current = limits->over_current.set * (double)slots;

    return (struct supply_settings){
        .voltage = level,
        .current_limit = current * CURRENT_LIMIT_MARGIN,
        .over_voltage = limits->over_voltage.set,
        .over_current = current,
    };
}

/* The settings in millivolts and milliamperes, side by side. */
static uint64_t mode_of(const struct rail *limits)
{
    const double settings[] = {limits->voltage.set, limits->over_voltage.set,
                               limits->over_current.set};
    uint64_t mode = 0;

    for (size_t i = 0; i < COUNT_OF(settings); i++)
        mode = mode << 21 ^ (uint64_t)llround(1000 * settings[i]);
    return mode;
}

/* No more than it can carry with each of them at its limit, so that none can trip it for all. */
static size_t count_seats(const struct run *run, enum pin rail)
{
    struct device *supply = run->fixture->rails[rail].supply;
    double most = supply_range(supply).current;
    size_t seats = supply->slot_count;

    for (size_t i = 0; i < run->plan->step_count; i++) {
        if (rail == PIN_VDD && run->plan->steps[i].kind->moves_vdd)
            return 1;
    }
    while (seats > 1 && settings_for(&run->recipe->rails[rail], 0, seats).current_limit > most)
        seats--;
    return seats;
}

bool supplies_claim(struct run *run)
{
    const char *names[RAIL_COUNT] = {0};
    size_t count = 0;
    struct error error;

    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct device *supply = run->fixture->rails[rail].supply;

        if (!run->recipe->has[rail] || !device_is_shared(supply))
            continue;
        if (!run_device(run, device_connect(supply, &error), &error))
            return false;

        size_t seats = count_seats(run, rail);
        run->power.neighbours[rail] = seats - 1;
        claim_add_seat(&run->supplies, supply, mode_of(&run->recipe->rails[rail]), seats);
        names[count++] = supply->name;
    }
    return count == 0 || turn_await(run, &run->supplies, run->fixture->arbiter->supply_timeout,
                                    count == 1 ? names[0] : NAME("%s and %s", names[0], names[1]));
}

void supplies_release(struct run *run)
{
    if (run->supplies.count == 0)
        return;
    /* A stuck switch may go unseen, and then only the relay keeps the next run's level away. */
    if (run->power.prepared)
        clock_sleep(nanos_max(RELAY_DROP_OUT, 2 * run->fixture->heartbeat_hold));
    arbiter_drop(run->fixture->arbiter, &run->supplies);
}

bool supplies_set_level(struct run *run, enum pin rail, double level)
{
    struct device *supply = run->fixture->rails[rail].supply;
    struct supply_settings settings =
        settings_for(&run->recipe->rails[rail], level, 1 + run->power.neighbours[rail]);
    struct error error;

    run->power.level[rail] = level;
    return supplies_switch(run, supply, false) &&
           run_device(run, supply_apply(supply, &settings, &error), &error) &&
           supplies_switch(run, supply, true);
}

/* The first run on a supply sets it up. Others find it as they need it, and leave it alone. */
static bool join(struct run *run, enum pin rail)
{
    struct device *supply = run->fixture->rails[rail].supply;

    device_lock(supply);
    run->power.joined[rail] =
        supply->runs_supplied > 0 || supplies_set_level(run, rail, run->power.level[rail]);
    supply->runs_supplied += run->power.joined[rail];
    device_unlock(supply);
    return run->power.joined[rail];
}

static bool leave(struct run *run, enum pin rail, struct error *error)
{
    struct device *supply = run->fixture->rails[rail].supply;

    device_lock(supply);
    supply->runs_supplied -= run->power.joined[rail];
    run->power.joined[rail] = false;

    bool ok = supply->runs_supplied > 0 || supply_set_output(supply, false, error);
    device_unlock(supply);
    return ok;
}

bool supplies_start(struct run *run)
{
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !join(run, rail))
            return false;
    }
    return strings_start(run);
}

bool supplies_read(struct run *run, struct device *supply, struct supply_status *status)
{
    struct error error;

    if (!run_device(run, supply_read(supply, status, &error), &error))
        return false;
    if (status->trip != SUPPLY_NOT_TRIPPED)
        return run_error(run, "%s: its %sprotection has tripped", supply->name,
                         status->trip == SUPPLY_OVER_VOLTAGE ? "over-voltage "
                         : status->trip == SUPPLY_OTHER_TRIP ? ""
                                                             : "over-current ");
    return status->output_on || run_error(run, "%s: its output has gone off", supply->name);
}

static bool await_level(struct run *run, enum pin rail)
{
    struct device *supply = run->fixture->rails[rail].supply;
    double level = run->power.level[rail];
    nanos deadline = clock_now() + SETTLE_PATIENCE;
    struct supply_status status;

    while (supplies_read(run, supply, &status)) {
        if (fabs(status.voltage - level) <= level_tolerance * level)
            return true;
        if (clock_now() > deadline)
            return run_error(run, "%s stands at %s instead of %s", supply->name,
                             QUANTITY(status.voltage, "V"), QUANTITY(level, "V"));
        if (!run_wait_until(run, clock_now() + SETTLE_POLL))
            return false;
    }
    return false;
}

bool supplies_await(struct run *run)
{
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !await_level(run, rail))
            return false;
    }
    return true;
}

bool supplies_stop(struct run *run)
{
    struct error error;
    bool ok = true;

    if (!run->power.supplied)
        return true;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail])
            ok &= run_device(run, leave(run, rail, &error), &error);
    }
    ok &= strings_stop(run);
    run->power.supplied = !ok;
    return ok;
}
