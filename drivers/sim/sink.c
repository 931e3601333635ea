#include "drivers/sim/sink.h"

#include <math.h>
#include <string.h>

#include "drivers/sim/vcom_model.h"

enum { EDID_ADDRESS = 0x50 };
enum { EDID_PRODUCT = 10, EDID_SERIAL = 12, EDID_WEEK = 16, EDID_CLOCK = 54, EDID_CHECKSUM = 127 };
enum { DPCD_RATE = 0x100, DPCD_LANES = 0x101, DPCD_LANE_STATUS = 0x202, DPCD_ALIGNMENT = 0x204 };
enum { ENHANCED_FRAMING = 0x80, LANE_LOCKED = 7, LANE_CLOCK_ONLY = 1 };

static void create_edid(struct unit *unit, struct random *random)
{
    uint8_t *edid = unit->edid;
    unsigned sum = 0;

    memcpy(edid, unit->spec.edid, sizeof unit->edid);
    for (size_t i = 0; i < 4; i++)
        edid[EDID_SERIAL + i] = (uint8_t)random_next(random);
    edid[EDID_WEEK] = (uint8_t)(1 + random_next(random) % 52);
    if (unit->faults.has[FAULT_EDID_WRONG]) {
        edid[EDID_PRODUCT] ^= 0x10;
        edid[EDID_CLOCK + 1] ^= 0x01;
    }
    for (size_t i = 0; i < EDID_CHECKSUM; i++)
        sum += edid[i];
    edid[EDID_CHECKSUM] = (uint8_t)(0 - sum);
    /* In a field that may vary, so that only the checksum can tell. */
    if (unit->faults.has[FAULT_EDID_CORRUPT])
        edid[EDID_SERIAL] ^= 0x04;
}

void sink_create(struct unit *unit, struct random *random)
{
    create_edid(unit, random);
    memcpy(unit->chips, unit->spec.chips, sizeof unit->chips);
}

static bool is_awake(struct circuit *circuit, const char *bus)
{
    if (!circuit->pins[PIN_VDD] && !circuit->referee.emergency)
        referee_object(&circuit->referee, circuit->now,
                       "the panel's %s was driven while vdd was not up", bus);
    return circuit->pins[PIN_VDD] && circuit->unit.present;
}

static bool talk_to_eeprom(struct circuit *circuit, const struct i2c_message *message)
{
    size_t offset = message->out_count ? message->out[0] : 0;

    if (message->out_count > 1)
        referee_object(&circuit->referee, circuit->now, "the EDID's EEPROM was written to");
    for (size_t i = 0; i < message->in_count; i++)
        message->in[i] = circuit->unit.edid[(offset + i) % circuit->unit.spec.edid_size];
    return true;
}

static bool talk_to_chip(const struct unit *unit, struct sim_chip *chip,
                         const struct i2c_message *message)
{
    uint8_t pointer = message->out_count ? message->out[0] : 0;
    uint8_t wrong = unit->faults.has[FAULT_I2C_WRONG] ? 0xFF : 0;

    for (size_t i = 1; i < message->out_count; i++)
        chip->registers[pointer++] = message->out[i];
    for (size_t i = 0; i < message->in_count; i++)
        message->in[i] = chip->registers[pointer++] ^ wrong;
    return true;
}

bool sink_transfer(struct circuit *circuit, const struct i2c_message *message)
{
    struct unit *unit = &circuit->unit;

    if (!is_awake(circuit, "I2C bus"))
        return false;
    if (unit->spec.rules.has[PIN_WP] && message->address == unit->spec.vcom.address) {
        vcom_model_transfer(circuit, message);
        return true;
    }
    if (message->address == EDID_ADDRESS && unit->spec.edid_size > 0)
        return talk_to_eeprom(circuit, message);
    for (size_t i = 0; i < unit->spec.chip_count; i++) {
        if (unit->chips[i].address == message->address)
            return talk_to_chip(unit, &unit->chips[i], message);
    }
    return false;
}

/* Faults strike the last lane of the last port, which a step is likeliest to overlook. */
static unsigned dpcd_byte(const struct circuit *circuit, size_t port, unsigned address)
{
    const struct sim_panel_spec *spec = &circuit->unit.spec;
    const bool *faulty = circuit->unit.faults.has;
    bool last_port = port + 1 == spec->link_ports;
    unsigned lanes = spec->link_lanes / (last_port && faulty[FAULT_LINK_NARROW] ? 2 : 1);
    unsigned states = 0;

    if (!circuit->pins[PIN_VIDEO])
        return 0;
    for (unsigned lane = 0; lane < lanes; lane++) {
        bool bad = last_port && lane + 1 == lanes && faulty[FAULT_LINK_UNLOCKED];
        states |= (unsigned)(bad ? LANE_CLOCK_ONLY : LANE_LOCKED) << 4 * lane;
    }
    switch (address) {
    case DPCD_RATE:
        return (unsigned)lround(spec->link_rate / 0.27e9);
    case DPCD_LANES:
        return ENHANCED_FRAMING | lanes;
    case DPCD_LANE_STATUS:
        return states & 0xFF;
    case DPCD_LANE_STATUS + 1:
        return states >> 8;
    case DPCD_ALIGNMENT:
        return 1;
    default:
        return 0;
    }
}

bool sink_read_dpcd(struct circuit *circuit, size_t port, unsigned address, uint8_t *bytes,
                    size_t count)
{
    if (!is_awake(circuit, "AUX channel") || port >= circuit->unit.spec.link_ports)
        return false;
    for (unsigned i = 0; i < count; i++)
        bytes[i] = (uint8_t)dpcd_byte(circuit, port, address + i);
    return true;
}

size_t sink_read_edid(struct circuit *circuit, uint8_t *bytes, size_t room)
{
    size_t size = is_awake(circuit, "AUX channel") ? circuit->unit.spec.edid_size : 0;

    size = size < room ? size : room;
    memcpy(bytes, circuit->unit.edid, size);
    return size;
}
