#include "drivers/sim/circuit.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "drivers/sim/analog.h"
#include "drivers/sim/rack.h"

#define STRINGS_PICK_UP (20 * MILLISECOND)
#define TRIP_DELAY (8 * MILLISECOND)

/* From 100 us to 100 ms in equal ratios, so that any recipe finds its edge within 1.4 %. */
double sim_rise_time(size_t index)
{
    return 100e-6 * pow(1000, (double)index / (SIM_RISE_COUNT - 1));
}

void circuit_init(struct circuit *circuit, struct virtual_clock *clock)
{
    *circuit = (struct circuit){.clock = clock,
                                .now = virtual_clock_now(clock),
                                .relay_drops_at = NEVER,
                                .aging_since = NEVER,
                                .trips_at = NEVER};
    circuit->lines[LINE_INTERLOCK].level = true;
    pthread_mutex_init(&circuit->lock, NULL);
    referee_start(&circuit->referee, circuit->now);
}

void circuit_release(struct circuit *circuit)
{
    vcd_close(circuit->trace);
    free(circuit->vcom_log.data);
    pthread_mutex_destroy(&circuit->lock);
}

nanos circuit_fault_time(const struct circuit *circuit, enum fault fault, nanos origin)
{
    const struct faults *faults = &circuit->unit.faults;

    return faults->has[fault] && origin != NEVER ? origin + nanos_from_seconds(faults->value[fault])
                                                 : NEVER;
}

static void drive_input(struct circuit *circuit, enum line_role role, bool level)
{
    struct sim_line *line = &circuit->lines[role];

    if (line->level != level && line->edge_count < SIM_EDGE_QUEUE)
        line->edges[line->edge_count++] = (struct gpio_edge){circuit->now, level};
    line->level = level;
}

static void change_pin(struct circuit *circuit, enum pin pin, bool level)
{
    circuit->pins[pin] = level;
    circuit->changed_at[pin] = circuit->now;
    vcd_change(circuit->trace, pin, level, circuit->now);
    if (circuit->clock)
        virtual_clock_slow_down(circuit->clock);
    if (circuit->on_edge)
        circuit->on_edge(circuit->on_edge_context, pin, level);
}

static void set_signal(struct circuit *circuit, enum pin pin, bool level)
{
    if (circuit->pins[pin] == level)
        return;
    referee_signal(&circuit->referee, pin, level, circuit->now);
    change_pin(circuit, pin, level);
}

static double selected_rise(const struct circuit *circuit, enum pin rail)
{
    size_t index = 0;

    for (size_t bit = 0; bit < FIXTURE_MAX_SLEW_LINES; bit++)
        index |= (size_t)circuit->slew_lines[rail][bit].level << bit;
    return sim_rise_time(index) *
           (rail == PIN_VDD && circuit->unit.faults.has[FAULT_SLOW_RISE] ? 2 : 1);
}

static void set_rail(struct circuit *circuit, enum pin rail, bool on)
{
    struct ramp *ramps = circuit->ramps[rail];
    nanos now = circuit->now;

    if (circuit->pins[rail] == on)
        return;

    struct ramp ramp = {.start = now,
                        .rising = on,
                        .from = analog_voltage(circuit, rail, now),
                        .to = on ? analog_supply_voltage(circuit, rail) : 0,
                        .time = on ? selected_rise(circuit, rail) : SIM_FALL_TIME};
    for (size_t i = SIM_RAMPS_KEPT - 1; i > 0; i--)
        ramps[i] = ramps[i - 1];
    ramps[0] = ramp;

    nanos first = now + nanos_from_seconds(analog_ramp_lead(&ramp));
    referee_rail(&circuit->referee, rail, on, first, first + nanos_from_seconds(ramp.time));
    if (on)
        referee_voltage(&circuit->referee, rail, ramp.to, circuit->supplies[rail].over_voltage,
                        now);
    if (on && circuit->rack && !circuit->pins[PIN_VDD] && !circuit->pins[PIN_BL])
        rack_power_up(circuit->rack, circuit);
    if (rail == PIN_VDD && on) {
        circuit->vcom_code = circuit->unit.vcom_stored;
        circuit->power_ons++;
    }
    if (rail == PIN_VDD && !on) {
        circuit->warm_time += now - circuit->changed_at[PIN_VDD];
        if (now < circuit->vcom_busy_until && !circuit->referee.emergency)
            referee_object(&circuit->referee, now, "vdd went off while the VCOM chip was busy");
    }
    change_pin(circuit, rail, on);
}

