/* Going on with the long runs that a crash cut off. */
#include "base/field.h"
#include "base/log.h"
#include "daemon/slots/station_private.h"
#include "db/checkpoints.h"

static void resume_in(struct station *station, const char *slot, const json_t *run)
{
    struct order order = {.request = {.panel = field_text(run, "panel"),
                                      .serial = field_text(run, "serial"),
                                      .plan = field_text(run, "plan"),
                                      .slot = slot,
                                      .lot = field_text(run, "lot"),
                                      .operator_name = field_text(run, "operator"),
                                      .resume = true}};
    struct error error;
    int64_t id;

    if (station_start(station, &order, &id, &error) == START_ACCEPTED)
        log_info("slot %s: %s goes on as run %lld", slot, order.request.serial, (long long)id);
    else
        log_warning("slot %s: %s cannot go on: %s", slot, order.request.serial, error.message);
}

void station_resume_interrupted(struct station *station)
{
    const struct station_file *file = station->setup->file;

    for (size_t i = 0; i < station->slot_count; i++) {
        const char *slot = file->fixtures[i]->name;
        json_t *runs = json_array();
        struct error error;
        bool listed = store_list_interrupted_in(station_lock_store(station), file->name, slot,
                                                station_is_simulated(station), runs, &error);

        station_unlock_store(station);
        if (!listed)
            log_warning("slot %s: %s", slot, error.message);
        if (json_array_size(runs) > 0)
            resume_in(station, slot, json_array_get(runs, 0));
        json_decref(runs);
    }
}
