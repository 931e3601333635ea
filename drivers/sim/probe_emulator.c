/* A CA-410 in front of the virtual panel. It arrives unzeroed and set to foot-lamberts. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "drivers/sim/analog.h"
#include "drivers/sim/emulators.h"
#include "drivers/sim/light.h"

#define NO_VALUE "-99999999"
#define ZEROING_TIME (100 * MILLISECOND)
#define COLOUR_TIME (70 * MILLISECOND)
#define FLICKER_TIME (150 * MILLISECOND)

enum { CANDELAS = 1, MEASURES_COLOUR = 1, METHOD_JEITA = 1 };

static const double flicker_noise = 0.02;
static const double luminance_noise = 0.001;
static const double colour_noise = 0.0002;
static const double least_luminance = 0.01;
static const double candelas_a_foot_lambert = 3.426259;

/* The flicker is a sine at 30 Hz, whose weight is -3 dB. */
static double jeita_of(double fma)
{
    return 20 * log10(fma / 200 / sqrt(2)) - 3;
}

static struct sim_light look(const struct probe_emulator *probe, struct circuit *circuit)
{
    const struct faults *faults = &circuit->unit.faults;
    struct random *noise = &circuit->noise[NOISE_COLOUR];
    struct sim_light light =
        light_at(circuit, probe->point == FIXTURE_CENTRE ? circuit->probe_point : probe->point);

    if (probe->measures != MEASURES_COLOUR)
        return light;
    light.luminance *= 1 + luminance_noise * random_normal(noise);
    light.x += colour_noise * random_normal(noise);
    light.y += colour_noise * random_normal(noise);
    if (faults->has[FAULT_SHADOW] && ++circuit->colour_readings <= faults->value[FAULT_SHADOW])
        light.luminance /= 2;
    return light;
}

static void measure(struct probe_emulator *probe, struct circuit *circuit, struct buffer *reply)
{
    bool of_colour = probe->measures == MEASURES_COLOUR;
    bool of_jeita = !of_colour && probe->flicker_method == METHOD_JEITA;
    double fma = NAN;

    clock_sleep_until(probe->asked_at + (of_colour  ? COLOUR_TIME
                                         : of_jeita ? 3 * FLICKER_TIME
                                                    : FLICKER_TIME));
    circuit_enter(circuit);

    struct sim_light light = look(probe, circuit);
    if (!of_colour)
        fma = unit_flicker(&circuit->unit, &circuit->picture, circuit->vcom_code,
                           analog_warmth(circuit)) *
              (1 + flicker_noise * random_normal(&circuit->noise[NOISE_PROBE]));
    circuit_leave(circuit);

    bool in_range = light.luminance >= least_luminance;
    probe->jeita = in_range ? jeita_of(fma) : NAN;
    if (!in_range) {
        buffer_add_text(reply, "OK04,P1,0," NO_VALUE "," NO_VALUE ",0.000000,0.00," NO_VALUE "\r");
        return;
    }
    buffer_printf(reply, "OK00,P1,0,%.7f,%.7f,%.6f,0.00,", light.x, light.y,
                  light.luminance / (probe->unit == CANDELAS ? 1 : candelas_a_foot_lambert));
    if (of_colour || of_jeita)
        buffer_add_text(reply, NO_VALUE "\r");
    else
        buffer_printf(reply, "%.4f\r", fma);
}

static bool is(const char *command, const char *name)
{
    return strncmp(command, name, strlen(name)) == 0;
}

static bool take_setting(struct probe_emulator *probe, const char *command)
{
    static const char *const without_effect[] = {"COM,", "SCS,", "FSC,", "MDS,", "FCS,", "JCS,"};
    int *setting = is(command, "LUS,")   ? &probe->unit
                   : is(command, "MMS,") ? &probe->measures
                   : is(command, "FMS,") ? &probe->flicker_method
                                         : NULL;

    for (size_t i = 0; i < COUNT_OF(without_effect); i++) {
        if (is(command, without_effect[i]))
            return true;
    }
    if (setting)
        *setting = (int)strtol(command + 4, NULL, 10);
    return setting != NULL;
}

void probe_emulator_answer(struct probe_emulator *probe, struct circuit *circuit,
                           const char *command, struct buffer *reply)
{
    if (is(command, "IDO,0,1")) {
        buffer_printf(reply, "OK00,CA-410,00810,CA-P427 virtual,1.00,%08zu,\r", probe->point + 1);
    } else if (is(command, "STR,23")) {
        buffer_printf(reply, "OK00,%d\r", probe->zeroed ? 2 : 0);
    } else if (is(command, "STR,6")) {
        buffer_printf(reply, "OK00,%d\r", probe->unit);
    } else if (is(command, "ZRC")) {
        clock_sleep_until(probe->asked_at + ZEROING_TIME);
        probe->zeroed = true;
        buffer_add_text(reply, "OK00\r");
    } else if (is(command, "MES,1") && probe->zeroed) {
        measure(probe, circuit, reply);
    } else if (is(command, "JDR,1")) {
        buffer_printf(reply, "OK00,P1,0,%.2f\r",
                      isnan(probe->jeita) ? strtod(NO_VALUE, NULL) : probe->jeita);
    } else {
        buffer_add_text(reply, take_setting(probe, command) ? "OK00\r" : "ER10\r");
    }
}
