/* Shared by station.c and orders.c. */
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
