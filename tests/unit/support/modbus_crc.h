#pragma once

#include <stddef.h>
#include <stdint.h>

/* Writes Modbus RTU's two bytes of checksum behind the first `length` of a frame. */
static inline void modbus_crc_append(uint8_t *frame, size_t length)
{
    unsigned crc = 0xFFFF;

    for (size_t bit = 0; bit < 8 * length; bit++)
        crc = crc >> 1 ^ ((crc ^ (unsigned)frame[bit / 8] >> bit % 8) & 1 ? 0xA001 : 0);
    frame[length] = (uint8_t)crc;
    frame[length + 1] = (uint8_t)(crc >> 8);
}
