/*
 * Stands between the drivers and a rig's bench, lists every bus transaction, and fails the ones
 * that it is told to. There is one of it, for the rig that it was last fitted to.
 *
 * A failed exchange with an instrument costs its time-out in virtual time and then gets a useless
 * reply, so that no test has to wait in real time or depends on the machine's load.
 */
#pragma once

#include "tests/unit/support/rig.h"

enum bus {
    BUS_GPIO,
    BUS_I2C,
    BUS_PWM,
    BUS_DISPLAY,
    BUS_AUX,
    BUS_MODBUS,
    BUS_PROBE,
    BUS_SCPI,
    BUS_COUNT
};

struct transaction {
    enum bus bus;
    char wire[32];   /* a line, an I2C or Modbus address, or a link */
    char action[32]; /* without the values that it carries, but for a line's level */
    bool acts;       /* it changes something at the far end */
};

bool transaction_is_on(const struct transaction *transaction, enum line_role role);
/* It drives an output that reaches the panel. */
bool transaction_makes_an_edge(const struct transaction *transaction);

enum fault_reach {
    FAULT_ONCE,
    FAULT_WIRE_FROM_THEN_ON,
    FAULT_BUS_FROM_THEN_ON,
};

struct bus_fault {
    size_t at; /* counts transactions from 0 */
    enum fault_reach reach;
    bool takes_effect; /* the far end acts, and only the answer is lost */
};

struct bus_log {
    struct transaction *transactions;
    size_t count;
    size_t failed_count;
    nanos time_lost;
};

/* To a rig that has not run yet. `wanted` may be NULL. Starts a new log. */
void faulty_buses_fit(struct rig *rig, const struct bus_fault *wanted);
/* Nothing fails from now on. */
void faulty_buses_mend(void);
/* Valid until the next transaction. */
const struct bus_log *faulty_buses_log(void);
