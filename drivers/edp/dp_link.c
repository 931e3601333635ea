#include "drivers/edp/dp_link.h"

#include <stdio.h>

#include "drivers/kernel_drivers.h"

enum {
    DPCD_RATE_TABLE = 0x010,
    DPCD_LINK_RATE = 0x100,
    DPCD_RATE_CHOICE = 0x115,
    DPCD_LANE_STATUS = 0x202,
};
enum { LANE_COUNT_MASK = 0x1F, RATE_CHOICE_MASK = 7, LANE_LOCKED = 7, LANES_ALIGNED = 1 };
enum { MOST_LANES = 4 };

static const double link_rate_step = 0.27e9;
static const double rate_table_step = 200e3;

struct dp_link {
    struct device device;
    struct aux_address address;
    struct aux_port *port;
};

static void configure(struct device *device, struct node *settings, struct device_set *earlier)
{
    struct aux_address *address = &((struct dp_link *)device)->address;

    (void)earlier;
    node_copy_text(node_require(settings, "channel"), "", address->channel,
                   sizeof address->channel);
    node_copy_text(node_get(settings, "connector"), "", address->connector,
                   sizeof address->connector);
}

static void release(struct device *device)
{
    struct dp_link *self = (struct dp_link *)device;

    if (self->port)
        self->port->ops->close(self->port);
    self->port = NULL;
}

/* Sends nothing: the panel has no power yet. */
static bool connect_link(struct device *device, struct error *error)
{
    struct dp_link *self = (struct dp_link *)device;

    release(device);
    self->port = device->wires->open_aux(device->wires, &self->address, error);
    snprintf(device->identity, sizeof device->identity, "DisplayPort AUX channel %.90s",
             self->address.channel);
    return self->port != NULL;
}

/* From eDP 1.4 on, a source may pick a rate from the panel's table instead of naming it. */
static bool read_table_rate(struct aux_port *port, double *rate, struct error *error)
{
    uint8_t choice;
    uint8_t entry[2];

    if (!port->ops->read_dpcd(port, DPCD_RATE_CHOICE, &choice, 1, error) ||
        !port->ops->read_dpcd(port, DPCD_RATE_TABLE + 2U * (choice & RATE_CHOICE_MASK), entry,
                              sizeof entry, error))
        return false;
    *rate = (entry[1] << 8 | entry[0]) * rate_table_step;
    return true;
}

static bool read_status(struct aux_port *port, struct dp_link_status *status, struct error *error)
{
    uint8_t setting[2];
    uint8_t state[3];

    if (!port->ops->read_dpcd(port, DPCD_LINK_RATE, setting, sizeof setting, error) ||
        !port->ops->read_dpcd(port, DPCD_LANE_STATUS, state, sizeof state, error))
        return false;
    *status = (struct dp_link_status){.rate = setting[0] * link_rate_step,
                                      .lanes = setting[1] & LANE_COUNT_MASK,
                                      .aligned = state[2] & LANES_ALIGNED};
    for (int lane = 0; lane < status->lanes && lane < MOST_LANES; lane++)
        status->locked_lanes += (state[lane / 2] >> 4 * (lane % 2) & LANE_LOCKED) == LANE_LOCKED;
    return setting[0] != 0 || read_table_rate(port, &status->rate, error);
}

bool dp_link_read(struct device *link, struct dp_link_status *status, struct error *error)
{
    return device_blame(link, read_status(((struct dp_link *)link)->port, status, error), error);
}

bool dp_link_read_edid(struct device *link, uint8_t *bytes, size_t room, size_t *size,
                       struct error *error)
{
    struct aux_port *port = ((struct dp_link *)link)->port;

    return device_blame(link, port->ops->read_edid(port, bytes, room, size, error), error);
}

const struct driver dp_aux_driver = {
    .name = "dp-aux",
    .class = DEVICE_DP_LINK,
    .size = sizeof(struct dp_link),
    .configure = configure,
    .connect = connect_link,
    .release = release,
};
