/* Between faulty_buses.c, which decides what fails, and the wires and instruments that ask it. */
#pragma once

#include "tests/unit/sequences/bus_faults/faulty_buses.h"

enum fate { FATE_SOUND, FATE_UNHEARD, FATE_UNANSWERED };

/* Logs a transaction, whose action `format` gives, and says what becomes of it. */
enum fate fate_of(enum bus bus, const char *wire, bool acts, const char *format, ...)
    PRINTF_LIKE(4);
/* Lets a time-out pass, and logs it as lost. */
void fate_spend(nanos timeout);

void faulty_wires_fit(struct wires *wires);
void faulty_instruments_reset(void);
