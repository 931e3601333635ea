/* All of a run that waits for the disk. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/thread.h"
#include "daemon/slots/slot_private.h"
#include "db/checkpoints.h"

/* Takes the checkpoint; without one, it stores the step. */
static bool store_progress(struct slot *slot, size_t position, struct checkpoint *checkpoint)
{
    struct slot_commons *commons = slot->commons;
    const struct run_record *record = slot->job.record;
    struct error error;

    pthread_mutex_lock(&commons->store_lock);
    bool stored = checkpoint ? store_save_checkpoint(commons->store, record->id, checkpoint, &error)
                             : store_add_step(commons->store, record->id, position,
                                              &record->steps[position], &error);
    pthread_mutex_unlock(&commons->store_lock);
    checkpoint_destroy(checkpoint);
    if (!stored)
        commons->store_failed(commons->context, error.message);
    return stored;
}

static void store_steps_as_they_end(struct slot *slot)
{
    size_t count = slot->job.record->step_count;

    /* The last step goes in with the verdict. */
    for (size_t next = 0; next + 1 < count;) {
        struct checkpoint *checkpoint = NULL;

        pthread_mutex_lock(&slot->lock);
        while (slot->steps_ended <= next && !slot->checkpoint)
            pthread_cond_wait(&slot->changed, &slot->lock);
        bool all_ended = slot->steps_ended == count;
        bool step_ended = slot->steps_ended > next;
        if (!step_ended) {
            checkpoint = slot->checkpoint;
            slot->checkpoint = NULL;
        }
        pthread_mutex_unlock(&slot->lock);
        if (all_ended || !store_progress(slot, next, checkpoint))
            return;
        next += step_ended;
    }
}

static bool finish_in_store(struct slot *slot, struct error *error)
{
    pthread_mutex_lock(&slot->commons->store_lock);
    bool stored = store_finish_run(slot->commons->store, slot->job.record, error);
    pthread_mutex_unlock(&slot->commons->store_lock);
    uplink_wake(slot->commons->uplink);
    return stored;
}

static bool store_verdict(struct slot *slot)
{
    struct run_record *record = slot->job.record;
    struct error error;

    if (finish_in_store(slot, &error))
        return true;
    log_error("run %" PRId64 " (%s) ended as %s, but could not be stored: %s", record->id,
              record->serial, verdict_name(record->verdict), error.message);
    slot->commons->store_failed(slot->commons->context, error.message);

    /* The operator sees an error now, so that is what the store must say later. A fail stands. */
    char *reason = memory_format("%s%sthe result could not be stored: %s", record->reason,
                                 *record->reason ? "; " : "", error.message);
    free(record->reason);
    record->reason = reason;
    if (record->verdict == VERDICT_PASS)
        record->verdict = VERDICT_ERROR;
    return false;
}

bool slot_store_unsaved(struct slot *slot, struct error *error)
{
    pthread_mutex_lock(&slot->lock);
    bool unsaved = slot->unsaved;
    pthread_mutex_unlock(&slot->lock);
    if (!unsaved)
        return true;
    if (!finish_in_store(slot, error))
        return false;
    slot_begin_change(slot);
    slot->unsaved = false;
    slot_end_change(slot);
    return true;
}

static void show_lamps(struct slot *slot, enum verdict verdict)
{
    enum line_role lamp = verdict == VERDICT_PASS      ? LINE_LAMP_PASS
                          : verdict == VERDICT_ABORTED ? LINE_COUNT
                                                       : LINE_LAMP_FAIL;
    struct error error;

    if (!fixture_show_lamps(slot->fixture, lamp, &error))
        log_warning("slot %s: %s", slot->fixture->name, error.message);
}

/* A fail shows that the slot works, and an abort shows nothing. With the lock held. */
static void count_errors(struct slot *slot, const struct run_record *record)
{
    if (record->verdict == VERDICT_PASS || record->verdict == VERDICT_FAIL)
        slot->errors_in_a_row = 0;
    if (record->verdict == VERDICT_ERROR &&
        ++slot->errors_in_a_row == slot->commons->errors_in_a_row)
        slot->out_of_service = memory_format("%u errors in a row; the last: %s",
                                             slot->errors_in_a_row, record->reason);
}

void *clerk_work(void *argument)
{
    struct slot *slot = argument;
    const struct job *job = &slot->job;
    pthread_t engine = thread_start("engine", slot_run_engine, slot);

    store_steps_as_they_end(slot);
    pthread_join(engine, NULL);
    if (slot->commons->simulation.bench)
        simulation_finish(&slot->commons->simulation, slot->index, job->record);

    bool stored = store_verdict(slot);
    show_lamps(slot, job->record->verdict);
    if (job->listener.ended)
        job->listener.ended(job->listener.context, job->record);
    slot_begin_change(slot);
    if (stored)
        count_errors(slot, job->record);
    slot->unsaved = !stored;
    slot->running = false;
    slot_end_change(slot);
    return NULL;
}
