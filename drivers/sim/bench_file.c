/* The station file that the bench writes for itself. `n` is a slot's number, from 1. */
#include "drivers/sim/bench_private.h"
#include "drivers/sim/climate_model.h"
#include "drivers/sim/emulators.h"
#include "drivers/sim/light.h"

static void describe_optics(struct buffer *out, size_t n, const struct peer_ports *ports,
                            bool shared)
{
    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        if (point == FIXTURE_CENTRE && shared)
            continue;
        if (point == FIXTURE_CENTRE)
            buffer_printf(out, "  probe-%zu: ", n);
        else
            buffer_printf(out, "  point%zu-probe-%zu: ", point + 1, n);
        buffer_printf(out, "{driver: ca410, device: %s}\n", ports->probes[point]);
    }
    buffer_printf(out, "  light-scope-%zu: {driver: ds1000z, host: 127.0.0.1, port: %u}\n", n,
                  ports->scopes[SIM_LIGHT_SCOPE]);
    buffer_printf(out,
                  "  photodiode-%zu: {driver: photodiode, scope: light-scope-%zu, channel: 1, "
                  "full_scale: %g V}\n",
                  n, n, SIM_PHOTODIODE_FULL_SCALE);
}

static void describe_chamber(struct buffer *out, size_t n)
{
    buffer_printf(
        out,
        "  chamber-%zu: {driver: modbus-chamber, bus: rs485-%zu, address: %d, identity: %d,\n"
        "    temperature_step: 0.1 degC, humidity_step: 0.1 %%,\n"
        "    registers: {identity: %d, temperature: %d, humidity: %d,\n"
        "      set_temperature: %d, set_humidity: %d, run: %d}}\n",
        n, n, SIM_CHAMBER_ADDRESS, SIM_CHAMBER_IDENTITY, SIM_CHAMBER_MODEL, SIM_CHAMBER_TEMPERATURE,
        SIM_CHAMBER_HUMIDITY, SIM_CHAMBER_SET_TEMPERATURE, SIM_CHAMBER_SET_HUMIDITY,
        SIM_CHAMBER_RUN);
}

static void describe_shared_devices(struct buffer *out, const struct peer_ports *ports)
{
    buffer_printf(out, "  rs485: {driver: modbus-rtu, device: %s, baud: 115200}\n",
                  ports->supplies);
    buffer_add_text(out, "  vdd-supply: {driver: rd60xx, bus: rs485, address: 1}\n");
    buffer_printf(out, "  scope: {driver: ds1000z, host: 127.0.0.1, port: %u}\n",
                  ports->scopes[SIM_RAIL_SCOPE]);
    buffer_printf(out, "  probe: {driver: ca410, device: %s}\n", ports->probes[FIXTURE_CENTRE]);
}

static void describe_devices(struct buffer *out, size_t n, const struct peer_ports *ports,
                             bool shared)
{
    buffer_printf(out, "  rs485-%zu: {driver: modbus-rtu, device: %s, baud: 115200}\n", n,
                  ports->supplies);
    buffer_printf(out, "  i2c-%zu: {driver: i2c, adapter: %zu.fixture}\n", n, n);
    buffer_printf(out, "  panel-i2c-%zu: {driver: i2c, adapter: %zu.panel}\n", n, n);
    for (size_t rail = 0; rail < RAIL_COUNT; rail++) {
        if (rail != PIN_VDD || !shared)
            buffer_printf(out, "  %s-supply-%zu: {driver: rd60xx, bus: rs485-%zu, address: %zu}\n",
                          pin_names[rail], n, n, rail + 1);
        buffer_printf(
            out, "  %s-monitor-%zu: {driver: ina226, bus: i2c-%zu, address: %zu, shunt: %g ohm}\n",
            pin_names[rail], n, n, SIM_MONITOR_ADDRESS + rail, SIM_SHUNT);
    }
    for (size_t i = 1; i <= FIXTURE_MAX_STRINGS; i++)
        buffer_printf(
            out,
            "  string%zu-supply-%zu: {driver: modbus-supply, bus: rs485-%zu, address: %zu, "
            "identity: %d, readable_gap: 4,\n"
            "    max_voltage: 100 V, max_current: 2 A, voltage_step: 10 mV, current_step: 0.1 mA,\n"
            "    registers: {identity: 0, set_voltage: 8, set_current: 9, voltage: 10, current: "
            "11,\n"
            "      trip: 16, regulation: 17, output: 18, over_voltage: 82, over_current: 83}}\n",
            i, n, n, RAIL_COUNT + i, SIM_STRING_SUPPLY_IDENTITY);
    buffer_printf(out, "  ambient-%zu: {driver: sht3x, bus: i2c-%zu, address: %d}\n", n, n,
                  SIM_AMBIENT_ADDRESS);
    buffer_printf(out, "  surface-%zu: {driver: tmp117, bus: i2c-%zu, address: %d}\n", n, n,
                  SIM_SURFACE_ADDRESS);
    if (!shared)
        buffer_printf(out, "  scope-%zu: {driver: ds1000z, host: 127.0.0.1, port: %u}\n", n,
                      ports->scopes[SIM_RAIL_SCOPE]);
    describe_optics(out, n, ports, shared);
    describe_chamber(out, n);
    for (size_t i = 1; i <= FIXTURE_MAX_LINKS; i++)
        buffer_printf(out, "  link%zu-%zu: {driver: dp-aux, channel: %zu.aux%zu}\n", i, n, n, i);
    buffer_printf(out, "  video-%zu: {driver: kms, device: %zu.video, connector: Virtual-1}\n", n,
                  n);
}

