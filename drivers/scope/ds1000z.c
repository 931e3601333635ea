/*
 * Rigol DS1000Z and MSO1000Z oscilloscopes.
 *
 * STOP means "captured" and also "still stopped from last time". So arming counts only once the
 * scope has said WAIT, and each arming allows one fetch. It also means that somebody pressed Stop,
 * which only the position of the trigger tells apart.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/link_drivers.h"
#include "drivers/scope/ds1000z_plan.h"
#include "drivers/scope/ds1000z_read.h"

#define DEFAULT_TIMEOUT (3 * SECOND)
/*
 * AC coupling has its corner at 5 Hz or below, and a tenth of that behind a 10:1 probe. This is six
 * such time constants, which leave 30 mV of a 12 V rail.
 */
#define DEFAULT_AC_SETTLING 2.0
#define LONGEST_AC_SETTLING 30.0
#define POLL_PERIOD (4 * MILLISECOND)
/* A preset's arming is made anew if it has not shown by then, or is this old: knobs stay live. */
#define PRESET_PATIENCE (500 * MILLISECOND)
#define PRESET_LIFE (60 * SECOND)
#define RATIO_TOLERANCE 1e-3

enum { DEFAULT_PORT = 5555 };

struct ds1000z {
    struct device device;
    struct scpi scpi;
    int inputs; /* 0 until identified */
    nanos ac_settling;

    /* Settings are slow, so within a run those that still stand are not sent again. */
    bool prepared;
    struct scope_channel
        shown[SCOPE_MAX_CHANNELS]; /* by input; `number` is 0 for one that is off */

    bool preset; /* and no input has been changed since, nor a capture made */
    nanos settled_at;

    bool started;    /* it has been told to arm for `setup`, and not been asked yet */
    nanos filled_at; /* its memory, up to the trigger's place, at the earliest */
    bool armed;
    nanos earliest_end; /* of the capture: polling any sooner would only slow the scope */
    struct scope_setup setup;
    struct ds1000z_plan plan;
};

static const struct {
    const char *name; /* variants add "-S", "-E" or " Plus" */
    int inputs;
} models[] = {
    {"DS1102Z", 2}, {"DS1202Z", 2},  {"DS1054Z", 4},  {"DS1074Z", 4},
    {"DS1104Z", 4}, {"MSO1074Z", 4}, {"MSO1104Z", 4},
};

/* Undoes whatever the last person at the front panel chose. */
static const char *const preparation[] = {
    ":TIM:MODE MAIN", ":TIM:DEL:ENAB OFF", ":ACQ:TYPE NORM", ":TRIG:MODE EDGE", ":TRIG:COUP DC",
};

static bool connect_scope(struct device *device, struct error *error)
{
    struct ds1000z *scope = (struct ds1000z *)device;
    struct scpi_identity identity;

    scope->inputs = 0;
    scope->prepared = false;
    scope->started = scope->armed = false;
    if (!scpi_open(&scope->scpi, &identity, error))
        return false;
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (strncasecmp(identity.maker, "RIGOL", 5) == 0 &&
            strncmp(identity.model, models[i].name, strlen(models[i].name)) == 0)
            scope->inputs = models[i].inputs;
    }
    if (scope->inputs == 0)
        return error_set(error, "%s is not a known DS1000Z", identity.text);
    text_copy(device->identity, sizeof device->identity, identity.text);
    return true;
}

