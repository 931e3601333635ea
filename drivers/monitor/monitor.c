#include "drivers/monitor/monitor.h"

struct monitor_range monitor_range(struct device *monitor)
{
    const struct monitor_ops *ops = monitor->driver->ops;

    return ops->range(monitor);
}

bool monitor_convert(struct device *monitor, enum monitor_speed speed, struct error *error)
{
    const struct monitor_ops *ops = monitor->driver->ops;

    return device_blame(monitor, ops->convert(monitor, speed, error), error);
}

bool monitor_collect(struct device *monitor, struct monitor_reading *reading, struct error *error)
{
    const struct monitor_ops *ops = monitor->driver->ops;

    return device_blame(monitor, ops->collect(monitor, reading, error), error);
}

bool monitor_read(struct device *monitor, enum monitor_speed speed, struct monitor_reading *reading,
                  struct error *error)
{
    return monitor_convert(monitor, speed, error) && monitor_collect(monitor, reading, error);
}