static bool output(const struct circuit *circuit, enum line_role role)
{
    return circuit->relay_closed && circuit->lines[role].level;
}

bool circuit_supply_is_live(const struct circuit *circuit, size_t supply)
{
    return circuit->supplies[supply].on &&
           (supply < RAIL_COUNT || !circuit->lines[LINE_STRINGS_INHIBIT].level);
}

static bool light_is_on(const struct circuit *circuit)
{
    bool any_string = false;

    for (size_t i = RAIL_COUNT; i < SIM_SUPPLY_COUNT; i++)
        any_string |= circuit_supply_is_live(circuit, i);
    return output(circuit, LINE_BL_ON) || output(circuit, LINE_LIGHT_BOX) ||
           (output(circuit, LINE_STRINGS) && any_string);
}

/* A string takes whatever its supply's capacitor holds, with nothing to limit the current. */
static void drain_into_strings(struct circuit *circuit)
{
    for (size_t i = RAIL_COUNT; output(circuit, LINE_STRINGS) && i < SIM_SUPPLY_COUNT; i++) {
        struct sim_supply *supply = &circuit->supplies[i];

        if (circuit_supply_is_live(circuit, i) &&
            circuit->now < circuit->strings_called_at + STRINGS_PICK_UP)
            referee_object(&circuit->referee, circuit->now,
                           "LED string %zu was connected to a live supply", i - RAIL_COUNT + 1);
        if (!supply->on && supply->off_since < circuit->now && supply->charge > 0 &&
            analog_supply_limits_current(circuit, i))
            referee_object(&circuit->referee, circuit->now,
                           "LED string %zu was connected to a supply that was still charged",
                           i - RAIL_COUNT + 1);
        supply->charge = 0;
    }
}

void circuit_settle(struct circuit *circuit)
{
    const struct unit *unit = &circuit->unit;

    drain_into_strings(circuit);
    set_signal(circuit, PIN_LIGHT, light_is_on(circuit));
    set_signal(circuit, PIN_PWM, circuit->relay_closed && circuit->pwm_on);
    set_signal(circuit, PIN_VIDEO, output(circuit, LINE_VIDEO_GATE));
    set_signal(circuit, PIN_LVDS_SEL, output(circuit, LINE_LVDS_SEL));
    set_signal(circuit, PIN_WP, output(circuit, LINE_WP));
    set_rail(circuit, PIN_BL, output(circuit, LINE_BL_SWITCH) && circuit->supplies[PIN_BL].on);
    set_rail(circuit, PIN_VDD, output(circuit, LINE_VDD_SWITCH) && circuit->supplies[PIN_VDD].on);

    if (!circuit->pins[PIN_VDD]) {
        set_signal(circuit, PIN_HPD, false);
        circuit->trips_at = NEVER;
    } else if (circuit->shorted && circuit->trips_at == NEVER && !circuit->rack) {
        circuit->trips_at = circuit->now + TRIP_DELAY;
    }
    drive_input(circuit, LINE_OVERLOAD, circuit->shorted && circuit->pins[PIN_VDD]);
    drive_input(circuit, LINE_HPD, circuit->pins[PIN_HPD]);
    /* DET is an open collector, which only a healthy, powered board pulls low. */
    drive_input(circuit, LINE_DET,
                !unit->present || !circuit->pins[PIN_BL] ||
                    (circuit->pins[PIN_LIGHT] && unit->faults.has[FAULT_BACKLIGHT]));
}

void circuit_beat(struct circuit *circuit)
{
    circuit->relay_drops_at = circuit->now + SIM_RELAY_HOLD;
    if (!circuit->relay_closed) {
        circuit->relay_closed = true;
        circuit_settle(circuit);
    }
}

enum happening {
    HPD_RISES,
    SHORT_BEGINS,
    SUPPLY_TRIPS,
    INTERLOCK_OPENS,
    RELAY_DROPS,
    HAPPENING_COUNT
};

