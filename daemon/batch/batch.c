#include "daemon/batch/batch.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/thread.h"
#include "daemon/batch/batch_file.h"
#include "db/batches.h"
#include "db/digest.h"
#include "db/json_text.h"

#define DISPATCH_POLL (5 * MILLISECOND)

enum {
    MOST_COMPLAINTS = 5,
    LOOK_AHEAD = 4 * STATION_MAX_SLOTS, /* past units that wait for a slot of their own */
};

struct row {
    struct batch *batch;
    json_t *unit;
    bool started;
    int64_t run;
    enum verdict verdict;
    char *reason;
    bool earlier; /* judged before the batch was resumed */
};

struct batch {
    int64_t id;
    struct station *station;
    const struct recipe *recipe;
    struct digest hash;
    bool resumes;
    json_t *units;
    pthread_t thread;

    pthread_mutex_t lock; /* guards the rows and what follows */
    struct row *rows;
    size_t count;
    size_t ended_count;
    char *abort_reason;
    bool ended;
};

static void end_row(struct row *row, int64_t run, enum verdict verdict, const char *reason)
{
    pthread_mutex_lock(&row->batch->lock);
    row->started = true;
    row->run = run;
    row->verdict = verdict;
    row->reason = memory_text(reason);
    row->batch->ended_count++;
    pthread_mutex_unlock(&row->batch->lock);
}

static void run_ended(void *row, const struct run_record *record)
{
    end_row(row, record->id, record->verdict, record->reason);
}

static const char *cell(const json_t *unit, const char *key)
{
    return json_string_value(json_object_get(unit, key));
}

/* `injections` is the list that the order points to. */
static struct order order_of(struct batch *batch, size_t index, const char *injections[2])
{
    const json_t *unit = batch->rows[index].unit;

    injections[0] = cell(unit, "inject");
    injections[1] = NULL;
    return (struct order){
        .request = {.panel = cell(unit, "panel"),
                    .serial = cell(unit, "serial"),
                    .plan = cell(unit, "plan"),
                    .slot = cell(unit, "slot"),
                    .lot = cell(unit, "lot"),
                    .operator_name = cell(unit, "operator"),
                    .injections = injections},
        .recipe = cell(unit, "panel") ? NULL : batch->recipe,
        .listener = {run_ended, &batch->rows[index]},
        .batch = batch->hash.text,
        .batch_row = index,
        .resumes_if_possible = batch->resumes,
    };
}

static void try_to_start(struct batch *batch, size_t index)
{
    struct row *row = &batch->rows[index];
    const char *injections[2];
    struct order order = order_of(batch, index, injections);
    struct error error;
    int64_t run;

    enum start_result result = station_start(batch->station, &order, &run, &error);
    if (result == START_ACCEPTED) {
        pthread_mutex_lock(&batch->lock);
        row->started = true;
        row->run = run;
        pthread_mutex_unlock(&batch->lock);
    } else if (result != START_BUSY) {
        error_prefix(&error, "not tested");
        end_row(row, 0, VERDICT_ERROR, error.message);
    }
}

static const char *abort_reason_of(struct batch *batch)
{
    pthread_mutex_lock(&batch->lock);
    const char *reason = batch->abort_reason;
    pthread_mutex_unlock(&batch->lock);
    return reason;
}

static struct row copy_of(struct batch *batch, size_t index)
{
    pthread_mutex_lock(&batch->lock);
    struct row row = batch->rows[index];
    pthread_mutex_unlock(&batch->lock);
    return row;
}

static void abort_runs(struct batch *batch, const char *reason)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct row row = copy_of(batch, i);

        if (row.started && row.verdict == VERDICT_NONE)
            station_abort(batch->station, row.run, reason);
    }
}

static void wind_up(struct batch *batch, const char *reason)
{
    char *untested = memory_format("not tested: %s", reason);

    abort_runs(batch, reason);
    for (size_t i = 0; i < batch->count; i++) {
        if (!copy_of(batch, i).started)
            end_row(&batch->rows[i], 0, VERDICT_ABORTED, untested);
    }
    free(untested);
}

static bool has_room(struct batch *batch)
{
    return station_count(batch->station, SLOT_IDLE) > 0 ||
           station_count(batch->station, SLOT_RUNNING) == 0;
}

/* A unit's rows keep their order, since one plan may require another. */
static bool follows_one_of(const struct batch *batch, size_t index, const size_t *rows,
                           size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (json_equal(json_object_get(batch->rows[index].unit, "serial"),
                       json_object_get(batch->rows[rows[i]].unit, "serial")))
            return true;
    }
    return false;
}

/* Returns the first row that is still waiting. */
static size_t dispatch(struct batch *batch, size_t first)
{
    size_t waiting_rows[LOOK_AHEAD];
    size_t waiting = 0;

    for (size_t i = first; i < batch->count && waiting < LOOK_AHEAD && !abort_reason_of(batch);
         i++) {
        if (!copy_of(batch, i).started && !has_room(batch))
            break;
        if (!copy_of(batch, i).started && !follows_one_of(batch, i, waiting_rows, waiting))
            try_to_start(batch, i);
        if (!copy_of(batch, i).started)
            waiting_rows[waiting++] = i;
        first = waiting ? first : i + 1;
    }
    return first;
}

