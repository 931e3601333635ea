/* Konica Minolta CA-410 colour analysers. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "drivers/link_drivers.h"
#include "drivers/probe/ca410_link.h"
#include "drivers/probe/probe.h"

#define NO_VALUE (-99999999.0)
#define ZEROING_TIMEOUT (20 * SECOND)
#define DEFAULT_TIMEOUT (10 * SECOND)

#define ZERO "ZRC"
#define MEASURE "MES,1"
#define ASK_UNIT "STR,6"
#define ASK_ZERO_STATE "STR,23"
enum { CANDELAS = 1, ZERO_DONE = 2 };
enum { ANY_CHANNEL = -1, LAST_CHANNEL = 99 };

/* Fields of the replies to MES and to JDR. */
enum { FIELD_X = 3, FIELD_Y = 4, FIELD_LUMINANCE = 5, FIELD_FMA = 7, MEASUREMENT_FIELDS = 8 };
enum { FIELD_JEITA = 3 };

enum { MODE_COMMANDS = 6, COMMAND_SIZE = 24 };

/* The commands that select a kind of measurement. Each place holds one setting, or is empty. */
struct mode {
    char commands[MODE_COMMANDS][COMMAND_SIZE];
};

enum { PLACE_SYNC = 0 };
static const struct mode colour_mode = {{"SCS,3", "MMS,1", "", "MDS,0"}};
static const struct mode fma_mode = {{"", "MMS,2", "FMS,0", "MDS,0", "FCS,0,0"}};
static const struct mode jeita_mode = {{"", "MMS,2", "FMS,1", "MDS,6", "FCS,1,1", "JCS,1,10"}};

struct ca410 {
    struct device device;
    struct ca410_link link;
    nanos timeout; /* for a measurement */
    int speed;
    int channel; /* of calibration, or ANY_CHANNEL */
    bool ready;
    struct mode mode; /* what the probe has been told since it was last identified */
};

static bool tell(struct ca410 *probe, const char *command, nanos timeout, struct error *error)
{
    struct ca410_reply reply;

    return ca410_link_ask(&probe->link, command, timeout, 1, &reply, error);
}

/* NaN where the probe has no value. */
static bool field_value(const struct ca410_reply *reply, size_t field, double *value,
                        struct error *error)
{
    if (!text_to_number(reply->fields[field], value))
        return error_set(error, "it gave '%s' for a number", reply->fields[field]);
    if (*value <= NO_VALUE)
        *value = NAN;
    return true;
}

static bool ask_state(struct ca410 *probe, const char *query, double *state, struct error *error)
{
    struct ca410_reply reply;

    return ca410_link_ask(&probe->link, query, CA410_QUERY_TIMEOUT, 2, &reply, error) &&
           field_value(&reply, 1, state, error);
}

/* The unit survives power-off, so another program may have left it at foot-lamberts. */
static bool use_candelas(struct ca410 *probe, struct error *error)
{
    double unit;

    if (!ask_state(probe, ASK_UNIT, &unit, error))
        return false;
    if (unit != CANDELAS && (!tell(probe, "LUS,1", CA410_QUERY_TIMEOUT, error) ||
                             !ask_state(probe, ASK_UNIT, &unit, error)))
        return false;
    return unit == CANDELAS || error_set(error, "its unit cannot be changed to cd/m2");
}

/* Each channel has its own correction of luminance and colour, and another program may pick one. */
static bool use_channel(struct ca410 *probe, struct error *error)
{
    char command[COMMAND_SIZE];

    snprintf(command, sizeof command, "MCH,%d", probe->channel);
    return probe->channel == ANY_CHANNEL || tell(probe, command, CA410_QUERY_TIMEOUT, error);
}

