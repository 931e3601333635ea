/*
 * Drives the real drivers by hand. Each line of input is a YAML mapping whose `do` names a command;
 * each is answered by "ok RESULT" or "error MESSAGE". The line "quit" ends it.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "drivers/bus/gpio.h"
#include "drivers/driver_table.h"
#include "drivers/edid/edid_read.h"
#include "drivers/monitor/monitor.h"
#include "drivers/probe/probe.h"
#include "drivers/scope/scope.h"
#include "drivers/video/video.h"

static struct device_set *devices;
static struct gpio_line *line;
static struct pwm_channel *channel;
static struct buffer reply;

static long long integer(struct node *request, const char *key)
{
    return node_integer(node_require(request, key), 0, INT64_MAX, 0);
}

static double number(struct node *request, const char *key)
{
    return node_quantity(node_require(request, key), DIMENSION_NUMBER, 0);
}

static const char *text(struct node *request, const char *key)
{
    return node_text(node_require(request, key), "");
}

static struct device *named(struct node *request)
{
    struct device *device = device_set_first(devices);

    while (device && strcmp(device->name, text(request, "name")) != 0)
        device = device->next;
    if (!device)
        abort();
    return device;
}

static void reply_bytes(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        buffer_printf(&reply, "%02X", bytes[i]);
}

static void reply_waveform(struct waveform *waveform)
{
    buffer_printf(&reply, "{\"start\": %g, \"interval\": %g, \"clipped\": %d, \"samples\": [",
                  waveform->start, waveform->interval, waveform->clipped);
    for (size_t i = 0; i < waveform->count; i++)
        buffer_printf(&reply, "%s%g", i ? "," : "", waveform->samples[i]);
    buffer_add_text(&reply, "]}");
    free(waveform->samples);
}

static void close_wires(void)
{
    if (line)
        line->ops->close(line);
    if (channel)
        channel->ops->close(channel);
    line = NULL;
    channel = NULL;
}

static bool do_close(struct node *request, struct error *error)
{
    (void)request, (void)error;
    close_wires();
    return true;
}

static bool do_now(struct node *request, struct error *error)
{
    (void)request, (void)error;
    buffer_printf(&reply, "%" PRId64, clock_now());
    return true;
}

static bool do_gpio(struct node *request, struct error *error)
{
    static const char *const uses[] = {"output", "input", "edges", NULL};
    enum gpio_use use = (enum gpio_use)node_choice(node_require(request, "use"), uses, 0);
    struct gpio_address address;

    close_wires();
    gpio_address_read(node_require(request, "line"), &address);
    line = linux_wires.open_gpio(&linux_wires, &address, use, error);
    return line != NULL;
}

static bool do_set(struct node *request, struct error *error)
{
    return line->ops->set(line, integer(request, "asserted"), error);
}

static bool do_get(struct node *request, struct error *error)
{
    bool asserted = false;
    bool ok = line->ops->get(line, &asserted, error);

    (void)request;
    buffer_printf(&reply, "%d", asserted);
    return ok;
}

static bool do_edge(struct node *request, struct error *error)
{
    struct gpio_edge edge;
    bool found = false;
    bool ok = line->ops->next_edge(line, &edge, &found, error);

    (void)request;
    if (found)
        buffer_printf(&reply, "%d %" PRId64, edge.asserted, edge.time);
    return ok;
}

static bool do_pwm(struct node *request, struct error *error)
{
    struct pwm_address address = {.channel = (unsigned)integer(request, "channel")};

    close_wires();
    snprintf(address.chip, sizeof address.chip, "%s", text(request, "chip"));
    channel = linux_wires.open_pwm(&linux_wires, &address, error);
    return channel != NULL;
}

static bool do_pulse(struct node *request, struct error *error)
{
    return channel->ops->start(channel, integer(request, "period"), integer(request, "high"),
                               error);
}

static bool do_stop(struct node *request, struct error *error)
{
    (void)request;
    return channel->ops->stop(channel, error);
}

static bool do_device(struct node *request, struct error *error)
{
    const struct driver *driver = driver_table_find(node_require(request, "driver"));

    if (!driver)
        return error_set(error, "no such driver");
    return device_set_add(devices, driver, text(request, "name"),
                          node_require(request, "settings")) != NULL;
}

static bool do_connect(struct node *request, struct error *error)
{
    bool ok = device_connect(named(request), error);

    buffer_add_text(&reply, named(request)->identity);
    return ok;
}

static bool i2c_succeeded(enum i2c_result result, struct error *error)
{
    return result == I2C_OK || error_prefix(error, result == I2C_NO_ACK ? "no-ack" : "failed");
}

static bool do_transfer(struct node *request, struct error *error)
{
    uint8_t out[64], in[64] = {0};
    struct i2c_message message = {(uint8_t)integer(request, "address"), out, 0, in,
                                  (size_t)integer(request, "read") % sizeof in};

    node_foreach (byte, node_require(request, "write"))
        if (message.out_count < sizeof out)
            out[message.out_count++] = (uint8_t)node_integer(byte, 0, UINT8_MAX, 0);

    enum i2c_result result = i2c_bus_transfer(named(request), &message, error);
    reply_bytes(in, message.in_count);
    return i2c_succeeded(result, error);
}

static bool do_edid(struct node *request, struct error *error)
{
    uint8_t bytes[EDID_READ_MAX];
    size_t size;
    enum i2c_result result = edid_read(named(request), bytes, &size, error);

    reply_bytes(bytes, size);
    return i2c_succeeded(result, error);
}

static bool do_monitor(struct node *request, struct error *error)
{
    struct monitor_reading reading = {0};
    bool ok = monitor_read(named(request), MONITOR_QUICK, &reading, error);

    buffer_printf(&reply, "%g %g", reading.voltage, reading.current);
    return ok;
}

static bool do_mode(struct node *request, struct error *error)
{
    struct video_mode mode = {
        number(request, "clock"),
        (unsigned)integer(request, "h_active"),
        (unsigned)integer(request, "h_front_porch"),
        (unsigned)integer(request, "h_sync"),
        (unsigned)integer(request, "h_total"),
        (unsigned)integer(request, "v_active"),
        (unsigned)integer(request, "v_front_porch"),
        (unsigned)integer(request, "v_sync"),
        (unsigned)integer(request, "v_total"),
    };

    return video_start(named(request), &mode, error);
}

static bool do_show(struct node *request, struct error *error)
{
    return video_show(named(request), text(request, "pattern"), error);
}

static bool do_arm(struct node *request, struct error *error)
{
    struct scope_setup setup = {
        .channels = {{.number = 1, .attenuation = number(request, "attenuation")}},
        .channel_count = 1,
        .trigger = SCOPE_RISING,
        .level = number(request, "level"),
        .before = number(request, "before"),
        .after = number(request, "after"),
    };

    return scope_arm(named(request), &setup, error);
}

static bool do_fetch(struct node *request, struct error *error)
{
    struct waveform waveform;

    if (!scope_fetch(named(request), nanos_from_seconds(number(request, "patience")), &waveform,
                     error))
        return false;
    reply_waveform(&waveform);
    return true;
}

static bool do_light(struct node *request, struct error *error)
{
    struct probe_flicker flicker;

    if (!probe_flicker(named(request), 60, false, &flicker, error))
        return false;
    reply_waveform(&flicker.light);
    return true;
}

static const struct {
    const char *name;
    bool (*run)(struct node *request, struct error *error);
} commands[] = {
    {"close", do_close},   {"now", do_now},         {"gpio", do_gpio},
    {"set", do_set},       {"get", do_get},         {"edge", do_edge},
    {"pwm", do_pwm},       {"pulse", do_pulse},     {"stop", do_stop},
    {"device", do_device}, {"connect", do_connect}, {"transfer", do_transfer},
    {"edid", do_edid},     {"monitor", do_monitor}, {"mode", do_mode},
    {"show", do_show},     {"arm", do_arm},         {"fetch", do_fetch},
    {"light", do_light},
};

static bool obey(const char *input, struct error *error)
{
    struct document *document = document_parse("input", input, error);

    if (!document)
        return false;

    struct node *request = document_root(document);
    bool ok = error_set(error, "no such command");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(commands[i].name, text(request, "do")) == 0)
            ok = commands[i].run(request, error) && document_check(document, error);
    document_destroy(document);
    return ok;
}

int main(void)
{
    char input[4096];
    struct error error;

    devices = device_set_create(&linux_wires);
    while (fgets(input, sizeof input, stdin) && strcmp(input, "quit\n") != 0) {
        bool ok = obey(input, &error);
        char *result = buffer_take(&reply);

        printf("%s %s\n", ok ? "ok" : "error", ok ? result : error.message);
        fflush(stdout);
        free(result);
    }
    close_wires();
    device_set_destroy(devices);
    return 0;
}
