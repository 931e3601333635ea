#include "daemon/batch/batch.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/field.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/thread.h"
#include "daemon/batch/batch_file.h"
#include "daemon/batch/batch_private.h"
#include "db/batches.h"
#include "db/json_text.h"

enum { MOST_COMPLAINTS = 5 };

static bool check_units(struct batch *batch, const char *name, struct error *error)
{
    struct buffer complaints = {0};
    size_t count = 0;

    for (size_t i = 0; i < batch->count; i++) {
        const char *injections[2];
        struct order order = batch_order(batch, i, injections);
        bool sound =
            order.request.panel || order.recipe
                ? station_check(batch->station, &order, error)
                : error_set(error, "no panel is named; add a column 'panel', or give --panel");

        if (!sound && count++ < MOST_COMPLAINTS)
            buffer_printf(&complaints, "%s%s:%d: %.140s", count > 1 ? "\n" : "", name,
                          (int)field_integer(batch->rows[i].unit, "line"), error->message);
    }
    if (count > MOST_COMPLAINTS)
        buffer_printf(&complaints, "\nand %zu more", count - MOST_COMPLAINTS);
    if (count > 0)
        error_set(error, "%s", complaints.data);
    free(complaints.data);
    return count == 0;
}

/* The same units are the same batch, wherever they stand in the file and whoever runs them. */
static void name_by_units(struct batch *batch, bool simulated)
{
    const char *usual_panel = batch->recipe ? batch->recipe->model : "";
    struct buffer list = {0};

    buffer_add_text(&list, simulated ? "simulated" : "real");
    for (size_t i = 0; i < batch->count; i++) {
        const json_t *unit = batch->rows[i].unit;
        const char *panel = field_optional_text(unit, "panel");

        buffer_printf(&list, "\n%s\n%s\n%s", field_text(unit, "serial"),
                      panel ? panel : usual_panel, field_text(unit, "plan"));
    }
    batch->hash = digest_of(list.data);
    free(list.data);
}

/* A pass under another recipe says nothing of today's limits and steps. A fail stands. */
static bool still_holds(struct batch *batch, size_t row, const json_t *result)
{
    const char *injections[2];
    struct order order = batch_order(batch, row, injections);

    return !field_is(result, "verdict", "pass") ||
           station_would_use(batch->station, &order, field_text(result, "recipe_sha256"));
}

static bool recall(struct batch *batch, bool resume, struct error *error)
{
    struct store *store = station_lock_store(batch->station);
    json_t *judged = json_array();
    const json_t *result;
    size_t index;
    size_t outdated = 0;
    bool ok = resume ? store_list_judged_rows(store, batch->hash.text, judged, error)
                     : store_forget_batch(store, batch->hash.text, error);

    station_unlock_store(batch->station);
    json_array_foreach (judged, index, result) {
        size_t row = (size_t)field_integer(result, "row");

        if (row >= batch->count)
            continue;
        if (!still_holds(batch, row, result)) {
            outdated++;
            continue;
        }
        batch->rows[row].earlier = true;
        batch_end_row(&batch->rows[row], field_integer(result, "run"),
                      verdict_from_name(field_optional_text(result, "verdict")),
                      field_optional_text(result, "reason"));
    }
    if (outdated > 0)
        log_warning("the recipe has changed since %zu of these units passed; they are tested again",
                    outdated);
    json_decref(judged);
    return ok;
}

static void release(struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        free(batch->rows[i].reason);
    json_decref(batch->units);
    pthread_mutex_destroy(&batch->lock);
    free(batch->rows);
    free(batch->abort_reason);
    free(batch);
}

enum start_result batch_start(struct station *station, const struct batch_request *request,
                              const struct recipe *recipe, int64_t id, struct batch **started,
                              struct error *error)
{
    json_t *units =
        batch_file_parse(request->name, request->bytes, request->size, request->encoding, error);
    if (!units)
        return START_INVALID;

    const char *const defaults[][2] = {{"panel", request->panel},
                                       {"plan", request->plan},
                                       {"lot", request->lot},
                                       {"operator", request->operator_name}};
    struct batch *batch = memory_new(1, sizeof *batch);
    *batch = (struct batch){.id = id,
                            .station = station,
                            .recipe = recipe,
                            .resumes = request->resume,
                            .units = units,
                            .count = json_array_size(units)};
    batch->rows = memory_new(batch->count, sizeof *batch->rows);
    pthread_mutex_init(&batch->lock, NULL);
    for (size_t i = 0; i < batch->count; i++) {
        batch->rows[i] = (struct batch_row){.batch = batch, .unit = json_array_get(units, i)};
        for (size_t d = 0; d < COUNT_OF(defaults); d++) {
            if (defaults[d][1] && !field_optional_text(batch->rows[i].unit, defaults[d][0]))
                json_object_set_new(batch->rows[i].unit, defaults[d][0],
                                    json_from_text(defaults[d][1]));
        }
    }
    name_by_units(batch, station_is_simulated(station));

    enum start_result result = !check_units(batch, request->name, error) ? START_INVALID
                               : !recall(batch, request->resume, error)  ? START_UNAVAILABLE
                                                                         : START_ACCEPTED;
    if (result != START_ACCEPTED) {
        release(batch);
        return result;
    }
    batch->thread = thread_start("batch", dispatch_work, batch);
    *started = batch;
    return result;
}

bool batch_has_ended(struct batch *batch)
{
    pthread_mutex_lock(&batch->lock);
    bool ended = batch->ended;
    pthread_mutex_unlock(&batch->lock);
    return ended;
}

static json_t *describe_row(const struct batch_row *row)
{
    return json_pack("{s:I, s:s, s:o, s:s?, s:s?, s:b}", "line", field_integer(row->unit, "line"),
                     "serial", field_text(row->unit, "serial"), "run",
                     row->run ? json_integer(row->run) : json_null(), "verdict",
                     verdict_name(row->verdict), "reason", row->reason, "earlier", row->earlier);
}

json_t *batch_describe(struct batch *batch, size_t first_unit, size_t most_units)
{
    json_int_t counts[VERDICT_SKIPPED] = {0};
    json_t *units = json_array();

    pthread_mutex_lock(&batch->lock);
    for (size_t i = 0; i < batch->count; i++) {
        const struct batch_row *row = &batch->rows[i];

        counts[row->verdict]++;
        if (i >= first_unit && i - first_unit < most_units)
            json_array_append_new(units, describe_row(row));
    }

    json_t *description =
        json_pack("{s:I, s:s, s:b, s:I, s:{s:I, s:I, s:I, s:I}, s:o}", "id", (json_int_t)batch->id,
                  "state", batch->ended ? "ended" : "running", "simulated",
                  station_is_simulated(batch->station), "total", (json_int_t)batch->count, "counts",
                  "pass", counts[VERDICT_PASS], "fail", counts[VERDICT_FAIL], "error",
                  counts[VERDICT_ERROR], "aborted", counts[VERDICT_ABORTED], "units", units);
    pthread_mutex_unlock(&batch->lock);
    return description;
}

void batch_destroy(struct batch *batch)
{
    if (!batch)
        return;
    pthread_join(batch->thread, NULL);
    release(batch);
}