static void describe_rail(struct buffer *out, size_t n, enum pin rail, bool shared)
{
    const char *name = pin_names[rail];

    buffer_printf(out, "      %s:\n        supply: %s-supply", name, name);
    if (!shared)
        buffer_printf(out, "-%zu", n);
    buffer_printf(out, "\n        monitor: %s-monitor-%zu\n", name, n);
    buffer_printf(out, "        switch: %zu.%s_switch\n        fall: %g s\n", n, name,
                  SIM_FALL_TIME);
    buffer_printf(out, "        voltage_probe: {channel: %d, attenuation: %d}\n", 2 * rail + 1,
                  SIM_PROBE_RATIO);
    buffer_printf(out, "        current_probe: {channel: %d, shunt: %g ohm}\n", 2 * rail + 2,
                  SIM_VOLTS_PER_AMPERE);
    buffer_add_text(out, "        slew_lines: [");
    for (size_t bit = 0; bit < FIXTURE_MAX_SLEW_LINES; bit++)
        buffer_printf(out, "%zu.%s_slew%zu, ", n, name, bit);
    buffer_add_text(out, "]\n        rises: [");
    for (size_t i = 0; i < SIM_RISE_COUNT; i++)
        buffer_printf(out, "%.4g s, ", sim_rise_time(i));
    buffer_add_text(out, "]\n");
}

static void describe_slot(struct buffer *out, size_t n, bool shared)
{
    buffer_printf(out, "  %zu:\n    logic_level: 3.3 V\n    pwm: {chip: %zu.pwm, channel: 0}\n", n,
                  n);
    buffer_printf(out, "    heartbeat_hold: %g s\n", nanos_to_seconds(SIM_RELAY_HOLD));
    buffer_printf(out, "    video: video-%zu\n", n);
    if (shared)
        buffer_add_text(out, "    scope: scope\n    probe: probe\n");
    else
        buffer_printf(out, "    scope: scope-%zu\n    probe: probe-%zu\n", n, n);
    buffer_printf(
        out, "    ambient: ambient-%zu\n    surface: surface-%zu\n    panel_bus: panel-i2c-%zu\n",
        n, n, n);
    buffer_printf(out, "    edid_bus: panel-i2c-%zu\n    photodiode: photodiode-%zu\n", n, n);
    buffer_printf(out, "    chamber: chamber-%zu\n    probe_floor: 0.01 cd/m2\n    point_probes:\n",
                  n);
    for (size_t point = 1; point <= FIXTURE_POINTS; point++) {
        if (point - 1 != FIXTURE_CENTRE)
            buffer_printf(out, "      %zu: point%zu-probe-%zu\n", point, point, n);
    }
    buffer_add_text(out, "    links: [");
    for (size_t i = 1; i <= FIXTURE_MAX_LINKS; i++)
        buffer_printf(out, "link%zu-%zu, ", i, n);
    buffer_add_text(out, "]\n    string_supplies: [");
    for (size_t i = 1; i <= FIXTURE_MAX_STRINGS; i++)
        buffer_printf(out, "string%zu-supply-%zu, ", i, n);
    buffer_add_text(out, "]\n    lines:\n");
    for (enum line_role role = 0; role < LINE_COUNT; role++) {
        if (role != LINE_VDD_SWITCH && role != LINE_BL_SWITCH && role != LINE_START_BUTTON &&
            (role != LINE_SELECT || shared))
            buffer_printf(out, "      %s: %zu.%s\n", line_role_names[role], n,
                          line_role_names[role]);
    }
    buffer_add_text(out, "    rails:\n");
    for (enum pin rail = 0; rail < RAIL_COUNT; rail++)
        describe_rail(out, n, rail, shared && rail == PIN_VDD);
}

char *bench_station_file(const struct bench *bench)
{
    struct buffer out = {0};
    bool shared = bench->rack != NULL;

    buffer_add_text(&out, "format: 1\nname: virtual-bench\n");
    if (shared)
        buffer_printf(&out, "power_on_budget: {slots: %d, within: %d ms}\n", RACK_BUDGET,
                      RACK_WINDOW_MS);
    buffer_add_text(&out, "devices:\n");
    if (shared)
        describe_shared_devices(&out, peers_ports(bench->rack_peers));
    for (size_t i = 0; i < bench->wires.slot_count; i++)
        describe_devices(&out, i + 1, peers_ports(bench->wires.slots[i].peers), shared);
    buffer_add_text(&out, "slots:\n");
    for (size_t i = 0; i < bench->wires.slot_count; i++)
        describe_slot(&out, i + 1, shared);
    return buffer_take(&out);
}
