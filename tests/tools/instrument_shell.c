/*
 * Builds devices from a YAML file and drives them by commands on standard input, one a line:
 * "VERB DEVICE NUMBER...". Each gets one line of JSON, as does the loading of the file. Waits run
 * on a virtual clock.
 */
#include <jansson.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/thread.h"
#include "drivers/chamber/chamber.h"
#include "drivers/driver_table.h"
#include "drivers/probe/probe.h"
#include "drivers/scope/scope.h"
#include "drivers/supply/supply.h"

enum { MAX_NUMBERS = 32, NUMBERS_A_CHANNEL = 5 };

struct call {
    struct device *device;
    double numbers[MAX_NUMBERS];
    size_t count;
    struct error error;
};

static size_t armed_channels;

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *do_connect(struct call *call)
{
    return device_connect(call->device, &call->error) ? json_string(call->device->identity) : NULL;
}

static json_t *do_range(struct call *call)
{
    struct supply_range range = supply_range(call->device);

    return json_pack("[ff]", range.voltage, range.current);
}

static json_t *do_apply(struct call *call)
{
    const double *number = call->numbers;
    const struct supply_settings settings = {number[0], number[1], number[2], number[3]};

    return supply_apply(call->device, &settings, &call->error) ? json_true() : NULL;
}

static json_t *do_output(struct call *call)
{
    bool on = call->numbers[0] != 0;

    return supply_set_output(call->device, on, &call->error) ? json_true() : NULL;
}

static json_t *do_read(struct call *call)
{
    static const char *const trips[] = {[SUPPLY_NOT_TRIPPED] = "none",
                                        [SUPPLY_OVER_VOLTAGE] = "voltage",
                                        [SUPPLY_OVER_CURRENT] = "current",
                                        [SUPPLY_SHARED_OVER_CURRENT] = "shared current",
                                        [SUPPLY_OTHER_TRIP] = "other"};
    struct supply_status status;

    if (!supply_read(call->device, &status, &call->error))
        return NULL;
    return json_pack("{sf sf sb sb ss}", "voltage", status.voltage, "current", status.current, "on",
                     status.output_on, "limiting", status.constant_current, "trip",
                     trips[status.trip]);
}

static void *read_many(void *argument)
{
    struct call *call = argument;
    json_t *voltages = json_array();
    struct supply_status status;

    for (int i = 0; i < (int)call->numbers[0]; i++) {
        bool ok = supply_read(call->device, &status, &call->error);

        json_array_append_new(voltages,
                              ok ? json_real(status.voltage) : json_string(call->error.message));
    }
    return voltages;
}

/* Reads this supply and the next device in the file, each from a thread of its own. */
static json_t *do_read_pair(struct call *call)
{
    struct call other = *call;
    void *theirs;

    other.device = call->device->next;
    pthread_t thread = thread_start("other", read_many, &other);
    json_t *ours = read_many(call);
    pthread_join(thread, &theirs);
    return json_pack("[oo]", ours, theirs);
}

/* Trigger, level, before, after, interval; then number, attenuation, low, high, AC a channel. */
static struct scope_setup setup_of(const struct call *call)
{
    const double *number = call->numbers;
    struct scope_setup setup = {.trigger = (enum scope_trigger)number[0],
                                .level = number[1],
                                .before = number[2],
                                .after = number[3],
                                .interval = number[4]};

    for (number += 5; number < call->numbers + call->count; number += NUMBERS_A_CHANNEL)
        setup.channels[setup.channel_count++] =
            (struct scope_channel){(int)number[0], number[1], number[2], number[3], number[4] != 0};
    return setup;
}

static json_t *do_preset(struct call *call)
{
    struct scope_setup setup = setup_of(call);
    nanos settled_at;

    return scope_preset(call->device, &setup, &settled_at, &call->error) ? json_integer(settled_at)
                                                                         : NULL;
}

static json_t *do_arm(struct call *call)
{
    struct scope_setup setup = setup_of(call);

    armed_channels = setup.channel_count;
    return scope_arm(call->device, &setup, &call->error) ? json_true() : NULL;
}

static json_t *do_fetch(struct call *call)
{
    struct waveform waveforms[SCOPE_MAX_CHANNELS];

    if (!scope_fetch(call->device, 100 * MILLISECOND, waveforms, &call->error))
        return NULL;

    json_t *all = json_array();
    for (const struct waveform *each = waveforms; each < waveforms + armed_channels; each++) {
        json_t *samples = json_array();

        for (size_t i = 0; i < each->count; i++)
            json_array_append_new(samples, json_real(each->samples[i]));
        json_array_append_new(all, json_pack("{sf sf sf sb so}", "start", each->start, "interval",
                                             each->interval, "resolution", each->resolution,
                                             "clipped", each->clipped, "samples", samples));
        free(each->samples);
    }
    return all;
}

static json_t *do_colour(struct call *call)
{
    struct probe_colour colour;

    if (!probe_colour(call->device, &colour, &call->error))
        return NULL;
    return json_pack("{so so so sb}", "luminance", real_or_null(colour.luminance), "x",
                     real_or_null(colour.x), "y", real_or_null(colour.y), "below_range",
                     colour.below_range);
}

