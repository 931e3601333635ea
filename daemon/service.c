#include "daemon/service.h"

#include <stdlib.h>

#include "base/memory.h"
#include "daemon/batch/batch.h"
#include "db/audit.h"

enum { BATCHES_KEPT = 8 };

static const char on_request[] = "stopped on request";

struct service {
    struct station *station;
    const struct recipe *own_recipe;
    pthread_mutex_t start_lock;          /* one new batch at a time */
    pthread_mutex_t lock;                /* guards what follows */
    struct batch *batches[BATCHES_KEPT]; /* by id, going round */
    int64_t last_id;
};

struct service *service_open(const struct setup *setup, const char *database_path,
                             const char *const *injections, const struct recipe *own_recipe,
                             struct error *error)
{
    struct station *station = station_open(setup, database_path, injections, error);
    if (!station)
        return NULL;

    /* Each batch leaves an audit entry, so no id from before a restart is given out again. */
    int64_t last_id;
    bool counted = store_last_audit_id(station_lock_store(station), &last_id, error);
    station_unlock_store(station);
    if (!counted) {
        station_close(station);
        return NULL;
    }

    struct service *service = memory_new(1, sizeof *service);
    service->last_id = last_id;
    service->station = station;
    service->own_recipe = own_recipe;
    pthread_mutex_init(&service->start_lock, NULL);
    pthread_mutex_init(&service->lock, NULL);
    return service;
}

struct station *service_station(struct service *service)
{
    return service->station;
}

/* With the lock held. NULL for a batch that never was, or is no longer kept. */
static struct batch *find_batch(struct service *service, int64_t id)
{
    return id > 0 && id <= service->last_id && service->last_id - id < BATCHES_KEPT
               ? service->batches[id % BATCHES_KEPT]
               : NULL;
}

static bool abort_batch(struct service *service, int64_t id, const char *reason)
{
    pthread_mutex_lock(&service->lock);
    struct batch *batch = find_batch(service, id ? id : service->last_id);
    bool under_way = batch && !batch_has_ended(batch);
    if (under_way)
        batch_abort(batch, reason);
    pthread_mutex_unlock(&service->lock);
    return under_way;
}

void service_stop_all(struct service *service, const char *reason)
{
    abort_batch(service, 0, reason);
    station_stop_all(service->station, reason);
}

bool service_close(struct service *service)
{
    if (!service)
        return true;
    for (size_t i = 0; i < BATCHES_KEPT; i++)
        batch_destroy(service->batches[i]);
    bool stored = station_close(service->station);
    pthread_mutex_destroy(&service->start_lock);
    pthread_mutex_destroy(&service->lock);
    free(service);
    return stored;
}

static struct station *station_of(void *context)
{
    return ((struct service *)context)->station;
}

static json_t *describe(void *context)
{
    return station_describe(station_of(context));
}

static uint64_t revision(void *context)
{
    return station_revision(station_of(context));
}

static json_t *panels(void *context)
{
    return station_panels(station_of(context));
}

static enum start_result start(void *context, const struct start_request *request, int64_t *id,
                               struct error *error)
{
    struct service *service = context;
    struct order order = {.request = *request,
                          .recipe = request->panel ? NULL : service->own_recipe};

    return station_start(service->station, &order, id, error);
}

static bool abort_run(void *context, int64_t id)
{
    return station_abort(station_of(context), id, on_request);
}

static enum answer_result answer(void *context, const struct answer_request *request,
                                 struct error *error)
{
    return station_answer(station_of(context), request, error);
}

static bool reload(void *context, struct error *error)
{
    return station_reload(station_of(context), error);
}

static bool restore(void *context, const char *slot)
{
    return station_restore(station_of(context), slot);
}

static enum start_result start_batch(void *context, const struct batch_request *request,
                                     int64_t *id, struct error *error)
{
    struct service *service = context;
    enum start_result result = START_BUSY;
    struct batch *batch = NULL;

    pthread_mutex_lock(&service->start_lock);
    struct batch *last = service->batches[service->last_id % BATCHES_KEPT];
    *id = service->last_id + 1;
    if (last && !batch_has_ended(last))
        error_set(error, "another batch is under way");
    else
        result = batch_start(service->station, request, service->own_recipe, *id, &batch, error);
    if (result == START_ACCEPTED) {
        pthread_mutex_lock(&service->lock);
        batch_destroy(service->batches[*id % BATCHES_KEPT]);
        service->batches[*id % BATCHES_KEPT] = batch;
        service->last_id = *id;
        pthread_mutex_unlock(&service->lock);
    }
    pthread_mutex_unlock(&service->start_lock);
    return result;
}

static json_t *describe_batch(void *context, int64_t id, size_t first_unit, size_t most_units)
{
    struct service *service = context;

    pthread_mutex_lock(&service->lock);
    struct batch *batch = find_batch(service, id);
    json_t *description = batch ? batch_describe(batch, first_unit, most_units) : NULL;
    pthread_mutex_unlock(&service->lock);
    return description;
}

static bool abort_batch_on_request(void *context, int64_t id)
{
    return id > 0 && abort_batch(context, id, on_request);
}

static bool reaches(void *context, enum destination destination, struct error *cause)
{
    return station_reaches(station_of(context), destination, cause);
}

static json_t *plant_history(void *context, const char *serial, struct error *error)
{
    return station_plant_history(station_of(context), serial, error);
}

struct station_port service_port(struct service *service)
{
    return (struct station_port){
        .context = service,
        .describe = describe,
        .revision = revision,
        .panels = panels,
        .start = start,
        .abort = abort_run,
        .answer = answer,
        .reload = reload,
        .restore = restore,
        .start_batch = start_batch,
        .describe_batch = describe_batch,
        .abort_batch = abort_batch_on_request,
        .destinations = station_destinations(service->station),
        .reaches = reaches,
        .plant_history = plant_history,
    };
}
