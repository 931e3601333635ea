/*
 * The engine and the real drivers on one virtual slot, in virtual time. The referee's intervals
 * come from datasheets.c, and not from the recipe under test.
 */
#pragma once

#include "daemon/simulation.h"
#include "daemon/station_file.h"
#include "sequences/engine.h"
#include "tests/unit/support/datasheets.h"

#define RIG_STOP_REASON "stopped by the test"
/* As `from` and `to`, adds a plan named "own". */
#define WITH_PLAN(steps) "plans:\n", "plans:\n  own: [" steps "]\n"

extern const char *const rig_models[5];

struct rig {
    struct bench *bench;
    struct circuit *circuit;
    struct station_file *station;
    struct fixture *fixture; /* the first slot's */
    struct recipe *recipe;
    struct power_memory memory;
    struct stop_request stop;
    struct run_observer observer;
    bool shown_powered;
    struct gpio_line_ops replaced_ops;

    struct run_record *record; /* these two are of the last run */
    struct referee referee;
};

/* `from` and `to`, unless NULL, replace the first such text in the shipped recipe. */
struct rig *rig_create(const char *model, const char *from, const char *to);
struct rig *rig_create_in_real_time(const char *model, const char *from, const char *to);
/* The first of that many slots, which share a scope, a probe and a VDD supply. */
struct rig *rig_create_shared(size_t slots, const char *model, const char *from, const char *to);
/* Every plan ages for 20 s only, and warms up for 25 s. */
struct rig *rig_create_brief(const char *model);
void rig_destroy(struct rig *rig);

/* `injection` may be NULL. */
void rig_run(struct rig *rig, const char *plan, const char *injection);
/* Runs, and checks the verdict, a part of its reason unless that is NULL, and that no harm came. */
void rig_expect(struct rig *rig, const char *plan, const char *injection, enum verdict verdict,
                const char *reason);
/* Aborts the run, from one of its callbacks. */
void rig_stop(struct rig *rig);
/* Claims the fixture, and has `set` drive one line of it. Returns that line's real operations. */
const struct gpio_line_ops *rig_replace_set(struct rig *rig, enum line_role role,
                                            bool (*set)(struct gpio_line *, bool, struct error *));

/* The last one of that name, or NULL. */
const struct measurement *rig_measurement(const struct rig *rig, const char *name);
/* Its value, or NaN. */
double rig_value(const struct rig *rig, const char *name);
/* The referee is silent, and every rail, signal and supply is off. */
void rig_assert_unharmed(const struct rig *rig);
