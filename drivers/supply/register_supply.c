#include "drivers/supply/register_supply.h"

#include <math.h>

#include "drivers/supply/setting.h"

#define WANT(name) (1U << (name))
#define WANT_SETTINGS (WANT(SETTING_COUNT) - 1)

/* A supply may acknowledge a write before its registers show it. */
#define READ_BACK_PAUSE (50 * MILLISECOND)
enum { READ_BACK_TRIES = 4 };

struct readings {
    uint16_t of[REGISTER_COUNT];
};

static bool has(const struct register_supply *supply, enum supply_register name)
{
    return supply->map.registers[name] != NO_REGISTER;
}

/* The lowest wanted address above `floor`, or NO_REGISTER. */
static int next_address(const struct supply_map *map, unsigned wanted, int floor)
{
    int lowest = NO_REGISTER;

    for (int name = 0; name < REGISTER_COUNT; name++) {
        int address = map->registers[name];

        if ((wanted & WANT(name)) && address > floor && (lowest == NO_REGISTER || address < lowest))
            lowest = address;
    }
    return lowest;
}

/* Reads those of the wanted registers that the map has, in as few requests as it allows. */
static bool gather(struct register_supply *supply, unsigned wanted, struct readings *readings,
                   struct error *error)
{
    const struct supply_map *map = &supply->map;

    *readings = (struct readings){0};
    for (int next = next_address(map, wanted, NO_REGISTER); next != NO_REGISTER;) {
        uint16_t values[MODBUS_LINK_MAX_REGISTERS];
        int first = next;
        int last;

        do {
            last = next;
            next = next_address(map, wanted, last);
        } while (next != NO_REGISTER && next - last - 1 <= map->readable_gap &&
                 next - first < MODBUS_LINK_MAX_REGISTERS);
        if (!modbus_unit_read(&supply->unit, first, (size_t)(last - first) + 1, values, error))
            return false;
        for (int name = 0; name < REGISTER_COUNT; name++) {
            if (map->registers[name] >= first && map->registers[name] <= last)
                readings->of[name] = values[map->registers[name] - first];
        }
    }
    if ((wanted & WANT(REGISTER_RANGE)) && has(supply, REGISTER_RANGE) &&
        readings->of[REGISTER_RANGE] != supply->scales.range_code)
        return error_set(error, "its current range was changed during the run");
    return true;
}

bool register_supply_connect(struct device *device, struct error *error)
{
    struct register_supply *supply = (struct register_supply *)device;

    /* After mere silence the model stays known, so that switching off can still be tried. */
    if (!device_connect(supply->unit.link, error) || !modbus_unit_identify(&supply->unit, error))
        return false;
    supply->recognised = supply->recognise(supply, error);
    return supply->recognised;
}

static bool identify_once(struct register_supply *supply, struct error *error)
{
    return supply->recognised || register_supply_connect(&supply->device, error);
}

static struct supply_range range(struct device *device)
{
    return ((struct register_supply *)device)->scales.range;
}

static bool write_settings(struct register_supply *supply, const uint16_t *counts,
                           struct error *error)
{
    const int *registers = supply->map.registers;

    for (int name = 0; name < SETTING_COUNT;) {
        int count = 1;

        while (supply->unit.writes_many && name + count < SETTING_COUNT &&
               registers[name + count] == registers[name] + count)
            count++;
        if (!modbus_unit_write(&supply->unit, registers[name], (size_t)count, counts + name, error))
            return false;
        name += count;
    }
    return true;
}

static bool apply(struct device *device, const struct supply_settings *settings,
                  struct error *error)
{
    struct register_supply *supply = (struct register_supply *)device;
    const struct supply_scales *scales = &supply->scales;
    struct setting wanted[SETTING_COUNT];
    uint16_t counts[SETTING_COUNT];
    struct readings found;

    if (!identify_once(supply, error) || !gather(supply, WANT(REGISTER_RANGE), &found, error) ||
        !settings_list(settings, scales->range, scales->range, wanted, error))
        return false;

