#include "drivers/sim/faults.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/quantity.h"

#define TAKES(word, min, max, otherwise)                                                           \
    .value = (word), .range = {min, max}, .fallback = (otherwise)
#define SECONDS(otherwise) TAKES("SECONDS", 0, 1e8, otherwise)
#define FACTOR TAKES("FACTOR", 1.05, 20, 1.3)
#define LIMIT_OF(kind) .needs = NEEDS_LIMIT, .step = (kind)

const struct fault_kind fault_kinds[FAULT_COUNT] = {
    [FAULT_INRUSH_HIGH] = {"inrush-high", "fail", "VDD inrush is FACTOR times its limit", FACTOR},
    [FAULT_BL_INRUSH_HIGH] = {"bl-inrush-high", "fail",
                              "backlight inrush is FACTOR times its limit",
                              .needs = NEEDS_BL_INRUSH, FACTOR},
    [FAULT_CURRENT_HIGH] = {"current-high", "fail", "VDD current is 15 % over its limits",
                            .needs = NEEDS_ANY_PANEL},
    [FAULT_SHORT] = {"short", "fail", "VDD is shorted, from SECONDS into the run", SECONDS(0)},
    [FAULT_NO_HPD] = {"no-hpd", "fail", "HPD never rises", .needs = NEEDS_HPD},
    [FAULT_BACKLIGHT] = {"backlight-fault", "fail",
                         "the backlight does not start, or a string is open",
                         .needs = NEEDS_BACKLIGHT},
    [FAULT_VCOM_STUCK] = {"vcom-stuck", "fail", "the VCOM store does not hold",
                          .needs = NEEDS_VCOM},
    [FAULT_VCOM_FLAT] = {"vcom-flat", "fail", "flicker is high and ignores the VCOM code",
                         .needs = NEEDS_VCOM},
    [FAULT_AGING_DROPOUT] = {"aging-dropout", "fail",
                             "the panel drops out for a second, SECONDS into aging",
                             .needs = NEEDS_AGING, SECONDS(NAN)},
    [FAULT_AGING_SURGE] = {"aging-surge", "fail",
                           "VDD current goes over its limit, SECONDS into aging",
                           .needs = NEEDS_AGING, SECONDS(NAN)},
    [FAULT_OVERHEAT] = {"overheat", "fail", "the panel's surface heats past its rating",
                        .needs = NEEDS_AGING},
    [FAULT_DIM] = {"dim", "fail", "white is 20 % under its least luminance", LIMIT_OF("luminance")},
    [FAULT_HDR_DIM] = {"hdr-dim", "fail", "white is 20 % too dim with HDR on", LIMIT_OF("hdr")},
    [FAULT_LOW_CONTRAST] = {"low-contrast", "fail", "contrast is 20 % under its limit",
                            LIMIT_OF("luminance")},
    [FAULT_UNEVEN] = {"uneven", "fail", "one corner is too dark", LIMIT_OF("uniformity")},
    [FAULT_PALE_GREEN] = {"pale-green", "fail", "green lies 30 % of the way to white",
                          LIMIT_OF("colour")},
    [FAULT_GAMMA_HIGH] = {"gamma-high", "fail", "gamma is 10 % over its limit", LIMIT_OF("gamma")},
    [FAULT_SLOW_RESPONSE] = {"slow-response", "fail", "the response time is 30 % over its limit",
                             LIMIT_OF("response")},
    [FAULT_SHADOW] = {"shadow", "fail", "the first COUNT luminance readings are halved",
                      LIMIT_OF("luminance"), TAKES("COUNT", 1, 1000, 1)},
    [FAULT_EDID_WRONG] = {"edid-wrong", "fail", "the EDID is that of another product",
                          .step = "edid"},
    [FAULT_EDID_CORRUPT] = {"edid-corrupt", "fail", "one bit of the EDID has flipped",
                            .step = "edid"},
    [FAULT_LINK_UNLOCKED] = {"link-unlocked", "fail", "one eDP lane has no symbol lock",
                             .step = "link"},
    [FAULT_LINK_NARROW] = {"link-narrow", "fail", "one eDP port trains on half its lanes",
                           .step = "link"},
    [FAULT_BL_LEAK] = {"bl-leak", "fail", "the backlight draws too much while it is off",
                       LIMIT_OF("backlight")},
    [FAULT_DIMMING_STUCK] = {"dimming-stuck", "fail", "the backlight ignores its PWM input",
                             .step = "dimming"},
    [FAULT_STRING_SPREAD] = {"string-spread", "fail", "two LED strings differ too much in voltage",
                             LIMIT_OF("backlight")},
    [FAULT_LOW_VDD_BLANK] = {"low-vdd-blank", "fail", "there is no picture at the lowest VDD",
                             .step = "margins"},
    [FAULT_HIGH_VDD_SURGE] = {"high-vdd-surge", "fail",
                              "the current is over its limit at the highest VDD",
                              .step = "margins"},
    [FAULT_NO_START] = {"no-start", "fail", "the panel does not start in one on/off cycle",
                        .step = "onoff", TAKES("CYCLE", 2, 1e7, 100)},
    [FAULT_I2C_WRONG] = {"i2c-wrong", "fail",
                         "the chips that i2c steps read answer with every bit inverted",
                         .step = "i2c"},
    [FAULT_DEEP_BLACK] = {"deep-black", "pass", "black is darker than the probe can measure",
                          .step = "luminance"},
    [FAULT_VCOM_OPTIMUM] = {"vcom-optimum", "pass", "the unit's best VCOM code",
                            .needs = NEEDS_VCOM, TAKES("CODE", -64, 320, NAN)},
    [FAULT_VCOM_STORED] = {"vcom-stored", "pass", "the VCOM code that the unit arrives with",
                           .needs = NEEDS_VCOM, TAKES("CODE", 0, 255, NAN)},
    [FAULT_PSU_SILENT] = {"psu-silent", "error",
                          "the supplies stop answering, SECONDS into the run", SECONDS(0)},
    [FAULT_CURRENT_PROBE_DEAD] = {"current-probe-dead", "error",
                                  "the scope's current probes give nothing",
                                  .needs = NEEDS_ANY_PANEL},
    [FAULT_SCOPE_NO_TRIGGER] = {"scope-no-trigger", "error", "the scope never triggers",
                                .needs = NEEDS_ANY_PANEL},
    [FAULT_SLOW_RISE] = {"slow-rise", "error", "VDD rises in twice the time that was set",
                         .needs = NEEDS_ANY_PANEL},
    [FAULT_OVERSHOOT] = {"overshoot", "error", "VDD overshoots by 13 %", .needs = NEEDS_ANY_PANEL},
    [FAULT_ROUGH_FALL] = {"rough-fall", "error", "VDD rises again on its way down",
                          .needs = NEEDS_ANY_PANEL},
    [FAULT_RIPPLE_HIGH] = {"ripple-high", "error", "VDD ripple is 30 % over its limit",
                           .needs = NEEDS_ANY_PANEL},
    [FAULT_PROBE_DARK] = {"probe-dark", "error", "no light reaches the probes",
                          .needs = NEEDS_ANY_PANEL},
    [FAULT_NO_PANEL] = {"no-panel", "error", "the fixture is empty", .needs = NEEDS_ANY_PANEL},
    [FAULT_AMBIENT] = {"ambient", "error", "the room's temperature",
                       TAKES("CELSIUS", -40, 125, 85)},
    [FAULT_HUMIDITY] = {"humidity", "error", "the room's humidity", TAKES("PERCENT", 0, 100, 99)},
    [FAULT_CHAMBER_STUCK] = {"chamber-stuck", "error", "the chamber stays at the room's climate",
                             .step = "chamber"},
    [FAULT_CHAMBER_DRIFT] = {"chamber-drift", "error",
                             "the chamber falls by 6 K, SECONDS into aging", .needs = NEEDS_AGING,
                             SECONDS(NAN), .step = "chamber"},
    [FAULT_INTERLOCK] = {"interlock", "aborted", "the interlock opens, SECONDS into the run",
                         SECONDS(NAN)},
};

