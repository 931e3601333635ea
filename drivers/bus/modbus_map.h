/* A Modbus unit of no known model, whose identity and registers the station file gives. */
#pragma once

#include "drivers/bus/modbus_unit.h"

struct register_key {
    const char *key;
    bool required;
};

/*
 * As modbus_unit_configure, and reads `identity`, `write_function` and `registers`. Each key's
 * address, or NO_REGISTER, goes to `addresses`. Returns the node `registers`.
 */
struct node *modbus_map_configure(struct modbus_unit *unit, struct node *settings,
                                  struct device_set *earlier, const struct register_key *keys,
                                  size_t count, int *addresses);
/* After modbus_unit_identify: refuses any other unit, or else names it as a Modbus `noun`. */
bool modbus_map_recognise(const struct modbus_unit *unit, struct device *device, const char *noun,
                          struct error *error);
