#include "sequences/power/watch.h"

#include <math.h>

#include "drivers/supply/supply.h"

#define WATCH_PERIOD (100 * MILLISECOND)
/* Room for the readings, so that they cannot delay an edge. */
#define WATCH_ROOM (10 * MILLISECOND)

/* Below this share of its level a rail is not sagging but gone. */
static const double collapsed_share = 0.5;
/* An idle backlight board draws more than this share of `alive`; a loose cable draws nothing. */
static const double connected_share = 0.01;

void watch_cut(struct run *run)
{
    fixture_cut(run->fixture);
    run->power.cut = true;
    for (size_t rail = 0; rail < RAIL_COUNT; rail++)
        run->power.settled[rail] = false;
}

static bool is_runaway(const struct run *run, enum pin rail, const struct monitor_reading *reading)
{
    return reading->over_range || reading->current >= run->recipe->rails[rail].over_current.set;
}

static bool blame_collapse(struct run *run, enum pin rail, const struct monitor_reading *reading)
{
    struct device *supply = run->fixture->rails[rail].supply;
    struct supply_status status = {0};
    struct error error;

    watch_cut(run);
    bool answered = supply_read(supply, &status, &error);
    if (is_runaway(run, rail, reading) || (answered && status.trip == SUPPLY_OVER_CURRENT))
        return run_fail(run, "short circuit: %s drew more than %s, and all power was cut",
                        pin_names[rail], QUANTITY(run->recipe->rails[rail].over_current.set, "A"));

    const char *cause =
        !answered                           ? error.message
        : status.trip != SUPPLY_NOT_TRIPPED ? "the supply's protection has tripped"
        : !status.output_on
            ? "the supply's output is off"
            : "the supply is on, so check the load switch, the heartbeat relay and the wiring";
    return run_error(run, "%s is at %s instead of %s, and all power was cut: %s", pin_names[rail],
                     QUANTITY(reading->voltage, "V"), QUANTITY(run->power.level[rail], "V"), cause);
}

bool watch_blame_collapse(struct run *run, enum pin rail, const struct monitor_reading *reading)
{
    blame_collapse(run, rail, reading);
    run->power.collapse_noted = true;
    return false;
}

static bool has_collapsed(const struct run *run, enum pin rail,
                          const struct monitor_reading *reading)
{
    return reading->voltage < collapsed_share * run->power.level[rail];
}

void watch_look_for_collapse(struct run *run)
{
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct monitor_reading reading;
        struct error ignored;

        if (run->power.settled[rail] &&
            monitor_read(run->fixture->rails[rail].monitor, MONITOR_QUICK, &reading, &ignored) &&
            has_collapsed(run, rail, &reading) && fixture_emergency(run->fixture) == EMERGENCY_NONE)
            watch_blame_collapse(run, rail, &reading);
    }
}

static bool convert(struct run *run, enum pin rail, enum monitor_speed speed)
{
    struct error error;

    return run_device(run, monitor_convert(run->fixture->rails[rail].monitor, speed, &error),
                      &error);
}

/* For a rail that should be up. */
static bool collect(struct run *run, enum pin rail, enum monitor_speed speed,
                    struct monitor_reading *reading)
{
    struct error error;

    if (!run_device(run, monitor_collect(run->fixture->rails[rail].monitor, reading, &error),
                    &error))
        return false;
    run->power.last_watched = clock_now();
    if (rail == PIN_VDD && run->observer.current_read)
        run->observer.current_read(run->observer.context, reading->current);
    /* A quick reading may catch a converter starting, so only an averaged one judges current. */
    if (has_collapsed(run, rail, reading) ||
        (speed == MONITOR_AVERAGED && is_runaway(run, rail, reading)))
        return watch_blame_collapse(run, rail, reading);
    if (speed == MONITOR_AVERAGED)
        run->power.drop[rail] =
            fmax(run->power.drop[rail], run->power.level[rail] - reading->voltage);
    return true;
}

static bool read_up_rail(struct run *run, enum pin rail, enum monitor_speed speed,
                         struct monitor_reading *reading)
{
    return convert(run, rail, speed) && collect(run, rail, speed, reading);
}

bool watch_rails(struct run *run, nanos deadline)
{
    nanos now = clock_now();

    if (now - run->power.last_watched < (run->unhurried ? UNHURRIED_PERIOD : WATCH_PERIOD) ||
        deadline - now < WATCH_ROOM)
        return true;
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct monitor_reading reading;

        if (run->power.settled[rail] && !read_up_rail(run, rail, MONITOR_QUICK, &reading))
            return false;
    }
    return true;
}

bool watch_read(struct run *run, enum pin rail, struct monitor_reading *reading)
{
    return read_up_rail(run, rail, MONITOR_AVERAGED, reading);
}

bool watch_read_all(struct run *run, struct monitor_reading readings[RAIL_COUNT])
{
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !convert(run, rail, MONITOR_AVERAGED))
            return false;
    }
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        if (run->recipe->has[rail] && !collect(run, rail, MONITOR_AVERAGED, &readings[rail]))
            return false;
    }
    return true;
}

bool watch_is_alive(struct run *run, enum pin rail, const struct monitor_reading *reading)
{
    double least = run->recipe->rails[rail].alive.min;

    if (reading->current >= least) {
        run->power.seen_alive[rail] = true;
        return true;
    }
    if (!run->power.seen_alive[rail] &&
        (rail == PIN_VDD || reading->current < connected_share * least))
        return run_error(run, "no panel: %s draws no current; check that its cable is plugged in",
                         pin_names[rail]);
    return run_fail(run, "dropout: %s draws %s, where a running panel draws at least %s",
                    pin_names[rail], QUANTITY(reading->current, "A"), QUANTITY(least, "A"));
}