static nanos due(const struct circuit *circuit, enum happening happening)
{
    const struct unit *unit = &circuit->unit;

    switch (happening) {
    case HPD_RISES:
        if (!circuit->pins[PIN_VDD] || circuit->pins[PIN_HPD] || !unit->spec.rules.has[PIN_HPD] ||
            !unit->present || unit->faults.has[FAULT_NO_HPD] || circuit->shorted)
            return NEVER;
        return circuit->referee.times[EVENT_VDD_UP] + nanos_from_seconds(unit->hpd_delay);
    case SHORT_BEGINS:
        return circuit->shorted ? NEVER
                                : circuit_fault_time(circuit, FAULT_SHORT, circuit->loaded_at);
    case SUPPLY_TRIPS:
        return circuit->trips_at;
    case INTERLOCK_OPENS:
        return circuit->lines[LINE_INTERLOCK].level
                   ? circuit_fault_time(circuit, FAULT_INTERLOCK, circuit->loaded_at)
                   : NEVER;
    default:
        return circuit->relay_drops_at;
    }
}

static void play(struct circuit *circuit, enum happening happening)
{
    switch (happening) {
    case HPD_RISES:
        set_signal(circuit, PIN_HPD, true);
        break;
    case SHORT_BEGINS:
        circuit->shorted = true;
        referee_emergency(&circuit->referee, circuit->now);
        break;
    case SUPPLY_TRIPS:
        circuit->supplies[PIN_VDD].on = false;
        circuit->supplies[PIN_VDD].tripped = true;
        break;
    case INTERLOCK_OPENS:
        /* A real interlock breaks the power too. This one leaves it to the software, to test it. */
        drive_input(circuit, LINE_INTERLOCK, false);
        referee_emergency(&circuit->referee, circuit->now);
        break;
    default:
        circuit->relay_closed = false;
        circuit->relay_drops_at = NEVER;
    }
    circuit_settle(circuit);
}

static nanos next_due(const struct circuit *circuit, enum happening *first)
{
    nanos time = NEVER;

    *first = 0;
    for (enum happening happening = 0; happening < HAPPENING_COUNT; happening++) {
        nanos its_time = due(circuit, happening);
        if (its_time < time) {
            *first = happening;
            time = its_time;
        }
    }
    return time;
}

bool circuit_is_still(const struct circuit *circuit)
{
    return virtual_clock_now(circuit->clock) < circuit->still_until;
}

void circuit_enter(struct circuit *circuit)
{
    enum happening first;
    nanos time;

    pthread_mutex_lock(&circuit->lock);

    nanos now = virtual_clock_now(circuit->clock);
    while (now >= circuit->still_until && (time = next_due(circuit, &first)) <= now) {
        circuit->now = nanos_max(circuit->now, time);
        play(circuit, first);
    }
    circuit->now = now;
}

void circuit_leave(struct circuit *circuit)
{
    enum happening first;

    atomic_store_explicit(&circuit->still_until, next_due(circuit, &first), memory_order_release);
    pthread_mutex_unlock(&circuit->lock);
}

void circuit_load(struct circuit *circuit, const struct sim_panel_spec *spec,
                  const struct faults *faults, uint64_t seed, const char *serial)
{
    struct random seeds = random_for(~seed, serial);

    unit_create(&circuit->unit, spec, faults, seed, serial);
    referee_load(&circuit->referee, &spec->rules, circuit->now);
    for (size_t i = 0; i < COUNT_OF(circuit->noise); i++)
        circuit->noise[i].state = random_next(&seeds);
    circuit->loaded_at = circuit->now;
    circuit->aging_since = NEVER;
    circuit->warm_time = 0;
    circuit->power_ons = 0;
    circuit->colour_readings = 0;
    circuit->probe_point = FIXTURE_CENTRE;
    circuit->chamber = (struct sim_chamber){0};
    circuit->shorted = false;
    circuit->vcom_log.size = 0;
    drive_input(circuit, LINE_INTERLOCK, true);
    circuit_settle(circuit);
    if (circuit->clock)
        virtual_clock_slow_down(circuit->clock);
}