/* All of connecting but the zeroing: it leaves the probe `ready` only if that is not due. */
static bool set_up(struct ca410 *probe, struct error *error)
{
    struct device *device = &probe->device;
    char speed[COMMAND_SIZE];
    double zero;

    snprintf(speed, sizeof speed, "FSC,%d", probe->speed);
    memset(&probe->mode, 0, sizeof probe->mode);
    probe->ready = false;
    if (!ca410_link_open(&probe->link, device->identity, sizeof device->identity, error) ||
        !use_candelas(probe, error) || !use_channel(probe, error) ||
        !tell(probe, speed, CA410_QUERY_TIMEOUT, error) ||
        !ask_state(probe, ASK_ZERO_STATE, &zero, error))
        return false;
    probe->ready = zero == ZERO_DONE;
    return true;
}

static bool connect_probe(struct device *device, struct error *error)
{
    struct ca410 *probe = (struct ca410 *)device;

    probe->ready =
        set_up(probe, error) && (probe->ready || tell(probe, ZERO, ZEROING_TIMEOUT, error));
    return probe->ready;
}

static bool blame(const struct device *device, const struct ca410_exchange *exchange,
                  struct error *error)
{
    *error = exchange->error;
    return device_blame(device, false, error);
}

static bool connect_all(struct device *const *devices, size_t count, struct error *error)
{
    struct ca410_exchange zeroings[PROBE_MAX_AT_ONCE];
    struct ca410 *due[PROBE_MAX_AT_ONCE];
    size_t due_count = 0;

    for (size_t i = 0; i < count; i++) {
        struct ca410 *probe = (struct ca410 *)devices[i];

        device_lock(devices[i]);
        if (!device_finish(devices[i], set_up(probe, error), error))
            return false;
        if (!probe->ready) {
            zeroings[due_count].link = &probe->link;
            due[due_count++] = probe;
        }
    }
    ca410_link_ask_all(zeroings, due_count, ZERO, ZEROING_TIMEOUT, 1);
    for (size_t i = due_count; i-- > 0;) {
        if (!zeroings[i].ok)
            return blame(&due[i]->device, &zeroings[i], error);
        due[i]->ready = true;
    }
    return true;
}

static bool select_mode(struct ca410 *probe, const struct mode *mode, struct error *error)
{
    if (!(probe->ready && probe->link.in_step) && !connect_probe(&probe->device, error))
        return false;
    for (int place = 0; place < MODE_COMMANDS; place++) {
        const char *command = mode->commands[place];

        if (!*command || strcmp(command, probe->mode.commands[place]) == 0)
            continue;
        if (!tell(probe, command, CA410_QUERY_TIMEOUT, error))
            return false;
        memcpy(probe->mode.commands[place], command, COMMAND_SIZE);
    }
    return true;
}

static bool measure(struct ca410 *probe, const struct mode *mode, size_t fields,
                    struct ca410_reply *reply, struct error *error)
{
    for (int tries = 1;; tries++) {
        if (!select_mode(probe, mode, error))
            return false;
        if (ca410_link_ask(&probe->link, MEASURE, probe->timeout, fields, reply, error))
            return true;
        if (reply->refusal != CA410_COMMAND_ERROR || tries == 2)
            return false;
        /* It may have lost power, and with it its zero and its mode. */
        probe->ready = false;
    }
}

static bool colour_value(const struct ca410_reply *reply, struct probe_colour *colour,
                         struct error *error)
{
    if (!field_value(reply, FIELD_LUMINANCE, &colour->luminance, error) ||
        !field_value(reply, FIELD_X, &colour->x, error) ||
        !field_value(reply, FIELD_Y, &colour->y, error))
        return false;
    colour->below_range = (reply->warnings & CA410_BELOW_RANGE) != 0;
    return !isnan(colour->luminance) || error_set(error, "it gave no value for the luminance");
}

static bool measure_colour(struct device *device, struct probe_colour *colour, struct error *error)
{
    struct ca410_reply reply;

    return measure((struct ca410 *)device, &colour_mode, MEASUREMENT_FIELDS, &reply, error) &&
           colour_value(&reply, colour, error);
}

static bool measure_all(struct device *const *devices, size_t count, struct probe_colour *colours,
                        struct error *error)
{
    struct ca410_exchange readings[PROBE_MAX_AT_ONCE];
    nanos timeout = 0;

