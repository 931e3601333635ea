/* Takes a unit through a plan of trivial steps, in a slot as `run` would. See engine.py. */
#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "daemon/commands/command.h"
#include "daemon/slots/station.h"
#include "db/sql.h"
#include "sequences/steps/step.h"

/* The plan has one step more than is timed, since the last one's start ends the timing. */
enum { STEPS = 1000 };

static nanos first_began;
static nanos last_began;
static nanos storing;
static bool passed;

static bool measure_one_value(struct run *run, const void *settings)
{
    (void)settings;
    last_began = clock_real_now();
    if (first_began == 0)
        first_began = last_began;
    return run_measure(run, (struct finding){.name = "vdd.voltage",
                                             .value = run->power.level[PIN_VDD],
                                             .limits = &run->recipe->rails[PIN_VDD].voltage});
}

static void fill_plan(struct plan *plan)
{
    static const struct step_kind trivial = {.name = "trivial", .run = measure_one_value};

    for (size_t i = 0; i < plan->step_count; i++)
        free(plan->steps[i].settings);
    plan->step_count = 1 + STEPS + 1 + 1;
    plan->steps = memory_resize(plan->steps, plan->step_count, sizeof *plan->steps);
    for (size_t i = 0; i < plan->step_count; i++) {
        const struct step_kind *kind = i == 0                     ? &prepare_step
                                       : i + 1 < plan->step_count ? &trivial
                                                                  : &power_off_step;

        plan->steps[i] = (struct plan_step){.kind = kind, .name = kind->name};
    }
}

/* Stores the run's steps again as the clerk does, a commit each, in a store that does not sync. */
static bool time_storing(const char *path, const struct run_record *record, struct error *error)
{
    struct store *store = store_open(path, STORE_WRITE, error);
    struct run_record again = *record;
    bool ok = store && sql_script(store, "PRAGMA synchronous = OFF", error) &&
              store_begin_run(store, &again, error);
    nanos began = clock_real_now();

    for (size_t i = 1; ok && i <= STEPS; i++)
        ok = store_add_step(store, again.id, i, &record->steps[i], error);
    storing = clock_real_now() - began;
    store_close(store);
    return ok;
}

static void run_ended(void *path, const struct run_record *record)
{
    struct error error;

    passed = record->verdict == VERDICT_PASS ? time_storing(path, record, &error)
                                             : error_set(&error, "%s", record->reason);
    if (!passed)
        log_error("%s", error.message);
}

static bool run_unit(struct setup *setup, char *first_store, char *second_store,
                     struct error *error)
{
    struct recipe *recipe = setup->catalog->recipes[0];
    struct order order = {
        .request = {.panel = recipe->model, .serial = "SN1", .plan = recipe->plans[0].name},
        .listener = {run_ended, second_store}};
    int64_t id;

    fill_plan(&recipe->plans[0]);

    struct station *station = station_open(setup, first_store, NULL, error);
    bool started = station && station_start(station, &order, &id, error) == START_ACCEPTED;
    station_close(station);
    return started;
}

int main(int argc, char **argv)
{
    struct options options = {.given[OPTION_SIM] = ""};
    struct setup setup;
    struct error error;

    if (argc != 3) {
        log_error("give the paths of two new stores");
        return STATUS_BAD_INPUT;
    }
    if (setup_load(&setup, &options, &error) != STATUS_PASS ||
        !run_unit(&setup, argv[1], argv[2], &error))
        log_error("%s", error.message);
    setup_release(&setup);
    printf("{\"steps\": %d, \"engine\": %.9f, \"store\": %.9f}\n", STEPS,
           nanos_to_seconds(last_began - first_began), nanos_to_seconds(storing));
    return passed ? STATUS_PASS : STATUS_STATION_ERROR;
}
