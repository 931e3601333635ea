/* One measurement across the units of one panel: which values count, and what they show. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "db/json_text.h"
#include "db/selection.h"
#include "db/stats/parts.h"

/* The measurements of `run` that have the wanted name and step, as `found`. */
#define FOUND_IN(run)                                                                              \
    " FROM measurements AS found WHERE found.run = " run " AND found.name = ?1"                    \
    " AND found.value IS NOT NULL AND (?2 IS NULL OR ?2 ="                                         \
    " (SELECT name FROM steps WHERE steps.run = found.run AND position = found.step))"

/* Newest first. A unit gives one value, from the first of its judged runs that has one. */
static bool read_points(struct store *store, const struct stats_request *request, const char *panel,
                        size_t limit, json_t *points, struct error *error)
{
    const struct run_filter *given = &request->filter;
    struct run_filter filter = {.panel = panel,
                                .plan = given->plan,
                                .lot = given->lot,
                                .slot = given->slot,
                                .from = given->from,
                                .until = given->until,
                                .origin = given->origin == ORIGIN_SIMULATED ? ORIGIN_SIMULATED
                                                                            : ORIGIN_REAL};
    struct selection query = {.values = {sql_text(request->measurement), sql_text(request->step)},
                              .count = 2};

    /* The index of start times would have the whole period sorted for the sake of a few runs. */
    query.has_index = !panel && !filter.lot;

    /* clang-format off */
    buffer_add_text(&query.sql,
        "SELECT id AS run, serial, panel, coalesce(slot, '') AS slot, started_at, value, unit, min,"
        " max, m.verdict FROM runs CROSS JOIN measurements AS m"
        " WHERE +runs.verdict IN ('pass', 'fail')"
        " AND (+simulated, +panel, +plan) IN"
        " (SELECT simulated, panel, plan FROM measurement_names"
        " WHERE simulated IN (0, 1) AND name = ?1 AND step = coalesce(?2, step))"
        " AND m.run = id AND (m.step, m.position) = (SELECT step, position" FOUND_IN("runs.id")
        " ORDER BY step DESC LIMIT 1)"
        " AND NOT EXISTS (SELECT 1 FROM runs AS earlier INDEXED BY runs_by_serial"
        " WHERE (earlier.serial, earlier.panel, earlier.plan, earlier.simulated)"
        " = (runs.serial, runs.panel, runs.plan, runs.simulated) AND earlier.id < runs.id"
        " AND earlier.verdict IN ('pass', 'fail') AND EXISTS (SELECT 1" FOUND_IN("earlier.id") "))");
    /* clang-format on */
    selection_add_filter(&query, &filter);
    selection_add(&query, " ORDER BY id DESC LIMIT ?", sql_integer((int64_t)limit));
    return selection_run(&query, store, points, error);
}

/* Adds the different values of a column of `measurement_names`, as `key`. */
static bool add_choices(struct store *store, const struct stats_request *request, const char *panel,
                        const char *column, const char *key, json_t *result, struct error *error)
{
    json_t *rows = json_array();
    json_t *choices = json_array();
    char *sql = memory_format("SELECT DISTINCT %s FROM measurement_names WHERE simulated = ?"
                              " AND name = ? AND panel = coalesce(?, panel)"
                              " AND plan = coalesce(?, plan) ORDER BY 1",
                              column);
    bool ok = sql_run(store, sql,
                      SQL_VALUES(sql_integer(request->filter.origin == ORIGIN_SIMULATED),
                                 sql_text(request->measurement), sql_text(panel),
                                 sql_text(request->filter.plan)),
                      rows, error);

    for (size_t i = 0; i < json_array_size(rows); i++)
        json_array_append(choices, json_object_get(json_array_get(rows, i), column));
    json_object_set_new(result, key, choices);
    json_decref(rows);
    free(sql);
    return ok;
}

static bool same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static void add_limits(json_t *result, const json_t *newest_first)
{
    static const char *const keys[] = {"panel", "unit", "min", "max"};
    const json_t *newest = json_array_get(newest_first, 0);
    const json_t *point;
    size_t index;
    bool changed = false;

    json_array_foreach (newest_first, index, point)
        changed |= !same_number(field_number(point, "min"), field_number(newest, "min")) ||
                   !same_number(field_number(point, "max"), field_number(newest, "max"));
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set(result, keys[i], newest ? json_object_get(newest, keys[i]) : json_null());
    json_object_set_new(result, "limits_changed", json_boolean(changed));
}

bool stats_add_measurement(struct store *store, const struct stats_request *request, json_t *stats,
                           struct error *error)
{
    json_t *result = json_pack("{so so}", "name", json_from_text(request->measurement), "step",
                               json_from_text(request->step));
    json_t *newest = json_array();
    json_t *points = json_array();
    const char *panel = request->filter.panel;

    /* Panels differ in limits and in level, so that figures across them would mean nothing. */
    bool ok = add_choices(store, request, NULL, "panel", "panels", result, error);
    bool known = json_array_size(json_object_get(result, "panels")) > 0;
    if (ok && known && !panel) {
        ok = read_points(store, request, NULL, 1, newest, error);
        panel = field_optional_text(json_array_get(newest, 0), "panel");
    }
    ok = ok && add_choices(store, request, panel, "step", "steps", result, error);
    if (ok && known && panel)
        ok = read_points(store, request, panel, request->limit + 1, points, error);

    json_object_set_new(result, "truncated",
                        json_boolean(json_array_remove(points, request->limit) == 0));
    add_limits(result, points);
    stats_add_analysis(result, points, request->subgroup);
    json_object_set_new(stats, "measurement", result);
    json_decref(points);
    json_decref(newest);
    return ok;
}
