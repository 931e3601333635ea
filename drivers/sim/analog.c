#include "drivers/sim/analog.h"

#include <math.h>

#define SUPPLY_RISE (200 * MILLISECOND)
#define DROPOUT_LENGTH SECOND

static const double warm_up_constant = 900; /* seconds */
static const double converter_delay =
    5e-3; /* from VDD being up to the panel's converters starting */
static const double converter_surge = 0.6; /* of the running current, for a millisecond or two */
static const double led_soft_start = 20e-3;
static const double bleed_constant = 10; /* seconds, of a supply's output capacitor */
static const double short_resistance = 0.05;
static const double usual_ripple = 0.006; /* peak to peak, of the rail */

double analog_warmth(const struct circuit *circuit)
{
    nanos powered = circuit->warm_time +
                    (circuit->pins[PIN_VDD] ? circuit->now - circuit->changed_at[PIN_VDD] : 0);

    return 1 - exp(-nanos_to_seconds(powered) / warm_up_constant);
}

static bool is_dropped_out(const struct circuit *circuit)
{
    nanos start = circuit_fault_time(circuit, FAULT_AGING_DROPOUT, circuit->aging_since);
    const struct faults *faults = &circuit->unit.faults;

    return (circuit->now >= start && circuit->now - start < DROPOUT_LENGTH) ||
           (faults->has[FAULT_NO_START] && circuit->power_ons == faults->value[FAULT_NO_START]);
}

/* VDD as a share of its nominal level. */
static double vdd_share(const struct circuit *circuit)
{
    double level = circuit->ramps[PIN_VDD][0].to;

    return level > 0 ? level / circuit->unit.spec.rails[PIN_VDD].voltage : 1;
}

/* A board without a PWM input runs at full brightness. */
double analog_duty(const struct circuit *circuit)
{
    if (!circuit->unit.spec.rules.has[PIN_PWM] || circuit->unit.faults.has[FAULT_DIMMING_STUCK])
        return 1;
    return circuit->pins[PIN_PWM] ? circuit->pwm_duty : 0;
}

bool analog_is_lit(const struct circuit *circuit)
{
    const struct unit *unit = &circuit->unit;

    return unit->present && circuit->pins[PIN_VDD] && circuit->pins[PIN_VIDEO] &&
           circuit->pins[PIN_LIGHT] && !is_dropped_out(circuit) &&

           !(unit->spec.light_source == LIGHT_BOARD && unit->faults.has[FAULT_BACKLIGHT]);
}

bool analog_is_blank(const struct circuit *circuit)
{
    return circuit->unit.faults.has[FAULT_LOW_VDD_BLANK] && vdd_share(circuit) < 0.98;
}

static double open_circuit_voltage(const struct circuit *circuit, size_t index)
{
    const struct sim_supply *supply = &circuit->supplies[index];

    if (!supply->on)
        return supply->charge *
               exp(-nanos_to_seconds(circuit->now - supply->off_since) / bleed_constant);
    return circuit_supply_is_live(circuit, index)
               ? supply->voltage * fmin(1, (double)(circuit->now - supply->on_since) / SUPPLY_RISE)
               : 0;
}

static double string_voltage_at(const struct circuit *circuit, size_t supply, double current)
{
    if (!circuit->relay_closed || !circuit->lines[LINE_STRINGS].level)
        return INFINITY;
    return unit_string_voltage(&circuit->unit, supply - RAIL_COUNT, current,
                               analog_warmth(circuit));
}

static double string_voltage(const struct circuit *circuit, size_t supply)
{
    return string_voltage_at(circuit, supply, circuit->supplies[supply].current_limit);
}

/* From a supply that holds its voltage. Above its knee, a string is a resistor. */
static double string_current(const struct circuit *circuit, size_t supply)
{
    double knee = string_voltage_at(circuit, supply, 0);
    double beyond = open_circuit_voltage(circuit, supply) - knee;

    return beyond > 0 ? beyond / (string_voltage_at(circuit, supply, 1) - knee) : 0;
}

bool analog_supply_limits_current(const struct circuit *circuit, size_t supply)
{
    if (supply < RAIL_COUNT)
        return supply == PIN_VDD && circuit->pins[PIN_VDD] && circuit->shorted;
    return string_voltage(circuit, supply) < open_circuit_voltage(circuit, supply);
}

double analog_supply_voltage(const struct circuit *circuit, size_t supply)
{
    double open = open_circuit_voltage(circuit, supply);

    return supply < RAIL_COUNT ? open : fmin(open, string_voltage(circuit, supply));
}

double analog_supply_current(const struct circuit *circuit, size_t supply)
{
    if (analog_supply_limits_current(circuit, supply))
        return circuit->supplies[supply].current_limit;
    if (supply >= RAIL_COUNT)
        return string_current(circuit, supply);
    return analog_current(circuit, (enum pin)supply,
                          analog_steady_current(circuit, (enum pin)supply), circuit->now);
}

