/* A slot's life, and what the engine tells it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/realtime.h"
#include "base/thread.h"
#include "daemon/slots/slot_private.h"
#include "sequences/steps/step.h"

void slot_begin_change(struct slot *slot)
{
    pthread_mutex_lock(&slot->lock);
}

void slot_end_change(struct slot *slot)
{
    slot->commons->revision++;
    pthread_mutex_unlock(&slot->lock);
}

static void step_ended(void *context, size_t index)
{
    struct slot *slot = context;

    slot_begin_change(slot);
    checkpoint_destroy(slot->checkpoint);
    slot->checkpoint = NULL;
    slot->steps_ended = index + 1;
    slot->progress = (struct run_progress){.fraction = NAN};
    pthread_cond_broadcast(&slot->changed);
    slot_end_change(slot);
}

static void progressed(void *context, const struct run_progress *progress)
{
    struct slot *slot = context;

    if (slot->commons->simulation.bench)
        simulation_step_progressed(&slot->commons->simulation, slot->index,
                                   &slot->job.plan->steps[slot->steps_ended]);
    slot_begin_change(slot);
    slot->progress = *progress;
    slot_end_change(slot);
}

static void checkpoint(void *context, struct checkpoint *checkpoint)
{
    struct slot *slot = context;

    pthread_mutex_lock(&slot->lock);
    checkpoint_destroy(slot->checkpoint);
    slot->checkpoint = checkpoint;
    pthread_cond_broadcast(&slot->changed);
    pthread_mutex_unlock(&slot->lock);
}

static void current_read(void *context, double amperes)
{
    struct slot *slot = context;

    slot_begin_change(slot);
    slot->current = amperes;
    slot_end_change(slot);
}

static void power_changed(void *context, bool powered)
{
    struct slot *slot = context;

    slot_begin_change(slot);
    slot->powered = powered;
    slot->current = NAN;
    slot_end_change(slot);
}

static void enter_real_time(struct run_record *record)
{
    for (size_t i = 0; i < REALTIME_NEED_COUNT; i++) {
        if (!realtime_needs[i].take())
            json_array_append_new(record->warnings, json_string(realtime_needs[i].lack));
    }
}

void *slot_run_engine(void *argument)
{
    struct slot *slot = argument;
    struct job *job = &slot->job;
    struct bench *bench = slot->commons->simulation.bench;
    struct run_setup setup = {
        .recipe = job->recipe,
        .plan = job->plan,
        .fixture = slot->fixture,
        .memory = &slot->memory,
        .stop = &slot->stop,
        .resumption = job->resumption.run ? &job->resumption : NULL,
        .awaits_loading = job->awaits_loading,
        .observer = {.context = slot,
                     .step_ended = step_ended,
                     .progressed = progressed,
                     .power_changed = power_changed,
                     .checkpoint = checkpoint,
                     .current_read = current_read,
                     .ask = prompt_ask,
                     .await_answer = prompt_await},
    };

    clock_bind(slot->clock);
    if (bench)
        bench_load(bench, slot->index, &job->unit.spec, &job->unit.faults, job->record->serial);
    else
        loading_await(slot);
    if (!slot->clock)
        enter_real_time(job->record);
    engine_run(&setup, job->record);
    return NULL;
}

struct slot *slot_create(struct slot_commons *commons, size_t index, struct fixture *fixture)
{
    struct slot *slot = memory_new(1, sizeof *slot);

    slot->commons = commons;
    slot->index = index;
    slot->fixture = fixture;
    slot->clock = commons->simulation.bench ? bench_clock(commons->simulation.bench, index) : NULL;
    /* A request that holds the lock must not leave the engine waiting behind other work. */
    fair_lock_init(&slot->lock, false);
    pthread_cond_init(&slot->changed, NULL);
    return slot;
}

static void release_job(const struct job *job, double *step_waits)
{
    run_record_destroy(job->record);
    shelf_release(job->shelf);
    free(step_waits);
}

void slot_destroy(struct slot *slot)
{
    if (!slot)
        return;
    if (slot->job.record)
        pthread_join(slot->clerk, NULL);
    release_job(&slot->job, slot->step_waits);
    free(slot->out_of_service);
    pthread_cond_destroy(&slot->changed);
    pthread_mutex_destroy(&slot->lock);
    free(slot);
}

static double *list_waits(const struct job *job)
{
    struct schedule schedule = planner_ideal_schedule(job->recipe);
    double *waits = memory_new(job->plan->step_count, sizeof *waits);

    for (size_t i = 0; i < job->plan->step_count; i++) {
        const struct plan_step *step = &job->plan->steps[i];

        if (step->kind->waits)
            waits[i] = step->kind->waits(step->settings, job->recipe, &schedule);
    }
    return waits;
}

void slot_start(struct slot *slot, const struct job *job)
{
    double *waits = list_waits(job);

    if (slot->job.record)
        pthread_join(slot->clerk, NULL);
    slot_begin_change(slot);
    slot->verdict_before = slot->job.record ? slot->job.record->verdict : VERDICT_NONE;
    release_job(&slot->job, slot->step_waits);
    slot->job = *job;
    slot->step_waits = waits;
    slot->stop = (struct stop_request){.taken = ATOMIC_FLAG_INIT};
    slot->running = true;
    slot->steps_ended = 0;
    slot->began = virtual_clock_now(slot->clock);
    slot->progress = (struct run_progress){.fraction = NAN};
    slot->current = NAN;
    slot_end_change(slot);
    slot->clerk = thread_start("clerk", clerk_work, slot);
}

enum slot_state slot_state(struct slot *slot)
{
    pthread_mutex_lock(&slot->lock);
    enum slot_state state = slot->running          ? SLOT_RUNNING
                            : slot->out_of_service ? SLOT_OUT_OF_SERVICE
                                                   : SLOT_IDLE;
    pthread_mutex_unlock(&slot->lock);
    return state;
}

bool slot_is_testing(struct slot *slot, const char *serial)
{
    pthread_mutex_lock(&slot->lock);
    bool testing = slot->running && strcmp(slot->job.record->serial, serial) == 0;
    pthread_mutex_unlock(&slot->lock);
    return testing;
}

bool slot_stop(struct slot *slot, int64_t id, enum verdict verdict, const char *reason)
{
    pthread_mutex_lock(&slot->lock);

    /* Once the last step has ended, the verdict may already have been derived. */
    const struct run_record *record = slot->job.record;
    bool under_way =
        slot->running && slot->steps_ended < record->step_count && (id == 0 || record->id == id);
    if (under_way)
        stop_request_make(&slot->stop, verdict, reason);
    pthread_mutex_unlock(&slot->lock);
    return under_way;
}

void slot_restore(struct slot *slot)
{
    slot_begin_change(slot);
    free(slot->out_of_service);
    slot->out_of_service = NULL;
    slot->errors_in_a_row = 0;
    slot_end_change(slot);
}
