#include "daemon/plant/schema.h"

#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "daemon/plant/postgres.h"

/* A migration may rewrite large tables. */
#define MIGRATION_PATIENCE (86400 * SECOND)

extern const struct embedded_file plant_migrations[];

/* Roles belong to the whole server, so another plant's database may have brought them. */
static const char preparation[] =
    "BEGIN;"
    "SELECT pg_advisory_xact_lock(hashtext('lcm.migrate'));"
    "DO $$ DECLARE role text; BEGIN"
    " IF current_setting('server_encoding') != 'UTF8' THEN"
    "  RAISE 'the database must have the encoding UTF8'; END IF;"
    " IF current_setting('server_version_num')::integer < 140000 THEN"
    "  RAISE 'PostgreSQL 14 or later is needed'; END IF;"
    " FOREACH role IN ARRAY ARRAY['lcm_station', 'lcm_reader'] LOOP"
    "  IF to_regrole(role) IS NULL THEN EXECUTE format('CREATE ROLE %I NOLOGIN', role); END IF;"
    " END LOOP;"
    " IF NOT EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('lcm', 'migrations'))"
    " THEN CREATE SCHEMA lcm;"
    "  CREATE TABLE lcm.migrations (version integer PRIMARY KEY,"
    "   applied_at timestamptz NOT NULL DEFAULT now());"
    " END IF;"
    "END $$";

static bool apply_missing(struct postgres *postgres, struct schema_versions *versions,
                          struct error *error)
{
    json_t *version;

    if (!postgres_run(postgres, "SELECT coalesce(max(version), 0) FROM lcm.migrations", NULL,
                      &version, error))
        return false;
    *versions = (struct schema_versions){.before = (int)json_integer_value(version)};
    json_decref(version);

    bool ok = true;
    for (const struct embedded_file *file = plant_migrations; ok && file->name; file++) {
        if (++versions->after <= versions->before)
            continue;

        char *script = memory_format("%s; INSERT INTO lcm.migrations VALUES (%d)", file->data,
                                     versions->after);
        ok = postgres_run(postgres, script, NULL, NULL, error) ||
             error_prefix(error, "%s", file->name);
        free(script);
    }
    return ok && (versions->before <= versions->after ||
                  error_set(error,
                            "a newer lcmstation made this schema (version %d; this program knows "
                            "up to %d). Stations of this version can still use it",
                            versions->before, versions->after));
}

bool schema_migrate(const struct database_settings *settings, struct schema_versions *versions,
                    struct error *error)
{
    struct postgres postgres = {.settings = settings, .patience = 30 * SECOND};
    bool ok = postgres_run(&postgres, "SELECT", NULL, NULL, error);

    postgres.patience = MIGRATION_PATIENCE;
    ok = ok && postgres_run(&postgres, preparation, NULL, NULL, error) &&
         apply_missing(&postgres, versions, error) &&
         postgres_run(&postgres, "COMMIT", NULL, NULL, error);
    if (!ok && strcmp(postgres.state, "42501") == 0)
        error_prefix(error, "this needs a user who owns the database and may create roles");
    postgres_disconnect(&postgres);
    return ok;
}

bool schema_probe(const struct database_settings *settings, double *clock_offset,
                  struct error *error)
{
    struct postgres postgres = {.settings = settings, .patience = settings->patience};
    json_t *offset = NULL;
    bool ok = postgres_run(&postgres, "SELECT lcm.add_runs('[]', '[]')", NULL, NULL, error) &&
              postgres_run(&postgres, "SELECT extract(epoch FROM now() - $1::timestamptz)",
                           PARAMETERS(clock_format_wall(clock_wall_micros()).text), &offset, error);

    *clock_offset = json_number_value(offset);
    json_decref(offset);
    postgres_disconnect(&postgres);
    return ok;
}
