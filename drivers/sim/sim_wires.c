#include "drivers/sim/sim_wires.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "drivers/sim/light.h"
#include "drivers/sim/rack.h"
#include "drivers/sim/sink.h"

#define I2C_BYTE_TIME (23 * MICROSECOND) /* nine bits at 400 kHz */
#define FRAME_TIME (17 * MILLISECOND)

/* One struct serves every kind of wire. */
struct wire {
    union {
        struct gpio_line gpio;
        struct i2c_port i2c;
        struct pwm_channel pwm;
        struct display display;
        struct aux_port aux;
    };
    struct sim_slot *slot;
    struct sim_line *line;
    bool to_panel;
    size_t port;
};

static struct circuit *enter(void *wire)
{
    struct circuit *circuit = &((struct wire *)wire)->slot->circuit;

    circuit_enter(circuit);
    return circuit;
}

static bool leave(struct circuit *circuit)
{
    circuit_leave(circuit);
    return true;
}

/* `*rest` is what follows the slot's number. */
static struct wire *new_wire(struct wires *wires, const char *name, const char **rest,
                             struct error *error)
{
    struct sim_wires *bench = (struct sim_wires *)wires;
    char *end;
    unsigned long number = strtoul(name, &end, 10);

    if (number < 1 || number > bench->slot_count || *end != '.') {
        error_set(error, "the virtual bench has no '%s'", name);
        return NULL;
    }

    struct wire *wire = memory_new(1, sizeof *wire);
    wire->slot = &bench->slots[number - 1];
    *rest = end + 1;
    return wire;
}

static bool gpio_set(struct gpio_line *gpio, bool asserted, struct error *error)
{
    struct sim_line *line = ((struct wire *)gpio)->line;
    struct circuit *circuit = enter(gpio);

    (void)error;
    if (line->level == asserted)
        return leave(circuit);
    atomic_store_explicit(&line->level, asserted, memory_order_release);
    if (line == &circuit->lines[LINE_STRINGS] && asserted)
        circuit->strings_called_at = circuit->now;
    if (line == &circuit->lines[LINE_SELECT] && circuit->rack)
        rack_select(circuit->rack, circuit, asserted);
    if (line == &circuit->lines[LINE_HEARTBEAT])
        circuit_beat(circuit);
    else
        circuit_settle(circuit);
    return leave(circuit);
}

static bool gpio_get(struct gpio_line *gpio, bool *asserted, struct error *error)
{
    struct wire *wire = (struct wire *)gpio;

    (void)error;
    if (!circuit_is_still(&wire->slot->circuit))
        leave(enter(gpio));
    *asserted = wire->line->level;
    return true;
}

static bool gpio_next_edge(struct gpio_line *gpio, struct gpio_edge *edge, bool *found,
                           struct error *error)
{
    struct sim_line *line = ((struct wire *)gpio)->line;

    (void)error;
    *found = false;
    if (circuit_is_still(&((struct wire *)gpio)->slot->circuit) && line->edge_count == 0)
        return true;

    struct circuit *circuit = enter(gpio);
    *found = line->edge_count > 0;
    if (*found) {
        *edge = line->edges[0];
        memmove(line->edges, line->edges + 1, --line->edge_count * sizeof *edge);
    }
    return leave(circuit);
}

static void gpio_close(struct gpio_line *gpio)
{
    struct circuit *circuit = enter(gpio);

    ((struct wire *)gpio)->line->claimed = false;
    leave(circuit);
    free(gpio);
}

static struct sim_line *find_line(struct circuit *circuit, const char *name)
{
    for (size_t role = 0; role < LINE_COUNT; role++) {
        if (strcmp(name, line_role_names[role]) == 0)
            return &circuit->lines[role];
    }
    for (size_t rail = 0; rail < RAIL_COUNT; rail++) {
        for (size_t bit = 0; bit < FIXTURE_MAX_SLEW_LINES; bit++) {
            char slew[32];

            snprintf(slew, sizeof slew, "%s_slew%zu", pin_names[rail], bit);
            if (strcmp(name, slew) == 0)
                return &circuit->slew_lines[rail][bit];
        }
    }
    return NULL;
}

static struct gpio_line *open_gpio(struct wires *wires, const struct gpio_address *address,
                                   enum gpio_use use, struct error *error)
{
    static const struct gpio_line_ops ops = {gpio_set, gpio_get, gpio_next_edge, gpio_close};
    const char *name;
    struct wire *wire = new_wire(wires, address->name, &name, error);

    if (!wire)
        return NULL;

    struct circuit *circuit = enter(wire);
    struct sim_line *line = find_line(circuit, name);
    bool available = line && !line->claimed;
    if (available) {
        line->claimed = true;
        line->edge_count = 0;
    }
    leave(circuit);
    if (!available) {
        error_set(error, "%s is %s", address->name, line ? "busy" : "no line of the virtual bench");
        free(wire);
        return NULL;
    }
    wire->gpio.ops = &ops;
    wire->line = line;
    if (use == GPIO_OUTPUT)
        gpio_set(&wire->gpio, false, error);
    return &wire->gpio;
}

