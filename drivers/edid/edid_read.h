/* A panel's EDID, as raw bytes. */
#pragma once

#include <stdint.h>

#include "drivers/bus/i2c_bus.h"

enum { EDID_ADDRESS = 0x50 };

/* Blocks beyond the second lie behind a segment pointer, and are not read. */
enum { EDID_READ_MAX = 256 };

/*
 * Reads the base block and, if that announces any, the first extension: `*size` becomes 128 or 256.
 * Checks nothing. Only the offset is ever written, so an unprotected EEPROM is safe.
 */
enum i2c_result edid_read(struct device *bus, uint8_t bytes[EDID_READ_MAX], size_t *size,
                          struct error *error);