    const double steps[SETTING_COUNT] = {scales->volt_step,
                                         scales->over_current_step > 0 ? scales->over_current_step
                                                                       : scales->amp_step,
                                         scales->volt_step, scales->amp_step};
    for (int name = 0; name < SETTING_COUNT; name++) {
        double count = round(wanted[name].value / steps[name]);

        if (count > UINT16_MAX || (count == 0 && wanted[name].value > 0))
            return error_set(error, "the %s of %s cannot be set in steps of %s", wanted[name].name,
                             QUANTITY(wanted[name].value, wanted[name].unit),
                             QUANTITY(steps[name], wanted[name].unit));
        counts[name] = (uint16_t)count;
    }
    if (!write_settings(supply, counts, error))
        return false;

    for (int tries = 1;; tries++) {
        int name = 0;

        if (!gather(supply, WANT_SETTINGS, &found, error))
            return false;
        while (name < SETTING_COUNT && found.of[name] == counts[name])
            name++;
        if (name == SETTING_COUNT)
            break;
        if (tries == READ_BACK_TRIES)
            return setting_not_kept(&wanted[name], found.of[name] * steps[name], error);
        clock_sleep(READ_BACK_PAUSE);
    }
    supply->applied = *settings;
    return true;
}

static enum supply_trip trip_of(const struct supply_map *map, uint16_t code)
{
    if (code == 0)
        return SUPPLY_NOT_TRIPPED;
    if (map->trips_are_bits ? code & map->over_current_trip : code == map->over_current_trip)
        return SUPPLY_OVER_CURRENT;
    if (map->trips_are_bits ? code & map->over_voltage_trip : code == map->over_voltage_trip)
        return SUPPLY_OVER_VOLTAGE;
    return SUPPLY_OTHER_TRIP;
}

static bool set_output(struct device *device, bool on, struct error *error)
{
    struct register_supply *supply = (struct register_supply *)device;
    const uint16_t state = on;
    struct readings found;

    if (!identify_once(supply, error) ||
        !modbus_unit_write(&supply->unit, supply->map.registers[REGISTER_OUTPUT], 1, &state, error))
        return false;
    for (int tries = 1;; tries++) {
        /* A trip only explains a failure, and may cost a request of its own. */
        unsigned wanted =
            WANT(REGISTER_OUTPUT) | (tries == READ_BACK_TRIES ? WANT(REGISTER_TRIP) : 0);

        if (!gather(supply, wanted, &found, error))
            return false;
        if ((found.of[REGISTER_OUTPUT] != 0) == on)
            return true;
        if (tries == READ_BACK_TRIES)
            return output_not_switched(on, trip_of(&supply->map, found.of[REGISTER_TRIP]), error);
        clock_sleep(READ_BACK_PAUSE);
    }
}

/* For a supply that does not say: the current is at its limit and the voltage has given way. */
static bool seems_to_limit(const struct register_supply *supply, const struct supply_status *status)
{
    const struct supply_settings *applied = &supply->applied;

    return status->current >= 0.98 * applied->current_limit - 2 * supply->scales.amp_step &&
           status->voltage < 0.99 * applied->voltage - 2 * supply->scales.volt_step;
}

static bool read_status(struct device *device, struct supply_status *status, struct error *error)
{
    struct register_supply *supply = (struct register_supply *)device;
    struct readings found;

    if (!identify_once(supply, error) || !gather(supply, ~WANT_SETTINGS, &found, error))
        return false;
    *status = (struct supply_status){
        .voltage = found.of[REGISTER_VOLTAGE] * supply->scales.volt_step,
        .current = found.of[REGISTER_CURRENT] * supply->scales.amp_step,
        .output_on = found.of[REGISTER_OUTPUT] != 0,
        .trip = trip_of(&supply->map, found.of[REGISTER_TRIP]),
    };
    if (status->output_on)
        status->constant_current =
            has(supply, REGISTER_REGULATION)
                ? found.of[REGISTER_REGULATION] == supply->map.constant_current
                : seems_to_limit(supply, status);
    return true;
}

const struct supply_ops register_supply_ops = {
    .range = range,
    .apply = apply,
    .set_output = set_output,
    .read = read_status,
};