/* The probe ratio changes the scale, and the scale limits the offset: hence this order. */
static bool show_channel(struct ds1000z *scope, size_t index, struct error *error)
{
    const struct scope_channel *channel = &scope->setup.channels[index];
    const struct ds1000z_vertical *vertical = &scope->plan.vertical[index];
    int number = channel->number;
    struct scope_channel *shown = &scope->shown[number - 1];
    struct scpi *scpi = &scope->scpi;

    if (scope_channels_equal(shown, channel))
        return true;
    scope->preset = false;
    if (shown->number == 0 && !(scpi_set(scpi, error, ":CHAN%d:DISP ON", number) &&
                                scpi_set(scpi, error, ":CHAN%d:INV OFF", number) &&
                                scpi_set(scpi, error, ":CHAN%d:BWL 20M", number) &&
                                scpi_set(scpi, error, ":CHAN%d:VERN ON", number)))
        return false;
    *shown = *channel;
    return scpi_set(scpi, error, ":CHAN%d:PROB %g", number, channel->attenuation) &&
           scpi_set(scpi, error, ":CHAN%d:COUP %s", number, channel->ac_coupled ? "AC" : "DC") &&
           scpi_set(scpi, error, ":CHAN%d:SCAL %g", number, vertical->scale) &&
           scpi_set(scpi, error, ":CHAN%d:OFFS %g", number, vertical->offset);
}

static bool set_channels(struct ds1000z *scope, struct error *error)
{
    bool used[SCOPE_MAX_CHANNELS] = {false};

    for (size_t i = 0; i < scope->setup.channel_count; i++) {
        used[scope->setup.channels[i].number - 1] = true;
        if (!show_channel(scope, i, error))
            return false;
    }
    /* An input that is on takes its share of the memory. */
    for (int i = 0; i < scope->inputs; i++) {
        if (used[i] || (scope->prepared && scope->shown[i].number == 0))
            continue;
        scope->shown[i].number = 0;
        if (!scpi_set(&scope->scpi, error, ":CHAN%d:DISP OFF", i + 1))
            return false;
    }
    return true;
}

static bool set_up(struct ds1000z *scope, struct error *error)
{
    const struct ds1000z_plan *plan = &scope->plan;
    struct scpi *scpi = &scope->scpi;

    /* The depth can be set only while it runs. */
    if (!scpi_set(scpi, error, ":RUN"))
        return false;
    if (!scope->prepared)
        memset(scope->shown, 0, sizeof scope->shown);
    for (size_t i = 0; !scope->prepared && i < COUNT_OF(preparation); i++) {
        if (!scpi_set(scpi, error, "%s", preparation[i]))
            return false;
    }
    return set_channels(scope, error) &&
           scpi_set(scpi, error, ":TRIG:EDGE:SOUR CHAN%d", scope->setup.channels[0].number) &&
           scpi_set(scpi, error, ":TRIG:EDGE:SLOP %s",
                    scope->setup.trigger == SCOPE_FALLING ? "NEG" : "POS") &&
           scpi_set(scpi, error, ":TRIG:EDGE:LEV %g", plan->level) &&
           scpi_set(scpi, error, ":TIM:SCAL %g", plan->time_scale) &&
           scpi_set(scpi, error, ":TIM:OFFS %g", plan->time_offset) &&
           scpi_set(scpi, error, ":ACQ:MDEP %ld", plan->depth);
}

static nanos after_a_screen(const struct ds1000z *scope, nanos patience)
{
    return clock_now() + nanos_from_seconds(scope->plan.duration) + patience;
}

/* Polls until `state` is `wanted`, or until the deadline. */
static bool await(struct ds1000z *scope, const char *wanted, nanos deadline,
                  struct scpi_answer *state, struct error *error)
{
    for (;;) {
        bool last = clock_now() >= deadline;

        if (!scpi_query(&scope->scpi, state, error, ":TRIG:STAT?"))
            return false;
        if (last || strcmp(state->text, wanted) == 0)
            return true;
        clock_sleep(POLL_PERIOD);
    }
}

static bool take_setup(struct ds1000z *scope, const struct scope_setup *setup, struct error *error)
{
    scope->started = scope->armed = false;
    if ((scope->inputs == 0 || !scpi_is_open(&scope->scpi)) &&
        !connect_scope(&scope->device, error))
        return false;
    if (!ds1000z_plan(setup, scope->inputs, &scope->plan, error))
        return false;
    scope->setup = *setup;
    scope->prepared = set_up(scope, error);
    return scope->prepared;
}

