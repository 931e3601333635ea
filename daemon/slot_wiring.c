#include "daemon/slot_wiring.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/bus/gpio.h"
#include "drivers/fixture/sharing.h"
#include "drivers/scope/scope.h"
#include "sequences/recipe/recipe.h"

/* What already has a role. One line or instrument in two roles would be driven against itself. */
struct taken {
    char what[128];
    int line;
    size_t slot;
    bool shareable;
};

struct reader {
    struct device_set *devices;
    struct wires *wires;
    struct taken *taken;
    size_t taken_count;
    size_t slot;
};

/* What is `shareable` may have one such role in each slot. */
static void take_as(struct reader *reader, struct node *node, char *what, bool shareable)
{
    for (size_t i = 0; i < reader->taken_count; i++) {
        bool shared =
            shareable && reader->taken[i].shareable && reader->taken[i].slot != reader->slot;

        if (!shared && strcmp(reader->taken[i].what, what) == 0)
            node_fail(node, "%s already has a role, on line %d", what, reader->taken[i].line);
    }
    reader->taken = memory_resize(reader->taken, reader->taken_count + 1, sizeof *reader->taken);

    struct taken *entry = &reader->taken[reader->taken_count++];
    text_copy(entry->what, sizeof entry->what, what);
    entry->line = node->line;
    entry->slot = reader->slot;
    entry->shareable = shareable;
    free(what);
}

static void take(struct reader *reader, struct node *node, char *what)
{
    take_as(reader, node, what, false);
}

static struct device *read_shareable(struct reader *reader, struct node *node,
                                     enum device_class class)
{
    struct device *device = device_set_find(reader->devices, node, class);

    if (device)
        take_as(reader, node, memory_format("the device %s", device->name), true);
    return device;
}

static struct device *read_device(struct reader *reader, struct node *node, enum device_class class)
{
    struct device *device = device_set_find(reader->devices, node, class);

    if (device)
        take(reader, node, memory_format("the device %s", device->name));
    return device;
}

static void read_line(struct reader *reader, struct node *node, struct fixture_line *line)
{
    line->present = gpio_address_read(node, &line->address);
    if (line->present)
        take(reader, node, memory_format("the line %s", gpio_address_label(&line->address).text));
}

static void read_slews(struct reader *reader, struct fixture_rail *rail, struct node *node)
{
    struct node *lines = node_as(node_get(node, "slew_lines"), NODE_LIST);
    struct node *rises = node_as(node_require(node, "rises"), NODE_LIST);

    if (lines && lines->count > FIXTURE_MAX_SLEW_LINES) {
        node_fail(lines, "at most %d lines are possible", FIXTURE_MAX_SLEW_LINES);
        return;
    }
    node_foreach (line, lines)
        read_line(reader, line, &rail->slew_lines[rail->slew_line_count++]);

    size_t most = (size_t)1 << rail->slew_line_count;
    if (rises && (rises->count == 0 || rises->count > most)) {
        node_fail(rises, "%zu slew lines select from 1 to %zu rise times, not %zu",
                  rail->slew_line_count, most, rises->count);
        return;
    }
    node_foreach (rise, rises)
        rail->rises[rail->rise_count++] = node_positive(rise, DIMENSION_TIME, 1);
}

static int read_channel(struct reader *reader, const struct fixture *fixture, struct node *probe)
{
    struct node *node = node_require(probe, "channel");
    int channel = (int)node_integer(node, 1, SCOPE_MAX_CHANNELS, 0);

    if (channel && !fixture->scope)
        node_fail(probe, "the slot has no 'scope'");
    else if (channel)
        take_as(reader, node, memory_format("channel %d of %s", channel, fixture->scope->name),
                true);
    return channel;
}

static void read_rail(struct reader *reader, struct fixture *fixture, enum pin pin,
                      struct node *node)
{
    struct fixture_rail *rail = &fixture->rails[pin];
    struct node *voltage_probe = node_get(node, "voltage_probe");
    struct node *current_probe = node_get(node, "current_probe");

