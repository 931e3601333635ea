/* DEVICE_MONITOR: a rail's voltage and current, measured between load switch and panel. */
#pragma once

#include "drivers/device.h"

enum monitor_speed {
    MONITOR_QUICK,    /* about a millisecond: has the rail come up or gone down? */
    MONITOR_AVERAGED, /* about 35 ms, which spans two frames: for judging */
};

struct monitor_reading {
    double voltage;
    double current;
    bool over_range; /* the true value is at least this, by an unknown amount */
};

struct monitor_range {
    double voltage;
    double current;
};

struct monitor_ops {
    /* No I/O. */
    struct monitor_range (*range)(struct device *monitor);
    bool (*convert)(struct device *monitor, enum monitor_speed speed, struct error *error);
    bool (*collect)(struct device *monitor, struct monitor_reading *reading, struct error *error);
};

struct monitor_range monitor_range(struct device *monitor);
/* The reading is converted wholly during the call. A chip that reset itself is a failure. */
bool monitor_read(struct device *monitor, enum monitor_speed speed, struct monitor_reading *reading,
                  struct error *error);

/* Its two halves, so that several monitors can convert at once. The second does the waiting. */
bool monitor_convert(struct device *monitor, enum monitor_speed speed, struct error *error);
bool monitor_collect(struct device *monitor, struct monitor_reading *reading, struct error *error);