static void *work(void *argument)
{
    struct batch *batch = argument;
    size_t first_waiting = 0;
    size_t last_idle = SIZE_MAX;
    size_t last_ended = SIZE_MAX;

    for (bool ended = false, wound_up = false; !ended; clock_sleep(ended ? 0 : DISPATCH_POLL)) {
        const char *reason = abort_reason_of(batch);
        size_t idle = station_count(batch->station, SLOT_IDLE);

        pthread_mutex_lock(&batch->lock);
        size_t ended_count = batch->ended_count;
        ended = batch->ended = ended_count == batch->count;
        pthread_mutex_unlock(&batch->lock);
        if (reason && !wound_up)
            wind_up(batch, reason);
        wound_up = reason != NULL;

        /* A row that had to wait can start only after a slot has changed hands. */
        if (!reason && (idle != last_idle || ended_count != last_ended ||
                        station_count(batch->station, SLOT_RUNNING) == 0))
            first_waiting = dispatch(batch, first_waiting);
        last_idle = idle;
        last_ended = ended_count;
    }
    return NULL;
}

static bool check_units(struct batch *batch, const char *name, struct error *error)
{
    struct buffer complaints = {0};
    size_t count = 0;

    for (size_t i = 0; i < batch->count; i++) {
        const char *injections[2];
        struct order order = order_of(batch, i, injections);
        bool sound =
            order.request.panel || order.recipe
                ? station_check(batch->station, &order, error)
                : error_set(error, "no panel is named; add a column 'panel', or give --panel");

        if (!sound && count++ < MOST_COMPLAINTS)
            buffer_printf(&complaints, "%s%s:%d: %.140s", count > 1 ? "\n" : "", name,
                          (int)json_integer_value(json_object_get(batch->rows[i].unit, "line")),
                          error->message);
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
    static const char *const keys[] = {"serial", "panel", "plan"};
    struct buffer list = {0};

    buffer_add_text(&list, simulated ? "simulated" : "real");
    for (size_t i = 0; i < batch->count; i++) {
        for (size_t k = 0; k < COUNT_OF(keys); k++) {
            const char *text = cell(batch->rows[i].unit, keys[k]);

            buffer_printf(&list, "\n%s",
                          text                      ? text
                          : k == 1 && batch->recipe ? batch->recipe->model
                                                    : "");
        }
    }
    batch->hash = digest_of(list.data);
    free(list.data);
}

static bool recall(struct batch *batch, bool resume, struct error *error)
{
    struct store *store = station_lock_store(batch->station);
    json_t *judged = json_array();
    const json_t *entry;
    size_t index;
    bool ok = resume ? store_list_judged_rows(store, batch->hash.text, judged, error)
                     : store_forget_batch(store, batch->hash.text, error);

    station_unlock_store(batch->station);
    json_array_foreach (judged, index, entry) {
        size_t row = (size_t)json_integer_value(json_object_get(entry, "row"));

        if (row >= batch->count)
            continue;
        batch->rows[row].earlier = true;
        end_row(&batch->rows[row], json_integer_value(json_object_get(entry, "run")),
                verdict_from_name(cell(entry, "verdict")), cell(entry, "reason"));
    }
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
        batch->rows[i] = (struct row){.batch = batch, .unit = json_array_get(units, i)};
        for (size_t d = 0; d < COUNT_OF(defaults); d++) {
            if (defaults[d][1] && !cell(batch->rows[i].unit, defaults[d][0]))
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
    batch->thread = thread_start("batch", work, batch);
    *started = batch;
    return result;
}

void batch_abort(struct batch *batch, const char *reason)
{
    pthread_mutex_lock(&batch->lock);
    if (!batch->abort_reason)
        batch->abort_reason = memory_text(reason);
    pthread_mutex_unlock(&batch->lock);
    /* The batch's own thread may be waiting for the plant, and a stop must not. */
    abort_runs(batch, reason);
}

bool batch_has_ended(struct batch *batch)
{
    pthread_mutex_lock(&batch->lock);
    bool ended = batch->ended;
    pthread_mutex_unlock(&batch->lock);
    return ended;
}

json_t *batch_describe(struct batch *batch, size_t first_unit, size_t most_units)
{
    json_int_t counts[VERDICT_SKIPPED] = {0};
    json_t *units = json_array();

    pthread_mutex_lock(&batch->lock);
    for (size_t i = 0; i < batch->count; i++) {
        const struct row *row = &batch->rows[i];

        counts[row->verdict]++;
        if (i >= first_unit && i - first_unit < most_units)
            json_array_append_new(units,
                                  json_pack("{s:I, s:s, s:o, s:s?, s:s?, s:b}", "line",
                                            json_integer_value(json_object_get(row->unit, "line")),
                                            "serial", cell(row->unit, "serial"), "run",
                                            row->run ? json_integer(row->run) : json_null(),
                                            "verdict", verdict_name(row->verdict), "reason",
                                            row->reason, "earlier", row->earlier));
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
