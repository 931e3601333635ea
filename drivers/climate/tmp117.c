/* TMP117: a thermometer. It rests between single conversions, so that no reading is an old one. */
#include <math.h>
#include <stdio.h>

#include "drivers/bus/i2c_chip.h"
#include "drivers/climate/climate.h"
#include "drivers/kernel_drivers.h"

enum { FIRST_ADDRESS = 0x48, LAST_ADDRESS = 0x4B };
enum { TEMPERATURE = 0x00, CONFIGURATION = 0x01, DEVICE_ID = 0x0F };
enum { READY = 1 << 13, SHUT_DOWN = 1 << 10, ONE_SHOT = 3 << 10 };
enum { ID = 0x0117, WITHOUT_REVISION = 0x0FFF, NO_RESULT = 0x8000 };

#define CONVERSION_TIME (15500 * MICROSECOND)
#define DEGREES_A_STEP 7.8125e-3

struct tmp117 {
    struct device device;
    struct i2c_chip chip;
};

static void tmp117_configure(struct device *device, struct node *settings,
                             struct device_set *earlier)
{
    struct tmp117 *self = (struct tmp117 *)device;

    i2c_chip_configure(&self->chip, settings, earlier, FIRST_ADDRESS, LAST_ADDRESS);
}

static bool tmp117_connect(struct device *device, struct error *error)
{
    const struct i2c_chip *chip = &((struct tmp117 *)device)->chip;

    if (!device_connect(chip->bus, error) ||
        !i2c_chip_identify(chip, DEVICE_ID, WITHOUT_REVISION, ID, "TMP117", error))
        return false;
    snprintf(device->identity, sizeof device->identity, "TMP117 at 0x%02X", chip->address);
    return i2c_chip_write(chip, CONFIGURATION, SHUT_DOWN, error);
}

static bool tmp117_read(struct device *device, struct climate_reading *reading, struct error *error)
{
    const struct i2c_chip *chip = &((struct tmp117 *)device)->chip;
    uint32_t value;

    /* Only a read clears a ready flag that an earlier conversion left. */
    if (!i2c_chip_read(chip, CONFIGURATION, 2, &value, error) ||
        !i2c_chip_write(chip, CONFIGURATION, ONE_SHOT, error) ||
        !i2c_chip_await(chip, CONFIGURATION, READY, clock_now(), CONVERSION_TIME, error) ||
        !i2c_chip_read(chip, TEMPERATURE, 2, &value, error))
        return false;
    if (value == NO_RESULT)
        return error_set(error, "the TMP117 has reset itself; check its supply and ground");
    *reading = (struct climate_reading){i2c_signed(value, 16) * DEGREES_A_STEP, NAN};
    return true;
}

const struct driver tmp117_driver = {
    .name = "tmp117",
    .class = DEVICE_CLIMATE,
    .size = sizeof(struct tmp117),
    .configure = tmp117_configure,
    .connect = tmp117_connect,
    .ops = &(const struct climate_ops){tmp117_read},
};
