/* What the common options add up to: a real station or the virtual bench, recipes, and a store. */
#pragma once

#include "daemon/exit_status.h"
#include "daemon/options.h"
#include "daemon/plant/plant_file.h"
#include "daemon/simulation.h"
#include "daemon/station_file.h"
#include "sequences/recipe/catalog.h"

struct setup {
    struct simulation simulation;
    struct station_file *file; /* NULL without --config or --sim */
    const char *recipe_folder; /* or NULL */
    struct catalog *catalog;
    struct plant_file *plant; /* NULL for a station that stands alone */
};

/* Reads the files, and starts the virtual bench. Touches no hardware. Release it in any case. */
enum exit_status setup_load(struct setup *setup, const struct options *options,
                            struct error *error);
/* Its parts. */
enum exit_status setup_load_station(struct setup *setup, const struct options *options,
                                    bool needs_station, struct error *error);
bool setup_load_recipes(struct setup *setup, const struct options *options, struct error *error);
bool setup_load_plant(struct setup *setup, const struct options *options, struct error *error);
void setup_release(struct setup *setup);

/* --db, else the station file's, else the user's own, whose folder is made. The caller frees it. */
char *setup_database_path(const struct setup *setup, const struct options *options);

/* Does what --trace asks for, if anything. NULL for `pins` is all of them. */
bool setup_trace(const struct setup *setup, const struct options *options,
                 const bool pins[PIN_COUNT], struct error *error);
