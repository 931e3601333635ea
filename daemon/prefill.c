#include "daemon/prefill.h"

#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/random.h"
#include "daemon/service.h"
#include "daemon/signals.h"

enum { UNITS_A_LOT = 60 };

/* Faults that any panel can have, with the share of units that gets each. */
static const struct {
    const char *injection;
    double share;
    bool cured; /* the unit comes back, and passes */
} troubles[] = {
    {"current-high", 0.03, false}, {"inrush-high", 0.02, true},  {"short", 0.008, false},
    {"no-panel", 0.01, true},      {"interlock=1", 0.006, true},
};

static char *list_units(const struct catalog *catalog, long long count)
{
    struct random random = random_for(1, "prefill");
    struct buffer table = {0};

    buffer_add_text(&table, "serial,panel,lot,inject\n");
    for (long long unit = 1, rows = 0; rows < count; unit++) {
        size_t lot = (size_t)(unit - 1) / UNITS_A_LOT;
        const char *model = catalog->recipes[lot % catalog->count]->model;
        double draw = random_uniform(&random, 0, 1);
        size_t i = 0;

        for (; i < COUNT_OF(troubles) && draw >= troubles[i].share; i++)
            draw -= troubles[i].share;
        buffer_printf(&table, "DEMO-%05lld,%s,LOT-%zu,%s\n", unit, model, lot + 1,
                      i < COUNT_OF(troubles) ? troubles[i].injection : "");
        if (++rows < count && i < COUNT_OF(troubles) && troubles[i].cured) {
            buffer_printf(&table, "DEMO-%05lld,%s,LOT-%zu,\n", unit, model, lot + 1);
            rows++;
        }
    }
    return buffer_take(&table);
}

static bool is_empty(struct station *station, bool *empty, struct error *error)
{
    json_t *runs = NULL;
    int64_t next;
    bool ok = store_list_runs(station_lock_store(station), &(struct run_filter){0}, 1, &runs, &next,
                              error);

    station_unlock_store(station);
    *empty = json_array_size(runs) == 0;
    json_decref(runs);
    return ok;
}

static bool run_units(struct service *service, const struct catalog *catalog, long long count,
                      const char **stop, struct error *error)
{
    struct station_port port = service_port(service);
    char *table = list_units(catalog, count);
    int64_t id;

    log_info("running %lld simulated units, so that the pages have something to show", count);
    station_set_attended(service_station(service), false);
    bool started = port.start_batch(port.context,
                                    &(struct batch_request){
                                        .name = "prefill", .bytes = table, .size = strlen(table)},
                                    &id, error) == START_ACCEPTED;
    for (bool ended = !started; !ended;) {
        json_t *batch = port.describe_batch(port.context, id, 0, 0);

        ended = field_is(batch, "state", "ended");
        json_decref(batch);
        if (!ended && (*stop = signals_wait(50 * MILLISECOND))) {
            service_stop_all(service, *stop);
            break;
        }
    }
    free(table);
    return started;
}

bool prefill_store(const struct options *options, long long count, const char *database_path,
                   const char **stop, struct error *error)
{
    struct options fast = {.given = {[OPTION_SIM] = "",
                                     [OPTION_FAST] = "",
                                     [OPTION_SLOTS] = "4",
                                     [OPTION_SEED] = options->given[OPTION_SEED],
                                     [OPTION_RECIPES] = options->given[OPTION_RECIPES]}};
    struct service *service = NULL;
    struct setup setup;
    bool empty;

    bool ok = setup_load(&setup, &fast, error) == STATUS_PASS &&
              (service = service_open(&setup, database_path, NULL, NULL, error)) &&
              is_empty(service_station(service), &empty, error) &&
              (!empty || run_units(service, setup.catalog, count, stop, error));
    service_close(service);
    setup_release(&setup);
    return ok;
}
