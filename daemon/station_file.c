#include "daemon/station_file.h"

#include <errno.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/slot_wiring.h"
#include "drivers/driver_table.h"
#include "drivers/fixture/sharing.h"
#include "sequences/recipe/recipe.h"

static void read_arbiter(struct arbiter *arbiter, struct node *root)
{
    const double hour = 3600;
    const double year = 365 * 24 * hour;
    struct node *budget = node_get(root, "power_on_budget");

    arbiter->budget = (size_t)node_integer(node_require(budget, "slots"), 1, BUDGET_MAX_SLOTS, 0);
    arbiter->budget_window = slot_wiring_read_time(node_require(budget, "within"), 1, hour);
    arbiter->turn_timeout = slot_wiring_read_time(node_get(root, "turn_timeout"), hour, year);
    arbiter->supply_timeout =
        slot_wiring_read_time(node_get(root, "supply_timeout"), 24 * hour, year);
}

static void read_station(struct station_file *file, struct node *root, struct wires *wires)
{
    struct node *format = node_require(root, "format");

    if (node_integer(format, 1, 1000000, STATION_FORMAT) > STATION_FORMAT)
        node_fail(format, "this version of lcmstation reads station files up to format %d",
                  STATION_FORMAT);
    file->name = memory_text(node_text(node_require(root, "name"), ""));
    file->database = node_file_path(node_get(root, "database"));
    file->recipes = node_file_path(node_get(root, "recipes"));
    file->plant = node_file_path(node_get(root, "plant"));
    file->resumes_interrupted = node_flag(node_get(root, "resume_interrupted"), false);
    file->labels = labels_read(node_get(root, "labels"));
    file->errors_in_a_row = (unsigned)node_integer(node_get(root, "errors_in_a_row"), 0, 1000, 5);
    read_arbiter(&file->arbiter, root);

    node_foreach (entry, node_as(node_require(root, "devices"), NODE_MAP)) {
        struct node *name = node_get(entry, "driver");
        const struct driver *driver = driver_table_find(name);

        recipe_check_name(entry, entry->key);
        if (!name)
            node_fail(entry, "the key 'driver' is missing");
        if (driver)
            device_set_add(file->devices, driver, entry->key, entry);
    }

    struct node *slots = node_as(node_require(root, "slots"), NODE_MAP);
    if (slots && (slots->count == 0 || slots->count > STATION_MAX_SLOTS)) {
        node_fail(slots, "a station has from 1 to %d slots", STATION_MAX_SLOTS);
        return;
    }
    file->slot_count = slot_wiring_read(slots, file->devices, wires, file->fixtures);
    for (size_t i = 0; i < file->slot_count; i++)
        file->fixtures[i]->arbiter = &file->arbiter;
}

struct station_file *station_file_parse(const char *path, const char *text, struct wires *wires,
                                        struct error *error)
{
    struct document *document = document_parse(path, text, error);
    if (!document)
        return NULL;

    struct station_file *file = memory_new(1, sizeof *file);
    arbiter_init(&file->arbiter);
    file->devices = device_set_create(wires);
    read_station(file, document_root(document), wires);
    if (!document_check(document, error)) {
        station_file_destroy(file);
        file = NULL;
    }

    document_destroy(document);
    return file;
}

struct station_file *station_file_read(const char *path, struct error *error)
{
    char *text = text_read_file(path, DOCUMENT_MAX_BYTES, error);
    struct station_file *file = text ? station_file_parse(path, text, &linux_wires, error) : NULL;

    free(text);
    return file;
}

bool station_file_claim_shared(const struct station_file *file, struct error *error)
{
    for (size_t i = 0; i < file->slot_count; i++) {
        struct fixture *fixture = file->fixtures[i];
        struct device *instruments[FIXTURE_MAX_ROLES];
        bool shares = file->arbiter.budget > 0 || sharing_find_supply(fixture) ||
                      sharing_list_selected(fixture, instruments) > 0;

        /* A line that is merely lost is its own slot's trouble. */
        if (shares && !fixture_claim(fixture, error) && error->code == EBUSY)
            return error_prefix(error, "slot %s", fixture->name);
    }
    return true;
}

void station_file_destroy(struct station_file *file)
{
    if (!file)
        return;
    for (size_t i = 0; i < file->slot_count; i++)
        fixture_destroy(file->fixtures[i]);
    device_set_destroy(file->devices);
    arbiter_release(&file->arbiter);
    labels_destroy(file->labels);
    free(file->name);
    free(file->database);
    free(file->recipes);
    free(file->plant);
    free(file);
}
