/* The bench's GPIO, I2C, PWM, display and AUX wires, each inside one that asks its fate first. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "tests/unit/sequences/bus_faults/fate.h"

/* One struct serves all kinds of wire. */
struct wire {
    union {
        struct gpio_line gpio;
        struct i2c_port i2c;
        struct pwm_channel pwm;
        struct display display;
        struct aux_port aux;
    };
    void *real;
    char name[24];
};

static struct wires real_wires;

static bool outcome(enum fate fate, bool ok, struct error *error)
{
    return fate == FATE_SOUND ? ok : error_errno(error, EIO, "failed by the test");
}

static void *real_of(void *wire)
{
    return ((struct wire *)wire)->real;
}

static const char *name_of(void *wire)
{
    return ((struct wire *)wire)->name;
}

static bool gpio_set(struct gpio_line *line, bool asserted, struct error *error)
{
    struct gpio_line *real = real_of(line);
    enum fate fate = fate_of(BUS_GPIO, name_of(line), true, "set %d", asserted);

    return outcome(fate, fate != FATE_UNHEARD && real->ops->set(real, asserted, error), error);
}

static bool gpio_get(struct gpio_line *line, bool *asserted, struct error *error)
{
    struct gpio_line *real = real_of(line);
    enum fate fate = fate_of(BUS_GPIO, name_of(line), false, "get");

    return outcome(fate, fate == FATE_SOUND && real->ops->get(real, asserted, error), error);
}

static bool gpio_next_edge(struct gpio_line *line, struct gpio_edge *edge, bool *found,
                           struct error *error)
{
    struct gpio_line *real = real_of(line);
    enum fate fate = fate_of(BUS_GPIO, name_of(line), false, "edge");

    return outcome(fate, fate == FATE_SOUND && real->ops->next_edge(real, edge, found, error),
                   error);
}

static void gpio_close(struct gpio_line *line)
{
    struct gpio_line *real = real_of(line);

    real->ops->close(real);
    free(line);
}

static enum i2c_result i2c_transfer(struct i2c_port *port, const struct i2c_message *message,
                                    struct error *error)
{
    struct i2c_port *real = real_of(port);
    char chip[32];

    snprintf(chip, sizeof chip, "%s %02X", name_of(port), message->address);
    enum fate fate =
        fate_of(BUS_I2C, chip, message->in_count == 0, "%s %02X",
                message->in_count ? "read" : "write", message->out_count ? message->out[0] : 0);
    enum i2c_result result =
        fate == FATE_UNHEARD ? I2C_FAILED : real->ops->transfer(real, message, error);
    return outcome(fate, true, error) ? result : I2C_FAILED;
}

static void i2c_close(struct i2c_port *port)
{
    struct i2c_port *real = real_of(port);

    real->ops->close(real);
    free(port);
}

static bool pwm_start(struct pwm_channel *channel, nanos period, nanos high, struct error *error)
{
    struct pwm_channel *real = real_of(channel);
    enum fate fate = fate_of(BUS_PWM, name_of(channel), true, "start");

    return outcome(fate, fate != FATE_UNHEARD && real->ops->start(real, period, high, error),
                   error);
}

static bool pwm_stop(struct pwm_channel *channel, struct error *error)
{
    struct pwm_channel *real = real_of(channel);
    enum fate fate = fate_of(BUS_PWM, name_of(channel), true, "stop");

    return outcome(fate, fate != FATE_UNHEARD && real->ops->stop(real, error), error);
}

static void pwm_close(struct pwm_channel *channel)
{
    struct pwm_channel *real = real_of(channel);

    real->ops->close(real);
    free(channel);
}

static bool display_set_mode(struct display *display, const struct video_mode *mode,
                             struct error *error)
{
    struct display *real = real_of(display);
    enum fate fate = fate_of(BUS_DISPLAY, name_of(display), true, "mode");

    return outcome(fate, fate != FATE_UNHEARD && real->ops->set_mode(real, mode, error), error);
}

static bool display_show(struct display *display, const struct picture *picture,
                         struct error *error)
{
    struct display *real = real_of(display);
    enum fate fate = fate_of(BUS_DISPLAY, name_of(display), true, "show");

