/* The plant database's schema, which is made of daemon/plant/migrations. */
#pragma once

#include "daemon/plant/plant_file.h"

struct schema_versions {
    int before, after;
};

/* Applies what is missing, all or nothing. A newer schema is refused untouched. */
bool schema_migrate(const struct database_settings *settings, struct schema_versions *versions,
                    struct error *error);

/* Whether this user could add runs. This machine is `*clock_offset` seconds behind. */
bool schema_probe(const struct database_settings *settings, double *clock_offset,
                  struct error *error);
