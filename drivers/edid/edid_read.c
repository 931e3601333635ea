#include "drivers/edid/edid_read.h"

enum { BLOCK_SIZE = 128, EXTENSION_COUNT_OFFSET = 126 };

/* Fits an SMBus block and a DisplayPort AUX message, and lets other slots use the bus between. */
enum { PIECE_SIZE = 16 };

enum i2c_result edid_read(struct device *bus, uint8_t bytes[EDID_READ_MAX], size_t *size,
                          struct error *error)
{
    size_t wanted = BLOCK_SIZE;

    *size = 0;
    for (size_t done = 0; done < wanted; done += PIECE_SIZE) {
        uint8_t offset = (uint8_t)done;
        struct i2c_message message = {EDID_ADDRESS, &offset, 1, bytes + done, PIECE_SIZE};
        enum i2c_result result = i2c_bus_transfer(bus, &message, error);

        if (result != I2C_OK)
            return result;
        if (done + PIECE_SIZE == BLOCK_SIZE && bytes[EXTENSION_COUNT_OFFSET] > 0)
            wanted = EDID_READ_MAX;
    }
    *size = wanted;
    return I2C_OK;
}
