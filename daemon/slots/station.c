/* A station's life, and what it passes on to its slots. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "daemon/slots/station_private.h"

static bool stop_runs(struct station *station, int64_t id, enum verdict verdict, const char *reason)
{
    bool found = false;

    for (size_t i = 0; i < station->slot_count; i++)
        found |= slot_stop(station->slots[i], id, verdict, reason);
    return found;
}

/* No panel stays on for a result that would have nowhere to go. */
static void store_failed(void *context, const char *cause)
{
    char *reason = memory_format("the store cannot be written: %s", cause);

    stop_runs(context, 0, VERDICT_ERROR, reason);
    free(reason);
}

struct station *station_open(const struct setup *setup, const char *database_path,
                             const char *const *injections, struct error *error)
{
    if (!station_file_claim_shared(setup->file, error))
        return NULL;

    struct store *store = store_open(database_path, STORE_WRITE, error);
    struct uplink *uplink = NULL;
    size_t interrupted = 0;
    bool opened = store && store_close_interrupted(store, &interrupted, error);

    if (opened && setup->plant)
        uplink = uplink_start(setup->plant, database_path, error);
    if (!opened || (setup->plant && !uplink)) {
        store_close(store);
        return NULL;
    }
    if (interrupted > 0)
        log_warning("%zu interrupted run%s closed as aborted", interrupted,
                    interrupted == 1 ? " was" : "s were");

    struct station *station = memory_new(1, sizeof *station);
    station->setup = setup;
    station->injections = injections;
    station->database_path = memory_text(database_path);
    station->shelf = shelf_create(setup->catalog, false);
    station->commons = (struct slot_commons){.store = store,
                                             .uplink = uplink,
                                             .simulation = setup->simulation,
                                             .attended = true,
                                             .errors_in_a_row = setup->file->errors_in_a_row,
                                             .store_failed = store_failed,
                                             .context = station};
    pthread_mutex_init(&station->commons.store_lock, NULL);
    pthread_mutex_init(&station->start_lock, NULL);
    pthread_mutex_init(&station->shelf_lock, NULL);
    for (; station->slot_count < setup->file->slot_count; station->slot_count++)
        station->slots[station->slot_count] = slot_create(
            &station->commons, station->slot_count, setup->file->fixtures[station->slot_count]);
    return station;
}

void station_stop_all(struct station *station, const char *reason)
{
    /* Twice: at once, and again for a run whose start was waiting for the disk. */
    station->closing = true;
    stop_runs(station, 0, VERDICT_ABORTED, reason);
    pthread_mutex_lock(&station->start_lock);
    stop_runs(station, 0, VERDICT_ABORTED, reason);
    pthread_mutex_unlock(&station->start_lock);
}

bool station_is_simulated(const struct station *station)
{
    return station->commons.simulation.bench != NULL;
}

size_t station_count(struct station *station, enum slot_state state)
{
    size_t count = 0;

    for (size_t i = 0; i < station->slot_count; i++)
        count += slot_state(station->slots[i]) == state;
    return count;
}

bool station_close(struct station *station)
{
    struct error error;

    if (!station)
        return true;
    while (station_count(station, SLOT_RUNNING) > 0)
        clock_sleep(MILLISECOND);
    bool stored = station_store_unsaved(station, &error);
    if (!stored)
        log_error("a result is lost, and its run will show as interrupted: %s", error.message);
    for (size_t i = 0; i < station->slot_count; i++)
        slot_destroy(station->slots[i]);
    uplink_stop(station->commons.uplink);
    store_close(station->commons.store);
    free(station->database_path);
    shelf_release(station->shelf);
    pthread_mutex_destroy(&station->commons.store_lock);
    pthread_mutex_destroy(&station->start_lock);
    pthread_mutex_destroy(&station->shelf_lock);
    free(station);
    return stored;
}

bool station_abort(struct station *station, int64_t id, const char *reason)
{
    return id > 0 && stop_runs(station, id, VERDICT_ABORTED, reason);
}

enum answer_result station_answer(struct station *station, const struct answer_request *request,
                                  struct error *error)
{
    for (size_t i = 0; i < station->slot_count; i++) {
        enum answer_result result = slot_answer(station->slots[i], request, error);

        if (result != ANSWER_TOO_LATE)
            return result;
    }
    error_set(error, "run %" PRId64 " is not waiting for an answer to that prompt", request->run);
    return ANSWER_TOO_LATE;
}

void station_set_attended(struct station *station, bool attended)
{
    station->commons.attended = attended;
}

struct shelf *station_shelf(struct station *station)
{
    pthread_mutex_lock(&station->shelf_lock);
    struct shelf *shelf = shelf_hold(station->shelf);
    pthread_mutex_unlock(&station->shelf_lock);
    return shelf;
}

bool station_reload(struct station *station, struct error *error)
{
    struct catalog *catalog = catalog_load(station->setup->recipe_folder, error);
    if (!catalog)
        return false;

    pthread_mutex_lock(&station->shelf_lock);
    struct shelf *old = station->shelf;
    station->shelf = shelf_create(catalog, true);
    pthread_mutex_unlock(&station->shelf_lock);
    shelf_release(old);
    station->commons.revision++;
    return true;
}

bool station_restore(struct station *station, const char *slot)
{
    for (size_t i = 0; i < station->slot_count; i++) {
        if (strcmp(station->setup->file->fixtures[i]->name, slot) == 0) {
            slot_restore(station->slots[i]);
            return true;
        }
    }
    return false;
}

bool station_store_unsaved_locked(struct station *station, struct error *error)
{
    for (size_t i = 0; i < station->slot_count; i++) {
        if (!slot_store_unsaved(station->slots[i], error))
            return error_prefix(error, "an earlier result is still not stored");
    }
    return true;
}

bool station_store_unsaved(struct station *station, struct error *error)
{
    pthread_mutex_lock(&station->start_lock);
    bool stored = station_store_unsaved_locked(station, error);
    pthread_mutex_unlock(&station->start_lock);
    return stored;
}

struct store *station_lock_store(struct station *station)
{
    pthread_mutex_lock(&station->commons.store_lock);
    return station->commons.store;
}

void station_unlock_store(struct station *station)
{
    pthread_mutex_unlock(&station->commons.store_lock);
}
