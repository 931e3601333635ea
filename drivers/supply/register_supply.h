/* What all Modbus supplies share. A driver brings a register map and a way to tell the model. */
#pragma once

#include "drivers/bus/modbus_unit.h"
#include "drivers/supply/supply.h"

/* The first four are in the order of settings_list. */
enum supply_register {
    REGISTER_OVER_VOLTAGE,
    REGISTER_OVER_CURRENT,
    REGISTER_SET_VOLTAGE,
    REGISTER_SET_CURRENT,
    REGISTER_VOLTAGE,
    REGISTER_CURRENT,
    REGISTER_OUTPUT,
    REGISTER_TRIP,       /* optional; 0 when not tripped */
    REGISTER_REGULATION, /* optional */
    REGISTER_RANGE,      /* optional; selects the scales */
    REGISTER_COUNT,
};

struct supply_map {
    int registers[REGISTER_COUNT];
    int readable_gap; /* one read may run across this many registers that nobody wants */
    uint16_t over_voltage_trip;
    uint16_t over_current_trip;
    bool trips_are_bits;
    uint16_t constant_current; /* in REGISTER_REGULATION */
};

struct supply_scales {
    struct supply_range range;
    double volt_step;
    double amp_step;
    double over_current_step; /* 0 for amp_step */
    uint16_t range_code;      /* what REGISTER_RANGE holds while these apply */
};

struct register_supply {
    struct device device;
    struct modbus_unit unit;
    struct supply_map map;
    struct supply_scales scales;
    /* Given unit.identity, sets `scales` and device.identity, or refuses. Writes nothing. */
    bool (*recognise)(struct register_supply *supply, struct error *error);

    /* Private. */
    bool recognised;
    struct supply_settings applied;
};

bool register_supply_connect(struct device *device, struct error *error);
extern const struct supply_ops register_supply_ops;
