/* Any other Modbus supply, described by a register map in the station file. */
#include "base/memory.h"
#include "drivers/bus/modbus_map.h"
#include "drivers/link_drivers.h"
#include "drivers/supply/register_supply.h"

static const struct register_key register_keys[REGISTER_RANGE] = {
    [REGISTER_OVER_VOLTAGE] = {"over_voltage", true},
    [REGISTER_OVER_CURRENT] = {"over_current", true},
    [REGISTER_SET_VOLTAGE] = {"set_voltage", true},
    [REGISTER_SET_CURRENT] = {"set_current", true},
    [REGISTER_VOLTAGE] = {"voltage", true},
    [REGISTER_CURRENT] = {"current", true},
    [REGISTER_OUTPUT] = {"output", true},
    [REGISTER_TRIP] = {"trip", false},
    [REGISTER_REGULATION] = {"regulation", false},
};

static bool recognise(struct register_supply *supply, struct error *error)
{
    return modbus_map_recognise(&supply->unit, &supply->device, "supply", error);
}

static void read_scales(struct supply_scales *scales, struct node *settings)
{
    scales->range.voltage =
        node_positive(node_require(settings, "max_voltage"), DIMENSION_VOLTAGE, 1);
    scales->range.current =
        node_positive(node_require(settings, "max_current"), DIMENSION_CURRENT, 1);
    scales->volt_step = node_positive(node_require(settings, "voltage_step"), DIMENSION_VOLTAGE, 1);
    scales->amp_step = node_positive(node_require(settings, "current_step"), DIMENSION_CURRENT, 1);
    scales->over_current_step =
        node_positive(node_get(settings, "over_current_step"), DIMENSION_CURRENT, 0);
    if (scales->range.voltage / scales->volt_step > UINT16_MAX)
        node_fail_at(settings, "voltage_step", "max_voltage in such steps does not fit 16 bits");
    if (scales->range.current / scales->amp_step > UINT16_MAX)
        node_fail_at(settings, "current_step", "max_current in such steps does not fit 16 bits");
}

static uint16_t read_code(struct node *node, uint16_t fallback)
{
    return (uint16_t)node_integer(node, 0, UINT16_MAX, fallback);
}

static void configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    struct register_supply *supply = (struct register_supply *)device;
    struct supply_map *map = &supply->map;

    modbus_map_configure(&supply->unit, settings, earlier, register_keys, COUNT_OF(register_keys),
                         map->registers);
    map->registers[REGISTER_RANGE] = NO_REGISTER;
    map->readable_gap =
        (int)node_integer(node_get(settings, "readable_gap"), 0, MODBUS_LINK_MAX_REGISTERS - 2, 0);
    supply->recognise = recognise;
    read_scales(&supply->scales, settings);
    map->trips_are_bits = node_flag(node_get(settings, "trips_are_bits"), false);
    map->over_voltage_trip = read_code(node_get(settings, "over_voltage_trip"), 0);
    map->over_current_trip = read_code(node_get(settings, "over_current_trip"), 0);
    map->constant_current = read_code(node_get(settings, "constant_current"), 1);
}

const struct driver modbus_supply_driver = {
    .name = "modbus-supply",
    .class = DEVICE_SUPPLY,
    .size = sizeof(struct register_supply),
    .configure = configure,
    .connect = register_supply_connect,
    .ops = &register_supply_ops,
};
