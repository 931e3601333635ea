/* Register models of the fixture's I2C chips: its monitors and sensors. */
#pragma once

#include "drivers/sim/circuit.h"

enum {
    SIM_MONITOR_ADDRESS = 0x40, /* of VDD's INA226; the backlight's is the next */
    SIM_AMBIENT_ADDRESS = 0x44, /* SHT3x */
    SIM_SURFACE_ADDRESS = 0x48, /* TMP117 */
};

/* Of a chip with 16-bit registers behind a pointer. */
struct word_chip {
    uint8_t pointer;
    uint16_t registers[256];
    nanos ready_at; /* of the conversion under way, or NEVER */
};

struct chips {
    struct word_chip monitors[RAIL_COUNT];
    struct word_chip surface;
    uint16_t ambient_command;
    nanos ambient_ready_at;
};

void chips_init(struct chips *chips);

/* The circuit is entered. False is a missing acknowledge. */
bool chips_transfer(struct chips *chips, struct circuit *circuit,
                    const struct i2c_message *message);
