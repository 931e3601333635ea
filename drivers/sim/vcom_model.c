#include "drivers/sim/vcom_model.h"

static void log_transfer(struct circuit *circuit, const struct i2c_message *message)
{
    struct buffer *log = &circuit->vcom_log;

    buffer_printf(log, "%s %02X", circuit->pins[PIN_WP] ? "WP" : "--", message->address << 1);
    for (size_t i = 0; i < message->out_count; i++)
        buffer_printf(log, " %02X", message->out[i]);
    if (message->in_count > 0)
        buffer_printf(log, " %02X", message->address << 1 | 1);
    for (size_t i = 0; i < message->in_count; i++)
        buffer_printf(log, " %02X", message->in[i]);
    buffer_add_text(log, "\n");
}

/* Returns how long the chip is busy with it. */
static double take_write(struct circuit *circuit, uint8_t target, uint8_t byte)
{
    struct unit *unit = &circuit->unit;
    const struct vcom_protocol *protocol = &unit->spec.vcom;

    if (target == protocol->code_register) {
        circuit->vcom_code = byte >> protocol->code_shift & ((1 << protocol->code_bits) - 1);
    } else if (target == protocol->control_register && byte == protocol->reset_command) {
        circuit->vcom_code = unit->vcom_stored;
    } else if (target == protocol->control_register && byte == protocol->store_command) {
        if (!unit->faults.has[FAULT_VCOM_STUCK])
            unit->vcom_stored = circuit->vcom_code;
        return unit->spec.rules.vcom_store_wait;
    } else {
        referee_object(&circuit->referee, circuit->now,
                       "the VCOM chip got the unknown write %02X %02X", target, byte);
    }
    return unit->spec.rules.vcom_step_wait;
}

void vcom_model_transfer(struct circuit *circuit, const struct i2c_message *message)
{
    const struct sim_panel_spec *spec = &circuit->unit.spec;
    struct referee *referee = &circuit->referee;
    double busy = spec->rules.vcom_step_wait;

    if (circuit->now < circuit->vcom_busy_until)
        referee_object(referee, circuit->now, "the VCOM chip was addressed while it was busy");

    if (message->out_count == 2 && circuit->pins[PIN_WP])
        busy = take_write(circuit, message->out[0], message->out[1]);
    for (size_t i = 0; i < message->in_count; i++) {
        bool asks_code = message->out_count == 1 && message->out[0] == spec->vcom.code_register;
        message->in[i] = (uint8_t)(asks_code ? circuit->vcom_code << spec->vcom.code_shift : 0xFF);
    }
    circuit->vcom_busy_until = circuit->now + nanos_from_seconds(busy);
    if (circuit->clock)
        virtual_clock_slow_down(circuit->clock);
    log_transfer(circuit, message);
}
