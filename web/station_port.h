/* What the HTTP server needs of the slots. The daemon implements it. Any thread may call. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "base/error.h"
#include "db/outbox.h"

/* Text as the client sent it; the station checks it. NULL where the client gave none. */
struct start_request {
    const char *label; /* a scanned label, which gives the panel, the serial and perhaps more */
    const char *panel;
    const char *serial;
    const char *plan;
    const char *slot;
    const char *lot;
    const char *operator_name;
    bool resume; /* carry on from the checkpoint of the unit's aborted run, or refuse */
    const char *const *injections; /* virtual bench only; ends with NULL */
};

enum start_result {
    START_ACCEPTED,    /* the run is in the store */
    START_INVALID,     /* the request is wrong, or the unit is off its route */
    START_BUSY,        /* no free slot, or that serial is under test */
    START_UNAVAILABLE, /* the station is shutting down, or its store or its plant fails it */
};

struct answer_request {
    int64_t run;
    int64_t prompt;
    const char *choice;
    const char *const *defects; /* codes; ends with NULL, or is NULL */
    const char *note;
    const char *by;
};

enum answer_result {
    ANSWER_ACCEPTED,
    ANSWER_INVALID,  /* no such choice or code, or codes that do not go with the choice */
    ANSWER_TOO_LATE, /* that run is not showing that prompt */
};

struct batch_request {
    const char *name; /* of the file, for messages */
    const char *bytes;
    size_t size;
    const char *encoding; /* NULL to have it found out */
    const char *panel;    /* these four are for the units that give none */
    const char *plan;
    const char *lot;
    const char *operator_name;
    bool resume; /* leave out the units whose pass or fail, from the last time, still holds */
};

struct station_port {
    void *context;

    /*
     * {"name", "version", "simulated", "time": "real" | "virtual" | "time-lapse",
     *  "reads_labels": whether a request may give a label, "destinations": [name],
     *  "injections": [{"name", "value": what it takes, as "SECONDS" | null, "default", "verdict",
     *                  "description"}],
     *  "slots": [{"name", "state": "idle" | "running" | "out-of-service", "reason": text | null,
     *             "powered", "run": null | RUN}]}
     *
     * RUN stays after its end, until the slot's next run:
     * {"id", "serial", "panel", "plan", "verdict", "reason", "elapsed",
     *  "steps": [{"name", "verdict"}], "step": index | null, "progress": 0..1 | null,
     *  "activity": text | null, "readings": [{"name", "value", "unit"}],
     *  "remaining": seconds of waits still to come, "current": amperes on VDD | null,
     *  "prompt": null | {"id", "text", "choices": [text], "defects": [{"code", "text"}],
     *                    "remaining": seconds of real time}}
     * The last choice of a prompt that has defects takes one or more of their codes.
     *
     * A pass shows only once it is on disk. The caller owns the result.
     */
    json_t *(*describe)(void *context);
    /* Changes whenever `describe` would. */
    uint64_t (*revision)(void *context);
    /* {"panels": [{"model", "description", "plans": [{"name", "steps": [name], "duration",
     *  "requires": [name]}]}]} */
    json_t *(*panels)(void *context);

    enum start_result (*start)(void *context, const struct start_request *request, int64_t *id,
                               struct error *error);
    /* False if that run is not under way here. */
    bool (*abort)(void *context, int64_t id);
    enum answer_result (*answer)(void *context, const struct answer_request *request,
                                 struct error *error);

    /* Reads the recipes again. If any is bad, all the old ones stay. */
    bool (*reload)(void *context, struct error *error);
    /* Puts a slot back into service. False if there is no such slot. */
    bool (*restore)(void *context, const char *slot);

    /* Checks every unit before it starts any. The message has a line for each bad one. */
    enum start_result (*start_batch)(void *context, const struct batch_request *request,
                                     int64_t *id, struct error *error);
    /*
     * {"id", "state": "running" | "ended", "simulated", "total",
     *  "counts": {"pass", "fail", "error", "aborted"},
     *  "units": [{"line", "serial", "run", "verdict", "reason", "earlier"}]}
     * NULL if there is no such batch among the last few.
     */
    json_t *(*describe_batch)(void *context, int64_t id, size_t first_unit, size_t most_units);
    /* False if that batch is not under way. */
    bool (*abort_batch)(void *context, int64_t id);

    unsigned destinations; /* of the plant file, made of GOES_TO */
    /* False, with the cause, while runs cannot get there. */
    bool (*reaches)(void *context, enum destination destination, struct error *cause);
    /* With a plant database only: a unit's runs on all stations, newest first, or NULL. */
    json_t *(*plant_history)(void *context, const char *serial, struct error *error);
};
