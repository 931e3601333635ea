/* The outbox, and what other stations know of a unit. */
#include "db/json_text.h"
#include "web/query.h"
#include "web/routes/routes.h"

bool site_describe_outbox(const struct site *site, struct store *store, json_t *destinations,
                          struct error *error)
{
    const struct station_port *station = &site->station;

    if (!outbox_describe(store, destinations, error))
        return false;
    for (enum destination each = 0; each < DESTINATION_COUNT; each++) {
        struct error cause;
        bool is_well = station->reaches(station->context, each, &cause);

        json_object_update_new(json_array_get(destinations, each),
                               json_pack("{sb so}", "in_use",
                                         (station->destinations & GOES_TO(each)) != 0, "problem",
                                         json_from_text(is_well ? NULL : cause.message)));
    }
    return true;
}

void route_outbox(struct request *request)
{
    struct store *store = request_open_store(request, STORE_READ);
    struct error error;

    if (!store)
        return;

    json_t *destinations = json_array();
    if (site_describe_outbox(request->site, store, destinations, &error))
        reply_json(request, MHD_HTTP_OK, json_pack("{sO}", "destinations", destinations));
    else
        reply_unavailable(request, &error);
    json_decref(destinations);
    store_close(store);
}

void route_plant_history(struct request *request)
{
    const struct station_port *station = &request->site->station;
    const char *serial = query_text(request->query, "serial");
    struct error error;

    if (!query_check_serial(serial, &error)) {
        reply_bad_query(request, &error);
        return;
    }
    if (!(station->destinations & GOES_TO(DESTINATION_DATABASE))) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, "this station knows of no plant database");
        return;
    }

    json_t *runs = station->plant_history(station->context, serial, &error);
    if (runs)
        reply_json(request, MHD_HTTP_OK, json_pack("{so}", "runs", runs));
    else
        reply_unavailable(request, &error);
}