/* Also where the coupling was AC already: the rail may just have come up. */
static nanos settling_end(const struct ds1000z *scope)
{
    bool any = false;

    for (size_t i = 0; i < scope->setup.channel_count; i++)
        any |= scope->setup.channels[i].ac_coupled;
    return clock_now() + (any ? scope->ac_settling : 0);
}

static bool start(struct ds1000z *scope, struct error *error)
{
    /* A running scope says WAIT too. Stopping it first leaves :SING as the only cause. */
    scope->started =
        scpi_set(&scope->scpi, error, ":STOP") && scpi_set(&scope->scpi, error, ":SING");
    scope->filled_at =
        clock_now() + nanos_from_seconds(scope->plan.duration / 2 - scope->plan.time_offset);
    return scope->started;
}

static bool preset(struct device *device, const struct scope_setup *setup, nanos *settled_at,
                   struct error *error)
{
    struct ds1000z *scope = (struct ds1000z *)device;

    scope->preset = take_setup(scope, setup, error);
    if (!scope->preset)
        return false;
    *settled_at = scope->settled_at = settling_end(scope);
    /* A signal that is still settling would trigger it. */
    return scope->settled_at > clock_now() || start(scope, error);
}

static bool is_preset(struct device *device, const struct scope_setup *setup)
{
    struct ds1000z *scope = (struct ds1000z *)device;

    return scope->preset && scope_setups_equal(&scope->setup, setup);
}

/* Leaves `state` alone unless a preset has started this very capture. */
static bool ask_preset(struct ds1000z *scope, const struct scope_setup *setup,
                       struct scpi_answer *state, struct error *error)
{
    if (!scope->started || !scope_setups_equal(&scope->setup, setup) ||
        !scpi_is_open(&scope->scpi) || clock_now() > scope->filled_at + PRESET_LIFE)
        return true;
    clock_sleep_until(scope->filled_at);
    return await(scope, "WAIT", scope->filled_at + PRESET_PATIENCE, state, error);
}

static bool arm_anew(struct ds1000z *scope, const struct scope_setup *setup,
                     struct scpi_answer *state, struct error *error)
{
    if (!take_setup(scope, setup, error))
        return false;

    nanos settled_at = scope->preset ? scope->settled_at : settling_end(scope);
    clock_sleep_until(settled_at - SCOPE_ARMING_LEAD);
    if (!start(scope, error))
        return false;
    clock_sleep_until(nanos_max(scope->filled_at, settled_at));
    return await(scope, "WAIT", after_a_screen(scope, scope->scpi.timeout), state, error);
}

static bool arm(struct device *device, const struct scope_setup *setup, struct error *error)
{
    struct ds1000z *scope = (struct ds1000z *)device;
    struct scpi *scpi = &scope->scpi;
    struct scpi_answer state = {0};
    bool answered = ask_preset(scope, setup, &state, error) &&
                    (strcmp(state.text, "WAIT") == 0 || arm_anew(scope, setup, &state, error));

    scope->preset = scope->started = false;
    if (!answered)
        return false;
    if (strcmp(state.text, "WAIT") != 0)
        return error_set(error,
                         "it says %s instead of waiting for the trigger: it did not arm, or "
                         "channel %d crossed %s too early",
                         state.text, setup->channels[0].number, QUANTITY(scope->plan.level, "V"));
    scope->earliest_end =
        clock_now() + nanos_from_seconds(scope->plan.duration / 2 + scope->plan.time_offset);
    scope->armed = setup->trigger != SCOPE_AT_ONCE || scpi_set(scpi, error, ":TFOR");
    return scope->armed;
}

/* The position is -2 without a trigger. What it is after a forced one is not documented. */
static bool check_triggered(struct ds1000z *scope, struct error *error)
{
    double position;

    if (scope->setup.trigger == SCOPE_AT_ONCE)
        return true;
    if (!scpi_query_number(&scope->scpi, &position, error, ":TRIG:POS?"))
        return false;
    return position >= 0 ||
           error_set(error, "it stopped without a trigger in its memory: was Stop pressed?");
}

