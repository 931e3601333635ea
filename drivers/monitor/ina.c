#include "drivers/monitor/ina.h"

#include <math.h>
#include <stdio.h>

enum { FIRST_ADDRESS = 0x40, LAST_ADDRESS = 0x4F, MAKER_ID = 0x5449, WITHOUT_REVISION = 0xFFF0 };

/* No model's value after a reset. On an INA226 it makes a current step equal a shunt step. */
enum { CALIBRATION_MARK = 2048 };

/* Offset and gain trim may keep a saturated converter a few counts short of its last code. */
#define SATURATED_FRACTION 0.999

void ina_configure(struct device *device, const struct ina_model *model, struct node *settings,
                   struct device_set *earlier)
{
    struct ina *self = (struct ina *)device;

    self->model = model;
    i2c_chip_configure(&self->chip, settings, earlier, FIRST_ADDRESS, LAST_ADDRESS);
    self->shunt = node_positive(node_require(settings, "shunt"), DIMENSION_RESISTANCE, 1);
}

static bool set_mark(struct ina *self, struct error *error)
{
    return i2c_chip_write(&self->chip, self->model->calibration_register, CALIBRATION_MARK, error);
}

bool ina_connect(struct device *device, struct error *error)
{
    struct ina *self = (struct ina *)device;
    const struct ina_model *model = self->model;
    const struct i2c_chip *chip = &self->chip;

    if (!device_connect(chip->bus, error) ||
        !i2c_chip_identify(chip, model->maker_register, 0xFFFF, MAKER_ID, model->name, error) ||
        !i2c_chip_identify(chip, model->device_register, WITHOUT_REVISION, model->device_id,
                           model->name, error))
        return false;
    snprintf(device->identity, sizeof device->identity, "%s at 0x%02X, %s shunt", model->name,
             chip->address, QUANTITY(self->shunt, "ohm"));
    return (!model->prepare || model->prepare(chip, error)) && set_mark(self, error);
}

static struct monitor_range ina_range(struct device *device)
{
    const struct ina *self = (struct ina *)device;
    double full_scale = ldexp(self->model->shunt_step, (int)self->model->result_bits - 1);

    return (struct monitor_range){self->model->bus_limit, full_scale / self->shunt};
}

static bool read_result(struct ina *self, uint8_t reg, uint32_t *field, struct error *error)
{
    if (!i2c_chip_read(&self->chip, reg, self->model->result_size, field, error))
        return false;
    *field >>= 8 * self->model->result_size - self->model->result_bits;
    return true;
}

/* Puts a lost mark back, so that the power-down that follows can still watch the rail. */
static bool check_mark(struct ina *self, struct error *error)
{
    uint32_t mark;

    if (!i2c_chip_read(&self->chip, self->model->calibration_register, 2, &mark, error))
        return false;
    if (mark == CALIBRATION_MARK)
        return true;
    return set_mark(self, error) &&
           error_set(error, "the %s has reset itself; check its supply and ground",
                     self->model->name);
}

static bool ina_convert(struct device *device, enum monitor_speed speed, struct error *error)
{
    struct ina *self = (struct ina *)device;
    const struct ina_conversion *conversion = &self->model->conversions[speed];

    /* Writing the trigger register also clears the ready flag. */
    if (!i2c_chip_write(&self->chip, self->model->trigger_register, conversion->setting, error))
        return false;
    self->began = clock_now();
    self->duration = conversion->duration;
    return true;
}

static bool ina_collect(struct device *device, struct monitor_reading *reading, struct error *error)
{
    struct ina *self = (struct ina *)device;
    const struct ina_model *model = self->model;
    uint32_t shunt, bus;

    if (!i2c_chip_await(&self->chip, model->flags_register, model->ready_flag, self->began,
                        self->duration, error) ||
        !read_result(self, model->shunt_register, &shunt, error) ||
        !read_result(self, model->bus_register, &bus, error) || !check_mark(self, error))
        return false;

    struct monitor_range range = ina_range(device);
    reading->voltage = i2c_signed(bus, model->result_bits) * model->bus_step;
    reading->current = i2c_signed(shunt, model->result_bits) * model->shunt_step / self->shunt;
    reading->over_range = fabs(reading->current) >= SATURATED_FRACTION * range.current ||
                          reading->voltage > range.voltage;
    return true;
}

const struct monitor_ops ina_ops = {ina_range, ina_convert, ina_collect};
