/*
 * One virtual slot: the fixture's lines, its supplies and load switches, and the panel on them.
 *
 * Nothing runs by itself. Whoever touches the circuit enters it first, which locks it and plays
 * out, each at its own time, the things that have fallen due: HPD rising, a supply tripping, the
 * interlock opening, the heartbeat relay dropping. Nobody sleeps while inside.
 */
#pragma once

#include "base/buffer.h"
#include "base/random.h"
#include "drivers/sim/referee.h"
#include "drivers/sim/unit.h"
#include "drivers/sim/vcd.h"

#define NEVER INT64_MAX
#define SIM_RELAY_HOLD (500 * MILLISECOND)
#define SIM_FALL_TIME 3e-3
#define SIM_SHUNT 0.01           /* ohms, before each monitor */
#define SIM_VOLTS_PER_AMPERE 0.1 /* of the scope's current probes */
#define SIM_PROBE_RATIO 10

enum {
    SIM_SUPPLY_COUNT = RAIL_COUNT + FIXTURE_MAX_STRINGS, /* the rails' come first */
    SIM_RISE_COUNT = 1 << FIXTURE_MAX_SLEW_LINES,
    SIM_EDGE_QUEUE = 16,
    SIM_RAMPS_KEPT = 4,
};

struct sim_supply {
    double voltage;
    double current_limit;
    double over_voltage;
    double over_current;
    bool on;
    nanos on_since;
    double charge; /* volts that an unloaded string's supply was left with, at `off_since` */
    nanos off_since;
    bool tripped;
};

struct ramp {
    nanos start;
    bool rising;
    double from; /* volts */
    double to;
    double time; /* seconds between 10 and 90 % */
};

struct sim_line {
    bool claimed;
    atomic_bool level;
    struct gpio_edge edges[SIM_EDGE_QUEUE];
    atomic_size_t edge_count;
};

/* The share of white that the picture lets through, before and after its last change. */
struct crystal {
    double from;
    double to;
    nanos since;
};

struct sim_chamber {
    bool running;
    double set_temperature;
    double set_humidity;
    double from_temperature; /* when it was last told something */
    double from_humidity;
    nanos since;
};

/* Each has its own generator, so that one's use cannot change another's. */
enum noise_source {
    NOISE_MONITOR,
    NOISE_CLIMATE,
    NOISE_SCOPE,
    NOISE_PROBE,
    NOISE_COLOUR,
    NOISE_SOURCES
};

struct circuit {
    pthread_mutex_t lock;
    struct virtual_clock *clock; /* NULL in real time */
    struct rack *rack;           /* NULL unless the bench is shared */
    nanos now;
    _Atomic nanos still_until; /* nothing falls due before this */

    struct sim_line lines[LINE_COUNT];
    struct sim_line slew_lines[RAIL_COUNT][FIXTURE_MAX_SLEW_LINES];
    struct sim_supply supplies[SIM_SUPPLY_COUNT];
    bool pwm_on;
    double pwm_duty; /* 0 to 1 */
    struct picture picture;
    double picture_brightness;
    struct crystal crystal;
    struct sim_chamber chamber;
    size_t probe_point; /* where the centre's probe stands: an operator may move it */
    unsigned colour_readings;
    nanos relay_drops_at; /* unless the heartbeat toggles again */
    bool relay_closed;
    nanos strings_called_at; /* when the line of the strings' relay last rose */

    struct unit unit;
    nanos loaded_at;
    nanos aging_since;
    bool pins[PIN_COUNT]; /* as the panel sees them */
    nanos changed_at[PIN_COUNT];
    struct ramp ramps[RAIL_COUNT][SIM_RAMPS_KEPT]; /* newest first */
    nanos warm_time;                               /* powered, before the present power-on */
    unsigned power_ons;
    bool shorted;
    nanos trips_at;

    int vcom_code;
    nanos vcom_busy_until;
    struct buffer vcom_log; /* each transfer's bytes on the wire, a line each */
    struct random noise[NOISE_SOURCES];

    struct referee referee;
    struct vcd *trace;
    void (*on_edge)(void *context, enum pin pin, bool level); /* called inside the circuit */
    void *on_edge_context;
};

void circuit_init(struct circuit *circuit, struct virtual_clock *clock);
void circuit_release(struct circuit *circuit);
void circuit_enter(struct circuit *circuit);
void circuit_leave(struct circuit *circuit);
/*
 * Whether nothing has fallen due, so that a line may be read without entering. A run of weeks
 * looks at its interlock a hundred million times.
 */
bool circuit_is_still(const struct circuit *circuit);

/* All that follow need an entered circuit. */

void circuit_load(struct circuit *circuit, const struct sim_panel_spec *spec,
                  const struct faults *faults, uint64_t seed, const char *serial);
/* Carries a change of lines, PWM or supplies through to the panel's pins. */
void circuit_settle(struct circuit *circuit);
/* Whether a supply gives anything: it is on, and not inhibited. */
bool circuit_supply_is_live(const struct circuit *circuit, size_t supply);
void circuit_beat(struct circuit *circuit);
/* When a fault with a SECONDS value strikes, counted from `origin`; NEVER if it is not injected. */
nanos circuit_fault_time(const struct circuit *circuit, enum fault fault, nanos origin);

double sim_rise_time(size_t index);
