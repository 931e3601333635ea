#include "daemon/plant/route.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/field.h"
#include "daemon/plant/history.h"
#include "db/age.h"
#include "db/json_text.h"
#include "web/rfc3339.h"

enum { MOST_OWN_RUNS = 1000 };

static bool same_text(const json_t *a, const json_t *b, const char *key)
{
    return field_is(a, key, field_text(b, key));
}

static bool is_among(const json_t *run, const json_t *runs)
{
    for (size_t i = 0; i < json_array_size(runs); i++) {
        if (same_text(run, json_array_get(runs, i), "uuid"))
            return true;
    }
    return false;
}

static bool has_passed(const json_t *run)
{
    return field_is(run, "verdict", "pass");
}

/*
 * On one station, ids give the order even if its times are wrong. They start again in a new store,
 * and two stations may share a name, so they only ever speak against a pass.
 */
static bool is_overtaken(const json_t *run, const json_t *runs)
{
    for (size_t i = 0; has_passed(run) && i < json_array_size(runs); i++) {
        const json_t *other = json_array_get(runs, i);

        if (!has_passed(other) && same_text(run, other, "station") &&
            field_integer(other, "station_run") > field_integer(run, "station_run") &&
            strcmp(field_text(other, "received_at"), field_text(run, "received_at")) >= 0)
            return true;
    }
    return false;
}

/* A simulated run says nothing about a real panel, nor does a real one about a virtual unit. */
static json_t *select_runs(const json_t *runs, const struct run_record *unit, const char *plan)
{
    json_t *selected = json_array();

    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *run = json_array_get(runs, i);

        if (strcasecmp(field_text(run, "panel"), unit->panel) == 0 &&
            strcasecmp(field_text(run, "plan"), plan) == 0 &&
            field_flag(run, "simulated") == unit->simulated)
            json_array_append(selected, run);
    }
    return selected;
}

/* Both lists are newest first. Ages are compared, since each is by one clock alone. */
static const json_t *find_latest(const json_t *own_runs, const json_t *plant_runs)
{
    const json_t *own = json_array_get(own_runs, 0);

    for (size_t i = 0; i < json_array_size(plant_runs); i++) {
        const json_t *run = json_array_get(plant_runs, i);

        if (own && same_text(run, own, "uuid"))
            return own;
        if (is_among(run, own_runs) || is_overtaken(run, plant_runs))
            continue;
        if (!own || is_among(own, plant_runs))
            return run;
        return field_number(run, "age") < field_number(own, "age") ? run : own;
    }
    return own;
}

static bool add_age(struct store *store, json_t *run, struct error *error)
{
    int64_t started = 0;
    double age;

    if (!store_get_age(store, field_integer(run, "id"), &age, error))
        return false;
    rfc3339_parse(field_text(run, "started_at"), &started);
    json_object_set_new(
        run, "age", json_real(isnan(age) ? (double)(clock_wall_micros() - started) / 1e6 : age));
    return true;
}

/* Newest first, and the first with its "age". NULL with an error. */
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

    if (store && store_list_runs(store, &filter, MOST_OWN_RUNS, &runs, &next, error) &&
        json_array_size(runs) > 0 && !add_age(store, json_array_get(runs, 0), error)) {
        json_decref(runs);
        runs = NULL;
    }
    store_close(store);
    return runs;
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

/* What the plant said. */
struct reply {
    json_t *runs; /* NULL if it said nothing */
    bool may_go_on;
    struct error trouble;
};

static enum start_result go_on_unchecked(const struct reply *reply, const char *plan,
                                         struct run_record *record, struct error *error)
{
    error_set(error, "it is not known whether the latest run of '%s' passed: %s", plan,
              reply->trouble.message);
    if (!reply->may_go_on)
        return START_UNAVAILABLE;
    json_array_append_new(record->warnings, json_from_text(error->message));
    json_array_append_new(
        record->route, json_pack("{ss sn sn sn}", "plan", plan, "uuid", "station", "started_at"));
    return START_ACCEPTED;
}

static enum start_result check_plan(const struct route_sources *sources, const struct reply *reply,
                                    const char *plan, struct run_record *record,
                                    struct error *error)
{
    json_t *own_runs = list_own_runs(sources->database_path, record, plan, error);
    if (!own_runs)
        return START_UNAVAILABLE;

    json_t *plant_runs = select_runs(reply->runs, record, plan);
    const json_t *latest = find_latest(own_runs, plant_runs);
    /* Even without the plant, what this station knows against the unit stands. */
    enum start_result result = sources->plant && !reply->runs && (!latest || has_passed(latest))
                                   ? go_on_unchecked(reply, plan, record, error)
                                   : judge(latest, plan, reply->runs != NULL, record, error);

    json_decref(own_runs);
    json_decref(plant_runs);
    return result;
}

enum start_result route_check(const struct route_sources *sources, const struct plan *plan,
                              struct run_record *record, struct error *error)
{
    const char *names[PLAN_MAX_REQUIRED + 1] = {0};
    struct history_request request = {record->serial, names, sources->cancel, false};
    struct reply reply = {0};
    enum start_result result = START_ACCEPTED;

    for (size_t i = 0; i < plan->required_count; i++)
        names[i] = plan->required[i]->name;
    if (sources->plant) {
        reply.runs = history_fetch(sources->plant, &request, &reply.trouble);
        /* A wrong password is no outage, and would switch the check off for good. */
        reply.may_go_on = sources->plant->goes_on_unreached && !request.turned_away;
    }
    for (size_t i = 0; result == START_ACCEPTED && names[i]; i++)
        result = check_plan(sources, &reply, names[i], record, error);
    json_decref(reply.runs);
    return result;
}
