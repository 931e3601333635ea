/* The slots at work: takes orders for runs, and answers for them. Any thread may call. */
#pragma once

#include "daemon/setup.h"
#include "daemon/slots/slot.h"

struct station;

struct order {
    struct start_request request;
    const struct recipe *recipe; /* one from the setup's catalog, or NULL for `request.panel` */
    struct run_listener listener;

    /* A unit of a batch takes any slot that can test it, and then waits to be loaded there. */
    const char *batch;
    size_t batch_row;
    bool resumes_if_possible;
};

/*
 * Opens the store, and closes the runs that a crash left open. `setup` and `injections`, which are
 * for every simulated run that brings none of its own, must outlive the station.
 */
struct station *station_open(const struct setup *setup, const char *database_path,
                             const char *const *injections, struct error *error);
/* Refuses new runs from now on, and stops those under way. */
void station_stop_all(struct station *station, const char *reason);
bool station_is_simulated(const struct station *station);
/* How many slots are in that state. */
size_t station_count(struct station *station, enum slot_state state);
/* Waits for the runs to end. False, and logged, if a result is lost. Takes NULL. */
bool station_close(struct station *station);

/* Whether the order is sound and some slot could carry it out, now or later. Starts nothing. */
bool station_check(struct station *station, const struct order *order, struct error *error);
/* Whether the order would run under the recipe that has this SHA-256. */
bool station_would_use(struct station *station, const struct order *order,
                       const char *recipe_sha256);
/* Waits for the plant if the plan requires another. */
enum start_result station_start(struct station *station, const struct order *order, int64_t *id,
                                struct error *error);
bool station_abort(struct station *station, int64_t id, const char *reason);
enum answer_result station_answer(struct station *station, const struct answer_request *request,
                                  struct error *error);
/* Without anyone there, a prompt ends at once. */
void station_set_attended(struct station *station, bool attended);

/* Runs under way keep their recipes. If any recipe is bad, all the old ones stay. */
bool station_reload(struct station *station, struct error *error);
/* Starts again, in their slots, the runs that a crash cut off after a checkpoint. */
void station_resume_interrupted(struct station *station);
/* Puts a slot back into service. False if there is no such slot. */
bool station_restore(struct station *station, const char *slot);
/* Tries again to store the results that the store refused. */
bool station_store_unsaved(struct station *station, struct error *error);

/* For work on the store besides the runs'. Every lock is followed by an unlock. */
struct store *station_lock_store(struct station *station);
void station_unlock_store(struct station *station);

/* As in station_port.h. */
json_t *station_describe(struct station *station);
json_t *station_panels(struct station *station);
uint64_t station_revision(struct station *station);
unsigned station_destinations(const struct station *station);
bool station_reaches(struct station *station, enum destination destination, struct error *cause);
json_t *station_plant_history(struct station *station, const char *serial, struct error *error);
