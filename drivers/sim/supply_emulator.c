/*
 * One RS-485 line: supplies with the RD60xx register map, of which supply n has the address n + 1,
 * and the chamber's controller.
 */
#include <math.h>

#include "drivers/sim/analog.h"
#include "drivers/sim/climate_model.h"
#include "drivers/sim/emulators.h"

#define ANSWER_TIME (2 * MILLISECOND)

enum {
    READ = 3,
    WRITE_ONE = 6,
    WRITE_MANY = 16,
    EXCEPTION = 0x80,
    ILLEGAL_FUNCTION = 1,
    ILLEGAL_ADDRESS = 2
};
enum {
    MODEL = 0,
    SERIAL_LOW = 2,
    FIRMWARE = 3,
    SET_VOLTAGE = 8,
    SET_CURRENT,
    VOLTAGE,
    CURRENT,
    PROTECTION = 16,
    REGULATION,
    OUTPUT,
    OVER_VOLTAGE = 82,
    OVER_CURRENT,
    REGISTER_COUNT = 120
};
enum { RD6012 = 60121, TRIPPED_BY_CURRENT = 2 };

static const double volt_step = 0.01;

static double amp_step(size_t supply)
{
    return supply < RAIL_COUNT ? 0.01 : 0.0001;
}

static unsigned word_at(const uint8_t *bytes)
{
    return (unsigned)bytes[0] << 8 | bytes[1];
}

static unsigned crc_of(const uint8_t *bytes, size_t count)
{
    unsigned crc = 0xFFFF;

    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xA001 : 0);
    }
    return crc;
}

size_t supply_emulator_request_length(const uint8_t *bytes, size_t count)
{
    if (count < 7)
        return 0;
    return bytes[1] == WRITE_MANY ? 9U + bytes[6] : 8;
}

static double read_register(const struct circuit *circuit, size_t index, unsigned address)
{
    const struct sim_supply *supply = &circuit->supplies[index];

    switch (address) {
    case MODEL:
        return index < RAIL_COUNT ? RD6012 : SIM_STRING_SUPPLY_IDENTITY;
    case SERIAL_LOW:
        return (double)index + 1;
    case FIRMWARE:
        return 136;
    case SET_VOLTAGE:
        return supply->voltage / volt_step;
    case SET_CURRENT:
        return supply->current_limit / amp_step(index);
    case VOLTAGE:
        return analog_supply_voltage(circuit, index) / volt_step;
    case CURRENT:
        return analog_supply_current(circuit, index) / amp_step(index);
    case PROTECTION:
        return supply->tripped ? TRIPPED_BY_CURRENT : 0;
    case REGULATION:
        return analog_supply_limits_current(circuit, index);
    case OUTPUT:
        return supply->on;
    case OVER_VOLTAGE:
        return supply->over_voltage / volt_step;
    case OVER_CURRENT:
        return supply->over_current / amp_step(index);
    default:
        return 0;
    }
}

static void switch_output(struct circuit *circuit, size_t index, bool on)
{
    struct sim_supply *supply = &circuit->supplies[index];

    if (on && !supply->on) {
        supply->on_since = circuit->now;
        supply->tripped = false;
    }
    if (!on && supply->on && index >= RAIL_COUNT) {
        supply->charge = analog_supply_voltage(circuit, index);
        supply->off_since = circuit->now;
    }
    supply->on = on;
    circuit_settle(circuit);
}

static void write_register(struct circuit *circuit, size_t index, unsigned address, unsigned value)
{
    struct sim_supply *supply = &circuit->supplies[index];

    if (address == SET_VOLTAGE)
        supply->voltage = value * volt_step;
    else if (address == SET_CURRENT)
        supply->current_limit = value * amp_step(index);
    else if (address == OVER_VOLTAGE)
        supply->over_voltage = value * volt_step;
    else if (address == OVER_CURRENT)
        supply->over_current = value * amp_step(index);
    else if (address == OUTPUT)
        switch_output(circuit, index, value != 0);

    if (index < RAIL_COUNT && circuit->pins[index])
        referee_voltage(&circuit->referee, (enum pin)index, supply->voltage, supply->over_voltage,
                        circuit->now);
    if (index >= RAIL_COUNT && supply->on &&
        supply->current_limit > circuit->referee.rules.string_current)
        referee_object(&circuit->referee, circuit->now,
                       "LED string %zu got a current beyond its rating", index - RAIL_COUNT + 1);
}

/* Builds the answer without its checksum, and returns its length. */
static size_t carry_out(struct circuit *circuit, const uint8_t *request, uint8_t *answer)
{
    size_t index = request[0] - 1U;
    bool to_chamber = request[0] == SIM_CHAMBER_ADDRESS;
    unsigned function = request[1];
    unsigned first = word_at(request + 2);
    unsigned count = function == WRITE_ONE ? 1 : word_at(request + 4);
    bool known = function == READ || function == WRITE_ONE || function == WRITE_MANY;

    for (size_t i = 0; i < 6; i++)
        answer[i] = request[i];
    if (!known || first + count > REGISTER_COUNT ||
        (function == WRITE_MANY && request[6] != 2 * count)) {
        answer[1] |= EXCEPTION;
        answer[2] = known ? ILLEGAL_ADDRESS : ILLEGAL_FUNCTION;
        return 3;
    }
    for (size_t i = 0; function != READ && i < count; i++) {
        unsigned word = word_at(request + (function == WRITE_ONE ? 4 : 7 + 2 * i));

        if (to_chamber)
            climate_model_write(circuit, first + (unsigned)i, word);
        else
            write_register(circuit, index, first + (unsigned)i, word);
    }
    if (function != READ)
        return 6;

    answer[2] = (uint8_t)(2 * count);
    for (unsigned i = 0; i < count; i++) {
        long value = lround(to_chamber ? climate_model_read(circuit, first + i)
                                       : read_register(circuit, index, first + i));

        answer[3 + 2 * i] = (uint8_t)(value >> 8);
        answer[4 + 2 * i] = (uint8_t)value;
    }
    return 3 + 2 * (size_t)count;
}

void supply_emulator_answer(struct circuit *circuit, const uint8_t *request, size_t length,
                            struct buffer *reply)
{
    uint8_t answer[5 + 2 * REGISTER_COUNT];

    /* A frame that ends in its own checksum has the checksum 0. */
    if (crc_of(request, length) != 0 || request[0] < 1 ||
        (request[0] > SIM_SUPPLY_COUNT && request[0] != SIM_CHAMBER_ADDRESS))
        return;
    clock_sleep(ANSWER_TIME);
    circuit_enter(circuit);
    if (circuit->now < circuit_fault_time(circuit, FAULT_PSU_SILENT, circuit->loaded_at)) {
        size_t size = carry_out(circuit, request, answer);
        unsigned crc = crc_of(answer, size);

        answer[size] = (uint8_t)crc;
        answer[size + 1] = (uint8_t)(crc >> 8);
        buffer_add(reply, answer, size + 2);
    }
    circuit_leave(circuit);
}
