/*
 * One slot, and the run in it.
 *
 * A run has two threads. The engine's makes the edges, at real-time priority where that is
 * permitted, and only ever counts a step as ended. The clerk's writes each ended step to the store,
 * and at last the verdict. Only then does the slot show a verdict, so a pass is always on disk. A
 * result that the store refuses becomes an error, and is kept until the store takes it.
 */
#pragma once

#include "daemon/plant/uplink.h"
#include "daemon/simulation.h"
#include "daemon/slots/shelf.h"
#include "db/store.h"
#include "sequences/engine.h"
#include "web/station_port.h"

/* What all slots share. */
struct slot_commons {
    pthread_mutex_t store_lock;
    struct store *store;
    struct uplink *uplink; /* or NULL */
    struct simulation simulation;
    unsigned errors_in_a_row; /* take a slot out of service; 0 for never */
    atomic_bool attended;     /* someone could answer a prompt */
    _Atomic uint64_t revision;

    /* Called with neither the store's lock nor a slot's held. */
    void (*store_failed)(void *context, const char *reason);
    void *context;
};

/* Called by the clerk, just before the slot is free again. */
struct run_listener {
    void (*ended)(void *context, const struct run_record *record);
    void *context;
};

struct job {
    struct shelf *shelf; /* held for the job */
    const struct recipe *recipe;
    const struct plan *plan;
    struct run_record *record;
    struct virtual_unit unit;     /* on the virtual bench */
    bool awaits_loading;          /* nobody has said that the panel is in the slot */
    struct resumption resumption; /* its `run` is 0 for none */
    struct run_listener listener;
};

enum slot_state { SLOT_IDLE, SLOT_RUNNING, SLOT_OUT_OF_SERVICE };

struct slot;

struct slot *slot_create(struct slot_commons *commons, size_t index, struct fixture *fixture);
/* Waits for a run to end. Takes NULL. */
void slot_destroy(struct slot *slot);

/* These two are for one thread at a time. */

/* For an idle slot. Takes the job's shelf and its record, which is in the store already. */
void slot_start(struct slot *slot, const struct job *job);
/* Stores a result that the store refused before. True if there is none left. */
bool slot_store_unsaved(struct slot *slot, struct error *error);

/* Any thread may call these. */

enum slot_state slot_state(struct slot *slot);
bool slot_is_testing(struct slot *slot, const char *serial);
/* Asks the run with that id, or any run for 0, to stop. False if it is not under way here. */
bool slot_stop(struct slot *slot, int64_t id, enum verdict verdict, const char *reason);
void slot_restore(struct slot *slot);
enum answer_result slot_answer(struct slot *slot, const struct answer_request *request,
                               struct error *error);
/* One entry of "slots" in station_port.h. The caller owns the result. */
json_t *slot_describe(struct slot *slot);
