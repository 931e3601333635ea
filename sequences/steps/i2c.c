/* Writes a register of a chip on the panel, reads it, or both; and compares what was read. */
#include "sequences/steps/i2c.h"

#include <math.h>

#include "drivers/bus/i2c_bus.h"
#include "drivers/edid/edid_read.h"
#include "sequences/steps/step.h"

static void read_write(struct i2c_step_settings *settings, const struct recipe *recipe,
                       struct node *list)
{
    if (list && (list->count == 0 || list->count > I2C_STEP_MAX_WRITE)) {
        node_fail(list, "list from 1 to %d bytes", I2C_STEP_MAX_WRITE);
        return;
    }
    node_foreach (byte, list)
        settings->out[++settings->write_count] = (uint8_t)node_integer(byte, 0, UINT8_MAX, 0);
    if (settings->address == EDID_ADDRESS)
        node_fail(list, "0x%02X is the EDID's EEPROM, which is never written to", EDID_ADDRESS);
    if (recipe->has[PIN_WP] && settings->address == recipe->vcom.protocol.address)
        node_fail(list, "only the step 'vcom' writes to the VCOM chip");
}

static void read_comparison(struct i2c_step_settings *settings, struct node *node)
{
    long long all = (1LL << 8 * settings->read_count) - 1;
    struct node *expect = node_get(node, "expect");
    struct node *limits = node_get(node, "limits");

    settings->little_endian = node_flag(node_get(node, "little_endian"), false);
    settings->is_signed = node_flag(node_get(node, "signed"), false);
    settings->mask = (uint32_t)node_integer(node_get(node, "mask"), 1, all, all);
    settings->limits = figure_read(limits, DIMENSION_NUMBER, NEEDS_NOTHING);
    if (expect)
        settings->limits =
            figure_exactly((double)node_integer(expect, settings->is_signed ? -all / 2 - 1 : 0,
                                                settings->is_signed ? all / 2 : all, 0));
    if (expect && limits)
        node_fail(limits, "give 'expect' or 'limits', not both");
    if (settings->read_count == 0)
        node_fail(expect ? expect : limits, "there is no 'read' to compare");
}

static void read_settings(void *memory, const struct recipe *recipe, struct node *item,
                          struct node *node)
{
    struct i2c_step_settings *settings = memory;

    settings->address = (uint8_t)node_integer(node_require(node, "address"), 0x08, 0x77, 0);
    settings->out[0] = (uint8_t)node_integer(node_require(node, "register"), 0, UINT8_MAX, 0);
    read_write(settings, recipe, node_as(node_get(node, "write"), NODE_LIST));
    settings->read_count = (size_t)node_integer(node_get(node, "read"), 1, I2C_STEP_MAX_READ, 0);
    read_comparison(settings, node);
    settings->wait = node_quantity(node_get(node, "wait"), DIMENSION_TIME, 0.01);
    if (recipe->has[PIN_WP] && settings->address == recipe->vcom.protocol.address)
        settings->wait = fmax(settings->wait, recipe->vcom.step_wait.set);
    if (settings->wait > 1)
        node_fail_at(node, "wait", "must be at most 1 s");
    figure_read_source(node);
    if (settings->write_count + settings->read_count == 0)
        node_fail(item, "the step 'i2c' needs 'address', 'register', and 'read' or 'write'");
}

static bool fits(const void *settings, const struct recipe *recipe, const struct fixture *fixture,
                 struct error *error)
{
    (void)settings;
    (void)recipe;
    return fixture->panel_bus || error_set(error, "it needs a panel_bus");
}

/* The wait is not cut short by a stop: a chip that is writing must keep its power. */
static bool transfer(struct run *run, const struct i2c_message *message, double wait)
{
    struct error error;

    if (!run_may_go_on(run))
        return false;

    enum i2c_result result = i2c_bus_transfer(run->fixture->panel_bus, message, &error);
    clock_sleep(nanos_from_seconds(wait));
    if (result == I2C_NO_ACK)
        return run_fail(run, "the panel's chip at 0x%02X does not answer", message->address);
    return run_device(run, result == I2C_OK, &error);
}

static double value_of(const struct i2c_step_settings *settings, const uint8_t *bytes)
{
    double range = ldexp(1, 8 * (int)settings->read_count);
    uint32_t word = 0;

    for (size_t i = 0; i < settings->read_count; i++)
        word = word << 8 | bytes[settings->little_endian ? settings->read_count - 1 - i : i];
    word &= settings->mask;
    return settings->is_signed && word >= range / 2 ? word - range : word;
}

static bool exchange(struct run *run, const void *memory)
{
    const struct i2c_step_settings *settings = memory;
    uint8_t in[I2C_STEP_MAX_READ];
    struct i2c_message write = {settings->address, settings->out, 1 + settings->write_count, NULL,
                                0};
    struct i2c_message read = {settings->address, settings->out, 1, in, settings->read_count};

    if (settings->write_count > 0 && !transfer(run, &write, settings->wait))
        return false;
    return settings->read_count == 0 ||
           (transfer(run, &read, settings->wait) &&
            run_measure(run, (struct finding){.name = NAME("%s.value", run->step->name),
                                              .value = value_of(settings, in),
                                              .limits = &settings->limits}));
}

const struct step_kind i2c_step = {
    .name = "i2c",
    .before = POWER_ON,
    .after = POWER_ON,
    .repeatable = true,
    .settings_size = sizeof(struct i2c_step_settings),
    .read = read_settings,
    .fits = fits,
    .run = exchange,
};
