/* The station file: which device and line plays each role in each slot. See docs/station.md. */
#pragma once

#include "daemon/labels.h"
#include "drivers/fixture/fixture.h"

enum { STATION_FORMAT = 1, STATION_MAX_SLOTS = 64 };

/* Owns all that it points to. Nothing in it has been opened yet. */
struct station_file {
    char *name;
    char *database; /* these three paths are NULL if not given */
    char *recipes;
    char *plant;
    struct labels *labels; /* likewise */
    unsigned errors_in_a_row;
    bool resumes_interrupted;
    struct arbiter arbiter;
    struct device_set *devices;
    struct fixture *fixtures[STATION_MAX_SLOTS];
    size_t slot_count;
};

/* Relative paths in the text count from the folder of `path`. */
struct station_file *station_file_parse(const char *path, const char *text, struct wires *wires,
                                        struct error *error);
struct station_file *station_file_read(const char *path, struct error *error);
/*
 * Turns are given within one process. So this takes the lines of every slot that shares a supply,
 * scope, probe or power-on budget, and fails if another process holds one.
 */
bool station_file_claim_shared(const struct station_file *file, struct error *error);
/* Releases lines and devices. Takes NULL. */
void station_file_destroy(struct station_file *file);