/*
 * The scope ignores a setting that it cannot take, and its knobs stay live. The preamble shows the
 * scale and the offset, but not these, which change what the samples mean.
 */
static bool check_channel(struct ds1000z *scope, const struct scope_channel *channel,
                          struct error *error)
{
    const char *wanted = channel->ac_coupled ? "AC" : "DC";
    struct scpi *scpi = &scope->scpi;
    struct scpi_answer coupling;
    double ratio;
    double inverted;

    if (!scpi_query_number(scpi, &ratio, error, ":CHAN%d:PROB?", channel->number) ||
        !scpi_query(scpi, &coupling, error, ":CHAN%d:COUP?", channel->number) ||
        !scpi_query_number(scpi, &inverted, error, ":CHAN%d:INV?", channel->number))
        return false;
    if (fabs(ratio / channel->attenuation - 1) > RATIO_TOLERANCE)
        return error_set(error, "its probe ratio is %g instead of %g", ratio, channel->attenuation);
    if (strcmp(coupling.text, wanted) != 0)
        return error_set(error, "its coupling is %s instead of %s", coupling.text, wanted);
    return inverted == 0 || error_set(error, "it is inverted");
}

static bool fetch(struct device *device, nanos patience, struct waveform *waveforms,
                  struct error *error)
{
    struct ds1000z *scope = (struct ds1000z *)device;
    const struct scope_setup *setup = &scope->setup;
    struct scpi *scpi = &scope->scpi;
    struct scpi_answer state;

    if (!scope->armed)
        return error_set(error, "it was not armed for this capture");
    scope->armed = false;
    clock_sleep_until(scope->earliest_end);
    if (!await(scope, "STOP", after_a_screen(scope, patience), &state, error))
        return false;
    if (strcmp(state.text, "STOP") != 0)
        return error_set(error,
                         "no trigger on channel %d at %s (it still says %s): check the probe",
                         setup->channels[0].number, QUANTITY(scope->plan.level, "V"), state.text);
    if (!check_triggered(scope, error) || !scpi_set(scpi, error, ":WAV:MODE RAW") ||
        !scpi_set(scpi, error, ":WAV:FORM BYTE"))
        return false;

    for (size_t i = 0; i < setup->channel_count; i++) {
        int number = setup->channels[i].number;

        if (check_channel(scope, &setup->channels[i], error) &&
            ds1000z_read(scpi, number, setup->before, setup->after, &waveforms[i], error))
            continue;
        scope->prepared = false;
        for (size_t done = 0; done < i; done++)
            free(waveforms[done].samples);
        memset(waveforms, 0, setup->channel_count * sizeof *waveforms);
        return error_prefix(error, "channel %d", number);
    }
    return true;
}

static void configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    struct ds1000z *scope = (struct ds1000z *)device;
    struct node *settling = node_get(settings, "ac_settling");
    double seconds = node_quantity(settling, DIMENSION_TIME, DEFAULT_AC_SETTLING);

    (void)earlier;
    scpi_configure(&scope->scpi, settings, DEFAULT_PORT, DEFAULT_TIMEOUT);
    if (seconds >= 0 && seconds <= LONGEST_AC_SETTLING)
        scope->ac_settling = nanos_from_seconds(seconds);
    else
        node_fail(settling, "the time must be from 0 s to %g s", LONGEST_AC_SETTLING);
}

static void release(struct device *device)
{
    scpi_close(&((struct ds1000z *)device)->scpi);
}

static const struct scope_ops ops = {
    .preset = preset, .is_preset = is_preset, .arm = arm, .fetch = fetch};

const struct driver ds1000z_driver = {
    .name = "ds1000z",
    .class = DEVICE_SCOPE,
    .size = sizeof(struct ds1000z),
    .configure = configure,
    .connect = connect_scope,
    .release = release,
    .ops = &ops,
};
