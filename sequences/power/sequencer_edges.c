/* The events that the station makes. */
#include <math.h>

#include "sequences/fit.h"
#include "sequences/power/sequencer_private.h"
#include "sequences/power/strings.h"
#include "sequences/power/watch.h"

#define COOLING_TIME (60 * SECOND)

bool sequencer_set_pwm(struct run *run, double frequency, double duty, struct error *error)
{
    const struct figure *frequencies = &run->recipe->pwm_frequency;
    const struct figure *duties = &run->recipe->pwm_duty;
    double period = fmin(fmax(round(1e9 / frequency), floor(1e9 / frequencies->max) + 1),
                         ceil(1e9 / frequencies->min) - 1);
    double most = duties->max < 100 ? ceil(period * duties->max / 100) - 1 : period;
    double high =
        fmin(fmax(round(period * duty / 100), floor(period * duties->min / 100) + 1), most);

    /* A range that is a single value leaves no room to round in. */
    if (frequencies->min == frequencies->max)
        return fixture_start_pwm(run->fixture, nanos_from_seconds(1 / frequency),
                                 nanos_from_seconds(duty / 100 / frequency), error);
    return fixture_start_pwm(run->fixture, (nanos)period, (nanos)high, error);
}

static bool switch_pwm(struct run *run, bool on, struct error *error)
{
    return on ? sequencer_set_pwm(run, run->recipe->pwm_frequency.set, run->recipe->pwm_duty.set,
                                  error)
              : fixture_stop_pwm(run->fixture, error);
}

double sequencer_lit_time(const struct run *run)
{
    const struct power_state *power = &run->power;

    return nanos_to_seconds(
        power->lit_before +
        (power->on[PIN_LIGHT] ? clock_now() - power->memory->moments[EVENT_LIGHT_ON].latest : 0));
}

/* Just before the light is switched. */
static void count_warm_up(struct run *run, bool on)
{
    if (!on)
        run->power.lit_before = nanos_from_seconds(sequencer_lit_time(run));
    else if (clock_now() - run->power.memory->moments[EVENT_LIGHT_OFF].latest > COOLING_TIME)
        run->power.lit_before = 0;
}

void sequence_make_edge(struct sequence *sequence, enum event event)
{
    struct run *run = sequence->run;
    enum pin pin = event_kinds[event].pin;
    bool on = sequence->phase == PHASE_UP;
    bool strings = pin == PIN_LIGHT && run->recipe->light_source == LIGHT_STRINGS;
    struct error error;
    nanos before = clock_now();

    if (pin == PIN_LIGHT)
        count_warm_up(run, on);
    /* Strings are connected only to a supply that is off: its capacitor would empty into them. */
    if (strings && !on)
        sequence->ok &= strings_light(run, false);
    sequence->power->on[pin] = on;
    bool made = pin == PIN_PWM
                    ? switch_pwm(run, on, &error)
                    : fixture_set(run->fixture, fit_line_of(run->recipe, pin), on, &error);
    bool lit = !made || !strings || !on || strings_light(run, true);
    nanos after = clock_now();

    if (!made) {
        /* The cut comes first: noting an error may wait for a monitor. */
        watch_cut(run);
        run_device(run, false, &error);
        sequence_give_up(sequence);
        return;
    }
    /* The strings' lag has been waited out. */
    sequence_note(sequence, event, before,
                  after + (strings ? 0 : sequence->power->timing.lags[event]));
    if (pin < RAIL_COUNT) {
        enum event arrival = event_of_arrival(pin, sequence->phase);

        sequence->power->settled[pin] = false;
        sequence->moments[arrival].earliest = before;
        sequence->next_look[arrival] =
            after + sequence->power->timing.ramps[pin][sequence->phase] / 2;
    }
    if (!lit)
        sequence_give_up(sequence);
}