    return outcome(fate, fate != FATE_UNHEARD && real->ops->show(real, picture, error), error);
}

static void display_close(struct display *display)
{
    struct display *real = real_of(display);

    real->ops->close(real);
    free(display);
}

static bool aux_read_dpcd(struct aux_port *port, unsigned address, uint8_t *bytes, size_t count,
                          struct error *error)
{
    struct aux_port *real = real_of(port);
    enum fate fate = fate_of(BUS_AUX, name_of(port), false, "dpcd %X", address);

    return outcome(fate, true, error) && real->ops->read_dpcd(real, address, bytes, count, error);
}

static bool aux_read_edid(struct aux_port *port, uint8_t *bytes, size_t capacity, size_t *size,
                          struct error *error)
{
    struct aux_port *real = real_of(port);
    enum fate fate = fate_of(BUS_AUX, name_of(port), false, "edid");

    return outcome(fate, true, error) && real->ops->read_edid(real, bytes, capacity, size, error);
}

static void aux_close(struct aux_port *port)
{
    struct aux_port *real = real_of(port);

    real->ops->close(real);
    free(port);
}

/* The bench's names begin with the slot's number and a dot. */
static const char *without_slot(const char *name)
{
    return name + strcspn(name, ".") + 1;
}

static bool may_open(enum bus bus, const char *name, struct error *error)
{
    return outcome(fate_of(bus, without_slot(name), false, "open"), true, error);
}

/* `wire` gives the operations. NULL for a NULL `real`. */
static void *wrap(struct wire wire, void *real, const char *name)
{
    if (!real)
        return NULL;

    struct wire *kept = memory_new(1, sizeof *kept);
    *kept = wire;
    kept->real = real;
    text_copy(kept->name, sizeof kept->name, without_slot(name));
    return kept;
}

static struct gpio_line *open_gpio(struct wires *wires, const struct gpio_address *address,
                                   enum gpio_use use, struct error *error)
{
    static const struct gpio_line_ops ops = {gpio_set, gpio_get, gpio_next_edge, gpio_close};

    if (!may_open(BUS_GPIO, address->name, error))
        return NULL;
    return wrap((struct wire){.gpio = {&ops}}, real_wires.open_gpio(wires, address, use, error),
                address->name);
}

static struct i2c_port *open_i2c(struct wires *wires, const char *adapter, struct error *error)
{
    static const struct i2c_port_ops ops = {i2c_transfer, i2c_close, NULL};

    if (!may_open(BUS_I2C, adapter, error))
        return NULL;
    return wrap((struct wire){.i2c = {&ops}}, real_wires.open_i2c(wires, adapter, error), adapter);
}

static struct pwm_channel *open_pwm(struct wires *wires, const struct pwm_address *address,
                                    struct error *error)
{
    static const struct pwm_channel_ops ops = {pwm_start, pwm_stop, pwm_close};

    if (!may_open(BUS_PWM, address->chip, error))
        return NULL;
    return wrap((struct wire){.pwm = {&ops}}, real_wires.open_pwm(wires, address, error),
                address->chip);
}

static struct display *open_display(struct wires *wires, const struct display_address *address,
                                    struct error *error)
{
    static const struct display_ops ops = {display_set_mode, display_show, display_close};

    if (!may_open(BUS_DISPLAY, address->device, error))
        return NULL;
    return wrap((struct wire){.display = {&ops}}, real_wires.open_display(wires, address, error),
                address->device);
}

static struct aux_port *open_aux(struct wires *wires, const struct aux_address *address,
                                 struct error *error)
{
    static const struct aux_port_ops ops = {aux_read_dpcd, aux_read_edid, aux_close};

    if (!may_open(BUS_AUX, address->channel, error))
        return NULL;
    return wrap((struct wire){.aux = {&ops}}, real_wires.open_aux(wires, address, error),
                address->channel);
}

void faulty_wires_fit(struct wires *wires)
{
    real_wires = *wires;
    wires->open_gpio = open_gpio;
    wires->open_i2c = open_i2c;
    wires->open_pwm = open_pwm;
    wires->open_display = open_display;
    wires->open_aux = open_aux;
}
