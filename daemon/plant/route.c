#include "daemon/plant/route.h"

#include <string.h>
#include <strings.h>

#include "base/field.h"
#include "daemon/plant/history.h"
#include "db/json_text.h"
#include "web/rfc3339.h"

enum { MOST_OWN_RUNS = 1000 };

static bool same_text(const json_t *a, const json_t *b, const char *key)
{
    return strcmp(field_text(a, key), field_text(b, key)) == 0;
}

static bool is_among(const json_t *run, const json_t *runs)
{
    for (size_t i = 0; i < json_array_size(runs); i++) {
        if (same_text(run, json_array_get(runs, i), "uuid"))
            return true;
    }
    return false;
}

/* On one station, ids give the order even if the clock was set. A new store starts them again. */
static bool is_overtaken(const json_t *run, const json_t *runs)
{
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *other = json_array_get(runs, i);

        if (same_text(run, other, "station") &&
            field_number(other, "station_run") > field_number(run, "station_run") &&
            strcmp(field_text(other, "received_at"), field_text(run, "received_at")) >= 0)
            return true;
    }
    return false;
}

/* A simulated run says nothing about a real panel, nor does a real one about a virtual unit. */
static void keep_those_of_the_unit(json_t *runs, const struct run_record *unit)
{
    for (size_t i = json_array_size(runs); i-- > 0;) {
        const json_t *run = json_array_get(runs, i);

        if (strcasecmp(field_text(run, "panel"), unit->panel) != 0 ||
            field_flag(run, "simulated") != unit->simulated)
            json_array_remove(runs, i);
    }
}

/* Both lists are newest first. Ages are compared, since each is by one clock alone. */
static const json_t *find_latest(const json_t *own_runs, const json_t *plant_runs)
{
    const json_t *own = json_array_get(own_runs, 0);
    int64_t started = 0;

    rfc3339_parse(field_text(own, "started_at"), &started);
    for (size_t i = 0; i < json_array_size(plant_runs); i++) {
        const json_t *run = json_array_get(plant_runs, i);

        if (own && same_text(run, own, "uuid"))
            return own;
        if (is_among(run, own_runs) || is_overtaken(run, plant_runs))
            continue;
        if (!own || is_among(own, plant_runs))
            return run;
        return field_number(run, "age") < (double)(clock_wall_micros() - started) / 1e6 ? run : own;
    }
    return own;
}

static json_t *list_own_runs(const char *database_path, const struct run_record *unit,
                             const char *plan, struct error *error)
{
    struct run_filter filter = {.serial = unit->serial,
                                .panel = unit->panel,
                                .plan = plan,
                                .origin = unit->simulated ? ORIGIN_SIMULATED : ORIGIN_REAL};
    struct store *store = store_open(database_path, STORE_READ, error);
    json_t *runs = NULL;
    int64_t next;

    if (store)
        store_list_runs(store, &filter, MOST_OWN_RUNS, &runs, &next, error);
    store_close(store);
    return runs;
}

static bool has_passed(const json_t *run)
{
    return field_is(run, "verdict", "pass");
}

static enum start_result judge(const json_t *latest, const char *plan, bool asked_plant,
                               struct run_record *record, struct error *error)
{
    const char *verdict = field_text(latest, "verdict");

    if (has_passed(latest)) {
        json_array_append_new(record->route, json_pack("{ss ss ss ss}", "plan", plan, "uuid",
                                                       field_text(latest, "uuid"), "station",
                                                       field_text(latest, "station"), "started_at",
                                                       field_text(latest, "started_at")));
        return START_ACCEPTED;
    }
    if (latest)
        error_set(error, "%s must pass '%s' first: its latest run, on %s at %s, %s%s",
                  record->serial, plan, field_text(latest, "station"),
                  field_text(latest, "started_at"), *verdict ? "ended as " : "has not ended",
                  verdict);
    else
        error_set(error, "%s must pass '%s' first: %s", record->serial, plan,
                  asked_plant ? "no station has reported such a run"
                              : "this station has no such run, and knows of no plant");
    return START_INVALID;
}

static enum start_result go_on_unchecked(const struct route_sources *sources, const char *plan,
                                         struct run_record *record, struct error *error)
{
    error_prefix(error, "it is not known whether the latest run of '%s' passed", plan);
    if (!sources->plant->goes_on_unreached)
        return START_UNAVAILABLE;
    json_array_append_new(record->warnings, json_from_text(error->message));
    json_array_append_new(
        record->route, json_pack("{ss sn sn sn}", "plan", plan, "uuid", "station", "started_at"));
    return START_ACCEPTED;
}

static enum start_result check_plan(const struct route_sources *sources, const char *plan,
                                    struct run_record *record, struct error *error)
{
    json_t *plant_runs =
        sources->plant ? history_fetch(sources->plant, record->serial, plan, sources->cancel, error)
                       : NULL;
    json_t *own_runs = list_own_runs(sources->database_path, record, plan, error);
    enum start_result result = START_UNAVAILABLE;

    keep_those_of_the_unit(plant_runs, record);
    if (own_runs) {
        const json_t *latest = find_latest(own_runs, plant_runs);
        bool unreached = sources->plant && !plant_runs;

        /* Even without the plant, what this station knows against the unit stands. */
        result = unreached && (!latest || has_passed(latest))
                     ? go_on_unchecked(sources, plan, record, error)
                     : judge(latest, plan, plant_runs != NULL, record, error);
    }
    json_decref(own_runs);
    json_decref(plant_runs);
    return result;
}

enum start_result route_check(const struct route_sources *sources, const struct plan *plan,
                              struct run_record *record, struct error *error)
{
    enum start_result result = START_ACCEPTED;

    for (size_t i = 0; result == START_ACCEPTED && i < plan->required_count; i++)
        result = check_plan(sources, plan->required[i]->name, record, error);
    return result;
}
