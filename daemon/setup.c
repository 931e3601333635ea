#include "daemon/setup.h"

#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

/* Serial, internal code, week and model, joined by dashes. */
static const char bench_labels[] = "labels:\n"
                                   "  - pattern: '([A-Z0-9]+)-[A-Z0-9]+-[0-9]{4}-([A-Z0-9.]+)'\n"
                                   "    serial_group: 1\n"
                                   "    panel_group: 2\n"
                                   "    example: A1B2C3D4E5F6-ZA0101-2651-MODEL\n";

static enum exit_status start_bench(struct setup *setup, const struct options *options,
                                    struct error *error)
{
    struct simulation *simulation = &setup->simulation;
    const char *name = options->given[OPTION_NAME];
    long long slots = 1;
    long long seed = 1;

    if (!options_integer(options->given[OPTION_SLOTS], "--slots", 1, STATION_MAX_SLOTS, &slots,
                         error) ||
        !options_integer(options->given[OPTION_SEED], "--seed", 0, INT64_MAX, &seed, error))
        return STATUS_BAD_INPUT;
    if (name && !text_is_printable(name)) {
        error_set(error, "--name has a control character, or is not UTF-8");
        return STATUS_BAD_INPUT;
    }
    simulation->seed = (uint64_t)seed;
    simulation->time = options->given[OPTION_FAST]         ? BENCH_VIRTUAL_TIME
                       : options->given[OPTION_TIME_LAPSE] ? BENCH_TIME_LAPSE
                                                           : BENCH_REAL_TIME;
    simulation->bench = bench_create((size_t)slots, simulation->time, simulation->seed, error);
    if (!simulation->bench ||
        (options->given[OPTION_SHARED] && !bench_share(simulation->bench, error)))
        return STATUS_STATION_ERROR;

    char *wiring = bench_station_file(simulation->bench);
    char *text = memory_format("%s%s", wiring, bench_labels);
    free(wiring);
    setup->file = station_file_parse("virtual bench", text, bench_wires(simulation->bench), error);
    free(text);
    if (setup->file && name) {
        free(setup->file->name);
        setup->file->name = memory_text(name);
    }
    return setup->file ? STATUS_PASS : STATUS_STATION_ERROR;
}

enum exit_status setup_load_station(struct setup *setup, const struct options *options,
                                    bool needs_station, struct error *error)
{
    enum exit_status status = STATUS_PASS;

    *setup = (struct setup){0};
    if (options->given[OPTION_CONFIG]) {
        setup->file = station_file_read(options->given[OPTION_CONFIG], error);
        status = setup->file ? STATUS_PASS : STATUS_BAD_INPUT;
    } else if (needs_station && options->given[OPTION_SIM]) {
        status = start_bench(setup, options, error);
    } else if (needs_station) {
        error_set(error, "give --config FILE for a real station, or --sim for the virtual bench");
        status = STATUS_BAD_INPUT;
    }
    return status;
}

bool setup_load_recipes(struct setup *setup, const struct options *options, struct error *error)
{
    const char *given = options->given[OPTION_RECIPES];

    setup->recipe_folder = given || !setup->file ? given : setup->file->recipes;
    setup->catalog = catalog_load(setup->recipe_folder, error);
    return setup->catalog != NULL;
}

bool setup_load_plant(struct setup *setup, const struct options *options, struct error *error)
{
    const char *given = options->given[OPTION_PLANT];
    const char *path = given || !setup->file ? given : setup->file->plant;

    setup->plant = path ? plant_file_read(path, error) : NULL;
    return !path || setup->plant;
}

enum exit_status setup_load(struct setup *setup, const struct options *options, struct error *error)
{
    enum exit_status status = setup_load_station(setup, options, true, error);

    if (status != STATUS_PASS)
        return status;
    return setup_load_recipes(setup, options, error) && setup_load_plant(setup, options, error)
               ? STATUS_PASS
               : STATUS_BAD_INPUT;
}

void setup_release(struct setup *setup)
{
    plant_file_destroy(setup->plant);
    catalog_destroy(setup->catalog);
    station_file_destroy(setup->file);
    bench_destroy(setup->simulation.bench);
}

/* A failure shows when the store is opened, with the path in its message. */
static void make_folders_for(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
}

char *setup_database_path(const struct setup *setup, const struct options *options)
{
    const char *data_home = getenv("XDG_DATA_HOME");
    const char *home = getenv("HOME");
    char *path;

    if (options->given[OPTION_DB])
        return memory_text(options->given[OPTION_DB]);
    if (setup->file && setup->file->database)
        return memory_text(setup->file->database);
    if (!home || !*home) {
        const struct passwd *user = getpwuid(geteuid());
        home = user ? user->pw_dir : ".";
    }
    if (data_home && *data_home == '/')
        path = memory_format("%s/lcmstation/results.db", data_home);
    else
        path = memory_format("%s/.local/share/lcmstation/results.db", home);
    make_folders_for(path);
    return path;
}

bool setup_trace(const struct setup *setup, const struct options *options,
                 const bool pins[PIN_COUNT], struct error *error)
{
    const char *path = options->given[OPTION_TRACE];
    bool traced[PIN_COUNT];

    for (enum pin pin = 0; pin < PIN_COUNT; pin++)
        traced[pin] = !pins || pins[pin];

    if (path && setup->file->slot_count > 1)
        return error_set(error, "--trace follows one panel, so it does not go with several slots");
    return !path || bench_trace(setup->simulation.bench, path, traced, error);
}