/* This device and those after it in the file. */
static size_t list_probes(const struct call *call, struct device **probes)
{
    size_t count = 0;

    for (struct device *each = call->device; each && count < PROBE_MAX_AT_ONCE; each = each->next)
        probes[count++] = each;
    return count;
}

static json_t *do_connect_all(struct call *call)
{
    struct device *probes[PROBE_MAX_AT_ONCE] = {0};

    return probes_connect(probes, list_probes(call, probes), &call->error) ? json_true() : NULL;
}

static json_t *do_luminances(struct call *call)
{
    struct device *probes[PROBE_MAX_AT_ONCE] = {0};
    struct probe_colour colours[PROBE_MAX_AT_ONCE];
    size_t count = list_probes(call, probes);

    if (!probes_colour(probes, count, colours, &call->error))
        return NULL;

    json_t *all = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(all, real_or_null(colours[i].luminance));
    return all;
}

static json_t *do_flicker(struct call *call)
{
    struct probe_flicker flicker;

    if (!probe_flicker(call->device, call->numbers[0], call->numbers[1] != 0, &flicker,
                       &call->error))
        return NULL;
    return json_pack("{so so}", "fma", real_or_null(flicker.fma), "jeita",
                     real_or_null(flicker.jeita));
}

/* Makes this thread like one that runs a slot. Says whether real-time priority was granted. */
static json_t *do_act_as_slot(struct call *call)
{
    sigset_t all;

    (void)call;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    signal(SIGPIPE, SIG_IGN);
    return json_boolean(thread_set_realtime(true));
}

static json_t *do_now(struct call *call)
{
    (void)call;
    return json_integer(clock_now());
}

static json_t *do_climate(struct call *call)
{
    struct climate_reading target = {call->numbers[0], call->numbers[1]};

    return chamber_set(call->device, &target, &call->error) ? json_true() : NULL;
}

static json_t *do_rest(struct call *call)
{
    return chamber_set(call->device, NULL, &call->error) ? json_true() : NULL;
}

static json_t *do_air(struct call *call)
{
    struct climate_reading air;

    if (!chamber_read(call->device, &air, &call->error))
        return NULL;
    return json_pack("[oo]", real_or_null(air.temperature), real_or_null(air.humidity));
}

static const struct {
    const char *name;
    json_t *(*run)(struct call *call);
} verbs[] = {
    {"connect", do_connect},
    {"range", do_range},
    {"apply", do_apply},
    {"output", do_output},
    {"read", do_read},
    {"read_pair", do_read_pair},
    {"preset", do_preset},
    {"arm", do_arm},
    {"fetch", do_fetch},
    {"colour", do_colour},
    {"flicker", do_flicker},
    {"act_as_slot", do_act_as_slot},
    {"now", do_now},
    {"climate", do_climate},
    {"rest", do_rest},
    {"air", do_air},
    {"connect_all", do_connect_all},
    {"luminances", do_luminances},
};

static void answer(json_t *result, const struct error *error)
{
    json_t *line =
        result ? json_pack("{so}", "result", result) : json_pack("{ss}", "error", error->message);

    json_dumpf(line, stdout, JSON_REAL_PRECISION(9));
    json_decref(line);
    putchar('\n');
    fflush(stdout);
}

static void obey(struct device_set *set, char *line)
{
    const char *verb = strsep(&line, " \n");
    const char *name = strsep(&line, " \n");
    struct call call = {.device = device_set_first(set),
                        .error = {.message = "no such verb or device"}};
    json_t *result = NULL;

    while (name && call.device && strcmp(call.device->name, name) != 0)
        call.device = call.device->next;
    for (char *word; call.count < MAX_NUMBERS && (word = strsep(&line, " \n")) && *word;)
        call.numbers[call.count++] = strtod(word, NULL);
    for (size_t i = 0; call.device && i < COUNT_OF(verbs); i++) {
        if (strcmp(verbs[i].name, verb) == 0)
            result = verbs[i].run(&call);
    }
    answer(result, &call.error);
}

static bool load(struct device_set *set, const char *path, struct error *error)
{
    char *text = text_read_file(path, DOCUMENT_MAX_BYTES, error);
    struct document *document = text ? document_parse("station.yaml", text, error) : NULL;

    free(text);
    if (!document)
        return false;
    node_foreach (entry, document_root(document)) {
        const struct driver *driver = driver_table_find(node_require(entry, "driver"));

        if (driver)
            device_set_add(set, driver, entry->key, entry);
    }

    bool ok = document_check(document, error);
    document_destroy(document);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;

    struct virtual_clock *clock = virtual_clock_create(false);
    struct device_set *set = device_set_create(NULL);
    struct error error;
    char line[1024];

    clock_bind(clock);
    bool loaded = load(set, argv[1], &error);
    answer(loaded ? json_true() : NULL, &error);
    while (loaded && fgets(line, sizeof line, stdin))
        obey(set, line);
    device_set_destroy(set);
    clock_bind(NULL);
    virtual_clock_destroy(clock);
    return 0;
}
