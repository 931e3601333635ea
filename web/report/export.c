#include "web/report/export.h"

#include <stdlib.h>
#include <string.h>

#include "base/field.h"
#include "base/memory.h"
#include "db/json_text.h"
#include "web/report/csv.h"

static bool add_csv(struct store *store, const json_t *summary, struct buffer *out,
                    struct error *error)
{
    struct csv_run csv;

    csv_begin_run(&csv, summary, out);
    bool ok = store_visit_rows(store, field_integer(summary, "id"), csv_add_row, &csv, error);
    csv_end_run(&csv);
    return ok;
}

static bool add_json_line(struct store *store, const json_t *summary, struct buffer *out,
                          struct error *error)
{
    json_t *run;

    if (!store_get_run(store, field_integer(summary, "id"), false, &run, error))
        return false;
    /* It may have been pruned meanwhile. */
    if (run) {
        char *line = json_text(run, false);

        buffer_add_text(out, line);
        buffer_add_text(out, "\n");
        free(line);
    }
    json_decref(run);
    return true;
}

static const struct export_format formats[] = {
    {"csv", "text/csv; charset=utf-8", csv_add_heading, add_csv},
    {"jsonl", "application/x-ndjson", NULL, add_json_line},
};

bool export_prepare(struct export_job *job, const json_t *query, struct error *error)
{
    const char *name = query_text(query, "format");

    *job = (struct export_job){.format = name ? NULL : formats};
    for (size_t i = 0; name && i < COUNT_OF(formats); i++) {
        if (strcmp(name, formats[i].name) == 0)
            job->format = &formats[i];
    }
    if (!job->format)
        return error_set(error, "unknown export format '%.64s'; the formats are csv, jsonl", name);
    return query_filter(query, &job->form, error);
}

bool export_continue(struct export_job *job, struct store *store, struct buffer *out,
                     struct error *error)
{
    if (!job->has_begun && !store_begin_walk(store, &job->form.filter, &job->walk, error))
        return false;
    if (!job->has_begun && job->format->begin)
        job->format->begin(out);
    job->has_begun = true;

    json_t *runs = json_array();
    bool ok = store_walk(store, &job->walk, runs, error);

    for (size_t i = 0; ok && i < json_array_size(runs); i++)
        ok = job->format->add_run(store, json_array_get(runs, i), out, error);
    job->has_ended = json_array_size(runs) == 0;
    json_decref(runs);
    return ok;
}
