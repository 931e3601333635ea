/* Shared by the clock's files and the ticker. */
#pragma once

#include <time.h>

#include "base/clock.h"

struct beat {
    nanos period;
    nanos next;
    void (*tick)(void *context);
    void *context;
};

nanos clock_read(clockid_t id);

/* The calling thread's; NULL in real time. */
struct virtual_clock *clock_bound(void);
/* Whichever thread moves the clock makes the ticks that it passes. NULL ends them. */
void virtual_clock_set_beat(struct virtual_clock *clock, struct beat *beat);
