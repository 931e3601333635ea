/*
 * Yield, throughput and Pareto. The period is cut into the longest pieces that have tallies, and
 * only what is left at its ends, under an hour each, is added up from the runs themselves. A lot
 * has no tallies, and is read through its index.
 */
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "db/json_text.h"
#include "db/stats/parts.h"
#include "db/tally.h"

enum { RECENT_HOURS = 48 };

#define COUNTS "SELECT slot, verdict, cause, runs, units, final_passes, started_at, ended_at"
enum { SLOT, VERDICT, CAUSE, RUNS, UNITS, FINAL_PASSES, STARTED_AT, ENDED_AT };

#define CONDITIONS                                                                                 \
    " AND simulated = ?3 AND +panel = coalesce(?4, panel) AND plan = coalesce(?5, plan)"           \
    " AND slot = coalesce(?6, slot)"

static const char of_tallies[] =
    COUNTS " FROM tallies WHERE hours = ?7"
           " AND start >= ?1 / 3600000000 AND start < ?2 / 3600000000" CONDITIONS;
static const char of_runs[] = COUNTS " FROM run_counts WHERE ?7 = 0"
                                     " AND started_at >= ?1 AND started_at < ?2" CONDITIONS;
static const char of_lot[] = COUNTS " FROM run_counts WHERE lot = ?7"
                                    " AND +started_at >= ?1 AND +started_at < ?2" CONDITIONS;

static const int64_t lengths[] = {TALLY_HOURS};
enum { LONGEST = 0, HOURLY = COUNT_OF(lengths) - 1, UNTALLIED };

/* Later than any time that RFC 3339 can spell, and a multiple of each length. */
#define END_OF_TIME (HOUR_MICROS * lengths[LONGEST] * 4096)

struct sums {
    char *name; /* of the slot or cause */
    json_int_t runs, by_verdict[VERDICT_SKIPPED + 1];
    json_int_t units, first_passes, final_passes;
};

struct groups {
    struct sums *items;
    size_t count;
};

struct count {
    struct store *store;
    const struct run_filter *filter;
    bool (*visit)(void *count, sqlite3_stmt *row, struct error *error);

    struct sums all;
    struct groups slots, failures, errors;
    int64_t first_start, last_end;

    int64_t first_hour;
    struct sums hours[RECENT_HOURS];
};

static bool visit_period(struct count *count, int64_t from, int64_t until, size_t level,
                         struct error *error)
{
    const struct run_filter *filter = count->filter;
    int64_t hours = level < UNTALLIED && !filter->lot ? lengths[level] : 0;
    int64_t size = hours ? hours * HOUR_MICROS : 1;
    int64_t low = (from + size - 1) / size * size;
    int64_t high = until / size * size;

    if (from >= until)
        return true;
    if (low >= high)
        return visit_period(count, from, until, level + 1, error);
    return sql_each(count->store,
                    filter->lot ? of_lot
                    : hours     ? of_tallies
                                : of_runs,
                    SQL_VALUES(sql_integer(low), sql_integer(high),
                               sql_integer(filter->origin == ORIGIN_SIMULATED),
                               sql_text(filter->panel), sql_text(filter->plan),
                               sql_text(filter->slot),
                               filter->lot ? sql_text(filter->lot) : sql_integer(hours)),
                    count->visit, count, error) &&
           visit_period(count, from, low, level + 1, error) &&
           visit_period(count, high, until, level + 1, error);
}

static const char *text_in(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);

    return text ? text : "";
}

static void add_row(struct sums *sums, sqlite3_stmt *row, enum verdict verdict)
{
    json_int_t runs = sqlite3_column_int64(row, RUNS);
    json_int_t units = sqlite3_column_int64(row, UNITS);

    sums->runs += runs;
    sums->by_verdict[verdict] += runs;
    sums->units += units;
    sums->first_passes += verdict == VERDICT_PASS ? units : 0;
    sums->final_passes += sqlite3_column_int64(row, FINAL_PASSES);
}

static struct sums *find_group(struct groups *groups, const char *name)
{
    for (size_t i = 0; i < groups->count; i++) {
        if (strcmp(groups->items[i].name, name) == 0)
            return &groups->items[i];
    }
    groups->items = memory_resize(groups->items, groups->count + 1, sizeof *groups->items);
    groups->items[groups->count] = (struct sums){.name = memory_text(name)};
    return &groups->items[groups->count++];
}

static bool count_overall(void *context, sqlite3_stmt *row, struct error *error)
{
    struct count *count = context;
    enum verdict verdict = verdict_from_name(text_in(row, VERDICT));
    int64_t start = sqlite3_column_int64(row, STARTED_AT);
    int64_t end = sqlite3_column_int64(row, ENDED_AT);

    (void)error;
    add_row(&count->all, row, verdict);
    add_row(find_group(&count->slots, text_in(row, SLOT)), row, verdict);
    if (verdict == VERDICT_FAIL || verdict == VERDICT_ERROR)
        add_row(find_group(verdict == VERDICT_FAIL ? &count->failures : &count->errors,
                           text_in(row, CAUSE)),
                row, verdict);
    count->first_start = start < count->first_start ? start : count->first_start;
    count->last_end = end > count->last_end ? end : count->last_end;
    return true;
}

static bool count_hourly(void *context, sqlite3_stmt *row, struct error *error)
{
    struct count *count = context;
    int64_t hour = sqlite3_column_int64(row, STARTED_AT) / HOUR_MICROS - count->first_hour;

    (void)error;
    if (hour >= 0 && hour < RECENT_HOURS)
        add_row(&count->hours[hour], row, verdict_from_name(text_in(row, VERDICT)));
    return true;
}

