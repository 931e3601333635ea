/* Shared by batch.c and dispatch.c. */
#pragma once

#include "daemon/batch/batch.h"
#include "db/digest.h"

struct batch_row {
    struct batch *batch;
    json_t *unit;
    bool started;
    int64_t run;
    enum verdict verdict;
    char *reason;
    bool earlier; /* judged before the batch was resumed */
};

struct batch {
    int64_t id;
    struct station *station;
    const struct recipe *recipe;
    struct digest hash;
    bool resumes;
    json_t *units;
    pthread_t thread;

    pthread_mutex_t lock; /* guards the rows and what follows */
    struct batch_row *rows;
    size_t count;
    size_t ended_count;
    char *abort_reason;
    bool ended;
};

void batch_end_row(struct batch_row *row, int64_t run, enum verdict verdict, const char *reason);
/* `injections` is the list that the order points to. */
struct order batch_order(struct batch *batch, size_t index, const char *injections[2]);
/* The body of the batch's thread. */
void *dispatch_work(void *argument);
