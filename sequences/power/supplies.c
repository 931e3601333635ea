#include "sequences/power/supplies.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "sequences/fit.h"
#include "sequences/steps/step.h"
#include "sequences/turn.h"

#define SETTLE_PATIENCE (5 * SECOND)
#define SETTLE_POLL (20 * MILLISECOND)
#define DRAIN_PATIENCE (15 * SECOND)
/* What the heartbeat's relay may take to open. */
#define RELAY_DROP_OUT SECOND
/* Supplies that read back as off no longer ago than this are not told again at the run's end. */
#define JUST_NOW (250 * MILLISECOND)

static const double level_tolerance = 0.02;
/* A string's supply limits its voltage just short of its trip, so an open string shows as such. */
static const double string_compliance = 0.98;

bool supplies_set_strings(struct run *run, const struct string_drive *drive)
{
    const struct led_strings *strings = &run->recipe->strings;
    struct supply_settings settings = {
        .voltage = string_compliance * strings->over_voltage.set,
        .current_limit = drive->current.set,
        .over_voltage = strings->over_voltage.set,
        .over_current = strings->rating.max,
    };
    struct error error;

    if (run->power.strings_stay_set)
        return true;
    for (size_t i = 0; i < strings->count; i++) {
        if (!run_may_go_on(run) ||
            !run_device(run, supply_apply(run->fixture->strings[i], &settings, &error), &error))
            return false;
    }
    /* Inhibited supplies stay on, and thousands of cycles might wear a supply's memory out. */
    run->power.strings_stay_set = run->power.cycles_strings;
    return true;
}

/* A cut opens the switches but leaves the supplies alone, so each one asks before it comes on. */
static bool switch_supply(struct run *run, struct device *supply, bool on)
{
    struct error error;

    return (!on || run_may_go_on(run)) &&
           run_device(run, supply_set_output(supply, on, &error), &error);
}

static bool switch_strings(struct run *run, bool on)
{
    bool ok = true;

    for (size_t i = 0; i < run->recipe->strings.count && (ok || !on); i++)
        ok &= switch_supply(run, run->fixture->strings[i], on);
    run->power.strings_seen_off = ok && !on ? clock_now() : 0;
    return ok;
}

static bool inhibit(struct run *run, bool inhibited)
{
    struct error error;

    if (!run_device(run, fixture_set(run->fixture, LINE_STRINGS_INHIBIT, inhibited, &error),
                    &error))
        return false;
    run->power.strings_inhibited = inhibited;
    return true;
}

/*
 * A supply that misses its inhibit rises to its limit behind the open relay. The next power-up
 * looks at all of them the first time, and from then on at one in turn, as they are slow to read.
 */
static void doubt_inhibit(struct run *run)
{
    struct power_state *power = &run->power;

    if (power->inhibit_count == 0)
        memset(power->drained, 0, sizeof power->drained);
    power->drained[power->inhibit_count++ % run->recipe->strings.count] = false;
}

bool supplies_light_strings(struct run *run, bool on)
{
    if (on)
        return run->power.strings_inhibited ? inhibit(run, false) : switch_strings(run, true);
    if (!run->power.cycles_strings || !run->fixture->lines[LINE_STRINGS_INHIBIT].present)
        return switch_strings(run, false);
    doubt_inhibit(run);
    if (inhibit(run, true))
        return true;
    switch_strings(run, false);
    return false;
}

bool supplies_end_cycling(struct run *run)
{
    run->power.cycles_strings = run->power.strings_stay_set = false;
    if (run->power.inhibit_count > 0)
        memset(run->power.drained, 0, sizeof run->power.drained);
    return !run->power.strings_inhibited || (switch_strings(run, false) && inhibit(run, false));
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
        clock_sleep(RELAY_DROP_OUT);
    arbiter_drop(run->fixture->arbiter, &run->supplies);
}

bool supplies_set_level(struct run *run, enum pin rail, double level)
{
    struct device *supply = run->fixture->rails[rail].supply;
    struct supply_settings settings =
        settings_for(&run->recipe->rails[rail], level, 1 + run->power.neighbours[rail]);
    struct error error;

    run->power.level[rail] = level;
    return switch_supply(run, supply, false) &&
           run_device(run, supply_apply(supply, &settings, &error), &error) &&
           switch_supply(run, supply, true);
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
    return switch_strings(run, false) && (run->recipe->strings.count == 0 || inhibit(run, false));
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

static bool await_drained(struct run *run, struct device *supply, nanos deadline)
{
    double most = run->recipe->strings.normal.voltage.min;
    struct supply_status status;
    struct error error;

    while (run_device(run, supply_read(supply, &status, &error), &error)) {
        if (status.voltage <= most)
            return true;
        if (clock_now() > deadline)
            return run_error(run, "%s stays at %s %s", supply->name, QUANTITY(status.voltage, "V"),
                             run->power.strings_inhibited
                                 ? "while inhibited; check the strings_inhibit line"
                                 : "with its output off; it needs a bleed resistor");
        if (!run_wait_until(run, clock_now() + SETTLE_POLL))
            return false;
    }
    return false;
}

bool supplies_await_drained(struct run *run)
{
    nanos deadline = clock_now() + DRAIN_PATIENCE;

    /* Those seen to go off while connected are left with no more than the strings' voltage. */
    for (size_t i = 0; i < run->recipe->strings.count; i++) {
        if (!run->power.drained[i] && !await_drained(run, run->fixture->strings[i], deadline))
            return false;
        run->power.drained[i] = true;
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
    if (run->power.strings_seen_off == 0 || clock_now() - run->power.strings_seen_off > JUST_NOW)
        ok &= switch_strings(run, false);
    run->power.supplied = !ok;
    return ok;
}
