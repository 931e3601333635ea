/* The station as its clients see it. */
#include "daemon/plant/history.h"
#include "daemon/recipe_summary.h"
#include "daemon/slots/station_private.h"

unsigned station_destinations(const struct station *station)
{
    return station->setup->plant ? station->setup->plant->destinations : 0;
}

bool station_reaches(struct station *station, enum destination destination, struct error *cause)
{
    return uplink_is_well(station->commons.uplink, destination, cause);
}

json_t *station_plant_history(struct station *station, const char *serial, struct error *error)
{
    return history_fetch(&station->setup->plant->database,
                         &(struct history_request){.serial = serial, .cancel = &station->closing},
                         error);
}

uint64_t station_revision(struct station *station)
{
    return station->commons.revision;
}

json_t *station_describe(struct station *station)
{
    const struct simulation *simulation = &station->commons.simulation;
    const struct station_file *file = station->setup->file;
    json_t *slots = json_array();
    json_t *destinations = json_array();

    for (size_t i = 0; i < station->slot_count; i++)
        json_array_append_new(slots, slot_describe(station->slots[i]));
    for (enum destination each = 0; each < DESTINATION_COUNT; each++) {
        if (station_destinations(station) & GOES_TO(each))
            json_array_append_new(destinations, json_string(destination_names[each]));
    }
    return json_pack(
        "{s:s, s:s, s:b, s:s, s:b, s:o, s:o, s:o}", "name", file->name, "version", LCM_VERSION,
        "simulated", simulation->bench != NULL, "time", simulation_time_name(simulation),
        "reads_labels", file->labels != NULL, "destinations", destinations, "injections",
        simulation->bench ? simulation_list_injections() : json_array(), "slots", slots);
}

json_t *station_panels(struct station *station)
{
    struct shelf *shelf = station_shelf(station);
    json_t *panels = json_array();

    for (size_t i = 0; i < shelf->catalog->count; i++)
        json_array_append_new(panels, recipe_summary(shelf->catalog->recipes[i]));
    shelf_release(shelf);
    return json_pack("{s:o}", "panels", panels);
}
