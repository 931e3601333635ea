/* The bench's supplies, probes and scope, each of which asks a command's fate before it answers. */
#include <stdio.h>
#include <string.h>

#include "drivers/bus/stream.h"
#include "drivers/sim/emulators.h"
#include "tests/unit/sequences/bus_faults/fate.h"
#include "tests/unit/support/modbus_crc.h"

#define MODBUS_TIMEOUT (300 * MILLISECOND)
#define INSTRUMENT_TIMEOUT (3 * SECOND)

enum { MODBUS_READ = 3, MODBUS_EXCEPTION = 0x80, MODBUS_DEVICE_FAILURE = 4, ENDLESS_LINE = 256 };

/* A setting has no answer to spoil, so the scope's link stays down until the next query. */
static bool scope_is_down;

/* The linker sends the bench's calls of these here (--wrap, in tests/CMakeLists.txt). */
__typeof__(supply_emulator_answer) __wrap_supply_emulator_answer, __real_supply_emulator_answer;
__typeof__(probe_emulator_answer) __wrap_probe_emulator_answer, __real_probe_emulator_answer;
__typeof__(scope_emulator_answer) __wrap_scope_emulator_answer, __real_scope_emulator_answer;
__typeof__(stream_timeout_setting) __wrap_stream_timeout_setting, __real_stream_timeout_setting;

/* A busy machine must not add faults of its own. */
nanos __wrap_stream_timeout_setting(struct node *settings, nanos fallback)
{
    return nanos_max(60 * SECOND, __real_stream_timeout_setting(settings, fallback));
}

static void refuse_modbus_request(const uint8_t *request, struct buffer *reply)
{
    uint8_t frame[5] = {request[0], request[1] | MODBUS_EXCEPTION, MODBUS_DEVICE_FAILURE};

    modbus_crc_append(frame, 3);
    fate_spend(MODBUS_TIMEOUT);
    reply->size = 0;
    buffer_add(reply, frame, sizeof frame);
}

void __wrap_supply_emulator_answer(struct circuit *circuit, const uint8_t *request, size_t length,
                                   struct buffer *reply)
{
    bool writes = request[1] != MODBUS_READ;
    char unit[16];

    snprintf(unit, sizeof unit, "supply %d", request[0]);
    enum fate fate = fate_of(BUS_MODBUS, unit, writes, "%s %d", writes ? "write" : "read",
                             request[2] << 8 | request[3]);
    if (fate != FATE_UNHEARD)
        __real_supply_emulator_answer(circuit, request, length, reply);
    if (fate != FATE_SOUND)
        refuse_modbus_request(request, reply);
}

static void answer_with_endless_line(struct buffer *reply)
{
    fate_spend(INSTRUMENT_TIMEOUT);
    reply->size = 0;
    buffer_printf(reply, "%*s", ENDLESS_LINE, "");
}

void __wrap_probe_emulator_answer(struct probe_emulator *probe, struct circuit *circuit,
                                  const char *command, struct buffer *reply)
{
    enum fate fate = fate_of(BUS_PROBE, "probe", true, "%.*s", (int)strcspn(command, ","), command);

    if (fate != FATE_UNHEARD)
        __real_probe_emulator_answer(probe, circuit, command, reply);
    if (fate != FATE_SOUND)
        answer_with_endless_line(reply);
}

void __wrap_scope_emulator_answer(struct scope_emulator *scope, struct circuit *circuit,
                                  const char *command, struct buffer *reply)
{
    bool is_query = strchr(command, '?') != NULL;
    enum fate fate = scope_is_down ? FATE_UNHEARD
                                   : fate_of(BUS_SCPI, "scope", !is_query, "%.*s",
                                             (int)strcspn(command, " "), command);

    if (fate != FATE_UNHEARD)
        __real_scope_emulator_answer(scope, circuit, command, reply);
    if (fate != FATE_SOUND && is_query)
        answer_with_endless_line(reply);
    scope_is_down = fate != FATE_SOUND && !is_query;
}

void faulty_instruments_reset(void)
{
    scope_is_down = false;
}
