#include "sequences/record.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static const char *const verdict_names[] = {
    [VERDICT_PASS] = "pass",       [VERDICT_FAIL] = "fail",       [VERDICT_ERROR] = "error",
    [VERDICT_ABORTED] = "aborted", [VERDICT_SKIPPED] = "skipped",
};

const char *verdict_name(enum verdict verdict)
{
    return verdict_names[verdict];
}

enum verdict verdict_from_name(const char *name)
{
    for (size_t i = VERDICT_PASS; name && i < COUNT_OF(verdict_names); i++) {
        if (strcmp(name, verdict_names[i]) == 0)
            return (enum verdict)i;
    }
    return VERDICT_NONE;
}

struct run_record *run_record_create(size_t step_count)
{
    struct run_record *record = memory_new(1, sizeof *record);

    record->steps = memory_new(step_count, sizeof *record->steps);
    record->step_count = step_count;
    record->assumptions = json_array();
    record->intervals = json_array();
    record->route = json_array();
    record->instruments = json_array();
    record->not_measured = json_array();
    record->warnings = json_array();
    return record;
}

static void release_step(struct step_record *step)
{
    for (size_t i = 0; i < step->measurement_count; i++) {
        free(step->measurements[i].name);
        free(step->measurements[i].section);
        free(step->measurements[i].note);
    }
    for (size_t i = 0; i < step->series_count; i++) {
        free(step->series[i].name);
        free(step->series[i].x);
        free(step->series[i].y);
        free(step->series[i].low);
        free(step->series[i].high);
    }
    free(step->measurements);
    free(step->series);
    free(step->name);
    free(step->reason);
}

void checkpoint_destroy(struct checkpoint *checkpoint)
{
    if (checkpoint)
        release_step(&checkpoint->step);
    free(checkpoint);
}

void run_record_destroy(struct run_record *record)
{
    if (!record)
        return;

    char *texts[] = {record->serial, record->panel,         record->plan,
                     record->lot,    record->operator_name, record->station,
                     record->slot,   record->recipe_text,   record->reason};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
    for (size_t i = 0; i < record->step_count; i++)
        release_step(&record->steps[i]);
    json_decref(record->assumptions);
    json_decref(record->intervals);
    json_decref(record->route);
    json_decref(record->instruments);
    json_decref(record->not_measured);
    json_decref(record->warnings);
    json_decref(record->simulation);
    free(record->steps);
    free(record);
}

void step_record_add_measurement(struct step_record *step, struct measurement measurement)
{
    step->measurements =
        memory_resize(step->measurements, step->measurement_count + 1, sizeof measurement);
    step->measurements[step->measurement_count++] = measurement;
}

void step_record_add_series(struct step_record *step, struct series series)
{
    step->series = memory_resize(step->series, step->series_count + 1, sizeof series);
    step->series[step->series_count++] = series;
}
