#include "daemon/plant/history.h"

#include "daemon/plant/postgres.h"

#define RFC_3339(column)                                                                           \
    " to_char(" column " AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.MS\"Z\"') AS " column ","

/* clang-format off */
static const char query[] =
    "SELECT coalesce(json_agg(run ORDER BY age, station_run DESC), '[]') FROM ("
    "SELECT uuid, serial, panel, plan, verdict, reason, simulated, station, station_run, slot, lot,"
    " operator, duration, warnings,"
    RFC_3339("started_at") RFC_3339("plant_time") RFC_3339("received_at")
    " extract(epoch FROM now() - plant_time) AS age"
    " FROM lcm.unit_history WHERE serial = $1 AND lower($2) IN ('', lower(plan))"
    " ORDER BY age, station_run DESC LIMIT 1000) AS run";
/* clang-format on */

json_t *history_fetch(const struct database_settings *settings, const char *serial,
                      const char *plan, const atomic_bool *cancel, struct error *error)
{
    struct postgres postgres = {
        .settings = settings, .patience = settings->patience, .cancel = cancel};
    json_t *runs;

    if (!postgres_run(&postgres, query, PARAMETERS(serial, plan ? plan : ""), &runs, error))
        error_prefix(error, "the plant's database cannot be asked");
    postgres_disconnect(&postgres);
    return runs;
}