    for (size_t i = 0; i < count; i++) {
        struct ca410 *probe = (struct ca410 *)devices[i];

        if (!select_mode(probe, &colour_mode, error))
            return device_blame(devices[i], false, error);
        readings[i].link = &probe->link;
        timeout = nanos_max(timeout, probe->timeout);
    }
    ca410_link_ask_all(readings, count, MEASURE, timeout, MEASUREMENT_FIELDS);
    for (size_t i = count; i-- > 0;) {
        const struct ca410_exchange *reading = &readings[i];

        if (!reading->ok && reading->reply.refusal != CA410_COMMAND_ERROR)
            return blame(devices[i], reading, error);
        /* One that has lost power is set up again, and read by itself. */
        ((struct ca410 *)devices[i])->ready = reading->ok;
        if (!(reading->ok ? colour_value(&reading->reply, &colours[i], error)
                          : measure_colour(devices[i], &colours[i], error)))
            return device_blame(devices[i], false, error);
    }
    return true;
}

static bool too_dark(struct error *error)
{
    return error_set(error, "too little light reaches the probe to measure flicker: check that it "
                            "sits on the lit panel");
}

static bool measure_in_sync(struct ca410 *probe, struct mode mode, double frame_rate, size_t fields,
                            struct ca410_reply *reply, struct error *error)
{
    snprintf(mode.commands[PLACE_SYNC], COMMAND_SIZE, "SCS,4,%.2f", frame_rate);
    return measure(probe, &mode, fields, reply, error) &&
           (!(reply->warnings & CA410_BELOW_RANGE) || too_dark(error));
}

static bool flicker_value(const struct ca410_reply *reply, size_t field, double *value,
                          struct error *error)
{
    if (!field_value(reply, field, value, error))
        return false;
    return (!isnan(*value) && !(reply->warnings & CA410_BELOW_RANGE)) || too_dark(error);
}

static bool measure_flicker(struct device *device, double frame_rate, bool with_jeita,
                            struct probe_flicker *flicker, struct error *error)
{
    struct ca410 *probe = (struct ca410 *)device;
    struct ca410_reply reply;

    if (!measure_in_sync(probe, fma_mode, frame_rate, MEASUREMENT_FIELDS, &reply, error) ||
        !flicker_value(&reply, FIELD_FMA, &flicker->fma, error))
        return false;
    return !with_jeita || (measure_in_sync(probe, jeita_mode, frame_rate, 1, &reply, error) &&
                           ca410_link_ask(&probe->link, "JDR,1,0", probe->timeout, FIELD_JEITA + 1,
                                          &reply, error) &&
                           flicker_value(&reply, FIELD_JEITA, &flicker->jeita, error));
}

static void configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    /* In the order of FSC's argument. */
    static const char *const speeds[] = {"slow", "fast", "limited-auto", "auto", NULL};
    struct ca410 *probe = (struct ca410 *)device;
    struct serial_settings *serial = &probe->link.serial;

    (void)earlier;
    stream_init(&probe->link.stream, -1);
    *serial = (struct serial_settings){.baud = 38400, .parity = SERIAL_EVEN, .stop_bits = 2};
    serial_configure(serial, settings);
    serial->data_bits = (int)node_integer(node_get(settings, "data_bits"), 7, 8, 7);
    serial->rts_cts = node_flag(node_get(settings, "rts_cts"), true);
    probe->timeout = stream_timeout_setting(settings, DEFAULT_TIMEOUT);
    probe->channel =
        (int)node_integer(node_get(settings, "calibration_channel"), 0, LAST_CHANNEL, ANY_CHANNEL);
    probe->speed = node_choice(node_get(settings, "speed"), speeds, 2);
}

static void release(struct device *device)
{
    ca410_link_close(&((struct ca410 *)device)->link);
}

static const struct probe_ops ops = {
    .colour = measure_colour,
    .connect_all = connect_all,
    .colour_all = measure_all,
    .flicker = measure_flicker,
};

const struct driver ca410_driver = {
    .name = "ca410",
    .class = DEVICE_PROBE,
    .size = sizeof(struct ca410),
    .configure = configure,
    .connect = connect_probe,
    .release = release,
    .ops = &ops,
};
