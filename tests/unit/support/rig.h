/*
 * The engine and the real drivers on one virtual slot, in virtual time. The referee's intervals
 * are typed from the datasheets in rig.c, and do not come from the recipe under test.
 */
#pragma once

#include "daemon/simulation.h"
#include "daemon/station_file.h"
#include "sequences/engine.h"

extern const char *const rig_models[5];

struct rig {
    struct bench *bench;
    struct circuit *circuit;
    struct station_file *station;
    struct recipe *recipe;
    struct power_memory memory;
    struct stop_request stop;
    struct run_observer observer;
    bool shown_powered;

    struct run_record *record; /* these two are of the last run */
    struct referee referee;
};

/* `from` and `to`, unless NULL, replace the first such text in the shipped recipe. */
struct rig *rig_create(const char *model, const char *from, const char *to);
struct rig *rig_create_in_real_time(const char *model, const char *from, const char *to);
/* Every plan ages for 20 s only, and warms up for 25 s. */
struct rig *rig_create_brief(const char *model);
void rig_destroy(struct rig *rig);

/* `injection` may be NULL. */
void rig_run(struct rig *rig, const char *plan, const char *injection);

/* The last one of that name, or NULL. */
const struct measurement *rig_measurement(const struct rig *rig, const char *name);
/* The referee is silent, and every rail, signal and supply is off. */
void rig_assert_unharmed(const struct rig *rig);