/* A rise is a straight line, as a slew-limited switch makes it. A fall is a resistor's decay. */
double analog_ramp_lead(const struct ramp *ramp)
{
    return ramp->time * (ramp->rising ? 1.0 / 8 : log(1 / 0.9) / log(9));
}

static const struct ramp *ramp_at(const struct circuit *circuit, enum pin rail, nanos time)
{
    const struct ramp *ramp = circuit->ramps[rail];

    while (ramp->start > time && ramp + 1 < circuit->ramps[rail] + SIM_RAMPS_KEPT)
        ramp++;
    return ramp->start <= time && ramp->time > 0 ? ramp : NULL;
}

/* A bump of height 1 and that width, from `age` 0 on. */
static double bump(double age, double width)
{
    return age > 0 && age < width ? sin(M_PI * age / width) : 0;
}

static bool is_shorted(const struct circuit *circuit, enum pin rail, nanos time)
{
    return rail == PIN_VDD && circuit->shorted && time >= circuit->referee.emergency_at;
}

double analog_voltage(const struct circuit *circuit, enum pin rail, nanos time)
{
    const struct ramp *ramp = ramp_at(circuit, rail, time);
    const bool *faulty = circuit->unit.faults.has;

    if (!ramp)
        return 0;
    if (is_shorted(circuit, rail, time))
        return ramp->rising ? short_resistance * circuit->supplies[rail].current_limit : 0;

    double age = nanos_to_seconds(time - ramp->start);
    if (ramp->rising) {
        double whole = ramp->time / 0.8;
        double overshoot =
            rail == PIN_VDD && faulty[FAULT_OVERSHOOT] ? 0.13 * bump(age - whole, whole) : 0;

        return ramp->from + (ramp->to - ramp->from) * (fmin(1, age / whole) + overshoot);
    }
    if (age > 10 * ramp->time)
        return 0;

    double rebound = rail == PIN_VDD && faulty[FAULT_ROUGH_FALL]
                         ? 0.4 * bump(age - ramp->time / 2, ramp->time / 4)
                         : 0;
    return ramp->from * (exp(-age * log(9) / ramp->time) + rebound);
}

double analog_ripple(const struct circuit *circuit, enum pin rail, nanos time)
{
    enum { PERIOD = 47000 }; /* nanoseconds */
    const struct sim_rail_spec *spec = &circuit->unit.spec.rails[rail];
    bool loaded =
        circuit->pins[PIN_VIDEO] && time >= circuit->changed_at[PIN_VIDEO] && circuit->pins[rail];
    bool high = rail == PIN_VDD && circuit->unit.faults.has[FAULT_RIPPLE_HIGH] &&
                !isnan(spec->ripple_limit);

    if (!loaded)
        return 0;

    double phase = (double)((time - circuit->changed_at[PIN_VIDEO]) % PERIOD) / PERIOD;
    return (high ? 1.3 * spec->ripple_limit : usual_ripple * spec->voltage) *
           (fabs(2 * phase - 1) - 0.5);
}

double analog_steady_current(const struct circuit *circuit, enum pin rail)
{
    bool surging =
        circuit->now >= circuit_fault_time(circuit, FAULT_AGING_SURGE, circuit->aging_since);

    if (!circuit->unit.present || (rail == PIN_VDD && is_dropped_out(circuit)))
        return 0;
    surging |= circuit->unit.faults.has[FAULT_HIGH_VDD_SURGE] && vdd_share(circuit) > 1.02;
    /* The panel's converters take the same power at any VDD. */
    if (rail == PIN_VDD)
        return unit_vdd_current(&circuit->unit, circuit->pins[PIN_VIDEO] ? &circuit->picture : NULL,
                                circuit->picture_brightness, analog_warmth(circuit), surging) /
               (surging ? 1 : vdd_share(circuit));
    return unit_lit_current(&circuit->unit, circuit->pins[PIN_LIGHT] ? analog_duty(circuit) : 0,
                            analog_warmth(circuit));
}

double analog_current(const struct circuit *circuit, enum pin rail, double steady, nanos time)
{
    const struct ramp *ramp = ramp_at(circuit, rail, time);
    const struct unit *unit = &circuit->unit;

    if (!ramp || !ramp->rising || !unit->present)
        return 0;
    if (is_shorted(circuit, rail, time))
        return circuit->supplies[rail].current_limit;

    double whole = ramp->time / 0.8;
    double since_up = nanos_to_seconds(time - ramp->start) - whole;
    if (since_up < 0)
        return unit->capacitance[rail] * (ramp->to - ramp->from) / whole;
    if (rail == PIN_VDD) {
        double running = since_up - converter_delay;
        return running < 0 ? 0.1 * steady : steady * (1 + converter_surge * bump(running, 2e-3));
    }

    double dark = unit->spec.dark_current;
    double lit_for = nanos_to_seconds(time - circuit->changed_at[PIN_LIGHT]);
    double share = fmax(0, fmin(1, lit_for / led_soft_start)) +
                   0.1 * bump(lit_for - led_soft_start, led_soft_start);
    return dark + share * (steady - dark);
}
