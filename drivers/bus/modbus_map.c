#include "drivers/bus/modbus_map.h"

#include <stdio.h>

static int read_address(struct node *node)
{
    return (int)node_integer(node, 0, UINT16_MAX, NO_REGISTER);
}

static void read_registers(struct modbus_unit *unit, struct node *map,
                           const struct register_key *keys, size_t count, int *addresses)
{
    unit->identity_register = read_address(node_require(map, "identity"));
    for (size_t i = 0; i < count; i++) {
        struct node *node = (keys[i].required ? node_require : node_get)(map, keys[i].key);

        addresses[i] = read_address(node);
        if (addresses[i] == unit->identity_register)
            node_fail(node, "register %d is also given for 'identity'", addresses[i]);
        for (size_t other = 0; other < i; other++) {
            if (addresses[other] == addresses[i])
                node_fail(node, "register %d is also given for '%s'", addresses[i],
                          keys[other].key);
        }
    }
}

struct node *modbus_map_configure(struct modbus_unit *unit, struct node *settings,
                                  struct device_set *earlier, const struct register_key *keys,
                                  size_t count, int *addresses)
{
    static const char *const write_functions[] = {"6", "16", NULL};

    modbus_unit_configure(unit, settings, earlier);
    /* Not 0, which many instruments give for any register that they lack. */
    unit->expected = (uint16_t)node_integer(node_require(settings, "identity"), 1, UINT16_MAX, 1);

    struct node *map = node_require(settings, "registers");

    read_registers(unit, map, keys, count, addresses);
    unit->writes_many = node_choice(node_get(settings, "write_function"), write_functions, 0) == 1;
    return map;
}

bool modbus_map_recognise(const struct modbus_unit *unit, struct device *device, const char *noun,
                          struct error *error)
{
    if (unit->identity != unit->expected)
        return error_set(error,
                         "register %d holds %u, not the identity %u that the station file gives",
                         unit->identity_register, unit->identity, unit->expected);
    snprintf(device->identity, sizeof device->identity, "Modbus %s with identity %u", noun,
             unit->identity);
    return true;
}