static enum i2c_result i2c_transfer(struct i2c_port *port, const struct i2c_message *message,
                                    struct error *error)
{
    struct wire *wire = (struct wire *)port;

    clock_sleep((nanos)(1 + message->out_count + message->in_count) * I2C_BYTE_TIME);

    struct circuit *circuit = enter(port);
    bool acknowledged = wire->to_panel ? sink_transfer(circuit, message)
                                       : chips_transfer(&wire->slot->chips, circuit, message);
    leave(circuit);
    if (acknowledged)
        return I2C_OK;
    error_set(error, "no answer from address 0x%02X", message->address);
    return I2C_NO_ACK;
}

static void i2c_close(struct i2c_port *port)
{
    free(port);
}

static struct i2c_port *open_i2c(struct wires *wires, const char *adapter, struct error *error)
{
    static const struct i2c_port_ops ops = {i2c_transfer, i2c_close, NULL};
    const char *name;
    struct wire *wire = new_wire(wires, adapter, &name, error);

    if (!wire)
        return NULL;
    wire->i2c.ops = &ops;
    wire->to_panel = strcmp(name, "panel") == 0;
    return &wire->i2c;
}

static bool pwm_start(struct pwm_channel *channel, nanos period, nanos high, struct error *error)
{
    struct circuit *circuit = enter(channel);

    (void)error;
    circuit->pwm_on = true;
    circuit->pwm_duty = (double)high / (double)period;
    referee_pwm(&circuit->referee, 1 / nanos_to_seconds(period), 100 * circuit->pwm_duty,
                circuit->now);
    circuit_settle(circuit);
    return leave(circuit);
}

static bool pwm_stop(struct pwm_channel *channel, struct error *error)
{
    struct circuit *circuit = enter(channel);

    (void)error;
    circuit->pwm_on = false;
    circuit_settle(circuit);
    return leave(circuit);
}

static void pwm_close(struct pwm_channel *channel)
{
    free(channel);
}

static struct pwm_channel *open_pwm(struct wires *wires, const struct pwm_address *address,
                                    struct error *error)
{
    static const struct pwm_channel_ops ops = {pwm_start, pwm_stop, pwm_close};
    const char *name;
    struct wire *wire = new_wire(wires, address->chip, &name, error);

    if (!wire)
        return NULL;
    wire->pwm.ops = &ops;
    return &wire->pwm;
}

static bool display_show(struct display *display, const struct picture *picture,
                         struct error *error)
{
    (void)error;
    clock_sleep(FRAME_TIME);

    struct circuit *circuit = enter(display);
    light_show(circuit, picture);
    return leave(circuit);
}

static bool display_set_mode(struct display *display, const struct video_mode *mode,
                             struct error *error)
{
    struct circuit *circuit = enter(display);
    const struct video_mode *native = &circuit->unit.spec.mode;

    if (mode->h_active != native->h_active || mode->v_active != native->v_active)
        referee_object(&circuit->referee, circuit->now, "the video mode %u x %u is not the panel's",
                       mode->h_active, mode->v_active);
    if (circuit->pins[PIN_VIDEO])
        referee_object(&circuit->referee, circuit->now,
                       "the video mode changed while the panel saw it");
    leave(circuit);
    return display_show(display, &(struct picture){.cell_width = 1, .cell_height = 1}, error);
}

static void display_close(struct display *display)
{
    free(display);
}

static struct display *open_display(struct wires *wires, const struct display_address *address,
                                    struct error *error)
{
    static const struct display_ops ops = {display_set_mode, display_show, display_close};
    const char *name;
    struct wire *wire = new_wire(wires, address->device, &name, error);

    if (!wire)
        return NULL;
    wire->display.ops = &ops;
    return &wire->display;
}

static bool aux_read_dpcd(struct aux_port *port, unsigned address, uint8_t *bytes, size_t count,
                          struct error *error)
{
    struct circuit *circuit = enter(port);
    bool answered = sink_read_dpcd(circuit, ((struct wire *)port)->port, address, bytes, count);

    leave(circuit);
    return answered || error_set(error, "cannot read DPCD 0x%03X: no answer", address);
}

static bool aux_read_edid(struct aux_port *port, uint8_t *bytes, size_t room, size_t *size,
                          struct error *error)
{
    struct circuit *circuit = enter(port);

    (void)error;
    *size = sink_read_edid(circuit, bytes, room);
    return leave(circuit);
}

static void aux_close(struct aux_port *port)
{
    free(port);
}

static struct aux_port *open_aux(struct wires *wires, const struct aux_address *address,
                                 struct error *error)
{
    static const struct aux_port_ops ops = {aux_read_dpcd, aux_read_edid, aux_close};
    const char *name;
    struct wire *wire = new_wire(wires, address->channel, &name, error);

    if (!wire)
        return NULL;
    wire->aux.ops = &ops;
    wire->port = strtoul(name + strcspn(name, "123456789"), NULL, 10) - 1;
    return &wire->aux;
}

void sim_wires_init(struct sim_wires *wires, struct sim_slot *slots, size_t slot_count)
{
    *wires = (struct sim_wires){
        {open_gpio, open_i2c, open_pwm, open_display, open_aux}, slots, slot_count};
}
