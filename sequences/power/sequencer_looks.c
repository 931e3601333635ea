/* The events that the station can only wait for: a rail's arrival, and HPD. */
#include "sequences/power/sequencer_private.h"
#include "sequences/power/watch.h"

#define POLL_PAUSE (250 * MICROSECOND)
#define HPD_POLL (1 * MILLISECOND)
#define RISE_PATIENCE (20 * MILLISECOND)
#define FALL_PATIENCE (3 * SECOND)

static const double up_share = 0.9;
static const double down_share = 0.1;

static bool glance(struct run *run, enum pin rail, struct monitor_reading *reading)
{
    struct device *monitor = run->fixture->rails[rail].monitor;
    struct error error;

    return run_device(run, monitor_read(monitor, MONITOR_QUICK, reading, &error), &error);
}

void sequence_look_at_rail(struct sequence *sequence, enum event event)
{
    struct run *run = sequence->run;
    enum pin rail = event_kinds[event].pin;
    bool rising = sequence->phase == PHASE_UP;
    nanos give_up_at = sequence->moments[event - 1].latest +
                       2 * run->power.timing.ramps[rail][sequence->phase] +
                       (rising ? RISE_PATIENCE : FALL_PATIENCE);
    struct monitor_reading reading;
    nanos before = clock_now();

    if (glance(run, rail, &reading)) {
        double share = reading.voltage / run->power.level[rail];

        if (rising ? share >= up_share : share <= down_share) {
            sequence_note(sequence, event, sequence->moments[event].earliest, clock_now());
            run->power.settled[rail] = rising;
            return;
        }
        if (before <= give_up_at) {
            sequence->moments[event].earliest = before;
            sequence->next_look[event] = clock_now() + POLL_PAUSE;
            return;
        }
        if (rising)
            watch_blame_collapse(run, rail, &reading);
        else
            run_error(run, "%s is still at %s with its switch open", pin_names[rail],
                      QUANTITY(reading.voltage, "V"));
    } else if (rising) {
        clock_sleep_until(give_up_at); /* unseen, the ramp may still be under way */
    }
    sequence->pending[event] = false;
    run->power.memory->known = false;
    sequence_give_up(sequence);
}

static const struct interval *hpd_interval(const struct recipe *recipe)
{
    const struct interval *interval = recipe->intervals;

    while (interval->to != EVENT_HPD_ON)
        interval++;
    return interval;
}

void sequence_look_at_hpd(struct sequence *sequence)
{
    struct run *run = sequence->run;
    const struct interval *interval = hpd_interval(run->recipe);
    struct moment *moment = &sequence->moments[EVENT_HPD_ON];
    struct monitor_reading reading;
    nanos before = clock_now();
    struct line_history hpd;

    if (!run_read_line(run, LINE_HPD, &hpd)) {
        sequence_give_up(sequence);
        return;
    }
    if (hpd.rose)
        moment->latest = hpd.rose_at;
    if (hpd.asserted && moment->latest != INT64_MIN) {
        sequence_note(sequence, EVENT_HPD_ON, moment->latest, moment->latest);
    } else if (before <= sequence->moments[interval->from].latest +
                             nanos_from_seconds(interval->limits.max)) {
        sequence->next_look[EVENT_HPD_ON] = clock_now() + HPD_POLL;
    } else {
        if (hpd.asserted)
            run_error(run, "the hpd line was high before power was applied; check its pull-down");
        else if (watch_read(run, PIN_VDD, &reading) && watch_is_alive(run, PIN_VDD, &reading))
            run_fail(run, "no HPD within %s (%s)", QUANTITY(interval->limits.max, "s"),
                     interval->symbol);
        sequence_give_up(sequence);
    }
}

bool sequencer_see_discharged(struct run *run)
{
    struct power_memory *memory = run->power.memory;
    nanos deadline = clock_now() + FALL_PATIENCE;

    for (enum pin rail = 0; rail < RAIL_COUNT; rail++) {
        struct monitor_reading reading;

        while (run->recipe->has[rail]) {
            if (!glance(run, rail, &reading))
                return false;
            if (reading.voltage <= down_share * run->power.level[rail])
                break;
            memory->known = false;
            if (clock_now() > deadline)
                return run_error(run, "%s stays at %s with its switch open; check the load switch",
                                 pin_names[rail], QUANTITY(reading.voltage, "V"));
            clock_sleep(10 * MILLISECOND);
        }
    }

    /* Another process may have switched the panel off a moment ago. */
    if (!memory->known) {
        for (enum event event = 0; event < EVENT_COUNT; event++)
            memory->moments[event] = (struct moment){clock_now(), clock_now()};
        memory->known = true;
        run->power.off_time_is_bound = true;
    }
    return true;
}
