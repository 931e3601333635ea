/* A chip of the station's own on an I2C bus. Registers travel high byte first. */
#pragma once

#include <stdint.h>

#include "drivers/bus/i2c_bus.h"

struct i2c_chip {
    struct device *bus;
    uint8_t address;
};

/* Reads the settings `bus` and `address`. The chip's pins allow `first`, the default, to `last`. */
void i2c_chip_configure(struct i2c_chip *chip, struct node *settings, struct device_set *earlier,
                        uint8_t first, uint8_t last);
/* The same, for a chip that several entries may name. */
void i2c_chip_configure_shared(struct i2c_chip *chip, struct node *settings,
                               struct device_set *earlier, uint8_t first, uint8_t last);

/* `size` is 1 to 4 bytes. */
bool i2c_chip_read(const struct i2c_chip *chip, uint8_t reg, size_t size, uint32_t *value,
                   struct error *error);
bool i2c_chip_write(const struct i2c_chip *chip, uint8_t reg, uint16_t value, struct error *error);

/* Fails unless the bits under `mask` of a 16-bit ID register are those of `model`. */
bool i2c_chip_identify(const struct i2c_chip *chip, uint8_t reg, uint16_t mask, uint16_t id,
                       const char *model, struct error *error);

/* Waits out a conversion that should take `duration`, until `flag` is set in a 16-bit register. */
bool i2c_chip_await(const struct i2c_chip *chip, uint8_t reg, uint16_t flag, nanos began,
                    nanos duration, struct error *error);

/* The value of a two's complement field of `bits` bits. */
static inline int32_t i2c_signed(uint32_t field, unsigned bits)
{
    int32_t sign = (int32_t)1 << (bits - 1);

    return ((int32_t)field ^ sign) - sign;
}
