/*
 * One addressed instrument on a Modbus link, with retries.
 *
 * A reply to a read does not say which registers it holds, so a late one can pass for the next.
 * After any failure, therefore, no read is made until the unit has answered a read of its identity
 * register with the known value: it answers in order, so nothing older can follow. The same check
 * comes before any request over a link that was opened anew, which may lead to another instrument.
 */
#pragma once

#include "drivers/bus/modbus_link.h"

enum { NO_REGISTER = -1 };

struct modbus_unit {
    struct device *link;
    int address;
    int identity_register;
    nanos gap;        /* idle time that it needs before a request, if more than is standard */
    bool writes_many; /* it takes function 16 */

    uint16_t identity;
    uint16_t expected; /* the identity that the station file gives; see modbus_map.h */

    /* Private. */
    unsigned opening; /* of the link, when the identity was last seen */
    bool out_of_step;
    bool identity_owed; /* a late answer to a read of the identity may still come */
};

/* Reads `bus` and `address`. */
void modbus_unit_configure(struct modbus_unit *unit, struct node *settings,
                           struct device_set *earlier);
/* Reads `identity`. It must have succeeded once before a read or a write. */
bool modbus_unit_identify(struct modbus_unit *unit, struct error *error);
bool modbus_unit_read(struct modbus_unit *unit, int first, size_t count, uint16_t *values,
                      struct error *error);
/* Only reading back proves a write. More than one register needs `writes_many`. */
bool modbus_unit_write(struct modbus_unit *unit, int first, size_t count, const uint16_t *values,
                       struct error *error);
