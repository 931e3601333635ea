#include "drivers/bus/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "base/memory.h"

#define FRAMING_FLAGS ((tcflag_t)(CSIZE | PARENB | PARODD | CMSPAR | CSTOPB | CRTSCTS))

static const struct {
    int baud;
    speed_t speed;
} speeds[] = {
    {1200, B1200},     {2400, B2400},     {4800, B4800},     {9600, B9600},
    {19200, B19200},   {38400, B38400},   {57600, B57600},   {115200, B115200},
    {230400, B230400}, {460800, B460800}, {921600, B921600},
};

static speed_t speed_of(int baud)
{
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    }
    return B0;
}

void serial_configure(struct serial_settings *serial, struct node *settings)
{
    static const char *const parities[] = {"none", "even", "odd", NULL};

    node_copy_text(node_require(settings, "device"), "", serial->device, sizeof serial->device);

    struct node *baud_node = node_get(settings, "baud");
    int baud = (int)node_integer(baud_node, 1200, 921600, serial->baud);
    if (speed_of(baud) != B0)
        serial->baud = baud;
    else
        node_fail(baud_node, "%d is not a standard rate, such as 9600, 38400 or 115200", baud);
    serial->parity = (enum serial_parity)node_choice(node_get(settings, "parity"), parities,
                                                     (int)serial->parity);
    serial->stop_bits = (int)node_integer(node_get(settings, "stop_bits"), 1, 2, serial->stop_bits);
}

static bool is_pseudo_terminal(int descriptor)
{
    struct stat status;

    return fstat(descriptor, &status) == 0 && major(status.st_rdev) >= UNIX98_PTY_SLAVE_MAJOR &&
           major(status.st_rdev) < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

static tcflag_t framing_of(const struct serial_settings *serial)
{
    tcflag_t flags = serial->data_bits == 7 ? CS7 : CS8;

    if (serial->parity != SERIAL_NO_PARITY)
        flags |= PARENB;
    if (serial->parity == SERIAL_ODD)
        flags |= PARODD;
    if (serial->stop_bits == 2)
        flags |= CSTOPB;
    if (serial->rts_cts)
        flags |= CRTSCTS;
    return flags;
}

static bool set_line(const struct serial_settings *serial, int descriptor, struct error *error)
{
    /* A pseudo-terminal has no wire, and refuses parity and 7-bit characters. */
    tcflag_t framing = is_pseudo_terminal(descriptor) ? CS8 : framing_of(serial);
    speed_t speed = speed_of(serial->baud);
    char parity = "NEO"[serial->parity];
    struct termios line;

    if (tcgetattr(descriptor, &line) != 0)
        return error_errno(error, errno, "%s is not a serial port", serial->device);
    cfmakeraw(&line);
    /* A character with bad parity then reads as NUL, and not as another digit. */
    line.c_iflag = INPCK;
    line.c_cflag = (line.c_cflag & ~FRAMING_FLAGS) | framing | CLOCAL | CREAD;
    cfsetspeed(&line, speed);

    /* tcsetattr succeeds if any part of the request was honoured. */
    if (tcsetattr(descriptor, TCSANOW, &line) != 0 || tcgetattr(descriptor, &line) != 0)
        return error_errno(error, errno, "cannot set up %s", serial->device);
    if ((line.c_cflag & FRAMING_FLAGS) != framing || cfgetospeed(&line) != speed)
        return error_set(error, "%s does not support %d baud, %d%c%d%s", serial->device,
                         serial->baud, serial->data_bits, parity, serial->stop_bits,
                         serial->rts_cts ? " with RTS/CTS" : "");
    tcflush(descriptor, TCIOFLUSH);
    return true;
}

static bool claim(const struct serial_settings *serial, int descriptor, struct error *error)
{
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK)
            return error_errno(error, errno, "cannot lock %s", serial->device);
        return error_set(error,
                         "%s is in use by another program, or by another entry under "
                         "'devices'",
                         serial->device);
    }
    /* Keeps out programs that take no lock. On a pseudo-terminal the mark would outlive us. */
    if (isatty(descriptor) && !is_pseudo_terminal(descriptor) && ioctl(descriptor, TIOCEXCL) != 0)
        return error_errno(error, errno, "cannot claim %s", serial->device);
    return true;
}

int serial_open(const struct serial_settings *serial, struct error *error)
{
    int descriptor = open(serial->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

    if (descriptor < 0) {
        int code = errno;
        const char *hint = code == ENOENT   ? " (is it plugged in?)"
                           : code == EACCES ? " (is this user in the group 'dialout'?)"
                                            : "";
        error_write_errno(error, code, "cannot open %s%s", serial->device, hint);
        return -1;
    }
    if (claim(serial, descriptor, error) && set_line(serial, descriptor, error))
        return descriptor;
    close(descriptor);
    return -1;
}

bool serial_is_current(const struct serial_settings *serial, int descriptor)
{
    struct stat named;
    struct stat held;

    return stat(serial->device, &named) == 0 && fstat(descriptor, &held) == 0 &&
           named.st_dev == held.st_dev && named.st_ino == held.st_ino && isatty(descriptor);
}

nanos serial_character_time(const struct serial_settings *serial)
{
    int bits = 1 + serial->data_bits + (serial->parity != SERIAL_NO_PARITY) + serial->stop_bits;

    return bits * SECOND / serial->baud;
}
