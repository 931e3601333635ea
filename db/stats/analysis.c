/* A measurement's values, through the functions of spc.h, as JSON. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "db/json_text.h"
#include "db/stats/parts.h"
#include "db/stats/spc.h"

static void set(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_from_number(value));
}

static void add_summary(json_t *object, size_t count, struct spc_summary summary)
{
    json_object_set_new(object, "count", json_integer((json_int_t)count));
    set(object, "mean", summary.mean);
    set(object, "stdev", summary.stdev);
    set(object, "lowest", summary.min);
    set(object, "highest", summary.max);
}

static void add_capability(json_t *result, struct spc_summary summary, double sigma)
{
    double min = field_number(result, "min");
    double max = field_number(result, "max");
    struct spc_capability within = spc_capability(summary.mean, sigma, min, max);
    struct spc_capability overall = spc_capability(summary.mean, summary.stdev, min, max);

    set(result, "sigma", sigma);
    set(result, "cp", within.potential);
    set(result, "cpl", within.lower);
    set(result, "cpu", within.upper);
    set(result, "cpk", within.actual);
    set(result, "pp", overall.potential);
    set(result, "ppk", overall.actual);
}

static json_t *describe_histogram(struct spc_histogram histogram)
{
    json_t *bins = json_array();

    for (size_t i = 0; i < histogram.bin_count; i++)
        json_array_append_new(bins, json_pack("{sf sf sI}", "from",
                                              histogram.start + (double)i * histogram.width, "to",
                                              histogram.start + (double)(i + 1) * histogram.width,
                                              "count", (json_int_t)histogram.counts[i]));
    return bins;
}

static json_t *describe_point(const json_t *row, unsigned signals)
{
    static const char *const keys[] = {"run", "serial", "slot", "started_at", "value", "verdict"};
    static const struct {
        enum spc_signal signal;
        const char *name;
    } rules[] = {{SPC_BEYOND, "beyond"}, {SPC_SHIFT, "shift"}, {SPC_TREND, "trend"}};
    json_t *point = json_object();
    json_t *names = json_array();

    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set(point, keys[i], json_object_get(row, keys[i]));
    row_convert_time(point, "started_at");
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (signals & rules[i].signal)
            json_array_append_new(names, json_string(rules[i].name));
    }
    json_object_set_new(point, "signals", names);
    return point;
}

static json_t *describe_chart(const struct spc_chart *chart, const double *values,
                              const json_t *newest_first)
{
    size_t count = json_array_size(newest_first);
    json_t *result = json_object();
    json_t *points = json_array();
    json_int_t marked = 0;

    for (size_t i = 0; i < count; i++) {
        unsigned signals = spc_signals(values, i, chart);

        marked += signals != 0;
        json_array_append_new(points,
                              describe_point(json_array_get(newest_first, count - 1 - i), signals));
    }
    set(result, "center", chart->center);
    set(result, "lcl", chart->lcl);
    set(result, "ucl", chart->ucl);
    json_object_set_new(result, "out_of_control", json_integer(marked));
    json_object_set_new(result, "points", points);
    return result;
}

static json_t *describe_subgroups(const struct spc_chart *chart, size_t size)
{
    json_t *result = json_pack("{sI}", "size", (json_int_t)size);

    set(result, "mean_lcl", chart->mean_lcl);
    set(result, "mean_ucl", chart->mean_ucl);
    set(result, "range", chart->range);
    set(result, "range_lcl", chart->range_lcl);
    set(result, "range_ucl", chart->range_ucl);
    return result;
}

struct slot_value {
    const char *slot;
    double value;
};

int stats_slot_order(const char *a, const char *b)
{
    return strlen(a) != strlen(b) ? (strlen(a) < strlen(b) ? -1 : 1) : strcmp(a, b);
}

static int by_slot(const void *left, const void *right)
{
    const struct slot_value *a = left, *b = right;

    return stats_slot_order(a->slot, b->slot);
}

static json_t *compare_slots(const json_t *points)
{
    size_t count = json_array_size(points);
    struct slot_value *sorted = memory_new(count, sizeof *sorted);
    struct spc_group *groups = memory_new(count, sizeof *groups);
    double *values = memory_new(count, sizeof *values);
    json_t *slots = json_array();
    const json_t *point;
    json_t *slot;
    size_t index;

    json_array_foreach (points, index, point)
        sorted[index] =
            (struct slot_value){field_text(point, "slot"), field_number(point, "value")};
    qsort(sorted, count, sizeof *sorted, by_slot);
    for (size_t first = 0, size; first < count; first += size) {
        for (size = 0; first + size < count && by_slot(&sorted[first], &sorted[first + size]) == 0;
             size++)
            values[size] = sorted[first + size].value;
        groups[json_array_size(slots)] =
            (struct spc_group){.count = size, .summary = spc_summarise(values, size)};
        json_array_append_new(slots, json_pack("{ss}", "slot", sorted[first].slot));
    }
    spc_compare(groups, json_array_size(slots));
    json_array_foreach (slots, index, slot) {
        add_summary(slot, groups[index].count, groups[index].summary);
        set(slot, "offset", groups[index].offset);
        json_object_set_new(slot, "differs", json_boolean(groups[index].differs));
    }
    free(values);
    free(groups);
    free(sorted);
    return slots;
}

void stats_add_analysis(json_t *result, const json_t *newest_first, size_t subgroup)
{
    size_t count = json_array_size(newest_first);
    double *values = memory_new(count, sizeof *values);

    for (size_t i = 0; i < count; i++)
        values[i] = field_number(json_array_get(newest_first, count - 1 - i), "value");

    struct spc_summary summary = spc_summarise(values, count);
    struct spc_chart chart = spc_chart(values, count, subgroup);

    add_summary(result, count, summary);
    add_capability(result, summary, chart.sigma);
    json_object_set_new(result, "subgroups", describe_subgroups(&chart, subgroup));
    json_object_set_new(result, "histogram", describe_histogram(spc_histogram(values, count)));
    json_object_set_new(result, "chart", describe_chart(&chart, values, newest_first));
    json_object_set_new(result, "slots", compare_slots(newest_first));
    free(values);
}
