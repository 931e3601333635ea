/*
 * The instrument drivers, with the input as what their instrument says. The linker (--wrap) gives
 * them one end of a socket pair for any port or host, and the input for any program's output, so
 * they reach nothing else. The other end answers when a driver waits, and hangs up if it cannot.
 */
#include <assert.h>
#include <math.h>
#include <modbus.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "drivers/bus/modbus_link.h"
#include "drivers/bus/program.h"
#include "drivers/bus/serial.h"
#include "drivers/bus/tcp.h"
#include "drivers/driver_table.h"
#include "drivers/probe/probe.h"
#include "drivers/scope/scope.h"
#include "drivers/supply/supply.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/modbus_crc.h"

#define WRAPPED(function) __typeof__(function) __wrap_##function, __real_##function

WRAPPED(tcp_open);
WRAPPED(tcp_is_current);
WRAPPED(serial_open);
WRAPPED(serial_is_current);
WRAPPED(program_run);
WRAPPED(clock_real_now);
WRAPPED(modbus_receive_confirmation);
/* Not by its type, with which glibc wrongly declares that it never reads the list. */
int __wrap_poll(struct pollfd *watched, nfds_t count, int timeout);
int __real_poll(struct pollfd *watched, nfds_t count, int timeout);

/* Ends a driver that would go on asking until its time is up. */
enum { MOST_ANSWERS = 400 };

static struct {
    struct input input;
    size_t position;
    int answers;
    nanos now;
    int near;
    int far;
    char line_end;
    uint16_t registers[256];
} peer = {.near = -1, .far = -1};

/* Time that passes by the look, so that the same input always goes the same way. */
nanos __wrap_clock_real_now(void)
{
    return peer.input.text ? peer.now += 100 * MICROSECOND : __real_clock_real_now();
}

static int plug_in(char line_end, struct error *error)
{
    int ends[2];

    if (peer.far >= 0) {
        error_write(error, "the instrument is gone");
        return -1;
    }
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) != 0)
        abort();
    peer.line_end = line_end;
    peer.far = ends[1];
    return peer.near = ends[0];
}

int __wrap_tcp_open(const struct tcp_settings *tcp, nanos timeout, struct error *error)
{
    (void)tcp;
    (void)timeout;
    return plug_in('\n', error);
}

int __wrap_serial_open(const struct serial_settings *serial, struct error *error)
{
    (void)serial;
    return plug_in('\r', error);
}

bool __wrap_tcp_is_current(int descriptor)
{
    return descriptor >= 0;
}

bool __wrap_serial_is_current(const struct serial_settings *serial, int descriptor)
{
    (void)serial;
    return descriptor >= 0;
}

bool __wrap_program_run(char *const *arguments, nanos timeout, struct program_result *result,
                        struct error *error)
{
    (void)arguments;
    (void)timeout;
    (void)error;
    result->status = 0;
    snprintf(result->output, sizeof result->output, "%s", peer.input.text);
    return true;
}

static void say(const void *bytes, size_t count)
{
    if (++peer.answers > MOST_ANSWERS || send(peer.far, bytes, count, MSG_NOSIGNAL) < 0)
        shutdown(peer.far, SHUT_WR);
}

/* The input has lines "START OF A COMMAND=ANSWER". The next that fits is taken, going round. */
static void answer_line(const char *command)
{
    const char *bytes = peer.input.bytes;
    size_t size = peer.input.size;

    for (size_t passed = 0; passed < size;) {
        const char *line = bytes + peer.position;
        const char *end = memchr(line, '\n', size - peer.position);
        size_t length = end ? (size_t)(end - line) : size - peer.position;
        const char *equals = memchr(line, '=', length);

        passed += length + 1;
        peer.position = peer.position + length + 1 < size ? peer.position + length + 1 : 0;
        if (equals && strncmp(command, line, (size_t)(equals - line)) == 0) {
            say(equals + 1, length - (size_t)(equals + 1 - line));
            say(&peer.line_end, 1);
            return;
        }
    }
}

int __wrap_poll(struct pollfd *watched, nfds_t count, int timeout)
{
    char commands[1024] = "";

    if (count != 1 || watched->fd != peer.near || watched->events != POLLIN)
        return __real_poll(watched, count, timeout);
    if (read(peer.far, commands, sizeof commands - 1) > 0) {
        for (char *rest = commands, *command; (command = strsep(&rest, "\r\n")) && rest;)
            answer_line(command);
    }
    if (__real_poll(watched, 1, 0) == 0)
        shutdown(peer.far, SHUT_WR);
    return __real_poll(watched, 1, 0);
}

static uint8_t next_byte(void)
{
    return peer.position < peer.input.size ? (uint8_t)peer.input.bytes[peer.position++] : 0;
}

