/* A batch's thread: hands its rows to the slots that come free, until all have ended. */
#include <stdlib.h>

#include "base/field.h"
#include "base/memory.h"
#include "daemon/batch/batch_private.h"

#define DISPATCH_POLL (5 * MILLISECOND)

/* Past units that wait for a slot of their own. */
enum { LOOK_AHEAD = 4 * STATION_MAX_SLOTS };

void batch_end_row(struct batch_row *row, int64_t run, enum verdict verdict, const char *reason)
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
    batch_end_row(row, record->id, record->verdict, record->reason);
}

struct order batch_order(struct batch *batch, size_t index, const char *injections[2])
{
    const json_t *unit = batch->rows[index].unit;

    injections[0] = field_optional_text(unit, "inject");
    injections[1] = NULL;
    return (struct order){
        .request = {.panel = field_optional_text(unit, "panel"),
                    .serial = field_optional_text(unit, "serial"),
                    .plan = field_optional_text(unit, "plan"),
                    .slot = field_optional_text(unit, "slot"),
                    .lot = field_optional_text(unit, "lot"),
                    .operator_name = field_optional_text(unit, "operator"),
                    .injections = injections},
        .recipe = field_optional_text(unit, "panel") ? NULL : batch->recipe,
        .listener = {run_ended, &batch->rows[index]},
        .batch = batch->hash.text,
        .batch_row = index,
        .resumes_if_possible = batch->resumes,
    };
}

static void try_to_start(struct batch *batch, size_t index)
{
    struct batch_row *row = &batch->rows[index];
    const char *injections[2];
    struct order order = batch_order(batch, index, injections);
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
        batch_end_row(row, 0, VERDICT_ERROR, error.message);
    }
}

static const char *abort_reason_of(struct batch *batch)
{
    pthread_mutex_lock(&batch->lock);
    const char *reason = batch->abort_reason;
    pthread_mutex_unlock(&batch->lock);
    return reason;
}

static struct batch_row copy_of(struct batch *batch, size_t index)
{
    pthread_mutex_lock(&batch->lock);
    struct batch_row row = batch->rows[index];
    pthread_mutex_unlock(&batch->lock);
    return row;
}

static void abort_runs(struct batch *batch, const char *reason)
{
    for (size_t i = 0; i < batch->count; i++) {
        struct batch_row row = copy_of(batch, i);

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
            batch_end_row(&batch->rows[i], 0, VERDICT_ABORTED, untested);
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

void *dispatch_work(void *argument)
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

void batch_abort(struct batch *batch, const char *reason)
{
    pthread_mutex_lock(&batch->lock);
    if (!batch->abort_reason)
        batch->abort_reason = memory_text(reason);
    pthread_mutex_unlock(&batch->lock);
    /* The batch's own thread may be waiting for the plant, and a stop must not. */
    abort_runs(batch, reason);
}
