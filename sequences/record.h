/*
 * What a run found. The engine's thread fills it in. A step that has ended never changes again, so
 * other threads may read it without a lock until the record is destroyed.
 *
 * Values are in SI base units. NaN stands for "no value" and "no limit". Each struct owns its
 * strings and arrays; a string that does not apply is NULL.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum verdict {
    VERDICT_NONE, /* not ended yet */
    VERDICT_PASS,
    VERDICT_FAIL,  /* the panel is at fault */
    VERDICT_ERROR, /* the station is */
    VERDICT_ABORTED,
    VERDICT_SKIPPED, /* steps only */
};

/* "pass", "fail", "error", "aborted", "skipped"; NULL for VERDICT_NONE. */
const char *verdict_name(enum verdict verdict);
/* VERDICT_NONE for any other text. */
enum verdict verdict_from_name(const char *name);

struct measurement {
    char *name;
    const char *unit; /* a literal: "s", "V", "A", "W", "C", "A2s", "degC", "%", "dB", "" */
    double value;
    double uncertainty; /* plus or minus */
    double min;
    double max;
    enum verdict verdict;
    char *section; /* of the datasheet that gives the limits */
    char *note;
    bool marginal;   /* it passed, but inside a marginal band */
    bool superseded; /* it belongs to an attempt that failed and was repeated */
};

/* A curve: a waveform, flicker against VCOM code, or a trend. */
struct series {
    char *name;
    const char *unit;   /* literals, as for a measurement */
    const char *x_unit; /* "s", or "" for VCOM codes */
    size_t count;
    double x_start; /* point i is at x_start + i * x_step, unless `x` is given */
    double x_step;
    float *x;
    float *y;
    float *low; /* for a trend, the extremes of the samples whose mean is `y`; else both NULL */
    float *high;
};

struct step_record {
    char *name;
    enum verdict verdict;
    char *reason;
    double start; /* seconds into the run */
    double duration;
    struct measurement *measurements; /* a name may come again in another step, not in this one */
    size_t measurement_count;
    struct series *series;
    size_t series_count;
};

/* A long step that has not ended, with its samples so far. */
struct checkpoint {
    size_t position;
    double done; /* seconds aged, or cycles made */
    struct step_record step;
};

/* What a run carries over from an earlier one's checkpoint. */
struct resumption {
    int64_t run;
    size_t step;
    double done;
    double gap; /* seconds since the checkpoint, by the wall clock */
};

struct run_record {
    int64_t id; /* given by the store */
    char *serial;
    char *panel;
    char *plan;
    char *lot;
    char *operator_name;
    char *station;
    char *slot;
    char *recipe_text; /* the recipe file as it was run */
    bool simulated;
    unsigned destinations; /* for the store's outbox */
    int64_t started_at;    /* microseconds since 1970 */
    json_t *assumptions;   /* [{"name", "reason"}], from the recipe */
    json_t *intervals;     /* [{"symbol", "from", "to"}]: the events of each "timing.SYMBOL" */
    json_t *route; /* [{"plan", "uuid", "station", "started_at"}]: required runs that passed */

    struct step_record *steps; /* the whole plan from the start; never reallocated */
    size_t step_count;

    json_t *instruments;  /* [{"role", "name", "driver", "identity", "calibration_due"}] */
    json_t *not_measured; /* [{"name", "reason"}] */
    json_t *warnings;     /* ["text"] */
    json_t *simulation; /* {"seed", "time", "injections": ["text"], "breaches": ["text"]} or NULL */

    enum verdict verdict;
    char *reason;
    double duration;
};

/* Empty, with empty JSON lists and `step_count` unnamed steps. */
struct run_record *run_record_create(size_t step_count);
/* Takes NULL. */
void run_record_destroy(struct run_record *record);

/* Takes NULL. */
void checkpoint_destroy(struct checkpoint *checkpoint);

/* Both take over the strings and arrays of what they are given. */
void step_record_add_measurement(struct step_record *step, struct measurement measurement);
void step_record_add_series(struct step_record *step, struct series series);
