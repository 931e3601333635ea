/* What the virtual panel answers: EDID, DPCD and its chips. The circuit is entered. */
#pragma once

#include "drivers/sim/circuit.h"

void sink_create(struct unit *unit, struct random *random);

/* False is a missing acknowledge. */
bool sink_transfer(struct circuit *circuit, const struct i2c_message *message);
bool sink_read_dpcd(struct circuit *circuit, size_t port, unsigned address, uint8_t *bytes,
                    size_t count);
/* Returns how many bytes there were. */
size_t sink_read_edid(struct circuit *circuit, uint8_t *bytes, size_t room);