    rail->supply = read_shareable(reader, node_require(node, "supply"), DEVICE_SUPPLY);
    rail->monitor = read_device(reader, node_require(node, "monitor"), DEVICE_MONITOR);
    read_line(reader, node_require(node, "switch"), &fixture->lines[fixture_switch_of(pin)]);
    read_slews(reader, rail, node);
    rail->fall = node_positive(node_require(node, "fall"), DIMENSION_TIME, 1);
    rail->delay =
        nanos_from_seconds(node_quantity(node_get(node, "delay"), DIMENSION_TIME, 100e-6));
    rail->voltage_channel = read_channel(reader, fixture, voltage_probe);
    rail->voltage_attenuation =
        node_positive(node_get(voltage_probe, "attenuation"), DIMENSION_NUMBER, 1);
    rail->current_channel = read_channel(reader, fixture, current_probe);
    rail->volts_per_ampere =
        node_positive(node_require(current_probe, "shunt"), DIMENSION_RESISTANCE, 1);
}

static void read_pwm(struct reader *reader, struct fixture *fixture, struct node *node)
{
    struct pwm_address *address = &fixture->pwm_address;

    if (!node)
        return;
    fixture->has_pwm = true;
    text_copy(address->chip, sizeof address->chip, node_text(node_require(node, "chip"), ""));
    address->channel = (unsigned)node_integer(node_require(node, "channel"), 0, 1023, 0);
    take(reader, node, memory_format("PWM channel %u of %s", address->channel, address->chip));
}

static void read_instruments(struct reader *reader, struct fixture *fixture, struct node *node)
{
    struct node *strings = node_as(node_get(node, "string_supplies"), NODE_LIST);

    fixture->video = read_device(reader, node_require(node, "video"), DEVICE_VIDEO);
    fixture->scope = read_shareable(reader, node_get(node, "scope"), DEVICE_SCOPE);
    fixture->probe = read_shareable(reader, node_get(node, "probe"), DEVICE_PROBE);
    fixture->ambient = read_shareable(reader, node_get(node, "ambient"), DEVICE_CLIMATE);
    fixture->surface = read_device(reader, node_get(node, "surface"), DEVICE_CLIMATE);
    fixture->panel_bus = read_device(reader, node_get(node, "panel_bus"), DEVICE_I2C_BUS);
    fixture->chamber = read_device(reader, node_get(node, "chamber"), DEVICE_CHAMBER);
    node_foreach (supply, strings) {
        if (fixture->string_count == FIXTURE_MAX_STRINGS)
            node_fail(strings, "at most %d strings are possible", FIXTURE_MAX_STRINGS);
        else
            fixture->strings[fixture->string_count++] = read_device(reader, supply, DEVICE_SUPPLY);
    }
}

static void read_optics(struct reader *reader, struct fixture *fixture, struct node *node)
{
    static const char *const numbers[FIXTURE_POINTS] = {"1", "2", "3", "4", "5",
                                                        "6", "7", "8", "9"};
    struct node *points = node_get(node, "point_probes");

    fixture->probe_floor = node_positive(node_get(node, "probe_floor"), DIMENSION_LUMINANCE, 0.05);
    for (size_t point = 0; point < FIXTURE_POINTS; point++) {
        if (point != FIXTURE_CENTRE)
            fixture->point_probes[point] =
                read_shareable(reader, node_get(points, numbers[point]), DEVICE_PROBE);
    }
    fixture->photodiode = read_shareable(reader, node_get(node, "photodiode"), DEVICE_PROBE);
}

