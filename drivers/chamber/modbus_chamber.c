/* A chamber's controller, described by a map of signed 16-bit registers in the station file. */
#include <math.h>

#include "drivers/bus/modbus_map.h"
#include "drivers/chamber/chamber.h"
#include "drivers/link_drivers.h"

/* A controller may acknowledge a write before its registers show it. */
#define READ_BACK_PAUSE (100 * MILLISECOND)
enum { READ_BACK_TRIES = 4 };

enum name { SET_TEMPERATURE, TEMPERATURE, SET_HUMIDITY, HUMIDITY, RUN, NAME_COUNT };
static const struct register_key keys[NAME_COUNT] = {
    [SET_TEMPERATURE] = {"set_temperature", true},
    [TEMPERATURE] = {"temperature", true},
    [SET_HUMIDITY] = {"set_humidity", false},
    [HUMIDITY] = {"humidity", false},
    [RUN] = {"run", false},
};

struct modbus_chamber {
    struct device device;
    struct modbus_unit unit;
    int registers[NAME_COUNT];
    double temperature_step;
    double humidity_step;
    double rest_temperature;
};

static bool has_humidity(const struct device *device)
{
    return ((const struct modbus_chamber *)device)->registers[HUMIDITY] != NO_REGISTER;
}

static void configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    struct modbus_chamber *self = (struct modbus_chamber *)device;
    struct node *map =
        modbus_map_configure(&self->unit, settings, earlier, keys, NAME_COUNT, self->registers);

    if ((self->registers[SET_HUMIDITY] != NO_REGISTER) != has_humidity(device))
        node_fail(map, "give both 'set_humidity' and 'humidity', or neither");
    self->temperature_step =
        node_positive(node_require(settings, "temperature_step"), DIMENSION_TEMPERATURE, 1);
    self->humidity_step =
        node_positive((has_humidity(device) ? node_require : node_get)(settings, "humidity_step"),
                      DIMENSION_PERCENT, 1);
    self->rest_temperature =
        node_quantity(node_get(settings, "rest_temperature"), DIMENSION_TEMPERATURE, 25);
}

static bool connect_chamber(struct device *device, struct error *error)
{
    struct modbus_chamber *self = (struct modbus_chamber *)device;

    return device_connect(self->unit.link, error) && modbus_unit_identify(&self->unit, error) &&
           modbus_map_recognise(&self->unit, device, "chamber", error);
}

static bool read_value(struct modbus_chamber *self, enum name name, double step, double *value,
                       struct error *error)
{
    uint16_t word;

    *value = NAN;
    if (self->registers[name] == NO_REGISTER)
        return true;
    if (!modbus_unit_read(&self->unit, self->registers[name], 1, &word, error))
        return false;
    *value = step * (word > INT16_MAX ? word - (UINT16_MAX + 1) : word);
    return true;
}

static bool write_value(struct modbus_chamber *self, enum name name, double step, double value,
                        struct error *error)
{
    double count = round(value / step);
    double found;

    if (self->registers[name] == NO_REGISTER)
        return true;
    if (!(fabs(count) <= INT16_MAX))
        return error_set(error, "%g does not fit the register %s", value, keys[name].key);
    if (!modbus_unit_write(&self->unit, self->registers[name], 1, &(uint16_t){(uint16_t)(int)count},
                           error))
        return false;
    for (int tries = 1; read_value(self, name, 1, &found, error); tries++) {
        if (found == count)
            return true;
        if (tries == READ_BACK_TRIES)
            return error_set(error, "%s was set to %g, but reads back as %g", keys[name].key, value,
                             found * step);
        clock_sleep(READ_BACK_PAUSE);
    }
    return false;
}

/* At rest it keeps running, so that a cold panel warms to room temperature in dry air. */
static bool set(struct device *device, const struct climate_reading *target, struct error *error)
{
    struct modbus_chamber *self = (struct modbus_chamber *)device;
    double humidity = target && !isnan(target->humidity) ? target->humidity : 0;

    return write_value(self, SET_HUMIDITY, self->humidity_step, humidity, error) &&
           write_value(self, SET_TEMPERATURE, self->temperature_step,
                       target ? target->temperature : self->rest_temperature, error) &&
           write_value(self, RUN, 1, 1, error);
}

static bool read_climate(struct device *device, struct climate_reading *reading,
                         struct error *error)
{
    struct modbus_chamber *self = (struct modbus_chamber *)device;

    return read_value(self, TEMPERATURE, self->temperature_step, &reading->temperature, error) &&
           read_value(self, HUMIDITY, self->humidity_step, &reading->humidity, error);
}

const struct driver modbus_chamber_driver = {
    .name = "modbus-chamber",
    .class = DEVICE_CHAMBER,
    .size = sizeof(struct modbus_chamber),
    .configure = configure,
    .connect = connect_chamber,
    .ops = &(const struct chamber_ops){has_humidity, set, read_climate},
};
