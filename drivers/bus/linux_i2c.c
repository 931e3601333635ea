/* I2C through i2c-dev: plain transfers where the adapter has them, else the same bytes as SMBus. */
#include "drivers/bus/linux_wires.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <i2c/smbus.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "base/memory.h"
#include "drivers/bus/sysfs.h"

struct linux_port {
    struct i2c_port port;
    char *path;
    int fd;
    unsigned long functions;
};

/* The transfers return 0 or an errno. */

static int transfer_plain(const struct linux_port *self, const struct i2c_message *message)
{
    struct i2c_msg parts[2];
    struct i2c_rdwr_ioctl_data exchange = {.msgs = parts};

    assert(message->out_count <= UINT16_MAX && message->in_count <= UINT16_MAX);
    memset(parts, 0, sizeof parts);
    if (message->out_count || !message->in_count)
        parts[exchange.nmsgs++] = (struct i2c_msg){
            message->address, 0, (uint16_t)message->out_count, (uint8_t *)message->out};
    if (message->in_count)
        parts[exchange.nmsgs++] =
            (struct i2c_msg){message->address, I2C_M_RD, (uint16_t)message->in_count, message->in};

    int done = ioctl(self->fd, I2C_RDWR, &exchange);
    if (done < 0)
        return errno;
    return (unsigned)done == exchange.nmsgs ? 0 : EIO;
}

static int smbus_write(const struct linux_port *self, const uint8_t *out, size_t count)
{
    int result = -EOPNOTSUPP;

    if (count == 0)
        result = i2c_smbus_write_quick(self->fd, I2C_SMBUS_WRITE);
    else if (count == 1)
        result = i2c_smbus_write_byte(self->fd, out[0]);
    else if (count == 2)
        result = i2c_smbus_write_byte_data(self->fd, out[0], out[1]);
    else if (count == 3)
        result = i2c_smbus_write_word_data(self->fd, out[0], (uint16_t)(out[1] | out[2] << 8));
    else if (count - 1 <= I2C_SMBUS_BLOCK_MAX)
        result = i2c_smbus_write_i2c_block_data(self->fd, out[0], (uint8_t)(count - 1), out + 1);
    return result < 0 ? -result : 0;
}

static int smbus_read(const struct linux_port *self, const struct i2c_message *message)
{
    size_t count = message->in_count;
    int result;

    if (message->out_count == 0 && count == 1)
        result = i2c_smbus_read_byte(self->fd);
    else if (message->out_count != 1 || count > I2C_SMBUS_BLOCK_MAX)
        return EOPNOTSUPP;
    else if (count == 1)
        result = i2c_smbus_read_byte_data(self->fd, message->out[0]);
    else if (count == 2)
        result = i2c_smbus_read_word_data(self->fd, message->out[0]);
    else
        result =
            i2c_smbus_read_i2c_block_data(self->fd, message->out[0], (uint8_t)count, message->in);
    if (result < 0)
        return -result;
    if (count > 2)
        return (size_t)result == count ? 0 : EPROTO;

    /* An SMBus word's low byte is the first on the wire. */
    for (size_t i = 0; i < count; i++)
        message->in[i] = (uint8_t)(result >> 8 * i);
    return 0;
}

static void name_holder(const struct linux_port *self, uint8_t address, struct error *error)
{
    struct stat status = {0};
    char client[64];

    fstat(self->fd, &status);
    snprintf(client, sizeof client, "/sys/bus/i2c/devices/%u-%04x", minor(status.st_rdev), address);

    struct sysfs_text driver = sysfs_link_name(client, "driver");
    if (*driver.text)
        error_write(error, "address 0x%02X on %s is held by the kernel driver '%s'; unbind it",
                    address, self->path, driver.text);
    else
        error_write(error, "address 0x%02X on %s is held by a kernel driver", address, self->path);
}

static enum i2c_result result_of(int code)
{
    if (code == 0)
        return I2C_OK;
    /* Adapters disagree on how to say that nobody answered. */
    if (code == ENXIO || code == EREMOTEIO || code == ENODEV || code == EIO)
        return I2C_NO_ACK;
    return I2C_FAILED;
}

static bool unplugged(const struct i2c_port *port)
{
    const struct linux_port *self = (const struct linux_port *)port;
    struct stat status;

    return fstat(self->fd, &status) != 0 || status.st_nlink == 0;
}

static enum i2c_result port_transfer(struct i2c_port *port, const struct i2c_message *message,
                                     struct error *error)
{
    struct linux_port *self = (struct linux_port *)port;
    int code;

    /* I2C_RDWR needs no I2C_SLAVE, but would talk to a chip behind its kernel driver's back. */
    if (ioctl(self->fd, I2C_SLAVE, (unsigned long)message->address) < 0) {
        if (errno == EBUSY)
            name_holder(self, message->address, error);
        else
            error_write_errno(error, errno, "cannot use address 0x%02X on %s", message->address,
                              self->path);
        return I2C_FAILED;
    }
    if (self->functions & I2C_FUNC_I2C)
        code = transfer_plain(self, message);
    else if (message->in_count)
        code = smbus_read(self, message);
    else
        code = smbus_write(self, message->out, message->out_count);

    enum i2c_result result = result_of(code);
    /* An adapter that has gone gives the same codes as a silent chip. */
    if (result != I2C_OK && unplugged(port)) {
        error_write(error, "the adapter %s has been unplugged", self->path);
        return I2C_FAILED;
    }
    if (result == I2C_NO_ACK)
        error_write(error, "no answer from address 0x%02X on %s", message->address, self->path);
    else if (code == EOPNOTSUPP)
        error_write(error, "the adapter %s cannot write %zu bytes and read %zu in one transfer",
                    self->path, message->out_count, message->in_count);
    else if (result == I2C_FAILED)
        error_write_errno(error, code, "transfer to 0x%02X on %s", message->address, self->path);
    return result;
}

static void port_close(struct i2c_port *port)
{
    struct linux_port *self = (struct linux_port *)port;

    if (self->fd >= 0)
        close(self->fd);
    free(self->path);
    free(self);
}

static const struct i2c_port_ops port_ops = {port_transfer, port_close, unplugged};

struct i2c_port *linux_open_i2c(struct wires *wires, const char *adapter, struct error *error)
{
    char *path = sysfs_find_node("/sys/class/i2c-dev/i2c-*", adapter, "I2C adapter", error);

    (void)wires;
    if (!path)
        return NULL;

    struct linux_port *self = memory_new(1, sizeof *self);
    self->port.ops = &port_ops;
    self->path = path;
    self->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
    if (self->fd < 0)
        error_write_errno(error, errno, "cannot open %s%s", path,
                          errno == ENOENT ? " (is the module i2c-dev loaded?)" : "");
    else if (ioctl(self->fd, I2C_FUNCS, &self->functions) < 0)
        error_write_errno(error, errno, "%s is not an I2C adapter", path);
    else
        return &self->port;
    port_close(&self->port);
    return NULL;
}