static void read_links(struct reader *reader, struct fixture *fixture, struct node *node)
{
    struct node *links = node_as(node_get(node, "links"), NODE_LIST);
    struct node *edid_bus = node_get(node, "edid_bus");

    fixture->edid_bus = device_set_find(reader->devices, edid_bus, DEVICE_I2C_BUS);
    if (fixture->edid_bus != fixture->panel_bus)
        read_device(reader, edid_bus, DEVICE_I2C_BUS);
    node_foreach (link, links) {
        if (fixture->link_count == FIXTURE_MAX_LINKS)
            node_fail(links, "at most %d links are possible", FIXTURE_MAX_LINKS);
        else
            fixture->links[fixture->link_count++] = read_device(reader, link, DEVICE_DP_LINK);
    }
}

nanos slot_wiring_read_time(struct node *node, double fallback, double most)
{
    double seconds = node_positive(node, DIMENSION_TIME, fallback);

    if (seconds > most)
        node_fail(node, "must be at most %s", QUANTITY(most, "s"));
    return nanos_from_seconds(seconds > most ? most : seconds);
}

static nanos read_hold(struct node *node)
{
    nanos hold = slot_wiring_read_time(node, 0.12, 10);

    if (hold < 60 * MILLISECOND)
        node_fail(node, "must be at least 60 ms, since a beat takes 40 ms");
    return hold;
}

static struct fixture *read_slot(struct reader *reader, struct node *node)
{
    struct fixture *fixture = fixture_create(node->key, reader->wires);
    struct node *lines = node_require(node, "lines");
    struct node *rails = node_require(node, "rails");

    recipe_check_name(node, node->key);
    fixture->logic_level = node_positive(node_require(node, "logic_level"), DIMENSION_VOLTAGE, 1);
    fixture->video_delay =
        nanos_from_seconds(node_quantity(node_get(node, "video_delay"), DIMENSION_TIME, 0));
    fixture->select_time = slot_wiring_read_time(node_get(node, "select_time"), 0.05, 60);
    fixture->heartbeat_hold = read_hold(node_get(node, "heartbeat_hold"));
    fixture->strings_delay = slot_wiring_read_time(node_get(node, "strings_delay"), 0.03, 1);
    read_instruments(reader, fixture, node);
    read_optics(reader, fixture, node);
    read_links(reader, fixture, node);
    read_pwm(reader, fixture, node_get(node, "pwm"));
    for (enum line_role role = 0; role < LINE_COUNT; role++) {
        if (role != LINE_VDD_SWITCH && role != LINE_BL_SWITCH)
            read_line(reader, node_get(lines, line_role_names[role]), &fixture->lines[role]);
    }
    read_rail(reader, fixture, PIN_VDD, node_require(rails, pin_names[PIN_VDD]));
    read_rail(reader, fixture, PIN_BL, node_get(rails, pin_names[PIN_BL]));
    return fixture;
}

static void require_line(const struct fixture *fixture, struct node *node, enum line_role role,
                         const struct device *shared, const char *purpose)
{
    if (!fixture->lines[role].present)
        node_fail_at(node, "lines", "this slot shares %s, so it needs the line '%s', %s",
                     shared->name, line_role_names[role], purpose);
}

static void check_sharing(const struct fixture *fixture, struct node *node)
{
    struct device *instruments[FIXTURE_MAX_ROLES];
    const struct device *supply = sharing_find_supply(fixture);

    if (sharing_list_selected(fixture, instruments) > 0)
        require_line(fixture, node, LINE_SELECT, instruments[0], "to switch it to this panel");
    if (supply) {
        require_line(fixture, node, LINE_OVERLOAD, supply,
                     "since the supply's protection is too wide for one panel");
        require_line(fixture, node, LINE_HEARTBEAT, supply,
                     "since the supply stays on for the other slots");
    }
}

size_t slot_wiring_read(struct node *slots, struct device_set *devices, struct wires *wires,
                        struct fixture **fixtures)
{
    struct reader reader = {.devices = devices, .wires = wires};
    size_t count = 0;

    node_foreach (entry, slots) {
        fixtures[reader.slot] = read_slot(&reader, entry);
        sharing_count_slot(fixtures[reader.slot++]);
    }
    node_foreach (entry, slots)
        check_sharing(fixtures[count++], entry);
    free(reader.taken);
    return count;
}
