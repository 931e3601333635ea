/*
 * DEVICE_MODBUS: a serial port or a TCP connection that carries one request and its reply at a
 * time, for any number of threads. Drivers use it through modbus_unit.h.
 */
#pragma once

#include <stdint.h>

#include "drivers/device.h"

enum modbus_function {
    MODBUS_READ_HOLDING = 3,
    MODBUS_WRITE_ONE = 6,
    MODBUS_WRITE_MANY = 16,
};

enum { MODBUS_LINK_MAX_REGISTERS = 32 };

struct modbus_request {
    int address;
    enum modbus_function function;
    int first;
    size_t count;
    uint16_t values[MODBUS_LINK_MAX_REGISTERS]; /* to write, or as read */
    nanos gap;                                  /* idle time that this unit needs before it */

    /* Optional, for a read of one register: a reply that it rejects belongs to another request. */
    bool (*accept)(const void *context, uint16_t value);
    const void *context;

    /*
     * Counts the times that the link was opened. Unless it is 0, the request is sent only over that
     * opening. It is set to the present one.
     */
    unsigned opening;
};

enum modbus_result {
    MODBUS_DONE,
    MODBUS_REFUSED,  /* by an exception reply */
    MODBUS_FAILED,   /* a reply may yet come */
    MODBUS_REOPENED, /* nothing was sent */
};

/* One attempt. Opens a link that is closed or lost, and passes over replies that do not fit. */
enum modbus_result modbus_link_exchange(struct device *device, struct modbus_request *request,
                                        struct error *error);
int modbus_link_attempts(const struct device *device);
