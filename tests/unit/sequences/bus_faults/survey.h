/* One panel's `line` plan: run once without a fault, then once a fault and judged against that. */
#pragma once

#include "tests/unit/sequences/bus_faults/faulty_buses.h"

struct survey {
    const char *model;

    /* Of the run without a fault. */
    struct run_record *record;
    struct transaction *transactions;
    size_t count;
    int vcom_before;
    int vcom_after;

    size_t cases[VERDICT_SKIPPED]; /* by verdict */
    size_t wrong;
};

struct survey survey_start(const char *model);
/* Prints each promise that the station breaks, and goes on. */
void survey_try(struct survey *survey, struct bus_fault fault);
/* Prints the tally, frees what the survey holds, and fails the test if a promise was broken. */
void survey_finish(struct survey *survey);
