/*
 * Takes one unit through a plan, on the calling thread.
 *
 * The engine owns power. Every plan begins with its "prepare" and ends with its "power-off", which
 * runs whatever came before: pass, fail, error or a request to stop. It never waits for a disk, a
 * network client or a screen, so an observer must not either.
 */
#pragma once

#include <stdatomic.h>

#include "drivers/fixture/fixture.h"
#include "sequences/recipe/recipe.h"
#include "sequences/record.h"

/* Any thread may ask a run to stop; the first request counts. Starts zeroed. */
struct stop_request {
    atomic_flag taken;
    _Atomic enum verdict verdict;
    char reason[256];
};

/* `verdict` is VERDICT_ABORTED, or VERDICT_ERROR where the station cannot go on. */
void stop_request_make(struct stop_request *request, enum verdict verdict, const char *reason);

/* When an event happened: not before `earliest` and not after `latest`. */
struct moment {
    nanos earliest;
    nanos latest;
};

/* What a slot remembers between runs, to keep the off time. Starts zeroed. */
struct power_memory {
    bool known; /* if not, the off time is counted from when the rails are first seen down */
    struct moment moments[EVENT_COUNT];
};

enum { PROGRESS_MAX_READINGS = 6 };

struct run_progress {
    double fraction; /* of the step, or NaN */
    char activity[96];
    struct {
        const char *name; /* literals */
        const char *unit;
        double value;
    } readings[PROGRESS_MAX_READINGS];
    size_t reading_count;
};

enum { QUESTION_MAX_CHOICES = 4, QUESTION_MAX_DEFECTS = 32 };

/* For the operator. Its strings live as long as the recipe. */
struct question {
    char text[256];
    const char *choices[QUESTION_MAX_CHOICES];
    size_t choice_count;
    /* The last choice, and no other, takes one or more of these codes, if there are any. */
    struct {
        const char *code;
        const char *text;
    } defects[QUESTION_MAX_DEFECTS];
    size_t defect_count;
    nanos timeout;
};

struct answer {
    size_t choice;
    bool defects[QUESTION_MAX_DEFECTS];
    char by[132];
    char note[260];
};

enum answer_state { ANSWER_AWAITED, ANSWER_GIVEN, ANSWER_TIMED_OUT, ANSWER_NOBODY_THERE };

/* Every callback is optional. Without `ask`, nobody is there to answer. */
struct run_observer {
    void *context;
    void (*step_ended)(void *context, size_t index);
    void (*progressed)(void *context, const struct run_progress *progress);
    /* True before anything is switched on; false only once the rails are known to be down. */
    void (*power_changed)(void *context, bool powered);
    /* Takes the checkpoint. */
    void (*checkpoint)(void *context, struct checkpoint *checkpoint);
    /* Each reading of the current on VDD. */
    void (*current_read)(void *context, double amperes);
    /* Puts a question up; NULL takes it down. */
    void (*ask)(void *context, const struct question *question);
    /* Waits a moment, at most 20 ms, for the answer. People take real time, whatever the clock. */
    enum answer_state (*await_answer)(void *context, struct answer *answer);
};

#define LOADING_PATIENCE (3600 * SECOND)

struct run_setup {
    const struct recipe *recipe;
    const struct plan *plan;
    struct fixture *fixture;
    struct power_memory *memory;
    struct stop_request *stop;
    const struct resumption *resumption; /* or NULL */
    bool awaits_loading; /* the start button also says that the panel has been changed */
    struct run_observer observer;
};

/* A record with the plan's steps and the recipe's facts. The caller owns it and adds the unit. */
struct run_record *engine_new_record(const struct recipe *recipe, const struct plan *plan);

/* Fills in the record, verdict included. */
void engine_run(const struct run_setup *setup, struct run_record *record);

/* The waits that the plan cannot do without, in seconds; instruments add their own time. */
double engine_plan_waits(const struct recipe *recipe, const struct plan *plan);