static double limit_broken_by(enum fault fault, const struct sim_panel_spec *panel)
{
    const struct sim_optics_spec *optics = &panel->optics;
    const double limits[FAULT_COUNT] = {
        [FAULT_DIM] = optics->luminance.min,
        [FAULT_SHADOW] = fmin(optics->luminance.min, optics->contrast.min),
        [FAULT_HDR_DIM] = optics->hdr_luminance.min,
        [FAULT_LOW_CONTRAST] = optics->contrast.min,
        [FAULT_UNEVEN] = optics->uniformity.min,
        [FAULT_PALE_GREEN] = optics->colours[SIM_GREEN][1].min,
        [FAULT_GAMMA_HIGH] = optics->gamma.max,
        [FAULT_SLOW_RESPONSE] = optics->response.max,
        [FAULT_BL_LEAK] = panel->dark_limit,
        [FAULT_STRING_SPREAD] = panel->string_count > 1 ? panel->string_spread : NAN,
    };

    return limits[fault];
}

static const char *lacks(enum fault fault, const struct sim_panel_spec *panel, bool plan_ages)
{
    switch (fault_kinds[fault].needs) {
    case NEEDS_LIMIT:
        return isnan(limit_broken_by(fault, panel)) ? "this panel has no such limit" : NULL;
    case NEEDS_HPD:
        return panel->rules.has[PIN_HPD] ? NULL : "this panel has no HPD";
    case NEEDS_BACKLIGHT:
        return panel->light_source != LIGHT_BOX ? NULL : "this panel has no backlight";
    case NEEDS_BL_INRUSH:
        return !isnan(panel->rails[PIN_BL].capacitance_at_limit)
                   ? NULL
                   : "this panel has no backlight inrush limit";
    case NEEDS_VCOM:
        return panel->rules.has[PIN_WP] ? NULL : "this panel's VCOM is not tuned";
    case NEEDS_AGING:
        return plan_ages ? NULL : "this plan does not age";
    default:
        return NULL;
    }
}

