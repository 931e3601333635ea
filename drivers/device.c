#include "drivers/device.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/thread.h"

struct place {
    const struct device *bus;
    int address;
    int line;
};

struct device_set {
    struct wires *wires;
    struct device *first;
    struct device *being_added;
    struct place *places;
    size_t place_count;
};

static const char *const class_nouns[] = {
    [DEVICE_I2C_BUS] = "an I2C bus",
    [DEVICE_MODBUS] = "a Modbus link",
    [DEVICE_SUPPLY] = "a supply",
    [DEVICE_MONITOR] = "a current monitor",
    [DEVICE_CLIMATE] = "a temperature sensor",
    [DEVICE_SCOPE] = "a scope",
    [DEVICE_PROBE] = "a light probe",
    [DEVICE_VIDEO] = "a video source",
    [DEVICE_DP_LINK] = "a DisplayPort link",
    [DEVICE_CHAMBER] = "a climate chamber",
};

struct device_set *device_set_create(struct wires *wires)
{
    struct device_set *set = memory_new(1, sizeof *set);

    set->wires = wires;
    return set;
}

static void release_from(struct device *device)
{
    if (!device)
        return;
    release_from(device->next);
    if (device->driver->release)
        device->driver->release(device);
    pthread_mutex_destroy(&device->lock);
    free(device);
}

void device_set_destroy(struct device_set *set)
{
    if (!set)
        return;
    release_from(set->first);
    free(set->places);
    free(set);
}

static void read_calibration_date(struct device *device, struct node *node)
{
    const char *text = node_text(node, NULL);
    struct tm date = {0};

    if (!text)
        return;

    const char *end = strptime(text, "%Y-%m-%d", &date);
    int64_t seconds;

    if (!end || *end || strlen(text) != sizeof device->calibration_due - 1 ||
        !clock_date_to_seconds(date.tm_year + 1900, date.tm_mon + 1, date.tm_mday, &seconds))
        node_fail(node, "'%s' is not a date of the form 2027-03-31", text);
    text_copy(device->calibration_due, sizeof device->calibration_due, text);
}

struct device *device_set_add(struct device_set *set, const struct driver *driver, const char *name,
                              struct node *settings)
{
    struct device *device = memory_new(1, driver->size);

    device->driver = driver;
    device->wires = set->wires;
    text_copy(device->name, sizeof device->name, name);
    fair_lock_init(&device->lock, true);
    set->being_added = device;
    driver->configure(device, settings, set);
    set->being_added = NULL;
    read_calibration_date(device, node_get(settings, "calibration_due"));

    struct device **end = &set->first;
    while (*end)
        end = &(*end)->next;
    *end = device;
    return device;
}

struct device *device_set_first(struct device_set *set)
{
    return set->first;
}

struct device *device_set_find(struct device_set *set, struct node *reference,
                               enum device_class class)
{
    const char *name = node_text(reference, NULL);

    if (!name)
        return NULL;
    for (struct device *device = set->first; device; device = device->next) {
        if (strcmp(device->name, name) != 0)
            continue;
        if (device->driver->class == class) {
            if (set->being_added)
                set->being_added->parent = device;
            return device;
        }
        node_fail(reference, "'%s' is %s; expected %s", name, class_nouns[device->driver->class],
                  class_nouns[class]);
        return NULL;
    }
    node_fail(reference, "no device named '%s' stands above this line under 'devices'", name);
    return NULL;
}

void device_set_take_address(struct device_set *set, struct node *settings,
                             const struct device *bus, int address)
{
    if (!bus)
        return;
    for (size_t i = 0; i < set->place_count; i++) {
        if (set->places[i].bus == bus && set->places[i].address == address)
            node_fail(settings, "the device on line %d already has this address on %s",
                      set->places[i].line, bus->name);
    }
    set->places = memory_resize(set->places, set->place_count + 1, sizeof *set->places);
    set->places[set->place_count++] = (struct place){bus, address, settings->line};
}

bool device_calibration_is_overdue(const struct device *device)
{
    struct timestamp now = clock_format_wall(clock_wall_micros());

    return *device->calibration_due &&
           strncmp(device->calibration_due, now.text, sizeof device->calibration_due - 1) < 0;
}

struct device *device_root(struct device *device)
{
    while (device->parent)
        device = device->parent;
    return device;
}

bool device_is_shared(const struct device *device)
{
    return device->slot_count > 1;
}

void device_lock(struct device *device)
{
    pthread_mutex_lock(&device->lock);
}

void device_unlock(struct device *device)
{
    pthread_mutex_unlock(&device->lock);
}

bool device_finish(struct device *device, bool ok, struct error *error)
{
    device_unlock(device);
    return device_blame(device, ok, error);
}

bool device_connect(struct device *device, struct error *error)
{
    device_lock(device);
    return device_finish(device, device->driver->connect(device, error), error);
}

bool device_blame(const struct device *device, bool ok, struct error *error)
{
    return ok || error_prefix(error, "%s", device->name);
}
