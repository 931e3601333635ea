/* Which event comes next, and when. */
#include "sequences/power/right_of_way.h"
#include "sequences/power/sequencer_private.h"
#include "sequences/turn.h"

/* Before any clock's start, with room to count back from it. */
#define LONG_AGO (INT64_MIN / 2)
/* A monitor's quick reading, on a bus of 100 kHz. */
#define LOOK_TIME (3 * MILLISECOND)

void sequence_note(struct sequence *sequence, enum event event, nanos earliest, nanos latest)
{
    sequence->moments[event] = (struct moment){earliest, latest};
    sequence->power->fresh[event] = true;
    sequence->pending[event] = false;
}

void sequence_give_up(struct sequence *sequence)
{
    sequence->ok = false;
    for (enum event event = 0; event < EVENT_COUNT; event++) {
        bool ramping = event_kinds[event].cause == CAUSE_RAMP && sequence->power->fresh[event - 1];

        if (sequence->power->cut || (sequence->phase == PHASE_UP && !ramping))
            sequence->pending[event] = false;
    }
}

static bool is_ready(const struct sequence *sequence, enum event event)
{
    for (enum event other = 0; other < EVENT_COUNT; other++) {
        if (sequence->pending[other] && schedule_precedes(&sequence->power->schedule, other, event))
            return false;
    }
    return sequence->pending[event];
}

static nanos deadline_of(const struct sequence *sequence, enum event event)
{
    const struct power_state *power = sequence->power;
    nanos deadline = sequence->rest_end;

    if (event_kinds[event].cause != CAUSE_STATION)
        return sequence->next_look[event];
    for (enum event done = 0; done < EVENT_COUNT; done++) {
        nanos least = power->schedule.least[done][event];

        /* The schedule runs from command to command, and holds each edge's lag already. */
        if (power->fresh[done] && least != UNRELATED)
            deadline = nanos_max(deadline,
                                 sequence->moments[done].latest - power->timing.lags[done] + least);
    }
    return deadline;
}

/* Of those that are ready; EVENT_COUNT if there is none. */
static enum event earliest(const struct sequence *sequence, bool edges_only)
{
    enum event first = EVENT_COUNT;

    for (enum event event = 0; event < EVENT_COUNT; event++) {
        if (is_ready(sequence, event) &&
            (!edges_only || event_kinds[event].cause == CAUSE_STATION) &&
            (first == EVENT_COUNT || deadline_of(sequence, event) < deadline_of(sequence, first)))
            first = event;
    }
    return first;
}

/* A look at a rail gives way to an edge that would fall due before the monitor had answered. */
static enum event next_event(const struct sequence *sequence)
{
    enum event first = earliest(sequence, false);

    if (first == EVENT_COUNT || event_kinds[first].cause != CAUSE_RAMP)
        return first;

    enum event edge = earliest(sequence, true);
    nanos answered = nanos_max(deadline_of(sequence, first), clock_now()) + LOOK_TIME;
    return edge != EVENT_COUNT && deadline_of(sequence, edge) < answered ? edge : first;
}

/* Switching off, and the ramps that outlast a trouble, are waited for whatever happens. */
static bool await(struct sequence *sequence, nanos time)
{
    if (sequence->phase == PHASE_UP && sequence->ok)
        return run_wait_until(sequence->run, time);
    clock_sleep_until(time);
    return true;
}

static bool dispatch(struct sequence *sequence)
{
    enum event event;

    while ((event = next_event(sequence)) != EVENT_COUNT) {
        enum event_cause cause = event_kinds[event].cause;
        nanos deadline = deadline_of(sequence, event);

        right_of_way_update(sequence->run, sequence->pending, EVENT_COUNT);
        if (!await(sequence, cause == CAUSE_STATION ? deadline - SPIN_TIME : deadline)) {
            sequence_give_up(sequence);
            continue;
        }
        right_of_way_update(sequence->run, sequence->pending, event);
        if (cause == CAUSE_STATION) {
            clock_spin_until(deadline);
            sequence_make_edge(sequence, event);
        } else if (cause == CAUSE_RAMP) {
            sequence_look_at_rail(sequence, event);
        } else {
            sequence_look_at_hpd(sequence);
        }
        if (event_kinds[event].pin < RAIL_COUNT)
            turn_end_power_up(sequence->run, true);
    }
    right_of_way_update(sequence->run, sequence->pending, EVENT_COUNT);
    return sequence->ok;
}

static nanos rest_end(const struct run *run, enum phase phase)
{
    nanos end = LONG_AGO;

    for (size_t i = 0; i < run->recipe->interval_count; i++) {
        const struct interval *interval = &run->recipe->intervals[i];

        if (interval->not_measured || event_kinds[interval->to].phase != phase ||
            event_kinds[interval->from].phase == phase)
            continue;
        if (interval->limits.min > 0 && (phase == PHASE_UP || run->power.fresh[interval->from]))
            end = nanos_max(end, run->power.memory->moments[interval->from].latest +
                                     nanos_from_seconds(interval->limits.min) + GUARD_BAND);
    }
    return end;
}

bool sequencer_rest(struct run *run)
{
    return run_wait_until(run, rest_end(run, PHASE_UP) - SPIN_TIME);
}

static struct sequence begin(struct run *run, enum phase phase, const bool pins[PIN_COUNT])
{
    struct sequence sequence = {.run = run,
                                .power = &run->power,
                                .moments = run->power.memory->moments,
                                .phase = phase,
                                .rest_end = rest_end(run, phase),
                                .ok = true};

    for (enum event event = 0; event < EVENT_COUNT; event++) {
        sequence.pending[event] = run->power.schedule.has[event] &&
                                  event_kinds[event].phase == phase && pins[event_kinds[event].pin];
    }
    return sequence;
}

bool sequencer_up(struct run *run, const bool pins[PIN_COUNT])
{
    struct sequence sequence = begin(run, PHASE_UP, pins);
    struct line_history stale;

    if (!sequencer_rest(run) ||
        (sequence.pending[EVENT_HPD_ON] && !run_read_line(run, LINE_HPD, &stale)) ||
        !turn_take_power_up(run))
        return false;
    for (enum event event = 0; event < EVENT_COUNT; event++)
        run->power.fresh[event] = false;
    sequence.moments[EVENT_HPD_ON].latest = INT64_MIN;
    sequence.next_look[EVENT_HPD_ON] = clock_now();

    bool ok = dispatch(&sequence);
    turn_end_power_up(run, false);
    return ok;
}

bool sequencer_down(struct run *run)
{
    struct sequence sequence = begin(run, PHASE_DOWN, run->power.on);

    if (!run->power.on[PIN_VDD])
        sequence.rest_end = LONG_AGO;
    return dispatch(&sequence);
}

bool sequencer_switch_light(struct run *run, bool on)
{
    static const bool light_alone[PIN_COUNT] = {[PIN_LIGHT] = true};
    enum phase phase = on ? PHASE_UP : PHASE_DOWN;
    struct sequence sequence = begin(run, phase, light_alone);
    bool ok = run_wait_until(run, sequence.rest_end - SPIN_TIME) && dispatch(&sequence);

    if (run->power.on[PIN_LIGHT])
        run->power.fresh[EVENT_LIGHT_OFF] = false;
    return ok;
}