static bool refuse_unknown(const char *text, struct error *error)
{
    struct buffer known = {0};

    for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
        buffer_add_item(&known, fault_kinds[fault].name);
    error_set(error, "unknown injection '%.60s' (known: %s)", text, known.data);
    free(known.data);
    return false;
}

static bool read_value(const struct fault_kind *kind, const char *text, double *value,
                       struct error *error)
{
    *value = kind->fallback;
    if (text && !kind->value)
        return error_set(error, "the injection %s takes no value", kind->name);
    if (!text && isnan(*value))
        return error_set(error, "the injection %s needs a value: %s=%s", kind->name, kind->name,
                         kind->value);
    if (text && !(quantity_parse(text, DIMENSION_NUMBER, value, error) &&
                  *value >= kind->range.min && *value <= kind->range.max))
        return error_set(error, "the injection %s takes a number from %g to %g, not '%s'",
                         kind->name, kind->range.min, kind->range.max, text);
    return true;
}

bool faults_add(struct faults *faults, const char *text, const struct sim_panel_spec *panel,
                bool plan_ages, struct error *error)
{
    size_t length = strcspn(text, "=");

    for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
        const struct fault_kind *kind = &fault_kinds[fault];

        if (strlen(kind->name) != length || strncmp(kind->name, text, length) != 0)
            continue;

        const char *why = !panel ? NULL : lacks(fault, panel, plan_ages);
        if (why)
            return error_set(error, "the injection %s would do nothing: %s", kind->name, why);
        faults->has[fault] =
            read_value(kind, text[length] ? text + length + 1 : NULL, &faults->value[fault], error);
        return faults->has[fault];
    }
    return refuse_unknown(text, error);
}
