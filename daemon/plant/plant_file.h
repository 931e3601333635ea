/*
 * The plant file: where results go besides the store. See docs/plant.md.
 *
 * Secrets stand in files of their own, and no message repeats one, a secret's path or a URL: any
 * of them may hold a secret that was put in the wrong place.
 */
#pragma once

#include "base/buffer.h"
#include "base/clock.h"
#include "db/outbox.h"

enum { DATABASE_MAX_PARAMETERS = 12 };

/* Zeroed, it leaves everything to libpq's environment variables. */
struct database_settings {
    const char *keywords[DATABASE_MAX_PARAMETERS]; /* libpq's */
    char *values[DATABASE_MAX_PARAMETERS];
    size_t count;
    size_t host_count;
    nanos patience; /* for a question that a person waits on */
    bool goes_on_unreached;
};

struct webhook_settings {
    char *url;
    char *host; /* for messages */
    struct buffer key;
    char *authorization; /* these two are NULL if not given */
    char *ca_file;
};

struct plant_file {
    unsigned destinations; /* made of GOES_TO */
    unsigned destinations_of_simulated;
    struct database_settings database;
    struct webhook_settings webhook;
};

struct plant_file *plant_file_read(const char *path, struct error *error);
/* Takes NULL. */
void plant_file_destroy(struct plant_file *file);

/* NULL if there is no file, or it names no database. */
const struct database_settings *plant_file_database(const struct plant_file *file);
