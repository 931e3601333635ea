/* Shared by the files that make up the station. */
#pragma once

#include "daemon/slots/station.h"

struct station {
    const struct setup *setup;
    const char *const *injections;
    char *database_path;
    struct slot_commons commons;
    struct slot *slots[STATION_MAX_SLOTS];
    size_t slot_count;
    pthread_mutex_t start_lock; /* one start at a time, so that two cannot take one slot */
    pthread_mutex_t shelf_lock;
    struct shelf *shelf;
    atomic_bool closing;
};

/* The caller holds the result. */
struct shelf *station_shelf(struct station *station);
/* With `start_lock` held. */
bool station_store_unsaved_locked(struct station *station, struct error *error);

/* job.c. Whether it succeeds or not, the job holds a shelf and perhaps a record. */
bool job_draw_up(struct station *station, const struct order *order, struct job *job,
                 struct error *error);
/* For a job that no slot has taken. */
void job_discard(struct job *job);
