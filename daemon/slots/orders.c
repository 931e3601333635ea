/* From a job to a run in a slot. Nothing is powered until the run is in the store. */
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "daemon/plant/route.h"
#include "daemon/slots/station_private.h"
#include "db/batches.h"
#include "db/checkpoints.h"
#include "db/overstress.h"
#include "sequences/fit.h"

static bool refuse_slot(const struct station *station, const char *name, struct error *error)
{
    struct buffer known = {0};

    for (size_t i = 0; i < station->slot_count; i++)
        buffer_add_item(&known, station->setup->file->fixtures[i]->name);
    if (name)
        error_set(error, "there is no slot '%.60s' (known: %s)", name, known.data);
    else
        error_set(error, "say which slot holds the unit (%s)", known.data);
    free(known.data);
    return false;
}

/* Marks the slots that may take the job. A single unit's misfit is left for its record to tell. */
static bool list_candidates(const struct station *station, const struct order *order,
                            const struct job *job, bool candidates[STATION_MAX_SLOTS],
                            struct error *error)
{
    const char *name = order->request.slot;
    bool alike = station_is_simulated(station);
    bool named = false;
    bool any = false;

    /* Guessing would test whatever panel lies in the free slot, under this unit's serial. */
    if (!name && station->slot_count > 1 && !alike && !order->batch)
        return refuse_slot(station, NULL, error);
    for (size_t i = 0; i < station->slot_count; i++) {
        const struct fixture *fixture = station->setup->file->fixtures[i];
        struct fixture_timing timing;

        candidates[i] = !name || strcmp(name, fixture->name) == 0;
        named |= candidates[i];
        if (candidates[i] && order->batch && !(alike && any) &&
            !fit_check(job->recipe, job->plan, fixture, &timing, error))
            candidates[i] = error_prefix(error, "slot %s cannot run this plan", fixture->name);
        any |= candidates[i];
    }
    return named ? any : refuse_slot(station, name, error);
}

bool station_check(struct station *station, const struct order *order, struct error *error)
{
    bool candidates[STATION_MAX_SLOTS];
    struct job job;
    bool sound = job_draw_up(station, order, &job, error) &&
                 list_candidates(station, order, &job, candidates, error);

    job_discard(&job);
    return sound;
}

static enum start_result choose_slot(struct station *station, const bool *candidates,
                                     const char *serial, size_t *index, struct error *error)
{
    struct fixture *const *fixtures = station->setup->file->fixtures;
    enum start_result result = START_UNAVAILABLE;
    size_t count = 0;
    size_t last = 0;

    for (size_t i = 0; i < station->slot_count; i++) {
        if (slot_is_testing(station->slots[i], serial)) {
            error_set(error, "%s is under test in slot %s", serial, fixtures[i]->name);
            return START_BUSY;
        }
    }
    for (*index = 0; *index < station->slot_count; ++*index) {
        if (!candidates[*index])
            continue;

        enum slot_state state = slot_state(station->slots[*index]);
        if (state == SLOT_IDLE)
            return START_ACCEPTED;
        if (state == SLOT_RUNNING)
            result = START_BUSY;
        last = *index;
        count++;
    }
    error_set(error, "%s%s is %s", count == 1 ? "slot " : "every slot",
              count == 1 ? fixtures[last]->name : "",
              result == START_BUSY ? "busy" : "out of service");
    return result;
}

static bool warn_of_overstress(struct store *store, struct run_record *record, struct error *error)
{
    int64_t run;

    if (!store_find_overstress(store, record, &run, error))
        return false;
    if (run)
        json_array_append_new(record->warnings,
                              json_sprintf("run %lld took this unit outside its operating range, "
                                           "so it must not be shipped",
                                           (long long)run));
    return true;
}

static bool enter_in_store(struct station *station, const struct order *order,
                           struct run_record *record, size_t index, struct error *error)
{
    const struct plant_file *plant = station->setup->plant;

    if (station->closing)
        return error_set(error, "the station is shutting down");
    if (!station_store_unsaved_locked(station, error))
        return false;
    if (plant)
        record->destinations =
            record->simulated ? plant->destinations_of_simulated : plant->destinations;
    record->station = memory_text(station->setup->file->name);
    record->slot = memory_text(station->setup->file->fixtures[index]->name);

    struct store *store = station_lock_store(station);
    bool stored = warn_of_overstress(store, record, error) && store_begin_run(store, record, error);

    struct error unmarked;
    /* Without its mark, the unit would only be tested again by a resumed batch. */
    if (stored && order->batch)
        store_mark_batch_row(store, order->batch, order->batch_row, record->id, &unmarked);
    station_unlock_store(station);
    if (!stored)
        station->commons.store_failed(station->commons.context, error->message);
    return stored;
}

static enum start_result look_up_resumption(struct station *station, const struct order *order,
                                            struct job *job, struct error *error)
{
    struct resume_search search;

    if (!order->request.resume && !order->resumes_if_possible)
        return START_ACCEPTED;

    bool searched = store_find_resumption(station_lock_store(station), job->record, &search, error);
    station_unlock_store(station);
    if (!searched)
        return START_UNAVAILABLE;
    if (search.found)
        job->resumption = search.resumption;
    if (search.found || order->resumes_if_possible)
        return START_ACCEPTED;
    error_set(error, "there is nothing to resume: %s", search.why_not.message);
    return START_INVALID;
}

/* Under no lock, as the plant may be slow; and only if a slot is free, as a batch asks again. */
static enum start_result check_route(struct station *station, const bool *candidates,
                                     struct job *job, struct error *error)
{
    struct route_sources sources = {.database_path = station->database_path,
                                    .plant = plant_file_database(station->setup->plant),
                                    .cancel = &station->closing};
    size_t index;

    if (job->plan->required_count == 0)
        return START_ACCEPTED;

    enum start_result result = choose_slot(station, candidates, job->record->serial, &index, error);
    return result == START_ACCEPTED ? route_check(&sources, job->plan, job->record, error) : result;
}

enum start_result station_start(struct station *station, const struct order *order, int64_t *id,
                                struct error *error)
{
    bool candidates[STATION_MAX_SLOTS] = {false};
    struct job job;
    size_t index = 0;

    if (!job_draw_up(station, order, &job, error) ||
        !list_candidates(station, order, &job, candidates, error)) {
        job_discard(&job);
        return START_INVALID;
    }

    enum start_result result = check_route(station, candidates, &job, error);
    pthread_mutex_lock(&station->start_lock);
    if (result == START_ACCEPTED)
        result = choose_slot(station, candidates, job.record->serial, &index, error);
    if (result == START_ACCEPTED)
        result = look_up_resumption(station, order, &job, error);
    if (result == START_ACCEPTED && !enter_in_store(station, order, job.record, index, error))
        result = START_UNAVAILABLE;
    if (result == START_ACCEPTED) {
        *id = job.record->id;
        slot_start(station->slots[index], &job);
    } else {
        job_discard(&job);
    }
    pthread_mutex_unlock(&station->start_lock);
    return result;
}
