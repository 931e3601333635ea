/* The instruments' protocols. Each takes one request and adds its answer, if any, to `reply`. */
#pragma once

#include "drivers/sim/circuit.h"

/* The rails' supplies are RD6012s. The strings' have that register map too, but reach 100 V. */
enum { SIM_STRING_SUPPLY_IDENTITY = 10002 };

/* The length of the Modbus RTU request that `bytes` begin, or 0 if that cannot be told yet. */
size_t supply_emulator_request_length(const uint8_t *bytes, size_t count);
void supply_emulator_answer(struct circuit *circuit, const uint8_t *request, size_t length,
                            struct buffer *reply);

/* A CA-410. Starts as {0}, but for its place. */
struct probe_emulator {
    size_t point;
    nanos asked_at; /* set before each request */
    bool zeroed;
    int unit;
    int measures;
    int flicker_method;
    double jeita;
};

void probe_emulator_answer(struct probe_emulator *probe, struct circuit *circuit,
                           const char *command, struct buffer *reply);

/* A DS1054Z, with VDD's voltage and current on inputs 1 and 2, and the backlight's on 3 and 4. */
struct scope_emulator {
    bool on_photodiode; /* instead, on every input */
    struct scope_input {
        double shown;
        double ratio;
        double scale;
        double offset;
        bool ac;
    } inputs[4];
    double time_scale;
    double time_offset;
    double depth;
    double level;
    int trigger_input; /* from 0 */
    bool falling;

    enum { SCOPE_STOPPED, SCOPE_RUNNING, SCOPE_SINGLE } state;
    nanos single_at;
    nanos triggered_at;
    int source;
    double first; /* point to read, from 1 */
    double last;
};

void scope_emulator_init(struct scope_emulator *scope);
void scope_emulator_answer(struct scope_emulator *scope, struct circuit *circuit,
                           const char *command, struct buffer *reply);
