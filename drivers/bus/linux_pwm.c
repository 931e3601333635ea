/*
 * PWM through sysfs. A channel is stopped by a duty of zero and not by disabling it: the level of a
 * disabled channel is up to its driver, and some freeze it in mid-pulse.
 */
#include "drivers/bus/linux_wires.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"
#include "drivers/bus/sysfs.h"

#define UDEV_PATIENCE (15 * SECOND) /* a small machine is busy while it boots */
#define LONGEST_WAIT (100 * MILLISECOND)
/* The kernel refuses every other setting while the period is zero. */
#define FIRST_PERIOD MILLISECOND

struct linux_channel {
    struct pwm_channel channel;
    char *folder;
    int lock; /* sysfs lets anyone write, so users of one channel exclude each other by flock */
    nanos period;
    nanos high;
    bool enabled;
};

static bool put(struct linux_channel *self, const char *name, nanos value, nanos *known,
                struct error *error)
{
    if (!sysfs_write_integer(self->folder, name, value, error))
        return false;
    *known = value;
    return true;
}

static bool enable(struct linux_channel *self, bool enabled, struct error *error)
{
    if (!sysfs_write_integer(self->folder, "enable", enabled, error))
        return false;
    self->enabled = enabled;
    return true;
}

static bool channel_stop(struct pwm_channel *channel, struct error *error)
{
    struct linux_channel *self = (struct linux_channel *)channel;

    return self->period == 0 || put(self, "duty_cycle", 0, &self->high, error);
}

static bool channel_start(struct pwm_channel *channel, nanos period, nanos high,
                          struct error *error)
{
    struct linux_channel *self = (struct linux_channel *)channel;

    assert(period > 0 && high >= 0 && high <= period);
    /* The duty may not exceed the period even between two writes. */
    if (self->high > period && !put(self, "duty_cycle", high, &self->high, error))
        return false;
    if ((period == self->period || put(self, "period", period, &self->period, error)) &&
        put(self, "duty_cycle", high, &self->high, error) &&
        (self->enabled || enable(self, true, error)))
        return true;
    if (errno == EBUSY)
        error_write_prefix(error, "the chip's channels share one period, and another has set it");
    return false;
}

static void channel_free(struct linux_channel *self)
{
    if (self->lock >= 0)
        close(self->lock);
    free(self->folder);
    free(self);
}

static void channel_close(struct pwm_channel *channel)
{
    struct linux_channel *self = (struct linux_channel *)channel;
    struct error ignored;

    /* Left enabled, it would pin the period of channels that share its counter. */
    if (channel_stop(channel, &ignored) && self->enabled && self->period <= LONGEST_WAIT) {
        clock_sleep(self->period);
        enable(self, false, &ignored);
    }
    channel_free(self);
}

static const struct pwm_channel_ops channel_ops = {channel_start, channel_stop, channel_close};

/* udev grants access some time after an export, a file at a time. A refusal shows at first use. */
static void await_access(const char *folder)
{
    static const char *const names[] = {"enable", "period", "duty_cycle", "polarity"};
    nanos deadline = clock_real_now() + UDEV_PATIENCE;

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *path = memory_format("%s/%s", folder, names[i]);

        while (access(path, W_OK) != 0 && errno == EACCES && clock_real_now() < deadline)
            clock_real_sleep(10 * MILLISECOND);
        free(path);
    }
}

static bool export(const char *chip, unsigned number, const char *folder, struct error *error)
{
    double count;

    if (!sysfs_read_number(chip, "npwm", &count, error))
        return false;
    if (number >= count)
        return error_set(error, "%s has only %g channels", chip, count);
    if (sysfs_exists(folder, "period"))
        return true;
    if (sysfs_write_integer(chip, "export", number, error)) {
        await_access(folder);
        return true;
    }
    if (errno == EBUSY)
        error_write(error, "held by a kernel driver, which /sys/kernel/debug/pwm names");
    return false;
}

static bool take_lock(struct linux_channel *self, struct error *error)
{
    char *path = memory_format("%s/enable", self->folder);

    self->lock = open(path, O_WRONLY | O_CLOEXEC);

    bool ok = self->lock >= 0 || error_errno(error, errno, "cannot open %s", path);
    free(path);
    return ok && (flock(self->lock, LOCK_EX | LOCK_NB) == 0 ||
                  error_set(error, "already in use by another slot or process"));
}

/* The channel is as its last user left it, which may be pulsing, or inverted. */
static bool bring_low(struct linux_channel *self, struct error *error)
{
    struct sysfs_text polarity = {"normal"};
    double period, enabled;

    if (!sysfs_read_number(self->folder, "period", &period, error) ||
        !sysfs_read_number(self->folder, "enable", &enabled, error) ||
        (sysfs_exists(self->folder, "polarity") &&
         !sysfs_read(self->folder, "polarity", &polarity, error)))
        return false;
    self->period = (nanos)period;
    self->enabled = enabled != 0;
    if (strcmp(polarity.text, "normal") == 0)
        return channel_stop(&self->channel, error);
    return (self->period || put(self, "period", FIRST_PERIOD, &self->period, error)) &&
           enable(self, false, error) && channel_stop(&self->channel, error) &&
           sysfs_write(self->folder, "polarity", "normal", error) && enable(self, true, error);
}

static bool has_parent(const char *folder, const char *name)
{
    return strcmp(sysfs_link_name(folder, "device").text, name) == 0;
}

struct pwm_channel *linux_open_pwm(struct wires *wires, const struct pwm_address *address,
                                   struct error *error)
{
    char *chip = *address->chip == '/' ? memory_text(address->chip)
                                       : sysfs_find("/sys/class/pwm/pwmchip*", has_parent,
                                                    address->chip, "PWM device", error);

    (void)wires;
    if (!chip)
        return NULL;

    struct linux_channel *self = memory_new(1, sizeof *self);
    self->channel.ops = &channel_ops;
    self->folder = memory_format("%s/pwm%u", chip, address->channel);
    self->lock = -1;

    bool ok = export(chip, address->channel, self->folder, error) && take_lock(self, error) &&
              bring_low(self, error);
    free(chip);
    if (ok)
        return &self->channel;
    error_write_prefix(error, "PWM %s channel %u", address->chip, address->channel);
    channel_free(self);
    return NULL;
}
