/* A connection to the plant's database, on which every wait has an end. One thread at a time. */
#pragma once

#include <stdatomic.h>

#include "daemon/plant/plant_file.h"

/* Starts with the first four filled in, and the rest zeroed. */
struct postgres {
    const struct database_settings *settings;
    nanos patience;            /* for connecting, and for a server that says nothing */
    nanos deadline;            /* in real time, for all of its work; 0 for none */
    const atomic_bool *cancel; /* ends any wait; may be NULL */
    struct pg_conn *connection;
    char state[6];    /* the SQLSTATE of the latest failure; "" if the server gave none */
    bool turned_away; /* the server is there, but this user, database or schema will not do */
};

/*
 * Connects if need be, and runs one statement as a transaction. `parameters` ends with NULL; if it
 * is NULL itself, `sql` may be a script. If `value` is given, it gets the first cell as JSON, owned
 * by the caller.
 */
bool postgres_run(struct postgres *postgres, const char *sql, const char *const *parameters,
                  json_t **value, struct error *error);
/* The next statement connects again. */
void postgres_disconnect(struct postgres *postgres);

#define PARAMETERS(...) ((const char *const[]){__VA_ARGS__, NULL})