/* A tally's earliest start may be that of a run which has been pruned since. */
static bool skip_pruned_time(struct count *count, struct error *error)
{
    json_t *row;
    bool ok =
        sql_first(count->store, "SELECT min(started_at) AS oldest FROM runs", NULL, &row, error);

    if (field_integer(row, "oldest") > count->first_start)
        count->first_start = field_integer(row, "oldest");
    json_decref(row);
    return ok;
}

static bool count_all(struct count *count, struct error *error)
{
    const struct run_filter *filter = count->filter;
    int64_t from = filter->from && *filter->from > 0 ? *filter->from : 0;
    int64_t until = filter->until ? *filter->until : END_OF_TIME;

    count->visit = count_overall;
    if (!visit_period(count, from, until, LONGEST, error) || !skip_pruned_time(count, error))
        return false;

    int64_t last = count->last_end < until ? count->last_end : until - 1;
    count->first_hour = last / HOUR_MICROS + 1 - RECENT_HOURS;
    count->visit = count_hourly;
    if (from < count->first_hour * HOUR_MICROS)
        from = count->first_hour * HOUR_MICROS;
    return count->all.runs == 0 || visit_period(count, from, until, HOURLY, error);
}

static json_t *ratio(json_int_t part, json_int_t whole)
{
    return whole > 0 ? json_real((double)part / (double)whole) : json_null();
}

static void describe_sums(json_t *target, const struct sums *sums)
{
    json_t *runs = json_pack("{sI}", "total", sums->runs);

    for (enum verdict verdict = VERDICT_PASS; verdict <= VERDICT_ABORTED; verdict++)
        json_object_set_new(runs, verdict_name(verdict), json_integer(sums->by_verdict[verdict]));
    json_object_update_new(target, json_pack("{so s{sI sI sI} so so}", "runs", runs, "units",
                                             "total", sums->units, "first_pass", sums->first_passes,
                                             "final_pass", sums->final_passes, "first_pass_yield",
                                             ratio(sums->first_passes, sums->units), "final_yield",
                                             ratio(sums->final_passes, sums->units)));
}

static json_t *describe_hours(const struct count *count)
{
    json_t *hours = json_array();

    for (int i = 0; i < RECENT_HOURS; i++) {
        const struct sums *sums = &count->hours[i];
        struct timestamp start = clock_format_wall((count->first_hour + i) * HOUR_MICROS);

        if (sums->runs > 0)
            json_array_append_new(hours, json_pack("{ss sI sI sI}", "hour", start.text, "runs",
                                                   sums->runs, "units", sums->units, "first_pass",
                                                   sums->first_passes));
    }
    return hours;
}

static int by_frequency(const void *left, const void *right)
{
    const struct sums *a = left, *b = right;

    return a->runs != b->runs ? (a->runs < b->runs ? 1 : -1) : strcmp(a->name, b->name);
}

static int by_slot(const void *left, const void *right)
{
    return stats_slot_order(((const struct sums *)left)->name, ((const struct sums *)right)->name);
}

static void sort_groups(struct groups *groups, int (*order)(const void *, const void *))
{
    if (groups->count > 0)
        qsort(groups->items, groups->count, sizeof *groups->items, order);
}

static json_t *describe_pareto(struct groups *causes, json_int_t total)
{
    json_t *pareto = json_array();
    json_int_t so_far = 0;

    sort_groups(causes, by_frequency);
    for (size_t i = 0; i < causes->count; i++) {
        const struct sums *cause = &causes->items[i];

        so_far += cause->runs;
        json_array_append_new(
            pareto, json_pack("{so sI sI so so}", "name", json_from_text(cause->name), "count",
                              cause->runs, "units", cause->units, "share",
                              ratio(cause->runs, total), "cumulative", ratio(so_far, total)));
    }
    return pareto;
}

static json_t *describe_slots(struct groups *groups)
{
    json_t *slots = json_array();

    sort_groups(groups, by_slot);
    for (size_t i = 0; i < groups->count; i++) {
        json_t *slot = json_pack("{so}", "slot", json_from_text(groups->items[i].name));

        describe_sums(slot, &groups->items[i]);
        json_array_append_new(slots, slot);
    }
    return slots;
}

static void release_groups(struct groups *groups)
{
    for (size_t i = 0; i < groups->count; i++)
        free(groups->items[i].name);
    free(groups->items);
}

bool stats_add_yield(struct store *store, const struct run_filter *filter, json_t *stats,
                     struct error *error)
{
    struct count count = {.store = store, .filter = filter, .first_start = INT64_MAX};
    const json_int_t *by_verdict = count.all.by_verdict;
    bool ok = count_all(&count, error);

    describe_sums(stats, &count.all);
    json_object_set_new(stats, "units_per_hour",
                        ratio(count.all.units * HOUR_MICROS, count.last_end - count.first_start));
    json_object_set_new(stats, "hourly", describe_hours(&count));
    json_object_set_new(stats, "pareto",
                        describe_pareto(&count.failures, by_verdict[VERDICT_FAIL]));
    json_object_set_new(stats, "errors", describe_pareto(&count.errors, by_verdict[VERDICT_ERROR]));
    json_object_set_new(stats, "slots", describe_slots(&count.slots));
    release_groups(&count.slots);
    release_groups(&count.failures);
    release_groups(&count.errors);
    return ok;
}
