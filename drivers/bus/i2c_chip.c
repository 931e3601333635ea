#include "drivers/bus/i2c_chip.h"

#include <assert.h>

#include "base/quantity.h"

/* Beyond twice the nominal time; the chips' oscillators are good to about a tenth. */
#define CONVERSION_PATIENCE (5 * MILLISECOND)

void i2c_chip_configure_shared(struct i2c_chip *chip, struct node *settings,
                               struct device_set *earlier, uint8_t first, uint8_t last)
{
    struct node *node = node_get(settings, "address");

    chip->bus = device_set_find(earlier, node_require(settings, "bus"), DEVICE_I2C_BUS);
    chip->address = (uint8_t)node_integer(node, 0, UINT8_MAX, first);
    if (chip->address < first || chip->address > last)
        node_fail(node, "this chip's address is 0x%02X to 0x%02X, not 0x%02X", first, last,
                  chip->address);
}

void i2c_chip_configure(struct i2c_chip *chip, struct node *settings, struct device_set *earlier,
                        uint8_t first, uint8_t last)
{
    i2c_chip_configure_shared(chip, settings, earlier, first, last);
    device_set_take_address(earlier, settings, chip->bus, chip->address);
}

bool i2c_chip_read(const struct i2c_chip *chip, uint8_t reg, size_t size, uint32_t *value,
                   struct error *error)
{
    uint8_t bytes[sizeof *value] = {0};
    struct i2c_message message = {chip->address, &reg, 1, bytes, size};

    assert(size >= 1 && size <= sizeof bytes);
    if (i2c_bus_transfer(chip->bus, &message, error) != I2C_OK)
        return false;
    *value = 0;
    for (size_t i = 0; i < size; i++)
        *value = *value << 8 | bytes[i];
    return true;
}

bool i2c_chip_write(const struct i2c_chip *chip, uint8_t reg, uint16_t value, struct error *error)
{
    uint8_t bytes[] = {reg, (uint8_t)(value >> 8), (uint8_t)value};
    struct i2c_message message = {chip->address, bytes, sizeof bytes, NULL, 0};

    return i2c_bus_transfer(chip->bus, &message, error) == I2C_OK;
}

bool i2c_chip_identify(const struct i2c_chip *chip, uint8_t reg, uint16_t mask, uint16_t id,
                       const char *model, struct error *error)
{
    uint32_t found;

    if (!i2c_chip_read(chip, reg, 2, &found, error))
        return false;
    return (found & mask) == id ||
           error_set(error, "the chip at 0x%02X is no %s: register 0x%02X holds 0x%04X, not 0x%04X",
                     chip->address, model, reg, (unsigned)found, id);
}

bool i2c_chip_await(const struct i2c_chip *chip, uint8_t reg, uint16_t flag, nanos began,
                    nanos duration, struct error *error)
{
    nanos limit = 2 * duration + CONVERSION_PATIENCE;
    nanos deadline = began + limit;

    clock_sleep_until(began + duration);
    for (;;) {
        /* Judged before the read, so that a thread that was held up still gets a last look. */
        bool last_look = clock_now() >= deadline;
        uint32_t flags;

        if (!i2c_chip_read(chip, reg, 2, &flags, error))
            return false;
        if (flags & flag)
            return true;
        if (last_look)
            return error_set(error, "the conversion did not finish within %s",
                             QUANTITY(nanos_to_seconds(limit), "s"));
        clock_sleep(nanos_max(duration / 16, 100 * MICROSECOND));
    }
}
