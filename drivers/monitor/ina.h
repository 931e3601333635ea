/*
 * Texas Instruments' INA2xx monitors, which differ only in their tables.
 *
 * Each reading is one triggered conversion. Current is shunt voltage over resistance, worked out
 * here, so no shunt can overflow the 15-bit calibration register or lose digits to it. That
 * register holds a fixed mark instead, whose loss shows that the chip has reset.
 */
#pragma once

#include "drivers/bus/i2c_chip.h"
#include "drivers/monitor/monitor.h"

struct ina_conversion {
    uint16_t setting; /* for the trigger register */
    nanos duration;
};

struct ina_model {
    const char *name;
    uint8_t maker_register, device_register;
    uint16_t device_id; /* without the revision in its low four bits */
    uint8_t trigger_register, calibration_register, flags_register;
    uint16_t ready_flag;
    struct ina_conversion conversions[2]; /* by enum monitor_speed */

    uint8_t shunt_register, bus_register;
    size_t result_size;   /* bytes */
    unsigned result_bits; /* left-justified in them */
    double shunt_step;    /* volts */
    double bus_step;
    double bus_limit;

    /* Optional. Runs once the chip is identified. */
    bool (*prepare)(const struct i2c_chip *chip, struct error *error);
};

struct ina {
    struct device device;
    const struct ina_model *model;
    struct i2c_chip chip;
    double shunt; /* ohms */
    nanos began;  /* these two are of the last conversion */
    nanos duration;
};

void ina_configure(struct device *device, const struct ina_model *model, struct node *settings,
                   struct device_set *earlier);
bool ina_connect(struct device *device, struct error *error);
extern const struct monitor_ops ina_ops;
