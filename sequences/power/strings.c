#include "sequences/power/strings.h"

#include "sequences/power/supplies.h"

#define DRAIN_PATIENCE (15 * SECOND)
#define DRAIN_POLL (20 * MILLISECOND)
/* Supplies that read back as off no longer ago than this are not told again at the run's end. */
#define JUST_NOW (250 * MILLISECOND)

/* A string's supply limits its voltage just short of its trip, so an open string shows as such. */
static const double string_compliance = 0.98;
static const double at_limit_share = 0.95;

bool strings_set_drive(struct run *run, const struct string_drive *drive)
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

bool strings_at_voltage_limit(const struct run *run, const struct supply_status *status)
{
    double limit = string_compliance * run->recipe->strings.over_voltage.set;

    return !status->constant_current && status->voltage >= at_limit_share * limit;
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
        if (!run_wait_until(run, clock_now() + DRAIN_POLL))
            return false;
    }
    return false;
}

bool strings_await_drained(struct run *run)
{
    nanos deadline = clock_now() + DRAIN_PATIENCE;

    /* Those seen to go off while connected are left with no more than the strings' voltage. */
    for (size_t i = 0; !run->power.strings_drained && i < run->recipe->strings.count; i++) {
        if (!await_drained(run, run->fixture->strings[i], deadline))
            return false;
    }
    run->power.strings_drained = true;
    return true;
}

static bool switch_strings(struct run *run, bool on)
{
    bool ok = true;

    for (size_t i = 0; i < run->recipe->strings.count && (ok || !on); i++)
        ok &= supplies_switch(run, run->fixture->strings[i], on);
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

bool strings_start(struct run *run)
{
    return switch_strings(run, false) && (run->recipe->strings.count == 0 || inhibit(run, false));
}

bool strings_light(struct run *run, bool on)
{
    /* Behind a contact that is still open, a supply would charge beyond its string's voltage. */
    if (on)
        return run_wait_until(run, clock_now() + run->fixture->strings_delay) &&
               (run->power.strings_inhibited ? inhibit(run, false) : switch_strings(run, true));
    if (!run->power.cycles_strings || !run->fixture->lines[LINE_STRINGS_INHIBIT].present)
        return switch_strings(run, false);
    /* A supply that misses its inhibit rises to its limit behind the open relay. */
    run->power.strings_drained = false;
    if (inhibit(run, true))
        return true;
    switch_strings(run, false);
    return false;
}

bool strings_end_cycling(struct run *run)
{
    run->power.cycles_strings = run->power.strings_stay_set = false;
    return !run->power.strings_inhibited || (switch_strings(run, false) && inhibit(run, false));
}

bool strings_stop(struct run *run)
{
    nanos seen_off = run->power.strings_seen_off;

    return (seen_off != 0 && clock_now() - seen_off <= JUST_NOW) || switch_strings(run, false);
}
