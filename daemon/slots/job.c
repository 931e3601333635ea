/* From what a client asked for to a recipe, a plan and a record. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "daemon/slots/station_private.h"
#include "db/digest.h"

enum { LONGEST_NAME = 128 };

/* Scanners add a line end, and people a space. An empty text becomes NULL. */
static bool take_name(char **name, const char *text, const char *what, struct error *error)
{
    *name = text ? text_trim(memory_text(text)) : NULL;
    if (*name && !**name) {
        free(*name);
        *name = NULL;
    }
    if (*name && strlen(*name) > LONGEST_NAME)
        return error_set(error, "the %s is longer than %d bytes", what, LONGEST_NAME);
    if (*name && !text_is_printable(*name))
        return error_set(error, "the %s has a control character, or is not UTF-8", what);
    return true;
}

static bool name_record(struct run_record *record, const struct start_request *request,
                        struct error *error)
{
    return take_name(&record->serial, request->serial, "serial", error) &&
           (record->serial || error_set(error, "the serial is empty")) &&
           take_name(&record->lot, request->lot, "lot", error) &&
           take_name(&record->operator_name, request->operator_name, "operator", error);
}

/* `parts` holds the texts that the request then points to. */
static bool apply_label(const struct station *station, struct start_request *request,
                        struct label_parts *parts, struct error *error)
{
    if (!request->label)
        return true;
    if (request->panel || request->serial)
        return error_set(error, "give either a label, or a panel and a serial");
    if (!labels_split(station->setup->file->labels, request->label, parts, error))
        return false;
    request->serial = parts->serial;
    request->panel = parts->panel;
    if (!request->plan && *parts->plan)
        request->plan = parts->plan;
    if (!request->lot)
        request->lot = parts->lot;
    return true;
}

static bool prepare_faults(const struct station *station, const char *const *injections,
                           struct job *job, struct error *error)
{
    const struct simulation *simulation = &station->commons.simulation;
    bool injects = injections && *injections;

    if (!simulation->bench)
        return !injects || error_set(error, "faults can be injected on the virtual bench only");
    return simulation_prepare(simulation, job->recipe, job->plan,
                              injects ? injections : station->injections, &job->unit, job->record,
                              error);
}

bool job_draw_up(struct station *station, const struct order *order, struct job *job,
                 struct error *error)
{
    struct start_request request = order->request;
    struct label_parts parts;

    *job = (struct job){.shelf = station_shelf(station),
                        .awaits_loading = order->batch != NULL,
                        .listener = order->listener};
    if (!apply_label(station, &request, &parts, error))
        return false;
    job->recipe = order->recipe;
    /* By model alone: a client must not make the daemon read a file. */
    if (!job->recipe)
        job->recipe = catalog_find(job->shelf->catalog, request.panel ? request.panel : "", error);
    if (job->recipe)
        job->plan = recipe_plan(job->recipe, request.plan ? request.plan : "line", error);
    if (!job->plan)
        return false;
    job->record = engine_new_record(job->recipe, job->plan);
    return name_record(job->record, &request, error) &&
           prepare_faults(station, request.injections, job, error);
}

bool station_would_use(struct station *station, const struct order *order,
                       const char *recipe_sha256)
{
    struct job job;
    struct error ignored;
    bool same = job_draw_up(station, order, &job, &ignored) &&
                strcmp(digest_of(job.recipe->text).text, recipe_sha256) == 0;

    job_discard(&job);
    return same;
}

void job_discard(struct job *job)
{
    run_record_destroy(job->record);
    shelf_release(job->shelf);
}