/* Returns the length. The input is XORed onto the registers as they are read. */
static size_t carry_out(const uint8_t *request, uint8_t *reply)
{
    size_t count = request[1] == MODBUS_WRITE_ONE ? 1 : request[5];

    memcpy(reply, request, 6);
    for (size_t i = 0; i < count; i++) {
        uint16_t *value = &peer.registers[(request[3] + i) % COUNT_OF(peer.registers)];
        const uint8_t *written = request + (request[1] == MODBUS_WRITE_ONE ? 4 : 7 + 2 * i);

        if (request[1] != MODBUS_READ_HOLDING) {
            *value = (uint16_t)(written[0] << 8 | written[1]);
            continue;
        }
        reply[2] = (uint8_t)(2 * count);
        reply[3 + 2 * i] = (uint8_t)(*value >> 8 ^ next_byte());
        reply[4 + 2 * i] = (uint8_t)(*value ^ next_byte());
        *value = (uint16_t)(reply[3 + 2 * i] << 8 | reply[4 + 2 * i]);
    }
    return request[1] == MODBUS_READ_HOLDING ? 3 + 2 * count : 6;
}

/* Three more bytes of the input spoil each reply's head. Its checksum is always right. */
int __wrap_modbus_receive_confirmation(modbus_t *context, uint8_t *frame)
{
    uint8_t request[MODBUS_MAX_ADU_LENGTH], reply[MODBUS_MAX_ADU_LENGTH];

    if (read(peer.far, request, sizeof request) > 0) {
        size_t length = carry_out(request, reply);

        for (size_t i = 0; i < 3; i++)
            reply[i] ^= next_byte();
        length = reply[1] & 0x80 ? 3 : length;
        modbus_crc_append(reply, length);
        say(reply, length + 2);
    } else {
        shutdown(peer.far, SHUT_WR);
    }
    return __real_modbus_receive_confirmation(context, frame);
}

/* `devices` is that section of a station file. The last of them is connected and then used. */
static bool converse(const char *devices, struct input input,
                     bool (*use)(struct device *device, struct error *error))
{
    struct error error = {0};
    struct document *document = document_parse("devices", devices, &error);
    struct device_set *set = device_set_create(NULL);
    struct virtual_clock *clock = virtual_clock_create(false);
    struct device *device = NULL;

    node_foreach (entry, document_root(document))
        device =
            device_set_add(set, driver_table_find(node_get(entry, "driver")), entry->key, entry);
    assert(document_check(document, &error));
    peer = (__typeof__(peer)){.input = input, .near = -1, .far = -1};
    clock_bind(clock);

    bool ok = device_connect(device, &error) && use(device, &error);
    clock_bind(NULL);
    virtual_clock_destroy(clock);
    device_set_destroy(set);
    document_destroy(document);
    if (peer.far >= 0)
        close(peer.far);
    return ok || fuzz_refused(&error, NULL);
}

static bool use_scope(struct device *scope, struct error *error)
{
    const struct scope_setup setup = {.channels = {{1, 10, -1, 14, false}},
                                      .channel_count = 1,
                                      .level = 6,
                                      .before = 1e-3,
                                      .after = 4e-3,
                                      .interval = 1e-5};
    struct waveform waveform;

    if (!scope_arm(scope, &setup, error) || !scope_fetch(scope, SECOND, &waveform, error))
        return false;
    assert(waveform.count >= 2 && waveform.interval > 0 && isfinite(waveform.start));
    for (size_t i = 0; i < waveform.count; i++)
        assert(isfinite(waveform.samples[i]));
    free(waveform.samples);
    return true;
}

static bool use_supply(struct device *supply, struct error *error)
{
    const struct supply_settings settings = {12, 1.5, 13, 1.25};
    struct supply_status status;

    if (!supply_apply(supply, &settings, error) || !supply_set_output(supply, true, error) ||
        !supply_read(supply, &status, error))
        return false;
    assert(isfinite(status.voltage) && isfinite(status.current));
    return supply_set_output(supply, false, error);
}

static bool use_probe(struct device *probe, struct error *error)
{
    struct probe_colour colour;
    struct probe_flicker flicker;

    if (!probe_colour(probe, &colour, error))
        return false;
    assert(isfinite(colour.luminance) && !isinf(colour.x) && !isinf(colour.y));
    if (!probe_measures_flicker(probe))
        return true;
    if (!probe_flicker(probe, 60, true, &flicker, error))
        return false;
    assert(isfinite(flicker.fma) && isfinite(flicker.jeita));
    return true;
}

bool fuzz_scope(struct input input)
{
    return converse("scope: {driver: ds1000z, host: unused.invalid}", input, use_scope);
}

bool fuzz_scpi_supply(struct input input)
{
    return converse("supply: {driver: dp800, host: unused.invalid, channel: 1}", input, use_supply);
}

bool fuzz_ca410(struct input input)
{
    return converse("probe: {driver: ca410, device: /nonexistent}", input, use_probe);
}

bool fuzz_spotread(struct input input)
{
    return converse("probe: {driver: spotread, program: /nonexistent}", input, use_probe);
}

bool fuzz_modbus(struct input input)
{
    static const char *const supplies[] = {"rd60xx", "dps50xx", "hanmatek"};
    bool any = false;

    for (size_t i = 0; i < COUNT_OF(supplies); i++) {
        char *devices =
            memory_format("link: {driver: modbus-rtu, device: /nonexistent, timeout: 1 ms}\n"
                          "supply: {driver: %s, bus: link}",
                          supplies[i]);

        any |= converse(devices, input, use_supply);
        free(devices);
    }
    return any;
}
