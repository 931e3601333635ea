/* The panel's VCOM chip. With WP low it acknowledges writes and ignores them. */
#pragma once

#include "drivers/sim/circuit.h"

/* For a transfer to its address on a powered panel. The circuit is entered. */
void vcom_model_transfer(struct circuit *circuit, const struct i2c_message *message);
