/* The readers of files, and of text that people type or scan. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/field.h"
#include "base/memory.h"
#include "base/text.h"
#include "daemon/batch/batch_file.h"
#include "daemon/recipe_summary.h"
#include "daemon/saved/recording.h"
#include "daemon/station_file.h"
#include "daemon/virtual_panel.h"
#include "sequences/analysis/edid.h"
#include "sequences/engine.h"
#include "tests/fuzz/fuzz.h"
#include "web/rfc3339.h"

static const char file_name[] = "input";

/* Goes on to all that is worked out from a recipe before a run. */
bool fuzz_recipe(struct input input)
{
    struct error error = {0};
    char *text = text_decode(file_name, input.bytes, input.size, &error);
    struct recipe *recipe = text ? recipe_parse(file_name, text, &error) : NULL;
    struct sim_panel_spec spec;

    free(text);
    if (!recipe)
        return fuzz_refused(&error, file_name);

    json_t *summary = recipe_summary(recipe);
    assert(summary);
    json_decref(summary);
    virtual_panel_describe(recipe, &spec);
    for (size_t i = 0; i < recipe->plan_count; i++) {
        double waits = engine_plan_waits(recipe, &recipe->plans[i]);

        assert(isfinite(waits) && waits >= 0);
        run_record_destroy(engine_new_record(recipe, &recipe->plans[i]));
    }
    recipe_destroy(recipe);
    return true;
}

bool fuzz_station(struct input input)
{
    struct wires none = {0}; /* reading a station file opens nothing */
    struct error error = {0};
    char *text = text_decode(file_name, input.bytes, input.size, &error);
    struct station_file *file = text ? station_file_parse(file_name, text, &none, &error) : NULL;

    free(text);
    if (!file)
        return fuzz_refused(&error, file_name);
    assert(file->slot_count >= 1 && file->slot_count <= STATION_MAX_SLOTS);
    for (size_t i = 0; i < file->slot_count; i++) {
        struct fixture_role roles[FIXTURE_MAX_ROLES];

        assert(fixture_roles(file->fixtures[i], roles) > 0);
    }
    station_file_destroy(file);
    return true;
}

/* The first line is the label, and the rest a station file's `labels`. */
bool fuzz_label(struct input input)
{
    char *rules = input.text;
    const char *label = strsep(&rules, "\n");
    struct error error = {0};
    struct document *document = document_parse(file_name, rules ? rules : "", &error);
    struct labels *labels =
        document ? labels_read(node_get(document_root(document), "labels")) : NULL;
    struct label_parts parts;
    bool ok =
        document && document_check(document, &error) && labels_split(labels, label, &parts, &error);

    assert(!ok || (strstr(label, parts.serial) && strstr(label, parts.lot)));
    labels_destroy(labels);
    document_destroy(document);
    return ok || fuzz_refused(&error, NULL);
}

bool fuzz_quantity(struct input input)
{
    bool any = false;

    for (enum dimension dimension = 0; dimension <= DIMENSION_LUMINANCE; dimension++) {
        struct error error = {0};
        double value;

        if (quantity_parse(input.text, dimension, &value, &error)) {
            assert(isfinite(value) && *QUANTITY(value, dimension_unit(dimension)));
            any = true;
        } else {
            fuzz_refused(&error, NULL);
        }
    }
    return any;
}

static bool read_batch(struct input input, const char *encoding)
{
    struct error error = {0};
    json_t *units = batch_file_parse(file_name, input.bytes, input.size, encoding, &error);
    const json_t *unit;
    size_t index;

    if (!units)
        return fuzz_refused(&error, file_name);
    assert(json_array_size(units) > 0);
    json_array_foreach (units, index, unit) {
        assert(json_string_length(json_object_get(unit, "serial")) > 0);
        assert(field_integer(unit, "line") > 0);
    }
    json_decref(units);
    return true;
}

bool fuzz_batch(struct input input)
{
    return read_batch(input, NULL) || read_batch(input, "big5");
}

static bool read_capture(const char *path, const char *const *channels, size_t count)
{
    struct recording recordings[RECORDING_MAX_CHANNELS];
    struct error error = {0};

    if (!recording_read(path, channels, recordings, count, &error))
        return fuzz_refused(&error, path);
    for (size_t c = 0; c < count; c++) {
        const struct waveform *waveform = &recordings[c].waveform;

        assert(waveform->count >= 2 && isfinite(waveform->start));
        assert(isnan(waveform->interval) ||
               (waveform->interval > 0 && isfinite(waveform->interval)));
        for (size_t i = 0; i < waveform->count; i++)
            assert(isfinite(waveform->samples[i]));
        free(waveform->samples);
    }
    return true;
}

bool fuzz_capture(struct input input)
{
    int file = memfd_create(file_name, MFD_CLOEXEC);
    ssize_t written = write(file, input.bytes, input.size);
    char path[32];

    assert(written == (ssize_t)input.size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    bool ok = read_capture(path, (const char *[]){NULL}, 1);
    ok |= read_capture(path, (const char *[]){"2", "1"}, 2);
    close(file);
    return ok;
}

static bool decode_edid(const uint8_t *bytes, size_t size)
{
    struct edid_difference differences[4];
    struct error error = {0};
    struct edid edid;

    if (!edid_decode(bytes, size, &edid, &error))
        return fuzz_refused(&error, NULL);
    assert(edid.block_count * EDID_BLOCK == size);
    assert(edid_compare(bytes, size, bytes, size, differences, COUNT_OF(differences)) == 0);
    edid_compare(bytes, size, bytes + size - EDID_BLOCK, EDID_BLOCK, differences,
                 COUNT_OF(differences));
    return true;
}

bool fuzz_edid(struct input input)
{
    return decode_edid((const uint8_t *)input.bytes, input.size);
}

bool fuzz_edid_hex(struct input input)
{
    struct error error = {0};
    size_t size;
    int line = 0;
    uint8_t *bytes = edid_from_hex(input.text, &size, &line, &error);
    bool found = bytes != NULL;

    assert(found ? decode_edid(bytes, size) : line >= 1);
    free(bytes);
    return found || fuzz_refused(&error, NULL);
}

bool fuzz_rfc3339(struct input input)
{
    const int64_t year_9999 = INT64_C(253370764800000000);
    int64_t micros, again;

    if (!rfc3339_parse(input.text, &micros))
        return false;
    /* Records give their time to the millisecond. */
    assert(
        micros < 0 || micros > year_9999 ||
        (rfc3339_parse(clock_format_wall(micros).text, &again) && again == micros - micros % 1000));
    return true;
}
