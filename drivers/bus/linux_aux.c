/* A DisplayPort's AUX channel through /dev/drm_dp_auxN, and its EDID through the DRM connector. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/bus/linux_wires.h"
#include "drivers/bus/sysfs.h"

enum { LARGEST_EDID = 32768 };

struct linux_aux {
    struct aux_port port;
    int descriptor;
    char *connector; /* its folder, or NULL */
};

/* The file's offset is the DPCD address. A transfer that fails part of the way comes back short. */
static bool read_dpcd(struct aux_port *port, unsigned address, uint8_t *bytes, size_t count,
                      struct error *error)
{
    ssize_t got = pread(((struct linux_aux *)port)->descriptor, bytes, count, (off_t)address);

    if (got < 0)
        return error_errno(error, errno, "cannot read DPCD 0x%03X", address);
    return (size_t)got == count ||
           error_set(error, "DPCD 0x%03X gave %zd of %zu bytes", address, got, count);
}

/* The kernel shows the EDID that it read last, which may be the previous unit's. */
static bool probe_again(const char *connector, struct error *error)
{
    struct sysfs_text status;

    if (strstr(basename(connector), "-eDP-"))
        return error_set(error,
                         "the kernel reads the EDID of a built-in connector such as %s "
                         "only once; give the slot an edid_bus",
                         basename(connector));
    if (!sysfs_write(connector, "status", "detect", error) ||
        !sysfs_read(connector, "status", &status, error))
        return false;
    return strcmp(status.text, "disconnected") != 0 ||
           error_set(error, "%s is disconnected", basename(connector));
}

static bool read_edid(struct aux_port *port, uint8_t *bytes, size_t room, size_t *size,
                      struct error *error)
{
    const char *connector = ((struct linux_aux *)port)->connector;

    if (!connector)
        return error_set(error, "it has no 'connector' to read an EDID from");
    if (!probe_again(connector, error))
        return false;

    char *path = memory_format("%s/edid", connector);
    char *whole = text_read_bytes(path, LARGEST_EDID, size, error);
    bool ok = whole != NULL;
    if (ok) {
        *size = *size < room ? *size : room;
        memcpy(bytes, whole, *size);
    }
    free(whole);
    free(path);
    return ok;
}

static void close_aux(struct aux_port *port)
{
    struct linux_aux *self = (struct linux_aux *)port;

    close(self->descriptor);
    free(self->connector);
    free(self);
}

struct aux_port *linux_open_aux(struct wires *wires, const struct aux_address *address,
                                struct error *error)
{
    static const struct aux_port_ops ops = {read_dpcd, read_edid, close_aux};
    char *node =
        sysfs_find_node("/sys/class/drm_dp_aux_dev/*", address->channel, "AUX channel", error);

    (void)wires;
    if (!node)
        return NULL;

    int descriptor = open(node, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        error_write_errno(error, errno, "%s", node);
    free(node);
    if (descriptor < 0)
        return NULL;

    struct linux_aux *self = memory_new(1, sizeof *self);
    self->port.ops = &ops;
    self->descriptor = descriptor;
    if (*address->connector)
        self->connector = memory_format("%s%s", *address->connector == '/' ? "" : "/sys/class/drm/",
                                        address->connector);
    return &self->port;
}
